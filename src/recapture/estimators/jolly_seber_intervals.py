"""Intervals for the Jolly-Seber estimates, in the symbols of `jolly_seber`."""

import numpy as np

from recapture.arrays import Array, following, only
from recapture.estimators import intervals
from recapture.estimators.intervals import DRAWS, uncaught
from recapture.findings import Rows, Settings
from recapture.studies.recaptures import RecaptureTable

_DRAWN = ("abundance", "survival", "recruits", "capture", "marked")


def _draws(table: RecaptureTable, study: int, seed: int) -> Array:
    """Plausible values of each of _DRAWN, as (parameter, occasion, draw).

    The likelihood splits into independent binomials (Brownie and Robson 1983): r of R, and m of m + z. Each share
    is drawn under Jeffreys's prior, and then the animals that were missed. Every study starts from the same
    seed, so that its interval does not depend on the others in the file.
    """
    rng, k = np.random.default_rng(seed), table.occasions[study]
    counts = (table.caught, np.nan_to_num(table.released), table.recaptured, table.seen_again, table.missed)
    n, R, m, r, z = (values[study, :k, None] for values in counts)
    again = rng.beta(r + 0.5, R - r + 0.5, (k, DRAWS))
    now = rng.beta(m + 0.5, z + 0.5, (k, DRAWS))
    # phi = (r/R) (m'/(m' + z') + z'/(m' + z') R'/r'), which is M' / (M - m + R).
    survival = again * np.roll(now + (1 - now) / again, -1, axis=0)

    marked_missed = z + uncaught(rng, z, again)
    marked_missed[0] = 0
    capture = np.maximum(rng.beta(m + 0.5, marked_missed + 0.5), 1e-12)
    unmarked_missed = uncaught(rng, n - m, capture)
    unmarked_missed[0] = np.maximum(np.nan_to_num(table.initial_size[study]) - n[0], 0)
    marked = m + marked_missed

    marked_at_large = np.maximum(marked_missed + R, 1)
    kept = np.roll(marked, -1, axis=0) / marked_at_large
    chance = np.clip(kept, 0, 1)
    # The survivors among the unmarked are binomial, at a rate that is itself estimated from the marked.
    binomial_variance = chance * (1 - chance) * unmarked_missed
    survivor_variance = binomial_variance * (1 + unmarked_missed / marked_at_large)
    survivors = kept * unmarked_missed + np.sqrt(survivor_variance) * rng.standard_normal((k, DRAWS))
    recruits = np.roll(n - m + unmarked_missed, -1, axis=0) - survivors
    return np.stack([n + marked_missed + unmarked_missed, survival, recruits, capture, marked])


def recommend(table: RecaptureTable, settings: Settings, found: dict[str, Rows]) -> None:
    limits = np.full((2, len(_DRAWN), *table.caught.shape), np.nan)
    for study, k in enumerate(table.occasions):
        limits[:, :, study, :k] = intervals.central(_draws(table, study, settings.seed), settings)
    m, r, z = table.recaptured, table.seen_again, table.missed
    later = np.arange(m.shape[1]) > 0
    blind = later & ((m == 0) | (r == 0))
    endless = {"abundance": blind, "marked": later & (r == 0), "recruits": following(blind) == 1}
    least = {"abundance": table.caught + z, "marked": m + z}
    for name, lower, upper in zip(_DRAWN, *limits):
        if name in endless:
            upper = np.where(endless[name], np.inf, upper)
        if name == "survival":
            # An interval wholly above 1 shows a failed model, and rules out nothing.
            lower = np.where(lower >= 1, 0, lower)
        most = np.inf if name in endless else 1
        intervals.admissible(found[name], "simulation", (lower, upper), least.get(name, 0), most)
    for name, count in (("marked_fraction", m), ("release_rate", table.released)):
        intervals.admissible(found[name], "wilson", intervals.proportion_limits(count, table.caught, settings), 0, 1)


def manly(table: RecaptureTable, size: Rows, survival: Rows, corrected: dict[str, Rows]) -> None:
    """Manly's (1984) 95% limits, from the bias-corrected estimates. He found the multipliers by simulation.

    Each is set on a scale where the estimate is close to normal, and then turned back:

        abundance:  log(N (1 - p/2 + sqrt(1 - p)) / 2), from 1.6 standard errors below to 2.4 above
        survival:   log((1 - sqrt(1 - a phi)) / (1 + sqrt(1 - a phi))), from 1.9 below to 2.1 above
    """
    M, N, phi = (corrected[name].estimate for name in ("marked", "abundance", "survival"))
    n, R, m, r = table.caught, table.released, table.recaptured, table.seen_again
    d, p = 1 / (r + 1) - 1 / (R + 1), n / N
    centre = N * (1 - p / 2 + np.sqrt(1 - p)) / 2
    standard_error = np.sqrt((M - m + R + 1) / (M + 1) * d + 1 / (m + 1) - 1 / (n + 1))
    low, high = (centre * np.exp(step * standard_error) for step in (-1.6, 2.4))
    size.bound("manly", (4 * low + n) ** 2 / (16 * low), (4 * high + n) ** 2 / (16 * high))

    b = following((M - m + 1) * (M - m + R + 1) / (M + 1) ** 2 * d) + (M - m + 1) / (M - m + R + 1) * d
    c = following(1 / (M + 1))
    a = c / (b + c)
    root = np.sqrt(1 - a * phi)
    low, high = ((1 - root) / (1 + root) * np.exp(step * np.sqrt(b + c)) for step in (-1.9, 2.1))
    lower, upper = ((1 - ((1 - end) / (1 + end)) ** 2) / a for end in (low, np.minimum(high, 1)))
    survival.bound("manly", only(np.isfinite(upper), lower), upper)
    for rows in (size, survival):
        rows.warn("no_interval", np.isfinite(rows.estimate) & np.isnan(rows.lower))
