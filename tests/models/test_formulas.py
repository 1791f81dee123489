import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import codes, refusal, values

import recapture as rc
from recapture.models.formulas import parse

BIRDS = rc.example("birds")


def terms(text):
    return [":".join(map(str, term)) or "1" for term in parse(text).terms]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("~1", ["1"]),
        ("a + b + a", ["1", "a", "b"]),
        ("~a*b", ["1", "a", "b", "a:b"]),
        ("~(a + b):c - 1", ["a:c", "b:c"]),
        ("~0 + a", ["a"]),
        ("~a*b - b:a", ["1", "a", "b"]),
        ("~`body mass` + I(x^2 > -1)", ["1", "body mass", "I((x ^ 2) > (0 - 1))"]),
    ],
)
def test_grammar(text, expected):
    assert terms(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "~__import__('os').system('x')",
        "~I(open('x', 'w'))",
        "~np.log(mass)",
        "~mass.__class__",
        "~{mass}",
        "~I(mass[0])",
        "~I(lambda: 1)",
        "~sex +",
        "y ~ sex",
        "~0",
        "~2",
        "~" + "(" * 99,
        "~I(9^9^9^9)",
    ],
)
def test_anything_else_is_refused(cli, text):
    done = cli("cjs", "-", "--survival", text, stdin=b"ch,mass,sex\n110,1,m\n101,2,f\n")
    assert done.status == 2 and "formula" in done.err


def test_a_column_name_is_only_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "open('ran', 'w')"
    assert values(rc.cjs(BIRDS.rename(columns={"mass": name}), survival=f"~`{name}`"), "survival") == values(
        rc.cjs(BIRDS, survival="~mass"), "survival"
    )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "same",
    [
        ["~mass", "~scale(mass)", "~I(1000 * mass + 1000000)", "~mass + I(2 * mass)"],
        ["~sex", "~0 + sex", "~I(sex == 'male')", "~factor(Sex)"],
        ["~sex*time", "~0 + sex:time", "~time + sex:factor(trend)"],
        ["~I(age == 0)", "~caught_before", "~factor(age > 0)"],
    ],
)
def test_equal_models_fit_equally(same):
    models = rc.cjs(BIRDS, survival=same, interval="classic").models
    assert len(models) == len(same) and models.parameters.nunique() == 1
    assert models.delta_aicc.max() < 1e-6


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"survival": "~mas"}, "Did you mean 'mass'"),
        ({"survival": "~log(sex)"}, "not a number"),
        ({"survival": "~log(trend)"}, "no finite value"),
        ({"survival": "~I(sex == 'mail')"}, "'female' and 'male'"),
        ({"survival": "~state"}, "cannot be used for survival"),
        ({"fix": "capture[time=1]=0"}, "no capture where time=1"),
        ({"fix": "capture[time=3]=0"}, "impossible"),
        ({"fix": "capture=2"}, "from 0 to 1"),
        ({"predict": "sex=1"}, "not a numeric covariate"),
        ({"occasions": {"rain": [1, 2]}, "survival": "~rain"}, "2 rows for 7 occasions"),
        ({"c_hat": 0.5}, "at least 1"),
    ],
)
def test_messages(options, words):
    assert words in refusal(rc.cjs, BIRDS, **options)


def test_a_missing_covariate_names_its_cell():
    data = BIRDS.copy()
    data.loc[4, "mass"] = None
    assert "row 5, column 'mass'" in refusal(rc.cjs, data, survival="~mass")


def test_a_column_named_age_wins_with_a_note():
    result = rc.cjs(BIRDS.rename(columns={"sex": "age"}), survival="~age")
    assert values(result, "survival", "age") == ["female", "male"]
    assert "column_shadows_term" in codes(result)


def test_a_factor_of_thousands_of_levels_is_refused():
    assert "past the limit" in refusal(
        rc.cjs, {"ch": ["110"] * 3000, "nest": [f"n{i}" for i in range(3000)]}, survival="~nest"
    )


PIECES = [
    *"~+-*:()^/ `'\"<&|.01",
    "==",
    "sex",
    "mass",
    "time",
    "age",
    "I(",
    "log(",
    "factor(",
    "scale(",
    "'male'",
    ")",
    ")",
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_gives_a_fit_or_an_input_error(text):
    try:
        outcome = repr(rc.cjs(BIRDS[::10], survival=[text], interval="classic"))
    except rc.InputError as error:
        outcome = str(error)
    assert len(outcome) > 20
