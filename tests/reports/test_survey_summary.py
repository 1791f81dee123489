"""A survey on screen, on paper and in a workbook. Each number shown is checked against the result's own."""

import datetime as dt
import io
import re

import numpy as np
import openpyxl
import pytest
from field_surveys import SPECIES, fish_by_fish
from matplotlib.text import Text
from support import flowing, on_paper, table

import recapture as rc
from recapture.reports.page import report_html

# Elm has no area, Oak was not fished, Fir's trout rise, Bay's trout have a mistake, and Yew has no eels.
UNTIDY = (
    "site,species,area,pass1,pass2,pass3|Ash,trout,200,40,18,7|Ash,eel,200,9,4,1|Elm,trout,,30,12,5|Elm,eel,,3,1,0|"
    "Oak,trout,100,,,|Yew,trout,150,20,,|Fir,trout,90,5,26,60|Fir,eel,90,4,1,0|Box,trout,120,33,14,6|Box,eel,120,8,3,1|"
    "Bay,trout,80,-1,3,1|Bay,eel,80,2,1,0"
)


@pytest.fixture(scope="module")
def fish():
    return fish_by_fish(6)


@pytest.fixture(scope="module")
def result(fish):
    return rc.survey(fish)


def printed(result):
    return on_paper(report_html(result._outcome))


def cell(found, factor=1, places=0):
    estimate, lower, upper = (f"{factor * n:,.{places}f}" for n in (found.estimate, found.lower, found.upper))
    return f"{estimate} ({lower}–{upper})"


def workbook(result, folder, **byline):
    result.save(folder / "a.xlsx", **byline)
    return openpyxl.load_workbook(io.BytesIO((folder / "a.xlsx").read_bytes()))


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row)) for row in rows]


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def test_every_view_has_the_totals_and_the_densities(result, fish):
    trout = {"species": "brown trout"}
    total, mean = result.get("total_abundance", **trout), result.get("mean_density", **trout)
    caught = (fish.species == "brown trout").sum()
    density = result.get("density", site="Mill Beck 2", **trout)
    for shown in (flowing(result), on_paper(result._repr_html_()), printed(result)):
        assert f"6 sites fished, 3 species, {len(fish):,} animals caught." in shown
        assert f"brown trout {caught} {cell(total)} {cell(mean, 100, 1)}" in shown
        assert "Density, per 100 m² (95% interval)" in shown and f"Mill Beck 2 {cell(density, 100, 1)}" in shown
        assert "for the water fished" in shown and "None" not in shown.replace("None caught", "").replace(
            "None was", ""
        )


def test_the_report_has_its_parts_in_order(result, fish):
    page = report_html(result._outcome)
    headings = ["Biomass", "Lengths", "Site by site", "Notes", "Data", "Assumptions", "Methods"]
    assert re.findall("<h2>(.*?)</h2>", page) == headings
    area = fish.drop_duplicates("site")["area (m2)"]
    assert f"({area.sum():,} m² in all)" in on_paper(page)
    where = {"site": "Mill Beck 1", "species": "brown trout"}
    catches = ", ".join(
        map(str, np.bincount(fish.query("site == 'Mill Beck 1' and species == 'brown trout'")["pass"])[1:])
    )
    block = on_paper(page).partition(f"Mill Beck 1 · 2024-08-01 · Wharfe · {area.iloc[0]} m²")[2]
    capture, pooled = result.get("capture", **where).estimate, cell(result.get("abundance", **where))
    alone = result.get("abundance_alone", **where).estimate
    assert f"brown trout {catches} {capture:.2f} {pooled} {alone:.0f}" in block[:150]
    assert cell(result.get("biomass_density", **where), 100) in on_paper(page)


def test_sites_that_lack_something_say_what():
    result = rc.survey(table(UNTIDY))
    shown = printed(result)
    assert "Oak not fished not fished" in shown and "Bay mistake" in shown and "-1 is negative" in shown
    elm = cell(result.get("abundance", site="Elm", species="trout"))
    assert f"no area (95% interval) site trout eel Elm {elm}" in shown
    assert re.search(r"trout 5, 26, 60 \S+ \S+\* \(.*?\) at least 91†", shown) and shown.count("†") == 2
    assert "None caught: eel." in shown and "Not fished." in shown
    assert not re.search(r"--[a-z]|[a-z]=|\bnan\b|\binf\b", shown)
    labels = [label.get_text() for label in result.plot().axes[0].get_yticklabels()]
    assert labels[:3] == ["Ash", "Elm (no area)", "Oak (not fished)"]


def test_the_note_on_weak_estimates_alone_stands_only_beside_them():
    result = rc.survey(table(UNTIDY))
    rows = result.estimates
    weak = (rows.parameter == "abundance_alone") & (rows.status != "ok")
    # Yew's eels, of which none was caught, have no line in its block.
    assert printed(result).count(f"weak alone ({weak.sum() - 1} series") == 1
    assert "weak alone" not in flowing(result)


def test_a_minimum_is_shown_where_capture_cannot_be_pooled():
    # 14 fish on 50 m² whose catches rose, and 12 on 80 m² in one pass.
    shown = printed(rc.survey(table("site,area,p1,p2|Ash,50,5,9|Elm,80,12,")))
    assert "Ash at least 28.0 Elm at least 15.0" in shown and "too few sites to pool capture" in shown


def test_with_no_areas_or_species_the_table_is_of_abundance(fish):
    result = rc.survey(fish[["site", "pass"]])
    first = cell(result.get("abundance", site="Mill Beck 1"))
    assert f"Abundance (95% interval) site All animals Mill Beck 1 {first}" in printed(result)
    assert result.plot().axes[0].get_xlabel() == "Abundance"


def test_size_classes_are_summed_in_the_table_and_apart_in_the_blocks(fish, tmp_path):
    result = rc.survey(fish, size_classes=[100])
    whole = result.get("density", site="Mill Beck 1", species="brown trout")
    assert f"Mill Beck 1 {cell(whole, 100, 1)}" in flowing(result)
    assert "brown trout, under 100" in printed(result)
    book = workbook(result, tmp_path)
    assert (len(records(book["Results"])), len(records(book["Species"]))) == (36, 18)


@pytest.mark.parametrize("total_by", [None, "species,year"])
def test_years_are_compared(total_by, tmp_path):
    fish = fish_by_fish(5, SPECIES[:2], years=(2024, 2023))
    result = rc.survey(fish.assign(year=fish.date.str[:4].astype(int)), total_by=total_by)
    change = result.get("density_change", species="brown trout")
    percent = [f"{ratio - 1:+.0%}" for ratio in (change.estimate, change.lower, change.upper)]
    for shown in (flowing(result), printed(result)):
        assert "brown trout 2023 2024 {} {} to {}".format(*percent) in shown
        assert shown.index("Mill Beck 1 2023") < shown.index("Mill Beck 1 2024") < shown.index("Mill Beck 2 2023")
    assert {"2023", "2024"} <= {text.get_text() for text in result.plot().findobj(Text)}
    first = records(workbook(result, tmp_path)["Changes"])[0]
    assert first["change (%)"] == pytest.approx(100 * (change.estimate - 1))


def test_totals_by_a_column_of_the_sites(fish):
    result = rc.survey(fish, total_by="river")
    total = cell(result.get("total_abundance", river="Aire"))
    assert f"Aire {(fish.river == 'Aire').sum():,} {total}" in flowing(result)


def test_the_figure_has_a_panel_for_each_species_with_every_site_named(result):
    figure = result.plot()
    assert titles(figure) == list(SPECIES)
    sites = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert sites == [f"Mill Beck {number}" for number in range(1, 7)]
    drawn = np.concatenate([line.get_xdata() for line in figure.axes[2].lines if line.get_marker() == "o"])
    assert drawn == pytest.approx(
        [100 * result.get("density", site=site, species="bullhead").estimate for site in sites]
    )


def test_a_species_or_a_site_can_be_drawn_alone(result, fish):
    assert titles(result.plot(species="bullhead")) == ["bullhead"]
    figure = result.plot(site="Mill Beck 2")
    passes = fish.query("site == 'Mill Beck 2' and species == 'brown trout'")["pass"]
    assert [bar.get_height() for bar in figure.axes[0].patches] == np.bincount(passes)[1:].tolist()


def test_the_workbook_opens_on_the_summary(result, fish, tmp_path):
    book = workbook(result, tmp_path, title="Autumn", author="Ann")
    assert book.active.title == book.sheetnames[0] == "Summary"
    rows = list(book.active.values)
    assert [row[0] for row in rows[:2]] == ["Autumn", "Ann"]
    header = next(row for row in rows if row[0] == "site")
    assert header[1:3] == ("brown trout (per 100 m²)", "brown trout lower (per 100 m²)")
    density = result.get("density", site="Mill Beck 1", species="brown trout")
    assert rows[rows.index(header) + 1][1:3] == pytest.approx((100 * density.estimate, 100 * density.lower))
    first = records(book["Results"])[0]
    assert (first["date"], first["area (m²)"]) == (dt.datetime(2024, 8, 1), fish["area (m2)"][0])
    assert first["density upper (per 100 m²)"] == pytest.approx(100 * density.upper)
    trout = fish[fish.species == "brown trout"]["length (mm)"]
    bands = [row for row in records(book["Lengths"]) if row["species"] == "brown trout"]
    counts = [trout.between(row["length from (mm)"], row["to under (mm)"], "left").sum() for row in bands]
    assert [row["measured"] for row in bands] == counts and sum(counts) == len(trout)


def test_numeric_columns_hold_only_numbers(tmp_path):
    for sheet in workbook(rc.survey(table(UNTIDY)), tmp_path).worksheets[1:]:
        for header, *cells in sheet.columns:
            assert len({own.data_type for own in cells if own.value is not None}) <= 1, (sheet.title, header.value)


def test_very_many_sites_get_a_short_summary(cli, file):
    rng = np.random.default_rng(1)
    rows = [f"S{site},100,{','.join(map(str, rng.poisson([20, 10, 5])))}" for site in range(700)]
    path = file("\n".join(["site,area,p1,p2,p3", *rows]))
    shown = cli("survey", path).out
    assert len(shown.splitlines()) < 80 and "The first 20 of 700 site visits are shown." in shown
    assert "S699" in cli("survey", path, "--all-rows").out
    result = rc.survey(path)
    assert "The first 100 of 700 site visits are shown." in printed(result)
    assert sum(bar.get_height() for bar in result.plot().axes[0].patches) == 700


def test_names_stay_text(tmp_path):
    result = rc.survey(table(UNTIDY.replace("Ash", "<b>$x^$").replace("eel", "=1+1")))
    assert "<b>" not in report_html(result._outcome) + result._repr_html_()
    assert all(own.data_type != "f" for sheet in workbook(result, tmp_path) for row in sheet.rows for own in row)
