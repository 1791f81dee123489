"""The size of the site that each removal series fished, or in which two samples were taken."""

import numpy as np

from recapture.arrays import Array, commonest, only
from recapture.errors import quoted
from recapture.messages import _, setting
from recapture.notes import Remark
from recapture.readers.cells import cell_errors, numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.removals import METRES
from recapture.readers.roles.settled import Roles


def _usable_measures(roles: Roles, collector: Collector, column: Column) -> Array:
    """Each row's measure of the site. One that cannot be used costs the density alone, and is NaN."""
    found, unread = (part[column.codes] for part in numbers.parse(column, roles.table, roles.options))
    for row in collector.first_in_each_group(unread | (found <= 0)):
        cell = column.cell(row)
        cause = cell_errors.explain(cell) or _("{cell} is not a number above zero.", cell=quoted(cell))
        facts = {"problem": str(roles.table.error(cause, row, column))}
        collector.remarks.append(Remark("measure_unread", facts, int(collector.group[row])))
    return np.where(found > 0, found, np.nan)


def _of_each_series(roles: Roles, collector: Collector, column: Column, visit: Array, series_visit: Array) -> Array:
    """A measure need stand in only one row of the visit, but must not vary within a series."""
    found, series = _usable_measures(roles, collector, column), collector.group
    found = only(series >= 0, found)
    last_to_first = np.flatnonzero(np.isfinite(found))[::-1]
    by_visit, by_series = (
        np.full(max(visit.max(), series_visit.max()) + 1, np.nan),
        np.full(collector.groups.size, np.nan),
    )
    by_visit[visit[last_to_first]] = by_series[series[last_to_first]] = found[last_to_first]
    differing = np.flatnonzero(np.isfinite(found) & (found != by_series[series]))
    if len(differing):
        differing = np.flatnonzero(np.isfinite(found) & (found != commonest(series, found)))
        rows = roles.table.rows_phrase(differing)
        collector.doubt("measure_varies", differing, column=quoted(column.name), rows=rows)
    return only(~collector.groups_of(differing), np.where(np.isfinite(by_series), by_series, by_visit[series_visit]))


def areas_of_studies(roles: Roles, collector: Collector) -> Array | None:
    """Each group's area, from any of its rows."""
    if (column := roles.get("area")) is None:
        return None
    return _of_each_series(roles, collector, column, collector.group, np.arange(collector.groups.size))


def site_sizes(
    roles: Roles, collector: Collector, visit: Array, series_visit: Array
) -> tuple[Array | None, Array | None]:
    """Each series' area and length of reach, given the visit of each row and of each series."""

    def measure(role: str, given: float | None = None) -> Array | None:
        if given is not None:
            return np.full(len(series_visit), given)
        column = roles.get(role)
        return _of_each_series(roles, collector, column, visit, series_visit) if column else None

    options = roles.needs.removal
    area, length, width = measure("area", options.area), measure("reach_length", options.reach_length), measure("width")
    if width is None or length is None:
        return area, length
    reach = roles.get("reach_length")
    source = quoted(reach.name) if reach else setting("reach_length")
    collector.remark("area_from_width", length=source, width=quoted(roles["width"].name))
    # A side with no unit has that of the other.
    units = [numbers.unit_of(column) if column else "" for column in (reach, roles["width"])]
    in_metres = [METRES.get(own or other, 1.0) for own, other in (units, units[::-1])]
    return width * length * in_metres[0] * in_metres[1], length
