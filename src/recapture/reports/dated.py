"""The labels of groups that are dates, as dates."""

import datetime as dt
import re
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError
from recapture.outcome import Outcome
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Table
from recapture.readers.options import ReadOptions

_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_TIME_OF_DAY = re.compile(r"[T ](\d{1,2})[:h](\d\d)(?::(\d\d))?$")


def is_date_column(outcome: Outcome, name: str) -> bool:
    """By its role or header, or else by labels that can be nothing else."""
    if name in outcome.provenance.columns.get("date", ()) or vocabulary.fit(name, "date"):
        return True
    labels = [str(label) for label in outcome.groups.shown[name][:200] if label not in (None, "")]
    return bool(labels) and all(map(_ISO.match, labels))


def _moment(label: str, day: float, has_clock: bool) -> Any:
    """A label with a time that cannot be read stays as it is, so that nothing is lost."""
    if not np.isfinite(day):
        return None
    date = dt.date.fromordinal(int(day))
    if not has_clock:
        return date
    clock = _TIME_OF_DAY.search(label)
    if not clock:
        return label
    hours, minutes, seconds = (int(part or 0) for part in clock.groups())
    return dt.datetime.combine(date, dt.time()) + dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _as_dates(labels: Array, options: ReadOptions) -> Array | None:
    table = Table.of("", {"": ["" if label is None else str(label) for label in labels.tolist()]})
    column = table.columns[0]
    if dates.lacks_years(column, options):
        return None
    try:
        days = dates.day_numbers(column, table, options)
    except InputError:
        return None
    has_clock = dates.without_clock(column).cells != column.cells
    moments = list(map(_moment, column.cells.tolist(), days.tolist(), has_clock.tolist()))
    # Spreadsheets count days from 1900, and are wrong before March of that year.
    if any(isinstance(moment, str) or (moment and moment.year <= 1900) for moment in moments):
        return None
    return np.array(moments, object)


def with_real_dates(labels: Array) -> Array:
    """The labels of estimates as dates, if all are written as 2024-05-31."""
    texts = [label if isinstance(label, str) else None for label in labels.tolist()]
    if not any(texts) or not all(_ISO.fullmatch(text) for text in texts if text):
        return labels
    found = _as_dates(np.array(texts, object), ReadOptions())
    return labels if found is None else found


def date_columns(outcome: Outcome) -> dict[str, Array]:
    """By name, with None for a blank. Dates that lack a year or read two ways are not guessed at, and are left out."""
    options = ReadOptions(dates=outcome.options.get("dates"))
    shown = outcome.groups.shown
    found = {name: _as_dates(labels, options) for name, labels in shown.items() if is_date_column(outcome, name)}
    return {name: days for name, days in found.items() if days is not None}
