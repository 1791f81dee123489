"""The table of traps: their names, where they stood and when they worked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import quoted
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.options import ReadOptions
from recapture.readers.roles import advice, names, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import NAMES, Roles
from recapture.readers.spatial import columns, coordinates, usage
from recapture.readers.spatial.coordinates import Frame
from recapture.readers.spatial.spells import Spells


def label_key(label: object) -> str:
    """Two tables may write one trap as A01 and a1, or as 7 and 7.0."""
    text = str(label).casefold().replace(" ", "").removesuffix(".0")
    stem = text.rstrip("0123456789")
    return stem + str(int(text[len(stem) :])) if 0 < len(text) - len(stem) < 19 else text


def label_keys(column: Column) -> Array:
    return np.array(list(map(label_key, column.labels.tolist())), object)[column.codes]


@dataclass(frozen=True)
class Traps:
    """One entry a row of the table, in which a trap may have several. `totals` is effort that has no occasions."""

    roles: Roles
    names: Column
    places: Array
    frame: Frame
    spells: Spells | None
    totals: Array | None
    remarks: list[Remark]
    doubts: list[Remark]
    heeded: set[str]

    @property
    def table(self) -> Table:
        return self.roles.table

    @cached_property
    def keys(self) -> Array:
        return label_keys(self.names)

    @cached_property
    def _labels(self) -> dict[str, Array]:
        return {column.name: label_keys(column) for column in (*self.roles.by, *self.roles.all("session"))}

    def rows_of(self, group: dict[str, object], session: object) -> Array:
        """Where the table names groups or sessions, those of this one. A blank serves all."""
        wanted = {column.name: value for name, value in group.items() if (column := self.roles.column_named(name))}
        if column := self.roles.get("session"):
            wanted[column.name] = session
        chosen = np.ones(len(self.table), bool)
        for name, labels in self._labels.items():
            if wanted.get(name) is not None:
                chosen &= (labels == label_key(wanted[name])) | (labels == "")
        return np.flatnonzero(chosen)

    @property
    def are_dated(self) -> bool:
        return bool(self.spells and self.spells.dated)

    def refuse_sessions(self, rows: Array, captures: Table) -> None:
        """For captures that have no sessions, unless these rows list the same traps for each, or have dates."""
        if (column := self.roles.get("session")) is None or self.are_dated:
            return
        trap, session = distinct(self.keys[rows])[0], distinct(column.codes[rows])[0]
        if len(distinct(trap, session)[1]) < (trap.max() + 1) * (session.max() + 1):
            problem = _(
                "the traps differ between sessions, and {source} names no sessions. Add this column there or, if all"
                " the traps were set at once, give {ignore}.",
                source=captures.source,
                ignore=advice.give_role("ignore", column),
            )
            raise self.table.error(problem, None, column)

    def distinct_among(self, rows: Array) -> tuple[Array, Array]:
        """For every row of the table its trap, or -1 if it is none of these; and each trap's first row."""
        trap, first = distinct(self.keys[rows])
        first = rows[first]
        moved = (self.places[rows] != self.places[first[trap]]).any(axis=1)
        if moved.any():
            row, other = int(rows[moved.argmax()]), int(first[trap[moved.argmax()]])
            problem = _(
                "trap {trap} stands elsewhere in row {other}. Give each place its own name. Or, for traps of other"
                " sessions or studies, have the column of sessions or that of {setting:by} in both tables.",
                trap=quoted(self.names.cell(row)),
                other=self.table.lines[other],
            )
            raise self.table.error(problem, row, self.roles.get("trap"))
        trap_of_row = np.full(len(self.table), -1)
        trap_of_row[rows] = trap
        return trap_of_row, first


def _find_names(search: Search, captures: Table) -> Column | None:
    is_trap, is_station = columns.headed("traps"), columns.headed("trap_places")
    place = [column.codes for column in search.roles.all("x", "y")]

    def is_shared(column: Column) -> bool:
        return names.column_named(captures, column.name) is not None

    def names_each_row(column: Column) -> bool:
        return len(column.labels) == len(column.codes)

    def names_each_place(column: Column) -> bool:
        return len(column.labels) == len(distinct(*place)[1]) == len(distinct(column.codes, *place)[1])

    return columns.find(
        search,
        "trap",
        lambda column: is_trap(column) and is_shared(column) and names_each_place(column),
        # Cameras that stand in pairs, or are moved from station to station, are known by their station.
        lambda column: is_station(column) and is_shared(column) and names_each_place(column),
        lambda column: is_trap(column) and is_shared(column),
        lambda column: is_station(column) and is_shared(column) and names_each_row(column),
        is_trap,
        lambda column: is_station(column) and names_each_row(column),
        lambda column: is_station(column) and is_shared(column),
        lambda column: vocabulary.key(column.name) in ("id", "name", "code", "nom"),
        lambda column: column is search.roles.table.columns[0] and names_each_row(column),
    )


def _find_sessions(search: Search, captures: Table) -> None:
    """A column such as `year` counts only where the captures have it too."""
    columns.find(
        search,
        "session",
        lambda column: vocabulary.fit(column.name, "session") == NAMES,
        lambda column: bool(vocabulary.fit(column.name, "session") and names.column_named(captures, column.name)),
    )


def _remarks(roles: Roles, frame: Frame, has_spells: bool) -> list[Remark]:
    source, found = roles.table.source, list(roles.remarks)
    if not roles.get("trap"):
        found.append(Remark("traps_by_row", {"source": source}))
    if frame.unit == coordinates.DEGREES:
        found.append(Remark("projected", {"longitude": quoted(roles["x"].name), "latitude": quoted(roles["y"].name)}))
    if has_spells:
        used = [*roles.all("effort", "first", "last", "occasion", "date"), *roles.explained]
        used.sort(key=roles.table.columns.index)
        found.append(Remark("trap_usage", {"source": source, "columns": names.quoted_names(used)}))
    if roles.unused:
        found.append(Remark("trap_columns_unused", {"source": source, "columns": names.quoted_names(roles.unused)}))
    return found


def read(table: Table, captures: Table, options: ReadOptions, unit: str | None) -> Traps:
    search = columns.beside(table, options)
    columns.need_coordinates(search)
    _find_sessions(search, captures)
    named = _find_names(search, captures) or Column.of("", [str(row) for row in range(1, len(table) + 1)])
    collector = Collector(search.roles)
    collector.flag(
        ~values.known(search.roles, named), named, _("the trap has no name. Give it one, or remove the row.")
    )
    written = coordinates.written(search.roles, collector)
    apart = [column.codes for column in (named, *search.roles.by, *search.roles.all("session"))]
    spells = usage.read(search, collector, has_repeats=len(distinct(*apart)[1]) < len(table))
    roles, totals = search.roles, None
    if spells is None and roles.get("effort"):
        totals = fields.numbers(roles, collector, roles["effort"])
        collector.flag(~(totals >= 0), roles["effort"], _("give the trap's effort, or 0 if it never worked."))
    columns.raise_faults(collector)
    if len(distinct(*written.T)[1]) < 2:
        raise table.error(_("there must be traps at two places at least. Check the coordinates."))
    frame = coordinates.frame_of(roles, written, unit)
    doubts = [
        Remark(
            "trap_usage-unread",
            {"source": table.source, "column": quoted(own.name), "ignore": advice.give_role("ignore", own)},
        )
        for own in usage.may_tell_of_usage(roles)[:1]
    ]
    remarks = _remarks(roles, frame, spells is not None)
    return Traps(
        roles, named, frame.metres(written), frame, spells, totals, remarks, doubts, collector.heeded & {"dates"}
    )
