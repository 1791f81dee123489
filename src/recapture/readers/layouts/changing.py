"""An animal's covariate that changes: `mass`, from the columns mass1, mass2, ..., which are numbered by occasion."""

from collections.abc import Sequence

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, quoted
from recapture.messages import _
from recapture.readers.cells.table import Column
from recapture.readers.layouts import covariates, fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import names
from recapture.studies.histories import Histories


def _number(column: Column) -> int:
    found = names.name_and_occasion(column)
    assert found is not None
    return found[1]


def columns_by_occasion(reading: Reading, study: Histories, name: str) -> dict[int, Column]:
    """By the occasion, or the session, from 0. Where occasions have numbers of their own, such as years, those do."""
    columns, times = reading.roles.changing[name], study.session_times
    numbers = [_number(column) for column in columns]
    place_of = {place + 1: place for place in range(times.shape[1])}
    own_numbers = study.time_unit in ("header", "column") and (times == times[0]).all()
    if own_numbers and set(numbers) <= set(times[0].tolist()) and not set(numbers) <= set(place_of):
        place_of = {time: place for place, time in enumerate(times[0].tolist())}
    found: dict[int, Column] = {}
    for number, column in zip(numbers, columns):
        if number not in place_of:
            raise reading.table.error(
                _(
                    "the column {column} gives {name} on occasion {number}, and the occasions are 1 to {occasions}."
                    " Number these columns by occasion, or rename this one.",
                    column=quoted(column.name),
                    name=quoted(name),
                    number=str(number),
                    occasions=times.shape[1],
                )
            )
        if (other := found.setdefault(place_of[number], column)) is not column:
            raise reading.table.error(
                _(
                    "the columns {columns} give {name} on the same occasion. Remove or rename one.",
                    columns=names.quoted_names([other, column]),
                    name=quoted(name),
                )
            )
    return found


def _cells(reading: Reading, collector: Collector, name: str, columns: Sequence[Column]) -> Array:
    """As (column, row): numbers with NaN for a blank or, if most are words, words with None for a blank."""
    found = [covariates.column_values(reading.roles, collector, column) for column in columns]
    words = sum(np.count_nonzero(own != "") for own in found if own.dtype == object)
    numbers = sum(np.isfinite(own).sum() for own in found if own.dtype != object)
    if numbers >= words:
        return np.array([fields.numbers(reading.roles, collector, column) for column in columns])
    texts = [
        own if own.dtype == object else np.where(np.isnan(own), "", column.cells) for own, column in zip(found, columns)
    ]
    cells = folded(collector, Column.of(name, np.concatenate(texts))).cells.astype(object)
    cells[cells == ""] = None
    return cells.reshape(len(columns), -1)


def values(reading: Reading, collector: Collector, study: Histories, name: str) -> Array:
    """As (history, occasion). An occasion with no column is blank, and the samples of a session share its value."""
    columns = columns_by_occasion(reading, study, name)
    cells = _cells(reading, collector, name, list(columns.values()))
    blank = None if cells.dtype == object else np.nan
    found = np.full((len(study.count), study.session_times.shape[1]), blank, cells.dtype)
    for (occasion, column), own in zip(columns.items(), cells):
        if covariates.varies_within_animals(reading, study, column):
            collector.remark("first_values-numbered", column=quoted(column.name))
        found[:, occasion] = own[covariates.animal_rows(reading, study, column)]
    if study.sessions is None:
        return np.pad(found, ((0, 0), (0, study.states.shape[1] - found.shape[1])), mode="edge")
    return np.take_along_axis(found, study.sessions[study.study], axis=1)


def missing(
    reading: Reading, study: Histories, name: str, occasion: int, row: int | None, parameter: str
) -> InputError:
    """The refusal of a blank that a `parameter` needs. `occasion` counts the occasions, or the sessions, from 0."""
    facts = {"name": quoted(name), "occasion": occasion + 1, "parameter": parameter}
    column = columns_by_occasion(reading, study, name).get(occasion) if name in reading.roles.changing else None
    if column is None:
        problem = _(
            "the formula for {parameter} needs {name} on occasion {occasion}, and no column holds it. Add a column"
            " named {column}.",
            column=quoted(f"{name}{occasion + 1}"),
            **facts,
        )
        return reading.table.error(problem, row)
    problem = _(
        "the formula for {parameter} needs {name} on occasion {occasion}, and it is missing. It is needed whenever the"
        " animal may have been alive, caught or not. Fill it in, or use a covariate that does not change, such as the"
        " value at marking.",
        **facts,
    )
    return reading.table.error(problem, row, column)
