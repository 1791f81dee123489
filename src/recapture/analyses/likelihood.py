"""The likelihood models of capture histories."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

import numpy as np

from recapture import progress
from recapture.analyses.arguments import Names, Numbers, Options
from recapture.analyses.modelling import ModelSet, covariate_columns, predictions
from recapture.analyses.result import Result
from recapture.analyses.run import Run, implementation
from recapture.arrays import Array, distinct
from recapture.catalogue.analyses import Method
from recapture.errors import InputError, nearest, quoted
from recapture.estimators.goodness_of_fit import SERIOUS_OVERDISPERSION, open_population_tests
from recapture.estimators.two_sample import warn_of_few
from recapture.findings import Findings, Rows
from recapture.models import fitting, inference, selection
from recapture.models.animals import BUILT_IN, FROM_FIRST_CAPTURE, Animals, HistoryFamily
from recapture.models.engine import Model
from recapture.models.fitting import Fit
from recapture.models.impossible import ImpossibleFixError
from recapture.models.quantities import Reporting
from recapture.models.variables import Variable
from recapture.notes import Remark
from recapture.readers.layouts import choosing as layouts
from recapture.readers.layouts import covariates
from recapture.studies.histories import Histories


class ModelOptions(Options, total=False):
    """The keywords that every likelihood model takes."""

    occasions: Any
    fix: Names | None
    average: bool
    c_hat: float | Literal["gof"] | None
    predict: Mapping[str, Numbers] | Names | None


def _has_uneven_intervals(study: Histories) -> bool:
    intervals = np.diff(study.times[0])
    return not np.allclose(intervals, intervals[:1], rtol=0.01, atol=0)


def _history_text(study: Histories, history: int) -> str:
    """As in a file: 0110 or A0BB. Longer names of states are set apart by spaces."""
    names = ("0", *study.state_names)
    gap = " " if max(map(len, names)) > 1 else ""
    return gap.join(names[state] for state in study.states[history])


class _Fitting:
    """One call's histories, with the covariates that its formulas name."""

    def __init__(self, run: Run, data: Any) -> None:
        self.run = run
        modelled = [method for method in run.analysis.methods if method.family]
        family = implementation(modelled[0])
        self.set, self.predict = ModelSet(run, family.defaults), predictions(run.given.get("predict"))
        study = run.read(data, partial(layouts.animals, with_states=family.with_states))
        reading = run.reading
        self.conditions: dict[str, Array] = {}
        if "occasions" in run.given:
            self.conditions, paths = covariates.occasion_values(
                run.given["occasions"], reading, int(study.occasions.max()), self.set.names()
            )
            run.other_inputs += paths
            if not self.conditions:
                reading.remark("option_unused-occasions", option="--occasions")
        columns = covariate_columns(
            reading, [name for name in self.set.names() if name not in self.conditions], BUILT_IN
        )
        self.study = replace(
            study,
            covariates={name: covariates.animal_values(reading, study, column) for name, column in columns.items()},
        )
        numeric = [
            name for name, values in {**self.study.covariates, **self.conditions}.items() if values.dtype != object
        ]
        for name in self.predict:
            if name not in numeric:
                raise InputError(
                    f"--predict: {quoted(name)} is not a numeric covariate in any formula. {nearest(name, numeric)}"
                )

    def _c_hat(self, study: Histories, findings: Findings) -> float:
        if self.set.c_hat is not None:
            return self.set.c_hat
        # As in RELEASE, each level of the models' factors is tested alone, and the tests are summed.
        level, first = distinct(
            study.study, *(values for values in study.covariates.values() if values.dtype == object)
        )
        levels = replace(study, study=level, occasions=study.occasions.repeat(len(first)))
        findings.checks, findings.remarks = open_population_tests(levels, findings.groups, summed=True)
        total = findings.checks[-1]
        c_hat = float(np.fmax(total.statistic[0] / total.df[0], 1))
        findings.remarks.append(Remark("c_hat", {"c_hat": c_hat}, int(findings.groups[0])))
        return c_hat

    def findings(self, method: Method, group: int, quiet: bool) -> Findings:
        study, family, models = self.study.take(np.array([group])), implementation(method), self.set
        traits = {
            name: Variable.from_cells(values, "animal", self.run.reading.orders.get(name, ()))
            for name, values in study.covariates.items()
        }
        conditions = {
            name: Variable.from_cells(values, "occasion", self.run.reading.orders.get(name, ()))
            for name, values in self.conditions.items()
        }
        built: dict[frozenset[str], HistoryFamily] = {}

        def family_for(formulas: Any) -> HistoryFamily:
            names = models.names(None if family.same_classes or models.average else [formulas])
            key = frozenset(
                name for name in names if name in traits or (family.by_cohort and name in FROM_FIRST_CAPTURE)
            )
            if key not in built:
                built[key] = family(Animals.of(study, traits, conditions, list(key)))
            return built[key]

        numeric = {
            name: trait.values for name, trait in traits.items() if trait.levels is None and not models.is_factor(name)
        }
        at = {name: [float(np.average(values, weights=study.count))] for name, values in numeric.items()} | self.predict
        shared = {name: models.names(parameter=name) for name in family.defaults} if models.average else None
        findings = Findings(method.name, np.array([group]))
        c_hat = self._c_hat(study, findings)
        for name, values in self.predict.items():
            if name in numeric and (min(values) < numeric[name].min() or max(values) > numeric[name].max()):
                facts = {"name": quoted(name), "least": numeric[name].min(), "most": numeric[name].max()}
                findings.remarks.append(Remark("beyond_the_data", facts, group))

        def rows_of(fit: Fit) -> list[Rows]:
            return self._rows(fit, Reporting(at, shared), c_hat, quiet)

        recaptured = study.count @ (study.caught.sum(axis=1) - 1)
        released = recaptured + study.count @ (~study.lost & (study.final < study.occasions[0] - 1))
        if "survival" in family.defaults and not released:
            raise self.run.reading.table.error("no animal was released before the last occasion. Check the histories.")
        if "trend" in models.names() and "trend" not in traits | conditions and _has_uneven_intervals(study):
            findings.remarks.append(Remark("uneven_trend", group=group))
        try:
            fits = models.fit_all(family_for, quiet)
        except ImpossibleFixError as fault:
            row = None if study.rows is None else int(study.rows[fault.record])
            advice = fault.advice(f"the history {_history_text(study, fault.record)}")
            raise self.run.reading.table.error(advice, row) from None
        selection.conclude(findings, fits, rows_of, self.run.settings, c_hat, models.average)
        for rows in findings.rows:
            if released:
                warn_of_few(rows, np.asarray(recaptured))
            rows.warn("overdispersion-serious", models.c_hat is None and c_hat > SERIOUS_OVERDISPERSION, c_hat=c_hat)
        return findings

    def _rows(self, fit: Fit, reporting: Reporting, c_hat: float, quiet: bool) -> list[Rows]:
        def rows_of(own: Fit) -> list[Rows]:
            assert isinstance(own.model.family, HistoryFamily)
            quantities = own.model.family.quantities(own.model, own.theta, reporting)
            return inference.estimates(own, quantities, settings, c_hat, quiet)

        settings, model = self.run.settings, fit.model
        assert isinstance(model.family, HistoryFamily)
        found, variant = rows_of(fit), model.family.second_opinion()
        sure = any(
            caution.key == "boundary"
            for rows in found
            if rows.parameter in ("capture", "superpopulation")
            for caution in rows.cautions
        )
        if variant and sure and settings.recommended:
            for rows, other in zip(
                found, rows_of(fitting.fit(Model(variant, model.formulas, self.set.fixes), settings.seed))
            ):
                inference.take_in(rows, other)
        return found


def _analyse(command: str, data: Any, given: dict[str, Any]) -> Result:
    run = Run(command, given)
    with np.errstate(all="ignore"):
        call = _Fitting(run, data)
        findings, groups = [], run.sound_groups()
        for method in run.methods:
            if not method.family:
                findings.append(
                    Findings(method.name, groups, implementation(method)(call.study.take(groups), run.settings))
                )
                continue
            for done, group in enumerate(groups.tolist(), 1):
                try:
                    findings.append(call.findings(method, group, quiet=len(groups) > 1))
                except InputError as error:
                    # With `all`, a method that does not suit the formulas is passed over.
                    if run.asked:
                        run.reading.faults.setdefault(group, error)
                if len(groups) > 1:
                    progress.report("Fitting groups", done, len(groups))
        run.sound_groups()
    return run.result(findings, call.study)


def cjs(
    data: Any = None, *, survival: Names | None = None, capture: Names | None = None, **options: Unpack[ModelOptions]
) -> Result:
    """Survival and capture in an open population (Cormack-Jolly-Seber).

    Each of `survival` and `capture` is a formula, such as "~sex + time", or a list of them to compare.
    """
    return _analyse("cjs", data, {"survival": survival, "capture": capture, **options})


def popan(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
    entry: Names | None = None,
    **options: Unpack[ModelOptions],
) -> Result:
    """Abundance, recruits and the superpopulation of an open population (Schwarz and Arnason's POPAN)."""
    return _analyse("popan", data, {"survival": survival, "capture": capture, "entry": entry, **options})


def multistate(
    data: Any = None,
    *,
    survival: Names | None = None,
    capture: Names | None = None,
    transition: Names | None = None,
    **options: Unpack[ModelOptions],
) -> Result:
    """Survival, capture and movement among any number of zones or states (Arnason-Schwarz)."""
    return _analyse("multistate", data, {"survival": survival, "capture": capture, "transition": transition, **options})


def closed(
    data: Any = None, *, method: Names | None = None, capture: Names | None = None, **options: Unpack[ModelOptions]
) -> Result:
    """Abundance of a closed population, where capture may vary by occasion, by response or by animal."""
    return _analyse("closed", data, {"method": method, "capture": capture, **options})
