"""Errors, limits, tests and notes of two samples, Schnabel and Jackson, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import optimize, stats
from support import codes

import recapture as rc

DROP = stats.chi2.ppf(0.95, 1) / 2
CAUGHT, RECAPTURED = np.array([60, 50, 70, 55]), np.array([0, 7, 15, 22])
MARKED = np.array([0, 60, 103, 158])


@pytest.mark.parametrize("counts", [(50, 210, 8), (700, 700, 150), (40_000, 40_000, 320)])
def test_two_sample_limits_are_the_last_sizes_that_the_mid_p_test_allows(counts):
    marked, caught, recaptured = counts

    def mid_p(size):
        return stats.hypergeom.sf([recaptured - 1, recaptured], size, marked, caught).mean()

    found = rc.two_sample(counts).get("abundance")
    assert [mid_p(found.lower), mid_p(found.upper)] == pytest.approx([0.975, 0.025], abs=5e-4)


def test_the_thresholds_of_few_recaptures_and_of_imprecision():
    assert codes(rc.two_sample([100, 100, 7])) == set()
    assert codes(rc.two_sample([100, 100, 6])) == {"few_recaptures"}
    vague = rc.two_sample([100, 100, 3])
    assert vague.get("abundance").upper > 3 * vague.get("abundance").estimate and "imprecise" in codes(vague)


def test_schnabels_limits_cut_the_hypergeometric_likelihood():
    sizes = np.arange(200, 1500)
    curve = stats.hypergeom.logpmf(RECAPTURED, sizes[:, None], MARKED, CAUGHT).sum(axis=1)
    inside = sizes[curve >= curve.max() - DROP]
    found = rc.schnabel({"caught": CAUGHT, "recaptured": RECAPTURED}).get("abundance")
    assert (found.lower, found.upper) == (inside[0], inside[-1])


def test_chapmans_correction_keeps_the_poisson_error_and_the_test_loses_one_degree():
    result = rc.schnabel({"caught": CAUGHT, "recaptured": RECAPTURED}, method="schnabel-chapman")
    found = result.get("abundance")
    assert found.se == pytest.approx(found.estimate**2 * np.sqrt(44) / (CAUGHT @ MARKED))
    assert result.tests.df.item() == 2


TIMES = np.array([1, 2, 4, 5])


def jackson(recaptured):
    table = {"occasion": [0, *TIMES], "released": [2000] + [None] * 4, "caught": [None] + [1000] * 4}
    return rc.jackson({**table, "recaptured": [None, *recaptured]})


@pytest.mark.parametrize(("recaptured", "fits"), [([200, 130, 66, 40], True), ([200, 90, 90, 30], False)])
def test_jacksons_limits_cut_the_binomial_profile_lower_where_the_line_fits_badly(recaptured, fits):
    def deficit(intercept, slope):
        return -stats.binom.logpmf(recaptured, 1000, np.exp(intercept + slope * TIMES)).sum()

    def least(function):
        return optimize.minimize_scalar(function, bounds=(-4, -0.01), method="bounded").fun

    best = optimize.minimize(lambda line: deficit(*line), [-1.2, -0.4], method="Nelder-Mead", tol=1e-9)
    share = np.exp(best.x[0] + best.x[1] * TIMES)
    pearson = ((recaptured - 1000 * share) ** 2 / (1000 * share * (1 - share))).sum()
    result = jackson(recaptured)
    assert (result.tests.statistic.item(), result.tests.df.item()) == (pytest.approx(pearson, rel=1e-3), 2)
    cut = best.fun + (DROP if fits else DROP * pearson / 2)
    intercept = np.log(2000 / result.get("abundance").upper)
    assert least(lambda slope: deficit(intercept, slope)) == pytest.approx(cut, abs=0.01)
    assert least(lambda intercept: deficit(intercept, result.get("slope").lower)) == pytest.approx(cut, abs=0.01)


def test_jacksons_error_is_that_of_the_intercept():
    recaptured = [200, 130, 66, 40]
    found = jackson(recaptured).get("abundance")
    assert found.se == pytest.approx(found.estimate * stats.linregress(TIMES, np.log(recaptured)).intercept_stderr)


def test_a_rising_marked_share_is_noted():
    assert "rising_share" in codes(jackson([40, 45, 50, 55])) - codes(jackson([55, 50, 45, 40]))
