"""Repeated samples of a closed population: Schnabel (1938), and Schumacher and Eschmeyer (1943).

C animals are caught in a sample, R of them marked, when M marked animals are at large. Each estimator may be
given the study's `proportionality_check`, where that has been made already.
"""

import numpy as np
import scipy

from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.estimators.solving import first_integer
from recapture.estimators.two_sample import warn_of_few
from recapture.findings import Check, Rows, Settings
from recapture.studies.samples import Samples


def _log_falling(size: Array, count: Array) -> Array:
    """log(size! / (size - count)!), through the beta function, which keeps its digits at large sizes."""
    some = np.maximum(count, 1)
    return np.where(count > 0, scipy.special.gammaln(some) - scipy.special.betaln(some, size - some + 1), 0)


def hypergeometric_support(size: Array, study: Samples) -> Array:
    """The log-likelihood of each size N, less a constant, when each sample's recaptures are hypergeometric.

    L(N) = product over samples of [(N - M)! / (N - M - C + R)!] / [N! / (N - C)!]
    """
    n, unmarked = size[:, None], study.caught - study.recaptured
    return np.asarray((_log_falling(n - study.marked, unmarked) - _log_falling(n, study.caught)).sum(axis=1))


def _likelihood_limits(study: Samples, settings: Settings) -> tuple[Array, Array]:
    c, r, m = study.caught, study.recaptured, study.marked

    def past_peak(size: Array) -> Array:
        n = size[:, None] + 1
        return np.asarray((np.log1p(-c / n) - np.log1p((r - c) / (n - m))).sum(axis=1) < 0)

    none = r.sum(axis=1) == 0
    best = np.where(none, np.inf, first_integer(lambda size: none | past_peak(size), study.seen))
    return intervals.size_limits(
        lambda size: hypergeometric_support(size, study),
        study.seen,
        best,
        np.where(none, 0, -np.inf),
        intervals.likelihood_drop(settings),
    )


def proportionality_check(study: Samples) -> Check:
    """Pearson's test that the marked share is M/N, with neighbouring samples pooled until each expects two."""
    rate = study.recaptured.sum(axis=1) / (study.caught * study.marked).sum(axis=1)
    share = np.minimum(study.marked * rate[:, None], 1)
    expected = study.caught * share
    variance = expected * (1 - share) * np.maximum(1 - study.caught * rate[:, None], 0)
    statistic, cells = np.zeros((2, len(rate)))
    pooled = np.zeros((3, len(rate)))
    remaining = expected.sum(axis=1)
    for sample in range(expected.shape[1]):
        pooled += study.recaptured[:, sample], expected[:, sample], variance[:, sample]
        pooled_observed, pooled_expected, pooled_variance = pooled
        remaining = remaining - expected[:, sample]
        rest_can_stand_alone = (remaining >= 2) | (remaining < 1e-6)
        full = (pooled_expected >= 2) & (pooled_variance > 0) & rest_can_stand_alone
        statistic += np.where(full, (pooled_observed - pooled_expected) ** 2 / pooled_variance, 0)
        cells += full
        pooled[:, full] = 0
    return intervals.chi_square("proportional_recaptures", statistic, cells - 1)


def _finish(
    study: Samples,
    settings: Settings,
    check: Check | None,
    inverse: Array,
    standard_error: Array,
    quantile: Array | float,
) -> list[Rows]:
    """`inverse` and `standard_error` are the estimate of 1/N and its standard error."""
    size = only(np.isfinite(inverse), 1 / inverse)
    rows = Rows("abundance", size, only(standard_error > 0, standard_error / inverse**2))
    warn_of_few(rows, study.recaptured.sum(axis=1))
    check = check or proportionality_check(study)
    rows.warn("not_proportional", check.failed, p=intervals.p_phrases(check.p_value))
    limits = _likelihood_limits(study, settings)
    if settings.recommended:
        intervals.admissible(rows, "profile-likelihood", limits, study.seen, np.inf)
    else:
        least = inverse - quantile * standard_error
        lower = only(np.isfinite(rows.se), 1 / (inverse + quantile * standard_error))
        rows.bound("inverse-wald", lower, np.where(least > 0, 1 / least, np.inf))
        rows.warn("no_interval", np.isfinite(rows.estimate) & np.isnan(lower))
    return [intervals.judge_size(rows, study.seen, limits)]


def _schnabel(study: Samples, settings: Settings, check: Check | None, correction: int) -> list[Rows]:
    exposure, recaptured = (study.caught * study.marked).sum(axis=1), study.recaptured.sum(axis=1)
    inverse = (recaptured + correction) / exposure
    standard_error = np.sqrt(recaptured) / exposure
    return _finish(study, settings, check, inverse, standard_error, intervals.normal_quantile(settings))


def schnabel(study: Samples, settings: Settings, check: Check | None = None) -> list[Rows]:
    """N = sum(CM) / sum(R). The variance of 1/N is sum(R) / sum(CM)²."""
    return _schnabel(study, settings, check, 0)


def schnabel_chapman(study: Samples, settings: Settings, check: Check | None = None) -> list[Rows]:
    """N = sum(CM) / (sum(R) + 1). The variance of 1/N is Schnabel's."""
    return _schnabel(study, settings, check, 1)


def schumacher_eschmeyer(study: Samples, settings: Settings, check: Check | None = None) -> list[Rows]:
    """1/N is the slope of R/C on M, through the origin and weighted by C. With k samples:

    N = sum(CM²) / sum(RM)
    var(1/N) = (sum(R²/C) - sum(RM)² / sum(CM²)) / ((k - 2) sum(CM²))
    """
    c, r, m = study.caught, study.recaptured, study.marked
    weight, cross = (c * m**2).sum(axis=1), (r * m).sum(axis=1)
    df = (c > 0).sum(axis=1) - 2
    residual = np.maximum((r**2 / np.maximum(c, 1)).sum(axis=1) - cross**2 / weight, 0)
    standard_error = only(df > 0, np.sqrt(residual / df / weight))
    return _finish(study, settings, check, cross / weight, standard_error, intervals.student_quantile(df, settings))
