"""The public functions of the likelihood models of capture histories."""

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
    names,
    was_given,
)
from recapture.analyses.history_models import fit_histories
from recapture.analyses.public import public
from recapture.analyses.result import Result
from recapture.readers.layouts import state_codes


@public
def cjs(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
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
    """Survival and capture in an open population (Cormack-Jolly-Seber).

    Every combination of the formulas is fitted, and the models are ranked by AICc.

    Parameters
    ----------
    data : path, file or DataFrame
        Capture histories, a log with one row a capture, or a MARK file.

    Returns
    -------
    Result
        Survival and capture, with the `models` and the `coefficients` of the best.

    References
    ----------
    Burnham and Anderson 2002
    Lebreton et al. 1992

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.cjs(rc.example("birds"), survival=["~1", "~mass"])
    >>> result.models["survival"].tolist()
    ['~mass', '~1']
    >>> round(result.get("capture").estimate, 2)
    0.61
    """
    return fit_histories("cjs", data, locals())


@public
def popan(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
    entry: Names | None = None,
    superpopulation: Names | None = None,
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
    """Abundance, recruits and the superpopulation of an open population (Schwarz and Arnason's POPAN).

    Parameters
    ----------
    data : path, file or DataFrame
        Capture histories, a log with one row a capture, or a MARK file.
    entry : str or list of str, default "~time"
        What the share that enters in each interval depends on. Give several formulas to compare them.
    superpopulation : str or list of str, optional
        The factors whose levels have superpopulations of their own, such as "~sex"; with "~1" all levels are the same
        size. By default, every factor in any formula. Give several formulas to compare them.

    Returns
    -------
    Result
        Abundance on each occasion, the superpopulation, survival, recruits, capture and entry, with the `models`.

    References
    ----------
    Burnham and Anderson 2002
    Schwarz and Arnason 1996

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.popan(rc.example("birds"))
    >>> round(result.get("superpopulation").estimate)
    405
    """
    return fit_histories("popan", data, locals())


@public
def multistate(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
    transition: Names | None = None,
    uncertain: str | None = None,
    ascertainment: Names | None = None,
    initial: Names | None = None,
    unobservable: Names | None = None,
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
    """Survival, capture and movement among any number of zones or states (Arnason-Schwarz).

    Parameters
    ----------
    data : path, file or DataFrame
        Capture histories with a letter for each state, a log with a column of states, or a MARK file.
    transition : str or list of str, optional
        What movement depends on. By default, a constant for each pair of states. Give several formulas to compare them.
    uncertain : str, optional
        The code, such as "U", of an animal that was seen in a state that is not known.
    ascertainment : str or list of str, default "~state"
        With `uncertain`: what the chance of knowing a seen animal's state depends on.
    initial : str or list of str, default "~1"
        With `uncertain`: what the states of animals at first capture depend on. Each state has its own coefficients.
    unobservable : str or list of str, optional
        The names of further states, in which no animal can be caught.

    Returns
    -------
    Result
        Survival, capture and the transition from each `state` to each `to_state`, with the `models`. With `uncertain`,
        also ascertainment and the initial states.

    References
    ----------
    Burnham and Anderson 2002
    Kendall and Nichols 2002
    Pradel 2005
    Schwarz et al. 1993

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.multistate(rc.example("three-ponds"))
    >>> round(result.get("transition", state="A", to_state="B").estimate, 2)
    0.1
    """
    given = dict(locals())
    code = str(uncertain).strip() if was_given(uncertain) else None
    unseen = names(unobservable) if was_given(unobservable) else []
    return fit_histories("multistate", data, given, state_codes.histories(code, unseen))


@public
def closed(
    data: Any = None,
    *,
    method: Names | None = None,
    capture: Names | None = None,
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
    """Abundance of a closed population, where capture may vary by occasion, by response or by animal.

    Parameters
    ----------
    data : path, file or DataFrame
        Capture histories, a log with one row a capture, or a MARK file.
    method : str or list of str, default "full"
        One or more of "full", "huggins", "mixture", "jackknife" and "chao"; or "all". The jackknife and Chao's method
        take no formula.

    Returns
    -------
    Result
        Abundance and, for the likelihood methods, capture and the `models`.

    References
    ----------
    Burnham and Overton 1979
    Chao 1987
    Huggins 1989
    Otis et al. 1978
    Pledger 2000

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.closed(rc.example("mice"), method="huggins", capture="~mass")
    >>> round(result.get("abundance").estimate)
    160
    """
    return fit_histories("closed", data, locals())
