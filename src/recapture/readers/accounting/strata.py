"""Columns beside the counts of strata that may change them: more marks, more of the catch, or a trap that stopped."""

import numpy as np

from recapture.errors import quoted
from recapture.readers.accounting import evidence
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import trap_effort
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, values
from recapture.readers.roles.strata import names_a_time


def trap_stopped(reading: Reading, column: Column) -> Concern | None:
    """A remark that the trap stopped, in a row that has a catch all the same."""
    rows = np.flatnonzero(trap_effort.remarked_stopped(reading.roles, column) & (reading.meaning.caught > 0))
    if not len(rows) or reading.roles.get("fished"):
        return None
    facts = {"cell": quoted(column.cell(rows[0])), "places": reading.table.rows_phrase(rows)}
    return Concern.of("doubt", "unused_column-trap_stopped", column, rows, "", **facts)


def time_fished(reading: Reading, column: Column) -> Concern | None:
    """A time or an effort that differs between the rows, under a header that did not give it the role."""
    if reading.roles.is_decided("fished") or not vocabulary.mentions(column.name, "of_fishing_time"):
        return None
    if values.amounts(reading.roles, column) is None or evidence.is_constant_in_groups(reading, column):
        return None
    return Concern.of("doubt", "unused_column-time_fished", column, None, "fished")


def several_years(reading: Reading, column: Column) -> Concern | None:
    """Years that differ within a study, other than at the new year of a winter's run."""
    roles = reading.roles
    if roles.get("date") or not vocabulary.fit(column.name, "year") or not values.holds_years(column):
        return None
    if evidence.is_constant_in_groups(reading, column) or _turn_once(reading, column):
        return None
    by = advice.group_by([*(grouping.name for grouping in roles.by), column.name])
    return Concern.of("doubt", "unused_column-strata_years", column, by=by)


def _turn_once(reading: Reading, years: Column) -> bool:
    """Whether the strata are times, whose numbers start again wherever the year changes."""
    labels = reading.roles.all("stratum")
    if len(labels) != 1 or not names_a_time(labels[0]):
        return False
    if (times := values.amounts(reading.roles, labels[0])) is None:
        return True
    order = np.lexsort((reading.meaning.step, reading.group))
    changes = (np.diff(years.codes[order]) != 0) & (np.diff(reading.group[order]) == 0)
    return bool((np.diff(times[order])[changes] < 0).all())


def other_counts(reading: Reading, column: Column) -> Concern | None:
    """Counts under a header like one of those in use, which do not merely repeat them."""
    roles, meaning = reading.roles, reading.meaning
    if (found := values.counts(roles, column)) is None:
        return None
    assert meaning.recaptured is not None
    found, in_use = np.nan_to_num(found), roles.all("marked", "recaptured", "unmarked", "caught")
    marked, *others = (np.nan_to_num(_counts_or_zeros(reading, used)) for used in in_use)
    repeats = [0, marked, *others, meaning.caught, meaning.recaptured, sum(others[: len(roles.all("recaptured"))])]
    if any((found == same).all() for same in repeats):
        return None
    if evidence.names_a_loss(column):
        return (
            Concern.of("doubt", "unused_column-dead_marks", column, found > 0, "dead")
            if (found <= marked).all()
            else None
        )
    for role, alike in (("marked", "released"), ("marked", "newly_marked"), ("marked",) * 2, ("recaptured",) * 2):
        if vocabulary.fit(column.name, alike):
            return Concern.of("doubt", "unused_column-strata_counts", column, None, role)
    if vocabulary.mentions(column.name, "recapturing"):
        return Concern.of("doubt", "unused_column-strata_counts", column, None, "recaptured")
    if vocabulary.fit(column.name, "caught") or vocabulary.mentions(column.name, "uncounted"):
        return Concern.of("doubt", "unused_column-strata_counts", column, None, "unmarked")
    return None


def _counts_or_zeros(reading: Reading, column: Column) -> np.ndarray:
    found = values.counts(reading.roles, column)
    return np.zeros(len(column.codes)) if found is None else found


def of_column(reading: Reading, column: Column) -> Concern | None:
    checks = [trap_stopped, time_fished, several_years]
    if not values.is_harmless(column):
        checks.append(other_counts)
    return next(filter(None, (check(reading, column) for check in checks)), None)
