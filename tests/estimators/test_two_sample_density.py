"""Chapman's estimate for 49 marked, 99 caught and 9 recaptured is 50 x 100 / 10 - 1 = 499."""

import openpyxl
import pytest
from app_user import Tab
from support import refusal

import recapture as rc

COUNTS = {"marked": [49], "caught": [99], "recaptured": [9]}
HISTORIES = {"ch": ["10", "11", "01"], "freq": [40, 9, 90]}


@pytest.mark.parametrize(
    ("data", "area"),
    [
        ([49, 99, 9], 200),
        (COUNTS | {"area": [50]}, "200"),
        (COUNTS | {"Surface (m²)": [200]}, None),
        (COUNTS | {"wet": [200]}, "wet"),
        (HISTORIES | {"pond size": [200, None, 200]}, "pond size"),
        ({"occasion": [1, 2], "caught": [49, 99], "recaptured": [0, 9], "area": [200, 200]}, None),
    ],
)
def test_density_is_abundance_over_area(data, area):
    result = rc.two_sample(data, area=area)
    size, density = result.get("abundance"), result.get("density")
    assert density.estimate == pytest.approx(499 / 200)
    assert (density.se, density.lower, density.upper) == pytest.approx(
        (size.se / 200, size.lower / 200, size.upper / 200)
    )


def test_each_study_has_its_own_area_and_a_bad_one_costs_only_density():
    data = {"pond": list("CBA"), "area (ha)": [2, "big", 4], **{name: counts * 3 for name, counts in COUNTS.items()}}
    result = rc.two_sample(data, by="pond")
    densities = result.estimates.query("parameter == 'density'")
    assert dict(zip(densities["pond"], densities["estimate"])) == {"C": 249.5, "A": 124.75}
    assert result.get("abundance", pond="B").status == "ok"
    assert [note.group["pond"] for note in result.notes if note.code == "measure_unread"] == ["B"]


@pytest.mark.parametrize("places", [["North", "South"], [1, 2]])
def test_an_area_that_names_a_place_gives_no_density(places):
    result = rc.two_sample({"area": places, **{name: counts * 2 for name, counts in COUNTS.items()}})
    assert set(result.estimates["parameter"]) == {"abundance"}


def test_units_reach_every_output(tmp_path):
    for result in (rc.two_sample(COUNTS, area="2 ha"), rc.two_sample(COUNTS | {"area_ha": [2]})):
        result.save(tmp_path / "a.html")
        result.save(tmp_path / "a.xlsx")
        assert "Density, per ha" in repr(result)
        assert "Density, per ha" in (tmp_path / "a.html").read_text("utf-8")
        header, row = openpyxl.load_workbook(tmp_path / "a.xlsx")["Results"].values
        assert dict(zip(header, row))["density (per ha)"] == 249.5
    assert "Density, per ha" in repr(rc.removal([40, 18, 7], area="0.2ha"))


@pytest.mark.parametrize("area", [0, "-2 ha", "2,5", "nowhere"])
def test_an_impossible_area_is_refused(area):
    assert "area" in refusal(rc.two_sample, COUNTS, area=area)


def test_the_form_has_an_area(tmp_path):
    tab = Tab(tmp_path, "two-sample")
    for column, cell in {"marked": "49", "caught": "99", "recaptured": "9", "area": "200"}.items():
        tab.type(1, column, cell)
    assert rc.two_sample(tab.sheet.table()).get("density").estimate == 2.495
