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
    """One line a row, through the points that are `used`."""
    points = used.sum(axis=1)
    x_mean, y_mean = (np.where(used, values, 0).sum(axis=1) / points for values in (x, y))
    dx, dy = np.where(used, x - x_mean[:, None], 0), np.where(used, y - y_mean[:, None], 0)
    # Equal values leave rounding noise, which would otherwise pass for a slope.
    dy = np.where(np.abs(dy) > 1e-14 * np.abs(y_mean[:, None]), dy, 0)
    spread = (dx**2).sum(axis=1)
    slope = (dx * dy).sum(axis=1) / spread
    slope = np.where(np.abs(slope) * np.sqrt(spread) < 1e-13 * np.sqrt((dy**2).sum(axis=1)), 0.0, slope)
    residual = ((dy - slope[:, None] * dx) ** 2).sum(axis=1)
    variance = only(points > 2, residual / (points - 2))
    return Line(
        intercept=y_mean - slope * x_mean,
        slope=slope,
        intercept_variance=variance * (1 / points + x_mean**2 / spread),
        slope_variance=variance / spread,
        covariance=-variance * x_mean / spread,
        r_squared=1 - residual / (dy**2).sum(axis=1),
        df=points - 2,
    )
