import pytest
from support import codes, refusal, text, values

import recapture as rc

FIVE_DAYS = " 5  0 \r\n85 77 107 105 42 40 33 28 128\r\n7 2 4 0 3 0 2 6 8 4\r\n\x1a"
ARNASON = "193 228 85 31 7 176 8 64 84 9 18 12 11 144 9 9 33 42\r\n\x1a"


def test_1987_files_with_or_without_their_ending(file, tmp_path):
    file(FIVE_DAYS, "EXP1.JOL"), file(ARNASON, "EXP1.MIG")
    for name in ("EXP1.JOL", "exp1"):
        assert values(rc.jolly_seber(tmp_path / name)) == values(rc.jolly_seber(rc.example("five-days")))
    assert values(rc.two_zone(tmp_path / "EXP1")) == values(rc.two_zone(rc.example("two-zones")))


def test_damaged_1987_files():
    assert "holds 18 numbers, and this one has 3" in refusal(rc.two_zone, text("1 2 3", "a.MIG"))
    assert "holds 21 numbers, and this one has 20" in refusal(
        rc.jolly_seber, text(FIVE_DAYS.replace(" 8 4", " 8"), "a.JOL")
    )
    assert "item 3, '8S'" in refusal(rc.jolly_seber, text(FIVE_DAYS.replace("85", "8S"), "a.JOL"))


@pytest.mark.parametrize(
    ("function", "example", "row", "column", "value", "words"),
    [
        (rc.jolly_seber, "five-days", 1, "released", 200, "200 released is more than the 107 caught"),
        (rc.jolly_seber, "five-days", 3, "last_1", 40, "43 recaptured in this sample is more than the 33"),
        (rc.jolly_seber, "five-days", 4, "last_4", 29, "29 later recaptured from this release is more than the 28"),
        (rc.jolly_seber, "five-days", 1, "last_3", 1, "only later samples"),
        (rc.jolly_seber, "five-days", 2, "occasion", 2, "also in row 2"),
        (rc.two_zone, "two-zones", 2, "last_1_A", 80, "87 recaptured in this sample is more than the 85"),
        (rc.schnabel, "weekly-samples", 1, "recaptured", 11, "27 newly marked is more than the 16"),
        (rc.schnabel, "weekly-samples", 3, "caught", None, "missing"),
        (rc.jackson, "single-release", 2, "released", 5, "one release"),
    ],
)
def test_impossible_counts_name_the_value(function, example, row, column, value, words):
    data = rc.example(example)
    data.loc[row, column] = value
    assert words in refusal(function, data)


def test_rows_may_come_in_any_order():
    data = rc.example("weekly-samples")
    assert values(rc.schnabel(data[::-1])) == values(rc.schnabel(data))


def test_blank_recaptures_are_zeros_with_a_note():
    data = rc.example("five-days")
    data.loc[3, "last_1"] = None
    assert "zeros_filled" in codes(rc.jolly_seber(data))


def test_columns_of_marks_that_disagree_are_a_question():
    data = {"caught": [10, 10], "recaptured": [0, 3], "newly_marked": [10, 7], "marked": [0, 8]}
    assert "different numbers" in refusal(rc.schnabel, data)
