"""Schwarz and Arnason's (1996) form of the Jolly-Seber model, in which a superpopulation enters bit by bit."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, Self

import numpy as np
from scipy import special

from recapture.arrays import Array, broadcast, recurrence
from recapture.catalogue.entries.popan import ENTRY, SIZE
from recapture.catalogue.parameters import (
    ABUNDANCE,
    CAPTURE,
    RECRUITS,
    SUPERPOPULATION,
    SURVIVAL,
    Parameter,
)
from recapture.errors import InputError
from recapture.messages import _
from recapture.models import superpopulations, unseen
from recapture.models.animals import Animals, HistoryFamily
from recapture.models.cjs import Recaptures
from recapture.models.engine import Model
from recapture.models.entrants import Entrants
from recapture.models.formulas import Formula, fixed_parameters
from recapture.models.quantities import Quantity, Reporting, fitted, log_shares, shares
from recapture.models.rates import CERTAIN, Rates
from recapture.models.variables import Grid


class Popan(HistoryFamily):
    """The likelihood is that of the first captures, times that of Cormack, Jolly and Seber.

    Of N animals, a share b[t] enters just before occasion t. With survival φ and capture p, the share that is present
    and unmarked as sample t starts is w[1] = b[1] and w[t + 1] = w[t] (1 - p[t]) φ[t] + b[t + 1]. If u[t] animals are
    first caught at t, and n in all, then for each class

        L = N! / ((N - n)! Π u[t]!) × Π (w[t] p[t])^u[t] × (1 - Σ w[t] p[t])^(N - n) × L(CJS).

    Each class has its own N, unless a formula for the superpopulation makes some of them share one.
    """

    same_classes = True
    doubted_at_boundary = (CAPTURE, SUPERPOPULATION)
    poisson = False

    @classmethod
    def structures(cls, declared: Sequence[Parameter], options: Mapping[str, Any]) -> Sequence[Sequence[Parameter]]:
        if SIZE.name in fixed_parameters(options.get("fix", ())):
            raise InputError(_("{setting:fix} cannot hold the superpopulation at a value. Leave that rule out."))
        return [[parameter for parameter in declared if parameter is not SIZE or SIZE.name in options]]

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        animals.require_groups(_("Cut it into a few classes, or use {command:cjs}."))
        self.counts = counts = Recaptures(animals)
        self.seen, self.captures, self.sample_size = counts.first.sum(axis=0), counts.captures, counts.releases
        self.orderings = special.gammaln(counts.first + 1).sum()
        present = broadcast(self.captures.mean(axis=0), self.captures.shape)
        between = animals.variables(np.s_[:-1], 2)
        self.grids = [
            Grid(SURVIVAL, between, present[1:], counts.start),
            Grid(CAPTURE, animals.variables(np.s_[:], 2), 2 * present),
            Grid(ENTRY, between, broadcast(2 * self.seen / animals.occasions, counts.alive.shape), -1.0),
            superpopulations.grid(animals, self.seen) if SIZE.name in animals.options else unseen.grid(self.seen),
        ]
        self.size_name = self.grids[-1].name

    @property
    def own_formulas(self) -> dict[str, str]:
        return {SIZE.name: "~1"} if self.size_name == SIZE.name else super().own_formulas

    def check_formulas(self, formulas: Mapping[str, Formula]) -> None:
        if SIZE.name in formulas:
            superpopulations.check(formulas[SIZE.name], self.sorted)

    def _least_sizes(self, index: Array) -> Array:
        """For each class, the number beyond which its predictor counts the animals."""
        return superpopulations.most_seen(self.seen, index) if self.size_name == SIZE.name else self.seen

    def _never_caught(self, rates: Mapping[str, Rates]) -> Array:
        size = rates[self.size_name]
        return np.asarray(self._least_sizes(size.index) - self.seen + size.positive)

    def _log_beyond_least(self, model: Model, theta: Array) -> Array:
        """As (stack, class)."""
        part = model.parts[self.size_name]
        return np.asarray(
            part.predictor(theta[:, model.slices[self.size_name]])[:, broadcast(part.index, self.seen.shape)]
        )

    def second_opinion(self) -> "Popan":
        """The likelihood of a Poisson superpopulation, which differs by Stirling's square root.

        That root draws a fit with few recaptures towards catching every animal, and makes it look sure of that.
        """
        other = copy(self)
        other.poisson = True
        return other

    def stacked(self, size: int) -> "Popan":
        other = copy(self)
        other.counts, other.seen = self.counts.stacked(size), self.seen[:, None]
        return other

    def _unmarked(self, rates: Mapping[str, Rates]) -> tuple[Array, Array, Array, Array, Array]:
        """The logs of capture and of its complement; survival; the share of the superpopulation that enters by each
        occasion; and the share that is alive and unmarked as each sample starts.
        """
        counts, capture = self.counts, rates["capture"]
        log_p, log_q = (broadcast(logs, counts.first.shape) for logs in (capture.log_p, capture.log_q))
        phi = np.exp(counts.durations * rates["survival"].log_p)
        entry = np.exp(log_shares(broadcast(rates["entry"].eta, counts.alive.shape), axis=0))
        waiting = recurrence(entry, np.exp(log_q[:-1]) * phi)
        return log_p, log_q, phi, entry, np.maximum(waiting, 1e-300)

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array:
        log_p, log_q, *_between, waiting = self._unmarked(rates)
        first = np.log(waiting * (self.seen + self._never_caught(rates))) + log_p
        return np.concatenate(
            [first[log_p > -CERTAIN], self.counts.exhaustive_summary(rates["survival"], log_p[1:], log_q[1:])]
        )

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[Array, dict[str, Array]]:
        counts, first, survival = self.counts, self.counts.first, rates["survival"]
        log_p, log_q, phi, entry, waiting = self._unmarked(rates)
        log_likelihood, by_survival, by_recapture = counts.log_likelihood(survival, log_p[1:], log_q[1:])
        p, q = np.exp(log_p), np.exp(log_q)
        carried = q[:-1] * phi
        found = (waiting * p).sum(axis=0)
        missed = (waiting[:-1] * q[:-1] * (1 - phi)).sum(axis=0) + waiting[-1] * q[-1]
        never = self._never_caught(rates)
        rest, by_unseen = unseen.log_likelihood(
            never, self.seen, np.where(found < 0.5, np.log1p(-found), np.log(missed))
        )
        if self.poisson:
            rest += np.log((never + 1 / 6) / (never + self.seen)).sum(axis=0) / 2
            by_unseen += (never / (never + 1 / 6) - never / (never + self.seen)) / 2
        log_likelihood += rest + (first * (np.log(waiting) + log_p)).sum(axis=(0, 1)) - self.orderings

        by_waiting = recurrence((first / waiting - never / missed * p)[::-1], carried[::-1])[::-1]
        onward = by_waiting[1:] * waiting[:-1] * carried
        by_capture = (first - never / missed * waiting * p) * q
        by_capture[:-1] -= onward * p[:-1]
        by_capture[1:] += by_recapture
        return log_likelihood, {
            "survival": by_survival + onward * counts.durations * survival.q,
            "capture": by_capture,
            "entry": (entry * (by_waiting - (by_waiting * entry).sum(axis=0)))[1:],
            self.size_name: by_unseen * rates[self.size_name].positive / np.maximum(never, 1e-300),
        }

    def _entrants(self, rates: Mapping[str, Rates]) -> Entrants:
        log_p, log_q, phi, _entry, waiting = self._unmarked(rates)
        return Entrants(self.sorted, waiting * np.exp(log_p), phi, log_p, log_q)

    def history_log_chances(self, rates: Mapping[str, Rates]) -> Array:
        return self._entrants(rates).log_chances()

    def cohorts(self, rates: Mapping[str, Rates]) -> Array:
        """The model says when animals are first caught, too."""
        return np.zeros(self.records, np.intp)

    def simulated(self, rates: Mapping[str, Rates], rng: np.random.Generator) -> Self:
        """The number seen of each class is kept, since a check of fit compares the histories of those animals."""
        return type(self)(self._entrants(rates).drawn(rng))

    def _sizes(self, model: Model, theta: Array) -> tuple[Array, Array]:
        """The animals that enter by each occasion, and those alive on it, as (stack, class, occasion)."""
        shape, predictors = (len(theta), *self.counts.alive.shape), model.predictors(theta)
        survival, entry = (
            broadcast(predictors[name][:, model.parts[name].index], shape) for name in ("survival", "entry")
        )
        phi = np.exp(self.counts.durations * special.log_expit(survival))
        sizes = self._least_sizes(model.parts[self.size_name].index) + np.exp(self._log_beyond_least(model, theta))
        entered = sizes[:, None] * np.exp(log_shares(entry, axis=1))
        # Animals that were not released never have the chance to survive.
        gain = np.concatenate([entered[:, :1], entered[:, 1:] - self.counts.lost[:-1] * phi], axis=1)
        alive = np.maximum(recurrence(gain.swapaxes(0, 1), phi.swapaxes(0, 1)).swapaxes(0, 1), entered)
        return entered.transpose(0, 2, 1), alive.transpose(0, 2, 1)

    def _entry(self, model: Model, reporting: Reporting) -> Quantity:
        rows, width = reporting.rows(model, "entry", "time"), self.sorted.occasions - 1
        variables = model.parts["entry"].grid.variables
        timed = any(
            variables[name].of == "occasion" for name in (*model.parts["entry"].names, *reporting.names("entry"))
        )
        kept = np.s_[:: 1 if timed else width]
        labels = {name: values[kept] for name, values in rows.labels.items() if timed or name != "time"}
        every = shares(model, "entry", rows, width)
        return Quantity(
            ENTRY,
            lambda theta: every(theta)[..., 1:].reshape(len(theta), -1)[:, kept],
            labels,
            known=rows.known[kept],
            fixed=rows.fixed[kept],
        )

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        k, classes = self.sorted.occasions, self.sorted.labels()

        def by_occasion(parameter: Parameter, part: int, start: int, **details: Any) -> Quantity:
            labels = {key: np.repeat(values, k - start) for key, values in classes.items()}
            labels["time"] = np.tile(np.arange(1, k + 1 - start), self.sorted.classes)
            return Quantity(
                parameter,
                lambda theta: np.log(self._sizes(model, theta)[part][..., start:]).reshape(len(theta), -1),
                labels,
                **details,
            )

        known_alive = self.captures + np.vstack([np.zeros(self.sorted.classes), self.counts.missed])
        entry = model.parts["entry"]
        closed = ~broadcast(entry.free[entry.index], self.counts.alive.shape).T.ravel()
        # The real numbers are binomial about the expected ones. A free entry in each interval would follow them.
        entered, alive = (part[0] for part in self._sizes(model, theta[None]))
        smoothed = max(1 - entry.size / max((~closed).sum(), 1), 0)
        variances = [smoothed * part * (1 - part / entered.sum(axis=1, keepdims=True)) for part in (alive, entered)]
        least = self._least_sizes(model.parts[self.size_name].index)
        return [
            by_occasion(
                ABUNDANCE, 1, 0, least=known_alive.T.ravel(), process_variance=np.maximum(variances[0], 0).ravel()
            ),
            Quantity(
                SUPERPOPULATION, lambda theta: self._log_beyond_least(model, theta), classes, seen=least, least=least
            ),
            fitted(model, SURVIVAL, reporting),
            by_occasion(RECRUITS, 0, 1, fixed=closed, process_variance=variances[1][:, 1:].ravel()),
            fitted(model, CAPTURE, reporting),
            self._entry(model, reporting),
        ]
