from fractions import Fraction
from itertools import count
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_honest, codes, printed, refusal, values

import recapture as rc

METHODS = "carle-strub,zippin,leslie,delury,delury-effort,seber-le-cren,robson-regier,burnham,moran,schnute"
series = st.lists(st.integers(0, 40) | st.integers(0, 2), min_size=1, max_size=5)


def test_gerdeaux_sample_run():
    result = rc.removal([40, 18, 7], area=728, legacy=True)
    size, density = result.get("abundance"), result.get("density")
    assert size.estimate == 69
    assert size.upper - 69 == 69 - size.lower == printed("5.935722")
    assert density.estimate == printed("0.09478022")
    assert density.upper - density.estimate == printed("0.00815346")
    assert result.get("minimum_density").estimate == printed("0.0892857")
    assert codes(result) == {"legacy"}


@pytest.mark.parametrize(
    ("catches", "method", "size", "capture"),
    [
        # Gerdeaux (1987), tables 2 and 3 and text, with the misprints that the manual lists put right.
        ([101, 12, 2], "leslie", "115", "0.878"),
        ([101, 12, 2], "delury", "115", "0.859"),
        ([101, 12, 2], "zippin", "115", "0.873"),
        ([101, 12, 2], "carle-strub", "115", "0.878"),
        ([40, 18, 7], "leslie", "71", "0.566"),
        ([40, 18, 7], "delury", "70", "0.582"),
        ([40, 18, 7], "zippin", "71", "0.57"),
        ([40, 18, 7], "carle-strub", "69", "0.596"),
        ([72, 56, 46, 30, 24], "zippin", "304.5", "0.241"),
        ([5, 7, 8], "carle-strub", "44", "0.174"),
        # MicroFish 3.0.
        ([124, 61, 35, 14], "burnham", "249", "0.501"),
        # By hand: 77²/40, (77² - 37)/40 and 40/77.
        ([77, 37], "seber-le-cren", "148.225", "0.519"),
        ([77, 37], "robson-regier", "147.3", "0.519"),
    ],
)
def test_published_values(catches, method, size, capture):
    result = rc.removal(catches, method=method)
    assert result.get("abundance").estimate == printed(size)
    assert result.get("capture").estimate == printed(capture)


def test_moran_and_schnute_agree_with_fsa():
    assert values(rc.removal([45, 11, 18, 8], method="moran,schnute")) == pytest.approx([90.639, 123.588], rel=1e-4)


def test_classic_intervals():
    result = rc.removal([40, 18, 7], method="leslie,carle-strub", interval="classic")
    leslie, carle = (result.get("abundance", method=name) for name in ("leslie", "carle-strub"))
    assert (leslie.lower, leslie.upper) == (printed("59.3"), printed("91.6"))
    assert carle.lower == pytest.approx(69 - 1.959964 * 2.967861)
    burnham = rc.removal([124, 61, 35, 14], method="burnham", interval="classic").get("abundance")
    assert (burnham.se, burnham.lower, burnham.upper) == (printed("6.164"), printed("237"), printed("261"))


@pytest.mark.parametrize("method", ["carle-strub", "zippin", "leslie", "delury", "burnham", "moran", "schnute"])
def test_expected_catches_give_the_truth(method):
    result = rc.removal([400_000, 240_000, 144_000, 86_400], method=method)
    assert result.get("abundance").estimate == pytest.approx(1e6, rel=1e-4)
    assert values(result, "capture")[0] == pytest.approx(0.4, rel=1e-4)


def test_unequal_effort_gives_the_truth():
    effort, left, catches = [1, 3, 2, 4], 1e8, []
    for spent in effort:
        catches.append(round(left * 0.001 * spent))
        left -= catches[-1]
    result = rc.removal(catches, effort=effort, method="all")
    assert values(result, column="method") == ["leslie", "delury-effort"]
    assert values(result) == pytest.approx([1e8, 1e8], rel=0.005)
    assert "unequal_effort" in codes(rc.removal(catches, effort=effort))


@given(series.filter(lambda catches: len(catches) > 1), st.sampled_from([1, 2, 0.5]), st.sampled_from([1, 3]))
def test_carle_strub_is_the_least_integer_of_the_paper(catches, alpha, beta):
    k, total = len(catches), sum(catches)
    x = sum((k - i) * catch for i, catch in enumerate(catches, 1))

    def ratio(n):
        terms = (
            Fraction(k * n - x - total + beta + k - i) / (k * n - x + Fraction(alpha) + beta + k - i)
            for i in range(1, k + 1)
        )
        return Fraction(n + 1, n - total + 1) * prod(terms)

    assert values(rc.removal(catches, alpha=alpha, beta=beta)) == [next(n for n in count(total) if ratio(n) < 1)]


def test_ties_and_huge_counts_are_exact():
    assert values(rc.removal([7, 7])) == [21]
    huge = rc.removal([4 * 10**12, 2 * 10**12, 10**12]).get("abundance")
    assert huge.estimate == pytest.approx(8e12, rel=1e-11)
    assert 1e6 < huge.upper - huge.lower < 2e7


@pytest.mark.parametrize(
    ("catches", "status", "code"),
    [
        ([100, 75, 240], "weak", "no_depletion"),
        ([0, 0, 0], "weak", "none_caught"),
        ([9], "not_estimable", "single_pass"),
        ([72, 56, 46, 30, 24], "weak", "low_capture"),
        ([5, 4, 2], "weak", "no_upper_limit"),
        ([120, 20, 35, 10], "weak", "capture_not_constant"),
    ],
)
def test_doubtful_series_say_why(catches, status, code):
    result = rc.removal(catches)
    assert result.get("abundance").status == status
    assert code in codes(result)


def test_rising_catches_read_as_a_minimum():
    assert "at least 415: catches did not fall" in repr(rc.removal([100, 75, 240]))


def test_an_estimate_below_the_catch_is_kept_and_flagged():
    result = rc.removal([40, 18, 7], method="delury-effort")
    assert result.get("abundance").estimate < 65 == result.get("abundance").lower
    assert "below_catch" in codes(result)


def test_impossible_catches_are_refused():
    assert "-3" in refusal(rc.removal, [12, -3, 1])
    assert "2.5" in refusal(rc.removal, [12, 2.5])


@given(st.lists(series, min_size=1, max_size=6), st.sampled_from(["recommended", "classic"]))
def test_any_catches_get_an_honest_answer(batch, interval):
    result = rc.removal(batch, method=METHODS, interval=interval, area=10)
    assert_honest(result)
    if interval == "recommended":
        table = result.estimates
        sizes, totals = (table[table.parameter == name] for name in ("abundance", "total_catch"))
        assert not (sizes.lower.to_numpy() < totals.estimate.to_numpy()).any()


@given(st.lists(series, min_size=2, max_size=4))
def test_a_series_is_the_same_alone_and_in_a_batch(batch):
    columns = ["estimate", "se", "lower", "upper"]
    together = rc.removal(batch, method=METHODS).estimates
    alone = rc.removal(batch[0], method=METHODS).estimates
    np.testing.assert_allclose(together.loc[together.row == 1, columns], alone[columns], rtol=1e-6, atol=1e-9)
