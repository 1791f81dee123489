"""When each trap worked, in any of the ways in which a table of traps may say so."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, quoted
from recapture.messages import _
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles import values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import NAMES, Roles
from recapture.readers.spatial import columns
from recapture.readers.spatial.spells import Spells

_RANGE = re.compile(r"(\d{1,4})(?:\s*[-–:]\s*(\d{1,4}))?")
_DAY_NUMBER = re.compile(r"[2-6]\d{4}([.,]\d+)?|(19|20)\d{6}")
_DIGITS = re.compile(r"[01]+")


def _efforts(roles: Roles, collector: Collector, column: Column) -> Array:
    """A number, a yes or a no; a blank is no."""
    if not numbers.is_numeric(column, roles.options):
        return fields.answers(roles, collector, column, "trap_on", "trap_off") * 1.0
    found = np.nan_to_num(fields.numbers(roles, collector, column))
    collector.flag(found < 0, column, _("effort cannot be negative. Give 0 where the trap was not working."))
    return found


def _of_matrix(effort: Array, times: Array, dated: bool = False) -> Spells:
    row, place = np.indices(effort.shape).reshape(2, -1)
    found = Spells.of(row, times[place], times[place], effort.ravel(), dated=dated)
    return replace(found, in_turn=np.unique(times) if dated else None)


def _is_dated(column: Column) -> bool:
    return dates.looks_like_dates(Column.of("", [column.name.removeprefix("X")]))


def _run_of_columns(roles: Roles) -> list[Column]:
    if len(given := roles.given.get("effort", ())) > 1:
        return list(given)
    stems: dict[str, list[Column]] = {}
    for column in roles.unused:
        if _is_dated(column):
            stems.setdefault("dates", []).append(column)
        elif (found := vocabulary.numbered(column.name)) and found[0] in vocabulary.words("usage_stems"):
            stems.setdefault(found[0], []).append(column)
    # A column that is blank throughout is an occasion on which nothing worked.
    longest = max(stems.values(), key=len, default=[])
    return longest if len(longest) > 1 and "effort" not in roles.given else []


def _of_columns(search: Search, collector: Collector, run: list[Column]) -> Spells:
    """One column an occasion or a day."""
    search.take("effort", *run)
    roles = search.roles
    effort = np.column_stack([_efforts(roles, collector, column) for column in run])
    if all(map(_is_dated, run)):
        headers = Column.of(run[0].name, [column.name.removeprefix("X") for column in run])
        table = replace(roles.table, lines=np.full(len(run), roles.table.lines[0] - 1))
        return _of_matrix(effort, dates.day_numbers(headers, table, roles.options), dated=True)
    numbered = vocabulary.numbered_alike([column.name for column in run])
    return _of_matrix(effort, np.array(numbered or range(1, len(run) + 1)))


def _of_digits(roles: Roles, column: Column) -> Spells:
    """As in 11011."""
    cells = column.cells.tolist()
    lengths = np.array(list(map(len, cells)))
    if (short := lengths < lengths.max()).any():
        problem = _(
            "{cell} has fewer digits than other rows have. A spreadsheet drops zeros at the start: format the column as"
            " text, and give a 1 or a 0 for every occasion.",
            cell=quoted(cells[short.argmax()]),
        )
        raise roles.table.error(problem, int(short.argmax()), column)
    return _of_matrix(np.array([list(cell) for cell in cells], float), np.arange(1, lengths.max() + 1))


def _of_lists(roles: Roles, column: Column) -> Spells:
    """As in "1-3, 5"."""
    found = []
    for row, cell in enumerate(column.cells.tolist()):
        ranges = [(int(first), int(last or first)) for first, last in _RANGE.findall(cell)]
        if _RANGE.sub("", cell).strip(" ,;/|+") or any(first > last for first, last in ranges) or not cell:
            problem = _("{cell} is no list of occasions. Write one such as 1-3, 5, or 0 for none.", cell=quoted(cell))
            raise roles.table.error(problem, row, column)
        found += [(row, first, last) for first, last in ranges if last]
    return Spells.of(*np.array(found, int).reshape(-1, 3).T)


def _holds_days(column: Column) -> bool:
    """Dates, or the numbers that stand for them in a spreadsheet or as 20240531."""
    labels = [label for label in column.labels[:20].tolist() if label]
    return dates.looks_like_dates(column) or (bool(labels) and all(map(_DAY_NUMBER.fullmatch, labels)))


def _times(roles: Roles, collector: Collector, column: Column | None, dated: bool, blank: float) -> Array:
    if column is None:
        return np.full(len(roles.table), blank)
    found = fields.days(roles, collector, column) if dated else fields.counts(roles, collector, column)
    return np.where(np.isnan(found), blank, found)


def _failures(search: Search) -> list[tuple[Column, Column]]:
    """Pairs of columns such as Problem1_from and Problem1_to."""
    named = [column for column in search.roles.free if vocabulary.mentions(column.name, "trap_failures")]
    starts = [column for column in named if vocabulary.mentions(column.name, "trap_starts")]
    ends = [column for column in named if vocabulary.mentions(column.name, "trap_ends") and column not in starts]
    if len(starts) != len(ends):
        return []
    search.explain(*starts, *ends)
    return [(start, end) for start, end in zip(starts, ends) if values.known(search.roles, start).any()]


def _with_order_of_dates(roles: Roles, ends: list[Column]) -> Roles:
    """Cameras are often all set early in a month. The other columns may then show whether the day comes first."""
    possible = []
    for order in ("day-first", "month-first"):
        trial = replace(roles, options=replace(roles.options, dates=order))
        with suppress(InputError):
            for column in ends:
                fields.days(trial, Collector(trial), column)
            possible.append(trial)
    return possible[0] if len(possible) == 1 and not roles.options.dates else roles


def _of_ends(search: Search, collector: Collector, failures: list[tuple[Column, Column]]) -> Spells:
    """From a first to a last day or occasion. A trap may have a row for each spell."""
    roles, rows = search.roles, np.arange(len(search.roles.table))
    pairs = [(roles.get("first"), roles.get("last")), *failures]
    ends = [column for pair in pairs for column in pair if column]
    if dated := any(map(_holds_days, ends)):
        roles = _with_order_of_dates(roles, ends)
    parts = []
    for place, (first, last) in enumerate(pairs):
        start, end = _times(roles, collector, first, dated, -np.inf), _times(roles, collector, last, dated, np.inf)
        collector.flag(end < start, last, _("this ends before it starts. Check both."))
        own = np.isfinite(start) | np.isfinite(end) | (place == 0)
        parts.append((rows[own], start[own], end[own], np.full(own.sum(), place > 0)))
    row, start, end, failure = map(np.concatenate, zip(*parts))
    return Spells.of(row, start, end, failure=failure, dated=dated)


def _of_rows(search: Search, collector: Collector, when: Column) -> Spells:
    """One row for each trap and occasion."""
    dated = _holds_days(when)
    search.take("date" if dated else "occasion", when)
    roles = search.roles
    times = _times(roles, collector, when, dated, np.nan)
    collector.flag(np.isnan(times), when, _("the occasion is missing. Fill it in, or remove the row."))
    effort = _efforts(roles, collector, roles["effort"]) if roles.get("effort") else 1.0
    return Spells.of(np.arange(len(times)), times, times, effort, dated=dated)


def _is_yes_or_no(column: Column) -> bool:
    words = map(vocabulary.words, ("yes", "no", "trap_on", "trap_off"))
    return set(values.keys(column)) <= frozenset().union(*words)


def _of_one_column(roles: Roles, collector: Collector, column: Column) -> Spells | None:
    """None for a total, such as the number of nights."""
    labels = column.labels.tolist()
    if _is_yes_or_no(column):
        rows = np.arange(len(roles.table))
        endless = np.full(len(rows), np.inf)
        return Spells.of(rows, -endless, endless, _efforts(roles, collector, column))
    is_a_total = max(map(len, labels)) <= 3 and vocabulary.key(column.name) != "usage"
    if all(map(_DIGITS.fullmatch, labels)) and (not is_a_total or "0" in {label[0] for label in labels}):
        return _of_digits(roles, column)
    return None if numbers.is_numeric(column, roles.options) and not _lists(column) else _of_lists(roles, column)


def _lists(column: Column) -> bool:
    """Whether commas part occasions, as in 1,2,3, and are no decimal marks."""
    return any(label.count(",") > 1 for label in column.labels.tolist())


def read(search: Search, collector: Collector, has_repeats: bool) -> Spells | None:
    """None where every trap worked throughout, or the role of effort has only a total for each trap."""
    if run := _run_of_columns(search.roles):
        return _of_columns(search, collector, run)
    failures = _failures(search)
    first = columns.find(search, "first", columns.headed("trap_starts"))
    last = columns.find(search, "last", columns.headed("trap_ends"))
    if first or last or failures:
        return _of_ends(search, collector, failures)
    column = columns.find(search, "effort", columns.headed("usage"))
    named = [own for own in search.roles.free if vocabulary.fit(own.name, "date") == NAMES]
    when = [*search.roles.candidates("occasion"), *named]
    if has_repeats and when:
        return _of_rows(search, collector, when[0])
    return _of_one_column(search.roles, collector, column) if column else None


def may_tell_of_usage(roles: Roles) -> list[Column]:
    """Unused columns that hold differing dates, are headed as failures are, or stand in a run of 0s and 1s."""
    varied = [column for column in roles.unused if len(column.labels) > 1]
    flags = [column for column in roles.unused if _is_yes_or_no(column) and vocabulary.numbered(column.name)]
    return [
        column
        for column in varied
        if dates.looks_like_dates(column)
        or vocabulary.mentions(column.name, "trap_failures")
        or vocabulary.is_listed(column.name, "statuses")
        or (column in flags and len(flags) > 1)
    ]
