"""The model of Cormack (1964), Jolly (1965) and Seber (1965): survival and capture, given each first capture."""

from collections.abc import Mapping
from copy import copy

import numpy as np

from recapture.arrays import Array, broadcast, recurrence
from recapture.catalogue.parameters import CAPTURE, SURVIVAL
from recapture.models.animals import Animals, usual_survival
from recapture.models.derivatives import Given, Matrix
from recapture.models.families import HiddenMarkovFamily
from recapture.models.parts import CERTAIN, Rates
from recapture.models.variables import Grid


class Recaptures:
    """All that the likelihood needs of the histories: four counts for each interval and class.

    Through an interval, `alive` animals are known to have lived; `caught` of them were caught at its end; `vanished`
    animals were released at its start and never seen again. `at_large` were released before its end.
    """

    def __init__(self, animals: Animals) -> None:
        histories = animals.histories
        self.first, self.lost = animals.count(histories.first), animals.count(histories.final, histories.lost)
        final, self.captures = animals.count(histories.final), animals.captures()
        self.alive = (self.first - final).cumsum(axis=0)[:-1]
        self.caught = (self.captures - self.first)[1:]
        self.missed = self.alive - self.caught
        self.vanished = (final - self.lost)[:-1]
        self.at_large = self.alive + 0.3 * self.vanished.cumsum(axis=0)
        self.releases = float((self.captures - self.lost)[:-1].sum())
        self.durations = np.diff(histories.times[0])[:, None]
        self.start = usual_survival(self.durations)

    def stacked(self, size: int) -> "Recaptures":
        """The same counts, repeated along a last axis."""
        other = copy(self)
        for name in ("first", "alive", "caught", "missed", "vanished"):
            setattr(other, name, np.repeat(getattr(self, name)[..., None], size, axis=-1))
        other.durations = self.durations[..., None]
        return other

    def log_likelihood(self, survival: Rates, log_p: Array, log_q: Array) -> tuple[Array, Array, Array]:
        """Its value, and its derivatives with respect to the log-odds of survival and of capture.

        With survival φ through an interval and capture p at its end, the chance of never being seen again is
        χ[t] = 1 - φ[t] + φ[t] (1 - p[t]) χ[t + 1], with χ = 1 at the last occasion, and

            log L = Σ alive log φ + caught log p + missed log(1 - p) + vanished log χ.
        """
        log_phi, p, q = self.durations * survival.log_p, np.exp(log_p), np.exp(log_q)
        phi, dies = np.exp(log_phi), -np.expm1(log_phi)
        shape = self.alive.shape
        unseen = broadcast(phi * q, shape)
        # The chance of never being seen again, and the derivative of the log-likelihood with respect to it.
        ends = np.vstack([broadcast(dies, shape), np.ones((1, *shape[1:]))])
        never = np.maximum(recurrence(ends[::-1], unseen[::-1])[::-1], 1e-300)
        by_never = recurrence(self.vanished / never[:-1], unseen[:-1])
        log_likelihood = (
            self.alive * log_phi + self.caught * log_p + self.missed * log_q + self.vanished * np.log(never[:-1])
        ).sum(axis=(0, 1))
        hidden = by_never * unseen * never[1:]
        by_survival = (self.alive + hidden - by_never * phi) * (self.durations * survival.q)
        return log_likelihood, by_survival, self.caught * q - (self.missed + hidden) * p

    def exhaustive_summary(self, survival: Rates, log_p: Array, log_q: Array) -> Array:
        """The log chances of surviving an interval and being caught, and of surviving it and being missed."""
        used, log_phi = self.at_large > 0, self.durations * survival.log_p
        caught, missed = (broadcast(log_phi + logs, used.shape).copy() for logs in (log_p, log_q))
        # An occasion with no chance of capture joins the intervals on either side of it.
        skipped = broadcast(log_p, used.shape) <= -CERTAIN
        for step in np.flatnonzero(skipped[:-1].any(axis=1)):
            caught[step + 1] += skipped[step] * missed[step]
            missed[step + 1] += skipped[step] * missed[step]
        used &= ~skipped
        return np.concatenate([caught[used], missed[:-1][used[:-1]]])


class CormackJollySeber(HiddenMarkovFamily):
    """The hidden states are alive and dead. The likelihood of the matrices is summed more quickly from `Recaptures`."""

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.counts = counts = Recaptures(animals)
        self.grids = [
            Grid(SURVIVAL, animals.variables(np.s_[:-1], 2, aged=True), counts.at_large, counts.start, np.s_[:-1]),
            Grid(CAPTURE, animals.variables(np.s_[1:], 2, aged=True), counts.at_large, occasions=np.s_[1:]),
        ]

    def initial(self, rates: Given) -> Matrix:
        return [[0, 1], [0, 0]]

    def transition(self, rates: Given) -> Matrix:
        lives, dies = rates["survival"].over(self.sorted.durations)
        return [[lives, dies], [0, 1]]

    def observation(self, rates: Given, previous: int) -> Matrix:
        capture = rates["capture"]
        return [[capture.q, capture.p], [1, 0]]

    def ruled_out(self, rates: Given) -> None:
        """Any history is possible."""

    def stacked(self, size: int) -> "CormackJollySeber":
        other = copy(self)
        other.counts = self.counts.stacked(size)
        return other

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[Array, dict[str, Array]]:
        capture = rates["capture"]
        log_likelihood, by_survival, by_capture = self.counts.log_likelihood(
            rates["survival"], capture.log_p, capture.log_q
        )
        return log_likelihood, {"survival": by_survival, "capture": by_capture}

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array:
        return self.counts.exhaustive_summary(rates["survival"], rates["capture"].log_p, rates["capture"].log_q)
