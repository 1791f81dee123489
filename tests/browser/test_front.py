"""Messages name settings by their labels in the app."""

import base64
import io
import re

import openpyxl
import pytest

from recapture.browser.actions import Desk
from recapture.browser.analysis import download
from recapture.browser.front import Pages
from recapture.browser.store import Store
from recapture.messages import _, speaking


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("{setting:year_starts}", "the setting “Year starts”"),
        ("{setting:insist=True}", "the setting “Insist”"),
        ("{setting:groups=sex=male,female}", "the setting “Groups” sex=male,female"),
        ("{setting:columns=newly_marked=New}", "the role “newly marked” to New"),
        ("{setting:by=site}", "“group by this” for site"),
        ("{setting:method=leslie}", "the method “Leslie”"),
        ("{setting:columns=length=FL}", "the role “fish length” to FL"),
        ("{command:cjs}", "the page “Survival models”"),
    ],
)
def test_labels(message, shown):
    with speaking(front=Pages()):
        assert _(message) == shown


def desk_with(content, folder):
    desk = Desk(Store(folder), "removal")
    desk.act({"kind": "upload", "name": "a.csv", "content": base64.b64encode(content)})
    return desk


def test_a_saved_file_names_settings_by_their_labels(tmp_path):
    draft = desk_with(b"site,pass1,pass2\nAsh,40,18\nElm,9,\n", tmp_path).draft
    with speaking(front=Pages()):
        report, workbook = (download(draft, kind, None)[1] for kind in ("html", "xlsx"))
        label = _("{setting:method=pooled}")
    assert label in report.decode()
    assert any(label in row[-1] for row in openpyxl.load_workbook(io.BytesIO(workbook))["Notes"].values)


@pytest.mark.parametrize("content", [b"site,pass1,pass2,pass3\nAsh,40,18,7\n", b"reach,p1,p2\nAsh,40,18\n"])
def test_a_saved_file_names_the_file_that_was_opened(content, tmp_path):
    draft = desk_with(content, tmp_path).draft
    about = dict(openpyxl.load_workbook(io.BytesIO(download(draft, "xlsx", None)[1]))["About"].values)
    assert (about["source"], about["command"]) == ("a.csv", "recapture removal a.csv")
    assert "Data: a.csv" in re.sub("<[^>]*>", "", download(draft, "html", None)[1].decode())


def test_a_file_that_does_not_open_calls_up_the_settings_for_opening_it(tmp_path):
    desk = desk_with(b"pass1,pass2\n40,18\n", tmp_path)
    assert not desk.could_not_open
    desk.act({"kind": "reopen", "name": "encoding", "value": "x"})
    assert desk.could_not_open
    desk.act({"kind": "find-row", "value": "x"})
    assert desk.message and not desk.could_not_open
