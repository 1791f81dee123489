"""The layouts of known fates. The counts are worked by hand."""

import pandas as pd
import pytest
from support import advice, codes, note, refusal, table, values

import recapture as rc
from recapture.readers.cells.fate_words import died

# At risk 3, 3, 3 with deaths 1, 0, 1. Animal B was not followed in period 2.
SPELLS = "tag,first,last,fate|A,1,1,dead|B,1,1,lost|B,3,3,alive|C,1,3,dead|D,2,3,alive|E,2,2,collar failed"
PAIRS = "ch|110000|100010|101011|001010|001000"
DATED = (
    "Animal ID,Date collared,Last heard,Status|A,20/01/2024,25/01/2024,Mortality|B,03/01/2024,04/01/2024,censored"
    "|B,01/03/2024,05/03/2024,Alive|C,05/01/2024,02/03/2024,DEAD (wolf)|D,01/02/2024,01/03/2024,alive "
    "|E,02/02/2024,03/02/2024,Collar-failure"
)
SHORT = ("1,1,dead", "1,2,dead", "1,2,alive", "2,2,alive")
AT_RISK = "week,at risk,deaths|1,3,1|2,3,0|3,3,1"


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (SPELLS, {}),
        (PAIRS, {}),
        (DATED, {"pool": "month"}),
        (DATED.replace("Last heard", "Date of last fix"), {"pool": "month"}),
        (AT_RISK, {}),
        ("Week,No. at risk,No. deaths,No. censored,No. added|1,3,1,1,2|2,3,0,1,1|3,3,1,0,0", {}),
    ],
)
def test_every_layout_gives_the_same_curve(rows, options):
    result = rc.known_fate(table(rows), survival="~time", **options)
    assert values(result, "cumulative_survival") == pytest.approx([2 / 3, 2 / 3, 4 / 9], rel=1e-5)


def test_a_time_of_death_that_is_not_the_last_is_doubted():
    rows = "id,collared,last alive,date of death,fate|A,2023-01-01,{},2023-04-10,dead"
    rows += "|B,2023-01-01,2023-06-30,,end of study"
    doubted = rc.known_fate(table(rows.format("2023-01-20")), pool="month")
    assert "another time of death" in str(doubted)
    agreed = rc.known_fate(table(rows.format("2023-04-10")), pool="month")
    assert "another time of death" not in str(agreed)
    assert agreed.get("survival").estimate == pytest.approx(9 / 10)


def test_dates_are_days_unless_pooled():
    # 6 + 2 + 5 + 58 + 30 + 2 days, with two deaths.
    assert rc.known_fate(table(DATED)).get("survival").estimate == pytest.approx(1 - 2 / 103)


def test_an_animal_keeps_its_age_through_a_gap():
    found = [rc.known_fate(table(rows), survival="~age").models.neg2_log_likelihood[0] for rows in (SPELLS, PAIRS)]
    untagged = rc.known_fate(table(SPELLS), survival="~age", columns="ignore=tag").models.neg2_log_likelihood[0]
    assert found[0] == pytest.approx(found[1]) != untagged


def test_a_covariate_may_change_between_an_animals_rows():
    rows = "tag,first,last,fate,stage|A,1,2,alive,young|A,3,4,dead,old|B,1,1,dead,young|C,1,4,alive,old"
    result = rc.known_fate(table(rows), survival="~stage")
    assert values(result, "survival") == pytest.approx([5 / 6, 2 / 3])
    assert "stage young" in repr(result)


@pytest.mark.parametrize(
    ("fate", "cells"),
    [
        (True, "dead|Died|MORTALITY|mort.|D|dead - predation|harvested|shot|found dead|dead, unknown cause"),
        (False, "alive|A|Censored|collar failed|lost|signal lost|dropped collar|still alive|alive at end of study"),
        (False, "end of study|Study ended"),
        (None, "|1|0|yes|M|unknown|dead?|presumed dead|not dead|dead battery|collar died|mortality signal|failed"),
        (None, "removed|lost to a fox|not alive|dead or lost|collar|deda|missing, presumed dead"),
    ],
)
def test_a_fate_is_read_only_where_it_is_plain(fate, cells):
    assert {died(cell, "fate") for cell in cells.split("|")} == {fate}


def test_the_header_says_what_a_flag_means():
    assert "did the animal die?" in refusal(rc.known_fate, table("first,last,fate|1,2,1|1,3,0|1,3,0"))
    for header, survival in (("dead", 7 / 8), ("censored", 6 / 8)):
        result = rc.known_fate(table(f"first,last,{header}|1,2,1|1,3,0|1,3,0"))
        assert result.get("survival").estimate == pytest.approx(survival)


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("tag,first,last,fate|A,1,2,dead|A,4,5,alive", "after its death in row 2"),
        ("Bird ID,first,last,fate|A,1,2,dead|A,4,5,alive", "after its death in row 2"),
        ("tag,first,last,fate|A,1,3,alive|A,3,5,alive", "same time"),
        ("tag,first,last,fate,freq|A,1,3,alive,1|A,4,5,alive,2", "another number"),
        ("first,last,fate|1,2,dead|4,3,alive", "before it was first followed"),
        ("first,last,fate|2024-01-01,2024-02-01,dead|2024-01-09,2024-01-08,alive", "before it was first followed"),
        ("first,last,fate|2024-01-01,2024-02-01,dead|2024-01-09,soon,alive", "not a date"),
        ("first,last,fate|1,2,dead|1,,alive", "end is missing"),
        ("first,last,fate|1,2,dead|,2,alive", "start is missing"),
        ("first,last,fate|1,2,dead|1,2.5,alive", "whole number"),
        ("first,last,fate|1,2,dead|-9,2,alive", "negative"),
        ("first,last,fate|1,2,dead|1,2,", "fate is missing"),
        ("first,last,fate|1,2,dead|1,2,unknown", "did the animal die?"),
        ("ch|1010|1110", "alive after"),
        ("ch|1010|1001", "not followed"),
        ("ch,freq|1010,3|1000,-1", "not released"),
        ("period,at_risk,deaths|1,5,1|2,4,5", "more animals died"),
        ("period,at_risk,deaths|1,5,1|1,4,0", "a row already"),
    ],
)
def test_impossible_data_are_refused_with_their_row(rows, problem):
    message = refusal(rc.known_fate, table(rows))
    assert problem in message and "row 3" in message


def test_a_start_with_few_animals_is_noted_where_it_widens_the_curve():
    rows = "period,at_risk,deaths|1,2,0|2,30,1|3,30,2"
    free = rc.known_fate(table(rows), survival="~time")
    assert "few_at_risk" in codes(free) - codes(rc.known_fate(table(rows)))
    lower = values(free, "cumulative_survival", "lower")
    assert lower == sorted(lower, reverse=True) and lower[0] == pytest.approx(0.05**0.5)


def test_marks_table_has_a_block_for_each_group():
    tables = "known fate group=1;|10 1;|9 2;|known fate group=2;|20 1;|0 0;|"
    labelled = rc.known_fate(table(f"glabel(1)=f;|glabel(2)=m;|{tables}", "a.inp"), survival="~group")
    named = rc.known_fate(table(tables, "a.inp"), survival="~sex", groups="sex=f,m")
    assert values(labelled, "survival") == values(named, "survival") == pytest.approx([16 / 19, 19 / 20])
    assert "known_fate" in refusal(rc.cjs, table(tables, "a.inp"))
    assert "row 3" in refusal(rc.known_fate, table(tables.replace("9 2;", "9 12;"), "a.inp"))
    assert "row 2" in refusal(rc.known_fate, table(tables.replace("10 1;", "10 1"), "a.inp"))
    assert "every period" in refusal(rc.known_fate, table(tables.replace("0 0;", ""), "a.inp"))
    assert "two tables" in refusal(rc.known_fate, table(tables.replace("=2", "=1"), "a.inp"))
    assert "no covariates" in refusal(rc.known_fate, table(tables, "a.inp"), covariates="mass")


@pytest.mark.parametrize("start", [("ch", "1100", "1011", "1010", "0010"), ("first,last,fate", *SHORT)])
def test_a_covariate_by_period_is_needed_only_while_an_animal_is_followed(start):
    # In good condition 3 periods had no death, and in poor condition 3 had two.
    rest = ("body1,body2", "poor,", "good,poor", "good,poor", ",good")
    rows = "|".join(map(",".join, zip(start, rest)))
    assert values(rc.known_fate(table(rows), survival="~body"), "survival") == pytest.approx([1, 1 / 3])
    assert "row 3" in refusal(rc.known_fate, table(rows.replace("good,poor", "good,", 1)), survival="~body")


def test_what_a_layout_cannot_tell_is_refused():
    assert "needs dates" in refusal(rc.known_fate, table(SPELLS), pool="month")
    assert "no year" in refusal(rc.known_fate, table("first,last,fate|3 May,20 June,dead|4 May,5 July,alive"))
    assert "when each animal entered" in refusal(rc.known_fate, table(AT_RISK), survival="~age")
    assert "not recognised" in refusal(rc.known_fate, table("tag,occasion|A,1|A,2|B,1"))
    assert "'fate'" in refusal(rc.known_fate, table("first,last,result|1,2,dead"))
    assert values(
        rc.known_fate(table("first,last,result|1,2,dead"), columns="fate=result"), "survival"
    ) == pytest.approx([0.5])


def test_a_death_told_in_another_column_casts_doubt():
    rows = "first,last,fate,notes|1,2,dead,killed by a fox|1,3,lost,found dead later|1,3,alive,"
    result = rc.known_fate(table(rows))
    message = note(result, "death_beside_fate")
    assert "row 3" in message and set(result.estimates.status) == {"weak"}
    assert "death_beside_fate" not in codes(rc.known_fate(table(rows), **advice(message, "columns")[0]))


def test_periods_count_from_the_earliest_and_a_late_groups_curve_starts_with_it():
    rows = "site,first,last,fate|N,2020,2021,dead|N,2020,2022,alive|S,2021,2022,dead|S,2021,2022,alive|W,2,1,dead"
    result = rc.known_fate(table(rows), by="site")
    curve = result.estimates.query("parameter == 'cumulative_survival' and site == 'S'")
    assert curve.occasion.tolist() == [2, 3] and curve.estimate.tolist() == pytest.approx([0.75, 0.75**2])
    assert {"periods_of_fates", "none_followed", "invalid_counts"} <= codes(result)


@pytest.mark.parametrize("rows", [SPELLS, AT_RISK])
@pytest.mark.parametrize(("name", "to"), [("a.csv", None), ("a.csv", "histories"), ("a.inp", None)])
def test_they_are_listed_and_converted(tmp_path, rows, name, to):
    listing = rc.show(table(rows))
    assert listing.commands == ("known-fate",) and ["2", "3", "0"] in map(str.split, listing.text.splitlines())
    rc.convert(table(rows), tmp_path / name, to=to)
    assert values(rc.known_fate(tmp_path / name), "survival") == pytest.approx([7 / 9])


def test_converting_keeps_tags_and_gaps_and_refuses_to_lose_dates(tmp_path):
    assert "dates" in refusal(rc.convert, table(DATED), tmp_path / "a.csv", pool="month")
    rc.convert(table(DATED), tmp_path / "a.csv", pool="month", allow_loss=True)
    written = pd.read_csv(tmp_path / "a.csv").values.tolist()
    assert written[:3] == [["A", 1, 1, "dead"], ["B", 1, 1, "censored"], ["B", 3, 3, "alive"]]


@pytest.mark.parametrize("rows", [SPELLS, PAIRS, AT_RISK])
def test_too_few_intervals_are_counted_against_the_periods(rows):
    assert "there are 3 periods" in refusal(rc.known_fate, table(rows), intervals=[1, 2])
