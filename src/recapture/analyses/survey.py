"""The survey analysis: many removal sites as one study."""

from dataclasses import replace
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np

from recapture.analyses import arguments
from recapture.analyses.arguments import Codes, Columns, DateOrder, DecimalMark, Language, Names, Numbers
from recapture.analyses.public import public
from recapture.analyses.removal import removal_options
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.analyses.surveys.capture import Capture, Request, covariate_values
from recapture.analyses.surveys.sizes import PooledSizes, SeparateSizes, Sizes
from recapture.analyses.surveys.sums import Series, Summing
from recapture.arrays import Array, distinct
from recapture.errors import InputError, quoted
from recapture.estimators.removal.carle_strub import carle_strub
from recapture.estimators.removal.common import survey_rows, warn_of_changing_capture
from recapture.estimators.removal.likelihood import constant_capture_check
from recapture.findings import Caution, Findings, Rows
from recapture.messages import _, setting
from recapture.models.design import UndefinedTermError
from recapture.models.survey.evidence import Visits
from recapture.models.survey.passes import Passes
from recapture.models.variables import Variable
from recapture.notes import wordings
from recapture.readers.layouts import covariate_cells, kinds
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded, label_values
from recapture.readers.layouts.record import Doubt, Reading
from recapture.readers.layouts.removal_strays import length_column
from recapture.readers.surveys import blanks, completing, slips, unmeasured
from recapture.readers.surveys.labels import Labels, labels_of, leading_rows
from recapture.readers.surveys.unvisited import Unvisited
from recapture.readers.surveys.visits import WrittenVisits
from recapture.studies.catches import Catches
from recapture.studies.surveys import Level, Survey

# Capture is pooled where so many site visits caught something and had several passes.
_LEAST_VISITS = 3
_METHOD = "survey"
_Note = TypeVar("_Note", Doubt, Caution)


def _read(run: Run, data: Any) -> Catches:
    """Sites and species are always kept apart, so `by` only adds to them."""
    by, total_by = run.read_options.by, arguments.grouping_columns(run.given.get("total_by"))
    if by == []:
        raise InputError(_("A survey keeps its sites and species apart. To pool all rows, use {command:removal}."))
    options = replace(removal_options(run), by_weight=False, by_class=True)
    run.read_options = replace(run.read_options, by=None, also_by=by or (), totalled_by=total_by or ())
    return run.read(data, replace(kinds.catches(options), tidied=blanks.tidied))


def _labels_of_totals(run: Run, labels: Labels) -> dict[str, Array]:
    """For each series that was read."""
    reading, found = run.reading, {}
    if "total_by" not in run.given:
        return {name: labels.keys[name] for name in labels.names.species}
    for name in run.read_options.totalled_by:
        if name not in labels.keys:
            column = folded(run.collector, reading.roles.named(name, setting("total_by")))
            name, leaders, rows = column.name, leading_rows(reading), np.flatnonzero(reading.group >= 0)
            differing = rows[column.codes[rows] != column.codes[leaders][reading.group[rows]]]
            if len(differing) and name not in labels.keys:
                problem = _(
                    "{cell} differs from another row of the same site and species. Correct it or, to keep such rows"
                    " apart, add {option}.",
                    cell=quoted(column.cell(differing[0])),
                    option=setting("by", name),
                )
                raise reading.table.error(problem, int(differing[0]), column)
            found[name] = label_values(column)[column.codes[leaders]]
        if name in labels.keys:
            found[name] = labels.keys[name]
    return found


def _with_masses_of_kinds(catches: Catches, kind: Array) -> tuple[Catches, Array]:
    """A series in which none was weighed takes the mean mass of its kind. Also returns those that caught animals."""
    if catches.mean_mass is None or catches.weighed is None:
        return catches, np.zeros(len(kind), bool)
    weighed = np.where(np.isfinite(catches.mean_mass), catches.weighed, 0)
    of_kinds = np.bincount(kind, np.nan_to_num(catches.mean_mass) * weighed) / np.bincount(kind, weighed)
    borrowed = np.isnan(catches.mean_mass) & np.isfinite(of_kinds[kind])
    mass, counted = np.where(borrowed, of_kinds[kind], catches.mean_mass), np.where(borrowed, catches.total, weighed)
    return replace(catches, mean_mass=mass, weighed=counted), borrowed & (catches.total > 0)


def _beside(alone: Rows) -> Rows:
    """A series' own estimate, with one note for all that it may lack: the pooled one stands in its place."""
    weak = np.zeros(len(alone.estimate), bool)
    for caution in alone.cautions:
        weak |= caution.where & wordings()[caution.key].weakens
    return replace(alone, parameter="abundance_alone", cautions=[]).warn("weak_alone", weak)


def _completed(
    labels: Labels, as_read: Catches, found: list[slips.Slip], collector: Collector
) -> tuple[completing.Completion, Catches]:
    """Every kind of animal at every visit. These series become the collector's groups."""
    lacking = unmeasured.find(labels, as_read, collector)
    unmeasured.pass_on_doubts(lacking, labels, collector)
    whole = completing.completion(labels, as_read, collector, lacking.shared)
    completing.regroup(whole, labels, collector)
    catches = completing.completed_catches(whole, as_read)
    completing.reword_lost_sizes(catches, collector)
    collector.doubts += [slip.doubt(whole, collector.groups.keys) for slip in found]
    return whole, unmeasured.shared_out(lacking, as_read, whole, catches, collector)


def _for_a_survey(notes: list[_Note]) -> list[_Note]:
    """Notes of `removal` that advise a method or an option which only it has are worded anew."""
    return [replace(note, key=own) if (own := f"{note.key}-in_survey") in wordings() else note for note in notes]


def _as_used(reading: Reading, keys: dict[str, Array], has_lengths: bool) -> Reading:
    """The reading, with the columns that only a survey puts to use."""
    roles = reading.roles
    if has_lengths and (length := length_column(roles)):
        roles = replace(roles, columns=MappingProxyType({**roles.columns, "length": (length,)}))
    return replace(reading, roles=roles, groups=replace(reading.groups, keys=keys))


class _Surveying:
    def __init__(self, run: Run, data: Any) -> None:
        self.run, self.request = run, Request.of(run.given)
        as_read = _read(run, data)
        labels = labels_of(run.reading, run.collector, as_read)
        covariates, of_totals = covariate_values(run, self.request, labels), _labels_of_totals(run, labels)
        visits = WrittenVisits(run.reading, labels, as_read)
        found = slips.find(visits, run.collector)
        slips.settle_dates(visits, run.collector)
        if unvisited := Unvisited.of(run.join, labels):
            covariates = {name: values[unvisited.unused(labels.size)] for name, values in covariates.items()}
            of_totals = unvisited.labelled(of_totals)
            labels, as_read = unvisited.added(labels, as_read, run.collector)
        whole, self.every_catch = _completed(labels, as_read, found, run.collector)
        self.names, self.keys, self.every_visit = labels.names, run.collector.groups.keys, whole.visit
        self.sound = run.sound_groups()
        self.of_totals = {name: self.keys.get(name, whole.spread(values)) for name, values in of_totals.items()}
        others = {name: values for name, values in self.of_totals.items() if name not in self.keys}
        run.collector.groups = replace(run.collector.groups, details=run.collector.groups.details | others)
        self.covariates = {name: whole.spread(values) for name, values in covariates.items()}
        self.visit, self.kind = distinct(whole.visit[self.sound])[0], whole.of_kind[self.sound]
        self.catches, self.masses_borrowed = _with_masses_of_kinds(self.every_catch.take(self.sound), self.kind)
        if filled := int(whole.filled[self.sound].sum()):
            run.collector.remark("zeros_filled-survey", series=filled)
        self.whole = Findings(_METHOD, np.array([-1]))

    def _capture(self) -> Capture | None:
        """None where there are too few sites to pool."""
        run, catches, sound = self.run, self.catches, self.sound
        visits = len(np.unique(self.visit[(catches.passes > 1) & (catches.total > 0)]))
        if visits < _LEAST_VISITS:
            run.collector.remark("too_few_sites", visits=visits, least=_LEAST_VISITS)
            for name in [name for name in ("capture", "decline", "average") if name in run.given]:
                run.collector.remark("option_unused-pooling", option=setting(name))
            return None
        keys = {name: labels[sound] for name, labels in self.keys.items()}
        traits = {
            name: Variable.from_cells(values[sound], "animal", run.orders.get(name, ()))
            for name, values in self.covariates.items()
        }
        try:
            return Capture(Passes.of(catches), Visits(self.visit), keys, self.names, traits, self.request)
        except UndefinedTermError as fault:
            groups = np.arange(run.reading.groups.size)
            raise covariate_cells.of_rows(run.reading, groups, fault.variables, str(fault)) from None

    def _pooled(self, capture: Capture, alone: Rows) -> PooledSizes:
        sizes = PooledSizes(capture, self.catches, alone, self.kind, self.run.settings)
        capture.describe(self.whole, self.run.settings)
        verdict = capture.verdict_on_decline()
        if wordings()[verdict.key].weakens:
            self.run.collector.doubt(verdict.key, **verdict.facts)
        else:
            self.whole.remarks.append(verdict)
        return sizes

    def _series_rows(self, sizes: Sizes, alone: Rows) -> list[Rows]:
        further = survey_rows(self.catches, sizes.rows[0])
        for rows in further:
            if rows.parameter.startswith("biomass"):
                rows.warn("masses_missing-borrowed", self.masses_borrowed)
        return [*sizes.rows, *further, _beside(alone)]

    def _sums(self, sizes: Sizes) -> Summing:
        labels, names, total_by = self.keys | self.of_totals, self.names, list(self.of_totals)
        summing = Summing(
            Series(labels, names, self.sound, self.catches, self.visit, sizes), self.run.collector, _METHOD
        )
        if names.size_class:
            summing.add_species()
        totals = summing.add_totals(total_by)
        if names.year and names.year[0] in total_by:
            summing.add_changes(totals)
        elif names.year and not set(names.visit) & set(total_by):
            summing.add_changes(summing.add_totals([*total_by, *names.year], Level.YEAR))
        self.run.collector.remark("water_fished")
        return summing

    def result(self) -> Result:
        run, catches, capture = self.run, self.catches, self._capture()
        own_rows = carle_strub(catches, run.settings)
        warn_of_changing_capture(constant_capture_check(catches), own_rows, catches)
        disagrees = np.zeros(len(self.every_visit), bool)
        sizes: Sizes = self._pooled(capture, own_rows[0]) if capture else SeparateSizes(own_rows, catches)
        if isinstance(sizes, PooledSizes):
            disagrees[self.sound] = sizes.disagrees
        of_series = Findings(_METHOD, self.sound, self._series_rows(sizes, own_rows[0]))
        summing = self._sums(sizes)
        study = Survey(
            catches=self.every_catch,
            visit=self.every_visit,
            names=self.names,
            total_by=tuple(self.of_totals),
            level=summing.level,
            lengths=completing.measured_lengths(run.reading, run.collector.group),
            disagrees=disagrees,
            pooled=capture is not None,
            capture_terms=capture.term_names if capture else (),
            fall=capture.decline.fall if capture and capture.falls else 0.0,
        )
        run.reading = _as_used(run.reading, self.keys, study.lengths is not None)
        run.collector.doubts = _for_a_survey(run.collector.doubts)
        for rows in (rows for found in (of_series, *summing.findings) for rows in found.rows):
            rows.cautions = _for_a_survey(rows.cautions)
        return run.result([of_series, *summing.findings, self.whole], study)


@public
def survey(
    data: Any = None,
    *,
    sites: Any = None,
    sites_sheet: str | int | None = None,
    total_by: Names | None = None,
    capture: Names | None = None,
    decline: str | None = None,
    average: bool = False,
    area: float | str | None = None,
    reach_length: float | str | None = None,
    effort: Numbers | Names | None = None,
    visit: Names | None = None,
    passes: int | str | None = None,
    size_classes: Numbers | None = None,
    level: float | None = None,
    seed: int | None = None,
    by: Names | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    header: int | str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    missing: Codes | None = None,
    dates: DateOrder | None = None,
    year_starts: str | None = None,
    insist: bool = False,
    language: Language | None = None,
) -> Result:
    """Abundance, density and totals from removal at many sites, with the chance of capture pooled among them.

    Parameters
    ----------
    data : path, file or DataFrame
        Catches by site, species and pass, in any layout that `removal` reads.
    total_by : str or list of str, optional
        The columns whose combinations get a total and a mean density; by default the species. "none" gives one total.
    capture : str or list of str, optional
        What capture depends on besides species, size class and year, such as "~width + crew". Give several to compare
        them.
    decline : {"test", "allow", "ignore"}, default "test"
        Capture that falls from pass to pass is allowed for where the test finds it, always, or never.
    average : bool, default False
        Average the estimates of all the models of `capture`, by their AICc weights.
    area : float or str, optional
        The area fished, or the name of its column. It gives density.
    reach_length : float or str, optional
        The length of the reach, or the name of its column. It gives density along the reach.
    effort : list of float or list of str, optional
        The effort of each pass, or the names of its columns.
    visit : str or list of str, optional
        The columns that make one site visit. Other labels then divide its catch, as size classes do.
    passes : int or str, optional
        The number of passes made, or the name of its column.
    size_classes : list of float, optional
        Estimate by length class, with these bounds.
    by : str or list of str, optional
        Further columns that tell series apart, besides site, year, visit, species and size class.
    insist : bool, default False
        Take names, dates, areas and blank passes as they stand, though they look like slips.

    Returns
    -------
    Result
        For each series, the rows of `removal` and its own Carle-Strub estimate, `abundance_alone`. For each total,
        `total_abundance`, `mean_density` and `total_biomass`. With several years, `density_change`.

    References
    ----------
    Carle and Strub 1978
    Ormerod and Wand 2012
    Wyatt 2002

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.survey(rc.example("river-survey"))
    >>> trout = result.get("total_abundance", species="trout")
    >>> trout.lower < trout.estimate < trout.upper, trout.status
    (True, 'ok')
    """
    with np.errstate(all="ignore"):
        return _Surveying(Run("survey", locals()), data).result()
