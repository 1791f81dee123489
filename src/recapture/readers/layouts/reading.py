"""A table on its way to becoming a study: its groups, its values, and the faults found in them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, first_rows
from recapture.errors import InputError, listed, quoted
from recapture.groups import Groups
from recapture.notes import Remark
from recapture.outcome import Provenance
from recapture.readers.cells import cell_errors, dates, numbers, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import advice, values
from recapture.readers.roles.naming import Roles
from recapture.studies.histories import Histories

_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,14})\n)+")


def label_values(column: Column) -> Array:
    """The labels as group names: whole numbers if every one is written as such, else text."""
    labels = column.labels.tolist()
    if not column.text and labels[0][-1:].isdigit() and _INTEGERS.fullmatch("\n".join(labels) + "\n"):
        return np.array(list(map(int, labels)), dtype=object)
    return column.labels


def _is_aside(column: Column) -> bool:
    return values.is_harmless(column) or values.is_notes(column)


@dataclass(frozen=True)
class RowMeaning:
    """What a row of the table was taken for. `step` is its pass or occasion, from 0, and -1 where it has none.

    | kind | a row is |
    |---|---|
    | study | a whole two-sample study |
    | series | a whole removal series |
    | catch | fish of one removal pass |
    | sample | the counts of one occasion |
    | animal | animals of one sample, with a batch mark or none |
    | capture | a capture of a tagged animal |
    | history | animals with one history, whose last capture is the `step` |

    `caught` counts the row's animals, and `recaptured` those of them that bore a mark. For a history, `caught` is its
    number of captures.
    """

    kind: Literal["study", "series", "catch", "sample", "animal", "capture", "history"]
    step: Array
    caught: Array
    recaptured: Array | None = None


@dataclass(frozen=True)
class Doubt:
    """A note that makes the estimates of some groups weak. `groups` is a mask."""

    key: str
    facts: dict[str, Any]
    groups: Array


class Reading(Roles):
    """Faults in a cell are charged to its group, so that the other groups can go on."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        super().__init__(table, options)
        self.layout = ""
        self.remarks = list(table.remarks)
        self.faults: dict[int, InputError] = {}
        self.groups, self.group = Groups(), np.zeros(len(table), np.intp)
        self.doubts: list[Doubt] = []
        # The groups that have nothing to estimate from, through no mistake, each with the key of its note.
        self.absences: dict[int, str] = {}
        # For each covariate that is an ordered category, its levels.
        self.orders: dict[str, tuple[str, ...]] = {}
        self.meaning: RowMeaning | None = None
        # Where the table holds individual animals, their histories.
        self.histories: Histories | None = None
        # In a capture log, the animal of each row, and the rows that have a tag.
        self.animal: Array | None = None
        self.tagged = np.zeros(0, bool)

    def remark(self, key: str, **facts: Any) -> None:
        self.remarks.append(Remark(key, facts))

    def groups_of(self, rows: Array) -> Array:
        """As a mask, the groups that have one of these rows, given as a mask or as positions."""
        groups = self.group[rows]
        return np.bincount(groups[groups >= 0], minlength=self.groups.size) > 0

    def doubt(self, key: str, rows: Array | None = None, /, **facts: Any) -> None:
        """Make weak the groups that have one of these rows; by default, all."""
        groups = np.ones(self.groups.size, bool) if rows is None else self.groups_of(rows)
        if groups.any():
            self.doubts.append(Doubt(key, facts, groups))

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
        if any(column.order for column in columns):
            ranks = [(column.ranks()[column.codes] if column.order else column.codes)[first] for column in columns]
            order = np.lexsort(ranks[::-1])
            self.group, first = np.argsort(order)[self.group], first[order]
        self.groups = Groups(len(first), {column.name: label_values(column)[column.codes[first]] for column in columns})
        return first

    def group_each_row(self) -> None:
        """For layouts in which a row is a whole study."""
        table = self.table
        if self.by:
            self.group_by(self.by, fold=False)
            if self.groups.size < len(table):
                self._refuse_shared_group()
            return
        self.group = np.arange(len(table))
        rows = np.unique(table.lines, return_inverse=True)[1] + 1
        keys = {"row": rows.astype(object)} if table.row_noun else {}
        # Where blocks of columns were stacked, a row of the file holds several studies.
        keys |= {column.name: column.cells for column in self.describing("species") if column.headers is not None}
        self.groups = Groups(len(table), keys)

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
        remedy = "Remove one"
        if differ:
            example = advice.by_option([*self.groups.keys, differ[0]])
            remedy = f"Add {listed(map(quoted, differ), most=4, last='or')} to --by, as in {example}"
        raise self.table.error(
            f"this row and row {self.table.lines[first[row]]} are both {quoted(self.groups.label(self.group[row]))},"
            " and"
            f" each row is a whole study. {remedy}, or leave --by out to analyse each row alone.",
            row,
        )

    def keep_groups(self, order: Array) -> None:
        """Keep these groups alone, in this order."""
        groups, renumbered = self.groups, first_rows(order, self.groups.size)
        self.groups = Groups(len(order), {name: labels[order] for name, labels in groups.keys.items()})
        self.faults = {int(renumbered[old]): fault for old, fault in self.faults.items() if renumbered[old] >= 0}
        self.absences = {int(renumbered[old]): key for old, key in self.absences.items() if renumbered[old] >= 0}
        self.doubts = [replace(doubt, groups=doubt.groups[order]) for doubt in self.doubts]
        self.remarks = [
            remark if remark.group is None else replace(remark, group=int(renumbered[remark.group]))
            for remark in self.remarks
            if remark.group is None or renumbered[remark.group] >= 0
        ]
        self.group = renumbered[self.group]

    # Values

    def first_in_each_group(self, rows: Array) -> list[int]:
        """Of these rows, given as a mask or as positions."""
        positions = np.flatnonzero(rows) if rows.dtype == bool else rows
        positions = positions[self.group[positions] >= 0]
        return list(positions[np.unique(self.group[positions], return_index=True)[1]].tolist())

    def flag(self, rows: Array, column: Column | None, describe: Callable[[int], str]) -> None:
        """Record a fault for each group that has one of these rows, given as a mask or as positions."""
        for row in self.first_in_each_group(rows):
            if int(self.group[row]) not in self.faults:
                broken = cell_errors.explain(column.cell(row)) if column else None
                self.faults[int(self.group[row])] = self.table.error(broken or describe(row), row, column)

    def days(self, column: Column) -> Array:
        """Each row's date as the number of its day; NaN for a blank."""
        self.heeded.add("dates")
        if dates.lacks_years(column):
            if years := [year for year in self.describing("year") if values.holds_years(year)]:
                column = dates.with_years(column, years[0].cells)
            else:
                days = dates.day_numbers(column, self.table, self.options)
                first, last = (quoted(column.cell(int(end(days)))) for end in (np.nanargmin, np.nanargmax))
                self.remark("dates_without_year", first=first, last=last)
                return days
        return dates.day_numbers(column, self.table, self.options)

    def numbers(self, column: Column, whole: bool = False) -> Array:
        """Each row's number; NaN for a blank."""
        found, unread = numbers.parse(column, self.table, self.options, whole)
        self.flag(
            unread[column.codes],
            column,
            lambda row: (
                f"{quoted(column.cell(row))} is not a number. Correct it or, if it stands for no value, give"
                f" {advice.typed('--missing', column.cell(row))}."
            ),
        )
        return np.asarray(found[column.codes])

    def counts(self, column: Column, signed: bool = False) -> Array:
        """Each row's whole number; NaN for a blank, and 0 in place of a faulty one."""
        found = self.numbers(column, whole=True)
        negative, broken = (found < 0) & (not signed), np.nan_to_num(found) % 1 != 0
        huge = np.abs(found) > limits.COUNT
        remedy = "Correct it or, if it stands for no value, give it to --missing."
        self.flag(negative, column, lambda row: f"{column.cell(row)} is negative, and a count cannot be. {remedy}")
        self.flag(
            broken, column, lambda row: f"{column.cell(row)} is not a whole number of animals. Give the number counted."
        )
        self.flag(
            huge, column, lambda row: f"{column.cell(row)} is past the limit of {limits.COUNT:,} animals. {remedy}"
        )
        return np.where(negative | broken | huge, 0, found)

    def required_counts(self, column: Column, needed: Array | bool = True) -> Array:
        """The same, where a blank is a fault in the rows that need a count, and 0 in the others."""
        found = self.counts(column)
        self.flag(
            np.isnan(found) & needed, column, lambda _: "the count is missing. Type it in, or 0 if there were none."
        )
        return np.nan_to_num(found)

    def measures(self, column: Column) -> Array:
        """Each row's number, which must be above zero; NaN for a blank."""
        found = self.numbers(column)
        self.flag(
            found <= 0,
            column,
            lambda row: (
                f"{column.cell(row)} is not above zero. Correct it or, if it stands for no value, give it to --missing."
            ),
        )
        return np.where(found > 0, found, np.nan)

    def flags(self, column: Column, yes: str, no: str) -> Array:
        """Each row's yes or no; a blank is no. `yes` and `no` name further word lists of the vocabulary."""
        if any(column in named for named in self.given.values()):
            # The user has called this a flag, so that a lone code, such as that of a fin clip, means yes.
            answers = values.yes_or_no(self, column)
            if answers is not None and vocabulary.words(no).isdisjoint(values.keys(column.take(answers))):
                return answers
        keys = values.keys(column)
        truths = np.array([key in vocabulary.words("yes") | vocabulary.words(yes) for key in keys])
        known = truths | [key in vocabulary.words("no") | vocabulary.words(no) for key in keys]
        known |= numbers.missing_labels(column, self.options.missing)
        self.flag(
            ~known[column.codes],
            column,
            lambda row: f"{quoted(column.cell(row))} is neither yes nor no. Write one of those, or 1 or 0.",
        )
        return np.asarray(truths[column.codes])

    def role_names(self) -> dict[str, list[str]]:
        return {role: [name for column in found for name in column.sources] for role, found in self.roles.items()}

    def provenance(self) -> Provenance:
        labels = {name for name in self.groups.details if (c := self.column_named(name)) and not _is_aside(c)}
        labels.update(self.groups.keys)
        unused = [c.name for c in (*self.unused_columns(), *self.given.get("ignore", ())) if c.name not in labels]
        units = {role: unit for role, found in self.roles.items() if found and (unit := numbers.unit_of(found[0]))}
        paths = [self.table.path] if self.table.path else []
        return Provenance(
            self.table.source,
            self.layout,
            self.table.form,
            self.role_names() if self.table.row_noun == "row" else {},
            units,
            paths,
            unused=unused,
        )
