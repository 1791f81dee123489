"""The series and the visit of each row of a long removal table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import InputError, quoted
from recapture.messages import _
from recapture.readers.cells import dates, numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import combinations, folded, group_rows
from recapture.readers.roles.pass_labels import pass_numbers
from recapture.readers.roles.removals import class_columns, stated_visits
from recapture.readers.roles.settled import Roles

# In days. The passes of one visit may stand either side of a weekend.
LONGEST_PAUSE = 3


@dataclass(frozen=True)
class Series:
    """The visit of each row and of each series, the `visit_columns` that make one, and a `rank` to list series by."""

    row_visit: Array
    visit: Array
    visit_columns: Sequence[Column]
    rank: Array


def _size_classes(roles: Roles, collector: Collector) -> Column:
    """The names of the classes are values of a result's groups, which programs read, and so stay in English."""
    column, bounds = roles["length"], list(roles.needs.removal.size_classes)
    length = numbers.parse(column, roles.table, roles.options)[0][column.codes]
    between = [f"{low:g} to under {high:g}" for low, high in pairwise(bounds)]
    names = [f"under {bounds[0]:g}", *between, f"{bounds[-1]:g} and over", "not measured"]
    measured = length > 0
    codes = np.where(measured, np.searchsorted(bounds, length, side="right"), len(names) - 1)
    if len(np.unique(codes[measured])) == 1:
        collector.remark("one_size_class", column=quoted(column.name))
    return Column("size_class", codes, np.array(names, object), text=True)


def _days(roles: Roles, date: Column, rows: Array) -> Array:
    try:
        return np.asarray(dates.day_numbers(date, roles.table, roles.options)[rows])
    except InputError:
        # Dates that are mere labels need not be readable. The rows are then in the order of the work.
        return np.arange(len(rows), dtype=float)


def _by_first_day(roles: Roles, collector: Collector, date: Column, places: list[Column]) -> Column:
    """The dates, with passes that go on a day or two later put under the day on which their visit began."""
    row_pass = pass_numbers(roles, roles["pass"])[roles["pass"].codes]
    # A stint is one day's work at one place.
    stint, first = distinct(date.codes, *(column.codes for column in places))
    first_pass, last_pass = np.full((2, len(first)), np.nan)
    np.fmin.at(first_pass, stint, row_pass)
    np.fmax.at(last_pass, stint, row_pass)
    if not (first_pass > 1).any():
        return date
    day, place = _days(roles, date, first), combinations(len(first), [column.codes[first] for column in places])[0]
    visit_date = date.codes[first].copy()
    for earlier, later in pairwise(np.lexsort((day, place)).tolist()):
        soon_after = place[earlier] == place[later] and day[later] - day[earlier] <= LONGEST_PAUSE
        if soon_after and first_pass[later] == last_pass[earlier] + 1:
            visit_date[later] = visit_date[earlier]
    if len(moved := np.flatnonzero(visit_date[stint] != date.codes)):
        collector.remark("visit_over_days", rows=roles.table.rows_phrase(moved))
    return replace(date, codes=visit_date[stint])


def _dates_of_visits(roles: Roles, collector: Collector, date: Column) -> Column:
    days = dates.without_clock(date)
    if not roles.get("pass") or "pass" in roles.stand_ins:
        return days
    places = [
        column for column in roles.by if column not in (date, *roles.describing("species"), *class_columns(roles))
    ]
    return _by_first_day(roles, collector, days, places)


def group_series(roles: Roles, collector: Collector, empty: Array) -> Series:
    """Set the groups, one a series. The `empty` rows hold no animal, and need no species."""
    dated, species = roles.describing("date"), (*roles.describing("species"), *class_columns(roles))
    by = [_dates_of_visits(roles, collector, column) if column in dated else column for column in roles.by]
    if roles.needs.removal.size_classes:
        classes = _size_classes(roles, collector)
        first = group_rows(roles, collector, [*by, classes], blank_is_fine=empty)
        # Lengths that are no measurements can be charged to a series only now.
        fields.measures(roles, collector, roles["length"])
        undivided = combinations(len(first), [column.codes[first] for column in by])[0]
        rank = undivided * len(classes.labels) + classes.codes[first]
    else:
        first = group_rows(roles, collector, by, blank_is_fine=empty)
        rank = np.arange(len(first))

    stated = stated_visits(roles)
    visit_columns = [column for column in by if column not in species] if stated is None else stated
    visit = combinations(len(roles.table), [folded(collector, column).codes for column in visit_columns])[0]
    if visit_columns:
        problem = _("this series spans several visits. Add the columns of {setting:visit} to {setting:by}.")
        collector.flag(visit != visit[first][collector.group], visit_columns[0], problem)
    return Series(visit, visit[first], visit_columns, rank)
