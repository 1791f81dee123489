"""The labels that stay with each result: its site, its year, its species and whatever else tells it apart."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array, distinct, first_rows
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, label_values
from recapture.readers.roles import values

_LEADING_COLUMNS, _MOST_FURTHER_CODES = 3, 3


def _may_be_a_code(column: Column) -> bool:
    """Whole numbers whose header names no measure and no other role."""
    whole = all(label.isdecimal() or not label for label in column.labels[:200].tolist())
    other_role = vocabulary.is_header_word(column.name) and not vocabulary.fit(column.name, "tag")
    return whole and not values.is_harmless(column) and not other_role


def _codes(reading: Reading, spare: list[Column], shown: list[Column], first: Array) -> list[Column]:
    """The numeric columns that are labels: by their header, values or place, or because rows need telling apart."""
    possible = [column for column in spare if column not in shown and _may_be_a_code(column)]
    leading = reading.table.columns[:_LEADING_COLUMNS]
    found = [
        column
        for column in possible
        if column in leading
        or values.holds_years(column)
        or values.names_a_label(column)
        or vocabulary.mentions(column.name, "codes")
    ]
    if reading.by or found == possible:
        return found
    apart = distinct(np.zeros(len(first), int), *(column.codes[first] for column in (*shown, *found)))[0]
    further: list[Column] = []
    for column in possible:
        if apart.max() + 1 == len(first) or len(further) == _MOST_FURTHER_CODES:
            break
        finer = distinct(apart, column.codes[first])[0]
        if finer.max() > apart.max():
            apart = finer
            further.append(column)
    return [*found, *further]


def attach_labels(reading: Reading) -> None:
    """Give the groups, as details, the labels that have one value in each."""
    assert reading.meaning is not None
    kind, rows = reading.meaning.kind, np.flatnonzero(reading.group >= 0)
    group = reading.group[rows]
    first = rows[first_rows(group, reading.groups.size)]

    def fits(column: Column) -> bool:
        if column.name in reading.groups.keys or numbers.missing_labels(column, ()).all():
            return False
        return len(first) == len(rows) or bool((column.codes[rows] == column.codes[first][group]).all())

    of_removal_or_rows = kind in ("study", "series", "catch")
    named = (
        reading.describing("site", "species", "date") if of_removal_or_rows else reading.describing("site", "species")
    )
    words = [column for column in named if fits(column)]
    spare = [column for column in reading.free_columns() if column not in named]
    if kind in ("study", "series"):
        words += [c for c in spare if not numbers.is_numeric(c, reading.options, 50) and fits(c)]
    calendar = [c for c in spare if any(vocabulary.fit(c.name, role) for role in ("year", "visit", "occasion"))]
    others = [column for column in calendar if column not in words and not values.is_harmless(column) and fits(column)]
    if kind not in ("history", "capture", "sample"):
        others += _codes(reading, [column for column in spare if fits(column)], [*words, *others], first)
    details = {
        column.name: (column.labels if column in words else label_values(column))[column.codes[first]]
        for column in reading.table.columns
        if column in words or column in others
    }
    reading.groups = replace(reading.groups, details=details)
