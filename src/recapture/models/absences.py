"""From one session in which an animal is caught to the next, where it may be away for a while (Kendall et al. 1997).

A capture shows that the animal is present, so what follows depends on nothing earlier. The likelihood therefore needs
only the numbers released in each session and next caught in each later one, or never.
"""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array

_TINY = 1e-300


@dataclass(frozen=True)
class Passage:
    """The chances for each interval, as (interval, class). Those of moving are for an animal that survives.

    `missed` is the chance that an animal present in the session at the interval's end is caught in none of its samples.
    """

    lives: Array
    dies: Array
    leaves: Array
    remains: Array
    stays_away: Array
    returns: Array
    missed: Array


class Absences:
    """Follows the animals released in every session, for as long as they are not caught again.

    With survival φ, leaving γ″, staying away γ′ and a chance q* of being missed throughout a session, the chances of
    being present or away, and not yet caught again, start at 1 and 0, and go through each interval as

        arrives = φ (present (1 - γ″) + away (1 - γ′))
        away    = φ (present γ″ + away γ′)
        present = q* arrives.

    `arrives` has an array for each interval, as (session of release, class). `never` is the chance of no later capture.
    """

    def __init__(self, passage: Passage) -> None:
        self._passage = passage
        present, away = np.ones(passage.lives.shape), np.zeros(passage.lives.shape)
        dead = np.zeros(passage.lives.shape)
        self.arrives: list[Array] = []
        self._at_start: list[tuple[Array, Array]] = []
        for step, lives in enumerate(passage.lives):
            released = np.s_[: step + 1]
            here, elsewhere = present[released].copy(), away[released].copy()
            arrives = lives * (here * passage.remains[step] + elsewhere * passage.returns[step])
            away[released] = lives * (here * passage.leaves[step] + elsewhere * passage.stays_away[step])
            present[released] = arrives * passage.missed[step]
            dead[released] += (here + elsewhere) * passage.dies[step]
            self.arrives.append(arrives + _TINY)
            self._at_start.append((here, elsewhere))
        self.never = dead + present + away + _TINY

    def log_likelihood(self, returned: Array, vanished: Array) -> Array:
        """Σ returned log arrives + Σ vanished log never.

        `returned` is (interval at whose end they were next caught, session of release, class).
        """
        total = (vanished * np.log(self.never)).sum(axis=(0, 1))
        for step, arrives in enumerate(self.arrives):
            total += (returned[step, : step + 1] * np.log(arrives)).sum(axis=(0, 1))
        return np.asarray(total)

    def derivatives(self, returned: Array, vanished: Array) -> tuple[Array, Array, Array, Array]:
        """Of the log-likelihood in log φ, the log-odds of γ″ and of γ′, and log q*, by the recursion in reverse."""
        passage = self._passage
        by_lives, by_leaves, by_stays_away, by_missed = np.empty((4, *passage.lives.shape))
        by_never = by_present = by_away = vanished / self.never
        for step in reversed(range(len(self.arrives))):
            released, (here, elsewhere) = np.s_[: step + 1], self._at_start[step]
            arrives, lives, by_never = self.arrives[step], passage.lives[step], by_never[: step + 1]
            if_missed = by_present[released] * passage.missed[step]
            by_arriving = lives * (returned[step, released] / arrives + if_missed)
            by_going = lives * by_away[released]
            from_here = by_arriving * passage.remains[step] + by_going * passage.leaves[step]
            from_elsewhere = by_arriving * passage.returns[step] + by_going * passage.stays_away[step]
            if_dead, gain = by_never * lives, by_going - by_arriving
            by_lives[step] = (here * (from_here - if_dead) + elsewhere * (from_elsewhere - if_dead)).sum(axis=0)
            by_leaves[step], by_stays_away[step] = (here * gain).sum(axis=0), (elsewhere * gain).sum(axis=0)
            by_missed[step] = (if_missed * arrives).sum(axis=0)
            by_dying = by_never * passage.dies[step]
            by_present, by_away = from_here + by_dying, from_elsewhere + by_dying
        by_leaves *= passage.leaves * passage.remains
        by_stays_away *= passage.stays_away * passage.returns
        return by_lives, by_leaves, by_stays_away, by_missed
