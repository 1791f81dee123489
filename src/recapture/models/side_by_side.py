"""A stack of points as one study, which holds a copy of the animals for each point, in classes of their own.

This serves any family whose log-likelihood is a sum over its classes, with no change to its own arithmetic.
"""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from recapture.arrays import Array, broadcast
from recapture.models.animals import HistoryFamily
from recapture.models.derivatives import Given
from recapture.models.engine import Stack
from recapture.models.rates import Rates

# With more cells than this in one point, NumPy's time goes into arithmetic, and a stack saves none.
_MOST_CELLS = 5000


class ByClass(HistoryFamily):
    """A family that can give each class's log-likelihood apart."""

    @abstractmethod
    def by_class(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        """As `log_likelihood`, with a value for each class; or with one total, if it has no such terms."""

    def log_likelihood(self, rates: Given) -> tuple[float | Array, dict[str, Array]]:
        values, gradients = self.by_class(rates)
        return float(np.sum(values)), gradients

    @property
    def cells_by_class(self) -> int:
        """As `cells`, for `by_class`, which a family may have replaced by quicker sums."""
        return self.cells

    def copies(self, size: int) -> Self:
        """The family of so many copies of the animals. Class c of copy i is class c × size + i."""
        animals, each = self.sorted, np.arange(size)
        source = np.repeat(np.arange(self.records), size)
        repeated = animals.holding(animals.histories.chosen(source), source)
        kind, leaders = ((own[:, None] * size + each).ravel() for own in (animals.kind, animals.leaders))
        return type(self)(replace(repeated, kind=kind, leaders=leaders))

    @cached_property
    def _stacks(self) -> "_Stacks":
        return _Stacks(self)

    def __getstate__(self) -> dict[str, Any]:
        """A copy may be changed, and so makes its own stacks."""
        return {name: value for name, value in vars(self).items() if name != "_stacks"}

    def stacked(self, size: int) -> Stack | None:
        return self._stacks.of(size)


class _SideBySide:
    """For up to `size` points."""

    def __init__(self, family: ByClass, size: int) -> None:
        self.copies, self._classes, self._size = family.copies(size), family.sorted.classes, size
        self.cells = family.cells_by_class

    def _folded(self, rates: Rates) -> Rates:
        """From rows as (row, point) to an index whose second axis runs over the classes of the copies."""
        index, points = rates.index, rates.rows.shape[1]
        index = broadcast(index, (len(index), self._classes, *index.shape[2:]))
        # Spare copies repeat the last point.
        point = np.minimum(np.arange(self._size), points - 1).reshape(-1, *[1] * (index.ndim - 2))
        folded = index[:, :, None] * points + point
        return Rates(rates.rows.ravel(), folded.reshape(len(index), -1, *index.shape[2:]))

    def _unfolded(self, by_cell: Array, points: int) -> Array:
        apart = by_cell.reshape(len(by_cell), self._classes, self._size, *by_cell.shape[2:])
        return np.moveaxis(apart[:, :, :points], 2, -1)

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        points = next(iter(rates.values())).rows.shape[1]
        values, gradients = self.copies.by_class({name: self._folded(own) for name, own in rates.items()})
        by_point = values.reshape(self._classes, self._size).sum(axis=0)[:points]
        return by_point, {name: self._unfolded(by_cell, points) for name, by_cell in gradients.items()}


def _has_classes_throughout(family: ByClass) -> bool:
    return all(grid.weight.shape[1:2] == (family.sorted.classes,) for grid in family.grids)


def _copies_agree(family: ByClass) -> bool:
    """They do not where classes share a term, or where the family holds more than its animals give it."""
    if family.cells_by_class > _MOST_CELLS or not _has_classes_throughout(family):
        return False
    pair, classes, rng = _SideBySide(family, 2), family.sorted.classes, np.random.default_rng(0)
    if not _has_classes_throughout(pair.copies):
        return False
    rates = {}
    for grid in family.grids:
        index = np.arange(classes).reshape(1, classes, *[1] * (grid.weight.ndim - 2))
        rates[grid.name] = Rates(rng.uniform(-1, 0, (classes, 2)), index)
    points = [{name: Rates(own.rows[:, point], own.index) for name, own in rates.items()} for point in range(2)]
    if not np.ndim(family.by_class(points[0])[0]):
        return False
    alone = [float(family.log_likelihood(point)[0]) for point in points]
    return bool(np.allclose(pair.log_likelihood(rates)[0], alone, rtol=1e-10, atol=0))


class _Stacks:
    """A family's stacks. They are made in a few sizes only, since making one takes longer than using it."""

    def __init__(self, family: ByClass) -> None:
        self.family, self._possible = family, _copies_agree(family)
        self._made: dict[int, _SideBySide] = {}

    def of(self, points: int) -> _SideBySide | None:
        if not self._possible:
            return None
        step = 2 ** max(points.bit_length() - 2, 2)
        size = -(-points // step) * step
        if size not in self._made:
            self._made[size] = _SideBySide(self.family, size)
        return self._made[size]
