"""The site visits of a survey as they were written: their rows, dates and sizes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from recapture.arrays import Array, commonest, distinct, first_rows, only
from recapture.errors import InputError
from recapture.lazy import pd
from recapture.readers.cells import dates
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import values
from recapture.readers.surveys.labels import Labels
from recapture.studies.catches import Catches

# So few fish, beside so many times as many, may have strayed from them.
_FEW_ROWS, _MANY_TIMES = 2, 10


class WrittenVisits:
    """`of_series` numbers the visits. `rows` are those in use, each with its `series`, `visit` and `kind`."""

    def __init__(self, reading: Reading, labels: Labels, catches: Catches) -> None:
        self.reading, self.labels, self.catches = reading, labels, catches
        self.of_series, self.leaders = distinct(labels.codes(labels.names.of_visit))
        self.size, self.kinds = len(self.leaders), labels.codes(labels.names.of_kind)
        self.rows = np.flatnonzero(reading.group >= 0)
        self.series = reading.group[self.rows]
        self.visit, self.kind = self.of_series[self.series], self.kinds[self.series]
        self.row_counts = np.bincount(self.visit, minlength=self.size)

    def codes(self, names: Sequence[str]) -> Array:
        """Each visit's combination of these keys."""
        return distinct(np.zeros(self.size, int), *(self.labels.keys[name][self.leaders] for name in names))[0]

    def name(self, visit: int) -> str:
        own = (self.labels.keys[name][self.leaders[visit]] for name in self.labels.names.of_visit)
        return ", ".join(str(label) for label in own if label != "")

    def rows_phrase(self, chosen: Array) -> str:
        """`chosen` is a mask of the rows in use."""
        table, rows = self.reading.table, self.rows[chosen]
        return table.rows_phrase(rows[distinct(table.lines[rows])[1]])

    def having(self, chosen: Array) -> Array:
        """The visits that have one of these rows."""
        return np.bincount(self.visit[chosen], minlength=self.size) > 0

    def usual(self, of_rows: Array) -> Array:
        """Each visit's commonest value."""
        return np.asarray(commonest(self.visit, of_rows)[first_rows(self.visit, self.size)])

    @cached_property
    def area(self) -> Array:
        area = self.catches.area
        return np.full(self.size, np.nan) if area is None else self.usual(area[self.series])

    @cached_property
    def date_column(self) -> Column | None:
        return next(iter(self.reading.roles.describing("date")), None)

    @cached_property
    def row_dates(self) -> Array:
        """A number for each date as it is written, and NaN for a blank."""
        if (column := self.date_column) is None:
            return np.full(len(self.rows), np.nan)
        return only(values.known(self.reading.roles, column), dates.without_clock(column).codes)[self.rows]

    @cached_property
    def day(self) -> Array:
        """NaN where the dates cannot be read."""
        unknown, roles = np.full(self.size, np.nan), self.reading.roles
        if self.date_column is None:
            return unknown
        try:
            return self.usual(dates.day_numbers(self.date_column, roles.table, roles.options)[self.rows])
        except InputError:
            return unknown

    @cached_property
    def unnamed(self) -> Array:
        """The series that have no species, where others have one."""
        blank = [self.labels.is_blank(name) for name in self.labels.names.species]
        found = np.logical_and.reduce(blank) if blank else np.zeros(self.labels.size, bool)
        return np.asarray(found & ~found.all())

    def could_be_one(self, owner: Array, cell: Array, first: Array, second: Array) -> Array:
        """For pairs of owners of rows, whether the rows of both would make one whole.

        So they would if no cell and pass has rows of both, or if one has a fish or two and the other many.
        """
        named = ~self.unnamed[self.series]
        cell = distinct(cell, self.reading.meaning.step[self.rows])[0]
        filled = sparse.csr_array((named.astype(int), (owner, cell)))
        rows = np.asarray(filled.sum(axis=1))
        fewer, more = np.minimum(rows[first], rows[second]), np.maximum(rows[first], rows[second])
        apart = filled[first].multiply(filled[second]).sum(axis=1) == 0
        rows_are_fish = self.reading.meaning.kind == "catch" and filled.max() > 1
        return np.asarray(
            (fewer > 0) & (apart | (rows_are_fish & (fewer <= _FEW_ROWS) & (more >= _MANY_TIMES * fewer)))
        )


def alike_or_unknown(of_visits: Array, first: Array, second: Array) -> Array:
    return np.asarray((of_visits[first] == of_visits[second]) | pd.isna(of_visits[first]) | pd.isna(of_visits[second]))
