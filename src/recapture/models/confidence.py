"""Standard errors and confidence limits on the link scale: Wald's, or the profile's where that is not symmetric."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture import progress
from recapture.arrays import Array
from recapture.estimators import intervals
from recapture.findings import Settings
from recapture.models import profiles
from recapture.models.fitting import Fit
from recapture.models.quantities import Quantity

# How much arithmetic, in units of `Model.cost`, may go into profiles. The widest intervals come first.
_PROFILE_BUDGET = 1_500_000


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
    """A quantity's rows on the link scale. An infinite limit is the end of what is possible."""

    quantity: Quantity
    value: Array
    standard_error: Array
    at_boundary: Array
    runaway: Array
    confounded: Array
    lower: Array
    upper: Array
    profiled: Array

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
        confounded = (flat & free & ~at_boundary & ~runaway) | ~np.asarray(quantity.known)
        if fit.redundant.size:
            confounded |= fit.is_redundant(_gradients(quantity, fit, fit.typical)) & free
        error = np.where(at_boundary | runaway, np.inf, error * free)
        half = intervals.normal_quantile(settings) * error
        profiled = np.zeros(len(value), bool)
        return cls(quantity, value, error, at_boundary, runaway, confounded, value - half, value + half, profiled)

    def wanting_profiles(self) -> Array:
        if np.any(self.quantity.scatter):
            return np.flatnonzero((self.at_boundary | self.runaway) & ~self.confounded)
        return np.flatnonzero((self.standard_error > self.quantity.link.wald_limit) & ~self.confounded)

    def profile(self, row: int, fit: Fit, drop: float) -> None:
        quantity, steps = self.quantity, fit.model.small_steps

        def linked(theta: Array) -> tuple[float, Array]:
            if quantity.gradient is not None:
                return quantity.gradient[row] @ (theta - fit.theta) + self.value[row], quantity.gradient[row]
            values = quantity.linked(np.vstack([theta, theta + np.diag(steps)]))[:, row]
            return values[0], (values[1:] - values[0]) / steps

        ends = quantity.link.ends(fit.model.family.animals)
        best = float(np.clip(self.value[row], ends[0] + 3 * self.at_boundary[row], ends[1] - 3 * self.at_boundary[row]))
        for found, end, side in ((self.lower, ends[0], -1), (self.upper, ends[1], 1)):
            reached = (
                end
                if side * (self.value[row] - end) > -3 * self.at_boundary[row]
                else profiles.limit(fit, linked, best, self.standard_error[row], end, drop)
            )
            found[row] = side * np.inf if reached == end else reached
        self.profiled[row] = True


def assess(fit: Fit, quantities: Sequence[Quantity], settings: Settings, c_hat: float, quiet: bool) -> list[Assessed]:
    assessed = [Assessed.of(quantity, fit, settings, c_hat) for quantity in quantities]
    if settings.recommended:
        wanted = [(found, row) for found in assessed for row in found.wanting_profiles()]
        wanted.sort(key=lambda pair: -pair[0].standard_error[pair[1]])
        model = fit.model
        wanted = wanted[: int(_PROFILE_BUDGET / (model.cost * (1 + model.size / 15)))]
        for done, (found, row) in enumerate(wanted, 1):
            found.profile(row, fit, c_hat * intervals.likelihood_drop(settings))
            if not quiet:
                progress.report("Profiling", done, len(wanted))
    return assessed
