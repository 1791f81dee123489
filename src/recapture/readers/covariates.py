"""What is known of each animal besides its captures."""

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.readers import numbers
from recapture.readers.reading import Reading
from recapture.readers.table import Column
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
    if np.isfinite(values).sum() > unread.sum() and not (column.text and unread.any()):
        return reading.numbers(column)
    column = reading.folded(column)
    return np.where(numbers.missing_labels(column, reading.options.missing), "", column.labels)[column.codes]
