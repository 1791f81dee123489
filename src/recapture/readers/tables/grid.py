"""From a grid of cells to a table: the steps in their order."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.cells.table import Column, Table, unique_names
from recapture.readers.tables import left_out, uneven_rows
from recapture.readers.tables.cell_shapes import is_value
from recapture.readers.tables.header_rows import find_header

_SAMPLE = 80


def _occupied_rows(grid: list[Column], source: str, header: int | None) -> Array:
    """The rows that hold anything, from the header on if the user has named its row."""
    occupied = np.flatnonzero(np.logical_or.reduce([column.filled for column in grid])) if grid else np.zeros(0, int)
    if header:
        occupied = occupied[occupied >= header - 1]
    if len(occupied):
        return occupied
    if header:
        raise InputError(
            _(
                "{source}: there is no table at or below the row that {setting:header} names. Check its number.",
                source=source,
            )
        )
    raise InputError(_("{source}: there is no table in it. Check the file.", source=source))


def _in_use(column: Column) -> bool:
    return bool(column.name) or column.labels.tolist() != [""]


def _check_title(above: list[list[str]], table: Table) -> None:
    """Rows above the table are titles. Several that look like its own rows would be data lost."""
    shapes = Counter(tuple(map(is_value, filter(None, row))) for row in above)
    own = tuple(is_value(cell) for column in table.columns if (cell := column.cell(0)))
    if shapes[own] > 3 and any(own):
        raise table.error(
            _(
                "rows that look like data stand above the header. Keep one table in the file, or give"
                " {setting:header=ROW}."
            )
        )


def table_from_grid(
    grid: list[Column],
    source: str,
    header: int | None,
    quoted_rows: bool = False,
    even_rows: Callable[[], bool] = bool,
    **details: Any,
) -> Table:
    """`header` is the user's word on the header: its row number, or 0 for none.

    `quoted_rows` says that rows start with a number in quotation marks, as R writes its row names. `even_rows` tells
    whether every line of a text has as many separators, as a spreadsheet writes them.
    """
    occupied = _occupied_rows(grid, source, header)
    rows = [[column.cell(row) for column in grid] for row in occupied[:_SAMPLE].tolist()]
    found = find_header(rows, header)
    body = occupied[found.start :]
    if not len(body):
        raise InputError(
            _(
                "{source}: there is a header and no rows beneath it. Add the data, or give {setting:header=none}.",
                source=source,
            )
        )

    columns = [replace(column.take(body), name=name) for column, name in zip(grid, found.names)]
    used = [i for i, column in enumerate(columns) if _in_use(column)]
    table = Table(source, tuple(columns[i] for i in used), body + 1, headed=found.position is not None, **details)

    written_header = None if found.position is None else [rows[found.position][i] for i in used]
    table = left_out.without_remarks(table, written_header)
    if not len(table):
        raise InputError(_("{source}: there are only remarks beneath the header. Add the data.", source=source))
    table = left_out.without_totals(table)
    table = replace(table, columns=tuple(filter(_in_use, table.columns)))

    names = table.names
    if any(names):
        if table.separator:
            table, names = uneven_rows.aligned(table, names, quoted_rows)
        # Nothing can have been shifted across an empty column.
        last_named = max(i for i, name in enumerate(found.names) if name)
        gap_after_names = last_named + 1 not in used
        table = uneven_rows.without_strays(table, names, lambda: gap_after_names or even_rows())

    _check_title(rows[: found.start if found.position is None else found.position], table)
    named = (replace(column, name=name) for column, name in zip(table.columns, unique_names(names)))
    return replace(table, columns=tuple(named))
