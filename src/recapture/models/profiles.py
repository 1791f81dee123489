"""Profile-likelihood limits of any quantity, which stay right where it lies at a boundary."""

from collections.abc import Callable

import numpy as np

from recapture.arrays import Array
from recapture.models.fitting import Fit
from recapture.models.optimiser import maximise

# A quantity's value on the link scale, with its gradient.
Linked = Callable[[Array], tuple[float, Array]]

_LONGEST_STRIDE = 3.0
_CLOSE_ENOUGH = 0.03
_STIFFNESS = 100


def _point(
    fit: Fit, quantity: Linked, target: float, stiffness: float, near: Array, thorough: bool
) -> tuple[float, float, Array]:
    """Maximise with the quantity tied to a target by a spring. Wherever it comes to rest is a point of the profile.

    Returns the quantity's value there, the root of the log-likelihood's fall, and the coefficients. A quick search
    may leave a chance stuck near its boundary; a `thorough` one starts well inside.
    """
    model = fit.model

    def objective(theta: Array) -> tuple[float, Array]:
        (log_likelihood, score), (value, gradient) = model.objective(theta), quantity(theta)
        return log_likelihood - stiffness * (value - target) ** 2 / 2, score - stiffness * (value - target) * gradient

    start = model.moved_inside(near, 2.5 if thorough else 5)
    gradient = quantity(start)[1]
    scales = np.eye(model.size) if thorough else fit.step_scales
    image = scales @ gradient
    inverse = scales - np.outer(image, image) / (1 / stiffness + gradient @ image)
    optimum = maximise(objective, start, model.reach, 1e-3 if thorough else 1e-2, inverse)
    value = quantity(optimum.theta)[0]
    fall = fit.log_likelihood - optimum.log_likelihood - stiffness * (value - target) ** 2 / 2
    return value, float(np.sqrt(max(fall, 0))), optimum.theta


def limit(fit: Fit, quantity: Linked, best: float, standard_error: float, end: float, drop: float) -> float:
    """Where the profile has fallen by `drop`, between `best` and `end` on the link scale; `end` if it never does."""
    found, theta = _search(fit, quantity, best, standard_error, end, drop, thorough=False)
    if found == end or np.allclose(fit.model.moved_inside(theta, 2.5), theta):
        return found
    value, root, _ = _point(fit, quantity, found, _STIFFNESS / min(standard_error, 1) ** 2, theta, thorough=True)
    # A spring gives a little, so the root at the limit itself is judged in proportion.
    sound = root * abs(found - best) > (np.sqrt(drop) - 2 * _CLOSE_ENOUGH) * abs(value - best)
    return found if sound else _search(fit, quantity, best, standard_error, end, drop, thorough=True)[0]


def _search(
    fit: Fit, quantity: Linked, best: float, standard_error: float, end: float, drop: float, thorough: bool
) -> tuple[float, Array]:
    """The root of the fall is close to linear, except near a boundary, where the clips keep the search moving."""
    side, wanted, scale = np.sign(end - best), np.sqrt(drop), min(standard_error, 1)
    inside, outside = (best, 0.0), None
    theta, stride = fit.theta, min(standard_error * np.sqrt(2 * drop), _LONGEST_STRIDE)
    for attempt in range(24):
        if outside is None:
            target = inside[0] + side * min(stride, abs(end - inside[0]))
        else:
            share = (wanted - inside[1]) / (outside[1] - inside[1])
            if abs(outside[0] - inside[0]) < 1e-2 * scale:
                return float(inside[0] + share * (outside[0] - inside[0])), theta
            margin = 0.2 if attempt > 2 else 0
            target = inside[0] + np.clip(share, margin, 1 - margin) * (outside[0] - inside[0])
        value, root, theta = _point(fit, quantity, target, _STIFFNESS / scale**2, theta, thorough)
        other = outside if outside and root < wanted else inside
        further = (wanted - root) * (value - other[0]) / (root - other[1]) if root != other[1] else side * np.inf
        if abs(root - wanted) < _CLOSE_ENOUGH and abs(further) < 0.3 * scale:
            return float(value + further), theta
        if root > wanted:
            outside = (value, root)
        elif outside is None and side * (target - end) > -1e-9:
            return end, theta
        else:
            inside = (value, root)
            stride = min(side * further + 0.02 * scale, _LONGEST_STRIDE) if side * further > 0 else _LONGEST_STRIDE
    return outside[0] if outside else end, theta
