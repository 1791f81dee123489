"""Writing tables to a workbook. Numbers are numbers, dates are dates, and text is never a formula."""

import datetime as dt
import io
import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from recapture import limits
from recapture.arrays import Array
from recapture.messages import _, with_semicolons
from recapture.reports.byline import Byline
from recapture.reports.digits import extra_digits

EXCEL_ROWS = 1_048_575
# The widths of a column in characters, and the height of a line in points.
_NARROWEST, _WIDEST, _LINE_HEIGHT = 13, 100, 15


@dataclass
class Sheet:
    """Each of the `quantities` gives the headers of its estimate, se, lower and upper. `counts` are of animals.

    `units` are shown after the headers that they belong to, and are no part of the names that a program reads.
    """

    frame: pd.DataFrame
    quantities: list[dict[str, str]] = field(default_factory=list)
    counts: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)


@dataclass
class FrontSheet:
    """A sheet for reading: a title, lines of text, and tables that each have a heading."""

    title: str
    lines: list[str]
    tables: list[tuple[str, Sheet]]


def require_room(rows: int) -> None:
    limits.require(rows, EXCEL_ROWS, _("Rows in a workbook's sheet"), _("Write a .csv file."))


def _decimal_places(sheet: Sheet) -> Array:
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

        # Numbers this far apart differ in the usual places.
        gaps = np.abs(numbers - np.roll(np.where(np.isfinite(numbers), numbers, np.nan), 1, axis=1))
        close = np.flatnonzero((gaps < 2 * 10.0 ** -usual[position]).any(axis=1))
        extras = np.zeros(len(frame), int)
        extras[close] = [extra_digits(text, *row) for row in numbers[close].tolist()]
        places[:, columns] = usual[position] + extras[:, None]
    return places


def _with_gaps_explained(sheet: Sheet) -> Sheet:
    """A spreadsheet has no infinity. Such a cell is left blank, and a last column says why."""
    frame, uppers = sheet.frame, {quantity["upper"] for quantity in sheet.quantities}
    remarks: dict[int, list[str]] = {}
    for position, header in enumerate(frame.columns):
        if header in uppers:
            remark = _("{column}: no upper limit", column=header)
        else:
            remark = _("{column}: cannot be computed", column=header)
        for row in np.flatnonzero(frame.iloc[:, position].isin([math.inf, -math.inf])).tolist():
            remarks.setdefault(row, []).append(remark)
    if not remarks:
        return sheet
    frame = frame.copy()
    cells = [with_semicolons(remarks[row]) if row in remarks else None for row in range(len(frame))]
    frame.insert(len(frame.columns), _("blank cells"), np.array(cells, object), allow_duplicates=True)
    return replace(sheet, frame=frame)


def _width(cells: "pd.Series[Any]") -> int:
    lengths = (len(str(value)) for value in cells[:200] if isinstance(value, str | dt.date))
    return max(max(lengths, default=0) + 2, _NARROWEST)


class _Book:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.style = cache(lambda **look: book.add_format(look))

    def _header(self, page: Any, line: int, position: int, header: str, unit: str) -> None:
        shown = {"num_format": '@" ({})"'.format(unit.replace('"', "″"))} if unit else {}
        style = self.style(bold=True, bottom=1, text_wrap=True, valign="bottom", **shown)
        page.write_string(line, position, header, style)

    def _table(self, page: Any, top: int, sheet: Sheet) -> None:
        frame = sheet.frame
        require_room(top + len(frame))
        for position, header in enumerate(frame.columns):
            self._header(page, top, position, str(header), sheet.units.get(header, ""))
        # Spreadsheets do not always fit a row to headers that wrap.
        shown = (f"{header} {sheet.units.get(header, '')}" for header in frame.columns)
        page.set_row(top, _LINE_HEIGHT * max((len(textwrap.wrap(text, _NARROWEST - 2)) for text in shown), default=1))
        rounded = cache(lambda places: self.style(num_format="0." + "0" * places))
        rows = zip(frame.astype(object).where(frame.notna(), None).to_numpy().tolist(), _decimal_places(sheet).tolist())
        for line, (cells, places) in enumerate(rows, top + 1):
            for position, value in enumerate(cells):
                if value is None or value == "":
                    continue
                if isinstance(value, str | bool):
                    page.write_string(line, position, str(value))
                elif isinstance(value, dt.date):
                    form = "yyyy-mm-dd hh:mm" if isinstance(value, dt.datetime) else "yyyy-mm-dd"
                    page.write_datetime(line, position, value, self.style(num_format=form))
                elif math.isinf(value):
                    continue
                elif value % 1 and abs(value) > 0.01:
                    page.write_number(line, position, value, rounded(places[position]))
                else:
                    page.write_number(line, position, value)

    def add(self, name: str, sheet: Sheet) -> None:
        page = self.book.add_worksheet(name)
        frame = sheet.frame
        for position, (_header, cells) in enumerate(frame.items()):
            wrapped = self.style(text_wrap=True, valign="top") if _width(cells) > _WIDEST + 2 else None
            page.set_column(position, position, min(_width(cells), _WIDEST), wrapped)
        self._table(page, 0, sheet)
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, len(frame), len(frame.columns) - 1)

    def add_front(self, name: str, sheet: FrontSheet, byline: Byline) -> None:
        page = self.book.add_worksheet(name)
        lines = [byline.title or sheet.title, *filter(None, [byline.author]), *sheet.lines]
        for line, text in enumerate(lines):
            page.write_string(line, 0, text, None if line else self.style(bold=True, font_size=14))
        line = len(lines) + 1
        widths: dict[int, int] = {}
        for heading, table in sheet.tables:
            page.write_string(line, 0, heading, self.style(bold=True, font_size=12))
            explained = _with_gaps_explained(table)
            self._table(page, line + 1, explained)
            frame = explained.frame
            for position, (_header, cells) in enumerate(frame.iloc[:, :-1].items()):
                widths[position] = max(widths.get(position, 0), _width(cells))
            line += len(frame) + 3
        for position, width in widths.items():
            page.set_column(position, position, min(width, _WIDEST))
        page.set_landscape()
        page.fit_to_pages(1, 0)


def book_bytes(sheets: Mapping[str, Sheet | FrontSheet], byline: Byline) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": byline.title, "author": byline.author})
        book = _Book(workbook)
        for name, sheet in sheets.items():
            if isinstance(sheet, FrontSheet):
                book.add_front(name, sheet, byline)
            else:
                book.add(name, _with_gaps_explained(sheet))
    return content.getvalue()
