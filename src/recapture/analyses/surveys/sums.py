"""Sums of a survey's series: species over their size classes, totals, and the change between years."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse

from recapture.analyses.surveys.sizes import Sizes
from recapture.arrays import Array, distinct, only
from recapture.estimators.removal.common import survey_rows
from recapture.findings import Findings, Rows
from recapture.groups import Groups
from recapture.notes import wordings
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import combinations
from recapture.studies.catches import Catches
from recapture.studies.surveys import KeyNames, Level

# A sum is weak where weak series hold this share of it.
_WEAK_SHARE = 0.2
# These say nothing against a sum, whose own interval shows how vague it is.
_OF_ONE_SERIES = ("none_caught", "imprecise", "no_upper_limit")
# The codes of slips in the data. One may have moved a sum by any amount, however few animals its series has.
_SLIPS = (
    "label_in_doubt",
    "label_missing",
    "measure_varies",
    "passes_differ",
    "series_repeated",
    "stray_mass",
    "stray_pass",
)
# This says nothing against a sum over all the size classes.
_OF_CLASSES = "unmeasured_shared"
_TOTALS = ("total_abundance", "mean_density", "total_biomass")
_YEARLY = ("yearly_abundance", "yearly_density", "yearly_biomass")


@dataclass(frozen=True)
class Series:
    """`labels` are of all the series. The rest are of the `sound` ones, whose numbers those are."""

    labels: Mapping[str, Array]
    names: KeyNames
    sound: Array
    catches: Catches
    visit: Array
    sizes: Sizes


@dataclass(frozen=True)
class _Division:
    """The series divided among sums. `of_all` is the sum of each series, and `of_sound` that of each sound one."""

    keys: dict[str, Array]
    size: int
    of_all: Array
    of_sound: Array
    groups: Array

    def count(self, values: Array | None = None) -> Array:
        return np.bincount(self.of_sound, values, self.size)

    def kinds(self, codes: Array, among: Array | None = None) -> Array:
        """How many different codes the sound series of each sum have."""
        chosen = np.s_[:] if among is None else among
        sums = self.of_sound[chosen]
        return np.bincount(sums[distinct(sums, codes[chosen])[1]], minlength=self.size)

    def weights(self, values: Array) -> sparse.csr_array:
        """A series whose weight is unknown is left out."""
        known = np.flatnonzero(np.isfinite(values))
        return sparse.csr_array((values[known], (self.of_sound[known], known)), (self.size, len(values)))


def _is_weak(size: Rows) -> Array:
    weak = np.zeros(len(size.estimate), bool)
    for caution in size.cautions:
        if wordings()[caution.key].weakens and not caution.key.startswith(_OF_ONE_SERIES):
            weak |= caution.where
    return weak


class Summing:
    """Adds a group for each sum to the collector's, and gathers the `findings` and each group's `level`."""

    def __init__(self, series: Series, collector: Collector, method: str) -> None:
        self._series, self._collector, self._method = series, collector, method
        self._count = collector.groups.size
        self._faulty = np.zeros(self._count, bool)
        self._faulty[[*collector.faults, *(g for g, key in collector.absences.items() if "not_fished" not in key)]] = (
            True
        )
        self._site = self._codes(series.names.site)[series.sound]
        self.findings: list[Findings] = []
        self.level = np.full(self._count, Level.SERIES)

    def _codes(self, names: Sequence[str]) -> Array:
        return combinations(self._count, [self._series.labels[name] for name in names])[0]

    def _share_of(self, division: _Division, chosen: Array) -> Array:
        """Of each sum's animals, the share in these sound series. Each counts half an animal more than it caught."""
        amount = np.fmax(self._series.sizes.rows[0].estimate, self._series.catches.total) + 0.5
        return np.asarray(division.count(amount * chosen) / division.count(amount))

    def _divide(self, names: Sequence[str], level: Level, details: Sequence[str] = ()) -> _Division:
        series, collector = self._series, self._collector
        of_all, first = combinations(self._count, [series.labels[name] for name in names])
        old, keys = collector.groups, {name: series.labels[name][first] for name in names}
        division = _Division(keys, len(first), of_all, of_all[series.sound], old.size + np.arange(len(first)))

        def longer(columns: Mapping[str, Array], added: Mapping[str, Array]) -> dict[str, Array]:
            lacking = np.full(old.size, None), np.full(len(first), None)
            return {
                name: np.r_[columns.get(name, lacking[0]), added.get(name, lacking[1])] for name in {**columns, **added}
            }

        shown = {name: old.details[name][first] for name in details}
        collector.groups = Groups(old.size + len(first), longer(old.keys, keys), longer(old.details, shown))
        for place, doubt in enumerate(collector.doubts):
            share, code = self._share_of(division, doubt.groups[series.sound]), wordings()[doubt.key].code
            in_doubt = share > 0 if code in _SLIPS else share >= _WEAK_SHARE
            if code == _OF_CLASSES and set(names).isdisjoint(series.names.size_class):
                in_doubt[:] = False
            collector.doubts[place] = replace(doubt, groups=np.r_[doubt.groups, in_doubt])
        self.level = np.r_[self.level, np.full(len(first), level)]
        return division

    def _judged(self, rows: Rows, division: _Division) -> Rows:
        """With the cautions that any sum may earn."""
        size, left_out = self._series.sizes.rows[0], np.bincount(division.of_all, self._faulty, division.size)
        for caution in size.cautions:
            if caution.where.all() and not any(map(np.ndim, caution.facts.values())):
                rows.warn(caution.key, True, **caution.facts)
        some, share = division.count(self._series.catches.total) > 0, self._share_of(division, _is_weak(size))
        rows.warn("weak_series", some & (share >= _WEAK_SHARE) & ~_is_weak(rows), share=share)
        rows.warn("series_left_out", left_out > 0, series=left_out.astype(int))
        return rows.warn("not_fished-sum", (division.count() == 0) & (left_out == 0))

    def _sum(self, parameter: str, division: _Division, weight: Array | None = None) -> Rows:
        """With no `weight`, of animals. A sum that has no weight for any of its series has no row."""
        weights = division.weights(np.ones(len(division.of_sound)) if weight is None else weight)
        rows, known = self._series.sizes.summed(weights, whole=weight is None), np.diff(weights.indptr) > 0
        rows.parameter, rows.present = parameter, known | (weight is None)
        rows.estimate, rows.lower = only(known, rows.estimate), only(known, np.asarray(rows.lower))
        rows.warn("none_caught-survey", known & (division.count(self._series.catches.total) == 0))
        return self._judged(rows, division)

    def _biomass(self, parameter: str, division: _Division) -> list[Rows]:
        catches = self._series.catches
        if catches.mean_mass is None:
            return []
        unweighed = division.count(catches.total * np.isnan(catches.mean_mass))
        return [self._sum(parameter, division, catches.mean_mass).warn("masses_missing-sum", unweighed > 0)]

    def add_species(self) -> None:
        """Each species at each visit, over its size classes."""
        series, catches = self._series, self._series.catches
        names = (*series.names.of_visit, *series.names.species)
        of_all = self._codes(names)
        details = self._collector.groups.details
        steady = [name for name, values in details.items() if len(distinct(of_all, values)[1]) == of_all.max() + 1]
        division = self._divide(names, Level.SPECIES, steady)

        def shared(measure: Array | None) -> Array | None:
            found = np.full(division.size, np.nan)
            if measure is not None:
                np.fmax.at(found, division.of_sound, measure)
            return None if measure is None else found

        caught = only(division.count() > 0, division.count(catches.total))
        area, size = shared(catches.area), self._sum("abundance", division)
        summed = Catches(caught[:, None], np.ones(division.size, int), None, area, shared(catches.reach_length))
        rows = [size, *survey_rows(summed, size), *(biomass := self._biomass("biomass", division))]
        rows += [own.scaled("biomass_density", 1 / area) for own in biomass if area is not None]
        for own in rows[1:]:
            own.present = own.present & np.isfinite(caught)
        self.findings.append(Findings(self._method, division.groups, rows))

    def add_totals(self, names: Sequence[str], level: Level = Level.TOTAL) -> _Division:
        abundance, density, biomass = _TOTALS if level is Level.TOTAL else _YEARLY
        series, division = self._series, self._divide(names, level)
        rows, visits = [self._sum(abundance, division), *self._biomass(biomass, division)], division.kinds(series.visit)
        for own in rows:
            own.warn("visits_added", visits > division.kinds(self._site))
        if (area := series.catches.area) is not None:
            with_area = division.kinds(series.visit, np.isfinite(area))
            mean = self._sum(density, division, 1 / (area * with_area[division.of_sound]))
            rows.insert(1, mean.warn("areas_missing", with_area < visits, known=with_area, visits=visits))
        self.findings.append(Findings(self._method, division.groups, rows))
        return division

    def add_changes(self, division: _Division) -> None:
        """`division` is by year, and perhaps by more. Each year is set against the one before, and the last against
        the first.
        """
        year = self._series.names.year[0]
        years = division.keys[year]
        line = combinations(division.size, [labels for name, labels in division.keys.items() if name != year])[0]
        fished = pd.DataFrame({"line": line, "year": years})[(division.count() > 0) & (years != "")]
        pairs: list[tuple[int, int]] = []
        for _line, sums in fished.groupby("line"):
            ordered = sorted(sums.index, key=lambda place: (isinstance(years[place], str), years[place]))
            pairs += [*pairwise(ordered), *([(ordered[0], ordered[-1])] if len(ordered) > 2 else [])]
        if pairs:
            earlier, later = np.array(pairs).T
            rows = self._changes(division, earlier, later)
            rows.covariates = {"since": years[earlier]}
            self.findings.append(Findings(self._method, division.groups[later], [rows]))

    def _changes(self, division: _Division, earlier: Array, later: Array) -> Rows:
        """Ratios of mean density at the sites fished in both years. A site's visits within a year are averaged."""
        series, area = self._series, self._series.catches.area
        usable = np.ones(len(self._site), bool) if area is None else np.isfinite(area)
        cell = distinct(division.of_sound, self._site)[0]
        visits = np.bincount(cell[usable][distinct(cell[usable], series.visit[usable])[1]], minlength=cell.max() + 1)
        weights = division.weights(only(usable, 1 / visits[cell] / (1 if area is None else area)))
        at_site = sparse.csr_array((np.ones(len(cell)), (np.arange(len(cell)), self._site)))
        sites = (weights @ at_site).astype(bool)
        in_both = sites[earlier].multiply(sites[later]).astype(float)
        paired = in_both @ at_site.T
        above, below = (sparse.csr_array(weights[own].multiply(paired)) for own in (later, earlier))
        rows, common = series.sizes.ratio(above, below), in_both.sum(axis=1)
        rows.parameter = "density_change"
        fished = sites[earlier].sum(axis=1) + sites[later].sum(axis=1) - common
        rows.warn("no_common_sites", common == 0).warn(
            "none_before", (common > 0) & (below @ series.catches.total == 0)
        )
        rows.warn("common_sites_only", (common > 0) & (common < fished), common=common, sites=fished)
        for doubt in self._collector.doubts:
            # The doubts of the later year come with its group.
            if doubt.about in rows.parameter:
                rows.warn(doubt.key, doubt.groups[division.groups[earlier]], **doubt.facts)
        of_years = self._judged(Rows("", np.zeros(division.size)), division)
        for caution in of_years.cautions:
            worse = np.where(caution.where[later], later, earlier)
            facts = {name: fact[worse] if np.ndim(fact) else fact for name, fact in caution.facts.items()}
            rows.warn(caution.key, caution.where[worse], **facts)
        return rows
