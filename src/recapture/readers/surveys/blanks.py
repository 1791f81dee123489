"""Labels that are written once and left blank beneath. A survey would take the blanks for further sites."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array, distinct, first_rows
from recapture.errors import listed, quoted
from recapture.notes import Remark
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import values
from recapture.readers.roles.settled import Roles
from recapture.readers.roles.subtotals import roles_of_labels, without_subtotals

# Where labels are written once, at least this share of the rows are blank, and few labels repeat the one above.
_LEAST_BLANK, _BLANKS_PER_REPEAT = 0.2, 4


def _last_known(known: Array) -> Array:
    """For each row, the nearest at or above it that is known; -1 for none."""
    return np.asarray(np.maximum.accumulate(np.where(known, np.arange(len(known)), -1)))


class _Filling:
    """`codes` are those of each column of labels as it is filled in, with -1 for a blank."""

    def __init__(self, roles: Roles) -> None:
        self.roles = roles
        sites = roles.describing("site")
        self.site = max(sites, key=lambda column: (not values.is_headed(column, "waters"), len(column.labels)))
        self.labels = [
            column for column in roles.describing("site", "year", "visit", "date") if column is not self.site
        ]
        self.codes = {column: self._coded(column) for column in (self.site, *self.labels)}
        self.areas = [self._coded(column) for column in roles.candidates("area")]
        # Blocks of species that were stacked repeat each line of the file.
        self.lines = distinct(roles.table.lines)[1]

    def _coded(self, column: Column) -> Array:
        return np.where(values.known(self.roles, column), column.codes, -1)

    def _is_written_once(self, codes: Array) -> bool:
        own = codes[self.lines]
        blanks, repeats = (own < 0).sum(), ((own[1:] == own[:-1]) & (own[1:] >= 0)).sum()
        return bool(own[0] >= 0 and blanks >= max(_LEAST_BLANK * len(own), _BLANKS_PER_REPEAT * repeats))

    def _take(self, codes: Array, source: Array, allowed: Array | bool = True) -> None:
        chosen = (codes < 0) & (source >= 0) & allowed
        codes[chosen] = codes[source[chosen]]

    def _same_area(self, source: Array) -> Array:
        agree = [(area < 0) | (area[source] < 0) | (area == area[source]) for area in self.areas]
        return np.asarray(np.logical_and.reduce([np.ones(len(source), bool), *agree]))

    def _between_equals(self, codes: Array, place: Array) -> None:
        above, below = _last_known(codes >= 0), len(codes) - 1 - _last_known(codes[::-1] >= 0)[::-1]
        below = np.where(below < len(codes), below, -1)
        alike = (codes[above] == codes[below]) & (place[above] == place) & (place[below] == place)
        self._take(codes, above, alike & (below >= 0) & self._same_area(above))

    def _from_the_only_value(self, codes: Array, place: Array) -> None:
        known = np.flatnonzero(codes >= 0)
        if len(known):
            kinds = known[distinct(place[known], codes[known])[1]]
            source = kinds[first_rows(place[kinds], place.max() + 1)][place]
            is_alone = np.bincount(place[kinds], minlength=place.max() + 1)[place] == 1
            self._take(codes, source, is_alone & self._same_area(source) & (self.codes[self.site] >= 0))

    def _fill_label(self, column: Column) -> None:
        codes, site = self.codes[column], self.codes[self.site]
        if self._is_written_once(codes):
            above = _last_known(codes >= 0)
            # A river or a year spans sites. A site's date, or its section, says nothing of the next site's.
            spans = values.is_headed(column, "waters") or column in self.roles.describing("year", "visit")
            self._take(codes, above, spans | (site[above] == site))
        self._between_equals(codes, site)
        others = [own for other, own in self.codes.items() if other is not column]
        for place in ([site], others):
            if (codes < 0).any():
                self._from_the_only_value(codes, distinct(*place)[0])

    def _fill_covariate(self, column: Column) -> None:
        """A crew or a width that stands on no row but the first of each visit."""
        codes, visit = self._coded(column), distinct(*(self.codes[own] for own in (self.site, *self.labels)))[0]
        starts = _last_known(np.r_[True, np.diff(visit) != 0])
        known, lines = codes >= 0, self.roles.table.lines
        if (lines == lines[starts])[known].all() and known[np.unique(starts)].mean() > 0.5:
            self._take(codes, starts)
            self.codes[column] = codes

    def filled(self) -> dict[Column, Array]:
        site = self.codes[self.site]
        if self._is_written_once(site):
            self._take(site, _last_known(site >= 0))
        self._between_equals(site, np.zeros(len(site), int))
        for column in self.labels:
            if (self.codes[column] < 0).any():
                self._fill_label(column)
        of_kinds = self.roles.describing("species")
        for named in filter(None, map(self.roles.column_named, self.roles.options.modelled)):
            if named not in (*self.codes, *of_kinds) and not values.known(self.roles, named).all():
                self._fill_covariate(named)
        return self.codes


def _with_labels_filled_in(table: Table, options: ReadOptions) -> Table:
    roles = roles_of_labels(table, options)
    if not roles.describing("site"):
        return table
    columns, changed = {}, np.zeros(len(table), bool)
    for column, codes in _Filling(roles).filled().items():
        if (rows := (codes >= 0) & (codes != column.codes)).any():
            columns[column] = replace(column, codes=np.where(rows, codes, column.codes)).take(np.s_[:])
            changed |= rows
    if not columns:
        return table
    rows = np.flatnonzero(changed)
    names = listed([quoted(column.name) for column in columns])
    facts = {"columns": names, "rows": table.rows_phrase(rows[distinct(table.lines[rows])[1]])}
    filled = replace(table, columns=tuple(columns.get(column, column) for column in table.columns))
    return filled.noting(Remark("labels_filled", facts))


def passed_down(table: Table, options: ReadOptions, row: int) -> list[str]:
    """The columns whose cell in this row stands also for the blank beneath it: labels, and the site's measures."""
    roles = roles_of_labels(table, options)
    if not roles.describing("site") or row + 1 >= len(table):
        return []
    filling = _Filling(roles)
    filled = filling.filled()
    found = [column for column, codes in filled.items() if codes[row] == codes[row + 1] >= 0]
    if all(codes[row] == codes[row + 1] for codes in filled.values()):
        found += [column for role in ("area", "reach_length", "width") for column in roles.candidates(role)]
    return [column.name for column in found if column.cell(row) and not column.cell(row + 1)]


def tidied(table: Table, options: ReadOptions) -> Table:
    return without_subtotals(_with_labels_filled_in(table, options), options)
