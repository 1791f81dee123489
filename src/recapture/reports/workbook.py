"""An outcome as an Excel workbook. Numbers are numbers, and text is never a formula."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from recapture import limits
from recapture._version import __version__
from recapture.arrays import distinct
from recapture.notes import wordings
from recapture.outcome import COVARIATE, NUMBERS, Outcome
from recapture.reports import recipe, tidy
from recapture.reports.phrases import COUNTS, Phrases
from recapture.studies.catches import Catches

_EXCEL_ROWS = 1_048_575
_NO_LIMIT = "no upper limit"


def _wide(outcome: Outcome) -> pd.DataFrame:
    """One row for each site and method, or for each of their occasions, with a column for each parameter."""
    table, say = outcome.table, Phrases(outcome)
    labels = ["method", "occasion", "state", *(name for name in table.columns if name.startswith(COVARIATE))]
    labels = ["method"] if outcome.command == "removal" else [name for name in labels if table[name].notna().any()]
    row, first = distinct(table["group"].to_numpy(), *(table[name].cat.codes.to_numpy() for name in labels))
    columns: dict[str, Any] = {name.removeprefix(COVARIATE): table[name].to_numpy(object)[first] for name in labels}
    group = table["group"].to_numpy()[first]
    if isinstance(outcome.study, Catches):
        catches = np.where(outcome.study.made, outcome.study.catch, np.nan)
        catches[table.loc[table["keys"] == "invalid_counts", "group"]] = np.nan
        columns |= {f"pass {i + 1}": catch for i, catch in enumerate(catches[group].T)}

    def place(name: str, part: pd.DataFrame, values: Any) -> None:
        cells = np.full(len(first), None, object)
        cells[row[part.index]] = values
        if pd.notna(cells).any():
            columns[name] = cells

    kinds, starts = distinct(
        *(
            table[name].cat.codes.to_numpy()
            for name in ("parameter", "to_state", *["occasion"] * ("occasion" not in labels))
        )
    )
    for kind, start in enumerate(starts):
        part, leader = table[kinds == kind], table.iloc[start]
        (factor, unit), name = say.unit(leader["parameter"]), leader["parameter"].replace("_", " ")
        name += f" to {leader['to_state']}" if pd.notna(leader["to_state"]) else ""
        name += f", pass {leader['occasion']}" if "occasion" not in labels and pd.notna(leader["occasion"]) else ""
        # As in the readable tables, catches that did not fall give a minimum only.
        unfounded = part["keys"].astype(str).str.contains("no_depletion")
        for number in NUMBERS:
            part = part.assign(**{number: part[number].mask(unfounded & (number in ("estimate", "se")))})
            place(
                f"{name}{f' ({unit})' * bool(unit)}" if number == "estimate" else f"{name} {number}",
                part,
                part[number] * factor,
            )
        if leader["parameter"] in ("abundance", "survival", "recruits"):
            place(f"{name} status", part, part["status"])
    keys = table["keys"].astype(object).groupby(row).agg(" ".join)
    columns["notes"] = ["; ".join(dict.fromkeys(wordings()[key].brief for key in found.split())) for found in keys]
    frame = tidy.with_groups(outcome, group, columns)
    order: list[Any] = [
        group,
        table["method"].cat.codes.to_numpy()[first],
        *([frame["occasion"].fillna(0)] if "occasion" in labels else []),
    ]
    return frame.iloc[np.lexsort(order[::-1])]


def _notes(outcome: Outcome) -> pd.DataFrame:
    notes = outcome.messages()
    group = np.array([-1 if group is None else group for group, _, _ in notes], int)
    return tidy.with_groups(
        outcome,
        group,
        {"code": [wordings()[key].code for _, key, _ in notes], "message": [text for _, _, text in notes]},
    )


def _write(book: Any, name: str, frame: pd.DataFrame) -> None:
    limits.require(len(frame), _EXCEL_ROWS, "Rows in a workbook's sheet", "Write a .csv file.")
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"})
    places = {digits: book.add_format({"num_format": "0." + "0" * digits}) for digits in (1, 3)}
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for position, header in enumerate(frame.columns):
        longest = max((len(value) for value in frame[header][:200] if isinstance(value, str)), default=0)
        sheet.set_column(position, position, min(max(longest + 2, 13), 100), wrapped if longest > 100 else None)
        sheet.write_string(0, position, str(header), bold)
    digits = [1 if str(header).split()[0] in COUNTS else 3 for header in frame.columns]
    for line, cells in enumerate(frame.to_numpy(object).tolist(), 1):
        for position, value in enumerate(cells):
            if isinstance(value, str | bool):
                sheet.write_string(line, position, str(value))
            elif pd.isna(value):
                continue
            elif math.isinf(value):
                sheet.write_string(line, position, _NO_LIMIT)
            else:
                sheet.write_number(
                    line, position, value, places[digits[position]] if value % 1 and abs(value) > 0.01 else None
                )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)


def workbook_bytes(outcome: Outcome) -> bytes:
    limits.require(len(outcome.table), _EXCEL_ROWS, "Rows in a workbook's sheet", "Write a .csv file.")
    paragraph, references = recipe.methods_paragraph(outcome)
    about = [("version", f"recapture {__version__}"), ("command", recipe.options_used(outcome)), ("methods", paragraph)]
    sheets = {
        "Results": _wide(outcome) if len(outcome.table) else pd.DataFrame(),
        "Estimates": tidy.estimates_frame(outcome),
        "Notes": _notes(outcome),
        "Tests": tidy.tests_frame(outcome),
        "Models": tidy.records_frame(outcome, "models"),
        "Coefficients": tidy.records_frame(outcome, "coefficients"),
        "About": pd.DataFrame([*about, *(("reference", text) for text in references)], columns=["item", "text"]),
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, frame in sheets.items():
            if len(frame) or name == "Notes":
                _write(book, name, frame)
    return content.getvalue()
