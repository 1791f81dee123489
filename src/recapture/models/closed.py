"""Closed populations: the full likelihood (Otis et al. 1978), Huggins's (1989) and Pledger's (2000) mixture."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy import special

from recapture.arrays import Array, before, distinct, spread, tally
from recapture.models import unseen
from recapture.models.animals import Animals, HistoryFamily
from recapture.models.engine import Model
from recapture.models.formulas import Formula, Value
from recapture.models.parts import Rates
from recapture.models.quantities import Quantity, Reporting, chances
from recapture.models.variables import Grid, Variable, along

_USE_HUGGINS = "Use --method huggins."


class _Closed(HistoryFamily):
    """Capture's grid is (occasion, class, caught before). An animal that was not released is at risk no longer."""

    defaults: ClassVar[dict[str, str]] = {"capture": "~1"}
    same_classes = True
    by_cohort = False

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
        self.grids = [Grid("capture", self._variables(3), self.weight, self.start)]

    def _variables(self, dimensions: int) -> dict[str, Variable]:
        return {
            "caught_before": Variable(along(np.arange(2.0), 2, dimensions)),
            **self.sorted.variables(np.s_[:], dimensions),
        }

    def _captures(self, capture: Rates) -> tuple[float, Array, Array]:
        """The log-likelihood of the animals seen, its derivative, and each class's log chance of never being caught."""
        height = (self.caught * capture.log_p + self.missed * capture.log_q).sum()
        log_missed = spread(capture.log_q, self.caught.shape)[..., 0].sum(axis=0)
        return height, self.caught * capture.q - self.missed * capture.p, log_missed

    def _abundance(self, model: Model) -> Quantity:
        return Quantity(
            "abundance", lambda theta: unseen.logarithms(model, theta), self.sorted.labels(), True, self.seen, self.seen
        )


class FullLikelihood(_Closed):
    own_formulas: ClassVar[dict[str, str]] = {unseen.NAME: unseen.FORMULA}

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        animals.require_groups(_USE_HUGGINS)
        self.grids = [*self.grids, unseen.grid(self.seen)]

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        height, slope, log_missed = self._captures(rates["capture"])
        never = np.exp(rates[unseen.NAME].eta)
        rest, by_unseen = unseen.log_likelihood(never, self.seen, log_missed)
        slope[..., 0] -= never * rates["capture"].p[..., 0]
        return height + rest, {"capture": slope, unseen.NAME: by_unseen}

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array:
        """The log of the expected first captures, and of the chances of recapture."""
        log_p, log_q = (spread(logs, self.caught.shape) for logs in (rates["capture"].log_p, rates["capture"].log_q))
        first = np.log(self.seen + np.exp(rates[unseen.NAME].eta)) + before(log_q[..., 0].T).T + log_p[..., 0]
        return np.concatenate([first.ravel(), log_p[..., 1][self.weight[..., 1] > 0]])

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        return [self._abundance(model), chances(model, "capture", reporting)]


class Huggins(_Closed):
    """The likelihood given that an animal was caught at all. Abundance is the sum of one over that chance."""

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        height, slope, log_missed = self._captures(rates["capture"])
        slope[..., 0] -= self.seen / np.expm1(-log_missed) * rates["capture"].p[..., 0]
        return height - (self.seen * np.log(-np.expm1(log_missed))).sum(), {"capture": slope}

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        animals, part = self.sorted, model.parts["capture"]
        factors = {
            name: trait.values[animals.leaders] for name, trait in animals.traits.items() if trait.levels is not None
        }
        level, first = distinct(np.zeros(animals.classes, int), *factors.values())
        members = self.seen[:, None] * (level[:, None] == np.arange(len(first)))
        index = spread(part.index, self.caught.shape)[..., 0]

        def odds(theta: Array) -> Array:
            """Of an animal of each class being missed."""
            return np.asarray(1 / np.expm1(-special.log_expit(-part.predictor(theta))[:, index].sum(axis=1)))

        best, seen = odds(theta[None])[0], members.sum(axis=0)
        labels = {name: values[first] for name, values in animals.labels(list(factors)).items()}
        size = Quantity(
            "abundance",
            lambda theta: np.log(odds(theta) @ members + 1e-300),
            labels,
            True,
            seen,
            seen,
            (best * (1 + best)) @ members,
        )
        return [size, chances(model, "capture", reporting)]


class Mixture(_Closed):
    """Two hidden classes, whose log-odds of capture differ by a constant unless the formula says otherwise."""

    own_formulas: ClassVar[dict[str, str]] = {unseen.NAME: unseen.FORMULA, "mixture_share": "~1"}
    restarts = 6

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        animals.require_groups(_USE_HUGGINS)
        histories, k = animals.histories, animals.occasions
        variables = {**self._variables(4), "mixture": Variable(along(np.arange(2), 3, 4), (1, 2))}
        self.grids = [
            Grid("capture", variables, np.repeat(self.weight[..., None], 2, axis=3) / 2, self.start),
            Grid("mixture_share", {}, np.array([self.animals / 4])),
            unseen.grid(self.seen),
        ]
        same, first = distinct(animals.kind, histories.lost, *np.packbits(histories.caught, axis=1).T)
        self.count = np.bincount(same, histories.count)
        # The distinct histories, and after them one of no captures for each class.
        self.was_caught = np.vstack([histories.caught[first], np.zeros((animals.classes, k), bool)])[..., None]
        gone = histories.lost[first, None] & (np.arange(k) > histories.final[first, None])
        self.at_risk = np.vstack([~gone, np.ones((animals.classes, k), bool)])[..., None]
        marked = self.was_caught[..., 0].cumsum(axis=1) > self.was_caught[..., 0]
        kind = np.r_[animals.kind[first], np.arange(animals.classes)]
        self.cells = np.broadcast_arrays(np.arange(k), kind[:, None], marked.astype(np.intp))

    def adapted(self, formula: Formula) -> Formula:
        return (
            formula
            if "mixture" in formula.names
            else replace(formula, terms=(*formula.terms, (Value("name", "mixture"),)))
        )

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        capture, share, shape = rates["capture"], rates["mixture_share"], (*self.caught.shape, 2)
        log_p, log_q, p = (
            spread(values, shape)[tuple(self.cells)] for values in (capture.log_p, capture.log_q, capture.p)
        )
        logs = (np.where(self.was_caught, log_p, log_q) * self.at_risk).sum(axis=1) + np.r_[share.log_p, share.log_q]
        total = np.logaddexp(logs[:, 0], logs[:, 1])
        never, seen = np.exp(rates[unseen.NAME].eta), len(self.count)
        rest, by_unseen = unseen.log_likelihood(never, self.seen, total[seen:])
        members = np.r_[self.count, never][:, None] * np.exp(logs - total[:, None])
        residuals = (self.was_caught - p) * self.at_risk * members[:, None, :]
        by_capture = np.stack(
            [tally(tuple(self.cells), shape[:3], residuals[..., hidden]) for hidden in range(2)], axis=3
        )
        by_share = members[:, 0].sum() * share.q - members[:, 1].sum() * share.p
        return self.count @ total[:seen] + rest, {
            "capture": by_capture,
            "mixture_share": by_share,
            unseen.NAME: by_unseen,
        }

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        return [
            self._abundance(model),
            chances(model, "capture", reporting),
            chances(model, "mixture_share", reporting),
        ]
