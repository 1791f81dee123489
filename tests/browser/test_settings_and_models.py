"""Settings, ticks, tables, figures and the commands that repeat an analysis."""

import html
import re
import shlex
import subprocess

import pytest
import trapping
from app_user import Tab, words_of
from support import refusal

import recapture as rc
from recapture.browser import settings, shells, ticks, words
from recapture.browser.paging import Paging, printed_order, typed_order
from recapture.browser.working import analysed
from recapture.catalogue.analyses import ANALYSES

OPTIONS = {option.name: option for analysis in ANALYSES.values() for option in analysis.options}


@pytest.mark.parametrize(
    ("name", "typed", "passed"),
    [
        ("level", "0,9", "0.9"),
        ("area", "0,25 ha", "0.25 ha"),
        ("area", "1234,567", "1234.567"),
        ("area", "Surface, m2", "Surface, m2"),
        ("intervals", "1 0,5 2", "1,0.5,2"),
        ("intervals", "1; 0,5; 2", "1,0.5,2"),
        ("intervals", "1, 0,5, 2", "1,0.5,2"),
        ("intervals", "1,2,0.5", "1,2,0.5"),
        ("size_classes", "7,5;", "7.5"),
        ("size_classes", "100,150", "100,150"),
        ("merge_marking", "3,4+5", "3,4+5"),
        ("fix", "capture[time=3]=0,5; survival=1", ["capture[time=3]=0.5", "survival=1"]),
        ("predict", "mass=15,5:25; wing=1,5; 2", ["mass=15.5:25", "wing=1.5,2"]),
        ("predict", "mass=15,20", ["mass=15,20"]),
        ("missing", "-9; -8", ["-9", "-8"]),
    ],
)
def test_decimal_commas(name, typed, passed):
    assert settings.typed_values([OPTIONS[name]], {name: typed}) == {name: passed}


def test_a_comma_that_reads_two_ways_is_asked_about_or_said_back(tmp_path):
    assert "1.250 or 1250" in refusal(settings.typed_values, [OPTIONS["area"]], {"area": "1,250"})
    assert "Read as: 7 · 9." in Tab(tmp_path, "removal").set(size_classes="7,9").page


def test_no_path_or_address_from_the_browser_reaches_the_library(tmp_path, file):
    secret = str(file("p1,p2\n9,3\n"))
    tab = Tab(tmp_path / "studies", "removal").open(secret, b"")
    assert "no table" in tab.answer() and tab.study.content.sheets == {}
    tab.set(data=secret, output=secret, sites=secret, scheduler=secret, jobs="2")
    assert tab.study.content.settings == {}
    tab.study.content.settings["removal"] = dict.fromkeys(["sites", "scheduler", "data"], secret)
    assert settings.keywords(tab.study.content, "removal") == {}


@pytest.mark.parametrize("command", ANALYSES)
def test_every_setting_has_one_control(tmp_path, command):
    tab = Tab(tmp_path, command).set(method="all", uncertain="U", emigration="markov")
    found = re.findall(r'id="setting-(\w+)"', tab.page)
    assert sorted(found) == sorted([*(option.name for option in settings.offered(command)), *settings.BYLINE])


def test_the_fieldwork_is_shared_among_analyses_and_models_are_not(tmp_path):
    tab = Tab(tmp_path).act("example", command="cjs").set(intervals="1 1 1 1 1 2", survival="~sex")
    tab.answer()
    assert tab.act("analyse", value="popan").outcome.options == {"intervals": "1,1,1,1,1,2"}
    assert tab.act("analyse", value="cjs").outcome.options["survival"] == ["~sex"]


@pytest.mark.parametrize(
    ("text", "name", "ticked", "expected"),
    [
        ("~1", "body mass", True, "~`body mass`"),
        ("~sex", "time", True, "~sex + time"),
        ("~sex*time", "mass", True, "~sex * time * mass"),
        ("~sex*time", "sex", False, "~time"),
        ("~sex", "sex", False, "~1"),
        ("~0 + state:to_state", "sex", True, "~0 + state:to_state + sex"),
        ("~0 + state:to_state + sex", "sex", False, "~0 + state:to_state"),
        ("~poly(`body mass`, 2) + I(age == 0):sex", "sex", False, "~poly(`body mass`, 2)"),
    ],
)
def test_a_tick_changes_only_its_own_term(text, name, ticked, expected):
    assert ticks.Ticks.of(text).with_name(name, ticked) == expected


def test_formulas_are_ticked_typed_added_and_removed(tmp_path):
    tab = Tab(tmp_path).act("example", command="cjs")
    tab.answer()
    assert (tab.reading["factors"], list(tab.reading["numbers"])) == (["sex"], ["mass"])
    for term in ("sex", "time"):
        tab.act("formula", how="term", name="survival", place=0, term=term, value="yes")
    tab.act("formula", how="interact", name="survival", place=0, value="yes").act("add-formula", name="survival")
    tab.act("add-formula", name="survival").act("formula", how="type", name="survival", place=2, value="~log(mass)")
    tab.act("formula", how="remove", name="survival", place=1)
    assert tab.outcome.options["survival"] == ["~sex * time", "~log(mass)"]


@pytest.mark.parametrize("command", [name for name in ANALYSES if ticks.modelled(name, {})])
def test_the_starter_set_and_every_built_in_tick_can_be_fitted(tmp_path, command):
    tab = Tab(tmp_path).act("example", command=command).set(interval="classic")
    tab.answer()
    for option in ticks.modelled(command, {}):
        for term in ANALYSES[command].terms_of(option.name):
            assert words.term(term) != term or term == "age"
            tab.act("formula", how="term", name=option.name, place=0, term=term, value="yes")
            assert term in tab.outcome.records("models")[0]["formulas"][option.name]
            tab.set(**{option.name: ""})
    assert len(tab.act("starter-set").outcome.records("models")) > 1


def test_covariates_that_change_and_those_of_occasions_are_offered(tmp_path):
    tab = Tab(tmp_path, "cjs").open("a.csv", "ring,ch,wt1,wt2,wt3\nA,111,1,2,3\nB,110,2,3,4\nC,101,3,4,9\n")
    tab.open("b.csv", "occasion,rain\n1,10\n2,30\n", table="occasions")
    assert tab.reading["numbers"] == {"wt": [1, 9], "rain": [10, 30]}


def test_a_numeric_covariate_draws_its_curve(tmp_path):
    tab = Tab(tmp_path).act("example", command="cjs")
    for formula, figures in (("~sex", 1), ("~sex + mass", 2)):
        tab.set(survival=formula).answer()
        assert tab.slots["figures"].count("<img") == figures
    assert "predict" not in tab.outcome.options
    usual, curve = (tab.save("svg", curve=curve)[1] for curve in ("", "mass"))
    assert b"<svg" in curve and len(curve) != len(usual)
    assert tab.save("pdf")[1].startswith(b"%PDF") and tab.save("png")[1].startswith(b"\x89PNG")


def test_the_check_of_fit_offers_its_c_hat(tmp_path):
    birds = rc.example("birds").groupby("ch").size().mul(3).rename("freq").reset_index()
    tab = Tab(tmp_path, "cjs").open("a.csv", birds.to_csv(index=False)).set(replicates="20")
    for simulated in (False, True):
        tab.slots = tab.work("fit", simulated=simulated)["slots"]
        offer = next(words for words in tab.buttons if words.startswith("Use ĉ"))
        assert offer == f"Use ĉ = {tab.click(offer).outcome.records('models')[0]['c_hat']:.2f}" != "Use ĉ = 1.00"


def test_sorting_and_filtering():
    def order(cells, key=typed_order, **paging):
        return [cells[row] for row in Paging(**paging).rows([cells], lambda column: key)]

    assert order(["Site 10", "", "site 2", "10", "9,5"], sort=0) == ["9,5", "10", "site 2", "Site 10", ""]
    assert order(["a", "", "b"], sort=0, descending=True) == ["b", "a", ""]
    assert order(["1,265*", "-", "at least 80", "601"], printed_order, sort=0) == ["at least 80", "601", "1,265*", "-"]
    assert order(["Ash Ford", "Elm Ford", "Ash Weir"], filter="ford ASH") == ["Ash Ford"]


def test_a_table_of_results_reaches_every_row(tmp_path, monkeypatch):
    monkeypatch.setattr(analysed, "_MOST_AT_ONCE", 100)
    tab = Tab(tmp_path, "removal").open("a.csv", "site,p1,p2\n" + "".join(f"S{i},{40 + i},9\n" for i in range(300)))
    assert "first 20 of 300" in tab.slots["results"] and "data-turn" not in tab.slots["results"]

    def sites(**paging):
        return re.findall(r">(S\d+)<", tab.work("table", place=0, in_full=True, paging=paging)["slots"]["table-0"])

    assert sites(start=299) == [f"S{i}" for i in range(250, 300)]
    assert sites(sort=2, descending=True)[:2] == ["S299", "S298"]
    assert sites(filter="s27 9") == ["S27", *(f"S{i}" for i in range(270, 280))]


def test_the_tables_of_many_groups_are_joined(tmp_path):
    rows = "".join(f"G{group},{ch},{group + 3}\n" for group in range(14) for ch in ("111", "110", "101", "011", "100"))
    tab = Tab(tmp_path, "schnabel").open("a.csv", "site,ch,freq\n" + rows)
    tab.click("Group by site").answer()
    assert tab.page.count("<table") < 7 and "G13" in tab.slots["results"]


def test_corrected_rows_stay_put_in_a_sorted_sheet(tmp_path):
    tab = Tab(tmp_path, "removal").open("a.csv", "site,p1,p2\n" + "".join(f"S{i},{90 - i},9\n" for i in range(60)))
    tab.view = {"sort": 1}
    shown = re.findall(r'<tr id="row-(\d+)"', tab.act("none").page)
    tab.view |= {"held": shown, "matching": 60}
    assert re.findall(r'<tr id="row-(\d+)"', tab.type(61, "p1", "500").page) == shown
    assert tab.sheet.row(59) == ["S59", "500", "9"]


def test_pasted_cells_grow_a_form_and_with_a_header_are_a_new_study(tmp_path):
    tab = Tab(tmp_path, "removal")
    paste = {"table": "data", "row": tab.sheet.ids[0], "column": "pass1"}
    tab.act("paste", **paste, value="\n".join(["124\t61\t35\t14"] * 5))
    assert (len(tab.sheet), tab.sheet.header[-1]) == (5, "pass4")
    assert tab.act("paste", **paste, value="Site\tRun 1\tRun 2\tRun 3\nA\t40\t18\t7").answer().startswith("About 69")
    assert len(tab.store.studies()) == 2


@pytest.mark.parametrize("command", ANALYSES)
def test_the_command_and_the_call_that_are_shown_repeat_the_analysis(tmp_path, cli, command):
    tab = Tab(tmp_path / "studies").act("example", command=command).set(level="0,9", seed="2")
    tab.answer()
    name, content = tab.save("data")
    (tmp_path / name).write_bytes(content)
    *_, line, call = map(html.unescape, re.findall(r"<pre[^>]*>(.*?)</pre>", tab.slots["notes"], re.S))
    expected = tab.save("csv")[1].decode("utf-8-sig")
    assert cli(*shlex.split(line)[1:], "--format", "csv").out.strip() == expected.strip()
    exec(f"{call}.save('again.csv')", {})
    assert (tmp_path / "again.csv").read_text("utf-8-sig") == expected


@pytest.mark.parametrize(
    ("word", "prompt", "powershell"),
    [
        ("data.csv", "data.csv", "data.csv"),
        ("site,species", '"site,species"', '"site,species"'),
        ("~I(age < 1)", '"~I(age < 1)"', '"~I(age < 1)"'),
        ("~`body mass`", '"~`body mass`"', "'~`body mass`'"),
        ("~I(sex != 'f')", "\"~I(sex != 'f')\"", "\"~I(sex != 'f')\""),
        ("l'eau $1", '"l\'eau $1"', "'l''eau $1'"),
        ("%a%", '""^%"a"^%""', '"%a%"'),
    ],
)
def test_quoting(word, prompt, powershell):
    assert (shells.for_command_prompt(word), shells.for_powershell(word)) == (prompt, powershell)
    assert shlex.split(shells.for_posix(word)) == [word]


def test_a_backslash_is_quoted_as_windows_reads_it():
    assert shells.for_command_prompt("a b\\") == subprocess.list2cmdline(["a b\\"])


def test_opening_a_file_suggests_the_analysis(tmp_path):
    for example, best in (("river-survey", "survey"), ("redon", "removal"), ("smolts", "stratified")):
        tab = Tab(tmp_path).open("a.csv", rc.example(example).to_csv(index=False))
        assert tab.reading["suits"][0] == best and "Suggested" in words_of(tab.page)


def test_a_spatial_study_takes_its_traps_and_its_detector_by_clicks(tmp_path):
    traps = trapping.grid().assign(bait=["oats", "none"] * 18, start=1, end=5)
    captures = trapping.study(traps)[:25]
    tab = Tab(tmp_path, "spatial").open("mice.csv", captures.to_csv(index=False))
    assert "Go to “Table of traps”" in tab.page
    tab.open("traps.csv", traps.to_csv(index=False), "traps")
    tab.click("Traps that hold animals").answer()
    assert tab.reading["factors"] == ["bait"] and not tab.reading["numbers"]
    wanted = rc.spatial(captures, traps=traps, detector="multi")
    assert tab.outcome.table["estimate"].equals(wanted.estimates["estimate"])


def test_the_headerless_files_of_density_open_too(tmp_path):
    traps = trapping.grid()
    captures = trapping.study(traps).assign(session=1)[["session", "tag", "occasion", "trap"]]
    plain = {"sep": " ", "index": False, "header": False}
    tab = (
        Tab(tmp_path, "spatial")
        .open("capt.txt", captures.to_csv(**plain))
        .open("trap.txt", traps.to_csv(**plain), "traps")
    )
    assert tab.outcome.table["estimate"].tolist() == rc.spatial(captures, traps=traps).estimates["estimate"].tolist()
