"""Removal series: the catch of each pass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recapture.arrays import Array
from recapture.studies.batch import Batch


@dataclass(frozen=True)
class Catches(Batch):
    """`catch` and `effort` are (series, pass). The rest hold one value a series, NaN where it is unknown.

    With `weights`, the catches are amounts such as kilograms, and not counts of animals.
    """

    catch: Array
    passes: Array
    effort: Array | None = None
    area: Array | None = None
    reach_length: Array | None = None
    mean_mass: Array | None = None
    weighed: Array | None = None
    weights: bool = False

    @cached_property
    def made(self) -> Array:
        return np.asarray(np.arange(self.catch.shape[1]) < self.passes[:, None])

    @cached_property
    def total(self) -> Array:
        """Gerdeaux's T."""
        return np.asarray(self.catch.sum(axis=1))

    @cached_property
    def escapes(self) -> Array:
        """Passes survived by the animals that were caught in the end: the sum of (i - 1) C_i, or (k - 1)T - X."""
        return np.asarray(self.catch @ np.arange(self.catch.shape[1]))

    @cached_property
    def falling(self) -> Array:
        """Whether catches lean to the early passes, without which Zippin's equation has no root."""
        return np.asarray(2 * self.escapes < (self.passes - 1) * self.total)

    @cached_property
    def uneven(self) -> Array:
        """Whether effort differs between the passes made."""
        if self.effort is None:
            return np.zeros(len(self.passes), bool)
        return np.asarray(((self.effort != self.effort[:, :1]) & self.made).any(axis=1))

    def after_first_pass(self) -> "Catches":
        later = np.column_stack([self.catch[:, 1:], np.zeros(len(self.passes))])
        return Catches(later, np.maximum(self.passes - 1, 1), weights=self.weights)
