"""One parameter of a model: its formula laid over its grid, with only the distinct rows kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, summed_to
from recapture.errors import InputError, listed, nearest, quoted
from recapture.messages import _, with_semicolons
from recapture.models.blanks import NeededBlankError
from recapture.models.design import INFORMATION, Design
from recapture.models.formulas import Fix, Formula, Value
from recapture.models.links import link_of
from recapture.models.rates import CERTAIN, Rates
from recapture.models.variables import Grid, Variable, Variables

_MOST_REPORTED = 20_000


def _distinct_cells(
    grid: Grid, names: Sequence[str], *others: Array
) -> tuple[Array, dict[str, Variable], Array, list[Array]]:
    """Each cell's row; and each distinct row's variables, weight and other values. Unused cells take row 0."""
    arrays = [*(grid.variables[name].values for name in names), *others]
    shape = np.broadcast_shapes((1,) * grid.weight.ndim, *(array.shape for array in arrays))
    weight = summed_to(grid.weight, shape)
    used = weight > 0
    columns = [np.broadcast_to(array, shape)[used] for array in arrays]
    row, first = distinct(np.zeros(used.sum(), int), *columns)
    index = np.zeros(shape, np.intp)
    index[used] = row
    rows = {name: grid.variables[name].holding(column[first]) for name, column in zip(names, columns)}
    return index, rows, np.bincount(row, weight[used]), [column[first] for column in columns[len(names) :]]


def _matches(fix: Fix, rows: Variables, size: int) -> Array:
    chosen = np.ones(size, bool)
    for name, value in fix.where:
        chosen &= rows[name].equals(value)
    return chosen


def _levels(name: str, variable: Variable) -> str:
    labels = variable.holding(np.unique(variable.values[~variable.missing])).labels
    return f"{name}={listed(map(str, labels), most=20)}"


@dataclass(frozen=True)
class Shown:
    """The rows at which a parameter is reported. `labels` holds their occasion, states and covariates.

    `open_age` is the age, if any, whose rows stand for all older animals too.
    """

    matrix: Array
    offset: Array
    known: Array
    fixed: Array
    labels: dict[str, Array]
    open_age: float | None = None


def _open_age(ages: Array, shown_under: Array) -> float | None:
    """The oldest age that is shown, if there are older ones and all stand under it."""
    oldest = shown_under.max()
    older = ages > oldest
    return float(oldest) if older.any() and (shown_under[older] == oldest).all() else None


class Part:
    def __init__(self, grid: Grid, formula: Formula, fixes: Sequence[Fix] = ()) -> None:
        if apart := [Value("name", name) for name in grid.apart if name not in formula.names]:
            formula = Formula(formula.text, tuple((*apart, *term) for term in formula.terms))
        self.grid, self.formula = grid, formula
        self.fixes = [fix for fix in fixes if fix.parameter == grid.name]
        self.names = list(dict.fromkeys([*formula.names, *(name for fix in self.fixes for name, _level in fix.where)]))
        for name in self.names:
            if name not in grid.variables:
                raise InputError(
                    _(
                        "{name} cannot be used for {parameter} in this model. {suggestion}",
                        name=quoted(name),
                        parameter=grid.name,
                        suggestion=nearest(name, grid.variables),
                    )
                )
        self.index, rows, self.weight, (shift,) = _distinct_cells(grid, self.names, np.asarray(grid.shift))
        for name, variable in rows.items():
            if variable.of == "occasion" and variable.missing.any():
                raise InputError(
                    _(
                        "{setting:occasions} has no value of {name} for an occasion that {parameter} needs. Fill it"
                        " in.",
                        name=quoted(name),
                        parameter=grid.name,
                    )
                )
        held = self._held(rows, len(shift))
        self.free = np.isnan(held)
        self.design = Design(
            formula,
            {name: found.holding(found.values[self.free]) for name, found in rows.items()},
            self.weight[self.free],
        )
        self._refuse_needed_blanks(rows)
        self.size = len(self.design.names)
        self.matrix = np.zeros((len(held), self.size))
        self.matrix[self.free] = self.design.matrix
        # Only as much of the shift is kept as the formula can express, so that it changes the start and not the model.
        self.origin = (INFORMATION * self.weight * shift) @ self.matrix
        self.offset = np.where(self.free, self.matrix @ self.origin, held)

    def _refuse_needed_blanks(self, rows: Variables) -> None:
        grid, in_fixes = self.grid, {name for fix in self.fixes for name, _level in fix.where}
        for name in self.names:
            if (lacking := grid.variables[name].lacking) is None:
                continue
            needs = (self.free & self.design.uses(name, rows, len(self.free))) | (name in in_fixes)
            needed = (lacking >= 0) & needs[self.index] & (grid.weight > 0)
            if needed.any():
                cell = np.unravel_index(needed.argmax(), needed.shape)
                history, occasion = lacking[cell[:2]].item(), grid.variables["time"].values[cell[0]].item()
                raise NeededBlankError(name, grid.name, history, occasion)

    def _held(self, rows: Variables, size: int) -> Array:
        """The predictor at which each row is fixed; NaN where it is free."""
        held = np.full(size, np.nan)
        for fix in self.fixes:
            predictor = link_of(self.grid.parameter).of(np.asarray(fix.value))
            held[_matches(fix, rows, size)] = np.clip(predictor, -CERTAIN, CERTAIN)
        return held

    def check_fixes(self, fixes: Sequence[Fix]) -> None:
        """Each of these must hold some cell."""
        if not fixes:
            return
        _index, rows, weight, _others = _distinct_cells(self.grid, self.names)
        for fix in fixes:
            if not _matches(fix, rows, len(weight)).any():
                raise InputError(
                    _(
                        "{setting:fix}: this model has no {name} where {where}. Check the occasion or the level."
                        " It has {levels}.",
                        levels=with_semicolons(_levels(variable, rows[variable]) for variable, _value in fix.where),
                        name=self.grid.name,
                        where=", ".join(f"{variable}={value}" for variable, value in fix.where),
                    )
                )

    def predictor(self, theta: Array) -> Array:
        """The linear predictor of each distinct row. `theta` may have a leading axis."""
        return np.asarray(theta @ self.matrix.T + self.offset)

    def continued(self, theta: Array) -> Rates:
        """The rates, with the formula carried on after the last animal of a class was lost or died.

        The likelihood has no use for those cells, but the same animal may live on in another study.
        """
        grid, own = self.grid, Rates(self.predictor(theta), self.index)
        used = grid.weight > 0
        if used.ndim < 2:
            return own
        reached = np.broadcast_to(used.any(axis=1, keepdims=True), used.shape)
        if "age" in self.names:
            ages = np.broadcast_to(grid.variables["age"].values, used.shape)
            reached = reached & (ages >= ages[used].min())
        further = (summed_to(reached, self.index.shape) > 0) & (summed_to(used, self.index.shape) == 0)
        if not further.any():
            return own
        index, rows, weight, _others = _distinct_cells(replace(grid, weight=further), self.names, further)
        matrix, _known = self.design.matrix_for(rows, len(weight))
        held = self._held(rows, len(weight))
        predictor = np.where(np.isfinite(held), held, matrix @ (theta + self.origin))
        return Rates(np.concatenate([own.rows, predictor]), np.where(further, len(own.rows) + index, self.index))

    def by_row(self, gradient: Array) -> Array:
        """A derivative with respect to each cell's predictor, gathered by distinct row."""
        return np.bincount(self.index.ravel(), summed_to(gradient, self.index.shape).ravel(), len(self.offset))

    def shown(
        self, names: Sequence[str], at: Mapping[str, Sequence[float]], fastest: str = "time", merge: bool = False
    ) -> Shown:
        """One row for each occasion, state and level among `names`, with animals' numeric covariates `at` given values.

        Rows are sorted by the `names` in turn, so that parts given the same names have the same rows.
        With `merge`, ages that the formula does not tell apart stand once, under the youngest.
        """
        rows, keys, size = self._reported_rows(list(dict.fromkeys([*names, *self.names])), at)
        inner = ("time", "state", "age", *at)
        keys.sort(key=lambda name: (name == fastest, name in inner))
        order = np.lexsort([np.zeros(size), *(rows[name].values for name in reversed(keys))])
        rows = {name: found.holding(found.values[order]) for name, found in rows.items()}
        matrix, known = self.design.matrix_for(rows, size)
        held = self._held(rows, size)
        fixed = np.isfinite(held)
        kept, open_age = np.arange(size), None
        if merge and "age" in keys and self.grid.variables["age"].of == "cell":
            others = [rows[name].values for name in keys if name != "age"]
            alike, kept = distinct(held, *matrix.round(12).T, *others)
            open_age = _open_age(rows["age"].values, rows["age"].values[kept][alike])
        labels = {name: rows[name].labels[kept] for name in keys}
        offset = np.where(fixed, held, matrix @ self.origin)
        return Shown(
            (matrix * ~fixed[:, None])[kept], offset[kept], (known | fixed)[kept], fixed[kept], labels, open_age
        )

    def laid_over(self, rows: Variables, labelled: Sequence[str]) -> Shown:
        """At any values of the variables, whether or not the data have them."""
        size = len(rows[labelled[0]].values)
        matrix, known = self.design.matrix_for(rows, size)
        held = self._held(rows, size)
        fixed = np.isfinite(held)
        offset = np.where(fixed, held, matrix @ self.origin)
        labels = {name: rows[name].labels for name in labelled}
        return Shown(matrix * ~fixed[:, None], offset, known | fixed, fixed, labels)

    def _reported_rows(
        self, names: list[str], at: Mapping[str, Sequence[float]]
    ) -> tuple[dict[str, Variable], list[str], int]:
        """The grid's distinct rows, crossed with the values `at`; the variables that label them; and their number."""
        variables = self.grid.variables
        of_occasions = [name for name in names if variables[name].of == "occasion"]
        # Where each occasion has its row, a covariate of occasions has its own value there.
        chosen = {name: at[name] for name in names if name in at and not ("time" in names and name in of_occasions)}
        timed = [name for name in of_occasions if name not in chosen]
        varied = [name for name in names if name not in chosen and name not in timed]
        if timed:
            varied.append("time")
        _index, rows, weight, _extras = _distinct_cells(self.grid, list(dict.fromkeys([*varied, *timed])))
        points = np.array(list(product(*chosen.values())), float)
        size = len(weight) * len(points)
        limits.require(
            size,
            _MOST_REPORTED,
            _("Rows of {parameter}", parameter=self.grid.name),
            _("Use fewer levels, or predict at fewer values."),
        )
        rows = {name: found.holding(np.repeat(found.values, len(points))) for name, found in rows.items()}
        for name, column in zip(chosen, points.T):
            rows[name] = variables[name].holding(np.tile(column, len(weight)))
        return rows, [*varied, *chosen], size
