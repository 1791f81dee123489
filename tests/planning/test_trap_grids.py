import pytest
from support import refusal

import recapture as rc

GUESSES = {"density": 40, "scale": 20}


def test_a_planned_study_gives_the_counts_and_the_precision_that_were_promised():
    advice = rc.plan("spatial", **GUESSES, trap_count=100, precision=0.09)
    planned = advice.table.set_index("spacing").loc[40]
    assert f"40 m apart for {planned['occasions']:.0f} occasions" in advice.answer
    study = rc.simulate("spatial", **GUESSES, trap_count=100, spacing=40, samples=planned["occasions"])
    assert study["tag"].nunique() == pytest.approx(planned["animals"], rel=0.12)
    assert study["tag"].count() - study["tag"].nunique() == pytest.approx(planned["recaptures"], rel=0.15)
    found = rc.spatial(study).get("density")
    assert (found.upper - found.lower) / 2 / found.estimate == pytest.approx(planned["precision"], rel=0.17)


@pytest.mark.parametrize(
    "change",
    [
        {"density": 20},
        {"scale": 30},
        {"capture": 0.1},
        {"trap_count": 36},
        {"spacing": 33},
        {"detector": "count"},
        {"level": 0.8},
    ],
)
def test_every_guess_changes_the_plan(change):
    assert not rc.plan("spatial", **GUESSES | change).table.equals(rc.plan("spatial", **GUESSES).table)


def test_a_plan_says_what_it_cannot_do():
    assert "Even 100 occasions" in rc.plan("spatial", density=0.1, scale=20).answer
    assert "do worse" in rc.plan("spatial", **GUESSES, spacing=90).answer
    assert "Give both" in refusal(rc.plan, "spatial", density=3)
    assert "cannot be used with spatial" in refusal(rc.plan, "spatial", **GUESSES, abundance=50)


def test_unequal_catchability_makes_density_too_low():
    even, uneven = (rc.spatial(rc.simulate("spatial", density=100, capture=0.1, heterogeneity=own)) for own in (0, 2))
    assert uneven.get("density").upper < even.get("density").lower < 100 < even.get("density").upper
