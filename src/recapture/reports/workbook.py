"""An outcome as an Excel workbook. Numbers are numbers, and text is never a formula."""

import io
import math
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from recapture import limits
from recapture._version import __version__
from recapture.arrays import Array, distinct
from recapture.catalogue.parameters import Featured
from recapture.notes import wordings
from recapture.outcome import COVARIATE, NUMBERS, Outcome
from recapture.reports import recipe, spans, tidy
from recapture.reports.digits import extra_digits
from recapture.reports.phrases import Phrases, has_counts
from recapture.reports.views import reading_lines
from recapture.studies.catches import Catches

_EXCEL_ROWS = 1_048_575
# What an infinite number means in a column of upper limits, and in any other, such as AICc.
_NO_LIMIT, _NO_VALUE = "no upper limit", "cannot be computed"


def _wide(outcome: Outcome) -> pd.DataFrame:
    """One row for each site and method, or for each of their occasions, with a column for each parameter."""
    say = Phrases(outcome)
    table = say.readable_table
    labels = ["method", "occasion", "state", *(name for name in table.columns if name.startswith(COVARIATE))]
    labels = ["method"] if say.by_pass else [name for name in labels if table[name].notna().any()]
    row, first = distinct(table["group"].to_numpy(), *(table[name].cat.codes.to_numpy() for name in labels))
    columns: dict[str, Any] = {name.removeprefix(COVARIATE): table[name].to_numpy(object)[first] for name in labels}
    group = table["group"].to_numpy()[first]
    if isinstance(outcome.study, Catches):
        catches = np.where(outcome.study.made, outcome.study.catch, np.nan)
        catches[table.loc[~table["keys"].map(has_counts).astype(bool), "group"]] = np.nan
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
        if leader["parameter"].endswith((spans.OVER_SPAN, spans.OVER_INTERVAL)):
            name = say.title(leader["parameter"]).lower()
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
        if leader["parameter"] in say.featured(Featured.STATUS):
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


def _holds_counts(header: str, say: Phrases) -> bool:
    """By the longest name of a parameter with which the header starts."""
    names = [name for name in say.analysis.parameters if f"{header} ".startswith(name.replace("_", " ") + " ")]
    return bool(names) and say.is_count(max(names, key=len))


def _decimal_places(frame: pd.DataFrame, say: Phrases) -> Array:
    """For each cell: the usual places, or more where an estimate and its limits would look alike."""
    headers = [str(header) for header in frame.columns]
    usual = [1 if _holds_counts(header, say) else 3 for header in headers]
    places = np.tile(usual, (len(frame), 1))
    for position, header in enumerate(headers):
        stem = header.removesuffix("lower").strip()
        if not header.endswith("lower") or f"{stem} upper".strip() not in headers:
            continue
        named = [i for i, other in enumerate(headers) if other == (stem or "estimate") or other.startswith(f"{stem} (")]
        columns = [named[0] if named else position, position, headers.index(f"{stem} upper".strip())]
        numbers = frame.iloc[:, columns].apply(pd.to_numeric, errors="coerce").to_numpy(float)

        def text(value: float, extra: int, least: int = usual[position]) -> str:
            return f"{value:.{least + extra}f}"

        extras = np.array([extra_digits(text, *row) for row in numbers.tolist()], int)
        places[:, columns] = usual[position] + extras[:, None]
    return places


def _write(book: Any, name: str, frame: pd.DataFrame, say: Phrases) -> None:
    limits.require(len(frame), _EXCEL_ROWS, "Rows in a workbook's sheet", "Write a .csv file.")
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"})
    rounded = cache(lambda places: book.add_format({"num_format": "0." + "0" * places}))
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for position, header in enumerate(frame.columns):
        longest = max((len(value) for value in frame[header][:200] if isinstance(value, str)), default=0)
        sheet.set_column(position, position, min(max(longest + 2, 13), 100), wrapped if longest > 100 else None)
        sheet.write_string(0, position, str(header), bold)
    places = _decimal_places(frame, say).tolist()
    infinite = [_NO_LIMIT if str(header).endswith("upper") else _NO_VALUE for header in frame.columns]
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
    limits.require(len(outcome.table), _EXCEL_ROWS, "Rows in a workbook's sheet", "Write a .csv file.")
    paragraph, references = recipe.methods_paragraph(outcome)
    about = [("version", f"recapture {__version__}"), ("command", recipe.options_used(outcome)), ("methods", paragraph)]
    about += [("input", line) for line in reading_lines(outcome)]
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
                _write(book, name, frame, Phrases(outcome))
    return content.getvalue()
