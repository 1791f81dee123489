"""Studies in which everything runs to a boundary still say what is known."""

import pytest
from support import note, values

import recapture as rc


def test_abundance_is_known_where_all_survive_and_none_joins():
    result = rc.popan({"1111": 12, "0111": 5, "1011": 3, "1101": 3, "0011": 4, "1110": 1, "0101": 1})
    assert values(result)[2:] == pytest.approx([29, 29], abs=0.3)


def test_without_recaptures_the_animals_seen_are_a_minimum():
    result = rc.popan(["1000", "0100", "0010", "1000", "0100", "0001"])
    assert result.get("superpopulation").lower == 6
    assert "minimum" in note(result, "no_recaptures")


def test_averaged_limits_of_a_count_are_whole_and_hold_the_animals_seen():
    data = {"ch": ["1101", "1011", "0110", "1100", "0101", "0011", "1000", "1111"] * 2, "sex": ["f"] * 7 + ["m"] * 9}
    result = rc.popan(data, capture=["~1", "~sex"], average=True)
    lower = values(result, "superpopulation", "lower")
    assert lower[0] >= 7 and lower[1] >= 9 and not any(limit % 1 for limit in values(result, column="lower"))


def test_a_fixed_value_is_not_headlined_as_an_estimate():
    assert "was fixed at 0.700" in repr(rc.cjs(rc.example("birds"), fix="survival=0.7"))
