"""How detection falls with the distance d from an animal's centre, and what each kind of detector makes of that."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recapture.arrays import Array

MULTI, PROXIMITY, COUNT = "multi", "proximity", "count"
# A chance of detection is kept between these, so that its hazard and its logarithm are finite.
_LEAST_LOG, _MOST_LOG = -600.0, -1e-12


@dataclass(frozen=True)
class Curve:
    """g(d) = g₀ exp(-fall), where fall = (d / σ)^power / power.

    Beyond a fall of `negligible` lies less than a hundred-thousandth of an animal's detections. `spread` is the
    standard deviation of their east or north, and `buffer` a distance that holds nearly all of them, both in σ.
    """

    power: int
    negligible: float
    spread: float
    buffer: float

    def fall(self, distance: Array, scale: Array | float) -> Array:
        return np.asarray((distance / scale) ** self.power / self.power)

    def distance_at(self, fall: Array | float) -> Array:
        """In σ."""
        return np.asarray((self.power * fall) ** (1 / self.power))

    @property
    def reach(self) -> float:
        """In σ, the distance beyond which a trap detects nothing."""
        return float(self.distance_at(self.negligible))


CURVES = {"half-normal": Curve(2, 12.5, 1.0, 4.0), "exponential": Curve(1, 14.0, 3**0.5, 10.0)}


def hazard(detector: str, g: Array) -> Array:
    """For a whole occasion: the expected count, or -log(1 - g) for a chance."""
    return g if detector == COUNT else -np.log1p(-np.minimum(g, np.exp(_MOST_LOG)))


class Response(NamedTuple):
    """A detector's `hazard` h, and the `gain` in log-likelihood from a detection over none; with their derivatives
    with respect to log g."""

    hazard: Array
    hazard_slope: Array
    gain: Array
    gain_slope: Array


def response(detector: str, log_g: Array, effort: Array | float) -> Response:
    """With h = effort × hazard, no detection has the chance exp(-h). Over that, a detection gains

    count       log h, for each one counted
    proximity   log(1 - exp(-h)) + h
    multi       log h, and the occasion's `competition`
    """
    kept = np.clip(log_g, _LEAST_LOG, np.inf if detector == COUNT else _MOST_LOG)
    g = np.exp(kept)
    h = effort * hazard(detector, g)
    slope = h if detector == COUNT else effort * g / (1 - g)
    # Where g was raised to its floor, the gain is as much too large.
    raised = np.maximum(kept - log_g, 0)
    if detector == PROXIMITY:
        chance = -np.expm1(-h)
        return Response(h, slope, np.log(chance) + h - raised, slope / chance)
    return Response(h, slope, np.log(h) - raised, slope / h)


def competition(total: Array) -> tuple[Array, Array]:
    """Traps that hold an animal compete for it. With the total hazard H, one takes it with the chance
    (1 - exp(-H)) h / H. Over no capture that gains log h + log((exp(H) - 1) / H): this is the second term, and its
    derivative."""
    total = np.maximum(total, 1e-7)
    chance = -np.expm1(-total)
    return total + np.log(chance / total), 1 / chance - 1 / total
