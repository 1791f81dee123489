"""Burnham's (1993) model of live recaptures and dead recoveries together."""

from copy import copy
from typing import Self

import numpy as np

from recapture.arrays import Array, broadcast, recurrence, tally
from recapture.catalogue.entries.recovery import FIDELITY, REPORTING
from recapture.catalogue.parameters import CAPTURE, SURVIVAL
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.animals import Animals
from recapture.models.derivatives import Given, Matrix
from recapture.models.markov import backwards
from recapture.models.recoveries import NO_CHANCE, TINY, WithRecoveries, padded
from recapture.studies.live_dead import DEAD_CODE

# With this many captures expected on an occasion, and none made, it was most likely not sampled.
_MISSED_BY_CHANCE = 5


class _Recaptures:
    """By (period, class), the animals known to have stayed through it and to be `caught` or `missed` at its end.

    The animals of one `kind` that were found dead in one period make a batch. By (period, batch), `last_caught` counts
    those last seen alive at its start, and `before_death` marks the periods that they all outlived.
    """

    def __init__(self, animals: Animals) -> None:
        histories, periods = animals.histories, animals.occasions - 1
        first = animals.count(histories.first)
        self.caught = (animals.captures() - first)[1:]
        self.missed = (first - animals.count(histories.final)).cumsum(axis=0)[:-1] - self.caught
        dead, period = np.nonzero(histories.states[:, 1:] == DEAD_CODE)
        batches, batch = np.unique(animals.kind[dead] * periods + period, return_inverse=True)
        self.kind, death = np.divmod(batches, periods)
        self.last_caught = tally((histories.final[dead], batch), (periods, len(batches)), histories.count[dead])
        self.before_death = np.arange(periods)[:, None] < death

    def stacked(self, size: int) -> Self:
        other = copy(self)
        for name in ("caught", "missed", "last_caught", "before_death"):
            setattr(other, name, np.repeat(getattr(self, name)[..., None], size, axis=-1))
        return other

    def unseen_until_death(self, stays: Array, leaves: Array, misses: Array) -> tuple[Array, Array, Array]:
        """Σ last_caught log m, and its derivatives with respect to F and to 1 - p.

        Given that it lives until its death, an animal is not caught again with chance
        m[t] = 1 - F[t] + F[t] (1 - p[t]) m[t + 1], where m = 1 in the period of death.
        """
        by_stays, by_misses = np.zeros(stays.shape), np.zeros(stays.shape)
        stays, leaves, misses = stays[:, self.kind], leaves[:, self.kind], misses[:, self.kind]
        carry = stays * misses * self.before_death
        unseen = np.maximum(backwards(np.where(self.before_death, leaves, 1), carry), TINY)
        by_unseen = recurrence(self.last_caught / unseen[:-1], carry[:-1]) * self.before_death
        if len(self.kind):
            kinds, starts = np.unique(self.kind, return_index=True)
            by_stays[:, kinds] = np.add.reduceat(by_unseen * (misses * unseen[1:] - 1), starts, axis=1)
            by_misses[:, kinds] = np.add.reduceat(by_unseen * stays * unseen[1:], starts, axis=1)
        return (self.last_caught * np.log(unseen[:-1])).sum(axis=(0, 1)), by_stays, by_misses


class Burnham(WithRecoveries):
    """The hidden states are here, away for good, just found dead, and gone.

    In period t an animal survives with chance S, and is reported with chance r if it dies, wherever it is. A survivor
    that is here stays with chance F, and is then caught with chance p. The chances of never being heard of again are

        away[t] = (1 - S)(1 - r) + S away[t + 1]
        here[t] = (1 - S)(1 - r) + S (1 - F) away[t + 1] + S F (1 - p) here[t + 1],

    both 1 after the last period, at whose end no animal is caught. With m as in `unseen_until_death`,

        log L = Σ alive log S + found log (1 - S) r + caught log F p + missed log F (1 - p)
                + last_caught log m + vanished log here.
    """

    restarts = 1

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.recaptures = _Recaptures(animals)
        if animals.options.get("method") == "all" and not self.recaptures.caught.any():
            raise InputError(_("The joint model needs live recaptures. Use {setting:method=seber}."))
        self.sample_size = float(animals.captures().sum())
        self.grids = [
            self.period_grid(SURVIVAL, np.s_[:-1]),
            self.period_grid(CAPTURE, np.s_[1:-1], start=0),
            self.period_grid(REPORTING, np.s_[:-1], start=-1.5),
            self.period_grid(FIDELITY, np.s_[:-2]),
        ]

    def initial(self, rates: Given) -> Matrix:
        return [[0, 1, 0], [0, 0, 0], [0, 0, 0], [0, 0, 0]]

    def transition(self, rates: Given) -> Matrix:
        lives, dies = rates["survival"].over(self.sorted.durations)
        stays, leaves = rates["fidelity"].over(self.sorted.durations)
        found, unfound = dies * rates["reporting"].p, dies * rates["reporting"].q
        return [[lives * stays, lives * leaves, found, unfound], [0, lives, found, unfound], [0, 0, 0, 1], [0, 0, 0, 1]]

    def observation(self, rates: Given, previous: int) -> Matrix:
        shape, capture = (self.sorted.occasions, self.sorted.classes), rates["capture"]
        caught = padded(broadcast(capture.p, shape)[:-1], 0.0, shape)
        missed = padded(broadcast(capture.q, shape)[:-1], 1.0, shape)
        return [[missed, caught, 0], [1, 0, 0], [0, 0, 1], [1, 0, 0]]

    def stacked(self, size: int) -> Self:
        other = super().stacked(size)
        other.recaptures = self.recaptures.stacked(size)
        return other

    def log_likelihood(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        survival, capture, reporting, fidelity = (rates[grid.name] for grid in self.grids)
        fates, shape = self.fates, self.fates.alive.shape
        caught, missed = self.recaptures.caught[:-1], self.recaptures.missed[:-1]
        log_lives = broadcast(fates.durations * survival.log_p, shape)
        log_stays = padded(fates.durations[:-1] * fidelity.log_p, 0.0, shape)
        lives, dies = np.exp(log_lives), np.maximum(-np.expm1(log_lives), TINY)
        stays, leaves, misses = np.exp(log_stays), -np.expm1(log_stays), padded(capture.q, 1.0, shape)

        unfound, hidden = dies * reporting.q, lives * stays * misses
        away = backwards(unfound, lives)
        here = np.maximum(backwards(unfound + lives * leaves * away[1:], hidden), TINY)
        of_the_dead, by_stays, by_misses = self.recaptures.unseen_until_death(stays, leaves, misses)
        of_fates = (
            fates.alive * log_lives
            + fates.found * (np.log(dies) + reporting.log_p)
            + fates.vanished * np.log(here[:-1])
        )
        of_recaptures = (caught + missed) * log_stays[:-1] + caught * capture.log_p + missed * capture.log_q
        value = of_fates.sum(axis=(0, 1)) + of_recaptures.sum(axis=(0, 1)) + of_the_dead

        # The derivatives go forwards through the same two recurrences.
        by_here = recurrence(fates.vanished / here[:-1], hidden[:-1])
        just_left = np.concatenate([np.zeros((1, *shape[1:])), (by_here * lives * leaves)[:-1]])
        by_away = recurrence(just_left, lives[:-1])
        by_unfound = by_here + by_away
        by_lives = by_here * (leaves * away[1:] + stays * misses * here[1:]) + by_away * away[1:]
        by_lives -= by_unfound * reporting.q + fates.found / dies
        by_stays += by_here * lives * (misses * here[1:] - away[1:])
        by_misses += by_here * lives * stays * here[1:]
        return value, {
            "survival": (fates.alive + by_lives * lives) * fates.durations * survival.q,
            "capture": caught * capture.q - (missed + (by_misses * misses)[:-1]) * capture.p,
            "reporting": (fates.found - by_unfound * dies * reporting.p) * reporting.q,
            "fidelity": (caught + missed + (by_stays * stays)[:-1]) * fates.durations[:-1] * fidelity.q,
        }

    def _next_encounters(self, rates: Given) -> tuple[Array, Array]:
        """By (period, release), the chances that the next encounter is a capture at its end, or a recovery in it."""
        matrices, shape = self._matrices(rates), (self.sorted.occasions, self.sorted.classes)
        moves = broadcast(matrices.transition, (shape[0], 4, 4, shape[1]))
        missed, caught, _dead = self.observation(self._by_occasion(rates), 0)[0]
        release, kind = np.nonzero(self.fates.released)
        alive, captures, recoveries = np.zeros((2, len(release))), [], []
        for period in range(shape[0] - 1):
            alive[0, release == period] = 1
            here, away, found, _gone = np.einsum("ir,ijr->jr", alive, moves[period][:2, :, kind])
            captures.append(here * np.asarray(caught)[period + 1, kind])
            recoveries.append(found)
            alive = np.array([here * np.asarray(missed)[period + 1, kind], away])
        return np.array(captures), np.array(recoveries)

    def exhaustive_summary(self, rates: Given) -> Array:
        chances = np.concatenate(self._next_encounters(rates))
        return np.asarray(np.log(chances[chances > NO_CHANCE]))

    def caution(self, rates: Given) -> str:
        if not self.recaptures.caught.any():
            return "no_recaptures-joint"
        if not self.fates.found.any():
            return "no_recaptures-recoveries_joint"
        if of_the_recoveries := super().caution(rates):
            return of_the_recoveries
        expected = self._next_encounters(rates)[0] @ self.fates.released[self.fates.released > 0]
        unsampled = ~self.sorted.captures()[1:].any(axis=1) & (expected > _MISSED_BY_CHANCE)
        return "occasion_without_captures" if unsampled.any() else ""
