"""One simulated study of a likelihood family."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from recapture.arrays import Array, distinct
from recapture.studies.histories import Histories

# One number, one for each occasion from the first, or a function of a row of the estimates.
Aim: TypeAlias = float | Array | Callable[[Mapping[str, Any]], float]


@dataclass(frozen=True)
class Drawn:
    """`data` is a study that `reports.data_files.lines` can write, or else a list of rows, each a dictionary.

    `truth` holds what the estimates aim at, by parameter. `keywords` go to the analysis of each replicate.
    """

    data: Any
    truth: Mapping[str, Aim]
    keywords: Mapping[str, Any] = field(default_factory=dict)

    def true_value(self, row: Mapping[str, Any]) -> float:
        """For a row of the estimates. One that stands for all occasions aims at their mean."""
        truth = self.truth[row["parameter"]]
        if callable(truth):
            return truth(row)
        if np.ndim(truth) and row["occasion"] is not None:
            return float(np.asarray(truth)[int(row["occasion"]) - 1])
        return float(np.mean(truth))


def as_study(states: Array, names: tuple[str, ...] = ("1",)) -> Histories:
    """From (animal, occasion), with the animals that share a history counted together."""
    same, leaders = distinct(*states.T)
    size, occasions = len(leaders), states.shape[1]
    count, times = np.bincount(same).astype(float), np.arange(occasions, dtype=float)[None]
    return Histories(
        states[leaders], count, np.zeros(size, bool), np.zeros(size, int), np.array([occasions]), times, names
    )
