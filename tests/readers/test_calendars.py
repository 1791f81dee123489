"""Weeks and months of stated years count as time, and a mistyped year does not pass in silence."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from support import codes, note, refusal, table, values

import recapture as rc


def log(occasions, header="occasion"):
    rng = np.random.default_rng(1)
    alive, rows = np.ones(120, bool), []
    for occasion in occasions:
        rows += [(f"T{tag}", occasion) for tag in np.flatnonzero(alive & (rng.random(120) < 0.7))]
        alive &= rng.random(120) < 0.8
    return pd.DataFrame(rows, columns=["tag", header])


def survival(result):
    return pytest.approx(values(result, "survival"), rel=1e-5)


def in_doubt(result, cell):
    return cell in note(result, "stray_number") and (result.estimates.status != "ok").all()


@pytest.mark.parametrize(
    ("header", "occasions"),
    [
        ("occasion", (202451, 202452, 202501, 202503)),
        ("occasion", (202052, 202053, 202101, 202103)),
        ("occasion", (202452, 202453, 202501, 202503)),
        ("occasion", (2024364, 2024365, 2024366, 2025002)),
        ("occasion", ("2024-W51", "2024-W52", "2025-W01", "2025-W03")),
        ("occasion", ("Nov 2024", "Dec 2024", "Jan 2025", "Mar 2025")),
        ("week", (2451, 2452, 2501, 2503)),
        ("week", (2024.51, 2024.52, 2025.01, 2025.03)),
        ("week", ("2024-51", "2024-52", "2025-01", "2025-03")),
        ("month", ("11/2024", "12/2024", "01/2025", "03/2025")),
    ],
)
def test_time_runs_on_across_the_new_year(header, occasions):
    result = rc.cjs(log(occasions, header))
    assert values(rc.cjs(log((1, 2, 3, 5))), "survival") == survival(result)
    assert "real_intervals" in codes(result)


@pytest.mark.parametrize(
    "occasions", [("May 2021", "Jun 2022", "May 2023", "May 2024"), ("2023-1", "2023-2", "2024-1", "2024-2")]
)
def test_labels_of_even_seasons_stay_single_steps(occasions):
    assert values(rc.cjs(log((1, 2, 3, 4))), "survival") == survival(rc.cjs(log(occasions)))


def test_a_week_that_cannot_be_is_refused():
    frame = log((202451, 202452, 202501, 202503))
    frame.loc[4, "occasion"] = 202460
    assert "row 5" in refusal(rc.cjs, frame)


def test_weeks_of_years_in_tables_of_counts():
    weeks = [202451, 202452, 202501, 202503]
    at_risk = {"at_risk": [48, 47, 44, 40], "deaths": [1, 3, 4, 2]}
    trap = {"marked": [90, 120, 200, 90], "recaptured": [9, 14, 31, 8], "unmarked": [350, 410, 880, 150]}
    for analyse, counts, options in (rc.known_fate, at_risk, {}), (rc.stratified, trap, {"method": "modelled"}):
        coded, plain = (analyse({"week": own, **counts}, **options).estimates for own in (weeks, [1, 2, 3, 5]))
        assert len(coded) == len(plain) and coded.estimate[0] == pytest.approx(plain.estimate[0])


@pytest.mark.parametrize(("header", "occasions"), [("week", (51, 52, 1, 3)), ("month", (11, 12, 1, 2))])
def test_bare_numbers_that_start_again_are_in_doubt(header, occasions):
    assert in_doubt(rc.cjs(log(occasions, header)), "'1'")
    assert "stray_number" not in codes(rc.cjs(log(occasions, header), insist=True))
    assert "stray_number" not in codes(rc.cjs(log(sorted(occasions), header)))


YEARLY = [f"{year}-06-0{day}" for year in (2015, 2016, 2017) for day in (1, 2)]


@pytest.mark.parametrize(("analyse", "options"), [(rc.robust, {}), (rc.cjs, {"pool": "year"}), (rc.jolly_seber, {})])
@pytest.mark.parametrize("year", [2051, 2005, 2016])
def test_a_mistyped_year_in_a_log(analyse, options, year):
    frame = log(YEARLY, "date")
    assert "stray_number" not in codes(analyse(frame, **options))
    frame.loc[5, "date"] = f"{year}-06-01"
    assert in_doubt(analyse(frame, **options), f"'{year}-06-01' (row 6)")
    assert "stray_number" not in codes(analyse(frame, insist=True, **options))


def test_a_log_in_order_of_tag_has_only_its_far_dates_in_doubt():
    frame = log(YEARLY, "date").sort_values("tag", ignore_index=True)
    assert "stray_number" not in codes(rc.robust(frame))
    frame.loc[5, "date"] = "2051-06-01"
    assert in_doubt(rc.robust(frame), "2051")


def test_a_mistyped_year_puts_a_sample_out_of_its_place():
    rows = "date,caught,recaptured|2024-05-01,30,0|2024-05-02,25,4|2025-05-03,28,8|2024-05-04,31,11|2024-05-05,22,12"
    assert in_doubt(rc.schnabel(table(rows)), "'2025-05-03' (row 4)")
    late = rows.replace("2025", "2024").replace("2024-05-05", "2025-05-05")
    assert "stray_number" not in codes(rc.schnabel(table(late)))


def test_another_years_study_is_no_slip():
    frame = log(["2024-05-01", "2024-05-02", "2024-05-03"], "date").assign(site="A")
    other = pd.DataFrame({"tag": "X", "date": ["2026-05-01", "2026-05-02"], "site": "B"})
    assert "stray_number" not in codes(rc.schnabel(pd.concat([frame, other]), by="site"))


@pytest.mark.parametrize(("column", "year"), [("first", "2023"), ("last", "2025")])
def test_a_mistyped_year_of_a_collar(column, year):
    hares = rc.example("hares")
    for name in "first", "last":
        hares[name] = [str(dt.date(2024, 1, 1) + dt.timedelta(7 * week)) for week in hares[name].tolist()]
    assert "stray_number" not in codes(rc.known_fate(hares, pool="week"))
    hares.loc[5, column] = year + hares.loc[5, column][4:]
    assert in_doubt(rc.known_fate(hares, pool="week"), f"'{column}', '{year}-")


def test_a_mistyped_period_of_a_collar():
    hares = rc.example("hares")
    hares.loc[0, "last"] = 112
    assert in_doubt(rc.known_fate(hares), "'112'")


def rings():
    rng = np.random.default_rng(2)
    ringed = rng.integers(2015, 2020, 200)
    found = np.where(rng.random(200) < 0.4, ringed + rng.geometric(0.45, 200) - 1, 0)
    return pd.DataFrame({"ring": range(200), "ringed": ringed, "recovered": np.where(found > 2021, 0, found)})


def test_a_mistyped_year_of_ringing():
    frame = rings().rename(columns={"ringed": "year ringed", "recovered": "year recovered"})
    assert "stray_number" not in codes(rc.recovery(frame))
    frame.loc[5, "year ringed"] = 2007
    assert in_doubt(rc.recovery(frame), "'2007'")


def test_dates_of_ringing_as_a_spreadsheet_counts_them():
    def written(spell):
        frame = rings()
        for name, month in ("ringed", 5), ("recovered", 10):
            frame[f"date {name}"] = [spell(dt.date(year, month, 9)) if year else "" for year in frame.pop(name)]
        return rc.recovery(frame)

    assert values(written(str), "survival") == survival(written(lambda day: (day - dt.date(1899, 12, 30)).days))
