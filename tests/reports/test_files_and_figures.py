import re
import shlex

import openpyxl
import pytest
from support import refusal

import recapture as rc
from recapture.catalogue.analyses import ANALYSES
from recapture.cli.front import CommandLine
from recapture.messages import speaking
from recapture.reports.recipe import command_line, python_call

AWKWARD = {
    "site": ["=1+1", "<b>$x^$</b>", "C", "D"],
    "area": [728, 100, 50, 9],
    "p1": [40, 100, 0, -1],
    "p2": [18, 75, 0, 1],
    "p3": [7, 240, None, 1],
}


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_every_analysis_has_a_report_and_a_workbook(analysis, tmp_path):
    result = getattr(rc, analysis.function)(rc.example(analysis.example))
    result.save(tmp_path / "a.html")
    result.save(tmp_path / "a.xlsx")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert all(
        part in page for part in ("<h2>Data", "<h2>Assumptions", "data:image/svg", f"recapture {rc.__version__}")
    )
    assert analysis.methods[0].reference[-4:] in page.partition('class="references')[2]
    assert not re.search(r'(src|href)="(?!data:)', page)
    assert {"Notes", "About"} <= set(openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames)


def test_text_stays_text(tmp_path):
    result = rc.removal(AWKWARD, by="site")
    result.save(tmp_path / "a.html")
    assert "<b>" not in (tmp_path / "a.html").read_text("utf-8") + result._repr_html_()
    result.save(tmp_path / "a.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx")["Results"].rows
    first, second = ({name.value: cell for name, cell in zip(header, row)} for row in rows[:2])
    assert len(rows) == 4
    assert (first["site"].value, first["site"].data_type) == ("=1+1", "s")
    assert (first["abundance"].value, first["density (per 100 m²)"].value) == (69, pytest.approx(9.478022))
    assert (second["abundance upper"].value, second["notes"].value) == (None, "catches did not fall")
    assert second["blank cells"].value.startswith("abundance upper: no upper limit")


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plot_option(cli, tmp_path, ending, start):
    assert "About 69" in cli("removal", "--catches", "40,18,7", "--plot", f"a.{ending}").out
    assert (tmp_path / f"a.{ending}").read_bytes().startswith(start)


def test_weak_and_open_estimates_look_different():
    marks = rc.removal([[40, 18, 7], [5, 4, 2]]).plot().axes[0].lines
    drawn = {(mark.get_marker(), mark.get_markerfacecolor() == "white"): list(mark.get_xdata()) for mark in marks}
    assert (drawn["o", False], drawn["o", True], len(drawn[">", False])) == ([69], [12], 1)


@pytest.mark.parametrize(
    ("result", "group"),
    [
        *((rc.removal(AWKWARD, by="site"), {"site": site}) for site in AWKWARD["site"]),
        (rc.removal([9]), {}),
        (rc.removal([45, 11, 18, 8], method="schnute"), {}),
        (rc.removal([[40 + i, 18, i % 30] for i in range(500)]), {}),
        (rc.two_sample([11, 21, 0]), {}),
        (rc.schnabel(["10", "01"]), {}),
        (rc.jackson(["100", "010", "001"]), {}),
        (rc.jolly_seber(["100", "010", "001"]), {}),
        (rc.two_zone(["A00", "0B0", "00A"]), {}),
    ],
)
def test_poor_data_still_draw(result, group, tmp_path):
    result.plot(tmp_path / "a.png", **group)
    assert (tmp_path / "a.png").stat().st_size > 3000


def test_plot_says_how_to_choose():
    assert "0 groups match" in refusal(rc.removal(AWKWARD, by="site").plot, site="E")
    assert ".svg" in refusal(rc.removal([9, 3]).plot, "a.gif")


def test_the_equivalent_command_and_call_do_the_same(cli, file):
    file("my site,a,b,c\nX,40,18,7\n", "my data.csv")
    options = {"by": ["my site"], "columns": {"catch": ["a", "b", "c"]}, "level": "0.9", "legacy": True}
    names = {}
    exec(python_call("removal", "my data.csv", options).replace("\nrc.", "\nresult = rc."), names)
    with speaking(front=CommandLine()):
        expected = repr(names["result"])
    assert cli(*shlex.split(command_line("removal", "my data.csv", options))[1:]).out.strip() == expected
