"""Losses on capture, as the share of each sample that was not released."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from recapture.arrays import Array, distinct, tally
from recapture.models.animals import Animals


class Losses:
    """The shares are counted within the levels of the animals' factors, and over all values of their measurements."""

    def __init__(self, animals: Animals, lost: Array, captures: Array) -> None:
        """The counts are (occasion, class)."""
        self._lost, self._captures = lost, captures
        self._levels = animals.labels(animals.groupings)
        # A loss at the last occasion changes nothing.
        self.matter = bool(lost[:-1].any())

    def by_class(self) -> Array:
        occasions, classes = self._lost.shape
        level = distinct(np.zeros(classes, int), *self._levels.values())[0]
        cells = tuple(np.broadcast_arrays(np.arange(occasions)[:, None], level))
        lost, captures = (tally(cells, (occasions, level.max() + 1), counts) for counts in (self._lost, self._captures))
        return np.asarray(lost / np.where(captures > 0, captures, 1))[:, level]

    def among(self, labels: Mapping[str, Any]) -> Array:
        """By occasion, for the animals with these labels. A value that no animal has, such as a mean, picks all."""
        chosen = np.ones(self._lost.shape[1], bool)
        for name, levels in self._levels.items():
            if (matching := chosen & (levels == labels[name])).any():
                chosen = matching
        return np.asarray(self._lost[:, chosen].sum(axis=1) / np.maximum(self._captures[:, chosen].sum(axis=1), 1))
