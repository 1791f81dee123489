"""Two-sample studies in strata: the weeks of a run of migrants, or the size classes of a lake."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from recapture.arrays import Array, tally
from recapture.studies.batch import Batch


def day_name(day: float, has_years: bool = True) -> str:
    """As 2024-05-31, or as 05-31 where the data gave no year."""
    date = dt.date.fromordinal(int(day))
    return date.isoformat() if has_years else f"{date:%m-%d}"


def joined(values: Array, into: Array) -> Array:
    """Sums of (study, stratum), where `into` gives the place of each stratum after merging."""
    studies = np.broadcast_to(np.arange(len(into))[:, None], into.shape)
    return tally((studies, into), into.shape, values)


def joined_matrix(matrix: Array, marking: Array, recovery: Array) -> Array:
    studies = np.arange(len(matrix))[:, None, None]
    cells = np.broadcast_arrays(studies, marking[:, :, None], recovery[:, None, :])
    return tally(tuple(cells), matrix.shape, matrix)


def unmerged(shape: tuple[int, ...]) -> Array:
    return np.tile(np.arange(shape[1]), (shape[0], 1))


@dataclass(frozen=True)
class Strata(Batch):
    """Counts as (study, stratum). Each study has `count` strata, with these `names`.

    `recaptured` are those of the stratum's own marks, whenever they came. A `matrix` has them as (study, stratum of
    marking, stratum of recapture). `fished` is the share of the stratum's time in which animals could be caught.

    Strata that are times have a `span`, which is in days where they have a `start`, a day's number. The `daily`
    catches run from the first stratum's start, and are NaN for a day that was not fished. `order` is "numbered" for
    strata that may or may not be times.

    `marking`, `recovery` and `paired` give each stratum's place after merging: of the matrix's rows, of its columns,
    and for the methods that pair each stratum's marks with its catch. Where classes are combined, `opens_block` is
    true at the first of a block, such as the smallest of the females.
    """

    marked: Array
    recaptured: Array
    unmarked: Array
    fished: Array
    count: Array
    names: Array
    span: Array
    marking: Array
    recovery: Array
    paired: Array
    order: Literal["time", "numbered", "class"]
    heading: str = ""
    matrix: Array | None = None
    start: Array | None = None
    daily: Array | None = None
    has_years: bool = True
    opens_block: Array | None = None

    @property
    def present(self) -> Array:
        return np.asarray(np.arange(self.marked.shape[1]) < self.count[:, None])

    @property
    def unfished(self) -> Array:
        return np.asarray(self.present & (self.fished == 0))

    @property
    def part_fished(self) -> Array:
        return np.asarray((self.fished > 0) & (self.fished < 1))

    @property
    def marks_caught(self) -> Array:
        """The marked animals in each stratum's catch."""
        return self.recaptured if self.matrix is None else np.asarray(self.matrix.sum(axis=1))

    @property
    def trials(self) -> tuple[Array, Array]:
        """The marked and the recaptured that tell of capture: none where the trap was not fishing."""
        return np.where(self.fished > 0, self.marked, 0), np.where(self.fished > 0, self.recaptured, 0)

    def _joined_names(self, into: Array) -> Array:
        names = self.names.copy()
        for study in np.flatnonzero((into != np.arange(into.shape[1])).any(axis=1)).tolist():
            members: dict[int, list[str]] = {}
            for place, name in zip(into[study, : self.count[study]].tolist(), self.names[study]):
                members.setdefault(place, []).append(name)
            names[study] = ""
            for place, own in members.items():
                is_a_stretch = len(own) > 2 and self.order == "time"
                names[study, place] = f"{own[0]}…{own[-1]}" if is_a_stretch else "+".join(own)
        return names

    def merged(self, into: Array) -> Self:
        """With each stratum at the place that `into` gives. Marks released while nothing was fished are left out."""
        plain = unmerged(into.shape)
        if (into == plain).all():
            return self
        marked, recaptured = self.trials if self.matrix is None else (self.marked, self.recaptured)
        span = joined(self.span, into)
        leads = np.diff(np.maximum.accumulate(into, axis=1), prepend=-1) > 0
        return replace(
            self,
            marked=joined(marked, into),
            recaptured=joined(recaptured, into),
            unmarked=joined(self.unmarked, into),
            fished=joined(self.fished * self.span, into) / np.where(span > 0, span, 1),
            count=np.where(self.present, into, 0).max(axis=1) + 1,
            names=self._joined_names(into),
            span=span,
            marking=plain,
            recovery=plain,
            paired=plain,
            matrix=None if self.matrix is None else joined_matrix(self.matrix, into, into),
            start=None if self.start is None else self.start[:, :1] + np.cumsum(span, axis=1) - span,
            opens_block=None if self.opens_block is None else joined(self.opens_block & leads, into) > 0,
        )
