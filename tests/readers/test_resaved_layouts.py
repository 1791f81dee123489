"""Sorting, a footnote's sign or one odd cell must not change which columns and rows are read."""

import pandas as pd
import pytest
from support import advice, refusal, table, values

import recapture as rc


def samples(header="s{session}_{sample}"):
    log = rc.example("dormice").query("session < 2022")
    wide = pd.crosstab(log.tag, [log.session - 2018, log.occasion]).astype(str)
    wide.columns = [header.format(session=session, sample=sample) for session, sample in wide.columns]
    return wide.reset_index()


def numbers(result):
    return pytest.approx(sorted(result.estimates.estimate.dropna()), rel=1e-4)


@pytest.mark.parametrize("analyse", [rc.robust, rc.cjs])
@pytest.mark.parametrize("place", [1, 2, 12])
def test_an_odd_cell_does_not_drop_its_sample(analyse, place):
    wide = samples()
    wide.iloc[3, place] = "1?"
    assert f"row 4, column '{wide.columns[place]}': '1?'" in refusal(analyse, wide)


@pytest.mark.parametrize("header", ["trap {session}{sample}", "202{session}-06-0{sample}"])
def test_nor_under_other_headers(header):
    wide = samples(header)
    wide.iloc[3, 12] = "1?"
    assert "'1?'" in refusal(rc.cjs, wide)


def test_an_odd_header_does_not_drop_its_sample():
    wide = samples().rename(columns={"s3_4": "s3_4*"})
    longer = advice(refusal(rc.robust, wide), "columns")[0]
    followed = rc.robust(wide, **longer, sessions=[4, 4, 4])
    assert values(followed) == pytest.approx(values(rc.robust(samples())))


def test_samples_with_the_latest_first():
    wide = samples()
    assert values(rc.robust(wide[wide.columns[::-1]])) == pytest.approx(values(rc.robust(wide)))


def test_a_year_of_recoveries_with_a_footnote():
    ducks = rc.example("ringed-ducks")
    starred = rc.recovery(ducks.rename(columns={"2022": "2022*"}))
    assert sorted(starred.estimates.estimate) == numbers(rc.recovery(ducks))


def test_numbered_strata_keep_their_columns_when_the_rows_are_sorted():
    header = "stratum,marked,unmarked,recaptured_1,recaptured_2,recaptured_3"
    rows = ["1,500,800,100,25,10", "2,800,1100,0,180,40", "3,600,2780,0,0,150"]
    as_given, backwards = (rc.stratified(table("|".join([header, *own]))) for own in (rows, rows[::-1]))
    assert sorted(backwards.estimates.estimate.dropna()) == numbers(as_given)


def test_a_log_without_tags_is_refused_whatever_the_formula():
    assert "no animal" in refusal(rc.robust, rc.example("dormice").assign(tag=""), capture="~sex")
