"""The manual's examples run."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYOUTS = re.findall(r'```\w+ title="(.*?)"\n(.*?)```', (ROOT / "docs" / "files.md").read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(("command", "content"), LAYOUTS)
def test_each_layout_shown_is_read(cli, command, content):
    done = cli(*shlex.split(command), "-", "--format", "csv", stdin=content.encode())
    assert (done.status, done.err) == (0, "")
    assert ",abundance," in done.out and "invalid_counts" not in done.out
