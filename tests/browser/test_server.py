"""The running server: its guards, its workers, and being killed. These need no browser."""

import http.client
import itertools
import json
import os
import random
import shlex
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from urllib.parse import urlsplit

import pytest
from app_user import Tab
from support import refusal

import recapture as rc
from recapture.browser import shortcut
from recapture.browser.guard import Tokens
from recapture.browser.server import UPLOAD_BYTES


def call(app, method="GET", path="/", body=None, **headers):
    own = urlsplit(app.address)
    usual = {"Cookie": f"recapture-{own.port}={own.query.removeprefix('token=')}", "Origin": f"http://{own.netloc}"}
    with closing(http.client.HTTPConnection(own.hostname, own.port, timeout=30)) as connection:
        connection.request(method, path, body, {name: value for name, value in (usual | headers).items() if value})
        response = connection.getresponse()
        response.body = response.read()
    return response


def test_only_the_apps_own_pages_are_answered(app):
    own, request = urlsplit(app.address), json.dumps({"route": "studies"})
    assert own.hostname == "127.0.0.1"
    assert call(app).status == call(app, "POST", "/page", request).status == 200
    assert call(app, Host=f"localhost:{own.port}", Origin=None).status == 200
    assert call(app, Host=f"other.invalid:{own.port}", Origin=None).status == 403
    for origin in ("http://other.invalid", "http://127.0.0.1:1", None):
        assert call(app, "POST", "/page", request, Origin=origin).status == 403
    assert call(app, path="/static/../server.py").status == call(app, path="/static/..%2Fserver.py").status == 404
    assert b"past the limit" in call(app, "POST", "/file?name=a.csv", b"1" * (UPLOAD_BYTES + 1)).body


def test_nothing_is_given_without_the_token(app):
    own = urlsplit(app.address)
    for method, path in (("GET", "/"), ("GET", "/?token=é"), ("GET", "/step"), ("POST", "/page"), ("POST", "/work")):
        for cookie in (None, f"recapture-{own.port}=guess"):
            assert call(app, method, path.replace("é", "%C3%A9"), Cookie=cookie).status == 403
    cookie = call(app, path=f"/?{own.query}", Cookie=None).getheader("Set-Cookie")
    assert "HttpOnly" in cookie and call(app, Cookie=cookie.partition(";")[0]).status == 200
    if os.name == "posix":
        assert [path.stat().st_mode & 0o077 for path in (app.folder, app.folder / "studies.sqlite")] == [0, 0]


def test_the_token_on_the_browsers_command_line_serves_once():
    tokens = Tokens()
    opened = tokens.opened
    assert [tokens.admits(token) for token in (opened, opened, tokens.printed, tokens.printed)] == [1, 0, 1, 1]


def test_a_server_killed_amid_writes_keeps_all_that_it_acknowledged(app):
    """Each paste writes one number into 2,000 cells, so a half-saved one would show as two numbers."""
    tab = Tab(app.folder, "removal").open("a.csv", "site,p1,p2\n" + "Ash,0,0\n" * 1000)
    numbers, saved, rng = itertools.count(1), [0], random.Random(1)

    def keep_pasting():
        with suppress(OSError, http.client.HTTPException):
            for number in numbers:
                paste = {"kind": "paste", "table": "data", "row": first, "column": "p1"}
                paste["value"] = "\n".join([f"{number}\t{number}"] * 1000)
                request = {"route": tab.route, "seen": tab.store.step_of(study), "actions": [paste]}
                if json.loads(call(app, "POST", "/page", json.dumps(request)).body)["message"] == "":
                    saved.append(number)

    first, study = tab.sheet.ids[0], tab.study.id
    for _ in range(4):
        before = len(saved)
        (writer := threading.Thread(target=keep_pasting)).start()
        while len(saved) < before + 2 and writer.is_alive():
            time.sleep(0.01)
        # The journal exists only in the middle of a transaction.
        deadline = time.monotonic() + 1 + rng.random()
        while not (app.folder / "studies.sqlite-journal").exists() and time.monotonic() < deadline:
            pass
        app.stop()
        writer.join()
        app.start()
        cells = Tab(app.folder, tab.route).sheet.columns
        (number,) = {*cells["p1"], *cells["p2"]}
        assert len(saved) >= before + 2 and int(number) >= saved[-1]
    with closing(sqlite3.connect(app.folder / "studies.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_many_writers_at_once_lose_nothing(tmp_path):
    route = Tab(tmp_path, "removal").open("a.csv", "site,p1,p2\n" + "Ash,0,0\n" * 20).route

    def fill(column):
        tab = Tab(tmp_path, route)
        for line in range(2, 22):
            tab.type(line, column, f"{column} {line}")

    writers = [threading.Thread(target=fill, args=[column]) for column in ("site", "p1", "p2")]
    for step in ("start", "join"):
        for writer in writers:
            getattr(writer, step)()
    columns = Tab(tmp_path, route).sheet.columns
    assert columns == {column: [f"{column} {line}" for line in range(2, 22)] for column in columns}


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    monkeypatch.setattr(shortcut.platformdirs, "user_desktop_dir", lambda: str(tmp_path))
    return tmp_path


def test_a_shortcut_keeps_the_options_and_replaces_only_its_own(desktop):
    for port in (1234, 4321):
        rc.app(shortcut=True, port=port, folder=desktop / "my studies")
    (launcher,) = desktop.iterdir()
    assert all(word in launcher.read_text("utf-8") for word in (sys.executable, "4321", "my studies"))
    launcher.write_text("mine")
    assert "left as it is" in refusal(rc.app, shortcut=True) and launcher.read_text() == "mine"


def test_each_systems_launcher(desktop):
    options = ["--folder", "C:\\Pêche 100% $x"]
    batch, script, entry = (
        shortcut.put_on_desktop(options, own).read_bytes().decode() for own in ("win32", "darwin", "linux")
    )
    assert batch.endswith('"app" "--folder" "C:\\Pêche 100%% $x" || pause\r\n') and "chcp 65001" in batch
    assert shlex.split(script.splitlines()[-1])[-2:] == options
    assert r'"C:\\\\Pêche 100%% \\$x"' in entry


@pytest.mark.skipif(os.name != "posix", reason="it runs a shell script")
def test_the_launcher_runs(desktop):
    done = subprocess.run([shortcut.put_on_desktop(["--help"], "darwin")], capture_output=True, text=True, check=True)
    assert "--shortcut" in done.stdout
