"""What readers see of an outcome, as plain tables of text. The terminal, the report and the app all show these."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

import numpy as np

from recapture.catalogue.analyses import ANALYSES
from recapture.errors import counted, listed
from recapture.notes import wordings
from recapture.outcome import Outcome
from recapture.readers import vocabulary
from recapture.reports.phrases import Phrases, Row, significant
from recapture.studies.catches import Catches
from recapture.studies.samples import TwoSamples

# Past these, a summary and the first groups stand in for the whole.
MOST_ROWS, MOST_SECTIONS, FIRST_ROWS, FIRST_SECTIONS = 200, 12, 20, 2
_NOTES_IN_FULL, _MOST_ANSWERS, _MOST_COEFFICIENTS = 2, 6, 40


@dataclass(frozen=True)
class Grid:
    """`numeric` columns are set to the right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]

    @classmethod
    def of(cls, title: str, columns: Sequence[tuple[str, bool, Sequence[str]]]) -> "Grid":
        """From (header, numeric, cells). Empty columns are left out."""
        headers, numeric, cells = zip(*[column for column in columns if any(column[2])] or columns[:1])
        return cls(title, headers, list(zip(*cells)), numeric)


@dataclass
class Section:
    heading: str = ""
    answer: str = ""
    grids: list[Grid] = field(default_factory=list)


@dataclass(frozen=True)
class View:
    """`notes` pair what a note concerns with its text. `omitted` says what a summary left out.

    `answers` gives each group's sentence, where there are only a few.
    """

    title: str
    reading: str
    sections: list[Section]
    notes: list[tuple[str, str]]
    key: str
    omitted: str
    answers: list[tuple[str, str]]


def _column(
    header: str, rows: Sequence[Row | None], text: Callable[[Row], Any], numeric: bool = True
) -> tuple[str, bool, list[str]]:
    cells = (None if row is None else text(row) for row in rows)
    return header, numeric, ["" if cell is None else str(cell) for cell in cells]


def _covariates(row: Row) -> str:
    return ", ".join(
        f"{name} {value:.4g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in row["covariates"].items()
    )


def _quantities(say: Phrases, rows: list[Row], title: str = "") -> Grid:
    """One line an estimate."""
    lines = []
    for row in rows:
        name, factor = say.title(row["parameter"]), say.unit(row["parameter"])[0]
        name += f" {row['to_state']}" if row["to_state"] else ""
        if factor != 1:
            lines.append({**row, "name": name.replace("100 ", ""), "scaled": False})
        lines.append({**row, "name": name, "scaled": True})

    def number(name: str) -> Callable[[Row], str]:
        return lambda row: (
            say.number(row["parameter"], row[name], row["scaled"]).strip("-")
            and say.number(row["parameter"], row[name], row["scaled"])
        )

    return Grid.of(
        title,
        [
            _column("", lines, lambda row: row["name"], False),
            _column("Pass" if say.outcome.command == "removal" else "Occasion", lines, lambda row: row["occasion"]),
            _column("From" if any(row["to_state"] for row in rows) else "Zone", lines, lambda row: row["state"], False),
            _column("For", lines, _covariates, False),
            _column("Estimate", lines, lambda row: number("estimate")(row) or "-"),
            _column("SE", lines, number("se")),
            _column("CV", lines, _cv),
            _column(f"{say.level} interval", lines, lambda row: say.interval(row, row["scaled"])),
            _column("Note", lines, say.verdict, False),
        ],
    )


def _cv(row: Row) -> str:
    return f"{row['cv']:.2f}" if math.isfinite(row.get("cv", math.nan)) else ""


def _by_occasion(say: Phrases, rows: list[Row], title: str) -> list[Grid]:
    """Jolly's table, in three parts that each fit a screen."""
    occasions = sorted({row["occasion"] for row in rows if row["occasion"]})
    found = {(row["parameter"], row["occasion"]): row for row in rows}

    def column(parameter: str, header: str, text: Callable[[Row], str]) -> tuple[str, bool, list[str]]:
        return _column(header, [found.get((parameter, occasion)) for occasion in occasions], text)

    def error(name: str) -> Callable[[Row], str]:
        return lambda row: say.number(row["parameter"], row[name])

    def grid(caption: str, columns: list[tuple[str, bool, list[str]]]) -> Grid:
        whole = Grid.of(caption, [("Occasion", True, list(map(str, occasions))), *columns])
        return Grid(caption, whole.headers, [row for row in whole.rows if any(row[1:])], whole.numeric)

    main = [
        part
        for name in ("abundance", "survival", "recruits")
        for part in (column(name, say.title(name), say.estimate), column(name, f"{say.level} interval", say.interval))
    ]
    others = [
        column(name, say.title(name), say.estimate) for name in ("marked_fraction", "marked", "capture", "release_rate")
    ]
    errors = [column(name, say.title(name), error("se")) for name in ("abundance", "survival", "recruits")]
    errors += [
        column(name, f"{say.title(name)}, estimation alone", error("se_estimation"))
        for name in ("abundance", "survival")
    ]
    return [grid(title, main), grid("Marks and capture", others), grid("Standard errors", errors)]


def _labels(outcome: Outcome, groups: Sequence[int]) -> list[tuple[str, bool, list[str]]]:
    """The group's own columns and, as room allows, the most telling of the others."""
    keys, details = outcome.groups.keys, outcome.groups.details
    varied = [name for name, values in details.items() if len(set(values[list(groups)].tolist())) > 1]
    roles = ("species", "site", "date")
    best = [next((name for name in varied if vocabulary.fit(name, role)), None) for role in roles]
    room = 3 if "row" in keys else max(3 - len(keys), 0)
    chosen = list(dict.fromkeys([*filter(None, best), *varied]))[:room]
    columns = {**keys, **{name: values for name, values in details.items() if name in chosen}}
    return [(name, name == "row", [str(values[group]) for group in groups]) for name, values in columns.items()]


def _counts(study: Any, group: int) -> str:
    if isinstance(study, Catches):
        catches = study.catch[group, : study.passes[group]]
        return (
            " ".join(f"{catch:.0f}" for catch in catches)
            if len(catches) < 6
            else f"{catches.sum():,.0f} in {len(catches)}"
        )
    if isinstance(study, TwoSamples):
        return " / ".join(f"{part[group]:.0f}" for part in (study.marked, study.caught, study.recaptured))
    return ""


def _one_line_each(say: Phrases, rows: list[Row], title: str = "") -> Grid:
    """One line a site and method."""
    outcome = say.outcome
    sizes = [row for row in rows if row["parameter"] == "abundance"]
    found = {(row["group"], row["method"], row["parameter"]): row for row in rows}
    several = outcome.groups.size > 1

    def beside(parameter: str, header: str) -> tuple[str, bool, list[str]]:
        others = [found.get((row["group"], row["method"], parameter)) for row in sizes]
        others = [None if row and row["covariates"] else row for row in others]
        return _column(
            header,
            others,
            lambda row: "" if "no_depletion" in row["keys"] else say.number(parameter, row["estimate"]).strip("-"),
        )

    def counts(row: Row) -> str:
        return "" if "invalid_counts" in row["keys"] or not several else _counts(outcome.study, row["group"])

    per = "density" if any(row["parameter"] == "density" for row in rows) else "linear_density"
    columns = [
        *(_labels(outcome, [row["group"] for row in sizes]) if several else []),
        _column("Method", sizes, lambda row: say.method(row["method"]) if len(outcome.methods) > 1 else "", False),
        _column("For", sizes, _covariates, False),
        _column("Catches" if outcome.command == "removal" else "Marked / caught / recaptured", sizes, counts),
        _column("Abundance", sizes, lambda row: "-" if "no_depletion" in row["keys"] else say.estimate(row)),
        _column("SE", sizes, lambda row: "" if several else say.number("abundance", row["se"]).strip("-")),
        _column(f"{say.level} interval", sizes, lambda row: say.floor(row) or say.interval(row)),
        _column("CV", sizes, _cv),
        beside("capture", "Capture"),
        beside(per, say.unit(per)[1].capitalize()),
        beside("biomass", say.title("biomass")),
        _column("Note", sizes, lambda row: "".join(say.briefs(row)[:1]), False),
    ]
    return Grid.of(title, columns)


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def _tests(outcome: Outcome, groups: Sequence[int], labelled: bool = False) -> list[Grid]:
    tests = outcome.tests[outcome.tests["group"].isin(groups)]
    rows: list[Any] = tests.to_dict("records")
    columns = [
        *(_labels(outcome, [row["group"] for row in rows]) if labelled else []),
        _column("Test", rows, lambda row: _TEST_TITLES.get(row["test"], row["test"]), False),
        _column("Chi-square", rows, lambda row: f"{row['statistic']:.2f}"),
        _column("df", rows, lambda row: row["df"]),
        _column("p", rows, lambda row: _p(row["p_value"])),
        _column("c-hat", rows, lambda row: f"{row['c_hat']:.2f}" if math.isfinite(row.get("c_hat", math.nan)) else ""),
        _column("Verdict", rows, lambda row: "fails" if row["p_value"] < 0.05 else "no sign of a problem", False),
    ]
    return [Grid.of("Checks of the assumptions", columns)] if rows else []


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
}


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

        columns = [
            (name.capitalize(), False, [model["formulas"][name] for model in models]) for name in models[0]["formulas"]
        ]
        columns += [
            _column("Parameters", models, lambda row: row["parameters"]),
            _column("-2 log L", models, number("neg2_log_likelihood")),
        ]
        columns += [_column(criterion, models, number("aicc"))]
        columns += [_column("Delta", models, number("delta_aicc")), _column("Weight", models, number("weight", 3))] * (
            len(models) > 1
        )
        columns += [_column("Note", models, lambda row: "" if row["converged"] else "did not converge", False)]
        use = "averaged" if outcome.options.get("average") else "from the first"
        grids.append(
            Grid.of(f"Models{method}; the estimates are {use}" if len(models) > 1 else f"Model{method}", columns)
        )
        if len(terms := found.coefficients) <= _MOST_COEFFICIENTS:
            columns = [_column(name.capitalize(), terms, itemgetter(name), False) for name in ("parameter", "term")]
            columns += [
                (header, True, [significant(term[name]) if math.isfinite(term[name]) else "-" for term in terms])
                for header, name in (("Coefficient", "estimate"), ("SE", "se"))
            ]
            grids.append(Grid.of("Coefficients, on the link scale", columns))
    return grids


def _fit_verdict(outcome: Outcome, group: int) -> str:
    tests = outcome.tests[outcome.tests["group"] == group]
    failed = [_TEST_TITLES[name] for name in tests.loc[tests["p_value"] < 0.05, "test"]]
    if failed:
        return f"The assumptions are in doubt. Failed: {listed(failed)}."
    return "No test shows a failed assumption." if len(tests) else "No test could be made."


def _section(say: Phrases, group: int, rows: list[Row]) -> Section:
    outcome = say.outcome
    section = Section(
        outcome.groups.label(group) if outcome.groups.size > 1 else "",
        say.answer(rows) if rows else _fit_verdict(outcome, group),
    )
    methods = list(dict.fromkeys(row["method"] for row in rows))
    if len(methods) > 1 and _is_one_number(rows):
        section.grids += [_one_line_each(say, rows, "Methods side by side")]
        methods = methods[:1] * (sum(row["method"] == methods[0] for row in rows) > 2)
    for method in methods:
        own, title = ([row for row in rows if row["method"] == method], say.method(method) * (len(outcome.methods) > 1))
        jolly = outcome.command == "jolly-seber" and own[0]["occasion"]
        section.grids += _by_occasion(say, own, title) if jolly else [_quantities(say, own, title)]
    section.grids += [*_tests(outcome, [group, -1]), *model_grids(outcome, group)]
    return section


def methods_compared(outcome: Outcome) -> Grid:
    """The main estimates of every method, side by side."""
    say, title = Phrases(outcome), "Methods side by side"
    rows = say.rows(range(outcome.groups.size))
    if _is_one_number(rows):
        return _one_line_each(say, rows, title)
    names = ("group", "parameter", "occasion", "state", "to_state")
    found = {(row["method"], *map(row.get, names)): row for row in rows}
    main = [
        row
        for row in rows
        if row["method"] == outcome.methods[0] and row["parameter"] in ("abundance", "survival", "survival_transition")
    ]
    return Grid.of(
        title,
        [
            *(_labels(outcome, [row["group"] for row in main]) if outcome.groups.size > 1 else []),
            _column("", main, lambda row: f"{say.title(row['parameter'])} {row['to_state'] or ''}", False),
            _column("Occasion", main, lambda row: row["occasion"]),
            _column("Zone", main, lambda row: row["state"], False),
            *(
                _column(say.method(method), [found.get((method, *map(row.get, names))) for row in main], say.estimate)
                for method in outcome.methods
            ),
        ],
    )


def _is_one_number(rows: list[Row]) -> bool:
    """Whether abundance is the main result, with no occasions or zones."""
    sizes = [row for row in rows if row["parameter"] == "abundance"]
    return (
        bool(sizes)
        and all(row["occasion"] is None for row in sizes)
        and not any(row["parameter"] == "survival" for row in rows)
    )


def _tally(outcome: Outcome) -> str:
    table = outcome.table
    main = table[table["parameter"].isin(["abundance", "survival"])]
    counts = main["status"].value_counts()
    parts = [
        f"{counts[status]:,} {word}"
        for status, word in (("ok", "sound"), ("weak", "weak"), ("not_estimable", "not estimable"))
        if counts[status]
    ]
    groups, what = counted(outcome.groups.size, "group"), listed(main["parameter"].unique())
    if counts["ok"] == len(main):
        return f"{groups}, with no warning on any estimate of {what}." if len(main) else f"{groups}."
    return f"{groups}. Estimates of {what}: {listed(parts)}."


def _notes(outcome: Outcome, most: int) -> list[tuple[str, str]]:
    """A note that many groups share stands once, in the words of its first group."""
    noted = outcome.noted_groups()
    worded = {key: groups[groups >= 0][: 1 if len(groups) > most else most].tolist() for key, groups in noted.items()}
    notes = []
    for group, key, text in outcome.messages(sorted({group for groups in worded.values() for group in groups})):
        about = wordings()[key].brief.capitalize()
        if group is not None and group not in worded[key]:
            continue
        if group is not None and outcome.groups.size > 1:
            label, others = outcome.groups.label(group), len(noted[key]) - 1
            about += (
                f" ({label}; and likewise {counted(others, 'other group')})"
                if len(noted[key]) > most
                else f" ({label})"
            )
        notes.append((about, text))
    return notes


def _reading(outcome: Outcome) -> str:
    origin = outcome.provenance
    if not origin.columns:
        return ""
    roles = "; ".join(f"{role}: {listed(names, most=4)}" for role, names in origin.columns.items())
    by = [name for name in outcome.groups.keys if name != "row"]
    source = f"{origin.source} ({origin.form})" if origin.form else origin.source
    return f"Read {source} as {origin.layout}. Columns used - {roles}{f'; grouped by: {listed(by)}' if by else ''}."


def view(outcome: Outcome, everything: bool = False) -> View:
    say, size = Phrases(outcome), outcome.groups.size
    table = outcome.table
    compact = size > 1 and ANALYSES[outcome.command].compact
    most, first = (MOST_ROWS // len(outcome.methods), FIRST_ROWS) if compact else (MOST_SECTIONS, FIRST_SECTIONS)
    shown = range(size if everything or size <= most else first)
    rows = say.rows(shown)
    shared = [str(values[0]) for values in outcome.groups.details.values() if (values == values[0]).all() and values[0]]
    if size == 1:
        shared = [outcome.groups.label(0)]
    sections = [Section(answer=_tally(outcome))] if size > 1 else []
    own: dict[int, list[Row]] = {group: [] for group in shown}
    for row in rows:
        own[row["group"]].append(row)
    answers = [(outcome.groups.label(g), say.answer(own[g])) for g in shown if own[g] and 1 < size <= _MOST_ANSWERS]
    if compact:
        sections[0].grids += [_one_line_each(say, rows)] if rows else _tests(outcome, shown, labelled=True)
        sections[0].grids += [*_tests(outcome, [-1]), *model_grids(outcome, None)]
    else:
        sections += [_section(say, group, own[group]) for group in shown]
    names = table["interval"].dropna().unique().tolist()
    starred = any(
        "*" in cell for section in sections for grid in section.grids for row in grid.rows for cell in row[1:]
    )
    key = "* weak: see the notes. " * bool(starred and (table["status"] == "weak").any())
    key += f"Intervals: {listed(names)}. " * bool(names)
    if "area" not in outcome.provenance.units and np.any(table["parameter"] == "density"):
        key += "The area is taken to be in m². "
    methods = listed([say.method(method) for method in outcome.methods], most=3)
    title = ": ".join(dict.fromkeys([ANALYSES[outcome.command].title, methods]))
    omitted = f"The first {len(shown)} of {size:,} groups are shown." if len(shown) < size else ""
    notes = _notes(outcome, size if everything else _NOTES_IN_FULL if compact else MOST_SECTIONS)
    return View(
        " - ".join(filter(None, [title, ", ".join(shared[:4])])),
        _reading(outcome),
        sections,
        notes,
        key.strip(),
        omitted,
        answers,
    )
