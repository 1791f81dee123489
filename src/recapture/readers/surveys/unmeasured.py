"""Sharing the animals that were not measured among the size classes of their species.

Crews measure the first few, so the others come from the later passes. As a class of their own they would seem very hard
to catch, and the measured ones very easy.
"""

from dataclasses import dataclass, replace

import numpy as np

from recapture.arrays import Array, distinct, greatest
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.record import Doubt
from recapture.readers.roles import values
from recapture.readers.surveys.completing import Completion
from recapture.readers.surveys.labels import Labels
from recapture.studies.catches import Catches

# The mix of classes at a visit counts as so many animals in each of its passes, and the survey's as one at each visit.
_WEIGHT_OF_THE_VISIT = 5
# The classes of a species are weak at a visit where more than this share was not measured.
_WEAK_SHARE = 0.1
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Unmeasured:
    """Of the series that were read: those to be `shared` out, and the `species` of each, apart from its size."""

    shared: Array
    species: Array


def find(labels: Labels, catches: Catches, collector: Collector) -> Unmeasured:
    """A species of which none was measured stays as it is, and so does a series that has a mistake."""
    by_size = [
        name
        for name in labels.names.size_class
        if values.is_headed(Column.of(name, []), "size_classes", "sizes_and_ages")
    ]
    if not by_size:
        return Unmeasured(np.zeros(labels.size, bool), np.zeros(labels.size, int))
    size, species = (
        labels.keys[by_size[0]],
        labels.codes(tuple(name for name in labels.names.of_kind if name != by_size[0])),
    )
    codes, first = distinct(size)
    said = np.array([vocabulary.key(str(label)) in vocabulary.words("not_measured") for label in size[first]])
    lacking, sound = said[codes] | labels.is_blank(by_size[0]), np.ones(labels.size, bool)
    sound[[*collector.faults, *collector.absences]] = False
    measured = np.bincount(species, catches.total * ~lacking * sound)[species] > 0
    visit = labels.codes(labels.names.of_visit)
    cell = distinct(visit, species)[0]
    return Unmeasured(lacking & measured & (np.bincount(cell, ~sound)[cell] == 0), species)


def pass_on_doubts(unmeasured: Unmeasured, labels: Labels, collector: Collector) -> None:
    """A doubt about animals that are shared out is one about the classes that receive them."""
    if unmeasured.shared.any():
        cell = distinct(labels.codes(labels.names.of_visit), unmeasured.species)[0]
        collector.doubts = [
            replace(doubt, groups=doubt.groups | np.isin(cell, cell[doubt.groups & unmeasured.shared]))
            for doubt in collector.doubts
        ]


def _mix(catch: Array, cell: Array, kind: Array) -> Array:
    """As (series, pass): its share of the measured animals of its `cell`, which is a species at a visit."""
    total = catch.sum(axis=1)
    in_survey = np.bincount(kind, total)[kind]
    at_visit = total + in_survey / np.bincount(cell, in_survey)[cell]
    weight = catch + _WEIGHT_OF_THE_VISIT * (at_visit / np.bincount(cell, at_visit)[cell])[:, None]
    return np.asarray(weight / _of_cells(weight, cell)[cell])


def _of_cells(amounts: Array, cell: Array, size: int = 0) -> Array:
    found = np.zeros((max(cell.max() + 1, size), amounts.shape[1]))
    np.add.at(found, cell, amounts)
    return found


def _whole_animals(amounts: Array, cell: Array) -> Array:
    """Rounded so that each cell keeps its sum in each pass, and no class gains by it over many cells."""
    order = np.argsort(cell, kind="stable")
    offset = (np.arange(amounts.shape[1]) + 0.5) * _GOLDEN_RATIO + cell[order, None] * 2**0.5
    running, offset = amounts[order].cumsum(axis=0), 0.01 + 0.98 * (offset % 1)
    rounded = np.empty_like(amounts)
    rounded[order] = np.floor(running + offset) - np.floor(running - amounts[order] + offset)
    return rounded


def _with_further_masses(catches: Catches, weighed: Array, mass: Array) -> Catches:
    """For each series, so many more animals were `weighed`, with this `mass` in all."""
    assert catches.mean_mass is not None and catches.weighed is not None
    in_all = np.round(catches.weighed + weighed, 9)
    mean = (np.nan_to_num(catches.mean_mass) * catches.weighed + mass) / in_all
    return replace(catches, mean_mass=np.where(weighed > 0, mean, catches.mean_mass), weighed=in_all)


def shared_out(
    unmeasured: Unmeasured, as_read: Catches, whole: Completion, catches: Catches, collector: Collector
) -> Catches:
    """The `catches` of the whole survey, with the unmeasured added."""
    source = np.flatnonzero(unmeasured.shared & (as_read.total > 0))
    if not len(source):
        return catches
    cells = distinct(np.r_[whole.visit, whole.visits_read[source]], unmeasured.species[np.r_[whole.of_kind, source]])[0]
    cell, source_cell = cells[: len(whole.own)], cells[len(whole.own) :]
    to_share = _of_cells(as_read.catch[source], source_cell, cells.max() + 1)
    added = _whole_animals(np.nan_to_num(_mix(catches.catch, cell, whole.of_kind)) * to_share[cell], cell)
    passes = greatest(source_cell, len(to_share), as_read.passes[source])
    shared = to_share.sum(axis=1)[cell]
    collector.remark("unmeasured_shared", animals=int(as_read.total[source].sum()))
    if (weak := shared > _WEAK_SHARE * (shared + np.bincount(cell, catches.total)[cell])).any():
        collector.doubts.append(Doubt("unmeasured_shared-classes", {}, weak))
    if as_read.mean_mass is not None and as_read.weighed is not None:
        weighed = as_read.weighed[source]
        amounts = np.column_stack([weighed, np.nan_to_num(as_read.mean_mass[source]) * weighed])
        part = np.nan_to_num(added.sum(axis=1) / shared)
        catches = _with_further_masses(catches, *(_of_cells(amounts, source_cell, len(to_share))[cell].T * part))
    return replace(catches, catch=catches.catch + added, passes=np.maximum(catches.passes, passes[cell]))
