"""Tables of tests, models and coefficients."""

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from recapture.errors import listed
from recapture.messages import N_, _, number, with_colon
from recapture.outcome import Outcome
from recapture.reports.digits import if_finite, significant
from recapture.reports.grids import Column, Grid, column, group_labels, note_column
from recapture.reports.phrases import Phrases, Row
from recapture.reports.terms import heading, term

_MOST_COEFFICIENTS = 40


_TEST_TITLES = {
    "constant_capture": N_("Capture is the same on every pass"),
    "proportional_recaptures": N_("The marked share follows a line through the origin"),
    "straight_line": N_("The marked share falls at a steady rate"),
    "shared_capture": N_("The series share the modelled capture"),
    "falling_capture": N_("Capture stays the same from pass to pass, over the whole survey"),
    "equal_recapture": N_("For pooling: all strata's marks are recaptured alike"),
    "equal_marked_share": N_("For pooling: all catches have the same marked share"),
    "darroch_fit": N_("The unmarked catches fit Darroch's model"),
    "bootstrap": N_("The most general model fits (bootstrap)"),
    "3.SR": N_("3.SR (transients)"),
    "3.Sm": N_("3.Sm (timing of recapture)"),
    "2.CT": N_("2.CT (trap response)"),
    "2.CL": N_("2.CL (lasting response)"),
    "total": N_("Total"),
    "all_groups": N_("Total over all groups"),
}


def _p(value: float) -> str:
    return f"< {number(0.001)}" if value < 0.001 else number(value, ".3f")


def test_title(test: str) -> str:
    """A test that is made for each of several methods has the method's name after a colon."""
    name, _colon, method = test.partition(":")
    title = _(_TEST_TITLES[name]) if name in _TEST_TITLES else name
    return with_colon(title, method) if method else title


def test_grids(outcome: Outcome, groups: Sequence[int], labelled: bool = False) -> list[Grid]:
    tests = outcome.tests[outcome.tests["group"].isin(groups)]
    rows: list[Any] = tests.to_dict("records")
    columns = [
        *(group_labels(outcome, [row["group"] for row in rows]) if labelled else []),
        column(_("Test"), rows, lambda row: test_title(row["test"]), False),
        column(_("Chi-square"), rows, lambda row: number(row["statistic"], ".2f")),
        column(_("df"), rows, lambda row: row["df"]),
        column("p", rows, lambda row: _p(row["p_value"])),
        column(_("c-hat"), rows, lambda row: if_finite(row.get("c_hat", math.nan), ".2f")),
        column(
            _("Verdict"), rows, lambda row: _("fails") if row["p_value"] < 0.05 else _("no sign of a problem"), False
        ),
    ]
    return [Grid.of(_("Checks of the assumptions"), columns)] if rows else []


def fit_verdict(outcome: Outcome, group: int) -> str:
    tests = outcome.tests[outcome.tests["group"] == group]
    failed = [test_title(name) for name in tests.loc[tests["p_value"] < 0.05, "test"]]
    remarks = (remark for found in outcome.findings for remark in found.remarks)
    if any(remark.key == "tests_among_sessions" and remark.group == group for remark in remarks):
        return _("The samples come in sessions, which these tests do not allow for: see the notes.")
    if failed:
        return _("The assumptions are in doubt. Failed: {tests}.", tests=listed(failed))
    return _("No test shows a failed assumption.") if len(tests) else _("No test could be made.")


def _models_title(say: Phrases, method: str, models: int) -> str:
    averaged = say.outcome.options.get("average")
    if len(say.outcome.methods) == 1:
        if models == 1:
            return _("Model")
        return _("Models; the estimates are averaged") if averaged else _("Models; the estimates are from the first")
    if models == 1:
        return _("Model ({method})", method=say.method(method))
    if averaged:
        return _("Models ({method}); the estimates are averaged", method=say.method(method))
    return _("Models ({method}); the estimates are from the first", method=say.method(method))


def _models(say: Phrases, method: str, models: Sequence[Row]) -> Grid:
    def numbers(header: str, name: str, form: str = ",.2f") -> Column:
        return column(header, models, lambda row: if_finite(row[name], form, "-"))

    def formulas(name: str) -> Column:
        declared = say.analysis.parameters.get(name)
        header = heading(name, _(declared.title) if declared else "")
        return column(header, models, lambda row: row["formulas"].get(name, "-"), False)

    columns = [
        *map(formulas, dict.fromkeys(name for model in models for name in model["formulas"])),
        column(_("Parameters"), models, itemgetter("parameters")),
        numbers(_("-2 log L"), "neg2_log_likelihood"),
        numbers(_("AICc") if models[0]["c_hat"] == 1 else _("QAICc"), "aicc"),
    ]
    if len(models) > 1:
        columns += [numbers(_("Delta"), "delta_aicc"), numbers(_("Weight"), "weight", ",.3f")]
    columns.append(note_column(models, lambda row: "" if row["converged"] else _("did not converge")))
    return Grid.of(_models_title(say, method, len(models)), columns)


def _coefficients(terms: Sequence[Row]) -> Grid:
    def numbers(header: str, name: str) -> Column:
        return column(header, terms, lambda row: significant(row[name]) if math.isfinite(row[name]) else "-")

    columns = [
        column(_("Parameter"), terms, lambda row: term(row["parameter"]), False),
        column(_("Term"), terms, lambda row: _("intercept") if row["term"] == "intercept" else row["term"], False),
        numbers(_("Coefficient"), "estimate"),
        numbers(_("SE"), "se"),
    ]
    return Grid.of(_("Coefficients, on the link scale"), columns)


def model_grids(outcome: Outcome, group: int | None) -> list[Grid]:
    """Each method's table of models, and its best model's coefficients."""
    grids = []
    for found in outcome.findings_by_group.get(group, ()):
        if found.models:
            grids.append(_models(Phrases(outcome), found.method, found.models))
            if len(found.coefficients) <= _MOST_COEFFICIENTS:
                grids.append(_coefficients(found.coefficients))
    return grids
