"""The modelled method of `stratified`: covariates of strata, a fit for each formula, and each group's best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture import limits
from recapture.analyses import arguments
from recapture.analyses.run import Run
from recapture.arrays import Array, first_rows, tally
from recapture.errors import listed, quoted
from recapture.estimators import intervals
from recapture.estimators.stratified.common import Estimates
from recapture.findings import Findings
from recapture.messages import _
from recapture.models.design import Design, UndefinedTermError
from recapture.models.efficiency import SPREADS, Efficiency
from recapture.models.formulas import Formula, parse
from recapture.models.inference import coefficient_records
from recapture.models.modelled_run import modelled
from recapture.models.variables import Variable
from recapture.notes import Remark
from recapture.readers.layouts import covariate_cells
from recapture.readers.layouts.covariates import column_values
from recapture.studies.strata import Strata, unmerged

METHOD = "modelled"


def has_formulas(run: Run) -> bool:
    return bool(run.given.get("capture"))


def formulas_of(run: Run) -> list[Formula]:
    return [parse(str(text)) for text in dict.fromkeys(arguments.repeated(run.given.get("capture")) or ["~1"])]


def _covariate(run: Run, study: Strata, name: str) -> Array:
    """A column by (group, merged stratum): the mean of its rows' numbers, or their one word."""
    reading, collector, shape = run.reading, run.collector, study.marked.shape
    if name == "trend" and not reading.roles.column_named(name):
        return unmerged(shape).astype(float)
    column = reading.roles.named(name, "~" + name)
    found = column_values(reading.roles, collector, column)
    cell = reading.group, study.paired[reading.group, reading.meaning.step]
    needed = study.fished[reading.group, reading.meaning.step] > 0
    known = needed & (found != "" if found.dtype == object else np.isfinite(found))
    rows = tally(cell, shape, known)
    problem = _("a formula needs this covariate, and it is missing. Fill it in, or take it out of the formula.")
    collector.flag(needed & (rows[cell] == 0), column, problem)
    if found.dtype != object:
        return np.asarray(tally(cell, shape, np.where(known, found, 0)) / np.maximum(rows, 1))
    first = first_rows(np.ravel_multi_index(cell, shape)[known], rows.size)
    words = np.append(found[known], "")[first].reshape(shape)
    problem = _("a formula needs one value for each stratum, and this one differs. Use numbers, or shorter strata.")
    collector.flag(known & (found != words[cell]), column, problem)
    return np.asarray(words)


def covariates_of(run: Run, study: Strata) -> dict[str, Array]:
    """A group that lacks one gets a fault, so they are read before the sound groups are chosen."""
    names = dict.fromkeys(name for formula in formulas_of(run) for name in formula.names)
    return {name: _covariate(run, study, name) for name in names}


@dataclass(frozen=True)
class _Candidate:
    design: Design
    model: Efficiency
    marks: Array

    @classmethod
    def of(cls, formula: Formula, study: Strata, covariates: dict[str, Array]) -> "_Candidate":
        fished = study.fished > 0
        rows = {name: Variable.from_cells(values[fished], "occasion") for name, values in covariates.items()}
        design = Design(formula, rows, np.ones(fished.sum()))
        columns = max(design.matrix.shape[1], 1)
        cells = fished.size * columns * len(SPREADS)
        limits.require(cells, limits.ARRAY_CELLS, _("Cells of the model"), _("Analyse fewer groups at once."))
        matrix = np.zeros((*fished.shape, columns))
        matrix[fished, : design.matrix.shape[1]] = design.matrix
        marked, recaptured = study.trials
        return cls(design, Efficiency.fitted(matrix, marked, recaptured), marked.sum(axis=1))

    @property
    def parameters(self) -> Array:
        return np.asarray(self.model.rank + 1)

    @property
    def aicc(self) -> Array:
        """The sample is the marked animals."""
        count = self.parameters
        return np.asarray(
            -2 * self.model.log_likelihood + 2 * count * self.marks / np.maximum(self.marks - count - 1, 1)
        )

    def coefficients(self, own: int, quantile: float) -> list[dict[str, Any]]:
        """A study whose strata cannot tell the terms apart has none."""
        back, names = self.design.to_coefficients, self.design.names
        if not names or self.model.rank[own] < len(names):
            return []
        values, covariance = back @ self.model.coefficients[own], back @ self.model.covariance[own] @ back.T
        return coefficient_records([("capture", term) for term in names], values, covariance, quantile)


def _model_table(candidates: Sequence[_Candidate], own: int, scores: Array) -> list[dict[str, Any]]:
    gaps = scores - scores.min()
    weights = np.exp(-gaps / 2) / np.exp(-gaps / 2).sum()
    return [
        {
            "formulas": {"capture": candidates[place].design.formula.text},
            "parameters": int(candidates[place].model.rank[own]) + 1,
            "neg2_log_likelihood": -2 * float(candidates[place].model.log_likelihood[own]),
            "aicc": float(scores[place]),
            "delta_aicc": float(gaps[place]),
            "weight": float(weights[place]),
            "converged": bool(candidates[place].model.converged[own]),
            "c_hat": 1.0,
        }
        for place in np.argsort(scores, kind="stable").tolist()
    ]


def fit_models(
    run: Run, given: Strata, groups: Array, covariates: dict[str, Array]
) -> tuple[list[tuple[Array, Estimates]], list[Findings]]:
    """The estimates of each formula, with the groups in which it is best; and each group's table of models."""
    study, covariates = given.merged(given.paired), {name: values[groups] for name, values in covariates.items()}
    try:
        candidates = [_Candidate.of(formula, study, covariates) for formula in formulas_of(run)]
    except UndefinedTermError as fault:
        raise covariate_cells.of_rows(run.reading, groups, fault.variables, str(fault)) from None
    scores = np.column_stack([candidate.aicc for candidate in candidates])
    best, estimates = scores.argmin(axis=1), []
    for place, candidate in enumerate(candidates):
        if len(chosen := np.flatnonzero(best == place)):
            model = replace(candidate.model, **{name: part[chosen] for name, part in vars(candidate.model).items()})
            estimates.append((groups[chosen], modelled(study.take(chosen), model, run.settings)))
        if lost := candidate.design.lost_terms:
            facts = {"terms": listed(map(quoted, lost)), "parameter": "capture"}
            run.collector.remarks.append(Remark("term_dropped", facts))
    if not has_formulas(run):
        return estimates, []
    quantile = intervals.normal_quantile(run.settings)
    tables = [
        Findings(
            METHOD,
            groups[own : own + 1],
            models=_model_table(candidates, own, scores[own]),
            coefficients=candidates[best[own]].coefficients(own, quantile),
        )
        for own in np.flatnonzero(study.trials[1].any(axis=1)).tolist()
    ]
    return estimates, tables
