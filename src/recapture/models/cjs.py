"""The model of Cormack (1964), Jolly (1965) and Seber (1965): survival and capture, given each first capture."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace

import numpy as np

from recapture.arrays import Array, broadcast, recurrence, tally
from recapture.catalogue.parameters import CAPTURE, SURVIVAL
from recapture.models.animals import BUILT_IN, CAUGHT_LAST, Animals, HistoryFamily, usual_survival
from recapture.models.derivatives import Given, Matrix
from recapture.models.families import HiddenMarkovFamily
from recapture.models.markov import backwards
from recapture.models.rates import CERTAIN, Rates
from recapture.models.variables import Grid, Variable, along

# A guess at the share of the animals never seen again that are still alive. No estimate depends on it.
_STILL_THERE = 0.3


class Recaptures:
    """All that the likelihood needs of the histories: four counts for each interval and class.

    Through an interval, `alive` animals are known to have lived; `caught` of them were caught at its end; `vanished`
    animals were released at its start and never seen again. `at_large` is a rough count of those that
    inform it, which only scales the search and shows which cells are in use.
    """

    def __init__(self, animals: Animals) -> None:
        histories = animals.histories
        self.first, self.lost = animals.count(histories.first), animals.count(histories.final, histories.lost)
        final, self.captures = animals.count(histories.final), animals.captures()
        self.alive = (self.first - final).cumsum(axis=0)[:-1]
        self.caught = (self.captures - self.first)[1:]
        self.missed = self.alive - self.caught
        self.vanished = (final - self.lost)[:-1]
        self.at_large = self.alive + _STILL_THERE * self.vanished.cumsum(axis=0)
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
        never = np.maximum(backwards(broadcast(dies, shape), unseen), 1e-300)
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


def with_last_event(capture: Grid, counts: Recaptures) -> Grid:
    """A grid of recaptures, with a last axis for the animals that were missed and caught on the occasion before."""
    dimensions = capture.weight.ndim + 1
    variables = {
        name: replace(
            own, values=own.values[..., None], lacking=None if own.lacking is None else own.lacking[..., None]
        )
        for name, own in capture.variables.items()
    }
    variables[CAUGHT_LAST] = Variable(along(np.array([0.0, 1.0]), dimensions - 1, dimensions))
    # Any animal at large may have been caught last time, but only one that was marked earlier can have been missed.
    released = (counts.captures - counts.lost)[:-1]
    marked_earlier = np.minimum(counts.at_large, np.vstack([0 * released[:1], counts.at_large[:-1]]))
    weights = np.stack([0.5 * marked_earlier, released + 0.1 * counts.at_large], axis=-1)
    shares = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)
    shares = shares.reshape(*released.shape, *[1] * (dimensions - 3), 2)
    return replace(capture, variables=variables, weight=capture.weight[..., None] * shares)


class CormackJollySeber(HiddenMarkovFamily):
    """The hidden states are alive and dead. The likelihood of the matrices is summed more quickly from `Recaptures`."""

    built_in = (*BUILT_IN, CAUGHT_LAST)

    @classmethod
    def of(cls, animals: Animals) -> HistoryFamily:
        return Responding(animals) if CAUGHT_LAST in animals.terms else cls(animals)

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


class _ByLastEvent:
    """The animals known to be alive at an interval's end that were `caught` and `missed` there, as (interval, class).

    Each is a pair: for those missed at the interval's start, and for those caught there.
    """

    def __init__(self, animals: Animals, counts: Recaptures) -> None:
        history, occasion, following = animals.histories.captures
        cells, shape = (occasion, animals.kind[history]), (animals.occasions, animals.classes)
        count = animals.histories.count[history]
        at_once = tally(cells, shape, count * (following == occasion + 1))[:-1]
        later = tally(cells, shape, count * (following > occasion + 1))[:-1]
        self.caught, self.missed = (counts.caught - at_once, at_once), (counts.missed - later, later)

    def stacked(self) -> "_ByLastEvent":
        other = copy(self)
        other.caught = self.caught[0][..., None], self.caught[1][..., None]
        other.missed = self.missed[0][..., None], self.missed[1][..., None]
        return other


class Responding(CormackJollySeber):
    """Capture is p₁ for an animal that was caught on the occasion before, and p₀ for one that was not (Pradel 1993).

    With q = 1 - p, an animal that is alive at the start of interval t is never seen again with the chance

        χ₀[t] = 1 - φ[t] + φ[t] q₀[t] χ₀[t + 1] if it was missed then, and
        χ₁[t] = 1 - φ[t] + φ[t] q₁[t] χ₀[t + 1] if it was caught, so that

        log L = Σ alive log φ + caught₀ log p₀ + missed₀ log q₀ + caught₁ log p₁ + missed₁ log q₁ + vanished log χ₁.
    """

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        survival, capture = self.grids
        self.grids = [survival, with_last_event(capture, self.counts)]
        self.memory[1:] = 1
        self.by_last_event = _ByLastEvent(animals, self.counts)

    def observation(self, rates: Given, previous: int) -> Matrix:
        capture = rates["capture"].at(previous)
        return [[capture.q, capture.p], [1, 0]]

    def stacked(self, size: int) -> "Responding":
        other = copy(self)
        other.counts, other.by_last_event = self.counts.stacked(size), self.by_last_event.stacked()
        return other

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[Array, dict[str, Array]]:
        counts, survival, capture = self.counts, rates["survival"], rates["capture"]
        shape, log_phi = counts.alive.shape, counts.durations * survival.log_p
        phi, dies = np.exp(log_phi), -np.expm1(log_phi)
        # The axis of the last event has length 1 where the formula does not name it.
        p, q = ((own[:, :, 0], own[:, :, -1]) for own in (capture.p, capture.q))
        unseen = broadcast(phi * q[0], shape), phi * q[1]
        never_later = backwards(broadcast(dies, shape), unseen[0])[1:]
        never = np.maximum(dies + unseen[1] * never_later, 1e-300)

        # The derivatives of the log-likelihood with respect to χ₁ and χ₀.
        by_released = counts.vanished / never
        passed_on = np.vstack([np.zeros((1, *shape[1:])), (by_released * unseen[1])[:-1]])
        by_missed = recurrence(passed_on, unseen[0][:-1])
        hidden = by_missed * unseen[0] * never_later, by_released * unseen[1] * never_later

        terms, by_capture = counts.alive * log_phi + counts.vanished * np.log(never), []
        for last in (0, 1):
            caught, missed = self.by_last_event.caught[last], self.by_last_event.missed[last]
            terms += caught * capture.log_p[:, :, -last] + missed * capture.log_q[:, :, -last]
            by_capture.append(caught * q[last] - (missed + hidden[last]) * p[last])
        by_log_phi = counts.alive + hidden[0] + hidden[1] - (by_missed + by_released) * phi
        by_survival = by_log_phi * (counts.durations * survival.q)
        by_last_event = np.moveaxis(np.stack(by_capture), 0, 2)
        return terms.sum(axis=(0, 1)), {"survival": by_survival, "capture": by_last_event}

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array:
        return self.history_log_chances(rates)
