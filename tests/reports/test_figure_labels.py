"""A figure can be read on its own: every mark has a name, and nothing runs off the page."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from PIL import Image

import recapture as rc
from recapture.catalogue.analyses import ANALYSES


def words(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def survey(sites, species, name="Reach {}"):
    rows = [(name.format(site), kind, 200, 40 + site % 9, 15, 5) for site in range(sites) for kind in species]
    return pd.DataFrame(rows, columns=["site", "species", "area", "pass1", "pass2", "pass3"])


def birds_on(*days):
    histories = rc.example("birds")["ch"]
    rows = [(tag, day) for tag, history in enumerate(histories) for day, code in zip(days, history) if code == "1"]
    return pd.DataFrame(rows, columns=["tag", "date"])


def test_a_png_has_300_dots_an_inch(tmp_path):
    rc.removal([40, 18, 7]).plot(tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as image:
        assert (round(image.info["dpi"][0]), image.width) == (300, 2700)


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_each_example_fits_its_page(analysis):
    figure = getattr(rc, analysis.function)(rc.example(analysis.example)).plot()
    figure.draw_without_rendering()
    drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert page.contains(*drawn.min) and page.contains(*drawn.max)
    assert not [text for text in words(figure) if text.startswith("row ") or "_" in text]


def test_every_site_of_a_survey_is_named_in_a_panel_for_each_species():
    figure = rc.removal(survey(40, ["trout", "eel", "perch"]).iloc[:119]).plot()
    assert [axes.get_title("left") for axes in figure.axes] == ["trout", "eel", "perch"]
    assert [tick.get_text() for tick in figure.axes[0].get_yticklabels()] == [f"Reach {site}" for site in range(40)]
    assert [text.get_text() for text in figure.axes[2].texts] == ["not recorded"]


def test_long_names_stay_apart():
    figure = rc.removal(survey(119, ["trout"], "The upper Wharfe below the old mill weir, {}")).plot()
    assert len({tick.get_text() for axes in figure.axes for tick in axes.get_yticklabels()}) == 119


def test_too_many_to_name_are_all_counted():
    figure = rc.removal(survey(200, ["trout", "eel"])).plot()
    assert [sum(bar.get_height() for bar in axes.patches) for axes in figure.axes] == [200, 200]


def test_rows_without_names_are_known_by_their_counts():
    shown = words(rc.removal([[40, 18, 7], [0, 0, 0], [3, 5, 9]]).plot())
    assert {"catches 40, 18, 7", "69 (65 to 83)", "none caught", "at least 17"} <= set(shown)
    assert "50 marked, 8 of 210 recaptured" in words(rc.two_sample(rc.example("two-samples")).plot())


def test_a_site_that_was_not_fished_says_so():
    data = {"site": ["A", "B"], "area": [200, 100], "pass1": [40, None], "pass2": [10, None]}
    assert {"B", "not fished", "Density, per 100 m²"} <= set(words(rc.removal(data).plot()))


def test_the_method_is_named_where_several_were_run():
    figure = rc.removal([40, 18, 7], method="zippin,leslie").plot()
    assert figure.get_suptitle() == "Method: Zippin"
    assert [tick.get_text() for tick in figure.axes[-1].get_yticklabels()] == ["Zippin", "Leslie"]
    assert rc.removal([40, 18, 7]).plot().get_suptitle() == ""


def test_constant_parameters_have_names_and_values():
    result = rc.cjs(rc.example("birds"))
    found = result.get("survival")
    assert {"Survival", f"{found.estimate:.3f} ({found.lower:.3f} to {found.upper:.3f})"} <= set(words(result.plot()))


@pytest.mark.parametrize(
    ("formula", "classes"), [("~I(age >= 1)", {"age 0", "age 1+"}), ("~I(age == 1)", {"age 0", "age 1"})]
)
def test_only_a_class_that_holds_all_older_ages_is_open(formula, classes):
    result = rc.recovery(rc.example("ringed-ducks"), survival=formula)
    assert {text for text in words(result.plot()) if text.startswith("age")} == classes
    assert ("age 1+" in repr(result)) == ("age 1+" in classes)


@pytest.mark.parametrize(
    ("days", "options", "ticks"),
    [
        (["2021-05-03", "2021-05-17", "2021-06-14", "2021-06-28"], {}, ["2021-05-03", "2021-05-17", "2021-06-14"]),
        (["2019-01-01", "2020-12-31", "2021-06-14", "2022-06-28"], {"pool": "year"}, ["2019", "2020", "2021"]),
        (["3 May", "17 May", "14 June", "28 June"], {}, ["1", "2", "3"]),
    ],
)
def test_occasions_have_their_dates(days, options, ticks):
    figure = rc.jolly_seber(birds_on(*days), **options).plot()
    assert [tick.get_text() for tick in figure.axes[0].get_xticklabels()][:3] == ticks


def test_months_written_as_numbers():
    log = birds_on(202111, 202112, 202201, 202202).rename(columns={"date": "occasion"})
    ticks = rc.jolly_seber(log).plot().axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks][:3] == ["2021-11", "2021-12", "2022-01"]


def test_many_groups_over_time_have_a_panel_each():
    birds = rc.example("birds")
    figure = rc.jolly_seber(birds.assign(wood=np.arange(len(birds)) % 9), by="wood").plot()
    assert [axes.get_title("left") for axes in figure.axes] == [f"wood {number}" for number in range(9)]


def test_a_closed_study_shows_the_animals_seen():
    """By hand: 7 animals are first caught on the first night, 2 on the second and 1 on the third."""
    figure = rc.closed({"110": 3, "101": 4, "011": 2, "001": 1}).plot()
    assert figure.axes[1].lines[0].get_ydata().tolist() == [7, 9, 10]
