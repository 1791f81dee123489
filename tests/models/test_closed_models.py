import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from populations import closed_population, removal_series
from scipy.special import expit
from support import assert_honest, codes, printed, refusal, values

import recapture as rc


def rng():
    return np.random.default_rng(1)


# Edwards and Eberhardt's (1967) cottontails: how many were caught once, twice and so on, in 18 days.
RABBITS = {"ch": [("1" * times).ljust(18, "0") for times in range(1, 8)], "freq": [43, 16, 8, 6, 0, 2, 1]}


def test_published_rabbits():
    # Program MARK, secr, and Chao (1987).
    result = rc.closed(RABBITS, method="full,jackknife,chao")
    assert values(result) == [printed("96.26"), printed("143.87"), printed("133.78")]
    assert result.get("abundance", method="chao").se == printed("24.0")


def test_a_response_to_capture_is_the_removal_estimate():
    data, _ = closed_population(rng(), np.full(400, -0.5), 4, response=1.0)
    first = np.bincount([history.index("1") for history in data["ch"]])
    for method, removal in (("full", "moran"), ("huggins", "zippin")):
        result = rc.closed(data, method=method, capture="~caught_before")
        assert values(result) == pytest.approx(values(rc.removal(first, method=removal)))
    assert values(result, "capture") == pytest.approx(expit([-0.5, 0.5]), abs=0.06)


def test_two_occasions_give_petersens_estimate():
    data = {"ch": ["11", "10", "01"], "freq": [50, 650, 150]}
    assert values(rc.closed(data, method="huggins", capture="~time")) == [pytest.approx(2800)]


def test_capture_by_occasion_and_response_leaves_abundance_unknown():
    data, _ = closed_population(rng(), np.full(400, -0.5), 4)
    for method in ("full", "huggins"):
        result = rc.closed(data, method=method, capture="~time*caught_before")
        assert result.get("abundance").status == result.get("capture", occasion=1).status == "not_estimable"
        assert result.get("capture", occasion=2, caught_before=1).status == "ok"


def test_huggins_recovers_a_covariate():
    mass = rng().normal(0, 1, 10_000)
    data, seen = closed_population(np.random.default_rng(2), -1 + 0.8 * mass, 5)
    result = rc.closed({**data, "mass": mass[seen]}, method="huggins", capture="~mass")
    assert result.get("abundance").lower < 10_000 < result.get("abundance").upper < 10_500
    assert list(result.coefficients.estimate) == pytest.approx([-1, 0.8], abs=0.05)
    assert 'method="huggins"' in refusal(rc.closed, {**data, "mass": mass[seen]}, capture="~mass")


def test_the_mixture_finds_its_two_classes():
    data, _ = closed_population(rng(), np.repeat([-1.5, 0.5], [14_000, 6000]), 8)
    result = rc.closed(data, method="mixture")
    assert values(result) == [pytest.approx(20_000, rel=0.02)]
    assert sorted(values(result, "capture")) == pytest.approx(expit([-1.5, 0.5]), abs=0.02)
    assert "hidden_classes" in [note.code for note in result.notes]


def test_animals_not_released_are_at_risk_no_longer():
    removed = {"ch": ["100", "010", "001"], "freq": [-40, -18, -7]}
    assert values(rc.closed(removed)) == pytest.approx(values(rc.removal([40, 18, 7], method="moran")))


def test_no_recaptures_and_no_misses():
    endless = rc.closed({"ch": ["100", "010", "001"], "freq": [9, 8, 9]})
    assert "runaway" in codes(endless)
    assert (endless.get("abundance").estimate, endless.get("abundance").upper) == (None, np.inf)
    assert endless.get("abundance").lower > 26
    everyone = rc.closed({"ch": ["111", "110", "011"], "freq": [30, 2, 2]}).get("abundance")
    assert (everyone.estimate, everyone.lower, everyone.status) == (34, 34, "weak")


@settings(max_examples=12)
@given(
    st.lists(st.sampled_from([0, 1, 5, -1]), min_size=7, max_size=7).filter(any),
    st.sampled_from(["recommended", "classic"]),
)
def test_any_histories_get_an_honest_answer(counts, interval):
    result = rc.closed(
        {"ch": ["001", "010", "011", "100", "101", "110", "111"], "freq": counts}, method="all", interval=interval
    )
    assert_honest(result)
    assert not any(lower < sum(map(abs, counts)) for lower in values(result, column="lower"))


def test_pooling_one_series_is_zippins_method():
    pooled, zippin = (rc.removal([40, 18, 7], method=method).get("abundance") for method in ("pooled", "zippin"))
    assert (pooled.estimate, pooled.se) == pytest.approx((zippin.estimate, zippin.se), rel=1e-5)


def test_one_pass_borrows_the_capture_of_its_species():
    data = {
        "species": ["trout", "trout", "eel", "eel"],
        "p1": [400, 14, 300, 30],
        "p2": [200, None, 225, None],
        "area": [100] * 4,
    }
    result = rc.removal(data, method="pooled", capture=["~1", "~species"])
    assert values(result) == pytest.approx([800, 28, 1200, 120])
    assert values(result, "density")[1] == pytest.approx(0.28)
    assert result.get("abundance", row=4).upper > 200 and "borrowed_capture" in codes(result)
    assert 'only with method="pooled"' in refusal(rc.removal, data, capture="~species")


def test_a_site_effect_is_recovered_and_its_absence_noticed():
    sizes = np.full(300, 150)
    data = pd.DataFrame(removal_series(np.random.default_rng(2), sizes, expit(rng().normal(0, 0.6, 300))))
    assert "capture_not_shared" in codes(rc.removal(data, by="site", method="pooled"))
    result = rc.removal(data, by="site", method="pooled", random="site")
    assert list(result.coefficients.estimate.abs()) == pytest.approx([0, 0.6], abs=0.1)
    held = (np.array(values(result, column="lower")) <= 150) & (np.array(values(result, column="upper")) >= 150)
    assert 0.92 < held.mean() < 0.99


@settings(max_examples=25)
@given(
    st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=3), min_size=1, max_size=4),
    st.sampled_from([None, "row"]),
    st.booleans(),
)
def test_any_series_get_an_honest_pooled_answer(batch, random, average):
    result = rc.removal([*batch, [3]], method="pooled", capture=["~1", "~pass"], random=random, average=average)
    assert_honest(result)
    assert not (np.array(values(result, column="lower")) < values(result, "total_catch")).any()


@pytest.mark.parametrize("name", ["bass", "zander"])
@pytest.mark.parametrize("catches", [[0, 0, 1], [1, 2, 3]])
@pytest.mark.parametrize("random", [None, "site"])
def test_a_species_whose_catches_rise_leaves_the_others_standing(name, catches, random):
    rows = [["A", "trout", 40, 18, 7], ["B", "trout", 22, 9, 4], ["A", name, *catches]]
    result = rc.removal(
        pd.DataFrame(rows, columns=["site", "species", "p1", "p2", "p3"]),
        method="pooled",
        capture="~species",
        random=random,
    )
    assert values(result, column="status") == ["ok", "ok", "not_estimable"]
    assert values(result)[:2] == [printed("70.4"), printed("37.9")]
