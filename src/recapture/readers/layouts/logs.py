"""Capture logs: one row a capture, with the animal's tag."""

from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, greatest, least
from recapture.errors import quoted
from recapture.messages import N_, _
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, nights, sizes, strays, tags
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded, group_rows
from recapture.readers.layouts.histories import unlike_catches
from recapture.readers.layouts.individuals import name_states, not_released
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.occasions import Moments, doubt_slips, given_times, number_occasions, row_moments
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles import advice, animals, by_values, signs, timing, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.sessions import rival_occasions
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories

_SEEN_OR_NOT = ({"0", "1"}, {"no", "yes"}, {"n", "y"}, {"false", "true"})


def _may_hide_tags(roles: Roles) -> bool:
    """Beside a recapture flag, tags under an unknown header are looked for only by the analyses that need them."""
    return signs.has_recapture_flags(roles) and not signs.has_counts(roles)


def is_log(roles: Roles) -> bool:
    return signs.has_tagged_captures(roles) or (_may_hide_tags(roles) and bool(by_values.unnamed_tags(roles)))


def _refuse_sessions(roles: Roles) -> None:
    if rivals := rival_occasions(roles):
        session, sample = rivals
        numbers_restart = len(distinct(session.codes, sample.codes)[1]) > len(distinct(sample.codes)[1])
        if numbers_restart:
            raise roles.table.error(
                _(
                    "the column {sample} gives samples within the sessions of {session}. For those, use"
                    " {command:robust}. To make each session one occasion, give {use_session}.",
                    session=quoted(session.name),
                    sample=quoted(sample.name),
                    use_session=advice.give_role("occasion", session),
                )
            )
        raise roles.table.error(
            _(
                "the columns {session} and {sample} could each give the occasion. For samples within sessions, use"
                " {command:robust}. To make each session one occasion, give {use_session}; for the samples, give"
                " {use_sample}.",
                session=quoted(session.name),
                sample=quoted(sample.name),
                use_session=advice.give_role("occasion", session),
                use_sample=advice.give_role("occasion", sample),
            )
        )


def claim_tags(search: Search) -> None:
    if _may_hide_tags(search.roles):
        by_values.find_tag(search)
    animals.claim_tags(search)


def _claim(search: Search) -> None:
    claim_tags(search)
    if "occasion" not in search.roles.given and not search.roles.options.pool and "date" not in search.roles.given:
        _refuse_sessions(search.roles)
    timing.need_occasions(search)
    claim_details(search)


def claim_details(search: Search) -> None:
    """What became of the animal at each capture, and where."""
    animals.claim_fates(search)
    if search.roles.needs.with_states:
        search.find("state")
    # A log may also list the occasions on which an animal was not caught.
    if seen := [column for column in search.roles.candidates("caught") if set(values.keys(column)) in _SEEN_OR_NOT]:
        search.take("caught", seen[0])
    if search.roles.given.get("recaptured"):
        search.need("recaptured")


@dataclass(frozen=True)
class _Captures:
    """The `rows` that are captures, each with its `animal` and `occasion`. `tag` has a label for every row."""

    rows: Array
    animal: Array
    occasion: Array
    tag: Column


def occasions_of_groups(
    roles: Roles, collector: Collector, column: Column, found: Moments
) -> tuple[Array, Array, Array]:
    """Occasions numbered from 1 are the file's, and a group may catch nothing on one. Others are each group's own."""
    group, size = collector.group, collector.groups.size
    if found.unit and column is not roles.get("date"):
        strays.doubt_far_numbers(roles, collector, column, found.order)
    doubt_slips(roles, collector, column, found)
    if size == 1 or found.unit is None or np.nanmin(found.order, initial=np.inf) != 1:
        return number_occasions(roles, collector, column, found, group)
    occasion, _in_file, times = number_occasions(roles, collector, column, found, np.zeros_like(group))
    return occasion, greatest(group, size, occasion + 1), np.broadcast_to(times, (size, times.shape[1]))


def _zones(roles: Roles, collector: Collector, tagged: Array) -> tuple[Array, tuple[str, ...]]:
    if (column := roles.get("state")) is None:
        return np.ones(len(tagged), np.uint8), ("1",)
    column = folded(collector, column)
    known = ~numbers.missing_labels(column, roles.options.missing)
    collector.flag(~known[column.codes] & tagged, column, _("the zone is missing. Fill it in."))
    codes = np.maximum(np.cumsum(known), 1)[column.codes]
    return name_states(roles.table, codes, column.labels[known].tolist() or ["1"], column)


def _note_tags_in_several_groups(roles: Roles, collector: Collector, tag: Column, tagged_animals: Array) -> None:
    """`tagged_animals` are the first rows of those that have a tag. Groups that are periods are bound to share tags."""
    if collector.groups.size == 1:
        return
    of_time = roles.describing("year", "date", "visit")
    if all(column in of_time or vocabulary.fit(column.name, "occasion") for column in roles.by):
        return
    if len(shared := np.flatnonzero(np.bincount(tag.codes[tagged_animals]) > 1)):
        collector.remark("tags_in_several_groups", tag=quoted(tag.labels[shared[0]]))


def _flag_captures_after_death(
    roles: Roles, collector: Collector, captures: _Captures, dead: Array, death: Array
) -> None:
    rows, animal = captures.rows, captures.animal

    def problem(row: int) -> str:
        same_animal = animal == animal[np.searchsorted(rows, row)]
        return _(
            "{tag} is caught here after it was recorded dead in row {other}. Check the tag and the death.",
            tag=quoted(captures.tag.cell(row)),
            other=roles.table.lines[rows[same_animal & dead][0]],
        )

    collector.flag(rows[captures.occasion > death[animal]], captures.tag, problem)


def _note_repeats(roles: Roles, collector: Collector, captures: _Captures, times: Array) -> None:
    """Where dates are pooled, only a repeat on the same day hints at a slip."""
    when = np.nan_to_num(times[captures.rows]) if roles.options.pool else captures.occasion
    cell, earliest = distinct(captures.animal, when)
    repeats = captures.rows[earliest[cell] != np.arange(len(cell))]
    if merged := len(earliest) - len(distinct(captures.animal, captures.occasion)[1]):
        collector.remark("repeat_captures-pooled", repeats=merged)
    if not len(repeats):
        return
    tag, line = quoted(captures.tag.cell(repeats[0])), roles.table.lines[repeats[0]]
    collector.remark("repeat_captures", repeats=len(repeats), tag=tag, row=line)


def _read(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    group_rows(roles, collector)
    column, found = row_moments(roles, collector)
    found = nights.joined(roles, collector, column, found)
    return histories_of_rows(roles, collector, found, *occasions_of_groups(roles, collector, column, found))


def histories_of_rows(
    roles: Roles, collector: Collector, found: Moments, occasion: Array, occasions: Array, times: Array
) -> tuple[Histories, RowMeaning]:
    """Given each row's `occasion`, and each group's number of `occasions` and their `times`."""
    table = roles.table
    tag, tagged = tags.identities(roles, collector, occasion)
    dead = not_released(roles, collector)
    zone, names = _zones(roles, collector, tagged)
    if len(untagged := np.flatnonzero(~tagged)):
        collector.remark("untagged_rows", rows=table.rows_phrase(untagged), dead=int(dead[untagged].sum()))

    is_capture = tagged | dead
    if seen := roles.get("caught"):
        is_capture &= fields.answers(roles, collector, seen, "yes", "no")
    rows = np.flatnonzero(is_capture)
    # A dead animal with no tag is an animal of its own.
    identity = np.where(tagged, tag.codes, -1 - np.arange(len(table)))
    animal, first = distinct(collector.group[rows], identity[rows])
    if roles.given.get("recaptured"):
        status = folded(collector, roles["recaptured"]).codes
        animal, first = tags.split_at_new_marks(status[rows], animal, occasion[rows])
    captures, first_row = _Captures(rows, animal, occasion[rows], tag), rows[first]
    _note_tags_in_several_groups(roles, collector, tag, first_row[tagged[first_row]])

    size, width = len(first), times.shape[1]
    what = _("{source}, animals x occasions", source=table.source)
    limits.require(size * width, limits.HISTORY_CELLS, what, sizes.advice_to_pool())
    died = dead[rows]
    death = least(animal[died], size, captures.occasion[died], empty=width)
    _flag_captures_after_death(roles, collector, captures, died, death)

    states = np.zeros((size, width), np.uint8)
    # Of several captures on one occasion, the earliest decides the zone.
    order = np.argsort(found.time[rows], kind="stable")[::-1] if len(names) > 1 else np.s_[:]
    states[animal[order], captures.occasion[order]] = zone[rows][order]
    if np.count_nonzero(states) < len(rows):
        _note_repeats(roles, collector, captures, found.time)
    study = Histories(
        states,
        np.ones(size),
        death < width,
        collector.group[first_row],
        occasions,
        given_times(roles, collector, times, occasions),
        names,
        first_row,
        time_unit=None if roles.options.intervals else found.unit,
    )
    animal_of_row = np.full(len(table), -1)
    animal_of_row[rows] = animal
    return study, RowMeaning("capture", occasion, np.ones(len(table)), animal=animal_of_row, tagged=tagged)


LOG = Layout(
    key="log",
    title=N_("capture log, one row a capture"),
    fits=is_log,
    likely=unlike_catches,
    claim=_claim,
    gives=Histories,
    read=_read,
)
