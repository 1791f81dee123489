"""`c_hat="bootstrap"`. benchmarks/bootstrap.py measures its calibration."""

import pandas as pd
import pytest
from app_user import Tab
from distributed import LocalCluster
from support import codes

import recapture as rc
from recapture import progress
from recapture.reports.methods import methods_paragraph

BIRDS = rc.example("birds")
QUICK = {"c_hat": "bootstrap", "replicates": 20, "interval": "classic"}
DISAGREEING = [[40, 18, 7], [30, 25, 21], [60, 12, 3]]


def twice(study):
    return study.assign(freq=2 * study["freq"])


@pytest.mark.parametrize(
    ("design", "values"),
    [("cjs", {"samples": 12}), ("multistate", {}), ("closed", {"samples": 12, "abundance": 400})],
)
def test_c_hat_is_near_1_under_the_model_and_near_2_with_every_animal_twice(design, values):
    """With some 70 degrees of freedom or more, c-hat has a standard deviation of at most 17% of its mean."""
    study, analysis = rc.simulate(design, **values), getattr(rc, design)
    once, doubled = (analysis(data, **QUICK) for data in (study, twice(study)))
    assert once.tests["c_hat"].item() == pytest.approx(1, rel=0.35)
    assert doubled.tests["c_hat"].item() == pytest.approx(2, rel=0.35)
    assert doubled.tests["p_value"].item() == 1 / 21
    assert "lack_of_fit" in codes(doubled)


@pytest.mark.parametrize(("method", "capture"), [("seber", {}), ("brownie", {}), ("joint", {"capture": 0.4})])
def test_recoveries_fit_their_own_model_and_fail_it_with_every_animal_twice(method, capture):
    study = rc.simulate("recovery", marked=120, samples=12, survival=0.75, reporting=0.4, **capture)
    once, doubled = (rc.recovery(data, method=method, **QUICK) for data in (study, twice(study)))
    assert once.tests["c_hat"].item() == pytest.approx(1, rel=0.35)
    assert doubled.tests["c_hat"].item() == pytest.approx(2, rel=0.35)
    assert "lack_of_fit" in codes(doubled)


def test_censored_and_staggered_fates_fit_their_own_model_and_fail_it_with_every_animal_twice():
    study = rc.simulate("known-fate", collars=400, periods=50, survival=0.97, censoring=0.01).assign(freq=1)
    assert study["first"].nunique() > 1
    for data, c_hat in ((study, 1), (twice(study).drop(columns="tag"), 2)):
        assert rc.known_fate(data, **QUICK).tests["c_hat"].item() == pytest.approx(c_hat, rel=0.35)


def test_variances_and_ranks_follow_the_c_hat_of_the_most_general_model():
    study, formulas = twice(rc.simulate("cjs")), ["~1", "~time"]
    found = rc.cjs(study, survival=formulas, **QUICK)
    c_hat = found.tests["c_hat"].item()
    assert c_hat == rc.cjs(study, survival="~time", **QUICK).tests["c_hat"].item() > 1
    given = rc.cjs(study, survival=formulas, c_hat=c_hat, interval="classic")
    pd.testing.assert_frame_equal(found.estimates, given.estimates)
    pd.testing.assert_frame_equal(found.models, given.models)
    assert "survival ~time" in found.notes[0].message
    assert "bootstrap" in methods_paragraph(found._outcome)[0]
    assert "bootstrap" not in methods_paragraph(given._outcome)[0]


def test_a_c_hat_below_1_is_reported_and_not_used():
    found = rc.cjs(BIRDS, **QUICK)
    assert found.tests["c_hat"].item() < 1 == found.models["c_hat"].item()
    assert "fit_tested" in codes(found)


def test_unequal_catchability_fails_the_constant_model():
    found = rc.closed(rc.simulate("closed", abundance=1500, heterogeneity=1.5), method="full,mixture", **QUICK)
    full, mixture = found.tests.to_dict("records")
    assert (full["test"], mixture["test"]) == ("bootstrap:full", "bootstrap:mixture")
    assert full["c_hat"] > 3 > mixture["c_hat"]
    assert found.get("abundance", method="full").status == "weak"


def test_the_pooled_statistic_is_pearsons():
    found = rc.removal(DISAGREEING, method="pooled", **{**QUICK, "replicates": 200})
    bootstrap, pearson = found.tests.to_dict("records")
    assert bootstrap["statistic"] == pytest.approx(pearson["statistic"])
    assert bootstrap["df"] == pearson["df"] == 5
    assert found.models["c_hat"].item() == bootstrap["c_hat"] > 3


@pytest.mark.parametrize(
    "call",
    [
        lambda: rc.known_fate(rc.simulate("known-fate"), survival="~time", **QUICK),
        lambda: rc.removal([[40, 18]], method="pooled", **QUICK),
        lambda: rc.closed(pd.DataFrame({"ch": ["11", "10", "01"], "freq": [30, 50, 40]}), capture="~time", **QUICK),
    ],
)
def test_a_saturated_model_cannot_be_tested(call):
    found = call()
    assert "fit_not_tested" in codes(found)
    assert "bootstrap" not in found.tests["test"].tolist()
    assert found.models["c_hat"].item() == 1


def test_the_numbers_follow_the_seed_and_not_the_workers(tmp_path):
    def tests(**options):
        (tmp_path / "rain.csv").write_text("occasion,rain\n" + "".join(f"{i},{i % 3}\n" for i in range(1, 8)))
        with (tmp_path / "rain.csv").open() as occasions:
            return rc.cjs(rc.simulate("cjs"), capture="~rain", occasions=occasions, **QUICK, **options).tests

    alone = tests()
    pd.testing.assert_frame_equal(tests(jobs=2), alone)
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        pd.testing.assert_frame_equal(tests(scheduler=cluster.scheduler_address), alone)
        assert cluster.scheduler.n_tasks == 2
    assert tests(seed=2)["c_hat"].item() != alone["c_hat"].item()


def test_the_app_offers_it_and_no_workers(tmp_path):
    tab = (
        Tab(tmp_path).act("example", command="closed").set(c_hat="bootstrap", replicates="20", scheduler="x", jobs="2")
    )
    assert "Check of fit" in tab.page
    tab.answer()
    assert tab.outcome.options == {"c_hat": "bootstrap", "replicates": "20"}
    assert tab.outcome.tests["test"].tolist() == ["bootstrap"]


def test_each_group_is_tested_with_progress():
    steps = []
    with progress.listening(lambda *step: steps.append(step)):
        found = rc.cjs(BIRDS, by="sex", **{**QUICK, "replicates": 25})
    assert found.tests["sex"].nunique() == 2
    assert steps.count(("Checking the fit", 25, 25)) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"c_hat": "gof"}, "Give c_hat=.bootstrap"),
        ({"c_hat": "boot"}, "at least 1, or bootstrap"),
        ({"replicates": 50}, "only with c_hat=.bootstrap"),
        ({"c_hat": 2, "scheduler": "x"}, "only with c_hat=.bootstrap"),
        ({**QUICK, "replicates": 19}, "from 20"),
        ({**QUICK, "jobs": 0}, "jobs"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(rc.InputError, match=message):
        rc.closed(rc.example("mice"), **options)


def test_gof_is_offered_where_it_applies():
    with pytest.raises(rc.InputError, match="gof or bootstrap"):
        rc.cjs(rc.example("mice"), c_hat="boot")
