"""The log-likelihood at a stack of points, which some families can evaluate all at once."""

import numpy as np

from recapture.arrays import Array, broadcast
from recapture.models.engine import Model, Stack
from recapture.models.parts import Part
from recapture.models.rates import Rates

# Arrays of about this many values stay in the processor's cache.
_CELLS_AT_ONCE = 30_000
# Fewer points than this are no quicker together.
_FEWEST = 3


def _points_at_once(model: Model) -> int:
    if _CELLS_AT_ONCE // model.family.cells < _FEWEST or not (stack := model.family.stacked(1)):
        return 1
    return _CELLS_AT_ONCE // stack.cells


def cost(model: Model) -> int:
    """Roughly how much arithmetic each point of a large stack takes, in the units of `Model.cost`."""
    if _points_at_once(model) == 1 or not (stack := model.family.stacked(1)):
        return model.cost
    of_parts = sum(3 * part.grid.weight.size + part.matrix.size // 200 for part in model.parts.values())
    return of_parts + 3 * (stack.cells - model.family.cells)


def _by_coefficient(part: Part, by_cell: Array) -> Array:
    """From a derivative as (*cell, point) to one as (point, coefficient)."""
    points = by_cell.shape[-1]
    shared = tuple(axis for axis, length in enumerate(part.index.shape) if length == 1)
    summed = broadcast(by_cell.sum(axis=shared, keepdims=True), (*part.index.shape, points))
    places = part.index[..., None] * points + np.arange(points)
    by_row = np.bincount(places.ravel(), summed.ravel(), len(part.matrix) * points).reshape(-1, points)
    return np.asarray(by_row.T @ part.matrix)


def _together(model: Model, family: Stack, thetas: Array) -> tuple[Array, Array]:
    rates = {name: Rates(rows.T, model.parts[name].index) for name, rows in model.predictors(thetas).items()}
    values, by_cell = family.log_likelihood(rates)
    return np.asarray(values), np.hstack([_by_coefficient(part, by_cell[name]) for name, part in model.parts.items()])


def objectives(model: Model, thetas: Array) -> tuple[Array, Array]:
    """`Model.objective` at each row of `thetas`."""
    values, gradients = np.empty(len(thetas)), np.empty(thetas.shape)
    width = _points_at_once(model)
    for start in range(0, len(thetas), width):
        block = np.s_[start : start + width]
        if len(thetas[block]) >= _FEWEST and (family := model.family.stacked(len(thetas[block]))):
            values[block], gradients[block] = _together(model, family, thetas[block])
        else:
            for point in range(len(thetas))[block]:
                values[point], gradients[point] = model.objective(thetas[point])
    return values, gradients
