"""Dates, and numbers of occasions, sessions and samples, that lie so far from the rest that they may be mistyped."""

from collections.abc import Sequence

import numpy as np

from recapture.arrays import Array
from recapture.errors import listed, quoted
from recapture.readers.cells import date_codes, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles

# A number is far from the rest if the gap to it is more than this many times the widest gap among them.
_FAR = 3
# So many skipped samples in a row are in doubt, whatever was caught after them.
_LONG_RUN = 3
_YEAR = 365.25
# A mistyped year moves a date at least so many days from a season's others. One row in so many may have a slip.
_HALF_A_YEAR, _ROWS_TO_A_SLIP = 180, 50
# A spell's start or end is far from the rest if the gap is more than this many times their span, and so many periods.
_FAR_SPELL, _LEAST_PERIODS = 1.5, 10
# With fewer values, there is no telling which are the usual ones.
_FEW, _MANY = 5, 20


def _seldom_used(rows_of_each: Array) -> Array:
    """Which numbers have far fewer rows than is usual, as a slip of the hand has."""
    usual = np.median(np.repeat(rows_of_each, rows_of_each))
    return np.asarray((rows_of_each <= max(2, usual / 10)) & (3 * rows_of_each <= usual))


def doubt_far_numbers(roles: Roles, collector: Collector, column: Column, numbers: Array) -> None:
    """`numbers` has one for each row, NaN for a blank."""
    used, rows_of_each = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    if roles.options.insist or len(used) < 3:
        return
    common = np.flatnonzero(~_seldom_used(rows_of_each))
    if len(common) < 2:
        return
    gaps = np.diff(used)
    stretch = np.r_[0, np.cumsum(gaps > _FAR * gaps[common[0] : common[-1]].max())]
    far = np.isin(numbers, used[stretch != stretch[common[0]]])
    if len(rows := np.flatnonzero(far)):
        where, cell = roles.table.rows_phrase(rows), quoted(column.cell(rows[0]))
        collector.doubt("stray_number", far, column=quoted(column.name), cell=cell, rows=where)


def _outlying(times: Array, least_gap: float, by_span: bool = False) -> Array:
    """The few times at either end that a gap parts from the rest, which is long beside their gaps or their span."""
    used, rows_of_each = np.unique(times[np.isfinite(times)], return_counts=True)
    gaps, rows = np.diff(used), rows_of_each.sum()
    if rows < _FEW or not (gaps >= least_gap).any():
        return np.zeros(times.shape, bool)
    slips = max(1 + (rows >= _MANY), rows // _ROWS_TO_A_SLIP)
    first, last = np.searchsorted(rows_of_each.cumsum(), [slips + 1, rows - slips])
    if first == last:
        return np.zeros(times.shape, bool)
    usual = _FAR_SPELL * (used[last] - used[first]) if by_span else _FAR * gaps[first:last].max()
    stretch = np.r_[0, np.cumsum((gaps > usual) & (gaps >= least_gap))]
    return np.isin(times, used[stretch != stretch[first]])


def _out_of_turn(days: Array) -> Array:
    """In rows that are otherwise in order of date, those that would be in order too with another year."""
    rows, found = np.flatnonzero(np.isfinite(days)), np.zeros(len(days), bool)
    known = days[rows]
    falls = np.count_nonzero(np.diff(known) < 0)
    if len(rows) < _FEW or not 0 < falls <= max(1, len(rows) // _ROWS_TO_A_SLIP):
        return found
    earlier, own, later = known[:-2], known[1:-1], known[2:]
    years = np.round((own - (earlier + later) / 2) / _YEAR)
    moved = own - years * _YEAR
    fits = (earlier <= later) & (later - earlier < _HALF_A_YEAR) & (earlier - 1 <= moved) & (moved <= later + 1)
    found[rows[1:-1]] = fits & (years != 0)
    return found if found.sum() == falls else np.zeros(len(days), bool)


def _doubt_times(roles: Roles, collector: Collector, key: str, column: Column, suspect: Array) -> None:
    """A group that has no other rows may be another year's study."""
    if roles.options.insist or not suspect.any():
        return
    if len(rows := np.flatnonzero(suspect & collector.groups_of(~suspect)[collector.group])):
        where, cell = roles.table.rows_phrase(rows), quoted(column.cell(rows[0]))
        collector.doubt(key, rows, column=quoted(column.name), cell=cell, rows=where)


def doubt_mistyped_years(roles: Roles, collector: Collector, column: Column, days: Array) -> None:
    """`days` has one for each row, NaN for a blank. In a short table that is in order, a late sample is no slip."""
    known = days[np.isfinite(days)]
    if len(known) < _MANY and (np.diff(known) >= 0).all():
        return
    _doubt_times(roles, collector, "stray_number-date", column, _outlying(days, _HALF_A_YEAR) | _out_of_turn(days))


def doubt_far_spells(roles: Roles, collector: Collector, columns: Sequence[Column], times: Array, dated: bool) -> None:
    """`times` is (first or last, row). The last of the animals may well outlive the others by a long while."""
    if np.isfinite(times).sum() < _MANY:
        return
    far = _outlying(times, _HALF_A_YEAR if dated else _LEAST_PERIODS, by_span=True)
    for column, own in zip(columns, far):
        _doubt_times(roles, collector, "stray_number-date" if dated else "stray_number-period", column, own)


def doubt_new_year(roles: Roles, collector: Collector, column: Column, numbers: Array) -> None:
    """Weeks such as 51, 52, 1 and 2 would be put in the order of their numbers, with most of a year between them."""
    year = 52 if date_codes.names_weeks(column.name) else 12 * vocabulary.mentions(column.name, "of_months")
    if not year or roles.options.insist:
        return
    known = numbers[np.isfinite(numbers)]
    used = np.unique(known)
    if len(used) < 3 or used[0] < 1 or used[-1] > year + 1 or (np.diff(known) >= 0).all():
        return
    *others, widest = np.sort(np.diff(used))
    if widest > year / 2 and widest > _FAR * max(*others, used[0] + year - used[-1]):
        early, late = (quoted(column.cell(int((numbers == end).argmax()))) for end in used[[0, -1]])
        collector.doubt("stray_number-new_year", column=quoted(column.name), early=early, late=late)


def note_skipped_samples(roles: Roles, collector: Collector, session: Array, sample: Array) -> None:
    """Each row's `session` and `sample`, where samples are numbered from 1 in each session."""
    for value in np.unique(session[np.isfinite(session)]):
        own = session == value
        used, rows_of_each = np.unique(sample[own], return_counts=True)
        skipped = np.diff(used, prepend=0) - 1
        if not skipped.any():
            continue
        suspect = (skipped >= _LONG_RUN) | ((skipped > 0) & _seldom_used(rows_of_each))
        runs = [
            f"{after - length}" if length == 1 else f"{after - length}-{after - 1}"
            for after, length in zip(used.tolist(), skipped.tolist())
            if length
        ]
        facts = {
            "session": quoted(roles["session"].cell(int(own.argmax()))),
            "samples": listed(runs),
            "empty": int(skipped.sum()),
        }
        if suspect.any() and not roles.options.insist:
            rows = np.flatnonzero(own & np.isin(sample, used[suspect]))
            where = roles.table.rows_phrase(rows)
            collector.doubt("stray_number-sample", rows, rows=where, number=str(sample[rows[0]]), **facts)
        else:
            collector.remark("skipped_samples", **facts)
