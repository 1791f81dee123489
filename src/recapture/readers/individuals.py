"""What tables with a row for each animal, or each batch of animals, have in common."""

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import listed, quoted
from recapture.readers import numbers, vocabulary
from recapture.readers.reading import Reading
from recapture.readers.table import Column


def is_row_number(column: Column) -> bool:
    """A column headed "number" may count the animals, or merely number them."""
    size = len(column.codes)
    return size > 3 and len(column.labels) == size and column.labels.tolist() == list(map(str, range(1, size + 1)))


def _whole_numbers(reading: Reading, column: Column) -> bool:
    head = Column("", column.codes, column.labels[:200])
    labels = head.labels[~numbers.missing_labels(head, reading.options.missing)].tolist()
    return bool(labels) and all(label.lstrip("-").isdecimal() for label in labels)


def count_column(reading: Reading, role: str, suspect: bool = False) -> Column | None:
    """The column that counts each row's animals; None where each row is one animal.

    An unknown column of whole numbers may be the count. That is a question where its header hints at it or the
    caller is `suspect`, and otherwise a note.
    """
    found = reading.candidates(role)
    if role in reading.given or (found and not (vocabulary.fit(found[0].name, role) == 1 and is_row_number(found[0]))):
        return reading.find(role)
    others = [other for other in vocabulary.roles() if other not in ("catch", "caught", "frequency")]
    unknown = [
        column
        for column in reading.free_columns()
        if _whole_numbers(reading, column)
        and not is_row_number(column)
        and not any(vocabulary.fit(column.name, other) for other in others)
    ]
    hinted = [column for column in unknown if vocabulary.mentions(column.name, "counting")]
    names = listed((quoted(column.name) for column in (unknown if suspect else hinted or unknown)), last="or")
    if hinted or (unknown and suspect):
        raise reading.table.error(
            f"no column was recognised as the number of animals, though {names} could be. Name it with"
            f" --column {role}=NAME or, if each row is one animal, give --column {role}="
        )
    if unknown:
        reading.remark("one_animal_a_row", columns=names, role=role)
    return None


def _tells_fate(column: Column) -> bool:
    if len(column.labels) > 8:
        return False
    keys = {vocabulary.key(label) for label in column.labels.tolist()} - {"", "na"}
    dead, alive = vocabulary.words("dead"), vocabulary.words("alive")
    return any(len(key) > 1 for key in keys & dead) and keys <= dead | alive


def not_released(reading: Reading) -> Array:
    """The rows whose animal died or was kept: by a `dead` column, one that says "dead", or a `released` column."""
    fates = [column for column in reading.free_columns() if _tells_fate(column)]
    if fates and not reading.has("dead") and "dead" not in reading.given:
        reading.roles["dead"] = fates
    if column := reading.find("dead"):
        return reading.flags(column, "dead", "alive")
    answers = vocabulary.words("yes") | vocabulary.words("no") | {""}
    for column in reading.candidates("released"):
        if len(column.labels) < 8 and {vocabulary.key(label) for label in column.labels.tolist()} <= answers:
            reading.roles["released"] = [column]
            return np.asarray(~reading.flags(column, "alive", "dead") & column.filled)
    return np.zeros(len(reading.table), bool)


def note_pooling(reading: Reading) -> None:
    """Say so where species or sites were taken for one population and the user did not ask for that."""
    first = first_rows(reading.group, reading.groups.size)[reading.group]
    mixed = [
        quoted(column.name)
        for column in reading.describing("species", "site")
        if ((column.codes != column.codes[first]) & column.filled).any()
    ]
    if mixed and reading.options.by != []:
        reading.remark("groups_pooled", columns=listed(mixed))
