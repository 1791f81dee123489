"""Spatial capture-recapture as a family of the engine. The likelihood itself is in `sums`."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recapture.arrays import Array, broadcast
from recapture.catalogue.entries.spatial import DENSITY, SCALE, capture_of
from recapture.errors import InputError
from recapture.models.design import INFORMATION
from recapture.models.engine import Family
from recapture.models.rates import Rates
from recapture.models.spatial import drawing
from recapture.models.spatial.conditions import OF_DENSITY, OF_DETECTION, Conditions, Term
from recapture.models.spatial.curves import COUNT, MULTI, Curve
from recapture.models.spatial.exposure import Exposure
from recapture.models.spatial.ground import Ground, require_room
from recapture.models.spatial.guesses import Guess
from recapture.models.spatial.sums import Evaluated, Sums
from recapture.models.tables import Steps, Table
from recapture.models.variables import Grid
from recapture.studies.detections import Session
from recapture.studies.places import span

# Sums are made for a σ this much larger than is asked for, and are kept until σ passes that or falls far below it.
_HEADROOM, _FAR_BELOW = 1.2, 3.0
# A σ of this many times the width of the ground is not evaluated.
_ENDLESS = 1e4
_MOST_SIMULATED = 20_000


@dataclass(frozen=True)
class Fieldwork:
    """What all the models of one study share. Animals are of so many `kinds`, which differ in these `factors`."""

    sessions: Sequence[Session]
    detector: str
    curve: Curve
    kinds: int = 1
    factors: tuple[str, ...] = ()

    @cached_property
    def arrays(self) -> list[list[int]]:
        """The sessions that have the same traps."""
        alike: dict[bytes, list[int]] = {}
        for place, session in enumerate(self.sessions):
            alike.setdefault(session.places.tobytes(), []).append(place)
        return list(alike.values())


class _Array:
    """One array's sessions on their ground, with sums that reach as far as σ has called for."""

    def __init__(self, exposure: Exposure, ground: Ground, fieldwork: Fieldwork, headroom: float) -> None:
        self.exposure, self.ground, self._fieldwork, self._headroom = exposure, ground, fieldwork, headroom
        self._whole = span(np.vstack([ground.points, exposure.places]))
        self._made: dict[float, Sums] = {}
        self._in_use = 0.0

    def sums(self, scale: float) -> Sums:
        scale = min(max(scale, self.ground.side / 4), self._whole)
        if not scale <= self._in_use <= _FAR_BELOW * scale:
            enough = [own for own in self._made if scale <= own <= _FAR_BELOW * scale]
            limit = min(enough, default=self._headroom * scale)
            if not enough:
                # The first are kept, as they suit the estimate, and so are the last two.
                self._made = {own: self._made[own] for own in [*self._made][:1] + [*self._made][-2:]}
                work = self._fieldwork
                self._made[limit] = Sums(self.exposure, self.ground, work.detector, work.curve, limit)
            self._in_use = limit
        return self._made[self._in_use]

    def evaluate(self, density: Array, log_capture: Array, scale: Array, weights: Array) -> Evaluated:
        """`density` is (population, patch), and the others are by condition."""
        detectors = self.exposure.detectors
        scale = scale[detectors.scale]
        if not scale.max() < _ENDLESS * self._whole:
            raise OverflowError
        expected = np.maximum((self.ground.hectares @ density.T).T, 1e-300)
        found = self.sums(float(scale.max())).evaluate(expected, log_capture[detectors.capture], scale, weights)
        by_density = density * ((found.gradients.expected / expected) @ self.ground.hectares)
        return found._replace(gradients=found.gradients._replace(expected=by_density))


def _animals_by_kind(session: Session, kinds: int) -> Array:
    """With a little to spare, so that every cell is used."""
    return np.bincount(session.kind, minlength=kinds) + 0.5


def _detection_weights(session: Session, kinds: int, responds: bool) -> Array:
    """The recaptures, shared out as (kind, caught before, occasion, trap)."""
    require_room(4 * kinds * (1 + responds) * session.effort.size)
    recaptures = np.bincount(session.kind, session.detections - 1, kinds) + 0.5
    met = np.repeat(session.effort[None], 1 + responds, axis=0)
    met[1:, 0] = 0
    return np.asarray(recaptures[:, None, None, None] * met / met.sum() / INFORMATION)


class Spatial(Family):
    """`grounds` has one for each session, and `terms` holds the variables of each parameter."""

    def __init__(
        self, fieldwork: Fieldwork, grounds: Sequence[Ground], terms: Mapping[str, Mapping[str, Term]], guess: Guess
    ) -> None:
        sessions, kinds = fieldwork.sessions, fieldwork.kinds
        responds = any(term.axis == "caught" for own in terms.values() for term in own.values())
        of_detection = [_detection_weights(session, kinds, responds) for session in sessions]
        # Habitat that no trap can see still counts a little, since abundance is summed over it.
        seen = [own + 1e-3 * own.mean() + 1e-12 for own in guess.seen]
        of_density = [
            np.outer(_animals_by_kind(session, kinds), own / own.sum()) for session, own in zip(sessions, seen)
        ]
        self.conditions = {
            "density": Conditions.of(terms["density"], OF_DENSITY, of_density),
            "capture": Conditions.of(terms["capture"], OF_DETECTION, of_detection),
            "scale": Conditions.of(terms["scale"], OF_DETECTION, of_detection),
        }
        density, capture, scale = self.conditions.values()
        ground_seen = Conditions.of(terms["density"], OF_DENSITY, [np.tile(own, (kinds, 1)) for own in seen]).weight
        self.grids = [
            Grid(
                DENSITY,
                density.variables,
                density.weight / INFORMATION,
                np.log(density.weight / ground_seen),
                apart=fieldwork.factors,
            ),
            Grid(capture_of(fieldwork.detector), capture.variables, capture.weight, guess.capture),
            Grid(SCALE, scale.variables, 4 * scale.weight, float(np.log(guess.scale))),
        ]
        self._guessed_scale = guess.scale
        self._set_data(fieldwork, grounds)

    def _set_data(self, fieldwork: Fieldwork, grounds: Sequence[Ground]) -> None:
        self.fieldwork, sessions = fieldwork, fieldwork.sessions
        self.sample_size = self.animals = self.records = sum(session.animals for session in sessions)
        self._weights = [np.ones(session.animals) for session in sessions]
        self._exposures = [
            Exposure(
                [sessions[place] for place in array],
                fieldwork.kinds,
                [self.conditions["capture"].cell[place] for place in array],
                [self.conditions["scale"].cell[place] for place in array],
                fieldwork.detector == MULTI,
            )
            for array in fieldwork.arrays
        ]
        self._set_grounds(grounds, self._guessed_scale, _HEADROOM)

    def _set_grounds(self, grounds: Sequence[Ground], scale: float, headroom: float) -> None:
        """The first sums are made now, so that a study which is too large is refused at once."""
        self.grounds, work = grounds, self.fieldwork
        self._arrays = [
            _Array(exposure, grounds[array[0]], work, headroom) for exposure, array in zip(self._exposures, work.arrays)
        ]
        self.arithmetic = 0
        for array in self._arrays:
            self.arithmetic += array.sums(scale).size // 8
            require_room(8 * self.arithmetic)

    def on(self, grounds: Sequence[Ground], scale: float) -> "Spatial":
        """The same models, with the same coefficients, on other ground. It is for one evaluation, up to this σ."""
        other = copy(self)
        other._set_grounds(grounds, scale, 1.001)
        return other

    def by_condition(self, rates: Mapping[str, Rates]) -> tuple[Array, Array, Array]:
        """Density, log g₀ and σ."""
        capture = rates["capture"].eta if self.fieldwork.detector == COUNT else rates["capture"].log_p
        values = rates["density"].positive, capture, rates["scale"].positive
        density, capture, scale = (broadcast(own, grid.weight.shape) for own, grid in zip(values, self.grids))
        return density, capture, scale

    def density_cells(self, session: int) -> Array:
        """The condition of each kind and patch."""
        patches = self.grounds[session].hectares.shape[1]
        return broadcast(self.conditions["density"].cell[session], (self.fieldwork.kinds, patches))

    def _evaluated(self, rates: Mapping[str, Rates]) -> Iterator[tuple[_Array, Array, Evaluated]]:
        density, log_capture, scale = self.by_condition(rates)
        for array, sessions in zip(self._arrays, self.fieldwork.arrays):
            cells = np.vstack([self.density_cells(session) for session in sessions])
            weights = np.concatenate([self._weights[session] for session in sessions])
            yield array, cells, array.evaluate(density[cells], log_capture, scale, weights)

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        total, gradients = 0.0, {grid.name: np.zeros(len(grid.weight)) for grid in self.grids}
        try:
            for array, cells, found in self._evaluated(rates):
                total += found.log_likelihood
                places = cells, array.exposure.detectors.capture, array.exposure.detectors.scale
                for summed, place, gradient in zip(gradients.values(), places, found.gradients):
                    summed += np.bincount(place.ravel(), gradient.ravel(), len(summed))
        except (OverflowError, InputError):
            # A search has tried a σ far beyond the data's, and must turn back.
            return -np.inf, {name: own * np.nan for name, own in gradients.items()}
        if self.fieldwork.detector != COUNT:
            gradients["capture"] *= rates["capture"].q
        return total, gradients

    def centres(self, rates: Mapping[str, Rates]) -> list[Array]:
        """For each session and point, the density of animals' centres given the detections, per hectare."""
        found: dict[int, Array] = {}
        for sessions, (array, _cells, own) in zip(self.fieldwork.arrays, self._evaluated(rates)):
            of_sessions = own.centres.reshape(len(sessions), self.fieldwork.kinds, -1).sum(axis=1)
            found |= dict(zip(sessions, of_sessions / array.ground.hectares.sum(axis=1)))
        return [found[session] for session in sorted(found)]

    def reweighted(self, weights: Array) -> "Spatial":
        other = copy(self)
        other._weights = np.split(weights, np.cumsum([len(own) for own in self._weights])[:-1])
        return other

    def _drawn(self, rates: Mapping[str, Rates], copies: int, rng: np.random.Generator) -> list[Session]:
        density, log_capture, scale = self.by_condition(rates)
        work, sessions = self.fieldwork, []
        for place, (session, ground) in enumerate(zip(work.sessions, self.grounds)):
            expected = copies * (ground.hectares @ density[self.density_cells(place)].T)
            require_room(100 * expected.sum())
            point, kind = np.divmod(np.repeat(np.arange(expected.size), rng.poisson(expected).ravel()), work.kinds)
            capture = np.exp(log_capture[self.conditions["capture"].cell[place]])
            scales = scale[self.conditions["scale"].cell[place]]
            centres = ground.points[point]
            sessions.append(drawing.detected(rng, session, centres, kind, work.detector, work.curve, capture, scales))
        return sessions

    def simulated(self, rates: Mapping[str, Rates], rng: np.random.Generator) -> "Spatial":
        work, other = self.fieldwork, copy(self)
        drawn = Fieldwork(self._drawn(rates, 1, rng), work.detector, work.curve, work.kinds, work.factors)
        other._set_data(drawn, self.grounds)
        return other

    def table(self, rates: Mapping[str, Rates], copies: int, rng: np.random.Generator) -> Table:
        """The animals that lived to the end, by their numbers of detections and of places."""
        copies = min(copies, max(_MOST_SIMULATED // max(self.records, 1), 2))
        return Table.against(_steps(self.fieldwork.sessions), _steps(self._drawn(rates, copies, rng)))


def _steps(sessions: Sequence[Session]) -> Steps:
    parts = [
        np.column_stack([np.full(own.animals, place), own.kind, own.detections, own.moves])[
            own.last == own.occasions - 1
        ]
        for place, own in enumerate(sessions)
    ]
    session, kind, detections, moves = np.vstack(parts).astype(np.int64).T
    # With fewer moves than detections, this numbers each pair once.
    return Steps([session, kind], detections * (detections - 1) // 2 + moves, np.ones(len(session)))
