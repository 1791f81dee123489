"""The robust design's likelihoods and estimates."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy import special
from support import assert_honest, codes, note, refusal, values

import recapture as rc
from recapture.models import stacks
from recapture.models.animals import Animals
from recapture.models.engine import Model
from recapture.models.formulas import parse
from recapture.models.robust import FullLikelihood, Huggins
from recapture.models.variables import Variable
from recapture.studies.histories import Histories

SESSIONS, TIMES = np.array([0, 0, 1, 2, 2, 2, 3, 3]), np.array([0, 1, 3, 3.5])
FORMULAS = {"survival": "~sex+age", "capture": "~time+sample+caught_before+sex", "leave": "~time", "stay_away": "~sex"}
QUICK = {"interval": "classic"}


def model_of(family, states, count, lost, sex, parameters=tuple(FORMULAS)):
    size = len(states)
    study = Histories(
        states, count, lost, np.zeros(size, int), np.array([8]), TIMES[SESSIONS][None], sessions=SESSIONS[None]
    )
    animals = Animals.of(study, {"sex": Variable(sex, ("f", "m"), "animal")}, {}, ["sex", "age"])
    formulas = {name: parse(FORMULAS[name]) for name in parameters}
    if family is Huggins:
        formulas["capture"] = parse(FORMULAS["capture"] + "+age")
    return Model(family(animals), formulas)


def random_model(family, parameters=tuple(FORMULAS)):
    rng = np.random.default_rng(1)
    states = (rng.random((70, 8)) < 0.3).astype(np.uint8)
    states = states[states.any(axis=1)]
    size = len(states)
    count, lost, sex = rng.integers(1, 4, size).astype(float), rng.random(size) < 0.2, rng.integers(0, 2, size)
    model = model_of(family, states, count, lost, sex, parameters)
    noise = rng.standard_normal(model.size)
    return model, noise / model.reach(noise)


def plain_chance(history, lost, phi, p, leave, stay_away):
    """Summed over every sequence of present, away and dead. `p` is (sample, caught before in the session)."""
    caught = np.flatnonzero(history)
    first, end = SESSIONS[caught[0]], caught[-1] if lost else 7

    def of_session(session, state):
        samples = [sample for sample in np.flatnonzero(session == SESSIONS) if sample <= end]
        if state != "present":
            return float(not history[samples].any())
        chances = [p[sample, int(history[samples[:place]].any())] for place, sample in enumerate(samples)]
        return np.prod(np.where(history[samples], chances, 1 - np.array(chances)))

    total = 0
    for path in product(["present", "away", "dead"], repeat=SESSIONS[end] - first):
        chance = of_session(first, "present")
        for step, (old, new) in enumerate(zip(("present", *path), path), first):
            lives = 0 if old == "dead" else phi[step] ** (TIMES[step + 1] - TIMES[step])
            goes = leave[step] if old == "present" else stay_away[step]
            chance *= {"present": lives * (1 - goes), "away": lives * goes, "dead": 1 - lives}[new]
            chance *= of_session(step + 1, new)
        total += chance
    return total / (1 - np.prod(1 - p[first == SESSIONS, 0]))


@pytest.mark.parametrize("family", [Huggins, FullLikelihood])
@pytest.mark.parametrize("parameters", [2, 3, 4], ids=["none", "random", "markov"])
def test_against_a_sum_over_every_path(family, parameters):
    model, theta = random_model(family, tuple(FORMULAS)[:parameters])
    rates, animals = model.rates(theta), model.family.sorted
    cells = {name: np.broadcast_to(rates[name].p, model.parts[name].grid.weight.shape) for name in model.formulas}
    leave = cells.get("leave", 0 * cells["survival"])
    grids = cells["survival"], cells["capture"], leave, cells.get("stay_away", leave)
    study = animals.histories
    logs = np.log(
        [
            plain_chance(history, lost, *(grid[:, kind] for grid in grids))
            for history, lost, kind in zip(study.states, study.lost, animals.kind)
        ]
    )
    expected = study.count @ logs
    if family is FullLikelihood:
        sex = animals.traits["sex"].values
        for session, level in np.ndindex(4, 2):
            seen = study.count[sex == level] @ study.states[sex == level][:, session == SESSIONS].any(axis=1)
            never = rates["never_caught"].positive[session, level]
            missed = np.prod(1 - cells["capture"][session == SESSIONS, animals.kind[sex == level][0], 0])
            expected += special.gammaln(seen + never + 1) - special.gammaln(never + 1)
            expected += seen * np.log(1 - missed) + never * np.log(missed)
    value, gradient = model.objective(theta)
    assert value == pytest.approx(expected, rel=1e-10)
    assert model.family.history_log_chances(rates) == pytest.approx(logs)
    steps = 1e-6 * np.eye(model.size)
    differences = (stacks.objectives(model, theta + steps)[0] - stacks.objectives(model, theta - steps)[0]) / 2e-6
    assert gradient == pytest.approx(differences, abs=1e-5)
    assert stacks.objectives(model, np.tile(theta, (4, 1)))[1][3] == pytest.approx(gradient)


def test_simulated_histories_have_their_chances():
    every = np.array(list(product([0, 1], repeat=8))[1:], np.uint8)
    size = len(every)
    model = model_of(Huggins, every, np.full(size, 300.0), np.zeros(size, bool), np.zeros(size, int))
    noise = np.random.default_rng(2).standard_normal(model.size)
    rates = model.rates(noise / model.reach(noise))
    cohort = model.family.cohorts(rates)
    expected = 300 * np.bincount(cohort)[cohort] * np.exp(model.family.history_log_chances(rates))
    drawn = model.family.simulated(rates, np.random.default_rng(3)).sorted.histories
    observed = np.bincount(drawn.states @ 2 ** np.arange(7, -1, -1), drawn.count, 256)[1:]
    assert expected.sum() == pytest.approx(300 * size)
    # Chi-square with 251 degrees of freedom, whose 99.9th percentile is 326.
    assert ((observed - expected) ** 2 / expected).sum() < 326


@cache
def large_study():
    """Survival 0.8 a unit over uneven intervals, leaving 0.2, staying away 0.6 and capture 0.4, with losses."""
    rng, size, sizes = np.random.default_rng(4), 12_000, [3, 2, 4, 3, 2, 3]
    entry, (alive, away, lost) = rng.integers(-3, 6, size).clip(0), np.zeros((3, size), bool)
    columns, present = [], []
    for session, (samples, interval) in enumerate(zip(sizes, [0, 1, 2, 1, 0.5, 1])):
        alive &= rng.random(size) < 0.8**interval
        away = alive & (rng.random(size) < np.where(away, 0.6, 0.2))
        alive |= entry == session
        present.append((alive & ~away).sum())
        for _ in range(samples):
            columns.append(alive & ~away & (rng.random(size) < 0.4))
            lost |= columns[-1] & (rng.random(size) < 0.05)
            alive &= ~lost
    caught = np.array(columns).T
    seen = caught.any(axis=1)
    data = {"ch": ["".join(row) for row in np.where(caught[seen], "1", "0")], "freq": np.where(lost[seen], -1, 1)}
    return data, present, {"sessions": sizes, "intervals": [1, 2, 1, 0.5, 1], **QUICK}


@pytest.mark.parametrize("method", ["huggins", "full"])
def test_known_values_are_recovered(method):
    data, present, options = large_study()
    result = rc.robust(data, method=method, emigration="none,random,markov", **options)
    assert result.models["stay_away"].notna().tolist() == [True, False, False]
    assert (result.models["parameters"] - 6 * (method == "full")).tolist() == [4, 3, 2]
    for name, truth in {"survival": 0.8, "leave": 0.2, "stay_away": 0.6, "capture": 0.4, "abundance": present}.items():
        errors = (np.array(values(result, name)) - truth) / values(result, name, "se")
        assert np.abs(errors).max() < 3
    assert_honest(result)


def test_huggins_abundance_and_its_variance():
    """With capture fixed, these are M / p* and M (1 - p*) / p*²."""
    data = rc.example("dormice")
    seen, chance = data.groupby("session")["tag"].nunique().to_numpy(float), 1 - 0.7**4
    result = rc.robust(data, fix="capture=0.3", **QUICK)
    assert values(result) == pytest.approx(seen / chance)
    assert values(result, column="se") == pytest.approx(np.sqrt(seen * (1 - chance)) / chance)


@pytest.mark.parametrize("method", ["huggins", "full"])
def test_each_level_has_its_abundance(method):
    data = rc.example("dormice")
    joint = rc.robust(data, method=method, survival="~sex", capture="~sex", leave="~sex", **QUICK)
    apart = rc.robust(data, method=method, by="sex", **QUICK)
    for sex in ("female", "male"):
        alone = apart.get("abundance", occasion=3, sex=sex).estimate
        assert joint.get("abundance", occasion=3, sex=sex).estimate == pytest.approx(alone, rel=1e-4)


def test_the_last_rates_are_confounded_where_all_change_with_time():
    data, _present, options = large_study()
    result = rc.robust(data, survival="~time", leave="~time", capture="~time", **options)
    assert np.isnan(values(result, "survival")).tolist() == [False] * 4 + [True]
    assert result.models["parameters"].tolist() == [15]
    markov = rc.robust(data, emigration="markov", stay_away="~time", **options)
    assert values(markov, "stay_away", "occasion") == [2, 3, 4, 5]


def test_fixes_averages_and_covariates():
    data = rc.example("dormice")
    none, fixed = rc.robust(data, emigration="none", **QUICK), rc.robust(data, fix="leave=0", **QUICK)
    assert values(fixed, "survival") == pytest.approx(values(none, "survival"), abs=1e-5)
    assert "impossible" in refusal(rc.robust, data, fix="capture[time=2]=0")
    averaged = rc.robust(data, emigration=["none", "random"], capture=["~1", "~session"], average=True)
    assert set(values(averaged, column="interval")) == {"model-averaged"}
    assert_honest(averaged)
    data["mass"] = data["tag"].str[1:].astype(int) % 17 + 12
    result = rc.robust(data, method="full", survival="~mass", predict="mass=15,25", **QUICK)
    assert len(values(result, "survival")) == 2
    assert len(values(result)) == 6
    for formula in ("~mass", "~age"):
        assert 'method="huggins"' in refusal(rc.robust, data, method="full", capture=formula)
        assert min(values(rc.robust(data, capture=formula, **QUICK))) > 30


@pytest.mark.parametrize("method", ["huggins", "full"])
def test_a_session_that_caught_nothing(method):
    histories = ["11001000", "10000011", "01001100", "11000000", "00001110", "00000111", "10001001"]
    result = rc.robust({"ch": histories, "freq": [3] * 7}, sessions=[2, 2, 2, 2], method=method)
    assert np.isnan(values(result)).tolist() == [False, True, False, False]
    assert "Nothing was caught" in note(result, "empty_sample")
    assert_honest(result)


def test_refusals_and_few_data():
    data = {"ch": ["1110", "0111", "1000", "0010"]}
    assert 'emigration="random"' in refusal(rc.robust, data, sessions=[2, 2], emigration="markov")
    assert 'emigration="markov"' in refusal(rc.robust, data, sessions=[2, 2], stay_away="~time")
    assert "random, none or markov" in refusal(rc.robust, data, sessions=[2, 2], emigration="some")
    assert "recapture.closed" in refusal(rc.robust, {"ch": ["0011", "0010"]}, sessions=[2, 2])
    result = rc.robust(data, sessions=[2, 2])
    assert {"confounded", "few_recaptures"} <= codes(result)
    assert_honest(result)


def test_simulated_studies():
    study = rc.simulate("robust", abundance=3000, sessions=6, samples=4, leave=0.3, stay_away=0.6)
    result = rc.robust(study, emigration="markov", **QUICK)
    assert len(study.columns) == 6 * 4 + 1
    for name, truth in {"survival": 0.8, "leave": 0.3, "stay_away": 0.6, "capture": 0.4}.items():
        assert abs(result.get(name).estimate - truth) < 3 * result.get(name).se
    for broken in ("heterogeneity", "decline", "tag_loss"):
        assert not rc.simulate("robust", **{broken: 0.5}).equals(rc.simulate("robust"))


def test_a_model_without_emigration_counts_as_zero_in_the_average():
    data = rc.example("dormice").query("session < 2022")
    averaged = rc.robust(data, emigration=["none", "random"], average=True)
    weight = averaged.models.dropna(subset="leave")["weight"].item()
    assert 0.1 < weight < 0.95
    found = averaged.get("leave")
    assert found.estimate == pytest.approx(weight * rc.robust(data).get("leave").estimate, rel=1e-4)
    assert found.lower == pytest.approx(0, abs=1e-9)
    assert "partial_average" not in codes(averaged)


def test_an_average_over_the_markov_models_alone_says_so():
    averaged = rc.robust(rc.example("dormice"), emigration=["random", "markov"], average=True, **QUICK)
    weight = averaged.models.dropna(subset="stay_away")["weight"].item()
    assert f"'stay_away', and they hold {weight:.0%}" in note(averaged, "partial_average")


def test_a_session_that_lacks_one_sex_is_not_called_unsampled():
    data = rc.example("dormice").query("session != 2021 or sex == 'male'")
    assert "of one class" in note(rc.robust(data, survival="~sex", **QUICK), "empty_sample")
