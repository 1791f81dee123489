"""The open-population estimates of Jolly (1965) and Seber (1965).

On each occasion n animals are caught, m of them marked, and R released; r of those are caught again; z are caught
before and after, but not then. M marked animals are at large, of N in all; phi survive, and B join.
A prime marks the next occasion.

    M = R z / r + m        alpha = m / n        N = M / alpha        p = n / N
    phi = M' / (M - m + R)                      B = N' - phi (N - n + R)
"""

import numpy as np

from recapture.arrays import Array, following, only
from recapture.estimators import intervals, jolly_seber_intervals
from recapture.findings import Rows, Settings
from recapture.studies.recaptures import RecaptureTable

FEW_RECAPTURES = 10


def _population_variance(size: Array, recruits: Array) -> Array:
    """Jolly's N_i - sum of N_i(j)^2 / N_j(j), by recursion. It starts afresh after an occasion with no estimate."""
    cohorts = size.copy()
    for i in range(size.shape[1] - 1):
        kept = (size[:, i + 1] - recruits[:, i]) / size[:, i]
        carried = cohorts[:, i] * kept**2 + recruits[:, i]
        cohorts[:, i + 1] = np.where(np.isfinite(carried), carried, size[:, i + 1])
    return np.asarray(size - cohorts)


def _estimates(table: RecaptureTable, settings: Settings, plus: int) -> dict[str, Rows]:
    n, R, m, r, z = table.caught, table.released, table.recaptured, table.seen_again, table.missed
    occasion, k = np.arange(1, n.shape[1] + 1), table.occasions[:, None]
    first = occasion == 1
    M = (R + plus) * z / (r + plus) + m
    M = np.where(first, 0, only(np.isfinite(M) & (occasion < k), M))
    alpha = only(n > 0, (m + plus) / (n + plus))
    N = only(alpha > 0, M / alpha)
    given = np.isfinite(table.initial_size)
    N[:, 0] = np.where(given, table.initial_size, N[:, 1])
    after = M - m + R
    phi = only(after > 0, following(M) / after)
    B = following(N) - phi * (N - n + R)

    # Jolly's (1965) variances. `after` is M - m + R, the marked animals at large once the sample is released.
    d = 1 / r - 1 / R
    # What the next occasion's M, and this one's, add to the squared relative error of phi.
    from_next = following((M - m) * after * d / M**2)
    from_this = np.where(first, 0, (M - m) * d / after)
    # What alpha adds to the variance of N.
    from_alpha = np.where(first, 0, N * (N - n) * (1 - alpha) / m)
    N_estimation = N * (N - n) * (after * d / M + (1 - alpha) / m)
    N_variance = N_estimation + _population_variance(N, B)
    phi_estimation = phi**2 * (from_next + from_this)
    phi_variance = phi**2 * (from_next + from_this + (1 - phi) / following(M))

    deaths = (N - n) * (following(N) - B) * (1 - alpha) * (1 - phi)
    # JOLSEB1's line 2580 lacks the brackets round M - m + R.
    later_deaths = deaths / M - m + R if settings.legacy else deaths / after
    first_deaths = (N - n) * phi * (1 - phi) * (N - n + R) / R
    through_deaths = np.where(first, first_deaths, later_deaths)
    through_marks = np.where(first, 0, from_this * (phi * R * (1 - alpha) / alpha) ** 2)
    B_variance = B**2 * from_next + through_marks + through_deaths + following(from_alpha) + phi**2 * from_alpha
    p = n / N
    inner = (occasion > 1) & (occasion < k)

    def rows(name: str, value: Array, present: Array, total: Array, estimation: Array | None = None) -> Rows:
        extras = {"se_estimation": np.sqrt(total if estimation is None else estimation)}
        return Rows(name, value, np.sqrt(total), occasion=occasion, present=present, extras=extras)

    blocks = [
        rows("abundance", N, inner, N_variance, N_estimation),
        rows("survival", phi, occasion < k - 1, phi_variance, phi_estimation),
        rows("recruits", B, ((occasion > 1) | given[:, None]) & (occasion < k - 1), B_variance),
        rows("capture", p, inner, (p * (1 - p)) ** 2 * (d + 1 / m + 1 / z)),
        rows("marked", M, occasion < k, np.where(first, 0, (M - m) * after * d)),
        rows("marked_fraction", alpha, (occasion > 1) & (occasion <= k), alpha * (1 - alpha) / n),
        rows("release_rate", R / n, occasion < k, R / n * (1 - R / n) / n),
    ]
    return {block.parameter: block for block in blocks}


def _judge(table: RecaptureTable, found: dict[str, Rows]) -> None:
    m, r = table.recaptured, table.seen_again
    first = np.arange(m.shape[1]) == 0
    # The smallest of the recapture counts that each estimate divides by.
    marked = np.where(first, np.inf, r)
    size = np.where(first, np.inf, np.minimum(m, r))
    least = {
        "marked": marked,
        "abundance": size,
        "capture": size,
        "survival": np.minimum(r, following(r)),
        "recruits": np.minimum(np.minimum(size, r), following(size)),
    }
    for name, count in least.items():
        found[name].warn("no_recaptures-occasion", count == 0)
        found[name].warn("few_recaptures-occasion", (count > 0) & (count < FEW_RECAPTURES))
    recruits, abundance = found["recruits"], found["abundance"]
    recruits.warn("negative_recruits", recruits.estimate < -1e-9, value=recruits.estimate)
    seen = table.caught + table.missed
    abundance.warn("below_catch", abundance.estimate < seen * (1 - 1e-12), value=abundance.estimate, seen=seen)
    for name in ("survival", "capture"):
        intervals.judge_probability(found[name])


def _jolly_seber(table: RecaptureTable, settings: Settings, plus: int) -> list[Rows]:
    found = _estimates(table, settings, plus)
    _judge(table, found)
    if settings.recommended:
        jolly_seber_intervals.recommend(table, settings, found)
    else:
        wald = {**found}
        if settings.interval == "manly":
            jolly_seber_intervals.manly(
                table, wald.pop("abundance"), wald.pop("survival"), _estimates(table, settings, 1)
            )
        for rows in wald.values():
            intervals.symmetric(rows, intervals.normal_quantile(settings))
    return list(found.values())


def jolly(table: RecaptureTable, settings: Settings) -> list[Rows]:
    return _jolly_seber(table, settings, 0)


def bias_corrected(table: RecaptureTable, settings: Settings) -> list[Rows]:
    """Seber's (1982) forms, which add one to the counts in each ratio."""
    return _jolly_seber(table, settings, 1)
