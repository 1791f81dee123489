"""The errors, limits and tests of pooled removals."""

import numpy as np
import pytest
from populations import removal_series
from scipy import stats
from scipy.special import expit, logit
from support import values

import recapture as rc

SERIES = np.array([[400, 290, 190], [300, 200, 150], [90, 70, 40]])


def test_aicc_and_pearsons_test_of_a_shared_capture():
    result = rc.removal(SERIES.tolist(), method="pooled")
    shares = (1 - values(result, "capture")[0]) ** np.arange(3)
    expected = np.outer(SERIES.sum(axis=1), shares / shares.sum())
    test = result.tests.set_index("test").loc["shared_capture"]
    assert (test.statistic, test.df) == (pytest.approx(((SERIES - expected) ** 2 / expected).sum()), 5)
    chances = SERIES.sum() * 3
    assert result.models.aicc[0] - result.models.neg2_log_likelihood[0] == pytest.approx(2 * chances / (chances - 2))


def test_c_hat_inflates_what_comes_from_capture():
    plain, wide = (rc.removal(SERIES.tolist(), method="pooled", c_hat=c_hat) for c_hat in (1, 4))
    p, size = plain.get("capture", row=1), plain.get("abundance", row=1)
    assert wide.get("capture", row=1).se == pytest.approx(2 * p.se)
    assert p.upper == pytest.approx(expit(logit(p.estimate) + 1.959964 * p.se / (p.estimate * (1 - p.estimate))))
    missed = (1 - p.estimate) ** 3
    binomial = 880 * missed / (1 - missed) ** 2
    widened = wide.get("abundance", row=1)
    assert widened.se**2 - binomial == pytest.approx(4 * (size.se**2 - binomial))
    assert widened.upper - widened.lower == pytest.approx(2 * 1.96 * widened.se, rel=0.15)


def test_a_site_effect_is_integrated_out_and_carried_into_abundance():
    """The integral is summed on a fine grid, and the error of N = T / (1 - q³) follows by the delta method."""
    rng = np.random.default_rng(2)
    data = removal_series(rng, np.full(12, 200), expit(rng.normal(0, 0.6, 12)))
    result = rc.removal(data, by="site", method="pooled", random="site")
    mean, deviation = result.coefficients.estimate
    catch, grid = np.column_stack([data[f"pass{i}"] for i in (1, 2, 3)]), np.linspace(-8, 8, 801)
    p = expit(mean + deviation * grid)
    shares = p * (1 - p) ** np.arange(3)[:, None] / (1 - (1 - p) ** 3)
    by_site = np.exp(catch @ np.log(shares)) @ stats.norm.pdf(grid) * (grid[1] - grid[0])
    assert result.models.neg2_log_likelihood[0] == pytest.approx(-2 * np.log(by_site).sum(), abs=1e-3)

    q, capture_se = 1 - np.array(values(result, "capture")), np.array(values(result, "capture", "se"))
    total, share = catch.sum(axis=1), 1 - q**3
    variance = total * q**3 / share**2 + (total * 3 * q**2 / share**2 * capture_se) ** 2
    assert values(result, column="se") == pytest.approx(np.sqrt(variance))
