"""Placing each row of a long removal table: its series, its pass and its animals."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, distinct
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.individuals import says_no_animal
from recapture.readers.layouts.removal_catches import catch_values
from recapture.readers.layouts.removal_passes import check_passes, row_passes
from recapture.readers.layouts.removal_series import Series, group_series
from recapture.readers.roles import values
from recapture.readers.roles.settled import Columns, Roles

# A column with more labels holds tags or measurements, and no remarks.
_MOST_REMARKS = 10_000


@dataclass(frozen=True)
class PlacedRows:
    """For each row: its pass from 0, or -1; its `count`, NaN for a blank; and whether it is `empty` of animals.

    With `weights`, the counts are amounts.
    """

    series: Series
    position: Array
    count: Array
    empty: Array
    weights: bool

    @property
    def placed(self) -> Array:
        return np.asarray((self.position >= 0) & np.isfinite(self.count))


def _measures_of_fish(roles: Roles) -> Columns:
    return roles.candidates("length") + roles.candidates("mass")


def _blank_or_zero(roles: Roles, column: Column) -> Array:
    return np.asarray((numbers.missing_labels(column, roles.options.missing) | (column.labels == "0"))[column.codes])


def _without_animal(roles: Roles) -> Array:
    """Rows that only show that a pass was made: "no fish", or a blank species with nothing counted or measured."""
    species, said = roles.describing("species"), says_no_animal(roles.table)
    if catch := roles.get("catch"):
        said &= _blank_or_zero(roles, catch)
    if not species:
        return said
    nothing_written = np.ones(len(said), bool)
    for column in species:
        names_none = [vocabulary.key(label) in vocabulary.words("no_animal") for label in column.labels.tolist()]
        said |= np.array(names_none)[column.codes]
        nothing_written &= ~values.known(roles, column)
    for column in _measures_of_fish(roles) + roles.all("catch"):
        nothing_written &= _blank_or_zero(roles, column)
    return np.asarray(said | nothing_written)


def _says_not_fished(table: Table) -> Array:
    said = np.zeros(len(table), bool)
    for column in table.own_columns:
        if len(column.labels) < _MOST_REMARKS:
            said |= np.array(vocabulary.mentioning(column.labels.tolist(), "not_fished"))[column.codes]
    return said


def _one_fish_a_row(table: Table, position: Array, empty: Array) -> Array:
    count = np.where(empty, 0.0, 1.0)
    if (position < 0).any():
        count[(position < 0) & _says_not_fished(table)] = np.nan
    return count


def _counted(roles: Roles, collector: Collector, empty: Array) -> tuple[Array, bool]:
    """A blank count is a pass not made, unless the row has the length or mass of a fish."""
    found, weights = catch_values(roles, collector)
    count, measured = np.where(empty, 0, found[:, 0]), np.zeros(len(empty), bool)
    for column in _measures_of_fish(roles):
        measured |= values.known(roles, column)
    if len(single := np.flatnonzero(np.isnan(count) & measured)):
        count[single] = 1
        collector.remark("one_animal_a_row-blank", rows=roles.table.rows_phrase(single))
    return count, weights


def _note_rows_added(table: Table, collector: Collector, position: Array) -> None:
    cell, first = distinct(collector.group, position)
    if len(first) < len(cell):
        row = int(np.argmax(first[cell] != np.arange(len(cell))))
        collector.remark("rows_added", rows=table.rows_phrase(np.array([first[cell[row]], row])))


def place_rows(roles: Roles, collector: Collector) -> PlacedRows:
    """Also sets the groups, one a series."""
    empty = _without_animal(roles)
    series = group_series(roles, collector, empty)
    position = row_passes(roles, collector, series.row_visit)
    if roles.get("catch"):
        count, weights = _counted(roles, collector, empty)
        _note_rows_added(roles.table, collector, position)
    else:
        count, weights = _one_fish_a_row(roles.table, position, empty), False
    check_passes(roles, collector, position, count)
    return PlacedRows(series, position, count, empty, weights)
