"""A short cut to the optimum of a large model, many of whose predictors run to their boundaries.

On the link scale, BFGS must learn the flattening curvature of each such predictor, again and again. In folded
coordinates they all arrive together.
"""

import numpy as np

from recapture.arrays import Array
from recapture.models.coordinates import Coordinates
from recapture.models.engine import Model
from recapture.models.optimiser import Objective, Optimum, ascent, finish, maximise

# With fewer coefficients than this, the short cut saves little.
_LARGE = 100
# So many steps show which predictors are on their way, by passing this departure.
_FIRST_STEPS, _ON_ITS_WAY = 30, 3.0


def _in_folded_coordinates(model: Model, theta: Array, objective: Objective) -> Array:
    coordinates = Coordinates.around(model, theta)

    def folded_objective(position: Array) -> tuple[float, Array]:
        (departures,), (derivatives,) = coordinates.departures(position[None])
        value, gradient = objective(coordinates.basis @ departures)
        return value, gradient @ coordinates.basis * derivatives

    def reach(step: Array) -> float:
        return float(np.abs(step).max())

    start = coordinates.of(theta)
    found = finish(folded_objective, ascent(start, reach, 1e-4, coordinates.curvature(start)[1], most_steps=200))
    return np.asarray(coordinates.basis @ coordinates.departures(found.theta[None])[0][0])


def maximise_near_boundaries(model: Model, start: Array, objective: Objective) -> Optimum:
    """`objective` is the model's. The last steps are always on the link scale, and to the usual tolerance."""
    if model.size >= _LARGE:
        start = finish(objective, ascent(start, model.reach, most_steps=_FIRST_STEPS)).theta
        if any(np.abs(rows).max(initial=0) > _ON_ITS_WAY for rows in model.departures(start).values()):
            start = _in_folded_coordinates(model, start, objective)
    return maximise(objective, start, model.reach)
