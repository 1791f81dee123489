"""Numbers of occasions, sessions and samples that lie so far from the rest that they may be mistyped."""

import numpy as np

from recapture.arrays import Array
from recapture.errors import listed, quoted
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles

# A number is far from the rest if the gap to it is more than this many times the widest gap among them.
_FAR = 3
# So many skipped samples in a row are in doubt, whatever was caught after them.
_LONG_RUN = 3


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
