"""The occasions of one session, those that caught nothing included, and each trap's effort on them."""

from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.cells.table import Table
from recapture.readers.layouts import sizes
from recapture.readers.layouts.occasions import period_number
from recapture.readers.options import ReadOptions
from recapture.readers.spatial.usage import Spells

# Where no more than this chance is left that so many days caught nothing, the traps were not checked on them.
_UNLIKELY = 1e-3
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


@dataclass(frozen=True)
class Occasions:
    """What is known of one session's occasions.

    `caught` has the time of each capture: a number or, if it is `dated`, a day or a period. `after` is the last number
    of the session before, where numbers run on through the sessions, and `before` the first time of the next.
    `count` is the user's word.
    """

    table: Table
    options: ReadOptions
    caught: Array
    dated: bool
    count: int | None
    after: float = -np.inf
    before: float = np.inf

    def _between(self, first: float, last: float) -> Array:
        sizes.limit_occasions(self.table, int(min(last - first + 1, 1e15)), sizes.advice_to_pool())
        return np.arange(first, last + 1)

    def _numbered(self, last_worked: float = 0) -> tuple[Array, str]:
        if not len(self.caught):
            return self._between(1, max(self.count or last_worked, 1)), ""
        least, most = self.caught.min(), self.caught.max()
        if np.isfinite(self.after):
            first = max(self.after + 1, least - _LOW_NUMBER + 1)
        else:
            first = (
                min(least, 1)
                if least <= max(_LOW_NUMBER, most - least) or most <= (self.count or last_worked)
                else least
            )
        last = first + self.count - 1 if self.count else max(most, last_worked)
        return self._between(first, last), "occasions_from-number" if first > 1 and np.isinf(self.after) else ""

    def _dated(self) -> tuple[Array, str]:
        """Every day, unless too many are empty for that to be chance."""
        used = np.unique(self.caught)
        if not len(used):
            return np.arange(self.count or 1.0), ""
        days = used[-1] - used[0] + 1
        share_empty, empty = np.exp(-len(self.caught) / days), days - len(used)
        surprise = empty * np.log(max(empty / days, 1e-300) / max(share_empty, 1e-300))
        surprise += len(used) * np.log(len(used) / days / (1 - share_empty))
        by_checks = empty > days * share_empty and surprise > -np.log(_UNLIKELY)
        if self.count:
            by_checks = self.count < days
        times = used if by_checks else self._between(used[0], used[-1])
        further = times[-1] + self._between(1, (self.count or 0) - len(times))
        return np.concatenate([times, further])[
            : self.count
        ], "occasions_from-checks" if by_checks else "occasions_from-days"

    def without_usage(self, traps: int) -> Calendar:
        times, note = self._dated() if self.dated else self._numbered()
        sizes.limit_occasions(self.table, len(times), sizes.advice_to_pool())
        return Calendar(times, np.ones((len(times), traps)), note)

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

    def _of_numbered_spells(self, spells: Spells, trap_of_row: Array, traps: int) -> Calendar:
        ends = np.r_[spells.start, spells.end][np.tile(spells.effort > 0, 2)]
        last_worked = ends[np.isfinite(ends)].max(initial=0)
        if self.dated:
            times, note = self._dated()
            if last_worked and len(times) != last_worked:
                times, note = np.unique(self.caught), "occasions_from-checks"
            if last_worked and len(times) != last_worked:
                raise self._mismatch()
            return Calendar(times, spells.effort_between(1, len(times), trap_of_row, traps), note)
        if np.isfinite(self.before) or np.isfinite(self.after):
            runs_on = (
                last_worked > self.caught.max() - self.caught.min() + _LOW_NUMBER or last_worked >= self.caught.max()
            )
            last_worked = min(last_worked, self.before - 1) if runs_on else 0
        times, note = self._numbered(last_worked)
        if times[-1] < last_worked:
            self._refuse_count(int(last_worked - times[0] + 1))
        return Calendar(times, spells.effort_between(int(times[0]), int(times[-1]), trap_of_row, traps), note)

    def _periods(self, days: Array) -> Array:
        if not self.options.pool:
            return days
        return np.array([period_number(day, self.options.pool, self.options.year_starts) for day in days.tolist()])

    def _own_days(self, worked: Array) -> Array:
        """Of the days on which some trap worked, those of this session: up to the longest pause before the next."""
        own, first, last = np.ones(len(worked), bool), self.caught.min(), self.caught.max()
        for low, high, side in ((self.after, first, 1), (last, self.before, -1)):
            if np.isfinite(low) and np.isfinite(high):
                between = np.unique(np.r_[low, worked[(worked > low) & (worked < high)], high])
                gaps = np.diff(between)
                pause = between[gaps.argmax()] + 0.5 if gaps.max() > 1 else (low + high) / 2 + 0.25
                own &= side * (worked - pause) > 0
        return own

    def _of_dated_spells(self, spells: Spells, trap_of_row: Array, traps: int) -> Calendar:
        """A period's effort is the share of its days on which the trap worked."""
        ends = np.r_[spells.start, spells.end]
        first, last = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
        if np.isinf(ends).any() and len(self.caught):
            # An open end lasts for as long as anything was caught.
            days = np.arange(max(first - 10 * limits.OCCASIONS, 1), last + 10 * limits.OCCASIONS)
            within = days[np.isin(self._periods(days), self.caught)]
            first, last = within.min(initial=first), within.max(initial=last)
        daily = spells.effort_between(int(first), int(last), trap_of_row, traps)
        worked = np.flatnonzero(daily.any(axis=1))
        periods = self._periods(worked + first)
        own = self._own_days(periods) if len(self.caught) else np.ones(len(worked), bool)
        times, occasion = np.unique(periods[own], return_inverse=True)
        sizes.limit_occasions(self.table, len(times), sizes.advice_to_pool())
        self._refuse_count(len(times))
        cells = np.broadcast_arrays(occasion[:, None], np.arange(traps))
        effort = tally(tuple(cells), (len(times), traps), daily[worked[own]])
        return Calendar(times, effort / np.bincount(occasion).max(initial=1), "occasions_from-traps")

    def with_usage(self, spells: Spells, trap_of_row: Array, traps: int) -> Calendar:
        if spells.dated and not self.dated:
            if spells.in_turn is not None:
                return self._of_numbered_spells(spells.numbered(), trap_of_row, traps)
            if len(set(spells.start)) > 1 or len(set(spells.end)) > 1 or spells.failure.any():
                raise self._mismatch()
            return self.without_usage(traps)
        if spells.dated and np.isfinite(np.r_[spells.start, spells.end]).any():
            return self._of_dated_spells(spells, trap_of_row, traps)
        return self._of_numbered_spells(spells, trap_of_row, traps)
