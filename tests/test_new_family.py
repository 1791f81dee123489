"""The family in the manual's page on developing works everywhere, once its two files are in a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import recapture as rc

PAGE = (Path(__file__).parent.parent / "docs" / "developing" / "families.md").read_text("utf-8")
FILES = dict(re.findall(r'```python title="(.*?)"\n(.*?)```', PAGE, re.DOTALL))
TRUTH = {"survival": 0.8, "capture": 0.5, "transience": 0.3}


def study():
    """Drawn animal by animal, with none of the engine's code."""
    rng, first = np.random.default_rng(1), np.repeat(np.arange(5), 600)
    present, seen = rng.random(len(first)) > TRUTH["transience"], np.eye(6, dtype=int)[first]
    for occasion in range(1, 6):
        at_large = first < occasion
        present &= ~at_large | (rng.random(len(first)) < TRUTH["survival"])
        seen[:, occasion] += at_large & present & (rng.random(len(first)) < TRUTH["capture"])
    histories, counts = np.unique(["".join(map(str, row)) for row in seen], return_counts=True)
    return "ch,freq\n" + "".join(f"{history},{count}\n" for history, count in zip(histories, counts))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    shutil.copytree(Path(rc.__file__).parent, folder / "recapture")
    for name, source in FILES.items():
        (folder / "recapture" / name).write_text(source, "utf-8")
    (folder / "study.csv").write_text(study())
    return folder


def python(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(folder), "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_it_is_two_files_and_is_not_public():
    assert set(FILES) == {"catalogue/entries/transients.py", "analyses/transients.py"}
    assert not hasattr(rc, "transients")


def test_python_recovers_the_truth(folder):
    script = """
import inspect, json, recapture as rc
result = rc.transients("study.csv", transience=["~1", "~trend"])
result.save("result.json")
keywords = list(inspect.signature(rc.transients).parameters)
print(json.dumps([keywords, "transients" in dir(rc), rc.show("study.csv").commands]))
"""
    keywords, listed, commands = json.loads(python(folder, "-c", script))
    assert "transience" in keywords and listed and "transients" in commands
    result = json.loads((folder / "result.json").read_text())
    assert [model["formulas"]["transience"] for model in result["models"]] == ["~1", "~trend"]
    assert [row["parameter"] for row in result["estimates"]] == list(TRUTH)
    for row in result["estimates"]:
        assert row["lower"] < TRUTH[row["parameter"]] < row["upper"] < row["lower"] + 0.1


def test_its_docstring_is_completed_and_its_example_runs(folder):
    script = """
import doctest, inspect, re, recapture as rc
from recapture.catalogue.analyses import ANALYSES
from recapture.analyses import transients
assert doctest.testmod(transients) == (0, 2)
keywords = list(inspect.signature(rc.transients).parameters)
assert keywords == re.findall(r"^(\\w+) : ", rc.transients.__doc__, re.MULTILINE)
options = {option.name for option in ANALYSES["transients"].options}
assert set(keywords) == {"data", *options}
print(rc.transients.__doc__)
"""
    shown = python(folder, "-c", script)
    assert "The sheet of a workbook" in shown and "Biometrics 53" in shown


def test_the_command_line_and_the_report(folder):
    assert "What the share of transients depends on" in python(folder, "-m", "recapture", "transients", "--help")
    options = ["--fix", "transience=0.25", "--output", "report.html"]
    python(folder, "-m", "recapture", "transients", "study.csv", *options)
    report = (folder / "report.html").read_text("utf-8")
    for words in ("Share of transients was fixed at 0.250", "Biometrics 53", "data:image/svg+xml", "count as dead"):
        assert words in report


def test_the_app(folder):
    script = """
from pathlib import Path
from app_user import Tab
tab = Tab(Path("studies"))
print(tab.page)
tab.act("example", command="transients").answer()
tab.act("formula", how="term", name="transience", place=0, term="sex", value="yes").answer()
print(tab.page)
"""
    shutil.copy(Path(__file__).with_name("app_user.py"), folder)
    shown = python(folder, "-c", script)
    for words in (
        "only passing through",
        "Share of transients may depend on",
        "Share of transients",
        "sex[male]",
    ):
        assert words in shown
