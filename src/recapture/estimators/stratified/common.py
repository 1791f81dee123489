"""What the methods share: the limits of one stratum, the names in notes, and the cautions on gaps in the season."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from recapture.arrays import Array, distinct
from recapture.errors import listed
from recapture.estimators import intervals
from recapture.estimators.two_sample import FEW_RECAPTURES
from recapture.findings import Check, Rows, Settings
from recapture.studies.strata import Strata

_MOST_NAMED = 12
# A stratum stands out if its marks came back so many times less often than the others', and it holds this share.
_TIMES_LOWER, _MUCH = 5, 1 / 3
# A season of so many strata shows the shape of the run. It was cut short if an end has this share of the peak's rate.
_SHAPED, _NEAR_PEAK = 5, 0.5


@dataclass(frozen=True)
class Estimates:
    """One method's rows. `abundance` is by the `strata`, which are as the method merged them."""

    total: Rows
    abundance: Rows
    capture: Rows
    strata: Strata
    checks: list[Check] = field(default_factory=list)


def by_stratum(parameter: str, study: Strata, estimate: Array, se: Array) -> Rows:
    occasion = np.arange(1, estimate.shape[1] + 1)
    return Rows(parameter, estimate, se, occasion=occasion, covariates={"stratum": study.names}, present=study.present)


def total_of(estimate: Array, se: Array) -> Rows:
    return Rows("total_abundance", estimate, se, extras={"cv": se / estimate})


def warn_naming(rows: Rows, key: str, study: Strata, chosen: Array, where: Array | bool = True, **facts: Array) -> None:
    """A caution whose note names the `chosen` strata. It is on their own rows, or on their study's one row.

    `where` picks studies, and each of the `facts` has a value for every study.
    """
    chosen = chosen & study.present & np.reshape(where, (-1, 1))
    flagged, names = chosen.any(axis=1), np.full(len(chosen), "", object)
    for own in np.flatnonzero(flagged).tolist():
        names[own] = listed(study.names[own, chosen[own]], most=_MOST_NAMED)
    facts |= {"names": names, "strata": chosen.sum(axis=1)}
    if rows.estimate.ndim == 1:
        rows.warn(key, flagged, **facts)
    else:
        rows.warn(key, chosen, **{name: values[:, None] for name, values in facts.items()})


def missed_limits(unmarked: Array, recaptured: Array, others: Array, settings: Settings) -> tuple[Array, Array]:
    """Limits of the animals missed, where `others` are the marked ones that were not recaptured.

    Under Jeffreys's prior that number is Poisson with mean G(u) G(others) / G(m), each G(x) being gamma with shape
    x + 1/2. One gamma with the same mean and variance stands for all but G(m), which leaves a ratio of two gammas.
    """
    a, b, c = (np.ravel(part) + 0.5 for part in np.broadcast_arrays(unmarked, others, recaptured))
    index, first = distinct(a, b, c)
    a, b, c = a[first], b[first], c[first]
    shape = 1 / (1 / a + 1 / b + (1 + c) / (a * b))
    limits = []
    for chance in (settings.tail, 1 - settings.tail):
        share = scipy.special.betaincinv(c, shape, 1 - chance)
        limits.append((a * b / shape * (1 - share) / share)[index].reshape(np.shape(unmarked)))
    return limits[0], limits[1]


def bound(rows: Rows, name: str, limits: tuple[Array, Array], least: Array | float, settings: Settings) -> Rows:
    """Set the recommended `limits` of a number of animals, or else the classic ones."""
    if settings.recommended:
        known = np.isfinite(rows.estimate)
        lower, upper = (np.where(known, limit, np.nan) for limit in limits)
        return intervals.admissible(rows, name, (lower, upper), least, np.inf)
    return intervals.symmetric(rows, intervals.normal_quantile(settings))


def share_recaptured(rows: Rows, marked: Array, recaptured: Array, settings: Settings) -> Rows:
    """Give the rows of m / M their error and limits."""
    rows.se = np.sqrt(rows.estimate * (1 - rows.estimate) / marked)
    if settings.recommended:
        return intervals.admissible(rows, "wilson", intervals.proportion_limits(recaptured, marked, settings), 0, 1)
    return intervals.symmetric(rows, intervals.normal_quantile(settings))


def warn_if_vague(total: Rows, upper: Array) -> None:
    total.warn("imprecise", np.isfinite(upper) & (upper > 3 * total.estimate))


def warn_of_outliers(found: Estimates) -> None:
    """One zero too many in the marked looks like this, and its interval is no wider for it."""
    marked, recaptured = found.strata.trials
    of_others = (recaptured.sum(axis=1, keepdims=True) - recaptured) / (marked.sum(axis=1, keepdims=True) - marked)
    low = (recaptured >= FEW_RECAPTURES) & (_TIMES_LOWER * recaptured / marked < of_others)
    large = found.abundance.estimate > _MUCH * found.total.estimate[:, None]
    warn_naming(found.total, "low_capture-strata", found.strata, low & large)


def warn_if_cut_short(found: Estimates) -> None:
    """A run that was in full flow when trapping began or ended."""
    study = found.strata
    if study.order == "time":
        rate = np.nan_to_num(found.abundance.estimate / study.span, posinf=0) * study.present
        place = np.arange(rate.shape[1])
        at_an_end = (place == 0) | (place == study.count[:, None] - 1)
        high = rate > _NEAR_PEAK * rate.max(axis=1, keepdims=True)
        warn_naming(found.total, "run_cut_short", study, at_an_end & high, study.count >= _SHAPED)


def leave_out_gaps(found: Estimates, study: Strata) -> None:
    """For the methods that estimate only what passed while the trap was fishing."""
    warn_naming(found.total, "run_incomplete", study, study.unfished)
    warn_naming(found.total, "run_incomplete-part", study, study.part_fished)
    for rows in (found.abundance, found.capture):
        if rows.occasion is not None:
            warn_naming(rows, "not_fished-stratum", found.strata, found.strata.unfished)
    warn_naming(found.abundance, "run_incomplete-part", found.strata, found.strata.part_fished)


def warn_of_delays(total: Rows, study: Strata) -> None:
    """For the methods that take each stratum's marks to be recaptured within it. A few strays do no harm."""
    if study.matrix is not None:
        elsewhere = 1 - np.trace(study.matrix, axis1=1, axis2=2) / study.matrix.sum(axis=(1, 2))
        total.warn("recaptured_elsewhere", elsewhere > 0.1, share=elsewhere)
