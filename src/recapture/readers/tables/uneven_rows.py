"""Rows with more or fewer cells than the header has names."""

from collections.abc import Callable

import numpy as np

from recapture.errors import quoted
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.tables.cell_shapes import is_value
from recapture.readers.tables.left_out import without_rows

_SAMPLE = 80


def _words_under_counts(names: list[str], columns: tuple[Column, ...]) -> int:
    """How many columns are named for numbers and hold words."""
    roles = ("catch", "caught", "recaptured", "marked", "area", "frequency")
    numeric = [vocabulary.numbered(name) or any(vocabulary.fit(name, role) == 2 for role in roles) for name in names]
    cells = [column.cell(0) for named, column in zip(numeric, columns) if named]
    return sum(not is_value(cell) and cell not in vocabulary.missing_marks() for cell in cells)


def _lacks_first_name(table: Table, names: list[str], quoted_rows: bool) -> bool:
    """R leaves its row names out of the header, so that each row is one cell longer. So does an unnamed last column."""
    first = table.columns[0]
    if len(names) < 2 or names[-1] or not all(names[:-1]) or len(first.labels) < len(table):
        return False
    numbered = all(map(str.isdecimal, first.labels[:_SAMPLE].tolist()))
    if numbered and quoted_rows:
        return True
    if difference := _words_under_counts(names, table.columns) - _words_under_counts(names, table.columns[1:]):
        return difference > 0 and table.columns[-1].filled.mean() > 0.5
    if not numbered or table.columns[-1].filled.mean() <= 0.5:
        return False
    if any(vocabulary.fit(names[0], role) for role in ("pass", "occasion", "site", "tag", "history")):
        raise table.error(
            _(
                "each row has one more cell than the header has names, and either the first column or the last"
                " may be the unnamed one. Add the missing name to the header."
            )
        )
    return list(first.labels) == list(map(str, range(1, len(table) + 1)))


def without_strays(table: Table, names: list[str], unshifted: Callable[[], bool]) -> Table:
    """Cells beyond the header's last name are strays, unless a separator inside a cell may have shifted the row.

    A shift fills the row up to the stray cell, and cannot have happened where all lines have as many separators.
    """
    named = max(position for position, name in enumerate(names) if name) + 1
    if named == len(names):
        return table
    last, beyond = table.columns[named - 1], table.columns[named]
    shifted = np.flatnonzero(last.filled & beyond.filled)
    some_numbers = 0 < len(shifted) < len(table) and any(map(is_value, beyond.cells[shifted[:_SAMPLE]]))
    if table.separator and some_numbers and not unshifted():
        raise table.error(
            _(
                "the row has more cells than the header has names ({text} is beyond the last). Put quotation"
                " marks round a cell that holds the separator, or give that column a name.",
                text=quoted(beyond.cell(shifted[0])),
            ),
            shifted[0],
        )
    empty = ~np.logical_or.reduce([column.filled for column, name in zip(table.columns, names) if name])
    return table if empty.all() else without_rows(table, empty, "rows_skipped")


def aligned(table: Table, names: list[str], quoted_rows: bool) -> tuple[Table, list[str]]:
    """A text table with each name over its own column, and a note of whatever had to be assumed."""
    if _lacks_first_name(table, names, quoted_rows):
        names = ["row name", *names[:-1]]
        table = table.noting(Remark("row_names"))
    short = np.flatnonzero(~table.columns[-1].filled)
    if table.separator == " " and names[-1] and len(short):
        table = table.noting(Remark("short_rows", {"rows": table.rows_phrase(short)}))
    return table, names
