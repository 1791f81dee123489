"""The hidden-Markov core and the complex step, against the fast paths, plain sums and finite differences."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from support import assert_exact

from recapture.catalogue.parameters import CAPTURE, SURVIVAL, Kind, Parameter
from recapture.findings import Settings
from recapture.models import stacks
from recapture.models.animals import Animals, When
from recapture.models.cjs import CormackJollySeber
from recapture.models.closed import Huggins
from recapture.models.engine import Model
from recapture.models.families import DirectFamily, HiddenMarkovFamily
from recapture.models.fitting import fit
from recapture.models.formulas import parse, parse_fix
from recapture.models.impossible import ImpossibleFixError, ImpossibleRecordError, check_possible
from recapture.models.inference import estimates
from recapture.models.multistate import Multistate
from recapture.models.quantities import Reporting
from recapture.models.truth import simulate, true_rates
from recapture.models.variables import Variable
from recapture.studies.events import Event, Meaning
from recapture.studies.histories import Histories

RNG = np.random.default_rng(1)
STATES = RNG.integers(1, 4, (120, 5)) * (RNG.random((120, 5)) < 0.5)
STATES = STATES[STATES.any(axis=1)].astype(np.uint8)
SIZE = len(STATES)
COUNT, LOST = RNG.integers(1, 4, SIZE).astype(float), RNG.random(SIZE) < 0.2
TIMES = np.array([[0, 1, 3, 3.5, 5]])
HISTORIES = Histories(STATES, COUNT, LOST, np.zeros(SIZE, int), np.array([5]), TIMES, ("A", "B", "C"))
TRAITS = {
    "sex": Variable(RNG.integers(2, size=SIZE), ["f", "m"], "animal"),
    "mass": Variable(RNG.normal(20, 3, SIZE), None, "animal"),
    "fat": Variable(RNG.normal(0, 1, (SIZE, 5)), None, "animal"),
}
REPORTING = Parameter("reporting", Kind.CHANCE, "Reporting", "?")
GROWTH = Parameter("growth", Kind.RATE, "Growth", "?")


def model_of(family, histories=HISTORIES, traits=TRAITS, fixes=(), **formulas):
    parsed = {name: parse(text) for name, text in formulas.items()}
    names = [name for formula in parsed.values() for name in formula.names if name != "caught_before"]
    return Model(family(Animals.of(histories, traits, {}, names)), parsed, list(map(parse_fix, fixes)))


def somewhere(model):
    return np.random.default_rng(2).standard_normal(model.size)


def assert_same(model, other):
    for found, expected in zip(model.objective(somewhere(model)), other.objective(somewhere(model))):
        np.testing.assert_allclose(found, expected, rtol=1e-10, atol=1e-10)


def by_matrices(family):
    return type("ByMatrices", (family,), {"log_likelihood": HiddenMarkovFamily.log_likelihood})


@np.errstate(all="ignore")
def reported(model, at=None):
    found = fit(model, 1)
    quantities = model.family.quantities(model, found.theta, Reporting(at or {}))
    return {rows.parameter: rows for rows in estimates(found, quantities, Settings(level=0.999), 1, True)}


def assert_covers(rows, truth, within=0.06):
    assert (rows.lower <= truth).all() and (truth <= rows.upper).all()
    np.testing.assert_allclose(rows.estimate[0], truth, atol=within)


def released(counts, state_names=("1",), **changes):
    return replace(Histories.of_releases(np.reshape(counts, (-1, len(state_names))), state_names), **changes)


def drawn(family, design, **truth):
    return simulate(family(Animals.of(design, {}, {}, [])), truth, np.random.default_rng(3))


@pytest.mark.parametrize("times", [TIMES, np.arange(5.0)[None], 2 * np.arange(5.0)[None]])
@pytest.mark.parametrize(
    ("family", "formulas", "fixes"),
    [
        (CormackJollySeber, {"survival": "~1", "capture": "~1"}, []),
        (CormackJollySeber, {"survival": "~sex*time + mass", "capture": "~age + time"}, ["survival[time=2]=0.9"]),
        (CormackJollySeber, {"survival": "~fat", "capture": "~fat + sex"}, []),
        (Multistate, {"survival": "~1", "capture": "~1", "transition": "~1"}, []),
        (Multistate, {"survival": "~time", "capture": "~state", "transition": "~to_state"}, []),
        (
            Multistate,
            {"survival": "~state + mass", "capture": "~state*time", "transition": "~state:to_state + age"},
            [],
        ),
    ],
)
def test_each_fast_path_is_the_core(family, formulas, fixes, times):
    histories = replace(HISTORIES, times=times)
    assert_same(*(model_of(kind, histories, fixes=fixes, **formulas) for kind in (family, by_matrices(family))))


class Closed(HiddenMarkovFamily):
    """One hidden state, from the first occasion on."""

    from_first_capture = by_cohort = False

    def __init__(self, animals):
        super().__init__(animals)
        self.grids = [self.grid(CAPTURE, When.OCCASIONS)]

    def initial(self, rates):
        return self.observation(rates, 0)

    def transition(self, rates):
        return [[1]]

    def observation(self, rates, previous):
        return [[rates["capture"].q, rates["capture"].p]]


class DirectHuggins(DirectFamily):
    def __init__(self, animals):
        super().__init__(animals)
        self.counts = Huggins(animals)
        self.grids, self.sample_size = self.counts.grids, self.counts.sample_size

    def terms(self, rates):
        counts, capture = self.counts, rates["capture"]
        seen = (counts.caught * capture.log_p + counts.missed * capture.log_q).sum(axis=(0, 2))
        log_missed = np.broadcast_to(capture.at(0).log_q, counts.caught.shape[:2]).sum(axis=0)
        return seen - counts.seen * np.log(-np.expm1(log_missed))


class DirectTotal(DirectHuggins):
    def terms(self, rates):
        return super().terms(rates).sum()


@pytest.mark.parametrize("family", [DirectHuggins, DirectTotal])
@pytest.mark.parametrize("formula", ["~1", "~time", "~sex*caught_before", "~mass + time + caught_before"])
def test_a_log_likelihood_alone_gets_the_gradient_derived_by_hand(family, formula):
    assert_same(model_of(family, capture=formula), model_of(Huggins, capture=formula))


@pytest.mark.parametrize("formula", ["~1", "~mass + time"])
def test_the_core_given_only_that_an_animal_was_seen_is_hugginss(formula):
    core, huggins = model_of(Closed, capture=formula), model_of(Huggins, capture=formula)
    assert fit(core, 1).log_likelihood == pytest.approx(fit(huggins, 1).log_likelihood, abs=1e-7)
    assert_exact(core)


class Responding(HiddenMarkovFamily):
    """Capture depends on the event before."""

    def __init__(self, animals):
        super().__init__(animals)
        self.memory = np.array([0, 1])
        self.grids = [
            self.grid(SURVIVAL, When.INTERVALS),
            self.grid(CAPTURE, When.RECAPTURES, caught_last=Variable(np.arange(2.0))),
        ]

    initial, transition = CormackJollySeber.initial, CormackJollySeber.transition

    def observation(self, rates, previous):
        capture = rates["capture"].at(previous)
        return [[capture.q, capture.p], [1, 0]]


def test_an_observation_may_depend_on_the_previous_event():
    """By hand: 1101 is φ·p₁ φ·(1 - p₁) φ·p₀, and 0010 is 1 - φ·p₁."""
    histories = replace(released([1, 0, 1, 0]), states=np.array([[1, 1, 0, 1], [0, 0, 1, 0]]))
    family = Responding(Animals.of(histories, {}, {}, []))
    chances = np.exp(family.history_log_chances(true_rates(family, {"survival": 0.8, "capture": [0.3, 0.6]})))
    np.testing.assert_allclose(chances, [0.8**3 * 0.6 * 0.4 * 0.3, 1 - 0.8 * 0.6])
    assert_exact(model_of(Responding, survival="~time + mass", capture="~caught_last*sex + time"))
    study = drawn(Responding, released([1500] * 5), survival=0.8, capture=[0.3, 0.6])
    assert_covers(
        reported(model_of(Responding, study, {}, survival="~1", capture="~caught_last"))["capture"], [0.3, 0.6]
    )


class WithTerms(Responding):
    """Adds a Poisson count of the last occasion's captures, whose mean is `growth` times the first's."""

    def __init__(self, animals):
        super().__init__(animals)
        self.grids.append(self.grid(GROWTH, When.INTERVALS))

    def added_terms(self, rates):
        captures = self.sorted.captures()
        mean = captures[0] * rates["growth"].positive[0]
        return captures[-1] * np.log(mean) - mean


def test_terms_can_be_added_and_a_rate_has_a_log_link():
    assert_exact(model_of(WithTerms, survival="~1", capture="~sex", growth="~sex"))
    states = np.repeat([[1, 1, 0], [1, 0, 1], [0, 0, 1], [1, 0, 0]], [200, 100, 455, 200], axis=0)
    size = len(states)
    study = replace(released([1, 0, 0]), states=states, count=np.ones(size), lost=np.zeros(size, bool))
    study = replace(study, study=np.zeros(size, int))
    growth = reported(model_of(WithTerms, study, {}, survival="~1", capture="~1", growth="~1"))["growth"]
    # A Poisson count of 555 has a standard error of 1 / √555 on the log scale.
    limits = 1.11 * np.exp(np.array([0, -3.2905, 3.2905]) / np.sqrt(555))
    np.testing.assert_allclose([growth.estimate[0, 0], growth.lower[0], growth.upper[0]], limits, rtol=5e-3)
    fixed = reported(model_of(WithTerms, study, {}, ["growth=1.5"], survival="~1", capture="~1", growth="~1"))
    assert fixed["growth"].estimate[0, 0] == pytest.approx(1.5)


class Recovered(HiddenMarkovFamily):
    """The hidden states are alive, just found dead, and gone."""

    def __init__(self, animals):
        super().__init__(animals)
        rows = {SURVIVAL: When.INTERVALS, CAPTURE: When.RECAPTURES, REPORTING: When.INTERVALS}
        self.grids = [self.grid(parameter, when) for parameter, when in rows.items()]

    def initial(self, rates):
        return [[0, 1, 0], [0, 0, 0], [0, 0, 0]]

    def transition(self, rates):
        (lives, dies), reporting = rates["survival"].over(self.sorted.durations), rates["reporting"]
        return [[lives, dies * reporting.p, dies * reporting.q], [0, 0, 1], [0, 0, 1]]

    def observation(self, rates, previous):
        return [[rates["capture"].q, rates["capture"].p, 0], [0, 0, 1], [1, 0, 0]]


DEAD = (Event("D", Meaning.DEAD),)
CONSTANT = {"survival": "~1", "capture": "~1", "reporting": "~1"}


def test_animals_found_dead():
    study = drawn(Recovered, released([1000] * 5, other_events=DEAD), survival=0.7, capture=0.4, reporting=0.25)
    assert (study.states == 2).any() and not study.caught[study.states == 2].any()
    found = reported(model_of(Recovered, study, {}, **CONSTANT))
    for name, truth in {"survival": 0.7, "capture": 0.4, "reporting": 0.25}.items():
        assert_covers(found[name], [truth])


def test_what_the_model_or_a_fix_rules_out_is_found():
    design = released([1, 1, 1, 0], other_events=DEAD)
    study = replace(design, states=np.array([[1, 1, 2, 0], [0, 1, 2, 1], [0, 0, 1, 0]]))
    with pytest.raises(ImpossibleRecordError) as error:
        check_possible(model_of(Recovered, study, {}, **CONSTANT))
    assert error.value.record == 1
    study = replace(design, states=np.array([[1, 1, 0, 0], [0, 1, 0, 0], [0, 0, 1, 2]]))
    with pytest.raises(ImpossibleFixError) as error:
        check_possible(model_of(Recovered, study, {}, ["reporting=0"], **CONSTANT))
    assert (error.value.record, error.value.parameter) == (2, "reporting")


def test_the_structure_shows_the_last_survival_and_capture_to_be_confounded():
    study = drawn(Responding, released([500] * 4), survival=0.8, capture=0.5)
    model = model_of(Responding, study, {}, survival="~time", capture="~time")
    assert fit(model, 1).parameters == 5
    assert np.isnan(reported(model)["survival"].estimate[0]).tolist() == [False, False, True]


def test_a_state_can_be_read_as_unknown():
    other = HISTORIES.reading_as("B", Meaning.STATE_UNKNOWN)
    assert [event.code for event in other.alphabet] == ["0", "A", "C", "B"]
    assert (np.array(list("0ACB"))[other.states] == np.array(list("0ABC"))[STATES]).all()
    assert (other.caught == HISTORIES.caught).all()
    assert (other.without_states().states == np.array([0, 1, 2, 1])[STATES]).all()


def test_the_chances_of_all_histories_add_up_and_are_those_of_the_draws():
    truth = {"survival": [0.9, 0.6], "capture": [0.7, 0.4], "transition": [[0.3], [0.1]]}
    design = released([[40_000, 0], [0, 0], [0, 0]], ("A", "B"), times=np.array([[0, 2, 2.5]]))
    every = np.array([(1, *later) for later in product(range(3), repeat=2)])
    listed = replace(design, states=every, count=np.ones(9), lost=np.zeros(9, bool), study=np.zeros(9, int))
    family = Multistate(Animals.of(listed, {}, {}, []))
    chances = np.exp(family.history_log_chances(true_rates(family, truth)))
    assert chances.sum() == pytest.approx(1)
    assert chances[5] == pytest.approx(0.9**2 * 0.7 * 0.7 * 0.9**0.5 * 0.3 * 0.4)
    states = drawn(Multistate, design, **truth).states
    assert (states[:, 0] == 1).all()
    np.testing.assert_allclose(np.bincount(3 * states[:, 1] + states[:, 2]) / 40_000, chances, atol=0.008)


def test_draws_from_a_fitted_model_keep_the_releases_covariates_and_share_of_losses():
    model = model_of(CormackJollySeber, replace(HISTORIES, count=50 * COUNT), survival="~sex", capture="~fat")
    again = model.family.simulated(model.rates(fit(model, 1).theta), np.random.default_rng(4)).sorted
    source = np.repeat(np.arange(SIZE), 50 * COUNT.astype(int))
    assert (again.histories.first == HISTORIES.first[source]).all()
    assert (again.traits["fat"].values == TRAITS["fat"].values[source]).all()
    shares = [(own.count @ own.lost) / (own.count @ own.caught.sum(axis=1)) for own in (again.histories, HISTORIES)]
    assert shares[0] == pytest.approx(shares[1], abs=0.015)


def test_draws_given_that_an_animal_was_seen():
    """Over three occasions at 0.2, an animal seen at all is caught 0.6 / (1 - 0.8³) times."""
    study = drawn(Closed, released([20_000, 0, 0]), capture=0.2)
    assert study.caught.any(axis=1).all()
    assert study.caught.sum(axis=1).mean() == pytest.approx(0.6 / (1 - 0.8**3), abs=0.015)


def test_a_changing_covariate_lies_at_the_start_of_an_interval_and_on_the_occasion_of_capture():
    model = model_of(CormackJollySeber, survival="~fat", capture="~fat")
    fat, kind = TRAITS["fat"].values, model.family.sorted.kind
    for name, expected in {"survival": fat[:, :-1], "capture": fat[:, 1:]}.items():
        assert (model.parts[name].grid.variables["fat"].values.T[kind] == expected).all()


def test_a_changing_covariate_is_recovered_and_need_not_be_known_before_first_capture():
    design = drawn(CormackJollySeber, released([800] * 5), survival=0.5, capture=0.5)
    fat = np.random.default_rng(5).normal(size=design.states.shape)
    fat[np.arange(5) < design.first[:, None]] = np.nan
    traits = {"fat": Variable(fat, None, "animal")}
    family = CormackJollySeber(Animals.of(design, traits, {}, ["fat"]))
    survival = 1 / (1 + np.exp(-1 - np.nan_to_num(family.grids[0].variables["fat"].values)))
    study = simulate(family, {"survival": survival, "capture": 0.6}, np.random.default_rng(6))
    found = reported(model_of(CormackJollySeber, study, traits, survival="~fat", capture="~1"), {"fat": [-1, 1]})
    assert_covers(found["survival"], [0.5, 1 / (1 + np.exp(-2))])


def test_samples_within_sessions():
    """Nothing dies within a session, and an interval runs from the start of one to the start of the next."""
    sessions, times = np.array([[0, 0, 1, 1, 1, 2, 2]]), np.array([[0, 0.1, 2, 2.1, 2.2, 3, 3.1]])
    design = released([1500, 0, 1500, 0, 0, 0, 0], sessions=sessions, times=times)
    assert design.take(np.array([0])).session_times.tolist() == [[0, 2, 3]]
    assert Animals.of(design, {}, {}, []).durations.ravel().tolist() == [0, 2, 0, 0, 1, 0, 0]
    by_sample = np.array([0.3, 0.5, 0.3, 0.7, 0.5, 0.3])[:, None, None]
    study = drawn(Responding, design, survival=[[0.8], [0.6]], capture=by_sample)
    model = model_of(Responding, study, {}, survival="~time", capture="~sample")
    assert_exact(model)
    found = reported(model)
    assert found["survival"].occasion.tolist() == [1, 2]
    assert found["capture"].covariates["sample"].tolist() == [1, 2, 3]
    assert_covers(found["survival"], [0.8, 0.6])
    assert_covers(found["capture"], [0.5, 0.3, 0.7])


@pytest.mark.parametrize("points", [3, 9, 40])
@pytest.mark.parametrize(
    ("family", "formulas"),
    [
        (Responding, {"survival": "~1", "capture": "~1"}),
        (Responding, {"survival": "~time + mass", "capture": "~caught_last*sex + age"}),
        (WithTerms, {"survival": "~1", "capture": "~sex", "growth": "~sex"}),
        (Closed, {"capture": "~sex + time"}),
        (DirectHuggins, {"capture": "~mass + time + caught_before"}),
    ],
)
def test_copies_side_by_side_give_what_each_point_gives_alone(family, formulas, points):
    model = model_of(family, **formulas)
    assert model.family.stacked(points) is not None
    thetas = np.random.default_rng(1).standard_normal((points, model.size))
    for together, alone in zip(stacks.objectives(model, thetas), zip(*map(model.objective, thetas))):
        np.testing.assert_allclose(together, alone, rtol=1e-10, atol=1e-9)


def test_a_family_that_copies_would_change_is_not_stacked():
    class Shared(DirectHuggins):
        def terms(self, rates):
            return super().terms(rates) / self.animals

    assert model_of(DirectTotal, capture="~sex").family.stacked(4) is None
    assert model_of(Shared, capture="~sex").family.stacked(4) is None
