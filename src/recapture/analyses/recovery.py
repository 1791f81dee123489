"""The public function of the models of dead recoveries."""

from typing import Any

from recapture.analyses import arguments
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
from recapture.catalogue.entries.recovery import ANALYSIS
from recapture.catalogue.parameters import CAPTURE
from recapture.readers.layouts import recoveries
from recapture.readers.layouts.kinds import Kind
from recapture.studies.histories import Histories


def _kind(method: Names | None) -> Kind[Histories]:
    methods = arguments.methods(method, ANALYSIS) or ANALYSIS.methods
    return recoveries.kind(dead_alone=any(CAPTURE not in chosen.parameters for chosen in methods))


@public
def recovery(
    data: Any = None,
    *,
    method: Names | None = None,
    survival: Names | None = None,
    reporting: Names | None = None,
    recovery: Names | None = None,
    capture: Names | None = None,
    fidelity: Names | None = None,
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
    """Survival from the rings or tags of animals found dead, alone or together with live recaptures.

    Parameters
    ----------
    data : path, file or DataFrame
        Live-dead pairs, a recovery matrix (MARK's, or a table), or a log with the recoveries in it.
    method : str or list of str, default "seber"
        "seber" and "brownie" use the recoveries alone. "joint" uses the live recaptures too.
    reporting : str or list of str, default "~1"
        What the chance that a dead animal is found and reported depends on, for "seber" and "joint".
    recovery : str or list of str, default "~1"
        What the chance that a living animal is recovered within the period depends on, for "brownie".
    fidelity : str or list of str, default "~1"
        What a survivor's chance of staying in the study area depends on, for "joint".

    Returns
    -------
    Result
        Survival and the method's other parameters, with the `models`.

    References
    ----------
    Brownie et al. 1985
    Burnham 1993
    Seber 1970

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.recovery(rc.example("ringed-ducks"))
    >>> round(result.get("survival").estimate, 1)
    0.6
    """
    return fit_histories("recovery", data, locals(), _kind(method))
