"""The parts of a page that follow from an analysis, as messages with HTML for the places that await it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from recapture.browser import downloads, settings
from recapture.browser.forms import column_title
from recapture.browser.keeping.study import DATA, Content, Study
from recapture.browser.pages import render
from recapture.browser.paging import Page, Paging, label_order, printed_order
from recapture.browser.remedies import Adviser, Remedy
from recapture.browser.shells import SHELLS
from recapture.browser.working.analysed import Analysed
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError, quoted
from recapture.messages import _
from recapture.outcome import Outcome
from recapture.reports import recipe
from recapture.reports.figures.style import Chart
from recapture.reports.gathered_notes import each_named, gathered_notes
from recapture.reports.grids import Grid
from recapture.reports.labels import group_namer
from recapture.reports.model_grids import model_grids, test_grids
from recapture.reports.page import image_address
from recapture.reports.views import View

Message = dict[str, Any]
_ROWS_A_PAGE, _MOST_LISTED_FAULTS, _MOST_FLAGS, _MOST_LISTED_GROUPS = 50, 3, 2000, 300
_LINES_OF_A_HEADING, _LINES_OF_A_FIGURE = 3, 8
# Every place that an answer fills. One that it leaves out is emptied.
_PLACES = ("verdict", "results", "figures", "further-results", "notes", "ranking", "fit")


@dataclass(frozen=True)
class _Problem:
    """`cell` is where the mistake stands, if it has a place."""

    text: str
    remedies: list[Remedy]
    cell: dict[str, Any] | None = None


def _message(flags: Sequence[dict[str, Any]] = (), **html: str) -> Message:
    return {"slots": {place: html.get(place, "") for place in _PLACES}, "flags": list(flags)}


def unopened(study: Study, command: str) -> list[str]:
    """The tables that this analysis waits for."""
    used = [DATA, *(option.name for option in settings.further_tables(command))]
    return [table for table in used if table in study.content.unopened]


def _adviser(found: Analysed) -> Adviser:
    return Adviser(found.command, DATA, found.content.sheets[DATA].header)


def _worded(content: Content, fault: InputError) -> str:
    """A form's column is called by the title that stands over it."""
    sheet = content.sheets[DATA]
    if not sheet.form or not str(fault).startswith(sheet.name) or fault.column not in sheet.columns:
        return str(fault)
    return str(fault).replace(quoted(fault.column), quoted(column_title(sheet.form, fault.column)), 1)


def _flags(content: Content, faults: Sequence[InputError]) -> list[dict[str, Any] | None]:
    """Each mistake's table, row and column. With no column, it is of the whole row."""
    sheets = sorted(content.sheets.items(), key=lambda item: -len(item[1].name))
    ids = {table: dict(zip(sheet.lines, sheet.ids)) for table, sheet in sheets} if faults else {}

    def flag(fault: InputError) -> dict[str, Any] | None:
        table = next((table for table, sheet in sheets if str(fault).startswith(sheet.name)), DATA)
        if fault.row is None or fault.row not in ids[table]:
            return None
        column = fault.column if fault.column in content.sheets[table].columns else None
        return {"table": table, "row": ids[table][fault.row], "column": column, "text": _worded(content, fault)}

    return list(map(flag, faults[:_MOST_FLAGS]))


def _verdict(
    problems: Sequence[_Problem] = (), view: View | None = None, more: int = 0, tabs: Sequence[Any] = ()
) -> str:
    return render("verdict.html", problems=problems, view=view, more=more, tabs=tabs)


def of_blank() -> Message:
    return _message(verdict=_verdict())


def of_unopened(error: InputError, command: str, table: str) -> Message:
    return _message(verdict=_verdict([_Problem(str(error), Adviser(command, table, ()).of_error(error))]))


def of_refusal(found: Analysed, error: InputError) -> Message:
    (flag,) = _flags(found.content, [error])
    problem = _Problem(_worded(found.content, error), _adviser(found).of_error(error), flag)
    return _message([flag] if flag else [], verdict=_verdict([problem], tabs=_spare_tabs(found)))


def of_first_reading(found: Analysed) -> Message:
    problem = found.first_reading[1]
    return of_refusal(found, problem) if problem else _message()


def _spare_tabs(found: Analysed) -> list[tuple[str, list[str]]]:
    """Each further table that the analysis lacks and another sheet of the workbook might be."""
    content = found.content
    tabs = content.sheets[DATA].tabs if DATA in content.files else []
    lacking = [option.name for option in settings.further_tables(found.command) if option.name not in content.sheets]
    return [(name, tabs) for name in lacking if tabs]


def _grids(view: View) -> list[Grid]:
    return [grid for section in view.sections for grid in section.grids]


def table(view: View, place: int, paging: Paging) -> str:
    """One that holds only the first groups is not sorted or filtered, which would mislead."""
    grid = _grids(view)[place]
    columns = list(zip(*grid.rows)) or [()]
    ordered = paging.rows(columns, lambda column: printed_order if grid.numeric[column] else label_order)
    page = Page.of(paging, ordered, len(grid.rows), _ROWS_A_PAGE)
    return render("table.html", grid=grid, page=page, place=place, is_whole=not view.omitted)


def _tables(view: View) -> dict[str, str]:
    """The first stand beside the figure, until they are about as tall. The last section, of other methods, never."""
    starts = [section if place == 0 else None for section in view.sections for place in range(len(section.grids))]
    tables = [(place, section, table(view, place, Paging())) for place, section in enumerate(starts)]
    lines = accumulate(len(grid.rows) + _LINES_OF_A_HEADING for grid in _grids(view))
    leading = min(1 + sum(above < _LINES_OF_A_FIGURE for above in lines), len(tables) - len(view.sections[-1].grids))
    return {
        "results": render("results.html", view=view, tables=tables[:leading], leads=True),
        "further-results": render("results.html", view=view, tables=tables[leading:], leads=False),
    }


def _recipes(study: Study, found: Analysed) -> dict[str, Any]:
    """The shells that would have the same command stand together."""
    files = {name: downloads.table_file(study, name) for name in found.tables}
    given = found.keywords | {name: files[name] for name in found.further}
    commands: dict[str, list[str]] = {}
    for shell, quote in SHELLS.items():
        commands.setdefault(recipe.command_line(found.command, files[DATA], given, quote), []).append(_(shell))
    return {"files": files, "commands": commands, "python_call": recipe.python_call(found.command, files[DATA], given)}


def _ranking(outcome: Outcome) -> str:
    groups = [group for group in outcome.findings_by_group if group is None or group < 1]
    grids = [grid for group in groups for grid in model_grids(outcome, group)[:1]]
    about = group_namer(outcome.groups)(0) if outcome.groups.size > 1 and 0 in groups else ""
    return render("ranking.html", grids=grids, about=about)


def of_outcome(study: Study, found: Analysed, in_full: bool) -> Message:
    outcome, view, adviser = found.outcome, found.view(in_full), _adviser(found)
    faults = outcome.provenance.faults
    flags = _flags(found.content, faults)
    problems = [
        _Problem(_worded(found.content, own), adviser.of_error(own), flag)
        for own, flag in zip(faults[:_MOST_LISTED_FAULTS], flags)
    ]
    notes = render(
        "notes.html",
        view=view,
        notes=[(about, text, adviser.of_text(text)) for about, text in view.notes],
        assumptions=ANALYSES[found.command].assumptions,
        **_recipes(study, found),
    )
    verdict = _verdict(problems, view, len(faults) - len(problems), _spare_tabs(found))
    parts = {"verdict": verdict, "notes": notes, "ranking": _ranking(outcome), **_tables(view)}
    return _message(list(filter(None, flags)), **parts)


def figure(curve: str, chart: Chart) -> tuple[str, str]:
    return curve, image_address(chart)


def figures(found: Analysed, drawn: Sequence[tuple[str, str]], group: int | None) -> str:
    groups = found.outcome.groups
    labels = list(map(group_namer(groups), range(min(groups.size, _MOST_LISTED_GROUPS)))) if groups.size > 1 else []
    return render("figures.html", drawn=drawn, groups=labels, group=group, forms=downloads.FIGURES)


def of_fit(found: Analysed, checked: Outcome, how: str) -> str:
    """The tests, their notes, and ĉ. Once it is used, quick tests rerun as the data change; a simulation does not."""
    size, usual = checked.groups.size, set(found.outcome.noted_groups())
    notes = gathered_notes(checked, each_named(group_namer(checked.groups)), without=[*usual, "c_hat"])
    c_hats = sorted({model["c_hat"] for model in checked.records("models")})
    each_alone = size > 1 and ANALYSES[found.command].marking
    return render(
        "fit.html",
        grids=test_grids(checked, range(size) if each_alone else [0, -1] if size == 1 else [-1], labelled=each_alone),
        notes=[(about, text, _adviser(found).of_text(text)) for about, text in notes],
        c_hats=c_hats,
        value=f"{c_hats[0]:.2f}" if how == "bootstrap" and len(c_hats) == 1 else how,
    )
