"""Putting occasions in order, whether they are numbers, dates or labels."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, least, tally
from recapture.errors import listed, quoted
from recapture.messages import _, ngettext
from recapture.readers.cells import date_codes, dates, numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, sizes, strays
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded, places_in_groups
from recapture.readers.roles import advice, label_order, timing
from recapture.readers.roles.settled import Roles

# For each period of pooling, its key as a unit of time and its length in days.
_PERIODS = {"day": ("days", 1), "week": ("weeks", 7), "month": ("months", 365.25 / 12), "year": ("years", 365.25)}
# Named weeks or months count as even steps, unless one interval is more than this many times another.
_EVEN_ENOUGH = 1.25


@dataclass(frozen=True)
class Moments:
    """`order` sorts the rows' occasions, NaN for a blank. `time` is in `unit`, a key of `Histories.time_unit`."""

    order: Array
    time: Array
    unit: str | None


def period_number(day: float, period: str, year_starts: tuple[int, int] | None) -> float:
    """Weeks start on Monday."""
    if np.isnan(day) or period == "day":
        return day
    if period == "week":
        return (day - 1) // 7
    date = dt.date.fromordinal(int(day))
    return date.year * 12 + date.month if period == "month" else dates.year_of(date, year_starts)


def periods(roles: Roles, collector: Collector, days: Array) -> Moments:
    """Dates pooled into calendar periods."""
    period = roles.options.pool or "day"
    collector.heeded.update(("pool", "year_starts") if period == "year" else ("pool",))
    found, index = np.unique(days, return_inverse=True)
    order = np.array([period_number(day, period, roles.options.year_starts) for day in found.tolist()], float)
    unit, length = _PERIODS[period]
    return Moments(order[index], days / length, unit)


def _note_order(collector: Collector, column: Column, order: Array) -> None:
    rows = np.flatnonzero((collector.group == 0) & np.isfinite(order))
    labels = dict.fromkeys(column.cells[rows[np.argsort(order[rows], kind="stable")]])
    collector.remark("occasion_order", labels=listed(map(quoted, labels), most=12))


def _order_by_dates(roles: Roles, collector: Collector, column: Column, blank: Array) -> Array | None:
    """Each row's occasion as its first day, if every occasion has a day of its own."""
    if (date := roles.get("date")) is None:
        return None
    first_day = least(column.codes, len(blank), np.nan_to_num(fields.days(roles, collector, date), nan=np.inf))
    days = first_day[~blank]
    if not np.isfinite(days).all() or len(set(days)) < len(days):
        return None
    return np.where(blank, np.nan, first_day)[column.codes]


def _order_by_rows(roles: Roles, collector: Collector, column: Column, blank: Array) -> Array:
    """The order in which each group's occasions come, if the rows never go back to an earlier one."""
    group, order = collector.group, distinct(collector.group, column.codes)[0]
    rows = np.flatnonzero(~blank[column.codes])
    rows = rows[np.argsort(group[rows], kind="stable")]
    going_back = rows[1:][(np.diff(order[rows]) < 0) & (np.diff(group[rows]) == 0)]
    if len(going_back):
        problem = _(
            "the order of occasions such as {label} is not clear from their names or from the rows. Number them, give"
            " dates, or sort the rows by occasion.",
            label=quoted(column.cell(going_back[0])),
        )
        raise roles.table.error(problem, going_back[0], column)
    return np.where(blank[column.codes], np.nan, order)


def _of_rows(column: Column, blank: Array, of_known_labels: list[float] | list[int]) -> Array:
    of_labels = np.full(len(blank), np.nan)
    of_labels[~blank] = of_known_labels
    return np.asarray(of_labels[column.codes])


def _order_of_labels(roles: Roles, collector: Collector, column: Column) -> Array:
    column = folded(collector, column)
    blank = numbers.missing_labels(column, roles.options.missing)
    if column.order:
        return np.where(blank, np.nan, column.ranks())[column.codes]
    if ranks := label_order.natural_ranks(column.labels[~blank].tolist()):
        order, certain = _of_rows(column, blank, ranks.places), ranks.certain
    elif (by_dates := _order_by_dates(roles, collector, column, blank)) is not None:
        order, certain = by_dates, True
    else:
        order, certain = _order_by_rows(roles, collector, column, blank), False
    if not certain:
        _note_order(collector, column, order)
    return order


def coded_moments(roles: Roles, collector: Collector, column: Column) -> Moments | None:
    """Where the numbers are weeks, months or days, as 201541, 201510 and 20151031 are."""
    codes = numbers.parse(column, roles.table, roles.options)[0][column.codes]
    if (found := date_codes.decoded(codes, column.name)) is None:
        return None
    unit, times = found
    are_days = unit not in ("weeks", "months")
    if roles.options.pool and not are_days:
        return None
    example = quoted(column.cell(int(np.isfinite(times).argmax())))
    problem = _("this is no month or day, as the others in its column are, such as {cell}. Correct it.", cell=example)
    if unit == "weeks":
        problem = _("this is no week, as the others in its column are, such as {cell}. Correct it.", cell=example)
    collector.flag(np.isfinite(fields.numbers(roles, collector, column)) & np.isnan(times), column, problem)
    collector.remark(f"date_codes-{unit}", column=quoted(column.name), cell=example)
    return periods(roles, collector, times) if are_days else Moments(times, times, unit)


def _uneven_labels(column: Column, blank: Array) -> Moments | None:
    """Where the labels are weeks or months of stated years, and some were skipped."""
    if column.order or (found := date_codes.of_labels(column.labels[~blank].tolist(), column.name)) is None:
        return None
    gaps = np.diff(np.unique(found[1]))
    if len(gaps) < 2 or gaps.max() <= _EVEN_ENOUGH * gaps.min():
        return None
    times = _of_rows(column, blank, found[1].tolist())
    return Moments(times, times, found[0])


def moments(roles: Roles, collector: Collector, column: Column, dated: bool = False) -> Moments:
    if dated or timing.holds_dates(roles, column):
        return periods(roles, collector, fields.days(roles, collector, column))
    if coded := coded_moments(roles, collector, column):
        return coded
    if roles.options.pool:
        problem = _(
            "{setting:pool} needs dates, and these occasions are not. Name the dates with {setting:columns=date=NAME}."
        )
        raise roles.table.error(problem, None, column)
    if timing.holds_mostly_numbers(roles, column):
        times = fields.numbers(roles, collector, column)
        return Moments(times, times, "column")
    blank = numbers.missing_labels(column, roles.options.missing)
    if not column.order and (figures := label_order.numbers_after_a_word(column.labels[~blank].tolist())):
        times = _of_rows(column, blank, figures)
        return Moments(times, times, "column")
    if uneven := _uneven_labels(column, blank):
        return uneven
    order = _order_of_labels(roles, collector, column)
    return Moments(order, order, None)


def doubt_slips(roles: Roles, collector: Collector, column: Column, found: Moments) -> None:
    """A mistyped year among dates, or numbers of weeks or months that start again at the new year."""
    days_in_a_unit = dict(_PERIODS.values()).get(found.unit or "")
    if found.unit == "column":
        strays.doubt_new_year(roles, collector, column, found.time)
    elif days_in_a_unit and (column is roles.get("date") or found.unit == "days" or dates.looks_like_dates(column)):
        strays.doubt_mistyped_years(roles, collector, column, (found.time * days_in_a_unit).round())


def _refuse_other_occasions(roles: Roles, group: Array, rival: Column, found: Moments) -> None:
    divisions = ([found.order], [rival.codes], [found.order, rival.codes])
    if len({len(distinct(group, *codes)[1]) for codes in divisions}) > 1:
        raise roles.table.error(
            _(
                "the columns {other} and {date} could each give the occasion, and they differ. Choose with {use_other}"
                " or {use_date}.",
                other=quoted(rival.name),
                date=quoted(roles["date"].name),
                use_other=advice.give_role("occasion", rival),
                use_date=advice.give_role("date", roles["date"]),
            )
        )


def row_moments(roles: Roles, collector: Collector) -> tuple[Column, Moments]:
    """For a table that has a column of occasions or of dates: that column, and when each row was."""
    if timing.timing_role(roles) == "occasion":
        return roles["occasion"], moments(roles, collector, roles["occasion"])
    found = moments(roles, collector, roles["date"], dated=True)
    if rival := timing.rival_of_the_dates(roles):
        _refuse_other_occasions(roles, collector.group, rival, found)
    return roles["date"], found


def number_occasions(
    roles: Roles, collector: Collector, column: Column, found: Moments, scope: Array
) -> tuple[Array, Array, Array]:
    """Number the occasions from 0 within each scope. Returns each row's number, and each scope's count and times."""
    collector.flag(np.isnan(found.order), column, _("the occasion is missing. Fill it in, or remove the row."))
    order = np.nan_to_num(found.order, nan=np.nanmin(found.order) if np.isfinite(found.order).any() else 0)
    pair, first = distinct(scope, order)
    position = places_in_groups(scope[first], by=order[first])
    occasions = np.bincount(scope[first])
    shape = (len(occasions), int(occasions.max()))
    sizes.limit_occasions(roles.table, shape[1], sizes.advice_to_pool())
    limits.require(shape[0] * shape[1], limits.ARRAY_CELLS, _("Groups x occasions"), _("Analyse fewer groups at once."))
    if found.unit is None:
        return position[pair], occasions, even_times(shape)
    # A pooled occasion stands at the mean of its sampling days.
    days = distinct(pair, found.time)[1]
    days = days[np.isfinite(found.time[days])]
    cells = scope[days], position[pair[days]]
    return position[pair], occasions, tally(cells, shape, found.time[days]) / np.maximum(tally(cells, shape), 1)


def even_times(shape: tuple[int, int]) -> Array:
    return np.broadcast_to(np.arange(shape[1], dtype=float), shape)


def given_times(roles: Roles, collector: Collector, times: Array, occasions: Array, in_periods: bool = False) -> Array:
    """The times of the occasions, unless the user gives the intervals. Data `in_periods` have one for each period."""
    intervals, needed = roles.options.intervals, occasions.max() - 1
    if not intervals:
        return times
    collector.heeded.add("intervals")
    if not all(intervals):
        raise roles.table.error(
            _(
                "{setting:intervals} must be above 0 here. A 0 joins samples into a session: for that, use"
                " {command:robust}."
            )
        )
    if len(intervals) != needed and in_periods:
        raise roles.table.error(
            ngettext(
                "there is {count} period, so {setting:intervals} needs {count} number, not {given}. Give its length.",
                "there are {count} periods, so {setting:intervals} needs {count} numbers, not {given}. Give the length"
                " of each, the last included.",
                needed,
                given=len(intervals),
            )
        )
    if len(intervals) != needed:
        raise roles.table.error(
            ngettext(
                "there are {occasions} occasions, so {setting:intervals} needs {count} number, not {given}.",
                "there are {occasions} occasions, so {setting:intervals} needs {count} numbers, not {given}.",
                needed,
                occasions=needed + 1,
                given=len(intervals),
            )
        )
    return np.broadcast_to(np.r_[0, np.cumsum(intervals)], times.shape)
