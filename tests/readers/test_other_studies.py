"""Histories of another kind of study are noticed, and ordinary ones are left alone."""

import numpy as np
import pytest
from support import codes, note, refusal, values

import recapture as rc

KNOWN_FATES = {"110000": 20, "101100": 16, "101011": 13, "101010": 41}
RINGS = {"100000": 180, "110000": 10, "100100": 6, "100001": 4, "001000": 190, "001100": 9, "001001": 5}
JOINT = {"100000": 60, "101000": 20, "100100": 6, "101011": 4, "001000": 50, "001001": 5, "000010": 70}


@pytest.mark.parametrize("function", [rc.cjs, rc.popan, rc.jolly_seber, rc.closed, rc.gof, rc.schnabel])
@pytest.mark.parametrize("data", [KNOWN_FATES, RINGS, JOINT, {"100000": 180, "110000": 10, "100100": 6, "100001": 4}])
def test_live_dead_pairs_are_a_question(function, data):
    message = refusal(function, data)
    assert "dead" in message and "insist=True" in message
    assert ("recapture.known_fate" if data is KNOWN_FATES else "recapture.recovery") in message


@pytest.mark.parametrize("data", [{"100000": 40, "110000": -10}, {"100000": 40, "110000": -30, "100100": 1}])
def test_animals_not_released_are_no_evidence_of_pairs(data):
    assert len(values(rc.closed(data))) == 1
    assert rc.show(data).layout == "capture histories"


def test_insisting():
    assert len(values(rc.cjs(KNOWN_FATES, insist=True), "survival")) == 1


LIVE = {"1100": 25, "1010": 14, "0110": 16, "1111": 13, "0101": 14, "0011": 15, "1000": 29, "0100": 27}


@pytest.mark.parametrize("odd", [{"1200": 9, "1020": 6}, {"1210": 1}, {"1D00": 3}])
def test_odd_codes_are_a_question(odd):
    assert "insist=True" in refusal(rc.cjs, LIVE | odd)
    assert values(rc.cjs(LIVE | odd, insist=True), "survival", "status") == ["ok"]


def test_a_second_common_code_is_a_doubt_unless_states_are_modelled():
    data = LIVE | {"2210": 20, "0221": 15, "1202": 12}
    assert values(rc.cjs(data), "survival", "status") == ["weak"]
    assert "other_data" not in codes(rc.multistate(data))


def test_a_state_that_no_animal_outlives():
    assert "'D'" in refusal(rc.multistate, {"AB0A": 30, "BAB0": 30, "0ABB": 30, "AD00": 20, "0BD0": 20})


def test_many_empty_histories():
    assert "searched" in note(rc.cjs({"ch": ["0000"] * 9 + [*LIVE] * 2}), "other_data")


def histories(rng, animals, survival, capture):
    entry = rng.choice(np.r_[0, 0, 1 + np.flatnonzero(survival < 1)], animals)
    alive = np.zeros((animals, len(survival) + 1), bool)
    for step in range(alive.shape[1]):
        stayed = alive[:, step - 1] & (rng.random(animals) < survival[step - 1]) if step else False
        alive[:, step] = stayed | (entry == step)
    caught = alive & (rng.random(alive.shape) < capture)
    return ["".join(map(str, row)) for row in caught[caught.any(axis=1)].astype(int)]


def test_sessions_show_in_the_captures():
    data = histories(np.random.default_rng(1), 600, np.array([1, 1, 0.6, 1, 1, 0.6, 1, 1]), 0.4)
    result = rc.cjs(data)
    assert "3 sessions of 3, 3 and 3" in note(result, "sessions")
    assert values(result, "survival", "status") == values(rc.closed(data), column="status") == ["weak"]
    assert values(rc.cjs(data, intervals=[0.01, 0.01, 1] * 2 + [0.01] * 2), "survival", "status") == ["ok"]


def test_sessions_show_in_the_dates():
    days = [f"2031-{month}-{day}" for month in ("03", "06", "09") for day in (13, 14, 15)]
    data = histories(np.random.default_rng(1), 80, np.array([1, 1, 0.8, 1, 1, 0.8, 1, 1]), 0.4)
    log = [{"tag": i, "date": day} for i, history in enumerate(data) for day, seen in zip(days, history) if seen == "1"]
    assert "3, 3 and 3" in note(rc.cjs(log), "sessions")
    assert "sessions" not in codes(rc.cjs(log, pool="month")) | codes(rc.schnabel(log, by="month"))
    assert values(rc.schnabel(log), column="status") == ["weak"]


def test_ordinary_studies_raise_nothing():
    rng = np.random.default_rng(2)
    for _ in range(150):
        survival = np.full(rng.integers(3, 12), rng.uniform(0.4, 0.99))
        data = histories(rng, rng.choice([20, 100, 1000]), survival, rng.uniform(0.15, 0.7))
        assert not {"sessions", "other_data"} & codes(rc.schnabel(data))
