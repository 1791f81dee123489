"""The likelihood of a removal series with constant capture. It depends on (k, T, S) alone.

L(N, p) = N! / (N - T)! · p^T · q^(k(N - T) + S)
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import special

from recapture.arrays import Array, distinct, only
from recapture.estimators.intervals import chi_square, likelihood_drop, likelihood_limits, size_limits
from recapture.estimators.solving import boundary, first_integer, remembering
from recapture.findings import Check, Settings
from recapture.studies.catches import Catches


@dataclass(frozen=True)
class Summaries:
    """The distinct (k, T, S) of a batch, and for each series the index of its own."""

    k: Array
    T: Array
    S: Array
    index: Array

    @classmethod
    def of(cls, catches: Catches) -> "Summaries":
        index, first = distinct(catches.passes, catches.total, catches.escapes)
        return cls(catches.passes[first], catches.total[first], catches.escapes[first], index)

    @property
    def falling(self) -> Array:
        return np.asarray((self.k - 1) * self.T > 2 * self.S)

    def misses(self, size: Array) -> Array:
        """Times that an animal escaped a pass, if there were `size` animals."""
        return np.asarray(self.k * (size - self.T) + self.S)

    def profile(self, size: Array) -> Array:
        """The log-likelihood of N with p at its best, T / (kN - X), less a constant."""
        misses = self.misses(size)
        from_captures = -special.xlog1py(self.T, misses / self.T)
        from_misses = -special.xlog1py(misses, self.T / np.maximum(misses, 1e-300))
        log_orderings = -special.betaln(self.T, size - self.T + 1)
        return np.asarray(from_captures + from_misses + log_orderings)


def _log_ratio(size: Array, data: Summaries, alpha: float, beta: float) -> tuple[Array, Array]:
    """The logarithm of the left side of Carle and Strub's inequality, and the size of its largest term."""
    gain = np.log1p(data.T / (size - data.T + 1))
    total, misses = gain.copy(), data.misses(size) + beta
    for step in range(int(data.k.max())):
        total -= (step < data.k) * np.log1p((data.T + alpha) / (misses + step))
    return total, gain


def _exact_peak(k: int, total: int, escapes: int, alpha: Fraction, beta: Fraction) -> float:
    def past_peak(size: int) -> bool:
        ratio, misses = Fraction(size + 1, size - total + 1), k * (size - total) + escapes + beta
        for step in range(k):
            ratio *= (misses + step) / (misses + step + total + alpha)
        return ratio < 1

    low, high = total - 1, total
    while not past_peak(high):
        low, high = high, 2 * high + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if past_peak(middle) else (middle, high)
    return float(high)


def weighted_peak(data: Summaries, alpha: float, beta: float) -> Array:
    """Carle and Strub's N. Where floating point cannot tell the inequality from a tie, fractions decide."""
    size = first_integer(lambda size: _log_ratio(size, data, alpha, beta)[0] < 0, data.T)
    doubtful = ~np.isfinite(size)
    for near in (size, np.maximum(size - 1, data.T)):
        ratio, scale = _log_ratio(near, data, alpha, beta)
        doubtful |= np.abs(ratio) < 1e-14 * scale
    prior = Fraction(str(alpha)), Fraction(str(beta))
    for i in np.flatnonzero(doubtful & (data.k > 1)):
        size[i] = _exact_peak(int(data.k[i]), int(data.T[i]), int(data.S[i]), *prior)
    return size


# The interval weights p by p^-1 q^(SHAPE - 1). The first factor keeps the curve level as N grows, so that the
# interval can be open; SHAPE was chosen by simulation to bring coverage close to the level in small samples.
SHAPE = 1.5


def integrated_support(size: Array, k: Array, T: Array, S: Array) -> Array:
    """The log of N!/(N - T)! Beta(T, kN - X - T + SHAPE), less a constant."""
    return np.asarray(special.betaln(T, k * (size - T) + S + SHAPE) - special.betaln(T, size - T + 1))


def abundance_limits(catches: Catches, settings: Settings) -> tuple[Array, Array]:
    """The recommended interval. Catches that do not fall contradict the model, and give only their total."""
    every = Summaries.of(catches)
    usable = every.falling
    lower, upper = every.T.copy(), np.full(len(every.T), np.inf)
    if usable.any():
        data = Summaries(every.k[usable], every.T[usable], every.S[usable], every.index)
        best = first_integer(lambda size: _log_ratio(size, data, 0, SHAPE)[0] < 0, data.T)
        lower[usable], upper[usable] = size_limits(
            remembering(integrated_support, data.k, data.T, data.S),
            data.T,
            best,
            -data.T * np.log(data.k),
            likelihood_drop(settings),
        )
    return lower[every.index], upper[every.index]


def caught_share(capture: Array, passes: Array) -> Array:
    """1 - q^k."""
    return np.asarray(-np.expm1(passes * np.log1p(-capture)))


def capture_limits(catches: Catches, settings: Settings) -> tuple[Array, Array]:
    """The likelihood interval of p, given the total catch. It is cut lower for a small catch, as simulation advises."""
    data = Summaries.of(catches)

    def log_likelihood(p: Array) -> Array:
        """The log of p^T q^S / (1 - q^k)^T."""
        return np.asarray(special.xlog1py(data.S, -p) - data.T * np.log(caught_share(p, data.k) / p))

    least = np.full(len(data.T), 1e-12)
    drop = likelihood_drop(settings) * (1 + 2 / np.maximum(data.T, 1))
    lower, upper = likelihood_limits(log_likelihood, least, np.ones(len(data.T)), drop)
    known = data.k > 1
    return only(known, np.where(lower > least, lower, 0))[data.index], only(known, upper)[data.index]


def zippin_capture(catches: Catches) -> Array:
    """The root of Zippin's equation, q/p - k q^k / (1 - q^k) = S/T; NaN where catches do not fall."""
    data = Summaries.of(catches)

    def too_low(p: Array) -> Array:
        share = caught_share(p, data.k)
        return np.asarray((1 - p) / p - data.k * (1 - share) / share > data.S / data.T)

    root = boundary(too_low, np.zeros(len(data.T)), np.ones(len(data.T)), 54)
    return only(data.falling, np.where(data.S == 0, 1.0, root))[data.index]


def pearson_sums(catches: Catches, shares: Array) -> Array:
    """Each series' chi-square, where its total is expected in proportion to the `shares` of its passes.

    It is NaN unless each pass expects at least one animal.
    """
    made, catch = catches.made[:, : shares.shape[1]], catches.catch[:, : shares.shape[1]]
    shares = shares * made
    expected = shares * (catches.total / shares.sum(axis=1))[:, None]
    statistic = np.where(made, (catch - expected) ** 2 / expected, 0).sum(axis=1)
    return only(((expected >= 1) | ~made).all(axis=1), statistic)


def constant_capture_check(catches: Catches) -> Check:
    """Pearson's test of the catches against Zippin's fit, made only where each pass expects at least one animal.

    It needs counts, so catches by weight have none.
    """
    if catches.weights:
        return chi_square("constant_capture", np.full(len(catches.passes), np.nan), catches.passes - 2)
    capture = np.nan_to_num(zippin_capture(catches))
    statistic = pearson_sums(catches, (1 - capture[:, None]) ** np.arange(catches.catch.shape[1]))
    return chi_square("constant_capture", only(~catches.uneven, statistic), catches.passes - 2)
