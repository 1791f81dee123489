"""The public function for two samples in strata."""

from dataclasses import replace
from typing import Any

import numpy as np

from recapture.analyses import arguments, merges, trap_models
from recapture.analyses.arguments import (
    Codes,
    Columns,
    DateOrder,
    DecimalMark,
    Groups,
    Interval,
    Language,
    Names,
    Numbers,
    Period,
)
from recapture.analyses.public import public
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.arrays import Array
from recapture.catalogue.entry import Method, implementation
from recapture.estimators.stratified import darroch, merging, pooling, timing
from recapture.estimators.stratified.common import Estimates
from recapture.findings import Findings
from recapture.messages import setting
from recapture.notes import Remark
from recapture.readers.layouts import kinds, strata
from recapture.studies.strata import Strata

_STRATA = kinds.Kind({Strata: kinds.unchanged}, strata.refusal, first_look=None, preferred=(strata.STRATA,))
_ADVISE_MERGING = {"thin_strata", "singular_matrix", "negative_solution", "poor_fit-darroch"}
_MERGES = ("merge_marking", "merge_recovery")


def _methods(run: Run, study: Strata) -> list[Method]:
    """A formula chooses the modelled method, and a matrix Darroch's. Without a matrix, "all" leaves his out."""
    modelled, of_matrix = run.analysis.method(trap_models.METHOD), run.analysis.method("darroch")
    if "method" not in run.given and trap_models.has_formulas(run):
        return [modelled]
    if "method" not in run.given and study.matrix is not None:
        return [of_matrix]
    if trap_models.has_formulas(run) and modelled not in run.methods:
        raise arguments.only_with(["capture"], setting("method", modelled.name))
    if run.asked:
        return run.asked
    others = [method for method in run.methods if method is not of_matrix]
    return others if study.matrix is None else [of_matrix, *others]


def _merged(run: Run, study: Strata) -> Strata:
    """As the user asks. Each group gets a note of what was merged in it."""
    asked = [run.given.get(key) for key in _MERGES]
    if all(value is None for value in asked):
        return study
    study = merges.with_merges(study, *asked)
    if merges.AUTOMATIC in asked:
        marking, recovery = darroch.sound_merging(study)
        study = replace(study, marking=marking, recovery=recovery, paired=merging.suggested(study))
    for group in run.sound_groups().tolist():
        rows, columns = (merging.written(study, group, into[group]) for into in (study.marking, study.recovery))
        if study.matrix is None and rows:
            run.collector.remarks.append(Remark("strata_merged", {"marking": rows}, group))
        elif rows or columns:
            facts = {"marking": rows or "-", "recovery": columns or "-"}
            run.collector.remarks.append(Remark("strata_merged-matrix", facts, group))
    return study


def _findings(method: Method, groups: Array, found: Estimates) -> Findings:
    rows = [found.total, found.abundance, found.capture]
    if found.strata.order == "time":
        rows.append(timing.passage(found))
    return Findings(method.name, groups, rows, found.checks)


def _estimated(run: Run, data: Any) -> Result:
    study = run.read(data, _STRATA)
    methods, findings = _methods(run, study), []
    with np.errstate(all="ignore"):
        study = _merged(run, study)
        covariates = trap_models.covariates_of(run, study)
        groups = run.sound_groups()
        sound = study.take(groups)
        for method in methods:
            if method.family:
                estimates, tables = trap_models.fit_models(run, sound, groups, covariates)
                findings += [*(_findings(method, *best) for best in estimates), *tables]
            else:
                findings.append(_findings(method, groups, implementation(method)(sound, run.settings)))
        findings.insert(0, Findings(methods[0].name, groups, checks=pooling.checks(sound)))
    cautions = {caution.key for found in findings for rows in found.rows for caution in rows.cautions}
    if len(groups) > 1 and cautions & _ADVISE_MERGING:
        run.collector.remark("merging_by_group")
    return run.result(findings, study)


@public
def stratified(
    data: Any = None,
    *,
    method: Names | None = None,
    capture: Names | None = None,
    merge_marking: Names | None = None,
    merge_recovery: Names | None = None,
    level: float | None = None,
    interval: Interval | None = None,
    legacy: bool = False,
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
    pool: Period | None = None,
    groups: Groups | None = None,
    covariates: Names | None = None,
    intervals: Numbers | None = None,
    insist: bool = False,
    language: Language | None = None,
) -> Result:
    """The size and timing of a run of migrants, or any two-sample study in strata.

    Parameters
    ----------
    data : path, file or DataFrame
        One row a stratum, or one row a day with `pool`: marked; unmarked or caught; and recaptured, or recaptured_1,
        recaptured_2 and so on by the stratum of recapture. A blank catch is a time that was not fished.
    method : str or list of str, optional
        One or more of "chapman", "one-trap", "modelled", "darroch" and "pooled"; or "all". By default "chapman", or
        "darroch" with a matrix of recaptures, or "modelled" with `capture`.
    capture : str or list of str, default "~1"
        For "modelled": what capture depends on, as a formula such as "~log(flow)". Give several to compare them.
    merge_marking : str or list of str, optional
        Strata to join, as in "1+2,5+6", by name or else by place. With a matrix, they are the strata of marking.
        "auto" joins neighbours until none is too thin.
    merge_recovery : str or list of str, optional
        The same for a matrix's strata of recapture.

    Returns
    -------
    Result
        `total_abundance`; each stratum's `abundance` and `capture`; where the strata are times, the `passage` of 10,
        50 and 90% of the run; and the `tests` of whether pooling is fair.

    References
    ----------
    Carlson et al. 1998
    Plante et al. 1998

    Examples
    --------
    >>> import recapture as rc
    >>> weeks = {"week": [1, 2], "marked": [99, 199], "recaptured": [19, 19], "unmarked": [300, 500]}
    >>> round(rc.stratified(weeks, method="one-trap").get("total_abundance").estimate)
    6500
    """
    return _estimated(Run("stratified", locals()), data)
