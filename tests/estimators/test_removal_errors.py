"""Standard errors, limits and tests of the removal methods, against the delta method and likelihoods written here."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import betaln, gammaln
from support import codes, values

import recapture as rc

CATCH = np.array([120, 66, 45, 21])
TOTAL, ESCAPES = CATCH.sum(), CATCH @ np.arange(4)
DROP = stats.chi2.ppf(0.95, 1) / 2


def delta_method(function, point, covariance):
    gradient = optimize.approx_fprime(point, function, 1e-7 * np.abs(point))
    return np.sqrt(gradient @ covariance @ gradient)


def full_log_likelihood(size, p):
    misses = 4 * (size - TOTAL) + ESCAPES
    return gammaln(size + 1) - gammaln(size - TOTAL + 1) + TOTAL * np.log(p) + misses * np.log(1 - p)


@pytest.mark.parametrize(
    ("method", "x", "y", "size", "capture"),
    [
        ("leslie", CATCH.cumsum() - CATCH, CATCH, lambda b, a: -a / b, lambda b, a: -b),
        ("delury-effort", np.arange(4), np.log(CATCH), lambda b, a: -np.exp(a) / b, lambda b, a: -b),
        ("delury", np.arange(4), np.log(CATCH), lambda b, a: TOTAL / (1 - np.exp(4 * b)), lambda b, a: 1 - np.exp(b)),
    ],
)
def test_errors_follow_from_the_line(method, x, y, size, capture):
    line, covariance = np.polyfit(x, y, 1, cov=True)
    result = rc.removal(CATCH, method=method)
    assert result.get("abundance").se == pytest.approx(delta_method(lambda at: size(*at), line, covariance), rel=1e-4)
    assert result.get("capture").se == pytest.approx(delta_method(lambda at: capture(*at), line, covariance), rel=1e-4)


@pytest.mark.parametrize("method", ["seber-le-cren", "zippin"])
def test_two_passes_have_seber_and_le_crens_errors(method):
    """Seber (1982), section 7.2, for catches of 77 and 37. With two passes Zippin's method is the same."""
    result = rc.removal([77, 37], method=method)
    assert result.get("abundance").se == pytest.approx(77 * 37 * np.sqrt(114) / 40**2)
    assert result.get("capture").se == pytest.approx(np.sqrt(37 * 114 / 77**3))


@pytest.mark.parametrize("catch", [CATCH, np.array([14, 9, 6, 4])])
def test_the_limits_of_abundance_cut_the_integrated_likelihood(catch):
    total, escapes = catch.sum(), catch @ np.arange(4)
    sizes = np.arange(total, 1000)
    curve = gammaln(sizes + 1) - gammaln(sizes - total + 1) + betaln(total, 4 * (sizes - total) + escapes + 1.5)
    inside = sizes[curve >= curve.max() - DROP]
    found = rc.removal(catch).get("abundance")
    assert (found.lower, found.upper) == (inside[0], inside[-1])


def test_the_limits_of_capture_cut_the_likelihood_given_the_total():
    def log_likelihood(p):
        shares = (1 - p) ** np.arange(4)
        return CATCH @ np.log(shares / shares.sum())

    found = rc.removal(CATCH, method="zippin").get("capture")
    falls = [log_likelihood(found.estimate) - log_likelihood(end) for end in (found.lower, found.upper)]
    assert falls == pytest.approx([DROP * (1 + 2 / TOTAL)] * 2, rel=1e-4)


def test_morans_classic_limits_cut_the_profile():
    def profile(size):
        return full_log_likelihood(size, TOTAL / (4 * (size - TOTAL) + ESCAPES + TOTAL))

    found = rc.removal(CATCH, method="moran", interval="classic").get("abundance")
    falls = [profile(found.estimate) - profile(end) for end in (found.lower, found.upper)]
    assert falls == pytest.approx([DROP] * 2, rel=1e-4)


def test_schnute_is_the_first_catch_plus_what_the_later_passes_show():
    result, later = rc.removal(CATCH, method="schnute"), rc.removal(CATCH[1:]).get("abundance")
    size, opening = result.get("abundance"), result.get("capture", occasion=1)
    assert (size.lower, size.upper) == (120 + later.lower, 120 + later.upper)
    p = 120 / size.estimate
    assert opening.se**2 == pytest.approx(p * (1 - p) / size.estimate + (p * size.se / size.estimate) ** 2)


def test_constant_capture_is_tested_as_pearson_would():
    result = rc.removal(CATCH, method="zippin")
    size, p = values(result)[0], values(result, "capture")[0]
    expected = stats.chisquare(CATCH, size * p * (1 - p) ** np.arange(4), ddof=1)
    assert result.tests.p_value.item() == pytest.approx(expected.pvalue)


def test_capture_is_called_low_under_three_tenths():
    assert "low_capture" in codes(rc.removal([1000, 710], method="zippin"))
    assert "low_capture" not in codes(rc.removal([1000, 690], method="zippin"))
