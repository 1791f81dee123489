"""Layouts that declare how they are listed and written. The counts are worked by hand."""

import pandas as pd
import pytest

import recapture as rc

RINGS = pd.DataFrame(
    {
        "ch": ["110000", "100100", "100000", "001100", "001001", "001000", "000011", "000010"],
        "freq": [6, 4, 90, 7, 3, 80, 5, 70],
        "sex": ["f", "m"] * 4,
    }
)


def test_pairs_are_listed_by_period_and_not_offered_to_models_of_live_captures():
    listing = rc.show(RINGS)
    assert listing.layout == "live-dead pairs"
    assert set(listing.commands) <= {"recovery"}
    rows = [line.split() for line in listing.text.splitlines()]
    assert ["2", "90", "90", "11"] in rows and ["3", "75", "75", "8"] in rows
    assert rc.show(RINGS, insist=True).layout == "capture histories"


@pytest.mark.parametrize("name", ["rings.csv", "rings.inp"])
def test_pairs_are_written_as_pairs(tmp_path, name):
    rc.convert(RINGS, tmp_path / name)
    rc.convert(tmp_path / name, tmp_path / "back.csv")
    back = pd.read_csv(tmp_path / "back.csv", dtype={"ch": str})
    assert sorted(back[["ch", "freq", "sex"]].values.tolist()) == sorted(RINGS.values.tolist())


def test_a_loss_is_refused_until_it_is_allowed(tmp_path):
    with pytest.raises(rc.InputError, match="uneven"):
        rc.convert(RINGS, tmp_path / "rings.inp", intervals=[1, 2, 1])
    rc.convert(RINGS, tmp_path / "rings.inp", intervals=[1, 2, 1], allow_loss=True)
    assert "100100" in (tmp_path / "rings.inp").read_text()


def test_deaths_are_never_summarised_as_captures(tmp_path):
    with pytest.raises(rc.InputError, match="cannot be written"):
        rc.convert(RINGS, tmp_path / "table.csv", to="jolly-seber", allow_loss=True)
