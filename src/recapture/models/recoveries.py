"""Survival from animals found dead: the models of Seber (1970) and of Brownie et al. (1985).

The histories are those of `studies.live_dead`: K periods, each of which runs from one occasion to the next.
"""

from abc import abstractmethod
from copy import copy
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from recapture.arrays import Array, broadcast, recurrence
from recapture.catalogue.entries.recovery import RECOVERY, REPORTING
from recapture.catalogue.parameters import SURVIVAL, Parameter
from recapture.estimators.two_sample import FEW_RECAPTURES
from recapture.models.animals import Animals, usual_survival
from recapture.models.derivatives import Given, Matrix
from recapture.models.engine import Model
from recapture.models.families import HiddenMarkovFamily
from recapture.models.markov import backwards
from recapture.models.quantities import Quantity, Reporting
from recapture.models.variables import Grid
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD_CODE, without_live_recaptures

TINY = 1e-300
# A chance below this stands for one that a fixed value has made zero.
NO_CHANCE = 1e-100
# Roughly the share of the animals marked so far that inform a parameter, when few are ever found.
_INFORMING = 0.1
# In Brownie's model, the logarithm goes on as a straight line below this chance.
_LEAST_UNFOUND = 1e-8
# The weight of the penalty on a cohort whose chances of recovery add up to more than 1.
_PENALTY = 1e4


def padded(values: Array | float, last: float, shape: tuple[int, ...]) -> Array:
    """Values of every period but the last, with that one added."""
    whole = np.full(shape, last)
    whole[:-1] = values
    return whole


@dataclass(frozen=True)
class Fates:
    """Counts by (period, class): the animals `released` at its start, known to be `alive` at its end, `found` dead in
    it, and released at its start for the last time and never heard of (`vanished`). `durations` has one column.
    """

    released: Array
    alive: Array
    found: Array
    vanished: Array
    durations: Array

    @classmethod
    def of(cls, animals: Animals) -> Self:
        histories = animals.histories
        deaths = histories.states[:, 1:] == DEAD_CODE
        died, period = deaths.any(axis=1), deaths.argmax(axis=1)
        last_known_alive = np.where(died, period, histories.final)
        return cls(
            released=(animals.captures() - animals.count(histories.final, histories.lost))[:-1],
            alive=(animals.count(histories.first) - animals.count(last_known_alive)).cumsum(axis=0)[:-1],
            found=animals.count(period, died)[:-1],
            vanished=animals.count(histories.final, ~died & ~histories.lost)[:-1],
            durations=np.diff(histories.times[0])[:, None],
        )

    def stacked(self, size: int) -> Self:
        """The same counts, repeated along a last axis."""
        repeated = {part.name: np.repeat(getattr(self, part.name)[..., None], size, -1) for part in fields(self)}
        return replace(self, **repeated)


class WithRecoveries(HiddenMarkovFamily):
    """What the models with dead recoveries share. Their likelihoods are summed from `Fates`, not from the matrices."""

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.fates = Fates.of(animals)

    @classmethod
    def later_encounters(cls, histories: Histories) -> None:
        """Too few recoveries have a note of their own."""

    def period_grid(self, parameter: Parameter, occasions: slice, start: float | None = None) -> Grid:
        """A grid with a row for each of these occasions, as many as the periods or one fewer."""
        variables = self.sorted.variables(occasions, 2, aged=True)
        periods = len(range(self.sorted.occasions)[occasions])
        weight = _INFORMING * self.fates.released.cumsum(axis=0)[:periods]
        start = usual_survival(self.fates.durations) if start is None else start
        return Grid(parameter, variables, weight, start, occasions)

    def ruled_out(self, rates: Given) -> None:
        """The readers let no impossible history through."""

    def stacked(self, size: int) -> Self:
        other = copy(self)
        other.fates = self.fates.stacked(size)
        return other

    def caution(self, rates: Given) -> str:
        """The key of a note for every estimate, if the data or the fit call for one."""
        found = self.fates.found.sum()
        if not found:
            return "no_recaptures-recoveries"
        if found < FEW_RECAPTURES:
            return "few_recaptures-recoveries"
        return "" if self.fates.vanished.any() else "all_recovered"

    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        caution = self.caution(model.rates(theta))
        fitted = super().quantities(model, theta, reporting)
        return [replace(found, caution=caution, caution_explains_gaps=True) for found in fitted]


class RecoveriesAlone(WithRecoveries):
    """An animal alive at the start of period t survives it with chance S[t], and is found dead in it with chance f[t].

    Its chance of never being found is χ[t] = 1 - S[t] - f[t] + S[t] χ[t + 1], with χ = 1 after the last period, and

        log L = Σ alive log S + found log f + vanished log χ.

    The hidden states are: yet to be found, just found, and never to be found. Unlike alive and dead, these have proper
    chances even where Brownie's S + f is above 1.
    """

    def __init__(self, animals: Animals) -> None:
        super().__init__(replace(animals, histories=without_live_recaptures(animals.histories)))
        self.sample_size = float(self.fates.released.sum())

    @abstractmethod
    def chances(self, rates: Given, durations: Array) -> tuple[Array, Array]:
        """S and f."""

    def _by_period(self, rates: Given) -> tuple[Array, Array, Array]:
        """From the rates that the matrices get: S, f, and 1 - χ, each as (occasion, class)."""
        shape = self.sorted.occasions, self.sorted.classes
        lives, found = (broadcast(own, shape) for own in self.chances(rates, self.sorted.durations))
        return lives, found, 1 - backwards((1 - lives - found)[:-1], lives[:-1])

    def initial(self, rates: Given) -> Matrix:
        ever_found = np.clip(self._by_period(rates)[2], 0, 1)
        return [[0, ever_found, 0], [0, 0, 0], [0, 1 - ever_found, 0]]

    def transition(self, rates: Given) -> Matrix:
        _lives, found, ever_found = self._by_period(rates)
        found_now = found / np.maximum(ever_found, np.maximum(found, TINY))
        found_now[-2:] = 1
        return [[1 - found_now, found_now, 0], [0, 0, 1], [0, 0, 1]]

    def observation(self, rates: Given, previous: int) -> Matrix:
        return [[1, 0, 0], [0, 0, 1], [1, 0, 0]]

    def exhaustive_summary(self, rates: Given) -> Array:
        """The log chance of each cell of the recovery matrix."""
        lives, found, _ever_found = self._by_period(self._by_occasion(rates))
        cohort, kind = np.nonzero(self.fates.released)
        alive, cells = np.zeros(len(cohort)), []
        for period in range(len(self.fates.released)):
            alive[cohort == period] = 1
            cells.append(alive * found[period, kind])
            alive = alive * lives[period, kind]
        chances = np.concatenate(cells)
        return np.asarray(np.log(chances[chances > NO_CHANCE]))


class Seber(RecoveriesAlone):
    """f = (1 - S) r, where r is the chance that a dead animal is found and reported."""

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.grids = [self.period_grid(SURVIVAL, np.s_[:-1]), self.period_grid(REPORTING, np.s_[:-1], start=-1.5)]

    def chances(self, rates: Given, durations: Array) -> tuple[Array, Array]:
        lives, dies = rates["survival"].over(durations)
        return lives, dies * rates["reporting"].p

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        fates, survival, reporting = self.fates, rates["survival"], rates["reporting"]
        log_lives = broadcast(fates.durations * survival.log_p, fates.alive.shape)
        lives, dies = np.exp(log_lives), np.maximum(-np.expm1(log_lives), TINY)
        never = np.maximum(backwards(dies * reporting.q, lives), TINY)
        terms = (
            fates.alive * log_lives
            + fates.found * (np.log(dies) + reporting.log_p)
            + fates.vanished * np.log(never[:-1])
        )

        by_never = recurrence(fates.vanished / never[:-1], lives[:-1])
        by_log_lives = fates.alive + lives * (by_never * (never[1:] - reporting.q) - fates.found / dies)
        return terms.sum(axis=(0, 1)), {
            "survival": by_log_lives * fates.durations * survival.q,
            "reporting": (fates.found - by_never * dies * reporting.p) * reporting.q,
        }


class Brownie(RecoveriesAlone):
    """f is a parameter of its own, so the last period's survival plays no part.

    Nothing in the parameters keeps χ above 0. Below it, the likelihood is made to fall steeply, so that the search
    turns back.
    """

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.grids = [self.period_grid(SURVIVAL, np.s_[:-2]), self.period_grid(RECOVERY, np.s_[:-1], start=-3)]

    def chances(self, rates: Given, durations: Array) -> tuple[Array, Array]:
        return rates["survival"].over(durations)[0], rates["recovery"].p

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        fates, survival, recovery = self.fates, rates["survival"], rates["recovery"]
        log_lives = padded(fates.durations[:-1] * survival.log_p, 0.0, fates.alive.shape)
        lives = np.exp(log_lives)
        never = backwards(recovery.q - lives, lives)
        possible = np.maximum(never[:-1], _LEAST_UNFOUND)
        log_never = np.log(possible) + (never[:-1] - possible) / possible
        excess = np.maximum(-never[:-1], 0)
        terms = fates.alive * log_lives + fates.found * recovery.log_p + fates.vanished * log_never
        terms -= _PENALTY * fates.released * excess**2

        by_never = recurrence(fates.vanished / possible + 2 * _PENALTY * fates.released * excess, lives[:-1])
        by_log_lives = fates.alive + by_never * lives * (never[1:] - 1)
        return terms.sum(axis=(0, 1)), {
            "survival": (by_log_lives * fates.durations)[:-1] * survival.q,
            "recovery": (fates.found - by_never * recovery.p) * recovery.q,
        }

    def caution(self, rates: Given) -> str:
        if of_the_data := super().caution(rates):
            return of_the_data
        lives, found, ever_found = self._by_period(self._by_occasion(rates))
        if (ever_found[:-1] > 1 - _LEAST_UNFOUND)[self.fates.released > 0].any():
            return "recovery_above_deaths-cohort"
        at_large = self.fates.released.cumsum(axis=0)[:-1] > 0
        return "recovery_above_deaths" if (lives + found > 1)[:-2][at_large].any() else ""
