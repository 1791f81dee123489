"""An outcome as an Excel workbook. Numbers are numbers, and text is never a formula."""

import io
import math
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from recapture import limits
from recapture._version import __version__
from recapture.arrays import Array, distinct
from recapture.catalogue.parameters import Featured
from recapture.messages import N_, _
from recapture.notes import wordings
from recapture.outcome import COVARIATE, NUMBERS, Outcome
from recapture.reports import recipe, tidy
from recapture.reports.digits import extra_digits
from recapture.reports.methods import methods_paragraph
from recapture.reports.phrases import Phrases, has_counts
from recapture.reports.terms import term
from recapture.reports.views import reading_lines
from recapture.studies.catches import Catches

_EXCEL_ROWS = 1_048_575
# The headers of the columns that follow a quantity's estimate.
_HEADERS = {
    "se": N_("{quantity} se"),
    "lower": N_("{quantity} lower"),
    "upper": N_("{quantity} upper"),
    "status": N_("{quantity} status"),
}


@dataclass
class _Sheet:
    """Each of the `quantities` gives the headers of its estimate, se, lower and upper. `counts` are of animals."""

    frame: pd.DataFrame
    quantities: list[dict[str, str]] = field(default_factory=list)
    counts: set[str] = field(default_factory=set)


def _quantity_headers(say: Phrases, row: Any, with_pass: bool) -> dict[str, str]:
    name, unit = say.term(row["parameter"]), say.unit(row["parameter"])[1]
    if pd.notna(row["to_state"]):
        name = _("{quantity} to {zone}", quantity=name, zone=row["to_state"])
    if with_pass and pd.notna(row["occasion"]):
        name = _("{quantity}, pass {number}", quantity=name, number=row["occasion"])
    headers = {part: _(header, quantity=name) for part, header in _HEADERS.items()}
    return {"estimate": f"{name} ({unit})" if unit else name, **headers}


def _wide(outcome: Outcome) -> _Sheet:
    """One row for each site and method, or for each of their occasions, with a column for each parameter."""
    say = Phrases(outcome)
    table = say.readable_table
    labels = ["method", "occasion", "state", *(name for name in table.columns if name.startswith(COVARIATE))]
    labels = ["method"] if say.by_pass else [name for name in labels if table[name].notna().any()]
    row, first = distinct(table["group"].to_numpy(), *(table[name].cat.codes.to_numpy() for name in labels))
    columns: dict[str, Any] = {}
    for name in labels:
        header = name.removeprefix(COVARIATE) if name.startswith(COVARIATE) else term(name)
        columns[header] = table[name].to_numpy(object)[first]
    group = table["group"].to_numpy()[first]
    if isinstance(outcome.study, Catches):
        catches = np.where(outcome.study.made, outcome.study.catch, np.nan)
        catches[table.loc[~table["keys"].map(has_counts).astype(bool), "group"]] = np.nan
        columns |= {_("pass {number}", number=i + 1): catch for i, catch in enumerate(catches[group].T)}

    def place(name: str, part: pd.DataFrame, values: Any) -> None:
        cells = np.full(len(first), None, object)
        cells[row[part.index]] = values
        if pd.notna(cells).any():
            columns[name] = cells

    by_occasion = "occasion" in labels
    telling = ["parameter", "to_state"] if by_occasion else ["parameter", "to_state", "occasion"]
    kinds, starts = distinct(*(table[name].cat.codes.to_numpy() for name in telling))
    quantities = []
    counts: set[str] = set()
    for kind, start in enumerate(starts):
        part, parameter = table[kinds == kind], table["parameter"].iloc[start]
        headers = _quantity_headers(say, table.iloc[start], with_pass=not by_occasion)
        # As in the readable tables, catches that did not fall give a minimum only.
        unfounded = part["keys"].astype(str).str.contains("no_depletion")
        for number in NUMBERS:
            values = part[number].mask(unfounded) if number in ("estimate", "se") else part[number]
            place(headers[number], part, values * say.unit(parameter)[0])
        if parameter in say.featured(Featured.STATUS):
            place(headers["status"], part, part["status"])
        quantities.append(headers)
        if say.is_count(parameter):
            counts.update(headers.values())
    keys = table["keys"].astype(object).groupby(row).agg(" ".join)
    columns[_("notes")] = ["; ".join(dict.fromkeys(wordings()[key].brief for key in found.split())) for found in keys]
    frame = tidy.with_groups(outcome, group, columns)
    order = [group, table["method"].cat.codes.to_numpy()[first]]
    if by_occasion:
        order.append(table["occasion"].astype(float).fillna(0).to_numpy()[first])
    return _Sheet(frame.iloc[np.lexsort(order[::-1])], quantities, counts)


def _notes(outcome: Outcome) -> pd.DataFrame:
    notes = outcome.messages()
    groups = np.array([-1 if group is None else group for group, _key, _text in notes], int)
    codes = [wordings()[key].code for _group, key, _text in notes]
    return tidy.with_groups(outcome, groups, {"code": codes, "message": [text for _group, _key, text in notes]})


def _histories(outcome: Outcome) -> _Sheet:
    """Too many rows for this sheet must not cost the user the others."""
    frame = tidy.histories_frame(outcome)
    if len(frame) > _EXCEL_ROWS:
        frame = pd.DataFrame({_("notes"): [_("The histories are too many for a sheet. Write them to a .csv file.")]})
    return _Sheet(frame)


def _about(outcome: Outcome) -> pd.DataFrame:
    paragraph, references = methods_paragraph(outcome)
    items = [
        (_("version"), f"recapture {__version__}"),
        (_("command"), recipe.options_used(outcome)),
        (_("methods"), paragraph),
        *((_("input"), line) for line in reading_lines(outcome)),
        *((_("reference"), text) for text in references),
    ]
    return pd.DataFrame(items, columns=[_("item"), _("text")])


def _decimal_places(sheet: _Sheet) -> Array:
    """For each cell: the usual places, or more where an estimate and its limits would look alike."""
    frame, headers = sheet.frame, list(sheet.frame.columns)
    usual = [1 if header in sheet.counts else 3 for header in headers]
    places = np.tile(usual, (len(frame), 1))
    for quantity in sheet.quantities:
        if quantity["lower"] not in headers or quantity["upper"] not in headers:
            continue
        position = headers.index(quantity["lower"])
        estimate = headers.index(quantity["estimate"]) if quantity["estimate"] in headers else position
        columns = [estimate, position, headers.index(quantity["upper"])]
        numbers = frame.iloc[:, columns].apply(pd.to_numeric, errors="coerce").to_numpy(float)

        def text(value: float, extra: int, least: int = usual[position]) -> str:
            return f"{value:.{least + extra}f}"

        extras = np.array([extra_digits(text, *row) for row in numbers.tolist()], int)
        places[:, columns] = usual[position] + extras[:, None]
    return places


def _require_room(rows: int) -> None:
    limits.require(rows, _EXCEL_ROWS, _("Rows in a workbook's sheet"), _("Write a .csv file."))


def _write(book: Any, name: str, content: _Sheet) -> None:
    frame = content.frame
    _require_room(len(frame))
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"})
    rounded = cache(lambda places: book.add_format({"num_format": "0." + "0" * places}))
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for position, header in enumerate(frame.columns):
        longest = max((len(value) for value in frame[header][:200] if isinstance(value, str)), default=0)
        sheet.set_column(position, position, min(max(longest + 2, 13), 100), wrapped if longest > 100 else None)
        sheet.write_string(0, position, str(header), bold)
    places = _decimal_places(content).tolist()
    uppers = {quantity["upper"] for quantity in content.quantities}
    infinite = [_("no upper limit") if header in uppers else _("cannot be computed") for header in frame.columns]
    for line, cells in enumerate(frame.to_numpy(object).tolist(), 1):
        for position, value in enumerate(cells):
            if isinstance(value, str | bool):
                sheet.write_string(line, position, str(value))
            elif pd.isna(value):
                continue
            elif math.isinf(value):
                sheet.write_string(line, position, infinite[position])
            elif value % 1 and abs(value) > 0.01:
                sheet.write_number(line, position, value, rounded(places[line - 1][position]))
            else:
                sheet.write_number(line, position, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)


def workbook_bytes(outcome: Outcome) -> bytes:
    _require_room(len(outcome.table))
    notes = _Sheet(_notes(outcome))
    sheets = {
        _("Results"): _wide(outcome) if len(outcome.table) else _Sheet(pd.DataFrame()),
        _("Estimates"): _Sheet(tidy.estimates_frame(outcome), [{name: name for name in NUMBERS}]),
        _("Notes"): notes,
        _("Tests"): _Sheet(tidy.tests_frame(outcome)),
        _("Models"): _Sheet(tidy.records_frame(outcome, "models")),
        _("Coefficients"): _Sheet(tidy.records_frame(outcome, "coefficients")),
        _("Histories"): _histories(outcome),
        _("About"): _Sheet(_about(outcome)),
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, sheet in sheets.items():
            if len(sheet.frame) or sheet is notes:
                _write(book, name, sheet)
    return content.getvalue()
