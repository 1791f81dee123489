"""The spells in which traps worked, however their table gave them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.messages import _
from recapture.studies.places import runs


@dataclass(frozen=True)
class Spells:
    """Each is of a `row` of the table, from its `start` to its `end` inclusive; an open end is infinite.

    These are days if the spells are `dated`, and else the numbers of occasions. A `failure` overrides the spell of its
    own row, so that a station works while one of its cameras does. `in_turn` holds the days of dated columns, which may
    stand for numbered occasions. Those of one session have each its `trap`.
    """

    row: Array
    start: Array
    end: Array
    effort: Array
    failure: Array
    trap: Array
    dated: bool = False
    in_turn: Array | None = None

    @classmethod
    def of(
        cls,
        row: Array,
        start: Array,
        end: Array,
        effort: Array | float = 1.0,
        failure: Array | bool = False,
        dated: bool = False,
    ) -> "Spells":
        effort, failure = np.broadcast_to(effort, len(row)), np.broadcast_to(failure, len(row))
        return cls(row, start * 1.0, end * 1.0, effort, failure, row, dated)

    @property
    def last_worked(self) -> float:
        """0 if they have no ends."""
        ends = np.r_[self.start, self.end][np.tile(self.effort > 0, 2)]
        return float(ends[np.isfinite(ends)].max(initial=0))

    @property
    def are_all_alike(self) -> bool:
        return len(set(self.start)) == len(set(self.end)) == 1 and not self.failure.any()

    def of_session(self, trap_of_row: Array) -> "Spells":
        """`trap_of_row` is -1 for the rows of other sessions."""
        own = trap_of_row[self.row] >= 0
        parts = {name: getattr(self, name)[own] for name in ("row", "start", "end", "effort", "failure")}
        return replace(self, trap=trap_of_row[self.row[own]], **parts)

    def sparing(self, trap: Array, time: Array, time_of: Callable[[Array], Array]) -> "Spells":
        """A camera works for part of the day on which it fails or is mended. That day counts if it has a capture.

        Each capture has its `trap` and its `time`, which is what `time_of` makes of a day.
        """
        start, end = self.start.copy(), self.end.copy()
        for days, step in ((start, 1), (end, -1)):
            own = np.flatnonzero(self.failure & np.isfinite(days))
            days[own] += step * np.isin(self.trap[own] + 1j * time_of(days[own]), trap + 1j * time)
        return replace(self, start=start, end=end)

    def numbered(self) -> "Spells":
        assert self.in_turn is not None
        number = np.searchsorted(self.in_turn, self.start) + 1.0
        return replace(self, start=number, end=number, dated=False)

    def effort_between(self, first: int, last: int, traps: int) -> Array:
        """As (day or occasion, trap)."""
        days, start, end = last - first + 1, np.maximum(self.start, first), np.minimum(self.end, last)
        lengths = np.maximum(end - start + 1, 0).astype(np.intp)
        size = max(days * traps, int(lengths.sum()))
        limits.require(size, limits.ARRAY_CELLS, _("Traps x days"), _("Check the dates on which the traps worked."))
        spell = np.repeat(np.arange(len(lengths)), lengths)
        when = runs(np.minimum(start - first, size).astype(np.intp), lengths)
        effort, day_of_row = np.zeros((days, traps)), self.row[spell] * days + when
        failed = np.isin(day_of_row, day_of_row[self.failure[spell]])
        np.maximum.at(effort, (when, self.trap[spell]), self.effort[spell] * ~failed)
        return effort
