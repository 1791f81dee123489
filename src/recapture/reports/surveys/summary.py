"""A survey as a whole: on screen, on paper and in a workbook."""

from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np

from recapture.arrays import Array
from recapture.messages import _
from recapture.outcome import Outcome
from recapture.reports.gathered_notes import gathered_notes
from recapture.reports.grids import Grid
from recapture.reports.model_grids import model_grids, test_grids
from recapture.reports.surveys import tables, wording
from recapture.reports.surveys.arrangement import Arrangement
from recapture.reports.views import Section, View, reading_lines

if TYPE_CHECKING:
    from recapture.reports.figures.style import Chart
    from recapture.reports.sheets import FrontSheet, Sheet

# Past so many rows, a table shows only its first: on screen, and on paper.
_MOST_ON_SCREEN, _FIRST_ON_SCREEN = 60, 20
_MOST_ON_PAPER, _FIRST_ON_PAPER = 600, 100
# The sites that a note names under each species, and those that get their own figures in it.
_NAMED_ON_SCREEN, _NAMED_ON_PAPER, _MOST_DETAILED = 3, 40, 12
# In characters: a terminal, a printed page, and the most that half a page can hold in smaller type.
_SCREEN, _PAGE, _HALF_PAGE = 100, 140, 90
_FEWEST_ROWS_FOLDED = 13


def _first(things: Any, most: float, first: int) -> Any:
    return things if len(things) <= most else things[:first]


def _folded(grid: Grid) -> Grid:
    """A long and narrow table, with its second half beside its first."""
    if len(grid.rows) < _FEWEST_ROWS_FOLDED or tables.grid_width(grid) > _HALF_PAGE:
        return grid
    middle = (len(grid.rows) + 1) // 2
    pairs = zip_longest(grid.rows[:middle], grid.rows[middle:], fillvalue=[""] * len(grid.headers))
    return replace(
        grid,
        headers=[*grid.headers, "", *grid.headers],
        rows=[[*left, "", *right] for left, right in pairs],
        numeric=[*grid.numeric, False, *grid.numeric],
    )


class SurveySummary:
    """The survey's `Presenter`."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self._survey = outcome, Arrangement(outcome)

    def _sums(self, most: float, first: int) -> tuple[Grid, list[Grid], list[str]]:
        """The totals, any changes, and what was left out of them."""
        survey, every_change = self._survey, tables.change_rows(self._survey)
        totals, changes = _first(survey.totals, most, first), _first(every_change, most, first)
        omitted = []
        if len(totals) < len(survey.totals):
            omitted.append(_("The first {shown:,} of {size:,} totals are shown.", shown=first, size=len(survey.totals)))
        if len(changes) < len(every_change):
            omitted.append(_("The first {shown:,} of {size:,} changes are shown.", shown=first, size=len(every_change)))
        return tables.totals(survey, totals), [tables.changes(survey, changes)] if changes else [], omitted

    def _visits_omitted(self, shown: Array) -> list[str]:
        size = len(self._survey.visits)
        if len(shown) == size:
            return []
        return [_("The first {shown:,} of {size:,} site visits are shown.", shown=len(shown), size=size)]

    def _fit(self) -> list[Grid]:
        """The model is of interest where the user chose it."""
        models = model_grids(self._outcome, -1) if "capture" in self._outcome.options else []
        return [*test_grids(self._outcome, [-1]), *models]

    def _view(self, grids: list[Grid], key: list[str], omitted: list[str], in_full: bool) -> View:
        """`in_full` is for a page that has each series' own estimate."""
        survey = self._survey
        named = _NAMED_ON_PAPER if in_full else _NAMED_ON_SCREEN
        names = wording.naming(survey, named)
        notes = gathered_notes(self._outcome, names, min(named, _MOST_DETAILED), without=[wording.WEAK_ALONE])
        if in_full:
            notes += wording.note_on_own_estimates(survey)
        stars = _("* weak: see the notes.") if any(grid.has_stars for grid in grids) else ""
        return View(
            title=_(survey.say.analysis.title),
            reading=reading_lines(self._outcome),
            sections=[Section(answer=wording.opening(survey), grids=grids)],
            notes=notes,
            key=" ".join(filter(None, [stars, *key, wording.assumed_unit(survey)])),
            omitted=" ".join(omitted),
            answers=[],
        )

    def view(self, everything: bool) -> View:
        survey, most = self._survey, np.inf if everything else _MOST_ON_SCREEN
        visits = _first(survey.visits, most, _FIRST_ON_SCREEN)
        totals, changes, omitted = self._sums(most, _FIRST_ON_SCREEN)
        grids, key = [totals, *tables.main_tables(survey, visits, _SCREEN), *changes], []
        if everything:
            grids += [*tables.biomass_tables(survey, visits, _SCREEN), tables.every_series(survey)]
            key.append(wording.key_to_sites(survey))
        return self._view([*grids, *self._fit()], key, [*omitted, *self._visits_omitted(visits)], everything)

    def report(self) -> tuple[str, dict[str, Any]]:
        from recapture.reports.figures import survey as figures
        from recapture.reports.page import image_address

        survey = self._survey
        visits = _first(survey.visits, _MOST_ON_PAPER, _FIRST_ON_PAPER)
        totals, changes, omitted = self._sums(_MOST_ON_PAPER, _FIRST_ON_PAPER)
        main = tables.main_tables(survey, visits, _PAGE)
        blocks = [tables.block(survey, visit) for visit in visits.tolist()]
        widest = max((own.grid for own in blocks if own.grid), key=tables.grid_width, default=None)
        return "survey.html", {
            "view": self._view([totals, *main], [], [*omitted, *self._visits_omitted(visits)], in_full=True),
            "totals": totals,
            "scope": wording.scope_of_totals(survey),
            "figures": list(map(image_address, figures.for_pages(survey))),
            "main": list(map(_folded, main)),
            "changes": changes,
            "trends": list(map(image_address, figures.years_for_pages(survey))),
            "biomass": list(map(_folded, tables.biomass_tables(survey, visits, _PAGE))),
            "lengths": list(map(image_address, figures.lengths_for_pages(survey))),
            "blocks": blocks,
            "widest_block": widest,
            "blocks_across": 1 if widest and tables.grid_width(widest) > _HALF_PAGE else 2,
            "key_to_sites": wording.key_to_sites(survey),
            "fit": self._fit(),
            "page_width": _PAGE,
        }

    def methods(self, cite: object) -> list[str]:
        return wording.methods(self._survey, cite)

    def method_used(self) -> tuple[str, str] | None:
        return None if self._survey.study.pooled else (_("Removal, each series alone"), "Carle and Strub 1978")

    def sheets(self) -> "dict[str, Sheet | FrontSheet]":
        from recapture.reports.surveys.sheets import sheets

        return sheets(self._survey)

    def figure(self, groups: Array | None) -> "Chart":
        from recapture.reports.figures.survey import of_groups

        return of_groups(self._survey, groups)
