"""Each animal's age when it was marked, from a column of numbers or of levels whose ages the user gives."""

from collections.abc import Mapping

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import quoted
from recapture.messages import _, setting
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts import covariates, fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import values
from recapture.studies.histories import Histories

_LEVELS_IN_AN_EXAMPLE = 6


def _marking_rows(reading: Reading, study: Histories, column: Column) -> Array:
    """In a log, a row of the animal's first occasion, and if possible one with a value."""
    assert study.rows is not None
    if (animal := reading.meaning.animal) is None:
        return study.rows
    rows = np.flatnonzero(animal >= 0)
    rows = rows[np.lexsort([~values.known(reading.roles, column)[rows], reading.meaning.step[rows]])]
    first = first_rows(animal[rows], len(study.rows))
    return np.where(first >= 0, np.append(rows, 0)[first], study.rows)


def _of_numbers(reading: Reading, collector: Collector, column: Column) -> Array:
    found = covariates.column_values(reading.roles, collector, column)
    if found.dtype == object and (levels := sorted(set(found.tolist()) - {""})):
        example = ",".join(f"{level}:AGE" for level in levels[:_LEVELS_IN_AN_EXAMPLE])
        raise reading.table.error(
            _(
                "the column {column} holds words. Give the age of each level, as in {example}.",
                column=quoted(column.name),
                example=setting("age_at_marking", f"{column.name}={example}"),
            )
        )
    return fields.numbers(reading.roles, collector, column)


def _of_levels(reading: Reading, collector: Collector, column: Column, ages: Mapping[str, float], rows: Array) -> Array:
    def problem(row: int) -> str:
        return _(
            "{cell} has no age. Add it to {setting:age_at_marking}, or correct the cell.", cell=quoted(column.cell(row))
        )

    by_level = {level.casefold(): age for level, age in ages.items()}
    labels = [label.casefold() for label in column.labels.tolist()]
    found = np.array([by_level.get(label, by_level.get(label.removesuffix(".0"), np.nan)) for label in labels])
    unlisted = np.isnan(found) & ~numbers.missing_labels(column, reading.roles.options.missing)
    collector.flag(rows[unlisted[column.codes[rows]]], column, problem)
    return np.asarray(found[column.codes])


def at_marking(reading: Reading, collector: Collector, study: Histories, name: str, ages: Mapping[str, float]) -> Array:
    """For each history, from the column with this `name`. It holds levels if their `ages` are given."""
    column = reading.roles.named(name, setting("age_at_marking"))
    rows = _marking_rows(reading, study, column)
    by_row = _of_levels(reading, collector, column, ages, rows) if ages else _of_numbers(reading, collector, column)
    found = by_row[rows]
    collector.flag(rows[np.isnan(found)], column, _("the age at marking is missing. Fill it in, or remove the animal."))
    collector.flag(rows[found < 0], column, _("the age at marking is negative. Correct it."))
    return np.asarray(found)
