"""Maximum likelihood for removals: Zippin (1956), Moran (1951), MicroFish's form, and Schnute (1983)."""

import numpy as np
from scipy import special

from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.estimators.removal import likelihood
from recapture.estimators.removal.common import conclude, warn_of_failures, zippin_rows
from recapture.estimators.removal.likelihood import Summaries
from recapture.estimators.solving import Curve, boundary
from recapture.findings import Rows, Settings
from recapture.studies.catches import Catches

# Searches run over log(1 + N - T), up to a million times the catch.
_REACH = np.log(1e6)


def zippin(catches: Catches, settings: Settings) -> list[Rows]:
    """p has the greatest likelihood given the total catch, and N = T / (1 - q^k)."""
    capture = likelihood.zippin_capture(catches)
    size = catches.total / likelihood.caught_share(capture, catches.passes)
    return conclude(catches, settings, *zippin_rows(catches, size, capture))


def _root(gradient: Curve, total: Array) -> Array:
    """Where the gradient of a log-likelihood in N reaches zero; the catch itself where it only falls."""
    start = np.zeros(len(total))
    left = np.expm1(boundary(lambda x: gradient(total + np.expm1(x)) > 0, start, np.log1p(total) + _REACH, 56))
    return np.where(gradient(total) > 0, total + left, total)


def _profile_gradient(size: Array, data: Summaries) -> Array:
    """Of the profile log-likelihood in N: digamma(N + 1) - digamma(N - T + 1) + k log q, with q at its best."""
    from_orderings = special.digamma(size + 1) - special.digamma(size - data.T + 1)
    return np.asarray(from_orderings - data.k * np.log1p(data.T / data.misses(size)))


def _profile_interval(rows: Rows, curve: Curve, total: Array, index: Array, settings: Settings) -> None:
    """Schnute's likelihood-ratio interval."""
    end = np.log1p(total) + _REACH
    lower, upper = intervals.likelihood_limits(
        lambda x: curve(total + np.expm1(x)), np.zeros(len(total)), end, intervals.likelihood_drop(settings)
    )
    limits = total + np.expm1(lower), np.where(upper < end, total + np.expm1(upper), np.inf)
    rows.bound("profile-likelihood", *(only(np.isfinite(rows.estimate), limit[index]) for limit in limits))


def _rows(catches: Catches, data: Summaries, size: Array) -> tuple[Rows, Rows]:
    size = only(data.falling, size)
    return zippin_rows(catches, size[data.index], (data.T / (data.misses(size) + data.T))[data.index])


def moran(catches: Catches, settings: Settings) -> list[Rows]:
    """N and p maximise the full likelihood together, with N taken as continuous."""
    data = Summaries.of(catches)
    size, capture = _rows(catches, data, _root(lambda size: _profile_gradient(size, data), data.T))
    if not settings.recommended:
        _profile_interval(size, data.profile, data.T, data.index, settings)
    return conclude(catches, settings, size, capture)


def burnham(catches: Catches, settings: Settings) -> list[Rows]:
    """The best whole number, with Student's t on N - 1 degrees of freedom (Van Deventer and Platts 1983).

    var N = N q^k (1 - q^k) / ((1 - q^k)² - (kp)² q^(k - 1))
    """
    data = Summaries.of(catches)
    below = np.floor(_root(lambda size: _profile_gradient(size, data), data.T))
    best = np.where(data.profile(below + 1) > data.profile(below), below + 1, below)
    size, capture = _rows(catches, data, best)
    k, p = catches.passes, capture.estimate
    share = likelihood.caught_share(p, k)
    size.se = np.sqrt(size.estimate * share * (1 - share) / (share**2 - (k * p) ** 2 * (1 - p) ** (k - 1)))
    quantile = intervals.student_quantile(np.nan_to_num(size.estimate) - 1, settings)
    return conclude(catches, settings, size, capture, classic=quantile)


def schnute(catches: Catches, settings: Settings) -> list[Rows]:
    """The first pass has a chance of capture of its own, reported at occasion 1; the later passes' is at 2.

    L = N! / (N - C1)! · p1^C1 (1 - p1)^(N - C1) · the likelihood of N - C1 animals in the later passes.
    The best p1 is C1 / N.
    """
    later, first, total = catches.after_first_pass(), catches.catch[:, 0], catches.total
    data = Summaries(later.passes, later.total, later.escapes, np.arange(len(total)))

    def gradient(size: Array) -> Array:
        from_orderings = special.digamma(size + 1) - special.digamma(size - first + 1)
        return np.asarray(from_orderings + np.log1p(-first / size) + _profile_gradient(size - first, data))

    def profile(size: Array) -> Array:
        from_orderings = special.gammaln(size + 1) - special.gammaln(size - first + 1)
        from_first_pass = special.xlogy(first, first / size) + special.xlog1py(size - first, -first / size)
        return np.asarray(from_orderings + from_first_pass + data.profile(size - first))

    enough = catches.passes > 2
    all_at_once = enough & (later.total == 0) & (first > 0)
    estimate = np.where(all_at_once, total, only(later.falling, _root(gradient, total)))
    size, capture = _rows(later, data, estimate - first)
    size.estimate, capture.occasion = estimate, 2
    opening = Rows("capture", first / estimate, occasion=1)
    binomial_variance = opening.estimate * (1 - opening.estimate) / estimate
    variance_from_size = (first * size.se / estimate**2) ** 2
    opening.se = np.sqrt(binomial_variance + variance_from_size)
    lower, upper = (limit + first for limit in likelihood.abundance_limits(later, settings))
    if settings.recommended:
        intervals.admissible(size, "integrated-likelihood", (lower, upper), total, np.inf)
        intervals.admissible(capture, "profile-likelihood", likelihood.capture_limits(later, settings), 0, 1)
        # The first pass took its least share of the largest population, and its greatest of the smallest.
        least = np.nan_to_num(intervals.proportion_limits(first, upper, settings)[0])
        most = np.nan_to_num(intervals.proportion_limits(first, lower, settings)[1], nan=1)
        intervals.admissible(opening, "integrated-likelihood", (only(enough, least), most), 0, 1)
    else:
        _profile_interval(size, profile, total, data.index, settings)
        for rows in (opening, capture):
            intervals.symmetric(rows, intervals.normal_quantile(settings))
    for rows in (size, opening, capture):
        warn_of_failures(catches, np.ones(len(total), bool), rows)
        rows.warn("wrong_number_of_passes-three", catches.passes == 2)
        rows.warn("no_depletion-later", enough & (total > 0) & ~later.falling, total=total)
        rows.warn("unequal_effort", catches.uneven)
    return [intervals.judge_size(size, total, (lower, upper)), opening, capture]
