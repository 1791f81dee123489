"""Histories, capture logs and MARK files."""

import datetime as dt

import pytest
from support import codes, note, refusal, text, values

import recapture as rc

COUNTS = {"1100": 5, "1010": 4, "0110": 6, "1111": 3, "0101": 4, "0011": 5, "1000": 9, "0100": 7, "0010": 8, "0001": 6}
ANIMALS = [history for history, count in COUNTS.items() for _ in range(count)]
EXPECTED = values(rc.jolly_seber({"ch": list(COUNTS), "freq": list(COUNTS.values())}))
DAYS = [dt.date(2022, 4, 3) + dt.timedelta(7 * week) for week in range(4)]


def log(labels, header="tag,occasion", extra=""):
    rows = [
        f"985.12{'1' + '0' * i},{label}\n"
        for i, history in enumerate(ANIMALS)
        for label, caught in zip(labels, history)
        if caught == "1"
    ]
    return text(f"{header}\n{''.join(rows)}{extra}")


@pytest.mark.parametrize(
    ("labels", "header"),
    [
        ([1, 2, 3, 4], "tag,occasion"),
        ([2001, 2002, 2004, 2005], "ring,year"),
        (["Week 8", "Week 9", "Week 10", "Week 11"], "PIT tag,Session"),
        (["Nov 2020", "Dec 2020", "Jan 2021", "Feb 2021"], "tag,session"),
        *(
            ([day.strftime(form) for day in DAYS], "Tag,Date")
            for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%Y", "%Y%m%d", "%Y-%m-%dT10:15:00")
        ),
        (["3 avril 2022", "10 avr. 2022", "17 Απριλίου 2022", "24 avril 2022"], "marque,date"),
        ([44654, 44661, 44668, 44675], "tag,date"),
    ],
)
def test_a_log_gives_what_its_histories_give(labels, header):
    assert values(rc.jolly_seber(log(labels, header))) == EXPECTED


def test_dates_that_read_two_ways():
    labels = ["01/02/2022", "01/03/2022", "02/03/2022", "01/04/2022"]
    assert 'dates="day-first"' in refusal(rc.jolly_seber, log(labels, "tag,date"))
    assert values(rc.jolly_seber(log(labels, "tag,date"), dates="day-first")) == EXPECTED
    assert "one way" in refusal(rc.jolly_seber, log(["13/01/2022", "01/14/2022"], "tag,date"))


def test_dates_pool_into_weeks():
    result = rc.jolly_seber(log(DAYS, "tag,date", "985.121,2022-04-02\n"), pool="week")
    assert values(result) == EXPECTED
    assert "repeat_captures" in codes(result)


def test_labels_with_no_order_are_a_question():
    assert "order of occasions" in refusal(rc.jolly_seber, text("tag,session\na,spring\na,autumn\nb,spring\nb,flood\n"))


def test_rows_without_a_tag():
    result = rc.jolly_seber(log([1, 2, 3, 4], extra=",2\nno fish,3\n"))
    assert values(result) == EXPECTED
    assert "untagged_rows" in codes(result)


def test_deaths_are_losses_on_capture():
    content = "tag,occasion,mortality\nK17,1,no\nK18,1,\nK17,2,yes\nK18,2,no\n,2,yes\nK18,3,no\n"
    assert values(rc.jolly_seber(text(content)), "release_rate") == [1, pytest.approx(1 / 3)]
    message = refusal(rc.jolly_seber, text(content + "K17,3,no\n"))
    assert "row 8" in message and "'K17'" in message and "row 4" in message


def test_rounded_tags_are_refused():
    assert "rounded by a spreadsheet" in refusal(rc.jolly_seber, text("tag,occasion\n9.85121E+14,1\n"))


def test_zones_in_a_log():
    histories = ["AAB", "A0A", "BB0", "BAB", "0BB", "0AA", "AB0", "B0A", "AA0"]
    rows = "".join(
        f"t{i},{j},{'Upper' if zone == 'B' else 'Lower'}\n"
        for i, h in enumerate(histories)
        for j, zone in enumerate(h, 1)
        if zone != "0"
    )
    result = rc.two_zone(text("tag,occasion,zone\n" + rows))
    assert values(result, "recapture_rate") == values(rc.two_zone(histories), "recapture_rate")
    assert values(result, column="state") == ["Lower", "Upper"] * 2


@pytest.mark.parametrize(
    "header", ["t1,t2,t3,t4", "2001,2002,2003,2004", "Week 8,Week 9,Week 10,Week 11", ",".join(map(str, DAYS))]
)
@pytest.mark.parametrize("absent", ["0", ""])
def test_one_column_an_occasion(header, absent):
    rows = "".join(f"fish{i},{','.join(history).replace('0', absent)}\n" for i, history in enumerate(ANIMALS))
    assert values(rc.jolly_seber(text(f"id,{header}\n{rows}"))) == EXPECTED


def test_leading_zeros_are_restored():
    result = rc.jolly_seber({"ch": list(map(int, ANIMALS))})
    assert values(result) == EXPECTED
    assert "zeros_restored" in codes(result)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("ch\n1.10101E+17\n101\n", "rounded"),
        ("ch\n110101010101011000\n101\n", "rounded"),
        ("ch\n0110\n101\n", "same length"),
        ("ch\n0110\n1.01\n", "not sampled"),
        ("t1,t2,t3\n1,0,1\n1,,1\n", "neither caught nor not caught"),
        ("ch,freq\n011,2.5\n", "whole number"),
    ],
)
def test_damaged_histories(content, words):
    assert words in refusal(rc.jolly_seber, text(content))


def test_histories_serve_the_closed_methods():
    assert values(rc.two_sample(["11"] * 3 + ["10"] * 5 + ["01"] * 4)) == values(rc.two_sample([8, 7, 3]))
    assert values(rc.schnabel(ANIMALS)) == values(
        rc.schnabel({"caught": [21, 25, 26, 18], "recaptured": [0, 8, 13, 12]})
    )
    assert rc.jackson(ANIMALS).get("slope").estimate == pytest.approx(-0.326, abs=0.001)


def test_two_samples_fish_by_fish():
    content = "Run,Recap,Length\n" + "mark,,100\n" * 8 + "recapture,R,100\n" * 3 + "recapture,,100\n" * 4
    assert values(rc.two_sample(text(content))) == values(rc.two_sample([8, 7, 3]))


def test_mark_file_with_comments_and_no_last_semicolon():
    records = [f"{history} /* a; b */ {count}" for history, count in COUNTS.items()]
    assert values(rc.jolly_seber(text("/* two\nlines */\n" + ";\n".join(records), "a.INP"))) == EXPECTED


def test_mark_groups_and_covariates():
    content = "".join(f"{history} {count} 1 12;\n" for history, count in COUNTS.items())
    assert "groups=" in refusal(rc.jolly_seber, text(content, "a.inp"))
    assert "3 numbers" in refusal(rc.jolly_seber, text(content, "a.inp"), groups="sex=m,f")
    result = rc.jolly_seber(text(content, "a.inp"), groups={"sex": ["m", "f"]}, covariates="mass", by="sex")
    assert values(result)[:2] == EXPECTED


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("110 1;\n011 1\n101 1;", "row 2"),
        ("110 1; /* open", "never closes"),
        ("recovery matrix group=1;", "recovery"),
        ("1.0 1;\n101 1;", "dot"),
    ],
)
def test_mark_files_that_cannot_be_read(content, words):
    assert words in refusal(rc.jolly_seber, text(content, "a.inp"))


@pytest.mark.parametrize(("heading", "gap"), [("H: S: $COV:sex", ""), ("H:o1 H:o2 H:o3 H:o4 S: $COV:sex", " ")])
def test_headed_files(heading, gap):
    rows = "".join(f"{gap.join(history)} {count} male\r\n" for history, count in COUNTS.items())
    assert values(rc.jolly_seber(text(f"{heading}\n{rows}", "a.txt"), by="sex")) == EXPECTED


def dormice():
    return rc.example("dormice").sort_values(["session", "occasion"], kind="stable").reset_index(drop=True)


def test_an_unknown_sex_gives_way_to_a_later_one():
    rows = dormice()
    unsure = rows.assign(sex=rows["sex"].mask(~rows.duplicated("tag") & rows.duplicated("tag", keep=False), "?"))
    result, plain = (rc.robust(own, survival="~sex", interval="classic") for own in (unsure, rows))
    assert values(result, "survival") == pytest.approx(values(plain, "survival"))
    assert not {"first_values", "unknown_level"} & codes(result)


@pytest.mark.parametrize(("unsexed", "status"), [(1, "ok"), (30, "weak")])
def test_animals_left_unsexed_for_being_seen_once_put_the_others_in_doubt(unsexed, status):
    rows = dormice()
    rows.loc[rows.index[~rows.duplicated("tag", keep=False)][:unsexed], "sex"] = "unknown"
    result = rc.robust(rows, survival="~sex", interval="classic")
    assert "unknown_level" in codes(result)
    assert result.estimates.query("parameter == 'survival' and sex == 'female'")["status"].tolist() == [status]


def test_a_recapture_of_a_tag_never_seen_is_named():
    rows = dormice()
    rows["new/recap"] = rows.duplicated("tag").map({False: "N", True: "R"})
    assert "unknown_tags" not in codes(rc.robust(rows, interval="classic"))
    slip = rows.index[rows["new/recap"] == "R"][40]
    rows.loc[slip, "tag"] = "X999"
    assert f"'X999'; row {slip + 1}" in note(rc.robust(rows, interval="classic"), "unknown_tags")


def test_a_sex_that_changes_is_named_by_its_row():
    rows = dormice()
    slip = rows.index[rows.duplicated("tag") & (rows["sex"] == "male")][10]
    rows.loc[slip, "sex"] = "female"
    assert f"(row {slip + 1})" in note(rc.robust(rows, survival="~sex", interval="classic"), "first_values")
