"""Columns that speak of marks in a capture log, beside its tags."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import quoted
from recapture.lazy import pd
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.evidence import group_also_by, kinds, log_animals, names_a_mark
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, values

# A mark comes once an occasion and keeps to one animal, but for this share of slips.
_SLIPS = 0.2
# With fewer values, a column of marks may only say which kind was used.
_LEAST_MARKS = 3
# New, recaptured and a few more, with their other spellings.
_MOST_STATUSES = 6
# The share of first captures that must have the word for new: where words show what the column is, and where none do.
_NEW_IF_NAMED, _NEW_IF_UNNAMED = 0.9, 0.97
_LEAST_CALLED_OLD = 5


def _with_the_tags(reading: Reading, column: Column) -> str:
    return advice.give_role("tag", *reading.roles.all("tag"), column)


def _tagged_again(reading: Reading, column: Column, rows: Array) -> Concern | None:
    """A column of former tags, which other rows have as their own."""
    tag = reading.roles["tag"]
    other = column.cells[rows]
    links = pd.Series(other).isin(tag.labels).to_numpy() & (tag.cells[rows] != other)
    if not links.any():
        return None
    return Concern.of("doubt", "unused_column-retagged", column, rows[links], use=_with_the_tags(reading, column))


def _tells_animals_apart(reading: Reading, column: Column, alone: Array, beside: Array) -> bool:
    """Whether a value comes once an occasion where it stands `alone`, and keeps to one animal `beside` a tag."""
    sightings = kinds(reading.group[alone], column.codes[alone], reading.meaning.step[alone])
    marks, animals = column.codes[beside].tolist(), log_animals(reading)[beside].tolist()
    one_to_one = len(set(zip(marks, animals))) <= (1 + _SLIPS) * min(len(set(marks)), len(set(animals)))
    return one_to_one and sightings >= (1 - _SLIPS) * len(alone)


def second_mark(reading: Reading, column: Column) -> Concern | None:
    """A column that tells animals apart where the tag is blank."""
    tagged, named = reading.meaning.tagged, names_a_mark(column)
    assert tagged is not None
    if vocabulary.mentions(column.name, "about_tags") or values.is_notes(column):
        return None
    if (tagged.all() and not named) or values.yes_or_no(reading.roles, column) is not None:
        return None
    filled = values.has_a_code(reading.roles, column)
    alone, beside = np.flatnonzero(filled & ~tagged), np.flatnonzero(filled & tagged)
    if not len(alone):
        return _tagged_again(reading, column, beside) if named else None
    recurs = len(np.unique(column.codes[filled])) < filled.sum()
    if not (named or recurs) or not _tells_animals_apart(reading, column, alone, beside):
        return None
    if named and len(np.unique(column.codes[alone])) >= _LEAST_MARKS:
        return Concern.of("use", "column_used-tags", column, role="tag", captures=len(alone))
    use = _with_the_tags(reading, column)
    return Concern.of("doubt", "unused_column-tags", column, alone, captures=len(alone), use=use)


@dataclass(frozen=True)
class _Statuses:
    """A column read as saying new or old. The `word` for new is the one that most first captures have.

    The others are rows: each animal's `first`, those of them called new, and the later ones called new and called old.
    """

    word: str
    first: Array
    first_new: Array
    later_new: Array
    later_old: Array

    @property
    def share_new(self) -> float:
        return len(self.first_new) / len(self.first)


def _statuses(reading: Reading, column: Column) -> _Statuses:
    animal, step = log_animals(reading), reading.meaning.step
    rows = np.flatnonzero(animal >= 0)
    rows = rows[np.argsort(step[rows], kind="stable")]
    first = rows[first_rows(animal[rows], animal.max() + 1)]
    later = rows[step[rows] > step[first][animal[rows]]]
    status = column.relabelled([label.casefold() for label in column.labels.tolist()]).codes
    new = status == np.bincount(status[first]).argmax()
    first_new = first[new[first]]
    return _Statuses(column.cell(first_new[0]), first, first_new, later[new[later]], later[~new[later]])


def _words_show_statuses(column: Column, found: _Statuses) -> bool:
    for_old = (vocabulary.key(label) for label in column.cells[found.later_old[:50]])
    if not vocabulary.mentions(column.name, "recapturing") and vocabulary.words("recaptured").isdisjoint(for_old):
        return False
    means_new = vocabulary.key(found.word) in vocabulary.words("unmarked") | {"n", "first", "initial"}
    return (means_new and found.word != "none") or len(found.later_old) > 0


def _pattern_shows_statuses(step: Array, found: _Statuses) -> bool:
    """In unknown words, the column must mark most later captures, beside first ones on the same occasions."""
    side_by_side = np.isin(step[found.later_old], step[found.first_new]).any()
    mostly_old = len(found.later_old) >= max(len(found.later_new), _LEAST_CALLED_OLD)
    return bool(side_by_side and mostly_old and found.share_new > _NEW_IF_UNNAMED)


def _in_other_years(reading: Reading, rows: Array, earlier: Array) -> bool:
    """Whether each of these rows lies in another calendar year than its `earlier` one."""
    when = reading.roles.get("date") or reading.roles.get("occasion")
    if not when or not dates.looks_like_dates(when):
        return False
    days = dates.day_numbers(when, reading.table, reading.roles.options)
    years = (np.datetime64("0001-01-01") + np.nan_to_num(days - 1).astype(int)).astype("datetime64[Y]")
    return bool((years[rows] != years[earlier]).all())


def new_twice(reading: Reading, column: Column) -> Concern | None:
    """A column that calls first captures new and later ones recaptures, and calls some tag new a second time."""
    if not 1 < len(column.labels) <= _MOST_STATUSES or "recaptured" in reading.roles.given:
        return None
    if values.names_a_label(column) or values.holds_years(column):
        return None
    found = _statuses(reading, column)
    rows = found.later_new
    if not len(rows) or found.share_new < _NEW_IF_NAMED:
        return None
    if not (_words_show_statuses(column, found) or _pattern_shows_statuses(reading.meaning.step, found)):
        return None
    facts: dict[str, Any] = {
        "word": quoted(found.word),
        "tag": quoted(reading.roles["tag"].cell(rows[0])),
        "place": reading.table.rows_phrase(np.sort(rows)),
    }
    if _in_other_years(reading, rows, found.first[log_animals(reading)[rows]]):
        by = group_also_by(reading, "year")
        return Concern.of("doubt", "tags_reused-years", column, rows, "recaptured", by=by, **facts)
    return Concern.of("doubt", "tags_reused", column, rows, "recaptured", **facts)


def old_at_first(reading: Reading, column: Column) -> Concern | None:
    """A column that calls a tag's first capture a recapture, as it does where the tag is mistyped."""
    if not 1 < len(column.labels) <= _MOST_STATUSES or values.names_a_label(column) or values.holds_years(column):
        return None
    found = _statuses(reading, column)
    if not len(found.later_old) or found.share_new < _NEW_IF_NAMED or not _words_show_statuses(column, found):
        return None
    status = values.folded(column).codes
    rows = np.sort(found.first[status[found.first] == np.bincount(status[found.later_old]).argmax()])
    # The order of an animal's rows on its first occasion is not known.
    animal = log_animals(reading)
    called_new = (status == status[found.first_new[0]]) & (animal >= 0)
    rows = rows[~np.isin(animal[rows], animal[called_new])]
    if not len(rows):
        return None
    word, tag = quoted(column.cell(rows[0])), quoted(reading.roles["tag"].cell(rows[0]))
    return Concern.of("note", "unknown_tags", column, rows, word=word, tag=tag, place=reading.table.rows_phrase(rows))
