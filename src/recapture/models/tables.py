"""Counts beside what a model expects of them, and Pearson's statistic of the difference.

The histories themselves are too many and too rare to be compared. They are cut into steps, each from one encounter to
the next, and the steps are counted. Those with the same start form one row of a table, and have a multinomial
distribution given its total, however the animals came to be there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recapture.arrays import Array, distinct
from recapture.studies.histories import Histories

# Cells that expect fewer animals than this are pooled.
_LEAST_EXPECTED = 1.0


@dataclass(frozen=True)
class Steps:
    """Each step stands for `count` animals. Those that agree in every array of `start` are of one row."""

    start: Sequence[Array]
    outcome: Array
    count: Array


def encounter_steps(histories: Histories, cohort: Array, traits: Sequence[Array]) -> Steps:
    """From each cohort to the first encounter, and from each release to the next encounter or to none.

    Releases are told apart by occasion, by state, by the `traits` and by whether the animal was newly marked.
    """
    occasions, events = histories.states.shape[1], len(histories.alphabet)
    history, occasion = np.nonzero(histories.states)
    encounter = occasion * events + histories.states[history, occasion]
    is_first = np.diff(history, prepend=-1) > 0
    is_last = np.roll(is_first, -1)
    following = np.where(is_last, -1, np.roll(encounter, -1))
    released = histories.caught[history, occasion] & (occasion < occasions - 1) & ~(is_last & histories.lost[history])

    animal = np.concatenate([history[is_first], history[released]])
    # Rows are of cohorts (0), of animals marked before (1) or of those newly marked (2).
    sort = np.concatenate([np.zeros(is_first.sum(), int), 1 + is_first[released]])
    origin = np.concatenate([cohort[history[is_first]], encounter[released]])
    outcome = np.concatenate([encounter[is_first], following[released]])
    return Steps([sort, origin, *(trait[animal] for trait in traits)], outcome, histories.count[animal])


class Pearson(NamedTuple):
    """`free` counts the cells beyond the first of each row, after pooling. `noise` is that of a typical cell."""

    statistic: float
    free: int
    noise: float


@dataclass(frozen=True)
class Table:
    """For each cell: its `row` and its counts. `noise` is the variance of `expected`, over that of `observed`."""

    row: Array
    observed: Array
    expected: Array
    noise: Array

    @classmethod
    def against(cls, observed: Steps, simulated: Steps) -> "Table":
        """Each row's total is shared out as that row's is among many simulated animals."""
        row = distinct(*map(np.concatenate, zip(observed.start, simulated.start)))[0]
        cell, leaders = distinct(row, np.concatenate([observed.outcome, simulated.outcome]))
        real, row = len(observed.count), row[leaders]
        seen = np.bincount(cell[:real], observed.count, len(row))
        drawn = np.bincount(cell[real:], simulated.count, len(row))
        seen_in_row, drawn_in_row = np.bincount(row, seen)[row], np.bincount(row, drawn)[row]
        used = (seen_in_row > 0) & (drawn_in_row > 0)
        scale = seen_in_row[used] / drawn_in_row[used]
        return cls(row[used], seen[used], drawn[used] * scale, scale)

    def _pooled(self) -> "Table":
        """In each row the rare cells become one, with the least of the others if they would still be rare."""
        order = np.lexsort([self.expected, self.row])
        row, expected = self.row[order], self.expected[order]
        so_far = expected.cumsum() - expected
        in_row_so_far = so_far - so_far[np.searchsorted(row, row)]
        rare = np.minimum(expected, in_row_so_far) < _LEAST_EXPECTED
        cell, leaders = distinct(row, np.where(rare, -1, np.arange(len(row))))
        observed, expected = np.bincount(cell, self.observed[order]), np.bincount(cell, expected)
        return Table(row[leaders], observed, expected, self.noise[order][leaders])

    def pearson(self) -> Pearson:
        """Σ (observed - expected)² / expected, less what the noise adds to that on average."""
        if not len(self.row):
            return Pearson(0.0, 0, 0.0)
        table = self._pooled()
        noise = table.noise[np.diff(table.row, prepend=-1) == 0]
        statistic = ((table.observed - table.expected) ** 2 / table.expected).sum() - noise.sum()
        return Pearson(float(statistic), len(noise), float(np.median(self.noise)))
