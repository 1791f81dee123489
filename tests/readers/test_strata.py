"""Tables of strata as traps' crews keep them. Expected totals are Carlson's u (M + 1) / (m + 1), worked by hand."""

import datetime as dt
import io

import pandas as pd
import pytest
from support import advice, codes, flowing, note, refusal, table, values

import recapture as rc

HEAD = "week,marked,recaptured,unmarked"
# 500 + 2,000 + 300
COUNTS = ("99,19,100", "99,9,200", "49,9,60")


def rows(header, *labels, extra=("", "", "")):
    return "|".join([header, *(f"{label},{own}{more}" for label, own, more in zip(labels, COUNTS, extra))])


def read(content, **options):
    return rc.stratified(table(content) if isinstance(content, str) else content, **{"method": "one-trap"} | options)


def total(content, **options):
    return read(content, **options).get("total_abundance")


def names(result):
    return values(result, column="stratum")


def days(count=21, **changes):
    """From Monday 7 April, with 49 marked and 9 recaptured in each week, and 10 unmarked a day."""
    data = pd.DataFrame({"date": [str(dt.date(2025, 4, 7) + dt.timedelta(day)) for day in range(count)]})
    data["marked"] = [49 if day % 7 == 0 else None for day in range(count)]
    data["recaptured"] = [{1: 6, 2: 3}.get(day % 7) for day in range(count)]
    data["unmarked"] = pd.Series([10] * count, dtype=object)
    for name, cells in changes.items():
        data.loc[list(cells), name] = list(cells.values())
    return data


@pytest.mark.parametrize(
    "header",
    [
        HEAD,
        "Stat week,Marks released,Recaps,Unmarked catch",
        "Semaine,Marqués relâchés,Recapturés,Non marqués",
        "Semaine,Smolts marqués,Smolts recapturés,Smolts non marqués",
        "Week no.,Released,No. of recaptures,Number unmarked",
    ],
)
def test_headers(header):
    result = read(rows(header, 14, 15, 16))
    assert result.get("total_abundance").estimate == 2800 and not result.notes
    assert len(values(result, "passage")) == 3
    assert rc.show(table(rows(header, 14, 15, 16))).commands == ("stratified",)


def test_caught_includes_the_recaptured():
    content = "week,marked,caught,recaptured|1,99,119,19|2,99,209,9"
    assert total(content).estimate == 2500
    assert "`recapture.stratified`" in note(rc.two_sample(table(content)), "looks_stratified")
    assert rc.show(table(content)).commands == ("stratified", "two-sample")


@pytest.mark.parametrize(
    ("header", "labels", "found"),
    [
        ("week", (14, 15, 17), "14 15 16 17"),
        ("week", (51, 52, 2), "51 52 1 2"),
        ("week", (14, 16, 18), "14 16 18"),
        ("stratum", ("Week 9", "Week 10", "Week 12"), "Week 9 Week 10 Week 11 Week 12"),
        ("week", ("2024-W51", "2024-W52", "2025-W02"), "2024-W51 2024-W52 2025-W01 2025-W02"),
        ("date", ("2025-04-07", "2025-04-14", "2025-04-28"), "2025-04-07 2025-04-14 2025-04-21 2025-04-28"),
        ("Week ending", ("2025-04-13", "2025-04-20", "2025-04-27"), "2025-04-07 2025-04-14 2025-04-21"),
        ("date", ("14 April", "21 April", "28 April"), "04-14 04-21 04-28"),
        ("week,date", ("15,2025-04-07", "16,2025-04-14", "18,2025-04-28"), "15 16 17 18"),
        ("date,size", ("2025-05-13,small", "2025-05-13,medium", "2025-05-13,large"), "small medium large"),
        ("period", ("early", "peak", "late"), "early peak late"),
        ("sex,size", ("F,small", "F,large", "M,small"), "F small F large M small"),
    ],
)
def test_strata_are_named_and_missing_times_are_found(header, labels, found):
    result = read(rows(HEAD.replace("week", header), *labels))
    assert " ".join(names(result)) == found
    assert result.get("total_abundance").estimate == 2800
    assert ("run_incomplete" in codes(result)) == (len(names(result)) == 4)
    assert bool(values(result, "passage")) == ("size" not in header)


def test_rows_in_any_order():
    assert values(read(rows(HEAD, 16, 14, 15))) == [2000, 300, 500]


def test_periods_with_their_own_ends_have_no_gaps():
    spans = ("2025-04-01,2025-04-03", "2025-04-04,2025-04-20", "2025-04-21,2025-04-23")
    assert total(rows(HEAD.replace("week", "start date,end date"), *spans)).status == "ok"


@pytest.mark.parametrize(
    ("header", "gap", "others"),
    [
        ("", ",,", ""),
        ("", "NA,NA,NA", ""),
        ("", "not fishing,,trap out", ""),
        ("", "50,0,non pêché", ""),
        (",trap operating", "0,0,0,no", ",yes"),
        (",Trap status", "0,0,0,pulled", ",fishing"),
        (",Hours fished", "0,0,0,0", ",168"),
        (",comments", "0,0,0,Trap pulled for high water", ","),
    ],
)
def test_a_week_not_fished_is_no_zero(header, gap, others):
    content = rows(HEAD + header, 1, 2, 4, extra=[others] * 3) + f"|3,{gap}"
    result = read(content)
    assert result.get("abundance", occasion=3).status == "not_estimable"
    assert result.get("total_abundance").estimate == 2800 and "stratum 3" in note(result, "run_incomplete")
    assert 300 < read(content, method="modelled").get("abundance", occasion=3).estimate < 2000


def test_a_true_zero_stays_one():
    assert total(rows(HEAD, 1, 2, 4) + "|3,0,0,0").status == "ok"


def test_days_are_pooled_and_timed_by_their_own_catches():
    data = days(unmarked={8: 1000})
    result = read(data, pool="week")
    assert values(result) == [350, 5300, 350] and names(result) == ["2025-04-07", "2025-04-14", "2025-04-21"]
    assert values(result, "passage", "date") == ["2025-04-15"] * 3
    assert values(read(data.assign(week=[15] * 7 + [16] * 7 + [17] * 7))) == values(result)
    assert values(read(data, **advice(refusal(read, data.fillna(0)), "pool")[0])) == values(result)


@pytest.mark.parametrize("data", [days(unmarked={11: None, 12: "not fishing"}), days().drop([11, 12])])
def test_days_not_fished_leave_a_week_fished_in_part(data):
    result = read(data, pool="week")
    assert values(result) == [350, 250, 350] and "only part" in note(result, "run_incomplete")
    filled = values(read(data, pool="week", method="modelled"))
    assert filled[1] == pytest.approx(filled[0])


def test_one_day_lost_in_a_month_counts_and_an_early_check_does_not():
    assert "run_incomplete" in codes(read(days(24).drop([11]), pool="month"))
    assert not read(days().assign(hours_fished=[23, 24, 25] * 7), pool="week").notes


def test_a_season_may_start_and_end_in_the_middle_of_a_week():
    assert total(days(17).assign(recaptured=lambda data: data.recaptured * 2), pool="week").status == "ok"


def test_late_recaptures_go_to_earlier_marks():
    result = read(days(16, marked={14: 0}), pool="week")
    assert values(result, "capture")[:2] == [9 / 49, 15 / 49] and "late_recaptures" in codes(result)


def test_a_daily_covariate_is_averaged():
    daily = days(recaptured={1: 20}).assign(flow=range(21))
    weekly = {"marked": [49] * 3, "recaptured": [23, 9, 9], "unmarked": [70] * 3, "flow": [3, 10, 17]}
    options = {"method": "modelled", "capture": "~flow"}
    assert total(daily, pool="week", **options).estimate == pytest.approx(total(weekly, **options).estimate)


def test_studies_in_one_file_are_never_mixed():
    stacked = "|".join(
        [f"species,{HEAD}", *(f"{kind},{week},99,19,100" for kind in ("coho", "chum") for week in (1, 2))]
    )
    assert values(read(stacked, **advice(refusal(read, stacked), "by")[0]), "total_abundance") == [1000, 1000]
    years = rows(HEAD.replace("week", "date"), "2024-04-07", "2024-04-14", "2025-04-07") + "|2024-04-21,99,19,100"
    assert values(read(years, **advice(refusal(read, years), "by")[0]), "total_abundance") == [3000, 300]


def test_one_faulty_study_leaves_the_others():
    result = read(f"river,{HEAD}|A,1,99,19,100|B,1,9,19,100|C,1,,,|D,,9,1,5", by="river", method="all")
    assert values(result, "total_abundance", "status")[::4] == ["ok"] + ["not_estimable"] * 3
    assert {"invalid_counts", "not_fished"} <= codes(result)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"{HEAD}|1,99,,100", "row 2, column 'recaptured': the count is missing"),
        (f"{HEAD}|1,9,10,100", "10 recaptured is more than the 9 marked"),
        (f"{HEAD}|1,9,1,many", "'many' is not a number"),
        (f"{HEAD}|1,9,1,5|1,9,1,6", "'1' is also in row 2"),
        (f"{HEAD},fished|1,9,1,5,no", "said not to have fished"),
        ("size,marked,recaptured,unmarked|small,9,1,|large,9,1,5", "column 'unmarked': the count is missing"),
        ("week,marked,unmarked,recaptured_0,recaptured_1|1,9,5,1,1|2,9,5,1,1", "days since release"),
        ("week,marked,unmarked,recaptured_1,recaptured_2|1,9,5,1,1", "has no row"),
        ("week,marked,unmarked,recaptured_1,recaptured_2|1,9,5,1,1|2,9,5,0,1|3,9,5,0,0", "no column of recaptures"),
        ("week,a,b|1,2,3", "Expected one row a stratum"),
    ],
)
def test_faults(content, words):
    assert words in refusal(read, content)


@pytest.mark.parametrize(
    ("column", "cells"),
    [("morts", "2 0 1"), ("released", "97 99 40"), ("effort", "24 24 6"), ("notes", "ok cone_stopped ok")],
)
def test_a_column_that_could_change_the_answer_is_a_doubt(column, cells):
    content = rows(f"{HEAD},{column}", 1, 2, 3, extra=[f",{cell}" for cell in cells.split()])
    result = read(content)
    assert result.get("total_abundance").status == "weak"
    *uses, ignore = advice(note(result, "unused_column"), "columns")
    assert total(content, **ignore).status == "ok"
    assert all(total(content, **use, method="modelled") != total(content, **ignore, method="modelled") for use in uses)


def test_harmless_and_repeated_columns_pass():
    extra = (",9.5,119,0.19", ",11,209,0.09", ",12,69,0.18")
    result = read(rows(f"{HEAD},temperature,total catch,efficiency", 1, 2, 3, extra=extra))
    assert not result.notes and "Not used: temperature, total catch, efficiency" in flowing(result)


def test_convert_keeps_the_study(tmp_path):
    source = rows(HEAD.replace("week", "date"), "2025-04-07", "2025-04-14", "2025-04-28")
    rc.convert(table(source), tmp_path / "plain.csv")
    pd.testing.assert_frame_equal(read(tmp_path / "plain.csv").estimates, read(source).estimates)


def test_convert_keeps_the_covariates_of_strata(tmp_path):
    rc.convert(rc.example("smolts"), tmp_path / "plain.csv")
    copy, first = (
        total(data, method="modelled", capture="~flow") for data in (tmp_path / "plain.csv", rc.example("smolts"))
    )
    assert copy == first
    assert "single days" in refusal(rc.convert, days(), tmp_path / "weeks.csv", pool="week")


def test_the_figure_report_and_workbook_name_the_strata(tmp_path):
    result = rc.stratified(rc.example("smolts"), capture="~log(flow)")
    found = result.get("total_abundance")
    assert found.lower < 24_000 < found.upper
    above, below = result.plot().axes
    assert below.get_xticklabels()[0].get_text() == "2025-03-31"
    assert [text.get_text()[:9] for text in above.texts] == ["10%: 2025", "50%: 2025", "90%: 2025"]
    result.save(tmp_path / "run.html")
    assert "interpolated" in (tmp_path / "run.html").read_text("utf-8")
    result.save(tmp_path / "run.xlsx")
    sheet = pd.read_excel(io.BytesIO((tmp_path / "run.xlsx").read_bytes()), "Results", engine="calamine")
    assert pd.Timestamp(2025, 5, 19) in sheet["stratum"].tolist()
