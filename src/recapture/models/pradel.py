"""Pradel's (1996) model, which reads histories backwards as well as forwards to give the population's growth."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import special

from recapture.arrays import Array, broadcast, recurrence
from recapture.catalogue.entries.pradel import CHANGE, GROWTH, RECRUITMENT
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, Parameter
from recapture.errors import InputError, listed, quoted
from recapture.findings import Rows, Settings
from recapture.messages import _
from recapture.models import pradel_estimates
from recapture.models.animals import Animals, HistoryFamily
from recapture.models.cjs import Recaptures
from recapture.models.derivatives import Given
from recapture.models.engine import Model
from recapture.models.entrants import Entrants
from recapture.models.formulas import fixed_parameters
from recapture.models.links import EDGE
from recapture.models.losses import Losses
from recapture.models.quantities import Quantity, Reporting
from recapture.models.rates import CERTAIN
from recapture.models.variables import Grid

# Growth far enough below survival would leave fewer than no unmarked animals. A negative share ξ counts in the
# denominator as ξ + _WALL ξ², which holds the fit at zero and leaves the likelihood smooth.
_WALL = 1e4
# Below this share, its logarithm goes on as a straight line, so that a search can find its way back.
_LEAST_UNMARKED = 1e-6


@dataclass(frozen=True)
class _Population:
    """By occasion, or by the interval that follows it. `weight` is N p / Σ N p ξ."""

    log_p: Array
    log_q: Array
    not_removed: Array
    seniority: Array
    carried: Array
    unmarked: Array
    log_weight: Array

    @property
    def first_captures(self) -> Array:
        """The chance of each occasion, for an animal that is caught at all."""
        return np.asarray(np.exp(self.log_weight) * _walled(self.unmarked))


def _walled(unmarked: Array) -> Array:
    return np.asarray(unmarked + _WALL * np.minimum(unmarked, 0) ** 2)


class Pradel(HistoryFamily):
    """The likelihood is that of the occasions of first capture, times that of Cormack, Jolly and Seber.

    Over interval t, survival is φ, growth is λ and seniority is γ = φ / λ. Sample t catches a share p of the animals
    and does not release a share d of those, which leaves k = 1 - p d. The population's relative size N, and the share
    ξ of it that is unmarked, are 1 at the first occasion, and then

        N[t + 1] = N[t] k[t] λ[t],    ξ[t + 1] = 1 - γ[t] + γ[t] ξ[t] (1 - p[t]) / k[t].

    If u[t] animals are first caught at t, then for each class

        L = Π (N[t] ξ[t] p[t] / Σ N ξ p)^u[t] × L(CJS).
    """

    by_cohort = False
    # The shares not released are counted within the levels of the factors, which all models must therefore share.
    same_classes = True
    from_first_capture = False

    @classmethod
    def structures(cls, declared: Sequence[Parameter], options: Mapping[str, Any]) -> Sequence[Sequence[Parameter]]:
        """Recruitment or growth takes a formula. With formulas for both, the two forms are compared."""
        fixed = fixed_parameters(options.get("fix", ()))
        forms = [rate for rate in (RECRUITMENT, GROWTH) if rate.name in options or rate.name in fixed]
        if len(forms) > 1 and fixed & {RECRUITMENT.name, GROWTH.name}:
            raise InputError(
                _(
                    "A model has either recruitment or growth, so {setting:fix} cannot hold one while the other is"
                    " modelled or fixed too. Give formulas and fixed values for one of them only."
                )
            )
        return [(SURVIVAL, CAPTURE, rate) for rate in forms or [RECRUITMENT]]

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        if changing := [name for name, trait in animals.traits.items() if trait.values.ndim == 2]:
            raise InputError(
                _(
                    "This model needs {names} for the time before each animal was first caught, too. Use a covariate"
                    " that does not change, or use {command:cjs}.",
                    names=listed(map(quoted, changing)),
                )
            )
        self.counts = counts = Recaptures(animals)
        self.losses = Losses(animals, counts.lost, counts.captures)
        self.not_released = self.losses.by_class()
        self.sample_size = float(counts.captures.sum())
        present = broadcast(counts.captures.mean(axis=0), counts.captures.shape)
        between, usual_interval = animals.variables(np.s_[:-1], 2), float(np.median(counts.durations))
        self.grids = [
            Grid(SURVIVAL, between, present[1:], counts.start, np.s_[:-1]),
            Grid(CAPTURE, animals.variables(np.s_[:], 2), 2 * present),
            # The search starts from a steady population.
            Grid(RECRUITMENT, between, present[1:], special.log_expit(-counts.start), np.s_[:-1]),
            Grid(GROWTH, between, 10 * usual_interval**2 * present[1:], 0.0, np.s_[:-1], leverage=usual_interval),
        ]

    def stacked(self, size: int) -> "Pradel":
        other = copy(self)
        other.counts, other.not_released = self.counts.stacked(size), self.not_released[..., None]
        return other

    def _population(self, rates: Given) -> _Population:
        counts, log_phi = self.counts, rates[SURVIVAL.name].log_p
        log_p, log_q = (
            broadcast(logs, counts.first.shape) for logs in (rates["capture"].log_p, rates["capture"].log_q)
        )
        if GROWTH.name in rates:
            log_growth = rates[GROWTH.name].eta
            log_seniority = log_phi - log_growth
        else:
            log_growth = np.logaddexp(log_phi, rates[RECRUITMENT.name].eta)
            log_seniority = special.log_expit(log_phi - rates[RECRUITMENT.name].eta)
        log_seniority = broadcast(counts.durations * log_seniority, counts.alive.shape)
        seniority, q = np.exp(log_seniority), np.exp(log_q[:-1])
        not_removed = q + np.exp(log_p[:-1]) * (1 - self.not_released[:-1])
        carried = seniority * q / not_removed
        unmarked = recurrence(np.concatenate([np.ones_like(q[:1]), -np.expm1(log_seniority)]), carried)
        log_catch = log_p.copy()
        log_catch[1:] += (np.log(not_removed) + counts.durations * log_growth).cumsum(axis=0)
        log_catch -= log_catch.max(axis=0)
        log_weight = log_catch - np.log((np.exp(log_catch) * _walled(unmarked)).sum(axis=0))
        return _Population(log_p, log_q, not_removed, seniority, carried, unmarked, log_weight)

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        counts, first, survival = self.counts, self.counts.first, rates[SURVIVAL.name]
        population = self._population(rates)
        log_p, log_q, unmarked = population.log_p, population.log_q, population.unmarked
        log_likelihood, by_survival, by_recapture = counts.log_likelihood(survival, log_p[1:], log_q[1:])
        positive = np.maximum(unmarked, _LEAST_UNMARKED if GROWTH.name in rates else 1e-300)
        log_unmarked = np.log(positive) + (unmarked - positive) / positive
        log_likelihood += (first * (population.log_weight + log_unmarked)).sum(axis=(0, 1))

        # The derivatives in log N and in ξ, each with all that follows from it.
        weight = first.sum(axis=0) * np.exp(population.log_weight)
        excess = first - weight * _walled(unmarked)
        by_size = -excess.cumsum(axis=0)[:-1]
        direct = first / positive - weight * (1 + 2 * _WALL * np.minimum(unmarked, 0))
        by_unmarked = recurrence(direct[::-1], population.carried[::-1])[::-1][1:]
        by_carried = by_unmarked * population.carried * unmarked[:-1]

        p, q = np.exp(log_p), np.exp(log_q)
        by_capture = excess * q
        removal = self.not_released[:-1] * p[:-1] * q[:-1] / population.not_removed
        by_capture[:-1] += (by_carried - by_size) * removal - by_carried * p[:-1]
        by_capture[1:] += by_recapture

        # These are in the logs of the rates for a unit of time.
        by_seniority = counts.durations * (by_carried - by_unmarked * population.seniority)
        by_growth = counts.durations * by_size
        gradients = {CAPTURE.name: by_capture}
        if GROWTH.name in rates:
            gradients[GROWTH.name] = by_rate = by_growth - by_seniority
        else:
            recruited = special.expit(rates[RECRUITMENT.name].eta - survival.log_p)
            gradients[RECRUITMENT.name] = by_rate = (by_growth - by_seniority) * recruited
        gradients[SURVIVAL.name] = by_survival + (by_growth - by_rate) * survival.q
        return log_likelihood, gradients

    def exhaustive_summary(self, rates: Given) -> Array:
        population = self._population(rates)
        log_p, log_q = population.log_p, population.log_q
        recaptures = self.counts.exhaustive_summary(rates[SURVIVAL.name], log_p[1:], log_q[1:])
        return np.concatenate([np.log(np.abs(population.first_captures[log_p > -CERTAIN])), recaptures])

    def _entrants(self, rates: Given) -> Entrants:
        population, survival = self._population(rates), rates[SURVIVAL.name].over(self.counts.durations)[0]
        return Entrants(self.sorted, population.first_captures, survival, population.log_p, population.log_q)

    def history_log_chances(self, rates: Given) -> Array:
        return self._entrants(rates).log_chances()

    def simulated(self, rates: Given, rng: np.random.Generator) -> Self:
        return type(self)(self._entrants(rates).drawn(rng))

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        found = pradel_estimates.quantities(model, reporting, self.counts.durations[:, 0], self.losses)
        empty = ~self.counts.captures.any(axis=1)
        if (self._population(model.rates(theta)).log_p[empty] > -EDGE).any():
            # An occasion with no sampling would be read as one with no animals.
            return [
                replace(quantity, caution="empty_sample-occasion")
                if quantity.parameter in (CHANGE, GROWTH)
                else quantity
                for quantity in found
            ]
        return found

    @classmethod
    def review(cls, estimates: Sequence[Rows], settings: Settings) -> None:
        pradel_estimates.review(estimates, settings)
