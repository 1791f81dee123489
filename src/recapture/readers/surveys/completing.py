"""Giving every kind of animal a series at every site visit. Field files leave out what was not caught."""

from dataclasses import dataclass, replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, commonest, distinct, first_rows
from recapture.groups import Groups
from recapture.messages import _
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.record import Reading
from recapture.readers.layouts.removal_strays import length_column, odd_sizes, sizes_in
from recapture.readers.surveys.labels import REPEAT, Labels
from recapture.studies.catches import Catches
from recapture.studies.surveys import Lengths


@dataclass(frozen=True)
class Completion:
    """For each series of the whole survey, three of those that were read: itself, or -1 if it was filled in; one of its
    site visit; and one of its kind.
    """

    own: Array
    of_visit: Array
    of_kind: Array
    # For each series that was read, its visit and its kind.
    visits_read: Array
    kinds_read: Array

    @property
    def filled(self) -> Array:
        return np.asarray(self.own < 0)

    @property
    def visit(self) -> Array:
        return np.asarray(self.visits_read[self.of_visit])

    def is_of_visits(self, values: Array) -> bool:
        """Whether a label or covariate of the series that were read has one value at each visit."""
        return len(distinct(self.visits_read, values)[1]) == int(self.visits_read.max()) + 1

    def spread(self, values: Array) -> Array:
        """A label or covariate of the series that were read, for all. One that is filled in has its visit's, unless
        the value goes with the kind of animal.
        """
        of_kinds = len(distinct(self.kinds_read, values)[1]) == self.kinds_read.max() + 1
        model = self.of_kind if of_kinds and not self.is_of_visits(values) else self.of_visit
        return np.asarray(values[np.where(self.filled, model, self.own)])


def _names_no_animal(labels: Labels, catches: Catches) -> Array:
    """The series that only show a visit to have been made: they caught nothing, and name no species or no class."""
    nameless = np.zeros(labels.size, bool)
    for name in labels.names.of_kind:
        codes, first = distinct(labels.keys[name])
        words = [str(label) for label in labels.keys[name][first]]
        nothing = [
            vocabulary.key(word) in vocabulary.words("no_animal") or vocabulary.says_no_catch(word) for word in words
        ]
        blank = [word.casefold() in vocabulary.missing_marks() or word == "not measured" for word in words]
        nameless |= np.logical_or(nothing, blank)[codes]
    nameless &= catches.total == 0
    return nameless if not nameless.all() else ~nameless


def _best_of_each(codes: Array, *merits: Array) -> Array:
    """For each code, the first position with the highest of the first merit, and then of the next."""
    order = np.lexsort([*(-np.asarray(merit, float) for merit in merits[::-1]), codes])
    return np.asarray(order[first_rows(codes[order], codes.max() + 1)])


def _kind_order(labels: Labels, kinds: Array, leaders: Array) -> Array:
    """Species as they first appear, with the classes of each together, and from the smallest where they are sizes."""

    def lower_bound(label: object) -> float:
        first_word = str(label).partition(" ")[0]
        return -np.inf if first_word == "under" else float(first_word) if first_word[:1].isdigit() else np.inf

    species = labels.codes(labels.names.species)[leaders]
    sizes = labels.keys.get("size_class")
    try:
        bounds = np.zeros(len(leaders)) if sizes is None else np.array(list(map(lower_bound, sizes[leaders])))
    except ValueError:
        bounds = np.zeros(len(leaders))
    return np.lexsort((kinds[leaders], bounds, species))


def completion(labels: Labels, catches: Catches, collector: Collector, shared: Array) -> Completion:
    """The series that are `shared` out among others are no kind of their own."""
    visits, kinds = labels.codes(labels.names.of_visit), labels.codes(labels.names.of_kind)
    usable = np.ones(labels.size, bool)
    usable[[*collector.faults, *collector.absences]] = False
    named = np.flatnonzero(~_names_no_animal(labels, catches) & ~shared)
    kind_leaders = named[distinct(kinds[named])[1]]
    kind_leaders = kind_leaders[_kind_order(labels, kinds, kind_leaders)]
    visit_leaders = _best_of_each(visits, usable, catches.passes)
    shape = (len(visit_leaders), len(kind_leaders))
    remedy = _("Analyse fewer sites or species at once.")
    limits.require(shape[0] * shape[1], limits.GRID_CELLS, _("Site visits x species and size classes"), remedy)

    own = np.full(shape, -1)
    own[visits[named], first_rows(kinds[kind_leaders], kinds.max() + 1)[kinds[named]]] = named
    # A row that only repeats another is no visit at which the other species were looked for.
    repeats = labels.keys[REPEAT][visit_leaders] > 1 if REPEAT in labels.keys else np.zeros(shape[0], bool)
    kept = (own >= 0) | ~repeats[:, None] | (own < 0).all(axis=1, keepdims=True)
    visit, kind = np.nonzero(kept)
    return Completion(own[kept], visit_leaders[visit], kind_leaders[kind], visits, kinds)


def _from_visit(whole: Completion, measure: Array | None) -> Array | None:
    """A size of the site need be given for only one series of a visit."""
    if measure is None:
        return None
    of_visits = commonest(whole.visits_read, measure)[whole.of_visit]
    own = np.where(whole.filled, np.nan, measure[whole.own])
    return np.where(np.isfinite(own), own, of_visits)


def completed_catches(whole: Completion, catches: Catches) -> Catches:
    """A series that is filled in has the passes and the effort of its visit, and no catch."""
    alike = catches.take(np.where(whole.filled, whole.of_visit, whole.own))
    return replace(
        alike,
        catch=alike.catch * ~whole.filled[:, None],
        area=_from_visit(whole, catches.area),
        reach_length=_from_visit(whole, catches.reach_length),
        mean_mass=None if alike.mean_mass is None else np.where(whole.filled, np.nan, alike.mean_mass),
        weighed=None if alike.weighed is None else alike.weighed * ~whole.filled,
    )


def reword_lost_sizes(catches: Catches, collector: Collector) -> None:
    """Where a series' own size of the site could not be used, and that of its visit stands in for it."""
    sizes = [size for size in (catches.area, catches.reach_length) if size is not None]
    if not sizes:
        return
    known = np.asarray(np.isfinite(sizes).all(axis=0))
    collector.remarks = [
        replace(remark, key="measure_unread-replaced")
        if remark.key == "measure_unread" and remark.group is not None and known[remark.group]
        else remark
        for remark in collector.remarks
    ]
    for doubt in [doubt for doubt in collector.doubts if doubt.key == "measure_varies"]:
        collector.doubts.append(replace(doubt, key="measure_varies-replaced", groups=doubt.groups & known))
        doubt.groups[known] = False


def regroup(whole: Completion, labels: Labels, collector: Collector) -> None:
    """Make the series of the whole survey the collector's groups. One that is filled in shares its visit's lot."""
    names, filled = labels.names, np.flatnonzero(whole.filled)
    keys = {name: labels.keys[name][whole.of_visit] for name in names.of_visit}
    keys |= {name: labels.keys[name][whole.of_kind] for name in names.of_kind}
    details = {
        name: whole.spread(values) if whole.is_of_visits(values) else np.where(whole.filled, "", values[whole.own])
        for name, values in collector.groups.details.items()
        if name not in keys
    }
    faults, absences, doubts = collector.faults, collector.absences, collector.doubts
    collector.regroup(Groups(len(whole.own), keys, details), whole.own)
    for series, leader in zip(filled.tolist(), whole.of_visit[filled].tolist()):
        if leader in faults:
            collector.faults[series] = faults[leader]
        elif leader in absences:
            collector.absences[series] = absences[leader]
    for new, old in zip(collector.doubts, doubts):
        throughout = np.bincount(whole.visits_read, ~old.groups) == 0
        new.groups[filled] = throughout[whole.visit[filled]] & (old.key != "series_repeated")


def measured_lengths(reading: Reading, group: Array) -> Lengths | None:
    """`group` is the series of each row."""
    roles = reading.roles
    if reading.meaning.kind != "catch" or (column := length_column(roles)) is None:
        return None
    length, count = sizes_in(roles, column), reading.meaning.caught * (reading.meaning.step >= 0)
    rows = (length > 0) & (count > 0) & (group >= 0) & ~odd_sizes(roles, count).length
    return Lengths(group[rows], length[rows], count[rows], numbers.unit_of(column)) if rows.any() else None
