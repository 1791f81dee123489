"""Work that runs past midnight."""

import numpy as np
import pandas as pd
import pytest
from support import codes, values

import recapture as rc


def log(*hours):
    """The dormice, with each night's captures spread over these hours after the start of its first day."""
    rows = rc.example("dormice")
    days = pd.to_datetime(rows["session"].astype(str) + "-06-10") + pd.to_timedelta(rows["occasion"], "D")
    when = days + pd.to_timedelta(np.resize(hours, len(rows)), "h")
    return pd.DataFrame({"tag": rows["tag"], "date": when})


def written(rows, form):
    return rows.assign(date=rows["date"].dt.strftime(form))


def abundance(rows):
    return values(rc.robust(rows, interval="classic"))


@pytest.mark.parametrize(
    "rows",
    [
        log(22.5, 24, 25.5),
        log(21, 30),
        written(log(22.5, 25.5), "%d/%m/%Y %I:%M %p"),
        written(log(22.5, 25.5), "%Y-%m-%d").assign(heure=log(22.5, 25.5)["date"].dt.strftime("%Hh%M")),
        log(22.5, 25.5).assign(session=rc.example("dormice")["session"]),
    ],
)
def test_a_night_is_one_sample(rows):
    result = rc.robust(rows, interval="classic")
    assert values(result) == pytest.approx(abundance(log(8)), rel=1e-4)
    assert "nights" in codes(result)
    assert "Not used" not in str(result)


def test_closed_studies_keep_their_nights_too():
    by_night, by_day = (rows[rows["date"].dt.year == 2019] for rows in (log(23, 26), log(8)))
    assert values(rc.schnabel(by_night)) == values(rc.schnabel(by_day))


@pytest.mark.parametrize("hours", [(8, 17), (5, 21), (1.5, 22.5), (0, 20), (0,)])
def test_days_and_nights_under_one_date_stay_as_they_are(hours):
    result = rc.robust(log(*hours), interval="classic")
    assert "nights" not in codes(result)
    assert values(result) == pytest.approx(abundance(log(8)))
