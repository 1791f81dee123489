"""The catches, effort and passes made, as all the removal layouts read them."""

from collections.abc import Sequence

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.messages import _, ngettext, setting
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles

# Up to this share, fractions among whole numbers are slips of the hand, and no weights.
_MOST_SLIPS = 0.25
_LABELS_SCANNED = 10_000


def _without_excuses(column: Column) -> Column:
    """A cell that says "dry" or "not fished" is a pass not made."""
    labels = column.labels.tolist()
    if not any(label[:1].isalpha() for label in labels[:_LABELS_SCANNED]):
        return column
    excuses = vocabulary.words("not_fished")
    return column.relabelled(["" if vocabulary.key(label) in excuses else label for label in labels])


def _fractions(roles: Roles, column: Column) -> Array:
    found = numbers.parse(column, roles.table, roles.options, whole=True)[0]
    return np.asarray((np.nan_to_num(found) % 1 != 0)[column.codes])


def _weights(roles: Roles, collector: Collector, columns: Sequence[Column]) -> Array:
    amounts = np.column_stack([fields.numbers(roles, collector, column) for column in columns])
    for column, own in zip(columns, amounts.T):
        collector.flag(own < 0, column, _("a catch cannot be negative. Correct it."))
    return np.where(amounts < 0, 0, amounts)


def _flag_weights(roles: Roles, collector: Collector, column: Column, in_mass_units: bool) -> None:
    in_survey = roles.needs.removal.by_class

    def fraction(row: int) -> str:
        if in_survey:
            return _("{cell} is not a whole number of animals. Give the number counted.", cell=column.cell(row))
        return _(
            "{cell} is not a whole number of animals. Give the number counted or, for a catch by weight, use"
            " {setting:method=leslie}.",
            cell=column.cell(row),
        )

    if in_mass_units and in_survey:
        problem = _("this is a catch by weight, and a survey needs counts. For weights, use {command:removal}.")
        collector.flag(column.filled, column, problem)
    elif in_mass_units:
        problem = _("this is a catch by weight, which only the regressions take. Use {setting:method=leslie}.")
        collector.flag(column.filled, column, problem)
    else:
        collector.flag(_fractions(roles, column), column, fraction)


def _in_mass_units(columns: Sequence[Column]) -> bool:
    return all(vocabulary.key(numbers.unit_of(column)) in vocabulary.words("mass_units") for column in columns)


def are_weights(roles: Roles) -> bool:
    """Whether the catches are read as weights, which only the regressions take."""
    columns = [_without_excuses(column) for column in roles.all("catch")]
    if not columns or not roles.needs.removal.by_weight:
        return False
    if _in_mass_units(columns) or vocabulary.fit(columns[0].name, "mass"):
        return True
    return bool(np.mean([_fractions(roles, column) for column in columns]) > _MOST_SLIPS)


def catch_values(roles: Roles, collector: Collector) -> tuple[Array, bool]:
    """The catches as (row, column), NaN for a blank; and whether they are weights."""
    columns = [_without_excuses(column) for column in roles.all("catch")]
    if are_weights(roles):
        return _weights(roles, collector, columns), True
    in_mass_units = _in_mass_units(columns)
    for column in columns:
        _flag_weights(roles, collector, column, in_mass_units)
    return np.column_stack([fields.counts(roles, collector, column) for column in columns]), False


def given_effort(roles: Roles, shape: tuple[int, ...]) -> Array:
    effort = roles.needs.removal.effort
    if len(effort) != shape[1]:
        raise roles.table.error(
            ngettext(
                "there is {count} pass, so {setting:effort} needs {count} number, not {given}.",
                "there are {count} passes, so {setting:effort} needs {count} numbers, not {given}.",
                shape[1],
                given=len(effort),
            )
        )
    return np.broadcast_to(np.array(effort, float), shape)


def stated_passes(roles: Roles, collector: Collector) -> Array | None:
    """For each row, the passes made according to the user or to a column of them; 0 for a blank."""
    if column := roles.get("passes"):
        made = np.nan_to_num(fields.counts(roles, collector, column))
    elif passes := roles.needs.removal.passes:
        made = np.full(len(roles.table), passes)
    else:
        return None
    limits.require(made.max(), limits.OCCASIONS, setting("passes"), _("Check the number."))
    return made.astype(np.intp)


def note_zeros(collector: Collector, key: str, filled: Array, **facts: str) -> None:
    """`filled` is (series, pass), and marks the catches that were left out and read as zero."""
    if filled.any():
        collector.remark(key, series=int(filled.any(axis=1).sum()), zeros=int(filled.sum()), **facts)
