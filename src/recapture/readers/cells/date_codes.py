"""Months and days that are written as one number, such as 201510 and 20151031."""

import datetime as dt
from collections.abc import Callable

import numpy as np

from recapture.arrays import Array

_YEARS = range(1900, 2100)


def _month(code: int) -> float:
    year, month = divmod(code, 100)
    return 12 * year + month if year in _YEARS and 1 <= month <= 12 else np.nan


def _day(code: int) -> float:
    year_and_month, day = divmod(code, 100)
    year, month = divmod(year_and_month, 100)
    try:
        return dt.date(year, month, day).toordinal() if year in _YEARS else np.nan
    except ValueError:
        return np.nan


_READERS: dict[str, Callable[[int], float]] = {"months": _month, "days": _day}


def decoded(numbers: Array) -> tuple[str, Array] | None:
    """The unit and each number's time in it, if nearly all are codes of one kind. The others are NaN."""
    known = np.isfinite(numbers)
    codes, index = np.unique(np.where(known, numbers, 0), return_inverse=True)
    for unit, read in _READERS.items():
        times = np.array([read(int(code)) if code % 1 == 0 else np.nan for code in codes.tolist()], float)[index]
        if np.isfinite(times).sum() > 0.9 * known.sum():
            return unit, times
    return None
