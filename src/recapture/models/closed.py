"""Closed populations: the full likelihood (Otis et al. 1978), Huggins's (1989) and Pledger's (2000) mixture."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np
from scipy import special

from recapture.arrays import Array, before, broadcast, distinct, tally
from recapture.catalogue.entries.closed import MIXTURE_SHARE
from recapture.catalogue.parameters import (
    ABUNDANCE,
    CAPTURE,
)
from recapture.messages import N_, _
from recapture.models import unseen
from recapture.models.animals import Animals, HistoryFamily
from recapture.models.engine import Model
from recapture.models.formulas import Formula, Value
from recapture.models.quantities import Quantity, Reporting, fitted
from recapture.models.rates import CERTAIN, Rates
from recapture.models.variables import Grid, Variable, along

_USE_HUGGINS = N_("Use {setting:method=huggins}.")


def _from_here_on(counts: Array) -> Array:
    return counts[::-1].cumsum(axis=0)[::-1]


class _Closed(HistoryFamily):
    """Capture's grid is (occasion, class, caught before). An animal that was not released is at risk no longer."""

    same_classes = True
    by_cohort = False
    follows_releases = False
    from_first_capture = False

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        histories = animals.histories
        first, lost = animals.count(histories.first), animals.count(histories.final, histories.lost)
        self.seen, self.sample_size = first.sum(axis=0), self.animals * animals.occasions
        marked = first.cumsum(axis=0) - first
        self.caught = np.stack([first, animals.captures() - first], axis=2)
        self.missed = np.stack([self.seen - marked, marked - lost.cumsum(axis=0) + lost], axis=2) - self.caught
        self.weight = self.caught + self.missed + 0.3 * self.seen[:, None] * [1, 0]
        self.start = float(special.logit(np.clip(0.8 * self.caught.sum() / self.sample_size, 1e-4, 0.8)))
        self.grids = [Grid(CAPTURE, self._variables(3), self.weight, self.start)]

    def _variables(self, dimensions: int) -> dict[str, Variable]:
        return {
            "caught_before": Variable(along(np.arange(2.0), 2, dimensions)),
            **self.sorted.variables(np.s_[:], dimensions),
        }

    def _captures(self, capture: Rates) -> tuple[float, Array, Array]:
        """The log-likelihood of the animals seen, its derivative, and each class's log chance of never being caught."""
        log_likelihood = (self.caught * capture.log_p + self.missed * capture.log_q).sum()
        log_missed = broadcast(capture.log_q, self.caught.shape)[..., 0].sum(axis=0)
        return log_likelihood, self.caught * capture.q - self.missed * capture.p, log_missed

    def _summary(self, capture: Rates, log_size: Array) -> Array:
        """The log of the first captures expected of so many animals, and of the chances of recapture."""
        log_p, log_q = (broadcast(logs, self.caught.shape) for logs in (capture.log_p, capture.log_q))
        first = log_size + before(log_q[..., 0].T).T + log_p[..., 0]
        return np.concatenate([first[log_p[..., 0] > -CERTAIN], log_p[..., 1][self.weight[..., 1] > 0]])

    def _hidden_classes(self, rates: Mapping[str, Rates]) -> list[tuple[float, Array, Array]]:
        """Each one's share, and its logs of capture and of a miss on capture's grid."""
        capture, shape = rates["capture"], self.caught.shape
        return [(1.0, broadcast(capture.log_p, shape), broadcast(capture.log_q, shape))]

    def history_log_chances(self, rates: Mapping[str, Rates]) -> Array:
        histories, kind = self.histories, self.sorted.kind[:, None]
        occasion = np.arange(self.sorted.occasions)
        cells = occasion, kind, (occasion > histories.first[:, None]).astype(np.intp)
        at_risk = ~histories.lost[:, None] | (occasion <= histories.final[:, None])
        joint, ever_seen = [], np.zeros(self.sorted.classes)
        for share, log_p, log_q in self._hidden_classes(rates):
            logs = np.where(histories.caught, log_p[cells], log_q[cells])
            joint.append(np.log(share) + (logs * at_risk).sum(axis=1))
            ever_seen -= share * np.expm1(log_q[..., 0].sum(axis=0))
        return np.asarray(special.logsumexp(joint, axis=0) - np.log(ever_seen)[self.sorted.kind])

    def simulated(self, rates: Mapping[str, Rates], rng: np.random.Generator) -> Self:
        """As many animals in each class as were seen. Each draws its hidden class and first capture together."""
        shares, log_p, log_q = map(np.array, zip(*self._hidden_classes(rates)))
        occasions, classes = self.caught.shape[:2]
        missed_so_far = log_q[..., 0].cumsum(axis=1) - log_q[..., 0]
        starts = (shares[:, None, None] * np.exp(missed_so_far + log_p[..., 0])).reshape(-1, classes).T
        newly_caught = rng.multinomial(np.rint(self.seen).astype(int), starts / starts.sum(axis=1, keepdims=True))
        drawn = np.repeat(np.arange(newly_caught.size), newly_caught.ravel())
        kind, hidden, first = np.unravel_index(drawn, (classes, len(shares), occasions))
        since = np.arange(occasions) - first[:, None]
        recaught = (since > 0) & (rng.random(since.shape) < np.exp(log_p[hidden, :, kind, 1]))
        events, source = ((since == 0) | recaught).astype(np.uint8), self.sorted.leaders[kind]
        return type(self)(self.sorted.holding(self.histories.redrawn(source, events, rng), source))

    def _abundance(self, model: Model) -> Quantity:
        return Quantity(
            ABUNDANCE,
            lambda theta: unseen.logarithms(model, theta),
            self.sorted.labels(),
            self.seen,
            self.seen,
        )


class FullLikelihood(_Closed):
    """With n animals seen of N, capture p, and p' for an animal not yet caught, each class has

    L = N! / (N - n)! × Π p^caught (1 - p)^missed × (Π (1 - p'[t]))^(N - n).
    """

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        animals.require_groups(_(_USE_HUGGINS))
        self.grids = [*self.grids, unseen.grid(self.seen)]

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[Array, dict[str, Array]]:
        log_likelihood, gradient, log_missed = self._captures(rates["capture"])
        never = np.exp(rates[unseen.NAME].eta)
        rest, by_unseen = unseen.log_likelihood(never, self.seen, log_missed)
        gradient[..., 0] -= never * rates["capture"].p[..., 0]
        return log_likelihood + rest, {"capture": gradient, unseen.NAME: by_unseen}

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array:
        return self._summary(rates["capture"], np.log(self.seen + np.exp(rates[unseen.NAME].eta)))

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        return [self._abundance(model), fitted(model, CAPTURE, reporting)]


class Huggins(_Closed):
    """The likelihood given that an animal was caught at all. Abundance is the sum of one over that chance.

    With n animals seen, capture p, and p' for an animal not yet caught, each class has

        L = Π p^caught (1 - p)^missed / p*^n,    where p* = 1 - Π (1 - p'[t]).
    """

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        log_likelihood, gradient, log_missed = self._captures(rates["capture"])
        gradient[..., 0] -= self.seen / np.expm1(-log_missed) * rates["capture"].p[..., 0]
        return log_likelihood - (self.seen * np.log(-np.expm1(log_missed))).sum(), {"capture": gradient}

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array:
        return self._summary(rates["capture"], -np.log(-np.expm1(self._captures(rates["capture"])[2])))

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        animals, part = self.sorted, model.parts["capture"]
        factors = {
            name: trait.values[animals.leaders]
            for name, trait in animals.traits.items()
            if trait.levels is not None and trait.values.ndim == 1
        }
        level, first = distinct(np.zeros(animals.classes, int), *factors.values())
        members = self.seen[:, None] * (level[:, None] == np.arange(len(first)))
        index = broadcast(part.index, self.caught.shape)[..., 0]

        def odds(theta: Array) -> Array:
            """Of an animal of each class being missed."""
            return np.asarray(1 / np.expm1(-special.log_expit(-part.predictor(theta))[:, index].sum(axis=1)))

        best, seen = odds(theta[None])[0], members.sum(axis=0)
        labels = {name: values[first] for name, values in animals.labels(list(factors)).items()}
        size = Quantity(
            ABUNDANCE,
            lambda theta: np.log(odds(theta) @ members + 1e-300),
            labels,
            seen,
            seen,
            (best * (1 + best)) @ members,
        )
        return [size, fitted(model, CAPTURE, reporting)]


class Mixture(_Closed):
    """Two hidden classes, whose log-odds of capture differ by a constant unless the formula says otherwise.

    A history h has the chance P(h) = π P₁(h) + (1 - π) P₂(h), where Pₖ is its product of captures and misses in hidden
    class k. With n animals seen of N, and 0 the empty history, L = N! / (N - n)! × Π P(h) × P(0)^(N - n).
    """

    restarts = 6

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        animals.require_groups(_(_USE_HUGGINS))
        histories, k = animals.histories, animals.occasions
        variables = {**self._variables(4), "mixture": Variable(along(np.arange(2), 3, 4), (1, 2))}
        self.grids = [
            Grid(CAPTURE, variables, np.repeat(self.weight[..., None], 2, axis=3) / 2, self.start),
            Grid(MIXTURE_SHARE, {}, np.array([self.animals / 4])),
            unseen.grid(self.seen),
        ]
        same, first = distinct(animals.kind, histories.lost, *np.packbits(histories.caught, axis=1).T)
        self.count, self.kind, self.first = (
            np.bincount(same, histories.count),
            animals.kind[first],
            histories.first[first],
        )
        self.end = np.where(histories.lost[first], histories.final[first], k - 1)
        history, occasion = np.nonzero(histories.caught[first])
        again = occasion > self.first[history]
        self.recaptures = history[again], occasion[again]

    def adapted(self, formula: Formula) -> Formula:
        if "mixture" in formula.names:
            return formula
        return replace(formula, terms=(*formula.terms, (Value("name", "mixture"),)))

    def _hidden_classes(self, rates: Mapping[str, Rates]) -> list[tuple[float, Array, Array]]:
        capture, share, shape = rates["capture"], rates["mixture_share"], (*self.caught.shape, 2)
        log_p, log_q = broadcast(capture.log_p, shape), broadcast(capture.log_q, shape)
        return [(share.p[0], log_p[..., 0], log_q[..., 0]), (share.q[0], log_p[..., 1], log_q[..., 1])]

    def _log_chances(self, capture: Rates) -> Array:
        """As (history, hidden class), with each class's empty history after those that were seen.

        A history is a run of misses, with the log-odds added for each capture.
        """
        shape, kind, first = (*self.caught.shape, 2), self.kind, self.first
        odds, misses = broadcast(capture.eta, shape), broadcast(capture.log_q, shape).cumsum(axis=0)
        to_first_capture = misses[first, kind, 0] + odds[first, kind, 0]
        logs = to_first_capture + misses[self.end, kind, 1] - misses[first, kind, 1]
        history, occasion = self.recaptures
        np.add.at(logs, history, odds[occasion, kind[history], 1])
        return np.vstack([logs, misses[-1, :, 0]])

    def _caught_and_at_risk(self, members: Array) -> tuple[Array, Array]:
        """On capture's grid, given the animals of each history that belong to each hidden class."""
        shape, kind, seen = self.caught.shape[:2], self.kind, len(self.count)
        history, occasion = self.recaptures
        caught, at_risk = np.zeros((2, *self.caught.shape, 2))
        for hidden, own in enumerate(members.T):
            new, ending = (tally((when, kind), shape, own[:seen]) for when in (self.first, self.end))
            caught[..., 0, hidden] = new
            caught[..., 1, hidden] = tally((occasion, kind[history]), shape, own[history])
            at_risk[..., 0, hidden] = _from_here_on(new) + own[seen:]
            at_risk[..., 1, hidden] = _from_here_on(ending - new)
        return caught, at_risk

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        capture, share = rates["capture"], rates["mixture_share"]
        joint = self._log_chances(capture) + np.r_[share.log_p, share.log_q]
        total = np.logaddexp(joint[:, 0], joint[:, 1])
        never, seen = np.exp(rates[unseen.NAME].eta), len(self.count)
        rest, by_unseen = unseen.log_likelihood(never, self.seen, total[seen:])
        # The gradient is that of the complete data, with each animal shared among the hidden classes by Bayes's rule.
        members = np.r_[self.count, never][:, None] * np.exp(joint - total[:, None])
        caught, at_risk = self._caught_and_at_risk(members)
        return self.count @ total[:seen] + rest, {
            "capture": caught - at_risk * capture.p,
            "mixture_share": members[:, 0].sum() * share.q - members[:, 1].sum() * share.p,
            unseen.NAME: by_unseen,
        }

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        return [
            replace(self._abundance(model), caution="hidden_classes"),
            fitted(model, CAPTURE, reporting),
            fitted(model, MIXTURE_SHARE, reporting),
        ]
