"""The ground on which animals' centres may lie, as points over which the likelihood is summed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from recapture import limits
from recapture.arrays import Array, distinct
from recapture.messages import _
from recapture.studies.detections import SQUARE_METRES_IN_A_HECTARE, Habitat
from recapture.studies.places import Nearby, runs

# Cells of habitat are used as they are, unless they are this many times as wide as is wanted.
_COARSE = 1.2


def require_room(terms: float, limit: int = limits.SPATIAL_TERMS) -> None:
    limits.require(
        terms,
        limit,
        _("Terms of the sum over the ground"),
        _(
            "Check {setting:buffer} and the traps' coordinates. Or analyse fewer sessions at once, pool the occasions,"
            " or use simpler formulas."
        ),
    )


@dataclass(frozen=True)
class Ground:
    """Its `points` are about a `side` apart. Density is even over each patch: a cell of habitat, or all the ground.

    `hectares` is (point, patch): how much of each patch a point stands for.
    """

    points: Array
    side: float
    hectares: sparse.csr_array

    @cached_property
    def nearby(self) -> Nearby:
        return Nearby(self.points, self.side / 2)

    @cached_property
    def patch_hectares(self) -> Array:
        return np.asarray(self.hectares.sum(axis=0))


def around(traps: Array, buffer: float, side: float) -> Ground:
    """The square cells within the buffer of some trap. One that lies across its edge counts in part."""
    side = min(side, buffer / 3)
    require_room(len(traps) * 2 * buffer / side)
    origin = (traps.min(axis=0) + traps.max(axis=0)) / 2 + side / 2
    east, north = ((traps - origin) / side).T
    radius = buffer / side + 0.5
    first = np.ceil(east - radius).astype(np.int64)
    crossed = np.floor(east + radius).astype(np.int64) - first + 1
    trap, column = np.repeat(np.arange(len(traps)), crossed), runs(first, crossed)
    half = np.sqrt(np.maximum(radius**2 - (column - east[trap]) ** 2, 0))
    bottom, top = np.ceil(north[trap] - half).astype(np.int64), np.floor(north[trap] + half).astype(np.int64)
    # With the cells numbered column by column, each circle gives runs of numbers. Those that overlap are merged.
    lowest, height = bottom.min(), top.max() - bottom.min() + 1
    starts, ends = column * height + bottom - lowest, column * height + top - lowest + 1
    order = np.argsort(starts)
    ends = np.maximum.accumulate(ends[order])
    starts = np.maximum(starts[order], np.r_[starts.min(), ends[:-1]])
    require_room((ends - starts).sum(), limits.SPATIAL_POINTS)
    column, row = np.divmod(runs(starts, ends - starts), height)
    points = origin + side * np.column_stack([column, row + lowest])
    inside = np.clip(0.5 + (buffer - Nearby(traps).nearest(points)[1]) / side, 1e-3, 1)
    return Ground(points, side, sparse.csr_array(inside[:, None] * side**2 / SQUARE_METRES_IN_A_HECTARE))


def _divided(habitat: Habitat, parts: int) -> tuple[Array, Array, Array]:
    require_room(len(habitat.centres) * parts**2, limits.SPATIAL_POINTS)
    offsets = (np.indices((parts, parts)).reshape(2, -1).T + 0.5) / parts - 0.5
    points = (habitat.centres[:, None] + offsets * habitat.sides).reshape(-1, 2)
    return points, np.arange(len(points)), np.repeat(np.arange(len(habitat.centres)), parts**2)


def _joined(habitat: Habitat, across: int) -> tuple[Array, Array, Array]:
    steps = np.round((habitat.centres - habitat.centres.min(axis=0)) / habitat.sides).astype(np.int64)
    point = distinct(*(steps // across).T)[0]
    points = np.column_stack([np.bincount(point, axis) for axis in habitat.centres.T]) / np.bincount(point)[:, None]
    return points, point, np.arange(len(point))


def of_habitat(habitat: Habitat, side: float) -> Ground:
    """Cells that are too coarse are divided, and those that are far finer than needed share a point."""
    own = float(habitat.sides.max())
    parts, across = int(np.ceil(own / side / _COARSE)), max(int(side / own), 1)
    points, point, patch = _divided(habitat, parts) if parts > 1 else _joined(habitat, across)
    area = np.full(len(point), habitat.hectares / parts**2)
    return Ground(points, own * across / parts, sparse.csr_array((area, (point, patch))))
