"""Removal data with one row a pass, or one row a fish. Such files leave zero catches out, and these are put back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, greatest, only, tally
from recapture.errors import quoted
from recapture.messages import N_, _, setting
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.removal_catches import are_weights, given_effort, note_zeros, stated_passes
from recapture.readers.layouts.removal_rows import PlacedRows, place_rows
from recapture.readers.layouts.removal_sites import site_sizes
from recapture.readers.layouts.removal_strays import note_odd_sizes, without_stray_passes
from recapture.readers.roles import animals, by_values, removals
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.catches import Catches

# With fewer rows, each may be the only fish of its pass by chance.
_LEAST_PASS_TOTALS = 3


def _has_passes_or_effort(roles: Roles) -> bool:
    if roles.has("pass") or by_values.unnamed_pass(roles):
        return True
    return roles.has("catch") and (roles.has("effort") or bool(roles.needs.removal.effort))


def _mass_is_the_catch(roles: Roles) -> bool:
    return not _has_passes_or_effort(roles) and roles.has("effort", "mass") and "catch" not in roles.given


def _has_catches(roles: Roles) -> bool:
    return _mass_is_the_catch(roles) or (_has_passes_or_effort(roles) and animals.counts_animals(roles, "catch"))


def _mass_may_be_the_catch(roles: Roles) -> bool:
    """With one row a pass and no count, that is a question for the accounting."""
    if roles.is_decided("catch") or roles.has("length") or len(roles.table) < _LEAST_PASS_TOTALS:
        return False
    trial = Collector(roles)
    rows = place_rows(roles, trial)
    return bool(rows.placed.all()) and len(distinct(trial.group, rows.position)[1]) == len(roles.table)


def _claim(search: Search) -> None:
    options = search.roles.needs.removal
    if _mass_is_the_catch(search.roles):
        search.take("catch", *search.roles.candidates("mass"))
    elif column := by_values.unnamed_pass(search.roles):
        by_values.take(search, "pass", column)
    removals.claim_pass(search)
    if animals.counts_animals(search.roles, "catch"):
        search.find("catch")
    removals.claim_series(search)
    if (visits := removals.stated_visits(search.roles)) is not None:
        search.explain(*visits)
        search.heed("visit")
    if options.size_classes:
        search.need("length")
    removals.claim_passes_made(search)
    if not options.effort:
        search.find("effort")
    removals.claim_site_size(search)
    if search.roles.has("mass") and not are_weights(search.roles) and not _mass_may_be_the_catch(search.roles):
        search.find("mass")


def _note_uneven_visits(roles: Roles, collector: Collector, visit_columns: Sequence[Column], made: Array) -> None:
    """Grouping by age or sex splits a visit, and its parts may then seem to have had fewer passes."""
    of_visits = {column.name for column in roles.describing("site", "date", "year", "visit")}
    places = [column for column in visit_columns if column.name in of_visits]
    others = [column for column in visit_columns if column.name not in of_visits]
    codes = [column.codes for column in places]
    if places and others and len(distinct(*codes, made)[1]) > len(distinct(*codes)[1]):
        option = setting("visit", ",".join(column.name for column in places))
        collector.remark("passes_uncertain", columns=quoted_names(others), option=option)


def _within_the_passes_made(roles: Roles, collector: Collector, rows: PlacedRows, stated: Array | None) -> PlacedRows:
    """A row of a pass that was not made has no pass, so that it adds none to its visit."""
    if stated is None:
        return replace(rows, position=without_stray_passes(roles, collector, rows.position, rows.series.row_visit))

    def problem(row: int) -> str:
        return _(
            "this is pass {number}, but {setting:passes} says {made} were made. Check both.",
            number=rows.position[row] + 1,
            made=stated[row],
        )

    beyond = rows.placed & (stated > 0) & (rows.position >= stated)
    collector.flag(beyond, roles.get("pass"), problem)
    return replace(rows, position=np.where(beyond, -1, rows.position))


def _passes_of_visits(roles: Roles, collector: Collector, rows: PlacedRows, stated: Array | None) -> Array:
    visit, placed = rows.series.row_visit, rows.placed
    made = greatest(visit[placed], visit.max() + 1, rows.position[placed] + 1, empty=1)
    if stated is None:
        if roles.needs.removal.visit is None:
            _note_uneven_visits(roles, collector, rows.series.visit_columns, made[visit])
        return made
    np.maximum.at(made, visit, stated)
    return made


def _cut_at_blanks(roles: Roles, collector: Collector, rows: PlacedRows, passes: Array, recorded: Array) -> Array:
    """Each series' passes, where a blank catch is a pass not made. It may end a series, but nothing can follow it."""
    blank = np.flatnonzero(np.isnan(rows.count) & (rows.position >= 0))
    series, position = collector.group[blank], rows.position[blank]
    fished = np.asarray(recorded.any(axis=1))[series]
    collector.excuse(series[~fished], "not_fished")
    last_recorded = recorded.shape[1] - 1 - recorded[:, ::-1].argmax(axis=1)
    at_the_end = position > last_recorded[series]
    problem = _("the catch is missing. Type in the number of animals, or 0 for none.")
    collector.flag(blank[fished & ~at_the_end], roles.get("catch"), problem)
    cut = passes.copy()
    np.minimum.at(cut, series[fished & at_the_end], position[fished & at_the_end])
    return cut


def _effort(roles: Roles, collector: Collector, rows: PlacedRows, made: Array) -> Array | None:
    """The effort of each series' passes, which any row of the same visit and pass may give."""
    if roles.needs.removal.effort:
        return given_effort(roles, made.shape)
    if (column := roles.get("effort")) is None:
        return None
    of_rows, visit = fields.measures(roles, collector, column), rows.series.row_visit
    known = np.flatnonzero(np.isfinite(of_rows) & rows.placed)
    of_visits, cells = np.full((visit.max() + 1, made.shape[1]), np.nan), (visit[known], rows.position[known])
    of_visits[cells] = of_rows[known]
    of_series = of_visits[rows.series.visit]
    gaps = np.isnan(of_series) & made

    def differs(row: int) -> str:
        return _(
            "{cell} differs from the effort in another row of the same pass. Correct it, or check {setting:by} and"
            " {setting:visit}.",
            cell=column.cell(row),
        )

    def lacking(row: int) -> str:
        return _(
            "no row gives the effort of pass {number}. Add it, with a catch of 0 if need be, renumber the passes, or"
            " set effort aside with {setting:columns=effort=}",
            number=np.argmax(gaps[collector.group[row]]) + 1,
        )

    collector.flag(known[of_visits[cells] != of_rows[known]], column, differs)
    collector.flag(np.asarray(gaps.any(axis=1))[collector.group], column, lacking)
    return np.asarray(np.nan_to_num(of_series) * made)


def _masses(roles: Roles, collector: Collector, count: Array) -> tuple[Array | None, Array | None]:
    """Each series' mean mass and number weighed. A row's mass is that of all the animals in it."""
    if (column := roles.get("mass")) is None:
        return None, None
    mass, unread = (part[column.codes] for part in numbers.parse(column, roles.table, roles.options))
    if len(unusable := np.flatnonzero(unread | (mass < 0))):
        rows, label = roles.table.rows_phrase(unusable), quoted(column.cell(unusable[0]))
        collector.remark("masses_unread", column=quoted(column.name), rows=rows, label=label)
    known = (mass > 0) & (count > 0)
    if (count[known] > 1).any():
        collector.remark("batch_masses", column=quoted(column.name))
    weighed = np.bincount(collector.group, count * known, collector.groups.size)
    total = np.bincount(collector.group, np.where(known, mass, 0), collector.groups.size)
    return only(weighed > 0, total / np.maximum(weighed, 1)), weighed


def _excuse_series_without_passes(collector: Collector, rows: PlacedRows, catches: Catches) -> Array:
    """Returns, as a mask, the series whose visit has no pass and no animal, and so was not fished."""
    left_out = (rows.position < 0) & (rows.count > 0)
    collector.doubt("unknown_passes-series", left_out)
    unfished = np.bincount(rows.series.row_visit, rows.placed | left_out)[rows.series.visit] == 0
    collector.excuse(np.flatnonzero(unfished), "not_fished")
    collector.excuse(np.flatnonzero(collector.groups_of(left_out) & (catches.total == 0)), "unknown_passes-all")
    return np.asarray(unfished)


def _series_to_report(collector: Collector, rows: PlacedRows, recorded: Array, unfished: Array) -> Array:
    """In order. A "no fish" row is a series of its own only where the visit caught nothing else."""
    visit = rows.series.visit
    of_animals = collector.groups_of(~rows.empty)
    of_an_empty_visit = (np.bincount(visit, of_animals)[visit] == 0) & recorded.any(axis=1)
    kept = np.flatnonzero(of_animals | of_an_empty_visit | unfished)
    return kept[np.argsort(rows.series.rank[kept], kind="stable")]


def _note_zeros(collector: Collector, filled: Array, visit_columns: Sequence[Column], stated: bool) -> None:
    if stated:
        note_zeros(collector, "zeros_filled-stated", filled)
    elif visit_columns:
        note_zeros(collector, "zeros_filled", filled, columns=quoted_names(visit_columns))
    else:
        note_zeros(collector, "zeros_filled-file", filled)


def _read(roles: Roles, collector: Collector) -> tuple[Catches, RowMeaning]:
    rows, stated = place_rows(roles, collector), stated_passes(roles, collector)
    rows = _within_the_passes_made(roles, collector, rows, stated)
    series, placed, count = rows.series, rows.placed, np.nan_to_num(rows.count)
    of_visits = _passes_of_visits(roles, collector, rows, stated)
    shape, cells = (collector.groups.size, int(of_visits.max())), (collector.group[placed], rows.position[placed])
    limits.require(shape[0] * shape[1], limits.ARRAY_CELLS, _("Series x passes"), _("Check the pass column."))
    recorded = tally(cells, shape) > 0
    passes = _cut_at_blanks(roles, collector, rows, of_visits[series.visit], recorded)
    made = np.arange(shape[1]) < passes[:, None]
    catches = Catches(
        tally(cells, shape, count[placed]),
        passes,
        _effort(roles, collector, rows, made),
        *site_sizes(roles, collector, series.row_visit, series.visit),
        *_masses(roles, collector, count * placed),
        rows.weights,
    )
    if not rows.weights:
        note_odd_sizes(roles, collector, count * placed)
    unfished = _excuse_series_without_passes(collector, rows, catches)
    kept = _series_to_report(collector, rows, recorded, unfished)
    filled = made & ~recorded
    filled[list(collector.absences)] = False
    _note_zeros(collector, filled[kept], series.visit_columns, stated is not None)
    collector.keep_groups(kept)
    return catches.take(kept), RowMeaning("catch", rows.position, count)


BY_PASS = Layout(
    key="removal_by_pass",
    title=N_("removal, one row a pass"),
    fits=_has_catches,
    likely=_has_passes_or_effort,
    claim=_claim,
    gives=Catches,
    read=_read,
)
BY_FISH = Layout(
    key="removal_by_fish",
    title=N_("removal, one row a fish"),
    fits=_has_passes_or_effort,
    claim=_claim,
    gives=Catches,
    read=_read,
)
