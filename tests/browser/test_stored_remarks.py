"""A version 1 draft holds a table's remarks as keys, with facts that are English phrases."""

import json

import pytest

from recapture.browser.analysis import analyse
from recapture.browser.store import Store
from recapture.messages import speaking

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


@pytest.mark.parametrize("language", ["en", "el"])
def test_stored_remarks_are_shown(tmp_path, file, language):
    draft = {"command": "removal", "header": ["p1", "p2", "p3"], "rows": [["40", "18", "7"]], "lines": [2]}
    draft |= {"source": "a.csv", "remarks": list(STORED.items())}
    file(json.dumps({"version": 1, "draft": draft}), "removal.json")
    with speaking(language=language):
        found = analyse(Store(tmp_path).draft("removal"))
        notes = {note.code: note.message for note in found.outcome.notes()}
    shown = [text for _, text in found.view.notes]
    for key, facts in STORED.items():
        assert notes[key] in shown
        shown_facts = [fact for name, fact in facts.items() if (key, name) != ("totals_row_skipped", "example")]
        assert all(str(fact) in notes[key] for fact in shown_facts)
