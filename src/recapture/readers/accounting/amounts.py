"""Columns of numbers that may count animals."""

from typing import Any

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import listed
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.roles import advice, by_values, values

_COUNTING_ROLES = ("catch", "caught", "frequency")
_MARKING_ROLES = ("released", "newly_marked", "marked", "dead")
# Counts of animals go down to a few, where their measurements seldom do.
_FEW, _LARGE_BATCH = 3, 50


def _has_another_meaning(column: Column, but: tuple[str, ...]) -> bool:
    named = any(vocabulary.fit(column.name, role) for role in vocabulary.roles() if role not in but)
    return named or values.names_a_label(column) or values.holds_years(column)


def _counts_up(found: Array) -> bool:
    """Whether the numbers mostly go 1, 2, 3 from row to row."""
    return len(found) > 3 and bool((np.diff(found) == 1).mean() > 0.7)


def _one_row_a_pass(reading: Reading, meaning: RowMeaning) -> bool:
    return len(distinct(reading.group, meaning.step)[1]) == len(reading.table) > 1


def may_be_the_catch(reading: Reading, meaning: RowMeaning, column: Column) -> bool:
    """With one row a pass and no column of catches, any column of numbers may hold them, whatever its header."""
    if meaning.kind != "catch" or reading.roles.get("catch") or "catch" in reading.given or reading.has("length"):
        return False
    return _one_row_a_pass(reading, meaning) and values.amounts(reading, column) is not None


def _kinds_of_row(reading: Reading, meaning: RowMeaning) -> Array:
    """Rows get one number where their group, their pass or history, and all their words are the same."""
    words = [column for column in reading.free_columns() if values.amounts(reading, column) is None]
    used = [column for role in ("history", "recaptured", "tag") for column in reading.roles.get(role, ())]
    return distinct(reading.group, meaning.step, *(column.codes for column in (*used, *words)))[0]


def _is_tallied(reading: Reading, meaning: RowMeaning) -> bool:
    """Whether each row is of a kind of its own, as in a table of totals, with nothing to show individuals."""
    individual = any(map(reading.has, ("length", "mass", "tag")))
    if individual or any(
        len(column.labels) == len(column.codes) > 3 and values.amounts(reading, column) is None
        for column in reading.free_columns()
    ):
        return False
    few_rows = len(reading.table) <= 10 and meaning.kind != "catch"
    return few_rows or bool(_kinds_of_row(reading, meaning).max() + 1 == len(reading.table))


def _varies_within_passes(reading: Reading, meaning: RowMeaning, column: Column) -> bool:
    cell, first = distinct(reading.group, meaning.step)
    return len(first) == len(cell) or bool((column.codes != column.codes[first][cell]).any())


def animals_of_a_row(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """Numbers beside rows that were each taken as one animal."""
    role = "catch" if meaning.kind == "catch" else "frequency"
    if reading.roles.get(role) or role in reading.given or values.is_row_number(column):
        return None
    none = advice.column_option(role)
    if may_be_the_catch(reading, meaning, column) and not _has_another_meaning(column, (*_COUNTING_ROLES, "mass")):
        others = [
            c for c in reading.unused_columns() if values.counts(reading, c) is not None and not values.is_harmless(c)
        ]
        others = [other for other in others if not _has_another_meaning(other, _COUNTING_ROLES)]
        if len(others) > 1 and not reading.has("species"):
            each = advice.column_option(role, *others)
            return Concern.of("ask", "one_animal_a_row-several", column, role=role, none=none, each=each)
        return Concern.of("ask", "one_animal_a_row-question", column, role=role, none=none)
    found = values.counts(reading, column)
    if found is None or _has_another_meaning(column, _COUNTING_ROLES) or values.is_notes(column):
        return None
    if by_values.names_a_tag(column):
        return None
    given = found[np.isfinite(found)]
    if given.max() <= 1 or _counts_up(found) or (meaning.kind == "history" and (found == meaning.caught).all()):
        return None
    if meaning.kind != "history" and not _varies_within_passes(reading, meaning, column):
        return None
    tallied = len(given) > len(found) / 2 and _is_tallied(reading, meaning)
    # A row stands for at least one animal, so that many zeros show a score.
    mostly_ones = (given == 0).mean() < 0.1 and (
        (given == 1).mean() > 0.3 or (given.min() <= 1 and given.max() >= _FEW)
    )
    # Some sheets count the batches, and leave a blank for a single animal.
    batches = (
        1 < len(given) <= len(found) / 2
        and given.min() > 0
        and np.median(given) < _LARGE_BATCH
        and not _counts_up(given)
    )
    hinted = vocabulary.mentions(column.name, "counting")
    if (hinted and (tallied or given.min() <= _FEW or len(found) <= 10)) or (tallied and role == "catch"):
        return Concern.of("ask", "one_animal_a_row-question", column, role=role, none=none)
    unnamed_stray = len(given) <= len(found) / 2 and column.name.startswith("column ")
    if hinted or ((mostly_ones or batches) and not unnamed_stray) or (tallied and given.max() > given.min()):
        facts: dict[str, Any] = {"counted": np.nan_to_num(found, nan=1).sum(), "taken": len(found), "none": none}
        return Concern.of("doubt", "one_animal_a_row", column, None, role, **facts)
    return None


class _Sample:
    """A column of counts beside those of the samples. `earlier` rows are those before their group's last."""

    def __init__(self, reading: Reading, meaning: RowMeaning, found: Array) -> None:
        assert meaning.recaptured is not None
        self.caught, self.recaptured, self.found = meaning.caught, meaning.recaptured, np.nan_to_num(found)
        last = np.zeros(reading.groups.size, np.intp)
        np.maximum.at(last, reading.group, meaning.step)
        self.earlier = meaning.step < last[reading.group]
        self.complete = bool(np.isfinite(found[self.earlier]).all())
        # The note gives the figures of the first group that has a count.
        shown = np.flatnonzero(reading.group == reading.group[np.argmax(self.found > 0)])
        self.shown = shown[np.argsort(meaning.step[shown])]

    def says_nothing_new(self) -> bool:
        known = (0, self.caught, self.recaptured, self.caught - self.recaptured)
        return any((self.found == same)[self.earlier].all() for same in known)

    def marks_at_the_end(self, change: Array) -> float:
        return float(change[self.shown[:-1]].sum())

    def possible_roles(self) -> dict[str, float]:
        """What the counts could be, each with the marks that would be at large at the last sample."""
        found, new, roles = self.found, self.caught - self.recaptured, {}
        if (found <= self.caught).all():
            if self.complete and (found >= self.recaptured)[self.earlier].mean() > 0.5:
                roles["released"] = self.marks_at_the_end(found - self.recaptured)
            if self.complete and (found <= new).all():
                roles["newly_marked"] = self.marks_at_the_end(found)
            roles["dead"] = self.marks_at_the_end(new - found)
        at_large, taken = found[self.shown], self.marks_at_the_end(new)
        growing = at_large[0] == 0 and (np.diff(at_large) >= 0).mean() > 0.7 and (found >= self.recaptured).all()
        if growing and taken != at_large[-1] <= 2 * taken:
            roles["marked"] = at_large[-1]
        return {role: marks for role, marks in roles.items() if marks > 0}


def marks_of_a_sample(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """Counts beside a table in which every animal caught was taken as marked and released."""
    settled = any(role in reading.given or role in reading.roles for role in _MARKING_ROLES)
    if settled or values.is_notes(column) or _has_another_meaning(column, (*_MARKING_ROLES, *_COUNTING_ROLES, "tag")):
        return None
    found = values.counts(reading, column)
    if found is None or values.is_row_number(column) or _counts_up(found):
        return None
    sample = _Sample(reading, meaning, found)
    if sample.says_nothing_new():
        return None
    roles = sample.possible_roles()
    if "last" in reading.roles:
        roles = {role: marks for role, marks in roles.items() if role in ("released", "dead")}
    if "dead" in roles and vocabulary.mentions(column.name, "deaths"):
        return Concern.of("use", "column_used-dead_counts", column, role="dead")
    constant = len(distinct(reading.group, column.codes)[1]) == reading.groups.size
    if not roles or (
        constant and not vocabulary.mentions(column.name, "marking") and not by_values.names_a_tag(column)
    ):
        return None
    choices = listed(
        (f"{advice.column_option(role, column)} ({marks:,.0f})" for role, marks in roles.items()), last="or"
    )
    taken = sample.marks_at_the_end(sample.caught - sample.recaptured)
    return Concern.of("doubt", "unused_column-marks", column, found > 0, taken=taken, choices=choices)


def deaths_before_release(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """Deaths beside the three counts of a two-sample study, which may or may not be among the marked."""
    if "dead" in reading.given or not (
        vocabulary.mentions(column.name, "deaths") or vocabulary.mentions(column.name, "losses")
    ):
        return None
    found = values.counts(reading, column)
    if found is None or (found > meaning.caught).any():
        return None
    return Concern.of("doubt", "unused_column-dead_marks", column, found > 0, "dead")
