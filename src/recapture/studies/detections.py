"""Animals detected at traps whose places are known."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from recapture.arrays import Array, distinct, least
from recapture.studies.batch import Batch
from recapture.studies.places import Nearby, gaps_between

SQUARE_METRES_IN_A_HECTARE = 1e4


def _none() -> Array:
    return np.zeros(0, np.intp)


@dataclass(frozen=True)
class Session:
    """One spell of trapping, in which the population is closed.

    `places` is (trap, 2), in metres. `effort` is (occasion, trap): 1 for a whole occasion, and 0 where a trap was not
    working. Each detection has its `animal`, `occasion`, `trap` and `count`. Each animal has the `last` occasion on
    which it could have been caught, and its `kind`: its combination of the factors in the formulas.

    A session that was read has the `rows` of its detections and the `trap_rows` of its traps, each in its own table.
    """

    places: Array
    effort: Array
    animal: Array = field(default_factory=_none)
    occasion: Array = field(default_factory=_none)
    trap: Array = field(default_factory=_none)
    count: Array = field(default_factory=_none)
    last: Array = field(default_factory=_none)
    kind: Array = field(default_factory=_none)
    name: Any = 1
    rows: Array = field(default_factory=_none)
    trap_rows: Array = field(default_factory=_none)

    @property
    def animals(self) -> int:
        return len(self.last)

    @property
    def occasions(self) -> int:
        return len(self.effort)

    @cached_property
    def detections(self) -> Array:
        """Of each animal."""
        return np.bincount(self.animal, self.count, self.animals)

    @cached_property
    def first(self) -> Array:
        """The occasion of each animal's first capture."""
        return least(self.animal, self.animals, self.occasion, self.occasions)

    @cached_property
    def centres(self) -> Array:
        """The mean place of each animal's detections."""
        sums = [np.bincount(self.animal, self.count * axis[self.trap], self.animals) for axis in self.places.T]
        return np.asarray(np.column_stack(sums) / self.detections[:, None])

    @cached_property
    def strayed(self) -> Array:
        """How far each detection was from its animal's centre."""
        return np.asarray(np.hypot(*(self.places[self.trap] - self.centres[self.animal]).T))

    @cached_property
    def moves(self) -> Array:
        """For each animal, the places at which it was detected, less one."""
        first = distinct(self.animal, *self.places[self.trap].T)[1]
        return np.bincount(self.animal[first], minlength=self.animals) - 1

    @cached_property
    def spacing(self) -> float:
        """The usual distance from a trap to its neighbour."""
        return float(np.median(gaps_between(self.places)))


@dataclass(frozen=True)
class Habitat:
    """Where animals can live: the `centres` of its cells, their `sides` east and north, and their table's `rows`."""

    centres: Array
    sides: Array
    rows: Array

    @property
    def hectares(self) -> float:
        """Of one cell."""
        return float(self.sides.prod() / SQUARE_METRES_IN_A_HECTARE)

    @property
    def is_rectangle(self) -> bool:
        return len(self.centres) >= 0.98 * float(np.prod(np.ptp(self.centres, axis=0) / self.sides + 1))

    def near(self, traps: Array, buffer: float) -> "Habitat":
        cells = np.unique(Nearby(traps).within(self.centres, max(buffer, float(np.hypot(*self.sides))))[0])
        return Habitat(self.centres[cells], self.sides, self.rows[cells])


@dataclass(frozen=True)
class Surface:
    """What the best model makes of one study, for its figures.

    For each session, `densities` holds the animals per hectare at its `points`. They are `modelled` if density depends
    on the habitat, and else where the detections put the animals' centres. The points are about a `side` apart, and
    `hectares` is the ground that they stand for.
    """

    points: Sequence[Array]
    densities: Sequence[Array]
    modelled: bool
    side: float
    hectares: Sequence[float]
    buffer: float | None


@dataclass(frozen=True)
class Detections(Batch):
    """`sessions` has a tuple for each study, and `surfaces` its `Surface` once it is fitted, or else None."""

    sessions: Array
    surfaces: Array
    detector: str
    habitat: Habitat | None = None
    # Whether the places were projected from longitude and latitude.
    projected: bool = False
