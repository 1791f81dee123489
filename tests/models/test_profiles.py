"""Profile limits against profiles that are worked out here by brute force, from likelihoods written here."""

import numpy as np
import pytest
from populations import open_population
from scipy import optimize, special, stats

import recapture as rc
from recapture.catalogue.parameters import Kind, Parameter
from recapture.findings import Settings
from recapture.models import confidence, fitting
from recapture.models.engine import Family, Model
from recapture.models.quantities import Reporting, fitted
from recapture.models.variables import Grid


def drop(standard_error, level=0.95):
    """As the manual gives it."""
    ample = stats.chi2.ppf(level, 1) / 2
    return ample + (-np.log(1 - level) - ample) / (1 + standard_error**-2)


def highest(function, low, high):
    return -optimize.minimize_scalar(lambda x: -function(x), bounds=(low, high), options={"xatol": 1e-9}).fun


@pytest.mark.parametrize("level", [0.9, 0.95, 0.99])
@pytest.mark.parametrize("count", [1, 2, 5, 30])
def test_the_cut_gives_a_poisson_count_its_mid_p_upper_limit(count, level):
    def mid_p(mean):
        return stats.poisson.cdf(count - 1, mean) + stats.poisson.pmf(count, mean) / 2

    exact = optimize.brentq(lambda mean: mid_p(mean) - (1 - level) / 2, count, 100)
    cut = confidence.likelihood_drops(np.array(count**-0.5), Settings(level=level))
    found = optimize.brentq(lambda mean: mean - count - count * np.log(mean / count) - cut, count, 100)
    assert found == pytest.approx(exact, rel=0.05)


class Thinned(Family):
    """A Poisson count of mean 10 x q, where x is of any kind, and q is known from 12 successes in 20 trials."""

    sample_size = animals = records = 20

    def __init__(self, kind, count):
        self.count, self.is_chance = count, kind is Kind.CHANCE
        parameters = Parameter("x", kind, "X"), Parameter("q", Kind.CHANCE, "Q")
        self.grids = [Grid(parameter, {}, np.array([20.0])) for parameter in parameters]

    def log_likelihood(self, rates):
        x, q = rates["x"], rates["q"]
        mean = 10 * (x.p if self.is_chance else np.exp(x.eta)) * q.p
        value = self.count * np.log(mean) - mean + 12 * q.log_p + 8 * q.log_q
        excess = self.count - mean
        return value.sum(), {"x": excess * (x.q if self.is_chance else 1), "q": (excess + 12) * q.q - 8 * q.p}

    # Profiles need neither restarts nor a bootstrap.
    reweighted = simulated = table = None


@pytest.mark.parametrize("count", [0, 1, 4, 9])
@pytest.mark.parametrize("kind", [Kind.CHANCE, Kind.COUNT, Kind.RATE, Kind.LENGTH])
def test_every_kind_of_link(kind, count):
    """A count of 0 puts x at 0, and one of 9 puts a chance at 1."""
    family = Thinned(kind, count)
    with np.errstate(all="ignore"):
        fit = fitting.fit(Model(family, {}), seed=1)
        quantity = fitted(fit.model, family.grids[0].parameter, Reporting())
        (found,) = confidence.assess(fit, [quantity], Settings(), c_hat=1, quiet=True)

    def profile(x):
        def log_likelihood(q):
            return special.xlogy(count, 10 * x * q) - 10 * x * q + 12 * np.log(q) + 8 * np.log1p(-q)

        return highest(log_likelihood, 0, 1)

    most = 1 if kind is Kind.CHANCE else 50
    best = min(count / 6, most)
    cut = profile(best) - drop(found.standard_error[0])
    expected = [
        end if profile(end) > cut else optimize.brentq(lambda x: profile(x) - cut, best, end) for end in (1e-12, most)
    ]
    assert found.profiled[0]
    assert quantity.from_link(np.r_[found.lower, found.upper]) == pytest.approx(expected, rel=3e-3, abs=1e-9)


def after_first_capture(history, survival, capture):
    """Summed over the last occasion on which the animal was alive."""
    first, last, chance = history.index("1"), history.rindex("1"), 0
    for end in range(last, len(history)):
        caught = history[first + 1 :].count("1")
        dies = 1 - survival if end < len(history) - 1 else 1
        chance += survival ** (end - first) * capture**caught * (1 - capture) ** (end - first - caught) * dies
    return chance


@pytest.mark.parametrize(
    "counts",
    [
        {"1100": 4, "1010": 2, "0110": 3, "0011": 3, "1000": 9, "0100": 8, "0010": 7},
        {"1100": 4, "1110": 2, "0110": 3, "0011": 3, "1000": 9, "0100": 8, "0010": 7},
        {"1001": 4, "1011": 2, "0101": 3, "0011": 1, "1000": 2},
    ],
    ids=["inside", "capture of 1", "survival of 1"],
)
@pytest.mark.parametrize("parameter", ["survival", "capture"])
def test_both_limits_of_a_small_survival_study(counts, parameter):
    def profile(held):
        def log_likelihood(free):
            rates = (held, free) if parameter == "survival" else (free, held)
            return sum(n * np.log(after_first_capture(history, *rates)) for history, n in counts.items())

        return highest(log_likelihood, 0, 1)

    found = rc.cjs(counts).get(parameter)
    best = min(found.estimate, 1 - 1e-9)
    cut = profile(best) - drop(np.inf if found.se is None else found.se / (best * (1 - best)))
    expected = [
        end if profile(end) > cut else optimize.brentq(lambda x: profile(x) - cut, best, end)
        for end in (1e-6, 1 - 1e-9)
    ]
    assert found.interval == "profile-likelihood"
    assert [found.lower, found.upper] == pytest.approx(expected, abs=1e-3)


def test_a_limit_draws_other_rates_off_their_boundaries():
    """Several survivals are 1. Holding each survival at its limit, and fitting afresh, must lose just the drop."""
    data = open_population(np.random.default_rng(4), [12] * 7, 0.85, 0.45)[0]
    result = rc.cjs(data, survival="~time")
    rows = result.estimates.query("parameter == 'survival'")
    assert (rows.estimate == 1).sum() >= 2
    for row in rows.itertuples():
        error = np.inf if row.estimate == 1 else row.se / (row.estimate * (1 - row.estimate))
        for limit in {row.lower, row.upper} - {1}:
            held = rc.cjs(data, survival="~time", fix=f"survival[time={row.occasion}]={limit:.8f}", interval="classic")
            lost = (held.models.neg2_log_likelihood[0] - result.models.neg2_log_likelihood[0]) / 2
            assert lost == pytest.approx(drop(error), abs=0.01)


def test_a_derived_number():
    """POPAN's abundance at the last of three occasions, with its profile found by SciPy at each limit."""
    counts = {"111": 5, "110": 7, "101": 4, "011": 8, "100": 14, "010": 15, "001": 19}
    seen = sum(counts.values())

    def log_likelihood(survival, capture, entry, size):
        waiting = [entry[0]]
        for share in entry[1:]:
            waiting.append(waiting[-1] * (1 - capture) * survival + share)
        total = special.gammaln(size + 1) - special.gammaln(size - seen + 1)
        for history, n in counts.items():
            total += n * np.log(waiting[history.index("1")] * capture * after_first_capture(history, survival, capture))
        return total + (size - seen) * np.log(1 - capture * sum(waiting))

    def profile(abundance):
        def loss(free):
            (survival, capture), entry = special.expit(free[:2]), special.softmax([0, *free[2:]])
            size = abundance / (entry @ [survival**2, survival, 1])
            return -log_likelihood(survival, capture, entry, size) if size > seen else 1e6

        starts = [0.1, 0.1, -0.5, -0.5], [2, -1, -0.5, -0.5]
        return -min(optimize.minimize(loss, start).fun for start in starts)

    found = rc.popan(counts).get("abundance", occasion=3)
    cut = profile(found.estimate) - drop(found.se / found.estimate)
    # Limits are rounded outwards to whole animals.
    assert profile(found.lower) < cut < profile(found.lower + 1)
    assert profile(found.upper) < cut < profile(found.upper - 1)


def test_no_recaptures_say_nothing_of_survival():
    found = rc.popan({"ch": ["1000", "0100", "0010", "0001"], "freq": [7, 9, 8, 6]}, entry="~1").get("survival")
    assert (found.lower, found.upper) == (0, 1)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_hidden_classes_that_the_fit_made_alike_still_widen_the_interval(seed):
    """These animals differ less than chance would have it, yet a class that is hardly ever caught fits as well."""
    data = {"ch": ["1000", "0100", "0010", "0001", "1100", "0011", "1010", "0101"], "freq": [8] * 4 + [4] * 4}
    mixed, plain = rc.closed(data, method="mixture", seed=seed).get("abundance"), rc.closed(data).get("abundance")
    assert mixed.estimate == pytest.approx(plain.estimate, abs=0.01)
    assert mixed.upper > 10 * plain.upper


@pytest.mark.parametrize("shortage", ["confidence._BUDGET", "profiles._MOST_STEPS"])
def test_a_row_left_without_its_profile_says_so(monkeypatch, shortage):
    data = open_population(np.random.default_rng(1), [20] * 5, 0.7, 0.5)[0]
    assert set(rc.cjs(data).estimates.interval) == {"profile-likelihood"}
    monkeypatch.setattr(f"recapture.models.{shortage}", 0)
    left, classic = rc.cjs(data).estimates, rc.cjs(data, interval="classic").estimates
    assert set(left.interval) == {"logit-wald"}
    assert left.lower.tolist() == classic.lower.tolist()


def test_a_long_study_gets_every_profile_and_the_same_optimum_by_the_short_cut(monkeypatch):
    data = open_population(np.random.default_rng(1), [25] + [5] * 104, 0.8, 0.55)[0]
    short = rc.cjs(data, survival="~time")
    assert set(short.estimates.interval) == {"profile-likelihood"}
    assert (short.estimates.estimate == 1).sum() > 5
    monkeypatch.setattr("recapture.models.boundaries._LARGE", 1000)
    plain = rc.cjs(data, survival="~time", interval="classic")
    assert short.estimates.estimate.tolist() == pytest.approx(plain.estimates.estimate.tolist(), abs=1e-4)
    assert short.models.parameters[0] == plain.models.parameters[0]
