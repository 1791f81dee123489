"""What tables with a row for each animal, or each batch of animals, have in common."""

import numpy as np

from recapture import limits
from recapture.arrays import Array, first_rows
from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles import advice, animals, values
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.settled import NAMES, Roles

# A column is searched for phrases only if one of its first labels has a space.
_LABELS_SCANNED = 10_000


def says_no_animal(table: Table) -> Array:
    """The rows in which some cell says "no fish", or the like."""
    said = np.zeros(len(table), bool)
    for column in table.own_columns:
        if " " in "".join(column.labels[:_LABELS_SCANNED].tolist()):
            said |= np.array([vocabulary.says_no_catch(label) for label in column.labels.tolist()])[column.codes]
    return said


def _deaths(roles: Roles, collector: Collector, column: Column) -> Array:
    """From a column of yes and no, or from the words of death among free notes."""
    if vocabulary.fit(column.name, "dead") != NAMES and not animals.says_dead_or_alive(column):
        lost = values.tells_of_loss(column)[0]
        if lost.any():
            return np.asarray(lost[column.codes])
    return fields.answers(roles, collector, column, "dead", "alive")


def not_released(roles: Roles, collector: Collector) -> Array:
    """The rows whose animal died or was kept."""
    lost = np.zeros(len(roles.table), bool)
    for column in roles.all("dead"):
        lost |= _deaths(roles, collector, column)
    for column in filter(animals.says_yes_or_no, roles.all("released")):
        lost |= ~fields.answers(roles, collector, column, "alive", "dead") & column.filled
    return lost


def name_states(table: Table, codes: Array, names: list[str], column: Column) -> tuple[Array, tuple[str, ...]]:
    """Renumber states, given as 1 + an index into `names`, in the natural order of their names."""
    what = _("{source}, states in column {column}", source=table.source, column=quoted(column.name))
    limits.require(len(names), limits.STATES, what, _("Check that it is the right column."))
    if set(names) <= set(column.order):
        ordered = sorted(names, key=column.order.index)
    else:
        # Numbers come first, and 9 before 10.
        ordered = sorted(names, key=lambda name: (len(name) if name.isdecimal() else np.inf, name))
    renumbered = np.array([0, *(ordered.index(name) + 1 for name in names)], np.uint8)
    return renumbered[codes], tuple(ordered)


def note_pooling(roles: Roles, collector: Collector) -> None:
    """Say so where species or sites were taken for one population and the user did not ask for that."""
    first = first_rows(collector.group, collector.groups.size)[collector.group]
    mixed = [
        column
        for column in roles.describing("species", "site")
        if ((column.codes != column.codes[first]) & column.filled).any()
    ]
    if mixed and roles.options.by != []:
        option = advice.group_by([column.name for column in (*roles.by, *mixed)])
        collector.remark("groups_pooled", columns=quoted_names(mixed), option=option)
