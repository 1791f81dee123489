"""Exercises typed in as a textbook prints them."""

import subprocess
import sys

import pytest
from support import refusal, text, values

import recapture as rc


def test_greek_headers_with_their_symbols():
    header = "Χρόνος;Συλλήψεις Ct;Αριθμός επανασυλληφθέντων Rt;Νέες συλλήψεις-σημάνσεις;Σύνολο ΗΔΗ σημασμένων Mt"
    result = rc.schnabel(text(f"{header}\nΕβδ. 1;30;0;30;0\nΕβδ. 2;40;6;30;30\nΕβδ. 3;50;14;;60\n"))
    assert values(result) == pytest.approx([(40 * 30 + 50 * 60) / 20])


@pytest.mark.parametrize("analysis", [rc.jolly_seber, rc.schnabel])
def test_a_column_for_each_occasion_is_to_be_turned(analysis):
    table = "day,1,2,3\ncaught,85,107,42\nrecaptured,0,7,6\nreleased,77,105,40\n1,,7,2\n2,,,4\n"
    assert "each occasion is a row" in refusal(analysis, text(table))


def test_counts_that_are_called_totals_are_not_dropped():
    table = "ημέρες;1;2;3\nΣύνολο Συλληφθέντων;85;107;42\nΣύνολο Σημασμένων;0;7;6\n1;;7;2\n2;;;4\n"
    assert "each occasion is a row" in refusal(rc.jolly_seber, text(table))


def test_jollys_totals_need_their_triangle():
    table = "i;r_h;n_i;m_i;R_i;Z_i\n1;11;85;0;77;\n2;13;107;7;105;4\n3;8;42;6;40;11\n"
    assert "Add the columns last_1" in refusal(rc.jolly_seber, text(table))


def test_several_exercises_typed_at_once():
    result = rc.two_sample(marked="50,700", caught="210,200", recaptured="8,50", method="bailey")
    assert values(result) == pytest.approx([1172.2, 2758.8], abs=0.1)


@pytest.mark.parametrize(("counts", "recaptured"), [("20,000", "1,200"), ("20,000", "1200")])
def test_thousands_make_no_list(counts, recaptured):
    result = rc.two_sample(marked=counts, caught=counts, recaptured=recaptured, method="petersen", decimal="point")
    assert values(result) == pytest.approx([20_000**2 / 1200])


def test_counts_typed_for_a_command_that_needs_a_file():
    command = [sys.executable, "-m", "recapture", "schnabel", "--caught", "10,27"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "recapture example weekly-samples" in done.stderr
