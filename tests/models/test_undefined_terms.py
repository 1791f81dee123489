"""A term with no value, such as the log of zero, is refused at the cell that holds the value."""

import pandas as pd
import pytest
from support import table, text

import recapture as rc

CATCHES = "site,p1,p2,p3,dist|A,40,18,7,12|B,30,10,4,5|C,22,9,3,0|D,35,15,5,8"


def fault(analyse, *data, **options):
    with pytest.raises(rc.InputError) as caught:
        analyse(*data, **options)
    return caught.value.row, caught.value.column, str(caught.value)


def birds():
    return rc.example("birds")[::5].reset_index(drop=True)


@pytest.mark.parametrize(
    ("formula", "part"),
    [
        ("~log(mass)", "log(mass)"),
        ("~sex*scale(log(mass))", "log(mass)"),
        ("~poly(log(mass), 2)", "log(mass)"),
        ("~I(1/mass)", "1 / mass"),
        ("~sqrt(mass - 1)", "sqrt(mass - 1)"),
    ],
)
def test_an_animals_value(formula, part):
    data = birds()
    data.loc[7, "mass"] = 0
    row, column, said = fault(rc.cjs, text(data.to_csv(index=False), "birds.csv"), survival=formula)
    assert (row, column) == (9, "mass")
    assert said.startswith("birds.csv") and f"{part} has no finite value for mass = 0." in said


def test_a_value_that_changes_is_sought_after_the_first_capture():
    data = pd.DataFrame({"ch": ["0110", "1110", "1011", "1101"], "freq": 9, "m1": [0, 2, 3, 4], "m2": [5, 6, 0, 7]})
    assert fault(rc.cjs, data.assign(m3=4), survival="~log(m)")[:2] == (3, "m2")


def test_an_occasions_value():
    occasions = table("occasion,rain|1,5|2,3|3,0|4,2|5,8|6,1|7,4", "rain.csv")
    row, column, said = fault(rc.cjs, birds(), occasions=occasions, survival="~log(rain)")
    assert (row, column) == (4, "rain") and said.startswith("rain.csv")


def test_a_built_in_value_has_no_cell():
    row, column, said = fault(rc.cjs, birds(), survival="~log(trend)")
    assert (row, column) == (None, None) and "trend = 0" in said


@pytest.mark.parametrize(("analyse", "options"), [(rc.survey, {}), (rc.removal, {"method": "pooled"})])
def test_a_sites_value(analyse, options):
    assert fault(analyse, table(CATCHES), capture="~log(dist)", **options)[:2] == (4, "dist")
    catches = table("|".join(line.rpartition(",")[0] for line in CATCHES.split("|")))
    sites = table("site,dist|C,0|A,12|B,5|D,8", "sites.csv")
    row, column, said = fault(analyse, catches, sites=sites, capture="~log(dist)", **options)
    assert (row, column) == (2, "dist") and said.startswith("sites.csv")


def test_a_stratums_value():
    smolts = rc.example("smolts")
    smolts.loc[2, "flow"] = 0
    assert fault(rc.stratified, smolts, capture="~log(flow)")[:2] == (3, "flow")
