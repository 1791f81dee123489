"""Exact profile limits for a product of binomial chances (Thomas and Grunkemeier 1975).

Of n animals at risk in a period, d died and a = n - d lived. Given the product of the periods' survivals, the
likelihood is greatest where each is

    s = (a + λ) / (n + λ),

for one λ above -min(a), and λ = 0 gives the estimate. The limits lie where the log-likelihood has fallen far enough.
A period with no deaths has s = 1 all along this path. If it has the fewest survivors, the path ends at λ = -a, and
goes on with that period's survival alone falling, at a cost of a for each unit of log s.
"""

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.estimators.solving import boundary

# The logarithm of λ's distance from its bound is sought within this range, in so many halvings.
_RANGE, _HALVINGS = 40.0, 50


def product_limits(at_risk: Array, deaths: Array, used: Array, drops: Array) -> tuple[Array, Array]:
    """The logarithms of the lower and upper limits of each product. `used` is (product, period), and picks its periods.

    `drops` says how far the log-likelihood may fall for each.
    """
    lived = at_risk - deaths
    fewest = np.where(used, lived, np.inf).min(axis=1)
    with_deaths = deaths > 0
    n, d, a, used = at_risk[with_deaths], deaths[with_deaths], lived[with_deaths], used[:, with_deaths]
    greatest = special.xlogy(a, a / n) + d * np.log(d / n)

    def along_the_path(log_distance: Array) -> tuple[Array, Array]:
        """The log of each product, and the fall in the log-likelihood, at λ = distance - min(a)."""
        shifted = np.where(used, a - fewest[:, None], 0) + np.exp(log_distance)[:, None]
        log_lives, log_dies = -np.log1p(d / shifted), -np.log1p(shifted / d)
        return (used * log_lives).sum(axis=1), (used * (greatest - a * log_lives - d * log_dies)).sum(axis=1)

    near, far = np.full(len(drops), -_RANGE), np.full(len(drops), _RANGE)
    at_estimate = np.log(np.maximum(fewest, np.exp(-_RANGE)))
    low = boundary(lambda place: along_the_path(place)[1] > drops, near, at_estimate, _HALVINGS)
    high = boundary(lambda place: along_the_path(place)[1] < drops, at_estimate, far, _HALVINGS)
    log_lower, fall = along_the_path(low)
    left_over = np.maximum(drops - fall, 0)
    log_lower = np.where(fewest > 0, log_lower - left_over / np.maximum(fewest, 1e-300), -np.inf)
    return log_lower, along_the_path(high)[0]
