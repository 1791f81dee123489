"""Files that could pass for something else. Each gives the right number, a note or a question."""

import openpyxl
import pandas as pd
import pytest
from support import codes, refusal, table, values

import recapture as rc


@pytest.mark.parametrize(
    ("function", "rows", "words"),
    [
        (rc.removal, "pass,length,Nb ind|1,140,12|1,150,5|2,140,4", "'Nb ind' could be"),
        (rc.schnabel, "history,total|101,40|011,30", "'total' could be"),
        (rc.removal, "pass,catch|1,40,600|2,18,550", "one more cell"),
        (rc.removal, "pass1,pass2,third|40,18,7", "'third' may belong"),
        (rc.schnabel, "Week 1,Week 2,Wk 3|1,0,1|1,1,0", "'Wk 3' may belong"),
        (rc.schnabel, "ch|1O1|111", "letter O"),
        (rc.schnabel, "day,caught,recaptured,tagged|1,100,0,100|2,120,20,100", "newly_marked=tagged"),
        (rc.jolly_seber, "tag,date|a,21-05-30|a,21-06-06|a,21-06-13", "start with its year"),
        (rc.jolly_seber, "tag,occasion,status|a,1,alive|a,2,dead|a,3,alive", "recorded dead"),
        (rc.removal, "Site: Redon|pass,length|1,140|2,120||Site: Mill|pass,length|1,90", "second table"),
        (rc.removal, "pass,length|1,140|1,12,5|2,90", "more cells than the header"),
        (rc.removal, "Eff1,Eff2,<80|9,3,1", "catch=Eff1,Eff2"),
    ],
)
def test_questions(function, rows, words):
    assert words in refusal(function, table(rows))


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        ("site,pass1,pass2,pass3|A,40,18,7,65|B,30,10,2,42", [65, 42]),
        ("pass1,pass2|A,40,18|B,30,10", [58, 40]),
        ("pass,length|1,140|1,150|2,140|3,no fish", [3]),
        ("pass,length,comment|1,140,|1,150,|2,140,|3,,No fish caught", [3]),
        ("pass,length,length type,mass|1,140,total,9|1,150,fork,9|2,140,total,9", [3]),
        ("pass,length,count|1,140,|1,,12|2,140,|2,,3", [17]),
        ("site,visit,pass,length|A,spring,1,140|A,spring,1,90|A,autumn,1,150", [2, 1]),
        ("date,pass,catch|2021-06-01 09:00,1,40|2021-06-01 10:00,2,18|2021-09-01 09:00,1,21", [58, 21]),
    ],
)
def test_total_catches(rows, totals):
    assert values(rc.removal(table(rows)), "total_catch") == totals


@pytest.mark.parametrize(
    "data",
    [
        table("day,catch|1,40|2,18|8,7"),
        pd.Series([2] * 18 + [3] * 7 + [1] * 40, name="pass").value_counts(sort=False),
        table("pass1,pass2,pass3,pass4,Number of passes|40,18,7,0,3"),
    ],
)
def test_the_redon_catches(data):
    assert values(rc.removal(data), "capture") == values(rc.removal([40, 18, 7]), "capture")


@pytest.mark.parametrize(
    "data",
    [
        {"101": 1, "011": 1, "110": 1},
        table("id,occ1,occ2,occ3|a,Y,N,Y|b,N,Y,Y|c,Y,Y,N"),
        table("id,May,June,July|a,TRUE,FALSE,TRUE|b,FALSE,TRUE,TRUE|c,TRUE,TRUE,FALSE"),
        table("t1,t2,t3,n|1,0,1,2|0,1,1,2|1,1,0,2"),
        table("tag,session|a,28-Dec|a,12-Feb|b,05-Jan|b,12-Feb|c,28-Dec|c,05-Jan|NT,05-Jan|NT,12-Feb"),
        table("tag,year,month,day|a,2021,12,28|a,2022,2,1|b,2022,1,5|b,2022,2,1|c,2021,12,28|c,2022,1,5"),
        table("id,occasion,caught|a,1,1|a,2,0|a,3,1|b,2,1|b,3,1|c,1,1|c,2,1|c,3,0"),
        table("day,caught,recaptured,dead|1,3,0,1|2,2,1,0|3,2,2,0"),
    ],
)
def test_the_same_three_animals(data):
    assert values(rc.schnabel(data)) == [pytest.approx(10 / 3)]


@pytest.mark.parametrize(
    ("function", "rows", "options", "code"),
    [
        (rc.schnabel, "ch,males,females|101,4,2|011,3,1", {}, "one_animal_a_row"),
        (rc.schnabel, "tag,occasion,species|a,1,eel|a,2,eel|b,2,pike", {}, "groups_pooled"),
        (rc.schnabel, "tag,year,session|a,2020,1|a,2020,2|a,2021,1", {}, "visits_mixed"),
        (rc.removal, "site,age,pass,catch|A,0+,1,9|A,0+,2,3|A,1+,1,5", {"by": "site,age"}, "passes_uncertain"),
        (rc.removal, "site area p1 p2 p3|A 9 40 18 7|B 30 10 2", {}, "short_rows"),
        (rc.removal, "pass,weight|1,5|1,<1|2,3", {}, "masses_unread"),
    ],
)
def test_notes(function, rows, options, code):
    assert code in codes(function(table(rows), **options))


def test_labels_such_as_day_7_keep_their_times():
    rows = "day,released,caught,recaptured|Day 0,200,,|Day 1,,90,30|Day 2,,130,20|Day 7,,85,5"
    assert values(rc.jackson(table(rows))) == values(rc.jackson(table(rows.replace("Day ", ""))))


def test_the_unit_of_an_area_survives(tmp_path):
    rc.convert(table("area,p1,p2,p3|0.2 ha,40,18,7"), tmp_path / "a.csv")
    assert "Density, per ha" in repr(rc.removal(tmp_path / "a.csv"))


def test_merged_headers_and_merged_masses(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Site", "Area", "Pass", None, None], [None, None, 1, 2, 3], ["A", 100, 40, 18, 7]):
        book.active.append(row)
    for cells in ("A1:A2", "B1:B2", "C1:E1"):
        book.active.merge_cells(cells)
    fish = book.create_sheet("Fish")
    for row in (["pass", "weight"], [1, 30], [1, None], [2, 30]):
        fish.append(row)
    fish.merge_cells("B2:B3")
    book.save(tmp_path / "a.xlsx")
    assert values(rc.removal(tmp_path / "a.xlsx", sheet=1), "density") == [pytest.approx(0.69)]
    assert "masses_missing" in codes(rc.removal(tmp_path / "a.xlsx", sheet="Fish"))
