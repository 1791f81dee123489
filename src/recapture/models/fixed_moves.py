"""Transitions that are fixed at given values. The others from the same state share the rest.

With the fixed values adding up to V, a free move j has the chance (1 - V) exp(η[j]) / Σ exp(η), summed over the free
moves, where staying has η = 0. Arrays of shares have staying first, and those of fixed values have NaN for a free move.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from recapture.arrays import Array, only, summed_to
from recapture.catalogue.parameters import TRANSITION
from recapture.errors import InputError, quoted
from recapture.messages import _
from recapture.models.formulas import Fix, parse
from recapture.models.parts import Part
from recapture.models.rates import Rates
from recapture.models.variables import Grid

# Fixed values that miss a sum of 1 by less than this differ from it by rounding alone.
_ROUNDING = 1e-9
# A predictor far below any that a search reaches.
_NO_SHARE = -1e9


def fixes_staying(fix: Fix) -> bool:
    """Only a rule that names the same state at both ends does."""
    where = {name: level.casefold() for name, level in fix.where}
    return fix.parameter == TRANSITION.name and "state" in where and where["state"] == where.get("to_state")


def values_of_rows(fixed: Array, offset: Array) -> Array:
    return only(fixed, special.expit(offset).round(12))


def shared_out(eta: Array, fixed: Array, axis: int) -> tuple[Array, Array]:
    """Each move's chance, and its share among the free moves. `eta` leaves staying out, and may be complex."""
    free = np.isnan(fixed)
    eta = np.where(free, np.concatenate([np.zeros_like(eta.take([0], axis)), eta], axis), _NO_SHARE)
    odds = np.exp(eta - eta.real.max(axis, keepdims=True))
    free_shares = free * odds / odds.sum(axis, keepdims=True)
    rest = 1 - np.nansum(fixed, axis, keepdims=True)
    return np.where(free, np.where(rest > _ROUNDING, rest, 0) * free_shares, fixed), free_shares


def _values_of_cells(part: Part) -> Array:
    used = summed_to(part.grid.weight, part.index.shape) > 0
    return only(used, values_of_rows(~part.free, part.offset)[part.index])


class FixedMoves:
    """`values` are (interval, class, state, move), with length 1 along an axis on which they do not vary."""

    @classmethod
    def of(cls, grid: Grid, fixes: Sequence[Fix]) -> "FixedMoves | None":
        """None where moves are only ruled out, which their predictors can do alone."""
        own = [fix for fix in fixes if fix.parameter == grid.name]
        return cls(grid, own) if any(fix.value or fixes_staying(fix) for fix in own) else None

    def __init__(self, grid: Grid, fixes: Sequence[Fix]) -> None:
        state, constant = grid.variables["state"], parse("~1")
        in_place = replace(grid, variables={**grid.variables, "to_state": state}, weight=grid.weight[..., :1])
        self._staying = Part(in_place, constant, [fix for fix in fixes if fixes_staying(fix)])
        self._staying.check_fixes(self._staying.fixes)
        stays, leaves = _values_of_cells(self._staying), _values_of_cells(Part(grid, constant, fixes))
        self.values = np.empty((*np.broadcast_shapes(stays.shape[:2], leaves.shape[:2]), *[state.values.size] * 2))
        self.values[..., :1], self.values[..., 1:] = stays, leaves
        self._check_sums(state.labels.ravel())

    def _check_sums(self, states: Array) -> None:
        totals = np.nansum(self.values, axis=3)
        none_free = ~np.isnan(self.values).any(axis=3)
        wrong = (totals > 1 + _ROUNDING) | (none_free & (totals < 1 - _ROUNDING))
        if not wrong.any():
            return
        state, total = quoted(states[np.argwhere(wrong)[0, 2]]), totals[wrong][0]
        if total > 1:
            problem = _(
                "{setting:fix}: the transitions fixed from {state} add up to {total:g}, which is more than 1. Lower"
                " them.",
                state=state,
                total=total,
            )
        else:
            problem = _(
                "{setting:fix}: every transition from {state} is fixed, and they add up to only {total:g}. Leave one"
                " free to take the rest.",
                state=state,
                total=total,
            )
        raise InputError(problem)

    def shares(self, state: int, leaving: Sequence[Rates]) -> list[Array]:
        """Of each move from one state, as (occasion, class). The last occasion repeats the last interval."""
        fixed = self.values[:, :, state]
        if len(fixed) > 1:
            fixed = np.concatenate([fixed, fixed[-1:]])
        eta = np.stack(np.broadcast_arrays(*(rates.eta for rates in leaving)), axis=-1)
        return list(np.moveaxis(shared_out(eta, fixed, axis=-1)[0], -1, 0))

    def staying(self, names: Sequence[str], at: Mapping[str, Sequence[float]]) -> Array:
        """Its fixed value in each set of reported moves, where those are shown by these variables."""
        rows = self._staying.shown([*names, "state", "to_state"], at, fastest="to_state")
        return values_of_rows(rows.fixed, rows.offset)
