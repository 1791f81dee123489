"""Least-squares lines through many sets of points at once."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, only


@dataclass(frozen=True)
class Line:
    intercept: Array
    slope: Array
    intercept_variance: Array
    slope_variance: Array
    covariance: Array
    r_squared: Array
    df: Array


def fit_line(x: Array, y: Array, used: Array) -> Line:
    """One line y = a + bx a row, through the n points that are `used`.

        b = Sxy / Sxx        var b = s² / Sxx                      cov(a, b) = -s² mean(x) / Sxx
        a = mean(y - bx)     var a = s² (1/n + mean(x)² / Sxx)     s² = sum of squared residuals / (n - 2)

    Sxx and Sxy are the sums of squares and products about the means.
    """
    points = used.sum(axis=1)
    x_mean, y_mean = (np.where(used, values, 0).sum(axis=1) / points for values in (x, y))
    dx, dy = np.where(used, x - x_mean[:, None], 0), np.where(used, y - y_mean[:, None], 0)
    # Equal values leave rounding noise, which would otherwise pass for a slope.
    dy = np.where(np.abs(dy) > 1e-14 * np.abs(y_mean[:, None]), dy, 0)
    sxx = (dx**2).sum(axis=1)
    slope = (dx * dy).sum(axis=1) / sxx
    slope = np.where(np.abs(slope) * np.sqrt(sxx) < 1e-13 * np.sqrt((dy**2).sum(axis=1)), 0.0, slope)
    residual = ((dy - slope[:, None] * dx) ** 2).sum(axis=1)
    variance = only(points > 2, residual / (points - 2))
    return Line(
        intercept=y_mean - slope * x_mean,
        slope=slope,
        intercept_variance=variance * (1 / points + x_mean**2 / sxx),
        slope_variance=variance / sxx,
        covariance=-variance * x_mean / sxx,
        r_squared=1 - residual / (dy**2).sum(axis=1),
        df=points - 2,
    )
