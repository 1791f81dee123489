"""Coordinates in which a boundary, such as a survival of 1, is an ordinary point.

On the link scale a boundary lies at infinity, where the likelihood is flat: a search nears it slowly and cannot come
back. So each coordinate u here is one predictor, folded at the boundary if the data allow it to go there:

    predictor = offset - fold * 2 log |sinh(u / 2)|

with `fold` 1 for the upper boundary and -1 for the lower. Far from the boundary u moves as the predictor does. Near it,
the chance or number that vanishes is in proportion to u², as under Program MARK's sine link, so that the log-likelihood
is close to a parabola there.
"""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.models import stacks
from recapture.models.engine import Model
from recapture.models.parts import Part

# A departure that stands for the boundary, and the most that the log-likelihood may lose there. A single observation
# that rules the boundary out loses about as much as the departure.
_AT_BOUNDARY, _BEARABLE_LOSS = 25.0, 12.0
# Nearer to a fold than this, rounding would swamp the gradient.
_NEAREST = 1e-5
# No direction is given a variance above this.
_LOOSEST = 4.0


def _anchors(part: Part, departures: Array) -> Array:
    """Rows whose predictors fix all the others, chosen by pivoting so that the best informed come first."""
    if part.size == part.free.sum():
        return np.flatnonzero(part.free)
    information = part.weight * np.exp(-np.minimum(np.abs(departures), 12))
    unexplained, chosen = part.matrix * np.sqrt(information)[:, None], np.zeros(part.size, np.intp)
    for place in range(part.size):
        squares = np.einsum("rc,rc->r", unexplained, unexplained)
        chosen[place] = row = squares.argmax()
        unexplained -= np.outer(unexplained @ unexplained[row] / squares[row], unexplained[row])
    return chosen


def _folds(model: Model, theta: Array, departures: Array, basis: Array) -> Array:
    """For each predictor, the boundary that it can reach most cheaply while the others stay; 0 if it can reach none."""
    losses, start = [], model.objective(theta)[0]
    for side in (-1, 1):
        moves = side * np.maximum(_AT_BOUNDARY - side * departures, 0)
        values, _ = stacks.objectives(model, theta + moves[:, None] * basis.T)
        losses.append(np.nan_to_num(start - values, nan=np.inf))
    below, above = losses
    # Where the data cannot tell, the nearer boundary is taken.
    cheaper = np.where(np.abs(above - below) < 1e-6, np.sign(departures), np.sign(below - above))
    return np.where(np.minimum(below, above) < _BEARABLE_LOSS, cheaper, 0)


@dataclass(frozen=True)
class Coordinates:
    """`basis` turns the chosen predictors' departures into coefficients."""

    model: Model
    basis: Array
    folds: Array

    @classmethod
    def around(cls, model: Model, theta: Array) -> "Coordinates":
        basis, departures = np.zeros((model.size, model.size)), np.zeros(model.size)
        for name, rows in model.departures(theta).items():
            part, own = model.parts[name], model.slices[name]
            anchors = _anchors(part, rows)
            basis[own, own], departures[own] = np.linalg.inv(part.matrix[anchors]), rows[anchors]
        return cls(model, basis, _folds(model, theta, departures, basis))

    @property
    def folded(self) -> Array:
        return np.asarray(self.folds != 0)

    def of(self, theta: Array) -> Array:
        """The position of these coefficients, kept just off the folds."""
        departures = np.linalg.solve(self.basis, theta)
        distance = 2 * np.arcsinh(np.exp(np.minimum(-self.folds * departures / 2, 300)))
        return np.where(self.folded, np.maximum(distance, 100 * _NEAREST), departures)

    def departures(self, points: Array) -> tuple[Array, Array]:
        """At each of a stack of points, the predictors' departures and their derivatives."""
        folded, departures, derivatives = self.folded, points.copy(), np.ones(points.shape)
        distance = np.maximum(np.abs(points[:, folded]), _NEAREST)
        rise = -np.expm1(-distance)
        departures[:, folded] = -self.folds[folded] * (distance + 2 * np.log(rise / 2))
        derivatives[:, folded] = -self.folds[folded] * np.copysign(2 / rise - 1, points[:, folded])
        return departures, derivatives

    def curvature(self, position: Array) -> tuple[Array, Array]:
        """The information's diagonal; and its inverse, with flat directions and saddles given a moderate variance."""
        departures, derivatives = self.departures(np.vstack([position, position + 1e-6 * np.eye(len(position))]))
        gradients = stacks.objectives(self.model, departures @ self.basis.T)[1] @ self.basis * derivatives
        information = np.nan_to_num(gradients[0] - gradients[1:]) / 1e-6
        values, directions = np.linalg.eigh((information + information.T) / 2)
        return np.diag(information), directions / np.maximum(np.abs(values), 1 / _LOOSEST) @ directions.T
