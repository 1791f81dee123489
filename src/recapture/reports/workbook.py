"""An outcome as the sheets of an Excel workbook."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from recapture._version import __version__
from recapture.arrays import distinct
from recapture.catalogue.parameters import Featured
from recapture.groups import SIZE_CLASS, column_words, label_words
from recapture.messages import N_, SOURCE_LANGUAGE, _, speaking, voice, with_semicolons
from recapture.notes import wordings
from recapture.outcome import COVARIATE, NUMBERS, Outcome
from recapture.reports import recipe, tidy
from recapture.reports.byline import NO_BYLINE, Byline
from recapture.reports.dated import date_columns, with_real_dates
from recapture.reports.methods import methods_paragraph
from recapture.reports.phrases import Phrases, has_counts
from recapture.reports.plain_words import PlainWords, without_flags
from recapture.reports.presenter import presenter
from recapture.reports.sheets import EXCEL_ROWS, FrontSheet, Sheet, book_bytes, require_room
from recapture.reports.terms import term
from recapture.reports.views import reading_lines
from recapture.studies.catches import Catches

# The headers of the columns that follow a quantity's estimate.
_HEADERS = {
    "se": N_("{quantity} se"),
    "lower": N_("{quantity} lower"),
    "upper": N_("{quantity} upper"),
    "status": N_("{quantity} status"),
}


def _quantity_headers(say: Phrases, row: Any, with_pass: bool) -> dict[str, str]:
    name, unit = say.term(row["parameter"]), say.unit(row["parameter"])[1]
    if pd.notna(row["to_state"]):
        name = _("{quantity} to {zone}", quantity=name, zone=row["to_state"])
    if with_pass and pd.notna(row["occasion"]):
        name = _("{quantity}, pass {number}", quantity=name, number=row["occasion"])
    headers = {part: _(header, quantity=name) for part, header in _HEADERS.items()}
    return {"estimate": f"{name} ({unit})" if unit else name, **headers}


def _wide(outcome: Outcome) -> Sheet:
    """One row for each site and method, or for each of their occasions, with a column for each parameter."""
    say = Phrases(outcome)
    table = say.readable_table
    labels = ["method", "occasion", "state", *(name for name in table.columns if name.startswith(COVARIATE))]
    labels = ["method"] if say.by_pass else [name for name in labels if table[name].notna().any()]
    row, first = distinct(table["group"].to_numpy(), *(table[name].cat.codes.to_numpy() for name in labels))
    columns: dict[str, Any] = {}
    for name in labels:
        header = name.removeprefix(COVARIATE) if name.startswith(COVARIATE) else term(name)
        columns[header] = with_real_dates(table[name].to_numpy(object)[first])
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
    units: dict[str, str] = {}
    for kind, start in enumerate(starts):
        part, parameter = table[kinds == kind], table["parameter"].iloc[start]
        headers = _quantity_headers(say, table.iloc[start], with_pass=not by_occasion)
        # As in the readable tables, catches that did not fall give a minimum only.
        unfounded = part["keys"].astype(str).str.contains("no_depletion")
        for number in NUMBERS:
            values = part[number].mask(unfounded) if number in ("estimate", "se") else part[number]
            place(headers[number], part, values * say.unit(parameter)[0])
        if parameter in say.featured(Featured.STATUS):
            place(headers["status"], part, part["status"].map(term))
        quantities.append(headers)
        units |= {headers[number]: say.unit(parameter)[1] for number in ("se", "lower", "upper")}
        if say.is_count(parameter):
            counts.update(headers.values())
    keys = table["keys"].astype(object).groupby(row).agg(" ".join)
    columns[_("notes")] = [
        with_semicolons(dict.fromkeys(wordings()[key].brief for key in found.split())) for found in keys
    ]
    frame = tidy.with_groups(outcome, group, columns)
    order = [group, table["method"].cat.codes.to_numpy()[first]]
    if by_occasion:
        order.append(table["occasion"].astype(float).fillna(0).to_numpy()[first])
    return Sheet(frame.iloc[np.lexsort(order[::-1])], quantities, counts, units)


def _estimates(outcome: Outcome) -> Sheet:
    """The long table, in the units of the data. A last column names them."""
    say, frame = Phrases(outcome), tidy.estimates_frame(outcome)
    parameters = outcome.table["parameter"].cat
    units = np.array([say.unit(name, scaled=False)[1] for name in parameters.categories], object)
    if any(units):
        frame.insert(len(frame.columns), _("unit"), units[parameters.codes], allow_duplicates=True)
    return Sheet(frame, [{name: name for name in NUMBERS}])


def _notes(outcome: Outcome) -> pd.DataFrame:
    notes = outcome.messages()
    groups = np.array([-1 if group is None else group for group, _key, _text in notes], int)
    codes = [wordings()[key].code for _group, key, _text in notes]
    messages = [without_flags(text) for _group, _key, text in notes]
    return tidy.with_groups(outcome, groups, {"code": codes, "message": messages})


def _histories(outcome: Outcome) -> Sheet:
    """Too many rows for this sheet must not cost the user the others."""
    frame = tidy.histories_frame(outcome)
    if len(frame) > EXCEL_ROWS:
        frame = pd.DataFrame({_("notes"): [_("The histories are too many for a sheet. Write them to a .csv file.")]})
    return Sheet(frame)


def _about(outcome: Outcome, byline: Byline) -> pd.DataFrame:
    paragraph, references = methods_paragraph(outcome)
    items = [
        (_("version"), f"recapture {__version__}"),
        (_("command"), recipe.options_used(outcome)),
        (_("methods"), paragraph),
        *((_("input"), line) for line in reading_lines(outcome)),
        *((_("reference"), text) for text in references),
        (_("source"), outcome.provenance.source),
        (_("title"), byline.title),
        (_("author"), byline.author),
    ]
    return pd.DataFrame([(item, text) for item, text in items if text], columns=[_("item"), _("text")])


def _with_real_dates(outcome: Outcome) -> Outcome:
    """For the sheets, in which a group's date is a date and not its text."""
    groups, found = outcome.groups, date_columns(outcome)
    if not found:
        return outcome
    keys, details = (
        {name: found.get(name, cells) for name, cells in part.items()} for part in (groups.keys, groups.details)
    )
    return replace(outcome, groups=replace(groups, keys=keys, details=details))


def _with_classes_in_words(sheet: Sheet) -> Sheet:
    frame = sheet.frame.copy()
    for position in np.flatnonzero(frame.columns == SIZE_CLASS).tolist():
        labels = frame.iloc[:, position]
        words = {label: label_words(SIZE_CLASS, label) for label in labels.dropna().unique()}
        frame.isetitem(position, labels.map(words).to_numpy(object))
    return replace(sheet, frame=frame.rename(columns={SIZE_CLASS: column_words(SIZE_CLASS)}))


def _translated(sheet: Sheet | FrontSheet) -> Sheet | FrontSheet:
    """In English, the size classes keep the header that they have in a CSV."""
    if voice().language == SOURCE_LANGUAGE:
        return sheet
    if isinstance(sheet, FrontSheet):
        return replace(sheet, tables=[(title, _with_classes_in_words(table)) for title, table in sheet.tables])
    return _with_classes_in_words(sheet)


def _sheets(outcome: Outcome, byline: Byline) -> dict[str, Sheet | FrontSheet]:
    dated = _with_real_dates(outcome)
    notes = Sheet(_notes(dated))
    sheets: dict[str, Sheet | FrontSheet]
    if own := presenter(outcome):
        sheets = own.sheets()
    else:
        require_room(len(outcome.table))
        sheets = {_("Results"): _wide(dated) if len(outcome.table) else Sheet(pd.DataFrame())}
        sheets[_("Estimates")] = _estimates(dated)
    sheets |= {
        _("Notes"): notes,
        _("Tests"): Sheet(tidy.tests_frame(dated)),
        _("Models"): Sheet(tidy.records_frame(dated, "models")),
        _("Coefficients"): Sheet(tidy.records_frame(dated, "coefficients")),
        _("Histories"): _histories(dated),
        _("About"): Sheet(_about(outcome, byline)),
    }
    return {
        name: _translated(sheet)
        for name, sheet in sheets.items()
        if isinstance(sheet, FrontSheet) or len(sheet.frame) or sheet is notes
    }


def workbook_bytes(outcome: Outcome, byline: Byline = NO_BYLINE) -> bytes:
    with speaking(front=PlainWords()):
        return book_bytes(_sheets(outcome, byline), byline)
