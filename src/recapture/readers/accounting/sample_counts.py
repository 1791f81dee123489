"""Columns of counts beside those of samples, which may be the marks, the releases or the deaths."""

import numpy as np

from recapture.arrays import Array, greatest
from recapture.errors import listed
from recapture.messages import number
from recapture.readers.accounting import evidence
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, values

_MARKING_ROLES = ("released", "newly_marked", "marked", "dead")
# The marks at large grow from most samples to the next, and cannot far outnumber the new animals caught.
_GROWING_SHARE, _MOST_MARKS_AN_ANIMAL = 0.7, 2


class _Counts:
    """A column of counts beside those of the samples. `earlier` rows are those before their group's last."""

    def __init__(self, reading: Reading, found: Array) -> None:
        meaning, group = reading.meaning, reading.group
        assert meaning.recaptured is not None
        self.found, self.caught, self.recaptured = np.nan_to_num(found), meaning.caught, meaning.recaptured
        self.new = self.caught - self.recaptured
        self.earlier = meaning.step < greatest(group, reading.groups.size, meaning.step)[group]
        self.complete = bool(np.isfinite(found[self.earlier]).all())
        # The note gives the figures of the first group that has a count.
        shown = np.flatnonzero(group == group[np.argmax(self.found > 0)])
        self.shown = shown[np.argsort(meaning.step[shown])]

    def say_nothing_new(self) -> bool:
        return any((self.found == same)[self.earlier].all() for same in (0, self.caught, self.recaptured, self.new))

    def marks_at_the_end(self, change: Array) -> float:
        return float(change[self.shown[:-1]].sum())

    def _could_be_marks_at_large(self) -> bool:
        at_large, taken = self.found[self.shown], self.marks_at_the_end(self.new)
        growing = at_large[0] == 0 and (np.diff(at_large) >= 0).mean() > _GROWING_SHARE
        plausible = (self.found >= self.recaptured).all() and at_large[-1] <= _MOST_MARKS_AN_ANIMAL * taken
        return bool(growing and plausible and at_large[-1] != taken)

    def possible_roles(self) -> dict[str, float]:
        """What the counts could be, each with the marks that would be at large at the last sample."""
        found, marks = self.found, {}
        if (found <= self.caught).all():
            mostly_cover_the_recaptures = (found >= self.recaptured)[self.earlier].mean() > 0.5
            if self.complete and mostly_cover_the_recaptures:
                marks["released"] = self.marks_at_the_end(found - self.recaptured)
            if self.complete and (found <= self.new).all():
                marks["newly_marked"] = self.marks_at_the_end(found)
            marks["dead"] = self.marks_at_the_end(self.new - found)
        if self._could_be_marks_at_large():
            marks["marked"] = found[self.shown[-1]]
        return {role: total for role, total in marks.items() if total > 0}


def marks_of_a_sample(reading: Reading, column: Column) -> Concern | None:
    """Counts beside a table in which every animal caught was taken as marked and released."""
    roles = reading.roles
    if any(map(roles.is_decided, _MARKING_ROLES)) or values.is_notes(column):
        return None
    if evidence.has_another_meaning(column, (*_MARKING_ROLES, *evidence.COUNTING_ROLES, "tag")):
        return None
    found = values.counts(roles, column)
    if found is None or values.is_row_number(column) or evidence.is_serial(found):
        return None
    counts = _Counts(reading, found)
    if counts.say_nothing_new():
        return None
    possible = counts.possible_roles()
    if "last" in roles.columns:
        # A table of recaptures has no use for counts of marks.
        possible = {role: marks for role, marks in possible.items() if role in ("released", "dead")}
    if "dead" in possible and vocabulary.mentions(column.name, "deaths"):
        return Concern.of("use", "column_used-dead_counts", column, role="dead")
    if not possible or (evidence.is_constant_in_groups(reading, column) and not evidence.names_a_mark(column)):
        return None
    choices = [f"{advice.give_role(role, column)} ({number(marks, ',.0f')})" for role, marks in possible.items()]
    taken = counts.marks_at_the_end(counts.new)
    return Concern.of(
        "doubt", "unused_column-marks", column, found > 0, taken=taken, choices=listed(choices, last="or")
    )


def deaths_before_release(reading: Reading, column: Column) -> Concern | None:
    """Deaths beside the three counts of a two-sample study, which may or may not be among the marked."""
    if "dead" in reading.roles.given or not evidence.names_a_loss(column):
        return None
    found = values.counts(reading.roles, column)
    if found is None or (found > reading.meaning.caught).any():
        return None
    return Concern.of("doubt", "unused_column-dead_marks", column, found > 0, "dead")
