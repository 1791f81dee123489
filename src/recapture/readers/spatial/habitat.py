"""The table of habitat: the centres of its cells, which must form a regular grid."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import quoted
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Table
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.options import ReadOptions
from recapture.readers.roles import advice, animals, names, values
from recapture.readers.roles.settled import Roles
from recapture.readers.spatial import columns, coordinates
from recapture.readers.spatial.coordinates import DEGREES, Frame
from recapture.studies.detections import Habitat
from recapture.studies.places import Nearby

# A centre may be this share of a cell off the grid, as rounding leaves it.
_OFF_THE_GRID = 0.1
# A trap on the shore may be this many cells from the centre of the nearest.
_ON_THE_SHORE = 0.75
# What rasters hold where they have no data.
_NO_DATA = ("-9999", "-9999.0", "-99999", "-32768")


@dataclass(frozen=True)
class HabitatTable:
    roles: Roles
    habitat: Habitat
    remarks: list[Remark]

    def holds(self, places: Array) -> Array:
        habitat, reach = self.habitat, _ON_THE_SHORE * self.habitat.sides
        place, cell, _distance = Nearby(habitat.centres).within(places, float(np.hypot(*reach)))
        inside = (np.abs(places[place] - habitat.centres[cell]) <= reach).all(axis=1)
        return np.bincount(place[inside], minlength=len(places)) > 0


def _step(along: Array) -> float:
    """The usual gap between lines of the grid, made exact by their whole length."""
    lines = np.unique(along)
    gaps = np.diff(lines)
    gaps = gaps[gaps > 1e-6 * gaps.max(initial=0)]
    if not len(gaps):
        return np.nan
    usual = np.median(gaps)
    return float(gaps.sum() / max(np.round(gaps / usual).sum(), 1))


def _sides(table: Table, written: Array) -> Array:
    sides = np.array([_step(along) for along in written.T])
    sides = np.where(np.isnan(sides), sides[::-1], sides)
    steps = (written - np.quantile(written, 0.5, axis=0, method="lower")) / sides
    whole_steps = steps.round()
    off = ~(np.abs(steps - whole_steps) <= _OFF_THE_GRID).all(axis=1)
    cell, first = distinct(*whole_steps.T)
    # As complex numbers, the cell to the east is 1 further on, and that to the north 1j.
    positions = whole_steps @ [1, 1j]
    has_neighbour = np.isin(positions + 1, positions) | np.isin(positions + 1j, positions)
    if off.any() or has_neighbour.mean() < 0.25 or sides.max() > 4 * sides.min():
        problem = _(
            "the habitat must be the centres of square cells, in rows and columns, and this is not. Export the cells of"
            " a raster, and not the corners of an outline."
        )
        raise table.error(problem, int(off.argmax()) if off.any() else None)
    if (again := first[cell] != np.arange(len(cell))).any():
        other = table.lines[first[cell[again.argmax()]]]
        raise table.error(_("this cell is also in row {other}. Keep one row a cell.", other=other), int(again.argmax()))
    return sides


def _without_data(roles: Roles) -> Array:
    """The cells that a raster has masked: those with nothing in any layer that differs between cells."""
    layers = [own for own in roles.free if len(own.labels) > 1 and not values.is_row_number(own)]
    blank = [~values.known(roles, own) | np.isin(own.labels, _NO_DATA)[own.codes] for own in layers]
    masked = np.all(blank, axis=0) if blank else np.zeros(len(roles.table), bool)
    return np.asarray(masked & ~masked.all())


def _habitable(roles: Roles, collector: Collector, remarks: list[Remark]) -> Array:
    """The rows that a column of yes and no marks as habitat, or else those that have data."""
    for column in roles.unused:
        if vocabulary.is_listed(column.name, "habitable") and animals.says_yes_or_no(column):
            found = fields.answers(roles, collector, column, "yes", "no")
            if not found.any():
                raise roles.table.error(_("no cell is marked as habitat. Mark them with 1 or yes."), None, column)
            facts = {"column": quoted(column.name), "ignore": advice.give_role("ignore", column)}
            remarks.append(Remark("habitat_column", {**facts, "cells": int((~found).sum())}))
            return np.flatnonzero(found)
    masked, source = _without_data(roles), roles.table.source
    if masked.any():
        facts = {"source": source, "rows": roles.table.rows_phrase(np.flatnonzero(masked))}
        remarks.append(Remark("habitat_masked", facts))
    elif unused := [own for own in roles.unused if len(own.labels) > 1 and not values.is_row_number(own)]:
        remarks.append(Remark("habitat_columns_unused", {"source": source, "columns": names.quoted_names(unused)}))
    return np.flatnonzero(~masked)


def read(table: Table, options: ReadOptions, frame: Frame) -> HabitatTable:
    search = columns.beside(table, options)
    columns.need_coordinates(search)
    roles, collector = search.roles, Collector(search.roles)
    written, remarks = coordinates.written(roles, collector), list(roles.remarks)
    rows = _habitable(roles, collector, remarks)
    columns.raise_faults(collector)
    sides = _sides(table, written)
    middle = np.array(frame.centre if frame.unit == DEGREES else (0.0, 0.0))
    across = frame.metres(middle + np.diag(sides) / 2) - frame.metres(middle - np.diag(sides) / 2)
    return HabitatTable(roles, Habitat(frame.metres(written[rows]), np.hypot(*across.T), rows), remarks)
