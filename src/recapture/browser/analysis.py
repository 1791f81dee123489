"""Running the library on a draft, for the page and for downloads."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

import recapture
from recapture.analyses import arguments
from recapture.analyses.conversion import converted
from recapture.browser import controls
from recapture.browser.draft import Draft
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError
from recapture.messages import N_, _
from recapture.outcome import Outcome
from recapture.reports import formats, page, recipe
from recapture.reports.estimate_grids import methods_compared
from recapture.reports.grids import Grid
from recapture.reports.views import View, view


class Download(NamedTuple):
    button: str
    ending: str
    needs_results: bool


DOWNLOADS = {
    "data": Download(N_("Data as shown (CSV)"), ".csv", False),
    "plain": Download(N_("Data in the plain layout (CSV)"), "-plain.csv", False),
    "jol": Download(N_("Data as .JOL"), ".JOL", False),
    "mig": Download(N_("Data as .MIG"), ".MIG", False),
    "csv": Download(N_("Results (CSV)"), "-results.csv", True),
    "xlsx": Download(N_("Results (Excel workbook)"), "-results.xlsx", True),
    "html": Download(N_("Report to print (HTML)"), "-report.html", True),
    "png": Download(N_("Figure (PNG)"), "-figure.png", True),
}


@dataclass
class Analysed:
    """What the page shows for a draft. `faults` are the mistakes found, whether or not there is a result."""

    draft: Draft
    group: int | None = None
    outcome: Outcome | None = None
    problem: str = ""
    faults: list[InputError] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    by: list[str] = field(default_factory=list)
    view: View | None = None
    figure: str = ""
    side_by_side: Grid | None = None
    command_line: str = ""
    python_call: str = ""


def file_stem(draft: Draft) -> str:
    return re.sub(r"[^\w .-]", "_", PurePath(draft.source).stem).strip(". ") or draft.command


def _run(draft: Draft, **changes: Any) -> Outcome:
    function = getattr(recapture, ANALYSES[draft.command].function)
    outcome: Outcome = function(draft.table(), **{**controls.keywords(draft), **changes})._outcome
    return outcome


def _side_by_side(draft: Draft, outcome: Outcome) -> Grid | None:
    analysis = ANALYSES[draft.command]
    if len(analysis.methods) == 1 or len(outcome.methods) > 1 or outcome.groups.size > 10 or outcome.records("models"):
        return None
    try:
        return methods_compared(_run(draft, method="all"))
    except InputError:
        return None


def analyse(draft: Draft, group: int | None = None) -> Analysed:
    """`group` is the one to draw in detail, where there are several."""
    found = Analysed(draft, group, columns=dict(draft.columns), by=list(draft.by or ()))
    if draft.is_empty:
        return found
    try:
        outcome = found.outcome = _run(draft)
    except InputError as error:
        found.problem, found.faults = str(error), [error]
        with suppress(InputError):
            found.columns = recapture.show(draft.table(), **controls.reading_keywords(draft)).columns | found.columns
        return found
    found.faults = list(outcome.provenance.faults)
    found.columns = {role: list(names) for role, names in outcome.provenance.columns.items()}
    found.by = [name for name in outcome.groups.keys if name in draft.header]
    found.view, found.side_by_side = view(outcome), _side_by_side(draft, outcome)
    found.group = group if group is not None and group < outcome.groups.size else None
    found.figure = page.figure_address(outcome, found.group)
    name, given = file_stem(draft) + ".csv", controls.keywords(draft)
    found.command_line, found.python_call = (
        recipe.command_line(draft.command, name, given),
        recipe.python_call(draft.command, name, given),
    )
    return found


def downloads_for(draft: Draft) -> list[str]:
    kinds = ["data", "plain"] if draft.source else ["data"]
    if old_layout := ANALYSES[draft.command].old_layout:
        kinds.append(old_layout)
    return kinds + [kind for kind, offer in DOWNLOADS.items() if offer.needs_results]


def _data_file(draft: Draft, layout: str | None) -> bytes:
    return converted(draft.table(), arguments.read_options(controls.reading_keywords(draft)), layout)


def download(draft: Draft, kind: str, group: int | None) -> tuple[str, bytes]:
    """A file's name and content."""
    if draft.is_empty:
        raise InputError(_("There is nothing to save yet. Type or open some data first."))
    name = file_stem(draft) + DOWNLOADS[kind].ending
    if kind == "data":
        return name, draft.csv()
    if kind in ("plain", "jol", "mig"):
        return name, _data_file(draft, None if kind == "plain" else kind)
    if kind == "png":
        from recapture.reports.figures.drawing import draw, image_bytes

        return name, image_bytes(draw(_run(draft), group), "png")
    return name, b"".join(formats.byte_chunks(_run(draft), kind))
