"""Recapture tables: when, and in which zone, the marked animals of each sample were last caught."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recapture.arrays import Array, before
from recapture.studies.batch import Batch
from recapture.studies.samples import Samples

# The 18 counts in the order of a .MIG file. m23BA: last caught at 2 in B, then caught at 3 in A.
ZONE_COUNTS = (
    *("n1A", "n1B", "n2A", "m12AA", "m12BA", "n2B", "m12AB", "m12BB"),
    *("n3A", "m13AA", "m23AA", "m13BA", "m23BA", "n3B", "m13AB", "m23AB", "m13BB", "m23BB"),
)


@dataclass(frozen=True)
class RecaptureTable(Batch):
    """Jolly's table. `last[study, j, i]` animals caught at j were last caught at i.

    `initial_size` is NaN where none is given, and `released` is NaN where the last release is unknown.
    """

    caught: Array
    released: Array
    last: Array
    occasions: Array
    initial_size: Array

    @cached_property
    def recaptured(self) -> Array:
        """Jolly's m: the animals of each sample that were already marked."""
        return np.asarray(self.last.sum(axis=2))

    @cached_property
    def seen_again(self) -> Array:
        """Jolly's r: the animals of each release that were caught later."""
        return np.asarray(self.last.sum(axis=1))

    @cached_property
    def missed(self) -> Array:
        """Jolly's z: the animals caught before and after each occasion, but not on it."""
        return np.asarray(before(self.seen_again) - self.recaptured.cumsum(axis=1))

    def samples(self) -> Samples:
        held = np.arange(self.caught.shape[1]) < self.occasions[:, None]
        marked = before(np.nan_to_num(self.released) - self.recaptured)
        return Samples(self.caught, self.recaptured, marked * held, self.occasions)


@dataclass(frozen=True)
class ZoneTable(Batch):
    """Arnason's three samples in two zones. `caught` and `released` are (study, occasion, zone).

    `last[study, j, y, i, x]` animals caught at j in y were last caught at i in x. `returned` counts the
    histories ABA and BAB, which only individual histories can show.
    """

    caught: Array
    released: Array
    last: Array
    returned: Array
    zones: tuple[str, str] = ("A", "B")

    def moves(self, start: int, end: int) -> Array:
        """Arnason's m for two occasions counted from 1, as (study, from zone, to zone)."""
        return self.last[:, end - 1, :, start - 1, :].transpose(0, 2, 1)

    def count(self, name: str) -> Array:
        """One of ZONE_COUNTS."""
        if name[0] == "n":
            return self.caught[:, int(name[1]) - 1, "AB".index(name[2])]
        return self.moves(int(name[1]), int(name[2]))[:, "AB".index(name[3]), "AB".index(name[4])]

    def pooled(self) -> RecaptureTable:
        size = len(self.caught)
        return RecaptureTable(
            self.caught.sum(axis=2),
            self.released.sum(axis=2),
            self.last.sum(axis=(2, 4)),
            np.full(size, 3),
            np.full(size, np.nan),
        )
