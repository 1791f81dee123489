"""The limits that profiles are to find, and their quantities' values and gradients at any points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.models.fitting import Fit
from recapture.models.quantities import Quantity

_DIFFERENCE = 1e-6
_VALUES_AT_ONCE = 50_000


def _coefficients_used(quantity: Quantity, fit: Fit) -> Array:
    """Those of every parameter on which the quantity depends. `typical` is a random point, so no tie hides one."""
    used, base = np.zeros(fit.model.size, bool), quantity.linked(fit.typical[None])
    for own in fit.model.slices.values():
        moved = fit.typical.copy()
        moved[own] /= 2
        used[own] = not np.array_equal(quantity.linked(moved[None]), base)
    return used


class Gauge:
    """Reads one row of a quantity at each of many points. `cost` is that of a reading, as in `Model.cost`."""

    def __init__(self, quantity: Quantity, fit: Fit) -> None:
        self._quantity, model = quantity, fit.model
        self._at_zero = quantity.linked(np.zeros((1, model.size)))[0]
        self._used = _coefficients_used(quantity, fit) if quantity.gradient is None else np.zeros(model.size, bool)
        self.cost = int(self._used.sum() + 1) * len(self._at_zero) if quantity.gradient is None else 0

    def read(self, rows: Array, thetas: Array, basis: Array) -> tuple[Array, Array]:
        """Each point's value, and its derivative along each column of the `basis`."""
        quantity, used = self._quantity, self._used
        if quantity.gradient is not None:
            gradients = quantity.gradient[rows]
            return self._at_zero[rows] + (gradients * thetas).sum(axis=1), gradients @ basis
        shifts = np.vstack([np.zeros(len(basis)), _DIFFERENCE * basis.T[used]])
        values, width = np.empty((len(rows), len(shifts))), max(_VALUES_AT_ONCE // self.cost, 1)
        for start in range(0, len(rows), width):
            block = np.s_[start : start + width]
            every = quantity.linked((thetas[block, None] + shifts).reshape(-1, len(basis)))
            own = np.repeat(rows[block], len(shifts))
            values[block] = every[np.arange(len(own)), own].reshape(-1, len(shifts))
        derivatives = np.zeros(thetas.shape)
        derivatives[:, used] = (values[:, 1:] - values[:, :1]) / _DIFFERENCE
        return values[:, 0], derivatives


@dataclass(frozen=True)
class Targets:
    """For each limit: its gauge and row, its side (-1 or 1), and the log-likelihood at which it lies.

    Values are multiplied by the side, so that every search goes upward, at most to its `end`.
    """

    gauges: Sequence[Gauge]
    gauge: Array
    rows: Array
    sides: Array
    cuts: Array
    ends: Array

    def cost(self, chosen: Array) -> int:
        return int(np.array([gauge.cost for gauge in self.gauges])[self.gauge[chosen]].sum())

    def read(self, chosen: Array, thetas: Array, basis: Array) -> tuple[Array, Array]:
        """Each chosen target's value at its own point, and its derivative along each column of the `basis`."""
        values, derivatives = np.empty(len(chosen)), np.empty(thetas.shape)
        for place, gauge in enumerate(self.gauges):
            if (own := self.gauge[chosen] == place).any():
                values[own], derivatives[own] = gauge.read(self.rows[chosen[own]], thetas[own], basis)
        return values * self.sides[chosen], derivatives * self.sides[chosen, None]
