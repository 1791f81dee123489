"""A user's labels, code page and Matplotlib settings spoil no output."""

import io
import os
import subprocess
import sys

import matplotlib
import pytest
from matplotlib.text import Text
from support import text

import recapture as rc
from recapture.reports.text import write_readable

SETTINGS = {
    "text.usetex": True,
    "font.family": "No Such Font",
    "font.size": 40,
    "text.color": "white",
    "axes.facecolor": "black",
    "xtick.color": "white",
    "axes.formatter.use_mathtext": True,
    "savefig.transparent": True,
    "savefig.bbox": "tight",
    "savefig.facecolor": "black",
}


@pytest.mark.parametrize("analysis", [lambda: rc.removal([40, 18, 7]), lambda: rc.jolly_seber(rc.example("capsids"))])
def test_matplotlib_settings_change_no_figure_and_are_left_as_they_were(tmp_path, analysis):
    result = analysis()
    shown = result.plot(tmp_path / "plain.png")._repr_png_()
    with matplotlib.rc_context(SETTINGS):
        assert result.plot(tmp_path / "styled.png")._repr_png_() == shown
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / "styled.png").read_bytes() == (tmp_path / "plain.png").read_bytes()


@pytest.mark.parametrize("words", ["$^$", r"$\x$", r"\$_$"])
def test_dollars_in_a_unit_or_a_label_are_drawn_as_typed(tmp_path, words):
    result = rc.removal(text(f"site,area ({words}),p1,p2,p3\n{words},9,40,18,7\nB,9,9,4,1\n"), by="site")
    drawn = [item.get_text() for item in result.plot(tmp_path / "a.svg").findobj(Text)]
    assert words in drawn and f"Density, per {words}" in drawn
    assert result.plot(tmp_path / "a.pdf", site=words).get_suptitle() == words


def test_greek_labels_survive_redirection_on_a_western_code_page(file):
    data = file("site,p1,p2,p3\nΑώος,40,18,7\nΆρδα,9,4,1\n")
    command = [sys.executable, "-m", "recapture", "removal", data, "--by"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    table = subprocess.run([*command, "site"], capture_output=True, env=environment, check=True).stdout.decode()
    assert "Αώος" in table and "Άρδα" in table
    assert "'Θέση'" in subprocess.run([*command, "Θέση"], capture_output=True, env=environment).stderr.decode()


def test_text_that_fits_the_code_page_keeps_it():
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    write_readable(stream, "Pré, m²")
    assert stream.buffer.getvalue() == "Pré, m²".encode("cp1252")
