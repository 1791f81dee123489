"""Covariates: of animals, of removal series and of occasions. They are read once the formulas ask for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import listed, quoted
from recapture.messages import _, ngettext
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded
from recapture.readers.layouts.record import Reading
from recapture.readers.layouts.sequences import in_sequence
from recapture.readers.options import ReadOptions
from recapture.readers.roles import timing, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.readers.tables.source import load
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD

# Animals of unknown class bias the others if they pass this share of them, and are caught again this much less often.
_FEW, _SELDOM = 0.05, 0.5
# A class that changes in no more than this share of the rows is likelier mistyped than changing.
_SLIPS = 0.05


def animal_rows(reading: Reading, study: Histories, column: Column) -> Array:
    """The row that gives each history's value: in a log, the animal's first row that has one."""
    assert study.rows is not None
    if (animal := reading.meaning.animal) is None:
        return study.rows
    rows = np.flatnonzero(values.known(reading.roles, column) & (animal >= 0))
    first = first_rows(animal[rows], len(study.rows))
    return np.where(first >= 0, np.append(rows, 0)[first], study.rows)


def _changed_rows(reading: Reading, study: Histories, column: Column) -> Array:
    """Those of a log whose value is not their animal's first."""
    if (animal := reading.meaning.animal) is None or not len(study.count):
        return np.zeros(0, np.intp)
    known = values.known(reading.roles, column) & (animal >= 0)
    return np.flatnonzero(known & (column.codes != column.codes[animal_rows(reading, study, column)][animal]))


def varies_within_animals(reading: Reading, study: Histories, column: Column) -> bool:
    return bool(len(_changed_rows(reading, study, column)))


def column_values(roles: Roles, collector: Collector, column: Column) -> Array:
    """Each row's number, NaN for a blank; or, for a column of words, each row's text, "" for a blank."""
    found, unread = numbers.parse(column, roles.table, roles.options)
    declared_words = (column.text and unread.any()) or column.name in dict(roles.options.groups)
    if np.isfinite(found).sum() > unread.sum() and not declared_words:
        return fields.numbers(roles, collector, column)
    column = folded(collector, column)
    return np.where(numbers.missing_labels(column, roles.options.missing), "", column.labels)[column.codes]


def _is_blank(found: Array) -> Array:
    return np.asarray(found == "" if found.dtype == object else np.isnan(found))


def _required(collector: Collector, column: Column, found: Array, rows: Array) -> Array:
    if column.origin:
        problem = _("a formula needs this covariate, and it is missing. Fill it in, or leave it out of the formula.")
    else:
        problem = _("a formula needs this covariate, and it is missing. Fill it in, or remove the row.")
    collector.flag(rows[_is_blank(found[rows])], column, problem)
    return np.asarray(found[rows])


def _says_unknown(column: Column) -> Array:
    """The rows with a question mark or a word for unknown. U is one only beside F and M, since it may name a place."""
    keys = values.keys(column)
    words = {"?", *vocabulary.words("unknown_class")} - (set() if {"f", "m"} <= set(keys) else {"u"})
    return np.asarray(np.array([key in words for key in keys])[column.codes])


def _known_later(reading: Reading, column: Column) -> Column:
    """The column with each unknown in a log replaced by the first value known for that animal, if there is one."""
    if (animal := reading.meaning.animal) is None or not (unknown := _says_unknown(column) & (animal >= 0)).any():
        return column
    rows = np.flatnonzero(values.known(reading.roles, column) & ~unknown & (animal >= 0))
    source = np.append(rows, -1)[first_rows(animal[rows], animal.max() + 1)][animal]
    return replace(column, codes=np.where(unknown & (source >= 0), column.codes[source], column.codes))


def _note_unknown_class(reading: Reading, collector: Collector, study: Histories, column: Column) -> None:
    """Sex is most often unknown for animals that were seen just once, which flatters the survival of the others."""
    rows = animal_rows(reading, study, column)
    unknown = _says_unknown(column)[rows]
    animals, others = study.count[unknown].sum(), study.count[~unknown].sum()
    if not animals or not others:
        return
    again = study.count * (study.first < study.final)
    place = reading.table.rows_phrase(np.sort(rows[unknown]))
    facts = {"column": quoted(column.name), "level": quoted(column.cell(rows[unknown][0])), "place": place}
    if animals > _FEW * others and again[unknown].sum() / animals < _SELDOM * again[~unknown].sum() / others:
        collector.doubt("unknown_level-seldom", **facts)
    else:
        collector.remark("unknown_level-class", **facts)


def animal_values(reading: Reading, collector: Collector, study: Histories, column: Column) -> Array:
    """A covariate for each history."""
    column = _known_later(reading, column)
    _note_unknown_class(reading, collector, study, column)
    found = column_values(reading.roles, collector, column)
    changed = _changed_rows(reading, study, values.folded(column))
    if found.dtype == object and 0 < len(changed) <= _SLIPS * len(found):
        collector.remark("first_values-slips", column=quoted(column.name), place=reading.table.rows_phrase(changed))
    elif len(changed):
        collector.remark("first_values", column=quoted(column.name))
    return _required(collector, column, found, animal_rows(reading, study, column))


def series_values(reading: Reading, collector: Collector, column: Column) -> Array:
    """A covariate for each removal series, which must have one value in all the series' rows."""
    found, series = column_values(reading.roles, collector, column), reading.group
    rows = np.flatnonzero(series >= 0)
    known = rows[~_is_blank(found[rows])]
    first = rows[first_rows(series[rows], reading.groups.size)]
    first[series[known[::-1]]] = known[::-1]
    problem = _("a formula needs one value for each series, and this one differs. Add the column to {setting:by}.")
    collector.flag(known[found[known] != found[first][series[known]]], column, problem)
    return _required(collector, column, found, first)


@dataclass(frozen=True)
class Conditions:
    """Covariates in order of occasion, the levels of those that are ordered categories, and their table's path."""

    values: dict[str, Array]
    orders: dict[str, tuple[str, ...]]
    paths: list[str]


def _by_occasion(found: Array, position: Array, occasions: int) -> Array:
    ordered = np.full(occasions, None if found.dtype == object else np.nan, found.dtype)
    ordered[position] = [None if value == "" else value for value in found.tolist()]
    return ordered


@dataclass(frozen=True)
class OccasionTable:
    """A table with one row an occasion, and its `columns` by the names that the formulas give them."""

    table: Table
    options: ReadOptions
    columns: dict[str, Column]

    @classmethod
    def load(cls, data: Any, given: ReadOptions, names: Sequence[str]) -> "OccasionTable":
        options = ReadOptions(missing=given.missing, decimal=given.decimal, dates=given.dates)
        table, wanted = load(data, options), {vocabulary.key(name): name for name in names if name != "time"}
        columns = {wanted[key]: column for column in table.columns if (key := vocabulary.key(column.name)) in wanted}
        return cls(table, options, columns)


def occasion_values(source: OccasionTable, main: Reading, main_collector: Collector, occasions: int) -> Conditions:
    table, options, columns = source.table, source.options, source.columns
    search = Search(Roles.as_given(table, options))
    search.take("covariates", *columns.values())
    timing.claim_occasions(search)
    roles, collector = search.roles, Collector(search.roles)
    rows = in_sequence(roles, collector)
    found = {name: column_values(roles, collector, column) for name, column in columns.items()}
    if collector.faults:
        raise collector.faults[0]
    main_collector.heeded |= collector.heeded & {"dates"}
    # Nothing is recaptured on the first occasion, so a table may start at the second.
    start = int(rows.times is not None and rows.times[0, 0] == 2)
    fits = occasions - 1 <= len(table) <= occasions - start
    if not fits and main.histories is not None and DEAD in main.histories.other_events:
        raise table.error(
            ngettext(
                "the data have {count} period. Give one row for it, where this table has {rows}.",
                "the data have {count} periods. Give one row for each, where this table has {rows}.",
                occasions - 1,
                rows=len(table),
            )
        )
    if not fits:
        raise table.error(
            ngettext(
                "there is {count} row for {occasions} occasions. Give one row an occasion.",
                "there are {count} rows for {occasions} occasions. Give one row an occasion.",
                len(table),
                occasions=occasions,
            )
        )
    if shared := [quoted(name) for name in columns if name in main.table.names]:
        raise table.error(
            ngettext(
                "{columns} is also a column of the data. Rename one.",
                "{columns} are also columns of the data. Rename them in one of the tables.",
                len(shared),
                columns=listed(shared),
            )
        )
    return Conditions(
        {name: _by_occasion(own, rows.position + start, occasions) for name, own in found.items()},
        {name: column.order for name, column in columns.items()},
        [table.path] if table.path else [],
    )
