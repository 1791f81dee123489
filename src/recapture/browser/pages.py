"""The app's HTML for all that the user chooses or types. What follows from an analysis is in `working/answers.py`."""

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from jinja2 import Environment

from recapture.browser import downloads, forms, settings, ticks, words
from recapture.browser.front import as_sentence
from recapture.browser.keeping.sheet import Sheet
from recapture.browser.keeping.store import Store
from recapture.browser.keeping.study import DATA, Study
from recapture.browser.paging import Page, Paging, typed_order
from recapture.browser.reading import Reading
from recapture.catalogue import designs
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import LABEL_COLUMNS
from recapture.catalogue.examples import EXAMPLES
from recapture.catalogue.options import Option
from recapture.errors import InputError
from recapture.messages import LANGUAGES, _, date
from recapture.readers.cells import vocabulary
from recapture.reports.page import templates
from recapture.reports.plain_words import choice, label, role_label

ROWS_A_PAGE, _STEPS_LISTED = 25, 100
LANGUAGE_COOKIE = "recapture-language"
# A table of no more rows needs no filter. A column with a cell of more characters needs room.
_FEW_ROWS, _SHORT_CELL = 12, 7
_WIDE_IN_FORMS = (*LABEL_COLUMNS, "ch", "first", "last")
_OF_REMOVAL_ALONE = ("catch", "pass", "passes", "effort", "reach_length", "width", "length", "mass")
_REMOVAL_ROLES = (*_OF_REMOVAL_ALONE, "area", *LABEL_COLUMNS, "year", "visit", "ignore")


def _moment(seconds: float) -> str:
    when = dt.datetime.fromtimestamp(max(seconds, 0))
    return f"{date(when.date())} {when:%H:%M}"


@cache
def _templates() -> Environment:
    environment = templates("recapture.browser")
    environment.globals.update(
        as_sentence=as_sentence,
        languages=LANGUAGES,
        cookie=LANGUAGE_COOKIE,
        label=label,
        choice=choice,
        role_label=role_label,
        words=words,
        analyses=ANALYSES,
        moment=_moment,
        items_of=settings.items_of,
        few_rows=_FEW_ROWS,
    )
    environment.filters["with_words"] = lambda value: (value, choice(value))
    return environment


def render(name: str, **values: Any) -> str:
    return _templates().get_template(name).render(values)


def start(store: Store) -> str:
    recent = [own for own in store.studies() if not own.binned]
    return render("start.html", examples=EXAMPLES, recent=recent)


def studies(store: Store) -> str:
    return render("studies.html", studies=store.studies(), folder=store.folder)


def plan_fields(design: str) -> list[Option]:
    options = {option.name: option for option in designs.PLANNING}
    return [options[name] for name in (*designs.PLAN_INPUTS[design], "level")]


def plan(design: str) -> str:
    design = design if design in designs.PLAN_INPUTS else next(iter(designs.PLAN_INPUTS))
    defaults = {**designs.SIMULATED[design], "spacing": "", "precision": designs.PRECISION, "level": 0.95}
    choices = [ANALYSES[name] for name in designs.PLAN_INPUTS]
    return render("plan.html", design=design, designs=choices, fields=plan_fields(design), defaults=defaults)


def _sheet_page(sheet: Sheet, view: Mapping[str, Any]) -> Page:
    """A `row` that is asked for is brought into view. Rows that are `held` stay put while they are being corrected."""
    paging = Paging.of(view)
    place = sheet.place_of(int(view["row"])) if view.get("row") is not None else None
    if view.get("line") is not None:
        place = min(range(len(sheet)), key=lambda own: abs(sheet.lines[own] - int(view["line"])))
    if place is not None:
        paging = Paging(start=place)
    elif paging.rearranges and view.get("held"):
        held = [found for row in view["held"][:ROWS_A_PAGE] if (found := sheet.place_of(int(row))) is not None]
        return Page(paging, held, paging.start, int(view["matching"]), len(sheet), ROWS_A_PAGE)
    return Page.of(
        paging, paging.rows(list(sheet.columns.values()), lambda column: typed_order), len(sheet), ROWS_A_PAGE
    )


def _data(study: Study, command: str, view: Mapping[str, Any]) -> dict[str, Any]:
    content, further = study.content, settings.further_tables(command)
    table = view["table"] if view.get("table") in [option.name for option in further] else DATA
    sheet, data = content.sheets.get(table), content.sheets.get(DATA)
    form = forms.form_for(sheet.form) if sheet and sheet.form else None
    page = _sheet_page(sheet, view) if sheet else None
    shown = [(name, cells[row]) for name, cells in sheet.columns.items() for row in page.rows] if sheet and page else []
    return {
        "table": table,
        "header": data.header if data else [],
        "wide": {name for name, cell in shown if len(cell) > _SHORT_CELL or name in _WIDE_IN_FORMS},
        "further": further,
        "sheet": sheet,
        "file": content.files.get(table),
        "opening": settings.OPENING,
        "tabs": data.tabs if data and DATA in content.files else [],
        "form": form,
        "page": page,
        "titles": sheet and [forms.column_title(sheet.form, name) if form else name for name in sheet.header],
        "questions": form and form.as_questions and forms.zone_questions(form),
    }


def _roles(command: str, given: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """What the user has chosen stands before what was found."""
    chosen = given.get("columns", {})
    roles = {name: role for role, names in (reading.roles | chosen).items() for name in names}
    roles |= dict.fromkeys(given.get("by", reading.by), "group")
    roles |= {name: role for role, names in chosen.items() for name in names if name not in given.get("by", ())}
    marking = [role for role in vocabulary.roles() if role not in _OF_REMOVAL_ALONE]
    marking = [role for role in marking if (command and ANALYSES[command].at_traps) or role not in ("trap", "x", "y")]
    offered = vocabulary.roles() if not command else marking if ANALYSES[command].marking else _REMOVAL_ROLES
    return {"roles": roles, "offered_roles": offered}


def _read_as(option: Option, text: Any) -> list[str]:
    """The numbers of a list, which the page says back, since a comma may have been meant either way."""
    if option.name not in settings.NUMBER_LISTS or option.repeats or not isinstance(text, str) or "," not in text:
        return []
    try:
        return settings.with_points(option, text.strip()).split(",")
    except InputError:
        return []


def _grouped(options: Sequence[Option]) -> list[tuple[str, list[Option]]]:
    by_name = {option.name: option for option in options}
    groups = [
        (_(title), [by_name.pop(own) for own in names if own in by_name]) for title, names in words.GROUPS.items()
    ]
    groups[-1][1].extend(by_name.values())
    return [(title, own) for title, own in groups if own]


def _methods(command: str) -> list[tuple[str, str]]:
    """Some analyses choose by the data, so the usual one is a choice of its own."""
    titles = {method.name: _(method.title) for method in ANALYSES[command].methods} | {
        "all": _("All that suit the data")
    }
    return [("", _("The usual one for these data")), *titles.items()]


def _models(command: str, given: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    analysis, parameters, count = ANALYSES[command], [], 1
    columns = [*reading.factors, *reading.numbers]
    for option in ticks.modelled(command, given):
        formulas = list(map(ticks.Ticks.of, ticks.formulas(command, option.name, given)))
        terms = {name: words.term(name) for name in analysis.terms_of(option.name)} | {own: own for own in columns}
        parameters.append((option, formulas, terms))
        count *= len({own.text for own in formulas})
    offered = {option.name: option for option in settings.offered(command)}
    return {
        "has_models": any(option.value == "FORMULA" for option in offered.values()),
        "parameters": parameters,
        "model_count": count,
        "model_options": [offered[name] for name in words.MODELS if name in offered],
        "checks_fit": "c_hat" in offered,
    }


def study_page(store: Store, study: Study, command: str, view: Mapping[str, Any], reading: Reading) -> str:
    """With no `command`, the page that suggests one."""
    given = settings.stored(study.content, command)
    values = {"study": study, "command": command, "given": given, "reading": reading, "read_as": _read_as}
    values |= _data(study, command, view) | _roles(command, given, reading)
    options = [own for own in settings.offered(command) if own.value != "FORMULA" and own.name not in words.MODELS]
    values["groups"] = _grouped(options)
    if not command:
        return render("choose.html", **values)
    steps = store.history(study)
    return render(
        "study.html",
        **values,
        **_models(command, given, reading),
        analysis=ANALYSES[command],
        methods=_methods(command),
        byline=settings.BYLINE,
        downloads=[downloads.RESULTS, downloads.FIGURES, downloads.of_data(study, command)],
        steps=steps if view.get("every_step") else steps[:_STEPS_LISTED],
        step_count=len(steps),
    )
