"""A slip in a survey's file is repaired with a note, or makes its series and totals weak."""

import re

import numpy as np
import pandas as pd
import pytest
from field_surveys import fish_by_fish
from support import advice, codes, note, on_paper, refusal, values

import recapture as rc
from recapture.reports.formats import receipt

PASSES = ["pass1", "pass2", "pass3"]
SPECIES = ("Brown trout", "Salmon", "Eel")
ALARMS = {"label_in_doubt", "label_missing", "labels_filled", "measure_varies", "passes_differ", "dates_differ"}
ALARMS |= {"stray_pass", "stray_mass", "stray_length", "totals_row_skipped"}


def wide(sites=8, year=2024):
    rows = []
    for site in range(sites):
        river = "Ash" if site < sites / 2 else "Elm"
        for kind, species in enumerate(SPECIES):
            size = 4 + site + 2 * kind
            place = (f"{river} {site + 1:02}", river, f"{year}-08-{site + 1:02}", 100 + 17 * site)
            rows.append((*place, species, 4 * size, 2 * size, size))
    return pd.DataFrame(rows, columns=["site", "river", "date", "area", "species", *PASSES]).astype(object)


def changed(data, row, **cells):
    data = data.astype(object)
    for column, cell in cells.items():
        data.loc[row, column] = cell
    return data


def statuses(result, parameter="mean_density"):
    return values(result, parameter, "status")


def page(result, tmp_path):
    result.save(tmp_path / "report.html")
    return on_paper((tmp_path / "report.html").read_text("utf-8"))


@pytest.fixture(scope="module")
def sound():
    return rc.survey(wide())


@pytest.fixture(scope="module")
def fish():
    return fish_by_fish(sites=8)


@pytest.mark.parametrize("columns", [["river"], ["river", "date", "area"], ["site", "river", "date", "area"]])
def test_labels_on_a_sites_first_row_only(sound, columns):
    data = wide()
    data.loc[data.duplicated("site"), columns] = None
    result = rc.survey(data)
    pd.testing.assert_frame_equal(result.estimates, sound.estimates)
    assert "'river'" in note(result, "labels_filled")


def test_labels_written_once_in_a_file_of_fish_over_years():
    data = fish_by_fish(sites=4, years=(2023, 2024))
    bare = data.astype(object)
    bare.loc[data.duplicated(["site", "date"]), ["date", "area (m2)"]] = None
    bare.loc[data.duplicated("site"), ["site", "river"]] = None
    assert values(rc.survey(bare), "yearly_density") == values(rc.survey(data), "yearly_density")


def test_a_river_written_once_for_all_its_sites_and_a_crew_once_a_site():
    data = wide().assign(crew=np.repeat(["Ann", "Bob"] * 4, 3))
    bare = data.copy()
    bare.loc[data.duplicated("river"), "river"] = bare.loc[data.duplicated("site"), "crew"] = None
    found, truth = (values(rc.survey(own, total_by=["river", "crew"]), "total_abundance") for own in (bare, data))
    assert found == truth and len(found) == 4


def test_blank_sites_are_filled_in_before_the_table_of_sites_is_joined(sound):
    data, sites = wide()[["site", "species", *PASSES]], wide()[["site", "area"]].drop_duplicates()
    data.loc[data.duplicated("site"), "site"] = None
    assert values(rc.survey(data, sites=sites), "mean_density") == values(sound, "mean_density")


@pytest.mark.parametrize("column", ["river", "site", "date"])
def test_one_blank_takes_the_sites_value(sound, column):
    assert values(rc.survey(changed(wide(), 4, **{column: None})), "mean_density") == values(sound, "mean_density")


@pytest.mark.parametrize(("row", "column"), [(3, "site"), (4, "species")])
def test_a_blank_that_cannot_be_told(row, column):
    result = rc.survey(changed(wide(), row, **{column: None}))
    assert set(statuses(result)) == {"weak"}
    assert f"'{column}' is blank in row {row + 1}" in note(result, "label_missing")


@pytest.mark.parametrize("row", [0, 1, 2])
@pytest.mark.parametrize("slip", [{"site": "Ash 1"}, {"site": "Ahs 01"}, {"river": "Elm"}, {"river": "Ahs"}])
@pytest.mark.parametrize("without", [[], ["date", "area"]])
def test_a_mistyped_place(row, slip, without):
    result = rc.survey(changed(wide(), row, **slip).drop(columns=without))
    assert statuses(result, "total_abundance") == ["weak"] * 3
    assert f"(row {row + 1})" in note(result, "label_in_doubt")
    assert result.get("abundance", site="Ash 02", species="Eel").status == "ok"


@pytest.mark.parametrize("row", [0, 1])
def test_a_wrong_number_is_told_by_its_place_or_its_area(row):
    assert "Ash 91" in note(rc.survey(changed(wide(sites=20), row, site="Ash 91")), "label_in_doubt")


@pytest.mark.parametrize("name", ["Brown truot", "Browntrout", "Brown trot", "Brown-trout"])
def test_a_mistyped_species(name):
    data = changed(wide(), 3, species=name)
    result = rc.survey(data)
    assert statuses(result) == ["weak", "ok", "ok", "weak"]
    assert result.get("abundance", site="Ash 02", species="Brown trout").status == "weak"
    assert f"'{name}' (row 4) for 'Brown trout'" in (message := note(result, "label_in_doubt"))
    assert not codes(rc.survey(data, **advice(message, "insist")[0])) & {*ALARMS, "option_unused"}


def test_one_fish_with_a_mistyped_species(fish):
    assert "(row 3)" in note(rc.survey(changed(fish, 2, species="brwon trout")), "label_in_doubt")


@pytest.mark.parametrize("row", [0, 2])
@pytest.mark.parametrize("date", ["2023-08-01", "2025-08-01", "2024-09-01"])
def test_one_fish_with_a_mistyped_date(fish, row, date):
    result = rc.survey(changed(fish, row, date=date))
    assert f"(row {row + 1})" in note(result, "label_in_doubt")
    assert "ok" not in statuses(result) + statuses(result, "density_change")


def test_a_slip_in_the_earlier_year_weakens_the_change():
    result = rc.survey(changed(pd.concat([wide(year=2023), wide()], ignore_index=True), 1, area=999))
    assert statuses(result, "density_change") == ["weak"] * 3


@pytest.mark.parametrize(
    "names", [("Site 1", "Site 11"), ("Site A", "Site B"), ("Ash 1.1", "Ash 11"), ("Ash 1a", "Ash 1b")]
)
@pytest.mark.parametrize("species", [("Roach", "Loach"), ("Brown trout", "Brook trout"), ("BNT", "BKT")])
def test_like_names_that_are_sound(names, species):
    """Two sites with one date and area caught one species each, and no other site has either."""
    data = wide().assign(area=100, date="2024-08-01")
    data.loc[:1, "site"], data.loc[:1, "species"] = names, species
    assert not codes(rc.survey(data.drop(index=2))) & ALARMS


def test_sound_files(fish):
    numbered = wide().assign(site=np.repeat([1, 2, 3, 4] * 2, 3)).drop(index=[1, 2, 12])
    for data in (fish, fish.sample(frac=1, random_state=1), numbered, rc.example("river-survey")):
        assert not codes(rc.survey(data)) & ALARMS


def test_two_areas_for_one_visit():
    data = changed(wide(), 0, area=2930)
    result = rc.survey(data)
    assert "row 1 " in note(result, "measure_varies")
    assert set(statuses(result)) == {"weak"}
    assert set(statuses(rc.survey(data, insist=True))) == {"ok"}


def test_a_note_on_an_area_says_what_became_of_density(fish):
    data = changed(fish, 0, **{"area (m2)": 9})
    assert "(row 1), so density is left out" in note(rc.removal(data), "measure_varies")
    for result, code in (
        (rc.survey(data), "measure_varies"),
        (rc.survey(changed(wide(), 0, area="?")), "measure_unread"),
    ):
        assert "left out" not in note(result, code)
        assert len(values(result, "density")) == len(values(result))


@pytest.mark.parametrize("analysis", [rc.survey, rc.removal])
def test_a_pass_far_beyond_the_rest_adds_no_passes(fish, analysis):
    data, without = changed(fish, 3, **{"pass": 33}), analysis(fish.drop(index=3))
    result = analysis(data)
    assert values(result) == values(without)
    assert "'33' (row 4)" in note(result, "stray_pass")
    assert statuses(result, "abundance")[0] == "weak"
    assert values(analysis(data, passes=3), "total_catch") == values(without, "total_catch")[1:]
    assert values(analysis(data, passes=3))[1:3] == pytest.approx(values(without)[1:3], rel=0.03)


def test_a_lone_pass_is_in_doubt_only_out_of_turn(fish):
    data = fish.sort_values(["site", "species", "pass"], ignore_index=True)
    assert set(statuses(rc.survey(changed(data, 1, **{"pass": 4})))) == {"weak"}
    last = data.index[data["site"] == data["site"][0]][-1]
    assert "stray_pass" not in codes(rc.survey(changed(data, last, **{"pass": 4})))


def test_fish_that_were_not_measured_are_shared_out(fish):
    data = fish.sort_values(["site", "species", "pass"], ignore_index=True)
    partly = data.copy()
    partly.loc[data.groupby(["site", "species"]).cumcount() >= 15, "length (mm)"] = None
    result, truth = (rc.survey(own, size_classes=[100]) for own in (partly, data))
    assert values(result, "total_abundance") == pytest.approx(values(truth, "total_abundance"), rel=0.02)
    assert statuses(result) == ["ok"] * 3
    assert set(result.estimates["size_class"].dropna()) == {"under 100", "100 and over"}
    assert sum(values(result, "total_catch")) == 2 * len(data)
    assert f"{partly['length (mm)'].isna().sum()} animals" in note(result, "unmeasured_shared")
    by_class = rc.survey(partly, size_classes=[100], total_by="size_class")
    assert statuses(by_class) == ["weak"] * 2
    by_true_class = values(rc.survey(data, size_classes=[100], total_by="size_class"), "total_abundance")
    assert values(by_class, "total_abundance") == pytest.approx(by_true_class, rel=0.15)


def test_fish_that_were_weighed_and_not_measured_keep_their_mass(fish):
    later = fish["pass"] > 1
    data = fish.assign(**{"length (mm)": fish["length (mm)"].mask(later), "mass (g)": np.where(later, 1, 10)})
    found, undivided = (values(rc.survey(data, **own), "total_biomass") for own in ({"size_classes": [100]}, {}))
    assert found == pytest.approx(undivided, rel=0.02)


def test_a_species_or_a_site_with_none_measured(fish):
    unmeasured = (fish["species"] == "bullhead") | (fish["site"] == "Mill Beck 2")
    result = rc.survey(fish.assign(**{"length (mm)": fish["length (mm)"].mask(unmeasured)}), size_classes=[100])
    rows = result.estimates.query("size_class == 'not measured'")
    assert set(rows["species"]) == {"bullhead"}
    assert sum(values(result, "total_catch")) == 2 * len(fish)


@pytest.mark.parametrize("analysis", [rc.survey, rc.removal])
@pytest.mark.parametrize(
    ("label", "within"),
    [({"species": name}, ["site", "river", "date", "area"]) for name in ("All species", "all", "Toutes espèces")]
    + [({"site": "All sites"}, ["species"])],
)
def test_rows_of_sums_are_left_out(analysis, label, within):
    sums = wide().groupby(within, as_index=False)[PASSES].sum().assign(**label)
    result = analysis(pd.concat([wide(), sums], ignore_index=True))
    assert values(result) == values(analysis(wide()))
    assert "rows 25, 26" in note(result, "totals_row_skipped")


def test_all_species_is_a_catch_where_it_stands_alone():
    result = rc.survey(changed(wide(), 0, species="All species").drop(index=[1, 2]))
    assert result.get("total_catch", site="Ash 01", species="All species").estimate == 28


@pytest.mark.parametrize("analysis", [rc.survey, rc.removal])
@pytest.mark.parametrize("without", [[], ["length (mm)"]])
def test_an_unlikely_mass_weakens_biomass_alone(fish, analysis, without):
    result = analysis(changed(fish, 3, **{"mass (g)": 2500}).drop(columns=without))
    assert "'2500' (row 4)" in note(result, "stray_mass")
    assert statuses(result, "biomass")[0] == "weak"
    assert statuses(result, "abundance") == statuses(analysis(fish), "abundance")
    assert statuses(result, "total_biomass") in ([], ["weak", "ok", "ok"])


def test_an_unlikely_length_is_in_no_histogram_unless_its_mass_bears_it_out(fish):
    slip, giant = (rc.survey(changed(fish, 3, **{"length (mm)": 1300, "mass (g)": mass})) for mass in (24, 24_000))
    assert "'1300' (row 4)" in note(slip, "stray_length")
    assert codes(slip) & ALARMS == {"stray_length"} and not codes(giant) & ALARMS
    assert slip._outcome.study.lengths.length.max() < 300 < giant._outcome.study.lengths.length.max()


def test_a_blank_last_pass_that_other_species_have():
    data = changed(wide(), 4, pass3=None)
    result = rc.survey(data)
    assert "row 5 " in note(result, "passes_differ")
    assert statuses(result)[1] == "weak"
    assert "passes_differ" not in codes(rc.survey(changed(data, [3, 5], pass3=None)))


@pytest.mark.parametrize("analysis", [rc.survey, rc.removal])
@pytest.mark.parametrize("header", ["Shock seconds {}", "time{}", "min_{}"])
def test_unused_times_of_each_pass(analysis, header):
    def timed(*times):
        return wide().assign(**{header.format(step + 1): time for step, time in enumerate(times)})

    result = analysis(timed(900, 600, 300))
    assert set(statuses(result, "abundance")) == {"weak"}
    for remedy in advice(note(result, "unused_column"), "columns"):
        assert "unused_column" not in codes(analysis(timed(900, 600, 300), **remedy))
    assert "unused_column" not in codes(analysis(timed(900, 800, 700)))


@pytest.mark.parametrize("date", ["2024-08-02", "2042-08-01"])
def test_one_odd_date_costs_no_site_its_date(sound, date, tmp_path):
    result = rc.survey(changed(wide(), 0, date=date))
    assert values(result) == values(sound)
    assert "row 1 " in note(result, "dates_differ")
    assert "Ash 01 · 2024-08-01" in page(result, tmp_path) and "Elm 08 · 2024-08-08" in page(result, tmp_path)


def test_columns_that_a_survey_uses_are_not_called_unused(fish):
    assert "Not used" not in str(rc.survey(fish))
    assert "Not used" not in str(rc.survey(pd.concat([wide().assign(age=age) for age in ("0+", "1+")])))


def test_notes_advise_only_what_a_survey_has(fish):
    few = wide(sites=2)
    timed = wide().assign(time1=900, time2=600, time3=300, year=2024)
    results = [
        rc.survey(few.drop(columns=PASSES[1:])),
        rc.survey(changed(few, 0, pass1=200, pass2=20, pass3=40)),
        rc.survey(few, effort=[1, 1, 2]),
        rc.survey(timed, year_starts="10-01"),
        rc.survey(changed(wide(), 0, pass1=2.5)),
    ]
    said = [own.message for result in results for own in result.notes]
    said.append(refusal(rc.survey, wide().rename(columns={name: f"{name} (kg)" for name in PASSES})))
    assert {"single_pass", "unequal_effort", "capture_not_constant", "option_unused"} <= set().union(
        *map(codes, results)
    )
    assert not [text for text in said if re.search(r"\b(method|pool)=", text)]
    assert "give passes=" not in str(rc.survey(fish, passes=4))


def test_the_methods_name_the_method_that_was_used(sound, tmp_path):
    assert "Wyatt" in page(sound, tmp_path)
    assert "Wyatt" not in page(rc.survey(wide(sites=2)), tmp_path)


def apart():
    sites = wide()[["site", "river", "area"]].drop_duplicates(ignore_index=True).assign(crew=["Ann", "Bob"] * 4)
    return wide()[["site", "species", *PASSES]], sites


def test_a_site_with_no_covariate_was_still_fished():
    catches, sites = apart()
    result = rc.survey(catches, sites=changed(sites, 2, crew=None), capture="~crew")
    assert "8 sites fished" in str(result)
    assert "remove the row" not in note(result, "invalid_counts")


def test_a_site_with_catches_is_not_offered_for_another():
    catches, sites = apart()
    assert "the same as" not in refusal(rc.survey, catches, sites=sites.drop(index=2))
    assert "the same as 'Ash 01'" in refusal(rc.survey, changed(catches, 0, site="Ahs 01"), sites=sites)


def test_totals_by_a_column_of_the_sites_show_their_catch():
    catches, sites = apart()
    assert re.search(r"Ann +Brown trout +196 ", str(rc.survey(catches, sites=sites, total_by=["crew", "species"])))


def test_a_site_marked_as_not_fished_has_a_row(sound):
    catches, sites = apart()
    sites.loc[8] = "Elm 09", "Elm", "not fished", None
    result = rc.survey(catches, sites=sites, capture="~1")
    assert result.get("abundance", site="Elm 09", species="Eel").status == "not_estimable"
    assert values(result, "mean_density") == values(sound, "mean_density")
    assert "1 site not fished" in receipt(result._outcome, "report.html")
    assert len(values(rc.survey(catches, sites=sites, capture="~crew", total_by="river"), "mean_density")) == 2


def test_sides_in_feet_give_an_area():
    catches, sites = apart()
    sites = sites[["site"]].assign(**{"length (ft)": 100, "width (ft)": 10})
    result = rc.survey(catches, sites=sites)
    assert values(result, "density")[0] == pytest.approx(values(result)[0] / 92.903, rel=1e-4)
    assert "area_from_width" in codes(result)
