"""Numbers in a long removal table that lie so far from the rest that they are likely to be mistyped."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, distinct, only
from recapture.errors import InputError, quoted
from recapture.lazy import pd
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles

# So many pass numbers in a row that no row has, before a few rows, are no passes that caught nothing.
_PASSES_SKIPPED = 5
# It takes so many visits to show how many passes were usual, and so many animals to show their usual size.
_LEAST_VISITS, _LEAST_ANIMALS = 5, 10
# A mass is odd at this multiple of what its length suggests. With no species, eels may stand among trout.
_ODD_CONDITION, _ODD_CONDITION_OF_ANY = 5, 10
# With nothing to bear it out, a length or a mass is odd at this multiple of the next largest.
_ODD_LENGTH, _ODD_MASS = 3, 10
_MOST_ON_TOP = 3


def _far_passes(position: Array) -> Array:
    used, rows_of_each = np.unique(position[position >= 0], return_counts=True)
    from_here_on = rows_of_each[::-1].cumsum()[::-1]
    few = from_here_on[1:] <= max(2, len(position) / 50)
    far = used[1:][few & (np.diff(used) > np.maximum(_PASSES_SKIPPED, used[:-1] + 1))]
    return np.asarray(position >= far[0]) if len(far) else np.zeros(len(position), bool)


def _lone_pass(position: Array, visit: Array) -> Array:
    """The one row of a pass that no other visit had, if it skips a pass or stands among the rows of an earlier one."""
    row, last = int(position.argmax()), position == position.max()
    if last.sum() > 1 or visit.max() + 1 < _LEAST_VISITS:
        return np.zeros(len(position), bool)
    skips = position[row] > position[~last].max() + 1
    among_others = 0 < row < len(visit) - 1 and visit[row - 1] == visit[row] == visit[row + 1]
    in_order = np.mean(np.diff(position) == 0) > 0.6
    return np.asarray(last & (skips or (in_order and among_others and position[row - 1] == position[row + 1])))


def without_stray_passes(roles: Roles, collector: Collector, position: Array, visit: Array) -> Array:
    """Each row's pass, with -1 for a number that would add many passes that never were."""
    if (column := roles.get("pass")) is None:
        return position
    far = _far_passes(position)
    position = np.where(far, -1, position)
    alone = _lone_pass(position, visit)
    for key, rows, concerned in (("stray_pass", far, far), ("stray_pass-alone", alone, np.isin(visit, visit[alone]))):
        if len(found := np.flatnonzero(rows)):
            facts = {"cell": quoted(column.cell(found[0])), "rows": roles.table.rows_phrase(found)}
            collector.doubt(key, concerned, column=quoted(column.name), **facts)
    return position


@dataclass(frozen=True)
class OddSizes:
    """The rows whose `length` is unlike any other of the species, and those whose `mass` is unlikely."""

    length: Array
    mass: Array


def length_column(roles: Roles) -> Column | None:
    """That of the animals, and not of the reach."""
    columns = [column for column in roles.candidates("length") if column.origin is None]
    return columns[0] if columns and numbers.unit_of(columns[0]) not in ("m", "ft") else None


def sizes_in(roles: Roles, column: Column | None) -> Array:
    """Each row's number, NaN unless it is above zero."""
    try:
        found = numbers.parse(column, roles.table, roles.options)[0][column.codes] if column else None
    except InputError:
        found = None
    return np.full(len(roles.table), np.nan) if found is None else only(found > 0, found)


def _far_above_the_rest(size: Array, species: Array, factor: float) -> Array:
    rows = np.flatnonzero(np.isfinite(size))
    rows = rows[np.lexsort((size[rows], species[rows]))]
    animals = np.bincount(species[rows])
    found = np.zeros(len(size), bool)
    for end in animals.cumsum()[animals >= 2 * _LEAST_ANIMALS].tolist():
        top = rows[end - _MOST_ON_TOP - 1 : end]
        found[top[1:]] = np.logical_or.accumulate(size[top[1:]] > factor * size[top[:-1]])
    return found


def _out_of_condition(length: Array, mass: Array, species: Array, factor: float) -> Array:
    """Mass goes with the cube of length. The smallest masses are mostly rounding."""
    by_species = pd.Series(np.log(mass / length**3)).groupby(species)
    expected = np.exp(by_species.transform("median").to_numpy()) * length**3
    error = np.abs(np.log(mass / expected))
    spread = pd.Series(error).groupby(species).transform("median").to_numpy()
    matters = np.abs(mass - expected) > np.maximum(2 * np.nanmin(mass), np.nanmedian(mass) / 2)
    enough = by_species.transform("count").to_numpy() >= _LEAST_ANIMALS
    return np.asarray(enough & matters & (error > np.maximum(np.log(factor), 8 * spread)))


def odd_sizes(roles: Roles, count: Array) -> OddSizes:
    """`count` is the animals of each row, whose mass is that of them all."""
    named = roles.describing("species")
    species = distinct(np.zeros(len(count), int), *(column.codes for column in named))[0]
    length = only(count > 0, sizes_in(roles, length_column(roles)))
    mass = only(count > 0, sizes_in(roles, roles.get("mass")) / count)
    both, at_odds = np.isfinite(length * mass) & (count == 1), np.zeros(len(count), bool)
    if both.any():
        factor = _ODD_CONDITION if named else _ODD_CONDITION_OF_ANY
        at_odds = _out_of_condition(length, only(both, mass), species, factor)
    too_long = _far_above_the_rest(length, species, _ODD_LENGTH) & (at_odds | ~both)
    too_heavy = _far_above_the_rest(mass, species, _ODD_MASS) & np.isnan(length)
    return OddSizes(too_long, (at_odds & ~too_long) | too_heavy)


def note_odd_sizes(roles: Roles, collector: Collector, count: Array) -> None:
    options, mass, length = roles.needs.removal, roles.get("mass"), length_column(roles)
    uses_lengths = length and (options.by_class or options.size_classes)
    if not mass and not uses_lengths:
        return

    def facts(column: Column, odd: Array) -> dict[str, str]:
        rows = np.flatnonzero(odd)
        cell = quoted(column.cell(rows[0]))
        return {"column": quoted(column.name), "cell": cell, "rows": roles.table.rows_phrase(rows)}

    odd = odd_sizes(roles, count)
    if mass and odd.mass.any():
        collector.doubt_parameters("biomass", "stray_mass", odd.mass, **facts(mass, odd.mass))
    if length and uses_lengths and odd.length.any():
        collector.remark("stray_length", **facts(length, odd.length))
