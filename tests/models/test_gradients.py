"""Each family's exact gradient, against finite differences of its likelihood."""

import numpy as np
import pytest
from support import assert_exact

from recapture.models.animals import Animals
from recapture.models.cjs import CormackJollySeber
from recapture.models.closed import FullLikelihood, Huggins, Mixture
from recapture.models.engine import Model
from recapture.models.formulas import parse, parse_fix
from recapture.models.multistate import Multistate
from recapture.models.pooled import PooledRemoval
from recapture.models.popan import Popan
from recapture.models.variables import Variable
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories

RNG = np.random.default_rng(1)
STATES = RNG.integers(1, 4, (80, 5)) * (RNG.random((80, 5)) < 0.5)
STATES = STATES[STATES.any(axis=1)].astype(np.uint8)
SIZE = len(STATES)
HISTORIES = Histories(
    STATES,
    RNG.integers(1, 4, SIZE).astype(float),
    RNG.random(SIZE) < 0.2,
    np.zeros(SIZE, int),
    np.array([5]),
    np.array([[0, 1, 3, 3.5, 5]]),
    ("A", "B", "C"),
)
TRAITS = {
    "sex": Variable(RNG.integers(2, size=SIZE), ["f", "m"], "animal"),
    "mass": Variable(RNG.normal(20, 3, SIZE), None, "animal"),
}


@pytest.mark.parametrize(
    ("family", "formulas", "fixes"),
    [
        (CormackJollySeber, {"survival": "~1", "capture": "~1"}, []),
        (CormackJollySeber, {"survival": "~sex*time + mass", "capture": "~age + time"}, ["survival[time=2]=0.9"]),
        (Popan, {"survival": "~1", "capture": "~1", "entry": "~1"}, []),
        (Popan, {"survival": "~time", "capture": "~sex + time", "entry": "~sex*trend"}, ["entry[time=2]=0"]),
        (Multistate, {"survival": "~1", "capture": "~1", "transition": "~1"}, []),
        (
            Multistate,
            {"survival": "~state + mass", "capture": "~state*time", "transition": "~state:to_state + age + sex"},
            [],
        ),
        (FullLikelihood, {"capture": "~sex + time + caught_before"}, []),
        (Huggins, {"capture": "~mass*caught_before + time"}, []),
        (Mixture, {"capture": "~sex + caught_before"}, []),
    ],
)
def test_histories(family, formulas, fixes):
    parsed = {name: parse(text) for name, text in formulas.items()}
    names = [
        name for formula in parsed.values() for name in formula.names if family.by_cohort or name != "caught_before"
    ]
    assert_exact(Model(family(Animals.of(HISTORIES, TRAITS, {}, names)), parsed, list(map(parse_fix, fixes))))


@pytest.mark.parametrize("sites", [None, np.arange(12) // 2])
def test_pooled_removal(sites):
    passes = np.tile([3, 3, 2, 1], 3)
    catches = Catches(
        np.random.default_rng(3).poisson([20, 10, 5], (12, 3)) * (np.arange(3) < passes[:, None]) * 1.0, passes
    )
    family = PooledRemoval(catches, {"species": Variable(np.arange(12) % 2, ["a", "b"], "animal")}, sites)
    assert_exact(Model(family, {"capture": parse("~species + trend")}), 1e-5)
