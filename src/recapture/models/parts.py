"""One parameter of a model: its formula laid over its grid, with only the distinct rows kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import special

from recapture import limits
from recapture.arrays import Array, broadcast, distinct
from recapture.errors import InputError, nearest, quoted
from recapture.models.design import INFORMATION, Design
from recapture.models.formulas import Fix, Formula
from recapture.models.links import link_of
from recapture.models.variables import Grid, Variable, Variables

# The log-odds that stand for a chance fixed at 0 or 1.
CERTAIN = 300.0
_MOST_REPORTED = 20_000


class Rates:
    """A parameter's values on its grid, with length 1 along each axis on which it does not vary."""

    def __init__(self, rows: Array, index: Array) -> None:
        self._rows, self._index = rows, index

    @cached_property
    def _log_rows(self) -> Array:
        return np.asarray(special.log_expit(self._rows))

    @cached_property
    def eta(self) -> Array:
        return np.asarray(self._rows[self._index])

    @cached_property
    def log_p(self) -> Array:
        return np.asarray(self._log_rows[self._index])

    @cached_property
    def log_q(self) -> Array:
        return np.asarray(special.log_expit(-self._rows)[self._index])

    @cached_property
    def p(self) -> Array:
        return np.asarray(np.exp(self._log_rows)[self._index])

    @cached_property
    def q(self) -> Array:
        return np.asarray(np.exp(self._log_rows - self._rows)[self._index])


def _summed_to(values: Array, shape: tuple[int, ...]) -> Array:
    if values.shape == shape:
        return values
    axes = tuple(axis for axis, length in enumerate(shape) if length == 1 and values.shape[axis] > 1)
    return broadcast(values.sum(axis=axes, keepdims=True), shape)


def _distinct_cells(
    grid: Grid, names: Sequence[str], *others: Array
) -> tuple[Array, dict[str, Variable], Array, list[Array]]:
    """Each cell's row; and each distinct row's variables, weight and other values. Unused cells take row 0."""
    arrays = [*(grid.variables[name].values for name in names), *others]
    shape = np.broadcast_shapes((1,) * grid.weight.ndim, *(array.shape for array in arrays))
    weight = _summed_to(grid.weight, shape)
    used = weight > 0
    columns = [np.broadcast_to(array, shape)[used] for array in arrays]
    row, first = distinct(np.zeros(used.sum(), int), *columns)
    index = np.zeros(shape, np.intp)
    index[used] = row
    rows = {name: grid.variables[name].holding(column[first]) for name, column in zip(names, columns)}
    return index, rows, np.bincount(row, weight[used]), [column[first] for column in columns[len(names) :]]


@dataclass(frozen=True)
class Shown:
    """The rows at which a parameter is reported. `labels` holds their occasion, states and covariates."""

    matrix: Array
    offset: Array
    known: Array
    fixed: Array
    labels: dict[str, Array]


class Part:
    def __init__(self, grid: Grid, formula: Formula, fixes: Sequence[Fix] = ()) -> None:
        self.grid, self.formula = grid, formula
        self.fixes = [fix for fix in fixes if fix.parameter == grid.name]
        self.names = list(dict.fromkeys([*formula.names, *(name for fix in self.fixes for name, _ in fix.where)]))
        for name in self.names:
            if name not in grid.variables:
                raise InputError(
                    f"{quoted(name)} cannot be used for {grid.name} in this model. {nearest(name, grid.variables)}"
                )
        self.index, rows, self.weight, (shift,) = _distinct_cells(grid, self.names, np.asarray(grid.shift))
        for name, variable in rows.items():
            if (
                variable.of == "occasion"
                and (np.isnan(variable.values) | (variable.values < 0) & (variable.levels is not None)).any()
            ):
                raise InputError(
                    f"--occasions has no value of {quoted(name)} for an occasion that {grid.name} needs. Fill it in."
                )
        held = self._held(rows, len(shift))
        self.free = np.isnan(held)
        self.design = Design(
            formula,
            {name: found.holding(found.values[self.free]) for name, found in rows.items()},
            self.weight[self.free],
        )
        self.size = len(self.design.names)
        self.matrix = np.zeros((len(held), self.size))
        self.matrix[self.free] = self.design.matrix
        # Only as much of the shift is kept as the formula can express, so that it changes the start and not the model.
        self.origin = (INFORMATION * self.weight * shift) @ self.matrix
        self.offset = np.where(self.free, self.matrix @ self.origin, held)

    def _held(self, rows: Variables, size: int) -> Array:
        """The predictor at which each row is fixed; NaN where it is free."""
        held = np.full(size, np.nan)
        for fix in self.fixes:
            chosen = np.ones(size, bool)
            for name, value in fix.where:
                chosen &= rows[name].equals(value)
            held[chosen] = np.clip(link_of(self.grid.parameter).of(np.asarray(fix.value)), -CERTAIN, CERTAIN)
        return held

    def unmatched_fixes(self) -> list[Fix]:
        _, rows, weight, _ = _distinct_cells(self.grid, self.names)
        return [
            fix
            for fix in self.fixes
            if not np.logical_and.reduce([weight > 0, *(rows[name].equals(value) for name, value in fix.where)]).any()
        ]

    def predictor(self, theta: Array) -> Array:
        """The linear predictor of each distinct row. `theta` may have a leading axis."""
        return np.asarray(theta @ self.matrix.T + self.offset)

    def by_row(self, gradient: Array) -> Array:
        """A derivative with respect to each cell's predictor, gathered by distinct row."""
        return np.bincount(self.index.ravel(), _summed_to(gradient, self.index.shape).ravel(), len(self.offset))

    def shown(
        self, names: Sequence[str], at: Mapping[str, Sequence[float]], fastest: str = "time", merge: bool = False
    ) -> Shown:
        """One row for each occasion, state and level among `names`, with animals' numeric covariates `at` given values.

        With `merge`, ages that the formula does not tell apart stand once, under the youngest.
        """
        variables = self.grid.variables
        names = list(dict.fromkeys([*self.names, *names]))
        if "time" in names:
            at = {name: values for name, values in at.items() if name in variables and variables[name].of != "occasion"}
        timed = [name for name in names if variables[name].of == "occasion" and name not in at]
        varied = [name for name in names if name not in at and name not in timed] + ["time"] * bool(timed)
        _, rows, weight, _ = _distinct_cells(self.grid, list(dict.fromkeys([*varied, *timed])))
        chosen = {name: at[name] for name in names if name in at}
        points = np.array(list(product(*chosen.values())), float).reshape(-1 if chosen else 1, len(chosen))
        limits.require(
            len(weight) * len(points),
            _MOST_REPORTED,
            f"Rows of {self.grid.name}",
            "Use fewer levels, or predict at fewer values.",
        )
        rows = {name: found.holding(np.repeat(found.values, len(points))) for name, found in rows.items()}
        rows |= {name: variables[name].holding(np.tile(column, len(weight))) for name, column in zip(chosen, points.T)}
        keys = sorted([*varied, *chosen], key=lambda name: (name == fastest, name in ("time", "state", "age", *chosen)))
        order = np.lexsort([np.zeros(len(weight) * len(points)), *(rows[name].values for name in reversed(keys))])
        rows = {name: found.holding(found.values[order]) for name, found in rows.items()}
        matrix, known = self.design.matrix_for(rows, len(order))
        held = self._held(rows, len(order))
        fixed = np.isfinite(held)
        kept: Any = np.s_[:]
        if merge and "age" in keys and variables["age"].of == "cell":
            kept = distinct(held, *matrix.round(12).T, *(rows[name].values for name in keys if name != "age"))[1]
        labels = {name: rows[name].labels[kept] for name in keys}
        offset = np.where(fixed, held, matrix @ self.origin)
        return Shown((matrix * ~fixed[:, None])[kept], offset[kept], (known | fixed)[kept], fixed[kept], labels)
