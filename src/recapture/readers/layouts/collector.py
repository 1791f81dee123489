"""Collecting faults, notes and doubts while a table is read."""

from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import InputError
from recapture.groups import Groups
from recapture.notes import Remark
from recapture.readers.cells import cell_errors
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Doubt, Reading, Record, RowMeaning
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories


class Collector:
    """A `Record` in the making. A fault in a cell is charged to its group, so that the other groups can go on.

    Rows are given as a mask or as positions.
    """

    def __init__(self, roles: Roles) -> None:
        self._roles = roles
        self.groups, self.group = Groups(), np.zeros(len(roles.table), np.intp)
        self.faults: dict[int, InputError] = {}
        self.absences: dict[int, str] = {}
        self.remarks = list(roles.remarks)
        self.doubts: list[Doubt] = []
        self.heeded = set(roles.heeded)

    @classmethod
    def after(cls, record: Record) -> Self:
        """One that goes on from a record, and leaves it as it is."""
        new = cls(record.roles)
        new.groups, new.group, new.heeded = record.groups, record.group, set(record.heeded)
        new.faults, new.absences = dict(record.faults), dict(record.absences)
        new.remarks, new.doubts = list(record.remarks), list(record.doubts)
        return new

    def record(self) -> Record:
        faults, absences = MappingProxyType(dict(self.faults)), MappingProxyType(dict(self.absences))
        remarks, doubts = tuple(self.remarks), tuple(self.doubts)
        return Record(self._roles, self.groups, self.group, faults, absences, remarks, doubts, frozenset(self.heeded))

    def reading(self, meaning: RowMeaning, histories: Histories | None) -> Reading:
        return Reading(**vars(self.record()), meaning=meaning, histories=histories)

    def groups_of(self, rows: Array) -> Array:
        """As a mask, the groups that have one of these rows."""
        groups = self.group[rows]
        return np.bincount(groups[groups >= 0], minlength=self.groups.size) > 0

    def first_in_each_group(self, rows: Array) -> list[int]:
        positions = np.flatnonzero(rows) if rows.dtype == bool else rows
        positions = positions[self.group[positions] >= 0]
        return list(positions[np.unique(self.group[positions], return_index=True)[1]].tolist())

    def remark(self, key: str, **facts: Any) -> None:
        self.remarks.append(Remark(key, facts))

    def doubt(self, key: str, rows: Array | None = None, /, **facts: Any) -> None:
        """Make weak the groups that have one of these rows; by default, all."""
        groups = np.ones(self.groups.size, bool) if rows is None else self.groups_of(rows)
        if groups.any():
            self.doubts.append(Doubt(key, facts, groups))

    def doubt_parameters(self, about: str, key: str, rows: Array, /, **facts: Any) -> None:
        """The same for only those parameters whose names hold a word."""
        if (groups := self.groups_of(rows)).any():
            self.doubts.append(Doubt(key, facts, groups, about))

    def flag(self, rows: Array, column: Column | None, problem: str | Callable[[int], str]) -> None:
        """A fault for each group that has one of these rows. `problem` is its text, or gives that for a row."""
        for row in self.first_in_each_group(rows):
            group = int(self.group[row])
            if group not in self.faults:
                broken = cell_errors.explain(column.cell(row)) if column else None
                text = broken or (problem if isinstance(problem, str) else problem(row))
                self.faults[group] = self._roles.table.error(text, row, column)

    def flag_groups(self, groups: Array, problem: str | Callable[[int], str]) -> None:
        """The same for a fault that lies in no one row. `groups` is a mask."""
        for group in np.flatnonzero(groups).tolist():
            text = problem if isinstance(problem, str) else problem(group)
            self.faults.setdefault(group, self._roles.table.error(text))

    def excuse(self, groups: Array, key: str) -> None:
        """These groups, given by number, have nothing to estimate from. The note `key` says why."""
        self.absences |= dict.fromkeys(groups.tolist(), key)

    def keep_groups(self, order: Array) -> None:
        """Keep these groups alone, in this order."""
        self.regroup(Groups(len(order), {name: labels[order] for name, labels in self.groups.keys.items()}), order)

    def regroup(self, groups: Groups, order: Array) -> None:
        """Take new groups. `order` has the old number of each, or -1 for one that has no rows and no doubts."""
        renumbered = first_rows(order, self.groups.size + 1)[:-1]
        self.groups = groups
        self.group = renumbered[self.group]
        self.faults = {int(renumbered[old]): fault for old, fault in self.faults.items() if renumbered[old] >= 0}
        self.absences = {int(renumbered[old]): key for old, key in self.absences.items() if renumbered[old] >= 0}
        self.doubts = [replace(doubt, groups=doubt.groups[order] & (order >= 0)) for doubt in self.doubts]
        self.remarks = [
            remark if remark.group is None else replace(remark, group=int(renumbered[remark.group]))
            for remark in self.remarks
            if remark.group is None or renumbered[remark.group] >= 0
        ]
