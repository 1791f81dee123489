"""Fitting any family of models to capture histories: from a call's data and options to its result."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from recapture.analyses import arguments, fixed_rates
from recapture.analyses.modelling import ModelSet, by_group, check_predicted, covariate_columns, predictions
from recapture.analyses.overdispersion import Bootstrapping
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.arrays import Array, distinct
from recapture.catalogue.entry import Method, implementation
from recapture.catalogue.parameters import CAPTURE, SURVIVAL
from recapture.errors import InputError, quoted
from recapture.estimators.goodness_of_fit import SERIOUS_OVERDISPERSION, allowing_for, open_population_tests
from recapture.estimators.two_sample import FEW_RECAPTURES
from recapture.findings import Findings, Rows
from recapture.messages import _, setting
from recapture.models import expected, fitting, inference, selection
from recapture.models.animals import CAUGHT_LAST, Animals, HistoryFamily
from recapture.models.blanks import NeededBlankError
from recapture.models.design import UndefinedTermError
from recapture.models.engine import Model
from recapture.models.fitting import Fit
from recapture.models.formulas import Formula
from recapture.models.impossible import ImpossibleRecordError
from recapture.models.quantities import Reporting
from recapture.models.variables import Variable
from recapture.notes import Remark
from recapture.readers.layouts import ages, changing, covariate_cells, covariates, kinds
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD, written_pairs


def _history_text(study: Histories, history: int) -> str:
    """As in a file: 0110 or A0BB. Longer names of states are set apart by spaces."""
    if DEAD in study.other_events:
        return written_pairs(study)[history]
    names = [event.code for event in study.alphabet]
    gap = " " if max(map(len, names)) > 1 else ""
    return gap.join(names[state] for state in study.states[history])


def _any_released(study: Histories) -> bool:
    """Whether some animal was let go with an occasion still to come."""
    let_go = (study.first < study.final) | (~study.lost & (study.final < study.occasions[0] - 1))
    return bool(study.count @ let_go)


def _mean(values: Array, count: Array) -> float:
    """Of a covariate over the animals and, if it changes, over the occasions on which it is known."""
    known = np.isfinite(values.T)
    if not known.any():
        return np.nan
    return float(np.average(values.T[known], weights=np.broadcast_to(count, known.shape)[known]))


def _model_sets(run: Run) -> dict[str, ModelSet]:
    """For each likelihood method that is to run. With none, the formulas are still read as the first would."""
    chosen = [method for method in run.methods if method.family]
    sets = {}
    for method in chosen or [method for method in run.analysis.methods if method.family][:1]:
        sets[method.name] = ModelSet(run, implementation(method).structures(method.parameters, run.given))
    for name in run.analysis.modelled:
        if name in run.given and not any(name in models.parameters for models in sets.values()):
            raise InputError(
                _(
                    "With these settings the model has no such parameter as {option}. Leave it out.",
                    option=setting(name),
                )
            )
    return sets


class _Call:
    """One call's histories, with the covariates that its formulas name."""

    def __init__(self, run: Run, data: Any, kind: kinds.Kind[Histories]) -> None:
        self.run, self.sets = run, _model_sets(run)
        self.predict = predictions(run.given.get("predict"))
        names = list(dict.fromkeys(name for models in self.sets.values() for name in models.names()))
        families = [implementation(run.analysis.method(name)) for name in self.sets]
        self._built_in = list(dict.fromkeys(name for family in families for name in family.built_in))
        self._uses_age = "age" in names
        if "age_at_marking" in run.given:
            # It is the true age, though a column may have its name.
            names = [name for name in names if name != "age"]
        occasions = None
        if "occasions" in run.given:
            occasions = covariates.OccasionTable.load(run.given["occasions"], run.read_options, names)
            names = [name for name in names if name not in occasions.columns]
        of_animals = [name for name in names if name not in self._built_in]
        run.read_options = replace(run.read_options, covariate_names=of_animals)
        study = run.read(data, kind)
        self.occasions = occasions
        self.conditions = self._conditions(study, occasions) if occasions else {}
        self.study = self._with_ages(self._with_covariates(study, names))
        self._check_predictions()

    def _conditions(self, study: Histories, occasions: covariates.OccasionTable) -> dict[str, Array]:
        """The covariates of occasions."""
        run = self.run
        sessions = int(np.isfinite(study.session_times).sum(axis=1).max())
        found = covariates.occasion_values(occasions, run.reading, run.collector, sessions)
        run.other_inputs += found.paths
        run.orders |= found.orders
        if not found.values:
            run.collector.remark("option_unused-occasions", option=setting("occasions"))
        return found.values

    def _with_covariates(self, study: Histories, names: list[str]) -> Histories:
        run = self.run
        by_occasion = {name: study.changing[name] for name in names if name in study.changing}
        for name, numbered in run.reading.roles.changing.items():
            by_occasion[name] = changing.values(run.reading, run.collector, study, name)
            run.orders[name] = numbered[0].order
        columns = covariate_columns(run, [name for name in names if name not in by_occasion], self._built_in)
        values = {
            name: covariates.animal_values(run.reading, run.collector, study, column)
            for name, column in columns.items()
        }
        return replace(study, covariates=values, changing=by_occasion)

    def _with_ages(self, study: Histories) -> Histories:
        run = self.run
        if "age_at_marking" not in run.given:
            return study
        column, levels = arguments.age_at_marking(run.given["age_at_marking"])
        if not self._uses_age:
            run.reading.roles.named(column, setting("age_at_marking"))
            run.collector.remark("option_unused-age", option=setting("age_at_marking"))
            return study
        return replace(study, marking_ages=ages.at_marking(run.reading, run.collector, study, column, levels))

    def _check_predictions(self) -> None:
        every = {**self.study.covariates, **self.study.changing, **self.conditions}
        numeric = [name for name, values in every.items() if values.dtype != object]
        if self.study.marking_ages is not None:
            numeric.append("age")
        check_predicted(self.predict, numeric)


class _Group:
    """One method's models of one group's histories."""

    def __init__(self, call: _Call, method: Method, group: int, quiet: bool) -> None:
        self.call, self.run, self.group, self.quiet = call, call.run, group, quiet
        self.study, self.models = call.study.take(np.array([group])), call.sets[method.name]
        self.family: type[HistoryFamily] = implementation(method)
        self.traits = self._variables({**self.study.covariates, **self.study.changing}, "animal")
        self.conditions = self._variables(call.conditions, "occasion")
        self.found = Findings(method.name, np.array([group]))
        self._built: dict[frozenset[str], HistoryFamily] = {}

    def _variables(self, columns: Mapping[str, Array], of: str) -> dict[str, Variable]:
        orders = self.run.orders
        return {name: Variable.from_cells(values, of, orders.get(name, ())) for name, values in columns.items()}

    def _remark(self, key: str, **facts: Any) -> None:
        self.found.remarks.append(Remark(key, facts, self.group))

    def _family_for(self, formulas: Mapping[str, Formula]) -> HistoryFamily:
        """The family, with the animals sorted by the variables that these formulas need."""
        alike = self.family.same_classes or self.models.average
        names = self.models.names(None if alike else [formulas])
        sorting = {*self.traits, *self.family.cohort_terms} if self.family.by_cohort else set(self.traits)
        key = frozenset({*sorting, CAUGHT_LAST}.intersection(names))
        if key not in self._built:
            animals = Animals.of(self.study, self.traits, self.conditions, list(key))
            # An open file could not be sent to another process.
            options = {name: value for name, value in self.run.given.items() if name != "occasions"}
            self._built[key] = self.family.of(replace(animals, options=options, fixes=self.models.fixes))
        return self._built[key]

    def _c_hat(self, fits: list[Fit]) -> float:
        if isinstance(self.models.c_hat, Bootstrapping):
            test = "bootstrap" if len(self.call.sets) == 1 else f"bootstrap:{self.found.method}"
            return self.models.c_hat.c_hat(fits, self.found, test)
        if self.models.c_hat is not None:
            return self.models.c_hat
        # As in RELEASE, each level of the models' factors is tested alone, and the tests are summed.
        study, found = self.study, self.found
        factors = [values for values in study.covariates.values() if values.dtype == object]
        level, first = distinct(study.study, *factors)
        levels = replace(study, study=level, occasions=study.occasions.repeat(len(first)))
        found.checks, remarks = open_population_tests(levels, found.groups, summed=True)
        found.remarks += allowing_for(self._tests_allowed_for(), found.checks, remarks)
        total = found.checks[-1]
        c_hat = float(np.fmax(total.statistic[0] / total.df[0], 1))
        self._remark("c_hat", c_hat=c_hat)
        return c_hat

    def _tests_allowed_for(self) -> list[str]:
        """Those of `gof` whose effect some formula models."""
        first_interval = {"caught_before"} - self.traits.keys()
        if "age" not in self.traits and self.study.marking_ages is None:
            first_interval |= {"I(age == 0)", "I(age > 0)", "factor(age)"}
        terms = [term for model in self.models.models if SURVIVAL.name in model for term in model[SURVIVAL.name].terms]
        allowed = {
            "3.SR": any(str(value) in first_interval for term in terms for value in term),
            "2.CT": CAUGHT_LAST in self.models.names(parameter=CAPTURE.name),
        }
        return [test for test, modelled in allowed.items() if modelled]

    def _reporting(self) -> Reporting:
        """At the mean of each numeric covariate, or at the values asked for."""
        at = {}
        for name, trait in self.traits.items():
            if trait.levels is None and not self.models.is_factor(name):
                at[name] = [_mean(trait.values, self.study.count)]
        for name, values in self.call.predict.items():
            if name in at:
                least, most = np.nanmin(self.traits[name].values), np.nanmax(self.traits[name].values)
                if min(values) < least or max(values) > most:
                    self._remark("beyond_the_data", name=quoted(name), least=least, most=most)
        shared = {name: self.models.names(parameter=name) for name in self.models.parameters}
        return Reporting(at | self.call.predict, shared if self.models.average else None)

    def _fits(self) -> list[Fit]:
        study, table = self.study, self.run.reading.table
        if self.family.follows_releases and not _any_released(study):
            raise table.error(_("no animal was released before the last occasion. Check the histories."))
        built_in_trend = "trend" in self.models.names() and "trend" not in self.traits | self.conditions
        if built_in_trend and study.has_uneven_intervals(tolerance=0.01):
            self._remark("uneven_trend")
        try:
            return self.models.fit_all(self._family_for, self.quiet)
        except ImpossibleRecordError as fault:
            row = None if study.rows is None else int(study.rows[fault.record])
            raise table.error(fault.of_history(_history_text(study, fault.record)), row) from None
        except UndefinedTermError as fault:
            raise covariate_cells.of_animals(
                self.run.reading, self.call.study, self.group, self.call.occasions, fault.variables, str(fault)
            ) from None
        except NeededBlankError as blank:
            row = None if study.rows is None else int(study.rows[blank.history])
            raise changing.missing(
                self.run.reading, self.call.study, blank.name, blank.occasion, row, blank.parameter
            ) from None

    def _estimates(self, fit: Fit, reporting: Reporting, c_hat: float) -> list[Rows]:
        assert isinstance(fit.model.family, HistoryFamily)
        quantities = fit.model.family.quantities(fit.model, fit.theta, reporting)
        return inference.estimates(fit, quantities, self.run.settings, c_hat, self.quiet)

    def _rows(self, fit: Fit, reporting: Reporting, c_hat: float) -> list[Rows]:
        """A fit's estimates, with the family's second opinion where that is called for."""
        settings, family = self.run.settings, fit.model.family
        assert isinstance(family, HistoryFamily)
        found = self._estimates(fit, reporting, c_hat)
        doubted = {parameter.name for parameter in family.doubted_at_boundary}
        cautions = {caution.key for rows in found if rows.parameter in doubted for caution in rows.cautions}
        in_doubt = "boundary" in cautions or doubted & fit.at_a_boundary
        if in_doubt and settings.recommended and (variant := family.second_opinion()):
            second = fitting.fit(Model(variant, fit.model.formulas, self.models.fixes), settings.seed)
            for rows, other in zip(found, self._estimates(second, reporting, c_hat)):
                inference.take_in(rows, other, self.run.analysis.parameters[rows.parameter])
        return found

    def findings(self) -> Findings:
        fits = self._fits()
        c_hat = self._c_hat(fits)
        rows_of = partial(self._rows, reporting=self._reporting(), c_hat=c_hat)
        selection.conclude(self.found, fits, rows_of, self.run.settings, c_hat, self.models.average)
        best = selection.best_of(fits, c_hat)
        self.found.histories = partial(expected.history_counts, best.model, best.theta, _history_text)
        self.family.review(self.found.rows, self.run.settings)
        recaptures = self.family.later_encounters(self.study)
        overdispersed = not isinstance(self.models.c_hat, float) and c_hat > SERIOUS_OVERDISPERSION
        released = _any_released(self.study)
        for rows in self.found.rows:
            if released and recaptures == 0:
                rows.warn("no_recaptures-model", True)
            elif released and recaptures is not None and recaptures < FEW_RECAPTURES:
                rows.warn("few_recaptures-model", True, recaptured=recaptures, design=self.run.analysis.name)
            rows.warn("overdispersion-serious", overdispersed, c_hat=c_hat)
        fixed_rates.review(self.found, best, self.study.session_times[0], self.run.settings.seed, c_hat)
        return self.found


def _of_group(call: _Call, method: Method, quiet: bool, group: int) -> Findings:
    return _Group(call, method, group, quiet).findings()


def _modelled(call: _Call, method: Method, groups: Array) -> list[Findings]:
    findings = []
    for group, found in by_group(call.run, partial(_of_group, call, method, len(groups) > 1), groups.tolist()).items():
        if isinstance(found, Findings):
            findings.append(found)
        elif call.run.asked:
            # With `all`, a method that does not suit the formulas is passed over.
            call.run.collector.faults.setdefault(group, found)
    return findings


def fit_histories(
    command: str, data: Any, given: Mapping[str, Any], kind: kinds.Kind[Histories] | None = None
) -> Result:
    """Run a command with the keywords `given`. `kind` is for data that are not plain histories or a log."""
    run = Run(command, given)
    with np.errstate(all="ignore"):
        call = _Call(run, data, kind or kinds.animals(with_states=run.analysis.with_states))
        findings, groups = [], run.sound_groups()
        for method in run.methods:
            if method.family:
                findings += _modelled(call, method, groups)
            else:
                rows = implementation(method)(call.study.take(groups), run.settings)
                findings.append(Findings(method.name, groups, rows))
        run.sound_groups()
    return run.result(findings, call.study)
