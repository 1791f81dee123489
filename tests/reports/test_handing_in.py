"""A report and a workbook that can be handed in as they are."""

import datetime as dt
import re

import openpyxl
import pytest
from support import flowing, on_paper, refusal, table

import recapture as rc
from recapture.cli.front import CommandLine
from recapture.messages import Front, speaking
from recapture.reports.page import report_html
from recapture.reports.plain_words import PlainWords, without_flags

SITES = "site,date,area (m2),pass1,pass2,pass3|Ash,31/05/2024,200,40,18,7|Elm,01/06/2024,50,5,6,9|Oak,,100,12,,"
TITLE, AUTHOR = "=Autumn <survey> of the Αώος", "A. O'Neill & crew"


def saved(result, folder, **byline):
    result.save(folder / "a.xlsx", **byline)
    return openpyxl.load_workbook(folder / "a.xlsx")


def columns(sheet):
    return {column[0].value: column[1:] for column in sheet.columns}


def test_title_and_author_head_each_readable_format(cli, tmp_path):
    words = ["removal", "--catches", "40,18,7", "--title", TITLE, "--author", AUTHOR]
    assert flowing(cli(*words).out).startswith(f"{TITLE} {AUTHOR} Removal")
    for ending in ("html", "txt", "xlsx"):
        assert cli(*words, "--output", f"b.{ending}").status == 0
    assert on_paper((tmp_path / "b.html").read_text("utf-8")).startswith(f"{TITLE} {AUTHOR} Removal")
    assert flowing((tmp_path / "b.txt").read_text("utf-8")).startswith(f"{TITLE} {AUTHOR}")
    from_python = saved(rc.removal([9, 3]), tmp_path, title=TITLE, author=AUTHOR)
    for book in (openpyxl.load_workbook(tmp_path / "b.xlsx"), from_python):
        about = dict(book["About"].values)
        assert (about["title"], about["author"]) == (book.properties.title, book.properties.creator) == (TITLE, AUTHOR)


def test_a_format_with_no_place_for_a_title_refuses_it(cli, tmp_path):
    refused = cli("removal", "--catches", "9,3", "--author", "Ann", "--format", "json")
    assert refused.status == 2 and "no place for --author" in refused.err
    assert "no place for title=" in refusal(rc.removal([9, 3]).save, tmp_path / "a.csv", title="Ash")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("front", [Front(), CommandLine()])
@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("passes", []),
        ("insist", ["True"]),
        ("by", ["my site,year"]),
        ("pool", ["week"]),
        ("c_hat", ["1.25"]),
        ("fix", ["capture[time=5]=0"]),
        ("fix", ["capture=0.5"]),
        ("columns", ["occasion=Day", "recaptured=Old mark"]),
    ],
)
def test_a_setting_that_was_worded_during_the_analysis_is_put_in_plain_words(front, key, values):
    plain = f"Give {PlainWords().setting(key, values)}, or {PlainWords().command('two-sample')}."
    assert without_flags(f"Give {front.setting(key, values)}, or {front.command('two-sample')}.") == plain
    assert without_flags(plain) == plain


@pytest.mark.parametrize("front", [Front(), CommandLine()])
def test_no_flag_is_printed(front):
    with speaking(front=front):
        result = rc.removal(table(SITES), method="zippin", alpha=2, missing="-9")
        page = report_html(result._outcome)
    assert not re.search(r"--[a-z]|[a-z]=|`", on_paper(page))
    assert "the setting “Prior for capture (alpha)” had no effect" in on_paper(page)
    assert "the method “Pooled across sites”" in on_paper(page)
    assert "Method: zippin; Prior for capture (alpha): 2" in on_paper(page)
    assert "recapture removal data.csv --method zippin" in page


@pytest.mark.parametrize("sites", [3, 30])
def test_each_note_stands_once_with_its_groups(sites):
    names = [f"Beck {number}" for number in range(sites)]
    data = {"site": [*names, "Ash"], "pass1": [*[5] * sites, 40], "pass2": [*range(9, 9 + sites), 4]}
    notes = on_paper(report_html(rc.removal(data)._outcome)).partition(" Notes ")[2]
    assert notes.count("; ".join(names)) == 1
    assert notes.count("Report the total catch") == 1
    assert "For Beck 0: There are at least 14" in notes
    assert ("For Beck 2: There are at least 16" in notes) == (sites == 3)


def test_every_mistake_is_printed():
    data = {"site": [f"S{number}" for number in range(21)], "pass1": [40, *range(-20, 0)], "pass2": [4] * 21}
    printed = on_paper(report_html(rc.removal(data)._outcome))
    assert all(f"{count} is negative" in printed for count in range(-20, 0))


def test_a_minimum_is_shown_where_no_more_is_known():
    # 20 fish on 50 m², and 12 on 100 m².
    printed = on_paper(report_html(rc.removal(table(SITES))._outcome))
    assert re.search(r"5, 6, 9 - at least 20 at least 40\.0 catches did not fall", printed)
    assert re.search(r"12 - at least 12 at least 12\.0", printed)


def test_numeric_columns_hold_only_numbers_and_show_their_units(tmp_path):
    book = saved(rc.removal(table(SITES), method="all"), tmp_path)
    for sheet in book:
        for header, cells in columns(sheet).items():
            assert len({cell.data_type for cell in cells if cell.value is not None}) <= 1, (sheet.title, header)
    shown = {cell.value: cell.number_format for cell in book["Results"][1]}
    assert shown["density lower"] == '@" (per 100 m²)"' and "density (per 100 m²)" in shown
    long = columns(book["Estimates"])
    units = {parameter.value: unit.value for parameter, unit in zip(long["parameter"], long["unit"])}
    assert (units["density"], units["abundance"]) == ("per m²", None)


@pytest.mark.parametrize(
    ("labels", "options", "written"),
    [
        (["31/05/2024", "01/06/2024"], {}, [dt.datetime(2024, 5, 31), dt.datetime(2024, 6, 1)]),
        (["2024-05-31 14:30", ""], {}, [dt.datetime(2024, 5, 31, 14, 30), None]),
        (["03/05/2024", "01/06/2024"], {"dates": "month-first"}, [dt.datetime(2024, 3, 5), dt.datetime(2024, 1, 6)]),
        (["03/05/2024", "01/06/2024"], {}, ["03/05/2024", "01/06/2024"]),
        (["3 June", "4 June"], {}, ["3 June", "4 June"]),
    ],
)
def test_dates_are_dates_and_none_is_guessed(labels, options, written, tmp_path):
    data = {"site": ["1-2-03", "13-2-03"], "date": labels, "pass1": [40, 30], "pass2": [9, 8]}
    found = columns(saved(rc.removal(data, **options), tmp_path)["Results"])
    assert [cell.value for cell in found["date"]] == written
    assert [cell.value for cell in found["site"]] == data["site"]


def test_an_open_file_gives_its_name(file, tmp_path):
    with file("pass1,pass2\n9,3\n", "Redon 1983.csv").open() as stream:
        about = dict(saved(rc.removal(stream), tmp_path)["About"].values)
    assert (about["source"], about["command"]) == ("Redon 1983.csv", 'recapture removal "Redon 1983.csv"')


def test_the_sheets_and_columns_of_version_1_keep_their_places(tmp_path):
    book = saved(rc.removal([[40, 18, 7], [5, 6, 9]], area=200), tmp_path)
    assert book.sheetnames == ["Results", "Estimates", "Notes", "Tests", "About"]
    assert ",".join(columns(book["Results"])).startswith(
        "row,method,pass 1,pass 2,pass 3,abundance,abundance se,abundance lower,abundance upper,abundance status,"
        "capture,capture se,capture lower,capture upper,total catch,density (per 100 m²),density se,density lower,"
        "density upper,minimum density (per 100 m²),notes"
    )
