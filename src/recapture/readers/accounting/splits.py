"""Labels that cut what was taken as one study into several."""

from typing import Any

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import listed, quoted
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.roles import advice, values

# Below this chance, shared among all the parts, a part's lack of later passes is no accident.
_UNLIKELY = 0.01
_MOST_SEASONS, _LEAST_REPEATS = 30, 5
_ROWS_IN_A_BLOCK = 2


class _Parts:
    """The rows of each group, divided by a label. Most arrays have one value for each part."""

    def __init__(self, reading: Reading, meaning: RowMeaning, column: Column) -> None:
        self.rows = rows = np.flatnonzero(values.known(reading, column) & (meaning.step >= 0) & (reading.group >= 0))
        self.size, self.step, self.caught = reading.groups.size, meaning.step[rows], meaning.caught[rows]
        self.part, self.first = distinct(reading.group[rows], column.codes[rows])
        self.group = reading.group[rows][self.first]
        self.cell, cells = distinct(self.part, self.step)
        self.cell_group = self.group[self.part[cells]]
        self.steps = np.bincount(self.part[cells])
        self.from_the_start = np.bincount(self.part, self.step == 0) > 0
        self.last = np.zeros(len(self.first), np.intp)
        np.maximum.at(self.last, self.part, self.step)

    def _in_group(self, per_part: Array) -> Array:
        return np.bincount(self.group, per_part, self.size)

    def share_a_step(self) -> Array:
        """The groups in which some pass has rows of two parts."""
        own = self.group[self.part]
        passes = np.bincount(own[distinct(own, self.step)[1]], minlength=self.size)
        return np.asarray(np.bincount(self.cell_group, minlength=self.size) > passes)

    def start_again(self) -> Array:
        """The groups in which several parts start with the first pass, and at least half of those go on."""
        starting, going_on = self._in_group(self.from_the_start), self._in_group(self.from_the_start & (self.steps > 1))
        return np.asarray((starting > 1) & (2 * going_on >= starting))

    def stand_in_blocks(self, one_row_a_cell: bool) -> Array:
        """The groups in which the rows of each part's pass stand together, as the fish of one sex would not."""
        own = self.group[self.part]
        cells, rows = np.bincount(self.cell_group, minlength=self.size), np.bincount(own, minlength=self.size)
        if one_row_a_cell and (rows == cells).all():
            return np.ones(self.size, bool)
        order = np.argsort(own, kind="stable")
        starts = np.r_[True, np.diff(self.cell[order]) != 0]
        return np.asarray((np.bincount(own[order], starts, self.size) == cells) & (rows >= _ROWS_IN_A_BLOCK * cells))

    def end_early(self) -> Array:
        """The groups with a part that has too many animals for its lack of later passes to be chance."""
        own, animals = self.group[self.part], np.bincount(self.part, self.caught)
        by_step = np.zeros((self.size, self.step.max() + 1))
        np.add.at(by_step, (own, self.step), self.caught)
        share_so_far = by_step.cumsum(axis=1)[self.group, self.last] / np.maximum(by_step.sum(axis=1)[self.group], 1)
        early = self.from_the_start & (share_so_far**animals < _UNLIKELY / len(animals))
        return np.asarray((self._in_group(early) > 0) & (self._in_group(self.from_the_start) > 1))


def _by(reading: Reading, column: Column) -> str:
    return advice.by_option([*(other.name for other in reading.by), column.name])


def _label_without_order(reading: Reading, column: Column) -> Concern | None:
    """Where rows were taken as passes, a name on each row may show that they are sites."""
    if values.amounts(reading, column) is not None or dates.looks_like_dates(column) or not column.filled.all():
        return None
    if len(distinct(reading.group, column.codes)[1]) == reading.groups.size:
        return None
    return Concern.of("doubt", "visits_mixed-rows", column, by=_by(reading, column))


def parts_of_a_series(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A label whose parts have different passes, or each hold a whole series."""
    if len(column.labels) < 2 or values.is_notes(column):
        return None
    if meaning.kind == "catch" and not reading.roles.get("pass"):
        return _label_without_order(reading, column)
    of_species, asked = vocabulary.fit(column.name, "species"), reading.options.by is not None
    named = values.names_a_label(column) or values.holds_years(column) or dates.looks_like_dates(column)
    if (of_species and asked) or (not named and 2 * len(column.labels) > len(column.codes) + 2):
        return None
    parts = _Parts(reading, meaning, reading.folded(dates.without_clock(column)) if named else column)
    if not len(parts.rows):
        return None
    counted = bool(reading.roles.get("catch") or reading.roles.get("frequency"))
    uneven = parts.end_early() if meaning.kind == "catch" else np.zeros(parts.size, bool)
    if named:
        whole = parts.share_a_step() if meaning.kind == "catch" else parts.start_again()
    else:
        whole = parts.start_again() & parts.stand_in_blocks(counted)
    split = uneven | whole
    if not split.any():
        return None
    labels = column.cells[parts.rows[parts.first[parts.group == np.argmax(split)]]]
    facts: dict[str, Any] = {"labels": listed(map(quoted, labels), most=4), "by": _by(reading, column)}
    if named and not asked and meaning.kind == "catch":
        return Concern.of("use", "column_used-groups", column, role="by", **facts)
    rows = split[reading.group] & (reading.group >= 0)
    if uneven.any():
        return Concern.of("doubt", "visits_mixed-passes", column, rows, **facts)
    return Concern.of("note" if reading.options.by == [] else "doubt", "visits_mixed", column, rows, **facts)


def _explains_repeats(reading: Reading, meaning: RowMeaning, column: Column) -> bool:
    """Whether animals that seem to be caught twice on one occasion nearly always have another value the second time."""
    assert reading.animal is not None
    if not 1 < len(column.labels) <= _MOST_SEASONS or vocabulary.is_header_word(column.name) or values.is_notes(column):
        return False
    rows = np.flatnonzero(reading.animal >= 0)
    sighting, first = distinct(reading.animal[rows], meaning.step[rows])
    repeats, explained = len(rows) - len(first), len(distinct(sighting, column.codes[rows])[1]) - len(first)
    return repeats >= _LEAST_REPEATS and explained > 0.9 * repeats


def occasions_start_again(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """Occasions that are numbered afresh each year or season would merge the years."""
    of_time = any(vocabulary.fit(column.name, role) for role in ("year", "visit")) or values.holds_years(column)
    if reading.options.pool or not (of_time or _explains_repeats(reading, meaning, column)):
        return None
    sample, first = distinct(reading.group, meaning.step)
    differs = (column.codes != column.codes[first][sample]) & column.filled & column.filled[first][sample]
    # One winter's sample holds two years. Where numbering starts again, most samples do.
    if 2 * len(np.unique(sample[differs])) < len(first) or not differs.any() or reading.roles.get("date"):
        return None
    labels = listed(map(quoted, values.known_labels(reading, column)), most=4)
    return Concern.of("doubt", "visits_mixed-occasions", column, differs, labels=labels, by=_by(reading, column))
