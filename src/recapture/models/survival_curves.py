"""The survival curve of a model of known fates: the product of the periods' survivals, for each kind of animal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import special

from recapture import limits
from recapture.arrays import Array, distinct, summed_to
from recapture.catalogue.entries.known_fate import CUMULATIVE_SURVIVAL
from recapture.catalogue.parameters import SURVIVAL
from recapture.messages import _
from recapture.models.engine import Model
from recapture.models.kaplan_meier import product_limits
from recapture.models.parts import Part, Shown
from recapture.models.quantities import Quantity, Reporting, fitted
from recapture.models.variables import Grid, Variable

_MOST_ROWS = 20_000

Limits = Callable[[Array], tuple[Array, Array]]


def _log_odds(log_chance: Array) -> Array:
    log_chance = np.minimum(log_chance, -1e-300)
    return np.asarray(log_chance - np.log(-np.expm1(log_chance)))


def _kinds_of_animal(grid: Grid, traits: list[str], reporting: Reporting) -> tuple[dict[str, Array], int]:
    """Each curve's covariates: the levels that were followed, crossed with the values at which numbers are reported."""
    levels = [name for name in traits if name not in reporting.at]
    numbers = [name for name in traits if name in reporting.at]
    used = grid.weight > 0
    cells = [np.broadcast_to(grid.variables[name].values, used.shape)[used] for name in levels]
    first = distinct(np.zeros(used.sum(), int), *cells)[1]
    first = first[np.lexsort([first, *(values[first] for values in reversed(cells))])]
    points = np.array(list(product(*(reporting.at[name] for name in numbers))), float)
    kinds = {name: np.repeat(values[first], len(points)) for name, values in zip(levels, cells)}
    kinds |= {name: np.tile(values, len(first)) for name, values in zip(numbers, points.T)}
    return kinds, len(first) * len(points)


def _steps_of_curves(part: Part, reporting: Reporting, periods: Array, ages: Array) -> Shown:
    """Survival in each period of each curve, for an animal that is followed from the first of these periods."""
    variables = part.grid.variables
    names = list(dict.fromkeys([*reporting.names("survival"), *part.names, "time"]))
    traits = [name for name in names if variables[name].of == "animal"]
    kinds, curves = _kinds_of_animal(part.grid, traits, reporting)
    size = curves * len(periods)
    limits.require(size, _MOST_ROWS, _("Points of the survival curves"), _("Use longer periods, or fewer levels."))
    since_entry = {"age": ages.round(9), "cohort": np.full(len(periods), periods[0])}
    rows: dict[str, Variable] = {}
    for name in names:
        if name in traits:
            values = np.repeat(kinds[name], len(periods))
        elif variables[name].of == "occasion":
            values = np.tile(variables[name].values[periods, 0], curves)
        else:
            values = np.tile(since_entry[name], curves)
        rows[name] = variables[name].holding(values)
    return part.laid_over(rows, [*kinds, "time"])


@dataclass(frozen=True)
class _FreePeriods:
    """A model in which each row of the design is one period's own, and has a free survival: Kaplan and Meier's."""

    part: Part
    at_risk: Array
    deaths: Array

    @classmethod
    def of(cls, part: Part, died: Array) -> "_FreePeriods | None":
        weight = part.grid.weight
        used = summed_to(weight, (len(weight), part.index.shape[1])) > 0
        rows, periods = np.broadcast_to(part.index, used.shape)[used], np.nonzero(used)[0]
        if not part.size == len(part.offset) == len(distinct(rows, periods)[1]):
            return None
        return cls(part, part.by_row(weight), part.by_row(died))

    def limits(self, steps: Shown, length: int, powers: Array | float = 1.0) -> Limits | None:
        """For the running products of each `length` steps, raised to `powers`. None if a step is no row of the data."""
        shares = np.linalg.solve(self.part.matrix.T, steps.matrix.T).T
        row = shares.argmax(axis=1)
        is_a_row = np.isclose(shares.max(axis=1), 1) & np.isclose(np.abs(shares).sum(axis=1), 1)
        if not is_a_row[steps.known].all():
            return None

        def at(drops: Array) -> tuple[Array, Array]:
            used = np.zeros((len(row), len(self.at_risk)), bool)
            used[np.arange(len(row)), row] = True
            used = np.logical_or.accumulate(used.reshape(-1, length, used.shape[1]), axis=1).reshape(used.shape)
            lower, upper = product_limits(self.at_risk, self.deaths, used, drops)
            # The fall that is allowed varies along a curve, but its lower limit must never rise.
            lower = np.minimum.accumulate(lower.reshape(-1, length), axis=1).ravel()
            return _log_odds(powers * lower), _log_odds(powers * upper)

        return at


def _curve(steps: Shown, durations: Array) -> Quantity:
    """S(t) = Π survival^L over the periods up to t."""

    def linked(theta: Array) -> Array:
        log_survival = special.log_expit(theta @ steps.matrix.T + steps.offset)
        by_curve = log_survival.reshape(len(theta), -1, len(durations)) * durations
        return _log_odds(by_curve.cumsum(axis=-1).reshape(len(theta), -1))

    def so_far(holds: Array) -> Array:
        return np.logical_and.accumulate(holds.reshape(-1, len(durations)), axis=1).ravel()

    return Quantity(CUMULATIVE_SURVIVAL, linked, steps.labels, known=so_far(steps.known), fixed=so_far(steps.fixed))


def survival_and_curve(model: Model, reporting: Reporting, died: Array, times: Array, age: float) -> list[Quantity]:
    """`died` counts the deaths in each cell of the grid. The curve starts at `age`, in the first period followed."""
    part, durations = model.parts["survival"], np.diff(times)
    periods = np.arange(np.argmax(part.grid.weight.any(axis=1)), len(durations))
    steps = _steps_of_curves(part, reporting, periods, age + times[periods] - times[periods[0]])
    survival, curve = fitted(model, SURVIVAL, reporting), _curve(steps, durations[periods])
    if free := _FreePeriods.of(part, died):
        curve = replace(curve, exact_limits=free.limits(steps, len(periods)))
        shown = reporting.rows(model, "survival")
        if "time" in shown.labels:
            per_unit = 1 / durations[shown.labels["time"].astype(int) - 1]
            survival = replace(survival, exact_limits=free.limits(shown, 1, per_unit))
    return [survival, curve]
