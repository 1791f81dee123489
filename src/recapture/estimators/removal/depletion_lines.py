"""The regression methods of Leslie and Davis (1939) and DeLury (1947).

With effort, and always in `delury_effort`, `capture` is the catchability: the rate of capture per unit of effort.
Catches by weight have no likelihood of counts, so their intervals always come from the line.
"""

import numpy as np

from recapture.arrays import Array, before, only
from recapture.estimators import intervals
from recapture.estimators.regression import Line, fit_line
from recapture.estimators.removal import likelihood
from recapture.estimators.removal.common import LOW_CAPTURE, conclude, warn_of_failures, worded_for
from recapture.findings import Rows, Settings
from recapture.studies.catches import Catches

Limits = tuple[Array, Array]


def _effort(catches: Catches) -> Array:
    return catches.made.astype(float) if catches.effort is None else catches.effort


def leslie_line(catches: Catches) -> Line:
    return fit_line(before(catches.catch), catches.catch / _effort(catches), catches.made)


def _fieller(line: Line, t: Array) -> Limits:
    """The points at which the line's confidence band crosses zero: the roots of a x² + 2b x + c (Fieller 1954)."""
    a = line.slope**2 - t**2 * line.slope_variance
    b = line.intercept * line.slope - t**2 * line.covariance
    c = line.intercept**2 - t**2 * line.intercept_variance
    root = np.sqrt(np.maximum(b**2 - a * c, 0))
    lower = np.where((a > 0) | (b**2 >= a * c), (-b - root) / a, 0)
    return only(np.isfinite(a) & (line.slope < 0), lower), np.where(a > 0, (-b + root) / a, np.inf)


def _above_the_catch(catches: Catches, by_line: Limits) -> Limits:
    """A line's limits of abundance. Where it has none, all that is known is the total catch."""
    lower, upper = by_line
    return np.fmax(lower, catches.total), np.where(np.isnan(lower), np.inf, upper)


def _finish(
    catches: Catches, settings: Settings, line: Line, size: Rows, by_line: Limits, rate: Limits, most: float
) -> list[Rows]:
    """Recommended intervals: the likelihood's for counts with even effort, else the line's own, kept within bounds.

    `rate` holds the limits of catchability that the likelihood gives for even effort, and `most` is its bound.
    """
    t = intervals.student_quantile(line.df, settings)
    capture = Rows("capture", only(line.slope < 0, -line.slope), np.sqrt(line.slope_variance))
    from_line = catches.uneven | catches.weights
    warn_of_failures(catches, (line.slope < 0) | (np.isnan(line.slope) & catches.falling), size, capture)
    lower, upper = _above_the_catch(catches, by_line)
    if not catches.weights:
        by_counts = likelihood.abundance_limits(catches, settings)
        lower, upper = np.where(from_line, lower, by_counts[0]), np.where(from_line, upper, by_counts[1])
    if settings.recommended:
        names = np.array(["integrated-likelihood", "regression"], object)[from_line.astype(int)]
        intervals.admissible(size, names, (lower, upper), catches.total, np.inf)
        least_rate = np.where(from_line, capture.estimate - t * capture.se, rate[0])
        most_rate = np.where(from_line, capture.estimate + t * capture.se, rate[1])
        names = np.array(["profile-likelihood", "regression"], object)[from_line.astype(int)]
        intervals.admissible(capture, names, (least_rate, most_rate), 0, most)
    else:
        intervals.symmetric(capture, t, "student")
        size.warn("no_interval", np.isfinite(size.estimate) & np.isnan(size.lower))
    intervals.judge_probability(capture, most == 1)
    return worded_for(catches, [intervals.judge_size(size, catches.total, (lower, upper)), capture])


def leslie(catches: Catches, settings: Settings) -> list[Rows]:
    """Catch per effort = a + b (the catch so far). Then N = -a/b, and capture is -b.

    var N = (var a + 2N cov(a, b) + N² var b) / b²
    """
    line = leslie_line(catches)
    estimate = only(line.slope < 0, -line.intercept / line.slope)
    variance = line.intercept_variance + 2 * estimate * line.covariance + estimate**2 * line.slope_variance
    limits = _fieller(line, intervals.student_quantile(line.df, settings))
    size = Rows("abundance", estimate, np.sqrt(np.maximum(variance, 0)) / -line.slope).bound("fieller", *limits)
    lower, upper = (limit / _effort(catches)[:, 0] for limit in likelihood.capture_limits(catches, settings))
    return _finish(catches, settings, line, size, limits, (lower, upper), 1 if catches.effort is None else np.inf)


def _warn_of_zeros(catches: Catches, blocks: list[Rows]) -> list[Rows]:
    zeros = (catches.made & (catches.catch == 0)).any(axis=1) & (catches.total > 0)
    return worded_for(catches, [rows.warn("zero_catch", zeros) for rows in blocks])


def delury_effort(catches: Catches, settings: Settings) -> list[Rows]:
    """ln(catch per effort) = a + b (the effort so far). Then N = -exp(a) / b, and catchability is -b.

    var N / N² = var a - 2 cov(a, b) / b + var b / b²
    """
    effort = _effort(catches)
    line = fit_line(before(effort), np.log(catches.catch / effort), catches.catch > 0)
    estimate = only(line.slope < 0, -np.exp(line.intercept) / line.slope)
    relative_variance = line.intercept_variance - 2 * line.covariance / line.slope + line.slope_variance / line.slope**2
    relative_error = np.sqrt(relative_variance)
    t = intervals.student_quantile(line.df, settings)
    size = Rows("abundance", estimate, estimate * relative_error)
    size.bound("student", estimate * (1 - t * relative_error), estimate * (1 + t * relative_error))
    # A slope that may be zero allows any size.
    sure = -line.slope > t * np.sqrt(line.slope_variance)
    limits = estimate * np.exp(-t * relative_error), np.where(sure, estimate * np.exp(t * relative_error), np.inf)
    lower, upper = (-np.log1p(-limit) / effort[:, 0] for limit in likelihood.capture_limits(catches, settings))
    return _warn_of_zeros(catches, _finish(catches, settings, line, size, limits, (lower, upper), np.inf))


def _conclude_by_weight(catches: Catches, settings: Settings, size: Rows, capture: Rows) -> list[Rows]:
    """Finish `delury` with the line's own limits, which `size` and `capture` already hold."""
    warn_of_failures(catches, np.isfinite(size.estimate) | catches.falling, size, capture)
    limits = _above_the_catch(catches, (np.asarray(size.lower), np.asarray(size.upper)))
    if settings.recommended:
        intervals.admissible(size, "regression", limits, catches.total, np.inf)
        intervals.admissible(capture, "regression", (np.asarray(capture.lower), np.asarray(capture.upper)), 0, 1)
    for rows in (size, capture):
        rows.warn("low_capture", capture.estimate < LOW_CAPTURE, capture=capture.estimate)
        rows.warn("unequal_effort", catches.uneven)
    return [intervals.judge_size(size, catches.total, limits), capture]


def delury(catches: Catches, settings: Settings) -> list[Rows]:
    """Gerdeaux's form, for equal effort: the slope b of ln C on the pass number is ln q.

    N = T / (1 - q^k)     se N = T k q^k / (1 - q^k)² · se b     se p = q · se b
    """
    k, total = catches.passes, catches.total
    line = fit_line(np.cumsum(catches.made, axis=1), np.log(catches.catch), catches.catch > 0)
    slope = only(line.slope < 0, line.slope)
    standard_error = np.sqrt(line.slope_variance)
    share = -np.expm1(k * slope)
    size = Rows("abundance", total / share, total * k * (1 - share) / share**2 * standard_error)
    capture = Rows("capture", -np.expm1(slope), np.exp(slope) * standard_error)
    t = intervals.student_quantile(line.df, settings)
    steep, flat = slope - t * standard_error, slope + t * standard_error
    size.bound("student", -total / np.expm1(k * steep), np.where(flat < 0, -total / np.expm1(k * flat), np.inf))
    capture.bound("student", -np.expm1(flat), -np.expm1(steep))
    for rows in (size, capture):
        rows.warn("no_depletion", line.slope >= 0, total=total)
        rows.warn("no_interval", np.isfinite(slope) & np.isnan(standard_error) & (not settings.recommended))
    finish = _conclude_by_weight if catches.weights else conclude
    return _warn_of_zeros(catches, finish(catches, settings, size, capture))
