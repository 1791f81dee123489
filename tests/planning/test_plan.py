import json

import pytest
from support import refusal

import recapture as rc


@pytest.mark.parametrize("design", ["schnabel", "jackson", "jolly-seber"])
def test_the_planned_capture_rate_gives_the_wanted_precision(design):
    rate = rc.plan(design, abundance=2000, samples=5, precision=0.2).table.set_index("samples").capture[5]
    found = rc.simulate(design, abundance=2000, samples=5, capture=rate, replicates=100, parameter="abundance")
    assert found.width[0] / 2 == pytest.approx(0.2, rel=0.2)


def test_the_planned_passes_are_the_fewest_that_will_do():
    assert rc.plan("removal", abundance=80, capture=0.4).answer.startswith("Make 4 passes")
    widths = rc.simulate("removal", abundance=80, capture=0.4, passes=[3, 4], replicates=500, method="zippin").width
    assert widths[1] / 2 < 0.25 < widths[0] / 2


def test_the_planned_samples_give_the_wanted_precision():
    row = rc.plan("two-sample", abundance=1000, marked=100, precision=0.25).table.iloc[0]
    found = rc.two_sample([100, row.caught, row.recaptured]).get("abundance")
    assert (found.upper - found.lower) / 2000 == pytest.approx(0.245, abs=0.005)


def test_two_zones_expect_what_a_simulation_gives(tmp_path):
    expected = rc.plan("two-zone", abundance=300_000).table.set_index("count").expected
    rc.convert(rc.simulate("two-zone", abundance=300_000), tmp_path / "a.MIG", allow_loss=True)
    counts = list(map(int, (tmp_path / "a.MIG").read_text().split()[:18]))
    assert [counts[i] for i in (3, 4, 9, 11, 12)] == pytest.approx(
        list(expected[["m12AA", "m12BA", "m13AA", "m13BA", "m23BA"]]), rel=0.04
    )
    small = rc.plan("two-zone", abundance=150).answer
    assert "too few" in small and "seldom worth" in small


def test_a_goal_out_of_reach_is_said_to_be():
    assert "would not give" in rc.plan("removal", abundance=30, capture=0.05).answer
    assert "abundance=500" in refusal(rc.plan, "removal")


def test_command(cli):
    found = json.loads(cli("plan", "removal", "--abundance", 80, "--capture", 0.4, "--format", "json").out)
    assert found["answer"].startswith("Make 4") and found["rows"][0]["upper"] is None
