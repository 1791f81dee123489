"""Each built-in variable and operator gives the same fit as a column worked out by hand."""

import numpy as np
import pytest
from support import values

import recapture as rc

BIRDS = rc.example("birds").assign(rank=lambda birds: np.arange(len(birds)) % 4)
RANK, MALE = BIRDS["rank"], BIRDS.sex == "male"


def coefficients(data, **options):
    return rc.cjs(data, interval="classic", **options).coefficients.estimate.tolist()


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("I(rank < 2)", RANK < 2),
        ("I(rank <= 2)", RANK <= 2),
        ("I(rank > 2)", RANK > 2),
        ("I(rank >= 2)", RANK >= 2),
        ("I(rank != 2)", RANK != 2),
        ("I(sex != 'male')", ~MALE),
        ("I(sex == 'MALE')", MALE),
        ("I(rank == 0 | rank > 1 & sex == 'male')", (RANK == 0) | ((RANK > 1) & MALE)),
        ("sqrt(rank)", np.sqrt(RANK)),
        ("exp(-rank / 2)", np.exp(-RANK / 2)),
        ("abs(rank - 1)", abs(RANK - 1)),
    ],
)
def test_a_term_is_the_column_that_it_describes(term, column):
    by_hand = coefficients(BIRDS.assign(worked=column.astype(float)), survival="~worked")
    assert coefficients(BIRDS, survival=f"~{term}") == pytest.approx(by_hand, abs=1e-4)


def test_scale_takes_away_the_unit():
    in_grams = coefficients(BIRDS, survival="~scale(mass)")
    assert coefficients(BIRDS.assign(mass=BIRDS.mass * 1000), survival="~scale(mass)") == pytest.approx(in_grams)


def test_age_is_in_units_of_time():
    by_occasion = coefficients(BIRDS, capture="~age")
    by_time = coefficients(BIRDS, capture="~age", intervals=[2] * 6)
    assert by_time[-1] == pytest.approx(by_occasion[-1] / 2, rel=1e-3)


def test_a_fix_may_say_occasion_for_time():
    assert rc.cjs(BIRDS, fix="capture[occasion=3]=0.5").get("capture", occasion=3).estimate == 0.5


def test_a_level_that_the_data_never_met_is_not_predicted():
    result = rc.cjs(BIRDS, survival="~factor(rank)", predict={"rank": [1, 1.5]}, interval="classic")
    assert values(result, "survival", "status") == ["ok", "not_estimable"]
