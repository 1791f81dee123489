"""Columns of numbers that may count the animals of rows that were each taken as one."""

import numpy as np

from recapture.arrays import Array, distinct
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.evidence import COUNTING_ROLES, has_another_meaning, is_serial, kinds
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, names, values
from recapture.readers.roles.settled import Roles

# Counts of animals go down to a few, where their measurements seldom do.
_FEW, _LARGE_BATCH = 3, 50
# So few rows are likelier to be totals than to be all the animals of a study.
_SHORT_TABLE = 10
# Among so many counts of animals, some would be alike.
_MANY_ROWS = 50
# A row stands for at least one animal, and often for just one. Many zeros show a score.
_MOST_ZEROS, _MANY_ONES = 0.1, 0.3


def may_be_the_catch(reading: Reading, column: Column) -> bool:
    """With one row a pass and no column of catches, any column of numbers may hold them, whatever its header."""
    roles = reading.roles
    if reading.meaning.kind != "catch" or roles.is_decided("catch") or roles.has("length"):
        return False
    one_row_a_pass = kinds(reading.group, reading.meaning.step) == len(reading.table) > 1
    return one_row_a_pass and values.amounts(roles, column) is not None


def _is_spare_count(roles: Roles, column: Column) -> bool:
    if values.is_harmless(column) or has_another_meaning(column, COUNTING_ROLES):
        return False
    return values.counts(roles, column) is not None


def _ask(column: Column, role: str) -> Concern:
    return Concern.of("ask", "one_animal_a_row-question", column, role=role, none=advice.give_role(role))


def _ask_for_the_catch(roles: Roles, column: Column) -> Concern:
    counts = [other for other in roles.unused if _is_spare_count(roles, other)]
    if len(counts) < 2 or roles.has("species"):
        return _ask(column, "catch")
    none, each = advice.give_role("catch"), advice.give_role("catch", *counts)
    return Concern.of("ask", "one_animal_a_row-several", column, role="catch", none=none, each=each)


def _is_tallied(reading: Reading) -> bool:
    """Whether each row is of a kind of its own, as in a table of totals, with nothing to show individuals."""
    roles, rows = reading.roles, len(reading.table)
    if any(map(roles.has, ("length", "mass", "tag"))):
        return False
    words = [column for column in roles.free if values.amounts(roles, column) is None]
    each_row_is_named = any(len(column.labels) == rows >= values.LEAST_NUMBERED_ROWS for column in words)
    if each_row_is_named:
        return False
    if rows <= _SHORT_TABLE and reading.meaning.kind != "catch":
        return True
    described_by = (*roles.all("history", "recaptured", "tag"), *words)
    return kinds(reading.group, reading.meaning.step, *(column.codes for column in described_by)) == rows


def _describes_the_row(reading: Reading, column: Column, found: Array) -> bool:
    """Whether the numbers say something of each row, and are no count of its captures or condition of its pass."""
    if reading.meaning.kind == "history":
        return not (found == reading.meaning.caught).all()
    cell, first = distinct(reading.group, reading.meaning.step)
    return len(first) == len(cell) or bool((column.codes != column.codes[first][cell]).any())


def _is_one_of_each_occasion(reading: Reading, column: Column) -> bool:
    """Whether it stands among columns such as eggs1, eggs2, ..., with one for each occasion or each interval."""
    found = names.name_and_occasion(column)
    if reading.histories is None or found is None or vocabulary.fit(found[0], "frequency"):
        return False
    alike, occasions = names.numbered_by_occasion(reading.roles.free, found[0]), reading.histories.states.shape[1]
    return len(alike) > 2 and len(alike) in (occasions, occasions - 1)


def _possible_counts(reading: Reading, column: Column) -> Array | None:
    """Each row's number, NaN for a blank, unless something shows that these are no counts."""
    if has_another_meaning(column, COUNTING_ROLES) or values.is_notes(column) or values.names_a_tag(column):
        return None
    if _is_one_of_each_occasion(reading, column):
        return None
    found = values.counts(reading.roles, column)
    if found is None or np.nanmax(found) <= 1 or is_serial(found):
        return None
    return found if _describes_the_row(reading, column, found) else None


def _are_small_counts(given: Array) -> bool:
    reach_down_to_one = given.min() <= 1 and given.max() >= _FEW
    return bool((given == 0).mean() < _MOST_ZEROS and ((given == 1).mean() > _MANY_ONES or reach_down_to_one))


def _are_batches(given: Array) -> bool:
    """Some sheets count the batches, and leave a blank for a single animal."""
    return bool(len(given) > 1 and given.min() > 0 and np.median(given) < _LARGE_BATCH and not is_serial(given))


def _look_like_counts(column: Column, given: Array, mostly_blank: bool) -> bool:
    each_has_its_own_number = len(np.unique(given)) == len(given) >= _MANY_ROWS
    if each_has_its_own_number:
        return False
    if not mostly_blank:
        return _are_small_counts(given)
    jotted_in_the_margin = column.name.startswith("column ")
    return not jotted_in_the_margin and (_are_small_counts(given) or _are_batches(given))


def animals_of_a_row(reading: Reading, column: Column) -> Concern | None:
    role = "catch" if reading.meaning.kind == "catch" else "frequency"
    if reading.roles.is_decided(role) or values.is_row_number(column):
        return None
    if may_be_the_catch(reading, column) and not has_another_meaning(column, (*COUNTING_ROLES, "mass")):
        return _ask_for_the_catch(reading.roles, column)
    if (found := _possible_counts(reading, column)) is None:
        return None
    given = found[np.isfinite(found)]
    mostly_blank = len(given) <= len(found) / 2
    tallied = not mostly_blank and _is_tallied(reading)
    hinted = vocabulary.mentions(column.name, "counting")
    if tallied and role == "catch":
        return _ask(column, role)
    if hinted and (tallied or given.min() <= _FEW or len(found) <= _SHORT_TABLE):
        return _ask(column, role)
    varied_totals = tallied and given.max() > given.min()
    if hinted or varied_totals or _look_like_counts(column, given, mostly_blank):
        counted = np.nan_to_num(found, nan=1).sum()
        return Concern.of("doubt", "one_animal_a_row", column, role=role, counted=counted, taken=len(found))
    return None
