"""The drafts of version 1 open whole."""

import json

import pytest
from app_user import Tab, words_of

from recapture.browser.front import Pages
from recapture.messages import speaking

VERSION_1 = """{"version": 1, "draft": {"command": "removal", "header": ["place", "a", "b", "c"],
"rows": [["Redon", "40", "18", "7"]], "lines": [2], "source": "a.csv", "point": false, "separator": ",",
"remarks": [["totals_row_skipped", {"rows": "row 3", "example": "'Total'"}]], "options": {"method": "zippin"},
"columns": {"catch": ["a", "b", "c"]}, "by": ["place"]}}"""
# Each remark that reading a file can attach to a table, with its facts as they are stored.
STORED = {
    "totals_row_skipped": {"rows": "rows 3 and 4", "example": "'Total {all} 9'"},
    "rows_skipped": {"rows": "rows 3, 4, 5, 6, 7 and 2 more", "example": "'# windy'"},
    "row_names": {},
    "short_rows": {"rows": "row 2"},
    "trailing_remarks": {"rows": "row 2", "example": "'# cold'"},
    "ditto_marks": {"columns": "'site' and 'date'", "rows": "rows 3 and 4"},
    "hidden_sheet": {"sheet": "'Spring'"},
    "mark_model_ignored": {"row": 12},
}


def draft(command, header, rows, **rest):
    fields = {"command": command, "header": header.split(), "rows": rows, "lines": list(range(1, len(rows) + 1))}
    return json.dumps({"version": 1, "draft": fields | rest})


def test_a_draft_and_its_earlier_copy_become_studies_once(tmp_path, file):
    path = file(VERSION_1, "removal.json")
    file(
        draft("removal", "site date species area pass1 pass2", [["Ash", "", "", "", "9", "3"]]), "removal.earlier.json"
    )
    tab = Tab(tmp_path, "removal")
    assert tab.answer().startswith("About 71") and "row 3" in tab.slots["notes"]
    assert tab.outcome.groups.by == ["place"]
    tab.type(2, "a", "41")
    again = Tab(tmp_path, "removal")
    assert [study.name for study in again.store.studies()] == ["a", "Removal, earlier"]
    assert again.sheet.row(0)[1] == "41" and path.read_text() == VERSION_1
    assert "Add a pass" in again.go(f"removal/{again.store.studies()[1].id}").buttons


def test_a_draft_that_version_1_has_changed_since_is_brought_in_too(tmp_path, file):
    file(VERSION_1, "removal.json")
    Tab(tmp_path)
    file(VERSION_1.replace('"40"', '"44"'), "removal.json")
    assert len(Tab(tmp_path).store.studies()) == 2


def test_formulas_switches_and_a_pasted_table_of_occasions(tmp_path, file):
    rows = [["1111", "9", ""], ["1100", "14", ""], ["1010", "6", ""], ["0111", "12", ""], ["0110", "8", ""]]
    options = {"survival": "~1; ~flood", "average": "yes", "occasions": "occasion,flood\n1,0\n2,1\n3,0", "seed": ""}
    file(draft("cjs", "ch freq group", rows, options=options), "cjs.json")
    tab = Tab(tmp_path, "cjs")
    assert {model["formulas"]["survival"] for model in tab.outcome.records("models")} == {"~1", "~flood"}
    assert tab.outcome.options["average"] is True


def test_a_form_that_has_since_gained_a_column(tmp_path, file):
    header, row = "site date species marked caught recaptured", ["Mere", "", "", "99", "49", "9"]
    file(draft("two-sample", header, [row]), "two-sample.json")
    assert Tab(tmp_path, "two-sample").answer().startswith("About 499")


@pytest.mark.parametrize("content", [VERSION_1[:50], VERSION_1.replace('"version": 1', '"version": 2'), "[]"])
def test_a_draft_that_cannot_be_read_is_kept_and_named_once(tmp_path, file, content):
    path = file(content, "removal.json")
    assert str(path) in Tab(tmp_path).message
    assert Tab(tmp_path).message == "" and path.read_text() == content


@pytest.mark.parametrize("language", ["en", "el"])
def test_stored_remarks_are_shown(tmp_path, file, language):
    file(
        draft("removal", "p1 p2 p3", [["40", "18", "7"]], source="a.csv", remarks=list(STORED.items())), "removal.json"
    )
    with speaking(language=language, front=Pages()):
        tab = Tab(tmp_path, "removal")
        tab.answer()
        notes = {note.code: note.message for note in tab.outcome.notes()}
    for key, facts in STORED.items():
        assert notes[key] in words_of(tab.slots["notes"])
        shown_facts = [fact for name, fact in facts.items() if (key, name) != ("totals_row_skipped", "example")]
        assert all(str(fact) in notes[key] for fact in shown_facts)
