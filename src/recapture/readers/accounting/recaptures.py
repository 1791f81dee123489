"""Columns that speak of recaptures in a removal, which has none."""

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import listed, quoted
from recapture.messages import command, setting
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.evidence import kinds
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, values
from recapture.readers.roles.settled import NAMES, Roles

# Below this chance, a flag's absence from the first pass is no accident.
_UNLIKELY = 0.01
# Marks of an earlier year turn up on every pass alike, and do no harm. New ones are this many times commoner later.
_RISE_OF_NEW_MARKS = 4
# A number with fewer digits may be a measurement, and a column with fewer values may hold classes.
_DIGITS_OF_A_TAG, _LEAST_TAGS = 5, 5
_NEARLY_ALL = 0.9


def _as_marking_study(reading: Reading, role: str, column: Column) -> dict[str, str]:
    """The `analysis` and the `settings` that read the same rows as a marking study."""
    roles = reading.roles
    assignments = [advice.assignment("occasion", roles["pass"]), advice.assignment(role, column)]
    if catches := roles.all("catch"):
        counted = values.yes_or_no(roles, column) is None and values.counts(roles, column) is not None
        assignments.append(advice.assignment("caught" if counted else "frequency", *catches))
    settings = [setting("columns", *assignments)]
    if roles.by:
        settings.append(advice.group_by([other.name for other in roles.by]))
    name = "two-sample" if reading.meaning.step.max() == 1 else "schnabel"
    return {"analysis": command(name), "settings": listed(settings)}


def _names_recaptures(column: Column) -> bool:
    return vocabulary.mentions(column.name, "recapturing") or vocabulary.fit(column.name, "recaptured") == NAMES


def counted_beside_passes(reading: Reading, column: Column) -> Concern | None:
    """A count of recaptures in a row that is a whole series."""
    if not _names_recaptures(column) or (found := values.counts(reading.roles, column)) is None:
        return None
    return Concern.of("doubt", "recaptures_in_removal-counts", column, found > 0)


def _counts_as_recaptures(reading: Reading, column: Column, found: Array) -> Array | None:
    later = reading.meaning.step > 0
    mostly_filled = np.isfinite(found[later]).sum() > max(1, later.sum() / 2)
    within_the_catch = reading.roles.get("catch") and not (found > reading.meaning.caught).any()
    return np.nan_to_num(found) if within_the_catch and (mostly_filled or _names_recaptures(column)) else None


def _words_as_flags(reading: Reading, column: Column) -> Array | None:
    in_words = np.array(vocabulary.mentioning(column.labels.tolist(), "recapturing"))[column.codes]
    if in_words.any():
        return np.asarray(in_words)
    if _names_recaptures(column):
        return values.has_a_code(reading.roles, column)
    # Of two codes, the one that the whole first pass has would mean unmarked.
    of_first_pass = np.unique(column.codes[reading.meaning.step == 0])
    return np.asarray(column.codes != of_first_pass[0]) if len(column.labels) == 2 and len(of_first_pass) == 1 else None


def _recaptures(reading: Reading, column: Column) -> Array | None:
    """The animals of each row that the column would count as recaptured, if it can be read so."""
    flags = values.yes_or_no(reading.roles, column)
    if flags is None:
        if (found := values.counts(reading.roles, column)) is not None:
            return _counts_as_recaptures(reading, column, found)
        flags = _words_as_flags(reading, column)
    return None if flags is None else np.asarray(flags * reading.meaning.caught)


def _is_called_a_recapture(column: Column, again: Array) -> bool:
    word = column.cell(int(np.argmax(again > 0)))
    in_the_cell = vocabulary.key(word) in vocabulary.words("recaptured") or vocabulary.mentions(word, "recapturing")
    return in_the_cell or _names_recaptures(column)


def _describes_passes(reading: Reading, column: Column, again: Array) -> bool:
    """Whether the column is a flag that all the fish of a pass have, or none."""
    roles, passes = reading.roles, (reading.group, reading.meaning.step)
    is_a_flag = values.counts(roles, column) is None or values.yes_or_no(roles, column) is not None
    return is_a_flag and kinds(*passes, again > 0) == kinds(*passes)


def _behaves_like_recaptures(reading: Reading, column: Column, again: Array, later_share: float) -> bool:
    first = reading.meaning.step == 0
    if values.is_notes(column) or again[first].any() or _describes_passes(reading, column, again):
        return False
    return bool((1 - later_share) ** reading.meaning.caught[first].sum() <= _UNLIKELY)


def flagged_in_later_passes(reading: Reading, column: Column) -> Concern | None:
    """A flag that no fish of the first pass has, and some later ones do."""
    if not reading.roles.get("pass") or values.names_a_label(column) or vocabulary.mentions(column.name, "deaths"):
        return None
    again, caught = _recaptures(reading, column), reading.meaning.caught
    first, later = reading.meaning.step == 0, reading.meaning.step > 0
    if again is None or not again[later].any() or not caught[first].any():
        return None
    first_share, later_share = again[first].sum() / caught[first].sum(), again[later].sum() / caught[later].sum()
    if first_share > later_share / _RISE_OF_NEW_MARKS:
        return None
    if not (_is_called_a_recapture(column, again) or _behaves_like_recaptures(reading, column, again, later_share)):
        return None
    facts = {"again": again[later].sum(), **_as_marking_study(reading, "recaptured", column)}
    return Concern.of("doubt", "recaptures_in_removal", column, later & (again > 0), **facts)


def _looks_like_tags(roles: Roles, column: Column) -> bool:
    """Codes that are neither measurements, dates nor sentences."""
    labels = values.known_labels(roles, column)[:200]
    if len(labels) < 2 or values.is_notes(column) or values.names_a_label(column) or dates.looks_like_dates(column):
        return False
    if values.amounts(roles, column) is None:
        return all(label.count(" ") < 2 for label in labels)
    of_one_length = len(set(map(len, labels))) == 1
    return of_one_length and all(sum(map(str.isdigit, label)) >= _DIGITS_OF_A_TAG for label in labels)


def _is_numbered_afresh(group: Array, step: Array, codes: Array, repeated: Array) -> bool:
    """Whether every pass starts with the same code, and the later ones use the codes of the first again."""
    openings = codes[distinct(group, step)[1]]
    return len(set(openings)) == 1 and bool(repeated[step > 0].mean() > _NEARLY_ALL)


def tag_in_two_passes(reading: Reading, column: Column) -> Concern | None:
    roles, named = reading.roles, values.names_a_tag(column)
    if not roles.get("pass"):
        return None
    if not named and (roles.get("catch") or not _looks_like_tags(roles, column)):
        return None
    rows = np.flatnonzero(values.has_a_code(roles, column) & (reading.meaning.step >= 0) & (reading.group >= 0))
    if not len(rows):
        return None
    group, step, codes = reading.group[rows], reading.meaning.step[rows], column.codes[rows]
    fish, first = distinct(group, codes)
    sightings = distinct(fish, step)[1]
    repeated = np.bincount(fish[sightings])[fish] > 1
    once_a_pass = len(sightings) >= _NEARLY_ALL * len(rows)
    if not (repeated.any() and once_a_pass):
        return None
    if not named and (len(first) < _LEAST_TAGS or _is_numbered_afresh(group, step, codes, repeated)):
        return None
    facts = {"tag": quoted(column.cell(rows[repeated][0])), **_as_marking_study(reading, "tag", column)}
    return Concern.of("doubt", "recaptures_in_removal-tags", column, rows[repeated], **facts)
