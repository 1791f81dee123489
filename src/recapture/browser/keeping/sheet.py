"""One table of a study, as the user sees and corrects it."""

from bisect import bisect_left
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from recapture.browser.forms import form_for, is_blocked
from recapture.errors import InputError
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Table
from recapture.readers.options import ReadOptions
from recapture.reports.text import csv_bytes

MOST_CELLS = 2_000_000
# These are given as a study is replayed, and are not stored.
_UNSTORED = ("ids", "step")


@dataclass
class Sheet:
    """`columns` hold the cells, by name. `lines` number the rows for the user. `ids` rise, and name them for good.

    `source` is the file that the cells came from. `form` is the command whose field sheet they fill, if any. `tabs` are
    the other sheets of their workbook. `step` is that of the last change. The rest are as in a `Table`.
    """

    columns: dict[str, list[str]]
    lines: list[int]
    source: str = ""
    form: str = ""
    point: bool = True
    separator: str = ""
    headed: bool = True
    pairs_for: str = ""
    decimal: str = ""
    written: list[str] = field(default_factory=list)
    remarks: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    tabs: list[str] = field(default_factory=list)
    ids: list[int] = field(default_factory=list)
    step: int = 0

    @classmethod
    def blank(cls, command: str) -> "Sheet":
        form = form_for(command)
        columns = {
            name: [given[place] if place < len(given) else "" for given in form.given]
            for place, name in enumerate(form.header)
        }
        return cls(columns, list(range(1, len(form.given) + 1)), form=command)

    @classmethod
    def of(cls, table: Table) -> "Sheet":
        if len(table) * len(table.columns) > MOST_CELLS:
            raise InputError(
                _(
                    "{source} has more than {most:,} cells, too many to edit here. Use the command line.",
                    source=table.source,
                    most=MOST_CELLS,
                )
            )
        lines = table.lines.tolist()
        if table.row_noun != "row" or len(set(lines)) < len(lines):
            lines = list(range(1, len(lines) + 1))
        return cls(
            {column.name: column.cells.tolist() for column in table.columns},
            lines,
            source=table.source,
            point=table.point,
            separator=table.separator,
            headed=table.headed,
            pairs_for=table.pairs_for,
            decimal="" if table.point else numbers.mark_of_file(table),
            written=sorted(table.written),
            remarks=[(remark.key, dict(remark.facts)) for remark in table.remarks],
        )

    def in_form(self, command: str) -> "Sheet":
        """Data in exactly the layout of an analysis's form are shown in that form. Any others stay as they are."""
        form, size = form_for(command), len(self)
        header = [name for name in form.header if not form.triangle or not name.startswith("last_")]
        if form.triangle:
            header += [f"last_{occasion}" for occasion in range(1, size)]
        if self.remarks or not set(header) - set(form.optional) <= set(self.columns) <= set(header):
            return self
        columns = {name: self.columns.get(name, [""] * size) for name in header}
        hidden = any(
            cell and is_blocked(command, name, row) for name in header for row, cell in enumerate(columns[name])
        )
        if hidden or (not form.row_word and tuple(zip(*(columns[name] for name in header[:2]))) != form.given):
            return self
        return replace(self, columns=columns, form=command, lines=list(range(1, size + 1)))

    def record(self) -> dict[str, Any]:
        """As it is stored, and as the keywords that make it again."""
        return {own.name: getattr(self, own.name) for own in fields(self) if own.name not in _UNSTORED}

    def copy(self) -> "Sheet":
        columns = {name: list(cells) for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=list(self.lines), ids=list(self.ids))

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def header(self) -> list[str]:
        return list(self.columns)

    @property
    def name(self) -> str:
        """As messages call it."""
        return self.source or _("Your data")

    @property
    def is_triangle(self) -> bool:
        return bool(self.form) and form_for(self.form).triangle

    @property
    def takes_rows(self) -> bool:
        return not self.form or bool(form_for(self.form).row_word)

    @property
    def takes_passes(self) -> bool:
        return bool(self.form and form_for(self.form).column_word)

    def is_blocked(self, row: int, name: str) -> bool:
        return bool(self.form) and is_blocked(self.form, name, row)

    def place_of(self, row_id: int) -> int | None:
        """None for a row that has been removed."""
        place = bisect_left(self.ids, row_id)
        return place if self.ids[place : place + 1] == [row_id] else None

    def row(self, place: int) -> list[str]:
        return [cells[place] for cells in self.columns.values()]

    @property
    def _given_columns(self) -> int:
        """Those that a form fills in itself."""
        return len(form_for(self.form).given[0]) if self.form else 0

    @property
    def is_empty(self) -> bool:
        return not any(cell.strip() for cells in list(self.columns.values())[self._given_columns :] for cell in cells)

    def table(self) -> Table:
        """Without blank rows, and without the parts of a form that were not filled in."""
        whole = Table.of(
            self.name,
            dict(self.columns),
            lines=np.array(self.lines),
            point=self.point,
            separator=self.separator,
            headed=self.headed,
            pairs_for=self.pairs_for,
            decimal=self.decimal,
            written=frozenset(self.written),
            remarks=tuple(Remark(*remark) for remark in self.remarks),
        )
        rows = np.flatnonzero(np.any([column.filled for column in whole.columns[self._given_columns :]], axis=0))
        if len(rows) and self._given_columns:
            rows = np.arange(rows[-1] + 1 if self.takes_rows else len(self))
        optional = form_for(self.form).optional if self.form else ()
        used = tuple(column for column in whole.columns if column.name not in optional or column.filled.any())
        whole = replace(whole, columns=used)
        return whole if len(rows) == len(whole) else whole.take(rows)

    def csv(self, options: ReadOptions) -> bytes:
        """Under these options, it reads as the sheet does."""
        table = numbers.unmistakable(self.table(), options)
        rows = zip(*(column.cells.tolist() for column in table.columns))
        return csv_bytes([table.names, *rows] if self.headed else rows)
