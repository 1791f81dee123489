"""Fits, errors and limits against likelihoods that are summed here, history by history, and maximised by SciPy."""

import numpy as np
import pytest
from populations import moving_population, open_population
from scipy import optimize, stats
from scipy.special import expit
from support import codes, values

import recapture as rc

Z = stats.norm.ppf(0.975)
INTERVALS = np.array([1, 3, 0.5, 2])


def history_chance(history, survival, capture, moves):
    """The chance of a history after its first capture. `survival` is for each interval; the last state is death."""
    states = len(moves)
    seen = ["0AB".index(letter) for letter in history.replace("1", "A")]
    first = np.flatnonzero(seen)[0]
    where = np.eye(states + 1)[seen[first] - 1]
    for phi, state in zip(survival[first:], seen[first + 1 :]):
        alive = where[:-1] * phi @ moves
        if state:
            where = np.r_[alive * capture * (np.arange(states) == state - 1), 0]
        else:
            where = np.r_[alive * (1 - capture), where[-1] + where[:-1].sum() * (1 - phi)]
    return where.sum()


def cjs_deviance(counts, survival, capture):
    """Minus twice the log-likelihood of {history: animals}, with constant rates."""
    chances = [history_chance(history, [survival] * (len(history) - 1), capture, np.eye(1)) for history in counts]
    return -2 * np.log(chances) @ list(counts.values())


def least_over_a_chance(deviance):
    return optimize.minimize_scalar(deviance, bounds=(1e-9, 1 - 1e-9), method="bounded", options={"xatol": 1e-8}).fun


def test_multistate_survival_is_per_unit_of_time():
    data = moving_population(np.random.default_rng(1), 300, 5, [0.7, 0.7], [0.6, 0.6], [[0.8, 0.2], [0.3, 0.7]])
    result = rc.multistate(data, intervals=INTERVALS, interval="classic")
    survival, capture = result.get("survival").estimate, result.get("capture").estimate
    moves = np.reshape(values(result, "transition"), (2, 2))
    chances = [history_chance(history, survival**INTERVALS, capture, moves) for history in data["ch"]]
    assert result.models.neg2_log_likelihood[0] == pytest.approx(-2 * np.log(chances).sum())
    assert survival == pytest.approx(rc.cjs(data, intervals=INTERVALS).get("survival").estimate, rel=1e-5)


def test_popan_sizes_decay_over_the_length_of_each_interval():
    data, _, sizes = open_population(np.random.default_rng(1), [8000, 3000, 4000, 2000, 3000], 0.7**INTERVALS, 0.5)
    result = rc.popan(data, intervals=INTERVALS, interval="classic")
    abundance, survival = np.array(values(result)), result.get("survival").estimate
    assert abundance == pytest.approx(sizes, rel=0.04)
    assert abundance[1:] == pytest.approx(abundance[:-1] * survival**INTERVALS + values(result, "recruits"))


def test_c_hat_multiplies_the_covariance_of_the_coefficients():
    birds = rc.example("birds")
    plain, wide = (rc.cjs(birds, survival="~sex", c_hat=c_hat, interval="classic") for c_hat in (1, 4))
    assert wide.covariance.to_numpy() == pytest.approx(4 * plain.covariance.to_numpy())
    found = wide.coefficients
    assert list(found.se) == pytest.approx(list(2 * plain.coefficients.se))
    assert list(found.lower) == pytest.approx(list(found.estimate - Z * found.se))
    assert list(found.upper) == pytest.approx(list(found.estimate + Z * found.se))


@pytest.mark.parametrize(("c_hat", "level"), [(1, 0.95), (3, 0.95), (3, 0.8)])
def test_a_profile_falls_by_c_hat_times_the_cut(c_hat, level):
    """No animal was missed, so capture lies at 1, where only a profile gives a limit: the mid-p one of a zero count."""
    counts = {"111": 20, "110": 8, "100": 12}
    result = rc.cjs(counts, c_hat=c_hat, level=level)
    lower = result.get("capture").lower
    at_limit = least_over_a_chance(lambda survival: cjs_deviance(counts, survival, lower))
    at_best = least_over_a_chance(lambda survival: cjs_deviance(counts, survival, 1))
    assert at_limit - at_best == pytest.approx(-2 * c_hat * np.log(1 - level), rel=0.01)


def test_a_fit_that_is_cut_short_says_so(monkeypatch):
    birds = rc.example("birds")
    finished = rc.cjs(birds, interval="classic")
    assert finished.models.converged[0] and "not_converged" not in codes(finished)
    # Sound data always converge, so the optimiser is allowed no step.
    monkeypatch.setattr("recapture.models.optimiser._MOST_STEPS", -1000)
    cut_short = rc.cjs(birds, interval="classic")
    assert cut_short.models.neg2_log_likelihood[0] > finished.models.neg2_log_likelihood[0] + 1
    assert not cut_short.models.converged[0] and "not_converged" in codes(cut_short)
    assert "ok" not in set(cut_short.estimates.status)


def test_the_fit_leaves_a_saddle():
    """Light and heavy animals fare alike, and far worse than the rest. No effect of mass is then a saddle."""
    middling, extreme = {"111": 150, "101": 90, "110": 100, "100": 70}, {"110": 1, "100": 25}
    by_mass = {-1: extreme, 0: middling, 1: extreme}
    rows = [(history, animals, mass) for mass, counts in by_mass.items() for history, animals in counts.items()]
    result = rc.cjs(dict(zip(("ch", "freq", "mass"), zip(*rows))), survival="~mass", interval="classic")

    def deviance(intercept, capture, effect=0.0):
        return sum(cjs_deviance(own, expit(intercept + effect * mass), expit(capture)) for mass, own in by_mass.items())

    saddle = optimize.minimize(lambda beta: deviance(*beta), [1, 0])
    optimum = optimize.minimize(lambda beta: deviance(*beta), [1, 0, 2])
    assert optimum.fun < saddle.fun - 5
    assert result.models.neg2_log_likelihood[0] == pytest.approx(optimum.fun, abs=1e-3)
    assert result.models.converged[0]


@pytest.mark.parametrize("parameter", ["abundance", "recruits"])
def test_popan_limits_allow_for_the_binomial_scatter_of_the_real_numbers(parameter):
    """Of a superpopulation S, a number expected to be N has variance N (1 - N/S). One entry rate is fitted to five
    intervals, which leaves four fifths of that. The study is so large that the limits are symmetric.
    """
    data = open_population(np.random.default_rng(1), [3000] * 6, 0.6, 0.9)[0]
    result = rc.popan(data, entry="~1")
    found, everyone = result.get(parameter, occasion=3), result.get("superpopulation").estimate
    scatter = 0.8 * found.estimate * (1 - found.estimate / everyone)
    assert scatter > found.se**2 / 2
    assert found.upper - found.lower == pytest.approx(2 * Z * np.sqrt(found.se**2 + scatter), rel=0.03)


def test_huggins_variance_has_a_part_for_who_was_caught_and_a_part_for_capture():
    """Huggins (1989): with P the chance of being caught at all, var N = n (1 - P) / P² + (dN/dp)² var p."""
    counts = {"100": 30, "010": 25, "001": 28, "110": 14, "101": 12, "011": 15, "111": 7}
    seen, captures = sum(counts.values()), sum(history.count("1") * animals for history, animals in counts.items())

    def caught_at_all(p):
        return 1 - (1 - p) ** 3

    def log_likelihood(p):
        return captures * np.log(p) + (3 * seen - captures) * np.log(1 - p) - seen * np.log(caught_at_all(p))

    p, step = optimize.brentq(lambda p: 3 * p / caught_at_all(p) - captures / seen, 0.01, 0.99), 1e-4
    information = (2 * log_likelihood(p) - log_likelihood(p - step) - log_likelihood(p + step)) / step**2
    chance = caught_at_all(p)
    variance = seen * (1 - chance) / chance**2 + (seen * 3 * (1 - p) ** 2 / chance**2) ** 2 / information
    found = rc.closed(counts, method="huggins").get("abundance")
    assert (found.estimate, found.se) == pytest.approx((seen / chance, np.sqrt(variance)), rel=1e-4)


@pytest.mark.parametrize("level", [0.95, 0.8])
def test_averaged_limits_leave_the_right_area_in_each_tail(level):
    """Turek and Fletcher (2012). The study is so large that each model's estimate is close to normal."""
    data = open_population(np.random.default_rng(3), [3000] * 4, np.array([0.58, 0.6, 0.61]), 0.6)[0]
    result = rc.cjs(data, survival=["~1", "~time"], average=True, level=level)
    weights = result.models.set_index("survival").weight[["~1", "~time"]].to_numpy()
    assert weights.min() > 0.1
    each = [rc.cjs(data).get("survival"), rc.cjs(data, survival="~time").get("survival", occasion=1)]
    curves = stats.norm([one.estimate for one in each], [one.se for one in each])
    found, tail = result.get("survival", occasion=1), (1 - level) / 2
    assert weights @ curves.cdf(found.lower) == pytest.approx(tail, rel=0.1)
    assert weights @ curves.sf(found.upper) == pytest.approx(tail, rel=0.1)
