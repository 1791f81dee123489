"""Draws of the animals missed, which carry the error that the series share into their totals.

A draw takes a model, then the two spreads, then the coefficients, then each site's and each series' effect. That gives
each series the odds r = (1 - p*)/p* of missing an animal. Given r and a catch T, the number missed is negative binomial
under Jeffreys's prior, with mean (T + 1/2) r and variance (T + 1/2) r (1 + r), and is drawn as a gamma.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse, special

from recapture.arrays import Array
from recapture.models.survey.evidence import Visits
from recapture.models.survey.fitting import SurveyFit
from recapture.models.survey.passes import first_chance

# A survey of a few hundred series takes the most draws, and one of tens of thousands the least.
_LEAST_DRAWS, _MOST_DRAWS, _CELLS = 500, 4000, 12_000_000
_CELLS_AT_ONCE = 200_000
# The spreads are weighed on a square grid, of so many points a side and so many standard errors each way.
_GRID_POINTS, _GRID_REACH = 9, 3.5
# The approximations of the fit leave an error of a few percent in the number missed, which all series share. It is
# drawn with this standard deviation, and tells only in the totals of thousands of series.
_METHOD_ERROR = 0.035


@dataclass(frozen=True)
class Candidate:
    """A model with its share of the draws."""

    fit: SurveyFit
    weight: float


def _spread_grid(fit: SurveyFit) -> Array:
    """Midpoints of even cells, from zero where the data allow it."""
    spreads, errors = fit.solution.spreads, np.sqrt(np.diag(fit.spread_covariance))
    lowest = spreads * np.maximum(1 - _GRID_REACH * errors, 0)
    highest = spreads * (1 + _GRID_REACH * errors)
    points = _GRID_POINTS if errors.max() > 0.1 else 5
    axes = lowest + (highest - lowest) * (np.arange(points)[:, None] + 0.5) / points
    return np.array(list(product(*axes.T)))


def _shared_draws(fit: SurveyFit, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """The spreads, (2, draw), and the coefficients, (coefficient, draw)."""
    grid = _spread_grid(fit)
    solutions = (fit.telling_evidence.solved(spreads, fit.terms.prior_sd) for spreads in grid)
    support, means, covariances = zip(*((found.support, found.coefficients, found.covariance) for found in solutions))
    cells = np.searchsorted(special.softmax(support).cumsum()[:-1], (np.arange(size) + 0.5) / size)
    # One draw from each equal slice of a coefficient's distribution steadies the limits.
    slices = rng.permuted(np.tile((np.arange(size) + 0.5) / size, (len(means[0]), 1)), axis=1)
    coefficients = np.empty(slices.shape)
    for cell in np.unique(cells).tolist():
        own = cells == cell
        # In reverse order, a trend depends on the first deviate alone, which can then keep it below zero.
        mean, root = means[cell][::-1], np.linalg.cholesky(covariances[cell][::-1, ::-1])
        deviates = special.ndtri(slices[:, own])
        if fit.terms.has_trend:
            deviates[0] = special.ndtri_exp(np.log(slices[0, own]) + special.log_ndtr(-mean[0] / root[0, 0]))
        coefficients[:, own] = (mean[:, None] + root @ deviates)[::-1]
    return grid[cells].T, coefficients


def _whole_visits(visits: Visits, series_at_once: int) -> Iterator[slice]:
    starts = visits.starts[np.unique(visits.starts // series_at_once, return_index=True)[1]].tolist()
    return map(slice, starts, [*starts[1:], len(visits.of_series)])


def _effects(fit: SurveyFit, part: slice, spreads: Array, coefficients: Array, rng: np.random.Generator) -> Array:
    """As (series, draw), by the same steps as `Solution.effects`."""
    evidence = fit.solution.evidence
    visits = Visits(evidence.visits.of_series[part] - evidence.visits.of_series[part.start])
    site_variance, series_variance = (spreads**2).astype(np.float32)
    information = evidence.information[part, None].astype(np.float32)
    score = (evidence.score[part, None] - evidence.cross[part] @ coefficients).astype(np.float32)
    damping = 1 / (1 + series_variance * information)
    left = site_variance / (1 + site_variance * visits.sums(information * damping))
    site = left * visits.sums(score * damping) + np.sqrt(left) * rng.standard_normal(left.shape, np.float32)
    own = np.sqrt(series_variance * damping) * rng.standard_normal(score.shape, np.float32)
    return np.asarray(damping * (site[visits.of_series] + series_variance * score) + own)


def _fill_odds(odds: Array, fit: SurveyFit, rng: np.random.Generator) -> None:
    columns = fit.terms.columns
    spreads, coefficients = _shared_draws(fit, odds.shape[1], rng)
    for part in _whole_visits(fit.solution.evidence.visits, max(_CELLS_AT_ONCE // odds.shape[1], 1)):
        level = (columns[part] @ coefficients[: columns.shape[1]]).astype(np.float32)
        chance = first_chance(level + _effects(fit, part, spreads, coefficients, rng))
        effort = fit.passes.effort[:, part, None].astype(np.float32)
        if fit.terms.has_trend:
            kept = np.exp(coefficients[-1]).astype(np.float32)
            hazards = -np.sum([own * np.log1p(-chance * kept**step) for step, own in enumerate(effort)], axis=0)
        else:
            hazards = -effort.sum(axis=0) * np.log1p(-chance)
        odds[part] = 1 / np.expm1(np.minimum(hazards, 60))


def _gamma(rng: np.random.Generator, mean: Array, variance: Array) -> Array:
    scale = variance / np.maximum(mean, 1e-30)
    return np.asarray(rng.standard_gamma(mean / np.maximum(scale, 1e-30), dtype=np.float32) * scale)


class Missed:
    """The draws of a survey. `odds` is r, as (series, draw)."""

    def __init__(self, candidates: Sequence[Candidate], chosen: SurveyFit, caught: Array, seed: int) -> None:
        self.caught, self.rng = caught, np.random.default_rng(seed)
        draws = int(np.clip(_CELLS // len(caught), _LEAST_DRAWS, _MOST_DRAWS))
        self.odds = np.empty((len(caught), draws), np.float32)
        ends = np.rint(np.cumsum([0, *(candidate.weight for candidate in candidates)]) * draws).astype(int)
        for candidate, start, end in zip(candidates, ends, ends[1:]):
            if end > start:
                _fill_odds(self.odds[:, start:end], candidate.fit, self.rng)
        self.odds *= self.rng.lognormal(0, _METHOD_ERROR, draws).astype(np.float32)
        self._typical_odds = chosen.missed_per_caught()
        # The draws of one series average a little more than its unbiased estimate, which would mount up in a total.
        self._to_unbiased = self._typical_odds / np.maximum(chosen.mean_odds_of_a_miss(), 1e-300)

    def _parts(self, size: int) -> Iterator[slice]:
        step = max(_CELLS_AT_ONCE // self.odds.shape[1], 1)
        return (slice(start, start + step) for start in range(0, size, step))

    def of_series(self) -> Iterator[Array]:
        """As (series, draw), a few series at a time."""
        for part in self._parts(len(self.caught)):
            mean = (self.caught[part, None] + 0.5).astype(np.float32) * self.odds[part]
            yield _gamma(self.rng, mean, mean * (1 + self.odds[part]))

    def of_sums(self, weights: sparse.csr_array) -> Iterator[Array]:
        """As (sum, draw), for weights that are (sum, series). Jeffreys's half an animal is shared by a sum's series."""
        for part in self._parts(weights.shape[0]):
            own = weights[part]
            terms, series = np.diff(own.indptr), own.indices
            counts = self.caught[series] * self._to_unbiased[series] + np.repeat(0.5 / np.maximum(terms, 1), terms)
            mean, variance = (
                sparse.csr_array((values.astype(np.float32), series, own.indptr), own.shape) @ self.odds
                for values in (own.data * counts, own.data**2 * counts * (1 + self._typical_odds[series]))
            )
            yield _gamma(self.rng, mean, variance)
