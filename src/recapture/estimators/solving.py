"""Root finding and maximising for many one-dimensional problems at once."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from recapture.arrays import Array

Curve: TypeAlias = Callable[[Array], Array]

# Whole numbers above this are no longer exact in floating point; a search that passes it has no end.
LARGEST = 2.0**51


def remembering(curve: Callable[..., Array], *constants: Array) -> Curve:
    """`curve(x, *constants)`, worked out only where x has changed. Most searches of a batch end early."""
    last, found = np.full((2, len(constants[0])), np.nan)

    def remembered(x: Array) -> Array:
        moved = np.flatnonzero(x != last)
        last[moved], found[moved] = x[moved], curve(x[moved], *(own[moved] for own in constants))
        return np.array(found)

    return remembered


def boundary(holds: Curve, inside: Array, outside: Array, steps: int = 50) -> Array:
    """The point between `inside` and `outside` at which a condition stops holding, by bisection."""
    for _ in range(steps):
        middle = (inside + outside) / 2
        good = holds(middle)
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return np.asarray((inside + outside) / 2)


def peak(curve: Curve, low: Array, high: Array, steps: int = 45) -> Array:
    """Where a curve with one maximum is highest, by golden section."""
    ratio = (np.sqrt(5) - 1) / 2
    best = low + ratio * (high - low)
    best_value = curve(best)
    for _ in range(steps):
        trial = low + high - best
        trial_value = curve(trial)
        better = trial_value > best_value
        worse = np.where(better, best, trial)
        best = np.where(better, trial, best)
        best_value = np.where(better, trial_value, best_value)
        low, high = np.where(worse < best, worse, low), np.where(worse < best, high, worse)
    return np.asarray(best)


def first_integer(holds: Curve, start: Array, end: Array | float = LARGEST) -> Array:
    """The least whole number from `start` to `end` at which a condition holds, and goes on holding; else infinity."""
    low, high, step = start - 1.0, start.astype(float), 1.0
    found = holds(high)
    # Ever longer steps bracket the number, and bisection then finds it.
    while (searching := ~found & (high < end)).any():
        low, high = np.where(searching, high, low), np.where(searching, np.minimum(high + step, end), high)
        found = found | holds(high)
        step *= 4
    low = np.where(found, low, high - 1)
    while (wide := high - low > 1.5).any():
        middle = np.where(wide, low + np.round((high - low) / 2), high)
        good = holds(middle) | ~wide
        low, high = np.where(good, low, middle), np.where(good, middle, high)
    return np.where(found, high, np.inf)
