"""Logs with dead recoveries in them: one row a marked animal, or one row an event."""

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct
from recapture.errors import quoted
from recapture.messages import N_, _
from recapture.readers.cells import fate_words, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, live_dead, sizes, tags
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.recovery_periods import holds_years_or_dates, timing_of
from recapture.readers.roles import advice, animals, signs, timing, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories

# A column that names events has few labels, where one of free notes has many.
_MOST_EVENT_LABELS = 12


def _events(roles: Roles, animals: int, periods: int) -> Array:
    """Empty masks of seen alive and of found dead, each as (animal, period)."""
    what = _("{source}, animals x occasions", source=roles.table.source)
    limits.require(animals * periods, limits.HISTORY_CELLS, what, sizes.advice_to_pool())
    return np.zeros((2, animals, periods), bool)


def _tells_of_recovery(text: str) -> bool:
    """A plain word of death does not: a capture log has it for a loss on capture, and collars for a known fate."""
    return vocabulary.mentions(text, "recovering") and not vocabulary.mentions(text, "deaths")


# One row an animal


def _holds_times(roles: Roles, column: Column) -> bool:
    if holds_years_or_dates(column) or vocabulary.mentions(column.name, "of_periods"):
        return True
    # Beside a tag, the numbers under a bare "marked" or "recovered" cannot be counts, and so are occasions.
    beside_a_tag = roles.has("tag") and column not in roles.candidates("tag")
    bare = len(vocabulary.tokens(column.name)) == 1
    return beside_a_tag and bare and values.counts(roles, column) is not None and not animals.says_yes_or_no(column)


def _says_when(roles: Roles, role: str, words: str) -> list[Column]:
    """The columns that give the time of marking or of recovery."""
    if roles.is_decided(role):
        return list(roles.candidates(role))
    named = [column for column in roles.free if vocabulary.mentions(column.name, words)]
    return [column for column in named if _holds_times(roles, column)]


def _when_recovered(roles: Roles) -> list[Column]:
    return _says_when(roles, "recovered", "recovering")


def _when_marked(roles: Roles) -> list[Column]:
    others = _when_recovered(roles)
    found = [column for column in _says_when(roles, "marked", "ringing") if column not in others]
    return found or [
        column for column in roles.candidates("date") or roles.candidates("occasion") if column not in others
    ]


def _fits_animals(roles: Roles) -> bool:
    return bool(_when_recovered(roles) and _when_marked(roles)) and not roles.has("history")


def _claim_animals(search: Search) -> None:
    for role, found in (("marked", _when_marked(search.roles)), ("recovered", _when_recovered(search.roles))):
        search.take(role, *found)
        # Two candidates are a question.
        search.roles.sole_candidate(role)
    if animals.counts_animals(search.roles, "frequency"):
        search.find("frequency")
    elif len(search.roles.candidates("tag")) == 1:
        search.find("tag")
    if found := _columns_of_events(search.roles):
        search.take("dead", *found)


def _flag_second_rows(roles: Roles, collector: Collector) -> None:
    tag, tagged = tags.identities(roles, collector, np.zeros(len(roles.table), int))
    animal, first = distinct(collector.group, tag.codes)

    def problem(row: int) -> str:
        return _(
            "{tag} also stands in row {other}, and each row is one animal. Correct the tag or, if tags were used"
            " again, give {setting:columns=tag=}.",
            tag=quoted(tag.cell(row)),
            other=roles.table.lines[first[animal[row]]],
        )

    collector.flag(tagged & (first[animal] != np.arange(len(animal))), tag, problem)


def _read_animals(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    group_rows(roles, collector)
    size, column = len(roles.table), roles["recovered"]
    when = timing_of(roles, collector, [roles["marked"], column], np.ones(size, bool))
    marked, recovered = when.period
    too_early = when.moment[1] < when.moment[0]
    collector.flag(too_early, column, _("the animal is found dead before it was marked. Correct one of the two."))
    died = np.isfinite(marked) & np.isfinite(recovered) & ~too_early
    if roles.all("dead"):
        said_dead = _found_dead(roles, collector)
        said_alive = ~said_dead & np.any([values.known(roles, own) for own in roles.all("dead")], axis=0)
        collector.flag(said_dead & ~died, column, _("the animal was found dead, and it is not said when. Fill it in."))
        problem = _(
            "the animal has a time of recovery, and is not said to be dead. Clear this cell if it was found alive, or"
            " give one row an event to use live recaptures too."
        )
        collector.flag(said_alive & died, column, problem)
    if roles.get("tag"):
        _flag_second_rows(roles, collector)
    count = np.ones(size)
    if frequency := roles.get("frequency"):
        count = fields.required_counts(roles, collector, frequency)

    step = np.nan_to_num(marked).astype(np.intp)
    alive, dead = _events(roles, size, when.periods)
    alive[np.arange(size), step] = True
    dead[died, recovered[died].astype(np.intp)] = True
    rows = np.flatnonzero(count)
    study = live_dead.study_of(roles, collector, alive[rows], dead[rows], count[rows], rows)
    return study, RowMeaning("history", step, np.ones(size))


BY_ANIMAL = Layout(
    key="ringed-animals",
    title=N_("one row a marked animal, with its recovery"),
    fits=_fits_animals,
    likely=lambda roles: _tells_of_recovery(_when_recovered(roles)[0].name),
    claim=_claim_animals,
    gives=Histories,
    read=_read_animals,
    on_request=True,
    presentation=live_dead.OF_RECOVERIES,
)


# One row an event


def _means_dead(label: str) -> bool | None:
    """None for a label that says neither, or both."""
    if vocabulary.mentions(label, "negations"):
        return None
    dead = vocabulary.cell_key(label) in vocabulary.words("dead") or vocabulary.mentions(label, "deaths")
    dead = dead or bool(fate_words.died(label, ""))
    alive = any(vocabulary.mentions(label, words) for words in ("alive", "recapturing", "resighting"))
    alive = alive or vocabulary.key(label) == "l"
    if dead or alive:
        return dead if dead != alive else None
    if vocabulary.mentions(label, "recovering"):
        return True
    return False if vocabulary.mentions(label, "ringing") or vocabulary.key(label) == "new" else None


def _names_events(column: Column) -> bool:
    if len(column.labels) > _MOST_EVENT_LABELS:
        return False
    if values.is_notes(column):
        return {_means_dead(label) for label in column.labels.tolist() if label} == {True, False}
    if set(values.keys(column)) == {"l", "d"}:
        return True
    return any(len(label) > 1 and _means_dead(label) for label in column.labels.tolist())


def _columns_of_events(roles: Roles) -> list[Column]:
    """Those that say which rows are of dead animals: by a yes or no under a telling header, or by a word."""
    if roles.is_decided("dead"):
        return list(roles.candidates("dead"))
    flags = [
        column
        for column in roles.free
        if vocabulary.mentions(column.name, "recovering") and animals.says_yes_or_no(column)
    ]
    named = [column for column in roles.candidates("dead") if not animals.is_guess(roles, column, "dead")]
    return named or flags or [column for column in roles.free if _names_events(column)]


def _found_dead(roles: Roles, collector: Collector) -> Array:
    dead = np.zeros(len(roles.table), bool)
    for column in roles.all("dead"):
        dead |= (
            _dead_in_words(roles, collector, column)
            if _names_events(column)
            else fields.answers(roles, collector, column, "dead", "alive")
        )
    return dead


def _dead_in_words(roles: Roles, collector: Collector, column: Column) -> Array:
    def problem(row: int) -> str:
        return _(
            "{cell} does not say whether the animal was alive or dead. Write 'alive' or 'dead'.",
            cell=quoted(column.cell(row)),
        )

    meanings = [_means_dead(label) for label in column.labels.tolist()]
    unclear = np.array([meaning is None for meaning in meanings])[column.codes]
    collector.flag(unclear & values.known(roles, column), column, problem)
    return np.asarray(np.array(meanings, bool)[column.codes])


def _fits_events(roles: Roles) -> bool:
    return signs.has_tagged_captures(roles) and bool(_columns_of_events(roles)) and not roles.has("history")


def _names_recoveries(roles: Roles) -> bool:
    column = _columns_of_events(roles)[0]
    labels = column.labels[:_MOST_EVENT_LABELS].tolist()
    return any(_tells_of_recovery(text) or vocabulary.key(text) == "founddead" for text in (column.name, *labels))


def doubt_recoveries_among_captures(roles: Roles, collector: Collector) -> None:
    """For a table read as a capture log. An animal found dead between two occasions was not alive at either."""
    if "dead" in roles.given or not (columns := _columns_of_events(roles)):
        return
    column = columns[0]
    if not _names_events(column):
        return
    labels = column.labels.tolist()
    recovery = [bool(_means_dead(label)) and vocabulary.mentions(label, "finding") for label in labels]
    if any(recovery) and any(vocabulary.mentions(label, "ringing") for label in labels):
        rows = np.flatnonzero(np.array(recovery)[column.codes])
        facts = {"column": quoted(column.name), "dead": advice.give_role("dead", column)}
        collector.doubt("recoveries_among_captures", rows, rows=roles.table.rows_phrase(rows), **facts)


def _claim_events(search: Search) -> None:
    search.take("dead", *_columns_of_events(search.roles))
    animals.claim_tags(search)
    timing.need_occasions(search)
    if released := next(filter(animals.says_yes_or_no, search.roles.candidates("released")), None):
        search.take("released", released)


def _flag_impossible_events(
    roles: Roles, collector: Collector, tag: Column, animal: Array, moment: Array, dead: Array, lost: Array
) -> None:
    """`animal` is -1 for a row that has none. An animal's record ends with its death or its loss on capture."""
    rows = np.flatnonzero(animal >= 0)
    rows = rows[np.lexsort((lost[rows], dead[rows], moment[rows], animal[rows]))]
    follows = np.r_[False, animal[rows][1:] == animal[rows][:-1]]
    previous = np.full(len(animal), -1)
    previous[rows[follows]] = np.roll(rows, 1)[follows]
    after_death, after_loss = (previous >= 0) & dead[previous], (previous >= 0) & lost[previous]

    def flag(faulty: Array, message: str) -> None:
        def problem(row: int) -> str:
            return _(message, tag=quoted(tag.cell(row)), other=roles.table.lines[previous[row]])

        collector.flag(faulty, tag, problem)

    flag(after_death & dead, N_("{tag} is found dead twice, here and in row {other}. Check the tag, or remove a row."))
    flag(after_death, N_("{tag} is alive here after it was found dead in row {other}. Check the tag and the times."))
    flag(after_loss, N_("{tag} is met here after it was not released in row {other}. Check the tag and the times."))
    flag(
        dead & (animal >= 0) & (previous < 0),
        N_("{tag} is found dead with no earlier row for its marking. Add that row, or remove this one."),
    )


def _read_events(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    table = roles.table
    group_rows(roles, collector)
    dead = _found_dead(roles, collector)
    when = timing_of(roles, collector, [roles[timing.timing_role(roles) or "occasion"]], ~dead)
    step = np.nan_to_num(when.period[0]).clip(0).astype(np.intp)
    tag, tagged = tags.identities(roles, collector, step)
    if len(untagged := np.flatnonzero(~tagged)):
        collector.remark("untagged_rows-recoveries", rows=table.rows_phrase(untagged))
    lost = np.zeros(len(table), bool)
    if released := roles.get("released"):
        lost = ~fields.answers(roles, collector, released, "alive", "dead") & released.filled & ~dead

    rows, animal = np.flatnonzero(tagged), np.full(len(table), -1)
    animal[rows], first = distinct(collector.group[rows], tag.codes[rows])
    _flag_impossible_events(roles, collector, tag, animal, when.moment[0], dead, lost)
    events = _events(roles, len(first), when.periods)
    events[dead[rows].astype(np.intp), animal[rows], step[rows]] = True
    count = np.where(np.bincount(animal[rows], lost[rows], len(first)) > 0, -1.0, 1.0)
    study = live_dead.study_of(roles, collector, events[0], events[1], count, rows[first])
    return study, RowMeaning("capture", step, np.ones(len(table)), animal=animal, tagged=tagged)


BY_EVENT = Layout(
    key="recovery-log",
    title=N_("log of markings, recaptures and recoveries, one row an event"),
    fits=_fits_events,
    likely=_names_recoveries,
    claim=_claim_events,
    gives=Histories,
    read=_read_events,
    on_request=True,
    presentation=live_dead.OF_RECOVERIES,
)
