"""Tables that are each well formed, and together describe another study than was done."""

import numpy as np
import pandas as pd
import pytest
import trapping
from support import advice, codes, note, refusal, values

import recapture as rc

TRAPS = trapping.grid()
GRIDS = {name: trapping.study(TRAPS, seed=seed) for seed, name in enumerate(["north", "south", "west"], 1)}
STACKED = pd.concat(own.assign(grid=name) for name, own in GRIDS.items())
NAMED = STACKED.assign(trap=STACKED["grid"] + STACKED["trap"])
EVERY_TRAP = pd.concat(
    TRAPS.assign(trap=name + TRAPS["trap"], x=TRAPS["x"] + 900 * place, grid=name) for place, name in enumerate(GRIDS)
)


def fit(captures, traps=TRAPS, **options):
    return rc.spatial(captures, traps=traps, **{"detector": "multi", "interval": "classic"} | options)


def doubts(result):
    return values(result, "density", "notes")[0]


def is_sound(result):
    return all(status == "ok" for status in values(result, "density", "status")) and values(
        result, "density"
    ) == pytest.approx([12] * len(values(result, "density")), rel=0.35)


@pytest.mark.parametrize("header", ["grid", "site", "species"])
def test_studies_that_share_the_names_of_their_traps_are_not_added_up_in_silence(header):
    captures = STACKED.rename(columns={"grid": header})
    result = fit(captures)
    assert doubts(result) == "groups_pooled" and [own.code for own in result.notes].count("groups_pooled") == 1
    assert is_sound(fit(captures, **advice(note(result, "groups_pooled"), "by")[0]))
    assert is_sound(fit(captures, density=f"~{header}"))
    assert fit(captures, by="none").get("density").status == "ok"


def test_grids_with_their_own_traps_and_a_slip_in_a_species_raise_no_doubt():
    assert is_sound(fit(NAMED, EVERY_TRAP))
    assert is_sound(fit(GRIDS["north"].assign(species=np.where(GRIDS["north"].index == 3, "voel", "vole"))))


def test_grids_that_each_start_from_their_own_corner_are_told_from_pairs_of_traps():
    assert doubts(fit(NAMED, EVERY_TRAP.assign(x=EVERY_TRAP["x"] % 900))) == "same_coordinates"
    pairs = pd.concat(TRAPS.assign(trap=TRAPS["trap"] + side) for side in "ab")
    assert is_sound(fit(trapping.study(pairs), pairs))


def test_traps_that_cannot_have_been_set_are_pointed_out():
    sessions = NAMED.rename(columns={"grid": "session"})
    assert doubts(fit(sessions, EVERY_TRAP)) == "idle_traps"
    assert is_sound(fit(sessions, EVERY_TRAP.rename(columns={"grid": "session"})))
    for name in GRIDS:
        assert "72 of 108" in note(fit(NAMED[NAMED["grid"] == name], EVERY_TRAP), "idle_traps")
    assert fit(sessions, EVERY_TRAP, insist=True).get("density").status == "ok"


def test_sessions_that_only_one_table_has():
    traps = EVERY_TRAP.rename(columns={"grid": "session"})
    message = refusal(fit, NAMED, traps)
    assert "names no sessions" in message and is_sound(fit(NAMED, traps, **advice(message, "columns")[0]))
    two = NAMED[NAMED["grid"] != "west"].rename(columns={"grid": "session"})
    assert "'west'" in note(fit(two, traps), "empty_sessions")
    assert "empty_sessions" not in codes(fit(two, traps, density="~session"))


def bouts(studies):
    starts = pd.date_range("2024-05-01", periods=len(studies), freq="MS")
    return pd.concat(
        own.assign(date=start + pd.to_timedelta(own["occasion"], "D")).drop(columns="occasion")
        for start, own in zip(starts, studies)
    )


def test_bouts_of_trapping_are_one_session_only_if_the_animals_stay():
    assert doubts(fit(bouts(GRIDS.values()))) == "animals_change"
    long = trapping.study(TRAPS, occasions=15, capture=0.1)
    assert is_sound(fit(bouts([long[(long["occasion"] - 1) // 5 == bout] for bout in range(3)])))


def test_grids_that_were_trapped_in_turn_need_their_occasions():
    later = {name: 5 * place for place, name in enumerate(GRIDS)}
    captures, start = NAMED.assign(occasion=NAMED["occasion"] + NAMED["grid"].map(later)), EVERY_TRAP["grid"].map(later)
    assert doubts(fit(captures, EVERY_TRAP)) == "animals_change"
    assert is_sound(fit(captures, EVERY_TRAP.assign(start=start + 1, end=start + 5)))


@pytest.mark.parametrize("again", [0.03, 0.8])
def test_a_response_to_capture_is_no_change_of_animals(again):
    assert "animals_change" not in codes(fit(trapping.study(TRAPS, density=40, capture=0.1, again=again, occasions=8)))


def test_a_mistyped_year_in_a_traps_dates_is_pointed_out():
    captures, traps = bouts([GRIDS["north"]]), TRAPS.assign(start="2024-05-02", end="2024-05-06")
    assert is_sound(fit(captures, traps))
    traps.loc[7, "end"] = "2025-05-06"
    assert "'B2'" in note(fit(captures, traps), "long_spell")


def test_a_list_of_only_the_traps_that_caught_something_is_pointed_out():
    traps = trapping.grid(12, 15)
    captures = trapping.study(traps, capture=0.05)
    assert is_sound(fit(captures, traps))
    assert doubts(fit(captures, traps[traps["trap"].isin(captures["trap"])])) == "no_empty_traps"
    busy = trapping.study(TRAPS, density=60)
    assert busy["trap"].nunique() == len(TRAPS) and not doubts(fit(busy))


def test_a_sex_that_is_unknown_for_want_of_recaptures_is_no_class():
    captures = GRIDS["north"]
    number, once = captures["tag"].factorize()[0], ~captures.duplicated("tag", keep=False)
    sex = pd.Series(np.where(number % 2, "F", "M"))
    assert "'U'" in note(fit(captures.assign(sex=sex.mask(once, "U")), scale="~sex"), "unknown_level")
    assert "unknown_level" not in codes(fit(captures.assign(sex=sex.mask(once, "U")), density="~sex"))
    assert "unknown_level" not in codes(fit(captures.assign(sex=sex.mask(number % 3 == 0, "U")), scale="~sex"))
