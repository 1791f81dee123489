"""A correction changes only what was corrected, on the page and in the data that are saved from it."""

import io

import openpyxl
import pytest
from app_user import Tab

import recapture as rc


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def areas_of(result):
    estimates = result.estimates.set_index("parameter").estimate
    return list(estimates["abundance"].to_numpy() / estimates["density"].to_numpy())


def areas(tab, folder):
    """As the page has them, which the saved data must repeat."""
    shown, saved = folder / "shown.csv", folder / "saved.csv"
    shown.write_bytes(tab.save("csv")[1])
    saved.write_bytes(tab.save("data")[1])
    decimal = tab.study.content.settings.get("", {}).get("decimal")
    again = rc.removal(saved, decimal=decimal)
    again.save(folder / "again.csv")
    assert (folder / "again.csv").read_bytes() == shown.read_bytes()
    return pytest.approx(areas_of(again))


HEADER = ["site", "area", "p1", "p2", "depth"]
THREE_DECIMALS = {
    "points.csv": "site,area,p1,p2,depth\nA,125.125,40,18,1\nB,237.375,30,10,2\n",
    "commas.csv": "site;area;p1;p2;depth\nA;125,5;40;18;1\nB;237,375;30;10;2\n",
    "book.xlsx": workbook(HEADER, ["A", 125.125, 40, 18, 1], ["B", 237.375, 30, 10, 2]),
}


@pytest.mark.parametrize("name", THREE_DECIMALS)
@pytest.mark.parametrize("typed", ["100,5", "100.5", "100"])
def test_either_decimal_mark_may_be_typed_without_making_thousands_of_other_cells(tmp_path, name, typed):
    tab = Tab(tmp_path, "removal").open(name, THREE_DECIMALS[name])
    tab.type(2, "area", typed).type(2, "depth", typed)
    assert areas(tab, tmp_path) == [float(typed.replace(",", ".")), 237.375]


@pytest.mark.parametrize(("first", "area"), [("1,250", 1.25), (12.5, 12.5), (125.125, 125.125), ("1.250", 1250)])
def test_choosing_the_decimal_comma_leaves_a_workbooks_numbers_alone(tmp_path, first, area):
    content = workbook(HEADER, ["A", first, 40, 18, 1], ["B", 237.375, 30, 10, 2])
    assert areas(Tab(tmp_path, "removal").open("book.xlsx", content).set(decimal="comma"), tmp_path) == [area, 237.375]


def test_the_decimal_comma_still_makes_thousands_of_a_text_files_points(tmp_path):
    tab = Tab(tmp_path, "removal").open("points.csv", THREE_DECIMALS["points.csv"]).set(decimal="comma")
    assert areas(tab, tmp_path) == [125_125, 237_375]


NAMED_ONCE = """site,date,area,species,p1,p2,p3,remarks
Ash,2024-06-01,100,trout,40,18,7,
,,,eel,9,4,,
Elm,2024-06-02,200,trout,30,10,3,one died
,,,eel,8,2,,
,,,pike,3,1,,
Oak,2024-06-03,300,trout,20,5,1,
Yew,2024-06-04,,trout,22,6,1,
"""


@pytest.mark.parametrize("command", ["survey", "removal"])
def test_removing_the_row_that_names_a_site_leaves_the_name_to_its_other_rows(tmp_path, command):
    tab = Tab(tmp_path, command).open("sites.csv", NAMED_ONCE).remove(4)
    assert tab.sheet.row(2) == ["Elm", "2024-06-02", "200", "eel", "8", "2", "", ""]
    assert tab.sheet.row(3)[:4] == ["", "", "", "pike"]
    assert tab.act("undo").sheet.row(3)[:4] == ["", "", "", "eel"]


def test_removing_a_sites_only_row_leaves_nothing_to_the_next_site(tmp_path):
    tab = Tab(tmp_path, "survey").open("sites.csv", NAMED_ONCE).remove(7)
    assert tab.sheet.row(5)[:3] == ["Yew", "2024-06-04", ""]


def test_a_mistake_in_a_form_names_the_column_as_it_is_titled(tmp_path):
    tab = Tab(tmp_path, "jolly-seber")
    for row in (1, 2, 3):
        tab.type(row, "caught", "50").type(row, "released", "50")
    assert "row 2, column 'Last caught at 1': 'x'" in tab.type(2, "last_1", "x").answer()
    assert tab.flags[0]["column"] == "last_1"
