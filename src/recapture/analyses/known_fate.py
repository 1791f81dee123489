"""The public function for animals whose fates are known."""

from typing import Any

from recapture.analyses.arguments import (
    Ages,
    Codes,
    Columns,
    DateOrder,
    DecimalMark,
    Groups,
    Interval,
    Language,
    Names,
    Numbers,
    Overdispersion,
    Period,
    Predictions,
)
from recapture.analyses.history_models import fit_histories
from recapture.analyses.public import public
from recapture.analyses.result import Result
from recapture.readers.layouts.known_fates import KNOWN_FATES


@public
def known_fate(
    data: Any = None,
    *,
    survival: Names | None = None,
    age_at_marking: Ages | None = None,
    average: bool = False,
    c_hat: Overdispersion | None = None,
    replicates: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fix: Names | None = None,
    occasions: Any = None,
    predict: Predictions | None = None,
    level: float | None = None,
    interval: Interval | None = None,
    legacy: bool = False,
    seed: int | None = None,
    by: Names | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    header: int | str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    missing: Codes | None = None,
    dates: DateOrder | None = None,
    year_starts: str | None = None,
    pool: Period | None = None,
    groups: Groups | None = None,
    covariates: Names | None = None,
    intervals: Numbers | None = None,
    insist: bool = False,
    language: Language | None = None,
) -> Result:
    """Survival of animals with collars or transmitters, with staggered entry and censoring.

    With ``survival="~time"``, `cumulative_survival` is the Kaplan-Meier curve.

    Parameters
    ----------
    data : path, file or DataFrame
        One row an animal with first, last and fate; live-dead pairs; or each period's numbers at risk and deaths.

    Returns
    -------
    Result
        Survival, and cumulative survival to the end of each period, with the `models` and the best's `coefficients`.

    References
    ----------
    Pollock et al. 1989

    Examples
    --------
    >>> import recapture as rc
    >>> collars = {"first": [1, 1, 1, 1, 2], "last": [1, 2, 2, 2, 2], "fate": ["dead", "dead"] + ["alive"] * 3}
    >>> result = rc.known_fate(collars, survival="~time")
    >>> round(result.get("cumulative_survival", occasion=2).estimate, 4)
    0.5625
    """
    return fit_histories("known-fate", data, locals(), KNOWN_FATES)
