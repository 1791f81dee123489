"""The public function of the robust design."""

from typing import Any

from recapture.analyses import arguments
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
from recapture.catalogue.entries.robust import EMIGRATION
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.layouts import kinds
from recapture.readers.layouts.sessions import LAYOUTS


def _kinds_of_emigration(given: dict[str, Any]) -> list[str]:
    named = [name.lower() for text in arguments.repeated(given["emigration"]) for name in arguments.names(text)]
    chosen = [arguments.choice(name, "emigration", list(EMIGRATION)) for name in dict.fromkeys(named)]
    if given["stay_away"] is not None and "markov" not in chosen:
        raise InputError(_("{setting:stay_away} is for Markov emigration. Give {setting:emigration=markov}."))
    return chosen


@public
def robust(
    data: Any = None,
    *,
    sessions: Numbers | None = None,
    emigration: Names | None = None,
    method: Names | None = None,
    survival: Names | None = None,
    capture: Names | None = None,
    leave: Names | None = None,
    stay_away: Names | None = None,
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
    """Abundance in each session, survival and temporary emigration (Pollock's robust design).

    Parameters
    ----------
    data : path, file or DataFrame
        A log with one row a capture, with dates or with a session and an occasion; capture histories; or a MARK file.
    sessions : list of int, optional
        The number of samples in each session, where the data do not show it.
    emigration : str or list of str, default "random"
        "random", "none" or "markov". Give several to compare them in one table of models.
    method : str or list of str, default "huggins"
        "huggins", "full" or "all".
    leave : str or list of str, default "~1"
        What the chance of being away next session, if present now, depends on.
    stay_away : str or list of str, default "~1"
        For Markov emigration: what the chance of staying away another session depends on.
    pool : {"day", "week", "month", "year"}, optional
        Make each such period a session, and each day in it a sample.
    intervals : list of float, optional
        The time between each session and the next; or, as in MARK, between samples, with 0 inside a session.

    Returns
    -------
    Result
        Abundance, survival, `leave`, `stay_away` and capture, with the `models`. Each `occasion` is a session.

    References
    ----------
    Huggins 1989
    Kendall et al. 1997
    Pollock 1982

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.robust(rc.example("dormice"), emigration=["none", "random"])
    >>> result.models["parameters"].tolist()
    [3, 2]
    >>> result.get("leave").lower > 0
    True
    """
    given = dict(locals())
    given["emigration"] = _kinds_of_emigration(given) or None
    given["capture"] = [str(text) for text in arguments.repeated(capture)] or None
    return fit_histories("robust", data, given, kinds.animals(preferred=LAYOUTS))
