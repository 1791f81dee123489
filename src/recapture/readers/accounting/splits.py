"""Labels that cut what was taken as one study into several."""

from typing import Any

import numpy as np

from recapture.arrays import Array, distinct, greatest, tally
from recapture.errors import listed, quoted
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.evidence import group_also_by, is_constant_in_groups, kinds, log_animals
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, values

# Below this chance, shared among all the parts, a part's lack of later passes is no accident.
_UNLIKELY = 0.01
# Rows that stand together show nothing where most are alone in their part and pass.
_ROWS_IN_A_BLOCK = 2
# An unnamed column is taken for seasons only if it has few values, and explains nearly all of several repeats.
_MOST_SEASONS, _LEAST_REPEATS, _NEARLY_ALL = 30, 5, 0.9


class _Parts:
    """The rows of each group, divided by a label. A cell is one pass, or sample, of one part."""

    def __init__(self, reading: Reading, column: Column) -> None:
        meaning, self.groups = reading.meaning, reading.groups.size
        self.rows = np.flatnonzero(values.known(reading.roles, column) & (meaning.step >= 0) & (reading.group >= 0))
        # For each of those rows:
        self.row_group, self.step = reading.group[self.rows], meaning.step[self.rows]
        self.caught = meaning.caught[self.rows]
        self.part, first = distinct(self.row_group, column.codes[self.rows])
        self.cell, first_of_cell = distinct(self.part, self.step)
        # For each part:
        self.first_row, self.group = self.rows[first], self.row_group[first]
        self.steps = np.bincount(self.part[first_of_cell])
        self.from_the_start = np.bincount(self.part, self.step == 0) > 0
        # For each group:
        self.cells = np.bincount(self.row_group[first_of_cell], minlength=self.groups)

    def _in_each_group(self, chosen_parts: Array) -> Array:
        return np.bincount(self.group, chosen_parts, self.groups)

    def share_a_step(self) -> Array:
        """The groups in which some pass has rows of two parts."""
        passes = np.bincount(self.row_group[distinct(self.row_group, self.step)[1]], minlength=self.groups)
        return np.asarray(self.cells > passes)

    def start_again(self) -> Array:
        """The groups in which several parts start with the first pass, and at least half of those go on."""
        starting = self._in_each_group(self.from_the_start)
        going_on = self._in_each_group(self.from_the_start & (self.steps > 1))
        return np.asarray((starting > 1) & (going_on >= starting / 2))

    def stand_in_blocks(self, rows_are_counts: bool) -> Array:
        """The groups in which the rows of each cell stand together, as the fish of one sex would not."""
        rows = np.bincount(self.row_group, minlength=self.groups)
        if rows_are_counts and (rows == self.cells).all():
            return np.ones(self.groups, bool)
        order = np.argsort(self.row_group, kind="stable")
        starts_a_block = np.r_[True, np.diff(self.cell[order]) != 0]
        blocks = np.bincount(self.row_group[order], starts_a_block, self.groups)
        return np.asarray((blocks == self.cells) & (rows >= _ROWS_IN_A_BLOCK * self.cells))

    def end_early(self) -> Array:
        """The groups with a part that has too many animals for its lack of later passes to be chance."""
        animals, last = np.bincount(self.part, self.caught), greatest(self.part, len(self.group), self.step)
        catch = tally((self.row_group, self.step), (self.groups, self.step.max() + 1), self.caught)
        share_so_far = catch.cumsum(axis=1)[self.group, last] / np.maximum(catch.sum(axis=1)[self.group], 1)
        early = self.from_the_start & (share_so_far**animals < _UNLIKELY / len(animals))
        return np.asarray((self._in_each_group(early) > 0) & (self._in_each_group(self.from_the_start) > 1))


def _label_without_order(reading: Reading, column: Column) -> Concern | None:
    """Where rows were taken as passes, a name on each row may show that they are sites."""
    if values.amounts(reading.roles, column) is not None or dates.looks_like_dates(column):
        return None
    if not column.filled.all() or is_constant_in_groups(reading, column):
        return None
    return Concern.of("doubt", "visits_mixed-rows", column, by=group_also_by(reading, column.name))


def _whole_studies(reading: Reading, parts: _Parts, named: bool) -> Array:
    """The groups whose parts each look like a study. That takes more where no header speaks for the label."""
    if not named:
        return np.asarray(parts.start_again() & parts.stand_in_blocks(bool(reading.roles.all("catch", "frequency"))))
    return parts.share_a_step() if reading.meaning.kind == "catch" else parts.start_again()


def parts_of_a_series(reading: Reading, column: Column) -> Concern | None:
    """A label whose parts have different passes, or each hold a whole series."""
    if len(column.labels) < 2 or values.is_notes(column):
        return None
    of_removal, users_groups = reading.meaning.kind == "catch", reading.roles.options.by
    if of_removal and not reading.roles.get("pass"):
        return _label_without_order(reading, column)
    if users_groups is not None and vocabulary.fit(column.name, "species"):
        return None
    named = values.names_a_label(column) or values.holds_years(column) or dates.looks_like_dates(column)
    changes_from_row_to_row = len(column.labels) > len(column.codes) / 2 + 1
    if changes_from_row_to_row and not named:
        return None
    parts = _Parts(reading, values.folded(dates.without_clock(column)) if named else column)
    if not len(parts.rows):
        return None
    uneven = parts.end_early() if of_removal else np.zeros(parts.groups, bool)
    split = uneven | _whole_studies(reading, parts, named)
    if not split.any():
        return None
    labels = column.cells[parts.first_row[parts.group == np.argmax(split)]]
    facts: dict[str, Any] = {"labels": listed(map(quoted, labels), most=4), "by": group_also_by(reading, column.name)}
    if named and of_removal and users_groups is None:
        return Concern.of("use", "column_used-groups", column, role="by", **facts)
    rows = split[reading.group] & (reading.group >= 0)
    if uneven.any():
        return Concern.of("doubt", "visits_mixed-passes", column, rows, **facts)
    asked_to_pool = users_groups == []
    return Concern.of("note" if asked_to_pool else "doubt", "visits_mixed", column, rows, **facts)


def _explains_repeats(reading: Reading, column: Column) -> bool:
    """Whether animals that seem to be caught twice on one occasion nearly always have another value the second time."""
    if not 1 < len(column.labels) <= _MOST_SEASONS or vocabulary.is_header_word(column.name) or values.is_notes(column):
        return False
    rows = np.flatnonzero(log_animals(reading) >= 0)
    sighting, first = distinct(log_animals(reading)[rows], reading.meaning.step[rows])
    repeats, explained = len(rows) - len(first), kinds(sighting, column.codes[rows]) - len(first)
    return repeats >= _LEAST_REPEATS and explained > _NEARLY_ALL * repeats


def occasions_start_again(reading: Reading, column: Column) -> Concern | None:
    """Occasions that are numbered afresh each year or season would merge the years."""
    roles = reading.roles
    if roles.options.pool or roles.get("date"):
        return None
    of_time = any(vocabulary.fit(column.name, role) for role in ("year", "visit")) or values.holds_years(column)
    if not (of_time or _explains_repeats(reading, column)):
        return None
    sample, first = distinct(reading.group, reading.meaning.step)
    differs = (column.codes != column.codes[first][sample]) & column.filled & column.filled[first][sample]
    # One winter's sample holds two years. Where numbering starts again, most samples do.
    if len(np.unique(sample[differs])) < len(first) / 2:
        return None
    labels, by = listed(map(quoted, values.known_labels(roles, column)), most=4), group_also_by(reading, column.name)
    if roles.get("session"):
        return Concern.of("doubt", "visits_mixed-sessions", column, differs, labels=labels, by=by)
    sessions = advice.give_role("session", column)
    return Concern.of("doubt", "visits_mixed-occasions", column, differs, labels=labels, by=by, sessions=sessions)
