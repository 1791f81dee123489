"""Tables that say when each sample's marked animals were last caught: Jolly's, and Arnason's for two zones."""

from dataclasses import dataclass, replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.errors import listed, quoted
from recapture.messages import N_, _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import excess, fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded, group_rows
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.sample_tables import less_the_dead
from recapture.readers.layouts.sequences import Sequenced, in_sequence
from recapture.readers.roles import timing
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.readers.roles.signs import last_caught_columns
from recapture.studies.recaptures import RecaptureTable, ZoneTable

# Arnason's design.
_OCCASIONS, _ZONES = 3, 2


@dataclass(frozen=True)
class _Counts:
    """By study, occasion and zone; `last` has the occasion and zone of the last capture too."""

    caught: Array
    released: Array
    last: Array


def _released(roles: Roles, collector: Collector, rows: Sequenced, caught: Array) -> Array:
    if (column := roles.get("released")) is None:
        return less_the_dead(roles, collector, caught)
    released = fields.counts(roles, collector, column)
    collector.flag(np.isnan(released) & ~rows.last, column, _("the number released is missing. Type it in."))
    excess.flag(collector, column, released, caught, excess.RELEASED_OVER_CAUGHT)
    return released


def _read(
    roles: Roles, collector: Collector, rows: Sequenced, zone: Array, columns: dict[tuple[int, int], Column]
) -> tuple[_Counts, RowMeaning]:
    """`columns` are by the occasion and zone of the last capture, from 0."""
    zones = int(zone.max()) + 1
    shape, cell = (*rows.shape, zones), (rows.group, rows.position, zone)
    cells = shape[0] * (shape[1] * zones) ** 2
    limits.require(cells, limits.ARRAY_CELLS, _("Groups x occasions x occasions"), _("Analyse fewer groups at once."))
    caught = fields.required_counts(roles, collector, roles["caught"])
    released = _released(roles, collector, rows, caught)
    last, blanks = np.zeros((*shape, *shape[1:])), 0
    for (occasion, origin), column in columns.items():
        found, possible = fields.counts(roles, collector, column), rows.position > occasion
        problem = _(
            "only later samples can hold animals last caught at occasion {occasion}. Leave the cell blank, and check"
            " that rows and columns are not swapped.",
            occasion=occasion + 1,
        )
        collector.flag((found > 0) & ~possible, column, problem)
        blanks += int((np.isnan(found) & possible).sum())
        if occasion < shape[1]:
            last[..., occasion, origin] = tally(cell, shape, np.nan_to_num(found) * possible)
    if blanks:
        collector.remark("zeros_filled-triangle", zeros=blanks)
    recaptured, seen_again = last.sum(axis=(3, 4))[cell], last.sum(axis=(1, 2))[cell]
    excess.flag(collector, roles["caught"], recaptured, caught, excess.ROW_OVER_CAUGHT)
    release = roles.get("released") or roles["caught"]
    excess.flag(collector, release, seen_again, released, excess.SEEN_AGAIN_OVER_RELEASED)
    counts = _Counts(tally(cell, shape, caught), tally(cell, shape, released), last)
    return counts, RowMeaning("sample", rows.position, caught, recaptured)


# One zone


def _columns_of_one_zone(roles: Roles) -> dict[tuple[int, int], Column]:
    named = last_caught_columns(roles)
    return {(occasion - 1, 0): column for (occasion, zone), column in named.items() if occasion and not zone}


def _claim_one_zone(search: Search) -> None:
    search.take("last", *_columns_of_one_zone(search.roles).values())
    search.need("caught")
    released = search.find("released")
    search.find("initial_size")
    timing.claim_occasions(search)
    if not released:
        search.find("dead")


def _initial_size(roles: Roles, collector: Collector, rows: Sequenced, caught: Array) -> Array:
    if (column := roles.get("initial_size")) is None:
        return np.full(rows.shape[0], np.nan)
    given = np.nan_to_num(fields.counts(roles, collector, column)) * rows.first
    excess.flag(collector, column, np.where(given > 0, caught, 0), given, excess.CAUGHT_OVER_INITIAL_SIZE)
    initial = rows.grid(given)[:, 0]
    return np.where(initial > 0, initial, np.nan)


def _read_one_zone(roles: Roles, collector: Collector) -> tuple[RecaptureTable, RowMeaning]:
    group_rows(roles, collector)
    rows, columns = in_sequence(roles, collector), _columns_of_one_zone(roles)
    for occasion in range(rows.shape[1] - 1):
        if (occasion, 0) not in columns:
            raise roles.table.error(
                _(
                    "there are {occasions} occasions, but no column {column} for the animals last caught at occasion"
                    " {occasion}. Add it or, if the file holds several studies, give {setting:by}.",
                    occasions=rows.shape[1],
                    column=quoted(f"last_{occasion + 1}"),
                    occasion=occasion + 1,
                )
            )
    found, meaning = _read(roles, collector, rows, np.zeros(len(roles.table), np.intp), columns)
    caught, released, last = found.caught[..., 0], found.released[..., 0], found.last[:, :, 0, :, 0]
    initial = _initial_size(roles, collector, rows, rows.rows(caught))
    return RecaptureTable(caught, released, last, rows.occasions, initial), meaning


ONE_ZONE = Layout(
    key="recapture_table",
    title=N_("recapture table, one row an occasion"),
    fits=lambda roles: any(not zone for _occasion, zone in last_caught_columns(roles)),
    claim=_claim_one_zone,
    gives=RecaptureTable,
    read=_read_one_zone,
)


# Two zones


def _claim_two_zones(search: Search) -> None:
    search.take("last", *last_caught_columns(search.roles).values())
    search.need("state")
    search.need("caught")
    released = search.find("released")
    if not search.roles.has("date"):
        search.need("occasion")
    timing.claim_occasions(search)
    if not released:
        search.find("dead")


def _columns_of_zones(roles: Roles, zones: list[str]) -> dict[tuple[int, int], Column]:
    named, columns = last_caught_columns(roles), {}
    for occasion in range(1, _OCCASIONS):
        for origin, zone in enumerate(zones):
            if (occasion, vocabulary.key(zone)) not in named:
                raise roles.table.error(
                    _(
                        "there is no column {column} for the animals last caught at occasion {occasion} in zone {zone}."
                        " Add it, or rename the one that holds them.",
                        column=quoted(f"last_{occasion}_{zone}"),
                        occasion=occasion,
                        zone=quoted(zone),
                    )
                )
            columns[occasion - 1, origin] = named[occasion, vocabulary.key(zone)]
    return columns


def _read_two_zones(roles: Roles, collector: Collector) -> tuple[ZoneTable, RowMeaning]:
    state = folded(collector, roles["state"])
    names = sorted(state.labels.tolist())
    if len(names) != _ZONES or "" in names:
        problem = _(
            "two zones are needed, and there are {zones}. Check their spelling.", zones=listed(map(quoted, names))
        )
        raise roles.table.error(problem, None, state)
    columns, zone = _columns_of_zones(roles, names), (state.labels == names[1]).astype(np.intp)[state.codes]
    group_rows(roles, collector)
    rows = in_sequence(roles, collector, zone)
    complete = (rows.occasions == _OCCASIONS) & (np.bincount(rows.group) == _OCCASIONS * _ZONES)
    problem = _(
        "Arnason's method needs six rows: three occasions in each of two zones. For more, use {command:multistate}."
    )
    collector.flag(~complete[rows.group], rows.column, problem)
    # The groups that have just been faulted are forced into the same shape as the others.
    rows = replace(
        rows, position=np.minimum(rows.position, _OCCASIONS - 1), occasions=np.full(len(complete), _OCCASIONS)
    )
    found, meaning = _read(roles, collector, rows, zone, columns)
    return ZoneTable(found.caught, found.released, found.last, np.zeros(len(complete)), (names[0], names[1])), meaning


TWO_ZONES = Layout(
    key="zone_table",
    title=N_("two zones, one row a sample"),
    fits=lambda roles: any(zone for _occasion, zone in last_caught_columns(roles)),
    claim=_claim_two_zones,
    gives=ZoneTable,
    read=_read_two_zones,
)
