"""Random starts, which guard against stopping at a lower maximum of the likelihood."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.models.optimiser import Objective, Optimum, maximise

# Log-likelihoods closer than this belong to one maximum.
SAME_MAXIMUM = 0.01
# How far a start lies from the plain one, on the link scale.
_NEAR, _FAR = 2.5, 4.0
# Further starts only have to show which maximum they lead to.
_ROUGH_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Effort:
    """Starts go on until there are `most`, or there are `least` and `work` is spent, in units of `Model.cost`."""

    least: int
    most: int
    work: float


_AMPLE_DATA = Effort(0, 30, 1.5e6)
_SPARSE_DATA = Effort(8, 30, 1.2e7)
_SEVERAL_MAXIMA = Effort(12, 80, 3e7)


class Search:
    """Maximisations of one likelihood, the first of them from the plain start. `cost` is that of one evaluation."""

    def __init__(
        self, objective: Objective, reach: Callable[[Array], float], size: int, cost: int, rng: np.random.Generator
    ) -> None:
        self._objective, self._reach, self._size, self._cost, self._rng = objective, reach, size, cost, rng
        self._work = 0
        self.optima: list[Optimum] = [maximise(self._counted, np.zeros(size), reach)]

    def _counted(self, theta: Array) -> tuple[float, Array]:
        self._work += self._cost
        return self._objective(theta)

    def restart(self, distance: float = _NEAR, tolerance: float = 1e-6) -> None:
        noise = self._rng.standard_normal(self._size)
        start = noise * distance / self._reach(noise)
        self.optima.append(maximise(self._counted, start, self._reach, tolerance))

    def persist(self, sparse: bool) -> None:
        """Add starts: a few for ample data, more for sparse, and most once two starts have disagreed."""
        while True:
            maxima = [optimum.log_likelihood for optimum in self.optima]
            if max(maxima) - min(maxima) > SAME_MAXIMUM:
                effort = _SEVERAL_MAXIMA
            else:
                effort = _SPARSE_DATA if sparse else _AMPLE_DATA
            starts = len(maxima)
            if starts >= effort.most or (starts >= effort.least and self._work >= effort.work):
                return
            self.restart(_FAR if starts % 3 == 0 else _NEAR, _ROUGH_TOLERANCE)
