from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from populations import ZONE_HISTORIES, expected_zone_histories, moving_population, open_population
from scipy.special import expit
from support import assert_honest, codes, printed, refusal, values

import recapture as rc

BIRDS = rc.example("birds")


def rng():
    return np.random.default_rng(1)


def from_m_array(released, recaptures):
    """Two-capture histories with this m-array, which is all that the likelihood depends on."""
    k, rows = len(released) + 1, []
    for i, (count, later) in enumerate(zip(released, recaptures)):
        rows.append(("0" * i + "1" + "0" * (k - i - 1), count - sum(later)))
        rows += [
            ("0" * i + "1" + "0" * gap + "1" + "0" * (k - i - gap - 2), -number) for gap, number in enumerate(later)
        ]
    return dict(zip(("ch", "freq"), zip(*rows)))


# The dippers' m-array, and Program MARK's results for it, from Lebreton et al. (1992).
DIPPERS = from_m_array([22, 60, 78, 80, 88, 98], [[11, 2], [24, 1], [34, 2], [45, 1, 2], [51], [52]])


def test_the_constant_dipper_model():
    result = rc.cjs(DIPPERS, interval="classic")
    survival = result.get("survival")
    assert (survival.estimate, survival.se, survival.lower, survival.upper) == tuple(
        map(printed, ("0.5602", "0.0251", "0.5105", "0.6088"))
    )
    assert result.get("capture").estimate == printed("0.9026")
    assert (result.models.neg2_log_likelihood[0], result.models.aicc[0]) == (printed("666.84"), printed("670.87"))


def test_the_last_pair_is_confounded_and_counted_once():
    result = rc.cjs(DIPPERS, survival="~time", capture="~time", interval="classic")
    assert (result.models.parameters[0], result.models.aicc[0]) == (11, printed("679.59"))
    assert values(result, "survival", "status") == ["ok"] * 5 + ["not_estimable"]
    assert codes(result) == {"confounded"}


def test_an_occasion_covariate():
    result = rc.cjs(DIPPERS, survival=["~1", "~flood"], occasions={"flood": [0, 1, 1, 0, 0, 0, 0]})
    assert list(result.models.survival) == ["~flood", "~1"]
    assert values(result, "survival")[:2] == [printed("0.607"), printed("0.469")]
    assert result.models.weight.sum() == pytest.approx(1)


def test_averaging_weights_the_models_and_widens_the_error():
    each = [
        rc.cjs(DIPPERS, survival=formula).get("survival", **place)
        for formula, place in (("~1", {}), ("~time", {"occasion": 2}))
    ]
    result = rc.cjs(DIPPERS, survival=["~1", "~time"], average=True)
    found, weights = result.get("survival", occasion=2), result.models.weight
    assert found.estimate == pytest.approx(weights @ [one.estimate for one in each])
    assert found.se**2 == pytest.approx(weights @ [one.se**2 + (one.estimate - found.estimate) ** 2 for one in each])
    assert each[1].lower < found.lower < each[0].lower


def test_c_hat():
    plain, wide = rc.cjs(BIRDS), rc.cjs(BIRDS, c_hat=4)
    assert wide.get("survival").se == pytest.approx(2 * plain.get("survival").se)
    assert plain.models.aicc[0] - wide.models.aicc[0] == pytest.approx(0.75 * plain.models.neg2_log_likelihood[0])
    assert rc.cjs(BIRDS, c_hat="gof").models.c_hat[0] == max(rc.gof(BIRDS).tests.c_hat.iloc[-1], 1)
    by_sex = rc.cjs(BIRDS, survival="~sex", c_hat="gof").tests.statistic.iloc[-1]
    assert by_sex == pytest.approx(rc.gof(BIRDS, by="sex").tests.set_index("test").statistic["all_groups"])


def test_predictions_follow_from_the_coefficients(tmp_path):
    result = rc.cjs(BIRDS, survival="~mass", predict={"mass": [17, 20, 23]}, interval="classic")
    beta, covariance = result.coefficients.estimate[:2], result.covariance.to_numpy()[:2, :2]
    found = result.get("survival", mass=23)
    assert found.estimate == pytest.approx(expit(beta @ [1, 23]))
    assert found.se == pytest.approx(found.estimate * (1 - found.estimate) * np.sqrt([1, 23] @ covariance @ [1, 23]))
    assert result.plot().axes[0].get_xlabel() == "mass"
    assert rc.cjs(BIRDS, survival="~mass").get("survival").covariates == {"mass": pytest.approx(BIRDS.mass.mean())}


def test_cjs_recovers_covariates_with_losses_and_uneven_intervals():
    intervals, mass = np.array([1, 2, 0.5, 1, 3]), rng().normal(0, 1, 30_000).round(1)
    data, seen, _ = open_population(
        np.random.default_rng(2), [5000] * 6, expit(1 + 0.5 * mass)[:, None] ** intervals, 0.5, kept=0.9
    )
    found = rc.cjs({**data, "mass": mass[seen]}, survival="~mass", intervals=intervals).coefficients
    assert (abs(found.estimate - [1, 0.5, 0]) < 3 * found.se).all() and found.se.max() < 0.04


def test_an_unsampled_occasion_is_the_same_as_a_longer_interval():
    padded = BIRDS.assign(ch=[history[:3] + "0" + history[3:] for history in BIRDS.ch])
    fixed = rc.cjs(padded, fix="capture[time=4]=0")
    assert fixed.get("survival").estimate == pytest.approx(
        rc.cjs(BIRDS, intervals=[1, 1, 2, 1, 1, 1]).get("survival").estimate
    )
    assert (fixed.get("capture", occasion=4).estimate, fixed.models.parameters[0]) == (0, 2)


def test_a_boundary_is_named_counted_and_given_a_profile_interval():
    result = rc.cjs({"ch": ["111", "110", "100"], "freq": [20, 8, 12]})
    capture = result.get("capture")
    assert (capture.estimate, capture.se, capture.upper, capture.status) == (1, None, 1, "weak")
    assert result.models.parameters[0] == 2
    at_limit = rc.cjs({"ch": ["111", "110", "100"], "freq": [20, 8, 12]}, fix=f"capture={capture.lower:.8f}")
    assert at_limit.models.neg2_log_likelihood[0] - result.models.neg2_log_likelihood[0] == pytest.approx(
        -2 * np.log(0.05), abs=0.02
    )


LARGE, _, SIZES = open_population(rng(), [8000, 3000, 4000, 2000, 3000], 0.7, 0.4, kept=0.9)


def test_the_time_dependent_models_agree_with_jolly_seber():
    classical = rc.jolly_seber(LARGE, interval="classic")
    survival = rc.cjs(LARGE, survival="~time", capture="~time")
    assert values(survival, "survival")[:3] == pytest.approx(values(classical, "survival"), rel=1e-6)
    assert values(survival, "survival", "se")[:3] == pytest.approx(values(classical, "survival", "se"), rel=0.01)
    sizes = rc.popan(LARGE, survival="~time", capture="~time", interval="classic")
    assert values(sizes)[1:4] == pytest.approx(values(classical), rel=2e-3)
    assert values(sizes, "recruits")[1:3] == pytest.approx(values(classical, "recruits"), rel=5e-3)
    assert values(sizes, column="status") == ["not_estimable", "ok", "ok", "ok", "not_estimable"]
    assert sizes.models.parameters[0] == 3 * 5 - 3


def test_popan_recovers_the_truth_with_losses():
    result = rc.popan(LARGE)
    assert values(result) == pytest.approx(SIZES, rel=0.04)
    assert result.get("superpopulation").lower < 20_000 < result.get("superpopulation").upper


def test_popan_by_group_and_not_by_measurement():
    together = rc.popan(BIRDS, survival="~sex", capture="~sex", entry="~sex", interval="classic")
    assert values(together, "superpopulation") == pytest.approx(
        values(rc.popan(BIRDS.sort_values("sex"), by="sex", entry="~1"), "superpopulation")
    )
    assert "never caught" in refusal(rc.popan, BIRDS, survival="~mass")


MOVES = [[0.7, 0.2, 0.1], [0.1, 0.6, 0.3], [0.25, 0, 0.75]]


def test_multistate_recovers_the_truth():
    data = moving_population(rng(), 20_000, 6, [0.9, 0.7, 0.8], [0.4, 0.6, 0.5], MOVES)
    result = rc.multistate(data, survival="~state", capture="~state", fix="transition[state=C, to_state=B]=0")
    found = result.estimates
    assert (abs(found.estimate - [0.9, 0.7, 0.8, 0.4, 0.6, 0.5, *np.ravel(MOVES)]) <= 3 * found.se).all()
    assert found.se.max() < 0.025
    assert result.models.parameters[0] == 11


def test_multistate_agrees_with_cjs_and_with_arnason():
    # Arnason's formulas are not quite maximum likelihood, and agree with it exactly only on expected counts.
    data = expected_zone_histories(1e6)
    assert values(rc.multistate(data, transition="~1"), "survival") == pytest.approx(
        values(rc.cjs(data), "survival"), rel=1e-6
    )
    full = rc.multistate(data, survival="~state*time", capture="~state*time", transition="~state*time")
    classical = rc.two_zone(data, interval="classic")
    for parameter, place in product(("survival", "transition"), ({"state": "A"}, {"state": "B"})):
        place = {**place, "occasion": 1, **({"to_state": "B"} if parameter == "transition" else {})}
        assert full.get(parameter, **place).estimate == pytest.approx(
            classical.get(parameter, **place).estimate, rel=1e-4
        )
    assert full.get("survival", occasion=2, state="A").status == "not_estimable"


@pytest.mark.parametrize(("function", "letter"), [(rc.cjs, "1"), (rc.multistate, "B")])
def test_no_underflow_at_500_occasions(function, letter):
    data = {"ch": ["A" * 500, letter + "0" * 498 + "A", "A" * 250 + letter + "0" * 249], "freq": [200, 1, 50]}
    result = function(data, interval="classic")
    assert result.models.converged[0] and np.isfinite(result.models.aicc[0])
    assert result.get("capture").estimate == pytest.approx(1 - 498 / (201 * 499 + 50 * 250), abs=1e-5)


@settings(max_examples=12)
@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 3, -1]), min_size=26, max_size=26),
    st.sampled_from([rc.cjs, rc.popan, rc.multistate]),
    st.booleans(),
)
def test_any_histories_get_an_honest_answer(counts, function, average):
    result = function(
        {"ch": [*ZONE_HISTORIES, "A00", "0B0"], "freq": [*counts, 1, 1]}, survival=["~1", "~time"], average=average
    )
    assert_honest(result)
    assert not any(end < 0 or end > 1 for column in ("lower", "upper") for end in values(result, "survival", column))


@pytest.mark.parametrize("recaptured", [0, 1])
def test_popan_without_recaptures_is_not_sure_of_abundance(recaptured):
    result = rc.popan({"ch": ["100", "010", "001", "110"], "freq": [30, 30, 20, recaptured]})
    found = result.get("abundance", occasion=2)
    assert found.status != "ok" and found.upper > 300


def test_popan_cannot_split_the_entries_round_an_unsampled_occasion():
    padded = BIRDS.assign(ch=[history[:3] + "0" + history[3:] for history in BIRDS.ch])
    result = rc.popan(padded, fix="capture[time=4]=0", interval="classic")
    assert values(result, column="status")[2:5] == ["ok", "not_estimable", "ok"]


def test_predicting_along_an_occasion_covariate_and_naming_a_lost_term():
    floods = {"flood": [0, 1, 1, 0, 0, 0, 0]}
    result = rc.cjs(DIPPERS, survival="~flood", occasions=floods, predict="flood=0,1")
    assert values(result, "survival") == [printed("0.607"), printed("0.469")]
    assert "term_dropped" in codes(rc.cjs(DIPPERS, survival="~time + flood", occasions=floods, interval="classic"))
