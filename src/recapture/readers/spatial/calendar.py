"""The occasions of one session, those that caught nothing included, and each trap's effort on them.

The captures give numbers or dates. The traps may give either, or say nothing. `Occasions.calendar` has a rule for each.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from recapture import limits
from recapture.arrays import Array, tally
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.cells.table import Table
from recapture.readers.layouts import sizes
from recapture.readers.layouts.occasions import period_number
from recapture.readers.options import ReadOptions
from recapture.readers.spatial.signs import UNLIKELY
from recapture.readers.spatial.spells import Spells

# Numbers that start no higher than this start from 1.
_LOW_NUMBER = 5


@dataclass(frozen=True)
class Calendar:
    """`times` are the occasions as the captures give them, in order. `effort` is (occasion, trap).

    `note` is the key of a note that says how they were found, if that was not plain.
    """

    times: Array
    effort: Array
    note: str = ""


def _too_many_empty(days: float, with_captures: int, captures: int) -> bool:
    """Whether more days caught nothing than chance allows, so that the traps were not checked on them."""
    by_chance, share = np.exp(-captures / days), 1 - with_captures / days
    surprise = days * (special.rel_entr(share, by_chance) + special.rel_entr(1 - share, 1 - by_chance))
    return bool(share > by_chance and surprise > -np.log(UNLIKELY))


def _border(worked: Array, earlier: float, later: float) -> float:
    """Between two sessions' captures: in the longest pause of the traps or, if they never paused, half-way."""
    if np.isinf(earlier + later):
        return earlier + later
    days = np.unique(np.r_[earlier, worked[(worked > earlier) & (worked < later)], later])
    gaps = np.diff(days)
    return float(days[gaps.argmax()] + 0.5 if gaps.max() > 1 else (earlier + later) / 2 + 0.25)


@dataclass(frozen=True)
class Occasions:
    """What is known of one session's occasions.

    `caught` has the time of each capture: a number or, if it is `dated`, a day or a period. Where times run on through
    the sessions, `after` is the last of the session before, and `before` the first of the next. `count` is the user's
    word.
    """

    table: Table
    options: ReadOptions
    caught: Array
    dated: bool
    count: int | None
    after: float = -np.inf
    before: float = np.inf

    def calendar(self, traps: int, spells: Spells | None, caught_at: Array) -> Calendar:
        """`caught_at` has the trap of each capture, or -1 where no animal was known."""
        if spells is None:
            return self._without_spells(traps)
        if not spells.dated:
            return self._dates_in_turn(spells, traps) if self.dated else self._of_numbered_spells(spells, traps)
        if self.dated:
            return self._of_dated_spells(spells.sparing(caught_at, self.caught, self._periods), traps)
        if spells.in_turn is not None:
            return self._of_numbered_spells(spells.numbered(), traps)
        if not spells.are_all_alike:
            raise self._mismatch()
        return self._without_spells(traps)

    def _between(self, first: float, last: float) -> Array:
        sizes.limit_occasions(self.table, int(min(last - first + 1, 1e15)), sizes.advice_to_pool())
        return np.arange(first, last + 1)

    def _mismatch(self) -> InputError:
        return self.table.error(
            _(
                "one of the captures and the traps gives dates, and the other numbers its occasions, so they cannot be"
                " matched. Use dates in both tables, or numbers in both."
            )
        )

    def _refuse_count(self, occasions: int) -> None:
        if self.count and self.count != occasions:
            raise self.table.error(
                _(
                    "the table of traps shows {occasions} occasions, and {setting:occasion_count} says {given}. Leave"
                    " it out.",
                    occasions=occasions,
                    given=self.count,
                )
            )

    def _without_spells(self, traps: int) -> Calendar:
        times, note = self._days() if self.dated else self._numbers()
        sizes.limit_occasions(self.table, len(times), sizes.advice_to_pool())
        return Calendar(times, np.ones((len(times), traps)), note)

    # Captures that are numbered

    def _numbers(self, last_worked: float = 0) -> tuple[Array, str]:
        """From 1, unless they run on from the session before, or start as high as days of the year do."""
        if not len(self.caught):
            return self._between(1, max(self.count or last_worked, 1)), ""
        least, most, note = self.caught.min(), self.caught.max(), ""
        if np.isfinite(self.after):
            first = max(self.after + 1, least - _LOW_NUMBER + 1)
        elif least <= max(_LOW_NUMBER, most - least) or most <= (self.count or last_worked):
            first = min(least, 1)
        else:
            first, note = least, "occasions_from-number"
        return self._between(first, first + self.count - 1 if self.count else max(most, last_worked)), note

    def _of_numbered_spells(self, spells: Spells, traps: int) -> Calendar:
        last_worked = spells.last_worked
        if np.isfinite(self.before) or np.isfinite(self.after):
            # The traps' numbers may run on through the sessions as the captures' do, or start afresh in each.
            runs_on = last_worked > np.ptp(self.caught) + _LOW_NUMBER or last_worked >= self.caught.max()
            last_worked = min(last_worked, self.before - 1) if runs_on else 0
        times, note = self._numbers(last_worked)
        if times[-1] < last_worked:
            self._refuse_count(int(last_worked - times[0] + 1))
        return Calendar(times, spells.effort_between(int(times[0]), int(times[-1]), traps), note)

    # Captures that are dated

    def _days(self) -> tuple[Array, str]:
        """Every day from the first capture to the last, or only those that have one."""
        used = np.unique(self.caught)
        if not len(used):
            return np.arange(self.count or 1.0), ""
        days = used[-1] - used[0] + 1
        if self.count < days if self.count else _too_many_empty(days, len(used), len(self.caught)):
            times, note = used, "occasions_from-checks"
        else:
            times, note = self._between(used[0], used[-1]), "occasions_from-days"
        if self.count:
            times = np.r_[times, times[-1] + self._between(1, self.count - len(times))][: self.count]
        return times, note

    def _dates_in_turn(self, spells: Spells, traps: int) -> Calendar:
        """The traps number the occasions, and so must have one for each day, or for each that has a capture."""
        for times, note in (self._days(), (np.unique(self.caught), "occasions_from-checks")):
            if spells.last_worked in (0, len(times)):
                return Calendar(times, spells.effort_between(1, len(times), traps), note)
        raise self._mismatch()

    def _periods(self, days: Array) -> Array:
        if not self.options.pool:
            return days
        return np.array([period_number(day, self.options.pool, self.options.year_starts) for day in days.tolist()])

    def _span_of(self, spells: Spells) -> tuple[int, int]:
        """Their first and last day. An open end lasts for as long as anything was caught."""
        ends = np.r_[spells.start, spells.end]
        days = ends[np.isfinite(ends)]
        if np.isinf(ends).any():
            near = np.arange(max(days.min() - 10 * limits.OCCASIONS, 1), days.max() + 10 * limits.OCCASIONS)
            days = np.r_[days, near[np.isin(self._periods(near), self.caught)]]
        return int(days.min()), int(days.max())

    def _of_dated_spells(self, spells: Spells, traps: int) -> Calendar:
        """A period's effort is the share of its days on which the trap worked."""
        if np.isinf(np.r_[spells.start, spells.end]).all():
            return self._without_spells(traps)
        first, last = self._span_of(spells)
        daily = spells.effort_between(first, last, traps)
        worked = np.flatnonzero(daily.any(axis=1))
        periods = self._periods(worked + first)
        if len(self.caught):
            start, end = (
                _border(periods, self.after, self.caught.min()),
                _border(periods, self.caught.max(), self.before),
            )
            own = (start < periods) & (periods < end)
            worked, periods = worked[own], periods[own]
        times, occasion = np.unique(periods, return_inverse=True)
        sizes.limit_occasions(self.table, len(times), sizes.advice_to_pool())
        self._refuse_count(len(times))
        cells = np.broadcast_arrays(occasion[:, None], np.arange(traps))
        effort = tally(tuple(cells), (len(times), traps), daily[worked])
        return Calendar(times, effort / np.bincount(occasion).max(initial=1), "occasions_from-traps")
