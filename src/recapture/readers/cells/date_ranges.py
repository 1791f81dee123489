"""Strata and occasions named by their first and last days: "Apr 29 - May 5", "1-7 avril 2024" or "4/1-4/7"."""

import re

import numpy as np

from recapture.arrays import Array
from recapture.readers.cells import dates
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions

_BETWEEN = re.compile(r"\s(?:-|to|au|à)\s|[\N{EN DASH}\N{EM DASH}]", re.I)
_IN_FIGURES = re.compile(r"\d\d?/\d\d?|\d+[-/.]\d+[-/.]\d+")
_LEAP_YEAR, _ITS_DAYS = "2004", 366


def _day_month_year(text: str) -> tuple[str, str, str] | None:
    """The month is a word. It and the year are blank where the text leaves them out."""
    days, years = re.findall(r"(?<!\d)\d\d?(?!\d)", text), re.findall(r"\d{4}", text)
    months = [word for word in re.findall(r"[^\W\d_]+", text) if dates.month_number(word)]
    if len(days) != 1 or len(years) > 1:
        return None
    return days[0], months[-1] if months else "", "".join(years)


def _ends(label: str) -> tuple[str, str] | None:
    """Each end takes from the other the month and the year that it leaves out."""
    halves = [half.strip() for half in (_BETWEEN.split(label) if _BETWEEN.search(label) else label.split("-"))]
    if len(halves) != 2 or len(label) > 60:
        return None
    first, last = map(_day_month_year, halves)
    if first and last and (first[1] or last[1]):
        month, last_month, year = first[1] or last[1], last[1] or first[1], first[2] or last[2]
        last_year = last[2] or year
        if year and not first[2] and dates.month_number(month) == 12 and dates.month_number(last_month) == 1:
            year = str(int(year) - 1)
        return f"{first[0]} {month} {year}".strip(), f"{last[0]} {last_month} {last_year}".strip()
    in_figures = all(map(_IN_FIGURES.fullmatch, halves)) and halves[0].count("/") == halves[1].count("/")
    if in_figures or all(dates.looks_like_dates(Column.of("", np.array([half], object))) for half in halves):
        return halves[0], halves[1]
    return None


def split(column: Column) -> tuple[Column, Column] | None:
    """The first and the last days, if most labels are ranges. Any other label stands for one day."""
    labels = column.labels.tolist()
    found = list(map(_ends, labels))
    if 2 * sum(map(bool, found)) <= sum(map(bool, labels)):
        return None
    ends = np.array([own or (label, label) for own, label in zip(found, labels)], object)[column.codes]
    return Column.of(column.name, ends[:, 0]), Column.of(column.name, ends[:, 1])


def _first_day(label: str) -> str:
    ends = _ends(label)
    is_one_date = ends and not dates.is_range(label) and dates.looks_like_dates(Column.of("", [label]))
    return label if ends is None or is_one_date else ends[0]


def first_days(column: Column) -> Column:
    """Where the labels are ranges, each stands for its first day. Any other column comes back as it is."""
    if all(_first_day(label) == label for label in column.labels[:20].tolist()):
        return column
    return column.relabelled(list(map(_first_day, column.labels.tolist())))


def are_ranges(column: Column) -> bool:
    return first_days(column) is not column


def lengths_without_years(first: Column, last: Column, table: Table, options: ReadOptions) -> Array:
    """In days, with both ends. A stratum may run over the new year; NaN where it seems to end before it starts."""
    years = np.full(len(first.codes), _LEAP_YEAR, object)
    start, end = (
        dates.day_numbers(dates.with_years(column, years, options), table, options, f" {_LEAP_YEAR}")
        for column in (first, last)
    )
    lengths = (end - start) % _ITS_DAYS + 1
    return np.where(lengths > _ITS_DAYS / 2, np.nan, lengths)
