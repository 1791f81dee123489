"""Live-dead pairs are read as histories with the dead in them, and impossible ones are refused with their row."""

import pytest
from support import text

from recapture.readers.layouts import kinds
from recapture.readers.layouts.live_dead import PAIRS
from recapture.readers.options import ReadOptions
from recapture.readers.study import read_study
from recapture.readers.tables.source import load
from recapture.studies.live_dead import written_pairs


def read(content, **given):
    options = ReadOptions(**given)
    return read_study(load(text(content), options), options, kinds.animals(preferred=(PAIRS,)))


def test_a_death_is_an_event_of_the_next_occasion():
    reading, study = read("ch,freq\n100001,3\n001100,2\n101000,-1\n", intervals=[1, 2, 0.5])
    assert not reading.faults
    assert study.states.tolist() == [[1, 0, 0, 2], [0, 1, 2, 0], [1, 1, 0, 0]]
    assert study.lost.tolist() == [False, False, True]
    assert study.times.tolist() == [[0, 1, 3, 3.5]]
    assert written_pairs(study) == ["100001", "001100", "101000"]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("110010,1", "alive after"),
        ("111000,1", "alive after"),
        ("110100,1", "dead twice"),
        ("000100,1", "before it was marked"),
        ("100200,1", "other than 0 and 1"),
        ("100100,-1", "not released"),
        ("1000,1", "same length"),
    ],
)
def test_impossible_pairs(row, words):
    message = str(read(f"ch,freq\n001000,9\n{row}\n")[0].faults[0])
    assert words in message and "row 3" in message


def test_an_odd_length():
    assert "odd number" in str(read("ch\n00100\n10000\n")[0].faults[0])
