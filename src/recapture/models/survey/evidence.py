"""What the catches say of capture, as a quadratic, and the linear mixed model that it makes.

With the coefficients β and each series' effect b = u + e, the log-likelihood is taken as

    s·β - β'Hβ/2 + Σ ((y - c·β) b - I b²/2).

Integrating out e, then u, then β is exact for that, and takes time in proportion to the number of series.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from recapture.arrays import Array

# Half-normal priors for σ_site and σ_series. They matter only where there are few sites or few fish.
SPREAD_PRIOR = np.array([0.7, 0.4])


@dataclass(frozen=True)
class Visits:
    """The site visit of each series, numbered from 0 in order, so that those of one visit stand together."""

    of_series: Array

    @cached_property
    def starts(self) -> Array:
        return np.flatnonzero(np.r_[True, np.diff(self.of_series) != 0])

    @cached_property
    def _members(self) -> sparse.csr_array:
        size = len(self.of_series)
        return sparse.csr_array((np.ones(size, np.float32), np.arange(size), np.r_[self.starts, size]))

    def sums(self, values: Array) -> Array:
        """Over the series of each visit, along the first axis."""
        return np.asarray(self._members @ values)

    def of(self, series: Array) -> "Visits":
        """Of some series only, numbered anew."""
        return Visits(np.unique(self.of_series[series], return_inverse=True)[1])


@dataclass(frozen=True)
class Evidence:
    """In the module's symbols: `score` is y, `information` I, `cross` c, and the others s and H."""

    visits: Visits
    score: Array
    information: Array
    cross: Array
    coefficient_score: Array
    coefficient_information: Array

    def solved(self, spreads: Array, prior_sd: Array) -> "Solution":
        """Given σ_site and σ_series, and the priors of the coefficients."""
        site_variance, series_variance = spreads**2
        damping = 1 / (1 + series_variance * self.information)
        damped_cross, damped_score = self.cross * damping[:, None], self.score * damping
        site_information = self.visits.sums(self.information * damping)
        site_score, site_cross = self.visits.sums(damped_score), self.visits.sums(damped_cross)
        left_in_site = site_variance / (1 + site_variance * site_information)

        precision = self.coefficient_information + np.diag(prior_sd**-2.0)
        precision -= series_variance * (self.cross.T @ damped_cross) + (site_cross.T * left_in_site) @ site_cross
        pull = self.coefficient_score - series_variance * (damped_score @ self.cross)
        pull -= (left_in_site * site_score) @ site_cross
        covariance = np.linalg.inv(precision)
        coefficients = covariance @ pull

        explained = series_variance * (damped_score @ self.score) + left_in_site @ site_score**2 + pull @ coefficients
        volume = np.log1p(site_variance * site_information).sum() - np.log(damping).sum()
        volume += np.linalg.slogdet(precision)[1]
        support = (explained - volume - ((spreads / SPREAD_PRIOR) ** 2).sum()) / 2
        return Solution(self, spreads, coefficients, covariance, support, damping, site_score, site_cross, left_in_site)


@dataclass(frozen=True)
class Solution:
    """The posterior at one pair of `spreads`, whose own log posterior is `support`, less a constant.

    `damping` is the share of its site's effect that a series keeps once its own catches are seen. `left_in_site` is
    the variance of each site's effect, given β.
    """

    evidence: Evidence
    spreads: Array
    coefficients: Array
    covariance: Array
    support: float
    damping: Array
    site_score: Array
    site_cross: Array
    left_in_site: Array

    def given_last(self, value: float) -> Array:
        """The best coefficients, with the last held at a value."""
        slopes = self.covariance[-1] / self.covariance[-1, -1]
        return np.asarray(self.coefficients + slopes * (value - self.coefficients[-1]))

    def site_effects(self, coefficients: Array) -> Array:
        return np.asarray(self.left_in_site * (self.site_score - self.site_cross @ coefficients))

    def effects(self, coefficients: Array) -> Array:
        """The mean of each series' b, given β."""
        evidence = self.evidence
        own = self.spreads[1] ** 2 * (evidence.score - evidence.cross @ coefficients)
        return np.asarray(self.damping * (self.site_effects(coefficients)[evidence.visits.of_series] + own))

    @cached_property
    def effect_variance(self) -> Array:
        """The variance of each series' b, given β."""
        of_site = self.left_in_site[self.evidence.visits.of_series]
        return np.asarray(self.damping * (self.damping * of_site + self.spreads[1] ** 2))

    @property
    def effect_slopes(self) -> Array:
        """How the mean of each series' b moves with β."""
        of_site = (self.left_in_site[:, None] * self.site_cross)[self.evidence.visits.of_series]
        return np.asarray(-self.damping[:, None] * (of_site + self.spreads[1] ** 2 * self.evidence.cross))

    @property
    def divergence(self) -> float:
        """Kullback and Leibler's, of the effects' posterior from their prior, given β."""
        evidence, (site_variance, series_variance) = self.evidence, self.spreads**2
        site, effect = self.site_effects(self.coefficients), self.effects(self.coefficients)
        own = effect - site[evidence.visits.of_series]
        squares = site @ site / site_variance + own @ own / series_variance
        volume = -np.log(self.left_in_site / site_variance).sum() - np.log(self.damping).sum()
        return float(squares + volume - evidence.information @ self.effect_variance) / 2
