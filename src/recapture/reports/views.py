"""What readers see of an outcome: which tables, in what order, with which notes."""

from collections.abc import Callable
from dataclasses import dataclass, field

from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import load
from recapture.catalogue.parameters import Featured, Measure
from recapture.errors import counted, listed
from recapture.groups import label_text
from recapture.messages import _
from recapture.notes import wordings
from recapture.outcome import Outcome
from recapture.reports.answers import answer
from recapture.reports.estimate_grids import is_one_number, one_line_each, quantities
from recapture.reports.grids import Grid
from recapture.reports.labels import common_label, label_columns
from recapture.reports.model_grids import fit_verdict, model_grids, test_grids
from recapture.reports.phrases import Phrases, Row

# Past these, a summary and the first groups stand in for the whole.
MOST_ROWS, MOST_SECTIONS, FIRST_ROWS, FIRST_SECTIONS = 200, 12, 20, 2
_NOTES_IN_FULL, _MOST_ANSWERS, _MOST_UNUSED = 2, 6, 40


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
    reading: list[str]
    sections: list[Section]
    notes: list[tuple[str, str]]
    key: str
    omitted: str
    answers: list[tuple[str, str]]


def _section(say: Phrases, group: int, rows: list[Row], heading: str) -> Section:
    outcome = say.outcome
    section = Section(heading, answer(say, rows) if rows else fit_verdict(outcome, group))
    methods = list(dict.fromkeys(row["method"] for row in rows))
    if len(methods) > 1 and is_one_number(say, rows):
        section.grids += [one_line_each(say, rows, "Methods side by side")]
        methods = methods[:1] * (sum(row["method"] == methods[0] for row in rows) > 2)
    for method in methods:
        own, title = ([row for row in rows if row["method"] == method], say.method(method) * (len(outcome.methods) > 1))
        tables = say.analysis.tables
        section.grids += load(tables)(say, own, title) if tables else [quantities(say, own, title)]
    section.grids += [*test_grids(outcome, [group, -1]), *model_grids(outcome, group)]
    return section


def _tally(outcome: Outcome) -> str:
    table, groups = outcome.table, counted(outcome.groups.size, "group")
    if unfished := len(outcome.unfished):
        groups += f", {unfished:,} of them not fished"
    tallied = Phrases(outcome).featured(Featured.TALLY)
    main = table[table["parameter"].isin(tallied) & ~table["group"].isin(outcome.unfished)]
    counts = main["status"].value_counts()
    parts = [
        f"{counts[status]:,} {word}"
        for status, word in (("ok", "sound"), ("weak", "weak"), ("not_estimable", "not estimable"))
        if counts[status]
    ]
    what = "the stock" if Phrases(outcome).by_weight else listed(main["parameter"].unique())
    if counts["ok"] == len(main):
        return f"{groups}, with no warning on any estimate of {what}." if len(main) else f"{groups}."
    return f"{groups}. Estimates of {what}: {listed(parts)}."


def _notes(outcome: Outcome, most: int, label: Callable[[int], str]) -> list[tuple[str, str]]:
    """A note that many groups share stands once. Any figures in it are given as those of its first group."""
    noted = {key: groups[groups >= 0] for key, groups in outcome.noted_groups().items()}
    worded = {key: groups[: 1 if len(groups) > most else most].tolist() for key, groups in noted.items()}
    notes = []
    for group, key, text in outcome.messages(sorted({group for groups in worded.values() for group in groups})):
        about = wordings()[key].brief.capitalize()
        if group is None or outcome.groups.size == 1:
            notes.append((about, text))
        elif group in worded[key] and len(noted[key]) <= most:
            notes.append((f"{about} ({label(group)})", text))
        elif group in worded[key]:
            others = counted(len(noted[key]) - 1, "other group")
            if "{" in wordings()[key].text:
                text = f"For {label(group)}: {text} The {others} have their own details, in a saved workbook's notes."
            notes.append((f"{about} ({label(group)}; and {others})", text))
    return notes


def reading_lines(outcome: Outcome) -> list[str]:
    """How the input was read: the columns that were used, and then those that were not."""
    origin, lines = outcome.provenance, []
    if origin.columns:
        roles = [f"{role}: {listed(names, most=4)}" for role, names in origin.columns.items()]
        if by := [name for name in outcome.groups.keys if name != "row"]:
            roles.append(f"grouped by: {listed(by)}")
        source = f"{origin.source} ({origin.form})" if origin.form else origin.source
        lines.append(f"Read {source} as {origin.layout}. Columns used - {'; '.join(roles)}.")
    if len(origin.unused) > _MOST_UNUSED:
        lines.append(f"Not used: {listed(origin.unused, most=_MOST_UNUSED)}.")
    elif origin.unused:
        lines.append(f"Not used: {', '.join(origin.unused)}.")
    return lines


def view(outcome: Outcome, everything: bool = False) -> View:
    say, size = Phrases(outcome), outcome.groups.size
    table = outcome.table
    compact = size > 1 and ANALYSES[outcome.command].compact
    most, first = (MOST_ROWS // len(outcome.methods), FIRST_ROWS) if compact else (MOST_SECTIONS, FIRST_SECTIONS)
    shown = range(size if everything or size <= most else first)
    rows = say.records(say.readable_table[say.readable_table["group"].isin(shown)])
    columns = label_columns(outcome.groups, fill=False)

    def label(group: int) -> str:
        return label_text(columns, group) or "(blank)"

    sections = [Section(answer=_tally(outcome))] if size > 1 else []
    own: dict[int, list[Row]] = {group: [] for group in shown}
    for row in rows:
        own[row["group"]].append(row)
    answers = [(label(g), answer(say, own[g])) for g in shown if own[g] and 1 < size <= _MOST_ANSWERS]
    if compact:
        sections[0].grids += [one_line_each(say, rows)] if rows else test_grids(outcome, shown, labelled=True)
        sections[0].grids += [*test_grids(outcome, [-1]), *model_grids(outcome, None)]
    else:
        sections += [_section(say, group, own[group], label(group) if size > 1 else "") for group in shown]
    names = table["interval"].dropna().unique().tolist()
    starred = any(
        "*" in cell for section in sections for grid in section.grids for row in grid.rows for cell in row[1:]
    )
    key = "* weak: see the notes. " * bool(starred and (table["status"] == "weak").any())
    key += f"Intervals: {listed(names)}. " * bool(names)
    if "area" not in outcome.provenance.units and any(
        say.declared(name).unit is Measure.CATCH_PER_AREA for name in table["parameter"].unique()
    ):
        key += "The area is taken to be in m². "
    if size == 1:
        key += _(say.analysis.footnote)
    methods = listed([say.method(method) for method in outcome.methods], most=3)
    title = ": ".join(dict.fromkeys([ANALYSES[outcome.command].title, methods]))
    omitted = f"The first {len(shown)} of {size:,} groups are shown." if len(shown) < size else ""
    notes = _notes(outcome, size if everything else _NOTES_IN_FULL if compact else MOST_SECTIONS, label)
    return View(
        " - ".join(filter(None, [title, common_label(outcome.groups)])),
        reading_lines(outcome),
        sections,
        notes,
        key.strip(),
        omitted,
        answers,
    )
