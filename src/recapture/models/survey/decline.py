"""Capture that falls from pass to pass: its test across a survey, and how far the catches rule it out.

The fall is a trend δ in the logarithm of capture. Only the bend in catches of three passes or more tells it from a
lower capture, so even a whole survey measures it poorly. A model with it therefore stands beside the model without,
each with its posterior chance, and the intervals are drawn from both.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.models.survey.evidence import Solution
from recapture.models.survey.fitting import SurveyFit, evidence_at, fit_survey, mean_scores

# Before the catches are seen: the chance that capture falls, and the scale of a half-normal prior for -δ if it does.
# The mean fall is then a sixth of the chance of capture, on each pass.
PRIOR_CHANCE, PRIOR_SD = 0.12, 0.25
# The fall that a note takes as an example.
TYPICAL_FALL = 0.15
# With less information on δ than this, the test could find nothing.
_LEAST_INFORMATION = 1.0


@dataclass(frozen=True)
class Decline:
    """`score` is the test's standard normal statistic, below 0 for a fall, and NaN where there can be no test.

    `chance` is the posterior chance that capture falls, and `fit` the model in which it has a trend.
    """

    score: float
    chance: float
    fit: SurveyFit

    @property
    def p_value(self) -> float:
        return float(2 * special.ndtr(-abs(self.score)))

    @property
    def fall(self) -> float:
        """The share by which capture falls on each pass."""
        return float(-np.expm1(self.fit.trend))

    def coefficients_if_typical(self) -> Array:
        """Those that would fit the catches, if capture fell by the typical share."""
        return self.fit.solution.given_last(np.log1p(-TYPICAL_FALL))


def _dispersion(score: Array, information: Array, constant: SurveyFit) -> tuple[float, float]:
    """How much more the bends of the catches vary among sites than chance allows, at least 1; and their information.

    Fish that move in shoals would otherwise pass for a trend. A bend is the score of δ, less what the series' own
    effect could explain.
    """
    ratio = information[0, -1] / np.maximum(information[0, 0], 1e-12)
    visits = constant.solution.evidence.visits
    bends = visits.sums(score[-1] - ratio * score[0])
    weights = visits.sums(np.maximum(information[-1, -1] - ratio * information[0, -1], 0))
    if (total := weights.sum()) < _LEAST_INFORMATION:
        return 1.0, total
    residuals = bends - weights * bends.sum() / total
    return max(1.0, residuals @ residuals / max(total - weights @ weights / total, 1e-9)), total


def _score_statistic(step: Solution) -> float:
    """From one step away from δ = 0, with the prior taken out of it."""
    mean, variance = step.coefficients[-1], step.covariance[-1, -1]
    return float(mean / variance / np.sqrt(max(1 / variance - PRIOR_SD**-2, 1e-12)))


def _chance_of_a_fall(constant: SurveyFit, falling: SurveyFit, dispersion: float, statistic: float) -> float:
    """By the Bayes factor, with both the prior and the posterior of δ cut to below zero."""
    z = falling.solution.coefficients[-1] / np.sqrt(falling.solution.covariance[-1, -1])
    # Where the peak lies above zero, the fit stopped short of it.
    log_factor = falling.log_evidence - constant.log_evidence + max(z, 0) ** 2 / 2 + np.log(2) + special.log_ndtr(-z)
    # No Bayes factor passes the likelihood ratio. In a huge survey, rounding in the evidences could make it seem to.
    log_factor = np.fmin(log_factor / dispersion, statistic**2 / 2)
    return float(special.expit(special.logit(PRIOR_CHANCE) + log_factor))


def assess(constant: SurveyFit) -> Decline:
    """A score test at the fit with constant capture, and the fit with a trend."""
    passes, visits = constant.passes, constant.solution.evidence.visits
    terms = constant.terms.with_trend(PRIOR_SD)
    start = replace(constant.point, coefficients=np.r_[constant.point.coefficients, 0.0])
    dispersion, bend_information = _dispersion(*mean_scores(passes, terms, start), constant)
    step = evidence_at(passes, terms, visits, start).solved(start.spreads, terms.prior_sd)
    statistic = _score_statistic(step) / np.sqrt(dispersion) if bend_information >= _LEAST_INFORMATION else np.nan
    falling = fit_survey(passes, terms, visits, start)
    return Decline(float(statistic), _chance_of_a_fall(constant, falling, dispersion, statistic), falling)
