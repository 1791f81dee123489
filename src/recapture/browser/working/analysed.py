"""One study under one analysis: its outcome, and the tables and figures that the page shows of it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import recapture
from recapture.analyses import arguments
from recapture.analyses.data import examined
from recapture.browser import settings
from recapture.browser.keeping.study import DATA, Content
from recapture.browser.reading import Reading
from recapture.browser.working.columns import with_covariates
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.formulas import parse
from recapture.outcome import Outcome
from recapture.readers.cells.table import Table
from recapture.reports.estimate_grids import methods_compared
from recapture.reports.figures.drawing import draw
from recapture.reports.figures.style import Chart
from recapture.reports.grids import Grid
from recapture.reports.views import MOST_SECTIONS, Section, View, view

# Past so many estimates, the page opens with the first groups, and sets out the rest when asked.
_MOST_AT_ONCE = 20_000
_MOST_COMPARED, _MOST_CURVES = 10, 3


def _merged(sections: list[Section]) -> Section:
    """The like tables of many groups, each as one table with a column for the group."""
    answers = [(own.heading, own.answer) for own in sections]
    grids = [Grid(_("Each group's answer"), (_("Group"), _("Answer")), answers, (False, False), True)]
    alike: dict[tuple[str, int], list[tuple[str, Grid]]] = {}
    for section in sections:
        for place, grid in enumerate(section.grids):
            earlier = sum(own.title == grid.title for own in section.grids[:place])
            alike.setdefault((grid.title, earlier), []).append((section.heading, grid))
    for (title, _earlier), parts in alike.items():
        widest_first = sorted((grid for _group, grid in parts), key=lambda grid: -len(grid.headers))
        numeric = {header: own for grid in widest_first for header, own in zip(grid.headers, grid.numeric)}
        rows = [
            (group, *(cells.get(header, "") for header in numeric))
            for group, grid in parts
            for cells in (dict(zip(grid.headers, row)) for row in grid.rows)
        ]
        grids.append(Grid(title, (_("Group"), *numeric), rows, (False, *numeric.values())))
    return Section(grids=grids)


class Analysed:
    """Each part is worked out when it is first wanted, and then kept. `command` is empty before one is chosen."""

    def __init__(self, content: Content, command: str) -> None:
        self.content, self.command = content, command
        self._views: dict[bool, View] = {}

    @cached_property
    def tables(self) -> dict[str, Table]:
        names = [DATA, *(option.name for option in settings.further_tables(self.command))]
        return {name: self.content.sheets[name].table() for name in names if name in self.content.sheets}

    @property
    def further(self) -> dict[str, Table]:
        return {name: table for name, table in self.tables.items() if name != DATA}

    @property
    def keywords(self) -> dict[str, Any]:
        return settings.keywords(self.content, self.command)

    @property
    def reading_keywords(self) -> dict[str, Any]:
        return settings.keywords(self.content, self.command, reading_only=True)

    def run(self, **changes: Any) -> Outcome:
        function = getattr(recapture, ANALYSES[self.command].function)
        outcome: Outcome = function(self.tables[DATA], **{**self.keywords, **self.further, **changes})._outcome
        return outcome

    @cached_property
    def outcome(self) -> Outcome:
        return self.run()

    # How it was read

    @cached_property
    def first_reading(self) -> tuple[Reading, InputError | None]:
        """With no analysis in mind, and what stopped it."""
        try:
            record, _study, commands, problem = examined(self.tables[DATA], self.reading_keywords)
        except InputError as error:
            return Reading(), error
        return Reading(_(record.roles.title), record.roles.sources(), suits=list(commands)), problem

    def reading(self, outcome: Outcome | None, suits: list[str]) -> Reading:
        """As the analysis had it or, if that failed, as far as it goes."""
        if outcome is None:
            found = replace(self.first_reading[0], suits=suits)
        else:
            origin, by = outcome.provenance, [name for name in outcome.groups.by if name in self.tables[DATA].names]
            found = Reading(_(origin.layout), {role: list(own) for role, own in origin.columns.items()}, by, suits)
        if any(option.value == "FORMULA" for option in settings.offered(self.command)):
            with suppress(InputError):
                return with_covariates(found, self.command, self.tables, arguments.read_options(self.reading_keywords))
        return found

    # What is shown

    def _side_by_side(self) -> list[Grid]:
        outcome = self.outcome
        several = len(ANALYSES[self.command].methods) > len(outcome.methods) == 1
        if several and outcome.groups.size <= _MOST_COMPARED and not outcome.records("models"):
            with suppress(InputError):
                return [methods_compared(self.run(method="all"))]
        return []

    def view(self, in_full: bool = False) -> View:
        in_full = in_full or len(self.outcome.table) <= _MOST_AT_ONCE
        if in_full not in self._views:
            found = view(self.outcome, everything=in_full, notes_once=True)
            sections = found.sections
            if len(sections) > MOST_SECTIONS + 1:
                sections = [sections[0], _merged(sections[1:])]
            self._views[in_full] = replace(found, sections=[*sections, Section(grids=self._side_by_side())])
        return self._views[in_full]

    @cached_property
    def curves(self) -> list[str]:
        """The numeric covariates of the best model, where the user has asked for no values."""
        names = [option.name for option in settings.offered(self.command)]
        if "predict" not in names or "predict" in self.keywords or self.outcome.groups.size > 1:
            return []
        best = [text for model in self.outcome.records("models")[:1] for text in model["formulas"].values()]
        values = [value for text in best for term in parse(text).terms for value in term]
        used = [name for value in values if value.word not in ("factor", "C") for name in value.names()]
        numbers = self.reading(self.outcome, []).numbers
        return [name for name in dict.fromkeys(used) if name in numbers][:_MOST_CURVES]

    def _curve(self, name: str) -> Chart:
        least, most = self.reading(self.outcome, []).numbers[name]
        best, given = self.outcome.records("models")[0], self.keywords
        changes = {own: text for own, text in best["formulas"].items() if own in given and "average" not in given}
        if "c_hat" in given:
            changes["c_hat"] = best["c_hat"]
        return draw(self.run(**changes, predict=[f"{name}={least}:{most}"]))

    def figure(self, curve: str = "", group: int | None = None) -> Chart:
        if curve in self.curves:
            return self._curve(curve)
        return draw(self.outcome, group if group is not None and 0 <= group < self.outcome.groups.size else None)

    def figures(self, group: int | None) -> Iterator[tuple[str, Chart]]:
        """The usual one, and then each curve that can be drawn, under its covariate's name."""
        yield "", self.figure(group=group)
        for name in self.curves:
            with suppress(InputError):
                yield name, self._curve(name)
