"""What readers see of an outcome: which tables, in what order, with which notes."""

from collections.abc import Callable
from dataclasses import dataclass, field

from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import load
from recapture.catalogue.parameters import Featured, Measure
from recapture.errors import listed
from recapture.groups import column_words
from recapture.messages import _, ngettext, with_colon, with_semicolons
from recapture.notes import wordings
from recapture.outcome import Outcome, facts_of
from recapture.reports.answers import answer
from recapture.reports.estimate_grids import is_one_number, one_line_each, quantities
from recapture.reports.gathered_notes import each_named, gathered_notes
from recapture.reports.grids import Grid
from recapture.reports.labels import common_label, first_groups_shown, group_namer
from recapture.reports.model_grids import fit_verdict, model_grids, test_grids
from recapture.reports.phrases import Phrases, Row
from recapture.reports.presenter import presenter
from recapture.reports.statuses import status_counts
from recapture.reports.terms import term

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
        section.grids += [one_line_each(say, rows, _("Methods side by side"))]
        has_more_to_show = sum(row["method"] == methods[0] for row in rows) > 2
        methods = methods[:1] if has_more_to_show else []
    for method in methods:
        own = [row for row in rows if row["method"] == method]
        title = say.method(method) if len(outcome.methods) > 1 else ""
        tables = say.analysis.tables
        section.grids += load(tables)(say, own, title) if tables else [quantities(say, own, title)]
    section.grids += [*test_grids(outcome, [group, -1]), *model_grids(outcome, group)]
    return section


def _groups_counted(outcome: Outcome) -> str:
    size = outcome.groups.size
    if unfished := len(outcome.unfished):
        return ngettext(
            "{count:,} group, {unfished:,} of them not fished.",
            "{count:,} groups, {unfished:,} of them not fished.",
            size,
            unfished=unfished,
        )
    return ngettext("{count:,} group.", "{count:,} groups.", size)


def _tally(say: Phrases) -> str:
    outcome, table = say.outcome, say.outcome.table
    main = table[table["parameter"].isin(say.featured(Featured.TALLY)) & ~table["group"].isin(outcome.unfished)]
    if main.empty:
        return _groups_counted(outcome)
    counts = main["status"].value_counts()
    all_sound, parameters = counts["ok"] == len(main), listed(map(say.term, main["parameter"].unique()))
    if all_sound and say.by_weight:
        verdict = _("There is no warning on any estimate of the stock.")
    elif all_sound:
        verdict = _("There is no warning on any estimate of {parameters}.", parameters=parameters)
    elif say.by_weight:
        verdict = _("Estimates of the stock: {counts}.", counts=status_counts(counts))
    else:
        verdict = _("Estimates of {parameters}: {counts}.", parameters=parameters, counts=status_counts(counts))
    return f"{_groups_counted(outcome)} {verdict}"


def _shared_note(key: str, text: str, first: str, others: int) -> tuple[str, str]:
    """A note as it is worded for the `first` group that has it."""
    about = ngettext(
        "{brief} ({group}; and {count:,} other group)",
        "{brief} ({group}; and {count:,} other groups)",
        others,
        brief=wordings()[key].brief,
        group=first,
    )
    if facts_of(key):
        text = ngettext(
            "For {group}: {note} The other group has its own details, in a saved workbook's notes.",
            "For {group}: {note} The {count:,} other groups have their own details, in a saved workbook's notes.",
            others,
            group=first,
            note=text,
        )
    return about, text


def _notes(outcome: Outcome, most: int, label: Callable[[int], str]) -> list[tuple[str, str]]:
    """A note that many groups share stands once. Any figures in it are given as those of its first group."""
    noted = {key: groups[groups >= 0] for key, groups in outcome.noted_groups().items()}
    worded = {key: groups[: 1 if len(groups) > most else most].tolist() for key, groups in noted.items()}
    notes = []
    for group, key, text in outcome.messages(sorted({group for groups in worded.values() for group in groups})):
        about = wordings()[key].brief
        if group is None or outcome.groups.size == 1:
            notes.append((about, text))
        elif group in worded[key] and len(noted[key]) <= most:
            notes.append((f"{about} ({label(group)})", text))
        elif group in worded[key]:
            notes.append(_shared_note(key, text, label(group), len(noted[key]) - 1))
    return notes


def reading_lines(outcome: Outcome) -> list[str]:
    """How the input was read: the columns that were used, and then those that were not."""
    origin, lines = outcome.provenance, []
    if origin.columns:
        roles = [with_colon(term(role), listed(names, most=4)) for role, names in origin.columns.items()]
        if by := outcome.groups.by:
            roles.append(_("grouped by: {columns}", columns=listed(map(column_words, by))))
        source = f"{origin.source} ({origin.form})" if origin.form else origin.source
        lines.append(
            _(
                "Read {source} as {layout}. Columns used - {roles}.",
                source=source,
                layout=_(origin.layout),
                roles=with_semicolons(roles),
            )
        )
    if origin.unused:
        lines.append(_("Not used: {columns}.", columns=listed(origin.unused, most=_MOST_UNUSED, last=",")))
    return lines


def _key(say: Phrases, sections: list[Section]) -> str:
    """What the tables leave unexplained."""
    outcome, table, sentences = say.outcome, say.outcome.table, []
    if any(grid.has_stars for section in sections for grid in section.grids):
        sentences.append(_("* weak: see the notes."))
    if kinds := table["interval"].dropna().unique().tolist():
        sentences.append(_("Intervals: {kinds}.", kinds=listed(map(term, kinds))))
    by_area = any(say.declared(name).unit is Measure.CATCH_PER_AREA for name in table["parameter"].unique())
    if by_area and "area" not in outcome.provenance.units:
        sentences.append(_("The area is taken to be in m²."))
    if outcome.groups.size == 1 and say.analysis.footnote:
        sentences.append(_(say.analysis.footnote))
    return " ".join(sentences)


def view(outcome: Outcome, everything: bool = False, notes_once: bool = False) -> View:
    """With `notes_once`, a note names all the groups that have it, and is not repeated for each."""
    if own_layout := presenter(outcome):
        return own_layout.view(everything)
    say, size = Phrases(outcome), outcome.groups.size
    compact = size > 1 and ANALYSES[outcome.command].compact
    most, first = (MOST_ROWS // len(outcome.methods), FIRST_ROWS) if compact else (MOST_SECTIONS, FIRST_SECTIONS)
    shown = range(size if everything or size <= most else first)
    rows = say.records(say.readable_table[say.readable_table["group"].isin(shown)])
    label = group_namer(outcome.groups)
    sections = [Section(answer=_tally(say))] if size > 1 else []
    own: dict[int, list[Row]] = {group: [] for group in shown}
    for row in rows:
        own[row["group"]].append(row)
    answers = [(label(g), answer(say, own[g])) for g in shown if own[g] and 1 < size <= _MOST_ANSWERS]
    if compact:
        sections[0].grids += [one_line_each(say, rows)] if rows else test_grids(outcome, shown, labelled=True)
        sections[0].grids += [*test_grids(outcome, [-1]), *model_grids(outcome, None)]
    else:
        sections += [_section(say, group, own[group], label(group) if size > 1 else "") for group in shown]
    methods = listed([say.method(method) for method in outcome.methods], most=3)
    title = with_colon(*dict.fromkeys([_(say.analysis.title), methods]))
    omitted = first_groups_shown(len(shown), size) if len(shown) < size else ""
    in_full = _NOTES_IN_FULL if compact else MOST_SECTIONS
    if notes_once:
        notes = gathered_notes(outcome, each_named(label))
    else:
        notes = _notes(outcome, size if everything else in_full, label)
    return View(
        " - ".join(filter(None, [title, common_label(outcome.groups)])),
        reading_lines(outcome),
        sections,
        notes,
        _key(say, sections),
        omitted,
        answers,
    )
