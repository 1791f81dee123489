"""Dates, with day-first or month-first settled from the whole column."""

import datetime as dt
import re
from itertools import pairwise

import numpy as np

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.numbers import missing_labels
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions

_CLOCK = re.compile(r"(?<=\d)(?:T|,? )\d{1,2}[:h]\d\d.*")
_PARTS = re.compile(r"\d+|[^\W\d_]+")
_SPREADSHEET_ZERO = dt.date(1899, 12, 30).toordinal()
# Spreadsheet day numbers from 1927 to 2119.
_SERIALS = range(10_000, 80_000)


def month_number(word: str) -> int | None:
    start = vocabulary.key(word)
    found = {number for name, number in vocabulary.ranks("months").items() if len(start) > 2 and name.startswith(start)}
    return found.pop() if len(found) == 1 else None


def _day(year: str, month: int | str, day: str) -> float:
    if len(year) not in (2, 4) or len(day) > 2 or len(str(month)) > 2:
        return np.nan
    full = int(year) if len(year) == 4 else int(year) + (1900 if int(year) > 68 else 2000)
    try:
        return dt.date(full, int(month), int(day)).toordinal()
    except ValueError:
        return np.nan


def _either_way(day: float) -> tuple[float, float]:
    return day, day


def _readings(text: str, bare_numbers: bool) -> tuple[float, float]:
    """The day's number if the day comes first, and if the month does."""
    parts = _PARTS.findall(text[:60])
    digits = [part for part in parts if part.isdecimal()]
    words = [
        part for part in parts if not part.isdecimal() and part.casefold() not in vocabulary.words("ordinal_endings")
    ]
    months = [number for word in words if (number := month_number(word))]
    if months and len(digits) == 2:
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        return _either_way(_day(year, months[-1], day))
    if not words and len(digits) == 3:
        first, second, third = digits
        if len(first) == 4:
            return _either_way(_day(first, second, third))
        return _day(third, second, first), _day(third, first, second)
    if bare_numbers and not words and digits:
        if len(digits) == 1 and len(digits[0]) == 8:
            return _either_way(_day(digits[0][:4], digits[0][4:6], digits[0][6:]))
        if len(digits) <= 2 and int(digits[0]) in _SERIALS:
            return _either_way(_SPREADSHEET_ZERO + int(digits[0]))
    return np.nan, np.nan


def is_range(text: str) -> bool:
    """Such as "Apr 01 - Apr 07", "15-21 April" or "Apr 15 to 21", whose last day would pass for a year."""
    text = text[:60]
    parts = [found for found in _PARTS.finditer(text) if found[0].isdecimal() or month_number(found[0])]
    shape = "".join("M" if not found[0].isdecimal() else "D" if len(found[0]) <= 2 else "Y" for found in parts)
    gaps = [text[one.end() : other.start()].strip(" .") for one, other in pairwise(parts)]
    if shape == "MDMD":
        # In "mar. 2 avr. 24", the first word is Tuesday.
        return parts[0][0].casefold() != "mar" or gaps[1] != gaps[2]
    if shape == "MDD":
        return gaps[0] != gaps[1] and gaps[1].rstrip(",") not in ("", "/", "'", *vocabulary.words("ordinal_endings"))
    return shape in ("DMDM", "DDM")


def _without_year(label: str) -> bool:
    """Such as "3 June" or "3/6"."""
    parts = [part for part in _PARTS.findall(label[:60]) if part.casefold() not in vocabulary.words("ordinal_endings")]
    if len(parts) != 2 or any(len(part) > 2 for part in parts if part.isdecimal()):
        return False
    words = [part for part in parts if not part.isdecimal()]
    if words:
        return len(words) == 1 and month_number(words[0]) is not None
    # 3.06 may be the third of June, but 3.6 and 3.25 are numbers.
    is_decimal_number = re.search(r"\d[.,](?!0[1-9]$|1[0-2]$)\d+$", label)
    return not is_decimal_number


def lacks_years(column: Column, options: ReadOptions) -> bool:
    column = without_clock(column)
    labels = column.labels[~missing_labels(column, options.missing)].tolist()
    return bool(labels) and all(map(_without_year, labels))


def with_years(column: Column, years: Array, options: ReadOptions) -> Column:
    """Dates without a year, each with its row's year added."""
    column = without_clock(column)
    blank = missing_labels(column, options.missing)[column.codes]
    return Column.of(column.name, np.where(blank, "", column.cells + " " + years))


def _within_one_year(column: Column, table: Table, options: ReadOptions) -> Array:
    """Dates without a year start with the first row if the rows are in order, and else after the longest pause."""
    labels = column.labels[~missing_labels(column, options.missing)].tolist()
    like_years = all(re.fullmatch(r"[^\W\d]+\.?-[12]\d", label) for label in labels)
    if like_years and not options.dates and len({label[:3] for label in labels}) > 1:
        raise table.error(
            _(
                "{text} could be a day, or a month with its year. Write the dates in full or, if they are days,"
                " give {setting:dates=month-first}.",
                text=quoted(labels[0]),
            ),
            0,
            column,
        )
    leap = any(re.fullmatch(r"(?i)29\W*(0?2|f|φ)\D*|(0?2|f|φ)\D*29", label) for label in labels)
    year = "2004" if leap else "2001"
    days = day_numbers(
        with_years(column, np.full(len(column.codes), year, object), options), table, options, f" {year}"
    )
    known, length = days[np.isfinite(days)], 366 if leap else 365
    found = np.unique(known)
    start = found[np.argmax(np.diff(found, prepend=found[-1] - length))]
    if (np.diff((known - known[0]) % length) >= 0).all():
        start = known[0]
    return np.where(days < start, days + length, days)


def year_of(date: dt.date, starts: tuple[int, int] | None) -> int:
    """The calendar year in which the date's own year began. `starts` is the month and day on which years begin."""
    return date.year - 1 if (date.month, date.day) < (starts or (1, 1)) else date.year


def first_day_of_week(year: int, week: int) -> int:
    """The number of the Monday that starts an ISO week."""
    return dt.date.fromisocalendar(max(year, 1), 1, 1).toordinal() + 7 * (week - 1)


def week_name(day: int) -> str:
    """As in 2024-W18."""
    return "{}-W{:02}".format(*dt.date.fromordinal(day).isocalendar()[:2])


def looks_like_dates(column: Column, bare_numbers: bool = False) -> bool:
    labels = [label for label in column.labels[:20].tolist() if label not in vocabulary.missing_marks()]
    found = [bool(np.isfinite(_readings(_CLOCK.sub("", label[:80]), bare_numbers)).any()) for label in labels]
    return bool(labels) and sum(found) > len(found) / 2


def without_clock(column: Column) -> Column:
    text = "\n".join(column.labels.tolist())
    return column.relabelled(_CLOCK.sub("", text).split("\n")) if ":" in text or "h" in text else column


def _may_be_year_first(labels: list[str], readings: Array) -> bool:
    """Whether dates such as 21-05-30 lie far closer together with the year first than with it last."""
    if not labels or not all(re.fullmatch(r"\d\d\D\d\d\D\d\d", label) for label in labels):
        return False
    spans = np.ptp(np.vstack([[_day(label[:2], label[3:5], label[6:]) for label in labels], readings]), axis=1)
    return bool(spans[0] * 4 < np.nan_to_num(spans[1:], nan=np.inf).min())


def day_numbers(column: Column, table: Table, options: ReadOptions, added: str = "") -> Array:
    """Each row's day, counted from 1 January of the year 1; NaN for a blank. Messages leave out an `added` ending."""
    column = without_clock(column)
    if lacks_years(column, options):
        return _within_one_year(column, table, options)
    blank = missing_labels(column, options.missing)
    both = np.array([_readings(label, True) for label in column.labels.tolist()], dtype=float).T
    both[:, blank] = np.nan
    unread = np.isnan(both) & ~blank

    def example(labels: Array) -> tuple[int, str]:
        row = int(np.argmax(labels[column.codes]))
        return row, quoted(column.cell(row).removesuffix(added))

    if (ranges := np.array(list(map(is_range, column.labels.tolist())), bool) & ~blank).any():
        row, text = example(ranges)
        raise table.error(
            _("{text} is a range of days. Write one date, as 2024-05-31 or 31 May 2024.", text=text), row, column
        )
    if unread.all(axis=0).any():
        row, text = example(unread.all(axis=0))
        raise table.error(
            _("{text} is not a date. Write it as 2024-05-31, 31/05/2024 or 31 May 2024.", text=text), row, column
        )
    if not options.dates and _may_be_year_first(column.labels[~blank].tolist(), both[:, ~blank]):
        row, text = example(~blank)
        raise table.error(
            _(
                "{text} may start with its year. Write the years in full or, if they come last, give"
                " {setting:dates=day-first} or {setting:dates=month-first}.",
                text=text,
            ),
            row,
            column,
        )
    if options.dates:
        order = int(options.dates == "month-first")
        if unread[order].any():
            row, text = example(unread[order])
            if options.dates == "month-first":
                problem = _("{text} is not a month-first date. Correct it, or change {setting:dates}.", text=text)
            else:
                problem = _("{text} is not a day-first date. Correct it, or change {setting:dates}.", text=text)
            raise table.error(problem, row, column)
    elif unread.any(axis=1).all():
        (row, text), (other, contrary) = example(unread[0]), example(unread[1])
        raise table.error(
            _(
                "{text} has the month first, but {contrary} in row {row} has the day first. Write all dates one way.",
                text=text,
                contrary=contrary,
                row=table.lines[other],
            ),
            row,
            column,
        )
    else:
        order = int(unread[0].any())
        differ = (both[0] != both[1]) & ~blank
        if not unread.any() and differ.any():
            row, text = example(differ)
            raise table.error(
                _(
                    "{text} reads two ways, and no date in the column settles which. Give"
                    " {setting:dates=day-first} or {setting:dates=month-first}.",
                    text=text,
                ),
                row,
                column,
            )
    return np.asarray(both[order][column.codes])
