"""An estimate for each stratum from its own counts, and their sum (Seber 1982; Carlson et al. 1998)."""

import numpy as np

from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.estimators.stratified import common, merging
from recapture.estimators.stratified.common import Estimates, warn_naming
from recapture.estimators.two_sample import FEW_RECAPTURES, warn_of_few
from recapture.findings import Settings
from recapture.messages import setting
from recapture.studies.strata import Strata

# Thin strata that hold less than this share of the total leave it sound.
_MINOR = 0.1


def _limits_of_sum(
    size: Array, variance: Array, limits: tuple[Array, Array], settings: Settings
) -> tuple[Array, Array]:
    """Each side's distances add in squares, which keeps the skew of the parts (Zou and Donner 2008).

    A sum of many parts is less skewed than each, which would leave its lower limit too high. So a stratum's distance
    below moves half way to the symmetric one, as its share of the variance falls.
    """
    below, above = np.maximum(size - limits[0], 0), np.maximum(limits[1] - size, 0)
    others = 1 - np.nan_to_num(variance / variance.sum(axis=1, keepdims=True))
    below += others / 2 * np.maximum(intervals.normal_quantile(settings) * np.sqrt(variance) - below, 0)
    total = size.sum(axis=1)
    return total - np.sqrt((below**2).sum(axis=1)), total + np.sqrt((above**2).sum(axis=1))


def _warn_of_thin(found: Estimates, given: Strata, size: Array) -> None:
    study = found.strata
    marked, recaptured = study.trials
    used, enough_in_all = merging.in_use(study), recaptured.sum(axis=1) >= FEW_RECAPTURES
    thin = used & (recaptured < FEW_RECAPTURES)
    empty = thin & (recaptured == 0)
    advice = np.full(len(size), "", object)
    suggested = merging.suggested(given)
    for own in np.flatnonzero(thin.any(axis=1) & enough_in_all).tolist():
        advice[own] = setting("merge_marking", merging.written(given, own, suggested[own]))
    matters = empty.any(axis=1) | ((size * thin).sum(axis=1) > _MINOR * size.sum(axis=1))
    warn_naming(found.total, "thin_strata", study, thin, enough_in_all & matters, merge=advice)
    warn_naming(found.abundance, "thin_strata", study, thin, enough_in_all, merge=advice)
    for rows in (found.total, found.abundance):
        warn_naming(rows, "no_recaptures-strata", study, empty & (marked > 0))
    for rows in (found.total, found.abundance, found.capture):
        warn_naming(rows, "no_marks", study, used & (marked == 0))
    for rows in (found.abundance, found.capture):
        warn_naming(rows, "none_caught-strata", study, ~used & ~study.unfished)
    warn_of_few(found.total, recaptured.sum(axis=1))
    warn_of_few(found.abundance, recaptured.sum(axis=1, keepdims=True))


def _summed(given: Strata, settings: Settings, with_marked: bool) -> Estimates:
    """The unmarked are u (M + 1) / (m + 1), with variance (M + 1) (u + m + 1) (M - m) u / ((m + 1)² (m + 2))."""
    study = given.merged(given.paired)
    (marked, m), u, used = study.trials, study.unmarked, merging.in_use(study)
    known = marked if with_marked else np.zeros_like(marked)
    size = known + u * (marked + 1) / (m + 1)
    variance = (marked + 1) * (u + m + 1) * (marked - m) * u / ((m + 1) ** 2 * (m + 2))
    seen = known + u
    fewest, most = common.missed_limits(u, m, marked - m, settings)
    lower = np.where(marked > 0, seen + fewest, seen)
    upper = np.where(used, np.where(m > 0, seen + most, np.inf), 0)

    abundance = common.by_stratum("abundance", study, only(marked > 0, size), np.sqrt(variance))
    common.bound(abundance, "gamma-ratio", (lower, upper), seen, settings)
    capture = common.by_stratum("capture", study, m / marked, np.zeros_like(m))
    common.share_recaptured(capture, marked, m, settings)
    total = common.total_of(only(marked.sum(axis=1) > 0, size.sum(axis=1)), np.sqrt(variance.sum(axis=1)))
    limits = _limits_of_sum(size, variance, (lower, upper), settings)
    common.bound(total, "summed-limits", limits, seen.sum(axis=1), settings)

    found = Estimates(total, abundance, capture, study)
    _warn_of_thin(found, given, size)
    common.warn_of_outliers(found)
    common.warn_if_cut_short(found)
    common.leave_out_gaps(found, study)
    common.warn_of_delays(total, study)
    common.warn_if_vague(total, limits[1])
    return found


def chapman(study: Strata, settings: Settings) -> Estimates:
    """N = (M + 1) (u + m + 1) / (m + 1) - 1, which is M more than the estimate of the unmarked."""
    return _summed(study, settings, with_marked=True)


def one_trap(study: Strata, settings: Settings) -> Estimates:
    """The marked animals came from the trap's own catch, so they are among the unmarked already."""
    return _summed(study, settings, with_marked=False)
