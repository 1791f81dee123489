"""Survival of animals whose fates are known, with staggered entry and censoring (Pollock et al. 1989)."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from recapture.arrays import Array, before, distinct, tally
from recapture.catalogue.parameters import SURVIVAL
from recapture.models.animals import Animals, HistoryFamily, When
from recapture.models.derivatives import Given
from recapture.models.engine import Model
from recapture.models.quantities import Quantity, Reporting
from recapture.models.rates import CERTAIN, Rates
from recapture.models.survival_curves import survival_and_curve
from recapture.models.tables import Steps
from recapture.models.variables import Grid
from recapture.studies.histories import Histories
from recapture.studies.known_fates import youngest_at_entry
from recapture.studies.live_dead import events_of_pairs, pairs_of


def _share(part: Array, whole: Array, otherwise: Array) -> Array:
    return np.where(whole > 0, part / np.maximum(whole, 1e-300), otherwise)


class KnownFates(HistoryFamily):
    """In a period of length L, an animal that is followed lives with the chance s = survival^L, so that

        log L = Σ lived log s + died log(1 - s),

    over the periods and the classes of animals. When an animal is followed is taken to say nothing of its survival.
    """

    built_in = ("time", "trend", "elapsed", "age", "cohort")

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        followed, died = pairs_of(animals.histories)
        at_risk, self.died = self._by_cell(followed), self._by_cell(died)
        self.lived, self.sample_size = at_risk - self.died, float(at_risk.sum())
        self.durations = np.diff(animals.histories.times[0])[:, None]
        periods = animals.rows(When.INTERVALS)
        hazard = (self.died.sum() + 0.5) / (at_risk * self.durations).sum()
        start = float(-np.log(np.expm1(hazard)))
        self.grids = [Grid(SURVIVAL, animals.variables(periods, 2, aged=True), at_risk, start, periods)]

    def _by_cell(self, chosen: Array) -> Array:
        """From a mask of (history, period) to numbers of animals as (period, class)."""
        animals, (history, period) = self.sorted, np.nonzero(chosen)
        shape = (chosen.shape[1], animals.classes)
        return tally((period, animals.kind[history]), shape, animals.histories.count[history])

    @classmethod
    def later_encounters(cls, histories: Histories) -> None:
        """Few deaths are good news, and the intervals allow for them."""

    def _log_chances(self, survival: Rates) -> tuple[Array, Array]:
        """Of living through each period, and of dying in it."""
        log_lives = np.clip(self.durations * survival.log_p, -CERTAIN, -1e-300)
        return log_lives, np.log(-np.expm1(log_lives))

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        survival = rates["survival"]
        log_lives, log_dies = self._log_chances(survival)
        value = (self.lived * log_lives + self.died * log_dies).sum(axis=(0, 1))
        by_log_lives = self.lived - self.died * np.exp(log_lives - log_dies)
        return value, {"survival": by_log_lives * self.durations * survival.q}

    def stacked(self, size: int) -> "KnownFates":
        other = copy(self)
        other.lived, other.died = self.lived[..., None], self.died[..., None]
        other.durations = self.durations[..., None]
        return other

    def history_log_chances(self, rates: Given) -> Array:
        """Of each history among its class and cohort, with the chances of being followed as they were observed."""
        followed, died = pairs_of(self.sorted.histories)
        log_lives, log_dies = (self._of_histories(logs) for logs in self._log_chances(rates["survival"]))
        of_fates = (followed * np.where(died, log_dies, log_lives)).sum(axis=1)
        return np.asarray(of_fates + self._log_chances_of_following(followed, died))

    def _chances_of_following(self) -> Array:
        """That a living animal is followed, as (history, period, whether it was followed in the period before).

        It is the share observed among those that entered with it and have its levels or, if none of them was in that
        position, among all the animals. With none at all, it goes on as before, in any period that has animals.
        """
        animals, histories = self.sorted, self.sorted.histories
        followed, died = pairs_of(histories)
        levels = [animals.traits[name].values for name in animals.groupings]
        cohort = distinct(histories.first, *levels)[0]
        history, period = np.nonzero((before(died) == 0) & (before(followed) > 0))
        cells = (cohort[history], period, followed[history, period - 1].astype(np.intp))
        shape, count = (cohort.max() + 1, followed.shape[1], 2), histories.count[history]
        living, kept = tally(cells, shape, count), tally(cells, shape, count * followed[history, period])
        as_before = np.outer(followed.any(axis=0), [0.0, 1.0])
        among_all = _share(kept.sum(axis=0), living.sum(axis=0), as_before)
        return np.asarray(_share(kept, living, among_all)[cohort])

    def _log_chances_of_following(self, followed: Array, died: Array) -> Array:
        """Of each history's periods after its first, while it lived."""
        after_a_gap, going_on = np.moveaxis(self._chances_of_following(), -1, 0)
        chance = np.where(np.roll(followed, 1, axis=1), going_on, after_a_gap)
        logs = np.log(np.maximum(np.where(followed, chance, 1 - chance), 1e-300))
        return np.asarray(logs.sum(axis=1, where=(before(died) == 0) & (before(followed) > 0)))

    def _of_histories(self, by_cell: Array) -> Array:
        """From (period, class) to (history, period)."""
        return np.asarray(np.broadcast_to(by_cell, self.lived.shape).T[self.sorted.kind])

    def _schedules(self, source: Array, rng: np.random.Generator) -> Array:
        """When each animal would be followed if it lived, as (animal, period).

        A survivor keeps its own periods. One that died goes on being followed as the living were.
        """
        followed, died = pairs_of(self.sorted.histories)
        scheduled, after_death = followed[source], before(died)[source] > 0
        chances = self._chances_of_following()
        for period in range(1, scheduled.shape[1]):
            dead = np.flatnonzero(after_death[:, period])
            chance = chances[source[dead], period, scheduled[dead, period - 1].astype(np.intp)]
            scheduled[dead, period] = rng.random(len(dead)) < chance
        return np.asarray(scheduled)

    def simulated(self, rates: Given, rng: np.random.Generator) -> Self:
        histories, survival = self.sorted.histories, rates["survival"]
        source = self.sorted.one_by_one()
        scheduled = self._schedules(source, rng)
        lives = np.exp(self._of_histories(self._log_chances(survival)[0]))[source]
        fatal = scheduled & (rng.random(scheduled.shape) >= lives)
        followed = scheduled & (before(fatal) == 0)
        drawn = histories.redrawn(source, events_of_pairs(followed, followed & fatal), rng)
        return type(self)(self.sorted.holding(replace(drawn, lost=np.zeros(len(source), bool)), source))

    def steps(self, rates: Given, traits: Sequence[Array]) -> Steps:
        """The fates of those followed in each period. Who is followed, and when, is no part of the model."""
        followed, died = pairs_of(self.histories)
        history, period = np.nonzero(followed)
        start = [period, *(trait[history] for trait in traits)]
        return Steps(start, died[history, period], self.histories.count[history])

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        histories = self.sorted.histories
        return survival_and_curve(model, reporting, self.died, histories.times[0], youngest_at_entry(histories))
