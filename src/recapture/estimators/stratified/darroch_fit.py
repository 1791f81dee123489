"""The maximum of Darroch's (1961) likelihood, for many tables at once (Plante et al. 1998).

The recaptures m[i, j] are Poisson, with means μ[i, j]. For each marked animal of row i there are β[i] ≥ 0 unmarked
ones that behave like it, so that column j's unmarked catch u[j] is Poisson with mean λ[j] = Σ β[i] μ[i, j]. Row i
then holds M[i] (1 + β[i]) animals, and their chance of capture for marking is 1 / (1 + β[i]).

That needs no more rows than columns. The model is the same with the two samples swapped, which serves other tables.
"""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array

_MOST_STEPS, _MOST_HALVINGS, _BISECTIONS = 100, 12, 44
# An eigenvalue of the information's correlations below this is zero, and a gain in log-likelihood below that is none.
_SINGULAR, _SETTLED = 1e-9, 1e-8


@dataclass(frozen=True)
class Tables:
    """`matrix` is (study, row, column). `first` is each row's sample, and `unmarked` each column's other animals."""

    matrix: Array
    first: Array
    unmarked: Array

    def take(self, index: Array) -> "Tables":
        return Tables(self.matrix[index], self.first[index], self.unmarked[index])


@dataclass(frozen=True)
class Fit:
    """`odds` are β, with their `covariance`. `misfit` is each column's share of Pearson's statistic.

    Where a table is `singular` the rest means nothing. `overlap` is large for the rows that are hardest to tell apart.
    """

    odds: Array
    covariance: Array
    misfit: Array
    singular: Array
    overlap: Array
    converged: Array


def _profile(tables: Tables, odds: Array) -> tuple[Array, Array, Array]:
    """For given β: the best μ, each column's w = u / λ, and the log-likelihood, less a constant.

    μ = m / (1 + β (1 - w)), where w solves w Σ β μ = u. A cell with no recaptures is taken to be impossible.
    """
    m, u = tables.matrix, tables.unmarked
    beta = np.where(m > 0, odds[:, :, None], 0)
    largest = beta.max(axis=1)
    low, high = np.zeros_like(u), 1 + 1 / np.maximum(largest, 1e-12)
    for _step in range(_BISECTIONS):
        w = (low + high) / 2
        too_high = w * (m * beta / (1 + beta * (1 - w[:, None]))).sum(axis=1) >= u
        low, high = np.where(too_high, low, w), np.where(too_high, w, high)
    w = np.where(u > 0, (low + high) / 2, 0)
    divisor = 1 + beta * (1 - w[:, None])
    by_column = -(m * np.log(divisor)).sum(axis=1) - u * np.log(np.where(u > 0, w, 1))
    return m / divisor, w, np.where(m.any(axis=1), by_column, 0).sum(axis=1)


def _information(means: Array, odds: Array) -> tuple[Array, Array]:
    """Of β: μ V⁻¹ μᵀ, where V[j] = Σ β (1 + β) μ is the variance of u[j] - Σ β m. It returns V too."""
    variance = ((odds * (1 + odds))[:, :, None] * means).sum(axis=1)
    # A column that no unmarked animal should reach is as well known as a count can be.
    variance = np.maximum(variance, 1e-3)
    return (means / variance[:, None]) @ means.swapaxes(1, 2), variance


def _among(information: Array, chosen: Array) -> Array:
    """The information of the chosen rows, and the identity for the others."""
    return np.where(chosen[:, :, None] & chosen[:, None, :], information, np.eye(chosen.shape[1]))


def _uphill(tables: Tables, odds: Array, step: Array, start: Array) -> tuple[Array, Array]:
    """The step, halved until it gains and held at β = 0; and the gain in log-likelihood."""
    best, gain, left = odds.copy(), np.zeros(len(odds)), np.arange(len(odds))
    for halvings in range(_MOST_HALVINGS):
        trial = np.maximum(odds[left] + step[left] / 2**halvings, 0)
        found = _profile(tables.take(left), trial)[2] - start[left]
        better = found > 0
        best[left[better]], gain[left[better]] = trial[better], found[better]
        if not len(left := left[found < -_SETTLED]):
            break
    return best, gain


def _climbed(tables: Tables, rows: Array) -> tuple[Array, Array]:
    """Fisher's scoring from the pooled estimate. Returns β, and whether it settled."""
    pooled = tables.unmarked.sum(axis=1) / tables.matrix.sum(axis=(1, 2))
    odds, left = rows * pooled[:, None], np.arange(len(rows))
    for _step in range(_MOST_STEPS):
        if not len(left):
            break
        own = tables.take(left)
        means, w, log_likelihood = _profile(own, odds[left])
        score = (means * (w[:, None] - 1)).sum(axis=2)
        free = rows[left] & ((odds[left] > 0) | (score > 0))
        information = _among(_information(means, odds[left])[0], free)
        step = (np.linalg.pinv(information, hermitian=True) @ (score * free)[:, :, None])[:, :, 0]
        odds[left], gain = _uphill(own, odds[left], step * free, log_likelihood)
        left = left[gain > _SETTLED]
    return odds, ~np.isin(np.arange(len(rows)), left)


def _overlap(matrix: Array, rows: Array) -> tuple[Array, Array]:
    """Whether some row is a mixture of others, and each row's part in the combination that comes nearest to that."""
    scaled = matrix / np.sqrt(np.maximum(matrix.sum(axis=1, keepdims=True), 1))
    scaled = scaled / np.maximum(np.linalg.norm(scaled, axis=2, keepdims=True), 1e-300)
    values, vectors = np.linalg.eigh(_among(scaled @ scaled.swapaxes(1, 2), rows))
    return values[:, 0] < _SINGULAR, np.abs(vectors[:, :, 0]) * rows


def fit(tables: Tables) -> Fit:
    m, u, rows = tables.matrix, tables.unmarked, tables.first > 0
    singular, overlap = _overlap(m, rows)
    singular |= ((u > 0) & ~m.any(axis=1)).any(axis=1) | ~rows.any(axis=1)
    odds, converged = np.zeros(rows.shape), np.ones(len(m), bool)
    sound = np.flatnonzero(~singular)

    # A square table inside the bound solves mᵀβ = u exactly.
    solved = (np.linalg.pinv(m[sound].swapaxes(1, 2)) @ u[sound, :, None])[:, :, 0] * rows[sound]
    exact = (rows.sum(axis=1) == m.any(axis=1).sum(axis=1))[sound] & (solved > -1e-9).all(axis=1)
    odds[sound[exact]] = np.maximum(solved[exact], 0)
    rest = sound[~exact]
    odds[rest], converged[rest] = _climbed(tables.take(rest), rows[rest])

    means = m.copy()
    means[rest] = _profile(tables.take(rest), odds[rest])[0]
    information, variance = _information(means, odds)
    estimable = rows & ~singular[:, None]
    covariance = np.linalg.pinv(_among(information, estimable), rcond=1e-15, hermitian=True)
    misfit = (u - (odds[:, :, None] * m).sum(axis=1)) ** 2 / variance
    return Fit(odds, covariance * estimable[:, :, None], misfit, singular, overlap, converged)
