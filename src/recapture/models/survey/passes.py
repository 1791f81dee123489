"""The likelihood of each removal series, given its total catch.

With relative effort E and capture p for one unit of it, a pass has the hazard h = -E log(1 - p). An animal is caught on
pass j with the chance π[j] = (1 - exp(-h[j])) exp(-Σ h[i]), over the passes i before j. L = Π (π[j] / Σ π)^catch[j].
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.studies.catches import Catches

# Beyond these log-odds, capture is nil or certain for any purpose, and the arithmetic would lose its digits.
LEAST_LOG_ODDS, MOST_LOG_ODDS = -9.0, 12.0


def first_chance(log_odds: Array) -> Array:
    return np.asarray(1 / (1 + np.exp(-np.clip(log_odds, LEAST_LOG_ODDS, MOST_LOG_ODDS))))


def _earlier(values: Array) -> Array:
    """The sum over the passes before each, along the first axis."""
    sums = np.zeros_like(values)
    for step in range(1, len(values)):
        sums[step] = sums[step - 1] + values[step - 1]
    return sums


@dataclass(frozen=True)
class Passes:
    """Arrays are (pass, series). `effort` is relative to the series' first pass, and 0 for a pass not made."""

    catch: Array
    effort: Array

    @classmethod
    def of(cls, catches: Catches) -> "Passes":
        longest = int(catches.passes.max())
        made = catches.made[:, :longest]
        effort = made * 1.0 if catches.effort is None else made * catches.effort[:, :longest] / catches.effort[:, :1]
        return cls(np.ascontiguousarray(catches.catch[:, :longest].T), np.ascontiguousarray(effort.T))

    @cached_property
    def total(self) -> Array:
        return np.asarray(self.catch.sum(axis=0))

    @cached_property
    def count(self) -> Array:
        return np.asarray((self.effort > 0).sum(axis=0))

    @property
    def telling(self) -> Array:
        """The series that say something of capture. In a survey of many species, they are few."""
        return np.flatnonzero((self.total > 0) & (self.count > 1))

    def of_series(self, series: Array) -> "Passes":
        return Passes(self.catch[:, series], self.effort[:, series])

    def without(self, series: Array) -> "Passes":
        """With the catches of these series, a mask, taken away, so that they say nothing of capture."""
        return replace(self, catch=self.catch * ~series)

    @property
    def _steps(self) -> Array:
        return np.arange(len(self.catch))[:, None]

    def _chances(self, log_odds: Array, trend: float) -> Array:
        """For one unit of effort, on each pass."""
        return np.asarray(first_chance(log_odds) * np.exp(trend * self._steps))

    def _hazards(self, log_odds: Array, trend: float) -> Array:
        return np.asarray(-self.effort * np.log1p(-self._chances(log_odds, trend)))

    def caught_share(self, log_odds: Array, trend: float) -> Array:
        """p*, the chance of being caught on some pass."""
        return np.asarray(-np.expm1(-self._hazards(log_odds, trend).sum(axis=0)))

    def _shares(self, hazards: Array) -> Array:
        chances = -np.expm1(-hazards) * np.exp(-_earlier(hazards))
        return np.asarray(chances / chances.sum(axis=0))

    def log_likelihood(self, log_odds: Array, trend: float) -> Array:
        shares = self._shares(self._hazards(log_odds, trend))
        return np.asarray((self.catch * np.log(np.maximum(shares, 1e-300))).sum(axis=0))

    def deviance(self, log_odds: Array, trend: float) -> Array:
        saturated = special.xlogy(self.catch, self.catch / np.maximum(self.total, 1)).sum(axis=0)
        return np.asarray(2 * (saturated - self.log_likelihood(log_odds, trend)))

    def score_and_information(self, log_odds: Array, trend: float, with_trend: bool) -> tuple[Array, Array]:
        """The gradient and Fisher's information for the log-odds and, if asked, the trend. The last axis is of series.

        With d[j] the derivative of log(π[j] / Σ π), they are Σ catch[j] d[j] and total Σ share[j] d[j] d[j]'.
        """
        chances = self._chances(log_odds, trend)
        hazards, by_log_chance = -self.effort * np.log1p(-chances), self.effort * chances / (1 - chances)
        of_log_chance = [1 - chances[0], self._steps] if with_trend else [1 - chances[0]]
        moves = np.stack([by_log_chance * slope for slope in of_log_chance], axis=1)
        shares = self._shares(hazards)
        slopes = moves / np.maximum(np.expm1(np.minimum(hazards, 500)), 1e-300)[:, None] - _earlier(moves)
        slopes -= (shares[:, None] * slopes).sum(axis=0)
        information = np.einsum("jas,jbs->abs", slopes * (shares * self.total)[:, None], slopes)
        return (self.catch[:, None] * slopes).sum(axis=0), information
