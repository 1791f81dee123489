"""Opening the captures and the traps: two files, two sheets of a workbook, or one table that lists both."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, listed
from recapture.messages import _, setting
from recapture.notes import Remark
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import NAMES, Roles
from recapture.readers.spatial import columns
from recapture.readers.spatial.traps import label_key
from recapture.readers.tables.source import load_again, load_beside, rereadable

_FEWEST_STATIONS = 10


def _has_coordinates(table: Table) -> bool:
    try:
        return columns.find_coordinates(Search(Roles.as_given(table, ReadOptions())))
    except InputError:
        return True


def _holds_captures(table: Table) -> bool:
    """The traps, too, may have an `id` and a `date`."""
    tags = max(vocabulary.fit(name, "tag") for name in table.names)
    timed = any(vocabulary.fit(name, role) for name in table.names for role in ("occasion", "date"))
    return tags == NAMES or bool(tags and timed)


def _holds_traps(table: Table) -> bool:
    named = any(vocabulary.is_listed(name, kind) for name in table.names for kind in ("traps", "trap_places"))
    return named and _has_coordinates(table) and not _holds_captures(table)


def _holds_habitat(table: Table) -> bool:
    return _has_coordinates(table) and not _holds_captures(table) and not _holds_traps(table)


def _lacks_header(table: Table) -> bool:
    return not table.headed or table.names == [str(place) for place in range(1, len(table.columns) + 1)]


def _named(table: Table, names: list[str]) -> Table:
    """Further columns are covariates, named as secr names them."""
    names = [*names, *(f"V{number}" for number in range(1, len(table.columns) - len(names) + 1))]
    renamed = tuple(replace(column, name=name) for column, name in zip(table.columns, names))
    remark = Remark("columns_by_place", {"source": table.source, "columns": listed(names, last=",")})
    return replace(table, columns=renamed, headed=True).noting(remark)


def _with_named_traps(table: Table) -> Table:
    """DENSITY has the trap, x and y; then any usage; and covariates after a slash."""
    slash = next((place for place, own in enumerate(table.columns) if own.cell(0).startswith("/")), len(table.columns))
    kept = [own.relabelled([cell.removeprefix("/") for cell in own.labels.tolist()]) for own in table.columns[slash:]]
    table = replace(table, columns=(*table.columns[:slash], *(own for own in kept if own.filled.any())))
    if not _lacks_header(table):
        return table
    if slash == 2:
        return _named(table, ["x", "y"])
    used = ["usage"] if slash == 4 else [f"usage{number}" for number in range(1, slash - 2)]
    return _named(table, ["trap", "x", "y", *used])


def _gives_coordinates(captures: Table, traps: Table) -> bool:
    """Whether the fourth and fifth columns are mostly the x and y of some trap."""
    search = Search(Roles.as_given(traps, ReadOptions()))
    if len(captures.columns) < 5 or not columns.find_coordinates(search):
        return False

    def pairs(east: Column, north: Column) -> Array:
        x, y = (numbers.parse(own, traps, ReadOptions(decimal="."))[0][own.codes] for own in (east, north))
        return np.asarray(x.round() + 1j * y.round())

    if np.isin(pairs(*captures.columns[3:5]), pairs(*search.roles.all("x", "y"))).mean() > 0.5:
        return True
    known = set(map(label_key, traps.columns[0].labels.tolist()))
    return bool(np.mean([label_key(cell) in known for cell in captures.columns[3].cells.tolist()]) < 0.5)


def _with_named_captures(table: Table, traps: Table) -> Table:
    """DENSITY has the session, the tag, the occasion, and the trap or its x and y."""
    if len(table.columns) <= 3:
        return _named(table, ["tag", "occasion", "trap"])
    return _named(
        table, ["session", "tag", "occasion", *(["x", "y"] if _gives_coordinates(table, traps) else ["trap"])]
    )


def _with_deaths(table: Table) -> Table:
    """In those files, a minus before the occasion marks an animal that was not released."""
    keys = [vocabulary.key(name) for name in table.names[:3]]
    if keys not in (["session", "tag", "occasion"], ["session", "id", "occasion"]):
        return table
    labels = (occasion := table.columns[2]).labels.tolist()
    if not any(dead := [label[:1] == "-" and label[1:].isdecimal() for label in labels]) or "died" in table.names:
        return table
    died = Column.of("died", np.where(np.array(dead)[occasion.codes], "yes", "no"))
    plain = occasion.relabelled([label[1:] if own else label for label, own in zip(labels, dead)])
    return replace(table, columns=(*table.columns[:2], plain, *table.columns[3:], died))


def _rows_that_list_traps(table: Table, options: ReadOptions) -> Array:
    """Those with coordinates, and with neither a tag nor an occasion."""
    none = np.zeros(len(table), bool)
    own = {role: found for role, found in options.columns.items() if columns.has_columns(table, found)}
    search = Search(Roles.as_given(table, ReadOptions(columns=own, missing=options.missing)))
    roles = search.roles
    times = [column for column in roles.candidates("occasion") if not vocabulary.fit(column.name, "session")]
    said = [*roles.candidates("tag"), *times, *roles.candidates("date")]
    if not roles.has("tag") or not columns.find_coordinates(search):
        return none
    listing = values.known(roles, search.roles["x"]) & ~np.any([values.known(roles, own) for own in said], axis=0)
    return none if listing.all() else listing


def _part(table: Table, rows: Array) -> Table:
    part = table.take(np.flatnonzero(rows))
    return replace(part, columns=tuple(column for column in part.columns if column.filled.any()))


@dataclass(frozen=True)
class Tables:
    captures: Table
    traps: Table
    habitat: Table | None


class _Sources:
    def __init__(self, data: Any, given: Mapping[str, Any], options: ReadOptions) -> None:
        self._original, self._data, self._given, self._options = data, rereadable(data), given, options
        self.captures = load_again(self._data, replace(options, sheet_suits=_holds_captures))

    def further(self, name: str, suits: Callable[[Table], bool], title: str) -> Table:
        """From the file under this option or, if there is none, from the workbook of the captures."""
        source, sheet, given = self._given.get(name), self._given.get(f"{name}_sheet"), self._options
        in_one_file = source is None or source is self._original
        options = ReadOptions(
            sheet=None if sheet is None else str(sheet),
            missing=given.missing,
            sheet_suits=suits,
            sheet_option=f"{name}_sheet",
        )
        table = load_beside(self._data if in_one_file else rereadable(source), options, given.encoding)
        if sheet is not None and "sheet" not in table.heeded:
            problem = _(
                "this is no workbook, so it has no sheets. Leave out {option}.", option=setting(f"{name}_sheet")
            )
            raise table.error(problem)
        if "sheet" in table.heeded and table.source == self.captures.source:
            return replace(table, source=f"{table.source} ({table.form})")
        unnamed = table.path is None and not hasattr(source, "name") and not isinstance(source, Table)
        return replace(table, source=title) if unnamed and not in_one_file else table


def _names_traps(column: Column) -> bool:
    """A few stations are more likely the sites of separate studies."""
    is_array = columns.headed("stations")(column) and len(column.labels) >= _FEWEST_STATIONS
    return is_array or columns.headed("traps")(column)


def glance(table: Table, options: ReadOptions) -> tuple[Table, bool]:
    """With no analysis in mind: the table less any rows that list traps, and whether its captures are at traps."""
    if not any(vocabulary.fit(name, "tag") for name in table.names):
        return table, False
    with suppress(InputError):
        if (listing := _rows_that_list_traps(table, options)).any():
            remark = Remark("rows_of_traps", {"rows": table.rows_phrase(np.flatnonzero(listing))})
            return _part(table, ~listing).noting(remark), True
    return table, any(map(_names_traps, table.columns)) or _has_coordinates(table)


def _no_traps(captures: Table) -> InputError:
    return captures.error(
        _(
            "the places of all the traps are needed, those that caught nothing included. Give their table, with the"
            " columns trap, x and y, as {setting:traps}."
        )
    )


def tables(data: Any, given: Mapping[str, Any], options: ReadOptions) -> Tables:
    sources = _Sources(data, given, options)
    captures = sources.captures
    listing = _rows_that_list_traps(captures, options)
    if "traps" in given or "traps_sheet" in given or ("sheet" in captures.heeded and not listing.any()):
        traps = sources.further("traps", _holds_traps, _("the table of traps"))
        if (own := _rows_that_list_traps(traps, options)).any():
            traps = _part(traps, own)
        elif traps.names == captures.names and np.array_equal(traps.lines, captures.lines) and traps.headed:
            raise _no_traps(captures)
    elif listing.any():
        traps = replace(_part(captures, listing), remarks=())
    else:
        raise _no_traps(captures)
    if not any(role in options.columns for role in ("x", "y")):
        traps = _with_named_traps(traps)
    if listing.any():
        captures = _part(captures, ~listing)
    elif _lacks_header(captures) and "tag" not in options.columns:
        captures = _with_named_captures(captures, traps)
    habitat = None
    if "habitat" in given or "habitat_sheet" in given:
        habitat = sources.further("habitat", _holds_habitat, _("the table of habitat"))
        if _lacks_header(habitat) and "x" not in options.columns:
            habitat = _named(habitat, ["x", "y"])
    return Tables(_with_deaths(captures), traps, habitat)
