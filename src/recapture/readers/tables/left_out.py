"""The rows of a table that are not data: totals, remarks and repeated headers. Each that goes is noted."""

import re

import numpy as np

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.numbers import missing_labels
from recapture.readers.cells.table import Column, Table
from recapture.readers.tables.cell_shapes import is_comment, is_value

_RULE = re.compile(r"[-=_:+*`]{3,}")


def _matching(column: Column, pattern: re.Pattern[str]) -> Array:
    """The rows whose cell starts with the pattern, found in one pass over the distinct cells."""
    if not re.search(f"\n(?:{pattern.pattern})", column.as_lines, pattern.flags):
        return np.zeros(len(column.codes), bool)
    return np.array([pattern.match(label) is not None for label in column.labels.tolist()])[column.codes]


def _adds_up(table: Table, row: int) -> bool:
    """Whether at least two of the row's whole numbers, and most of them, are the sums of the cells above."""
    verdicts = []
    for column in table.columns:
        if column.cell(row).isdecimal() and len(column.cell(row)) < 16:
            values = np.array([float(label) if label.isdecimal() else 0 for label in column.labels.tolist()])
            verdicts.append(values[column.codes[:row]].sum() == values[column.codes[row]])
    return row > 1 and sum(verdicts) >= max(min(2, len(table.columns) - 1), len(verdicts) / 2)


def _starts_with_catches(table: Table) -> bool:
    """Whether the first rows are such as "Total caught" and "Total marked", in a table with a column an occasion."""
    first = table.columns[0]
    if len(table) < 2 or vocabulary.fit(first.cell(0), "caught") < 2:
        return False
    return any(vocabulary.fit(first.cell(1), role) for role in ("marked", "recaptured", "released"))


def _totals(table: Table) -> Array:
    found = np.zeros(len(table), bool)
    if _starts_with_catches(table):
        return found
    words = vocabulary.words("totals")
    likely = re.compile(r"(?i:tota|grand.?tota|sub.?tota|sous.?tota|σ[υύ]νολ|γενικ)")
    for position, column in enumerate(table.columns):
        if vocabulary.mentions(column.name, "kinds"):
            continue
        for row in np.flatnonzero(_matching(column, likely)).tolist():
            cells = [other.cell(row) for other in table.columns]
            label = cells[position] if any(cells[:position]) else cells[position].split()[0]
            before_numbers = any(map(is_value, cells[position:])) or not any(cells[:position])
            found[row] |= before_numbers and not words.isdisjoint(map(vocabulary.key, (label, cells[position])))
    for row in range(max(len(table) - 3, 1), len(table)):
        labels = {vocabulary.key(cell) for column in table.columns if not is_value(cell := column.cell(row))} - {""}
        named = any(not is_value(column.cell(0)) and column.cell(0) for column in table.columns)
        unlabelled = not labels and (named or not table.columns[0].cell(row))
        if unlabelled or (labels and labels <= vocabulary.words("maybe_totals")):
            found[row] |= _adds_up(table, row)
        found[row] |= bool(labels) and labels <= vocabulary.words("averages")
    return found & ~found.all()


def _remarks(table: Table, header: list[str] | None, blank_above: Array) -> Array:
    """Comment lines, rules, repeated headers, and lone sentences beneath the data."""
    filled = sum((column.filled for column in table.columns), np.zeros(len(table), int))
    first = table.columns[0]
    found = _matching(first, _RULE)
    if len(table.columns) > 1:
        found |= np.logical_and.reduce([missing_labels(column, ())[column.codes] for column in table.columns])
    for row in np.flatnonzero(_matching(first, re.compile("#|//|%"))).tolist():
        cells = [column.cell(row) for column in table.columns]
        found[row] |= is_comment(cells) and (filled[row] < len(cells) or cells[0][1:2] == " ")
    if header and len(header) > 1:
        again = np.logical_and.reduce(
            [(column.labels == name)[column.codes] for column, name in zip(table.columns, header)]
        )
        for row in np.flatnonzero(again[1:] & ~found[:-1]).tolist():
            if blank_above[row] or filled[row] <= len(header) / 2:
                raise table.error(
                    _(
                        "a second table starts here, under a title of its own. Make one table, with a column that"
                        " tells them apart."
                    ),
                    row,
                )
        found |= again
    apart = False
    start = max(len(table) - 12, 1)
    for row in range(start, len(table)):
        cells = [cell for column in table.columns if (cell := column.cell(row))]
        apart = apart or bool(blank_above[row])
        most_cells = 2 if apart and len(table.columns) > 3 else 1
        if len(table.columns) > 1 and len(cells) <= most_cells and not is_value(cells[0]):
            reads_as_prose = cells[0].count(" ") > 2 or ":" in cells[0]
            found[row] |= apart or reads_as_prose
    return found


def without_rows(table: Table, rows: Array, key: str) -> Table:
    if not rows.any():
        return table
    positions = np.flatnonzero(rows)
    example = quoted(" ".join(column.cell(positions[0]) for column in table.columns).strip())
    remark = Remark(key, {"rows": table.rows_phrase(positions), "example": example})
    return table.take(~rows).noting(remark)


def without_totals(table: Table) -> Table:
    return without_rows(table, _totals(table), "totals_row_skipped")


def without_remarks(table: Table, header: list[str] | None) -> Table:
    """`header` is the header as it is written, which may be repeated further down."""
    blank_above = np.diff(table.lines, prepend=table.lines[0] - 1) > 1
    return without_rows(table, _remarks(table, header, blank_above), "rows_skipped")
