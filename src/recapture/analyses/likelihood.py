"""The public functions of the likelihood models of capture histories."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

from recapture.analyses.arguments import Names, Numbers, Options
from recapture.analyses.history_models import fit_histories
from recapture.analyses.result import Result


class ModelOptions(Options, total=False):
    """The keywords that every likelihood model takes."""

    occasions: Any
    fix: Names | None
    average: bool
    c_hat: float | Literal["gof"] | None
    predict: Mapping[str, Numbers] | Names | None


def cjs(
    data: Any = None, *, survival: Names | None = None, capture: Names | None = None, **options: Unpack[ModelOptions]
) -> Result:
    """Survival and capture in an open population (Cormack-Jolly-Seber).

    Each of `survival` and `capture` is a formula, such as "~sex + time", or a list of them to compare.
    """
    return fit_histories("cjs", data, {"survival": survival, "capture": capture, **options})


def popan(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
    entry: Names | None = None,
    **options: Unpack[ModelOptions],
) -> Result:
    """Abundance, recruits and the superpopulation of an open population (Schwarz and Arnason's POPAN)."""
    return fit_histories("popan", data, {"survival": survival, "capture": capture, "entry": entry, **options})


def multistate(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
    transition: Names | None = None,
    **options: Unpack[ModelOptions],
) -> Result:
    """Survival, capture and movement among any number of zones or states (Arnason-Schwarz)."""
    return fit_histories(
        "multistate", data, {"survival": survival, "capture": capture, "transition": transition, **options}
    )


def closed(
    data: Any = None, *, method: Names | None = None, capture: Names | None = None, **options: Unpack[ModelOptions]
) -> Result:
    """Abundance of a closed population, where capture may vary by occasion, by response or by animal."""
    return fit_histories("closed", data, {"method": method, "capture": capture, **options})
