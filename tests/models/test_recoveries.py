"""The models of dead recoveries, against sums over every fate that an animal could have had."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import assert_honest, central_differences, codes, note, refusal, values

import recapture as rc
from recapture.models import stacks
from recapture.models.animals import Animals
from recapture.models.engine import Model
from recapture.models.formulas import parse
from recapture.models.live_and_dead import Burnham
from recapture.models.recoveries import Brownie, Seber
from recapture.models.variables import Variable
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD, events_of_pairs

RINGS = rc.simulate("recovery", marked=400, samples=4, reporting=0.3)
BOTH = rc.simulate("recovery", marked=200, samples=4, reporting=0.3, capture=0.5, fidelity=0.8)
INTERVALS = [1, 2, 0.5, 1.5]


def joint_chance(history, lost, survival, reporting, capture, fidelity):
    """Summed over the period of death and the period of leaving, either of which may be never."""
    alive, dead = ([code == "1" for code in history[start::2]] for start in (0, 1))
    first = alive.index(True)
    end = max(np.flatnonzero(alive)) if lost else len(alive)
    total = 0
    for dies, leaves in product(range(first, end + 1), repeat=2):
        chance = np.prod(survival[first:dies]) * np.prod(fidelity[first:leaves])
        chance *= 1 - fidelity[leaves] if leaves < end else 1
        if dies < end:
            chance *= (1 - survival[dies]) * (reporting[dies] if dead[dies] else 1 - reporting[dies])
        chance *= not any(dead) or dead.index(True) == dies
        for occasion in range(first + 1, min(end + 1, len(alive))):
            caught = capture[occasion] if occasion <= min(dies, leaves) else 0
            chance *= caught if alive[occasion] else 1 - caught
        total += chance
    return total


def by_period(result, parameter):
    return np.resize(values(result, parameter), 4)


def test_joint_against_every_fate():
    data = pd.concat([BOTH, pd.DataFrame({"ch": ["10001000", "00100000"], "freq": [-7, -3]})])
    result = rc.recovery(data, method="joint", survival="~time", capture="~time", intervals=INTERVALS)
    survival, fidelity = (by_period(result, name) ** INTERVALS for name in ("survival", "fidelity"))
    rates = survival, by_period(result, "reporting"), [0, *values(result, "capture")], fidelity
    total = sum(abs(count) * np.log(joint_chance(ch, count < 0, *rates)) for ch, count in data.values)
    assert result.models.neg2_log_likelihood[0] == pytest.approx(-2 * total)


def test_seber_against_every_fate():
    result = rc.recovery(RINGS, survival="~time", intervals=INTERVALS)
    rates = by_period(result, "survival") ** INTERVALS, by_period(result, "reporting"), np.zeros(4), np.ones(4)
    total = sum(count * np.log(joint_chance(ch, False, *rates)) for ch, count in RINGS.values)
    assert result.models.neg2_log_likelihood[0] == pytest.approx(-2 * total)


def test_brownie_by_year_has_its_closed_form():
    """Model 1 of Brownie et al. (1985), without the adjustment for bias: f = (R / N)(C / T)."""
    cells, ringed = np.array([[30, 18, 9], [0, 41, 22], [0, 0, 27]]), np.array([400, 500, 350])
    result = rc.recovery(
        {"ringed": ringed, **{f"recovered_{j + 1}": cells[:, j] for j in range(3)}},
        method="brownie",
        survival="~time",
        recovery="~time",
    )
    share, found = cells.sum(axis=1) / ringed, cells.sum(axis=0)
    still_to_come = np.array([cells[: j + 1, j:].sum() for j in range(3)])
    assert values(result, "recovery") == pytest.approx(share * found / still_to_come, rel=1e-4)
    survival = (share * (1 - found / still_to_come))[:-1] / share[1:]
    assert values(result, "survival") == pytest.approx(survival, rel=1e-4)


def model_of(family):
    pairs = np.array([list(history) for history in BOTH.ch]) == "1"
    events, size = events_of_pairs(pairs[:, ::2], pairs[:, 1::2]), len(pairs)
    lost = (np.arange(size) % 5 == 0) & ~pairs[:, 1::2].any(axis=1)
    times = np.r_[0, np.cumsum(INTERVALS)][None]
    study = Histories(
        events, BOTH.freq.to_numpy(float), lost, np.zeros(size, int), np.array([5]), times, other_events=(DEAD,)
    )
    traits = {"mass": Variable(np.arange(size) % 3 + 0.0, None, "animal")}
    built = family(Animals.of(study, traits, {}, ["mass", "age"]))
    return Model(built, {grid.name: parse("~time + mass + age") for grid in built.grids})


@pytest.mark.parametrize("family", [Seber, Brownie, Burnham])
def test_gradients_stacks_and_matrices_agree_with_the_likelihood(family):
    model = model_of(family)
    thetas = 0.1 * np.random.default_rng(1).standard_normal((4, model.size))
    value, gradient = model.objective(thetas[0])
    assert gradient == pytest.approx(central_differences(model, thetas[0]), rel=1e-5, abs=1e-5)
    together = stacks.objectives(model, thetas)
    assert together[0][0] == pytest.approx(value) and together[1][0] == pytest.approx(gradient)
    by_history = model.family.history_log_chances(model.rates(thetas[0]))
    assert model.family.histories.count @ by_history == pytest.approx(value)


@pytest.mark.parametrize("family", [Seber, Brownie, Burnham])
def test_data_drawn_from_a_model_have_a_score_of_zero_on_average(family):
    model, rng = model_of(family), np.random.default_rng(1)
    theta = np.zeros(model.size)
    rates = model.rates(theta)
    scores = np.array(
        [
            [part.sum() for part in model.family.simulated(rates, rng).log_likelihood(rates)[1].values()]
            for _ in range(40)
        ]
    )
    assert (np.abs(scores.mean(axis=0)) < 4 * scores.std(axis=0) / np.sqrt(40)).all()


def test_known_values_are_recovered():
    truth = {"survival": 0.7, "reporting": 0.25, "capture": 0.4, "fidelity": 0.85}
    found = rc.recovery(rc.simulate("recovery", marked=5000, **truth), method="all").estimates
    truth["recovery"] = 0.3 * 0.25
    assert len(found) == 8
    assert (abs(found.estimate - found.parameter.map(truth)) < 3 * found.se).all()


def test_lost_marks_lower_the_simulated_survival():
    assert values(rc.recovery(rc.simulate("recovery", marked=3000, tag_loss=0.2)), "survival")[0] < 0.53


@pytest.mark.parametrize(
    ("method", "parameter", "occasions"),
    [
        ("seber", "survival", [1, 2, 3, 4]),
        ("seber", "reporting", [1, 2, 3, 4]),
        ("brownie", "survival", [1, 2, 3]),
        ("brownie", "recovery", [1, 2, 3, 4]),
        ("joint", "capture", [2, 3, 4]),
        ("joint", "fidelity", [1, 2, 3]),
    ],
)
def test_each_formula_has_its_occasions(method, parameter, occasions):
    assert values(rc.recovery(BOTH, method=method, **{parameter: "~time"}), parameter, "occasion") == occasions


def test_a_formula_of_another_method_is_refused():
    assert "fidelity" in refusal(rc.recovery, RINGS, fidelity="~time")


def test_the_last_survival_and_reporting_are_confounded():
    result = rc.recovery(RINGS, survival="~time", reporting="~time")
    assert result.models.parameters[0] == 7
    assert values(result, "survival", "status") == ["ok", "ok", "ok", "not_estimable"]


def test_live_recaptures_are_left_out_with_a_note():
    def marking_and_death(history):
        first = history.index("1")
        return "".join(code if place % 2 or place == first else "0" for place, code in enumerate(history))

    result, plain = rc.recovery(BOTH), rc.recovery(BOTH.assign(ch=BOTH.ch.map(marking_and_death)))
    assert values(result, "survival") == pytest.approx(values(plain, "survival"))
    assert 'method="joint"' in note(result, "live_recaptures_unused")
    assert "live_recaptures_unused" not in codes(plain) | codes(rc.recovery(BOTH, method="joint"))


def test_a_loss_on_recapture_needs_the_joint_model():
    data = pd.concat([pd.DataFrame({"ch": ["10100000"], "freq": [-2]}), BOTH], ignore_index=True)
    assert 'method="joint"' in refusal(rc.recovery, data)
    assert values(rc.recovery(data, method="joint"), "survival", "status") == ["ok"]


@pytest.mark.parametrize("method", ["seber", "brownie", "joint"])
@pytest.mark.parametrize(
    ("data", "code"),
    [
        ({"100000": 50, "001000": 40}, "no_recaptures"),
        ({"100000": 50, "101000": 9, "001010": 4}, "no_recaptures"),
        ({"100000": 50, "101000": 9, "110000": 2, "001001": 1}, "few_recaptures"),
        ({"110000": 50, "101100": 20, "100001": 9, "001100": 40}, "all_recovered"),
    ],
)
def test_poor_data_are_never_ok(method, data, code):
    result = rc.recovery(data, method=method)
    assert_honest(result)
    assert code in codes(result) and "ok" not in set(result.estimates.status)


def test_an_occasion_with_no_sampling_is_noticed_and_can_be_fixed():
    data = BOTH.assign(ch=[history[:6] + "0" + history[7:] for history in BOTH.ch])
    data = data[data.ch.str[:6].str.contains("1")]
    assert "occasion_without_captures" in codes(rc.recovery(data, method="joint"))
    fixed = rc.recovery(data, method="joint", fix="capture[time=4]=0")
    assert values(fixed, "survival", "status") == ["ok"]


@pytest.mark.parametrize(
    ("method", "fix"),
    [("seber", "reporting=0"), ("seber", "survival=1"), ("brownie", "recovery=0"), ("joint", "fidelity=0")],
)
def test_a_fix_that_rules_out_a_history_names_it_as_the_file_does(method, fix):
    message = refusal(rc.recovery, BOTH, method=method, fix=fix)
    assert "impossible" in message and any(f" {history} " in message for history in BOTH.ch)


def test_brownies_impossible_chances_are_told():
    assert "recovery_above_deaths" in codes(rc.recovery(RINGS, method="brownie", fix="survival=0.97"))
    assert "recovery_above_deaths" not in codes(rc.recovery(RINGS, method="brownie"))


@pytest.mark.parametrize("method", ["seber", "brownie", "joint"])
def test_true_age_from_age_at_marking(method):
    adults = rc.simulate("recovery", marked=200, samples=4, survival=0.8, capture=0.5, seed=2)
    data = pd.concat([BOTH.assign(stage="young"), adults.assign(stage="adult")])
    aged = rc.recovery(data, method=method, survival="~I(age == 0)", age_at_marking="stage=young:0,adult:1")
    spelt_out = rc.recovery(data, method=method, survival="~I(stage == 'young' & age == 0)")
    assert aged.models.aicc[0] == pytest.approx(spelt_out.models.aicc[0])
    assert aged.models.aicc[0] < rc.recovery(data, method=method, survival="~I(age == 0)").models.aicc[0] - 1


def test_covariates_of_occasions_and_of_animals():
    by_time = rc.recovery(RINGS, survival="~I(time == 2)")
    winter = rc.recovery(RINGS, survival="~frost", occasions={"occasion": [1, 2, 3, 4], "frost": [0, 1, 0, 0]})
    changing = rc.recovery(RINGS.assign(frost1=0, frost2=1, frost3=0, frost4=0), survival="~frost")
    assert [winter.models.aicc[0], changing.models.aicc[0]] == pytest.approx([by_time.models.aicc[0]] * 2)
    weighed = rc.recovery(RINGS.assign(mass=np.arange(len(RINGS)) % 3), survival="~mass", predict="mass=0,1,2")
    assert len(set(values(weighed, "survival"))) == 3
