"""Tables of estimates."""

import math
from typing import Any

from recapture.catalogue.parameters import Featured, Measure
from recapture.messages import _, number
from recapture.outcome import Outcome
from recapture.reports.digits import if_finite, in_a_row
from recapture.reports.grids import Column, Grid, column, group_labels, note_column, starred_column
from recapture.reports.phrases import Phrases, Row, covariate_words, has_counts
from recapture.studies.catches import Catches
from recapture.studies.samples import TwoSamples


def _cv(row: Row) -> str:
    return if_finite(row.get("cv", math.nan), ".2f")


def quantities(say: Phrases, rows: list[Row], title: str = "") -> Grid:
    """One line an estimate."""
    lines = []
    for row in rows:
        if say.unit(row["parameter"])[0] != 1:
            lines.append({**row, "scaled": False})
        lines.append({**row, "scaled": True})

    def standard_error(row: Row) -> str:
        return say.number(row["parameter"], row["se"], row["scaled"]) if math.isfinite(row["se"]) else ""

    return Grid.of(
        title,
        [
            column("", lines, lambda row: say.row_title(row, row["scaled"]), False),
            column(_("Pass") if say.by_pass else _("Occasion"), lines, lambda row: row["occasion"]),
            column(
                _("Zone at the start") if any(row["to_state"] for row in rows) else _("Zone"),
                lines,
                lambda row: row["state"],
                False,
            ),
            column(_("For"), lines, covariate_words, False),
            column(_("Estimate"), lines, lambda row: say.value(row, scaled=row["scaled"])),
            column(_("SE"), lines, standard_error),
            column(_("CV"), lines, _cv),
            column(say.interval_heading, lines, lambda row: say.interval(row, row["scaled"])),
            note_column(lines, say.verdict),
        ],
    )


def _counts(study: Any, group: int) -> str:
    if isinstance(study, Catches):
        catches = study.catch[group, : study.passes[group]]
        if len(catches) < 6:
            return in_a_row(number(catch, ".12g") for catch in catches)
        # Translators: the total catch, and the number of passes.
        return _("{total:,.12g} in {passes}", total=catches.sum(), passes=len(catches))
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
            headers[name] = unit if say.catch_unit else _("Per {extent}", extent=say.extent(name)[1])
            has_density = True
    return headers


def one_line_each(say: Phrases, rows: list[Row], title: str = "") -> Grid:
    """One line a site and method."""
    outcome, main = say.outcome, say.analysis.main
    sizes = [row for row in rows if row["parameter"] == main]
    found = {(row["group"], row["method"], row["parameter"]): row for row in rows}
    several = outcome.groups.size > 1

    def beside(parameter: str, header: str) -> Column:
        others = [found.get((row["group"], row["method"], parameter)) for row in sizes]
        others = [None if row and row["covariates"] else row for row in others]
        return column(header, others, estimate_or_minimum)

    def estimate_or_minimum(row: Row) -> str:
        if math.isfinite(row["estimate"]) and "no_depletion" not in row["keys"]:
            return say.number(row["parameter"], row["estimate"])
        least = say.least(row, found[row["group"], row["method"], main])
        return _("at least {lower}", lower=say.number(row["parameter"], least)) if least > 0 else ""

    def counts(row: Row) -> str:
        return _counts(outcome.study, row["group"]) if several and has_counts(row["keys"]) else ""

    def interval(row: Row) -> str:
        if minimum := say.minimum(row):
            return _("at least {lower}", lower=minimum[1])
        return say.interval(row)

    # Catches that did not fall give a minimum only.
    founded = [None if "no_depletion" in row["keys"] else row for row in sizes]
    estimates = starred_column(say, say.title(main), founded)
    columns = [
        *(group_labels(outcome, [row["group"] for row in sizes]) if several else []),
        column(_("Method"), sizes, lambda row: say.method(row["method"]) if len(outcome.methods) > 1 else "", False),
        column(_("For"), sizes, covariate_words, False),
        column(_("Catches") if say.by_pass else _("Marked / caught / recaptured"), sizes, counts),
        estimates._replace(cells=[cell or "-" for cell in estimates.cells]),
        column(_("SE"), sizes, lambda row: "" if several else say.number(main, row["se"]).strip("-")),
        column(say.interval_heading, sizes, interval),
        column(_("CV"), sizes, _cv),
        *(beside(name, header) for name, header in _shown_beside(say, rows).items()),
        note_column(sizes, lambda row: "".join(say.briefs(row)[:1])),
    ]
    return Grid.of(title, columns)


def methods_compared(outcome: Outcome) -> Grid:
    """The main estimates of every method, side by side."""
    say, title = Phrases(outcome), _("Methods side by side")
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
            column("", main, say.row_title, False),
            column(_("Occasion"), main, lambda row: row["occasion"]),
            column(_("Zone"), main, lambda row: row["state"], False),
            *(
                starred_column(say, say.method(method), [found.get((method, *map(row.get, names))) for row in main])
                for method in outcome.methods
            ),
        ],
    )
