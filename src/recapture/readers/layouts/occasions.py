"""Putting occasions in order, whether they are numbers, dates or labels."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, rank_within, tally
from recapture.errors import listed, quoted
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading
from recapture.readers.roles import advice

_DAYS_IN = {"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}


@dataclass(frozen=True)
class Moments:
    """`order` sorts the rows' occasions, NaN for a blank. `time` is in `unit`; None where only order is known."""

    order: Array
    time: Array
    unit: str | None


def periods(reading: Reading, days: Array) -> Moments:
    """Dates pooled into calendar periods. Weeks start on Monday."""
    period, year_starts = reading.options.pool or "day", reading.options.year_starts
    reading.heeded.update(("pool", "year_starts") if period == "year" else ("pool",))
    found, index = np.unique(days, return_inverse=True)

    def number(day: float) -> float:
        if np.isnan(day) or period == "day":
            return day
        date = dt.date.fromordinal(int(day))
        return {"week": (day - 1) // 7, "month": date.year * 12 + date.month, "year": dates.year_of(date, year_starts)}[
            period
        ]

    return Moments(
        np.array([number(day) for day in found.tolist()], float)[index], days / _DAYS_IN[period], f"{period}s"
    )


def _round_the_year(days: list[float]) -> list[float]:
    """Days of no stated year, counted from the one that follows the longest pause."""
    ordered = sorted(days)
    start = ordered[int(np.argmax(np.diff(ordered, prepend=ordered[-1] - 372)))]
    return [(day - start) % 372 for day in days]


def _label_ranks(labels: list[str]) -> tuple[list[float], bool] | None:
    """Natural order, and whether it is beyond doubt. None where the labels say nothing of their order."""
    keys = list(map(vocabulary.key, labels))
    for kind in ("ordinals", "runs"):
        if all(key in vocabulary.ranks(kind) for key in keys):
            # "Capture" is the second run beside "marking", and the first beside "recapture".
            return [vocabulary.ranks(kind)[key] - 0.5 * (key in ("c", "capture")) for key in keys], True
    figures = [[int(digits[:18]) for digits in re.findall(r"\d+", label)] for label in labels]
    skeletons = [re.sub(r"\d+", "", key) for key in keys]
    months = [dates.month_number(skeleton) or 0 for skeleton in skeletons]
    with_year = all(max(found, default=0) > 1000 for found in figures)
    if all(months) and with_year:
        sort_keys = [[max(found), month] for found, month in zip(figures, months)]
    elif all(months) and all(not found or label[0].isdigit() for found, label in zip(figures, labels)):
        return _round_the_year([31.0 * month + sum(found) for found, month in zip(figures, months)]), False
    elif len(set(skeletons)) == 1 and (skeletons[0] or with_year):
        # In "3/2021" the year comes last, and still counts first.
        sort_keys = [sorted(found, key=lambda number: number < 1000) for found in figures]
    elif all(len(key) == 1 for key in keys):
        sort_keys = [[ord(key)] for key in keys]
    else:
        split = [vocabulary.numbered(label) for label in labels]
        if not all(split) or len({found[0] for found in split if found}) > 1:
            return None
        sort_keys = [[found[1]] for found in split if found]
    ranks = {key: rank for rank, key in enumerate(sorted(set(map(tuple, sort_keys))))}
    return [ranks[tuple(key)] for key in sort_keys], True


def _note_order(reading: Reading, column: Column, order: Array) -> Array:
    rows = np.flatnonzero((reading.group == 0) & np.isfinite(order))
    labels = dict.fromkeys(column.cells[rows[np.argsort(order[rows], kind="stable")]])
    reading.remark("occasion_order", labels=listed(map(quoted, labels), most=12))
    return order


def _numbered_labels(reading: Reading, column: Column) -> Moments | None:
    """Labels such as "Day 7" give the time as well as the order."""
    blank = numbers.missing_labels(column, reading.options.missing)
    found = [re.fullmatch(r"([^\W\d]+)\W{0,3}(\d{1,9})", label) for label in column.labels[~blank].tolist()]
    stems = {vocabulary.key(match[1]) for match in found if match}
    if not all(found) or len(stems) != 1 or dates.month_number(stems.pop()):
        return None
    values = np.full(len(blank), np.nan)
    values[~blank] = [int(match[2]) for match in found if match]
    return Moments(values[column.codes], values[column.codes], f"units of {quoted(column.name)}")


def _by_label(reading: Reading, column: Column) -> Array:
    column = reading.folded(column)
    blank = numbers.missing_labels(column, reading.options.missing)
    order = np.full(len(blank), np.nan)
    if column.order:
        return np.where(blank, np.nan, column.ranks())[column.codes]
    if ranked := _label_ranks(column.labels[~blank].tolist()):
        order[~blank] = ranked[0]
        return np.asarray(order[column.codes]) if ranked[1] else _note_order(reading, column, order[column.codes])
    # Otherwise the labels say nothing of their order, and a date column or the order of the rows must.
    if date := reading.find("date"):
        days = np.nan_to_num(reading.days(date), nan=np.inf)
        order[:] = np.inf
        np.minimum.at(order, column.codes, days)
        if np.isfinite(order[~blank]).all() and len(set(order[~blank])) == (~blank).sum():
            return np.where(blank, np.nan, order)[column.codes]
    pairs, _ = distinct(reading.group, column.codes)
    rows = np.flatnonzero(~blank[column.codes])
    rows = rows[np.argsort(reading.group[rows], kind="stable")]
    back = np.flatnonzero((np.diff(pairs[rows]) < 0) & (np.diff(reading.group[rows]) == 0))
    if len(back):
        row = rows[back[0] + 1]
        raise reading.table.error(
            f"the order of occasions such as {quoted(column.cell(row))} is not clear from their names or from the rows."
            " Number them, give dates, or sort the rows by occasion.",
            row,
            column,
        )
    return _note_order(reading, column, np.where(blank[column.codes], np.nan, pairs))


def moments(reading: Reading, column: Column, dated: bool = False) -> Moments:
    pool = reading.options.pool
    if dated or dates.looks_like_dates(column) or (pool and dates.lacks_years(column)):
        found = periods(reading, reading.days(column))
    elif pool:
        raise reading.table.error(
            "--pool needs dates, and these occasions are not. Name the dates with --column date=NAME.", None, column
        )
    elif _mostly_numbers(reading, column):
        values = reading.numbers(column)
        found = Moments(values, values, f"units of {quoted(column.name)}")
    elif not column.order and (numbered := _numbered_labels(reading, column)):
        found = numbered
    else:
        order = _by_label(reading, column)
        found = Moments(order, order, None)
    return found


def _mostly_numbers(reading: Reading, column: Column) -> bool:
    """One slip of the hand among numbers is a fault, and must not turn them all into labels."""
    values, unread = numbers.parse(column, reading.table, reading.options)
    return bool(np.isfinite(values).sum() >= unread.sum())


def _join_date_parts(reading: Reading) -> None:
    """Columns of years, months and days serve as one column of dates."""
    free = [*reading.free_columns(), *reading.by]
    parts = [
        reading.candidates("year", free),
        *(
            [c for c in free if vocabulary.key(c.name) in vocabulary.words(kind)]
            for kind in ("calendar_months", "calendar_days")
        ),
    ]
    if all(len(part) == 1 for part in parts) and not reading.has("date") and "occasion" not in reading.given:
        columns = [part[0] for part in parts]
        codes, first = distinct(*(column.codes for column in columns))
        labels = ["-".join(column.cell(row) for column in columns).strip("-") for row in first.tolist()]
        reading.roles["date"] = [Column("/".join(column.name for column in columns), codes, np.array(labels, object))]
        reading.explained.update(columns)


def find_moments(reading: Reading) -> tuple[Column, Moments] | None:
    """From the occasion column or the date column. A doubtful name such as `year` gives way to dates."""
    _join_date_parts(reading)
    named = [column for column in reading.candidates("occasion") if vocabulary.fit(column.name, "occasion") == 2]
    prefer_dates = reading.options.pool or "date" in reading.given or not named
    if "occasion" not in reading.given and prefer_dates and reading.has("date"):
        doubtful = [c for c in reading.candidates("occasion") if len(c.labels) > 1 and not _is_calendar(c)]
        column = reading.need("date")
        found = moments(reading, column, dated=True)
        if doubtful and not reading.options.pool and "date" not in reading.given:
            _check_same_occasions(reading, doubtful[0], column, found)
        return column, found
    occasion = reading.find("occasion")
    return (occasion, moments(reading, occasion)) if occasion else None


def need_moments(reading: Reading) -> tuple[Column, Moments]:
    if found := find_moments(reading):
        return found
    raise reading.missing("occasion")


def _is_calendar(column: Column) -> bool:
    part = vocabulary.key(column.name) in vocabulary.words("calendar_months") | vocabulary.words("calendar_days")
    return part or bool(vocabulary.fit(column.name, "year")) or ":" in "".join(column.labels[:5].tolist())


def _check_same_occasions(reading: Reading, other: Column, date: Column, found: Moments) -> None:
    sizes = [
        len(distinct(reading.group, *parts)[1]) for parts in ([found.order], [other.codes], [found.order, other.codes])
    ]
    reading.explained.add(other)
    if len(set(sizes)) > 1:
        raise reading.table.error(
            f"the columns {quoted(other.name)} and {quoted(date.name)} could each give the occasion, and they differ."
            f" Choose with {advice.column_option('occasion', other)} or {advice.column_option('date', date)}."
        )


def number_occasions(reading: Reading, column: Column, found: Moments, scope: Array) -> tuple[Array, Array, Array]:
    """Number the occasions from 0 within each scope. Returns each row's number, and each scope's count and times."""
    reading.flag(np.isnan(found.order), column, lambda _: "the occasion is missing. Fill it in, or remove the row.")
    order = np.nan_to_num(found.order, nan=np.nanmin(found.order) if np.isfinite(found.order).any() else 0)
    pair, first = distinct(scope, order)
    ranked = np.lexsort((order[first], scope[first]))
    position = np.empty(len(first), np.intp)
    position[ranked] = rank_within(scope[first][ranked])
    sizes = np.bincount(scope[first])
    remedy = "Pool dates with --pool week, month or year."
    limits.require(sizes.max(), limits.OCCASIONS, f"{reading.table.source}, occasions", remedy)
    limits.require(len(sizes) * sizes.max(), limits.ARRAY_CELLS, "Groups x occasions", "Analyse fewer groups at once.")
    shape = (len(sizes), int(sizes.max()))
    if found.unit is None:
        return position[pair], sizes, np.broadcast_to(np.arange(shape[1], dtype=float), shape)
    # A pooled occasion stands at the mean of its sampling days.
    _, days = distinct(pair, found.time)
    days = days[np.isfinite(found.time[days])]
    cells = scope[days], position[pair[days]]
    return position[pair], sizes, tally(cells, shape, found.time[days]) / np.maximum(tally(cells, shape), 1)
