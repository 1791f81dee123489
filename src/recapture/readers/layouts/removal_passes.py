"""The pass of each row of a long removal table."""

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct
from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import dates, numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, sizes
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import places_in_groups
from recapture.readers.layouts.occasions import moments, number_occasions
from recapture.readers.roles import advice, values
from recapture.readers.roles.pass_labels import pass_numbers, without_pass
from recapture.readers.roles.removals import names_a_unit_of_time
from recapture.readers.roles.settled import Roles

# Labels that all lie above this are days or years, not the numbers of passes.
_HIGHEST_FIRST_PASS = 10
# In days. A fishery may be depleted over a season, but no longer.
_LONGEST_DEPLETION = 200


def _rows_in_turn(roles: Roles, collector: Collector) -> Array:
    """Where nothing names the passes, the rows of each series are its passes."""
    position = places_in_groups(collector.group)
    sizes.limit_passes(roles.table, position.max(), _("Add the site to {setting:by}."))
    return position


def _as_numbered(roles: Roles, collector: Collector, column: Column, number: Array) -> Array:
    problem = _(
        "passes count from 1, and this is 0. Renumber them or, if 0 stands for no pass, give {setting:missing=0}."
    )
    collector.flag((number == 0)[column.codes], column, problem)
    limits.require(
        np.nanmax(number),
        limits.OCCASIONS,
        _("{source}, pass number", source=roles.table.source),
        _("Check the column, or give the code to {setting:missing}."),
    )
    return np.asarray((np.nan_to_num(number).astype(np.intp) - 1)[column.codes])


def row_passes(roles: Roles, collector: Collector, visit: Array) -> Array:
    """Each row's pass, counted from 0; -1 where its label is not understood."""
    if (column := roles.get("pass")) is None:
        return _rows_in_turn(roles, collector)

    def in_order_of_time(dated: bool = False) -> Array:
        return number_occasions(roles, collector, column, moments(roles, collector, column, dated), visit)[0]

    if dates.looks_like_dates(column) or dates.lacks_years(column, roles.options):
        return in_order_of_time(dated=True)
    if names_a_unit_of_time(column) and not numbers.is_numeric(column, roles.options):
        return in_order_of_time()
    number = pass_numbers(roles, column)
    if np.isnan(number).all():
        problem = _(
            "{cell} is not a pass number. Write the passes as 1, 2, 3 or 'Pass 2'.", cell=quoted(column.cell(0))
        )
        raise roles.table.error(problem, 0, column)
    if names_a_unit_of_time(column) or np.nanmin(number) > _HIGHEST_FIRST_PASS:
        return in_order_of_time()
    return _as_numbered(roles, collector, column, number)


def _doubt_mixed_phrases(collector: Collector, column: Column, position: Array) -> None:
    """Labels such as "Upper pass 1" and "Lower pass 1" name more than the pass."""
    rest = np.array([without_pass(label) for label in column.labels.tolist()], object)
    if len(set(rest.tolist()) - {""}) < 2:
        return
    cell, first = distinct(collector.group, position)
    own = rest[column.codes]
    of_first_row = own[first][cell]
    differs = (own != of_first_row) & (own != "") & (of_first_row != "") & (position >= 0)
    if differs.any():
        row = int(differs.argmax())
        labels = {"first": quoted(column.cell(first[cell[row]])), "second": quoted(column.cell(row))}
        collector.doubt("visits_mixed-phrases", differs, column=quoted(column.name), **labels)


def _doubt_long_depletions(roles: Roles, collector: Collector, column: Column) -> None:
    """Yearly catches that stand in for passes are seldom of a closed population."""
    facts = {"column": quoted(column.name), "option": advice.give_role("pass", column)}
    if values.holds_years(column):
        collector.doubt("rows_as_passes-years", **facts)
    elif dates.looks_like_dates(column):
        day, start = fields.days(roles, collector, column), np.full(collector.groups.size, np.inf)
        np.fmin.at(start, collector.group, day)
        collector.doubt("rows_as_passes-years", day - start[collector.group] > _LONGEST_DEPLETION, **facts)


def check_passes(roles: Roles, collector: Collector, position: Array, count: Array) -> None:
    if (column := roles.get("pass")) is None:
        return
    _doubt_mixed_phrases(collector, column, position)
    if "pass" in roles.stand_ins:
        _doubt_long_depletions(roles, collector, column)
    if len(lost := np.flatnonzero((position < 0) & (count > 0))):
        rows, label = roles.table.rows_phrase(lost), quoted(column.cell(lost[0]))
        collector.remark("unknown_passes", column=quoted(column.name), rows=rows, label=label)
