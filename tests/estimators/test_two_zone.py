import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from populations import RATES, SIZES, ZONE_HISTORIES, expected_zone_histories
from support import assert_honest, codes, printed, values

import recapture as rc

ARNASON = rc.example("two-zones")


def test_the_whole_of_figure_7():
    result = rc.two_zone(ARNASON)
    figure = {
        "survival_transition": [0.3476471, 0.1538789, 0.1107106, 0.8517184],
        "survival": [0.501526, 0.9624289],
        "capture": [0.4581749, 0.4036851, 0.337963, 0.3578431],
        "abundance": [421.2365, 564.7967, 251.5069, 491.8357],
        "recapture_rate": [0.2117647, 0.1058824, 0.0625, 0.2386364],
    }
    for parameter, expected in figure.items():
        assert values(result, parameter) == pytest.approx(expected, rel=1e-6)
    assert result.get("transition", state="A", to_state="B").estimate == pytest.approx(0.1538789 / 0.501526, rel=1e-6)


def test_partial_migration_is_corrected_unless_legacy():
    moved = {"state": "A", "to_state": "B"}
    assert rc.two_zone(ARNASON, method="partial").get("survival_transition", **moved).estimate == printed("0.1310")
    assert rc.two_zone(ARNASON, method="partial", legacy=True).get("survival_transition", **moved).estimate == printed(
        "0.2705"
    )


def test_restricted_migration_has_no_rates_of_movement():
    result = rc.two_zone(ARNASON, method="restricted")
    assert values(result, "survival_transition", "status") == ["ok", "not_estimable", "not_estimable", "ok"]
    assert values(result, "survival", "status") == ["not_estimable"] * 2


def test_expected_counts_give_the_truth():
    result = rc.two_zone(expected_zone_histories(1e7))
    assert values(result, "survival_transition") == pytest.approx(RATES.ravel(), rel=1e-5)
    assert values(result) == pytest.approx([*SIZES * 1e7, *SIZES @ RATES * 1e7], rel=1e-5)


def test_an_animal_that_came_back_refutes_partial_migration():
    assert "return_migration" in codes(rc.two_zone(expected_zone_histories(100), method="partial"))
    assert "return_migration" not in codes(rc.two_zone(expected_zone_histories(100, settle=True), method="partial"))


def test_standard_errors_match_the_scatter_of_simulated_studies():
    rng, chances = np.random.default_rng(1), np.array(expected_zone_histories(1e7)["freq"]) / 2e8
    counts = rng.multinomial(20_000, [*chances, 1 - chances.sum()], 300)[:, :-1]
    data = {"study": np.repeat(range(300), 26), "ch": ZONE_HISTORIES * 300, "freq": counts.ravel()}
    table = rc.two_zone(data, by="study", interval="classic").estimates
    for _, rows in table.fillna({"to_state": ""}).groupby(["parameter", "occasion", "state", "to_state"]):
        assert rows.se.mean() == pytest.approx(rows.estimate.std(), rel=0.17)


@given(st.lists(st.integers(-1, 4), min_size=26, max_size=26), st.sampled_from(["recommended", "classic"]))
def test_any_histories_get_an_honest_answer(counts, interval):
    result = rc.two_zone({"ch": [*ZONE_HISTORIES, "A0B"], "freq": [*counts, 1]}, method="all", interval=interval)
    assert_honest(result)
    assert "few_recaptures" in codes(result)


def test_partial_migration_recovers_the_rate_of_recapture_in_the_other_zone():
    """Iwao's formula for those that moved: m23xy p1x / m12xx, with the counts summed from the histories."""
    data = expected_zone_histories(1000, settle=True)
    counts = dict(zip(data["ch"], data["freq"]))
    moved, stayed = sum(counts[f"{first}AB"] for first in "0AB"), sum(counts[f"AA{last}"] for last in "0AB")
    result = rc.two_zone(data, method="partial", interval="classic")
    capture = result.get("capture", occasion=1, state="A").estimate
    assert result.get("recapture_rate", state="A", to_state="B").estimate == pytest.approx(moved * capture / stayed)


def test_a_zone_of_under_200_animals_is_noted():
    """The smaller zone holds eight times the scale."""
    small, large = (rc.two_zone(expected_zone_histories(scale), interval="classic") for scale in (20, 30))
    assert "small_population" in codes(small) - codes(large)


@pytest.mark.parametrize(("fewest", "few"), [(5, True), (6, False)])
def test_fewer_than_six_recaptures_in_a_cell_are_few(fewest, few):
    data = expected_zone_histories(1000)
    data["freq"][ZONE_HISTORIES.index("A0B")] = fewest
    assert ("few_recaptures" in codes(rc.two_zone(data, interval="classic"))) == few
