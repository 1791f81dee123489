"""Nothing is lost: stale views, history, the list of studies, study files, and a store that is killed or damaged."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing

import pytest
from app_user import Tab, words_of
from hypothesis import given, settings
from hypothesis import strategies as st
from support import refusal

from recapture.browser.keeping.store import Store
from recapture.browser.keeping.study_files import bring_in
from recapture.catalogue.analyses import ANALYSES

THREE_SITES = "site,p1,p2\nAsh,40,18\nElm,30,10\nOak,20,5\n"


@pytest.fixture
def tabs(tmp_path):
    first = Tab(tmp_path, "removal").open("sites.csv", THREE_SITES)
    return first, Tab(tmp_path, first.route)


def test_an_edit_follows_its_row_when_another_is_removed(tabs):
    first, second = tabs
    first.remove(2)
    second.type(3, "p1", "33")
    assert second.sheet.columns == {"site": ["Elm", "Oak"], "p1": ["33", "20"], "p2": ["10", "5"]}
    assert second.message == "" and 'value="Ash"' not in second.page


def test_an_edit_of_a_removed_row_is_refused_though_a_new_row_has_its_number(tabs):
    first, second = tabs
    first.remove(4).act("add-row", table="data")
    assert "'99' was not saved" in second.type(4, "p1", "99").message
    assert (second.sheet.lines, second.sheet.columns["p1"]) == ([2, 3, 4], ["40", "30", ""])


def test_edits_of_one_cell_conflict_and_of_two_cells_merge(tabs):
    first, second = tabs
    first.type(2, "p1", "41").type(2, "p2", "19")
    assert "changed that cell to '41'" in second.type(2, "p1", "42").message
    second.type(2, "p1", "43")
    first.type(3, "p2", "11")
    assert first.sheet.columns["p1"][0] == "43" and first.sheet.columns["p2"] == ["19", "11", "5"]


def test_what_would_destroy_an_unseen_edit_is_refused(tabs):
    first, second = tabs
    second.type(4, "p2", "6")
    row = first.sheet.ids[0]
    for number, attempt in enumerate(
        [
            lambda: second.remove(2),
            lambda: second.act("undo"),
            lambda: second.act("paste", table="data", row=row, column="p1", value="1\t2"),
            lambda: second.act("reopen", table="data", name="header", value="none"),
        ]
    ):
        first.go(first.route).type(2, "p1", str(number))
        assert "another window" in attempt().message
        assert second.sheet.row(0) == ["Ash", str(number), "18"]


def test_settings_merge_but_one_that_was_not_seen_is_not_replaced(tabs):
    first, second = tabs
    first.act("setting", name="area", value="100")
    assert "another window" in second.act("setting", name="area", value="200").message
    assert first.study.content.settings[""] == {"area": "100"}
    second.act("setting", name="area", value="200")
    twice = [{"kind": "setting", "name": "title", "value": title} for title in ("Ash", "Ash and Elm")]
    assert first._request(*twice).message == ""
    assert first.study.content.settings[""] == {"area": "200", "title": "Ash and Elm"}


def test_a_study_file_opens_in_the_analysis_that_it_was_saved_from(tabs, tmp_path):
    first, second = tabs
    second.act("analyse", value="survey")
    assert Tab(tmp_path / "colleague").open(*first.save("study")).command == "removal"


def test_an_edit_is_refused_after_the_file_was_opened_afresh(tabs):
    first, second = tabs
    first.type(2, "p1", "41").act("reopen", table="data", name="encoding", value="cp1252").answer()
    assert "was not saved" in second.type(3, "p1", "31").message
    assert first.sheet.columns["p1"] == ["40", "30", "20"]
    assert first.act("undo").sheet.columns["p1"] == ["41", "30", "20"]


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.sampled_from(["type", "add", "remove", "level", "pass"]), st.integers(0, 99)), max_size=12)
)
def test_every_step_is_undone_and_redone(tmp_path_factory, steps):
    tab = Tab(folder := tmp_path_factory.mktemp("studies"), "removal")

    def held(own):
        return own.sheet.record(), own.study.content.settings.get("removal") or {}

    states = [held(tab)]
    for count, (kind, number) in enumerate(steps):
        line = tab.sheet.lines[number % len(tab.sheet)]
        {
            "type": lambda: tab.type(line, ("site", "pass1")[count % 2], f"{count}-{number}"),  # noqa: B023
            "add": lambda: tab.act("add-row", table="data"),
            "remove": lambda: tab.remove(line),  # noqa: B023
            "level": lambda: tab.set(level=f"0.9{number}"),  # noqa: B023
            "pass": lambda: tab.act("add-pass", table="data"),
        }[kind]()
        states += [held(tab)] if held(tab) != states[-1] else []
    assert [held(tab.act("undo")) for _ in states[1:]] == states[-2::-1]
    assert tab.study.undone is None
    assert [held(tab.act("redo")) for _ in states[1:]] == states[1:]
    assert held(Tab(folder, tab.route)) == states[-1]


def test_typing_in_one_cell_is_one_step_and_undone_steps_are_kept(tmp_path):
    tab = Tab(tmp_path, "removal").type(1, "site", "Re").type(1, "site", "Redon")
    assert tab.act("undo").sheet.is_empty
    tab.type(2, "site", "Other")
    history = words_of(tab.page.partition('class="steps"')[2])
    assert "“Redon”" in history and "“Re”" not in history
    assert tab.act("go-back", step=3).sheet.columns["site"][:2] == ["Redon", ""]


def test_files_and_examples_are_new_studies(tmp_path):
    tab = Tab(tmp_path, "removal").type(1, "pass1", "9")
    typed = tab.route
    tab.open("a.csv", THREE_SITES).open("a.csv", THREE_SITES).act("example", command="removal")
    assert [study.name for study in tab.store.studies()][:3] == ["Example: redon", "a (2)", "a"]
    assert tab.go(typed).sheet.columns["pass1"][0] == "9"


def test_an_untouched_form_is_not_listed(tmp_path):
    assert Tab(tmp_path, "removal").store.studies() == []


def test_rename_copy_bin_and_delete(tabs):
    tab, other = tabs
    study = tab.type(2, "p1", "41").study.id
    tab.act("rename", study=study, value=" Spring\n<b>2024</b> ").act("copy", study=study)
    assert "needs a name" in tab.act("rename", study=study, value=" ").message
    copy = Tab(tab.store.folder, "removal")
    assert copy.study.name == "Spring <b>2024</b>, copy" and "<b>" not in copy.go("studies").page
    assert copy.go("removal").act("undo").sheet.columns["p1"][0] == "40" != tab.sheet.columns["p1"][0]

    tab.act("delete", study=study).act("bin", study=study)
    assert "in the bin" in other.type(3, "p1", "31").page
    assert not tab.act("restore", study=study).study.binned and tab.sheet.columns["p1"][1] == "31"
    tab.act("bin", study=study).act("delete", study=study)
    assert "no longer here" in other.type(3, "p1", "32").message and other.route == "studies"
    assert "About" in copy.act("reopen", table="data", name="encoding", value="utf-8").answer()


@pytest.mark.parametrize("command", ANALYSES)
def test_a_study_file_gives_a_colleague_the_same_results(tmp_path, command):
    tab = Tab(tmp_path / "mine").act("example", command=command).set(level="0,9")
    tab.work("answer")
    name, content = tab.save("study")
    theirs = Tab(tmp_path / "theirs")
    theirs.go(theirs.desk.receive_file("renamed.zip", content, "", "", "")["go"])
    assert name.endswith(".recapture") and (theirs.study.name, theirs.command) == (tab.study.name, command)
    assert theirs.save("csv")[1] == tab.save("csv")[1]


def zipped(record):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("study.json", json.dumps(record))
    return file.getvalue()


SHEET = {"columns": {"p1": ["40"], "p2": ["18"], "p3": ["7"]}, "lines": [2], "source": "a.csv"}
STUDY_FILE = {"version": 1, "name": "Redon", "command": "removal", "sheets": {"data": SHEET}, "settings": {}}


def test_a_study_file_of_version_1_opens(tmp_path):
    record = STUDY_FILE | {"settings": {"": {"area": "728"}, "removal": {"method": "zippin"}}}
    tab = Tab(tmp_path).open("a.recapture", zipped(record))
    assert tab.answer().startswith("About 71") and "9.7" in tab.page


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped(STUDY_FILE)[:-30], "not a whole study"),
        (zipped([]), "not a whole study"),
        (zipped(STUDY_FILE | {"sheets": {"data": SHEET | {"lines": [2, 3]}}}), "not a whole study"),
        (zipped(STUDY_FILE | {"sheets": {"data": SHEET | {"remarks": [["short_rows", {}]]}}}), "not a whole study"),
        (zipped(STUDY_FILE | {"settings": {"": {"columns": "x"}}}), "not a whole study"),
        (zipped(STUDY_FILE | {"version": 2}), "later version"),
    ],
    ids=range(6),
)
def test_a_broken_study_file_is_refused(tmp_path, content, words):
    assert words in refusal(bring_in, store := Store(tmp_path), "a.recapture", content)
    assert store.studies() == []


def test_a_store_that_is_later_or_damaged_is_left_alone(tmp_path):
    path = Store(tmp_path).path
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 3")
    for content, words in ((path.read_bytes(), "later version"), (b"not a database" * 99, "damaged")):
        path.write_bytes(content)
        assert words in refusal(Store, tmp_path)
        assert path.read_bytes() == content
