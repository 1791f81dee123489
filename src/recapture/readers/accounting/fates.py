"""Columns that may say which animals did not go back with a mark."""

from typing import Any

import numpy as np

from recapture.arrays import Array, distinct, greatest
from recapture.errors import quoted
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.evidence import log_animals, names_a_loss, names_a_mark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading, RowMeaning
from recapture.readers.roles import advice, values

# A code is short, or is written for many animals. A remark is neither.
_LONGEST_CODE, _COMMON_SHARE = 4, 0.3
# With more labels, a column holds no fates.
_MOST_FATES = 8
# A last sample of this many rows or fewer can all have one answer by chance.
_SMALL_SAMPLE = 10
# How unlikely it must be that none of some animals is seen again: for a flag, and for one label among several.
_CHANCE_FOR_A_FLAG, _CHANCE_FOR_A_LABEL = 0.02, 0.001


def _before_the_end(meaning: RowMeaning) -> Array:
    """The rows whose animals could have been caught again."""
    return np.asarray((meaning.step < meaning.step.max()) & (meaning.caught > 0))


def _is_flag(column: Column, answers: Array, among: Array) -> bool:
    """Whether the lone word of a column is a code, and no remark such as "thin"."""
    word = column.cell(int(np.argmax(answers)))
    coded = len(word) <= _LONGEST_CODE and not word.islower()
    telling = vocabulary.cell_key(word) in vocabulary.words("yes") | vocabulary.words("marking")
    return bool(column.filled.all() or coded or telling or answers[among].mean() > _COMMON_SHARE)


def _two_unknown_answers(reading: Reading, column: Column) -> Concern | None:
    """Two words that vary among the animals to be marked and not in the last sample may be yes and no."""
    roles, early = reading.roles, _before_the_end(reading.meaning)
    labels = values.known_labels(roles, column.take(early))
    if len(labels) != 2 or not values.known(roles, column)[early].all():
        return None
    settled_later = (~early).sum() > _SMALL_SAMPLE and len(values.known_labels(roles, column.take(~early))) < 2
    if not (names_a_mark(column) or settled_later):
        return None
    if values.names_a_label(column) or values.amounts(roles, column) is not None:
        return None
    first, second = map(quoted, labels)
    return Concern.of("doubt", "unused_column-two_answers", column, early, first=first, second=second)


def some_not_marked(reading: Reading, column: Column) -> Concern | None:
    """A yes or no that varies among the animals that were all taken as marked and released."""
    roles, meaning = reading.roles, reading.meaning
    if values.is_notes(column) or "marked" in roles.given:
        return None
    of_marks = names_a_mark(column)
    answers = values.has_a_code(roles, column) if of_marks else values.yes_or_no(roles, column)
    new = _before_the_end(meaning) & (meaning.recaptured == 0)
    if answers is None or answers[new].all():
        return _two_unknown_answers(reading, column)
    if not answers[new].any() or not (of_marks or _is_flag(column, answers, new)):
        return None
    yes, total = meaning.caught[answers & new].sum(), meaning.caught[new].sum()
    mostly_yes = yes > total / 2
    facts: dict[str, Any] = {"yes": yes, "no": total - yes, "total": total}
    if not vocabulary.mentions(column.name, "negations"):
        if not of_marks and names_a_loss(column):
            return Concern.of("use", "column_used-kept", column, role="dead", **facts)
        if of_marks and mostly_yes:
            return Concern.of("use", "column_used-marked", column, role="marked", **facts)
    # A group in which every animal has the usual answer is as it was taken to be.
    unusual = new & (answers != mostly_yes)
    kept = advice.give_role("dead", column)
    return Concern.of("doubt", "unused_column-marked", column, unusual, "marked", kept=kept, **facts)


def _first_mention(reading: Reading, column: Column, rows: Array) -> dict[str, Any]:
    return {"place": reading.table.rows_phrase(rows), "example": quoted(column.cell(rows[0]))}


def deaths_beside_counts(reading: Reading, column: Column) -> Concern | None:
    """A remark such as "5 died" beside a sample whose animals were all taken as released."""
    if values.names_a_label(column) or reading.roles.all("dead", "released"):
        return None
    lost = values.tells_of_loss(column)[0][column.codes]
    rows = np.flatnonzero(lost if reading.meaning.kind == "study" else lost & _before_the_end(reading.meaning))
    if not len(rows):
        return None
    return Concern.of("doubt", "unused_column-deaths_counted", column, rows, **_first_mention(reading, column, rows))


def deaths_in_notes(reading: Reading, column: Column) -> Concern | None:
    deaths_set_aside = reading.roles.given.get("dead") == ()
    if deaths_set_aside or values.names_a_label(column):
        return None
    lost, plain = (labels[column.codes] for labels in values.tells_of_loss(column))
    rows = np.flatnonzero(lost & _before_the_end(reading.meaning))
    if not len(rows) or lost.all():
        return None
    facts = _first_mention(reading, column, rows)
    facts["use"] = advice.give_role("dead", *reading.roles.all("dead"), column)
    # Beside a whole history, a death may have come long after the last capture.
    if (plain == lost).all() and reading.meaning.kind != "history":
        return Concern.of("use", "column_used-deaths", column, role="dead", **facts)
    return Concern.of("doubt", "unused_column-deaths", column, rows, "dead", **facts)


def _seen_later(animal: Array, step: Array) -> Array:
    return np.asarray(step < greatest(animal, animal.max() + 1, step)[animal])


def _chance_that_none_return(own: Array, sample: Array, again: Array) -> float:
    """For the `own` captures, were they like the others of the same samples."""
    share_seen_again = np.bincount(sample, again) / (np.bincount(sample, ~own) + 1)
    return float(np.prod(1 - share_seen_again[sample[own]]))


def never_seen_again(reading: Reading, column: Column) -> Concern | None:
    """A value after which no animal is ever caught again, though others are, may mean that it was kept."""
    if not 1 < len(column.labels) <= _MOST_FATES or values.names_a_label(column) or "dead" in reading.roles.given:
        return None
    rows = np.flatnonzero(log_animals(reading) >= 0)
    step, codes = reading.meaning.step[rows], column.codes[rows]
    again, answers = _seen_later(log_animals(reading)[rows], step), values.yes_or_no(reading.roles, column)
    if answers is not None and names_a_loss(column) and not again[answers[rows]].any():
        place = reading.table.rows_phrase(np.flatnonzero(answers))
        return Concern.of("use", "column_used-fate", column, role="dead", place=place)
    sample = distinct(reading.group[rows], step)[0]
    unlikely = _CHANCE_FOR_A_LABEL if answers is None else _CHANCE_FOR_A_FLAG
    for code in np.flatnonzero(np.bincount(codes, again, len(column.labels)) == 0).tolist():
        own = codes == code
        if column.labels[code] and _chance_that_none_return(own, sample, again) < unlikely:
            facts: dict[str, Any] = {"label": quoted(column.labels[code]), "captures": int(own.sum())}
            if answers is None:
                return Concern.of("doubt", "unused_column-fate_label", column, rows[own], **facts)
            role = "dead" if answers[rows[own][0]] else "released"
            return Concern.of("doubt", "unused_column-fate", column, rows[own], role, **facts)
    return None
