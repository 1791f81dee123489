"""The sheets of a survey's workbook."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from recapture.arrays import Array, only
from recapture.messages import N_, _, with_colon
from recapture.outcome import COVARIATE, NUMBERS
from recapture.reports.sheets import FrontSheet, Sheet
from recapture.reports.surveys import tables, wording
from recapture.reports.surveys.arrangement import Arrangement, Quantity
from recapture.reports.surveys.lengths import frequencies
from recapture.reports.terms import term
from recapture.studies.surveys import Level

_HEADERS = {"se": N_("{quantity} se"), "lower": N_("{quantity} lower"), "upper": N_("{quantity} upper")}
_LIMITS = ("estimate", "lower", "upper")


class _Columns:
    """Gathers a sheet. Headers may repeat, since some are the user's own."""

    def __init__(self, survey: Arrangement) -> None:
        self.survey = survey
        self._columns: list[tuple[str, Any]] = []
        self._quantities: list[dict[str, str]] = []
        self._counts: set[str] = set()

    def add(self, header: str, cells: Any, unit: str = "") -> str:
        header = f"{header} ({unit})" if unit else header
        self._columns.append((header, cells))
        return header

    def labels(self, names: Sequence[str], groups: Array) -> None:
        for name in names:
            self.add(name, self.survey.dates.get(name, self.survey.labels(name))[groups])

    def numbers(self, name: str, values: dict[str, Array], unit: str = "", are_counts: bool = False) -> None:
        headers = {
            part: self.add(name if part == "estimate" else _(_HEADERS[part], quantity=name), cells, unit)
            for part, cells in values.items()
        }
        self._quantities.append(headers)
        if are_counts:
            self._counts.update(headers.values())

    def quantity(self, name: str, quantity: Quantity, groups: Array, parts: Sequence[str] = _LIMITS) -> None:
        values = {part: only(groups >= 0, getattr(quantity, part)[groups]) for part in parts}
        self.numbers(name, values, quantity.unit, self.survey.say.is_count(quantity.parameter))

    def sheet(self) -> Sheet:
        frame = pd.DataFrame(dict(enumerate(cells for _header, cells in self._columns)))
        frame.columns = pd.Index([header for header, _cells in self._columns])
        return Sheet(frame, self._quantities, self._counts)


def _briefs(keys: Sequence[str], weakening_only: bool) -> Array:
    codes, sets = pd.factorize(np.array(keys, object))
    return np.array([tables.briefs(own, weakening_only) for own in sets], object)[codes]


def _totals(survey: Arrangement, parts: Sequence[str]) -> Sheet:
    columns, groups, say = _Columns(survey), survey.totals, survey.say
    columns.labels(survey.total_names, groups)
    if np.isfinite(caught := survey.caught_in_totals[groups]).any():
        columns.add(_("caught"), caught)
    keys = [""] * len(groups)
    for measure in tables.total_measures(survey):
        own = [(survey.of_total(measure, group), group) for group in groups.tolist()]
        values = {part: np.array([getattr(quantity, part)[group] for quantity, group in own]) for part in parts}
        total = survey.of_total(measure, 0)
        columns.numbers(say.term(total.parameter), values, total.unit, say.is_count(total.parameter))
        keys = [f"{earlier} {quantity.keys[group]}" for earlier, (quantity, group) in zip(keys, own)]
    columns.add(_("notes"), _briefs(keys, weakening_only=False))
    return columns.sheet()


def _changes(survey: Arrangement) -> Sheet:
    columns, rows, year = _Columns(survey), tables.change_rows(survey), survey.names.year[0]
    groups = np.array([row["group"] for row in rows])
    columns.labels([name for name in survey.total_names if name != year], groups)
    columns.add(_("from"), [row[COVARIATE + "since"] for row in rows])
    columns.add(_("to"), survey.labels(year)[groups])
    percents = {part: np.array([100 * (row[part] - 1) for row in rows]) for part in _LIMITS}
    columns.numbers(_("change"), percents, "%", are_counts=True)
    columns.add(_("notes"), _briefs([row["keys"] for row in rows], weakening_only=False))
    return columns.sheet()


def _sites_by_species(survey: Arrangement, quantity: Quantity, visits: Array) -> Sheet:
    columns, keys = _Columns(survey), survey.quantity("abundance").keys
    columns.labels(survey.visit_names, survey.visit_leaders[visits])
    doubts: list[list[str]] = [[] for _visit in visits]
    for species, groups in enumerate(survey.cells[visits].T):
        name = survey.species_label(species)
        columns.quantity(name, quantity, groups)
        for own, group, brief in zip(doubts, groups, _briefs(keys[groups].tolist(), weakening_only=True)):
            if brief and group >= 0:
                own.append(with_colon(name, brief))
    columns.add(_("notes"), [" · ".join(own) for own in doubts])
    return columns.sheet()


def _summary(survey: Arrangement) -> FrontSheet:
    parts = [(tables.totals_title(survey), _totals(survey, _LIMITS))]
    parts += [
        (title, _sites_by_species(survey, quantity, visits))
        for title, quantity, visits in tables.main_parts(survey, survey.visits)
    ]
    if survey.has("density_change"):
        parts.append((tables.changes_title(survey), _changes(survey)))
    lines = [wording.opening(survey), wording.scope_of_totals(survey), wording.assumed_unit(survey)]
    return FrontSheet(_(survey.say.analysis.title), list(filter(None, lines)), parts)


def _results(survey: Arrangement, groups: Array) -> Sheet:
    """Of the series or, without their passes, of the species' sums."""
    columns, study, say = _Columns(survey), survey.study, survey.say
    of_series = study.level[groups[0]] == Level.SERIES
    names = [*survey.names.of_visit, *survey.names.of_kind, *survey.outcome.groups.details]
    columns.labels([name for name in dict.fromkeys(names) if pd.notna(survey.labels(name)[groups]).any()], groups)
    if of_series:
        catches = study.catches
        for role, parameter, sizes in (
            ("area", "density", catches.area),
            ("reach_length", "linear_density", catches.reach_length),
        ):
            if sizes is not None:
                columns.add(term(role), sizes, say.extent(parameter, scaled=False)[1])
        made = catches.made & survey.counted[:, None]
        for place, catch in enumerate(only(made, catches.catch).T, 1):
            columns.add(_("pass {number}", number=place), catch)
        for place, effort in enumerate(() if catches.effort is None else only(made, catches.effort).T, 1):
            columns.add(_("effort {number}", number=place), effort, survey.outcome.provenance.units.get("effort", ""))
    columns.add(term("total_catch"), survey.quantity("total_catch").estimate[groups])
    keys = [""] * len(groups)
    for parameter in (
        "abundance",
        "density",
        "linear_density",
        "biomass",
        "biomass_density",
        "capture",
        "abundance_alone",
    ):
        quantity = survey.quantity(parameter)
        if quantity.present[groups].any():
            columns.quantity(say.term(parameter), quantity, groups, NUMBERS)
            keys = [f"{earlier} {own}" for earlier, own in zip(keys, quantity.keys[groups].tolist())]
    size = survey.quantity("abundance")
    statuses = np.select([np.isnan(size.estimate), size.weak], [term("not_estimable"), term("weak")], term("ok"))
    columns.add(_("{quantity} status", quantity=term("abundance")), statuses[groups].astype(object))
    columns.add(_("notes"), _briefs(keys, weakening_only=False))
    return columns.sheet()


def _lengths(survey: Arrangement) -> Sheet:
    columns, found = _Columns(survey), frequencies(survey)
    if found and survey.study.lengths:
        sizes, unit = [len(own.counts) for own in found], survey.study.lengths.unit
        columns.labels(survey.names.species, np.repeat(survey.species_leaders[[own.species for own in found]], sizes))
        columns.add(_("length from"), np.concatenate([own.edges[:-1] for own in found]), unit)
        columns.add(_("to under"), np.concatenate([own.edges[1:] for own in found]), unit)
        columns.add(_("measured"), np.concatenate([own.counts for own in found]))
    return columns.sheet()


def sheets(survey: Arrangement) -> dict[str, Sheet | FrontSheet]:
    found: dict[str, Sheet | FrontSheet] = {
        _("Summary"): _summary(survey),
        _("Results"): _results(survey, survey.series),
    }
    if len(sums := survey.at_level(Level.SPECIES)):
        found[_("Species")] = _results(survey, sums)
    found[_("Totals")] = _totals(survey, NUMBERS)
    if survey.has("density_change"):
        found[_("Changes")] = _changes(survey)
    return found | {_("Lengths"): _lengths(survey)}
