"""Questions about a column that several checks ask."""

from collections.abc import Collection

import numpy as np

from recapture.arrays import Array, distinct
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, values

COUNTING_ROLES = ("catch", "caught", "frequency")
# Serial numbers go up by one from most rows to the next, though they may start again.
_SERIAL_SHARE = 0.7


def kinds(*codes: Array) -> int:
    """How many different combinations these codes make."""
    return len(distinct(*codes)[1])


def is_serial(numbers: Array) -> bool:
    return len(numbers) >= values.LEAST_NUMBERED_ROWS and bool((np.diff(numbers) == 1).mean() > _SERIAL_SHARE)


def is_constant_in_groups(reading: Reading, column: Column) -> bool:
    return kinds(reading.group, column.codes) == reading.groups.size


def has_another_meaning(column: Column, but: Collection[str]) -> bool:
    """Whether the column is a label, or its header fits some role other than these."""
    named = any(vocabulary.fit(column.name, role) for role in vocabulary.roles() if role not in but)
    return named or values.names_a_label(column) or values.holds_years(column)


def names_a_loss(column: Column) -> bool:
    return vocabulary.mentions(column.name, "losses") or vocabulary.mentions(column.name, "deaths")


def names_a_mark(column: Column) -> bool:
    return vocabulary.mentions(column.name, "marking") or values.names_a_tag(column)


def log_animals(reading: Reading) -> Array:
    """In a capture log, each row's animal; -1 for none."""
    assert reading.meaning.animal is not None
    return reading.meaning.animal


def group_also_by(reading: Reading, name: str) -> str:
    return advice.group_by([*(column.name for column in reading.roles.by), name])
