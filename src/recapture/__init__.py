"""How many animals there are, how many survive and where they move, from mark-recapture and removal data.

The names below are the public interface. Every module inside the package is private, and may change.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from recapture._version import __version__
from recapture.errors import InputError

# Editors read these imports and `__all__`. As the program runs, an analysis is found through the catalogue.
if TYPE_CHECKING:
    from recapture.analyses.classical import gof, jackson, jolly_seber, schnabel, two_sample, two_zone
    from recapture.analyses.data import Listing, convert, example, show
    from recapture.analyses.design import Plan, plan
    from recapture.analyses.growth import pradel
    from recapture.analyses.known_fate import known_fate
    from recapture.analyses.likelihood import cjs, closed, multistate, popan
    from recapture.analyses.recovery import recovery
    from recapture.analyses.removal import removal
    from recapture.analyses.result import Estimate, Result
    from recapture.analyses.robust_design import robust
    from recapture.analyses.simulation import simulate
    from recapture.analyses.spatial import spatial
    from recapture.analyses.stratified import stratified
    from recapture.analyses.survey import survey
    from recapture.browser.launch import app
    from recapture.notes import Note

__all__ = [
    "Estimate",
    "InputError",
    "Listing",
    "Note",
    "Plan",
    "Result",
    "__version__",
    "app",
    "cjs",
    "closed",
    "convert",
    "example",
    "gof",
    "jackson",
    "jolly_seber",
    "known_fate",
    "multistate",
    "plan",
    "popan",
    "pradel",
    "recovery",
    "removal",
    "robust",
    "schnabel",
    "show",
    "simulate",
    "spatial",
    "stratified",
    "survey",
    "two_sample",
    "two_zone",
]

# Each name is loaded on first use, so that `recapture --help` need not wait for pandas.
_HOMES = {
    "analyses.design": ("Plan", "plan"),
    "analyses.simulation": ("simulate",),
    "analyses.data": ("Listing", "convert", "example", "show"),
    "analyses.result": ("Estimate", "Result"),
    "browser.launch": ("app",),
    "notes": ("Note",),
}


def _homes() -> dict[str, str]:
    from recapture.catalogue.analyses import ANALYSES

    others = {name: home for home, names in _HOMES.items() for name in names}
    return others | {analysis.function: analysis.home for analysis in ANALYSES.values()}


def __getattr__(name: str) -> Any:
    # Python asks here for a submodule before it imports one, and the catalogue is among them.
    if find_spec(f"{__name__}.{name.replace('.', '_')}") is None and (home := _homes().get(name)):
        return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module 'recapture' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_homes()})
