"""Which detectors each animal was exposed to, with all that is alike gathered into one.

- A *detector* is a trap under one set of conditions and one effort.
- A *round* is the set of detectors that an animal meets on one occasion. Occasions on which nothing differs share one.
- A *profile* says how often an animal met each round. Those of animals that are never caught come first, one for each
  session and kind.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from recapture.arrays import Array, distinct, tally
from recapture.studies.detections import Session


def _counted(rows: Array, columns: Array, counts: Array) -> tuple[Array, Array, Array]:
    """With the counts of equal pairs added up."""
    pair, first = distinct(rows, columns)
    return rows[first], columns[first], np.bincount(pair, counts, len(first))


@dataclass(frozen=True)
class _Detectors:
    """`of_cell` has each session's as (kind, caught, occasion, trap), with -1 where the trap was not working."""

    trap: Array
    capture: Array
    scale: Array
    effort: Array
    of_cell: list[Array]

    @classmethod
    def of(
        cls, sessions: Sequence[Session], kinds: int, capture: Sequence[Array], scale: Sequence[Array]
    ) -> "_Detectors":
        columns, of_cell = [], []
        for session, *cells in zip(sessions, capture, scale):
            shape = (kinds, max(own.shape[1] for own in cells), *session.effort.shape)
            working = np.broadcast_to(session.effort > 0, shape)
            described = (np.arange(len(session.places)), *cells, session.effort)
            columns.append([np.broadcast_to(own, shape)[working] for own in described])
            of_cell.append(np.where(working, 0, -1))
        every = [np.concatenate(own) for own in zip(*columns)]
        detector, first = distinct(*every)
        for numbers, own in zip(of_cell, np.split(detector, np.cumsum([len(own[0]) for own in columns])[:-1])):
            numbers[numbers == 0] = own
        trap, of_capture, of_scale, effort = (own[first] for own in every)
        return cls(trap, of_capture, of_scale, effort, of_cell)


def _rounds(detectors: _Detectors) -> tuple[sparse.csr_array, list[Array]]:
    """As (round, detector); and each session's rounds as (kind, caught, occasion)."""
    every = np.vstack([own.reshape(-1, own.shape[-1]) for own in detectors.of_cell])
    number, first = distinct(np.array([row.tobytes() for row in every], object))
    row, trap = np.nonzero(every[first] >= 0)
    cells = row, every[first][row, trap]
    rounds = sparse.csr_array((np.ones(len(row)), cells), shape=(len(first), len(detectors.trap)))
    parts = np.split(number, np.cumsum([own[..., 0].size for own in detectors.of_cell])[:-1])
    return rounds, [own.reshape(cells.shape[:-1]) for own, cells in zip(parts, detectors.of_cell)]


class Exposure:
    """For sessions that have the same traps. Their animals are numbered on from one to the next.

    `detected` holds the animal, the detector and the count of each kind of detection. `caught` holds the same for the
    rounds in which animals were caught. `population` gives each profile's session and kind, as session × kinds + kind.
    """

    profiles: Array

    def __init__(
        self, sessions: Sequence[Session], kinds: int, capture: Sequence[Array], scale: Sequence[Array], compete: bool
    ) -> None:
        self.places, self.detectors = sessions[0].places, _Detectors.of(sessions, kinds, capture, scale)
        self.rounds, round_of = _rounds(self.detectors)
        self.populations = len(sessions) * kinds
        self.centres = np.vstack([session.centres for session in sessions])
        self.detections = np.concatenate([session.detections for session in sessions])
        strayed = [np.bincount(own.animal, own.count * own.strayed, own.animals) for own in sessions]
        self.strayed = np.concatenate(strayed) / self.detections
        self._set_detections(sessions, round_of)
        self._set_profiles(sessions, kinds, round_of)
        if not compete:
            # Rounds matter only through their sum, so that each profile's may serve as one, where that is less work.
            whole = sparse.csr_array(self.profiles) @ self.rounds
            if whole.nnz < self.rounds.nnz:
                self.rounds, self.profiles = whole, np.eye(len(self.profiles))

    def _set_detections(self, sessions: Sequence[Session], round_of: Sequence[Array]) -> None:
        parts, earlier = [], 0
        for session, of_cell, rounds in zip(sessions, self.detectors.of_cell, round_of):
            caught_before = np.minimum(session.occasion > session.first[session.animal], rounds.shape[1] - 1)
            when = session.kind[session.animal], caught_before, session.occasion
            parts.append((session.animal + earlier, of_cell[(*when, session.trap)], rounds[when], session.count))
            earlier += session.animals
        animal, detector, round_, count = map(np.concatenate, zip(*parts))
        self.detected, self.caught = _counted(animal, detector, count), _counted(animal, round_, count)

    def _set_profiles(self, sessions: Sequence[Session], kinds: int, round_of: Sequence[Array]) -> None:
        occasions = np.array([session.occasions for session in sessions])
        never = np.repeat(occasions - 1, kinds)
        population = np.concatenate(
            [np.arange(self.populations), *(place * kinds + own.kind for place, own in enumerate(sessions))]
        )
        last = np.concatenate([never, *(session.last for session in sessions)])
        responds = round_of[0].shape[1] > 1
        first = np.concatenate([never, *(session.first for session in sessions)]) if responds else never[population]
        profile, leaders = distinct(population, first, last)
        self.profile, self.population = profile[self.populations :], population[leaders]
        self.profiles = np.zeros((len(leaders), self.rounds.shape[0]))
        for place, rounds in enumerate(round_of):
            own = np.flatnonzero(self.population // kinds == place)
            row, occasion = np.nonzero(np.arange(occasions[place]) <= last[leaders[own], None])
            met = rounds[self.population[own[row]] % kinds, (occasion > first[leaders[own[row]]]) * 1, occasion]
            self.profiles[own] = tally((row, met), (len(own), self.rounds.shape[0]))
