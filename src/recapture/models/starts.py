"""Random starts, which guard against stopping at a lower maximum of the likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.models import stacks
from recapture.models.boundaries import maximise_near_boundaries
from recapture.models.engine import Model
from recapture.models.optimiser import Optimum, ascent, finish_together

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
    """Maximisations of one likelihood, the first of them from the plain start."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self._model, self._rng, self._work = model, rng, 0
        self.optima: list[Optimum] = [maximise_near_boundaries(model, np.zeros(model.size), self._counted)]

    def _counted(self, theta: Array) -> tuple[float, Array]:
        self._work += self._model.cost
        return self._model.objective(theta)

    def _counted_together(self, thetas: Array) -> tuple[Array, Array]:
        self._work += self._model.cost * len(thetas)
        return stacks.objectives(self._model, thetas)

    def _add(self, distances: Sequence[float], tolerance: float) -> None:
        reach, searches = self._model.reach, []
        for distance in distances:
            noise = self._rng.standard_normal(self._model.size)
            searches.append(ascent(noise * distance / reach(noise), reach, tolerance))
        self.optima += finish_together(self._counted_together, searches)

    def restart(self, starts: int) -> None:
        self._add([_NEAR] * starts, 1e-6)

    def _starts_due(self, sparse: bool) -> int:
        maxima = [optimum.log_likelihood for optimum in self.optima]
        if max(maxima) - min(maxima) > SAME_MAXIMUM:
            effort = _SEVERAL_MAXIMA
        else:
            effort = _SPARSE_DATA if sparse else _AMPLE_DATA
        affordable = int(np.ceil(len(maxima) * effort.work / self._work))
        return min(max(affordable, effort.least), effort.most) - len(maxima)

    def persist(self, sparse: bool) -> None:
        """Add starts: a few for ample data, more for sparse, and most once two starts have disagreed."""
        while (due := self._starts_due(sparse)) > 0:
            numbers = range(len(self.optima), len(self.optima) + due)
            self._add([_FAR if number % 3 == 0 else _NEAR for number in numbers], _ROUGH_TOLERANCE)
