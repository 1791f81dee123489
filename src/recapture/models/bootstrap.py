"""A parametric bootstrap of a model's fit: studies are drawn from it, refitted, and compared with the real one.

The statistic is Pearson's, of the family's table. Its mean in the simulated studies stands for the degrees of freedom,
so that ĉ is the observed statistic over that mean.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture import progress
from recapture.arrays import Array, broadcast
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.engine import Model
from recapture.models.fitting import Fit
from recapture.models.optimiser import maximise
from recapture.models.tables import Pearson
from recapture.workers import Workers

# The studies in one piece of work. Each study has its own seed, so that workers cannot change the numbers.
_PIECE = 10
# Expected counts come from so many copies of a simulated study's animals, and from more of the real one's.
_COPIES, _MOST_COPIES, _ANIMALS_FOR_THE_REAL_STUDY = 10, 1000, 200_000
# With a smaller mean than this, the model leaves nothing to test.
_LEAST_DEGREES = 0.5
# A refit need not be exact, and must start clear of the boundaries.
_TOLERANCE, _FURTHEST_START = 1e-3, 3.5


@dataclass(frozen=True)
class Bootstrap:
    """The statistic of the real study, and those of the simulated ones that could be refitted."""

    observed: float
    simulated: Array

    @property
    def degrees(self) -> float:
        return float(self.simulated.mean()) if len(self.simulated) else 0.0

    @property
    def testable(self) -> bool:
        return self.degrees >= _LEAST_DEGREES

    @property
    def c_hat(self) -> float:
        return self.observed / self.degrees

    @property
    def p_value(self) -> float:
        """The real study counts as one of the studies, so that this is never 0."""
        return float((1 + (self.simulated >= self.observed).sum()) / (1 + len(self.simulated)))


def most_general(fits: Sequence[Fit]) -> Fit:
    """The converged model with the most parameters, and among those the likeliest."""
    return max(fits, key=lambda fit: (fit.converged, fit.parameters, fit.log_likelihood))


def _start(other: Model, model: Model, theta: Array) -> Array:
    """The coefficients of the same model of other data that come nearest to these."""
    departures = {}
    for name, rates in model.continued_rates(theta).items():
        part = other.parts[name]
        weight = part.grid.weight
        if weight.shape != model.parts[name].grid.weight.shape:
            return np.zeros(other.size)
        predictor = part.by_row(broadcast(rates.eta, weight.shape) * weight) / part.weight
        departures[name] = np.clip(predictor - part.offset, -_FURTHEST_START, _FURTHEST_START)
    return other.nearest_to(departures)


def _pearson(model: Model, theta: Array, copies: int, rng: np.random.Generator) -> Pearson:
    return model.family.table(model.continued_rates(theta), copies, rng).pearson()


def _replicate(model: Model, theta: Array, rng: np.random.Generator) -> Pearson | None:
    try:
        other = Model(model.family.simulated(model.continued_rates(theta), rng), model.formulas, model.fixes)
        refit = maximise(other.objective, _start(other, model, theta), other.reach, _TOLERANCE)
        found = _pearson(other, refit.theta, _COPIES, rng) if np.isfinite(refit.log_likelihood) else None
    except (InputError, ArithmeticError):
        # By chance, a small study may lack what the model needs.
        return None
    return found if found and np.isfinite(found.statistic) else None


def _piece(model: Model, theta: Array, seed: Sequence[int], numbers: range) -> list[Pearson | None]:
    with np.errstate(all="ignore"):
        return [_replicate(model, theta, np.random.default_rng([*seed, number])) for number in numbers]


def _comparable(simulated: Sequence[Pearson], real: Pearson) -> Array:
    """The simulated statistics as they would be in a table like the real one.

    Pooling leaves each table its own number of cells, each of which adds up to 1 to the mean. Noise widens the scatter.
    """
    if not simulated or not real.free:
        return np.zeros(len(simulated))
    statistics, free, noise = np.array(simulated).T
    slope = np.cov(statistics, free, bias=True)[0, 1] / free.var() if free.var() else 0.0
    statistics = statistics + np.clip(slope, 0, 1) * (real.free - free)
    mean = statistics.mean()
    return np.asarray(mean + (statistics - mean) * (1 + real.noise) / (1 + noise.mean()))


def bootstrap(fit: Fit, replicates: int, seed: int, workers: Workers) -> Bootstrap:
    model, theta = fit.model, fit.theta
    copies = int(np.clip(_ANIMALS_FOR_THE_REAL_STUDY / max(model.family.animals, 1), _COPIES, _MOST_COPIES))
    try:
        real = _pearson(model, theta, copies, np.random.default_rng([seed, 0]))
    except ArithmeticError:
        return Bootstrap(np.nan, np.zeros(0))
    numbers = range(replicates)
    tasks = [(model, theta, (seed, 1), numbers[start : start + _PIECE]) for start in numbers[::_PIECE]]
    found: list[Pearson | None] = []
    for piece in workers.results(_piece, tasks):
        found += piece
        progress.report(_("Checking the fit"), len(found), replicates)
    return Bootstrap(max(real.statistic, 0.0), _comparable([own for own in found if own], real))
