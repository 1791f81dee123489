"""Building blocks of intervals, and the cautions that any abundance or probability may earn."""

from statistics import NormalDist

import numpy as np
import scipy

from recapture.arrays import Array, distinct, only
from recapture.catalogue.parameters import SHARED
from recapture.estimators.solving import Curve, boundary, first_integer, peak
from recapture.findings import Check, Rows, Settings
from recapture.messages import number

DRAWS = 2000


def normal_quantile(settings: Settings) -> float:
    return NormalDist().inv_cdf(1 - settings.tail)


def student_quantile(df: Array, settings: Settings) -> Array:
    values, index = np.unique(df, return_inverse=True)
    return only(df > 0, scipy.special.stdtrit(np.maximum(values, 1), 1 - settings.tail)[index])


def lognormal_factor(relative_variance: Array, settings: Settings) -> Array:
    """What an estimate is divided and multiplied by for its lognormal interval, given its variance over its square."""
    return np.asarray(np.exp(normal_quantile(settings) * np.sqrt(np.log1p(relative_variance))))


def likelihood_drop(settings: Settings) -> float:
    """How far below its peak a log-likelihood may fall inside the interval: half the chi-square quantile."""
    return normal_quantile(settings) ** 2 / 2


def symmetric(rows: Rows, quantile: Array | float, name: str = "wald") -> Rows:
    rows.bound(name, rows.estimate - quantile * rows.se, rows.estimate + quantile * rows.se)
    return rows.warn("no_interval", np.isfinite(rows.estimate) & ~np.isfinite(rows.lower))


def admissible(rows: Rows, name: Array | str, limits: tuple[Array, Array], least: Array | float, most: float) -> Rows:
    """Set an interval that stays within what is possible, stretched to hold the method's own estimate."""
    lower, upper = limits
    estimate = only(np.isfinite(rows.estimate) & ~np.isnan(lower), rows.estimate)
    lower, upper = np.fmin(lower, estimate), np.fmax(upper, estimate)
    return rows.bound(name, np.clip(lower, least, most), np.clip(upper, least, most))


def likelihood_limits(curve: Curve, low: Array, high: Array, drop: Array | float) -> tuple[Array, Array]:
    """Where a log-likelihood lies `drop` below its peak; an end of the range where it never falls that far."""
    best = peak(curve, low, high)
    cut = curve(best) - drop
    ends = [np.where(curve(end) >= cut, end, boundary(lambda x: curve(x) >= cut, best, end, 42)) for end in (low, high)]
    return ends[0], ends[1]


def size_limits(curve: Curve, seen: Array, best: Array, at_infinity: Array, drop: float) -> tuple[Array, Array]:
    """The same for a whole number of animals, given the peak (perhaps infinite) and the curve's limit at infinity."""
    finite = np.isfinite(best)
    best = np.where(finite, best, seen)
    cut = np.where(finite, curve(best), at_infinity) - drop
    lower = first_integer(lambda size: (curve(size) >= cut) | (finite & (size >= best)), seen)
    endless = ~finite | (at_infinity >= cut)
    upper = first_integer(lambda size: endless | ~(curve(size) >= cut), best) - 1
    return np.where(np.isfinite(lower), lower, seen), np.where(endless, np.inf, upper)


def proportion_limits(successes: Array, trials: Array, settings: Settings) -> tuple[Array, Array]:
    """Wilson's (1927) score interval."""
    z = normal_quantile(settings)
    centre = (successes + z**2 / 2) / (trials + z**2)
    half = z * np.sqrt(successes * (trials - successes) / trials + z**2 / 4) / (trials + z**2)
    return centre - half, centre + half


def central(draws: Array, settings: Settings) -> tuple[Array, Array]:
    """The central share of draws that lie along the last axis."""
    ordered = np.sort(draws, axis=-1)
    outside = max(round(settings.tail * (draws.shape[-1] + 1)) - 1, 0)
    return ordered[..., outside], ordered[..., -1 - outside]


def uncaught(rng: np.random.Generator, caught: Array, chance: Array) -> Array:
    """Draw the number missed, given the number caught and the chance of capture.

    It is negative binomial under Jeffreys's prior. A gamma with the same mean and variance takes any count.
    """
    return np.asarray(rng.standard_gamma((caught + 0.5) * (1 - chance)) / chance)


def chi_square(test: str, statistic: Array, df: Array) -> Check:
    statistic = only((df > 0) & np.isfinite(statistic), statistic)
    same, first = distinct(df, statistic)
    return Check(test, statistic, df, scipy.special.chdtrc(np.maximum(df[first], 1), statistic[first])[same])


def p_phrases(p_value: Array) -> Array:
    """P-values as they follow "p" in a note."""
    thousandths, position = np.unique(np.round(np.nan_to_num(p_value) * 1000), return_inverse=True)
    phrases = [f"= {number(step / 1000, '.3f')}" if step else f"< {number(0.001)}" for step in thousandths.tolist()]
    return np.asarray(np.array(phrases, object)[position.reshape(np.shape(p_value))])


def judge_size(rows: Rows, seen: Array, limits: tuple[Array, Array]) -> Rows:
    """Warn of an abundance that is impossible, implausible or vague. `limits` are the recommended ones."""
    lower, upper = limits
    quiet = np.isfinite(rows.estimate)
    for caution in rows.cautions:
        quiet = quiet & ~(caution.where & caution.key.startswith(("no_depletion", "no_recaptures", "none_caught")))
    rows.warn("below_catch", quiet & (rows.estimate < seen * (1 - 1e-12)), value=rows.estimate, seen=seen)
    outside = (rows.estimate < lower - 1) | (rows.estimate > upper + 1)
    stretched = quiet & outside & (rows.estimate >= seen)
    rows.warn("outside_interval", stretched & ~np.isposinf(upper), lower=lower, upper=upper)
    rows.warn("outside_interval-open", stretched & np.isposinf(upper), lower=lower)
    rows.warn("no_upper_limit", quiet & np.isposinf(upper))
    return rows.warn("imprecise", quiet & np.isfinite(upper) & (upper > 3 * np.maximum(rows.estimate, seen)))


def judge_probability(rows: Rows, where: Array | bool = True) -> Rows:
    outside = np.isfinite(rows.estimate) & ((rows.estimate < -1e-12) | (rows.estimate > 1 + 1e-12)) & where
    declared = SHARED.get(rows.parameter)
    if declared and declared.note_above_one:
        above = outside & (rows.estimate > 1)
        rows.warn(declared.note_above_one, above, value=rows.estimate)
        outside = outside & ~above
    return rows.warn("probability_out_of_range", outside, value=rows.estimate)
