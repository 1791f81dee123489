"""The app's HTML, from a desk's state."""

from functools import cache
from typing import Any

from jinja2 import Environment

import recapture
from recapture.browser import controls, forms
from recapture.browser.actions import ROWS_A_PAGE, UPLOAD_BYTES, Desk
from recapture.browser.analysis import DOWNLOADS, Analysed, downloads_for
from recapture.browser.front import label, role_label
from recapture.catalogue import designs
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import LABEL_COLUMNS
from recapture.catalogue.examples import EXAMPLES
from recapture.errors import InputError
from recapture.messages import _
from recapture.reports.frames import frame_grid
from recapture.reports.page import templates

_MOST_LISTED_GROUPS, _MOST_LISTED_FAULTS = 300, 8
_REMOVAL_ROLES = (
    "catch",
    "pass",
    "effort",
    "area",
    "reach_length",
    "width",
    "length",
    "mass",
    "passes",
    *LABEL_COLUMNS,
    "ignore",
)
_MARKING_ROLES = (
    "session",
    "occasion",
    "date",
    "caught",
    "recaptured",
    "marked",
    "newly_marked",
    "released",
    "history",
    "frequency",
    "tag",
    "state",
    "dead",
    "recovered",
    "initial_size",
    "ignore",
)


@cache
def _templates() -> Environment:
    environment = templates("recapture.browser")
    environment.globals.update(label=label, role_label=role_label)
    return environment


def render(name: str, **values: Any) -> str:
    return _templates().get_template(name).render(values)


def _study(desk: Desk) -> str:
    draft, analysis = desk.draft, ANALYSES[desk.page]
    typed = not draft.source
    shown = range(desk.first_row, min(desk.first_row + ROWS_A_PAGE, len(draft.rows)))
    options = controls.offered(desk.page)
    return render(
        "study.html",
        analysis=analysis,
        draft=draft,
        methods=[
            *((method.name, _(method.title)) for method in analysis.methods),
            ("all", _("All that suit the data")),
        ],
        form=forms.form_for(desk.page),
        titles=[forms.column_title(desk.page, name) if typed else name for name in draft.header],
        blocked=lambda row, name: typed and forms.is_blocked(desk.page, name, row),
        questions=forms.zone_questions(analysis.form) if typed and analysis.form.as_questions else None,
        shown=shown,
        page_size=ROWS_A_PAGE,
        has_earlier=desk.store.earlier(desk.page) is not None,
        upload=desk.upload[0] if desk.upload else "",
        opening=[(option, desk.opening.get(option.name, "")) for option in controls.OPENING],
        prominent=[option for option in options if option.prominent],
        further=[option for option in options if not option.prominent],
        downloads=[(kind, _(DOWNLOADS[kind].button)) for kind in downloads_for(draft)],
        most_bytes=UPLOAD_BYTES,
    )


def _plan_fields(design: str) -> list[Any]:
    return [option for option in designs.PLANNING if option.name in (*designs.PLAN_INPUTS[design], "level")]


def page(desk: Desk) -> str:
    """The parts of the page that change only when the desk is redrawn."""
    if desk.page in ANALYSES:
        return _study(desk)
    if desk.page == "plan":
        design = desk.plan["design"]
        defaults = {**designs.DESIGNS[design], "precision": designs.PRECISION, "level": 0.95}
        choices = [ANALYSES[name] for name in designs.DESIGNS]
        return render("plan.html", plan=desk.plan, designs=choices, fields=_plan_fields(design), defaults=defaults)
    return render("start.html", analyses=ANALYSES.values(), examples=EXAMPLES, started=desk.store.started())


def plan_answer(typed: dict[str, str]) -> str:
    try:
        plan = recapture.plan(typed["design"], **controls.typed_values(_plan_fields(typed["design"]), typed))
    except InputError as error:
        return render("plan_answer.html", plan=None, problem=str(error))
    return render("plan_answer.html", plan=plan, grid=frame_grid(plan.table), problem="")


def flagged_cells(found: Analysed) -> list[dict[str, Any]]:
    """Each mistake that has a place, by row and column of the draft. Column -1 is the whole row."""
    draft = found.draft
    rows = {line: row for row, line in enumerate(draft.lines)} if found.faults else {}
    return [
        {
            "row": rows[fault.row],
            "column": draft.header.index(fault.column) if fault.column in draft.header else -1,
            "text": str(fault),
        }
        for fault in found.faults
        if fault.row in rows
    ]


def slots(found: Analysed) -> dict[str, str]:
    """The parts of a study's page that follow the edits, by the id of their place."""
    draft, outcome = found.draft, found.outcome
    roles = {name: role for role, names in found.columns.items() for name in names} | dict.fromkeys(found.by, "group")
    roles |= dict.fromkeys(draft.columns.get("ignore", ()), "ignore")
    labels = outcome.groups.details if outcome else {}
    offered = _MARKING_ROLES if ANALYSES[draft.command].marking else _REMOVAL_ROLES
    groups = [outcome.groups.label(i) for i in range(min(outcome.groups.size, _MOST_LISTED_GROUPS))] if outcome else []
    cells = flagged_cells(found)
    return {
        "verdict": render(
            "verdict.html", found=found, cells=cells[:_MOST_LISTED_FAULTS], more=len(cells) - _MOST_LISTED_FAULTS
        ),
        "roles": ""
        if draft.is_empty
        else render("roles.html", found=found, roles=roles, labels=labels, offered=offered),
        "results": render("results.html", found=found, groups=groups, assumptions=ANALYSES[draft.command].assumptions),
    }
