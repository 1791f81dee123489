"""What readers are told: digits, spans, headlines, labels and notes."""

import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from populations import closed_population, moving_population, open_population, removal_series
from support import codes, flowing, values

import recapture as rc
from recapture.analyses.result import Result
from recapture.catalogue.analyses import ANALYSES
from recapture.findings import Findings, Rows
from recapture.groups import Groups
from recapture.notes import Wording, wordings
from recapture.reports.answers import answer
from recapture.reports.formats import receipt
from recapture.reports.page import report_html
from recapture.reports.phrases import Phrases
from recapture.reports.views import view
from recapture.reports.workbook import workbook_bytes

SITES = {"site": ["Ash", "Elm", "Oak"], "pass1": [40, 0, 30], "pass2": [18, 0, 9], "pass3": [7, 0, 2]}


def headline(result):
    return view(result._outcome).sections[0].answer


def changed(result, **fields):
    return Result(replace(result._outcome, **fields))


def sheet(result, name):
    header, *rows = openpyxl.load_workbook(io.BytesIO(workbook_bytes(result._outcome)))[name].rows
    return [{title.value: cell for title, cell in zip(header, row)} for row in rows]


def dated_log(days_apart):
    histories = open_population(np.random.default_rng(1), [200] * 5, 0.7, 0.6)[0]["ch"]
    captures = [(tag, i) for tag, history in enumerate(histories) for i, seen in enumerate(history) if seen == "1"]
    dates = [str(np.datetime64("2020-05-01") + days_apart * occasion) for _, occasion in captures]
    return {"tag": [f"T{tag}" for tag, _ in captures], "date": dates}


@pytest.mark.parametrize(("days_apart", "unit", "days"), [(365, "year", 365.25), (20, "month", 365.25 / 12)])
def test_daily_survival_has_enough_digits_and_a_longer_span(days_apart, unit, days):
    result = rc.cjs(dated_log(days_apart))
    daily = result.get("survival")
    pattern = r"was about (\S+) \(95% interval (\S+) to (\S+)\)"
    per_day, per_span = ([float(number) for number in found] for found in re.findall(pattern, headline(result)))
    assert per_day[1] < per_day[0] < per_day[2] < 1
    assert per_span == pytest.approx([end**days for end in (daily.estimate, daily.lower, daily.upper)], abs=6e-4)
    assert f"Survival per {unit} {per_span[0]:.3f}" in flowing(result)
    assert result.estimates.parameter.tolist() == ["survival", "capture"]
    wide, long = sheet(result, "Results")[0], sheet(result, "Estimates")[0]
    assert wide[f"survival per {unit} lower"].value == pytest.approx(daily.lower**days)
    for cells in (
        [wide[f"survival{end}"] for end in ("", " lower", " upper")],
        [long[n] for n in ("estimate", "lower", "upper")],
    ):
        assert len({round(cell.value, len(cell.number_format) - 2) for cell in cells}) == 3


def test_survival_of_each_occasion_is_given_over_its_own_interval():
    data = open_population(np.random.default_rng(1), [200] * 4, 0.7, 0.6)[0]
    plain, daily = (rc.cjs(data, survival="~time", intervals=gaps) for gaps in ([1, 1, 1], [30, 200, 90]))
    for occasion, survival in enumerate(values(plain, "survival"), 1):
        assert f"Survival over the interval {occasion} {survival:.3f}" in flowing(daily)
    assert "over the interval" not in flowing(plain)


def random_studies(rng):
    """Small studies of every kind, as (command, data, options)."""
    passes = int(rng.integers(2, 6))
    series = removal_series(rng, rng.integers(3, 120, 25), rng.uniform(0.2, 0.9, 25), passes)
    yield "removal", series, {}
    yield "removal", series, {"effort": rng.integers(8, 20, passes).tolist()}
    marked, caught = rng.integers(3, 60, (2, 25))
    counts = {"marked": marked, "caught": caught, "recaptured": rng.integers(0, np.minimum(marked, caught) + 1)}
    yield "two-sample", counts, {}
    closed = closed_population(rng, rng.normal(0, 1, 25), 4)[0]
    yield from ((command, closed, {}) for command in ("schnabel", "jackson", "closed"))
    opened = open_population(rng, [40, 8, 8], 0.95, 0.6)[0]
    yield from ((command, opened, {}) for command in ("jolly-seber", "cjs", "popan"))
    moving = moving_population(rng, 200, 3, [0.9, 0.9], [0.6, 0.6], [[0.7, 0.3], [0.2, 0.8]])
    yield from ((command, moving, {}) for command in ("two-zone", "multistate"))


def assert_inside(result):
    """Only an estimate that is flagged as impossible may lie outside its interval, and then it is no headline."""
    table = result.estimates
    slack = 1e-9 * table.estimate.abs()
    outside = table[(table.estimate < table.lower - slack) | (table.estimate > table.upper + slack)]
    flagged = outside.notes.str.contains("below_catch|survival_above_one|negative_recruits|probability_out_of_range")
    assert outside[~flagged].empty, outside[~flagged].to_string()
    say, number = Phrases(result._outcome), r"(-?[\d,]+(?:\.\d+)?)"
    rows = say.rows(range(result._outcome.groups.size))
    for group in {row["group"] for row in rows}:
        sentence = answer(say, [row for row in rows if row["group"] == group])
        for found in re.findall(rf"[Aa]bout {number}(?: animals;| \()? ?95% interval {number} to {number}", sentence):
            estimate, lower, upper = (float(text.replace(",", "")) for text in found)
            assert lower <= estimate <= upper, sentence


@pytest.mark.parametrize("seed", range(3))
def test_no_headline_lies_outside_its_interval(seed):
    for command, data, options in random_studies(np.random.default_rng(seed)):
        analysis = ANALYSES[command]
        for method in analysis.methods:
            chosen = {"method": method.name} if len(analysis.methods) > 1 else {}
            for interval in ("recommended", "classic"):
                assert_inside(getattr(rc, analysis.function)(data, interval=interval, **chosen, **options))


def test_an_estimate_below_the_catch_gives_way_to_its_interval():
    result = rc.removal([90, 60, 6, 2, 3, 0], effort=[10, 15, 15, 10, 20, 15], method="leslie")
    assert headline(result).startswith("The 95% interval is 161 to 162 animals")
    assert result.get("abundance").estimate < 161


def test_a_shared_note_says_whose_figure_it_gives():
    result = rc.removal({"site": ["Ash", "Elm", "Oak"], "pass1": [5, 6, 7], "pass2": [9, 20, 30]})
    assert "(Ash; and 2 other groups): For Ash: There are at least 14" in flowing(result)
    assert "(Oak): There are at least 37" in " ".join(f"{a}: {b}" for a, b in view(result._outcome, True).notes)


def test_only_an_upper_limit_reads_no_upper_limit():
    model = sheet(rc.cjs({"ch": ["110", "101"]}, capture="~time"), "Models")[0]
    assert (model["aicc"].value, model["blank cells"].value) == (None, "aicc: cannot be computed")
    size = sheet(rc.removal([5, 9]), "Estimates")[0]
    assert (size["upper"].value, size["blank cells"].value) == (None, "upper: no upper limit")


def test_unused_columns_are_listed_in_every_readable_output():
    result, line = rc.removal(SITES), "Not used: crew, weather."
    assert "Not used" not in repr(result)
    result = changed(result, provenance=replace(result._outcome.provenance, unused=["crew", "weather"]))
    assert line in repr(result).splitlines()
    assert line in result._repr_html_()
    assert line in report_html(result._outcome)
    assert line in [row["text"].value for row in sheet(result, "About")]


def labelled(keys, **details):
    columns = ({name: np.array(cells, object) for name, cells in part.items()} for part in (keys, details))
    return view(changed(rc.removal(SITES), groups=Groups(3, *columns))._outcome)


def test_the_year_and_a_numeric_site_come_before_other_labels():
    others = {name: ["a", "b", "c"] for name in ("crew", "weather", "gear")}
    shown = labelled({"row": [1, 2, 3]}, **others, year=[2030, 2031, 2030], site=[0, 0, 7])
    assert shown.sections[0].grids[0].headers[:2] == ("site", "year")
    assert [label for label, _ in shown.answers] == ["site 0, year 2030", "site 0, year 2031", "site 7, year 2030"]
    keyed = labelled(others, year=[2030, 2031, 2030])
    assert "year" in keyed.sections[0].grids[0].headers
    assert labelled(others, year=[2030] * 3).title.endswith("year 2030")


@pytest.mark.parametrize(("plots", "telling"), [([1, 2, 2], "plot"), ([1, 1, 2], "row")])
def test_rows_are_told_apart_by_what_is_shown(plots, telling):
    alike = {name: ["a", "a", "b"] for name in ("site", "species", "crew", "weather")}
    grid = labelled({"row": [1, 2, 3]}, **alike, plot=plots).sections[0].grids[0]
    assert telling in grid.headers
    assert len({row[: grid.headers.index("Catches")] for row in grid.rows}) == 3


def test_any_number_of_note_keys(monkeypatch):
    rows = Rows("abundance", np.ones(3))
    keys = [f"doubt{index}" for index in range(150)]
    for index, key in enumerate(keys):
        monkeypatch.setitem(wordings(), key, Wording(key, key, key, weakens=index == 149))
        rows.warn(key, np.arange(3) == index % 3)
    table = changed(rc.removal(SITES), findings=[Findings("carle-strub", np.arange(3), [rows])]).estimates
    assert table.notes.tolist() == [" ".join(keys[start::3]) for start in range(3)]
    assert table.status.tolist() == ["ok", "ok", "weak"]


def test_a_site_that_was_not_fished_has_no_catches_and_is_no_mistake():
    fished = rc.removal(SITES)
    blank = Rows("abundance", np.full(1, np.nan)).warn("not_fished", True)
    others = [Rows("abundance", np.array([69.0, 41.0])), Rows("capture", np.array([0.6, 0.7]))]
    findings = [Findings("carle-strub", np.array([0, 2]), others), Findings("carle-strub", np.array([1]), [blank])]
    result = changed(fished, findings=findings)
    assert re.search(r"Elm +- +not fished", repr(result))
    assert "1 of them not fished" in headline(result)
    assert "not fished" in dict(view(result._outcome).answers)["Elm"]
    assert receipt(result._outcome, "x.csv") == "Wrote x.csv. 1 site not fished."
    assert [row["pass 1"].value for row in sheet(result, "Results")] == [40, None, 30]
    assert ">0</td>" in report_html(fished._outcome)
    assert ">0</td>" not in report_html(result._outcome)


def test_animals_that_were_left_out_are_not_called_nothing_caught():
    fish = {"site": ["Ash"] * 6 + ["Elm"] * 2, "pass": ["1", "1", "1", "1", "2", "2", "?", "?"]}
    result = rc.removal(fish, by="site")
    assert "unknown_passes" in codes(result)
    assert not re.search("nothing (was )?caught", flowing(result) + result._repr_html_(), re.IGNORECASE)
    assert "left out" in dict(view(result._outcome).answers)["Elm"]


def test_a_wide_table_is_set_in_two_and_breaks_no_date():
    shown = repr(rc.removal(rc.example("river-survey"), method="pooled", capture="~species", random="site"))
    assert max(map(len, shown.splitlines())) <= 100
    assert shown.count("2024-08-19") == shown.count("2024-08-1") > 0 and "Biomass" in shown


def test_equal_numbers_in_each_level_are_not_told_as_a_total():
    result = rc.popan(rc.example("birds"), survival="~sex", superpopulation="~1", interval="classic")
    assert "about 202 for each of sex female and sex male" in " ".join(repr(result).split())
