"""A stack of points gives what each point gives alone."""

import numpy as np
import pytest

from recapture.models import stacks
from recapture.models.animals import Animals
from recapture.models.cjs import CormackJollySeber
from recapture.models.closed import Huggins
from recapture.models.engine import Model
from recapture.models.formulas import parse, parse_fix
from recapture.models.multistate import Multistate
from recapture.models.popan import Popan
from recapture.models.variables import Variable
from recapture.studies.histories import Histories

RNG = np.random.default_rng(1)
CAUGHT = RNG.integers(1, 4, (80, 5)) * (RNG.random((80, 5)) < 0.5)
CAUGHT = CAUGHT[CAUGHT.any(axis=1)].astype(np.uint8)
SIZE = len(CAUGHT)
LOST, TIMES = RNG.random(SIZE) < 0.2, np.array([[0, 1, 3, 3.5, 5]])
HISTORIES = Histories(CAUGHT, np.full(SIZE, 2.0), LOST, np.zeros(SIZE, int), np.array([5]), TIMES, ("A", "B", "C"))
TRAITS = {
    "sex": Variable(RNG.integers(2, size=SIZE), ["f", "m"], "animal"),
    "mass": Variable(RNG.normal(20, 3, SIZE), None, "animal"),
}


@pytest.mark.parametrize("points", [1, 4, 5, 200])
@pytest.mark.parametrize(
    ("family", "formulas", "fixes"),
    [
        (CormackJollySeber, {"survival": "~1", "capture": "~1"}, []),
        (CormackJollySeber, {"survival": "~sex*time + mass", "capture": "~age"}, ["survival[time=2]=0.9"]),
        (Popan, {"survival": "~1", "capture": "~1", "entry": "~1"}, []),
        (Popan, {"survival": "~time", "capture": "~sex + time", "entry": "~sex*trend"}, ["entry[time=2]=0"]),
        (Multistate, {"survival": "~1", "capture": "~1", "transition": "~1"}, []),
        (Multistate, {"survival": "~state + sex", "capture": "~time", "transition": "~state:to_state + age"}, []),
        (Huggins, {"capture": "~mass"}, []),
    ],
)
def test_a_stack_matches_its_points(family, formulas, fixes, points):
    parsed = {name: parse(text) for name, text in formulas.items()}
    names = [name for formula in parsed.values() for name in formula.names]
    own = family(Animals.of(HISTORIES, TRAITS, {}, names))
    for variant in filter(None, [own, own.second_opinion()]):
        model = Model(variant, parsed, list(map(parse_fix, fixes)))
        thetas = np.random.default_rng(1).standard_normal((points, model.size))
        values, gradients = stacks.objectives(model, thetas)
        alone = [model.objective(theta) for theta in thetas]
        np.testing.assert_allclose(values, [value for value, _ in alone], rtol=1e-12)
        np.testing.assert_allclose(gradients, [gradient for _, gradient in alone], atol=1e-9)
