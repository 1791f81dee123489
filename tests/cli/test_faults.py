"""A run that cannot finish ends with a plain message, and leaves the earlier output whole."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import recapture as rc
from recapture.reports import tidy

COMMAND = ["removal", "--catches", "40,18,7", "--output", "out.csv"]
PROGRAM = [sys.executable, "-m", "recapture"]


@pytest.fixture
def earlier(file, tmp_path):
    path = file("earlier", "out.csv")
    yield path
    assert [(other.name, other.read_text()) for other in tmp_path.iterdir()] == [("out.csv", "earlier")]


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (KeyboardInterrupt(), 130, "interrupted"),
        (OSError(errno.ENOSPC, "No space left on device"), 2, "No space left"),
        (MemoryError(), 2, "memory"),
    ],
)
def test_a_failure_halfway_through_writing(cli, earlier, monkeypatch, error, status, words):
    def chunks(_):
        yield "half"
        raise error

    monkeypatch.setattr(tidy, "csv_chunks", chunks)
    done = cli(*COMMAND)
    assert done.status == status and words in done.err


def test_a_read_only_output(cli, earlier):
    earlier.chmod(0o444)
    assert "read-only" in cli(*COMMAND).err


def test_an_output_open_elsewhere(cli, earlier, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    assert "Close it in other programs" in cli(*COMMAND).err


def test_a_closed_pipe(file):
    data = file("p1,p2\n" + "40,18\n" * 20_000)
    with subprocess.Popen(
        [*PROGRAM, "removal", data, "--format", "json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_behind_standard_output():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*PROGRAM, *COMMAND[:3]], stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_a_console_that_cannot_print_greek():
    def run(*words):
        environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
        return subprocess.run(
            [*PROGRAM, *COMMAND[:3], "--species", "πέστροφα", *words], capture_output=True, env=environment, check=True
        ).stdout

    assert "About 69 πέστροφα".encode() in run()
    assert "πέστροφα".encode() in run("--format", "csv")


def test_help_loads_no_heavy_library():
    script = "import sys, recapture.cli.main; print(sorted({'numpy', 'pandas', 'rich'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


@pytest.mark.parametrize(("command", "example"), [("removal", "redon"), ("jolly-seber", "birds"), ("cjs", "birds")])
def test_a_run_from_csv_to_csv_does_without_pandas(tmp_path, command, example):
    script = (
        "import sys, recapture.cli.main as cli; cli.main(); print(bool({'pandas', 'numpy.f2py'} & set(sys.modules)))"
    )
    data = tmp_path / "data.csv"
    rc.example(example, output=data)
    arguments = [command, data, "--output", tmp_path / "results.csv"]
    assert subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).strip() == "False"
