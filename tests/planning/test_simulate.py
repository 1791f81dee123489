import pandas as pd
import pytest
from distributed import LocalCluster
from support import refusal

import recapture as rc
from recapture.catalogue.designs import DESIGNS


@pytest.mark.parametrize("design", DESIGNS)
def test_a_simulated_file_is_read_and_gives_the_truth(design, cli):
    assert cli("simulate", design, "--abundance", 50_000, "--output", "study.csv").status == 0
    table = getattr(rc, design.replace("-", "_"))("study.csv").estimates
    assert table[table.parameter == "abundance"].estimate.iloc[0] == pytest.approx(50_000, rel=0.08)


@pytest.mark.parametrize("design", DESIGNS)
def test_recommended_intervals_hold_the_truth(design):
    method = {"removal": "zippin", "two-zone": "general", "jolly-seber": "jolly"}.get(design)
    found = rc.simulate(design, replicates=400, parameter="all", method=method)
    assert found.coverage.between(0.915, 0.99).all(), found


def test_the_level_is_honoured():
    found = rc.simulate("removal", abundance=500, replicates=1000, level=0.8, method="carle-strub")
    assert found.coverage.item() == pytest.approx(0.8, abs=0.04)


def test_manlys_intervals_hold_the_truth():
    found = rc.simulate("jolly-seber", replicates=400, interval="manly", method="bias-corrected")
    assert found.coverage.between(0.92, 0.985).all(), found


def test_carle_and_strubs_finding():
    found = rc.simulate("removal", abundance=100, capture=[0.15, 0.25, 0.4, 0.6], replicates=2000, method="carle-strub")
    assert (found.bias < 0).all()
    assert found.bias[0] < -0.2 and (found.bias[2:] > -0.03).all()


@pytest.mark.parametrize(
    ("design", "flaw", "sign"),
    [
        ("removal", {"heterogeneity": 1.5}, -1),
        ("removal", {"decline": 0.4}, -1),
        ("two-sample", {"tag_loss": 0.2}, 1),
        ("schnabel", {"heterogeneity": 1}, -1),
    ],
)
def test_a_broken_assumption_biases_as_theory_says(design, flaw, sign):
    assert sign * rc.simulate(design, replicates=100, **flaw).bias[0] > 0.1


def test_workers_do_not_change_the_numbers():
    options = {"abundance": [50, 200], "replicates": 250, "seed": 7}
    alone = rc.simulate("schnabel", **options)
    pd.testing.assert_frame_equal(rc.simulate("schnabel", jobs=2, **options), alone)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        pd.testing.assert_frame_equal(rc.simulate("schnabel", scheduler=cluster.scheduler_address, **options), alone)
    assert not rc.simulate("schnabel", **{**options, "seed": 8}).equals(alone)


@pytest.mark.parametrize(
    ("design", "options", "words"),
    [
        ("removel", {}, "'removal'"),
        ("removal", {"tag_loss": 0.1}, "tag_loss="),
        ("removal", {"capture": 30}, "capture="),
        ("removal", {"method": "zippin"}, "replicates="),
    ],
)
def test_bad_options(design, options, words):
    assert words in refusal(rc.simulate, design, **options)
