"""Capture logs: one row a capture, with the animal's tag."""

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct
from recapture.errors import counted, quoted
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import tags
from recapture.readers.layouts.histories import name_states
from recapture.readers.layouts.individuals import not_released
from recapture.readers.layouts.occasions import Moments, need_moments, number_occasions
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.layouts.sample_tables import given_times
from recapture.readers.roles import values
from recapture.studies.histories import Histories

_SEEN_OR_NOT = ({"0", "1"}, {"no", "yes"}, {"n", "y"}, {"false", "true"})


def _occasions(reading: Reading, column: Column, found: Moments) -> tuple[Array, Array, Array]:
    """Occasions numbered from 1 are the file's, and a group may catch nothing on one. Others are each group's own."""
    group, size = reading.group, reading.groups.size
    if size == 1 or found.unit is None or np.nanmin(found.order, initial=np.inf) != 1:
        return number_occasions(reading, column, found, group)
    occasion, _, times = number_occasions(reading, column, found, np.zeros_like(group))
    occasions = np.zeros(size, np.intp)
    np.maximum.at(occasions, group, occasion + 1)
    return occasion, occasions, np.broadcast_to(times, (size, times.shape[1]))


def _zones(reading: Reading, tagged: Array) -> tuple[Array, tuple[str, ...]]:
    column = reading.find("state")
    if column is None:
        return np.ones(len(tagged), np.uint8), ("1",)
    column = reading.folded(column)
    known = ~numbers.missing_labels(column, reading.options.missing)
    reading.flag(~known[column.codes] & tagged, column, lambda _: "the zone is missing. Fill it in.")
    codes = np.maximum(np.cumsum(known), 1)[column.codes]
    return name_states(reading, codes, column.labels[known].tolist() or ["1"], column)


def read_log(reading: Reading, with_states: bool = True) -> Histories:
    table, columns = reading.table, tags.tag_columns(reading)
    reading.group_by(reading.by)
    column, found = need_moments(reading)
    occasion, occasions, times = _occasions(reading, column, found)
    tag, tagged = tags.identities(reading, columns, occasion)
    dead = not_released(reading)
    zone, names = _zones(reading, tagged) if with_states else (np.ones(len(table), np.uint8), ("1",))
    if not tagged.all():
        reading.remark(
            "untagged_rows", rows=table.rows_phrase(np.flatnonzero(~tagged)), dead=int((dead & ~tagged).sum())
        )

    # A log may also list the occasions on which an animal was not caught.
    seen = [column for column in reading.candidates("caught") if set(values.keys(column)) in _SEEN_OR_NOT]
    if seen:
        reading.roles["caught"] = seen[:1]
    rows = np.flatnonzero((tagged | dead) & (reading.flags(seen[0], "yes", "no") if seen else True))
    identity = np.where(tagged, tag.codes, -1 - np.arange(len(table)))[rows]
    animal, first = distinct(reading.group[rows], identity)
    if reading.given.get("recaptured"):
        animal, first = tags.split_at_new_marks(reading, rows, animal, occasion[rows])
    reading.meaning = RowMeaning("capture", occasion, np.ones(len(table)))
    occasion, dead = occasion[rows], dead[rows]
    of_time = reading.describing("year", "date", "visit")
    if reading.groups.size > 1 and any(c not in of_time and not vocabulary.fit(c.name, "occasion") for c in reading.by):
        shared = np.flatnonzero(np.bincount(identity[first][identity[first] >= 0]) > 1)
        if len(shared):
            reading.remark("tags_in_several_groups", tag=quoted(tag.labels[shared[0]]))
    width = times.shape[1]
    limits.require(
        len(first) * width,
        limits.HISTORY_CELLS,
        f"{table.source}, animals x occasions",
        "Pool dates with --pool week, month or year.",
    )

    death = np.full(len(first), width)
    np.minimum.at(death, animal[dead], occasion[dead])

    def describe(row: int) -> str:
        died = rows[(animal == animal[np.searchsorted(rows, row)]) & dead][0]
        return (
            f"{quoted(tag.cell(row))} is caught here after it was recorded dead in row {table.lines[died]}. Check the"
            " tag and the death."
        )

    reading.flag(rows[occasion > death[animal]], tag, describe)
    states = np.zeros((len(first), width), np.uint8)
    # Of several captures on one occasion, the earliest decides the zone.
    order = np.argsort(found.time[rows], kind="stable")[::-1] if len(names) > 1 else np.s_[:]
    states[animal[order], occasion[order]] = zone[rows][order]
    if repeats := len(rows) - np.count_nonzero(states):
        cell, earliest = distinct(animal, occasion)
        row = rows[np.argmax(earliest[cell] != np.arange(len(cell)))]
        reading.remark(
            "repeat_captures", repeats=counted(int(repeats), "capture"), tag=quoted(tag.cell(row)), row=table.lines[row]
        )
    reading.animal, reading.tagged = np.full(len(table), -1), tagged
    reading.animal[rows] = animal
    return Histories(
        states,
        np.ones(len(first)),
        death < width,
        reading.group[rows][first],
        occasions,
        given_times(reading, times, occasions),
        names,
        rows[first],
        time_unit=None if reading.options.intervals else found.unit,
    )
