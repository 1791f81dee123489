"""Tables in which each row is one occasion of its group."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, distinct, tally
from recapture.errors import listed, quoted
from recapture.messages import _
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import places_in_groups
from recapture.readers.layouts.occasions import doubt_slips, number_occasions, row_moments
from recapture.readers.roles import timing
from recapture.readers.roles.settled import Roles


@dataclass(frozen=True)
class Sequenced:
    """Each row's `group` and its `position` there; each group's number of `occasions` and, if known, their `times`.

    `column` gives the occasions. Without one, they are the rows in turn.
    """

    group: Array
    position: Array
    occasions: Array
    times: Array | None = None
    column: Column | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.occasions), int(self.occasions.max())

    @property
    def first(self) -> Array:
        return np.asarray(self.position == 0)

    @property
    def last(self) -> Array:
        return np.asarray(self.position == self.occasions[self.group] - 1)

    def grid(self, values: Array) -> Array:
        """The rows' values as (group, occasion)."""
        return tally((self.group, self.position), self.shape, values)

    def rows(self, grid: Array) -> Array:
        return np.asarray(grid[self.group, self.position])


def _flag_repeats(roles: Roles, collector: Collector, column: Column, position: Array, zone: Array) -> None:
    cell, first = distinct(collector.group, position, zone)

    def problem(row: int) -> str:
        other = first[cell[row]]
        facts = {"occasion": quoted(column.cell(row)), "other": roles.table.lines[other]}
        if differing := [quoted(free.name) for free in roles.free if free.cell(row) != free.cell(other)]:
            return _(
                "occasion {occasion} is also in row {other}. Keep one row an occasion or, if these are separate"
                " studies, add what tells them apart (perhaps {columns}) to {setting:by}.",
                columns=listed(differing, most=3, last="or"),
                **facts,
            )
        return _(
            "occasion {occasion} is also in row {other}. Keep one row an occasion or, if these are separate studies,"
            " add what tells them apart to {setting:by}.",
            **facts,
        )

    collector.flag(first[cell] != np.arange(len(cell)), column, problem)


def in_sequence(roles: Roles, collector: Collector, zone: Array | None = None) -> Sequenced:
    """With each row's `zone`, an occasion has a row for each zone."""
    group = collector.group
    if timing.timing_role(roles) is None:
        return Sequenced(group, places_in_groups(group), np.bincount(group))
    column, found = row_moments(roles, collector)
    doubt_slips(roles, collector, column, found)
    position, occasions, times = number_occasions(roles, collector, column, found, group)
    _flag_repeats(roles, collector, column, position, np.zeros(len(group)) if zone is None else zone)
    return Sequenced(group, position, occasions, times if found.unit else None, column)
