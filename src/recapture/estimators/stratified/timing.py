"""When a run passed: the moments by which a tenth, a half and nine tenths of it had gone by."""

import numpy as np

from recapture.arrays import Array, only
from recapture.estimators.stratified.common import Estimates
from recapture.findings import Rows
from recapture.notes import wordings
from recapture.studies.strata import Strata, day_name

SHARES = (0.1, 0.5, 0.9)


def _day_within(study: Strata, own: int, stratum: int, part: float) -> float:
    """The day by whose end this part of a stratum's run had passed: by its daily catches if known, or else evenly."""
    assert study.start is not None
    first, days = study.start[own, stratum], int(study.span[own, stratum])
    catches = np.ones(days)
    if study.daily is not None:
        offset = int(first - study.start[own, 0])
        if np.nansum(known := study.daily[own, offset : offset + days]) > 0:
            catches = np.where(np.isnan(known), np.nanmean(known), known)
    passed = catches.cumsum() / catches.sum()
    return float(first + min(np.searchsorted(passed, part - 1e-9), days - 1))


def _dates(study: Strata, stratum: Array, part: Array) -> Array:
    dates = np.full(stratum.shape, None, object)
    for own, share in np.argwhere(np.isfinite(part)).tolist():
        dates[own, share] = day_name(_day_within(study, own, stratum[own, share], part[own, share]), study.has_years)
    return dates


def passage(found: Estimates) -> Rows:
    """Each estimate counts the strata gone by: 2.4 is four tenths of the way through the run of the third."""
    study, rows = found.strata, found.abundance
    size = np.where(rows.present, np.nan_to_num(rows.estimate), 0)
    passed = size.cumsum(axis=1)
    known = np.isfinite(found.total.estimate) & (passed[:, -1] > 0)
    aims = passed[:, -1:] * SHARES
    stratum = (passed[:, None, :] >= aims[:, :, None] * (1 - 1e-12)).argmax(axis=2)

    def there(values: Array) -> Array:
        return np.take_along_axis(values, stratum, axis=1)

    part = only(known[:, None], 1 - (there(passed) - aims) / there(size))
    covariates = {"stratum": there(study.names), "passed": np.array(SHARES, object)}
    if study.start is not None:
        covariates["date"] = _dates(study, stratum, part)
    timing = Rows("passage", stratum + part, occasion=stratum + 1, covariates=covariates, present=known[:, None])
    for caution in found.total.cautions:
        # An error that all strata share, as one of few recaptures is, leaves their shares as they are.
        if wordings()[caution.key].weakens and caution.key not in ("imprecise", "few_recaptures"):
            timing.warn(caution.key, caution.where[:, None], **{k: v[:, None] for k, v in caution.facts.items()})
    return timing
