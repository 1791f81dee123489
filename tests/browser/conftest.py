"""The app in a process of its own, and a real Chromium."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import Error, expect, sync_playwright

expect.set_options(timeout=20_000)


class RunningApp:
    def __init__(self, folder):
        self.folder = folder
        self.start()

    def start(self):
        command = [sys.executable, "-m", "recapture", "app", "--no-browser", "--port", "0", "--folder", self.folder]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        self.address = next(found[0] for line in self.process.stderr if (found := re.search(r"http://\S+", line)))

    def stop(self):
        self.process.kill()
        assert "Traceback" not in self.process.communicate()[1]


@pytest.fixture
def app(tmp_path):
    running = RunningApp(tmp_path / "drafts")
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
def page(browser, app):
    """A tablet-sized page, which must raise no script error and ask for nothing outside the app."""
    context = browser.new_context(viewport={"width": 820, "height": 1100})
    tab, problems = context.new_page(), []
    tab.on("pageerror", lambda error: problems.append(error.message))
    tab.on(
        "request",
        lambda request: re.match("http://127.0.0.1:|data:|blob:", request.url) or problems.append(request.url),
    )
    tab.goto(app.address)
    yield tab
    context.close()
    assert problems == []
