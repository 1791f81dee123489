import json

import pytest

from recapture.catalogue.analyses import ANALYSES


def test_the_redon_trout(cli):
    done = cli(
        "removal",
        "--catches",
        "40,18,7",
        "--area",
        "728",
        "--site",
        "Redon",
        "--date",
        "1983-11-09",
        "--species",
        "trout",
    )
    assert done.status == 0
    assert "About 69 trout; 95% interval 65 to 83" in done.out and "Redon, 1983-11-09" in done.out


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_each_command_runs_its_example_from_standard_input(cli, analysis):
    data = cli("example", analysis.example).out.encode()
    table = cli(analysis.name, "-", stdin=data)
    assert table.status == 0 and max(map(len, table.out.splitlines())) <= 100
    found = json.loads(cli(analysis.name, "-", "--format", "json", stdin=data).out)
    assert found["estimates"] or found["tests"]
    assert analysis.example in cli(analysis.name, "--help").out


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["removal", "--catches", "12,-3,1"], "-3"),
        (["removal"], "No data"),
        (["removal", "absent.csv"], "no file"),
        (["removal", "--catchs", "1"], "--catches"),
        (["removal", "--catches", "9,3", "--output", "a.pdf"], "names no format"),
        (["removal", "--catches", "9,3", "--output", "absent/a.csv"], "no folder"),
        (["two-sample", "--marked", "5"], "--caught and --recaptured"),
        (["example", "redo"], "'redon'"),
    ],
)
def test_refusals_have_status_2(cli, words, expected):
    done = cli(*words)
    assert (done.status, done.out) == (2, "")
    assert expected in done.err


def test_an_input_is_never_written_over(cli, tmp_path):
    cli("example", "redon", "--output", "redon.csv")
    before = (tmp_path / "redon.csv").read_bytes()
    for command in ("removal", "convert"):
        assert "input file" in cli(command, "redon.csv", "--output", "./redon.csv").err
    assert (tmp_path / "redon.csv").read_bytes() == before


def test_text_from_a_file_cannot_steer_the_terminal(cli):
    out = cli("removal", "-", stdin=b"site,p1,p2\n\x1b[2J[red]A,9,3\nB,9,3\n").out
    assert "\x1b" not in out and "[red]A" in out


def test_a_mistake_is_told_even_when_the_results_go_to_a_file(cli):
    done = cli("removal", "-", "--output", "a.csv", stdin=b"p1,p2\n40,9\n12?,3\n")
    assert done.out == "" and "1 not estimable" in done.err and "row 3, column 'p1'" in done.err
