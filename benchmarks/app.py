"""How soon the app answers, in Chromium. Prints the table of docs/reference/speed.md.

python benchmarks/app.py
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright
from speed import series
from tables import markdown

ANSWERED = "() => !document.body.classList.contains('answer-is-old') && document.querySelector('.rc-answer')"


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def wait_until_idle(page):
    page.wait_for_selector("#busy[hidden]", state="attached")
    page.wait_for_timeout(2000)


def edit(page, value):
    """From the last key, so that the pause before it is sent counts too."""
    page.locator(".cell").nth(1).fill(str(value))
    page.wait_for_selector(".answer-is-old")
    page.wait_for_function(ANSWERED)


def large_study(page, path):
    def open_it():
        page.set_input_files("#upload", path)
        page.click("#choose-removal")
        page.wait_for_function(ANSWERED)

    def set_out():
        page.click("#in-full")
        page.wait_for_selector("#table-0-last")

    def sort():
        page.locator("#table-0 .sort").nth(2).click()
        page.wait_for_selector("#table-0 [aria-sort]")

    yield "Opening 200,000 removal series, to the answer", seconds(open_it)
    page.click("#tab-data")
    edits = [wait_until_idle(page) or seconds(lambda own=value: edit(page, own)) for value in range(500, 505)]
    yield "An edit there, to the new answer", np.median(edits)
    page.click("#tab-answer")
    yield "Setting out all its rows of results", seconds(set_out)
    wait_until_idle(page)
    yield "Sorting them", seconds(sort)


def processor_ticks(server):
    children = Path(f"/proc/{server.pid}/task").glob("*/children")
    stats = [Path(f"/proc/{pid}/stat").read_text().split() for own in children for pid in own.read_text().split()]
    return sum(int(fields[13]) for fields in stats)


def cancelling(page, server):
    """Until the workers stop using the processor. It reads /proc, and so needs Linux."""

    def cancel():
        page.click("#cancel")
        before = None
        while before != (before := processor_ticks(server)):
            time.sleep(0.05)

    page.click("text=New study")
    page.click("#example-multistate")
    page.click("#tab-models")
    page.fill("#setting-replicates", "100000")
    page.click("#simulate-fit")
    page.wait_for_timeout(8000)
    yield "Cancelling a simulation", seconds(cancel)


def main(folder):
    pd.DataFrame(series(np.random.default_rng(1), 1)).to_csv(folder / "series.csv", index=False)
    command = [sys.executable, "-m", "recapture", "app", "--no-browser", "--port", "0", "--folder", folder]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.set_default_timeout(120_000)
            page.goto(re.search(r"http://\S+", server.stderr.readline())[0])
            page.wait_for_timeout(4000)
            found = [*large_study(page, folder / "series.csv"), *cancelling(page, server)]
        finally:
            server.kill()
    print(markdown([{"in the app": name, "seconds": f"{took:.1f}"} for name, took in found]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
