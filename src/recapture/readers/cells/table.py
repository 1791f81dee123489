"""A table of text cells, whatever it came from. Each column stores its distinct cells once."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from recapture.arrays import Array, coded
from recapture.errors import InputError, listed, listed_with_more, quoted
from recapture.messages import _, ngettext
from recapture.notes import Remark

# Invisible characters go, and full-width ones become plain.
_PLAIN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\x00")) | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
# An apostrophe keeps a spreadsheet from running such a cell as a formula.
_GUARDED = ("'=", "'+", "'-", "'@")
_MOST_ROWS_LISTED = 5


def tidy(cells: Sequence[str]) -> list[str]:
    """Cells without stray spaces, and with one spelling for each accented letter."""
    joined = "".join(cells)
    if "'" in joined:
        cells = [cell[1:] if cell.startswith(_GUARDED) else cell for cell in cells]
    if joined.isascii() and joined.isprintable():
        return [" ".join(cell.split()) for cell in cells] if " " in joined else list(cells)
    return [" ".join(unicodedata.normalize("NFC", cell).translate(_PLAIN).split()) for cell in cells]


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a joined column came from: its `table`, its `name` there, and each cell's row in it, or -1 for none.

    A `second` column has a counterpart in the data, and takes a role only at the user's word.
    """

    table: "Table"
    name: str
    rows: Array
    second: bool = False


@dataclass(frozen=True, eq=False)
class Column:
    """`labels[codes]` are the cells. `text` marks a DataFrame column whose digits are to stay text.

    `order` lists the labels of an ordered category. A column that was stacked from several has their names in
    `headers`, one for each row. One that was joined from another table has an `origin`.
    """

    name: str
    codes: Array
    labels: Array
    text: bool = False
    order: tuple[str, ...] = ()
    headers: Array | None = None
    origin: Origin | None = None

    @classmethod
    def of(cls, name: str, cells: Any) -> "Column":
        return cls.coded(name, *coded(np.asarray(cells, dtype=object)))

    @classmethod
    def coded(cls, name: str, codes: Array, labels: Array) -> "Column":
        raw = labels.tolist()
        column, clean = cls(name, codes, labels), tidy(raw)
        return column if clean == raw else column.relabelled(clean)

    def relabelled(self, labels: Sequence[str]) -> "Column":
        """Give each label a new spelling; labels that become equal merge."""
        merged, unique = coded(np.array(labels, dtype=object))
        return replace(self, codes=merged[self.codes], labels=unique)

    def take(self, rows: Any) -> "Column":
        codes, used = coded(self.codes[rows])
        headers = None if self.headers is None else self.headers[rows]
        origin = self.origin and replace(self.origin, rows=self.origin.rows[rows])
        return replace(self, codes=codes, labels=self.labels[used], headers=headers, origin=origin)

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

    @cached_property
    def as_lines(self) -> str:
        """The distinct cells, each after a line break, for searching them all at once."""
        return "\n" + "\n".join(self.labels.tolist())

    @property
    def cells(self) -> Array:
        return np.asarray(self.labels[self.codes])

    @property
    def filled(self) -> Array:
        return np.asarray((self.labels != "")[self.codes])


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` numbers the rows as the user sees them. `point` says that 1.234 is a decimal, as in a workbook.

    Such a table's `written` numbers are those like 1.234 that it holds as text. They alone can be read as thousands.

    `source` and `form` say, in the user's language, where the table came from and what kind of file it was; `form` is
    empty if there was no file. `row_noun` is a fixed key, never shown, for what `lines` count: rows, occasions, or
    nothing where a few plain numbers were given. `path` is the file that must never be written over. `heeded` names
    the options that went into making the table. `pairs_for` is the command that a file's own statements point to,
    where they say that its histories are live-dead pairs. `decimal` is the mark that the file showed before its cells
    were edited.
    """

    source: str
    columns: tuple[Column, ...]
    lines: Array
    form: str = ""
    remarks: tuple[Remark, ...] = ()
    point: bool = False
    separator: str = ""
    headed: bool = True
    row_noun: Literal["row", "occasion", ""] = "row"
    path: str | None = None
    heeded: frozenset[str] = frozenset()
    pairs_for: str = ""
    decimal: str = ""
    written: frozenset[str] = frozenset()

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

    @property
    def own_columns(self) -> tuple[Column, ...]:
        """Those that were not joined from another table."""
        return tuple(column for column in self.columns if column.origin is None)

    def heeding(self, *options: str) -> "Table":
        return replace(self, heeded=self.heeded.union(options))

    def noting(self, remark: Remark) -> "Table":
        return replace(self, remarks=(*self.remarks, remark))

    def take(self, rows: Array) -> "Table":
        return replace(self, columns=tuple(column.take(rows) for column in self.columns), lines=self.lines[rows])

    def rows_phrase(self, rows: Array) -> str:
        """ "rows 3, 4 and 9", for positions in the table."""
        numbers = self.lines[rows]
        if self.row_noun == "occasion":
            return ngettext("occasion {numbers}", "occasions {numbers}", len(numbers), numbers=_first_few(numbers))
        return numbered_rows(numbers)

    def _place(self, line: int | None, column: str | None) -> str:
        parts = [self.source]
        if line is not None and self.row_noun == "row":
            parts.append(_("row {row}", row=line))
        elif line is not None and self.row_noun == "occasion":
            parts.append(_("occasion {occasion}", occasion=line))
        if column is not None:
            parts.append(_("column {column}", column=quoted(column)) if self.row_noun else column)
        return ", ".join(parts)

    def error(self, text: str, row: int | None = None, column: Column | None = None) -> InputError:
        """`text` is already in the user's language, and is put after the place."""
        if column is not None and (origin := column.origin) and (row is None or origin.rows[row] >= 0):
            own_row = None if row is None else int(origin.rows[row])
            return origin.table.error(text, own_row, replace(column, name=origin.name, origin=None))
        line = None if row is None else int(self.lines[row])
        name = None
        if column is not None:
            name = column.name if column.headers is None else str(column.headers[row or 0])
        # Translators: {place} is such as "survey.csv, row 3, column 'pass1'", and {problem} is whole sentences.
        message = _("{place}: {problem}", place=self._place(line, name), problem=text)
        return InputError(message, row=line, column=name)


def _first_few(numbers: Array) -> str:
    shown = numbers[:_MOST_ROWS_LISTED].tolist()
    more = len(numbers) - len(shown)
    return listed_with_more(shown, more) if more else listed(shown)


def numbered_rows(numbers: Array) -> str:
    """ "rows 3, 4 and 9", for rows as the user sees them numbered."""
    return ngettext("row {numbers}", "rows {numbers}", len(numbers), numbers=_first_few(numbers))


def unique_names(names: Sequence[str]) -> list[str]:
    """An unnamed column takes its position as its name, and a repeated name takes its position in brackets.

    Such a name is typed in options and stored in studies, so it is the same in every language.
    """
    taken, given = set(), set(names)
    result = []
    for position, name in enumerate(names, 1):
        chosen = name or (f"column {position}" if any(names) else str(position))
        while chosen in taken or (not name and chosen in given):
            chosen = f"{chosen} [{position}]"
        taken.add(chosen)
        result.append(chosen)
    return result
