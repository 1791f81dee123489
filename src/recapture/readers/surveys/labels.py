"""The site, year, visit, species and size class of each series, whatever the layout."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, distinct, first_rows
from recapture.errors import InputError, listed, quoted
from recapture.lazy import pd
from recapture.messages import setting
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import combinations, folded, label_values, places_in_groups
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import derived, removals, values
from recapture.studies.catches import Catches
from recapture.studies.surveys import KeyNames

# The keys that are made up: of rows that name no site, of rows that have the same labels, and of years from dates.
ROW, REPEAT, YEAR = "row", "repeat", "year"


@dataclass(frozen=True)
class Labels:
    """`keys` have a value for each series."""

    keys: dict[str, Array]
    names: KeyNames
    size: int

    def codes(self, names: tuple[str, ...]) -> Array:
        """Each series' combination of these keys, numbered in order of appearance."""
        return combinations(self.size, [self.keys[name] for name in names])[0]

    def is_blank(self, name: str) -> Array:
        return np.asarray(pd.Series(self.keys[name]).isin(vocabulary.missing_marks()))


def leading_rows(reading: Reading) -> Array:
    """The first row of each series."""
    rows = np.flatnonzero(reading.group >= 0)
    return np.asarray(rows[first_rows(reading.group[rows], reading.groups.size)])


class _Labelling:
    def __init__(self, reading: Reading, collector: Collector, catches: Catches) -> None:
        self.reading, self.roles, self.collector, self.catches = reading, reading.roles, collector, catches
        self.first, self.size = leading_rows(reading), reading.groups.size
        self.keys = {name: labels for name, labels in reading.groups.keys.items() if name != ROW}

    def _own(self, *roles: str) -> list[Column]:
        """A column from a table of sites tells apart no more than those by which it was joined."""
        return [column for column in self.roles.describing(*roles) if column.origin is None]

    def _labels(self, column: Column) -> Array:
        merged = folded(self.collector, column)
        return np.asarray(label_values(merged)[merged.codes[self.first]])

    def _combinations(self, *further: Array) -> int:
        return len(combinations(self.size, [*self.keys.values(), *further])[1])

    def _add_named(self) -> None:
        roles = self.roles
        varied = [column for column in self._own("year", "visit") if len(column.labels) > 1]
        asked = [roles.named(name, setting("by")) for name in roles.options.also_by]
        for column in (*self._own("site", "species"), *varied, *removals.class_columns(roles), *asked):
            if column.name not in self.keys and values.known(roles, column).any():
                self.keys[column.name] = self._labels(column)

    def _add_what_tells_apart(self) -> None:
        """In a table with one row a series, the dates and then the other labels, until no two rows are alike."""
        roles = self.roles
        others = [column for name in self.reading.groups.details if (column := roles.column_named(name))]
        others = [column for column in others if not values.is_notes(column) and not values.is_harmless(column)]
        divisions = [column for column in roles.free if values.is_headed(column, "divisions_of_a_species")]
        for column in (*map(dates.without_clock, self._own("date")), *divisions, *others):
            if (apart := self._combinations()) == self.size:
                return
            if column.name not in self.keys and self._combinations(column.codes[self.first]) > apart:
                self.keys[column.name] = self._labels(column)

    def _number_repeats(self) -> None:
        if not self.keys:
            self.keys[ROW] = self.reading.groups.keys.get(ROW, np.arange(1, self.size + 1).astype(object))
        elif self._combinations() < self.size:
            alike = distinct(*self.keys.values())[0]
            rows = self.first[np.bincount(alike)[alike] > 1]
            facts = {"rows": self.roles.table.rows_phrase(rows), "columns": listed(map(quoted, self.keys))}
            self.collector.doubt("series_repeated", rows, **facts)
            self.keys[REPEAT] = (places_in_groups(alike) + 1).astype(object)

    def _add_years_of_dates(self, site: list[str]) -> list[str]:
        """Where a site was fished in several years, and only the dates tell."""
        roles = self.roles
        for date in roles.describing("date"):
            if date.name in self.keys and YEAR not in self.keys and not dates.lacks_years(date, roles.options):
                with suppress(InputError):
                    years = self._labels(derived.periods_of(date, "year", YEAR, roles.table, roles.options))
                    places = [self.keys[name] for name in site]
                    if len(combinations(self.size, [*places, years])[1]) > len(combinations(self.size, places)[1]):
                        self.keys[YEAR] = years
                        self.collector.heeded |= {"dates", "year_starts"}
                        return [YEAR]
        return []

    def _shares_its_water(self, name: str, visit: list[str]) -> bool:
        """Whether series that differ only in this label have the same area, as parts of one catch would."""
        area = self.catches.area
        if area is None or not visit or not (known := np.isfinite(area)).any():
            return False
        of_visit = [self.keys[own][known] for own in visit]
        visits, parts = (len(distinct(*of_visit, *more)[1]) for more in ([], [self.keys[name][known]]))
        return visits < parts and visits == len(distinct(*of_visit, area[known])[1])

    def _sort_out(self) -> KeyNames:
        roles = self.roles

        def named(*wanted: str) -> list[str]:
            return [column.name for column in roles.describing(*wanted) if column.name in self.keys]

        site, species, years = named("site"), named("species"), named("year")
        visit = [*years[1:], *named("visit", "date"), *({REPEAT} & self.keys.keys())]
        rest = [name for name in self.keys if name not in (*site, *species, *years, *visit)]
        if (stated := removals.stated_visits(roles)) is not None:
            self.collector.heeded.add("visit")
            classes = [name for name in rest if name not in [column.name for column in stated]]
        else:
            headers = ("size_classes", "divisions_of_a_species")
            classes = [name for name in rest if values.is_headed(Column.of(name, []), *headers)]
            unknown = [name for name in rest if name not in (*classes, ROW) and site]
            shared = [name for name in unknown if self._shares_its_water(name, [*site, *years, *visit])]
            for name in unknown:
                self._say_how_taken(name, name in shared, [*site, *years, *visit])
            classes += shared
        site += [name for name in rest if name not in classes]
        years = years[:1] or self._add_years_of_dates(site)
        return KeyNames(*map(tuple, (site, years, visit, species, classes)))

    def _say_how_taken(self, name: str, as_class: bool, visit: list[str]) -> None:
        of_visit = [self.keys[own] for own in visit]
        if len(distinct(*of_visit, self.keys[name])[1]) > len(distinct(*of_visit)[1]):
            otherwise = setting("visit", ",".join([*visit, name] if as_class else visit))
            key = "label_taken_as-class" if as_class else "label_taken_as-place"
            self.collector.remark(key, column=quoted(name), option=otherwise)

    def labels(self) -> Labels:
        self._add_named()
        self._add_what_tells_apart()
        self._number_repeats()
        names = self._sort_out()
        return Labels({name: self.keys[name] for name in (*names.of_visit, *names.of_kind)}, names, self.size)


def labels_of(reading: Reading, collector: Collector, catches: Catches) -> Labels:
    return _Labelling(reading, collector, catches).labels()
