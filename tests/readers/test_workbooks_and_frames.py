import datetime as dt

import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlwt
from support import refusal, text, values

import recapture as rc
from recapture import limits

ROWS = [["Survey"], [], ["Site", "Date", "Area", 1, 2, 3], ["A", dt.date(2021, 9, 14), 1.234, 40, 18, 7]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_xlsx_finds_the_sheet_with_the_data(tmp_path):
    found = rc.removal(workbook(tmp_path / "a.xlsx", Notes=[["Fished by the crew"], ["In rain"]], Data=ROWS))
    assert values(found, "density") == [pytest.approx(69 / 1.234)]
    assert values(found, column="Date") == ["2021-09-14"]


def test_several_sheets_with_data_are_a_question(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Spring=ROWS, Autumn=[["p1", "p2"], [7, 7]])
    assert "sheet=" in refusal(rc.removal, path)
    assert values(rc.removal(path, sheet="autumn")) == values(rc.removal(path, sheet=2)) == [21]
    assert "Did you mean 'Spring'" in refusal(rc.removal, path, sheet="Sprng")


def test_xls_and_ods(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for column, (name, catch) in enumerate({"p1": 40, "p2": 18, "p3": 7}.items()):
        sheet.write(0, column, name)
        sheet.write(1, column, catch)
    book.save(str(tmp_path / "a.xls"))
    rc.example("redon").to_excel(tmp_path / "a.ods", index=False)
    assert values(rc.removal(tmp_path / "a.xls")) == [69]
    assert values(rc.removal(tmp_path / "a.ods")) == [115, 69]


def _saved(frame, path):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Data")
        for row, cells in enumerate([list(frame), *frame.to_numpy(object).tolist()]):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        book.save(str(path))
    else:
        frame.to_excel(path, index=False)
    return path


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls", "frame"])
@pytest.mark.parametrize(
    ("cells", "areas"),
    [
        ([1.234, 125.125, 300], [1.234, 125.125, 300]),
        ([12.5, "1.250", "1,250"], [12.5, 1250, 1.25]),
        ([1.234, "1.234", "2.345 m2"], [1.234, 1234, 2345]),
    ],
)
def test_the_decimal_comma_applies_to_text_and_never_to_a_stored_number(tmp_path, form, cells, areas):
    frame = pd.DataFrame({"site": list("ABC"), "area": pd.Series(cells, dtype=object), "p1": 40, "p2": 18, "p3": 7})
    found = rc.removal(frame if form == "frame" else _saved(frame, tmp_path / f"a.{form}"), decimal="comma")
    assert values(found, "density") == pytest.approx([69 / area for area in areas])


def test_a_workbooks_text_has_thousands_beside_decimal_commas_and_among_counts(tmp_path):
    rows = [["area", "p1", "p2"], ["150,5", "1.200", 0], ["1.240", 700, 0], [2.125, 50, 0]]
    found = rc.removal(workbook(tmp_path / "a.xlsx", Data=rows))
    assert values(found, "density") == pytest.approx([1200 / 150.5, 700 / 1240, 50 / 2.125])
    assert values(rc.removal({"area": ["1.240"], "p1": [62], "p2": [0]}), "density") == pytest.approx([50])


def test_the_decimal_comma_leaves_a_mark_files_points_alone():
    birds = rc.example("birds")[::5]
    lines = "".join(f"{ch} 1 {mass / 10 + 0.001:.3f};\n" for ch, mass in zip(birds.ch, birds.mass))
    slopes = [
        rc.cjs(text(lines, "a.inp"), covariates="mass", survival="~mass", decimal=mark).coefficients.estimate[1]
        for mark in ("point", "comma")
    ]
    assert slopes[0] == slopes[1]


def test_merged_labels_belong_to_each_row(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Data=[["site", "pass", "catch"], ["A", 1, 40], [None, 2, 18], [None, 3, 7]])
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("A2:A4")
    book.save(path)
    assert values(rc.removal(path, by="site")) == [69]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=3+4"])
def test_a_cell_with_no_value_is_not_a_pass_not_made(tmp_path, cell):
    assert "row 2, column 'p3'" in refusal(
        rc.removal, workbook(tmp_path / "a.xlsx", Data=[["p1", "p2", "p3"], [40, 18, cell]])
    )


def test_histories_past_15_digits_were_rounded(tmp_path):
    assert "rounded" in refusal(
        rc.jolly_seber, workbook(tmp_path / "a.xlsx", Data=[["ch"], [1.1010101010101011e17], [101]])
    )


def test_damaged_and_oversized_workbooks(tmp_path, file, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", Data=ROWS)
    assert "damaged" in refusal(rc.removal, file(path.read_bytes()[:900], "cut.xlsx"))
    book = openpyxl.load_workbook(path)
    book.active["XFD1000000"] = 1
    book.save(tmp_path / "far.xlsx")
    assert "cells in a sheet" in refusal(rc.removal, tmp_path / "far.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "unpacked bytes" in refusal(rc.removal, path)


DATA = {"year": [2020, 2021], "code": ["1", "2"], "p1": [40, 77], "p2": [18, 37], "p3": [7.0, None]}


@pytest.mark.parametrize(
    "frame", [DATA, pd.DataFrame(DATA), pd.DataFrame(DATA).set_index("year"), pl.DataFrame(DATA), pl.LazyFrame(DATA)]
)
def test_frames(frame):
    result = rc.removal(frame, by=["year", "code"])
    assert values(result) == [69, *values(rc.removal([77, 37]))]
    assert result.get("abundance", year=2020).group == {"year": 2020, "code": "1"}
