"""Tables of tests, models and coefficients."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

from recapture.errors import listed
from recapture.outcome import Outcome
from recapture.reports.digits import significant
from recapture.reports.grids import Grid, column, group_labels
from recapture.reports.phrases import Phrases, Row

_MOST_COEFFICIENTS = 40


_TEST_TITLES = {
    "constant_capture": "Capture is the same on every pass",
    "proportional_recaptures": "The marked share follows a line through the origin",
    "straight_line": "The marked share falls at a steady rate",
    "shared_capture": "The series share the modelled capture",
    "3.SR": "3.SR (transients)",
    "3.Sm": "3.Sm (timing of recapture)",
    "2.CT": "2.CT (trap response)",
    "2.CL": "2.CL (lasting response)",
    "total": "Total",
    "all_groups": "Total over all groups",
}


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def test_grids(outcome: Outcome, groups: Sequence[int], labelled: bool = False) -> list[Grid]:
    tests = outcome.tests[outcome.tests["group"].isin(groups)]
    rows: list[Any] = tests.to_dict("records")
    columns = [
        *(group_labels(outcome, [row["group"] for row in rows]) if labelled else []),
        column("Test", rows, lambda row: _TEST_TITLES.get(row["test"], row["test"]), False),
        column("Chi-square", rows, lambda row: f"{row['statistic']:.2f}"),
        column("df", rows, lambda row: row["df"]),
        column("p", rows, lambda row: _p(row["p_value"])),
        column("c-hat", rows, lambda row: f"{row['c_hat']:.2f}" if math.isfinite(row.get("c_hat", math.nan)) else ""),
        column("Verdict", rows, lambda row: "fails" if row["p_value"] < 0.05 else "no sign of a problem", False),
    ]
    return [Grid.of("Checks of the assumptions", columns)] if rows else []


def fit_verdict(outcome: Outcome, group: int) -> str:
    tests = outcome.tests[outcome.tests["group"] == group]
    failed = [_TEST_TITLES[name] for name in tests.loc[tests["p_value"] < 0.05, "test"]]
    if failed:
        return f"The assumptions are in doubt. Failed: {listed(failed)}."
    return "No test shows a failed assumption." if len(tests) else "No test could be made."


def model_grids(outcome: Outcome, group: int | None) -> list[Grid]:
    """Each method's table of models, and its best model's coefficients."""
    grids = []
    for found in outcome.findings_by_group.get(group, ()):
        if not (models := found.models):
            continue
        criterion = "AICc" if models[0]["c_hat"] == 1 else "QAICc"
        method = f" ({Phrases(outcome).method(found.method)})" * (len(outcome.methods) > 1)

        def number(name: str, digits: int = 2) -> Callable[[Row], str]:
            return lambda row: f"{row[name]:,.{digits}f}" if math.isfinite(row[name]) else "-"

        modelled = dict.fromkeys(name for model in models for name in model["formulas"])
        columns = [
            (name.replace("_", " ").capitalize(), False, [model["formulas"].get(name, "-") for model in models])
            for name in modelled
        ]
        columns += [
            column("Parameters", models, lambda row: row["parameters"]),
            column("-2 log L", models, number("neg2_log_likelihood")),
        ]
        columns += [column(criterion, models, number("aicc"))]
        columns += [column("Delta", models, number("delta_aicc")), column("Weight", models, number("weight", 3))] * (
            len(models) > 1
        )
        columns += [column("Note", models, lambda row: "" if row["converged"] else "did not converge", False)]
        use = "averaged" if outcome.options.get("average") else "from the first"
        grids.append(
            Grid.of(f"Models{method}; the estimates are {use}" if len(models) > 1 else f"Model{method}", columns)
        )
        if len(terms := found.coefficients) <= _MOST_COEFFICIENTS:
            columns = [column(name.capitalize(), terms, itemgetter(name), False) for name in ("parameter", "term")]
            columns += [
                (header, True, [significant(term[name]) if math.isfinite(term[name]) else "-" for term in terms])
                for header, name in (("Coefficient", "estimate"), ("SE", "se"))
            ]
            grids.append(Grid.of("Coefficients, on the link scale", columns))
    return grids
