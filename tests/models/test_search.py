"""Chances near 0 or 1, several maxima, elapsed time and impossible fixes."""

import numpy as np
import pytest
from populations import moving_population, open_population
from support import codes, refusal, text, values

import recapture as rc

TWO_MAXIMA = ["A0A0A0A", "A0A0ABA", "A0B0B0B", "ABA0A0A", "B0B0BBA", "B0BBB0B"]
BIRDS = open_population(np.random.default_rng(1), [80] * 5, 0.7, 0.5)[0]


def test_survival_just_under_one_is_not_confounded():
    """A search of seeds found this study, whose best survival is 0.998."""
    result = rc.cjs(open_population(np.random.default_rng(132), [30] * 6, 0.95, 0.1)[0])
    assert "confounded" not in codes(result)
    assert result.models.parameters.tolist() == [2]
    assert result.get("survival").lower < 0.95
    assert result.get("capture").lower < 0.1 < result.get("capture").upper


@pytest.mark.parametrize("seed", range(4))
def test_the_last_survival_and_capture_stay_confounded_near_one(seed):
    data = open_population(np.random.default_rng(seed), [150] * 4, 0.99, 0.8)[0]
    table = rc.cjs(data, survival="~time", capture="~time", interval="classic").estimates
    confounded = table[table.notes.str.contains("confounded")]
    assert list(zip(confounded.parameter, confounded.occasion)) == [("survival", 3), ("capture", 4)]


@pytest.mark.parametrize(("seed", "scale"), [(3, 1), (17, 1), (5, 100)])
def test_the_higher_of_two_maxima_is_found_and_noted(seed, scale):
    """387.29 is the best of many climbs; the plain start stops at 442.75. Counts that are scaled scale both."""
    data = {"ch": TWO_MAXIMA, "freq": scale * np.array([10, 5, 5, 5, 5, 5])}
    result = rc.multistate(data, seed=seed, interval="classic")
    assert result.models.neg2_log_likelihood[0] / scale == pytest.approx(387.29, abs=0.01)
    assert "local_optima" in codes(result)


def test_one_maximum_gets_no_note():
    data = moving_population(np.random.default_rng(1), 300, 5, [0.8, 0.8], [0.6, 0.6], [[0.8, 0.2], [0.3, 0.7]])
    assert "local_optima" not in codes(rc.multistate(data))


@pytest.mark.parametrize(
    ("analysis", "parameter"), [(rc.cjs, "survival"), (rc.cjs, "capture"), (rc.popan, "entry"), (rc.closed, "capture")]
)
def test_elapsed_is_the_time_since_the_first_occasion(analysis, parameter):
    options = {"intervals": [1, 3, 0.5, 2], "interval": "classic"}
    built_in = analysis(BIRDS, **{parameter: "~elapsed"}, **options)
    by_hand = analysis(BIRDS, **{parameter: "~day"}, occasions=text("day\n0\n1\n4\n4.5\n6.5\n"), **options)
    counted = analysis(BIRDS, **{parameter: "~trend"}, **options)
    assert built_in.coefficients.estimate.tolist() == pytest.approx(by_hand.coefficients.estimate.tolist(), abs=1e-5)
    assert values(built_in, parameter) != pytest.approx(values(counted, parameter), abs=1e-5)
    assert "uneven_trend" in codes(counted) - codes(built_in)


def test_trend_with_even_intervals_gets_no_note():
    assert "uneven_trend" not in codes(rc.cjs(BIRDS, survival="~trend", intervals=[2] * 4))


HISTORIES = "ch,freq\nAB00,9\nB0B0,7\n0AB0,6\nABA0,1\nA000,12\nBBB0,4\n"
LAST_SEEN = "ch,freq\n1100,9\n1010,7\n0110,6\n0101,1\n1000,12\n1110,4\n"


@pytest.mark.parametrize(
    ("analysis", "content", "options", "history"),
    [
        (rc.multistate, HISTORIES, {"fix": "transition[state=B,to_state=A]=0"}, "ABA0"),
        (
            rc.multistate,
            LAST_SEEN.replace("0101", "0A0B"),
            {"fix": "survival[time=3]=0", "intervals": [30] * 3},
            "0A0B",
        ),
        (rc.cjs, LAST_SEEN, {"fix": "capture[time=4]=0"}, "0101"),
        (rc.cjs, LAST_SEEN, {"fix": "survival[time=3]=0"}, "0101"),
        (rc.popan, LAST_SEEN, {"fix": "capture[time=4]=0"}, "0101"),
        *(
            (rc.closed, LAST_SEEN, {"fix": "capture[time=4]=0", "method": m}, "0101")
            for m in ("full", "huggins", "mixture")
        ),
    ],
)
def test_an_impossible_fix_names_the_history_and_its_row(analysis, content, options, history):
    message = refusal(analysis, text(content), **options)
    assert f"row 5: fix= makes the history {history} impossible" in message
    corrected = "".join(line for line in content.splitlines(True) if not line.startswith(history))
    if analysis is not rc.multistate or "transition" in options["fix"]:
        assert "fixed" in codes(analysis(text(corrected), interval="classic", **options))


def test_an_impossible_fix_names_the_series():
    data = {"site": ["Ash", "Elm"], "pass1": [20, 30], "pass2": [9, 12], "pass3": [0, 5]}
    assert "30, 12, 5 (Elm)" in refusal(rc.removal, data, method="pooled", fix="capture[pass=3]=0")


def test_a_fix_that_only_rules_out_unseen_animals_is_possible():
    result = rc.closed({"ch": ["110", "101", "100", "111"], "freq": [9, 8, 12, 5]}, fix="capture[time=1]=1")
    assert result.get("abundance").estimate == pytest.approx(34)


def test_a_pooled_catch_can_always_have_missed_one():
    data = {"site": list("ABCDE"), "pass1": [90, 70, 0, 1, 3], "pass2": [12, 9, 0, 0, 0], "pass3": [1, 2, 0, 0, 0]}
    assert values(rc.removal(data, method="pooled"), column="upper")[2:] == [1, 2, 4]
