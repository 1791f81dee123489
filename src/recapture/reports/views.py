"""What readers see of an outcome: which tables, in what order, with which notes."""

from dataclasses import dataclass, field

import numpy as np

from recapture.catalogue.analyses import ANALYSES
from recapture.errors import counted, listed
from recapture.notes import wordings
from recapture.outcome import Outcome
from recapture.readers import vocabulary
from recapture.reports.estimate_grids import by_occasion, is_one_number, one_line_each, quantities
from recapture.reports.grids import Grid
from recapture.reports.model_grids import fit_verdict, model_grids, test_grids
from recapture.reports.phrases import Phrases, Row

# Past these, a summary and the first groups stand in for the whole.
MOST_ROWS, MOST_SECTIONS, FIRST_ROWS, FIRST_SECTIONS = 200, 12, 20, 2
_NOTES_IN_FULL, _MOST_ANSWERS = 2, 6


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


def _section(say: Phrases, group: int, rows: list[Row]) -> Section:
    outcome = say.outcome
    section = Section(
        outcome.groups.label(group) if outcome.groups.size > 1 else "",
        say.answer(rows) if rows else fit_verdict(outcome, group),
    )
    methods = list(dict.fromkeys(row["method"] for row in rows))
    if len(methods) > 1 and is_one_number(rows):
        section.grids += [one_line_each(say, rows, "Methods side by side")]
        methods = methods[:1] * (sum(row["method"] == methods[0] for row in rows) > 2)
    for method in methods:
        own, title = ([row for row in rows if row["method"] == method], say.method(method) * (len(outcome.methods) > 1))
        jolly = outcome.command == "jolly-seber" and own[0]["occasion"]
        section.grids += by_occasion(say, own, title) if jolly else [quantities(say, own, title)]
    section.grids += [*test_grids(outcome, [group, -1]), *model_grids(outcome, group)]
    return section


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
    shared = [
        str(values[0])
        for name, values in outcome.groups.details.items()
        if (values == values[0]).all()
        and values[0]
        and any(vocabulary.fit(name, role) for role in ("site", "date", "species"))
    ]
    if size == 1:
        shared = [outcome.groups.label(0)]
    sections = [Section(answer=_tally(outcome))] if size > 1 else []
    own: dict[int, list[Row]] = {group: [] for group in shown}
    for row in rows:
        own[row["group"]].append(row)
    answers = [(outcome.groups.label(g), say.answer(own[g])) for g in shown if own[g] and 1 < size <= _MOST_ANSWERS]
    if compact:
        sections[0].grids += [one_line_each(say, rows)] if rows else test_grids(outcome, shown, labelled=True)
        sections[0].grids += [*test_grids(outcome, [-1]), *model_grids(outcome, None)]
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
    if outcome.command == "two-sample":
        key += (
            "The variance is SE squared. If you sampled until a set number of recaptures, choose an inverse method. "
            * (size == 1)
        )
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
