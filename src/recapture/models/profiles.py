"""Profile-likelihood limits of any quantity, which stay right where it lies at a boundary."""

from collections.abc import Callable

import numpy as np

from recapture.arrays import Array
from recapture.models.engine import Fit
from recapture.models.optimiser import climb

# A quantity's value on the link scale, with its gradient.
Linked = Callable[[Array], tuple[float, Array]]


def _point(fit: Fit, quantity: Linked, target: float, stiffness: float, start: Array) -> tuple[float, float, Array]:
    """Climb with the quantity tied to a target by a spring. Wherever it comes to rest is a point of the profile."""
    model = fit.model

    def objective(theta: Array) -> tuple[float, Array]:
        (height, slope), (value, gradient) = model.objective(theta), quantity(theta)
        return height - stiffness * (value - target) ** 2 / 2, slope - stiffness * (value - target) * gradient

    theta = climb(objective, start, model.reach, tolerance=2e-3).theta
    return quantity(theta)[0], max(fit.height - model.objective(theta)[0], 0), theta


def limit(fit: Fit, quantity: Linked, best: float, spread: float, end: float, drop: float) -> float:
    """Where the profile has fallen by `drop`, between `best` and `end` on the link scale; `end` if it never does."""
    side, wanted = np.sign(end - best), np.sqrt(drop)
    inside, outside = (best, 0.0), None
    theta, step = fit.theta, float(np.clip(spread * np.sqrt(2 * drop), 0.02, 3))
    for _ in range(24):
        if outside is None:
            target = inside[0] + side * min(step, abs(end - inside[0]))
            step *= 1.6
        else:
            # The root of the fall is close to linear, except near a boundary, where the clip keeps the search moving.
            share = (wanted - inside[1]) / (outside[1] - inside[1])
            if abs(outside[0] - inside[0]) < 1e-3 * min(spread, 1):
                return float(inside[0] + share * (outside[0] - inside[0]))
            target = inside[0] + np.clip(share, 0.1, 0.9) * (outside[0] - inside[0])
        value, fall, theta = _point(fit, quantity, target, 100 / min(spread, 1) ** 2, fit.model.pulled_in(theta))
        root = np.sqrt(fall)
        if abs(root - wanted) < 0.02:
            other = outside if outside and root < wanted else inside
            return float(value + (wanted - root) * (value - other[0]) / (root - other[1]))
        if root > wanted:
            outside = (value, root)
        elif outside is None and side * (target - end) > -1e-9:
            return end
        else:
            inside = (value, root)
    return outside[0] if outside else end
