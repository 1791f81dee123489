"""The manual's examples run."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# The pages that show layouts, and a parameter that each of their layouts must give.
REPORTED = {
    "reference/files.md": "abundance",
    "reference/formats.md": "abundance",
    "studies/known-fate.md": "cumulative_survival",
    "studies/stratified.md": "total_abundance",
    "studies/survey.md": "total_abundance",
    "studies/recovery.md": "survival",
}
LAYOUTS = [
    (*layout, parameter)
    for page, parameter in REPORTED.items()
    for layout in re.findall(r'```\w+ title="(.*?)"\n(.*?)```', (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
]


@pytest.mark.parametrize(("command", "content", "parameter"), LAYOUTS)
def test_each_layout_shown_is_read(cli, command, content, parameter):
    done = cli(*shlex.split(command), "-", "--format", "csv", stdin=content.encode())
    assert (done.status, done.err) == (0, "")
    assert f",{parameter}," in done.out and "invalid_counts" not in done.out


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These name a file of the reader's own.
OWN_FILES = ("fish.xlsx", "JOLLY.JOL", "log.xlsx", "histories.csv")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "(?:sh|python)")], ids=lambda page: page.name)
def test_each_command_and_script_shown_runs(cli, page):
    cli("example", "redon", "--output", "survey.csv")
    cli("example", "birds", "--output", "birds.csv")
    for command in re.findall(r"(?:^|&& )recapture (.*)", "".join(blocks(page, "sh")), re.MULTILINE):
        if not any(name in command for name in OWN_FILES):
            done = cli(*shlex.split(command, comments=True))
            assert done.status == 0, done.err
    for script in blocks(page, "python"):
        exec(script, {})
