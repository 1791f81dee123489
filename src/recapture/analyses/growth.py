"""The public function of the population's rate of change."""

from typing import Any

from recapture.analyses.arguments import (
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


@public
def pradel(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
    recruitment: Names | None = None,
    growth: Names | None = None,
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
    """Whether an open population is declining or growing, and how fast (Pradel's model).

    Parameters
    ----------
    data : path, file or DataFrame
        Capture histories, a log with one row a capture, or a MARK file.
    recruitment : str or list of str, default "~1"
        What the number of new animals for each one present depends on. Give several formulas to compare them.
    growth : str or list of str, optional
        What the rate of change depends on. It is modelled in place of recruitment; given both, the two forms are
        compared.

    Returns
    -------
    Result
        The `change` (the last size over the first), growth, survival, recruitment, seniority, capture and each
        occasion's `relative_size`, with the `models`.

    References
    ----------
    Burnham and Anderson 2002
    Pradel 1996

    Examples
    --------
    >>> import recapture as rc
    >>> change = rc.pradel(rc.example("newts")).get("change")
    >>> change.upper < 1
    True
    """
    return fit_histories("pradel", data, locals())
