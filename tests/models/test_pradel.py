"""Pradel's model, against sums written apart from it and against simulated populations."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from populations import open_population
from support import assert_honest, codes, refusal, values

import recapture as rc
from recapture.models import stacks
from recapture.models.animals import Animals
from recapture.models.engine import Model
from recapture.models.formulas import parse
from recapture.models.pradel import Pradel
from recapture.models.truth import simulate
from recapture.studies.histories import Histories

QUICK = {"interval": "classic"}
GAPS = np.array([1, 2, 0.5, 1])


def population(seed, size, growth, occasions=6, survival=0.7, capture=0.5, kept=1.0):
    expected = size * np.r_[1, (growth - survival) * growth ** np.arange(occasions - 1)]
    rng = np.random.default_rng(seed)
    data, _, sizes = open_population(rng, rng.poisson(expected), survival, capture, kept)
    return pd.DataFrame(data), sizes


def headline(result):
    return " ".join(repr(result).split("\n\n")[1].split())


def plain_log_likelihood(data, phi, p, growth):
    """Pradel's (1996) own form, history by history: backwards by seniority, and forwards by survival."""
    caught = np.array([[int(code) for code in history] for history in data["ch"]])
    k, lost = caught.shape[1], data["freq"].to_numpy() < 0
    final = k - 1 - caught[:, ::-1].argmax(axis=1)
    released = 1 - np.bincount(final[lost], minlength=k) / caught.sum(axis=0)
    stays, gamma, xi, chi = 1 - p * (1 - released), np.r_[np.nan, phi / growth], np.ones(k), np.ones(k)
    for i in range(1, k):
        xi[i] = 1 - gamma[i] + gamma[i] * (1 - p[i - 1]) / stays[i - 1] * xi[i - 1]
        chi[-1 - i] = 1 - phi[-i] + phi[-i] * (1 - p[-i]) * chi[-i]
    first = np.array([xi[i] * np.prod(phi[:i] * stays[:i]) * np.prod(gamma[i + 1 :]) * p[i] for i in range(k)])
    total = 0.0
    for history, last, is_lost in zip(caught, final, lost):
        chance = first[history.argmax()] / first.sum() * (1 if is_lost else chi[last])
        for i in range(history.argmax() + 1, last + 1):
            chance *= phi[i - 1] * (p[i] if history[i] else 1 - p[i])
        total += np.log(chance)
    return total


@pytest.mark.parametrize(("form", "kept"), list(product(("recruitment", "growth"), (1.0, 0.8))))
def test_the_likelihood_is_pradels(form, kept):
    data = population(1, 150, 1.1, 5, kept=kept)[0]
    result = rc.pradel(data, survival="~trend", capture="~trend", intervals=GAPS.tolist(), **{form: "~trend"}, **QUICK)
    phi, p, growth, f, gamma = (
        np.array(values(result, name)) for name in ("survival", "capture", "growth", "recruitment", "seniority")
    )
    expected = -2 * plain_log_likelihood(data, phi**GAPS, p, growth**GAPS)
    assert result.models["neg2_log_likelihood"][0] == pytest.approx(expected)
    assert (growth, gamma) == (pytest.approx(phi + f), pytest.approx(phi / growth))
    if kept == 1:
        assert values(result, "relative_size") == pytest.approx(np.cumprod(growth**GAPS))
    assert values(result, "change") == pytest.approx(values(result, "relative_size")[-1:])
    captures = sum(history.count("1") for history in data["ch"])
    assert result.models["aicc"][0] == pytest.approx(expected + 12 + 84 / (captures - 7))


def family_of(data):
    states = np.array([[int(code) for code in history] for history in data["ch"]], np.uint8)
    size, k = states.shape
    times = np.r_[0, GAPS.cumsum()][None]
    study = Histories(states, np.ones(size), data["freq"].to_numpy() < 0, np.zeros(size, int), np.array([k]), times)
    return Pradel(Animals.of(study, {}, {}, []))


@pytest.mark.parametrize("form", ["recruitment", "growth"])
def test_gradients_alone_and_stacked(form):
    formulas = dict.fromkeys(("survival", "capture", form), parse("~time"))
    model = Model(family_of(population(2, 80, 1.0, 5, kept=0.8)[0]), formulas)
    theta = 0.5 * np.random.default_rng(1).standard_normal(model.size)
    steps = 1e-5 * np.eye(model.size)
    above, below = (stacks.objectives(model, theta + side * steps) for side in (1, -1))
    assert model.objective(theta)[1] == pytest.approx((above[0] - below[0]) / 2e-5, abs=1e-5)
    assert above[1][0] == pytest.approx(model.objective(theta + steps[0])[1])


def test_known_rates_are_recovered_and_the_change_counts_the_losses():
    # Entrants are in proportion to the animals left: 0.3 for each, after 0.5 x 0.2 of them are removed.
    left = 20_000 * 0.9 * (0.9 * 1.0) ** np.arange(5)
    data, _, sizes = open_population(np.random.default_rng(3), np.r_[20_000, 0.3 * left].astype(int), 0.7, 0.5, 0.8)
    result = rc.pradel(data, **QUICK)
    for name, truth in {"survival": 0.7, "capture": 0.5, "recruitment": 0.3, "growth": 1, "seniority": 0.7}.items():
        assert result.get(name).estimate == pytest.approx(truth, abs=0.012)
    assert values(result, "relative_size") == pytest.approx(np.array(sizes[1:]) / sizes[0], abs=0.02)
    assert "losses_in_change" in codes(result)


def test_losses_are_counted_within_each_level():
    parts = {"kept": population(4, 200, 1.0)[0], "culled": population(5, 200, 1.0, kept=0.6)[0]}
    data = pd.concat([part.assign(kind=name) for name, part in parts.items()])
    together = rc.pradel(data, survival="~kind", capture="~kind", recruitment="~kind", **QUICK)
    for name, part in parts.items():
        alone = rc.pradel(part, **QUICK).get("change").estimate
        assert together.get("change", kind=name).estimate == pytest.approx(alone, rel=1e-4)


def test_a_study_drawn_from_the_model_gives_its_rates_back():
    family = family_of(population(6, 4000, 1.0, 5)[0])
    drawn = simulate(family, {"survival": 0.6, "capture": 0.4, "growth": 0.9}, np.random.default_rng(1))
    assert drawn.count.sum() == family.animals
    result = rc.pradel({"ch": ["".join(map(str, row)) for row in drawn.states]}, intervals=GAPS.tolist(), **QUICK)
    for name, truth in {"survival": 0.6, "capture": 0.4, "growth": 0.9}.items():
        assert abs(result.get(name).estimate - truth) < 3 * result.get(name).se


@pytest.mark.parametrize(
    ("size", "growth", "words"),
    [(300, 0.85, "population declined."), (300, 1.2, "population grew."), (40, 1.0, "data cannot tell")],
)
def test_the_headline_answers_the_question(size, growth, words):
    result = rc.pradel(population(7, size, growth)[0])
    assert words in headline(result)
    assert f"{result.get('change').estimate:.0%}" in headline(result)
    assert_honest(result)


@pytest.mark.parametrize("form", ["recruitment", "growth"])
def test_growth_and_change_agree_in_any_unit_of_time(form):
    data = population(8, 40, 1.0)[0]
    yearly, daily = (rc.pradel(data, intervals=[gap] * 5, **{form: "~1"}) for gap in (1, 365))
    for end in ("estimate", "lower", "upper"):
        change = getattr(yearly.get("change"), end)
        assert getattr(yearly.get("growth"), end) ** 5 == pytest.approx(change, rel=2e-3)
        assert getattr(daily.get("growth"), end) ** (5 * 365) == pytest.approx(change, rel=2e-3)


@pytest.mark.parametrize(("form", "gap"), [("recruitment", 1), ("growth", 1), ("growth", 365)])
def test_with_everything_free_the_ends_are_confounded(form, gap):
    data = population(9, 600, 1.1, 5)[0]
    result = rc.pradel(data, survival="~time", capture="~time", intervals=[gap] * 4, **{form: "~time"}, **QUICK)
    # Of 3K - 2 coefficients, the first and last capture cannot be told from their neighbours.
    assert result.models["parameters"][0] == 11
    assert np.isnan(values(result, "growth")).tolist() == [True, False, False, True]
    assert "cannot tell" in headline(result)
    assert result.get("change").status == "not_estimable"
    assert_honest(result)


@pytest.mark.parametrize("entering", [[300, 0, 0, 0, 0], [300, 100, 0, 100, 100]])
def test_growth_below_survival_is_noted_and_the_advice_works(entering):
    capture = np.array([0.9, 0.9, 0.6, 0.9, 0.6])
    data = open_population(np.random.default_rng(10), entering, 0.8, capture)[0]
    result = rc.pradel(data, growth="~time")
    rows = result.estimates.query("parameter == 'recruitment'")
    assert (rows.estimate < 0).any()
    assert rows.notes.str.contains("negative_recruitment").tolist() == (rows.estimate < 0).tolist()
    assert result.models["converged"].all()
    assert_honest(result)
    assert "negative_recruitment" not in codes(rc.pradel(data, recruitment="~time", **QUICK))


def test_the_two_forms_are_compared_and_averaged():
    newts = rc.example("newts")
    options = {"survival": "~sex", **QUICK}
    both = rc.pradel(newts, recruitment="~1", growth="~trend", average=True, **options)
    alone = [rc.pradel(newts, **options), rc.pradel(newts, growth="~trend", **options)]
    scores = np.array([result.models["aicc"][0] for result in alone])
    assert sorted(both.models["aicc"]) == pytest.approx(sorted(scores))
    weights = np.exp((scores.min() - scores) / 2)
    each = [alone[0].get("growth", sex="male").estimate, alone[1].get("growth", occasion=2).estimate]
    assert both.get("growth", sex="male", occasion=2).estimate == pytest.approx(np.average(each, weights=weights))


def test_fixed_growth_chooses_its_form():
    result = rc.pradel(rc.example("newts"), fix="growth=1")
    assert (result.get("change").estimate, result.models["parameters"][0]) == (1, 2)
    assert "was fixed" in headline(result)


def test_an_occasion_with_no_catch_is_queried_until_its_capture_is_fixed():
    data = population(11, 300, 1.0, capture=np.array([0.5, 0.5, 0.5, 0.5, 0.5, 0]))[0]
    unaware, told = (rc.pradel(data, fix=rule, **QUICK) for rule in (None, "capture[time=6]=0"))
    assert "empty_sample" in codes(unaware) - codes(told)
    assert any("hold capture at 0" in found.message for found in unaware.notes)
    assert "seems to have declined" in headline(unaware)
    assert "cannot tell" in headline(told)


@pytest.mark.parametrize("gap", [1, 365])
def test_a_population_that_none_joins_or_leaves_is_steady_and_not_confounded(gap):
    histories = ["".join(codes) for codes in product("01", repeat=4)][1:]
    counts = [12 if history in ("1001", "1011", "1101") else 8 for history in histories]
    change = rc.pradel({"ch": histories, "freq": counts}, intervals=[gap] * 3).get("change")
    assert change.estimate == pytest.approx(1, abs=1e-3)
    assert 0.7 < change.lower < 0.99 < 1.01 < change.upper < 1.4
    assert change.status == "weak"


@pytest.mark.parametrize("function", [rc.pradel, rc.popan])
def test_the_bootstrap_finds_animals_that_move_in_threes(function):
    data = population(12, 150, 1.0, 5)[0]
    alone, in_threes = (
        function(data.assign(freq=freq), c_hat="bootstrap", replicates=30, **QUICK).models["c_hat"][0]
        for freq in (1, 3)
    )
    assert alone < 1.6 < 2 < in_threes


def test_a_covariate_that_changes_is_refused():
    data = {"ch": ["110", "011", "101"], "mass1": [1, 2, 3], "mass2": [2, 3, 5], "mass3": [4, 4, 1]}
    assert "before each animal was first caught" in refusal(rc.pradel, data, survival="~mass")


def test_covariates_of_animals_and_of_occasions():
    effort = {"effort": [1, 2, 1, 3, 2, 1, 2, 3]}
    result = rc.pradel(rc.example("newts"), capture="~effort", occasions=effort, c_hat=2, **QUICK)
    plain = rc.pradel(rc.example("newts"), capture="~effort", occasions=effort, **QUICK)
    assert result.get("change").se == pytest.approx(2**0.5 * plain.get("change").se)
    assert "as easy to catch" not in headline(plain)
    predicted = rc.pradel(rc.example("birds"), survival="~mass", predict={"mass": [18, 22]}, **QUICK)
    expected = np.array(values(predicted, "survival")) + predicted.get("recruitment").estimate
    assert values(predicted, "growth") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"recruitment": "~1", "fix": "growth=1"}, "either recruitment or growth"),
        ({"survival": "~age"}, "cannot be used for survival"),
        ({"fix": "capture[time=1]=0"}, "impossible"),
    ],
)
def test_refusals(options, words):
    assert words in refusal(rc.pradel, rc.example("newts"), **options)


def test_the_figure_is_the_path():
    result = rc.pradel(rc.example("newts"), recruitment="~time", **QUICK)
    assert result.plot().axes[0].lines[0].get_ydata() == pytest.approx([1, *values(result, "relative_size")])
