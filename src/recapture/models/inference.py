"""From a fit and its quantities to estimates with standard errors, intervals and cautions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture import progress
from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.findings import Rows, Settings
from recapture.models import profiles
from recapture.models.engine import EDGE, Fit
from recapture.models.quantities import Quantity

# Up to these standard errors on the link scale, the profile is as good as symmetric and Wald's interval serves.
_WALD_FOR_CHANCES, _WALD_FOR_COUNTS = 0.45, 0.2
# A count has run away when it is this many times the animals seen.
_RUNAWAY = 1e3
# How much arithmetic, in units of `Model.cost`, may go into profiles. The widest intervals come first.
_PROFILE_BUDGET = 1_500_000
_LOGIT_END, _LOG_FLOOR = 12.0, -7.0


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
class _Assessed:
    """A quantity's rows on the link scale."""

    quantity: Quantity
    value: Array
    spread: Array
    at_boundary: Array
    runaway: Array
    confounded: Array
    lower: Array
    upper: Array
    profiled: Array

    @classmethod
    def of(cls, quantity: Quantity, fit: Fit, settings: Settings, c_hat: float) -> "_Assessed":
        value, gradients = quantity.linked(fit.theta[None])[0], _gradients(quantity, fit, fit.theta)
        variance = (gradients @ fit.covariance * gradients).sum(axis=1) + quantity.scatter / np.exp(
            2 * value
        ) * quantity.count
        spread = np.sqrt(c_hat * np.nan_to_num(np.maximum(variance, 0), posinf=1e6))
        flat, free = fit.is_flat(gradients), ~np.broadcast_to(quantity.fixed, value.shape)
        loose = (flat | (spread > 10)) & free
        runaway = quantity.count & loose & (value > np.log(_RUNAWAY * fit.model.family.animals))
        at_boundary = loose & ((value < -3) if quantity.count else (np.abs(value) > EDGE))
        confounded = (flat & free & ~at_boundary & ~runaway) | ~np.asarray(quantity.known)
        if fit.redundant.size:
            confounded |= fit.is_redundant(_gradients(quantity, fit, fit.typical)) & free
        spread = np.where(at_boundary | runaway, np.inf, spread * free)
        half = intervals.normal_quantile(settings) * spread
        return cls(
            quantity,
            value,
            spread,
            at_boundary,
            runaway,
            confounded,
            value - half,
            value + half,
            np.zeros(len(value), bool),
        )

    def wanting_profiles(self) -> Array:
        if np.any(self.quantity.scatter):
            return np.flatnonzero((self.at_boundary | self.runaway) & ~self.confounded)
        return np.flatnonzero(
            (self.spread > (_WALD_FOR_COUNTS if self.quantity.count else _WALD_FOR_CHANCES)) & ~self.confounded
        )

    def profile(self, row: int, fit: Fit, drop: float) -> None:
        quantity, steps = self.quantity, fit.model.small_steps

        def linked(theta: Array) -> tuple[float, Array]:
            if quantity.gradient is not None:
                return quantity.gradient[row] @ (theta - fit.theta) + self.value[row], quantity.gradient[row]
            values = quantity.linked(np.vstack([theta, theta + np.diag(steps)]))[:, row]
            return values[0], (values[1:] - values[0]) / steps

        ends = (
            (_LOG_FLOOR, np.log(_RUNAWAY * fit.model.family.animals)) if quantity.count else (-_LOGIT_END, _LOGIT_END)
        )
        best = float(np.clip(self.value[row], ends[0] + 3 * self.at_boundary[row], ends[1] - 3 * self.at_boundary[row]))
        for found, end, side in ((self.lower, ends[0], -1), (self.upper, ends[1], 1)):
            reached = (
                end
                if side * (self.value[row] - end) > -3 * self.at_boundary[row]
                else profiles.limit(fit, linked, best, self.spread[row], end, drop)
            )
            found[row] = side * np.inf if reached == end else reached
        self.profiled[row] = True

    def rows(self, settings: Settings) -> Rows:
        quantity = self.quantity
        back = quantity.from_link
        value = np.where(self.at_boundary | (np.abs(self.value) > 200), np.sign(self.value) * np.inf, self.value)
        # A chance that could be anything, even at a boundary, is not known at all.
        self.confounded |= self.profiled & self.at_boundary & np.isinf(self.lower) & np.isinf(self.upper)
        estimate = only(~self.confounded & ~self.runaway, back(value))
        se = only(
            np.isfinite(self.spread), self.spread * (np.exp(value) if quantity.count else estimate * (1 - estimate))
        )
        bounded = ~self.confounded & (np.isfinite(self.spread) | settings.recommended)
        lower, upper = only(bounded, np.fmin(back(self.lower), estimate)), np.fmax(back(self.upper), estimate)
        lower, upper = (np.where(quantity.fixed, estimate, end) for end in (lower, upper))
        if quantity.count and settings.recommended:
            if np.any(quantity.luck):
                extra = intervals.normal_quantile(settings) * np.sqrt(quantity.luck)
                lower = np.where(self.runaway, lower, estimate - np.hypot(estimate - lower, extra))
                upper = np.where(self.runaway, upper, estimate + np.hypot(upper - estimate, extra))
            lower, upper = (
                np.maximum(np.floor(lower + 1e-9), quantity.least),
                np.maximum(np.ceil(upper - 1e-9), quantity.least),
            )
        names = np.array(["lognormal" if quantity.count else "logit-wald", "profile-likelihood", "fixed"], object)[
            np.where(quantity.fixed, 2, self.profiled.astype(int))
        ]
        labels = dict(quantity.labels)
        places = labels.pop("time", None), labels.pop("state", None), labels.pop("to_state", None)
        rows = Rows(quantity.parameter, estimate[None], se, lower, upper, names, *places, labels)
        rows.warn("confounded", self.confounded)
        rows.warn("runaway", self.runaway & ~self.confounded)
        rows.warn("boundary", self.at_boundary & ~self.confounded)
        rows.warn("fixed", np.asarray(quantity.fixed))
        if quantity.caution:
            rows.warn(quantity.caution, np.isfinite(estimate))
        interior = np.isfinite(estimate) & ~self.at_boundary
        if quantity.parameter in ("abundance", "superpopulation"):
            rows.warn("below_catch-expected", estimate < quantity.least - 0.5, value=estimate, seen=quantity.least)
            intervals.judge_size(rows, np.fmin(estimate, quantity.least), (np.asarray(0), only(interior, upper)))
        elif not quantity.count:
            rows.warn("imprecise-chance", interior & (upper - lower > 0.7))
        return rows


def estimates(fit: Fit, quantities: Sequence[Quantity], settings: Settings, c_hat: float, quiet: bool) -> list[Rows]:
    assessed = [_Assessed.of(quantity, fit, settings, c_hat) for quantity in quantities]
    if settings.recommended:
        wanted = [(found, row) for found in assessed for row in found.wanting_profiles()]
        wanted.sort(key=lambda pair: -pair[0].spread[pair[1]])
        model = fit.model
        wanted = wanted[: int(_PROFILE_BUDGET / (model.cost * (1 + model.size / 15)))]
        for done, (found, row) in enumerate(wanted, 1):
            found.profile(row, fit, c_hat * intervals.likelihood_drop(settings))
            if not quiet:
                progress.report("Profiling", done, len(wanted))
    return [warn_of_the_fit(found.rows(settings), fit) for found in assessed]


def take_in(rows: Rows, other: Rows) -> None:
    """Widen the intervals to hold those of a second opinion, and warn where that is far less sure."""
    known = np.isfinite(rows.lower) | np.isfinite(rows.estimate[0])
    most = np.inf if rows.parameter in ("abundance", "superpopulation", "recruits") else 1
    lower = np.fmin(rows.lower, other.lower)
    upper = np.where(np.isnan(other.lower), most, np.fmax(rows.upper, other.upper))
    rows.warn("second_opinion", known & (upper - lower > 2 * (np.asarray(rows.upper) - rows.lower) + 1e-9))
    rows.lower, rows.upper = only(known, np.where(np.isnan(other.lower) & (most == 1), 0, lower)), upper


def warn_of_the_fit(rows: Rows, fit: Fit) -> Rows:
    rows.warn("not_converged", not fit.converged)
    rows.warn("local_optima-once", fit.summit_found_once)
    return rows.warn("local_optima", fit.several_summits and not fit.summit_found_once)


def coefficients(fit: Fit, settings: Settings, c_hat: float) -> list[dict[str, object]]:
    """Each formula's coefficients on the link scale. `covariance` is the row of their covariance matrix."""
    model = fit.model
    back, terms = np.zeros((model.size, model.size)), list[tuple[str, str]]()
    for name, part in model.parts.items():
        back[model.slices[name], model.slices[name]] = part.design.to_coefficients
        terms += [(name, term) for term in part.design.names]
    values = back @ (fit.theta + np.concatenate([part.origin for part in model.parts.values()]))
    known = ~fit.is_flat(back) & ~fit.is_redundant(back)
    covariance = only(known[:, None] & known, c_hat * back @ fit.covariance @ back.T)
    errors, z = np.sqrt(np.diag(covariance)), intervals.normal_quantile(settings)
    return [
        {
            "parameter": name,
            "term": term,
            "estimate": value,
            "se": se,
            "lower": value - z * se,
            "upper": value + z * se,
            "covariance": row,
        }
        for (name, term), value, se, row in zip(terms, only(known, values).tolist(), errors.tolist(), covariance)
    ]
