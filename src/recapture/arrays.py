"""Small array helpers that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def first_rows(codes: Array, size: int) -> Array:
    """The first position of each code from 0 to size - 1; -1 for a code that is absent."""
    first = np.full(size, -1)
    first[codes[::-1]] = np.arange(len(codes) - 1, -1, -1)
    return first


def distinct(*columns: Array) -> tuple[Array, Array]:
    """Number the distinct rows in order of appearance. Returns each row's number and each number's first row."""
    codes, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if column.dtype.kind in "bi" and len(column) and (span := int(column.max()) - int(column.min()) + 1) < 2**31:
            own = column.astype(np.int64) - int(column.min())
        else:
            own, values = pd.factorize(column, use_na_sentinel=False)
            span = len(values)
        if size * span >= 2**62:
            codes, values = pd.factorize(codes)
            size = len(values)
        codes, size = codes * span + own, size * span
    codes, values = pd.factorize(codes)
    return codes, first_rows(codes, len(values))


def commonest(groups: Array, values: Array) -> Array:
    """For each entry, the commonest value of its group, or the first of several. NaN is no value."""
    pair, first = distinct(groups, values)
    group = distinct(groups)[0]
    order = np.argsort(-np.bincount(pair) * ~pd.isna(values[first]), kind="stable")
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
