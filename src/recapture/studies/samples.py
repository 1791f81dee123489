"""Studies with batch marks, in which only the number of marked animals in each sample is known."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.studies.batch import Batch


@dataclass(frozen=True)
class TwoSamples(Batch):
    """`recaptured` of the `caught` animals of the second sample were among the `marked` of the first.

    `area` is NaN where it is unknown.
    """

    marked: Array
    caught: Array
    recaptured: Array
    area: Array | None = None


@dataclass(frozen=True)
class Samples(Batch):
    """A Schnabel census, (study, occasion). `marked` counts the marked animals at large before each sample."""

    caught: Array
    recaptured: Array
    marked: Array
    occasions: Array

    @property
    def seen(self) -> Array:
        """The most animals known to be there at one time."""
        return np.asarray((self.marked + self.caught - self.recaptured).max(axis=1))


@dataclass(frozen=True)
class SingleRelease(Batch):
    """One release of marked animals, then samples at `time` since the release, (study, sample)."""

    released: Array
    time: Array
    caught: Array
    recaptured: Array
    occasions: Array
