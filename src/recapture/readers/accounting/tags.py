"""Columns that speak of marks: in a removal, which has none, and in a log beside its tags."""

from typing import Any

import numpy as np
import pandas as pd

from recapture.arrays import Array, distinct, first_rows
from recapture.errors import quoted
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.roles import advice, by_values, values

_UNLIKELY = 0.01
_MOST_STATUSES = 4
_DIGITS_OF_A_TAG = 5


def _other_command(reading: Reading, meaning: RowMeaning, role: str, column: Column) -> str:
    """The command that reads the same rows as a marking study."""
    command = "two-sample" if meaning.step.max() == 1 else "schnabel"
    words = [advice.column_option("occasion", *reading.roles["pass"]), advice.column_option(role, column)]
    if counts := reading.roles.get("catch"):
        counted = values.yes_or_no(reading, column) is None and values.counts(reading, column) is not None
        words.append(advice.column_option("caught" if counted else "frequency", *counts))
    if reading.by:
        words.append(advice.by_option([other.name for other in reading.by]))
    return f"`recapture {command}` with {' '.join(words)}"


def _recaptures(reading: Reading, meaning: RowMeaning, column: Column, named: bool) -> Array | None:
    """The animals of each row that the column would count as recaptured, if it can be read so."""
    if (flags := values.yes_or_no(reading, column)) is not None:
        return np.asarray(flags * meaning.caught)
    if (found := values.counts(reading, column)) is not None:
        filled = named or np.isfinite(found[meaning.step > 0]).sum() > max(1, (meaning.step > 0).sum() / 2)
        within_catch = reading.roles.get("catch") and not (found > meaning.caught).any()
        return np.nan_to_num(found) if filled and within_catch else None
    in_words = np.array(vocabulary.mentioning(column.labels.tolist(), "recapturing"))[column.codes]
    if in_words.any() or named:
        return np.asarray((in_words if in_words.any() else values.has_a_code(reading, column)) * meaning.caught)
    first = np.unique(column.codes[meaning.step == 0])
    return (column.codes != first[0]) * meaning.caught if len(column.labels) == 2 and len(first) == 1 else None


def recaptures_in_a_removal(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A flag that no fish of the first pass has, and some later ones do."""
    named = vocabulary.mentions(column.name, "recapturing") or vocabulary.fit(column.name, "recaptured") == 2
    if meaning.kind == "series":
        found = values.counts(reading, column) if named else None
        return None if found is None else Concern.of("doubt", "recaptures_in_removal-counts", column, found > 0)
    if values.names_a_label(column) or not reading.roles.get("pass") or vocabulary.mentions(column.name, "deaths"):
        return None
    again = _recaptures(reading, meaning, column, named)
    first, later = meaning.step == 0, meaning.step > 0
    if again is None or not again[later].any() or not meaning.caught[first].any():
        return None
    share = again[later].sum() / meaning.caught[later].sum()
    # Marks of an earlier year turn up on every pass alike, and do no harm.
    if again[first].sum() / meaning.caught[first].sum() > share / 4:
        return None
    example = column.cell(int(np.argmax(again > 0)))
    if not (
        named
        or vocabulary.key(example) in vocabulary.words("recaptured")
        or vocabulary.mentions(example, "recapturing")
    ):
        whole_passes = len(distinct(reading.group, meaning.step, again > 0)[1]) == len(
            distinct(reading.group, meaning.step)[1]
        )
        of_passes = whole_passes and values.counts(reading, column) is None
        of_passes |= whole_passes and values.yes_or_no(reading, column) is not None
        if (
            values.is_notes(column)
            or of_passes
            or again[first].any()
            or (1 - share) ** meaning.caught[first].sum() > _UNLIKELY
        ):
            return None
    command = _other_command(reading, meaning, "recaptured", column)
    return Concern.of(
        "doubt", "recaptures_in_removal", column, later & (again > 0), again=again[later].sum(), command=command
    )


def _looks_like_tags(reading: Reading, column: Column) -> bool:
    """Codes with digits in them, which are neither measurements nor dates."""
    labels = values.known_labels(reading, column)[:200]
    if len(labels) < 2 or values.is_notes(column) or values.names_a_label(column) or dates.looks_like_dates(column):
        return False
    if values.amounts(reading, column) is not None:
        return (
            all(sum(map(str.isdigit, label)) >= _DIGITS_OF_A_TAG for label in labels)
            and len(set(map(len, labels))) == 1
        )
    return all(label.count(" ") < 2 for label in labels)


def tags_in_a_removal(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """The same tag in two passes of one series."""
    if not reading.roles.get("pass"):
        return None
    named = by_values.names_a_tag(column)
    if not named and (reading.roles.get("catch") or not _looks_like_tags(reading, column)):
        return None
    rows = np.flatnonzero(values.has_a_code(reading, column) & (meaning.step >= 0) & (reading.group >= 0))
    if not len(rows):
        return None
    fish = distinct(reading.group[rows], column.codes[rows])[0]
    sightings = distinct(fish, meaning.step[rows])[1]
    repeated = np.bincount(fish[sightings])[fish] > 1
    # A tag comes once in a pass. Without a header to vouch for it, most must also come in one pass only.
    if not repeated.any() or len(sightings) < 0.9 * len(rows) or (not named and fish.max() < 4):
        return None
    firsts = rows[distinct(reading.group[rows], meaning.step[rows])[1]]
    numbered_afresh = len(set(column.codes[firsts])) == 1 and repeated[meaning.step[rows] > 0].mean() > 0.9
    if numbered_afresh and not named:
        return None
    tag, command = quoted(column.cell(rows[repeated][0])), _other_command(reading, meaning, "tag", column)
    return Concern.of("doubt", "recaptures_in_removal-tags", column, rows[repeated], tag=tag, command=command)


def _tagged_again(reading: Reading, column: Column, rows: Array) -> Concern | None:
    """A column of former tags, which other rows have as their own."""
    tags = reading.roles["tag"]
    own, other = tags[0].cells[rows], column.cells[rows]
    links = pd.Series(other).isin(tags[0].labels).to_numpy() & (own != other)
    if not links.any():
        return None
    use = advice.column_option("tag", *tags, column)
    return Concern.of("doubt", "unused_column-retagged", column, rows[links], "tag", use=use)


def _tells_animals_apart(reading: Reading, meaning: RowMeaning, column: Column, alone: Array, beside: Array) -> bool:
    """Whether a value comes once an occasion where it stands `alone`, and keeps to one animal `beside` a tag."""
    assert reading.animal is not None
    sightings = len(distinct(reading.group[alone], column.codes[alone], meaning.step[alone])[1])
    marks, animals = column.codes[beside], reading.animal[beside]
    pairs = len(set(zip(marks.tolist(), animals.tolist())))
    return sightings >= 0.8 * len(alone) and pairs <= 1.2 * min(len(set(marks.tolist())), len(set(animals.tolist())))


def second_mark(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A column that tells animals apart where the tag is blank."""
    if vocabulary.mentions(column.name, "about_tags") or values.is_notes(column):
        return None
    tags = reading.roles["tag"]
    named = by_values.names_a_tag(column) or vocabulary.mentions(column.name, "marking")
    if (reading.tagged.all() and not named) or values.yes_or_no(reading, column) is not None:
        return None
    filled = values.has_a_code(reading, column)
    alone, beside = np.flatnonzero(filled & ~reading.tagged), np.flatnonzero(filled & reading.tagged)
    if not len(alone):
        return _tagged_again(reading, column, beside) if named else None
    recurs = len(np.unique(column.codes[filled])) < filled.sum()
    if not (named or recurs) or not _tells_animals_apart(reading, meaning, column, alone, beside):
        return None
    use = advice.column_option("tag", *tags, column)
    if named and len(np.unique(column.codes[alone])) > 2:
        return Concern.of("use", "column_used-tags", column, role="tag", captures=len(alone))
    return Concern.of("doubt", "unused_column-tags", column, alone, "tag", captures=len(alone), use=use)


def _years_tell_apart(reading: Reading, rows: Array, earlier: Array) -> bool:
    """Whether each of these rows lies in another calendar year than its tag's first capture."""
    when = [*reading.roles.get("date", ()), *reading.roles.get("occasion", ())]
    if not when or not dates.looks_like_dates(when[0]):
        return False
    days = dates.day_numbers(when[0], reading.table, reading.options)
    years = (np.datetime64("0001-01-01") + np.nan_to_num(days - 1).astype(int)).astype("datetime64[Y]")
    return bool((years[rows] != years[earlier]).all())


def new_twice(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A column that calls first captures new and later ones recaptures, and calls some tag new a second time."""
    assert reading.animal is not None
    if (
        not 1 < len(column.labels) <= _MOST_STATUSES + 2
        or "recaptured" in reading.given
        or values.names_a_label(column)
    ):
        return None
    if values.holds_years(column):
        return None
    rows = np.flatnonzero(reading.animal >= 0)
    rows = rows[np.argsort(meaning.step[rows], kind="stable")]
    first = rows[first_rows(reading.animal[rows], reading.animal.max() + 1)]
    later = rows[meaning.step[rows] > meaning.step[first][reading.animal[rows]]]
    status = column.relabelled([label.casefold() for label in column.labels.tolist()]).codes
    new = np.bincount(status[first]).argmax()
    again, word = later[status[later] == new], column.cell(first[np.argmax(status[first] == new)])
    if not len(again) or (status[first] == new).mean() < 0.9:
        return None
    others = later[status[later] != new]
    in_words = vocabulary.key(word) in vocabulary.words("unmarked") | {"n", "first", "initial"} and word != "none"
    named = vocabulary.mentions(column.name, "recapturing") or any(
        vocabulary.key(label) in vocabulary.words("recaptured") for label in column.cells[others[:50]]
    )
    # In other words than these, the column must mark most later captures, beside first ones on the same occasions.
    mixed = np.isin(meaning.step[others], meaning.step[first[status[first] == new]]).any()
    if not (
        (named and (in_words or len(others)))
        or (mixed and len(others) >= max(len(again), 5) and (status[first] == new).mean() > 0.97)
    ):
        return None
    facts: dict[str, Any] = {
        "word": quoted(word),
        "tag": quoted(reading.roles["tag"][0].cell(again[0])),
        "place": reading.table.rows_phrase(np.sort(again)),
    }
    if _years_tell_apart(reading, again, first[reading.animal[again]]):
        by = advice.by_option([*(other.name for other in reading.by), "year"])
        return Concern.of("doubt", "tags_reused-years", column, again, "recaptured", by=by, **facts)
    return Concern.of("doubt", "tags_reused", column, again, "recaptured", **facts)
