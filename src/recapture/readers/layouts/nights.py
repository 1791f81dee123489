"""Work by night, which the dates cut in two at midnight."""

import re

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import quoted
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.occasions import Moments, periods
from recapture.readers.roles import timing
from recapture.readers.roles.settled import Roles

_CLOCK = re.compile(r"(?i)(?:^|[T ])([01]?\d|2[0-3])[:h]([0-5]\d)(?::[\d.]+)? ?(?:([ap])\.?m\b)?")
# The hours between one night's work and the next are at least this many, and the pause has begun by noon.
_LEAST_PAUSE, _NOON = 6, 12
# An unused column is one of times if this share of its rows have one.
_MOSTLY = 0.9


def _hour(label: str) -> float:
    if not (found := _CLOCK.search(label[:80])):
        return np.nan
    hour = int(found[1]) % 12 + 12 * (found[3].lower() == "p") if found[3] else int(found[1])
    return hour + int(found[2]) / 60


def _hours(column: Column) -> Array | None:
    """Each row's time of day, NaN for none, if the column has any."""
    if not any(_CLOCK.search(label[:80]) for label in column.labels[:20].tolist()):
        return None
    return np.asarray(np.array(list(map(_hour, column.labels.tolist())))[column.codes])


def _clock(roles: Roles, dated: Column) -> tuple[Column, Array] | None:
    """The times beside the dates, or in the one unused column that has any."""
    if (hours := _hours(dated)) is not None and np.nanmax(hours) > 0:
        return dated, hours
    found = [(column, own) for column in roles.unused if (own := _hours(column)) is not None]
    found = [(column, own) for column, own in found if np.isfinite(own).mean() >= _MOSTLY]
    return found[0] if len(found) == 1 else None


def _after_midnight(hours: Array) -> Array | None:
    """The rows before the longest pause of the clock, if that pause is the daytime."""
    seen = np.unique(hours[np.isfinite(hours)])
    pauses = np.diff(seen, append=seen[0] + 24)
    last = int(pauses.argmax())
    by_day = last < len(seen) - 1 and pauses[last] >= _LEAST_PAUSE and seen[last] <= _NOON < seen[last + 1]
    # A date with no time is often written with 00:00.
    return hours <= seen[last] if by_day and seen[last] > 0 else None


def joined(roles: Roles, collector: Collector, column: Column, found: Moments) -> Moments:
    """With each morning under the date of the evening before, where that makes fewer samples than the dates do.

    It makes more where the whole night already bears one date, or where each day has a round at dawn and one at dusk.
    """
    if found.unit in (None, "column") or not (clock := _clock(roles, column)):
        return found
    is_dated = column is roles.get("date") or timing.holds_dates(roles, column)
    if not is_dated or (late := _after_midnight(clock[1])) is None:
        return found
    days = fields.days(roles, Collector(roles), column)
    dated = np.isfinite(days)

    def samples(moved: Array) -> int:
        return len(distinct(collector.group[dated], (days - moved)[dated])[1])

    # A workbook or a DataFrame gives midnight as a date with no time.
    late = min(np.zeros_like(late), late, late | np.isnan(clock[1]), key=samples)
    if not late.any():
        return found
    collector.remark("nights", column=quoted(clock[0].name), row=roles.table.lines[int(late.argmax())])
    return periods(roles, collector, days - late)
