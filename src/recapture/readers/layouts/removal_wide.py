"""Removal data with one row a series, and one column a pass."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array, only
from recapture.errors import quoted
from recapture.messages import N_, _, ngettext
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, sizes
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_each_row
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.removal_catches import catch_values, given_effort, note_zeros, stated_passes
from recapture.readers.layouts.removal_sites import site_sizes
from recapture.readers.roles import removals, runs, signs
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.catches import Catches


def _claim_effort(search: Search) -> None:
    roles = search.roles
    columns = roles.given.get("effort")
    if columns is None and (possible := runs.numbered_runs(roles, "effort")):
        columns = runs.only_run(roles, "effort", possible)
    if columns:
        search.take("effort", *columns)


def _claim(search: Search) -> None:
    roles, options = search.roles, search.roles.needs.removal
    possible = signs.pass_columns(roles)
    named_by_user = {"catch", "pass"} & roles.given.keys()
    search.take("catch", *(possible[0] if named_by_user else runs.only_run(roles, "catch", possible)))
    if options.size_classes:
        raise roles.table.error(
            _("{setting:size_classes} needs one row a fish, with its length. This table has one column a pass.")
        )
    if roles.by:
        search.settle(by=tuple(dict.fromkeys(roles.by + removals.stacked_species(search.roles))))
    removals.claim_passes_made(search)
    if not options.effort:
        _claim_effort(search)
    removals.claim_site_size(search)
    # A row is a whole series here, so only the user can say that a mass is that of its whole catch.
    if "mass" in roles.given:
        search.find("mass")


def _with_stated_passes(collector: Collector, catch: Array, stated: Array) -> Array:
    """The catches, with zero for a blank in a pass that was made, and a blank in those that were not."""
    catch = np.pad(catch, ((0, 0), (0, max(stated.max() - catch.shape[1], 0))), constant_values=np.nan)
    made = np.arange(catch.shape[1]) < stated[:, None]
    not_made = ~made & (stated[:, None] > 0)

    def problem(row: int) -> str:
        return _(
            "there is a catch after pass {last}, the last according to {setting:passes}. Check both.", last=stated[row]
        )

    collector.flag(np.asarray(((catch > 0) & not_made).any(axis=1)), None, problem)
    left_blank = np.isnan(catch) & made
    note_zeros(collector, "zeros_filled-stated", left_blank)
    catch[left_blank], catch[not_made] = 0, np.nan
    return catch


def _flag_gap(collector: Collector, column: Column, rows: Array) -> None:
    def problem(row: int) -> str:
        if cell := column.cell(row):
            return _(
                "{cell} stands for a pass not made, but a later pass has a catch. Type 0 if nothing was caught.",
                cell=quoted(cell),
            )
        return _("a blank stands for a pass not made, but a later pass has a catch. Type 0 if nothing was caught.")

    collector.flag(rows, column, problem)


def _effort(roles: Roles, collector: Collector, made: Array) -> Array | None:
    if roles.needs.removal.effort:
        return given_effort(roles, made.shape)
    if not (columns := roles.all("effort")):
        return None
    if len(columns) != made.shape[1]:
        raise roles.table.error(
            ngettext(
                "{count} pass needs one effort column, not {given}. Name it with {setting:columns=effort=NAME}.",
                "{count} passes need as many effort columns, not {given}. List them with"
                " {setting:columns=effort=A,B,C}.",
                made.shape[1],
                given=len(columns),
            )
        )
    effort = np.column_stack([fields.numbers(roles, collector, column) for column in columns])
    for column, lacking in zip(columns, (made & ~(effort > 0)).T):
        collector.flag(lacking, column, _("a pass that was made needs an effort above zero. Type it in."))
    return np.where(made & (effort > 0), effort, 0)


def _read(roles: Roles, collector: Collector) -> tuple[Catches, RowMeaning]:
    columns = roles.all("catch")
    sizes.limit_passes(roles.table, len(columns), _("Pool neighbouring passes."))
    group_each_row(roles, collector)
    catch, weights = catch_values(roles, collector)
    if (stated := stated_passes(roles, collector)) is not None:
        catch = _with_stated_passes(collector, catch, stated)
    made = np.isfinite(catch)
    for position, column in enumerate(columns):
        _flag_gap(collector, column, ~made[:, position] & made[:, position:].any(axis=1))
    catch, passes = np.nan_to_num(catch), made.sum(axis=1)
    collector.excuse(collector.group[passes == 0], "not_fished")
    effort = _effort(roles, collector, made)
    area, length = site_sizes(roles, collector, collector.group, np.arange(len(passes)))
    total, mean_mass, weighed = catch.sum(axis=1), None, None
    if mass := roles.get("mass"):
        masses = fields.numbers(roles, collector, mass)
        if len(negative := np.flatnonzero(masses < 0)):
            rows, label = roles.table.rows_phrase(negative), quoted(mass.cell(negative[0]))
            collector.remark("masses_unread", column=quoted(mass.name), rows=rows, label=label)
        mean_mass, weighed = only((total > 0) & (masses >= 0), masses / np.maximum(total, 1)), total
    by_row = Catches(catch, np.maximum(passes, 1), effort, None, None, mean_mass, weighed, weights)
    study = replace(by_row.take(np.argsort(collector.group)), area=area, reach_length=length)
    return study, RowMeaning("series", np.zeros(len(total), np.intp), total)


BY_SERIES = Layout(
    key="removal_by_series",
    title=N_("removal, one column a pass"),
    fits=lambda roles: bool(signs.pass_columns(roles)),
    claim=_claim,
    gives=Catches,
    read=_read,
)
