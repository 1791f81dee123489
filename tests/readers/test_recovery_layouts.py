"""One study of recoveries in every layout, and what each layout refuses."""

import pytest
from support import advice, codes, flowing, note, refusal, text, values

import recapture as rc
from recapture.browser.keeping.sheet import Sheet

PAIRS = {"110000": 9, "100100": 5, "100001": 3, "100000": 63, "001100": 8, "001001": 6, "001000": 56}
MATRIX = "recovery matrix group=1;\n9 5 3;\n8 6;\n80 70;\n"
TABLE = "year,ringed,2001,2002,2003\n2001,80,9,5,3\n2002,70,,8,6\n"
# Each bird's years of ringing and of recovery.
BIRDS = [
    (2001 + history.index("1") // 2, 2001 + history[1::2].index("1") if "1" in history[1::2] else "")
    for history, count in PAIRS.items()
    for _ in range(count)
]


def birds(header, ringed=str, found=str):
    return header + "\n" + "".join(f"A{i},{ringed(a)},{b and found(b)}\n" for i, (a, b) in enumerate(BIRDS))


def events(header, alive, dead, ringed=str, found=str):
    rows = [f"A{i},{ringed(a)},{alive}\n" for i, (a, _b) in enumerate(BIRDS)]
    return header + "\n" + "".join([f"A{i},{found(b)},{dead}\n" for i, (_a, b) in enumerate(BIRDS) if b] + rows)


def in_july(year):
    return f"{year}-07-15"


def next_spring(year):
    return f"{year + 1}-03-20"


DATED = events("ring,date,event", "ringed", "found dead", in_july, next_spring)
LAYOUTS = {
    "MARK's matrix": MATRIX,
    "with zeros": "proc chmatrix occasions=3 etype=Brownie;\nrecovery matrix group=1;\n9 5 3;\n0 8 6;\n80 70 0;\n",
    "table": TABLE,
    "totals": "Year banded,Number banded,y1,y2,y3,Total\n2001,80,9,5,3,17\n2002,70,0,8,6,14\nTotal,150,9,13,9,31\n",
    "seasons": "year,released,2001/02,2002/03,2003/04\n2001,80,9,5,3\n2002,70,-,8,6\n",
    "hyphens": "Year banded,No. banded,2001-02,2002-03,2003-04,Never recovered\n2001,80,9,5,3,63\n2002,70,0,8,6,56\n",
    "another count": "year,ringed,2001,2002,2003,No. ringers\n2001,80,9,5,3,4\n2002,70,,8,6,2\n",
    "causes": DATED.replace("found dead", "road casualty", 3).replace("found dead", "predated", 3),
    "the next year": "year,ringed,2002,2003,2004\n2001,80,9,5,3\n2002,70,,8,6\n",
    "since marking": "ringed,recovered_1,recovered_2,recovered_3\n80,9,5,3\n70,8,6,\n",
    "birds": birds("ring,year_ringed,year_recovered"),
    "birds by date": birds("band,date,recovery date", in_july, next_spring),
    "counted birds": "ringed,recovered,n\n2001,2001,9\n2001,2002,5\n2001,2003,3\n2001,0,63\n2002,2002,8\n"
    "2002,2003,6\n2002,0,56\n",
    "events": events("ring,year,event", "ringed", "recovered"),
    "a flag": events("tag,occasion,dead", 0, 1, lambda year: year - 2000, lambda year: year - 2000),
    "dates": DATED,
    "a bare N": TABLE.replace("ringed", "N"),
    "letters": events("tag,year,type", "L", "D"),
    "occasions": birds("tag,marked,recovered", lambda year: year - 2000, lambda year: year - 2000),
}


def fit(result):
    return result.models[["neg2_log_likelihood", "aicc"]].values[0].tolist()


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_gives_the_same_fit(content):
    result = rc.recovery(text(content))
    assert fit(result) == pytest.approx(fit(rc.recovery(PAIRS)))
    assert values(result, "survival", "status") == ["ok"]


@pytest.mark.parametrize("name", [name for name in LAYOUTS if name not in ("a flag", "totals", "a bare N", "letters")])
def test_show_and_convert(name, tmp_path):
    assert rc.show(text(LAYOUTS[name])).commands == ("recovery",)
    rc.convert(text(LAYOUTS[name]), tmp_path / "pairs.inp", allow_loss=True)
    assert fit(rc.recovery(tmp_path / "pairs.inp")) == pytest.approx(fit(rc.recovery(PAIRS)))


def test_columns_can_be_named():
    content = birds("ring,a,b")
    assert "marked=NAME" in refusal(rc.recovery, text(content))
    assert fit(rc.recovery(text(content), columns=["marked=a", "recovered=b"])) == pytest.approx(
        fit(rc.recovery(PAIRS))
    )


def test_tags_that_were_used_again_can_be_set_aside():
    content = LAYOUTS["birds"].replace("A1,", "A0,")
    [setting] = advice(refusal(rc.recovery, text(content)), "columns")
    assert fit(rc.recovery(text(content), **setting)) == pytest.approx(fit(rc.recovery(PAIRS)))


def test_matrices_of_several_groups():
    content = "glabel(1)=young; glabel(2)=adult;\n" + MATRIX + "recovery matrix group=2;\n4 4 3;\n5 4;\n90 95;\n"
    apart = rc.recovery(text(content), by="group")
    assert values(apart, "survival")[0] == pytest.approx(values(rc.recovery(PAIRS), "survival")[0])
    together = rc.recovery(text(content), groups="stage=y,a", survival="~stage", reporting="~stage")
    assert sorted(values(together, "survival")) == pytest.approx(sorted(values(apart, "survival")), rel=1e-4)


def test_a_year_with_no_record_is_a_period():
    content = "ringed,recovered,n\n2001,2001,9\n2001,2003,3\n2001,,63\n"
    assert fit(rc.recovery(text(content))) == pytest.approx(fit(rc.recovery({"110000": 9, "100001": 3, "100000": 63})))


def test_calendar_years_that_cut_the_first_period_short_are_a_doubt():
    result = rc.recovery(text(DATED), pool="year")
    assert values(result, "survival", "status") == ["weak"]
    followed = rc.recovery(text(DATED), pool="year", **advice(note(result, "recovery_years"), "year_starts")[0])
    assert fit(followed) == pytest.approx(fit(rc.recovery(PAIRS))) and "recovery_years" not in codes(followed)


def test_a_mistyped_year_is_a_doubt():
    assert "row 152" in note(rc.recovery(text(LAYOUTS["birds"] + "B1,2001,2030\n")), "recovery_years")


def test_a_log_with_live_recaptures():
    content = "ring,year,status,released\n" + "".join(
        f"{tag}{copy},{row}\n"
        for copy in range(9)
        for tag, rows in {
            "A": ["2001,new,yes", "2002,retrap,yes", "2003,dead,"],
            "B": ["2001,new,yes", "2003,retrap,no"],
            "C": ["2002,new,yes"],
        }.items()
        for row in rows
    )
    expected = rc.recovery({"101001": 9, "100010": -9, "001000": 9}, method="joint")
    assert fit(rc.recovery(text(content), method="joint")) == pytest.approx(fit(expected))


LOG = "ring,year,event\nA,2001,ringed\nB,2002,ringed\nA,2002,recovered\n"


@pytest.mark.parametrize(
    ("content", "row", "words"),
    [
        (MATRIX.replace("70;", "13;"), 3, "recovered (14) than were marked (13)"),
        (MATRIX.replace("8 6;", "8;"), 3, "needs 2"),
        (MATRIX.replace("8 6;", "8 -6;"), 3, "not a number"),
        ("recovery matrix group=1;\n9 5 3;\n8 6;\n2;\n", 4, "numbers marked"),
        (MATRIX.replace("group=1", "group=2"), 1, "each group"),
        (MATRIX + MATRIX, 5, "two recovery matrices"),
        ("100100 3;\n" + MATRIX, 1, "both"),
        (TABLE.replace(",70,", ",13,"), 3, "recovered (14) than were marked (13)"),
        (TABLE.replace(",,8", ",2,8"), 3, "before they were marked"),
        (TABLE.replace("5,3", "0,"), 2, "missing"),
        (TABLE + "2005,9,,,\n", 4, "no column"),
        (LOG + "A,2003,recaptured\n", 5, "alive here after it was found dead in row 4"),
        (LOG + "A,2003,shot\n", 5, "twice"),
        (LOG + "C,2003,recovered\n", 5, "no earlier row"),
        (LOG + "B,2003,moved\n", 5, "alive or dead"),
        (LOG + "B,2O03,recovered\n", 5, "neither a year"),
        ("ring,year_ringed,year_found\nA,2002,2001\nB,2001,2003\n", 2, "before it was marked"),
        ("ring,year_ringed,year_found\nA,2002,\nA,2001,2003\n", 3, "also stands in row 2"),
        ("ring,year_ringed,year_found,fate\nA,2001,2003,dead\nB,2001,2003,alive\n", 3, "not said to be dead"),
        ("ring,year_ringed,year_found,fate\nA,2001,2003,dead\nB,2001,,dead\n", 3, "not said when"),
    ],
)
def test_impossible_data_are_refused_with_their_row(content, row, words):
    message = refusal(rc.recovery, text(content))
    assert f"row {row}" in message and words in message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TABLE.replace("2003", "2004"), "one column for each period"),
        ("ch,freq\n11,4\n10,30\n", "only one period"),
        ("tag,occasion\nA,1\nA,2\nB,3\n", "found dead"),
    ],
)
def test_data_that_cannot_serve(content, words):
    assert words in refusal(rc.recovery, text(content))


@pytest.mark.parametrize("function", [rc.cjs, rc.closed, rc.jolly_seber, rc.removal])
@pytest.mark.parametrize("content", [MATRIX, TABLE])
def test_other_commands_point_here(function, content):
    assert "recapture.recovery" in refusal(function, text(content))


def test_the_apps_form_is_read():
    typed = [(0, 1, "80"), (0, 2, "9"), (0, 3, "5"), (0, 4, "3"), (1, 1, "70"), (1, 3, "8"), (1, 4, "6")]
    sheet = Sheet.blank("recovery")
    for row, column, cell in typed:
        sheet.columns[sheet.header[column]][row] = cell
    assert fit(rc.recovery(sheet.table())) == pytest.approx(fit(rc.recovery(PAIRS)))


def test_collars_are_pointed_to_their_own_command():
    result = rc.recovery({"110000": 20, "101100": 16, "101011": 13, "101010": 41})
    assert any("recapture.known_fate" in found.message for found in result.notes)


@pytest.mark.parametrize("word", ["found dead", "Shot"])
@pytest.mark.parametrize("analyse", [rc.cjs, rc.pradel, rc.jolly_seber])
def test_recoveries_are_not_silently_taken_for_live_captures(analyse, word):
    log = events("ring,year,what", "ringed", word)
    assert "dead recoveries among" in flowing(analyse(text(log)))
    on_capture = events("ring,year,what", "ringed", "dead")
    assert "dead recoveries among" not in flowing(analyse(text(on_capture)))


def test_seasons_may_head_a_recovery_matrix():
    seasons = TABLE.replace("2001,2002,2003", "2001-02,2002-03,2003-04").replace(
        "year,ringed", "Year banded,No. banded"
    )
    assert values(rc.recovery(text(seasons)), "survival") == pytest.approx(values(rc.recovery(text(TABLE)), "survival"))


def test_a_bird_that_its_condition_calls_alive_is_no_recovery():
    rows = "ring,ringed,recovered,condition\nA,2001,2002,dead\nB,2001,2003,alive\nC,2001,,\n"
    with pytest.raises(rc.InputError, match=r"row 3.*not said to be dead"):
        rc.recovery(text(rows))


def test_intervals_and_occasions_are_counted_against_the_periods():
    assert "there are 3 periods" in refusal(rc.recovery, text(TABLE), intervals=[1, 2])
    assert "have 3 periods" in refusal(rc.recovery, text(TABLE), survival="~rain", occasions={"rain": [1, 2]})
    result = rc.recovery(text(TABLE), survival="~rain", occasions={"rain": [1, 2, 4]}, intervals=[1, 2, 1])
    assert len(values(result, "survival")) == 3


def test_an_early_recovery_with_no_year_of_marking_names_its_row():
    rows = "ring,year ringed,year recovered\nA1,2001,2002\nA2,2002,\nA3,2003,2003\nA4,,1995\n"
    with pytest.raises(rc.InputError, match="row 5, column 'year ringed'"):
        rc.recovery(text(rows))
