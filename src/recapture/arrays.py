"""Small array helpers that every layer shares."""

from collections.abc import Sequence
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

# 2^64 over the golden ratio. Multiplying by it spreads numbers evenly over the highest bits.
_SCATTER = 0x9E3779B97F4A7C15
# Up to so many values are told apart more quickly by a dictionary than by arrays.
_FEW = 200


def first_rows(codes: Array, size: int) -> Array:
    """The first position of each code from 0 to size - 1; -1 for a code that is absent."""
    first = np.full(size, -1)
    first[codes[::-1]] = np.arange(len(codes) - 1, -1, -1)
    return first


def is_blank(values: Array) -> Array:
    """None or NaN."""
    blank: Array = values != values
    return blank | np.equal(values, np.array(None)) if values.dtype == object else blank


def _first_equal(values: list[Any]) -> Array:
    """For each value, the first position that has it."""
    seen: dict[Any, int] = {}
    return np.fromiter(map(seen.setdefault, values, count()), np.int64, len(values))


def _as_integers(column: Array) -> Array:
    """One for each value, equal where the values are. All blanks are alike."""
    if column.dtype.kind in "bi":
        return column
    if column.dtype.kind in "umM":
        return column.astype(np.int64, copy=False)
    if column.dtype.kind == "f":
        # Adding nought makes -0.0 into 0.0.
        numbers = np.add(column, 0.0, dtype=float)
        np.copyto(numbers, np.nan, where=np.isnan(numbers))
        return np.asarray(numbers).view(np.int64)
    values = column.tolist()
    first = _first_equal(values)
    if not set(map(type, values)) <= {str, int}:
        first[is_blank(column)] = -1
    return first


def _packed(columns: Sequence[Array]) -> tuple[Array, int, list[Array]]:
    """As many columns of integers as will fit in one, the number of values that it may have, and the other columns."""
    packed, size, others = np.zeros(len(columns[0]), np.int64), 1, []
    for column in columns:
        least = int(column.min())
        span = int(column.max()) - least + 1
        if size * span >= 2**62:
            others.append(column.astype(np.int64, copy=False))
        elif span > 1:
            if size > 1:
                packed *= span
            packed += column
            if least:
                packed -= least
            size *= span
    return packed, size, others


def _first_alike(words: Sequence[Array], turn: int = 1) -> Array:
    """For each row, the first that equals it.

    Rows are hashed to slots. Those that differ from the first row of their slot take another turn, with another hash.
    """
    bits = len(words[0]).bit_length()
    hashed = np.full(len(words[0]), turn, np.uint64)
    for word in words:
        hashed += word.view(np.uint64)
        hashed *= _SCATTER
        hashed ^= hashed >> 32
    hashed *= _SCATTER
    hashed >>= 64 - bits
    slot = hashed.view(np.int64)
    first: Array = first_rows(slot, 2**bits)[slot]
    if len(others := np.flatnonzero(np.logical_or.reduce([word[first] != word for word in words]))):
        first[others] = others[_first_alike([word[others] for word in words], turn + 1)]
    return first


def _distinct_codes(codes: Array, size: int) -> tuple[Array, Array]:
    """`distinct` for codes so few that each can have a place in a table."""
    first = first_rows(codes, size)
    first = np.sort(first[first >= 0])
    number = np.empty(size, np.intp)
    number[codes[first]] = np.arange(len(first))
    return number[codes], first


def distinct(*columns: Array) -> tuple[Array, Array]:
    """Number the distinct rows in order of appearance. Returns each row's number and each number's first row."""
    integers, rows = [_as_integers(column) for column in columns], len(columns[0])
    if rows * len(columns) <= _FEW:
        alike = _first_equal(list(zip(*(column.tolist() for column in integers))))
    else:
        packed, size, others = _packed(integers)
        if not others and size <= 2 * rows:
            return _distinct_codes(packed, size)
        alike = _first_alike([packed, *others] if size > 1 else others)
    first = np.flatnonzero(alike == np.arange(rows))
    number = np.empty(rows, np.intp)
    number[first] = np.arange(len(first))
    return number[alike], first


def coded(values: Array) -> tuple[Array, Array]:
    """Each value's number, and the distinct values in order of appearance."""
    codes, first = distinct(values)
    return codes, values[first]


def commonest(groups: Array, values: Array) -> Array:
    """For each entry, the commonest value of its group, or the first of several. NaN is no value."""
    pair, first = distinct(groups, values)
    group = distinct(groups)[0]
    order = np.argsort(-np.bincount(pair) * ~is_blank(values[first]), kind="stable")
    return np.asarray(values[first[order][first_rows(group[first][order], group.max() + 1)]][group])


def tally(index: tuple[Array, ...], shape: tuple[int, ...], weights: Array | None = None) -> Array:
    """An array of that shape, holding the sum of the weights that fall in each cell."""
    flat = np.ravel_multi_index(index, shape).ravel() if np.size(index[0]) else np.zeros(0, np.intp)
    sums = np.bincount(flat, None if weights is None else weights.ravel(), int(np.prod(shape)))
    return sums.reshape(shape).astype(float, copy=False)


def greatest(index: Array | tuple[Array, ...], shape: int | tuple[int, ...], values: Array, empty: float = 0) -> Array:
    """An array of that shape, holding the greatest value that falls in each cell, and never less than `empty`."""
    found = np.full(shape, empty, np.result_type(values, empty))
    np.maximum.at(found, index, values)
    return found


def least(index: Array, size: int, values: Array, empty: float = np.inf) -> Array:
    """The same for the least of the values, which is never more than `empty`."""
    return -greatest(index, size, -values, -empty)


def before(values: Array) -> Array:
    """The sum of the earlier entries along the last axis."""
    earlier: Array = np.cumsum(values, axis=-1) - values
    return earlier


def recurrence(gain: Array, carry: Array) -> Array:
    """x[0] = gain[0] and x[t] = gain[t] + carry[t - 1] x[t - 1], along the first axis."""
    found = np.array(gain, float)
    if len(found) < 24 or found[0].size > 100:
        for step in range(1, len(found)):
            found[step] += carry[step - 1] * found[step - 1]
        return found
    # A long, thin array is quicker in a few passes, each of which doubles the steps taken in.
    factor, reach = np.concatenate([np.zeros((1, *carry.shape[1:])), carry]), 1
    while reach < len(found):
        found[reach:] += factor[reach:] * found[:-reach]
        factor[reach:] *= factor[:-reach]
        reach *= 2
    return found


def following(values: Array) -> Array:
    """Each entry's successor along the last axis; NaN for the last."""
    return np.concatenate([values[..., 1:], np.full((*values.shape[:-1], 1), np.nan)], axis=-1)


def broadcast(values: Array, shape: tuple[int, ...]) -> Array:
    """The values broadcast to a shape, for reading. On small arrays this is several times as quick as NumPy's view."""
    if values.shape == shape:
        return values
    full = np.empty(shape, values.dtype)
    full[...] = values
    return full


def summed_to(values: Array, shape: tuple[int, ...]) -> Array:
    """The reverse of broadcasting: sums along each axis on which the shape has length 1."""
    if values.shape == shape:
        return values
    axes = tuple(axis for axis, length in enumerate(shape) if length == 1 and values.shape[axis] > 1)
    return broadcast(values.sum(axis=axes, keepdims=True), shape)


def only(condition: Array, values: Array | float) -> Array:
    """The values where the condition holds, and NaN elsewhere."""
    return np.where(condition, values, np.nan)


def rank_within(groups: Array) -> Array:
    """0, 1, 2, ... along each run of equal values."""
    positions = np.arange(len(groups))
    starts = np.r_[True, groups[1:] != groups[:-1]][: len(groups)]
    ranks: Array = positions - np.maximum.accumulate(np.where(starts, positions, 0))
    return ranks
