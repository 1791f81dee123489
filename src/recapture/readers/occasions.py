"""Putting occasions in order, whether they are numbers, dates or labels."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, rank_within, tally
from recapture.errors import quoted
from recapture.readers import dates, numbers, vocabulary
from recapture.readers.reading import Reading
from recapture.readers.table import Column

_DAYS_IN = {"day": 1, "week": 7, "month": 365.25 / 12, "year": 365.25}


@dataclass(frozen=True)
class Moments:
    """`order` sorts the rows' occasions, NaN for a blank. `time` is in `unit`; None where only order is known."""

    order: Array
    time: Array
    unit: str | None


def _periods(days: Array, period: str) -> Moments:
    """Dates pooled into calendar periods. Weeks start on Monday."""
    found, index = np.unique(days, return_inverse=True)

    def number(day: float) -> float:
        if np.isnan(day) or period == "day":
            return day
        date = dt.date.fromordinal(int(day))
        return {"week": (day - 1) // 7, "month": date.year * 12 + date.month, "year": date.year}[period]

    return Moments(
        np.array([number(day) for day in found.tolist()], float)[index], days / _DAYS_IN[period], f"{period}s"
    )


def _label_ranks(labels: list[str]) -> list[float] | None:
    """Natural order, for labels that differ only in their numbers, or are all ordinals, months or single letters."""
    keys = list(map(vocabulary.key, labels))
    for kind in ("ordinals", "runs"):
        if all(key in vocabulary.ranks(kind) for key in keys):
            return [vocabulary.ranks(kind)[key] for key in keys]
    figures = [[int(digits[:18]) for digits in re.findall(r"\d+", label)] for label in labels]
    skeletons = [re.sub(r"\d+", "", key) for key in keys]
    months = [dates.month_number(skeleton) for skeleton in skeletons]
    if len(set(skeletons)) == 1:
        # In "3/2021" the year comes last, and still counts first.
        sort_keys = [sorted(found, key=lambda number: number < 1000) for found in figures]
    elif all(months) and all(len(found) == 1 for found in figures):
        sort_keys = [[*found, month or 0] for found, month in zip(figures, months)]
    elif all(len(key) == 1 for key in keys):
        sort_keys = [[ord(key)] for key in keys]
    else:
        split = [vocabulary.numbered(label) for label in labels]
        if not all(split) or len({found[0] for found in split if found}) > 1:
            return None
        sort_keys = [[found[1]] for found in split if found]
    ranks = {key: rank for rank, key in enumerate(sorted(set(map(tuple, sort_keys))))}
    return [ranks[tuple(key)] for key in sort_keys]


def _by_label(reading: Reading, column: Column) -> Array:
    column = reading.folded(column)
    blank = numbers.missing_labels(column, reading.options.missing)
    order = np.full(len(blank), np.nan)
    if (ranks := _label_ranks(column.labels[~blank].tolist())) is not None:
        order[~blank] = ranks
        return np.asarray(order[column.codes])
    # Otherwise the labels say nothing of their order, and a date column or the order of the rows must.
    if date := reading.find("date"):
        days = np.nan_to_num(dates.day_numbers(date, reading.table, reading.options), nan=np.inf)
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
    return np.where(blank[column.codes], np.nan, pairs)


def moments(reading: Reading, column: Column, dated: bool = False) -> Moments:
    options = reading.options
    if dated or dates.looks_like_dates(column):
        found = _periods(dates.day_numbers(column, reading.table, options), options.pool or "day")
    elif options.pool:
        raise reading.table.error(
            "--pool needs dates, and these occasions are not. Name the dates with --column date=NAME.", None, column
        )
    elif _mostly_numbers(reading, column):
        values = reading.numbers(column)
        found = Moments(values, values, f"units of {quoted(column.name)}")
    else:
        order = _by_label(reading, column)
        found = Moments(order, order, None)
    return found


def _mostly_numbers(reading: Reading, column: Column) -> bool:
    """One slip of the hand among numbers is a fault, and must not turn them all into labels."""
    values, unread = numbers.parse(column, reading.table, reading.options)
    return bool(np.isfinite(values).sum() >= unread.sum())


def find_moments(reading: Reading) -> tuple[Column, Moments] | None:
    """From the occasion column or the date column. A doubtful name such as `year` gives way to dates."""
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
    return bool(vocabulary.fit(column.name, "year")) or ":" in "".join(column.labels[:5].tolist())


def _check_same_occasions(reading: Reading, other: Column, date: Column, found: Moments) -> None:
    sizes = [
        len(distinct(reading.group, *parts)[1]) for parts in ([found.order], [other.codes], [found.order, other.codes])
    ]
    if len(set(sizes)) > 1:
        raise reading.table.error(
            f"the columns {quoted(other.name)} and {quoted(date.name)} could each give the occasion, and they differ."
            f" Choose with --column {quoted('occasion=' + other.name)} or --column {quoted('date=' + date.name)}."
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
