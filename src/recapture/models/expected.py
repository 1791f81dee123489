"""Each history's observed and expected count, under a fitted model."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from recapture.arrays import Array, distinct, rank_within
from recapture.models.animals import HistoryFamily
from recapture.models.derivatives import Given
from recapture.models.engine import Model
from recapture.studies.histories import Histories

# Every history is tried in every class of its level, so long as that takes no more cells than this.
_MOST_CELLS = 2 * 10**7


def _pairs(left: Array, right: Array) -> tuple[Array, Array]:
    """The positions of every pair of equal values."""
    order = np.argsort(right, kind="stable")
    start, end = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    own = np.repeat(np.arange(len(left)), end - start)
    return own, order[start[own] + rank_within(own)]


class _Rows:
    """The distinct histories within each level of the named traits."""

    def __init__(self, family: HistoryFamily, cohort: Array, names: list[str]) -> None:
        animals, histories = family.sorted, family.histories
        self.names = names
        traits = [column for name in names for column in np.atleast_2d(animals.traits[name].values.T)]
        self.level, self.level_leaders = distinct(np.zeros(family.records, int), *traits)
        self.row, self.leaders = distinct(self.level, histories.lost, *histories.states.T)
        # A batch is the animals of one class and cohort. Any history of its level and cohort could have been theirs.
        self.batch, self.batch_leaders = distinct(animals.kind, cohort)
        self.start = distinct(self.level, cohort)[0]
        rows, batches = (np.bincount(self.start[own]) for own in (self.leaders, self.batch_leaders))
        self.cells = int(rows @ batches) * animals.occasions

    def expected(self, family: HistoryFamily, rates: Given) -> Array:
        """Σ n P(history), over the batches, with n animals in each."""
        animals, histories = family.sorted, family.sorted.histories
        row, batch = _pairs(self.start[self.leaders], self.start[self.batch_leaders])
        like, source = self.leaders[row], self.batch_leaders[batch]
        observed = np.bincount(self.row, histories.count)
        tried = replace(
            histories.chosen(source), states=histories.states[like], lost=histories.lost[like], count=observed[row]
        )
        chances = np.exp(type(family)(animals.holding(tried, source)).history_log_chances(rates))
        expected = np.bincount(row, np.bincount(self.batch, histories.count)[batch] * chances)
        return np.asarray(expected * family.histories.chances_of_release()[self.leaders])


def _labels(family: HistoryFamily, names: list[str], history: int) -> dict[str, Any]:
    """A covariate that changes has its values side by side."""
    found = {}
    for name in names:
        trait = family.sorted.traits[name]
        labels = trait.holding(np.atleast_1d(trait.values[history])).labels.tolist()
        found[name] = labels[0] if trait.values.ndim == 1 else " ".join(map(str, labels))
    return found


def history_counts(model: Model, theta: Array, written: Callable[[Histories, int], str]) -> list[dict[str, Any]]:
    """A record for each history that was seen, in each level of the factors; and then one, with no history, for all
    that were not. Counts are summed over the measurements, unless the study is too large for that.
    """
    family, rates = model.family, model.continued_rates(theta)
    assert isinstance(family, HistoryFamily)
    animals, histories, cohort = family.sorted, family.histories, family.cohorts(rates)
    rows = _Rows(family, cohort, animals.groupings)
    if rows.cells > _MOST_CELLS:
        rows = _Rows(family, cohort, list(animals.traits))
    with np.errstate(all="ignore"):
        observed, expected = np.bincount(rows.row, histories.count), rows.expected(family, rates)
    level = rows.level[rows.leaders]
    by_level: list[list[dict[str, Any]]] = [[] for _level in rows.level_leaders]
    for row, history in enumerate(rows.leaders.tolist()):
        record = {"history": written(histories.chosen(np.array([history])), 0), "released": not histories.lost[history]}
        by_level[level[row]].append({**record, "observed": observed[row], "expected": expected[row]})
    records = []
    for own, leader, rest in zip(by_level, rows.level_leaders, np.bincount(level, observed - expected)):
        own.sort(key=lambda record: record["history"], reverse=True)
        own.append({"history": None, "released": None, "observed": 0.0, "expected": max(rest, 0.0)})
        covariates = _labels(family, rows.names, leader)
        records += [{"covariates": covariates, **record} for record in own]
    return records
