"""The periods of a recovery study, from years, numbered occasions or dates. A period with no event still counts."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.messages import _, setting
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, occasions, sizes, strays
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles

# 7, 2001, 2001.0, or a season such as 2001/02.
_PERIOD = re.compile(r"(\d{1,4})(?:[.,]0+)?|(\d{4}) ?[-/–] ?(\d\d|\d{4})", re.ASCII)
_FIRST_YEAR, _LAST_YEAR = 1800, 2200
# Marking that is typically this many days into the year leaves the first period much shorter than the others.
_LATE_IN_THE_YEAR = 120
# More empty periods in a row than this suggest a mistyped year.
_LONG_GAP = 10


def period_number(label: str) -> float:
    """NaN for a label that is no year and no occasion. A season has the number of its first year."""
    if not (found := _PERIOD.fullmatch(label)):
        return np.nan
    if found[1]:
        return float(found[1])
    return float(found[2]) if (int(found[2]) + 1) % 100 == int(found[3]) % 100 else np.nan


def is_year(number: Array | float) -> Array:
    return np.asarray((number >= _FIRST_YEAR) & (number <= _LAST_YEAR))


def _label_numbers(column: Column) -> Array:
    return np.array([period_number(label) for label in column.labels.tolist()])


def _holds_day_numbers(column: Column) -> bool:
    """As a spreadsheet counts days, or as 20240531. Only the header tells these from the numbers of rings."""
    return vocabulary.mentions(column.name, "of_dates") and dates.looks_like_dates(column, bare_numbers=True)


def holds_dates(column: Column) -> bool:
    is_number = np.isfinite(_label_numbers(column))
    return is_number.sum() <= (column.labels != "").sum() / 2 and (
        dates.looks_like_dates(column) or _holds_day_numbers(column)
    )


def holds_years_or_dates(column: Column) -> bool:
    written = ~np.isin(column.labels, ["", "0", "NA"])
    return holds_dates(column) or bool(is_year(_label_numbers(column)).sum() > written.sum() / 2 - 0.5 >= 0)


def numbered_periods(roles: Roles, collector: Collector, column: Column) -> Array:
    """Each row's year or occasion; NaN for a blank."""

    def problem(row: int) -> str:
        return _(
            "{cell} is neither a year nor the number of an occasion. Correct it or, if it stands for no value, give"
            " {option}.",
            cell=quoted(column.cell(row)),
            option=setting("missing", column.cell(row)),
        )

    found, blank = _label_numbers(column), numbers.missing_labels(column, roles.options.missing)
    collector.flag((np.isnan(found) & ~blank)[column.codes], column, problem)
    return np.asarray(np.where(blank, np.nan, found)[column.codes])


@dataclass(frozen=True)
class Timing:
    """By (column, row): the `period`, from 0 and NaN for a blank, and the `moment`, which is a day or that period."""

    period: Array
    moment: Array
    periods: int


def _start_of_the_season(days: Array) -> tuple[int, int]:
    """The first of the month that follows the longest stretch of the year with no marking."""
    months = np.unique([dt.date.fromordinal(int(day)).month for day in np.unique(days).tolist()])
    return int(months[np.diff(months, prepend=months[-1] - 12).argmax()]), 1


def _days_into_the_year(day: float, starts: tuple[int, int]) -> float:
    year = dates.year_of(dt.date.fromordinal(int(day)), starts)
    return day - dt.date(year, starts[0], 1).toordinal() - (starts[1] - 1)


def _pooled(roles: Roles, collector: Collector, days: Array, live_days: Array) -> Array:
    """Unless the user says otherwise, a period is a year that begins with the marking season."""
    options, season = roles.options, _start_of_the_season(live_days)
    advice = setting("year_starts", "{:02}-{:02}".format(*season))
    if not options.pool and not options.year_starts:
        options = replace(options, year_starts=season)
        collector.remark("recovery_years", option=advice)
    options = replace(options, pool=options.pool or "year")
    if options.pool == "year":
        distinct_days, often = np.unique(live_days, return_counts=True)
        into = [_days_into_the_year(day, options.year_starts or (1, 1)) for day in distinct_days.tolist()]
        if np.average(into, weights=often) > _LATE_IN_THE_YEAR:
            collector.doubt(
                "recovery_years-late" if options.year_starts != season else "recovery_years-long", option=advice
            )
    return occasions.periods(replace(roles, options=options), collector, days.ravel()).order.reshape(days.shape)


def timing_of(roles: Roles, collector: Collector, columns: Sequence[Column], alive: Array) -> Timing:
    """The first column gives the times at which the animals of the `alive` rows were marked or seen."""
    dated = holds_dates(columns[0])
    for column in columns[1:]:
        if holds_years_or_dates(column) and holds_dates(column) != dated:
            raise roles.table.error(
                _("one column holds dates and the other years. Give both as dates, or both as years."), None, column
            )
    moment = np.array([(fields.days if dated else numbered_periods)(roles, collector, column) for column in columns])
    missing = _("the year or date is missing. Fill it in, or remove the row.")
    collector.flag(np.isnan(moment[0]), columns[0], missing)
    live = moment[0, alive & np.isfinite(moment[0])]
    if not len(live):
        raise collector.faults.get(0) or roles.table.error(_("no row has an animal that was marked. Add those rows."))
    if not dated and live.min() > 0:
        # A year of 0 is a sheet's way of saying never.
        moment[1:][moment[1:] == 0] = np.nan
    order = _pooled(roles, collector, moment, live) if dated else moment
    period = order - np.nanmin(order[0, alive])
    used = np.unique(period[period >= 0])
    sizes.limit_occasions(roles.table, int(used[-1]) + 1, _("Look for a mistyped year or date."))
    if roles.options.pool in (None, "year") and len(gaps := np.flatnonzero(np.diff(used) > _LONG_GAP)):
        beyond = period > used[gaps[0]]
        apart = beyond if beyond.sum() < (period <= used[gaps[0]]).sum() else period <= used[gaps[0]]
        collector.doubt("recovery_years-gap", rows=roles.table.rows_phrase(np.flatnonzero(apart.any(axis=0))))
    else:
        # A ring may be found many years after the others, so only the times of marking are judged.
        doubt = strays.doubt_mistyped_years if dated else strays.doubt_far_numbers
        doubt(roles, collector, columns[0], np.where(alive, moment[0], np.nan))
    return Timing(period, moment, int(used[-1]) + 1)
