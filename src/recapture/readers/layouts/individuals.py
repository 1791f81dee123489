"""What tables with a row for each animal, or each batch of animals, have in common."""

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import listed, quoted
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading
from recapture.readers.roles import advice, values


def count_column(reading: Reading, role: str) -> Column | None:
    """The column that counts each row's animals; None where each row is one animal."""
    found = reading.candidates(role)
    doubtful = bool(found) and role not in reading.given and vocabulary.fit(found[0].name, role) == 1
    return None if doubtful and values.is_row_number(found[0]) else reading.find(role)


def says_no_animal(reading: Reading) -> Array:
    """The rows in which some cell says "no fish", or the like."""
    said = np.zeros(len(reading.table), bool)
    for column in reading.table.columns:
        if " " in "".join(column.labels[:10_000].tolist()):
            said |= np.array([vocabulary.says_no_catch(label) for label in column.labels.tolist()])[column.codes]
    return said


def _tells_fate(column: Column) -> bool:
    if len(column.labels) > 8:
        return False
    keys = set(values.keys(column)) - {"", "na"}
    dead, alive = vocabulary.words("dead"), vocabulary.words("alive")
    return any(len(key) > 1 for key in keys & dead) and keys <= dead | alive


def _deaths(reading: Reading, column: Column) -> Array:
    """From a column of yes and no, or from the words of death among free notes."""
    if vocabulary.fit(column.name, "dead") < 2 and not _tells_fate(column):
        lost, _ = values.tells_of_loss(column)
        if lost.any():
            return np.asarray(lost[column.codes])
    return reading.flags(column, "dead", "alive")


def not_released(reading: Reading) -> Array:
    """The rows whose animal died or was kept: by a `dead` column, one that says "dead", or a `released` column."""
    fates = [column for column in reading.free_columns() if _tells_fate(column)]
    if fates and not reading.has("dead") and "dead" not in reading.given:
        reading.roles["dead"] = fates
    lost = np.zeros(len(reading.table), bool)
    columns = reading.candidates("dead")
    if "dead" not in reading.given:
        # A column headed "fate" that holds other words is left to be judged by its values.
        answers = {"", "na"}.union(*map(vocabulary.words, ("yes", "no", "dead", "alive")))
        columns = [c for c in columns if vocabulary.fit(c.name, "dead") != 1 or set(values.keys(c)) <= answers]
    if columns:
        reading.roles["dead"] = columns
        for column in columns:
            lost |= _deaths(reading, column)
    answers = {""}.union(vocabulary.words("yes"), vocabulary.words("no"))
    for column in reading.candidates("released"):
        if len(column.labels) < 8 and set(values.keys(column)) <= answers:
            reading.roles["released"] = [column]
            return np.asarray(lost | (~reading.flags(column, "alive", "dead") & column.filled))
    return lost


def note_pooling(reading: Reading) -> None:
    """Say so where species or sites were taken for one population and the user did not ask for that."""
    first = first_rows(reading.group, reading.groups.size)[reading.group]
    mixed = [
        column
        for column in reading.describing("species", "site")
        if ((column.codes != column.codes[first]) & column.filled).any()
    ]
    if mixed and reading.options.by != []:
        option = advice.by_option([column.name for column in (*reading.by, *mixed)])
        reading.remark("groups_pooled", columns=listed(quoted(column.name) for column in mixed), option=option)
