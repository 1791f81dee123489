"""Covariates: of animals, of removal series and of occasions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import listed, quoted
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading
from recapture.readers.layouts.sample_tables import Sequenced
from recapture.readers.options import ReadOptions
from recapture.readers.tables.source import load
from recapture.studies.histories import Histories


def animal_rows(reading: Reading, study: Histories, column: Column) -> Array:
    """The row that gives each history's value: in a log, the animal's first row that has one."""
    assert study.rows is not None
    if reading.animal is None:
        return study.rows
    blank = numbers.missing_labels(column, reading.options.missing)[column.codes]
    rows = np.flatnonzero(~blank & (reading.animal >= 0))
    first = first_rows(reading.animal[rows], len(study.rows))
    return np.where(first >= 0, np.append(rows, 0)[first], study.rows)


def varies_within_animals(reading: Reading, study: Histories, column: Column) -> bool:
    if reading.animal is None:
        return False
    known = ~numbers.missing_labels(column, reading.options.missing)[column.codes] & (reading.animal >= 0)
    return bool((column.codes != column.codes[animal_rows(reading, study, column)][reading.animal])[known].any())


def column_values(reading: Reading, column: Column) -> Array:
    """Each row's number, NaN for a blank; or, for a column of words, each row's text, "" for a blank."""
    values, unread = numbers.parse(column, reading.table, reading.options)
    if (
        np.isfinite(values).sum() > unread.sum()
        and not (column.text and unread.any())
        and column.name not in dict(reading.options.groups)
    ):
        return reading.numbers(column)
    column = reading.folded(column)
    return np.where(numbers.missing_labels(column, reading.options.missing), "", column.labels)[column.codes]


def _flag_blanks(reading: Reading, column: Column, rows: Array, values: Array) -> Array:
    blank = values == "" if values.dtype == object else np.isnan(values)
    reading.flag(
        rows[blank],
        column,
        lambda _: "a formula needs this covariate, and it is missing. Fill it in, or remove the row.",
    )
    return values


def animal_values(reading: Reading, study: Histories, column: Column) -> Array:
    """A covariate for each history."""
    if varies_within_animals(reading, study, column):
        reading.remark("first_values", column=quoted(column.name))
    rows = animal_rows(reading, study, column)
    return _flag_blanks(reading, column, rows, column_values(reading, column)[rows])


def series_values(reading: Reading, column: Column) -> Array:
    """A covariate for each removal series, which must have one value in all the series' rows."""
    values, rows = column_values(reading, column), np.flatnonzero(reading.group >= 0)
    known = rows[values[rows] != "" if values.dtype == object else np.isfinite(values[rows])]
    first = rows[first_rows(reading.group[rows], reading.groups.size)]
    first[reading.group[known[::-1]]] = known[::-1]
    differs = known[values[known] != values[first][reading.group[known]]]
    reading.flag(
        differs,
        column,
        lambda _: "a formula needs one value for each series, and this one differs. Add the column to --by.",
    )
    return _flag_blanks(reading, column, first, values[first])


def occasion_values(
    data: Any, main: Reading, occasions: int, names: Sequence[str]
) -> tuple[dict[str, Array], list[str]]:
    """Those of the named covariates that a table of occasions holds, in order of occasion; and the table's path."""
    options = ReadOptions(missing=main.options.missing, decimal=main.options.decimal, dates=main.options.dates)
    reading = Reading(load(data, options), options)
    table, keys = reading.table, {vocabulary.key(name): name for name in names if name != "time"}
    columns = {keys[key]: column for column in table.columns if (key := vocabulary.key(column.name)) in keys}
    main.orders |= {name: column.order for name, column in columns.items()}
    reading.roles["covariates"] = list(columns.values())
    rows = Sequenced(reading)
    found = {name: column_values(reading, column) for name, column in columns.items()}
    if reading.faults:
        raise reading.faults[0]
    main.heeded |= reading.heeded & {"dates"}
    start = int(rows.times is not None and rows.times[0, 0] == 2)
    if not occasions - 1 <= len(table) <= occasions - start:
        raise table.error(f"there are {len(table)} rows for {occasions} occasions. Give one row an occasion.")
    if shared := [quoted(name) for name in columns if name in main.table.names]:
        raise table.error(f"{listed(shared)} is also a column of the data. Rename one.")
    ordered = {
        name: np.full(occasions, np.nan if values.dtype != object else None, values.dtype)
        for name, values in found.items()
    }
    for name, values in found.items():
        ordered[name][rows.position + start] = [None if value == "" else value for value in values.tolist()]
    return ordered, list(reading.provenance().paths)
