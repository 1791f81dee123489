"""The survey's model: against plain sums, against the truth in expected counts, and against exact integration."""

import numpy as np
import pytest
from scipy import special

from recapture.models.survey import decline, outliers, terms
from recapture.models.survey.evidence import Evidence, Visits
from recapture.models.survey.fitting import fit_survey
from recapture.models.survey.passes import Passes


def chances(capture, effort=(1, 1, 1), fall=0.0):
    """Of being caught on each pass, as (pass, series)."""
    caught = np.array([1 - (1 - capture * (1 - fall) ** step) ** own for step, own in enumerate(effort)])
    return caught * np.vstack([np.ones_like(capture), np.cumprod(1 - caught, axis=0)[:-1]])


def fitted(catch, per_site=1):
    series = catch.shape[1]
    passes = Passes(catch.astype(float), np.ones(catch.shape))
    return fit_survey(passes, terms.of_factors([], series), Visits(np.arange(series) // per_site))


def drawn(rng, size, capture, fall=0.0):
    shares = chances(capture, fall=fall)
    return rng.multinomial(size, np.vstack([shares, 1 - shares.sum(axis=0)]).T).T[:-1]


def test_the_likelihood_is_multinomial_given_the_total():
    catch, effort = np.array([[20.0], [9], [7]]), np.array([[1], [0.5], [2]])
    shares = chances(np.array([0.4]), effort.ravel(), fall=0.1).ravel()
    passes, at = Passes(catch, effort), (special.logit([0.4]), np.log(0.9))
    assert passes.log_likelihood(*at) == pytest.approx(catch.ravel() @ np.log(shares / shares.sum()))
    assert passes.caught_share(*at) == pytest.approx(shares.sum())


def test_scores_are_the_gradient():
    passes = Passes(np.array([[20.0, 3], [9, 4], [7, 0]]), np.array([[1, 1], [0.5, 1], [2, 0]]))
    at, step = np.array([-0.3, 0.8]), 1e-6
    score = passes.score_and_information(at, -0.2, True)[0]
    for row, (odds, trend) in enumerate(step * np.eye(2)):
        change = passes.log_likelihood(at + odds, -0.2 + trend) - passes.log_likelihood(at - odds, -0.2 - trend)
        np.testing.assert_allclose(score[row], change / (2 * step), rtol=1e-6)


def test_the_nested_solution_is_that_of_the_whole_linear_model():
    rng, site = np.random.default_rng(1), np.repeat(np.arange(4), [1, 3, 2, 2])
    x, information, y = rng.normal(size=(8, 2)), rng.uniform(0, 9, 8), rng.normal(size=8)
    cross, spreads, prior = x * information[:, None], np.array([0.6, 0.3]), np.array([1.5, 0.7])
    found = Evidence(Visits(site), y * information, information, cross, y @ cross, x.T @ cross).solved(spreads, prior)

    design = np.hstack([x, np.eye(4)[site], np.eye(8)])
    precision = design.T * information @ design + np.diag(np.r_[prior, [0.6] * 4, [0.3] * 8] ** -2.0)
    best = np.linalg.solve(precision, design.T @ (information * y))
    np.testing.assert_allclose(found.coefficients, best[:2])
    np.testing.assert_allclose(found.covariance, np.linalg.inv(precision)[:2, :2])
    np.testing.assert_allclose(found.effects(found.coefficients), design[:, 2:] @ best[2:])


def test_the_bound_lies_just_under_the_exact_likelihood():
    rng = np.random.default_rng(2)
    fit = fitted(drawn(rng, 40, special.expit(rng.normal(0, 0.5, 60))))
    nodes, weights = np.polynomial.hermite_e.hermegauss(41)
    levels = fit.point.coefficients[0] + nodes * np.hypot(*fit.point.spreads)
    each = np.array([fit.passes.log_likelihood(np.full(60, level), 0.0) for level in levels])
    exact = special.logsumexp(each, b=weights[:, None] / weights.sum(), axis=0).sum()
    assert exact - 1 < fit.log_likelihood < exact + 0.05


def test_a_large_survey_gives_back_its_truth():
    rng = np.random.default_rng(3)
    log_odds = 0.2 + np.repeat(rng.normal(0, 0.5, 1500), 3) + rng.normal(0, 0.25, 4500)
    fit = fitted(catch := drawn(rng, 60, special.expit(log_odds)), per_site=3)
    assert fit.converged
    assert fit.point.coefficients[0] == pytest.approx(0.2, abs=0.06)
    assert fit.point.spreads == pytest.approx([0.5, 0.25], abs=0.06)
    assert catch.sum(axis=0) @ (1 + fit.missed_per_caught()) == pytest.approx(60 * 4500, rel=0.01)


def test_series_that_say_nothing_of_capture_change_nothing():
    catch = drawn(np.random.default_rng(4), 30, np.linspace(0.3, 0.7, 12))
    padded = np.zeros((3, 36))
    padded[:, ::3] = catch
    alone, among_zeros = fitted(catch), fitted(padded, per_site=3)
    np.testing.assert_allclose(among_zeros.log_odds[::3], alone.log_odds)
    assert among_zeros.log_likelihood == pytest.approx(alone.log_likelihood)
    assert (np.diff(among_zeros.log_odds[1::3]) * np.diff(alone.log_odds) > 0).all()


@pytest.mark.parametrize("fall", [0.0, 0.25])
def test_expected_counts_give_back_the_fall(fall):
    found = decline.assess(fitted(20_000 * chances(np.full(30, 0.6), fall=fall)))
    assert found.fall == pytest.approx(fall, abs=0.01)
    assert (found.p_value < 0.001, found.chance > 0.5) == (fall > 0, fall > 0)


def test_the_test_of_a_fall_raises_few_false_alarms():
    rng = np.random.default_rng(5)
    surveys = (drawn(rng, 30, special.expit(rng.normal(0, 0.4, 60))) for _ in range(80))
    scores = np.array([decline.assess(fitted(catch)).score for catch in surveys])
    assert abs(scores.mean()) < 0.35
    assert 0.6 < scores.std() < 1.1


def test_only_the_odd_series_disagrees():
    catch = drawn(np.random.default_rng(6), 50, np.full(40, 0.55))
    catch[:, 7] = 30, 2, 28
    assert np.flatnonzero(outliers.gross(outliers.agreement(fitted(catch)))).tolist() == [7]
