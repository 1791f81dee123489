"""The modelled method of `stratified`, against plain integration and simulated runs."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import advice, assert_honest, codes, note, refusal, values

import recapture as rc

FLOW = np.array([5, 9, 14, 30, 22, 11, 7, 6.0])
CAPTURE = special.expit(1 - 1.2 * np.log(FLOW))
RUN = np.array([500, 2000, 6000, 9000, 7000, 3000, 1000, 300])


def expected(**changes):
    counts = {"marked": 1000.0, "recaptured": np.round(1000 * CAPTURE), "unmarked": np.round(RUN * CAPTURE)}
    data = pd.DataFrame({"week": range(1, 9), **counts, "flow": FLOW})
    for name, cells in changes.items():
        data.loc[list(cells), name] = list(cells.values())
    return data


def total(data, **options):
    return rc.stratified(data, **{"method": "modelled"} | options).get("total_abundance")


def test_efficiencies_are_those_of_plain_integration():
    marked, recaptured = np.array([40, 25, 60, 10, 0]), np.array([3, 0, 12, 2, 0])
    spread, mean = np.linspace(0.02, 3.5, 60)[:, None, None], np.linspace(-9, 4, 130)[:, None]
    z = np.linspace(-5, 5, 61)
    p = special.expit(mean + spread * z)
    each = [stats.binom.pmf(hits, trials, p) * stats.norm.pdf(z) for hits, trials in zip(recaptured, marked)]
    joint = np.prod([own.sum(axis=2) for own in each], axis=0) * stats.norm.pdf(spread[:, :, 0])
    means = [(joint * (own * p).sum(axis=2) / own.sum(axis=2)).sum() / joint.sum() for own in each]
    result = rc.stratified({"marked": marked, "recaptured": recaptured, "unmarked": [50] * 5}, method="modelled")
    assert values(result, "capture") == pytest.approx(means, rel=0.05)
    assert result.get("total_abundance").estimate == pytest.approx(sum(50 / np.array(values(result, "capture"))))
    borrowed = [own.message for own in result.notes if own.code == "efficiency_borrowed"]
    assert "stratum 5" in borrowed[0] and "stratum 2" in borrowed[1]
    assert result.get("total_abundance").status == "ok"


def test_a_covariate_carries_a_week_without_marks():
    data = expected(marked={3: 0}, recaptured={3: 0})
    result = rc.stratified(data, capture=["~1", "~log(flow)"])
    assert result.get("total_abundance").estimate == pytest.approx(RUN.sum(), rel=0.02)
    assert total(data).estimate < 0.85 * RUN.sum()
    assert result.models["capture"].tolist() == ["~log(flow)", "~1"]
    assert result.coefficients["estimate"].tolist() == pytest.approx([1, -1.2], abs=0.03)


def test_formulas_are_checked():
    assert "no column 'flwo'" in refusal(rc.stratified, expected(), capture="~flwo")
    assert "row 3" in refusal(rc.stratified, expected(flow={2: np.nan}), capture="~flow")
    assert 'method="modelled"' in refusal(rc.stratified, expected(), capture="~flow", method="chapman")
    assert total(expected(), capture="~trend").estimate != total(expected()).estimate


def test_a_level_without_marks_is_not_guessed():
    data = expected(marked={7: 0}, recaptured={7: 0}).assign(position=["bank"] * 7 + ["middle"])
    result = rc.stratified(data, capture="~position")
    assert result.get("total_abundance").status == "not_estimable"
    assert total(data, **advice(note(result, "capture_unknown"), "capture")[0]).status == "ok"
    assert_honest(result)


def test_a_week_not_fished_is_interpolated_and_never_zero():
    gap = expected(marked={5: np.nan}, recaptured={5: np.nan}, unmarked={5: np.nan}, flow={5: np.nan})
    result = rc.stratified(gap, capture="~log(flow)")
    filled = result.get("abundance", occasion=6)
    assert filled.estimate == pytest.approx(np.sqrt(7000 * 1000), rel=0.03)
    assert filled.status == "weak" and filled.lower < RUN[5] < filled.upper
    assert {"not_fished", "run_interpolated"} <= codes(result)
    whole = total(expected(), capture="~log(flow)")
    assert result.get("total_abundance").upper > whole.upper and result.get("total_abundance").se > whole.se
    for method in ("chapman", "one-trap", "pooled", "darroch"):
        other = rc.stratified(gap, method=method)
        assert other.get("total_abundance").status == "weak" and "stratum 6" in note(other, "run_incomplete")
        assert 0 not in values(other)


def test_a_gap_at_an_end_is_left_out_and_said_to_be():
    result = rc.stratified(expected(unmarked={0: np.nan}), method="modelled")
    assert result.get("abundance", occasion=1).status == "not_estimable"
    assert result.get("total_abundance").status == "weak" and "end of the season" in note(result, "run_incomplete")


def test_part_of_a_week_is_filled_in_at_its_own_rate():
    half = expected().assign(days_fished=[7, 7, 3.5, 7, 7, 7, 7, 7])
    ratio = np.divide(*(values(rc.stratified(data, method="modelled")) for data in (half, expected())))
    assert ratio == pytest.approx([1, 1, 2, 1, 1, 1, 1, 1])
    (ignored,) = advice(note(rc.stratified(half), "time_fished"), "columns")
    assert total(half, **ignored).estimate == total(expected()).estimate


def test_a_study_does_not_depend_on_the_others_and_the_seed_moves_only_limits():
    short = expected().iloc[:5]
    both = pd.concat([expected(flow={0: 90}).assign(river="A"), short.assign(river="B")])
    alone = total(short, capture="~flow")
    among = rc.stratified(both, by="river", capture="~flow").get("total_abundance", river="B")
    assert among.estimate == pytest.approx(alone.estimate) and among.upper == pytest.approx(alone.upper, rel=0.01)
    other = total(short, capture="~flow", seed=2)
    assert other.estimate == alone.estimate and other.upper != alone.upper


@pytest.mark.parametrize("counts", [(0, 0, 0), (10, 0, 5), (10, 10, 5), (10, 3, 0), (0, 0, 9), (10**9, 10**8, 10**12)])
@pytest.mark.parametrize("weeks", [1, 3])
def test_degenerate_counts_are_explained(counts, weeks):
    data = {
        "week": range(weeks),
        **{name: [n] * weeks for name, n in zip(("marked", "recaptured", "unmarked"), counts)},
    }
    for method in ("chapman", "one-trap", "modelled", "darroch", "pooled"):
        result = rc.stratified(data, method=method)
        assert_honest(result)
        assert counts[1] or result.get("total_abundance").status != "ok"
        result.plot()


def test_simulated_runs():
    study = rc.simulate("stratified", abundance=50_000, strata=9, marked=2000, unfished=2, variation=0)
    assert len(study) == 9 and study["unmarked"].isna().sum() == 2
    assert (study["recaptured"] / 2000).std() < 0.015 < (rc.simulate("stratified", marked=2000).recaptured / 2000).std()
    found = rc.simulate("stratified", tag_loss=[0, 0.3], method="modelled", replicates=25, parameter="total_abundance")
    assert found["bias"].tolist() == pytest.approx([0, 0.43], abs=0.12)
    assert "unfished" in refusal(rc.simulate, "stratified", strata=3, unfished=2)
