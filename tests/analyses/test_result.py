import csv
import json
import pickle

import pytest
from support import refusal

import recapture as rc

RESULT = rc.removal({"site": ["=1+1", "Pré, haut"], "p1": [40, 100], "p2": [18, 75], "p3": [7, 240]}, by="site")


def test_a_result_cannot_be_changed():
    table = RESULT.estimates
    table["estimate"] = 0
    assert RESULT.get("abundance", site="=1+1").estimate == 69
    with pytest.raises(AttributeError):
        RESULT.notes = ()
    with pytest.raises(AttributeError):
        RESULT.get("abundance", site="=1+1").estimate = 0
    assert repr(pickle.loads(pickle.dumps(RESULT))) == repr(RESULT)


def test_get_says_how_to_choose():
    assert "Say which site" in refusal(RESULT.get, "abundance")
    assert "Did you mean 'abundance'" in refusal(RESULT.get, "abundence")


def test_json_is_strict(tmp_path):
    RESULT.save(tmp_path / "a.json")
    found = json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)
    assert found["estimates"][0] == {
        "group": {"site": "=1+1"},
        "method": "carle-strub",
        "parameter": "abundance",
        "occasion": None,
        "state": None,
        "to_state": None,
        "covariates": {},
        "estimate": 69,
        "se": pytest.approx(2.967861),
        "lower": 65,
        "upper": 83,
        "interval": "integrated-likelihood",
        "status": "ok",
    }
    assert (found["estimates"][3]["lower"], found["estimates"][3]["upper"]) == (415, None)
    assert [(note["group"], note["code"]) for note in found["notes"]] == [({"site": "Pré, haut"}, "no_depletion")]


def test_csv_keeps_text_as_text(tmp_path):
    RESULT.save(tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [row["site"] for row in rows[::3]] == ["'=1+1", "Pré, haut"]
    assert (rows[3]["upper"], rows[3]["notes"]) == ("inf", "no_depletion")
    assert list(rows[0]) == list(RESULT.estimates.columns)


def test_a_group_named_like_a_result_column_keeps_both():
    table = rc.removal({"method": ["net"], "p1": [9], "p2": [2]}, by="method").estimates
    assert (table.group_method[0], table.method[0]) == ("net", "carle-strub")


def test_thousands_of_groups_are_summarised():
    lines = repr(rc.removal([[40 + i % 50, 18, i % 60] for i in range(3000)])).splitlines()
    assert len(lines) < 70
    assert "3,000 groups" in lines[2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"level": 95}, "0.95"),
        ({"method": "zipin"}, "'zippin'"),
        ({"intervall": "classic"}, "'interval'"),
        ({"area": -1}, "area="),
        ({"effort": [1, 2]}, "3 numbers"),
    ],
)
def test_bad_options(options, words):
    assert words in refusal(rc.removal, [40, 18, 7], **options)
