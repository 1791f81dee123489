"""Columns that may say which animals did not go back with a mark."""

from typing import Any

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import quoted
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.roles import advice, by_values, values

_LONGEST_CODE, _COMMON_SHARE = 4, 0.3
_MOST_FATES = 8
# How unlikely it must be that none of some animals is seen again: for a flag, and for one label among several.
_CHANCE_FOR_A_FLAG, _CHANCE_FOR_A_LABEL = 0.02, 0.001


def _before_the_end(meaning: RowMeaning) -> Array:
    """The rows whose animals could have been caught again."""
    return np.asarray((meaning.step < meaning.step.max()) & (meaning.caught > 0))


def _names_a_loss(column: Column) -> bool:
    return vocabulary.mentions(column.name, "losses") or vocabulary.mentions(column.name, "deaths")


def _is_flag(column: Column, answers: Array, among: Array) -> bool:
    """Whether the lone word of a column is a code, and no remark such as "thin"."""
    word = column.cell(int(np.argmax(answers)))
    coded = len(word) <= _LONGEST_CODE and not word.islower()
    telling = vocabulary.cell_key(word) in vocabulary.words("yes") | vocabulary.words("marking")
    return bool(column.filled.all() or coded or telling or answers[among].mean() > _COMMON_SHARE)


def _two_unknown_answers(reading: Reading, meaning: RowMeaning, column: Column, of_marks: bool) -> Concern | None:
    """Two words that vary among the animals to be marked and not in the last sample may be yes and no."""
    early = _before_the_end(meaning)
    labels = values.known_labels(reading, column.take(early))
    settled_later = len(values.known_labels(reading, column.take(~early))) < 2 and (~early).sum() > 10
    if len(labels) != 2 or not (of_marks or settled_later) or not values.known(reading, column)[early].all():
        return None
    if values.names_a_label(column) or values.amounts(reading, column) is not None:
        return None
    return Concern.of(
        "doubt", "unused_column-two_answers", column, early, first=quoted(labels[0]), second=quoted(labels[1])
    )


def some_not_marked(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A yes or no that varies among the animals that were all taken as marked and released."""
    assert meaning.recaptured is not None
    if values.is_notes(column) or "marked" in reading.given:
        return None
    of_marks = vocabulary.mentions(column.name, "marking") or by_values.names_a_tag(column)
    answers = values.has_a_code(reading, column) if of_marks else values.yes_or_no(reading, column)
    new = _before_the_end(meaning) & (meaning.recaptured == 0)
    if answers is None or answers[new].all():
        return _two_unknown_answers(reading, meaning, column, of_marks)
    if not answers[new].any() or not (of_marks or _is_flag(column, answers, new)):
        return None
    yes, total = meaning.caught[answers & new].sum(), meaning.caught[new].sum()
    facts: dict[str, Any] = {"yes": yes, "no": total - yes, "total": total}
    if not vocabulary.mentions(column.name, "negations"):
        if not of_marks and _names_a_loss(column):
            return Concern.of("use", "column_used-kept", column, role="dead", **facts)
        if of_marks and yes > total / 2:
            return Concern.of("use", "column_used-marked", column, role="marked", **facts)
    # A group in which every animal has the usual answer is as it was taken to be.
    unusual = new & (answers != (yes > total / 2))
    kept = advice.column_option("dead", column)
    return Concern.of("doubt", "unused_column-marked", column, unusual, "marked", kept=kept, **facts)


def deaths_beside_counts(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A remark such as "5 died" beside a sample whose animals were all taken as released."""
    if values.names_a_label(column) or {"dead", "released"} & reading.roles.keys():
        return None
    lost = values.tells_of_loss(column)[0][column.codes]
    rows = np.flatnonzero(lost if meaning.kind == "study" else lost & _before_the_end(meaning))
    if not len(rows):
        return None
    place, example = reading.table.rows_phrase(rows), quoted(column.cell(rows[0]))
    return Concern.of("doubt", "unused_column-deaths_counted", column, rows, place=place, example=example)


def deaths_in_notes(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    if values.names_a_label(column) or reading.given.get("dead") == []:
        return None
    lost, plain = (labels[column.codes] for labels in values.tells_of_loss(column))
    matters = lost & _before_the_end(meaning)
    if not matters.any() or lost.all():
        return None
    rows = np.flatnonzero(matters)
    facts: dict[str, Any] = {"place": reading.table.rows_phrase(rows), "example": quoted(column.cell(rows[0]))}
    facts["use"] = advice.column_option("dead", *reading.roles.get("dead", ()), column)
    # Beside a whole history, a death may have come long after the last capture.
    if (plain == lost).all() and meaning.kind != "history":
        return Concern.of("use", "column_used-deaths", column, role="dead", **facts)
    return Concern.of("doubt", "unused_column-deaths", column, rows, "dead", **facts)


def _seen_later(animal: Array, step: Array) -> Array:
    last = np.zeros(animal.max() + 1, np.intp)
    np.maximum.at(last, animal, step)
    return np.asarray(step < last[animal])


def never_seen_again(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A value after which no animal is ever caught again, though others are, may mean that it was kept."""
    assert reading.animal is not None
    if not 1 < len(column.labels) <= _MOST_FATES or values.names_a_label(column) or "dead" in reading.given:
        return None
    rows = np.flatnonzero(reading.animal >= 0)
    again = _seen_later(reading.animal[rows], meaning.step[rows])
    sample, codes = distinct(reading.group[rows], meaning.step[rows])[0], column.codes[rows]
    answers = values.yes_or_no(reading, column)
    if answers is not None and _names_a_loss(column) and not again[answers[rows]].any():
        lost = np.flatnonzero(answers)
        return Concern.of("use", "column_used-fate", column, role="dead", place=reading.table.rows_phrase(lost))
    for code in np.flatnonzero(np.bincount(codes, again, len(column.labels)) == 0).tolist():
        own = codes == code
        # The chance that none is seen again, were they like the other animals of the same samples.
        share = np.bincount(sample, again) / (np.bincount(sample, ~own) + 1)
        chance = np.prod(1 - share[sample[own]])
        if column.labels[code] and chance < (_CHANCE_FOR_A_LABEL if answers is None else _CHANCE_FOR_A_FLAG):
            facts: dict[str, Any] = {"label": quoted(column.labels[code]), "captures": int(own.sum())}
            if answers is None:
                return Concern.of("doubt", "unused_column-fate_label", column, rows[own], **facts)
            role = "dead" if answers[rows[own][0]] else "released"
            return Concern.of("doubt", "unused_column-fate", column, rows[own], role, **facts)
    return None
