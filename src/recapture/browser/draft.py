"""The data and choices of one study in the app. Every change gives a new draft."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from recapture.browser.forms import form_for, is_blocked
from recapture.errors import InputError
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells.table import Table
from recapture.reports.text import csv_bytes

MOST_CELLS = 2_000_000
_SEVERAL_COLUMNS = ("catch", "history", "effort", "tag", "dead", "recovered", "ignore")


@dataclass(frozen=True)
class Draft:
    """`source` is the name of the file that the cells came from, and is empty for a form. `lines` number the rows.

    `point` and `separator` keep what the file showed of its decimal mark, and `remarks` what was left out of it.
    """

    command: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    source: str = ""
    point: bool = True
    separator: str = ""
    remarks: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)
    by: list[str] | None = None
    # The name of the file whose cells were put in a form.
    opened_from: str = ""

    @classmethod
    def blank(cls, command: str) -> "Draft":
        form = form_for(command)
        rows = [[*given, *[""] * (len(form.header) - len(given))] for given in form.given]
        return cls(command, list(form.header), rows, list(range(1, len(rows) + 1)))

    @classmethod
    def of(cls, command: str, table: Table) -> "Draft":
        if len(table) * len(table.columns) > MOST_CELLS:
            raise InputError(
                _(
                    "{source} has more than {most:,} cells, too many to edit here. Use the command line.",
                    source=table.source,
                    most=MOST_CELLS,
                )
            )
        rows = np.column_stack([column.cells for column in table.columns]).tolist()
        lines = (
            table.lines.tolist()
            if table.row_noun == "row" and len(set(table.lines.tolist())) == len(rows)
            else list(range(1, len(rows) + 1))
        )
        remarks = [(remark.key, dict(remark.facts)) for remark in table.remarks]
        draft = cls(command, table.names, rows, lines, table.source, table.point, table.separator, remarks)
        return draft._as_form() or draft

    def _as_form(self) -> "Draft | None":
        """Data in exactly the layout of the study's form are shown in that form."""
        form = form_for(self.command)
        header = [name for name in form.header if not form.triangle or not name.startswith("last_")]
        if form.triangle:
            header += [f"last_{i}" for i in range(1, len(self.rows))]
        if self.remarks or not set(header) - set(form.optional) <= set(self.header) <= set(header):
            return None
        rows = [[dict(zip(self.header, row)).get(name, "") for name in header] for row in self.rows]
        hidden = any(
            cell and is_blocked(self.command, name, i) for i, row in enumerate(rows) for name, cell in zip(header, row)
        )
        if hidden or (not form.row_word and tuple(tuple(row[:2]) for row in rows) != form.given):
            return None
        lines = list(range(1, len(rows) + 1))
        return replace(self, header=header, rows=rows, source="", lines=lines, opened_from=self.source)

    @property
    def is_triangle(self) -> bool:
        return form_for(self.command).triangle and not self.source

    # Changes

    def with_cells(self, cells: list[tuple[int, int, str]]) -> "Draft":
        rows = list(self.rows)
        for row, column, text in cells:
            if 0 <= row < len(rows) and 0 <= column < len(self.header):
                rows[row] = [*rows[row][:column], text[:10_000], *rows[row][column + 1 :]]
        return replace(self, rows=rows)

    def _with_column(self, name: str) -> "Draft":
        return replace(self, header=[*self.header, name], rows=[[*row, ""] for row in self.rows])

    def with_pass(self) -> "Draft":
        return self._with_column(f"pass{sum(name.startswith('pass') for name in self.header) + 1}")

    def with_row(self) -> "Draft":
        row = [""] * len(self.header)
        if not self.source and self.header[0] == "occasion":
            last = self.rows[-1][0]
            row[0] = str(int(last) + 1) if last.isdecimal() else ""
        grown = replace(self, rows=[*self.rows, row], lines=[*self.lines, self.lines[-1] + 1])
        return grown._with_column(f"last_{len(self.rows)}") if self.is_triangle else grown

    def without_row(self, row: int) -> "Draft":
        if len(self.rows) < 2 or not 0 <= row < len(self.rows):
            return self
        rows, lines = self.rows[:row] + self.rows[row + 1 :], self.lines[:row] + self.lines[row + 1 :]
        if self.is_triangle:
            return replace(
                self, header=self.header[:-1], rows=[cells[:-1] for cells in self.rows[:-1]], lines=self.lines[:-1]
            )
        return replace(self, rows=rows, lines=lines)

    def with_role(self, name: str, role: str, current: dict[str, list[str]], grouped: list[str]) -> "Draft":
        """Give a column a role, "group" or "". `current` and `grouped` are how the columns are being read now."""
        columns, by = dict(self.columns), self.by
        current = {**current, **columns}
        for own, names in current.items():
            if name in names and own != "last":
                columns[own] = [other for other in names if other != name]
        if role == "group" or name in grouped:
            by = [
                other
                for other in self.header
                if (other in grouped and other != name) or (other == name and role == "group")
            ]
        if role not in ("", "group"):
            kept = current.get(role, []) if role in _SEVERAL_COLUMNS else []
            columns[role] = [other for other in self.header if other == name or other in kept]
        return replace(self, columns=columns, by=by)

    # What it holds

    def _in_use(self) -> tuple[list[int], list[int]]:
        """The rows and columns that hold data, leaving out the parts of a form that were not filled in."""
        form = form_for(self.command)
        start = 0 if self.source else len(form.given[0])
        rows = [i for i, row in enumerate(self.rows) if any(cell.strip() for cell in row[start:])]
        if rows and start:
            rows = list(range(rows[-1] + 1 if form.row_word else len(self.rows)))
        columns = [
            j
            for j, name in enumerate(self.header)
            if self.source or name not in form.optional or any(self.rows[i][j].strip() for i in rows)
        ]
        return rows, columns

    @property
    def is_empty(self) -> bool:
        return not self._in_use()[0]

    def table(self) -> Table:
        rows, columns = self._in_use()
        cells = {self.header[j]: [self.rows[i][j] for i in rows] for j in columns}
        remarks = tuple(Remark(*remark) for remark in self.remarks)
        lines = np.array([self.lines[i] for i in rows])
        return Table.of(
            self.source or self.opened_from or _("Your data"),
            dict(cells),
            lines=lines,
            point=self.point,
            separator=self.separator,
            remarks=remarks,
        )

    def csv(self) -> bytes:
        rows, columns = self._in_use()
        return csv_bytes([[row[j] for j in columns] for row in (self.header, *(self.rows[i] for i in rows))])
