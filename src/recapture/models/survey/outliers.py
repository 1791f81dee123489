"""Series whose catches disagree with the rest of the survey."""

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.models.survey.fitting import SurveyFit

# A series is flagged below the first p-value. Below the second, shared among all the series, it is left out of the fit.
DISAGREES, _GROSSLY = 0.002, 0.01


def agreement(fit: SurveyFit) -> Array:
    """For each series, the p-value of its catches, given what the other series predict of its capture.

    If they predict its effect as m, with variance v, the statistic is deviance(b) + (b - m)²/v at its fitted effect b,
    on one degree of freedom for each pass after the first.
    """
    point, evidence = fit.point, fit.solution.evidence
    own_score = evidence.score - evidence.cross @ point.coefficients
    precision = np.maximum(1 / point.variance - evidence.information, 1e-9)
    predicted = (point.effects / point.variance - own_score) / precision
    statistic = fit.passes.deviance(fit.log_odds, fit.trend) + (point.effects - predicted) ** 2 * precision
    df = fit.passes.count - 1
    return np.where((df > 0) & (fit.passes.total > 0), special.chdtrc(np.maximum(df, 1), statistic), 1.0)


def gross(p_values: Array) -> Array:
    """The series that would distort the others. Where many would, the model is at fault, and none is singled out."""
    tested = max(int((p_values < 1).sum()), 1)
    found = p_values < min(_GROSSLY / tested, DISAGREES)
    return found if found.sum() <= max(1, tested // 10) else np.zeros_like(found)
