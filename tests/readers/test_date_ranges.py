"""Occasions that are named by a range of days."""

import pytest

import recapture as rc
from recapture.readers.cells import dates

HISTORIES = ["1101", "1110", "0111", "1011", "1100", "0101", "1000", "0011", "0110", "1010", "1111", "0100"]
WEEKS = [
    ("Apr 15 - Apr 21", "Apr 22 - Apr 28", "Apr 29 - May 05", "May 06 - May 12"),
    ("Mar 04 - Mar 10", "Mar 11 - Mar 17", "Mar 18 - Mar 24", "Mar 25 - Mar 31"),
    ("1-7 avril", "8-14 avril", "15-21 avril", "22-28 avril"),
    ("Apr 1-7", "Apr 8-14", "Apr 15-21", "Apr 22-28"),
    ("18 Dec to 24 Dec", "25 Dec to 31 Dec", "1 Jan to 7 Jan", "8 Jan to 14 Jan"),
    ("15 Apr - 21 Apr 2024", "22 Apr - 28 Apr 2024", "29 Apr - 5 May 2024", "6 May - 12 May 2024"),
]


def as_columns(weeks):
    return {week: [history[place] for history in HISTORIES] for place, week in enumerate(weeks)}


def as_log(weeks):
    rows = [(f"t{tag}", week) for at, week in enumerate(weeks) for tag, own in enumerate(HISTORIES) if own[at] == "1"]
    return dict(zip(("tag", "date"), map(list, zip(*rows))))


@pytest.mark.parametrize("layout", [as_columns, as_log])
@pytest.mark.parametrize("weeks", WEEKS)
def test_a_range_counts_from_its_first_day(layout, weeks):
    expected = rc.cjs({"ch": HISTORIES}, intervals=[7, 7, 7]).get("survival").estimate
    assert rc.cjs(layout(weeks)).get("survival").estimate == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    ["Apr 15, 21", "Apr-15-21", "Apr 15 '21", "April 15th, 21", "15-Apr-21", "mar. 2 avr. 24", "mar 2-avr-24", "1-2-3"],
)
def test_a_date_with_a_short_year_is_no_range(text):
    assert not dates.is_range(text)


def test_a_range_is_refused_where_one_day_is_needed():
    collars = {
        "animal": ["a", "b", "c"],
        "start date": ["2024-01-01"] * 3,
        "end date": ["2024-06-01", "Apr 15 - Apr 24", "2024-06-01"],
        "fate": ["alive", "dead", "alive"],
    }
    with pytest.raises(rc.InputError, match=r"row 2.*'Apr 15 - Apr 24' is a range of days"):
        rc.known_fate(collars)
