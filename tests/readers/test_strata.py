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
    found = total(rows(HEAD, 1, 2, 3) + "|4,0,0,0|5,49,9,10")
    assert (found.estimate, found.status) == (2850, "ok")


def test_a_zero_between_large_catches_is_doubted_until_the_user_vouches_for_it():
    content = rows(HEAD, 1, 2, 4) + "|3,0,0,0"
    doubt = note(read(content), "zeros_in_the_run")
    assert total(content).status == "weak" and "row 5" in doubt
    vouched = total(content, **advice(doubt, "columns")[0])
    assert (vouched.estimate, vouched.status) == (2800, "ok")
    assert total(rows(f"{HEAD},fished", 1, 2, 4, extra=[",yes"] * 3) + "|3,0,0,0,yes").status == "ok"
    daily = days(unmarked={9: 40, 10: 0, 11: 0, 12: 25})
    assert "rows 11 and 12" in note(read(daily, pool="week"), "zeros_in_the_run")


@pytest.mark.parametrize("header", ["Trap stopped", "Not fishing", "Pulled?", "Hors service"])
@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("x", ""), (1, 0)])
def test_a_column_that_ticks_the_stoppages(header, yes, no):
    result = read(rows(f"{HEAD},{header}", 1, 2, 4, extra=[f",{no}"] * 3) + f"|3,0,0,0,{yes}")
    assert "run_incomplete" in codes(result) and header in note(result, "zeros_not_fished")


@pytest.mark.parametrize(
    "labels",
    [
        ("Apr 22 - Apr 28", "Apr 29 - May 05", "May 06 - May 12"),
        ("Apr 22-28", "Apr 29-May 5", "May 6-12"),
        ("22-28 April", "29 April\N{EN DASH}5 May", "6-12 May"),
        ("du 22 au 28 avril 2024", "du 29 avril au 5 mai 2024", "du 6 au 12 mai 2024"),
        ("4/22-4/28", "4/29-5/5", "5/6-5/12"),
        ("22/04/2024 - 28/04/2024", "29/04/2024 - 05/05/2024", "06/05/2024 - 12/05/2024"),
        ("2024-04-22 to 2024-04-28", "2024-04-29 to 2024-05-05", "2024-05-06 to 2024-05-12"),
        ("22-Apr-24", "29-Apr-24", "06-May-24"),
    ],
)
@pytest.mark.parametrize("heading", ["week", "dates"])
def test_strata_named_by_a_range_of_dates(labels, heading):
    """Half of the 2,800 have passed 900 / 2,000 of the way through the second week, which is on its fourth day."""
    result = read(rows(HEAD.replace("week", heading), *labels))
    assert [name[-5:] for name in names(result)] == ["04-22", "04-29", "05-06"]
    assert values(result, "passage", "date")[1][-5:] == "05-02"
    assert values(result, "total_abundance", "status") == ["ok"]


@pytest.mark.parametrize("years", [("", ""), (" 2024", " 2025")])
def test_a_range_over_the_new_year_and_a_week_missing_between_ranges(years):
    old, new = years
    result = read(rows(HEAD, f"23-29 Dec{old}", f"30 Dec - 5 Jan{new}", f"13-19 Jan{new}"))
    assert [name[-5:] for name in names(result)] == ["12-23", "12-30", "01-06", "01-13"]
    assert "01-06" in note(result, "times_without_rows")


def test_ranges_of_sizes_are_no_dates():
    sizes = ["10.5-12.5", "12.5-14.5", "14.5-16.5"]
    assert names(read(rows(HEAD.replace("week", "stratum"), *sizes))) == sizes


def test_a_catch_is_said_to_include_the_recaptured():
    content = rows(HEAD.replace("unmarked", "catch"), 1, 2, 3)
    assert total(content).estimate == 81 * 5 + 191 * 10 + 51 * 5
    assert total(content, **advice(note(read(content), "catch_with_recaptures"), "columns")[0]).estimate == 2800
    assert not read(content.replace("catch", "total catch")).notes
    impossible = content + "|4,49,9,2"
    assert total(impossible, **advice(refusal(read, impossible), "columns")[0]).estimate == 2810


def test_recaptures_on_monday_are_of_sundays_marks():
    data = days(22).assign(marked=0, recaptured=0)
    data.loc[[6, 13, 20], "marked"], data.loc[[7, 14, 21], "recaptured"] = [99, 49, 199], [19, 9, 39]
    result = read(data, pool="week")
    assert values(result)[:3] == [350, 350, 350] and "2025-04-14" in note(result, "late_recaptures")
    both = pd.concat([data.assign(trap="upper"), days().assign(trap="lower")])[::-1]
    assert values(read(both, pool="week", by="trap")).count(350) == 6


@pytest.mark.parametrize("slip", ["2024-04-16", "2026-04-16"])
def test_a_mistyped_year_is_blamed_on_its_own_row(slip):
    message = refusal(read, days(date={9: slip}), pool="week")
    assert "row 10," in message and slip in message


def test_a_mistyped_month_is_doubted_and_a_late_last_row_is_not():
    assert "row 10" in note(read(days(date={9: "2025-06-16"}), pool="week"), "stray_time")
    assert "stray_time" not in codes(read(days(date={20: "2025-06-16"}), pool="week"))


def test_years_are_not_added_up_in_silence():
    annual = rows(HEAD.replace("week", "year"), 2021, 2022, 2023)
    doubt = note(read(annual), "unused_column")
    assert values(read(annual, **advice(doubt, "by")[0]), "total_abundance") == [500, 2000, 300]
    years = (",2024", ",2024", ",2025")
    assert total(rows(f"{HEAD},year", 14, 15, 16, extra=years)).status == "weak"
    assert total(rows(f"{HEAD},year", 51, 52, 1, extra=years)).status == "ok"


def test_a_matrix_whose_columns_start_in_a_later_week():
    """The catches are 900 and 1,205, and A⁻¹M is (2.5, 10)."""
    later = "week,marked,unmarked,recaptured_32,recaptured_33|31,500,,100,25|32,800,800,,80|33,,1100,,"
    found = rc.stratified(table(later)).get("total_abundance")
    assert found.estimate == pytest.approx(900 * 2.5 + 1205 * 10)


def test_days_since_release_are_not_taken_for_a_matrix_in_silence():
    head = "week,marked,unmarked,recaptured_1,recaptured_2,recaptured_3"
    delays = table(f"{head}|14,500,800,60,25,10|15,800,1100,90,30,4|16,400,2780,50,10,3")
    assert "days since release" in note(rc.stratified(delays), "recaptures_by_delay")
    matrix = table(f"{head}|14,500,800,60,25,10|15,800,1100,2,90,34|16,400,2780,0,1,50")
    assert "recaptures_by_delay" not in codes(rc.stratified(matrix))


def test_a_merging_of_classes_keeps_within_each_sex():
    sizes = "small,99,19,100|{0},middle,99,19,100|{0},large,30,3,20"
    content = f"sex,size,marked,recaptured,unmarked|M,{sizes.format('M')}|F,{sizes.format('F')}"
    assert advice(note(read(content), "thin_strata"), "merge_marking") == [{"merge_marking": "2+3,5+6"}]
    assert advice(note(read(content, merge_marking="1+2"), "thin_strata"), "merge_marking") == [
        {"merge_marking": "1+2+3,5+6"}
    ]


@pytest.mark.parametrize("method", ["one-trap", "modelled"])
def test_one_zero_too_many_in_the_marked_is_pointed_out(method):
    content = rows(HEAD, 1, 2, 3)
    assert "Stratum 2 " in note(read(content.replace("2,99,", "2,990,"), method=method), "low_capture")
    assert "low_capture" not in codes(read(content, method=method))


def test_an_impossible_solution_is_not_timed():
    head = "week,marked,unmarked,recaptured_1,recaptured_2,recaptured_3"
    content = f"{head}|1,500,800,10,60,30|2,400,1100,0,20,60|3,900,2780,0,0,30"
    result = rc.stratified(table(content))
    assert "negative_solution" in codes(result) and "The run reached" not in flowing(result)
    assert "The run reached" in flowing(rc.stratified(table(content), merge_marking="auto"))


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


@pytest.mark.parametrize(
    ("labels", "missing"),
    [
        (("14", "15*", "17"), "16"),
        (("12-14", "15", "17"), "16"),
        (("08-Apr", "15-Apr", "29-Apr"), "04-22"),
        (("4/8", "4/15", "4/29"), "04-22"),
    ],
)
def test_a_week_without_a_row_is_found_however_weeks_are_written(labels, missing):
    result = read(rows(HEAD, *labels))
    assert names(result)[2] == missing and "run_incomplete" in codes(result)


def test_months_with_their_years_are_not_days():
    months = ["Apr-24", "May-24", "Jun-24"]
    assert names(read(rows(HEAD.replace("week", "month"), *months))) == months


def test_weeks_without_a_year_start_on_the_first_day():
    data = days().assign(date=[f"{day} April" for day in range(7, 28)])
    assert names(read(data, pool="week")) == ["04-07", "04-14", "04-21"]


def test_totals_under_another_label_are_doubted():
    result = read(rows(HEAD, 1, 2, 3) + "|Season,247,37,360")
    assert "row 5" in note(result, "row_of_totals") and result.get("total_abundance").status == "weak"
    assert total(f"{HEAD}|1,99,19,100|2,99,19,100").status == "ok"


@pytest.mark.parametrize("method", ["one-trap", "modelled"])
def test_a_season_that_starts_at_the_height_of_the_run(method):
    def season(*catches):
        return read("|".join([HEAD, *(f"{week},99,19,{u}" for week, u in enumerate(catches, 14))]), method=method)

    assert "stratum 14," in note(season(400, 500, 200, 90, 10), "run_cut_short")
    assert "run_cut_short" not in codes(season(40, 500, 200, 90, 10))


def test_unknown_columns_of_delays_are_not_to_be_renamed_as_a_matrix():
    assert "days since release" in refusal(read, "week,marked,unmarked,recap day 1,recap day 2|14,500,800,60,25")


def test_a_suggested_merging_is_not_taken_for_other_weeks():
    content = f"{HEAD}|1-2,99,19,100|3,99,19,100|4,99,2,100|5,99,19,100|6,99,19,100"
    merging = advice(note(read(content), "thin_strata"), "merge_marking")[0]
    assert names(read(content, **merging)) == ["1-2", "3", "4+5", "6"]
