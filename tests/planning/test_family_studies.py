"""`simulate` for the likelihood families: the true values are recovered, and each option counts."""

import pandas as pd
import pytest

import recapture as rc
from recapture.catalogue.designs import FAMILIES


@pytest.mark.parametrize(
    ("design", "values"),
    [
        ("cjs", {"marked": 1000, "survival": 0.6, "capture": 0.7}),
        ("multistate", {"marked": 500, "zones": 2, "survival": 0.6, "capture": 0.7, "movement": 0.3}),
        ("closed", {"abundance": 5000, "capture": 0.4}),
    ],
)
def test_the_true_values_are_recovered(design, values):
    found = rc.simulate(design, **values, replicates=4, parameter="all").set_index("parameter")
    assert (found["error"] < 0.08).all() and (found["coverage"] >= 0.5).all()
    for name in found.index.intersection(list(values)):
        assert found["truth"][name] == pytest.approx(values[name])


@pytest.mark.parametrize("design", FAMILIES)
def test_every_true_value_and_broken_assumption_changes_the_study(design):
    """Some values, such as fidelity, show only where there are live recaptures."""
    simulation = FAMILIES[design]
    base = {value.name: 0.1 for value in simulation.broken}
    usual = rc.simulate(design, **base)
    changed = {
        value.name: default + 1 if value.whole else default * 0.85 or 0.3
        for value, default in simulation.defaults.items()
    }
    for name, value in (changed | {value.name: 0.3 for value in simulation.broken}).items():
        assert not rc.simulate(design, **{**base, name: value}).equals(usual), name


def test_lost_tags_look_like_deaths_in_a_grid_on_any_workers():
    options = {"marked": 300, "tag_loss": [0, 0.25], "replicates": 6}
    found = rc.simulate("cjs", **options)
    assert found["bias"].tolist() == pytest.approx([0, -0.25], abs=0.03)
    pd.testing.assert_frame_equal(rc.simulate("cjs", **options, jobs=2), found)


def test_methods_and_levels_are_heeded():
    wide, narrow = (rc.simulate("closed", method="huggins,chao", replicates=2, level=level) for level in (0.99, 0.6))
    assert wide["method"].tolist() == ["huggins", "chao"]
    assert (wide["width"] > narrow["width"]).all()


def test_a_study_with_no_animals_has_no_estimate():
    assert rc.simulate("closed", abundance=1, capture=1e-6, replicates=2)["no_estimate"].tolist() == [1]


def test_a_value_of_another_design_is_refused():
    with pytest.raises(rc.InputError, match="zones= cannot be used with cjs"):
        rc.simulate("cjs", zones=2)
