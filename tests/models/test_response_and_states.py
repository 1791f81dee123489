"""A response to capture, uncertain and unobservable states, and fixed transitions.

Likelihoods are checked against plain sums, and estimates against the values from which the data were drawn.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from plain_sums import cjs_deviance, cjs_histories, deviance, line, multistate_deviance
from populations import moving_population
from support import advice, central_differences, codes, note, refusal, values

import recapture as rc
from recapture.models import stacks
from recapture.models.animals import Animals
from recapture.models.cjs import CormackJollySeber
from recapture.models.engine import Model
from recapture.models.families import HiddenMarkovFamily
from recapture.models.fitting import fit
from recapture.models.formulas import parse, parse_fix
from recapture.models.multistate import Multistate
from recapture.models.variables import Variable
from recapture.reports.methods import methods_paragraph
from recapture.studies.events import Meaning
from recapture.studies.histories import Histories

QUICK = {"interval": "classic"}
RNG = np.random.default_rng(8)
FIRST = RNG.integers(0, 5, 1500)
HAPPY = cjs_histories(RNG, FIRST, 7, lambda i, t: 0.8, lambda i, t, last: 0.7 if last else 0.3)
MOVES = np.array([[0.6, 0.3, 0.1], [0.2, 0.6, 0.2], [0.3, 0.3, 0.4]])
THREE = moving_population(RNG, 1200, 5, [0.8] * 3, [0.6] * 3, MOVES)["ch"]
KNOWN = {"A": 0.6, "B": 0.8, "C": 0.9}
BLURRED = ["".join(code if RNG.random() < KNOWN.get(code, 1) else "U" for code in history) for history in THREE]
_ABSENT = moving_population(RNG, 6000, 8, [0.9, 0.9], [0.7, 0], np.array([[0.7, 0.3], [0.2, 0.8]]))["ch"]
AWAY = [history.replace("A", "1") for history in _ABSENT if "B" not in history]


def by_state(result, parameter):
    rows = result.estimates.query("parameter == @parameter")
    return dict(zip(rows.state, rows.estimate))


def moves_of(result, occasion=None):
    rows = result.estimates.query("parameter == 'transition'")
    rows = rows if occasion is None else rows[rows.occasion == occasion]
    return dict(zip(zip(rows.state, rows.to_state), rows.estimate))


def constant(result, parameter, states):
    return dict.fromkeys(states, result.get(parameter).estimate)


def test_a_response_to_capture():
    lost = set(range(0, 1500, 25))
    data = {"ch": HAPPY, "freq": [-1 if animal in lost else 1 for animal in range(1500)]}
    times = np.array([1, 2, 1, 0.5, 1, 1])
    result = rc.cjs(data, capture="~caught_last", intervals=times, **QUICK)
    survival, capture = result.get("survival").estimate, line(result, "capture", "caught_last")
    expected = cjs_deviance(HAPPY, lambda i, t: survival ** times[t], lambda i, t: capture(int(HAPPY[i][t - 1])), lost)
    assert deviance(result) == pytest.approx(expected)


def test_the_note_on_a_response_leads_to_the_true_values():
    for tested in (rc.gof({"ch": HAPPY}), rc.cjs({"ch": HAPPY}, c_hat="gof")):
        (formula,) = advice(note(tested, "trap_response"), "capture")
        result = rc.cjs({"ch": HAPPY}, **formula, c_hat="gof")
        assert result.get("survival").estimate == pytest.approx(0.8, abs=0.025)
        assert values(result, "capture") == pytest.approx([0.3, 0.7], abs=0.05)
    (c_hat,) = advice(note(result, "trap_response"), "c_hat")
    assert 1 <= c_hat["c_hat"] < 2 < result.models["c_hat"].iloc[0]
    assert set(rc.cjs({"ch": HAPPY}, **formula, **c_hat).estimates.status) == {"ok"}


@pytest.mark.parametrize(("newly_marked", "resident"), [(0.4, 0.8), (0.9, 0.5)])
def test_the_note_on_transients_leads_to_the_true_values(newly_marked, resident):
    survival = lambda i, t: newly_marked if t == FIRST[i] else resident  # noqa: E731
    data = {"ch": cjs_histories(np.random.default_rng(2), FIRST, 7, survival, lambda *animal: 0.7), "age": "adult"}
    (formula,) = advice(note(rc.gof(pd.DataFrame(data)), "transients"), "survival")
    result = rc.cjs(pd.DataFrame(data), **formula, c_hat="gof")
    assert values(result, "survival") == pytest.approx([newly_marked, resident], abs=0.04)
    assert advice(note(result, "transients"), "c_hat")


def test_the_note_on_a_lasting_response_leads_to_the_true_values():
    (option,) = advice(note(rc.gof({"ch": AWAY}), "lasting_response"), "unobservable")
    result = rc.multistate({"ch": AWAY}, **option, **QUICK)
    assert result.get("survival").estimate == pytest.approx(0.9, abs=0.03)
    assert result.get("capture").estimate == pytest.approx(0.7, abs=0.05)
    assert values(result, "transition") == pytest.approx([0.7, 0.3, 0.2, 0.8], abs=0.06)
    states, p = ["1", "away"], result.get("capture").estimate
    moves, survival = moves_of(result), constant(result, "survival", states)
    expected = multistate_deviance(AWAY, states, survival, lambda t: moves, lambda state, last: p * (state == "1"))
    assert deviance(result) == pytest.approx(expected)


def test_models_with_and_without_a_response_are_averaged_and_fit_as_they_do_alone():
    both = rc.cjs({"ch": HAPPY}, capture=["~1", "~caught_last"], average=True)
    alone = [deviance(rc.cjs({"ch": HAPPY}, capture=formula)) for formula in ("~caught_last", "~1")]
    assert both.models["neg2_log_likelihood"].tolist() == pytest.approx(alone)
    assert "cannot be used for survival" in refusal(rc.cjs, {"ch": HAPPY}, survival="~caught_last")


def test_confounding_with_a_response():
    """Each of the 21 cells of the m-array is a product of 6 + 5 + 4 = 15 factors, one for each of three diagonals."""
    result = rc.cjs({"ch": HAPPY}, survival="~time", capture="~time*caught_last", **QUICK)
    assert result.models["parameters"].iloc[0] == 15
    assert "confounded" in codes(result)


def test_uncertain_states_with_a_response():
    result = rc.multistate({"ch": BLURRED}, uncertain="u", survival="~state", capture="~caught_last", **QUICK)
    moves, capture = moves_of(result), line(result, "capture", "caught_last")
    known, initial = by_state(result, "ascertainment"), by_state(result, "initial")
    expected = multistate_deviance(
        BLURRED, "ABC", by_state(result, "survival"), lambda t: moves, lambda state, last: capture(last), known, initial
    )
    assert deviance(result) == pytest.approx(expected)
    assert result.models["parameters"].iloc[0] == 3 + 2 + 6 + 3 + 2


def test_the_hint_at_uncertain_states_leads_to_the_true_values():
    (option,) = advice(note(rc.multistate({"ch": BLURRED}, **QUICK), "may_be_uncertain"), "uncertain")
    result = rc.multistate({"ch": BLURRED}, **option, **QUICK)
    assert by_state(result, "ascertainment") == pytest.approx(KNOWN, abs=0.12)
    assert values(result, "transition") == pytest.approx(MOVES.ravel(), abs=0.08)
    assert "may_be_uncertain" not in codes(result)
    assert "Multievent" in " ".join(methods_paragraph(result._outcome)[1])


def test_each_state_at_first_capture_has_its_own_coefficients():
    data = {"ch": BLURRED[:300], "sex": ["F", "M"] * 150}
    result = rc.multistate(data, uncertain="U", ascertainment="~1", initial="~sex", transition="~1", **QUICK)
    assert result.models["parameters"].iloc[0] == 1 + 1 + 1 + 1 + 2 * 2
    assert sum(result.get("initial", sex="M", state=state).estimate for state in "ABC") == pytest.approx(1)


def test_ascertainment_needs_a_changing_covariate_at_captures_only():
    seen = np.array([[code != "0" for code in history] for history in BLURRED])
    light = np.random.default_rng(1).integers(2, 4, seen.shape)
    found = [
        deviance(rc.multistate(data, uncertain="U", ascertainment="~light", transition="~1", **QUICK))
        for own in (light, np.where(seen, light, np.nan))
        for data in [{"ch": BLURRED[:200], **{f"light{t + 1}": own[:200, t] for t in range(5)}}]
    ]
    assert found[0] == pytest.approx(found[1])


def test_survival_of_an_unobservable_state_is_confounded():
    result = rc.multistate({"ch": AWAY}, unobservable="away", survival="~state", **QUICK)
    assert result.models["parameters"].iloc[0] == 4
    assert result.get("survival", state="away").estimate is None


@pytest.mark.parametrize(
    ("fixes", "fixed", "parameters"),
    [
        (["state=A,to_state=B]=0.25"], {("A", "B"): 0.25}, 7),
        (["state=A,to_state=A]=0.5", "state=B,to_state=C]=0.1"], {("A", "A"): 0.5, ("B", "C"): 0.1}, 6),
        (["state=C]=0.35"], {("C", "A"): 0.35, ("C", "B"): 0.35, ("C", "C"): 0.3}, 6),
    ],
)
def test_fixed_transitions(fixes, fixed, parameters):
    result = rc.multistate({"ch": THREE}, fix=[f"transition[{fix}" for fix in fixes])
    moves, p = moves_of(result), result.get("capture").estimate
    for (state, to_state), value in fixed.items():
        row = result.get("transition", state=state, to_state=to_state)
        assert (row.estimate, row.lower, row.upper) == pytest.approx((value,) * 3)
    assert [sum(moves[state, other] for other in "ABC") for state in "ABC"] == pytest.approx([1, 1, 1])
    survival = constant(result, "survival", "ABC")
    assert deviance(result) == pytest.approx(multistate_deviance(THREE, "ABC", survival, lambda t: moves, lambda *a: p))
    assert result.models["parameters"].iloc[0] == parameters


def test_transitions_fixed_on_one_occasion():
    fixes = ["transition[state=A,to_state=B,time=2]=0.5", "transition[state=B,to_state=B,time=4]=0.4"]
    result = rc.multistate({"ch": THREE}, fix=fixes, **QUICK)
    moves, p = [moves_of(result, occasion) for occasion in range(1, 5)], result.get("capture").estimate
    assert (moves[1]["A", "B"], moves[3]["B", "B"]) == pytest.approx((0.5, 0.4))
    expected = multistate_deviance(THREE, "ABC", constant(result, "survival", "ABC"), moves.__getitem__, lambda *a: p)
    assert deviance(result) == pytest.approx(expected)


def test_a_move_that_is_certain():
    data = {"ch": ["JAA0", "J0A0", "J000", "AA0A", "A0A0", "0JAA", "0A00", "0J0A"], "freq": [9] * 8}
    for fix in ("transition[state=J,to_state=A]=1", "transition[state=J,to_state=J]=0"):
        result = rc.multistate(data, fix=[fix, "transition[state=A,to_state=J]=0"])
        assert values(result, "transition") == [1, 0, 1, 0]
        assert deviance(result) == pytest.approx(deviance(rc.cjs(data, insist=True)))
        assert "the history JJA0 impossible" in refusal(rc.multistate, {"ch": [*data["ch"], "JJA0"]}, fix=fix)


@pytest.mark.parametrize(
    ("histories", "options", "words"),
    [
        (THREE, {"fix": "transition[state=A]=0.6"}, "add up to 1.2"),
        (THREE, {"fix": ["transition[state=A]=0.2", "transition[state=A,to_state=A]=0.2"]}, "only 0.6"),
        (THREE, {"fix": "transition[state=Z,to_state=Z]=0.2"}, "has no transition where"),
        (THREE, {"uncertain": "U"}, "no capture has the code"),
        (THREE, {"ascertainment": "~1"}, "no such parameter"),
        (THREE, {"unobservable": "C"}, "cannot be seen"),
        (THREE, {"unobservable": "D,d"}, "twice"),
        (["AU0", "UAA"], {"uncertain": "U"}, "two known states"),
        (BLURRED, {"uncertain": "U", "fix": "ascertainment=1"}, "impossible, through ascertainment"),
    ],
)
def test_refusals(histories, options, words):
    assert words in refusal(rc.multistate, {"ch": histories}, **options)


def model_of(family, histories, formulas, fixes=(), unobservable=()):
    names = tuple(sorted(set("".join(histories)) - {"0"}))
    states = np.array([[("0", *names).index(code) for code in history] for history in histories], np.uint8)
    size, occasions = states.shape
    times, none = np.arange(occasions, dtype=float)[None], np.zeros(size, int)
    study = Histories(states, np.ones(size), none > 0, none, np.array([occasions]), times, names)
    study = replace(study.reading_as("U", Meaning.STATE_UNKNOWN) if "U" in names else study, unobservable=unobservable)
    formulas, fixes = {name: parse(text) for name, text in formulas.items()}, [parse_fix(fix) for fix in fixes]
    traits = {"size": Variable(np.arange(size) % 3.0, None, "animal")}
    animals = Animals.of(study, traits, {}, [name for formula in formulas.values() for name in formula.names])
    return Model(family.of(replace(animals, fixes=fixes)), formulas, fixes)


MOVING = {"survival": "~size", "capture": "~1", "transition": "~0 + state:to_state"}
FIXES = ["transition[state=A,to_state=B,time=2]=0.3", "transition[state=B,to_state=B]=0.6"]
MODELS = {
    "response": (CormackJollySeber, HAPPY, {"survival": "~size", "capture": "~caught_last + size"}),
    "fixed": (Multistate, THREE, MOVING, FIXES),
    "unobservable": (Multistate, AWAY, MOVING, (), ("away",)),
    "uncertain": (Multistate, BLURRED, {**MOVING, "ascertainment": "~state", "initial": "~state"}, FIXES),
    "moving response": (Multistate, THREE, {**MOVING, "capture": "~caught_last*state"}, (), ("away",)),
}


@pytest.mark.parametrize("name", MODELS)
def test_gradients_stacks_and_matrices_agree(name):
    model = model_of(*MODELS[name])
    thetas = np.random.default_rng(1).normal(0, 2, (4, model.size))
    value, gradient = model.objective(thetas[0])
    assert gradient == pytest.approx(central_differences(model, thetas[0], 1e-4), abs=1e-5)
    assert HiddenMarkovFamily.history_log_chances(model.family, model.rates(thetas[0])).sum() == pytest.approx(value)
    together = stacks.objectives(model, thetas)
    assert together[0][0] == pytest.approx(value) and together[1][0] == pytest.approx(gradient)


@pytest.mark.parametrize(
    ("function", "data", "options"),
    [
        (
            rc.cjs,
            "voles",
            {"capture": "~caught_last", "survival": "~I(age < 1)", "age_at_marking": "stage=young:0,adult:1"},
        ),
        (rc.multistate, "petrels", {"uncertain": "U", "fix": "transition[state=B,to_state=N]=0.2"}),
    ],
)
def test_the_models_behind_the_examples_pass_the_bootstrap(function, data, options):
    result = function(rc.example(data), c_hat="bootstrap", replicates=20, **options, **QUICK)
    assert result.tests["p_value"].iloc[0] > 0.05


@pytest.mark.parametrize("name", ["response", "fixed", "unobservable", "uncertain"])
def test_data_drawn_from_a_fit_give_that_fit_again(name):
    """Twice the log of the likelihood ratio of the truth is chi-square, on as many degrees as there are parameters."""
    model = model_of(*MODELS[name])
    truth = fit(model, 1).theta
    drawn = model.family.simulated(model.rates(truth), np.random.default_rng(2))
    again = Model(drawn, model.formulas, drawn.sorted.fixes)
    rates = model.rates(truth)
    ratio = 2 * (fit(again, 1).log_likelihood - drawn.log_likelihood(rates)[0])
    assert 0.01 < ratio < 3 * model.size + 6
