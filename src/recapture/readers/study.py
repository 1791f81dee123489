"""The way from a table to a study: settle the roles, read the layout, and account for what is left."""

from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from recapture.catalogue.entry import Analysis
from recapture.errors import InputError
from recapture.readers.accounting import verdicts
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells.table import Table
from recapture.readers.layouts import labels, logs, unrecognised
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.kinds import Kind, Tidying, as_written
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.record import Reading, Record
from recapture.readers.options import ReadOptions
from recapture.readers.roles import derived
from recapture.readers.roles.search import Search, choose
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories

Study = TypeVar("Study")


def prepared(
    table: Table, options: ReadOptions, stack_blocks: bool = True, tidied: Tidying = as_written
) -> tuple[Table, ReadOptions]:
    """The table with the columns that it implies, and the options that go with it."""
    if stack_blocks:
        table, options = derived.with_blocks_stacked(table, options)
    return derived.with_periods(tidied(table, options), options), options


def _settle_roles(search: Search, kind: Kind[Any]) -> Layout:
    if kind.first_look:
        unrecognised.refuse_counts_on_their_side(search.roles)
    if not kind.any_layout:
        unrecognised.refuse_the_dead(search.roles, kind.preferred)
    if kind.first_look:
        kind.first_look(search)
    if layout := choose(search, kind.layouts(), likely_only=kind.any_layout):
        return layout
    raise kind.refusal(search.roles)


def _read(roles: Roles, collector: Collector, layout: Layout, kind: Kind[Study]) -> tuple[Reading, Study]:
    held, meaning = layout.read(roles, collector)
    study = kind.made_from[layout.gives](held, roles, collector)
    labels.flag_error_cells(roles, collector)
    if layout is logs.LOG and held.states.shape[1] > 2:
        from recapture.readers.layouts import recovery_logs

        # With two samples, the second may well be of dead animals.
        recovery_logs.doubt_recoveries_among_captures(roles, collector)
    return collector.reading(meaning, held if isinstance(held, Histories) else None), study


def _concerns(reading: Reading) -> list[Concern]:
    """The checks take a while to load, and a table with no column to spare does without them."""
    if not reading.roles.unused:
        return []
    from recapture.readers.accounting.checks import of_unused_columns

    return of_unused_columns(reading)


def read_study(
    table: Table, options: ReadOptions, kind: Kind[Study], analysis: Analysis | None = None
) -> tuple[Reading, Study]:
    """With no `analysis`, the data are only converted."""
    followed: list[Concern] = []
    with np.errstate(all="ignore"):
        while True:
            search = Search(Roles.as_given(table, options, kind.needs))
            layout = _settle_roles(search, kind)
            reading, study = _read(search.roles, Collector(search.roles), layout, kind)
            concerns = _concerns(reading)
            plain = next((concern for concern in concerns if concern.outcome == "use"), None)
            if plain is None:
                return labels.labelled(verdicts.concluded(reading, analysis, concerns, followed)), study
            # A column whose meaning is plain gets its role as if from the user, and the way starts again.
            options = verdicts.options_following(plain, reading.roles)
            followed.append(plain)


def as_far_as_it_goes(table: Table, options: ReadOptions, kind: Kind[Any]) -> Record:
    """What was found before a question stopped the reading."""
    search, collector = Search(Roles.as_given(table, options, kind.needs)), None
    with suppress(InputError), np.errstate(all="ignore"):
        layout = _settle_roles(search, kind)
        collector = Collector(search.roles)
        _read(search.roles, collector, layout, kind)
    return (collector or Collector(search.roles)).record()
