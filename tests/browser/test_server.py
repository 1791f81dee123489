"""The guard, and what is stored. These need no browser."""

import base64
import http.client
import json
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from recapture.browser import actions, controls, pages
from recapture.browser.actions import Desk
from recapture.browser.analysis import analyse
from recapture.browser.store import Store


def test_only_the_apps_own_pages_are_answered(app):
    own = urlsplit(app.address)

    def status(method="GET", path="/", **headers):
        connection = http.client.HTTPConnection(own.hostname, own.port)
        connection.request(method, path, headers=headers)
        return connection.getresponse().status

    assert own.hostname == "127.0.0.1"
    assert status() == status(Host=f"localhost:{own.port}") == 200
    assert status(Host=f"other.invalid:{own.port}") == status(Origin="http://other.invalid") == status("POST") == 403
    assert status(path="/static/../store.py") == 404
    with connect(f"ws://{own.netloc}/websocket/", origin=f"http://{own.netloc}", proxy=None) as socket:
        assert "config" in json.loads(socket.recv(10))
    for origin in ("http://other.invalid", "http://127.0.0.1:1", None):
        with pytest.raises(InvalidStatus):
            connect(f"ws://{own.netloc}/websocket/", origin=origin, proxy=None)


def desk_at(folder, page="removal"):
    desk = Desk(Store(folder))
    desk.act({"kind": "go", "to": page})
    return desk


def upload(desk, name, content):
    desk.act({"kind": "upload", "name": name, "content": base64.b64encode(content).decode()})


def test_no_path_from_the_browser_is_read(tmp_path, file):
    desk, secret = desk_at(tmp_path / "drafts"), file("p1,p2\n9,3\n")
    upload(desk, str(secret), b"")
    assert "no table" in desk.message and desk.draft.is_empty
    for name in ("data", "output", "by"):
        desk.act({"kind": "option", "name": name, "value": str(secret)})
    assert controls.keywords(desk.draft) == {}


def test_uploads_are_capped_on_the_server_too(tmp_path, monkeypatch):
    monkeypatch.setattr(actions, "UPLOAD_BYTES", 5)
    upload(desk := desk_at(tmp_path), "a.csv", b"p1,p2\n9,3\n")
    assert "past the limit" in desk.message


VERSION_1 = """{"version": 1, "draft": {"command": "removal", "header": ["place", "a", "b", "c"],
"rows": [["Redon", "40", "18", "7"]], "lines": [2], "source": "a.csv", "point": false, "separator": ",",
"remarks": [["totals_row_skipped", {"rows": "row 3", "example": "'Total'"}]], "options": {"method": "zippin"},
"columns": {"catch": ["a", "b", "c"]}, "by": ["place"]}}"""


def test_a_draft_of_version_1_opens(tmp_path, file):
    file(VERSION_1, "removal.json")
    found = analyse(Store(tmp_path).draft("removal"))
    assert found.view.sections[0].answer.startswith("About 71")
    assert "row 3" in found.view.notes[0][1]


@pytest.mark.parametrize("content", [VERSION_1[:50], VERSION_1.replace('"version": 1', '"version": 2')])
def test_a_draft_that_cannot_be_read_is_kept_aside(tmp_path, file, content):
    file(content, "removal.json")
    store = Store(tmp_path)
    assert store.draft("removal").is_empty and "was kept" in store.warnings[0]
    assert [path.read_text() for path in tmp_path.iterdir()] == [content]


def test_typed_data_outlive_a_look_at_the_example(tmp_path):
    desk = desk_at(tmp_path)
    for action in (
        {"kind": "edit", "cells": [[0, 4, "9"]]},
        {"kind": "example", "to": "removal"},
        {"kind": "clear"},
        {"kind": "bring-back"},
    ):
        desk.act(action)
    assert desk.draft.rows[0][4] == "9"


def test_cells_pasted_with_their_header_are_a_whole_table(tmp_path):
    desk = desk_at(tmp_path)
    desk.act({"kind": "paste", "row": 0, "column": 0, "text": "Site\tRun 1\tRun 2\tRun 3\nA\t40\t18\t7"})
    assert analyse(desk.draft).view.sections[0].answer.startswith("About 69")


def test_the_known_fate_form_has_room_for_dates(tmp_path):
    shown = pages.page(desk_at(tmp_path, "known-fate"))
    assert '<td class="wide"><input id="cell-0-1"' in shown
    assert '<td class="wide"><input id="cell-0-2"' in shown
