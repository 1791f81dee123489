"""A survey's outcome, arranged by site visit and species."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from recapture.arrays import Array, distinct, only
from recapture.groups import label_words
from recapture.messages import _
from recapture.outcome import NUMBERS, Outcome
from recapture.reports.dated import date_columns, is_date_column
from recapture.reports.phrases import Phrases, has_counts
from recapture.studies.surveys import Level, Survey

# In grams: from here on, totals read better in kilograms.
_HEAVY = 10_000


@dataclass(frozen=True)
class Quantity:
    """One parameter in the unit that readers expect, with an entry for every group; NaN where a group has none.

    Where catches did not fall there is no `estimate`, and `lower` is what was caught. `keys` are those of the notes.
    """

    parameter: str
    unit: str
    present: Array
    estimate: Array
    se: Array
    lower: Array
    upper: Array
    weak: Array
    keys: Array


class Arrangement:
    """A cell is a species at a site visit: a series or, with size classes, their sum."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.say = outcome, Phrases(outcome)
        self.study: Survey = outcome.study
        self.names, self.keys = self.study.names, outcome.groups.keys
        self.series = np.arange(len(self.study.visit))
        # Each series' visit and species, and the first series of each.
        self.visit, self.visit_leaders = distinct(self.study.visit)
        self.species, self.species_leaders = self.combinations(self.names.species, self.series)
        self._quantities: dict[str, Quantity] = {}

    def combinations(self, names: Sequence[str], groups: Array) -> tuple[Array, Array]:
        """Each group's combination of these keys, numbered in order of appearance, and the first place of each."""
        return distinct(np.zeros(len(groups), int), *(self.keys[name][groups] for name in names))

    def at_level(self, level: Level) -> Array:
        return np.flatnonzero(self.study.level == level)

    @cached_property
    def cells(self) -> Array:
        """The group of each (visit, species); -1 where there is none."""
        sums = self.at_level(Level.SPECIES)
        owner = self.series
        if len(sums):
            codes = self.combinations((*self.names.of_visit, *self.names.species), np.r_[sums, self.series])[0]
            owner = sums[codes[len(sums) :]]
        found = np.full((len(self.visit_leaders), len(self.species_leaders)), -1)
        found[self.visit, self.species] = owner
        return found

    @cached_property
    def site(self) -> Array:
        """Of each visit."""
        return self.combinations(self.names.site, self.visit_leaders)[0]

    @cached_property
    def visits(self) -> Array:
        """In the order in which they are shown: each site's together, year by year."""
        return np.lexsort((self.year_ranks(self.visit_leaders), self.site))

    def year_ranks(self, groups: Array) -> Array:
        """From 0 for the earliest. A group that has no year comes last."""
        if not self.names.year:
            return np.zeros(len(groups), int)
        years = self.keys[self.names.year[0]][groups].tolist()
        ordered = sorted(set(years), key=lambda year: (year is None, isinstance(year, str), year))
        ranks = {year: rank for rank, year in enumerate(ordered)}
        return np.array([ranks[year] for year in years], int)

    @cached_property
    def counted(self) -> Array:
        """The series that have catches: they were fished, and have no mistake."""
        codes, keys = pd.factorize(self.quantity("abundance").keys[self.series])
        return np.asarray(np.array([has_counts(own) for own in keys], bool)[codes])

    @cached_property
    def fished(self) -> Array:
        """Of each visit, whether any series has catches."""
        return np.bincount(self.visit, self.counted) > 0

    @cached_property
    def left_unfished(self) -> Array:
        """Of each visit, whether it was not made."""
        return np.asarray(np.bincount(self.visit, ~np.isin(self.series, self.outcome.unfished)) == 0)

    def of_visits(self, measure: Array | None) -> Array:
        """An area or a length, from any of the visit's series; NaN where it is unknown."""
        found = np.full(len(self.visit_leaders), np.nan)
        if measure is not None:
            np.fmax.at(found, self.visit, measure)
        return found

    @cached_property
    def area(self) -> Array:
        return self.of_visits(self.study.catches.area)

    @cached_property
    def main(self) -> Quantity:
        return self.quantity("density" if self.has("density") else "abundance")

    def has(self, parameter: str) -> bool:
        return bool(self.quantity(parameter).present.any())

    def quantity(self, parameter: str) -> Quantity:
        if parameter not in self._quantities:
            self._quantities[parameter] = self._gathered(parameter)
        return self._quantities[parameter]

    def _by_group(self, parameter: str, column: str, blank: object = np.nan) -> Array:
        table = self.outcome.table
        rows = (table["parameter"] == parameter).to_numpy()
        found = np.full(self.outcome.groups.size, blank, float if column in NUMBERS else object)
        found[table["group"].to_numpy()[rows]] = table[column][rows].to_numpy()
        return found

    @cached_property
    def _is_heavy(self) -> bool:
        return bool((self._by_group("total_biomass", "estimate") >= _HEAVY).any())

    def _gathered(self, parameter: str) -> Quantity:
        factor, unit = self.say.unit(parameter)
        if parameter in ("total_biomass", "yearly_biomass") and unit == "g" and self._is_heavy:
            factor, unit = 0.001, "kg"
        estimate, se, lower, upper = (factor * self._by_group(parameter, name) for name in NUMBERS)
        status, keys = self._by_group(parameter, "status", ""), self._by_group(parameter, "keys", "")
        if parameter not in ("capture", "total_catch", "minimum_density"):
            level = np.array(["no_depletion" in own for own in keys.tolist()], bool)
            size = "abundance"
            if parameter == "abundance_alone":
                catches, size = self.study.catches, parameter
                level[self.series] |= self.counted & (catches.total > 0) & ~catches.falling
            with np.errstate(all="ignore"):
                share_caught = self._by_group("total_catch", "estimate") / self._by_group(size, "estimate")
                least = np.round(estimate * share_caught, 12)
            lower = np.where(level & np.isfinite(least), least, lower)
            estimate, se, upper = only(~level, estimate), only(~level, se), np.where(level, np.inf, upper)
        return Quantity(parameter, unit, status != "", estimate, se, lower, upper, status == "weak", keys)

    # Labels

    @cached_property
    def dates(self) -> dict[str, Array]:
        return date_columns(self.outcome)

    def text(self, name: str, group: int) -> str:
        """A group's label in one column, which is empty if it has none."""
        label = self.labels(name)[group]
        return "" if label is None else label_words(name, label)

    def labels(self, name: str) -> Array:
        """A column that only the totals have as a key may be a detail of the series."""
        return self._labels[name]

    @cached_property
    def _labels(self) -> dict[str, Array]:
        keys, details = self.keys, self.outcome.groups.details
        both = {name: np.where(pd.isna(keys[name]), details[name], keys[name]) for name in keys if name in details}
        return keys | details | both

    def named(self, names: Sequence[str], group: int) -> str:
        """As in "Ash, 2030". Any other number means little without its column's name."""
        words = []
        for name in names:
            label = self.labels(name)[group]
            if isinstance(label, Integral) and name not in self.names.year:
                words.append(_("Series {number}", number=label) if name == "row" else f"{name} {label}")
            elif label not in (None, ""):
                words.append(label_words(name, label))
        return ", ".join(words)

    @cached_property
    def site_names(self) -> tuple[str, ...]:
        """One column, if it tells all the sites apart."""
        sites = self.site.max() + 1
        enough = [name for name in self.names.site if len(self.combinations([name], self.visit_leaders)[1]) == sites]
        return tuple(enough[:1]) or self.names.site

    @cached_property
    def visit_names(self) -> tuple[str, ...]:
        """Those of the site, and as many more as tell its visits apart."""
        chosen = self.site_names
        for name in (*self.names.year, *self.names.visit):
            before, after = (len(self.combinations(own, self.visit_leaders)[1]) for own in (chosen, (*chosen, name)))
            is_one_of_several_years = name in self.names.year and self.year_ranks(self.visit_leaders).any()
            if after > before or is_one_of_several_years:
                chosen = (*chosen, name)
        return chosen

    def visit_label(self, visit: int) -> str:
        return self.named(self.visit_names, self.visit_leaders[visit]) or _("(no name)")

    def species_label(self, species: int) -> str:
        if not self.names.species:
            return _("All animals")
        return self.named(self.names.species, self.species_leaders[species]) or _("(no species)")

    def kind_label(self, group: int) -> str:
        """The species and size class."""
        return self.named(self.names.of_kind, group) or (_("(no species)") if self.names.of_kind else _("All animals"))

    @cached_property
    def visit_details(self) -> list[str]:
        """The other columns that have one value at each visit, with dates first."""
        others = [name for name in (*self.names.of_visit, *self.outcome.groups.details) if name not in self.visit_names]
        visits = len(self.visit_leaders)
        steady = [name for name in others if len(distinct(self.visit, self.labels(name)[self.series])[1]) == visits]
        return sorted(dict.fromkeys(steady), key=lambda name: not is_date_column(self.outcome, name))

    # Sums

    @cached_property
    def total_names(self) -> tuple[str, ...]:
        yearly = self.names.year if len(self.at_level(Level.YEAR)) else ()
        return (*self.study.total_by, *yearly)

    @cached_property
    def totals(self) -> Array:
        """The groups of the totals, each after those of its years."""
        groups = np.r_[self.at_level(Level.TOTAL), self.at_level(Level.YEAR)]
        others = [name for name in self.study.total_by if name not in self.names.year]
        ranks = [self.combinations([name], groups)[0] for name in others]
        return np.asarray(groups[np.lexsort([self.year_ranks(groups), *ranks[::-1]])])

    def of_total(self, measure: str, group: int) -> Quantity:
        """`measure` is "abundance", "density" or "biomass"."""
        if self.study.level[group] == Level.YEAR:
            return self.quantity(f"yearly_{measure}")
        return self.quantity("mean_density" if measure == "density" else f"total_{measure}")

    @cached_property
    def caught_in_totals(self) -> Array:
        """For every group; NaN where it is no total, or the series do not show which total they belong to."""
        found = np.full(self.outcome.groups.size, np.nan)
        for level, names in ((Level.TOTAL, self.study.total_by), (Level.YEAR, self.total_names)):
            sums = self.at_level(level)
            groups = np.r_[sums, self.series]
            codes = distinct(np.zeros(len(groups), int), *(self.labels(name)[groups] for name in names))[0]
            if len(sums) and codes.max() < len(sums):
                found[sums] = np.bincount(codes[len(sums) :], self.study.catches.total * self.counted, len(sums))
        return found
