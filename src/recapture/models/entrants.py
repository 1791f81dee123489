"""Capture histories under the models that say when animals are first caught, as well as what follows."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, broadcast
from recapture.models.animals import Animals
from recapture.models.markov import backwards


@dataclass(frozen=True)
class Entrants:
    """Chances as (occasion, class). `first` is in proportion to that of being first caught on each occasion, and
    `survival` is through the whole interval that follows.
    """

    animals: Animals
    first: Array
    survival: Array
    log_p: Array
    log_q: Array

    @property
    def _shares(self) -> Array:
        first = np.maximum(self.first, 1e-300)
        return np.asarray(first / first.sum(axis=0))

    def log_chances(self) -> Array:
        """Of each history among the animals seen: its first capture, each interval up to its last, and χ after that."""
        histories, kind = self.animals.histories, self.animals.kind
        phi = broadcast(self.survival, self.log_p[1:].shape)
        never_again = backwards(1 - phi, phi * np.exp(self.log_q[1:]))
        total = np.log(self._shares[histories.first, kind])
        for occasion in range(1, self.animals.occasions):
            seen = np.where(histories.caught[:, occasion], self.log_p[occasion, kind], self.log_q[occasion, kind])
            known_alive = (histories.first < occasion) & (occasion <= histories.final)
            total += np.where(known_alive, np.log(phi[occasion - 1, kind]) + seen, 0)
        return np.asarray(total + np.log(np.where(histories.lost, 1, never_again[histories.final, kind])))

    def drawn(self, rng: np.random.Generator) -> Animals:
        """New histories for as many animals of each class as were seen."""
        animals, histories = self.animals, self.animals.histories.without_states()
        source = animals.one_by_one()
        kind, phi = animals.kind[source], broadcast(self.survival, self.log_p[1:].shape)
        first = (rng.random(len(kind)) > self._shares.cumsum(axis=0)[:-1, kind]).sum(axis=0)
        events = (first[:, None] == np.arange(animals.occasions)).astype(histories.states.dtype)
        alive = first == 0
        for occasion in range(1, animals.occasions):
            alive &= rng.random(len(kind)) < phi[occasion - 1, kind]
            events[alive & (rng.random(len(kind)) < np.exp(self.log_p[occasion, kind])), occasion] = 1
            alive |= first == occasion
        return animals.holding(histories.redrawn(source, events, rng), source)
