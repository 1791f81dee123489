"""Known fates, against sums over each animal's periods, the product-limit formulas, and a general optimiser."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special
from support import assert_honest, codes, flowing, refusal, values

import recapture as rc
from recapture.models.animals import Animals
from recapture.models.kaplan_meier import product_limits
from recapture.models.known_fate import KnownFates
from recapture.models.truth import simulate, true_rates
from recapture.planning import collars
from recapture.studies.histories import Histories
from recapture.studies.known_fates import at_risk_and_deaths
from recapture.studies.live_dead import DEAD, events_of_pairs

HARES = rc.example("hares")
CURVE = "cumulative_survival"


def followed_animals(followed, died, count):
    """One study with even periods, from two masks of (history, period)."""
    occasions = followed.shape[1] + 1
    return Histories(
        events_of_pairs(followed, died),
        count.astype(float),
        np.zeros(len(count), bool),
        np.zeros(len(count), int),
        np.array([occasions]),
        np.arange(occasions, dtype=float)[None],
        other_events=(DEAD,),
    )


def periods_of(table):
    """Each period of each animal, and whether the animal died in it."""
    for animal in table.itertuples():
        for period in range(animal.first, animal.last + 1):
            yield animal, period, period == animal.last and animal.fate == "dead"


def counts(table):
    found = pd.DataFrame([(period, died) for _, period, died in periods_of(table)]).groupby(0)[1]
    return found.size().to_numpy(float), found.sum().to_numpy(float)


def test_the_maximum_is_that_of_a_plain_sum():
    lengths = [1, 2, 0.5] * 4
    start = np.r_[0, np.cumsum(lengths)]
    records = list(periods_of(HARES))
    design = np.array([[1, a.sex == "male", a.mass, start[t - 1] - start[a.first - 1]] for a, t, _ in records], float)
    length, died = np.array([lengths[t - 1] for _, t, _ in records]), np.array([died for *_, died in records])

    def deviance(beta):
        lives = special.expit(design @ beta) ** length
        return -2 * np.log(np.where(died, 1 - lives, lives)).sum()

    best = optimize.minimize(deviance, [2, 0, 0, 0], method="BFGS")
    result = rc.known_fate(HARES, survival="~sex + mass + age", intervals=lengths, predict="mass=1.5")
    assert result.models.neg2_log_likelihood[0] == pytest.approx(best.fun, abs=1e-5)
    assert result.models.aicc[0] == pytest.approx(best.fun + 8 + 40 / (len(records) - 5), abs=1e-5)
    of_males = special.expit(best.x @ [1, 1, 1.5, 0] + best.x[3] * start[:-1]) ** lengths
    assert values(result, CURVE)[12:] == pytest.approx(of_males.cumprod(), rel=1e-3)


def test_free_periods_give_kaplan_and_meiers_curve_with_greenwoods_errors():
    at_risk, deaths = counts(HARES)
    curve = np.cumprod(1 - deaths / at_risk)
    result = rc.known_fate(HARES, survival="~time")
    assert values(result, CURVE) == pytest.approx(curve, rel=1e-5)
    errors = curve * np.sqrt(np.cumsum(deaths / (at_risk * (at_risk - deaths))))
    assert values(result, CURVE, "se") == pytest.approx(errors, rel=1e-3)
    assert_honest(result)


@pytest.mark.parametrize(("at_risk", "deaths"), [([20, 18, 25], [2, 1, 4]), ([3, 30, 25], [0, 2, 1]), ([5, 4], [0, 0])])
def test_the_likelihood_falls_as_far_as_asked_at_the_limits_of_a_product(at_risk, deaths):
    n, d = np.array(at_risk, float), np.array(deaths, float)

    def log_likelihood(logs):
        return (n - d) @ logs + special.xlogy(d, -np.expm1(logs)).sum()

    for (limit,) in product_limits(n, d, np.ones((1, len(n)), bool), np.array([2.5])):
        if limit < 0:
            best = optimize.minimize(
                lambda logs: -log_likelihood(logs),
                np.full(len(n), limit / len(n)),
                bounds=[(-5, -1e-9)] * len(n),
                constraints=optimize.LinearConstraint(np.ones(len(n)), limit, limit),
            )
            assert log_likelihood(np.log(1 - d / n)) + best.fun == pytest.approx(2.5, abs=1e-3)
        else:
            assert not d.any()


def test_with_no_death_the_lower_limit_makes_that_a_chance_of_one_in_twenty():
    table = {"first": [1] * 20, "last": [6] * 20, "fate": ["alive"] * 20}
    for formula in ("~1", "~time"):
        result = rc.known_fate(table, survival=formula)
        end = result.get(CURVE, occasion=6)
        assert (end.estimate, end.lower, end.upper) == pytest.approx((1, 0.05 ** (1 / 20), 1), abs=1e-4)
        assert "None died" in repr(result)
        assert_honest(result)


def test_a_curve_that_reaches_zero_keeps_an_upper_limit():
    result = rc.known_fate({"first": [1] * 6, "last": [1, 1, 2, 2, 2, 2], "fate": ["dead"] * 6}, survival="~time")
    end = result.get(CURVE, occasion=2)
    assert (end.estimate, end.lower) == (0, 0) and 0.2 < end.upper < 0.6


def test_a_free_curve_stops_where_no_animal_was_followed():
    table = {"first": [1] * 4 + [3] * 4, "last": [1] * 4 + [3] * 4, "fate": ["dead", "alive", "alive", "alive"] * 2}
    free, constant = rc.known_fate(table, survival="~time"), rc.known_fate(table)
    assert values(free, CURVE) == pytest.approx([0.75, np.nan, np.nan], nan_ok=True)
    assert values(constant, CURVE) == pytest.approx([0.75, 0.75**2, 0.75**3])
    assert "none_followed" in codes(free)
    assert_honest(free)


def test_each_option_changes_the_curve():
    def end(**options):
        return rc.known_fate(HARES, **options).estimates.iloc[-1]

    free, constant = end(survival="~time"), end()
    assert end(survival="~time", c_hat=2).lower < free.lower < end(survival="~time", level=0.8).lower
    assert end(survival="~time", interval="classic").interval == "logit-wald"
    assert end(fix="survival=0.9").estimate == pytest.approx(0.9**12)
    assert end(by="sex").estimate == pytest.approx(end(survival="~sex").estimate, rel=1e-4)
    snow = {"occasion": range(1, 13), "snow": range(12)}
    assert end(survival="~snow", occasions=snow).estimate == pytest.approx(end(survival="~trend").estimate)
    both = rc.known_fate(HARES, survival=["~1", "~sex"], average=True)
    weight = dict(zip(both.models.survival, both.models.weight))
    expected = weight["~1"] * constant.estimate + weight["~sex"] * end(survival="~sex").estimate
    assert values(both, CURVE)[-1] == pytest.approx(expected)


def test_a_death_cannot_be_fixed_away():
    assert "row" in refusal(rc.known_fate, HARES, fix="survival=1")


def test_known_values_are_recovered():
    drawn = collars.draw(np.random.default_rng(1), {"collars": 8000, "periods": 6, "survival": 0.9, "censoring": 0.1})
    result = rc.known_fate(pd.DataFrame(drawn.data), survival="~time")
    assert values(result, CURVE) == pytest.approx(0.9 ** np.arange(1, 7), abs=0.02)
    assert pd.DataFrame(drawn.data).fate.eq("censored").mean() == pytest.approx(0.29, abs=0.04)


def family_of(followed, died, count):
    study = followed_animals(np.array(followed, bool), np.array(died, bool), np.array(count))
    return KnownFates(Animals.of(study, {}, {}, []))


def test_new_data_keep_the_entries_the_gaps_and_the_rate():
    family = family_of([[1, 0, 1], [0, 1, 1], [0, 1, 0]], [[0, 0, 0], [0, 0, 0], [0, 1, 0]], [4000, 2000, 2000])
    at_risk, deaths = at_risk_and_deaths(simulate(family, {"survival": 0.7}, np.random.default_rng(1)))
    assert at_risk == pytest.approx([4000, 4000, 0.7 * 8000], rel=0.02)
    assert deaths / at_risk == pytest.approx([0.3] * 3, abs=0.02)


def test_the_chances_of_a_cohorts_histories_add_up_to_one():
    family = family_of([[1, 0], [1, 0], [1, 1], [1, 1]], [[1, 0], [0, 0], [0, 1], [0, 0]], [3, 2, 1, 5])
    chances = np.exp(family.history_log_chances(true_rates(family, {"survival": 0.8})))
    assert chances == pytest.approx([0.2, 0.8 / 4, 0.8 * 0.75 * 0.2, 0.8 * 0.75 * 0.8])


def test_new_data_are_censored_as_their_own_cohort_was():
    """Every transmitter lasts for two periods, so none of the first cohort can be followed in the third."""
    followed = [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1]]
    family = family_of(followed, [[1, 0, 0], [0, 0, 0], [0, 1, 0], [0, 0, 0]], [3000] * 4)
    at_risk, _deaths = at_risk_and_deaths(simulate(family, {"survival": 0.5}, np.random.default_rng(1)))
    assert at_risk == pytest.approx([6000, 9000, 3000], rel=0.03)


def test_age_at_marking_gives_the_true_age_and_the_curve_starts_with_the_youngest():
    # Below age 3 there are 5 periods with 2 deaths, and from then on 6 with 1.
    table = {"first": [1] * 5, "last": [1, 2, 3, 2, 3], "fate": ["dead", "dead", "alive", "dead", "alive"]}
    table["stage"] = ["young"] * 3 + ["adult"] * 2
    result = rc.known_fate(table, survival="~I(age < 3)", age_at_marking="stage=young:1,adult:5")
    assert values(result, "survival") == pytest.approx([3 / 5, 5 / 6], rel=1e-4)
    assert values(result, CURVE) == pytest.approx([0.6, 0.36, 0.3], rel=1e-4)
    assert "of age 1 at the start" in flowing(result)


def test_the_figure_has_steps_and_the_numbers_at_risk(tmp_path):
    result = rc.known_fate(HARES, survival="~sex*time")
    curves, table = result.plot().axes
    assert [line.get_label() for line in curves.lines if line.get_drawstyle() == "steps-post"] == [
        "female",
        "male",
    ]
    expected = np.concatenate([counts(HARES[HARES.sex == sex])[0] for sex in ("female", "male")])
    assert [float(text.get_text()) for text in table.texts] == expected.tolist()
    result.save(tmp_path / "report.html")
    assert "Pollock" in (tmp_path / "report.html").read_text("utf-8")
