"""Closed populations whose animals differ in catchability, from f_j: the number of animals caught j times."""

from math import comb

import numpy as np
from scipy import special

from recapture.arrays import Array, only, tally
from recapture.estimators import intervals
from recapture.estimators.two_sample import warn_of_few
from recapture.findings import Rows, Settings
from recapture.studies.histories import Histories

_HIGHEST_ORDER = 5


def _frequencies(study: Histories) -> Array:
    """f_1, f_2, ... for each study."""
    shape = (len(study.occasions), max(study.states.shape[1], _HIGHEST_ORDER))
    return tally((study.study, study.caught.sum(axis=1) - 1), shape, study.count)


def _limits(f: Array, size: Array, variance: Array, settings: Settings) -> tuple[Array, Array]:
    """Chao's (1987) interval, in which the number never caught is lognormal."""
    seen, z = f.sum(axis=1), intervals.normal_quantile(settings)
    missed = np.maximum(size - seen, 0)
    factor = intervals.lognormal_factor(variance / missed**2, settings)
    lower, upper = seen + only(missed > 0, missed / factor), seen + missed * factor
    if not settings.recommended:
        return lower, upper
    # With none thought missed the lognormal has no width, and a count of zero allows up to -log(tail).
    upper = np.where(missed > 0, upper, seen + np.fmax(z * np.sqrt(variance), -np.log(settings.tail)))
    return np.floor(np.fmax(lower, seen)), np.where(f[:, 1:].any(axis=1), np.ceil(upper), np.inf)


def _finish(study: Histories, f: Array, size: Array, variance: Array, limits: tuple[Array, Array]) -> list[Rows]:
    rows = Rows("abundance", size, np.sqrt(variance)).bound("lognormal", *limits)
    warn_of_few(rows, f @ np.arange(f.shape[1]))
    rows.warn("losses_ignored", np.bincount(study.study, study.lost, len(f)) > 0)
    return [intervals.judge_size(rows, f.sum(axis=1), limits)]


def _chao(f: Array) -> tuple[Array, Array]:
    """The estimate and its variance. With S animals seen and r = f1 / f2:

    f2 > 0:  N = S + f1² / (2 f2)        var N = f2 (r⁴/4 + r³ + r²/2)
    f2 = 0:  N = S + f1 (f1 - 1) / 2     var N = f1 (f1 - 1) / 2 + f1 (2 f1 - 1)² / 4 - f1⁴ / (4N)
    """
    once, twice = f[:, 0], f[:, 1]
    ratio = once / twice
    size = f.sum(axis=1) + np.where(twice > 0, once * ratio / 2, once * (once - 1) / 2)
    variance = twice * (ratio**4 / 4 + ratio**3 + ratio**2 / 2)
    corrected_variance = once * (once - 1) / 2 + once * (2 * once - 1) ** 2 / 4 - once**4 / (4 * size)
    return size, np.where(twice > 0, variance, corrected_variance)


def chao(study: Histories, settings: Settings) -> list[Rows]:
    """Chao's (1987) lower bound; with no animal caught twice, its bias-corrected form."""
    f = _frequencies(study)
    size, variance = _chao(f)
    return _finish(study, f, size, variance, _limits(f, size, variance, settings))


def _jackknife_weights(occasions: int, width: int) -> Array:
    """The weight of each f_j in the jackknives of order 0, 1, ..., each cancelling one more power of 1/k of bias."""
    k, weights = occasions, np.ones((min(occasions - 1, _HIGHEST_ORDER) + 1, width))
    for order, row in enumerate(weights):
        for j in range(1, order + 1):
            terms = ((-1) ** i * comb(order, i) * (k - i) ** order * comb(i, j) for i in range(j, order + 1))
            row[j - 1] -= sum(terms) / (comb(k, j) * special.factorial(order))
    return weights


def _jackknife(f: Array, occasions: int) -> Array:
    """The weights between the first order that the next does not improve on, and the one before.

    They are interpolated on the test's chi-square, which matches secr. Burnham and Overton used its p-value.
    """
    weights, seen = _jackknife_weights(occasions, len(f))[1:], f.sum()
    steps = np.diff(weights, axis=0)
    variances = seen / (seen - 1) * (steps**2 @ f - (steps @ f) ** 2 / seen)
    statistics = np.nan_to_num((steps @ f) ** 2 / variances, posinf=1e12)
    critical = special.chdtri(1, 0.05)
    settled = np.flatnonzero(statistics < critical)
    if not len(settled):
        return np.asarray(weights[-1])
    order = settled[0]
    if order == 0:
        return np.asarray(weights[0])
    share = (statistics[order - 1] - critical) / (statistics[order - 1] - statistics[order])
    return np.asarray(share * weights[order] + (1 - share) * weights[order - 1])


def jackknife(study: Histories, settings: Settings) -> list[Rows]:
    """The interpolated jackknife of Burnham and Overton (1978, 1979).

    With weights a_j, N = sum(a_j f_j) and var N = sum(a_j² f_j) - N.
    """
    f = _frequencies(study)
    weights = np.array([_jackknife(own, int(k)) for own, k in zip(f, study.occasions)])
    size = (weights * f).sum(axis=1)
    variance = np.maximum((weights**2 * f).sum(axis=1) - size, 0)
    lower, upper = _limits(f, size, variance, settings)
    if settings.recommended:
        # The jackknife's bias often exceeds its standard error, in either direction, so Chao's interval is taken in.
        other = _limits(f, *_chao(f), settings)
        lower, upper = np.minimum(lower, other[0]), np.maximum(upper, other[1])
    return _finish(study, f, size, variance, (lower, upper))
