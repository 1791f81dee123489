"""The hidden-Markov core: the scaled forward-backward pass over many histories at once, and draws from the model.

With I the initial matrix, Γ the transitions and B the observations, a history e[f], ..., e[T] has the chance

    I[f](·, e[f])ᵀ  Π Γ[t - 1] diag(B[t](·, e[t]))  1,    over t = f + 1, ..., T

(Zucchini et al. 2016; Pradel 2005). Matrices are held as (occasion, row, column, class), where occasion and class may
have length 1. Histories lie along the last axis of every other array, in order of their first occasion.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recapture.arrays import Array, recurrence

_TINY = 1e-300


def backwards(gain: Array, carry: Array) -> Array:
    """x[t] = gain[t] + carry[t] x[t + 1], with a last row of x = 1 added."""
    gains = np.concatenate([gain, np.ones((1, *gain.shape[1:]))])
    return recurrence(gains[::-1], carry[::-1])[::-1]


class Matrices(NamedTuple):
    """`observation` has the columns of all the events for each level of memory in turn, and then a column of ones."""

    initial: Array
    transition: Array
    observation: Array


@dataclass(frozen=True)
class Paths:
    """Histories, each of a class (`kind`). `started` counts those that have begun by each occasion.

    `columns` is (occasion, history): at the first occasion a column of the initial matrix, and later one of the
    observation matrix. After a loss on capture it is the column of ones, as nothing more can be learnt.
    """

    columns: Array
    kind: Array
    started: list[int]

    @classmethod
    def of(cls, events: Array, kind: Array, first: Array, last: Array, memory: Array) -> "Paths":
        """`events` is (history, occasion), and `memory` gives the level that each event leaves."""
        occasion, columns = np.arange(events.shape[1])[:, None], events.T.astype(np.intp, order="C")
        columns[1:] += len(memory) * memory[columns[:-1]] * (occasion[1:] > first)
        columns[occasion > last] = len(memory) * (memory.max() + 1)
        return cls(columns, kind, np.searchsorted(first, occasion[:, 0], side="right").tolist())


def _on(matrix: Array, occasion: int) -> Array:
    return np.asarray(matrix[occasion if len(matrix) > 1 else 0])


def _places(matrix: Array, columns: Array, kind: Array) -> Array:
    """Of each history's column, among a matrix's columns and classes laid flat."""
    classes = matrix.shape[-1]
    return np.asarray(columns * classes + kind) if classes > 1 else columns


def _take(matrix: Array, occasion: int, places: Array) -> Array:
    """As (state, history)."""
    return _on(matrix, occasion).reshape(matrix.shape[1], -1).take(places, axis=1)


def _add(totals: Array, places: Array, values: Array) -> None:
    """The reverse of taking: add each row of values to its row of the totals."""
    for total, row in zip(totals.reshape(len(values), -1), values):
        total += np.bincount(places, row, len(total))


@dataclass(frozen=True)
class _Step:
    """What the backward pass needs of one occasion. `moves` is one matrix for all histories, or one for each."""

    previous: Array
    moves: Array
    predicted: Array
    observed: Array
    places: Array
    first_places: Array
    scale: Array


class Pass:
    """The forward pass, which gives each history's `log_chance`, and finds those that are not `possible` at all."""

    def __init__(self, paths: Paths, matrices: Matrices) -> None:
        self._paths, self._matrices = paths, matrices
        self._steps: list[_Step] = []
        self.log_chance, self.possible = np.zeros(len(paths.kind)), np.ones(len(paths.kind), bool)
        # The chance of each state, given the history so far.
        state = np.zeros((matrices.initial.shape[1], 0))
        for occasion in range(len(paths.started)):
            state = self._advance(occasion, state)

    def _advance(self, occasion: int, previous: Array) -> Array:
        initial, transition, observation = self._matrices
        columns, kind = self._paths.columns[occasion], self._paths.kind
        old, every = previous.shape[1], self._paths.started[occasion]
        moves = _on(transition, occasion - 1)
        if moves.shape[-1] == 1:
            moves = moves[..., 0]
            predicted = moves.T @ previous
        else:
            moves = moves.take(kind[:old], axis=2)
            predicted = np.einsum("ih,ijh->jh", previous, moves)
        places = _places(observation, columns[:old], kind[:old])
        first_places = _places(initial, columns[old:every], kind[old:every])
        observed = _take(observation, occasion, places)
        joint = np.concatenate([predicted * observed, _take(initial, occasion, first_places)], axis=1)
        total = joint.sum(axis=0)
        self.possible[:every] &= total > 0
        scale = np.maximum(total, _TINY)
        self.log_chance[:every] += np.log(scale)
        self._steps.append(_Step(previous, moves, predicted, observed, places, first_places, scale))
        return np.asarray(joint / scale)

    def derivatives(self, weights: Array) -> Matrices:
        """The backward pass: of the weighted sum of the log chances, with respect to every entry of the matrices."""
        found = Matrices(*(np.zeros(matrix.shape) for matrix in self._matrices))
        states = found.initial.shape[1]
        by_state = np.tile(weights, (states, 1))
        for occasion, step in reversed(list(enumerate(self._steps))):
            old = step.previous.shape[1]
            by_joint = by_state / step.scale
            _add(_on(found.initial, occasion), step.first_places, by_joint[:, old:])
            _add(_on(found.observation, occasion), step.places, by_joint[:, :old] * step.predicted)
            by_predicted, by_moves = by_joint[:, :old] * step.observed, _on(found.transition, occasion - 1)
            if step.moves.ndim == 2:
                by_moves[..., 0] += step.previous @ by_predicted.T
                by_state = step.moves @ by_predicted
            else:
                pairs = step.previous[:, None] * by_predicted
                _add(by_moves, self._paths.kind[:old], pairs.reshape(states * states, old))
                by_state = np.einsum("ijh,jh->ih", step.moves, by_predicted)
        return found


def _chosen(chances: Array, row: Array, kind: Array, rng: np.random.Generator) -> Array:
    """For each animal a column, in proportion to the chances of its row and class. They are (column, row, class)."""
    places, bounds = _places(chances, row, kind), chances.cumsum(axis=0).reshape(len(chances), -1)
    point, column = rng.random(len(row)) * bounds[-1].take(places), np.zeros(len(row), np.intp)
    for bound in bounds[:-1]:
        column += bound.take(places) <= point
    return column


def _starting_chances(initial: Array) -> Array:
    """Of each state with each event, as (state and event, the first event observed, class)."""
    states, events = initial.shape[:2]
    conditional = initial.sum(axis=(0, 1)) > 1 + 1e-9
    allowed = ~conditional | np.eye(events, dtype=bool)[..., None]
    return np.asarray(initial[:, :, None] * allowed).reshape(states * events, events, -1)


def draw(
    matrices: Matrices, kind: Array, first: Array, events: Array, memory: Array, rng: np.random.Generator
) -> Array:
    """New events, as (animal, occasion), for animals that start at their `first` occasions.

    An animal keeps its first event where the initial matrix is conditional on that, and so adds up to more than 1.
    """
    initial, transition, observation = matrices
    states, alphabet = initial.shape[1], len(memory)
    drawn, state = np.zeros(events.shape[::-1], events.dtype), np.zeros(len(kind), np.intp)
    for occasion in range(len(drawn)):
        old, new = np.flatnonzero(first < occasion), np.flatnonzero(first == occasion)
        own_kind, level = kind[old], memory[drawn[occasion - 1][old]]
        state[old] = moved = _chosen(_on(transition, occasion - 1).swapaxes(0, 1), state[old], own_kind, rng)
        # A row for each state and level of memory.
        seen = _on(observation, occasion)[:, :-1].reshape(-1, alphabet, observation.shape[-1])
        rows = moved * (len(seen) // states) + level
        drawn[occasion][old] = _chosen(seen.swapaxes(0, 1), rows, own_kind, rng)

        starts = _starting_chances(_on(initial, occasion))
        both = _chosen(starts, events[new, occasion].astype(np.intp), kind[new], rng)
        state[new], drawn[occasion][new] = np.divmod(both, alphabet)
    return drawn.T
