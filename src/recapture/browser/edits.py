"""Changes to a study's cells, rows and columns, as the browser asks for them.

The page that asks may be out of date. So it names a row by its id, and says what it saw there: a change is made only
where that still stands.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from recapture import limits
from recapture.analyses import arguments
from recapture.browser import settings
from recapture.browser.forms import column_title
from recapture.browser.keeping.sheet import MOST_CELLS, Sheet
from recapture.browser.keeping.study import DATA, Change
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError, quoted
from recapture.messages import _
from recapture.readers.surveys import blanks

Action = dict[str, Any]
_LONGEST_CELL, _MOST_PASTED_ROWS, _MOST_PASSES = 10_000, 1000, 100


def out_of_date() -> InputError:
    return InputError(
        _(
            "The study had been changed in another window, so that was not done. It is now shown as it"
            " stands: try again."
        )
    )


def _sheet(change: Change, action: Action) -> Sheet:
    if action["table"] not in change.content.sheets:
        raise out_of_date()
    return change.content.sheets[action["table"]]


def _title(sheet: Sheet, column: str) -> str:
    return column_title(sheet.form, column) if sheet.form else column


def edit_cell(change: Change, action: Action) -> None:
    sheet = change.content.sheets.get(action["table"])
    column, text = str(action["column"]), str(action["value"])[:_LONGEST_CELL]
    place = sheet.place_of(int(action["row"])) if sheet and column in sheet.columns else None
    if sheet is None or place is None:
        raise InputError(
            _(
                "{text} was not saved: its cell had been removed in another window. The table is now shown as it"
                " stands.",
                text=quoted(text),
            )
        )
    now, line, title = sheet.columns[column][place], sheet.lines[place], _title(sheet, column)
    if now == text:
        return
    if now != action["before"]:
        raise InputError(
            _(
                "{text} was not saved in row {row}, {column}: another window had changed that cell to {other}. Type it"
                " again if yours is right.",
                text=quoted(text),
                row=line,
                column=title,
                other=quoted(now),
            )
        )
    change.do("cells", action["table"], [(place, column, text)])
    change.describe("cell", place=[action["table"], sheet.ids[place], column], row=line, column=title, text=text[:60])


def _append_row(change: Change, table: str) -> None:
    sheet = change.content.sheets[table]
    limits.require((len(sheet) + 1) * len(sheet.columns), MOST_CELLS, _("Cells"), _("Use the command line."))
    change.do("add_row", table)
    if sheet.form and sheet.header[0] == "occasion" and (last := sheet.columns["occasion"][-2]).isdecimal():
        change.do("cells", table, [(len(sheet) - 1, "occasion", str(int(last) + 1))])
    if sheet.is_triangle:
        change.do("add_column", table, f"last_{len(sheet) - 1}")


def add_row(change: Change, action: Action) -> None:
    if (sheet := _sheet(change, action)).takes_rows:
        _append_row(change, action["table"])
        change.describe("add_row", row=sheet.lines[-1])


def _pass_labels_down(change: Change, table: str, place: int) -> None:
    """Where a site is named once, with blanks beneath, its other rows must not fall to the site above."""
    sheet, command = change.content.sheets[table], change.study.command
    if table != DATA or (command and ANALYSES[command].marking) or not any(sheet.row(place)):
        return
    below = next((own for own in range(place + 1, len(sheet)) if any(sheet.row(own))), None)
    if below is None or not any(own and not other for own, other in zip(sheet.row(place), sheet.row(below))):
        return
    whole, roles = sheet.table(), settings.stored(change.content, command).get("columns", {})
    row = int(np.argmax(whole.lines == sheet.lines[place]))
    with suppress(InputError):
        names = blanks.passed_down(whole, arguments.read_options({"columns": roles}), row)
        change.do("cells", table, [(below, name, sheet.columns[name][place]) for name in names])


def remove_row(change: Change, action: Action) -> None:
    sheet = _sheet(change, action)
    place = sheet.place_of(int(action["row"]))
    if place is None or (sheet.is_triangle and place != len(sheet) - 1):
        raise out_of_date()
    shown = {name: text for name, text in zip(sheet.header, sheet.row(place)) if not sheet.is_blocked(place, name)}
    if shown != action["before"]:
        raise out_of_date()
    if len(sheet) == 1:
        raise InputError(_("A table keeps at least one row. Empty its cells instead."))
    change.describe("remove_row", row=sheet.lines[place], text=", ".join(filter(None, sheet.row(place)))[:60])
    _pass_labels_down(change, action["table"], place)
    change.do("remove_row", action["table"], place)
    if sheet.is_triangle and f"last_{len(sheet)}" in sheet.columns:
        change.do("remove_column", action["table"], f"last_{len(sheet)}")


def _append_pass(change: Change, table: str) -> str:
    header = change.content.sheets[table].header
    name = next(name for number in range(1, len(header) + 2) if (name := f"pass{number}") not in header)
    change.do("add_column", table, name)
    return name


def add_pass(change: Change, action: Action) -> None:
    if (sheet := _sheet(change, action)).takes_passes:
        change.describe("add_column", column=_title(sheet, _append_pass(change, action["table"])))


def add_column(change: Change, action: Action) -> None:
    name = " ".join(str(action["value"]).split())[:100]
    if not name or name in _sheet(change, action).columns or name.startswith("last_"):
        raise InputError(_("A new column needs a name of its own. Type one."))
    change.do("add_column", action["table"], name)
    change.describe("add_column", column=name)


def paste(change: Change, action: Action) -> None:
    """Cells copied from a spreadsheet go in from one cell on, and the table grows to hold them."""
    table, sheet = action["table"], _sheet(change, action)
    top = sheet.place_of(int(action["row"]))
    if top is None or action["column"] not in sheet.columns:
        raise out_of_date()
    block = [line.split("\t") for line in str(action["value"]).splitlines()] or [[""]]
    left, remedy = sheet.header.index(action["column"]), _("Use “Paste a whole table”.")
    limits.require(top + len(block), len(sheet) + _MOST_PASTED_ROWS, _("Rows pasted"), remedy)
    while top + len(block) > len(sheet) and sheet.takes_rows:
        _append_row(change, table)
    while min(left + max(map(len, block)), _MOST_PASSES) > len(sheet.columns) and sheet.takes_passes:
        _append_pass(change, table)
    header, cells = sheet.header, []
    for place, row in enumerate(block, top):
        for column, text in enumerate(row, left):
            inside = place < len(sheet) and column < len(header)
            if inside and not sheet.is_blocked(place, header[column]):
                cells.append((place, header[column], text[:_LONGEST_CELL]))
            elif text.strip() not in (("", "0") if inside else ("",)):
                raise InputError(
                    _(
                        "The pasted cells do not fit this table from here. Start further left, or use “Paste a whole"
                        " table”."
                    )
                )
    change.do("cells", table, cells)
    change.describe("paste", row=sheet.lines[top])
