import pytest
from support import codes, refusal, text, values

import recapture as rc

LONG = (
    "site,species,pass,catch\nA,trout,1,40\nA,trout,2,18\nA,trout,3,7\nA,eel,2,10\nA,eel,3,3\nA,pike,1,4\nB,trout,1,9\n"
)


def test_zeros_are_filled_from_the_visit_and_passes_not_made_are_not():
    result = rc.removal(text(LONG), by="site,species")
    assert values(result)[:3] == values(rc.removal([[40, 18, 7], [0, 10, 3], [4, 0, 0]]))
    assert result.get("abundance", site="B").status == "not_estimable"
    assert {"zeros_filled", "single_pass"} <= codes(result)


def test_passes_option_adds_the_last_zeros():
    assert rc.removal(text(LONG), by="site,species", passes=3).get("abundance", site="B").estimate == 9
    assert "passes= says 2" in refusal(rc.removal, text("pass,catch\n1,5\n3,1\n"), passes=2)


def test_visit_option():
    result = rc.removal(text(LONG.replace("species", "kind")), by="site,kind", visit="site")
    assert result.get("abundance", kind="pike").estimate == 4


def test_sites_and_species_are_kept_apart_unless_pooled():
    assert len(values(rc.removal(text(LONG)))) == 4
    pooled = rc.removal(text(LONG), by="none")
    assert values(pooled, "total_catch") == [91]
    assert "visits_mixed" in codes(pooled)


def test_a_blank_last_catch_is_a_pass_not_made():
    assert values(rc.removal(text("pass,catch\n1,77\n2,37\n3,NA\n"))) == values(rc.removal([77, 37]))
    assert "row 3" in refusal(rc.removal, text("pass,catch\n1,77\n2,\n3,5\n"))


def fish(extra=""):
    rows = [("Pass 1", 90, 10)] * 6 + [("Pass 2", 95, 10)] * 2 + [("Pass 1", 100, 40)] * 4
    return text(
        "Site,Species,Pass,Length (mm),Weight (g),Area (m2),Reach length\n"
        + "".join(f"A,trout,{p},{n},{w},50,20\n" for p, n, w in rows)
        + extra
    )


def test_one_row_a_fish_gives_a_survey_report():
    result = rc.removal(fish())
    size = rc.removal([10, 2]).get("abundance")
    for parameter, factor in {
        "density": 1 / 50,
        "linear_density": 1 / 20,
        "biomass": 20,
        "biomass_density": 0.4,
    }.items():
        found = result.get(parameter)
        assert (found.estimate, found.upper) == pytest.approx((size.estimate * factor, size.upper * factor))
    assert "Density, per 100 m²" in repr(result)


def test_size_classes():
    result = rc.removal(fish("A,trout,Pass 2,,,50,20\n"), size_classes=[100, 150])
    assert values(result, column="size_class") == ["under 100", "100 to under 150", "not measured"]
    assert values(result, "total_catch") == [8, 4, 1]


@pytest.mark.parametrize("row", ["A,no fish,Pass 3,,,50,20\n", "A,,Pass 3,,,,\n"])
def test_a_row_with_no_fish_shows_that_the_pass_was_made(row):
    result = rc.removal(fish(row), by="Site,Species")
    assert values(result, "capture") == values(rc.removal([10, 2, 0]), "capture")


def test_other_pass_labels_are_reported():
    result = rc.removal(fish("A,trout,net,90,10,50,20\n"))
    assert values(result, "total_catch") == [12]
    assert any("'net'" in note.message and "row 14" in note.message for note in result.notes)


def test_labels_that_differ_in_capitals_are_merged_with_a_note():
    result = rc.removal(fish("A,Trout,Pass 2,90,10,50,20\n"), by="Species")
    assert values(result, "total_catch") == [13]
    assert "similar_labels" in codes(result)


def test_an_unrecognised_count_is_not_read_as_one_fish_a_row():
    assert "'adults'" in refusal(rc.removal, text("pass,adults\n1,40\n2,18\n3,7\n"))


def test_areas_that_disagree_cost_the_density_and_cast_doubt():
    result = rc.removal(fish("A,trout,Pass 2,90,10,60,20\n"))
    assert (values(result, "density"), values(result, column="status")) == ([], ["weak"])
    assert "measure_varies" in codes(result)


def test_long_effort():
    result = rc.removal(text("day,catch,effort\n101,40,2\n103,9,1\n104,12,3\n"), method="leslie")
    assert values(result) == values(rc.removal([40, 9, 12], effort=[2, 1, 3], method="leslie"))


def test_one_bad_site_leaves_the_others():
    result = rc.removal(text("site,p1,p2,p3\nA,40,18,7\nB,12,-3,1\n"), by="site")
    assert values(result, column="status") == ["ok", "not_estimable"]
    assert [(note.group, note.code) for note in result.notes] == [({"site": "B"}, "invalid_counts")]
    assert "row 3, column 'p2': -3" in result.notes[0].message


def test_two_whole_studies_in_one_group_are_a_question():
    assert 'by="site,species"' in refusal(rc.removal, rc.example("redon"), by="site")


def test_length_times_width_is_the_area():
    result = rc.removal(text("Length (m),Width (m),p1,p2,p3\n50,4,40,18,7\n"))
    assert values(result, "density") == [pytest.approx(69 / 200)]
    assert "area_from_width" in codes(result)
