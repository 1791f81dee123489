"""Two samples, Schnabel and Jackson. The published values are the lecture's, with its misprints put right."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import assert_honest, codes, printed, refusal, values

import recapture as rc

TWO_SAMPLE = "chapman,petersen,bailey,inverse-with-replacement,inverse-without-replacement"


@pytest.mark.parametrize(
    ("counts", "method", "size", "variance"),
    [
        ((50, 210, 8), "bailey", "1172", 131549),
        ((700, 200, 50), "bailey", "2759", 109229),
        ((700, 700, 50), "bailey", "9622", 1650759),
        ((50, 210, 8), "chapman", "1195", 112712),
        ((700, 200, 50), "chapman", "2762", 101572),
        ((700, 700, 50), "chapman", "9634", 1535038),
        ((700, 700, 50), "petersen", "9800", 1783600),
        ((700, 700, 50), "inverse-with-replacement", "9800", 1748627),
        ((1000, 600, 60), "inverse-with-replacement", "10000", 1475410),
        ((900, 400, 65), "inverse-with-replacement", "5538", 389242),
        ((900, 400, 65), "inverse-without-replacement", "5544", 438200),
    ],
)
def test_lecture_two_samples(counts, method, size, variance):
    found = rc.two_sample(counts, method=method).get("abundance")
    assert found.estimate == printed(size)
    assert found.se**2 == pytest.approx(variance, abs=1)
    assert found.cv == pytest.approx(found.se / found.estimate)


def test_chapman_is_unbiased_where_the_samples_must_overlap():
    recaptured = np.arange(10, 51)
    result = rc.two_sample(marked=[60] * 41, caught=[50] * 41, recaptured=recaptured)
    assert stats.hypergeom.pmf(recaptured, 100, 60, 50) @ values(result) == pytest.approx(100)


@pytest.mark.parametrize("counts", [(50, 210, 8), (30, 30, 28), (700, 700, 150), (9000, 8000, 900)])
@pytest.mark.parametrize(
    ("method", "mid_p"),
    [
        ("chapman", lambda n1, n2, m, n: stats.hypergeom.sf(m, n, n1, n2) + stats.hypergeom.pmf(m, n, n1, n2) / 2),
        ("bailey", lambda n1, n2, m, n: stats.binom.sf(m, n2, n1 / n) + stats.binom.pmf(m, n2, n1 / n) / 2),
        ("inverse-with-replacement", lambda n1, n2, m, n: stats.nbinom.cdf([n2 - m, n2 - m - 1], m, n1 / n).mean()),
        (
            "inverse-without-replacement",
            lambda n1, n2, m, n: stats.nhypergeom.cdf([n2 - m, n2 - m - 1], n, n - n1, m).mean(),
        ),
    ],
)
def test_upper_limit_inverts_each_methods_own_law(counts, method, mid_p):
    upper = int(rc.two_sample(counts, method=method).get("abundance").upper)
    assert mid_p(*counts, upper + 1) - 5e-4 < 0.025 < mid_p(*counts, upper - 1) + 5e-4


def test_no_recapture():
    result = rc.two_sample(marked=11, caught=21, recaptured=0, method="petersen,chapman")
    assert values(result, column="status") == ["not_estimable", "weak"]
    assert values(result, column="upper") == [np.inf, np.inf]
    assert codes(result) == {"no_recaptures"}


def test_more_recaptures_than_marks_needs_replacement():
    assert "8 recaptured is more than the 5 marked" in refusal(rc.two_sample, marked=5, caught=20, recaptured=8)
    assert values(rc.two_sample(marked=5, caught=20, recaptured=8, method="bailey")) == [pytest.approx(5 * 21 / 9)]


def test_all_leaves_out_the_inverse_methods():
    assert values(rc.two_sample([50, 210, 8], method="all"), column="method") == ["chapman", "petersen", "bailey"]


@given(st.integers(0, 30), st.integers(0, 30), st.integers(0, 30), st.sampled_from(["recommended", "classic"]))
def test_any_two_samples_get_an_honest_answer(first, second, both, interval):
    result = rc.two_sample([first + both, second + both, both], method=TWO_SAMPLE, interval=interval)
    assert_honest(result)
    if interval == "recommended":
        assert result.get("abundance", method="chapman").lower >= first + second + both


def test_lecture_schnabel():
    result = rc.schnabel(rc.example("weekly-samples"), method="all", interval="classic")
    assert values(result) == pytest.approx([10802 / 24, 10802 / 25, 984924 / 2308])
    assert result.get("abundance", method="schnabel").se == pytest.approx((10802 / 24) ** 2 * 24**0.5 / 10802)
    line = result.get("abundance", method="schumacher-eschmeyer")
    assert (line.lower, line.upper) == (printed("301.9"), printed("727.5"))


@pytest.mark.parametrize(
    "marks",
    [
        {},
        {"released": [321, 412, 178, 415, None]},
        {"newly_marked": [321, 367, 123, 322, None]},
        {"marked": [None, 321, 688, 811, 1133]},
    ],
)
def test_rickers_walleye_however_the_marks_are_given(marks):
    data = {"caught": [321, 412, 178, 415, 367], "recaptured": [None, 45, 55, 93, 113], **marks}
    assert values(rc.schnabel(data, method="schnabel-chapman")) == [printed("3280")]


def test_schnabel_expected_counts_give_the_truth():
    data = {"caught": [1000] * 4, "recaptured": [0, 100, 190, 271]}
    assert values(rc.schnabel(data, method="schnabel,schumacher-eschmeyer")) == pytest.approx([10_000, 10_000])


def test_schnabel_notices_a_share_that_stops_growing():
    result = rc.schnabel({"caught": [200] * 6, "recaptured": [0, 50, 52, 48, 51, 50]})
    assert "not_proportional" in codes(result)
    assert result.tests.p_value.item() < 0.001


@given(
    st.lists(st.tuples(st.integers(0, 20), st.integers(0, 9)), min_size=2, max_size=6),
    st.sampled_from(["recommended", "classic"]),
)
def test_any_schnabel_census_gets_an_honest_answer(samples, interval):
    new = np.array([sample[0] for sample in samples])
    again = np.minimum([sample[1] for sample in samples], new.cumsum() - new)
    result = rc.schnabel({"caught": new + again, "recaptured": again}, method="all", interval=interval)
    assert_honest(result)
    assert interval == "classic" or min(values(result, column="lower")) >= new.sum()


def test_lecture_jackson():
    result = rc.jackson(rc.example("large-release"))
    found = [result.get(name).estimate for name in ("abundance", "marked_fraction", "slope", "r_squared")]
    assert found == [printed("7072"), printed("0.2203"), printed("-0.5653"), printed("0.919")]
    assert "poor_line" in codes(result)


def release(recaptured, times=None, caught=1000, marked=2000):
    size = len(recaptured)
    return {
        "occasion": times or range(size + 1),
        "released": [marked] + [None] * size,
        "caught": [None] + [caught] * size,
        "recaptured": [None, *recaptured],
    }


def test_jackson_expected_counts_give_the_truth_at_uneven_times():
    result = rc.jackson(release([200, 100, 25], times=[0, 1, 2, 4]))
    assert values(result) == [pytest.approx(5000)]
    assert result.get("slope").estimate == pytest.approx(np.log(0.5))


def test_jackson_says_what_it_did_with_a_sample_without_recaptures():
    result = rc.jackson(release([8, 4, 0, 1]))
    assert result.get("abundance").status == "weak"
    assert any("fitted without it" in note.message for note in result.notes)


@given(st.lists(st.integers(0, 12), min_size=1, max_size=5), st.sampled_from(["recommended", "classic"]))
def test_any_single_release_gets_an_honest_answer(recaptured, interval):
    result = rc.jackson(release(recaptured, caught=12, marked=30), interval=interval)
    assert_honest(result)
    assert interval == "classic" or result.get("abundance").lower >= 30
