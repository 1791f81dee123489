"""(a + b)^2 and poly(x, 2) in formulas."""

import numpy as np
import pytest
from support import refusal, values

import recapture as rc
from recapture.models.formulas import parse
from recapture.models.polynomials import Polynomials


@pytest.mark.parametrize(
    ("power", "written_out"),
    [
        ("~(a + b)^2", "~a*b"),
        ("~(a + b + c)^2", "~a + b + c + a:b + a:c + b:c"),
        ("~(a + b + c)**3 - a:b:c", "~(a + b + c)^2"),
        ("~(a + b)^5", "~a*b"),
        ("~(a + b)^1", "~a + b"),
        ("~d:(a + b)^2", "~d:a + d:b + d:a:b"),
        ("~poly(a, degree = 2)", "~poly(a,2)"),
    ],
)
def test_terms_are_those_of_r(power, written_out):
    assert set(map(frozenset, parse(power).terms)) == set(map(frozenset, parse(written_out).terms))


def test_the_basis_is_that_of_the_tables():
    # The orthogonal polynomials for five even points, as in any table of contrasts.
    points = np.arange(2001.0, 2006)
    table = np.array([[-2, -1, 0, 1, 2], [2, -1, -2, -1, 2], [-1, 2, 0, -2, 1]]).T
    assert Polynomials.over(points, 3).at(points) == pytest.approx(table / np.linalg.norm(table, axis=0), abs=1e-9)


@pytest.mark.parametrize(
    ("function", "example", "parameter", "options"),
    [(rc.cjs, "birds", "survival", {}), (rc.closed, "mice", "capture", {"method": "huggins"})],
)
def test_predictions_and_averages_are_those_of_plain_powers(function, example, parameter, options):
    options = {**options, "predict": {"mass": [17, 22]}, "average": True, "interval": "classic"}
    curved, plain = (
        function(rc.example(example), **{parameter: ["~1", formula]}, **options)
        for formula in ("~poly(mass, 2)", "~mass + I(mass^2)")
    )
    for column in ("estimate", "se"):
        assert values(curved, parameter, column) == pytest.approx(values(plain, parameter, column), rel=1e-3)


def test_each_degree_has_a_coefficient():
    result = rc.cjs(rc.example("birds"), survival="~poly(trend, 2)")
    assert result.coefficients["term"].tolist()[1:3] == ["poly(trend, 2)[1]", "poly(trend, 2)[2]"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("~mass^2", "I(mass^2)"),
        ("~(sex + mass)^0.5", "whole number"),
        ("~poly(mass, 0)", "whole number"),
        ("~poly(mass,", "whole number"),
        ("~poly(trend, 9)", "at least 10 different values"),
        ("~poly(sex, 2)", "not a number"),
        ("~poly(log(trend), 2)", "trend = 0"),
        ("~log(poly(mass, 2))", "inside another function"),
        ("~sex, mass", "out of place"),
    ],
)
def test_refusals(formula, words):
    assert words in refusal(rc.cjs, rc.example("birds"), survival=formula)
