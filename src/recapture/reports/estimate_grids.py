"""Tables of estimates."""

import math
from typing import Any

from recapture.catalogue.parameters import Featured, Measure
from recapture.messages import _
from recapture.outcome import Outcome
from recapture.reports.grids import Grid, column, group_labels
from recapture.reports.phrases import Phrases, Row, covariate_words, has_counts
from recapture.studies.catches import Catches
from recapture.studies.samples import TwoSamples


def _cv(row: Row) -> str:
    return f"{row['cv']:.2f}" if math.isfinite(row.get("cv", math.nan)) else ""


def quantities(say: Phrases, rows: list[Row], title: str = "") -> Grid:
    """One line an estimate."""
    lines = []
    for row in rows:
        name, factor = say.title(row["parameter"]), say.unit(row["parameter"])[0]
        name += f" {row['to_state']}" if row["to_state"] else ""
        if factor != 1:
            lines.append({**row, "name": name.replace("100 ", ""), "scaled": False})
        lines.append({**row, "name": name, "scaled": True})

    def standard_error(row: Row) -> str:
        return say.number(row["parameter"], row["se"], row["scaled"]) if math.isfinite(row["se"]) else ""

    return Grid.of(
        title,
        [
            column("", lines, lambda row: row["name"], False),
            column("Pass" if say.by_pass else "Occasion", lines, lambda row: row["occasion"]),
            column(
                "Zone at the start" if any(row["to_state"] for row in rows) else "Zone",
                lines,
                lambda row: row["state"],
                False,
            ),
            column("For", lines, covariate_words, False),
            column("Estimate", lines, lambda row: say.value(row, scaled=row["scaled"])),
            column("SE", lines, standard_error),
            column("CV", lines, _cv),
            column(f"{say.level} interval", lines, lambda row: say.interval(row, row["scaled"])),
            column("Note", lines, say.verdict, False),
        ],
    )


def _counts(study: Any, group: int) -> str:
    if isinstance(study, Catches):
        catches = study.catch[group, : study.passes[group]]
        if len(catches) < 6:
            return ", ".join(f"{catch:.12g}" for catch in catches)
        return f"{catches.sum():,.12g} in {len(catches)}"
    if isinstance(study, TwoSamples):
        return " / ".join(f"{part[group]:.0f}" for part in (study.marked, study.caught, study.recaptured))
    return ""


def is_one_number(say: Phrases, rows: list[Row]) -> bool:
    """Whether the size of the population is the main result, with no occasions or zones."""
    tallied = say.featured(Featured.TALLY)
    main = [row for row in rows if row["parameter"] in tallied]
    return bool(main) and all(row["occasion"] is None and say.declared(row["parameter"]).is_size for row in main)


def _shown_beside(say: Phrases, rows: list[Row]) -> dict[str, str]:
    """The parameters that follow the main one on its line, with their headers. One density is enough."""
    present = {row["parameter"] for row in rows}
    headers, has_density = {}, False
    for name in say.featured(Featured.BESIDE):
        if name not in present or name == say.analysis.main:
            continue
        declared, unit = say.declared(name), say.unit(name)[1]
        if declared.unit not in (Measure.CATCH_PER_AREA, Measure.CATCH_PER_LENGTH):
            headers[name] = say.title(name) if unit else _(declared.title)
        elif not has_density:
            headers[name], has_density = unit if say.catch_unit else unit.capitalize(), True
    return headers


def one_line_each(say: Phrases, rows: list[Row], title: str = "") -> Grid:
    """One line a site and method."""
    outcome, main = say.outcome, say.analysis.main
    sizes = [row for row in rows if row["parameter"] == main]
    found = {(row["group"], row["method"], row["parameter"]): row for row in rows}
    several = outcome.groups.size > 1

    def beside(parameter: str, header: str) -> tuple[str, bool, list[str]]:
        others = [found.get((row["group"], row["method"], parameter)) for row in sizes]
        others = [None if row and row["covariates"] else row for row in others]
        return column(
            header,
            others,
            lambda row: "" if "no_depletion" in row["keys"] else say.number(parameter, row["estimate"]).strip("-"),
        )

    def counts(row: Row) -> str:
        return _counts(outcome.study, row["group"]) if several and has_counts(row["keys"]) else ""

    columns = [
        *(group_labels(outcome, [row["group"] for row in sizes]) if several else []),
        column("Method", sizes, lambda row: say.method(row["method"]) if len(outcome.methods) > 1 else "", False),
        column("For", sizes, covariate_words, False),
        column("Catches" if say.by_pass else "Marked / caught / recaptured", sizes, counts),
        column(say.title(main), sizes, lambda row: "-" if "no_depletion" in row["keys"] else say.estimate(row)),
        column("SE", sizes, lambda row: "" if several else say.number(main, row["se"]).strip("-")),
        column(f"{say.level} interval", sizes, lambda row: say.floor(row) or say.interval(row)),
        column("CV", sizes, _cv),
        *(beside(name, header) for name, header in _shown_beside(say, rows).items()),
        column("Note", sizes, lambda row: "".join(say.briefs(row)[:1]), False),
    ]
    return Grid.of(title, columns)


def methods_compared(outcome: Outcome) -> Grid:
    """The main estimates of every method, side by side."""
    say, title = Phrases(outcome), "Methods side by side"
    rows = say.rows(range(outcome.groups.size))
    if is_one_number(say, rows):
        return one_line_each(say, rows, title)
    names = ("group", "parameter", "occasion", "state", "to_state")
    found = {(row["method"], *map(row.get, names)): row for row in rows}
    compared = say.featured(Featured.COMPARISON)
    main = [row for row in rows if row["method"] == outcome.methods[0] and row["parameter"] in compared]
    return Grid.of(
        title,
        [
            *(group_labels(outcome, [row["group"] for row in main]) if outcome.groups.size > 1 else []),
            column("", main, lambda row: f"{say.title(row['parameter'])} {row['to_state'] or ''}", False),
            column("Occasion", main, lambda row: row["occasion"]),
            column("Zone", main, lambda row: row["state"], False),
            *(
                column(say.method(method), [found.get((method, *map(row.get, names))) for row in main], say.estimate)
                for method in outcome.methods
            ),
        ],
    )
