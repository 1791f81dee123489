"""A table on its way to becoming a study: its groups, its values, and the faults found in them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, first_rows
from recapture.errors import InputError, listed, quoted
from recapture.groups import Groups
from recapture.notes import Remark
from recapture.outcome import Provenance
from recapture.readers import numbers, vocabulary
from recapture.readers.options import ReadOptions
from recapture.readers.roles import Roles
from recapture.readers.table import Column, Table

_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,14})\n)+")


def _label_values(column: Column) -> Array:
    """The labels as group names: whole numbers if every one is written as such, else text."""
    labels = column.labels.tolist()
    if not column.text and labels[0][-1:].isdigit() and _INTEGERS.fullmatch("\n".join(labels) + "\n"):
        return np.array(list(map(int, labels)), dtype=object)
    return column.labels


class Reading(Roles):
    """Faults in a cell are charged to its group, so that the other groups can go on."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        super().__init__(table, options)
        self.layout = ""
        self.remarks = list(table.remarks)
        self.faults: dict[int, InputError] = {}
        self.groups, self.group = Groups(), np.zeros(len(table), np.intp)
        # By the key of a note, the groups whose estimates it makes weak.
        self.doubts: dict[str, Array] = {}
        # In a capture log, the animal of each row.
        self.animal: Array | None = None

    def remark(self, key: str, **facts: Any) -> None:
        self.remarks.append(Remark(key, facts))

    # Groups

    def folded(self, column: Column) -> Column:
        """The column with labels that differ only in capitals or a last stop merged, and a note if there were any."""
        labels = column.labels.tolist()
        keys = [label.casefold().removesuffix(".") for label in labels]
        if len(set(keys)) == len(labels):
            return column
        spelling: dict[str, str] = {}
        merged = [spelling.setdefault(key, label) for key, label in zip(keys, labels)]
        first, second = next(pair for pair in zip(merged, labels) if pair[0] != pair[1])
        remark = Remark(
            "similar_labels", {"column": quoted(column.name), "first": quoted(first), "second": quoted(second)}
        )
        if remark not in self.remarks:
            self.remarks.append(remark)
        return column.relabelled(merged)

    def group_by(self, columns: Sequence[Column], fold: bool = True, blank_is_fine: Array | bool = False) -> Array:
        """Set the groups. Returns the first row of each."""
        columns = [self.folded(column) if fold else column for column in columns]
        for column in columns:
            if fold and (blank := ~column.filled & ~np.asarray(blank_is_fine)).any():
                self.remark(
                    "blank_labels", column=quoted(column.name), rows=self.table.rows_phrase(np.flatnonzero(blank))
                )
        self.group, first = distinct(*[column.codes for column in columns] or [np.zeros(len(self.table), int)])
        self.groups = Groups(
            len(first), {column.name: _label_values(column)[column.codes[first]] for column in columns}
        )
        return first

    def group_each_row(self) -> None:
        """For layouts in which a row is a whole study."""
        table = self.table
        if self.by:
            self.group_by(self.by, fold=False)
            if self.groups.size < len(table):
                self._refuse_shared_group()
            self.show_details(self.describing("site", "date", "species"))
            return
        self.group = np.arange(len(table))
        self.groups = Groups(len(table), {"row": np.arange(1, len(table) + 1).astype(object)} if table.row_noun else {})
        named = self.describing("site", "date", "species")
        used = {column for columns in self.roles.values() for column in columns}
        texts = [
            c for c in table.columns if c in named or (c not in used and not numbers.is_numeric(c, self.options, 50))
        ]
        self.show_details([column for column in texts if not numbers.missing_labels(column, ()).all()])

    def _refuse_shared_group(self) -> None:
        first = first_rows(self.group, self.groups.size)[self.group]
        row = int(np.argmax(first != np.arange(len(first))))
        used = {column for columns in self.roles.values() for column in columns}
        differ = [c.name for c in self.table.columns if c not in used and c.cell(row) != c.cell(first[row])]
        differ = [
            column.name
            for column in self.describing("site", "date", "species", "year", "visit")
            if column.name in differ
        ] or differ
        remedy = f"Add {listed(map(quoted, differ), most=4, last='or')} to --by" if differ else "Remove one"
        raise self.table.error(
            f"this row and row {self.table.lines[first[row]]} are both {quoted(self.groups.label(self.group[row]))},"
            " and"
            f" each row is a whole study. {remedy}, or leave --by out to analyse each row alone.",
            row,
        )

    def show_details(self, columns: Sequence[Column]) -> None:
        """Show beside each group those of the columns that are constant within every group."""
        first = first_rows(self.group, self.groups.size)
        details = {
            column.name: column.labels[column.codes[first]]
            for column in columns
            if column.name not in self.groups.keys and (column.codes == column.codes[first][self.group]).all()
        }
        self.groups = replace(self.groups, details=details)

    # Values

    def flag(self, rows: Array, column: Column | None, describe: Callable[[int], str]) -> None:
        """Record a fault for each group that has one of these rows, given as a mask or as positions."""
        positions = np.flatnonzero(rows) if rows.dtype == bool else rows
        positions = positions[self.group[positions] >= 0]
        for row in positions[np.unique(self.group[positions], return_index=True)[1]].tolist():
            if int(self.group[row]) not in self.faults:
                self.faults[int(self.group[row])] = self.table.error(describe(row), row, column)

    def numbers(self, column: Column, whole: bool = False) -> Array:
        """Each row's number; NaN for a blank."""
        values, unread = numbers.parse(column, self.table, self.options, whole)
        self.flag(
            unread[column.codes],
            column,
            lambda row: (
                f"{quoted(column.cell(row))} is not a number. Correct it or, if it stands for no value, give it to"
                " --missing."
            ),
        )
        return np.asarray(values[column.codes])

    def counts(self, column: Column, signed: bool = False) -> Array:
        """Each row's whole number; NaN for a blank, and 0 in place of a faulty one."""
        values = self.numbers(column, whole=True)
        negative, broken = (values < 0) & (not signed), np.nan_to_num(values) % 1 != 0
        huge = np.abs(values) > limits.COUNT
        remedy = "Correct it or, if it stands for no value, give it to --missing."
        self.flag(negative, column, lambda row: f"{column.cell(row)} is negative, and a count cannot be. {remedy}")
        self.flag(
            broken, column, lambda row: f"{column.cell(row)} is not a whole number of animals. Give the number counted."
        )
        self.flag(
            huge, column, lambda row: f"{column.cell(row)} is past the limit of {limits.COUNT:,} animals. {remedy}"
        )
        return np.where(negative | broken | huge, 0, values)

    def required_counts(self, column: Column, needed: Array | bool = True) -> Array:
        """The same, where a blank is a fault in the rows that need a count, and 0 in the others."""
        values = self.counts(column)
        self.flag(
            np.isnan(values) & needed, column, lambda _: "the count is missing. Type it in, or 0 if there were none."
        )
        return np.nan_to_num(values)

    def measures(self, column: Column) -> Array:
        """Each row's number, which must be above zero; NaN for a blank."""
        values = self.numbers(column)
        self.flag(
            values <= 0,
            column,
            lambda row: (
                f"{column.cell(row)} is not above zero. Correct it or, if it stands for no value, give it to --missing."
            ),
        )
        return np.where(values > 0, values, np.nan)

    def flags(self, column: Column, yes: str, no: str) -> Array:
        """Each row's yes or no; a blank is no. `yes` and `no` name further word lists of the vocabulary."""
        keys = [vocabulary.key(re.sub(r"[.,]0+$", "", label)) for label in column.labels.tolist()]
        truths = np.array([key in vocabulary.words("yes") | vocabulary.words(yes) for key in keys])
        known = truths | [key in vocabulary.words("no") | vocabulary.words(no) for key in keys]
        known |= numbers.missing_labels(column, self.options.missing)
        self.flag(
            ~known[column.codes],
            column,
            lambda row: f"{quoted(column.cell(row))} is neither yes nor no. Write one of those, or 1 or 0.",
        )
        return np.asarray(truths[column.codes])

    def provenance(self) -> Provenance:
        columns = {role: [column.name for column in found] for role, found in self.roles.items()}
        units = {role: unit for role, found in self.roles.items() if found and (unit := numbers.unit_of(found[0]))}
        paths = [self.table.path] if self.table.path else []
        return Provenance(
            self.table.source,
            self.layout,
            self.table.form,
            columns if self.table.row_noun == "row" else {},
            units,
            paths,
        )
