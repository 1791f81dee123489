"""Finding how a study's columns are understood, and which of them a formula could name."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from recapture.arrays import distinct
from recapture.browser.keeping.study import DATA
from recapture.browser.reading import Reading
from recapture.catalogue.analyses import ANALYSES
from recapture.errors import InputError
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles.names import name_and_occasion
from recapture.readers.spatial.columns import places_a_trap

# A column of words with more levels than this names animals or rows, and is no factor.
_MOST_LEVELS, _MOST_COLUMNS = 30, 40
_LEAST_OCCASIONS = 3
_OF_TIME = ("occasion", "date", "session", "year")


def _spare_columns(tables: Mapping[str, Table], taken: set[str]) -> Iterator[tuple[Column, Table]]:
    for name, table in tables.items():
        for column in table.columns:
            joins = column.name in tables[DATA].names or any(vocabulary.fit(column.name, role) for role in _OF_TIME)
            if column.name not in taken and len(column.labels) > 1 and (name == DATA or not joins):
                yield column, table


def _of_whole_series(spare: list[tuple[Column, Table]], data: Table, by: list[str]) -> list[tuple[Column, Table]]:
    """Without those, such as a fish's length, that differ within a series. Those that name the series come last."""
    keys = [column.codes for column in data.columns if column.name in by]
    series = len(distinct(*keys)[1]) if keys else 0
    steady = [
        (own, table)
        for own, table in spare
        if table is not data or not keys or len(distinct(*keys, own.codes)[1]) == series
    ]
    return sorted(steady, key=lambda item: item[0].name in by)


def _range(column: Column, table: Table, options: ReadOptions) -> list[float]:
    """Empty for a column of words."""
    with suppress(InputError):
        if numbers.is_numeric(column, options, 1000):
            values = numbers.parse(column, table, options)[0]
            if np.isfinite(values).any():
                return [float(np.nanmin(values)), float(np.nanmax(values))]
    return []


def with_covariates(found: Reading, command: str, tables: Mapping[str, Table], options: ReadOptions) -> Reading:
    """Columns numbered by occasion, such as mass1 and mass2, are one covariate."""
    taken = {name for role, names in found.roles.items() if role in vocabulary.roles() for name in names}
    labels = [name for name in found.by if name in tables[DATA].names]
    # Marked animals are modelled group by group, and removal series all together.
    taken = taken | set(found.by) if ANALYSES[command].marking else taken - {*found.by, *found.roles.get("width", ())}
    spare = list(_spare_columns(tables, taken))
    if ANALYSES[command].at_traps:
        spare = [(column, table) for column, table in spare if not places_a_trap(column)]
    if not ANALYSES[command].marking:
        spare = _of_whole_series(spare, tables[DATA], found.by)
    stems = {column: own[0] for column, _table in spare if (own := name_and_occasion(column))}
    counts, factors = Counter(stems.values()), []
    ranges: dict[str, list[float]] = {}
    for column, table in spare:
        name = stems[column] if counts[stems.get(column, "")] >= _LEAST_OCCASIONS and stems[column] else column.name
        if ends := _range(column, table, options):
            ends += ranges.get(name, [])
            ranges[name] = [min(ends), max(ends)]
        elif len(column.labels) <= _MOST_LEVELS:
            factors.append(name)
    factors = list(dict.fromkeys(factors))[:_MOST_COLUMNS]
    labels += [name for role in ("site", "species", "year", "date", "visit") for name in found.roles.get(role, ())]
    ranges = dict(list(ranges.items())[:_MOST_COLUMNS])
    return Reading(
        found.layout, found.roles, found.by, found.suits, factors, ranges, list(dict.fromkeys(labels + factors))
    )
