"""Every way of giving a robust design's sessions must come to the same study."""

import datetime as dt
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from plain_sums import deviance
from support import advice, codes, note, refusal, text, values

import recapture as rc

ZEROS = ([0, 0, 0, 1] * 6)[:-1]


def log():
    return rc.example("dormice").drop(columns="sex")


def columns(name="s{session}_{occasion}", first=1):
    wide = pd.crosstab(log()["tag"], [log()["session"], log()["occasion"]])
    wide.columns = [name.format(session=year - 2019 + first, occasion=night) for year, night in wide.columns]
    return wide.reset_index(drop=True)


def histories():
    return {"ch": columns().astype(str).agg("".join, axis=1)}


def dated(start=dt.date(2031, 1, 10), pauses=(0, 1, 2, 3, 4, 5)):
    """Sessions of four nights, so many times 28 days from the start."""
    days = [28 * pauses[year - 2019] + night for year, night in zip(log()["session"], log()["occasion"])]
    return log().assign(date=[str(start + dt.timedelta(int(day))) for day in days])


def fit(data, **options):
    return rc.robust(data, interval="classic", **options)


@cache
def expected():
    return fit(histories(), sessions=[4] * 6)


def assert_same(result, unit=1):
    assert deviance(result) == pytest.approx(deviance(expected()))
    assert values(result) == pytest.approx(values(expected()), rel=1e-4)
    assert values(result, "survival")[0] ** unit == pytest.approx(values(expected(), "survival")[0], rel=1e-4)
    assert not {"option_unused", "repeat_captures"} & codes(result)


def test_sessions_from_options():
    assert_same(fit(histories(), intervals=ZEROS))
    assert_same(fit(histories(), sessions="4,4,4,4,4,4", intervals=[2] * 5), unit=2)
    assert_same(fit(histories(), sessions=[4] * 6, intervals=[3 * gap for gap in ZEROS]), unit=3)
    straight = log().assign(occasion=4 * (log()["session"] - 2019) + log()["occasion"])
    assert_same(fit(straight.drop(columns="session"), sessions=[4] * 6))
    assert_same(fit(straight))


@pytest.mark.parametrize("name", ["s{session}_{occasion}", "{session}.{occasion}", "S{session}N{occasion}"])
def test_sessions_from_headers(name):
    assert_same(fit(columns(name)))
    by_name = columns(name, first=7)
    assert_same(fit(by_name[sorted(by_name.columns)]))


def test_sessions_from_a_log():
    assert_same(fit(log()[::-1]))
    assert_same(fit(log().set_axis(["tag", "primary", "secondary"], axis=1)))
    assert_same(fit(log().set_axis(["tag", "a", "b"], axis=1), columns={"session": "a", "occasion": "b"}))
    assert_same(fit(dated().drop(columns="occasion")))
    guessed = fit(log().set_axis(["tag", "year", "night"], axis=1))
    assert_same(guessed)
    assert "year" in note(guessed, "sessions")
    every_other_year = fit(log().assign(session=2 * log()["session"]))
    assert_same(every_other_year, unit=2)
    assert "real_intervals" in codes(every_other_year)


def test_samples_that_caught_nothing_count():
    gaps = log()[(log()["session"] != 2020) | log()["occasion"].isin([1, 3])]
    wide = columns().assign(s2_2=0, s2_4=0)
    assert deviance(fit(gaps, sessions=[4] * 6)) == pytest.approx(deviance(fit(wide)))
    assert deviance(fit(gaps)) == pytest.approx(deviance(fit(wide.drop(columns="s2_4"))))


def test_sessions_from_dates():
    data = dated()[["tag", "date"]]
    wide = pd.crosstab(data["tag"], data["date"]).reset_index(drop=True)
    beside_occasions = dated().drop(columns="session")
    for table in (data, wide, beside_occasions, beside_occasions.rename(columns={"occasion": "night"})):
        found = fit(table)
        assert_same(found, unit=28)
        assert "6 sessions" in note(found, "sessions")
    monthly = dated(dt.date(2031, 1, 20))[["tag", "date"]]
    for table in (monthly, pd.crosstab(monthly["tag"], monthly["date"]).reset_index(drop=True)):
        assert_same(fit(table, pool="month"), unit=28 / (365.25 / 12))


def test_groups_have_their_own_sessions():
    shorter = log()[(log()["session"] > 2020) & (log()["occasion"] < 4)]
    both = pd.concat([log().assign(site="A"), shorter.assign(site="B", tag="B" + shorter["tag"])])
    assert values(fit(both, by="site")) == pytest.approx(values(expected()) + values(fit(shorter)), rel=1e-4)
    assert "different sessions" in refusal(rc.convert, both, "never.csv", by="site")


def test_covariates_go_by_session():
    """One that changes alike for every animal is a covariate of the occasions."""
    rain = [3, 1, 4, 1, 5, 9]
    changing = columns().assign(**{f"rain{session}": value for session, value in enumerate(rain, 1)})
    formulas = {"survival": "~rain", "capture": "~rain"}
    by_table = fit(columns(), occasions=pd.DataFrame({"rain": rain}), **formulas)
    assert deviance(fit(changing, **formulas)) == pytest.approx(deviance(by_table))
    assert deviance(by_table) < deviance(expected())


def test_the_log_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "studies" / "robust.md").read_text("utf-8")
    assert values(fit(text(page.split("```csv\n")[1].split("```")[0])), column="occasion") == [1, 2, 3]


def test_dates_that_belie_the_sessions():
    cut = fit(dated(dt.date(2031, 1, 29))[["tag", "date"]], pool="month")
    assert set(values(cut, column="status")) == {"weak"}
    assert "6 sessions" in note(cut, "sessions")
    uneven = dated(pauses=(0, 1, 2, 5, 6, 7))
    (intervals,) = advice(note(fit(uneven), "sessions"), "intervals")
    assert deviance(fit(uneven, **intervals)) == pytest.approx(deviance(fit(uneven[["tag", "date"]])), abs=0.1)
    assert "earlier session" in refusal(fit, dated(pauses=(0, 1, 1, 2, 3, 4)))
    assert "pool=" in refusal(fit, dated(pauses=(0, 0.25, 0.5, 0.75, 1, 1.25))[["tag", "date"]])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sessions": [2, 3]}, "row 2, column"),
        ({"sessions": [2, 3]}, "6 samples here, and sessions= adds up to 5"),
        ({"sessions": [0, 6]}, "whole number"),
        ({"intervals": [0, 1, 0]}, "number 6, and intervals= is for 4"),
        ({"sessions": [3, 3], "intervals": [0, 1, 0, 1, 0]}, "2, 2 and 2"),
        ({"sessions": [3, 3], "intervals": [1, 1]}, "needs 1 number, not 2"),
        ({"sessions": [6]}, "recapture.closed"),
        ({"sessions": [1] * 6}, "recapture.cjs"),
        ({}, "nothing shows how the 6 samples"),
    ],
)
def test_sessions_that_do_not_fit(options, words):
    assert words in refusal(fit, text("ch\n110101\n011000\n"), **options)


def test_sessions_that_the_table_contradicts():
    assert "4, 4, 4, 4, 4 and 4" in refusal(fit, columns(), sessions=[8, 8, 8])
    assert "more samples" in refusal(fit, log(), sessions=[3, 5, 4, 4, 4, 4])
    assert "session is missing" in refusal(fit, text("tag,session,occasion\na,1,1\na,,2\nb,2,1\n"))
    assert "row 3" in refusal(fit, text("ch\n110101\n01100\n"), sessions=[3, 3])


def test_other_commands_point_to_robust():
    assert "recapture.robust" in refusal(rc.cjs, histories(), intervals=ZEROS)
    message = refusal(rc.cjs, log())
    assert "recapture.robust" in message
    assert 0.5 < values(rc.cjs(log(), **advice(message, "columns")[0]), "survival")[0] < 0.9
    for command, data, unit in [(rc.cjs, columns(), 1), (rc.schnabel, dated()[["tag", "date"]], 28)]:
        message = note(command(data), "sessions")
        assert "recapture.robust" in message
        assert_same(fit(data, **advice(message, "sessions")[0]), unit)
    by_year = log().rename(columns={"session": "year"})
    assert_same(fit(by_year, **advice(note(rc.schnabel(by_year), "visits_mixed"), "columns")[0]))


def test_show_and_convert(tmp_path):
    for data in (log(), columns(), dated()[["tag", "date"]]):
        assert rc.show(data).commands[0] == "robust"
    assert rc.show(histories(), intervals=ZEROS).commands == ("robust",)
    assert "robust" not in rc.show(histories()).commands
    rc.convert(log(), tmp_path / "wide.csv")
    assert_same(fit(tmp_path / "wide.csv"))
    rc.convert(histories(), tmp_path / "zeros.csv", intervals=[2 * gap for gap in ZEROS])
    assert_same(fit(tmp_path / "zeros.csv"), unit=2)
    message = refusal(rc.convert, columns(), tmp_path / "mark.inp")
    rc.convert(columns(), tmp_path / "mark.inp", allow_loss=True)
    assert_same(fit(tmp_path / "mark.inp", **advice(message, "sessions")[0]))


def by_dates(**options):
    return dated(**options)[["tag", "date"]]


def test_sessions_found_from_dates_are_named_by_their_first_days():
    assert "1 = 2031-01-11, 2 = 2031-02-08" in note(fit(by_dates()), "session_key")


def test_a_long_interval_is_written_in_full():
    assert "56 and 1288, in days" in note(fit(by_dates(pauses=(0, 2, 4, 6, 8, 54))), "real_intervals")


def test_absences_between_sessions_are_not_called_a_response_to_capture():
    result = rc.gof(pd.concat(by_dates().assign(tag=lambda rows, copy=copy: rows["tag"] + copy) for copy in "abcd"))
    assert "bootstrap" in note(result, "tests_among_sessions")
    assert not {"trap_response", "lasting_response", "overdispersion"} & codes(result)
    assert "The samples come in sessions" in str(result)


def test_pooling_suspects_only_repeats_on_one_day():
    def repeats(rows):
        return [own.message for own in rc.gof(rows, pool="month").notes if own.code == "repeat_captures"]

    (pooled,) = repeats(by_dates())
    assert "mistyped" not in pooled
    assert repeats(pd.concat([by_dates(), by_dates().head(1)]))[1].startswith("1 capture of an animal")


def test_the_headline_says_that_abundance_is_of_each_sex():
    opening = " ".join(str(fit(rc.example("dormice"), survival="~sex")).split())
    assert "for sex female and sex male apart." in opening
