"""Messages name settings by their labels in the app, and their advice is a click."""

import io
import re

import openpyxl
import pandas as pd
import pytest
from app_user import Tab

from recapture.browser.front import Pages
from recapture.messages import _, speaking


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("{setting:year_starts}", "the setting “Year starts”"),
        ("{setting:insist=True}", "the setting “Analyse anyway”"),
        ("{setting:groups=sex=male,female}", "the setting “Groups” sex=male,female"),
        ("{setting:columns=newly_marked=New}", "the role “newly marked” to New"),
        ("{setting:columns=history=NAME}", "the role “history”"),
        ("{setting:by=site}", "“group by this” for site"),
        ("{setting:method=leslie}", "the method “Leslie”"),
        ("{setting:columns=length=FL}", "the role “fish length” to FL"),
        ("{command:cjs}", "the analysis “Survival models”"),
    ],
)
def test_labels(message, shown):
    with speaking(front=Pages()):
        assert _(message) == shown


def workbook(**sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name, index=False)
    return file.getvalue()


def test_which_sheet_and_then_the_table_of_sites(tmp_path):
    catches = {"site": ["Ash"], "pass1": [40], "pass2": [18], "pass3": [7]}
    book = workbook(Spring=catches | {"pass1": [99]}, Autumn=catches, Sites={"site": ["Ash"], "area": [728]})
    tab = Tab(tmp_path).open("a.xlsx", book)
    assert "all hold data" in tab.answer()
    tab.click("Autumn").answer()
    assert tab.click("Removal").answer().startswith("About 69")
    tab.click("Sites").answer()
    assert "9.48" in tab.slots["results"] and "--sites a-sites.csv" in tab.slots["notes"]
    assert tab.save("data", table="sites") == ("a-sites.csv", b"site,area\nAsh,728\n")


def test_a_mistake_in_a_further_table_is_marked_there(tmp_path):
    tab = Tab(tmp_path, "removal").open("a.csv", "site,p1,p2\nAsh,40,18\nElm,9,2\n")
    tab.open("a.csv", "site,area\nAsh,728\nElm,10\nAsh,300\n", table="sites")
    assert [flag["table"] for flag in tab.flags] == ["sites"]


@pytest.mark.parametrize(
    ("answer", "header"),
    [
        ("The frequencies of 2 groups", ["ch", "group", "freq"]),
        ("One frequency, then 1 covariate", ["ch", "freq", "covariate1"]),
    ],
)
def test_groups_or_covariates(tmp_path, answer, header):
    tab = Tab(tmp_path, "cjs").open("a.inp", "110 4 1;\n011 3 2;\n101 5 0;\n")
    assert "Survival" in tab.click(answer).answer()
    assert sorted(tab.sheet.header) == sorted(header)


def test_day_or_month_first(tmp_path):
    log = "tag,date\n" + "".join(
        f"{tag},{day:02}/{month:02}/2024\n"
        for tag, day, month in [(1, 1, 2), (2, 1, 2), (1, 3, 4), (2, 2, 5), (1, 2, 5)]
    )
    tab = Tab(tmp_path, "cjs").open("a.csv", log)
    assert "Order of dates: Day first: 31/12/2024" in tab.buttons
    tab.click("Order of dates: Month first: 12/31/2024").answer()
    assert tab.outcome.options["dates"] == "month-first"


def test_which_column(tmp_path):
    tab = Tab(tmp_path, "two-sample").open("a.csv", "xx,caught,recaptured,yy\n50,210,8,3\n")
    assert """data-act='{"kind": "assign", "role": "marked"}'""" in tab.slots["verdict"]
    assert tab.act("assign", role="marked", value="xx").answer().startswith("About 1,195")


def test_a_notes_remedy_sets_a_method_or_goes_to_another_analysis(tmp_path):
    tab = Tab(tmp_path, "removal").open("a.csv", "site,pass1,pass2\nAsh,40,18\nElm,9,\n")
    use = next(words for words in tab.buttons if words.startswith("Use "))
    assert tab.click(use).outcome.methods == ["pooled"]
    tab.open("b.csv", "site,pass1,pass2\n" + "".join(f"S{site},40,{site}\n" for site in range(9)))
    assert tab.click("Go to “Survey of many sites”").command == "survey"
    assert len(tab.store.studies()) == 2 and "9 sites fished" in tab.answer()


def test_a_remedy_in_another_analysis_takes_its_model_along(tmp_path):
    rows = {
        "1000": 400,
        "1111": 60,
        "1100": 20,
        "1110": 15,
        "0100": 400,
        "0111": 60,
        "0110": 20,
        "0010": 400,
        "0011": 70,
    }
    tab = Tab(tmp_path, "gof").open("a.csv", "ch,freq\n" + "".join(f"{ch},{n}\n" for ch, n in rows.items()))
    tab.click("Go to “Survival models”")
    assert [model["formulas"]["survival"] for model in tab.outcome.records("models")] == ["~caught_before", "~1"]


def test_a_saved_file_names_settings_by_their_labels_and_has_its_byline(tmp_path):
    tab = Tab(tmp_path, "removal").open("a.csv", "site,pass1,pass2\nAsh,40,18\nElm,9,\n").set(author="Ash team")
    report, book = (tab.save(kind)[1] for kind in ("html", "xlsx"))
    with speaking(front=Pages()):
        label = _("{setting:method=pooled}")
    assert label in report.decode() and "Ash team" in report.decode()
    assert any(label in row[-1] for row in openpyxl.load_workbook(io.BytesIO(book))["Notes"].values)


@pytest.mark.parametrize("content", ["site,pass1,pass2,pass3\nAsh,40,18,7\n", "reach,p1,p2\nAsh,40,18\n"])
def test_a_saved_file_names_the_file_that_was_opened(content, tmp_path):
    tab = Tab(tmp_path, "removal").open("a.csv", content)
    about = dict(openpyxl.load_workbook(io.BytesIO(tab.save("xlsx")[1]))["About"].values)
    assert (about["source"], about["command"]) == ("a.csv", "recapture removal a.csv")
    assert "Data: a.csv" in re.sub("<[^>]*>", "", tab.save("html")[1].decode())
