"""The whole way from a table to a study: read it, account for what is left, and read it again if that was plain."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from recapture.catalogue.analyses import Analysis
from recapture.errors import quoted
from recapture.notes import Remark, wordings
from recapture.readers import accounting
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.other_studies import notice_other_studies
from recapture.readers.cells import cell_errors
from recapture.readers.cells.table import Table
from recapture.readers.layouts import labels
from recapture.readers.layouts.reading import Reading
from recapture.readers.options import ReadOptions
from recapture.readers.roles import derived, values

Study = TypeVar("Study")
_MEASURES = ("area", "reach_length", "width", "mass")


def _following(concern: Concern, reading: Reading) -> ReadOptions:
    """The options as they would be had the user given the column its role."""
    options, name = reading.options, concern.column.name
    if concern.role == "by":
        return replace(options, also_by=[*options.also_by, name])
    names = [*(column.name for column in reading.roles.get(concern.role, ())), name]
    return replace(options, columns={**options.columns, concern.role: names})


def _act_on(concern: Concern, reading: Reading) -> None:
    if concern.outcome == "ask":
        raise reading.table.error(wordings()[concern.key].say(**concern.facts))
    if concern.outcome == "note":
        reading.remark(concern.key, **concern.facts)
    else:
        reading.doubt(concern.key, concern.rows, **concern.facts)


def _flag_error_cells(reading: Reading) -> None:
    """A spreadsheet's error is no label. In a measure it costs only what depends on that, and has its own note."""
    used = [column for role, found in reading.roles.items() if role not in _MEASURES for column in found]
    modelled = filter(None, map(reading.column_named, reading.options.modelled))
    for column in dict.fromkeys([*reading.by, *used, *modelled]):
        text = "".join(column.labels.tolist())
        if "#" in text or "Err:" in text:
            broken = np.array([cell_errors.explain(label) is not None for label in column.labels.tolist()])
            reading.flag(broken[column.codes], column, str)


def _doubt_lost_labels(reading: Reading) -> None:
    """A row whose label is blank or an error may belong with the rows beside it, whose group then lacks it."""
    assert reading.meaning is not None
    if reading.meaning.kind in ("study", "series"):
        return
    for column in reading.by:
        labels = column.labels.tolist()
        if "" not in labels and "#" not in "".join(labels):
            continue
        lost = np.array([not label or cell_errors.explain(label) is not None for label in labels])[column.codes]
        lost &= (reading.meaning.caught > 0) & (reading.group >= 0)
        if lost.any() and column.filled.any() and reading.meaning.kind != "history":
            place = reading.table.rows_phrase(np.flatnonzero(lost))
            reading.doubt("blank_labels-beside", np.r_[lost[1:], False] & ~lost, column=quoted(column.name), rows=place)


def prepared(table: Table, options: ReadOptions, stack_blocks: bool = True) -> tuple[Table, ReadOptions]:
    """The table with the columns that it implies, and the options that go with it."""
    if stack_blocks:
        table, options = derived.with_blocks_stacked(table, options)
    return derived.with_periods(table, options), options


def read_study(
    table: Table, options: ReadOptions, layout: Callable[[Reading], Study], analysis: Analysis | None = None
) -> tuple[Reading, Study]:
    """`layout` reads the table as one kind of study. With no `analysis`, the data are only listed or converted."""
    used: list[Remark] = []
    with np.errstate(all="ignore"):
        while True:
            reading = Reading(table, options)
            study = layout(reading)
            _flag_error_cells(reading)
            concerns = accounting.concerns(reading)
            plain = next((concern for concern in concerns if concern.outcome == "use"), None)
            if plain is None:
                break
            options = _following(plain, reading)
            used.append(Remark(plain.key, plain.facts))
        if analysis and reading.histories:
            notice_other_studies(reading, reading.histories, analysis)
    # A column whose header says nothing is the likelier to be the one in question.
    for concern in sorted(concerns, key=lambda concern: values.is_harmless(concern.column)):
        _act_on(concern, reading)
    _doubt_lost_labels(reading)
    reading.remarks += used
    labels.attach_labels(reading)
    return reading, study
