"""Chao's estimator and the jackknife, against the papers' formulas worked by hand."""

import numpy as np
import pytest
from support import codes

import recapture as rc


def caught_so_often(*frequencies, occasions=6):
    return {
        "ch": [("1" * times).ljust(occasions, "0") for times in range(1, len(frequencies) + 1)],
        "freq": frequencies,
    }


def test_chaos_interval_is_lognormal_in_the_animals_missed():
    """Chao (1987): 40² / 20 = 80 were missed, with variance 10 (4⁴/4 + 4³ + 4²/2) = 1360."""
    found = rc.closed(caught_so_often(40, 10, 3), method="chao", interval="classic").get("abundance")
    factor = np.exp(1.959964 * np.sqrt(np.log(1 + 1360 / 80**2)))
    assert (found.lower, found.estimate, found.upper) == pytest.approx((53 + 80 / factor, 133, 53 + 80 * factor))


def test_chao_is_bias_corrected_where_none_was_caught_twice():
    found = rc.closed(caught_so_often(6, 0, 4), method="chao").get("abundance")
    assert (found.estimate, found.se**2) == pytest.approx((10 + 15, 15 + 6 * 11**2 / 4 - 6**4 / (4 * 25)))


def test_the_first_order_jackknife():
    """Burnham and Overton (1978): f1 has weight 1 + (k - 1)/k, and the others 1."""
    found = rc.closed(caught_so_often(12, 14, 9), method="jackknife").get("abundance")
    assert (found.estimate, found.se**2) == pytest.approx((45, (11 / 6) ** 2 * 12 + 23 - 45))


def test_the_jackknifes_interval_takes_in_chaos():
    result = rc.closed(caught_so_often(40, 4, 3), method="jackknife,chao")
    jackknife, chao = (result.get("abundance", method=name) for name in ("jackknife", "chao"))
    assert jackknife.lower <= chao.lower and chao.upper <= jackknife.upper


def test_losses_on_capture_are_said_to_be_ignored():
    assert "losses_ignored" in codes(rc.closed(caught_so_often(40, -10, 3), method="chao"))
    assert "losses_ignored" not in codes(rc.closed(caught_so_often(40, 10, 3), method="chao"))
