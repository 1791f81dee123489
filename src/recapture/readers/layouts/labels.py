"""The labels that stay with each result: its site, its year, its species and whatever else tells it apart."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array, distinct, first_rows
from recapture.readers.cells import cell_errors, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import combinations, label_values
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import values
from recapture.readers.roles.settled import Roles

# Codes of sites most often stand in the first few columns.
_LEADING_COLUMNS, _MOST_FURTHER_CODES = 3, 3
_MEASURES = ("area", "reach_length", "width", "mass")


def flag_error_cells(roles: Roles, collector: Collector) -> None:
    """A spreadsheet's error is no label. In a measure it costs only what depends on that, and has its own note."""
    used = roles.all(*(role for role in roles.columns if role not in _MEASURES))
    modelled = filter(None, map(roles.column_named, roles.options.modelled))
    for column in dict.fromkeys([*roles.by, *used, *modelled]):
        text = "".join(column.labels.tolist())
        if "#" in text or "Err:" in text:
            broken = np.array([cell_errors.explain(label) is not None for label in column.labels.tolist()])
            # The collector explains such a cell itself.
            collector.flag(broken[column.codes], column, "")


def _may_be_a_code(column: Column) -> bool:
    """Whole numbers whose header names no measure and no other role."""
    whole = all(label.isdecimal() or not label for label in column.labels[:200].tolist())
    other_role = vocabulary.is_header_word(column.name) and not vocabulary.fit(column.name, "tag")
    return whole and not values.is_harmless(column) and not other_role


def _is_plainly_a_code(roles: Roles, column: Column) -> bool:
    named = values.names_a_label(column) or vocabulary.mentions(column.name, "codes")
    return named or column in roles.table.columns[:_LEADING_COLUMNS] or values.holds_years(column)


def _codes(roles: Roles, spare: list[Column], shown: list[Column], first: Array) -> list[Column]:
    """The numeric columns that are labels: by their header, values or place, or because rows need telling apart."""
    possible = [column for column in spare if column not in shown and _may_be_a_code(column)]
    found = [column for column in possible if _is_plainly_a_code(roles, column)]
    if roles.by or found == possible:
        return found
    apart = combinations(len(first), [column.codes[first] for column in (*shown, *found)])[0]
    further: list[Column] = []
    for column in possible:
        if apart.max() + 1 == len(first) or len(further) == _MOST_FURTHER_CODES:
            break
        finer = distinct(apart, column.codes[first])[0]
        if finer.max() > apart.max():
            apart = finer
            further.append(column)
    return [*found, *further]


def _names_a_period(column: Column) -> bool:
    named = any(vocabulary.fit(column.name, role) for role in ("year", "visit", "occasion"))
    return named and not values.is_harmless(column)


def labelled(reading: Reading) -> Reading:
    """The reading, whose groups have as details the labels that have one value in each."""
    roles, kind, rows = reading.roles, reading.meaning.kind, np.flatnonzero(reading.group >= 0)
    group = reading.group[rows]
    first = rows[first_rows(group, reading.groups.size)]

    def fits(column: Column) -> bool:
        if column.name in reading.groups.keys or numbers.missing_labels(column, ()).all():
            return False
        return len(first) == len(rows) or bool((column.codes[rows] == column.codes[first][group]).all())

    has_one_date = kind in ("study", "series", "catch")
    named = roles.describing("site", "species", "date") if has_one_date else roles.describing("site", "species")
    spare = [column for column in roles.free if column not in named]
    words = [column for column in named if fits(column)]
    if kind in ("study", "series"):
        words += [column for column in spare if not numbers.is_numeric(column, roles.options, 50) and fits(column)]
    codes = [column for column in spare if column not in words and _names_a_period(column) and fits(column)]
    if kind not in ("history", "capture", "detection", "sample"):
        codes += _codes(roles, [column for column in spare if fits(column)], [*words, *codes], first)
    details = {
        column.name: (column.labels if column in words else label_values(column))[column.codes[first]]
        for column in roles.table.columns
        if column in words or column in codes
    }
    return replace(reading, groups=replace(reading.groups, details=details))
