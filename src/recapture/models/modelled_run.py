"""The unmarked run, Σ u / p, with efficiencies p from a model and the gaps in the season filled in."""

import numpy as np
import scipy

from recapture import progress
from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.estimators.stratified import common
from recapture.estimators.stratified.common import Estimates, warn_naming
from recapture.estimators.two_sample import warn_of_few
from recapture.findings import Rows, Settings
from recapture.messages import _
from recapture.models.efficiency import Efficiency
from recapture.models.run_gaps import Gaps
from recapture.studies.strata import Strata

# With more than this share filled in, or resting on borrowed efficiency, the total is weak.
_MUCH_FILLED, _MUCH_BORROWED = 0.25, 0.5
# With a larger standard error of its log-odds, nothing is known of a stratum's efficiency.
_UNKNOWN = 3.0
# The spread between strata is mostly the prior's until this many have marks.
_LEAST_TRIALS = 3


def _deviates(settings: Settings, stream: int, columns: int) -> Array:
    """As (draw, column). Every study has the same, so that its result does not depend on the others."""
    return np.random.default_rng([settings.seed, stream]).standard_normal((columns, intervals.DRAWS)).T.copy()


def _limits_of_total(
    study: Strata, model: Efficiency, p: Array, gaps: Gaps, settings: Settings
) -> tuple[Array, Array, Array]:
    """The total's standard error and limits.

    A stratum's estimate u / p̂ is its true run times p / p̂. So the total is out by the mean of p / p̂, weighted by the
    run, and that ratio is drawn. Adding up draws of u / p would be too high: a large catch tends to have a large p.
    """
    strata = p.shape[1]
    shared, own = _deviates(settings, 0, model.shared.shape[-1]), _deviates(settings, 1, strata)
    of_catch, of_gaps = _deviates(settings, 2, 1)[:, 0], _deviates(settings, 3, strata)
    size = study.unmarked / p
    counted = size.sum(axis=1)
    catch_variance = (size * (1 - p) / p).sum(axis=1) / counted**2
    found = np.full((len(p), 3), np.nan)
    for index in np.flatnonzero(counted > 0).tolist():
        ratio = model.drawn(index, shared, own) @ (size[index] / p[index]) / counted[index]
        totals = counted[index] * np.exp(np.sqrt(np.log1p(catch_variance[index])) * of_catch)
        if len(filled := np.flatnonzero(gaps.missed[index])):
            deviates = of_gaps[:, gaps.gap[index, filled]] * _widening(gaps.freedom[index], settings)
            totals = totals + np.exp(deviates * gaps.error[index, filled]) @ gaps.missed[index, filled]
        totals = totals / ratio
        found[index] = np.log(totals).std(), *intervals.central(totals, settings)
        progress.report(_("Simulating"), index + 1, len(p))
    return found[:, 0] * (counted + gaps.missed.sum(axis=1)), found[:, 1], found[:, 2]


def _widening(freedom: Array, settings: Settings) -> Array:
    """Student's quantile over the normal one."""
    return np.asarray(scipy.special.stdtrit(freedom, 1 - settings.tail) / intervals.normal_quantile(settings))


def _abundance(study: Strata, p: Array, odds_variance: Array, gaps: Gaps, known: Array, settings: Settings) -> Rows:
    """A stratum's limits are those of a trial of marks that would tell as much as the model does."""
    u, counted = study.unmarked, study.unmarked / p
    recaptured = 1 / (odds_variance * (1 - p))
    fewest, most = common.missed_limits(u, recaptured, np.maximum((recaptured + 0.5) * (1 - p) / p - 0.5, 0), settings)
    fished, size = study.fished > 0, counted + gaps.missed

    of_efficiency = odds_variance * (1 - p) ** 2
    # What is filled in shares the error of the efficiency on which it rests.
    of_source = np.where(fished, of_efficiency, np.take_along_axis(of_efficiency, np.maximum(gaps.before, 0), axis=1))
    gap_error = gaps.error * _widening(gaps.freedom, settings)[:, None]
    variance = size**2 * of_source + counted * (1 - p) / p + (gaps.missed * gaps.error) ** 2
    factor = np.exp(
        intervals.normal_quantile(settings) * np.where(fished, gap_error, np.sqrt(gap_error**2 + of_source))
    )
    expansion = np.where(fished, 1 / study.fished, 0)
    below = np.hypot(np.maximum(counted - u - fewest, 0) * expansion, gaps.missed * (1 - 1 / factor))
    above = np.hypot(np.maximum(u + most - counted, 0) * expansion, gaps.missed * (factor - 1))
    rows = common.by_stratum("abundance", study, only(known & ~gaps.beyond, size), np.sqrt(variance))
    return common.bound(rows, "gamma-ratio", (size - below, size + above), u, settings)


def _warn(found: Estimates, gaps: Gaps, unknown: Array, converged: Array) -> None:
    study, total, abundance = found.strata, found.total, found.abundance
    (marked, recaptured), fished = study.trials, study.fished > 0
    in_all, estimated = recaptured.sum(axis=1), np.isfinite(total.estimate)
    for rows in (total, abundance, found.capture):
        shape = (-1, *[1] * (rows.estimate.ndim - 1))
        warn_of_few(rows, in_all.reshape(shape))
        rows.warn("not_converged-efficiency", (~converged & (in_all > 0)).reshape(shape))
        warn_naming(rows, "capture_unknown", study, unknown, in_all > 0)
        warn_naming(rows, "efficiency_borrowed-no_marks", study, fished & (marked == 0) & ~unknown, in_all > 0)
        warn_naming(rows, "efficiency_borrowed-no_recaptures", study, (marked > 0) & (recaptured == 0), in_all > 0)
    borrowed = np.nansum(abundance.estimate * (fished & (marked == 0)), axis=1) / total.estimate
    few_trials = ((marked > 0).sum(axis=1) < _LEAST_TRIALS) & (borrowed > 0)
    total.warn("few_trials", few_trials | (borrowed > _MUCH_BORROWED), share=borrowed)
    total.warn("none_caught-run", study.unmarked.sum(axis=1) == 0)

    share = gaps.missed.sum(axis=1) / total.estimate
    warn_naming(abundance, "not_fished-interpolated", study, study.unfished & ~gaps.beyond, estimated)
    warn_naming(abundance, "part_fished", study, study.part_fished, estimated)
    total.warn("run_interpolated", (share > 0) & (share <= _MUCH_FILLED), share=share)
    total.warn("run_interpolated-much", share > _MUCH_FILLED, share=share)
    warn_naming(total, "run_incomplete-ends", study, gaps.beyond)
    warn_naming(abundance, "not_fished-stratum", study, gaps.beyond)
    common.warn_of_outliers(found)
    common.warn_if_cut_short(found)
    common.warn_of_delays(total, study)


def modelled(study: Strata, model: Efficiency, settings: Settings) -> Estimates:
    """`study` is already merged. Each efficiency is its mean under the model, which makes u / p̂ unbiased."""
    (p, variance), (odds, odds_variance) = model.chances(), model.odds()
    fished, recaptures = study.fished > 0, study.trials[1].sum(axis=1) > 0
    unknown = fished & (odds_variance > _UNKNOWN**2)
    gaps = Gaps.filled(study, p)
    estimable = recaptures & ~(unknown & (study.unmarked > 0)).any(axis=1) & (study.unmarked.sum(axis=1) > 0)
    known = np.where(fished, recaptures[:, None] & ~unknown, estimable[:, None])

    capture = common.by_stratum("capture", study, only(known, p), np.sqrt(variance))
    capture.present = fished
    if settings.recommended:
        half = only(known, intervals.normal_quantile(settings) * np.sqrt(odds_variance))
        limits = scipy.special.expit(odds - half), scipy.special.expit(odds + half)
        intervals.admissible(capture, "logit-wald", limits, 0, 1)
    else:
        intervals.symmetric(capture, intervals.normal_quantile(settings))

    se, lower, upper = _limits_of_total(study, model, p, gaps, settings)
    total = common.total_of(only(estimable, (study.unmarked / p + gaps.missed).sum(axis=1)), se)
    common.bound(total, "modelled-draws", (lower, upper), study.unmarked.sum(axis=1), settings)
    found = Estimates(total, _abundance(study, p, odds_variance, gaps, known, settings), capture, study)
    _warn(found, gaps, unknown, model.converged)
    common.warn_if_vague(total, upper)
    return found
