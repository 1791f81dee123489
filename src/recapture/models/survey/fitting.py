"""Fitting a survey by a Gaussian variational approximation (Ormerod and Wand 2012).

Each round averages the series' scores and information over the present posterior of their effects, solves the linear
mixed model that they make, and moves the two spreads towards their restricted maximum likelihood. Averaging, where
penalised quasi-likelihood takes the mode, keeps series of a few fish from biasing the result.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.models.survey.evidence import SPREAD_PRIOR, Evidence, Solution, Visits
from recapture.models.survey.passes import Passes
from recapture.models.survey.terms import Terms

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(3)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
_FINE_NODES, _FINE_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_FIRST_SPREADS = np.array([0.4, 0.25])
_MOST_ROUNDS, _SETTLED, _LONGEST_STEP = 150, 5e-4, 1.0
# After so many rounds, steps are halved, in case they swing from side to side.
_FULL_STEPS = 15


@dataclass(frozen=True)
class Point:
    """A posterior: the coefficients, each series' effect with its variance, and σ_site and σ_series."""

    coefficients: Array
    effects: Array
    variance: Array
    spreads: Array

    def of_series(self, series: Array) -> "Point":
        return replace(self, effects=self.effects[series], variance=self.variance[series])

    def nodes(self, terms: Terms) -> list[tuple[float, Array]]:
        """Weights and log-odds for averaging over the effects."""
        centre, deviation = terms.log_odds(self.coefficients) + self.effects, np.sqrt(self.variance)
        return [(weight, centre + node * deviation) for node, weight in zip(_NODES, _WEIGHTS)]


def mean_scores(passes: Passes, terms: Terms, point: Point) -> tuple[Array, Array]:
    """Of each series, for its log-odds and then for any trend."""
    trend = terms.trend(point.coefficients)
    found = [(weight, passes.score_and_information(at, trend, terms.has_trend)) for weight, at in point.nodes(terms)]
    score, information = (np.sum([weight * pair[part] for weight, pair in found], axis=0) for part in (0, 1))
    return score, information


def evidence_at(passes: Passes, terms: Terms, visits: Visits, point: Point) -> Evidence:
    score, information = mean_scores(passes, terms, point)
    x = terms.columns
    cross = np.hstack([x * information[0, 0, :, None], information[0, 1:].T])
    of_x = x.T @ cross
    of_trend = np.hstack([of_x[:, x.shape[1] :].T, information[1:, 1:].sum(axis=2)])
    of_coefficients = np.vstack([of_x, of_trend])
    # The quadratic is written about zero, and the scores were taken at the point.
    at_point = np.r_[score[0] @ x, score[1:].sum(axis=1)]
    return Evidence(
        visits,
        score[0] + information[0, 0] * point.effects + cross @ point.coefficients,
        information[0, 0],
        cross,
        at_point + of_coefficients @ point.coefficients + point.effects @ cross,
        of_coefficients,
    )


def spread_curve(evidence: Evidence, prior_sd: Array, spreads: Array) -> tuple[Array, Array]:
    """The gradient and the information of the spreads' log posterior, on the scale of their logarithms."""
    nudge = 0.02

    def support(site: int, series: int) -> float:
        nudged = spreads * np.exp(nudge * np.array([site, series]))
        return evidence.solved(nudged, prior_sd).support + float(np.log(nudged).sum())

    centre = support(0, 0)
    up, down = np.array([support(1, 0), support(0, 1)]), np.array([support(-1, 0), support(0, -1)])
    mixed = up.sum() - centre - support(1, 1)
    information = (np.diag(2 * centre - up - down) + mixed * (1 - np.eye(2))) / nudge**2
    # Far from the peak the curve may not bend downwards.
    curvatures, axes = np.linalg.eigh(information)
    return (up - down) / (2 * nudge), axes * np.maximum(np.abs(curvatures), 1.0) @ axes.T


def _with_no_rise(solution: Solution, terms: Terms) -> Array:
    """The best coefficients at which capture does not rise from pass to pass."""
    rises = terms.has_trend and solution.coefficients[-1] > 0
    return solution.given_last(0.0) if rises else solution.coefficients


@dataclass(frozen=True)
class SurveyFit:
    passes: Passes
    terms: Terms
    solution: Solution
    # Of the telling series alone, which gives the same coefficients and support sooner.
    telling_evidence: Evidence
    # Of the logarithms of σ_site and σ_series.
    spread_covariance: Array
    converged: bool

    def point_at(self, coefficients: Array) -> Point:
        solution = self.solution
        return Point(coefficients, solution.effects(coefficients), solution.effect_variance, solution.spreads)

    @cached_property
    def point(self) -> Point:
        return self.point_at(_with_no_rise(self.solution, self.terms))

    @cached_property
    def log_odds(self) -> Array:
        """On the first pass."""
        return np.asarray(self.terms.log_odds(self.point.coefficients) + self.point.effects)

    @property
    def trend(self) -> float:
        return self.terms.trend(self.point.coefficients)

    def _caught_shares(self, coefficients: Array) -> tuple[Array, Array]:
        """Weights and p*, as (node, series). Each series' own likelihood takes the place of its quadratic."""
        point, evidence, trend = self.point_at(coefficients), self.solution.evidence, self.terms.trend(coefficients)
        own_score, level = evidence.score - evidence.cross @ coefficients, self.terms.log_odds(coefficients)
        logs, shares = [], []
        for node, weight in zip(_FINE_NODES, _FINE_WEIGHTS):
            effect = point.effects + node * np.sqrt(point.variance)
            quadratic = effect * (own_score - evidence.information * effect / 2)
            logs.append(np.log(weight) + self.passes.log_likelihood(level + effect, trend) - quadratic)
            shares.append(self.passes.caught_share(level + effect, trend))
        return special.softmax(logs, axis=0), np.array(shares)

    @property
    def _lean_to_large_catches(self) -> float:
        """ε, the elasticity of a series' weight in the fit to its catch: 1 for a few fish, and 0 for very many."""
        variance = self.point.variance
        weights = self.solution.evidence.information * variance + 1e-12
        return float(np.average(variance, weights=weights) / (self.point.spreads**2).sum())

    def missed_per_caught(self, coefficients: Array | None = None) -> Array:
        """Times the catch, this is unbiased for the animals missed, so that errors cancel in a total.

        If β were known it would be 1/E[p*] - 1. But a series with a high capture has a larger catch, and so more weight
        in the fit, which raises β. E[p*^-ε] / E[p*^(1 - ε)] - 1 makes up for that.
        """
        weights, shares = self._caught_shares(self.point.coefficients if coefficients is None else coefficients)
        weights = weights * shares**-self._lean_to_large_catches
        return np.asarray(weights.sum(axis=0) / (weights * shares).sum(axis=0) - 1)

    def mean_odds_of_a_miss(self) -> Array:
        """E[1/p*] - 1 under the normal approximation, which is what draws from it average."""
        inverses = [weight / self.passes.caught_share(at, self.trend) for weight, at in self.point.nodes(self.terms)]
        return np.asarray(np.sum(inverses, axis=0) - 1)

    def log_odds_error(self) -> Array:
        slopes = self.solution.effect_slopes
        slopes[:, : self.terms.columns.shape[1]] += self.terms.columns
        return np.asarray(np.sqrt((slopes @ self.solution.covariance * slopes).sum(axis=1) + self.point.variance))

    @cached_property
    def log_likelihood(self) -> float:
        """The variational lower bound, with the effects integrated out."""
        nodes = self.point.nodes(self.terms)
        expected = sum(weight * self.passes.log_likelihood(at, self.trend).sum() for weight, at in nodes)
        return float(expected) - self.solution.divergence

    @property
    def log_evidence(self) -> float:
        """With the coefficients integrated out too, by Laplace's method, and the spreads' prior."""
        squares = ((self.point.coefficients / self.terms.prior_sd) ** 2).sum()
        squares += ((self.point.spreads / SPREAD_PRIOR) ** 2).sum()
        volume = np.linalg.slogdet(self.solution.covariance)[1] / 2 - np.log(self.terms.prior_sd).sum()
        return float(self.log_likelihood - squares / 2 + volume + np.log(self.point.spreads).sum())

    @property
    def parameters(self) -> float:
        """The two spreads, and each coefficient as far as the data and not its prior decide it."""
        return 2 + float((1 - np.diag(self.solution.covariance) / self.terms.prior_sd**2).sum())


def _settle(passes: Passes, terms: Terms, visits: Visits, point: Point) -> tuple[Point, SurveyFit]:
    """The point at which the last round's evidence was taken, and the fit."""
    for done in range(_MOST_ROUNDS):
        taken_at = point
        evidence = evidence_at(passes, terms, visits, point)
        gradient, information = spread_curve(evidence, terms.prior_sd, point.spreads)
        pace = 1.0 if done < _FULL_STEPS else 0.5
        spread_step = pace * np.clip(np.linalg.solve(information, gradient), -0.5, 0.5)
        solution = evidence.solved(point.spreads * np.exp(spread_step), terms.prior_sd)
        target = _with_no_rise(solution, terms)
        step, effect_step = target - point.coefficients, solution.effects(target) - point.effects
        longest = max(np.abs(terms.log_odds(step) + effect_step).max(), np.abs(step).max())
        if settled := max(longest, np.abs(solution.spreads - point.spreads).max()) < _SETTLED:
            break
        pace *= min(1, _LONGEST_STEP / longest) if longest else 1
        point = Point(
            point.coefficients + pace * step,
            point.effects + pace * effect_step,
            solution.effect_variance,
            solution.spreads,
        )
    return taken_at, SurveyFit(passes, terms, solution, evidence, np.linalg.inv(information), bool(settled))


def fit_survey(passes: Passes, terms: Terms, visits: Visits, start: Point | None = None) -> SurveyFit:
    """Fitted to the telling series, and then carried to the rest."""
    series = len(passes.total)
    telling = passes.telling if len(passes.telling) else np.arange(series)
    start = start or Point(np.zeros(len(terms.names)), np.zeros(series), np.zeros(series), _FIRST_SPREADS)
    own_terms = replace(terms, columns=terms.columns[telling])
    point, fit = _settle(passes.of_series(telling), own_terms, visits.of(telling), start.of_series(telling))
    effects, variance = np.zeros((2, series))
    effects[telling], variance[telling] = point.effects, point.variance
    evidence = evidence_at(passes, terms, visits, replace(point, effects=effects, variance=variance))
    return replace(fit, passes=passes, terms=terms, solution=evidence.solved(fit.solution.spreads, terms.prior_sd))
