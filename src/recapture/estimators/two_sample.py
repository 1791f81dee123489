"""Estimates from two samples: n1 marked, n2 caught, m of them recaptured (Seber 1982, chapter 3)."""

from collections.abc import Callable

import numpy as np
import scipy

from recapture.arrays import Array, distinct, only
from recapture.estimators import intervals
from recapture.estimators.solving import first_integer
from recapture.findings import Rows, Settings
from recapture.studies.samples import TwoSamples

FEW_RECAPTURES = 7
# Above this many animals in every cell of the 2 x 2 table, Edgeworth's series stands in for the hypergeometric.
_EXACT_UP_TO = 300


def _binomial_tail(m: Array, n1: Array, n2: Array, size: Array) -> Array:
    """The chance of at least m marked animals in n2 draws with replacement."""
    inner = scipy.special.betainc(np.maximum(m, 1), np.maximum(n2 - m + 1, 1), np.minimum(n1 / size, 1))
    return np.where(m <= 0, 1.0, np.where(m > n2, 0.0, inner))


def _hypergeometric_tail(m: Array, n1: Array, n2: Array, size: Array) -> Array:
    """The same without replacement, summed over the values near m. Far from the truth, it is rightly near 0 or 1."""
    share = n1 / size
    standard_deviation = np.sqrt(n2 * share * (1 - share) * (size - n2) / (size - 1))
    z = (m - 0.5 - n2 * share) / standard_deviation
    skew = (1 - 2 * share) * (1 - 2 * n2 / size) / standard_deviation
    edgeworth_term = skew / 6 * (z**2 - 1) * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    tail = scipy.special.ndtr(-z) + np.nan_to_num(edgeworth_term)

    smallest = np.minimum(m, np.minimum(n1, n2) - m)
    for exact, reach in ((smallest <= 20, 45), ((smallest > 20) & (smallest <= _EXACT_UP_TO), 130)):
        x = m[exact, None] + np.arange(-reach, reach + 1)
        a, b, c = n1[exact, None], n2[exact, None], (size - n1 - n2)[exact, None]
        possible = (x >= np.maximum(0, -c)) & (x <= np.minimum(a, b))
        ratio_to_previous = (a - x + 1) * (b - x + 1) / (x * (c + x))
        steps = np.where(possible & (x > np.maximum(0, -c)), np.log(ratio_to_previous), 0)
        logs = np.where(possible, steps.cumsum(axis=1), -np.inf)
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        tail[exact] = weights[:, reach:].sum(axis=1) / weights.sum(axis=1)
    return np.asarray(tail)


def _seen(study: TwoSamples, replaced: bool) -> Array:
    """With replacement, all the unmarked captures could be of one animal."""
    unmarked = study.caught - study.recaptured
    return np.asarray(study.marked + (np.minimum(unmarked, 1) if replaced else unmarked))


def mid_p(study: TwoSamples, replaced: bool, inverse: bool) -> Callable[[Array], Array]:
    """The chance of more recaptures than were seen, and half the chance of as many, as a function of N."""
    m, n1, n2 = study.recaptured, study.marked, study.caught
    tail = _binomial_tail if replaced else _hypergeometric_tail
    other = (m, n1, n2 - 1) if inverse else (m + 1, n1, n2)
    return lambda size: (tail(m, n1, n2, size) + tail(*other, size)) / 2


def _mid_p_limits(study: TwoSamples, settings: Settings, replaced: bool, inverse: bool) -> tuple[Array, Array]:
    """The sizes that a two-sided mid-p test does not reject."""
    index, first = distinct(study.marked, study.caught, study.recaptured)
    study = study.take(first)
    chance, seen = mid_p(study, replaced, inverse), _seen(study, replaced)
    empty = (study.marked == 0) | (study.caught == 0) | (inverse & (study.recaptured == 0))
    endless = empty | (study.recaptured == 0)
    lower = first_integer(lambda size: empty | (chance(size) <= 1 - settings.tail), seen)
    lower = np.where(np.isfinite(lower), lower, seen)
    upper = first_integer(lambda size: endless | (chance(size) < settings.tail), lower) - 1
    return lower[index], np.where(endless, np.inf, np.maximum(upper, lower))[index]


def warn_of_few(rows: Rows, recaptured: Array) -> None:
    rows.warn("no_recaptures", recaptured == 0)
    rows.warn("few_recaptures", (recaptured > 0) & (recaptured < FEW_RECAPTURES), recaptured=recaptured)


def _finish(
    study: TwoSamples, settings: Settings, size: Array, variance: Array, replaced: bool = False, inverse: bool = False
) -> list[Rows]:
    rows = Rows("abundance", only((study.marked > 0) & (study.caught > 0), size), np.sqrt(variance))
    rows.extras["cv"] = rows.se / size
    warn_of_few(rows, study.recaptured)
    seen, limits = _seen(study, replaced), _mid_p_limits(study, settings, replaced, inverse)
    if settings.recommended:
        intervals.admissible(rows, "mid-p", limits, seen, np.inf)
    else:
        intervals.symmetric(rows, intervals.normal_quantile(settings))
    abundance = intervals.judge_size(rows, seen, limits)
    return [abundance] if study.area is None else [abundance, abundance.scaled("density", 1 / study.area)]


def petersen(study: TwoSamples, settings: Settings) -> list[Rows]:
    """N = n1 n2 / m, with variance n1² n2 (n2 - m) / m³."""
    n1, n2, m = study.marked, study.caught, study.recaptured
    return _finish(study, settings, n1 * n2 / m, n1**2 * n2 * (n2 - m) / m**3)


def bailey(study: TwoSamples, settings: Settings) -> list[Rows]:
    """N = n1 (n2 + 1) / (m + 1), with variance n1² (n2 + 1) (n2 - m) / ((m + 1)² (m + 2))."""
    n1, n2, m = study.marked, study.caught, study.recaptured
    variance = n1**2 * (n2 + 1) * (n2 - m) / ((m + 1) ** 2 * (m + 2))
    return _finish(study, settings, n1 * (n2 + 1) / (m + 1), variance, replaced=True)


def chapman(study: TwoSamples, settings: Settings) -> list[Rows]:
    """N = (n1 + 1) (n2 + 1) / (m + 1) - 1.

    Its variance is (n1 + 1) (n2 + 1) (n1 - m) (n2 - m) / ((m + 1)² (m + 2)).
    """
    n1, n2, m = study.marked, study.caught, study.recaptured
    variance = (n1 + 1) * (n2 + 1) * (n1 - m) * (n2 - m) / ((m + 1) ** 2 * (m + 2))
    return _finish(study, settings, (n1 + 1) * (n2 + 1) / (m + 1) - 1, variance)


def inverse_with_replacement(study: TwoSamples, settings: Settings) -> list[Rows]:
    """Sampling stops at m recaptures. N = n1 n2 / m, with variance n1² n2 (n2 - m) / (m² (m + 1))."""
    n1, n2, m = study.marked, study.caught, study.recaptured
    variance = n2 * n1**2 * (n2 - m) / (m**2 * (m + 1))
    return _finish(study, settings, n1 * n2 / m, variance, replaced=True, inverse=True)


def inverse_without_replacement(study: TwoSamples, settings: Settings) -> list[Rows]:
    """Sampling stops at m recaptures. N = n2 (n1 + 1) / m - 1, with variance N² (n1 - m + 1) / (m (n1 + 2))."""
    n1, n2, m = study.marked, study.caught, study.recaptured
    size = n2 * (n1 + 1) / m - 1
    return _finish(study, settings, size, size**2 * (n1 - m + 1) / (m * (n1 + 2)), inverse=True)
