"""A workbook's sheet as text cells, whatever the format, and how those cells are laid out as a grid."""

import datetime as dt
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.lazy import pd
from recapture.messages import _
from recapture.readers.cells import cell_errors, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.tables import stored_numbers
from recapture.readers.tables.typed import as_text

_HEADER_ROWS = 20


class Area(NamedTuple):
    """A block of cells, counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Cells:
    """The filled cells. A block is one text over a whole area, and overrides single cells."""

    rows: "array[int]" = field(default_factory=lambda: array("q"))
    columns: "array[int]" = field(default_factory=lambda: array("q"))
    texts: list[str] = field(default_factory=list)
    blocks: list[tuple[Area, str]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)

    def add(self, row: int, column: int, text: str) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.texts.append(text)


@dataclass(frozen=True)
class Sheet:
    """`cells` reads the sheet, so that a sheet which is not wanted need not be read."""

    name: str
    hidden: bool
    cells: Callable[[], Cells]


class Grid(NamedTuple):
    """A sheet's `columns`, and the numbers such as 1.234 that are `written` in it as text."""

    columns: list[Column]
    written: frozenset[str]


def number_text(stored: str) -> str:
    """A stored number, to the 15 digits that a spreadsheet shows."""
    if len(stored) < 16 and stored.isdecimal() and stored[0] != "0":
        return stored
    try:
        return stored_numbers.spelled(float(stored))
    except ValueError:
        return stored


def date_text(stored: str) -> str:
    """A date stored in ISO form, without its time if that is midnight."""
    try:
        return as_text(dt.datetime.fromisoformat(stored).replace(tzinfo=None))
    except ValueError:
        return stored


def require_size(height: int, width: int, source: str) -> None:
    remedy = _("Delete stray cells far from the table.")
    limits.require(height * width, limits.SHEET_CELLS, _("{source}, cells in a sheet", source=source), remedy)
    limits.require(height, limits.ROWS, _("{source}, rows", source=source), remedy)
    limits.require_columns(width, source)


def _holds_amounts(above: Array) -> bool:
    return any(vocabulary.fit(cell, role) for cell in above for role in ("catch", "frequency", "mass"))


def _fill_merged(codes: Array, labels: Array, merged: list[Area]) -> None:
    """A label merged down several rows belongs to each of them, but a count or a mass must not be counted again."""
    height, width = codes.shape
    for top, left, bottom, _right in merged:
        if top < min(bottom, height) and left < width:
            above = labels[codes[: min(top, _HEADER_ROWS), left]]
            if not _holds_amounts(above):
                codes[top : bottom + 1, left] = codes[top, left]


def _clear_spare_formulas(codes: Array, labels: Array) -> None:
    """Formulas filled down past the data fail for want of input. Such a row is no record, and becomes blank.

    It holds only errors, and it leaves blank a column that every record fills.
    """
    is_error = np.array([label[:1] in "#E" and bool(cell_errors.explain(label)) for label in labels.tolist()])
    if not is_error.any():
        return
    filled = codes > 0
    values = (filled & ~is_error[codes]).sum(axis=1)
    always_filled = filled[values > values.max() / 2].all(axis=0)
    codes[(values == 0) & ~filled[:, always_filled].all(axis=1)] = 0


def lay_out(cells: Cells, source: str) -> Grid:
    """The sheet's columns, from its first row and column. Its size is checked before any memory is taken for it."""
    rows, columns = np.asarray(cells.rows), np.asarray(cells.columns)
    height = 1 + max([int(rows.max(initial=-1)), *(area.bottom for area, text in cells.blocks)])
    width = 1 + max([int(columns.max(initial=-1)), *(area.right for area, text in cells.blocks)])
    require_size(height, width, source)
    # The blank comes first, and so has the code 0.
    texts = ["", *cells.texts, *(text for area, text in cells.blocks)]
    written = stored_numbers.written_as_text(texts)
    found, labels = pd.factorize(np.array(stored_numbers.set_apart(texts, written), object))
    codes = np.zeros((height, width), np.int32, order="F")
    codes[rows, columns] = found[1 : 1 + len(rows)]
    for (area, _text), code in zip(cells.blocks, found[1 + len(rows) :]):
        codes[area.top : area.bottom + 1, area.left : area.right + 1] = code
    _fill_merged(codes, labels, cells.merged)
    _clear_spare_formulas(codes, labels)
    grid = []
    for position in range(width):
        own, used = pd.factorize(codes[:, position])
        grid.append(Column.coded("", own, labels[used]))
    return Grid(grid, written)
