"""What a family's own layout and options can bring to a whole analysis."""

from dataclasses import replace

import numpy as np
import pytest

import recapture as rc
from recapture.analyses.history_models import fit_histories
from recapture.catalogue.parameters import CAPTURE
from recapture.models.cjs import CormackJollySeber
from recapture.models.rates import Rates
from recapture.readers.layouts import kinds
from recapture.studies.histories import Histories

BIRDS = rc.example("birds")


def test_a_layout_gives_a_covariate_that_changes():
    """One that rises by 1 each occasion is `trend` under another name."""

    def with_wear(study, roles, collector):
        return replace(study, changing={"wear": np.indices(study.states.shape)[1].astype(float)})

    kind = replace(kinds.animals(), made_from={Histories: with_wear})
    found = fit_histories("cjs", BIRDS, {"survival": "~wear", "predict": "wear=0,2"}, kind)
    expected = rc.cjs(BIRDS, survival="~trend")
    assert found.models.aicc[0] == pytest.approx(expected.models.aicc[0])
    assert found.get("survival", wear=2).estimate == pytest.approx(expected.get("survival", occasion=3).estimate, 1e-5)
    with pytest.raises(rc.InputError, match="never caught"):
        fit_histories("popan", BIRDS, {"survival": "~wear"}, kind)


@pytest.fixture
def with_forms(monkeypatch):
    """Makes `cjs` a family in which survival, where a form leaves it out, is 0.74."""
    usual = CormackJollySeber.log_likelihood
    held = {"survival": Rates.of_cells(np.log([[0.74 / 0.26]]))}
    monkeypatch.setattr(CormackJollySeber, "log_likelihood", lambda self, rates: usual(self, held | rates))
    monkeypatch.setattr(CormackJollySeber, "stacked", lambda self, size: None)
    return lambda forms: monkeypatch.setattr(CormackJollySeber, "structures", lambda declared, options: forms(declared))


def test_forms_with_different_parameters_are_compared_and_averaged(with_forms):
    full, fixed = rc.cjs(BIRDS), rc.cjs(BIRDS, fix="survival=0.74")
    with_forms(lambda declared: [declared, [CAPTURE]])
    found = rc.cjs(BIRDS, average=True)
    assert found.models.aicc.tolist() == pytest.approx([fixed.models.aicc[0], full.models.aicc[0]])
    assert found.get("survival").estimate == pytest.approx(full.get("survival").estimate)
    captures = [fixed.get("capture").estimate, full.get("capture").estimate]
    assert found.get("capture").estimate == pytest.approx(found.models.weight @ np.array(captures))
    assert "Survival" in repr(found)


def test_a_formula_for_a_parameter_that_no_form_has_is_refused(with_forms):
    with_forms(lambda declared: [[CAPTURE]])
    with pytest.raises(rc.InputError, match="no such parameter as survival="):
        rc.cjs(BIRDS, survival="~sex")
    assert set(rc.cjs(BIRDS).estimates.parameter) == {"capture"}
