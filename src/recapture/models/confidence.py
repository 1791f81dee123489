"""Standard errors and confidence limits on the link scale: Wald's, or the profile's where that is not symmetric."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture import progress
from recapture.arrays import Array
from recapture.estimators import intervals
from recapture.findings import Settings
from recapture.messages import _
from recapture.models.fitting import Fit
from recapture.models.profiles import Profiler
from recapture.models.quantities import Quantity
from recapture.models.targets import Gauge, Targets

# Up to this standard error on the link scale, the profile is as good as symmetric and Wald's interval serves.
_WALD_LIMIT = 0.1
# With a standard error above this, the data are few enough for the likelihood to have a second ridge.
_SPARSE = 1.0
# How much arithmetic, in units of `Model.cost`, may go into profiles: about ten seconds of it. A second start for each
# limit is added where that is cheap.
_BUDGET, _BUDGET_FOR_SECOND_STARTS = 2e8, 3e6
# A value at a boundary that is this near the end of its range needs no search on that side.
_NEAR_THE_END = 3.0
# A gradient below this, in the optimiser's units, is that of a value which follows from others at their boundaries.
_PINNED = 1e-4
_VALUES_AT_ONCE = 30_000


def _gradients(quantity: Quantity, fit: Fit, theta: Array) -> Array:
    """By central differences, as (row, coefficient)."""
    if quantity.gradient is not None:
        return quantity.gradient
    steps = fit.model.small_steps * 10
    blocks = np.array_split(np.diag(steps), max(len(steps) // 50, 1))
    changes = [quantity.linked(theta + block) - quantity.linked(theta - block) for block in blocks if len(block)]
    return (
        np.nan_to_num(np.vstack(changes).T / (2 * steps))
        if changes
        else np.zeros((quantity.linked(fit.theta[None]).shape[1], 0))
    )


@dataclass
class Assessed:
    """A quantity's rows on the link scale. An infinite limit is the end of what is possible.

    A `pinned` value lies inside its range, but follows wholly from values at a boundary: growth is 1 if all survive and
    none joins.
    """

    quantity: Quantity
    value: Array
    standard_error: Array
    at_boundary: Array
    runaway: Array
    confounded: Array
    lower: Array
    upper: Array
    profiled: Array
    pinned: Array

    @classmethod
    def of(cls, quantity: Quantity, fit: Fit, settings: Settings, c_hat: float) -> "Assessed":
        link, value = quantity.link, quantity.linked(fit.theta[None])[0]
        gradients = _gradients(quantity, fit, fit.theta)
        variance = (gradients @ fit.covariance * gradients).sum(axis=1)
        if np.any(quantity.scatter):
            variance += quantity.scatter / link.derivative(value) ** 2
        error = np.sqrt(c_hat * np.nan_to_num(np.maximum(variance, 0), posinf=1e6))
        flat, free = fit.is_flat(gradients), ~np.broadcast_to(quantity.fixed, value.shape)
        loose = (flat | (error > 10)) & free
        runaway = loose & link.ran_away(value, fit.model.family.animals)
        at_boundary = loose & link.at_boundary(value)
        unmoved = np.linalg.norm(gradients, axis=1) * quantity.leverage < _PINNED
        pinned = flat & free & unmoved & ~at_boundary & ~runaway
        confounded = (flat & free & ~at_boundary & ~runaway & ~pinned) | ~np.asarray(quantity.known)
        if fit.redundant.size:
            confounded |= fit.is_redundant(_gradients(quantity, fit, fit.typical)) & free
        error = np.where(at_boundary | runaway | pinned, np.inf, error * free)
        half = intervals.normal_quantile(settings) * error
        profiled = np.zeros(len(value), bool)
        return cls(
            quantity, value, error, at_boundary, runaway, confounded, value - half, value + half, profiled, pinned
        )

    @property
    def imprecision(self) -> Array:
        return np.asarray(self.standard_error * self.quantity.leverage)

    def wanting_profiles(self, every: bool) -> Array:
        """The imprecise rows, or `every` one. A profile knows nothing of `scatter`, so there it is the last resort."""
        if np.any(self.quantity.scatter):
            wanting = self.at_boundary | self.runaway
        else:
            wanting = self.imprecision > (0 if every else _WALD_LIMIT)
        return np.flatnonzero(wanting & ~self.confounded)


def likelihood_drops(standard_errors: Array, settings: Settings) -> Array:
    """How far the log-likelihood may fall inside each interval, given its standard error on the link scale.

    Half the chi-square quantile is right for ample data, and too little for few. A Poisson count k has a variance of
    1 / k on the log scale, and its mid-p upper limit lies where the log-likelihood has fallen by very nearly

        ample + (none - ample) / (1 + k),

    where none = -log(1 - level) is exact for k = 0. Each estimate is treated as the count that is as precise as it is.
    """
    ample, none = intervals.likelihood_drop(settings), -np.log(2 * settings.tail)
    return np.asarray(ample + (none - ample) / (1 + standard_errors**-2.0))


def _distinct_rows(quantity: Quantity, fit: Fit, rows: Array) -> tuple[Array, Array]:
    """The rows that are different functions of the coefficients, and which of them each row is."""
    values = quantity.linked(np.stack([fit.typical, fit.typical / 2]))[:, rows].round(10)
    _distinct, first, same = np.unique(values[0] + 1j * values[1], return_index=True, return_inverse=True)
    return rows[first], same


def _targets(fit: Fit, wanted: Sequence[tuple[Assessed, Array]], settings: Settings, c_hat: float) -> Targets:
    """The lower and the upper limit of each wanted row in turn."""
    columns = []
    for place, (found, rows) in enumerate(wanted):
        rows, sides = np.repeat(rows, 2), np.tile([-1, 1], len(rows))
        cuts = fit.log_likelihood - c_hat * likelihood_drops(found.imprecision[rows], settings)
        lowest, highest = found.quantity.link.ends(fit.model.family.animals)
        columns.append((np.full(len(rows), place), rows, sides, cuts, np.where(sides < 0, -lowest, highest)))
    return Targets([Gauge(found.quantity, fit) for found, _rows in wanted], *map(np.concatenate, zip(*columns)))


def _limits(fit: Fit, wanted: Sequence[tuple[Assessed, Array]], targets: Targets, quiet: bool) -> Array:
    """As (row, side). The widest intervals come first, and any that the budget does not reach are NaN."""
    value = np.concatenate([found.value[rows] for found, rows in wanted]).repeat(2)
    error = np.concatenate([found.standard_error[rows] for found, rows in wanted]).repeat(2)
    at_boundary = np.concatenate([found.at_boundary[rows] for found, rows in wanted]).repeat(2)
    already_there = targets.sides * value > targets.ends - _NEAR_THE_END * at_boundary
    limits = np.where(already_there, np.inf, np.nan)
    order = np.argsort(-error, kind="stable")
    sought = order[~already_there[order]]
    profiler, done = Profiler(fit, targets), 0
    each = profiler.expected_work(sought)
    sparse = bool(error.max() > _SPARSE) or bool(fit.flat.size)
    thorough = sparse and each * len(sought) < _BUDGET_FOR_SECOND_STARTS
    width = max(min(_VALUES_AT_ONCE // fit.model.size, int(_BUDGET / 10 / each)), 2)
    while done < len(sought) and profiler.work < _BUDGET:
        block = sought[done : done + width]
        limits[block] = profiler.limits(block, thorough)
        done += len(block)
        if not quiet:
            progress.report(_("Profiling"), done, len(sought))
    return np.asarray(targets.sides * limits).reshape(-1, 2)


def _profile(fit: Fit, assessed: Sequence[Assessed], settings: Settings, c_hat: float, quiet: bool) -> None:
    """Replace Wald's limits in each row that wants a profile, if both its limits are found."""
    # Standard errors take a value at its boundary as known, and can then be far too small.
    every = bool(fit.at_a_boundary)
    wanted, copies, count = [], [], 0
    for found in assessed:
        if exact := found.quantity.exact_limits:
            found.lower, found.upper = exact(c_hat * likelihood_drops(found.imprecision, settings))
            found.profiled[:] = True
        elif (rows := found.wanting_profiles(every)).size:
            distinct, same = _distinct_rows(found.quantity, fit, rows)
            wanted.append((found, distinct))
            copies.append((found, rows, count + same))
            count += len(distinct)
    if not wanted:
        return
    limits = _limits(fit, wanted, _targets(fit, wanted, settings, c_hat), quiet)
    for found, rows, places in copies:
        known = ~np.isnan(limits[places]).any(axis=1)
        found.lower[rows[known]], found.upper[rows[known]] = limits[places[known]].T
        found.profiled[rows[known]] = True


def assess(fit: Fit, quantities: Sequence[Quantity], settings: Settings, c_hat: float, quiet: bool) -> list[Assessed]:
    assessed = [Assessed.of(quantity, fit, settings, c_hat) for quantity in quantities]
    if settings.recommended:
        _profile(fit, assessed, settings, c_hat, quiet)
    return assessed
