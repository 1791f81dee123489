"""A table of text cells, whatever it came from. Each column stores its distinct cells once."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from recapture.arrays import Array
from recapture.errors import InputError, listed, quoted
from recapture.notes import Remark

# Invisible characters go, and full-width ones become plain.
_PLAIN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\x00")) | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
# An apostrophe keeps a spreadsheet from running such a cell as a formula.
_GUARDED = ("'=", "'+", "'-", "'@")


def tidy(cells: Sequence[str]) -> list[str]:
    """Cells without stray spaces, and with one spelling for each accented letter."""
    joined = "".join(cells)
    if "'" in joined:
        cells = [cell[1:] if cell.startswith(_GUARDED) else cell for cell in cells]
    if joined.isascii() and joined.isprintable():
        return [" ".join(cell.split()) for cell in cells] if " " in joined else list(cells)
    return [" ".join(unicodedata.normalize("NFC", cell).translate(_PLAIN).split()) for cell in cells]


@dataclass(frozen=True, eq=False)
class Column:
    """`labels[codes]` are the cells. `text` marks a DataFrame column whose digits are to stay text.

    `order` lists the labels of an ordered category. A column that was stacked from several has their names in
    `headers`, one for each row.
    """

    name: str
    codes: Array
    labels: Array
    text: bool = False
    order: tuple[str, ...] = ()
    headers: Array | None = None

    @classmethod
    def of(cls, name: str, cells: Any) -> "Column":
        return cls.coded(name, *pd.factorize(np.asarray(cells, dtype=object)))

    @classmethod
    def coded(cls, name: str, codes: Array, labels: Array) -> "Column":
        raw = labels.tolist()
        column, clean = cls(name, codes, labels), tidy(raw)
        return column if clean == raw else column.relabelled(clean)

    def relabelled(self, labels: Sequence[str]) -> "Column":
        """Give each label a new spelling; labels that become equal merge."""
        merged, unique = pd.factorize(np.array(labels, dtype=object))
        return replace(self, codes=merged[self.codes], labels=unique)

    def take(self, rows: Any) -> "Column":
        codes, used = pd.factorize(self.codes[rows])
        headers = None if self.headers is None else self.headers[rows]
        return replace(self, codes=codes, labels=self.labels[used], headers=headers)

    def ranks(self) -> Array:
        """Each label's place in an ordered category; a blank comes last."""
        places = {label: place for place, label in enumerate(self.order)}
        return np.array([places.get(label, len(places)) for label in self.labels.tolist()])

    @property
    def sources(self) -> list[str]:
        """The names that this column has in the file."""
        return [self.name] if self.headers is None else list(dict.fromkeys(self.headers.tolist()))

    def cell(self, row: int) -> str:
        return str(self.labels[self.codes[row]])

    @property
    def cells(self) -> Array:
        return np.asarray(self.labels[self.codes])

    @property
    def filled(self) -> Array:
        return np.asarray((self.labels != "")[self.codes])


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` numbers the rows as the user sees them. `point` says that 1.234 is a decimal, as in a workbook.

    `form` says in words what kind of file it was, and `path` is the file that must never be written over.
    `heeded` names the options that went into making the table.
    """

    source: str
    columns: tuple[Column, ...]
    lines: Array
    form: str = ""
    remarks: tuple[Remark, ...] = ()
    point: bool = False
    separator: str = ""
    headed: bool = True
    row_noun: str = "row"
    path: str | None = None
    heeded: frozenset[str] = frozenset()

    @classmethod
    def of(cls, source: str, cells: dict[str, Sequence[str]], **details: Any) -> "Table":
        columns = tuple(Column.of(name, values) for name, values in cells.items())
        details.setdefault("lines", np.arange(1, len(columns[0].codes) + 1))
        return cls(source, columns, **details)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def heeding(self, *options: str) -> "Table":
        return replace(self, heeded=self.heeded.union(options))

    def take(self, rows: Array) -> "Table":
        return replace(self, columns=tuple(column.take(rows) for column in self.columns), lines=self.lines[rows])

    def rows_phrase(self, rows: Array) -> str:
        """ "rows 3, 4 and 9", for positions in the table."""
        shown = [*map(str, self.lines[rows[:5]].tolist()), *[""] * (len(rows) - 5)]
        return f"{self.row_noun}{'s' * (len(rows) > 1)} {listed(shown, most=5)}"

    def error(self, text: str, row: int | None = None, column: Column | None = None) -> InputError:
        line = None if row is None else int(self.lines[row])
        place = [self.source]
        if line is not None and self.row_noun:
            place.append(f"{self.row_noun} {line}")
        name = None
        if column is not None:
            name = column.name if column.headers is None else str(column.headers[row or 0])
            place.append(f"column {quoted(name)}" if self.row_noun else name)
        return InputError(f"{', '.join(place)}: {text}", row=line, column=name)


def unique_names(names: Sequence[str]) -> list[str]:
    """An unnamed column takes its position as its name, and a repeated name takes its position in brackets."""
    taken, given = set(), set(names)
    result = []
    for position, name in enumerate(names, 1):
        chosen = name or (f"column {position}" if any(names) else str(position))
        while chosen in taken or (not name and chosen in given):
            chosen = f"{chosen} [{position}]"
        taken.add(chosen)
        result.append(chosen)
    return result
