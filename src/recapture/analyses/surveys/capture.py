"""The model of capture in a survey: choosing it, testing it, and saying what was found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from recapture import progress
from recapture.analyses import arguments
from recapture.analyses.modelling import covariate_columns
from recapture.analyses.run import Run
from recapture.arrays import Array
from recapture.errors import InputError, listed, quoted
from recapture.estimators import intervals
from recapture.findings import Findings, Settings
from recapture.messages import _
from recapture.models.formulas import Formula, parse, unusable
from recapture.models.survey import decline, outliers, terms
from recapture.models.survey.draws import Candidate
from recapture.models.survey.evidence import Visits
from recapture.models.survey.fitting import SurveyFit, fit_survey
from recapture.models.survey.passes import Passes
from recapture.models.variables import Variables
from recapture.notes import Remark
from recapture.readers.layouts import covariates
from recapture.readers.surveys.labels import Labels
from recapture.studies.surveys import KeyNames

# A fall is allowed for below the first p-value. A rise, which is rarer and is only warned of, needs the second.
_FALLS, _RISES = 0.05, 0.01
# Once the estimates allow for a fall, at least this share of the draws do.
_WEIGHT_OF_A_FOUND_FALL = 0.9
_NEGLIGIBLE_WEIGHT = 0.002


@dataclass(frozen=True)
class Request:
    """What the user asked of capture. `decline` is "test", "allow" or "ignore"."""

    formulas: list[Formula]
    decline: str
    average: bool

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Request":
        parsed = [parse(str(text)) for text in arguments.repeated(given.get("capture")) or ["~1"]]
        return cls(list({f.terms: f for f in parsed}.values()), given.get("decline", "test"), "average" in given)


def covariate_values(run: Run, request: Request, labels: Labels) -> dict[str, Array]:
    """For each series that was read. One that lacks a value has a fault."""
    names = list(dict.fromkeys(name for formula in request.formulas for name in formula.names))
    for formula in request.formulas:
        if any(name == "pass" or (name == "trend" and name not in run.reading.table.names) for name in formula.names):
            problem = _(
                "in a survey, capture changes between passes only as {setting:decline} says. Leave out pass and trend,"
                " and give {setting:decline=allow} for capture that falls."
            )
            raise InputError(unusable(formula.text, problem))
    made_up = {name: labels.keys[name] for name in names if name in labels.keys and name not in run.reading.table.names}
    columns = covariate_columns(run, [name for name in names if name not in made_up], ())
    found = {name: covariates.series_values(run.reading, run.collector, column) for name, column in columns.items()}
    return found | made_up


def _factors(keys: Mapping[str, Array], names: KeyNames) -> list[terms.Factor]:
    def factor(own: Sequence[str], prior_sd: float) -> terms.Factor:
        labels = keys[own[0]] if len(own) == 1 else np.array(list(map(_joined, *(keys[name] for name in own))), object)
        return terms.Factor(":".join(own), labels, prior_sd)

    wanted = [(names.species, terms.SPECIES), (names.size_class, terms.SIZE_CLASS), (names.year, terms.YEAR)]
    found = [factor(own, prior_sd) for own, prior_sd in wanted if own and len(set(keys[own[0]].tolist())) > 1]
    if {":".join(names.species), ":".join(names.size_class)} <= {own.name for own in found}:
        found.append(factor(names.of_kind, terms.SPECIES_BY_SIZE))
    return found


def _joined(*labels: object) -> str:
    return ":".join(map(str, labels))


@dataclass(frozen=True)
class _Model:
    """One formula, fitted with constant capture and, on demand, with a fall."""

    formula: Formula
    term_names: tuple[str, ...]
    lost_terms: list[str]
    constant: SurveyFit

    @property
    def aicc(self) -> float:
        k, passes = self.constant.parameters, self.constant.passes
        spare = max(float(passes.total @ passes.count) - k - 1, 1.0)
        return -2 * self.constant.log_likelihood + 2 * k + 2 * k * (k + 1) / spare

    @cached_property
    def decline(self) -> decline.Decline:
        return decline.assess(self.constant)


class Capture:
    """The fitted models of the sound series. `keys` and `traits` are theirs too."""

    def __init__(
        self,
        passes: Passes,
        visits: Visits,
        keys: Mapping[str, Array],
        names: KeyNames,
        traits: Variables,
        request: Request,
    ) -> None:
        self.request, self._visits, self._traits = request, visits, traits
        self._factors = _factors(keys, names)
        self._shared = terms.of_factors(self._factors, len(passes.total))
        models = self._fit_all(passes)
        self.agreement = outliers.agreement(models[0].constant)
        self.left_out = outliers.gross(self.agreement)
        if self.left_out.any():
            models = self._fit_all(passes.without(self.left_out))
        self._models = models
        if self.left_out.any() or self.falls:
            self.agreement = np.where(self.left_out, self.agreement, outliers.agreement(self.fit))

    def _fit(self, passes: Passes, formula: Formula) -> _Model:
        shared = [factor.name for factor in self._factors]
        further = replace(formula, terms=tuple(term for term in formula.terms if _joined(*term) not in ("", *shared)))
        traits = {name: self._traits[name] for name in further.names}
        design, lost = terms.with_formula(self._shared, further, traits) if further.terms else (self._shared, [])
        kept = [name for term in further.terms if (name := _joined(*term)) not in lost]
        return _Model(formula, (*shared, *kept), lost, fit_survey(passes, design, self._visits))

    def _fit_all(self, passes: Passes) -> list[_Model]:
        """The best first."""
        models = []
        for formula in self.request.formulas:
            models.append(self._fit(passes, formula))
            progress.report(_("Fitting models"), len(models), len(self.request.formulas))
        return sorted(models, key=lambda model: model.aicc)

    @cached_property
    def _weights(self) -> Array:
        return np.asarray(special.softmax([-model.aicc / 2 for model in self._models]))

    @property
    def _used(self) -> list[tuple[_Model, float]]:
        """The best model or, for an average, all that count, with their weights."""
        kept = self._weights > _NEGLIGIBLE_WEIGHT if self.request.average else np.arange(len(self._models)) == 0
        weights = self._weights * kept / (self._weights @ kept)
        return [(model, weight) for model, weight in zip(self._models, weights.tolist()) if weight]

    @property
    def term_names(self) -> tuple[str, ...]:
        return self._models[0].term_names

    @property
    def decline(self) -> decline.Decline:
        return self._models[0].decline

    @property
    def _found_a_fall(self) -> bool:
        return self.decline.score < 0 and self.decline.p_value < _FALLS

    @property
    def falls(self) -> bool:
        """Whether the estimates take capture to fall."""
        return self.request.decline == "allow" or (self.request.decline == "test" and self._found_a_fall)

    def _chosen(self, model: _Model) -> SurveyFit:
        return model.decline.fit if self.falls else model.constant

    @property
    def fit(self) -> SurveyFit:
        return self._chosen(self._models[0])

    @cached_property
    def missed_per_caught(self) -> Array:
        return np.asarray(sum(weight * self._chosen(model).missed_per_caught() for model, weight in self._used))

    def candidates(self) -> list[Candidate]:
        """The models that the intervals are drawn from."""
        found = []
        for model, weight in self._used:
            if self.request.decline == "test":
                chance = max(model.decline.chance, _WEIGHT_OF_A_FOUND_FALL) if self.falls else model.decline.chance
            else:
                chance = float(self.falls)
            found += [Candidate(model.constant, weight * (1 - chance)), Candidate(model.decline.fit, weight * chance)]
        return found

    def _shortfall(self, coefficients: Array | None = None) -> float:
        """The share by which the estimates with constant capture fall short, if it does fall as these say."""
        constant = self._models[0].constant
        with_fall = self.decline.fit.missed_per_caught(coefficients)
        caught = constant.passes.total
        return float(1 - caught @ (1 + constant.missed_per_caught()) / (caught @ (1 + with_fall)))

    def verdict_on_decline(self) -> Remark:
        """The note on the test. It weakens the estimates where its key says so."""
        found, asked = self.decline, self.request.decline
        p = intervals.p_phrases(np.array([found.p_value]))[0]
        if self.falls:
            key = "capture_falls-allowed" if self._found_a_fall else "capture_falls-assumed"
            return Remark(key, {"p": p, "fall": found.fall, "bias": self._shortfall()})
        if self._found_a_fall:
            return Remark("capture_falls-ignored", {"p": p, "fall": found.fall, "bias": self._shortfall()})
        if found.score > 0 and found.p_value < _RISES:
            return Remark("capture_rises", {"p": p})
        key = "fall_not_found" if np.isfinite(found.score) else "fall_not_tested"
        facts = {"p": p, "fall": decline.TYPICAL_FALL, "bias": self._shortfall(found.coefficients_if_typical())}
        return Remark(f"{key}-ignored" if asked == "ignore" else key, facts)

    def _coefficients(self, settings: Settings) -> list[dict[str, Any]]:
        fit, z = self.fit, intervals.normal_quantile(settings)
        back, spreads = fit.terms.to_reported, fit.solution.spreads
        names = [*(("capture", name) for name in fit.terms.names), ("site_sd", "intercept"), ("series_sd", "intercept")]
        values, covariance = np.r_[back @ fit.point.coefficients, spreads], np.zeros((len(names), len(names)))
        covariance[:-2, :-2] = back @ fit.solution.covariance @ back.T
        covariance[-2:, -2:] = fit.spread_covariance * np.outer(spreads, spreads)
        errors = np.sqrt(np.diag(covariance))
        factors = np.exp(z * errors[-2:] / spreads)
        lower = np.r_[(values - z * errors)[:-2], spreads / factors]
        upper = np.r_[(values + z * errors)[:-2], spreads * factors]
        numbers = np.column_stack([values, errors, lower, upper]).tolist()
        return [
            {"parameter": name, "term": term, **dict(zip(("estimate", "se", "lower", "upper"), own)), "covariance": row}
            for (name, term), own, row in zip(names, numbers, covariance)
        ]

    def describe(self, whole: Findings, settings: Settings) -> None:
        """Give the findings on the whole survey its models, coefficients, test and notes."""
        best = self._models[0]
        whole.models = [
            {
                "formulas": {"capture": "~" + (" + ".join(model.term_names) or "1")},
                "parameters": round(model.constant.parameters),
                "neg2_log_likelihood": -2 * model.constant.log_likelihood,
                "aicc": model.aicc,
                "delta_aicc": model.aicc - best.aicc,
                "weight": weight,
                "converged": model.constant.converged,
                "c_hat": 1.0,
            }
            for model, weight in zip(self._models, self._weights.tolist())
        ]
        whole.coefficients = self._coefficients(settings)
        whole.checks.append(intervals.chi_square("falling_capture", np.array([self.decline.score**2]), np.array([1])))
        if best.lost_terms:
            facts = {"terms": listed(map(quoted, best.lost_terms)), "parameter": "capture"}
            whole.remarks.append(Remark("term_dropped", facts))
        if len(self._models) > 1 and not self.request.average and self._models[1].aicc - best.aicc < 2:
            whole.remarks.append(Remark("close_models", {"weight": self._weights[0]}))
