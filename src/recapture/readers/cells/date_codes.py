"""Weeks, months and days that are written as one number, such as 201510 and 20151031, or with no day, as 2015-W41."""

import datetime as dt
import re
from collections.abc import Callable

import numpy as np

from recapture.arrays import Array
from recapture.readers.cells import dates, vocabulary

_YEARS = range(1900, 2100)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/_ ]? ?(?:(w|wk|week|sem|semaine)\.? ?)?(\d\d?)", re.I)
_YEAR_LAST = re.compile(r"(?:(w|wk|week|sem|semaine)\.? ?)?(\d\d?)[-/_, ]+(\d{4})", re.I)
_MONTH_BY_NAME = re.compile(r"([^\W\d]+)\W*(\d{4})|(\d{4})\W*([^\W\d]+)\.?")


def _month(code: int) -> float:
    year, month = divmod(code, 100)
    return 12 * year + month if year in _YEARS and 1 <= month <= 12 else np.nan


def _week(code: int) -> float:
    """Its Monday, in weeks."""
    year, week = divmod(code, 100)
    return dates.first_day_of_week(year, week) / 7 if year in _YEARS and 1 <= week <= 53 else np.nan


def _day(code: int) -> float:
    year_and_month, day = divmod(code, 100)
    year, month = divmod(year_and_month, 100)
    try:
        return dt.date(year, month, day).toordinal() if year in _YEARS else np.nan
    except ValueError:
        return np.nan


def _day_of_a_year(code: int) -> float:
    year, day = divmod(code, 1000)
    if year not in _YEARS or not 1 <= day <= dt.date(year, 12, 31).timetuple().tm_yday:
        return np.nan
    return dt.date(year, 1, 1).toordinal() + day - 1


_READERS: dict[str, Callable[[int], float]] = {
    "months": _month,
    "days": _day,
    "weeks": _week,
    "days_of_years": _day_of_a_year,
}


def names_weeks(header: str) -> bool:
    return vocabulary.mentions(header, "of_weeks")


def _times(kind: str, codes: Array) -> Array:
    times = np.array([_READERS[kind](int(code)) if code % 1 == 0 else np.nan for code in codes.tolist()], float)
    if kind == "weeks":
        # Some calendars have a week 53 in a year in which the ISO calendar has none.
        for code in np.unique(codes[np.isfinite(times) & (codes % 100 == 53)]).tolist():
            times += (codes > code) * (_week(int(code)) == _week(int(code) + 48))
    return times


def _weeks_in_full(codes: Array) -> Array:
    """Under a header of weeks, 2024.51 and 2451 are 202451. Running numbers of weeks do not leap at each hundred."""
    used = codes[codes > 0]
    if (used % 1).any():
        return np.asarray((100 * codes).round(6))
    leaps = len(used) > 1 and used.min() > 1000 and used.max() < 10_000 and np.diff(used).max() > 40
    return codes + 200_000 if leaps and (used % 100 <= 53).all() and (used % 100).all() else codes


def decoded(numbers: Array, header: str = "") -> tuple[str, Array] | None:
    """The kind of code and each number's time, if nearly all are codes of one kind. The others are NaN.

    The times are in months, in weeks, or for the other two kinds in days. Months come first, unless the header differs.
    """
    known = np.isfinite(numbers)
    codes, index = np.unique(np.where(known, numbers, 0), return_inverse=True)
    kinds = list(_READERS)
    if names_weeks(header):
        codes, kinds = _weeks_in_full(codes), ["weeks", *kinds]
    for kind in kinds:
        times = _times(kind, codes)[index]
        if np.isfinite(times).sum() > 0.9 * known.sum():
            return kind, times
    return None


def _label_code(label: str, kind_by_header: str) -> tuple[str, int]:
    if found := _YEAR_FIRST.fullmatch(label):
        return "weeks" if found[2] else kind_by_header, 100 * int(found[1]) + int(found[3])
    if found := _YEAR_LAST.fullmatch(label):
        return "weeks" if found[1] else kind_by_header, 100 * int(found[3]) + int(found[2])
    if (found := _MONTH_BY_NAME.fullmatch(label)) and (month := dates.month_number(found[1] or found[4])):
        return "months", 100 * int(found[2] or found[3]) + month
    return "", 0


def of_labels(labels: list[str], header: str) -> tuple[str, Array] | None:
    """The unit and each label's time, if all are weeks or all are months, as 2024-W51 and Nov 2024 are.

    2024-11 may be either, or a year's eleventh sample, and so counts only as what the header says.
    """
    by_header = "weeks" if names_weeks(header) else "months" if vocabulary.mentions(header, "of_months") else ""
    found = [_label_code(label[:40], by_header) for label in labels]
    kinds = {kind for kind, _code in found}
    if len(kinds) != 1 or not (kind := kinds.pop()):
        return None
    times = _times(kind, np.array([code for _kind, code in found]))
    return (kind, times) if np.isfinite(times).all() else None
