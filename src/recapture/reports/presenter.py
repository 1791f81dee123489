"""For an analysis whose results are laid out as a whole, and not group by group."""

from typing import TYPE_CHECKING, Any, Protocol

from recapture.arrays import Array
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import load
from recapture.outcome import Outcome

if TYPE_CHECKING:
    from recapture.reports.figures.style import Chart
    from recapture.reports.sheets import FrontSheet, Sheet
    from recapture.reports.views import View


class Presenter(Protocol):
    """It is made from the outcome."""

    def view(self, everything: bool) -> "View":
        """For the terminal, a notebook and the app."""

    def report(self) -> tuple[str, dict[str, Any]]:
        """A template that extends report.html, and its parts, which include a `view`."""

    def methods(self, cite: object) -> list[str]:
        """The sentences of the methods paragraph, after the first."""

    def method_used(self) -> tuple[str, str] | None:
        """The title and the paper of a method that stood in for the analysis's own."""

    def sheets(self) -> "dict[str, Sheet | FrontSheet]":
        """Those that stand before the workbook's notes."""

    def figure(self, groups: Array | None) -> "Chart":
        """Of these groups or, with none, of the whole."""


def presenter(outcome: Outcome) -> Presenter | None:
    name = ANALYSES[outcome.command].presenter
    found: Presenter | None = load(name)(outcome) if name else None
    return found
