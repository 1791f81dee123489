"""Covariates that change, and true age. Likelihoods are checked against plain sums, and estimates against the truth."""

import numpy as np
import pandas as pd
import pytest
from plain_sums import cjs_deviance, cjs_histories, coefficients, deviance, line
from scipy.special import expit
from support import advice, codes, note, refusal, text

import recapture as rc

RNG = np.random.default_rng(3)
FIRST = RNG.integers(0, 4, 400)
MASS = RNG.normal(20, 2, (400, 5)).round(1)
HISTORIES = cjs_histories(RNG, FIRST, 5, lambda i, t: expit(1 + 0.4 * (MASS[i, t] - 20)), lambda i, t, last: 0.7)
AGES = RNG.integers(0, 3, 400)
AGED = cjs_histories(RNG, FIRST, 5, lambda i, t: 0.4 if AGES[i] + t - FIRST[i] < 1 else 0.85, lambda i, t, last: 0.7)
QUICK = {"interval": "classic"}


def table(values=MASS, header="mass{}", **others):
    return pd.DataFrame({"ch": HISTORIES, **{header.format(t + 1): own for t, own in enumerate(values.T)}, **others})


def test_survival_takes_the_start_of_the_interval_and_capture_its_own_occasion():
    result = rc.cjs(table(), survival="~mass", capture="~mass", **QUICK)
    survival, capture = line(result, "survival", "mass"), line(result, "capture", "mass")
    expected = cjs_deviance(HISTORIES, lambda i, t: survival(MASS[i, t]), lambda i, t: capture(MASS[i, t]))
    assert deviance(result) == pytest.approx(expected)
    assert coefficients(result)["survival", "mass"] == pytest.approx(0.4, abs=0.15)
    assert not result.notes


def test_predictions():
    result = rc.cjs(table(header="Mass_{} (g)"), survival="~mass", predict="mass=18,22", **QUICK)
    for mass in (18, 22):
        assert result.get("survival", mass=mass).estimate == pytest.approx(line(result, "survival", "mass")(mass))


def test_blanks_that_the_likelihood_does_not_need():
    lost = [i for i, history in enumerate(HISTORIES) if history.endswith("10")][:20]
    frequency = np.where(np.isin(np.arange(400), lost), -1, 1)
    sparse = np.where(np.arange(5) < FIRST[:, None], np.nan, MASS)[:, :4]
    sparse[lost, 3] = np.nan
    result = rc.cjs(table(sparse, freq=frequency), survival="~mass", **QUICK)
    survival, capture = line(result, "survival", "mass"), result.get("capture").estimate
    expected = cjs_deviance(HISTORIES, lambda i, t: survival(MASS[i, t]), lambda i, t: capture, lost)
    assert deviance(result) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("known", "options"),
    [
        (np.arange(5) == FIRST[:, None], {"survival": "~I(age == 0):mass"}),
        (np.arange(5) != 2, {"capture": "~mass", "fix": "capture[time=3]=0.7"}),
    ],
)
def test_a_value_is_not_needed_where_it_is_multiplied_by_zero_or_the_parameter_is_fixed(known, options):
    sparse = rc.cjs(table(np.where(known, MASS, np.nan)), **options, **QUICK)
    assert deviance(sparse) == pytest.approx(deviance(rc.cjs(table(), **options, **QUICK)))


@pytest.mark.parametrize("formula", ["~mass", "~I(mass > 20)"])
def test_a_blank_that_is_needed_is_refused_with_its_row(formula, tmp_path):
    animal, sparse = HISTORIES.index("01000"), MASS.copy()
    sparse[animal, 3] = np.nan
    table(sparse).to_csv(tmp_path / "a.csv", index=False)
    message = refusal(rc.cjs, tmp_path / "a.csv", survival=formula)
    assert f"row {animal + 2}" in message and "mass4" in message and "Fill it in" in message


def test_columns_that_are_absent_misnumbered_or_doubled():
    assert "Add a column named 'mass5'" in refusal(rc.cjs, table(MASS[:, :4]), capture="~mass")
    assert "occasions are 1 to 5" in refusal(rc.cjs, table(mass0=1.5), survival="~mass")
    assert "same occasion" in refusal(rc.cjs, table(mass_2=1.5), survival="~mass")
    assert "never caught" in refusal(rc.popan, table(), survival="~mass")


def test_a_plain_column_keeps_its_meaning():
    plain = rc.cjs(pd.DataFrame({"ch": HISTORIES, "mass": MASS[:, 0]}), survival="~mass", **QUICK)
    assert deviance(rc.cjs(table(mass=MASS[:, 0]), survival="~mass", **QUICK)) == pytest.approx(deviance(plain))


def test_words_are_levels():
    words = np.where(MASS > 20, "fat", "lean").astype(object)
    words[:, 1] = np.char.title(words[:, 1].astype(str))
    words[np.arange(5) < FIRST[:, None]] = ""
    result = rc.cjs(table(words, "build{}"), survival="~build", **QUICK)
    assert deviance(result) == pytest.approx(deviance(rc.cjs(table(), survival="~I(mass > 20)", **QUICK)))
    assert (result.estimates.parameter == "survival").sum() == 2


def test_flags_are_not_taken_for_histories_nor_small_numbers_for_counts():
    flags = table((MASS > 20).astype(int), "x{}")
    expected = pytest.approx(deviance(rc.cjs(flags, survival="~x", **QUICK)))
    events = pd.DataFrame([list(history) for history in HISTORIES], columns=[f"occ{t}" for t in range(1, 6)])
    assert deviance(rc.cjs(events.join(flags.drop(columns="ch")), survival="~x", **QUICK)) == expected
    assert deviance(rc.cjs(flags.rename(columns={"ch": "zzz"}), survival="~x", **QUICK)) == expected
    assert not rc.cjs(table(np.random.default_rng(1).integers(1, 5, (400, 5)), "eggs{}"), **QUICK).notes


def test_columns_numbered_by_year_and_a_covariate_of_occasions_named_like_the_histories():
    years = range(2001, 2006)
    events = pd.DataFrame([list(history) for history in HISTORIES], columns=[f"year{year}" for year in years])
    data = events.join(pd.DataFrame(MASS, columns=[f"mass{year}" for year in years]))
    expected = deviance(rc.cjs(table(), survival="~mass", **QUICK))
    assert deviance(rc.cjs(data, survival="~mass", **QUICK)) == pytest.approx(expected)
    by_year = rc.cjs(events, survival="~year", occasions=pd.DataFrame({"year": years}), **QUICK)
    assert deviance(by_year) == pytest.approx(deviance(rc.cjs(events, survival="~trend", **QUICK)))


def test_true_age():
    times = np.array([0, 1, 3, 3.5, 4.5])
    data = pd.DataFrame({"ch": AGED, "age": AGES})
    result = rc.cjs(data, survival="~age", capture="~age", age_at_marking="age", intervals=np.diff(times), **QUICK)
    survival, capture = line(result, "survival", "age"), line(result, "capture", "age")
    age = AGES[:, None] + times - times[FIRST, None]
    expected = cjs_deviance(
        AGED, lambda i, t: survival(age[i, t]) ** (times[t + 1] - times[t]), lambda i, t: capture(age[i, t])
    )
    assert deviance(result) == pytest.approx(expected)
    assert "column_shadows_term" not in codes(result)


def test_ages_of_levels_recover_the_survival_of_young_and_adults():
    data = pd.DataFrame({"ch": AGED, "stage": np.where(AGES, "Adult", "chick")})
    message = refusal(rc.cjs, data, survival="~I(age < 1)", age_at_marking="stage")
    followed = advice(message, "age_at_marking")[0]["age_at_marking"].replace("AGE", "1", 1).replace("AGE", "0")
    for ages in (followed, {"stage": {"chick": 0, "adult": 1}}):
        result = rc.cjs(data, survival="~I(age < 1)", age_at_marking=ages, **QUICK)
        assert result.get("survival", age=0).estimate == pytest.approx(0.4, abs=0.08)
        assert result.get("survival", age=1).estimate == pytest.approx(0.85, abs=0.04)
    at_ages = rc.cjs(data, survival="~age", age_at_marking=ages, predict="age=0.5", **QUICK)
    assert at_ages.get("survival").estimate == pytest.approx(line(at_ages, "survival", "age")(0.5))


def test_true_age_leaves_caught_before_alone():
    data, options = pd.DataFrame({"ch": AGED, "years": AGES}), {"survival": "~caught_before", **QUICK}
    with_ages = rc.cjs(data, capture="~I(age > 99)", age_at_marking="years", **options)
    assert deviance(with_ages) == pytest.approx(deviance(rc.cjs(data, **options)))


def test_a_log_gives_the_age_at_the_earliest_capture_in_any_order_of_rows():
    rows = [(i, t + 1, AGES[i] + t - FIRST[i]) for i in range(400) for t in range(5) if AGED[i][t] == "1"]
    log, options = pd.DataFrame(rows[::-1], columns=["tag", "occasion", "age"]), {"survival": "~age", **QUICK}
    expected = rc.cjs(pd.DataFrame({"ch": AGED, "age": AGES}), age_at_marking="age", **options)
    assert deviance(rc.cjs(log, age_at_marking="age", **options)) == pytest.approx(deviance(expected))
    assert "mass1, mass2" in note(rc.cjs(log, **options), "first_values")


@pytest.mark.parametrize(
    ("cell", "option", "words"),
    [
        ("", "a", "is missing"),
        ("-1", "a", "is negative"),
        ("old", "a", "not a number"),
        ("7", "a=0:0,1:1,2:2", "has no age"),
        ("1", "a=0:x", "takes a column"),
        ("1", "a=0:0,0:1", "twice"),
        ("1", "b", "no column"),
    ],
)
def test_bad_ages(cell, option, words):
    data = pd.DataFrame({"ch": AGED, "a": [cell, *map(str, AGES[1:])]})
    assert words in refusal(rc.cjs, text(data.to_csv(index=False)), survival="~age", age_at_marking=option)


def test_ages_that_no_formula_uses():
    assert "option_unused" in codes(rc.cjs(pd.DataFrame({"ch": AGED, "a": AGES}), age_at_marking="a", **QUICK))
