"""A trap's efficiency in each stratum, with covariates and a random effect, for many studies at once.

    m[i] ~ Binomial(M[i], p[i]),    logit p[i] = x[i]·b + e[i],    e[i] ~ Normal(0, σ²)

With a dozen strata σ is poorly known, and a best value for it gives intervals that are too narrow. So it is averaged
over, under a half-normal prior of scale 1. For each σ on a grid, the log-odds are nearly normal (Laplace's method).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from recapture.arrays import Array

SPREADS = np.geomspace(0.04, 3, 16)
# The prior of each coefficient, on columns of unit size. It only keeps those finite that the data say nothing of.
_COEFFICIENT_VARIANCE = 100.0
_MOST_STEPS, _LONGEST_STEP, _SETTLED = 40, 1.5, 1e-6
_NODES, _NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


def _times(matrix: Array, vector: Array) -> Array:
    return np.asarray((matrix @ vector[..., None])[..., 0])


def _standardised(design: Array) -> tuple[Array, Array]:
    """Each study's own orthogonal columns, of unit mean square, and the matrix that gives the design's coefficients."""
    left, sizes, right = np.linalg.svd(design, full_matrices=False)
    kept = sizes > 1e-9 * sizes[:, :1]
    scale = np.sqrt(design.any(axis=2).sum(axis=1))[:, None] * kept
    # The sign of a singular vector is arbitrary, and would change the draws.
    scale = scale * np.where((left * np.sqrt(np.arange(1, left.shape[1] + 1))[:, None]).sum(axis=1) < 0, -1, 1)
    return left * scale[:, None], right.swapaxes(1, 2) * (scale / np.where(kept, sizes, 1))[:, None]


@dataclass(frozen=True)
class Efficiency:
    """A mixture over the grid of σ, with these `weights`, as (study, σ).

    In each, the log-odds (study, σ, stratum) are `centre`, plus `shared` times normal deviates that all strata have in
    common, plus `own` times one for the stratum. `coefficients` and their `covariance` are averaged over σ.
    """

    weights: Array
    centre: Array
    shared: Array
    own: Array
    coefficients: Array
    covariance: Array
    log_likelihood: Array
    rank: Array
    converged: Array

    @classmethod
    def fitted(cls, design: Array, marked: Array, recaptured: Array) -> Self:
        """`design` is (study, stratum, column), with zeros for strata that need no efficiency."""
        columns, back = _standardised(design)
        x, trials, hits, variance = columns[:, None], marked[:, None], recaptured[:, None], SPREADS[:, None] ** 2
        overall = (recaptured.sum(axis=1) + 0.5) / (marked.sum(axis=1) + 1)
        start = scipy.special.logit((hits + overall[:, None, None]) / (trials + 1))
        odds = np.repeat(start, len(SPREADS), axis=1)
        prior = np.eye(x.shape[-1]) / _COEFFICIENT_VARIANCE
        # Newton's method, as weighted least squares with the random effects taken out.
        for _step in range(_MOST_STEPS):
            p = scipy.special.expit(odds)
            weight = trials * p * (1 - p)
            shrinkage = 1 / (1 + variance * weight)
            pull = (weight * odds + hits - trials * p) * shrinkage
            precision = x.swapaxes(2, 3) @ (x * (weight * shrinkage)[..., None]) + prior
            covariance = np.linalg.inv(precision)
            coefficients = _times(covariance, _times(x.swapaxes(2, 3), pull))
            line = _times(x, coefficients)
            step = line * shrinkage + variance * pull - odds
            odds = odds + np.where(trials > 0, np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), step)
            if (converged := np.abs(step).max(axis=(1, 2)) < _SETTLED).all():
                break

        binomial = hits * odds - trials * np.logaddexp(0, odds)
        likelihood = (binomial - (odds - line) ** 2 / (2 * variance) + np.log(shrinkage) / 2).sum(axis=2)
        evidence = likelihood - (coefficients**2).sum(axis=2) / (2 * _COEFFICIENT_VARIANCE)
        evidence += np.log(SPREADS) - SPREADS**2 / 2 - np.linalg.slogdet(precision)[1] / 2
        weights = scipy.special.softmax(evidence, axis=1)

        shared, own = shrinkage[..., None] * (x @ np.linalg.cholesky(covariance)), variance * shrinkage
        # The likelihood's third derivative moves the mean away from the mode.
        skew = -weight * (1 - 2 * p) * (own + (shared**2).sum(axis=3)) / 2
        centre = odds + own * skew + _times(shared, _times(shared.swapaxes(2, 3), skew))

        mean = (weights[..., None] * coefficients).sum(axis=1)
        apart = coefficients - mean[:, None]
        spread = (weights[..., None, None] * (covariance + apart[..., None] * apart[..., None, :])).sum(axis=1)
        return cls(
            weights,
            centre,
            shared,
            np.sqrt(own),
            _times(back, mean),
            back @ spread @ back.swapaxes(1, 2),
            likelihood.max(axis=1),
            columns.any(axis=1).sum(axis=1),
            converged,
        )

    def _averaged(self, values: Array) -> Array:
        return np.asarray((self.weights[..., None] * values).sum(axis=1))

    @property
    def _variances(self) -> Array:
        return np.asarray(self.own**2 + (self.shared**2).sum(axis=3))

    def odds(self) -> tuple[Array, Array]:
        """The mean and variance of each stratum's log-odds."""
        mean = self._averaged(self.centre)
        return mean, self._averaged(self._variances + (self.centre - mean[:, None]) ** 2)

    def chances(self) -> tuple[Array, Array]:
        """The mean and variance of each stratum's efficiency."""
        first, second, deviation = np.zeros_like(self.centre), np.zeros_like(self.centre), np.sqrt(self._variances)
        for node, weight in zip(_NODES, _NODE_WEIGHTS / _NODE_WEIGHTS.sum()):
            p = scipy.special.expit(self.centre + node * deviation)
            first += weight * p
            second += weight * p**2
        mean = self._averaged(first)
        return mean, np.maximum(self._averaged(second) - mean**2, 0)

    def drawn(self, study: int, shared: Array, own: Array) -> Array:
        """One study's efficiencies, as (draw, stratum), from normal deviates (draw, column) and (draw, stratum)."""
        ends = np.round(self.weights[study].cumsum() * len(own)).astype(int).tolist()
        odds = np.empty(own.shape)
        for point, (start, end) in enumerate(zip([0, *ends], ends)):
            if end > start:
                common = shared[start:end] @ self.shared[study, point].T
                odds[start:end] = self.centre[study, point] + common + own[start:end] * self.own[study, point]
        return np.asarray(1 / (1 + np.exp(-odds)))
