"""`survey`, from the table to its rows. Truths are those of expected or simulated counts."""

import numpy as np
import pandas as pd
import pytest
from field_surveys import fish_by_fish
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_honest, codes, note, refusal, table, values

import recapture as rc

PASSES = ["pass1", "pass2", "pass3"]


def expected(sites=8, size=1000, capture=(0.6, 0.4), fall=0.0, effort=(1, 1, 1), **labels):
    """Trout and eel. Site i has (i + 1) times `size` of each, in 100 m² more than the one before."""
    rows = []
    for site in range(sites):
        for species, chance in zip(("trout", "eel"), capture):
            left, row = size * (site + 1), {"site": f"S{site}", "species": species, "area": 100 * (site + 1), **labels}
            for step, own in enumerate(effort):
                row[f"pass{step + 1}"] = caught = round(left * (1 - (1 - chance * (1 - fall) ** step) ** own))
                left -= caught
            rows.append(row)
    return pd.DataFrame(rows)


def width(estimate):
    return estimate.upper - estimate.lower


@pytest.fixture(scope="module")
def river():
    return rc.survey(rc.example("river-survey"))


def test_expected_counts_give_back_every_series_and_total():
    result = rc.survey(expected())
    assert values(result) == pytest.approx(np.repeat(np.arange(1, 9) * 1000, 2), rel=0.01)
    assert values(result, "capture") == pytest.approx([0.6, 0.4] * 8, abs=0.005)
    assert values(result, "total_abundance") == pytest.approx([36_000] * 2, rel=0.005)
    assert values(result, "mean_density") == pytest.approx([10] * 2, rel=0.005)
    assert set(result.estimates["status"]) == {"ok"}


def test_each_series_has_its_own_carle_strub_estimate():
    """The Redon's trout, which Gerdeaux (1987) puts at 69."""
    data = expected(size=20)
    data.loc[0, PASSES] = 40, 18, 7
    assert rc.survey(data).get("abundance_alone", site="S0", species="trout").estimate == 69
    assert values(rc.survey(data), "abundance_alone") == values(rc.removal(data))


def test_totals_are_sums_and_means_with_the_zeros(river):
    rows = river.estimates.query("species == 'eel'")
    sizes, densities = (rows.loc[rows.parameter == name, "estimate"] for name in ("abundance", "density"))
    assert (len(sizes), (sizes == 0).sum()) == (12, 4)
    assert river.get("total_abundance", species="eel").estimate == pytest.approx(sizes.sum())
    assert river.get("mean_density", species="eel").estimate == pytest.approx(densities.mean())
    assert river.get("total_biomass", species="eel").estimate == pytest.approx(
        rows.loc[rows.parameter == "biomass", "estimate"].sum()
    )
    assert river.get("total_abundance", species="eel").group == {"species": "eel"}
    assert {"water_fished", "zeros_filled"} <= codes(river)
    assert_honest(river)


def test_a_total_carries_the_error_that_its_series_share():
    result = rc.survey(expected(sites=30, size=2), decline="ignore")
    errors = result.estimates.query("parameter == 'abundance' and species == 'eel'")["se"]
    assert result.get("total_abundance", species="eel").se > 1.3 * np.sqrt((errors**2).sum())


def test_intervals_hold_the_truth_in_simulated_surveys():
    found = rc.simulate("survey", sites=15, replicates=40, parameter="all").set_index("parameter")
    assert found.loc[["abundance", "total_abundance", "mean_density"], "coverage"].between(0.9, 0.995).all()
    assert abs(found.loc["total_abundance", "bias"]) < 0.02
    assert found.loc["abundance", "width"] < found.loc["abundance_alone", "width"] / 2


@pytest.mark.parametrize(("total_by", "totals"), [("none", 1), ("river", 2), (["river", "species"], 6)])
def test_totals_by_other_columns_add_up_alike(river, total_by, totals):
    found = values(rc.survey(rc.example("river-survey"), total_by=total_by), "total_abundance")
    assert len(found) == totals
    assert sum(found) == pytest.approx(sum(values(river, "total_abundance")))


def test_size_classes_add_up_to_their_species():
    result = rc.survey(fish_by_fish(sites=5), size_classes=[100])
    rows = result.estimates.query("parameter == 'abundance' and site == 'Mill Beck 1' and species == 'brown trout'")
    whole, classes = rows[rows["size_class"].isna()], rows[rows["size_class"].notna()]
    assert (len(whole), len(classes)) == (1, 2)
    assert whole["estimate"].item() == pytest.approx(classes["estimate"].sum())


def test_the_change_between_years_is_at_the_sites_fished_in_both():
    later = expected(sites=9, size=1500, year=2024)
    later.loc[later["site"] == "S8", "area"] = 1
    result = rc.survey(pd.concat([expected(year=2023), later]))
    change = result.get("density_change", species="trout", year=2024)
    assert change.lower < 1.5 < change.upper < 1.55
    assert change.covariates == {"since": 2023}
    assert "8 of 9 sites" in note(result, "common_sites_only")
    assert result.get("yearly_abundance", species="trout", year=2023).estimate == pytest.approx(36_000, rel=0.005)
    assert result.get("total_abundance", species="trout").status == "weak"


def test_a_single_pass_borrows_its_capture():
    data = expected()
    data.loc[data["site"] == "S0", PASSES[1:]] = None
    result = rc.survey(data)
    assert values(result)[:2] == pytest.approx([1000, 1000], rel=0.01)
    assert "borrowed_capture" in codes(result)


def test_unequal_effort():
    data = expected(effort=(1, 0.5, 2))
    assert values(rc.survey(data, effort=[60, 30, 120]), "total_abundance") == pytest.approx([36_000] * 2, rel=0.005)
    assert values(rc.survey(data), "total_abundance") != pytest.approx([36_000] * 2, rel=0.02)


def test_a_site_not_fished_is_no_zero():
    data = expected().astype(object)
    data.loc[data["site"] == "S0", PASSES] = "not fished", None, None
    result = rc.survey(data)
    assert "not_fished" in codes(result)
    assert values(result, "mean_density") == pytest.approx([10, 10], rel=0.005)


def test_a_faulty_series_is_left_out_of_its_total_with_a_warning():
    data = expected()
    data.loc[0, "pass2"] = -3
    result = rc.survey(data)
    assert [result.get("total_abundance", species=own).status for own in ("trout", "eel")] == ["weak", "ok"]
    assert "series_left_out" in codes(result)


def test_a_series_unlike_the_rest_is_flagged_and_spares_them():
    data = expected(size=20)
    usual = rc.survey(data)
    data.loc[4, PASSES] = 60, 2, 70
    result = rc.survey(data)
    assert result.get("abundance", site="S2", species="trout").status == "weak"
    assert {own.group["site"] for own in result.notes if own.code == "series_disagrees"} == {"S2"}
    assert values(result)[6:] == pytest.approx(values(usual)[6:], rel=0.01)


def test_too_few_sites_fall_back():
    result = rc.survey(expected(sites=2, size=50), capture="~area")
    assert {"too_few_sites", "option_unused"} <= codes(result)
    assert values(result) == values(result, "abundance_alone")
    assert values(result, "total_abundance") == [sum(values(result)[::2]), sum(values(result)[1::2])]


def test_a_fall_in_capture_is_allowed_for_or_its_bias_given():
    data = expected(fall=0.2, size=3000)
    allowed, ignored = rc.survey(data), rc.survey(data, decline="ignore")
    assert values(allowed, "total_abundance") == pytest.approx([108_000] * 2, rel=0.02)
    shortfall = 1 - sum(values(ignored, "total_abundance")) / sum(values(allowed, "total_abundance"))
    assert shortfall > 0.08
    assert f"about {shortfall:.0%} too low" in note(ignored, "capture_falls")
    assert ignored.get("total_abundance", species="eel").status == "weak"
    assert allowed.tests["p_value"].item() < 0.001


def test_allowing_for_a_fall_widens_the_intervals():
    data = expected(size=10)
    found = [rc.survey(data, decline=own).get("total_abundance", species="eel") for own in ("ignore", "test", "allow")]
    assert width(found[0]) < width(found[1]) < width(found[2])
    assert found[0].estimate == found[1].estimate < found[2].estimate
    assert "decline" in refusal(rc.survey, data, capture="~trend")


def test_a_covariate_from_the_table_of_sites_predicts_a_single_pass():
    parts = [expected(sites=1, capture=(own, own)).assign(site=f"S{i}") for i, own in enumerate([0.7, 0.4] * 4)]
    data = pd.concat(parts, ignore_index=True)
    data.loc[data["site"] == "S1", PASSES[1:]] = None
    sites = pd.DataFrame({"site": [f"S{i}" for i in range(8)], "crew": ["Ann", "Bob"] * 4})
    result = rc.survey(data, sites=sites, capture=["~1", "~crew"])
    assert result.get("abundance", site="S1", species="eel").estimate == pytest.approx(1000, rel=0.03)
    assert rc.survey(data).get("abundance", site="S1", species="eel").estimate < 850
    assert result.models["weight"].tolist() == pytest.approx([1, 0], abs=0.01)


def test_models_are_averaged():
    data = rc.simulate("survey", sites=12).rename(columns={"area (m²)": "width"})
    formulas = ["~1", "~width"]
    ends = sorted(values(rc.survey(data, capture=formula))[0] for formula in formulas)
    assert ends[0] < values(rc.survey(data, capture=formulas, average=True))[0] < ends[1]


def test_level_and_seed():
    data = expected(size=30)
    usual, narrow, again = (
        rc.survey(data, **own).get("mean_density", species="eel") for own in ({}, {"level": 0.6}, {"seed": 2})
    )
    assert width(narrow) < 0.6 * width(usual)
    assert usual.estimate == again.estimate and usual.upper != again.upper
    assert again.upper == pytest.approx(usual.upper, rel=0.03)


def test_sizes_of_the_site():
    data = expected().drop(columns="area")
    assert values(rc.survey(data), "mean_density") == []
    result = rc.survey(data, area=50, reach_length=10)
    assert values(result, "mean_density") == pytest.approx([90, 90], rel=0.005)
    assert values(result, "linear_density")[0] == pytest.approx(100, rel=0.01)


def test_passes_that_caught_nothing_at_the_end():
    rows = "site,species,pass,catch|" + "|".join(f"{s},trout,1,20|{s},trout,2,9" for s in "ABC")
    assert values(rc.survey(table(rows), passes=3))[0] < values(rc.survey(table(rows)))[0] - 3


def test_other_labels_divide_a_catch_or_the_water():
    data = pd.concat([expected(part="a"), expected(part="b")])
    as_classes, as_places = rc.survey(data), rc.survey(data, visit=["site", "part"])
    assert values(as_classes, "mean_density") == pytest.approx([20, 20], rel=0.005)
    assert values(as_places, "mean_density") == pytest.approx([10, 10], rel=0.005)
    assert "label_taken_as" in codes(as_classes)


def test_by_adds_to_the_site_and_species():
    fish = fish_by_fish(sites=4)
    fish["origin"] = np.where(fish.index % 2, "wild", "stocked")
    rows = rc.survey(fish, by="origin").estimates.query("parameter == 'abundance_alone'")
    assert len(rows) == 4 * 3 * 2
    assert "removal" in refusal(rc.survey, fish, by="none")


def test_removal_points_to_survey_and_keeps_its_method():
    result = rc.removal(expected())
    assert "survey" in note(result, "many_sites")
    assert set(result.estimates["method"]) == {"carle-strub"}
    assert "many_sites" not in codes(rc.removal(expected(sites=3)))


@settings(max_examples=25)
@given(st.lists(st.lists(st.integers(0, 60), min_size=3, max_size=3), min_size=1, max_size=8))
def test_any_catches_give_an_honest_answer(catches):
    data = pd.DataFrame(catches, columns=PASSES).assign(site=[f"S{i}" for i in range(len(catches))], species="trout")
    result = rc.survey(data)
    assert_honest(result)
    rows = result.estimates.query("parameter == 'abundance'")
    assert not (rows["lower"].to_numpy() < np.sum(catches, axis=1)).any()
    assert not ((rows["estimate"] < rows["lower"]) | (rows["estimate"] > rows["upper"])).any()
