"""Simulated populations that grow or decline."""

import pytest
from support import refusal

import recapture as rc


@pytest.mark.parametrize("design", ["pradel", "popan"])
def test_estimates_aim_at_the_truth(design):
    found = rc.simulate(design, abundance=20_000, growth=1.1, replicates=2, parameter="all", interval="classic")
    assert len(found) >= 5
    assert found["bias"].abs().max() < 0.03


def test_a_fall_in_capture_is_taken_for_a_decline():
    steady, fading = (rc.pradel(rc.simulate("pradel", abundance=2000, growth=1, decline=fall)) for fall in (0, 0.1))
    assert fading.get("change").upper < 0.8 < steady.get("change").lower


def test_unequal_capture_hides_animals():
    even, uneven = (rc.simulate("popan", abundance=3000, heterogeneity=spread) for spread in (0, 2))
    sizes = [rc.popan(data, interval="classic").get("superpopulation").estimate for data in (even, uneven)]
    assert sizes[1] < 0.85 * sizes[0]


def test_refusals():
    assert "below survival" in refusal(rc.simulate, "pradel", growth=0.5)
    assert "smaller study" in refusal(rc.simulate, "pradel", growth=10, samples=400)
