"""The app in a process of its own, and a real Chromium."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import Error, expect, sync_playwright

expect.set_options(timeout=40_000)


class RunningApp:
    def __init__(self, folder):
        self.folder = folder
        self.start()

    def start(self, port=0):
        command = [
            sys.executable,
            "-m",
            "recapture",
            "app",
            "--no-browser",
            "--port",
            str(port),
            "--folder",
            self.folder,
        ]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        self.address = next(found[0] for line in self.process.stderr if (found := re.search(r"http://\S+", line)))

    def stop(self):
        self.process.kill()
        assert "Traceback" not in self.process.communicate()[1]


@pytest.fixture
def app(tmp_path):
    running = RunningApp(tmp_path / "studies")
    yield running
    running.stop()


@pytest.fixture(scope="module")
def browser():
    """RECAPTURE_REQUIRE_BROWSER turns a missing browser from a skip into a failure."""
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=found)
        except Error:
            if os.environ.get("RECAPTURE_REQUIRE_BROWSER"):
                raise
            pytest.skip("no Chromium was found on PATH, or installed with `playwright install chromium`")
        yield chromium
        chromium.close()


@pytest.fixture
def second_app(app):
    running = RunningApp(app.folder)
    yield running
    running.stop()


@pytest.fixture
def window(browser):
    """A laptop's screen. Its pages must raise no script error, and ask for nothing outside the app."""
    context, problems = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.on("weberror", lambda error: problems.append(error.error.message))
    context.on(
        "request",
        lambda request: re.match("http://127.0.0.1:|data:|blob:", request.url) or problems.append(request.url),
    )
    yield context
    context.close()
    assert problems == []


@pytest.fixture
def page(window, app):
    tab = window.new_page()
    tab.goto(app.address)
    return tab
