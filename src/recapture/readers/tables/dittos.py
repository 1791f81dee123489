"""Ditto marks: keeping them from being taken for quotation marks, and giving them the value above."""

import csv
import io
import re
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, listed, quoted
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table

_MARKS = frozenset(['"', "''", "〃", "″", "”", "“", "„", "’’", '-"-', '- " -', "-''-", "-//-"])
_QUOTED_CELL = re.compile(r'"([^"]*+(?:""[^"]*+)*+)"')
_SAMPLE_LINES = 300


def _width(record: str, separator: str) -> int:
    """The cells of one record, where quotation marks have their usual meaning."""
    if separator == " ":
        record = record.replace("\t", " ").strip()
    try:
        return len(next(csv.reader(io.StringIO(record), delimiter=separator, skipinitialspace=separator != "\t"), []))
    except csv.Error:
        return 0


class _Quotes:
    """The quotation marks of a text table. A lone one has a cell to itself, or so it seems."""

    def __init__(self, text: str, separator: str, source: str) -> None:
        self.text, self.separator, self.source = text, separator, source
        bounds = r" \t\n" if separator == " " else re.escape(separator) + r"\n"
        self.cell_end = re.compile(rf" *(?![^{bounds}])")
        padding = "" if separator == " " else " *"
        self.opening = re.compile(rf'(?<![^{bounds}]){padding}"')
        self.lone = re.compile(rf'(?<![^{bounds}]){padding}"(?= *(?![^{bounds}]))')
        # Far quicker than `lone` on a long text, and finds at least as much.
        self.maybe_lone = re.compile(rf'"(?<![^ {bounds}]")(?= *(?![^{bounds}]))')

    @cached_property
    def table_width(self) -> int:
        lines = self.text[:500_000].split("\n")[:_SAMPLE_LINES]
        plain = [line for line in lines if not self.maybe_lone.search(line) and not line.startswith("#")]
        return max((_width(line, self.separator) for line in plain), default=0)

    def _is_ditto(self, cell: re.Match[str] | None) -> bool:
        """Whether a lone mark is a ditto. `cell` is the quoted cell that it would otherwise open."""
        if cell is None or not self.cell_end.match(self.text, cell.end()):
            return True
        content = cell[1]
        if not self.lone.search(f'x{content[-40:]}"'.replace('""', "xx")):
            return False
        start, end = self.text.rfind("\n", 0, cell.start()) + 1, self.text.find("\n", cell.end())
        record = self.text[start : end if end >= 0 else None]
        widths_as_dittos = [_width(self.lone.sub(" x", line), self.separator) for line in record.split("\n")]
        if "\n" in content and (self.separator in content or set(widths_as_dittos) == {self.table_width}):
            return True
        # As in a,",",b: two dittos, or one quoted comma. Only one reading gives the row the table's width.
        if _width(record, self.separator) >= self.table_width:
            return False
        if "\n" in content or widths_as_dittos == [self.table_width]:
            return True
        row = self.text.count("\n", 0, start) + 1
        raise InputError(
            _(
                '{source}, row {row}: the quotation marks (") could be ditto marks, or could enclose a cell. Type'
                " the values that they stand for.",
                source=self.source,
                row=row,
            ),
            row=row,
        )

    def dittos(self) -> list[int]:
        found, position = [], 0
        while opening := self.opening.search(self.text, position):
            position = opening.end()
            cell = _QUOTED_CELL.match(self.text, position - 1)
            if self.cell_end.match(self.text, position) and self._is_ditto(cell):
                found.append(position)
            elif cell:
                position = cell.end()
        return found


def protect(text: str, separator: str, source: str) -> str:
    """The text with each ditto mark quoted, so that it is a cell and does not swallow the rows beneath it."""
    if '"' not in text:
        return text
    quotes = _Quotes(text, separator, source)
    if not quotes.maybe_lone.search(text):
        return text
    ends = quotes.dittos()
    return '"""'.join(text[start:end] for start, end in zip([0, *ends], [*ends, len(text)]))


def _marked_rows(column: Column, missing: Collection[str]) -> Array | None:
    """The rows with a ditto mark, or None if the column has none."""
    labels = column.labels.tolist()
    marks = set(_MARKS.intersection(labels)).difference(missing)
    if "''" in marks:
        # Programs write '' for a blank, beside other cells in apostrophes. A count must not be made up from one.
        counts = vocabulary.numbered(column.name) or vocabulary.fit(column.name, "catch")
        if counts or any(re.fullmatch("'.+'", label) for label in labels):
            marks.remove("''")
    # A column of nothing else repeats nothing: it may hold a unit, the inch.
    if not marks or marks.issuperset(filter(None, labels)):
        return None
    return np.asarray(np.array([label in marks for label in labels])[column.codes])


def filled_in(table: Table, missing: Collection[str]) -> Table:
    """The table with the value above in place of each ditto mark, and a note if there were any."""
    columns, names, changed = [], [], np.zeros(len(table), bool)
    for column in table.columns:
        marked = _marked_rows(column, missing)
        if marked is None:
            columns.append(column)
            continue
        above = np.maximum.accumulate(np.where(marked, -1, np.arange(len(table))))
        if (orphans := marked & ((above < 0) | ~column.filled[above])).any():
            row = int(orphans.argmax())
            raise table.error(
                _(
                    "the quotation mark ({mark}) seems to be a ditto mark, and has no value above to repeat. Type"
                    " the value, or empty the cell.",
                    mark=column.cell(row),
                ),
                row,
                column,
            )
        columns.append(column.take(above))
        names.append(quoted(column.name))
        changed |= marked
    if not names:
        return table
    remark = Remark("ditto_marks", {"columns": listed(names), "rows": table.rows_phrase(np.flatnonzero(changed))})
    return replace(table, columns=tuple(columns)).noting(remark)
