"""The abundance of each series of a survey, and of any weighted sum of them: pooled, or from each series alone."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np
from scipy import sparse, special

from recapture.analyses.surveys.capture import Capture
from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.estimators.removal.common import LOW_CAPTURE
from recapture.findings import Rows, Settings
from recapture.models.survey import outliers
from recapture.models.survey.draws import Missed
from recapture.studies.catches import Catches

# With fewer animals in series of several passes, a kind's capture comes mostly from the other kinds.
_FEW_ANIMALS = 15
# Pooling steadies an estimate at a lower capture than one series could bear.
_LOW_POOLED_CAPTURE = LOW_CAPTURE / 2


class Sizes(ABC):
    """`rows` are the series' abundance and capture. Weights are (sum, series)."""

    rows: list[Rows]

    @abstractmethod
    def summed(self, weights: sparse.csr_array, whole: bool) -> Rows:
        """With `whole`, the weights are 1, and the limits are whole animals."""

    @abstractmethod
    def ratio(self, above: sparse.csr_array, below: sparse.csr_array) -> Rows: ...


class PooledSizes(Sizes):
    """`alone` is each series' own Carle-Strub abundance, and `kind` numbers the species and size classes."""

    def __init__(self, capture: Capture, catches: Catches, alone: Rows, kind: Array, settings: Settings) -> None:
        self._caught, self._settings = catches.total, settings
        self._estimate = catches.total * (1 + capture.missed_per_caught)
        self._missed = Missed(capture.candidates(), capture.fit, catches.total, settings.seed)
        self.disagrees = capture.agreement < outliers.DISAGREES
        size, chance = self._abundance(alone), self._capture(capture)
        for rows in (size, chance):
            rows.warn("series_disagrees", self.disagrees & ~capture.left_out, p=intervals.p_phrases(capture.agreement))
            rows.warn("series_disagrees-left_out", capture.left_out)
            rows.warn("not_converged-survey", not capture.fit.converged)
            _warn_of_kinds(rows, catches, kind, chance.estimate)
        size.warn("none_caught-survey", catches.total == 0)
        size.warn("borrowed_capture", (catches.passes == 1) & (catches.total > 0))
        # One more animal is no vagueness, however few were caught.
        size.warn("imprecise", (catches.total > 0) & (size.upper > 3 * size.estimate + 1))
        self.rows = [size, chance]

    def _summarised(self, draws: Array) -> Array:
        return np.array([draws.std(axis=1), *intervals.central(draws, self._settings)], float)

    def _abundance(self, alone: Rows) -> Rows:
        se, fewest, most = np.hstack([self._summarised(draws) for draws in self._missed.of_series()])
        # One animal could always have been missed.
        lower, upper = self._caught + np.round(fewest), self._caught + np.maximum(np.round(most), 1)
        lower = np.where(self.disagrees, np.fmin(lower, alone.lower), lower)
        upper = np.where(self.disagrees, np.fmax(upper, alone.upper), upper)
        limits = np.minimum(lower, np.floor(self._estimate)), np.maximum(upper, np.ceil(self._estimate))
        return Rows("abundance", self._estimate, only(self._caught > 0, se), *limits, "simulation")

    def _capture(self, capture: Capture) -> Rows:
        log_odds, error = capture.fit.log_odds, capture.fit.log_odds_error()
        chance, half = special.expit(log_odds), intervals.normal_quantile(self._settings) * error
        limits = special.expit(log_odds - half), special.expit(log_odds + half)
        return Rows("capture", chance, error * chance * (1 - chance), *limits, "logit-wald")

    def summed(self, weights: sparse.csr_array, whole: bool) -> Rows:
        se, fewest, most = np.hstack([self._summarised(draws) for draws in self._missed.of_sums(weights)])
        caught, estimate = weights @ self._caught, weights @ self._estimate
        lower, upper = np.minimum(caught + fewest, estimate), np.maximum(caught + most, estimate)
        if whole:
            lower = np.minimum(np.round(lower), np.floor(estimate))
            upper = np.maximum(np.round(upper), np.maximum(np.ceil(estimate), caught + 1))
        return Rows("", estimate, only(caught > 0, se), lower, upper, "simulation")

    def ratio(self, above: sparse.csr_array, below: sparse.csr_array) -> Rows:
        sums = [np.vstack(list(self._missed.of_sums(own))) + (own @ self._caught)[:, None] for own in (above, below)]
        se, lower, upper = self._summarised(sums[0] / np.maximum(sums[1], 1e-30))
        estimate = only(below @ self._caught > 0, (above @ self._estimate) / (below @ self._estimate))
        lower, upper = (only(np.isfinite(estimate), limit) for limit in (np.fmin(lower, estimate), upper))
        return Rows("", estimate, se, lower, np.fmax(upper, estimate), "simulation")


def _warn_of_kinds(rows: Rows, catches: Catches, kind: Array, chance: Array) -> None:
    """Of a species or size class whose own catches, over all sites, say little of its capture."""
    telling = catches.total * (catches.passes > 1)
    animals = np.bincount(kind, telling)[kind]
    # With no depletion, an animal would escape half of the other passes on average.
    even = ~catches.uneven
    escapes, if_level = (np.bincount(kind, own * even) for own in (catches.escapes, telling * (catches.passes - 1) / 2))
    level = ((escapes >= if_level) & (if_level > 0))[kind] & (animals >= _FEW_ANIMALS)
    some = catches.total > 0
    rows.warn("borrowed_capture-kind", some & (animals < _FEW_ANIMALS))
    rows.warn("no_depletion-kind", some & level)
    rows.warn("low_capture-pooled", some & ~level & (chance < _LOW_POOLED_CAPTURE), capture=chance)


class SeparateSizes(Sizes):
    """Each series' own estimate. Their errors are independent, and limits are combined as Zou and Donner (2008) do."""

    def __init__(self, rows: list[Rows], catches: Catches) -> None:
        self.rows, self._caught = [replace(own, cautions=list(own.cautions)) for own in rows], catches.total
        size, some = rows[0], catches.total > 0
        self._estimate = np.where(some, size.estimate, 0.0)
        self._below = np.nan_to_num(self._estimate - size.lower)
        # Nothing bounds a series in which nothing was caught, but it would leave every total without a limit.
        self._above = np.where(some, size.upper - self._estimate, 0.0)
        self._variance = np.where(some, size.se, 0.0) ** 2

    def summed(self, weights: sparse.csr_array, whole: bool) -> Rows:
        squares, estimate, caught = weights.power(2), weights @ self._estimate, weights @ self._caught
        lower = np.fmax(estimate - np.sqrt(squares @ self._below**2), caught)
        upper = np.where(np.isfinite(estimate) & (caught > 0), estimate + np.sqrt(squares @ self._above**2), np.inf)
        limits = (np.floor(lower), np.ceil(upper)) if whole else (lower, upper)
        rows = Rows("", estimate, only(caught > 0, np.sqrt(squares @ self._variance)), *limits, "combined-limits")
        return rows.warn("minimum_only", np.isnan(estimate)).warn("no_upper_limit", np.isinf(upper) & (estimate > 0))

    def ratio(self, above: sparse.csr_array, below: sparse.csr_array) -> Rows:
        top, bottom = self.summed(above, False), self.summed(below, False)
        estimate = only(bottom.estimate > 0, top.estimate / bottom.estimate)
        down = np.hypot(np.log(top.estimate / top.lower), np.log(bottom.upper / bottom.estimate))
        up = np.hypot(np.log(top.upper / top.estimate), np.log(bottom.estimate / bottom.lower))
        lower = np.where(estimate == 0, 0.0, estimate * np.exp(-down))
        rows = Rows("", estimate, np.nan, lower, estimate * np.exp(up), "combined-limits")
        unknown = np.isnan(top.estimate) | np.isnan(bottom.estimate)
        return rows.warn("minimum_only-change", unknown).warn("no_upper_limit", np.isfinite(estimate) & ~(up < np.inf))
