"""Columns that a table implies and does not hold: the year of each date, and the species of each block of passes."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np

from recapture.errors import listed, quoted
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import values
from recapture.readers.roles.names import column_named
from recapture.readers.roles.runs import numbered_runs
from recapture.readers.roles.settled import NAMES, Roles

_PASS_WORD = r"(?:pass(?:age)?|run|catch|removal|p|c)"
_NUMBER_LAST = re.compile(rf"(.*?[^\W\d].*?)(?:[\W_]+{_PASS_WORD}|(?<=[a-z])(?-i:P(?:ass)?))?[\W_]*(\d\d?)\)?", re.I)
_NUMBER_FIRST = re.compile(rf"{_PASS_WORD}[\W_]*(?P<number>\d\d?)[\W_]+(?P<name>.*?[^\W\d].*?)\)?", re.I)
_AGE_FIRST = re.compile(rf"(.+?)[\s_]+{_PASS_WORD}[\W_]*(\d\d?)", re.I)


def _period_named(name: str) -> str | None:
    if vocabulary.fit(name, "year"):
        return "year"
    periods = [
        period for period in ("month", "week") if vocabulary.key(name) in vocabulary.words(f"calendar_{period}s")
    ]
    return periods[0] if periods else None


def _period_label(day: float, period: str, year_starts: tuple[int, int] | None) -> str:
    if np.isnan(day):
        return ""
    date = dt.date.fromordinal(int(day))
    if period == "month":
        return f"{date:%Y-%m}"
    if period == "week":
        return dates.week_name(int(day))
    year = dates.year_of(date, year_starts)
    return str(year) if year_starts in (None, (1, 1)) else f"{year}/{(year + 1) % 100:02}"


def periods_of(date: Column, period: str, name: str, table: Table, options: ReadOptions) -> Column:
    """A column with the year, month or week of each date."""
    days, codes = np.unique(dates.day_numbers(date, table, options), return_inverse=True)
    labels = [_period_label(day, period, options.year_starts) for day in days.tolist()]
    return Column(name, codes, days).relabelled(labels).take(np.s_[:])


def with_periods(table: Table, options: ReadOptions) -> Table:
    """The table with a column for each year, month or week that `by` names, where it has only dates."""
    roles = Roles.as_given(table, replace(options, by=None))
    for name in (*(options.by or ()), *options.also_by, *options.totalled_by):
        period = None if column_named(table, name) else _period_named(name)
        if period is None or not (found := roles.describing("date")):
            continue
        date = roles.sole_candidate("date") or found[0]
        if period == "year" and dates.lacks_years(date, roles.options):
            raise table.error(_("these dates have no year to group by. Write them in full."), None, date)
        column = periods_of(date, period, name, table, options)
        heeded = {"dates", "year_starts"} if period == "year" else {"dates"}
        table = replace(table, columns=(*table.columns, column)).heeding(*heeded)
    return table


def _block_and_pass(header: str) -> tuple[str, int] | None:
    """Split "trout2", "Trout pass 2" or "P2 trout"."""
    if found := _NUMBER_FIRST.fullmatch(header[:80]):
        return found["name"], int(found["number"])
    if found := _AGE_FIRST.fullmatch(header[:80]) or _NUMBER_LAST.fullmatch(header[:80]):
        return found[1], int(found[2])
    return None


def _blocks(roles: Roles) -> dict[str, list[Column]]:
    """Runs of counts that are numbered 1, 2, 3 alike, under names that have no other meaning."""
    runs: dict[str, dict[int, Column]] = {}
    spelling: dict[str, str] = {}
    for column in roles.free:
        if found := _block_and_pass(column.name):
            name = spelling.setdefault(vocabulary.key(found[0]), found[0])
            runs.setdefault(name, {})[found[1]] = column
    stems = vocabulary.series_stems("catch") | vocabulary.series_stems("effort") | vocabulary.series_stems("last")

    def is_block(name: str, run: dict[int, Column]) -> bool:
        of_animals = vocabulary.mentions(name, "kinds_of_animal") or not values.is_harmless(run[min(run)])
        unnamed = vocabulary.key(name) not in stems and not vocabulary.is_header_word(name)
        numbered = len(run) > 1 and sorted(run) == list(range(1, len(run) + 1))
        return of_animals and unnamed and numbered and values.counts(roles, run[1]) is not None

    blocks = {name: [run[number] for number in sorted(run)] for name, run in runs.items() if is_block(name, run)}
    # A last word that all the names share is the word for a pass.
    if all(" " in name for name in blocks) and len({name.rpartition(" ")[2] for name in blocks}) == 1:
        return {name.rpartition(" ")[0]: run for name, run in blocks.items()}
    return blocks


def _species_side_by_side(roles: Roles) -> dict[str, list[Column]]:
    """Where a column gives the pass, several columns of catches are those of species, and not of passes."""
    columns, passes = roles.given.get("catch", ()), roles.candidates("pass")
    if len(columns) < 2 or len(passes) != 1 or any(vocabulary.numbered(column.name) for column in columns):
        return {}
    named = "pass" in roles.given or (vocabulary.fit(passes[0].name, "pass") == NAMES and len(passes[0].labels) > 1)
    return {column.name: [column] for column in columns} if named else {}


def with_blocks_stacked(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Where each species has columns of its own, the table with one row for each species of each row."""
    roles = Roles.as_given(table, replace(options, by=None))
    if not table.headed or roles.has("species"):
        return table, options
    if blocks := _species_side_by_side(roles):
        return _stacked(table, blocks, ["catch"]), replace(options, columns={**options.columns, "catch": ["catch"]})
    if {"catch", "pass"} & roles.given.keys() or numbered_runs(roles, "catch"):
        return table, options
    blocks = _blocks(roles)
    # Columns of nothing but 0 and 1 are the occasions of histories.
    if len(blocks) < 2 or all(set(c.labels.tolist()) <= {"", "0", "1"} for run in blocks.values() for c in run):
        return table, options
    passes = [f"pass{step + 1}" for step in range(max(map(len, blocks.values())))]
    return _stacked(table, blocks, passes), options


def _stacked(table: Table, blocks: dict[str, list[Column]], titles: list[str]) -> Table:
    row, block = np.divmod(np.arange(len(table) * len(blocks)), len(blocks))
    names, stacked = np.array(list(blocks), object), []
    for step, title in enumerate(titles):
        own = [run[step] if step < len(run) else None for run in blocks.values()]
        cells = np.column_stack([column.cells if column else np.full(len(table), "", object) for column in own])
        headers = np.array(
            [column.name if column else f"{name}{step + 1}" for name, column in zip(blocks, own)], object
        )
        stacked.append(replace(Column.of(title, cells.ravel()), headers=headers[block]))
    others = [column.take(row) for column in table.columns if not any(column in run for run in blocks.values())]
    species = Column("species", block, names, text=True, headers=stacked[0].headers)
    remark = Remark("species_blocks", {"names": listed(map(quoted, blocks))})
    return replace(table, columns=(*others, species, *stacked), lines=table.lines[row]).noting(remark)
