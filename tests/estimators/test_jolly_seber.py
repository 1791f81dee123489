from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from populations import open_population
from scipy import stats
from support import assert_honest, codes, printed, refusal, values

import recapture as rc

# JOLSEB1's figure 6: alpha, M, N, phi, B, se(N), se(phi), se(B), and the errors of estimation of N and phi.
FIGURE_6 = """
1 - 0.0 - 0.6486 - - 0.1103 - - 0.0891
2 0.0685 35.0 511.4 1.0150 263.0 149.9 0.1108 178.8 149.5 0.1112
3 0.2189 170.5 779.0 0.8671 291.8 130.1 0.1076 138.9 129.7 0.1057
4 0.2679 258.0 962.9 0.5637 406.5 141.6 0.0627 122.1 141.0 0.0577
5 0.2409 227.7 945.3 0.8360 96.8 124.0 0.0745 113.6 122.8 0.0721
6 0.3684 325.0 882.1 0.7901 107.1 97.1 0.0715 76.3 95.3 0.0689
7 0.4480 359.5 802.5 0.6510 135.6 75.2 0.0575 56.9 72.8 0.0533
8 0.4886 319.3 653.5 0.9848 -13.8 62.8 0.0961 54.0 60.1 0.0959
9 0.6395 402.1 628.8 0.6862 49.0 63.5 0.0813 35.7 60.8 0.0784
10 0.6614 316.4 478.4 0.8844 84.1 52.4 0.1212 40.5 49.5 0.1200
11 0.6260 317.0 506.4 0.7714 74.5 66.3 0.1291 40.7 64.2 0.1272
12 0.6000 277.7 462.9 - - 70.0 - - 68.2 -
13 0.6690 - - - - - - - - -
"""
COLUMNS = [
    *((name, "estimate") for name in ("marked_fraction", "marked", "abundance", "survival", "recruits")),
    *((name, "se") for name in ("abundance", "survival", "recruits")),
    *((name, "se_estimation") for name in ("abundance", "survival")),
]
CAPSIDS = rc.example("capsids")


def test_the_whole_of_figure_6():
    result = rc.jolly_seber(CAPSIDS, legacy=True)
    rows = [line.split()[1:] for line in FIGURE_6.strip().splitlines()]
    for (parameter, field), cells in zip(COLUMNS, zip(*rows)):
        assert values(result, parameter, field) == [printed(cell) for cell in cells if cell != "-"]


def test_the_bracket_in_the_variance_of_recruits_is_restored():
    assert rc.jolly_seber(CAPSIDS).get("recruits", occasion=2).se == printed("178.6")


def test_impossible_values_are_kept_and_flagged():
    result = rc.jolly_seber(CAPSIDS)
    survival = result.get("survival", occasion=2)
    assert (survival.estimate, survival.status, survival.upper) == (printed("1.015"), "weak", 1)
    assert codes(result) == {"survival_above_one", "negative_recruits"}


def test_lecture_five_days():
    result = rc.jolly_seber(rc.example("five-days"))
    assert values(result) == [printed("600.8"), printed("427.0"), printed("1265.0")]
    assert values(result, "marked")[1:] == [printed("39.3"), printed("61.0"), printed("115.0")]
    assert "few_recaptures" in codes(result)


def test_bias_corrected_agrees_with_fsa():
    result = rc.jolly_seber(CAPSIDS, method="bias-corrected")
    assert values(result)[:2] == [printed("466.2"), printed("758.1")]
    assert values(result, "survival")[:2] == [printed("0.646"), printed("1.009")]


def test_initial_size_gives_the_first_recruits():
    assert rc.jolly_seber(CAPSIDS, initial_size=500).get("recruits", occasion=1).estimate == printed("187.06")
    assert "below the 54" in refusal(rc.jolly_seber, CAPSIDS, initial_size=20)


def test_expected_counts_with_losses_give_the_truth():
    size, survival, capture, kept, recruits, k = 1e7, 0.8, 0.4, 0.9, 3e6, 5
    table = {"caught": [], "released": [], **{f"last_{i + 1}": [] for i in range(k - 1)}}
    at_large, sizes = np.zeros(k), []
    for occasion in range(k):
        sizes.append(size)
        table["caught"].append(round(size * capture))
        table["released"].append(round(size * capture * kept))
        for i in range(k - 1):
            table[f"last_{i + 1}"].append(round(at_large[i] * capture))
        at_large *= 1 - capture
        at_large[occasion] = size * capture * kept
        at_large *= survival
        size = size * (1 - capture * (1 - kept)) * survival + recruits
    result = rc.jolly_seber(table)
    assert values(result) == pytest.approx(sizes[1:-1], rel=1e-5)
    assert values(result, "survival") == pytest.approx([survival] * 3, rel=1e-5)
    assert values(result, "recruits") == pytest.approx([recruits] * 2, rel=1e-4)


def test_one_failed_occasion_leaves_the_others():
    table = {
        "caught": [20, 18, 15, 22, 19],
        "last_1": [0, 4, 2, 1, 0],
        "last_2": [0, 0, 3, 2, 1],
        "last_3": [0] * 5,
        "last_4": [0, 0, 0, 0, 5],
    }
    result = rc.jolly_seber(table)
    assert values(result, column="status") == ["weak", "not_estimable", "weak"]
    assert result.get("abundance", occasion=4).se > 0
    assert "no_recaptures" in codes(result)


def test_intervals_are_seeded_and_do_not_depend_on_other_groups():
    alone = values(rc.jolly_seber(CAPSIDS), column="upper")
    both = {name: [*rc.example("five-days").get(name, [None] * 5), *CAPSIDS[name]] for name in CAPSIDS}
    together = rc.jolly_seber({**both, "site": ["a"] * 5 + ["b"] * 13}, by="site")
    assert values(together, column="upper")[3:] == alone != values(rc.jolly_seber(CAPSIDS, seed=2), column="upper")


HISTORIES = ["".join(history) for history in product("01", repeat=4)][1:]


@given(
    st.lists(st.integers(-2, 6), min_size=15, max_size=15).filter(any),
    st.sampled_from(["recommended", "classic", "manly"]),
)
def test_any_histories_get_an_honest_answer(counts, interval):
    result = rc.jolly_seber({"ch": HISTORIES, "freq": counts}, method="all", interval=interval)
    assert_honest(result)
    if interval == "recommended":
        caught = sum(abs(count) for history, count in zip(HISTORIES, counts) if history[1] == "1")
        assert result.get("abundance", occasion=2, method="jolly").lower >= caught
        assert all(0 <= end <= 1 for column in ("lower", "upper") for end in values(result, "survival", column))


# The capsids' second and third occasions: caught, released, marked, seen again, and missed but seen later.
SECOND, THIRD = (146, 143, 10, 80, 14), (169, 164, 37, 70, 57)


def test_errors_of_capture_and_of_the_marked_animals():
    """The formulas of Pollock et al. (1990), chapter 4. A plain share has Wilson's interval."""
    n, released, m, r, z = SECOND
    result, marked = rc.jolly_seber(CAPSIDS), m + released * z / r
    p, fraction = m / marked, result.get("marked_fraction", occasion=2)
    capture_variance = (p * (1 - p)) ** 2 * (1 / r - 1 / released + 1 / m + 1 / z)
    marked_variance = (marked - m) * (marked - m + released) * (1 / r - 1 / released)
    assert result.get("capture", occasion=2).se ** 2 == pytest.approx(capture_variance)
    assert result.get("marked", occasion=2).se ** 2 == pytest.approx(marked_variance)
    assert fraction.se == pytest.approx(stats.binom.std(n, m / n) / n)
    assert (fraction.lower, fraction.upper) == pytest.approx(stats.binomtest(m, n).proportion_ci(method="wilson"))


def test_the_first_recruits_vary_with_the_deaths_among_the_unmarked():
    """With the first size known, B1 = N2 - phi N1. Its variance is quadratic in N1, so three sizes give its terms."""
    results = [rc.jolly_seber(CAPSIDS, initial_size=size) for size in (100, 200, 300)]
    variances = [result.get("recruits", occasion=1).se ** 2 for result in results]
    survival = results[0].get("survival", occasion=1)
    # The error of phi from the recaptures, and from the binomial survival of the 54 that were released.
    expected = survival.se_estimation**2 + survival.estimate * (1 - survival.estimate) / 54
    assert np.diff(variances, 2).item() / (2 * 100**2) == pytest.approx(expected)


def test_manlys_limits_lie_at_his_multiples_of_the_error():
    """Manly (1984), as in Krebs (1999), section 2.3: -1.6 and +2.4 for abundance, and -1.9 and +2.1 for survival."""
    result = rc.jolly_seber(CAPSIDS, method="bias-corrected", interval="manly")
    size, n = result.get("abundance", occasion=3), THIRD[0]
    sizes = np.array([size.lower, size.estimate, size.upper])
    below, above = np.diff(np.log(sizes * (1 - n / sizes / 2 + np.sqrt(1 - n / sizes))))
    assert above / below == pytest.approx(2.4 / 1.6)
    survival = result.get("survival", occasion=4)
    below, above = np.diff(np.log([survival.lower, survival.estimate, survival.upper]))
    assert above / below == pytest.approx(2.1 / 1.9, rel=0.1)


@pytest.mark.parametrize(("recaptured", "few"), [(9, True), (10, False)])
def test_fewer_than_ten_recaptures_are_few(recaptured, few):
    table = {"caught": [100] * 3, "last_1": [0, recaptured, 15], "last_2": [0, 0, 30]}
    assert ("few_recaptures" in values(rc.jolly_seber(table), column="notes")[0]) == few


def test_simulated_limits_of_a_large_study_match_jollys_errors():
    """With few caught at first, most of the error of the first recruits is the survival of the unmarked."""
    data = open_population(np.random.default_rng(1), [20_000] * 5, 0.5, [0.2, 0.9, 0.7, 0.7, 0.7])[0]
    table = rc.jolly_seber(data, initial_size=20_000).estimates
    table = table[table.parameter.isin(["survival", "recruits"])]
    assert list(table.upper - table.lower) == pytest.approx(list(2 * 1.96 * table.se), rel=0.08)
