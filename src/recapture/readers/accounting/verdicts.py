"""What follows from the concerns: another reading, a question, weak estimates or a note."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from recapture.catalogue.entry import Analysis
from recapture.errors import quoted
from recapture.notes import wordings
from recapture.readers.accounting import other_studies
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import cell_errors
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.record import Reading
from recapture.readers.options import ReadOptions
from recapture.readers.roles import values
from recapture.readers.roles.settled import Roles


def options_following(concern: Concern, roles: Roles) -> ReadOptions:
    """The options as they would be had the user given the column its role."""
    assert concern.column is not None
    options, name = roles.options, concern.column.name
    if concern.role == "by":
        return replace(options, also_by=[*options.also_by, name])
    names = [*(column.name for column in roles.all(concern.role)), name]
    return replace(options, columns={**options.columns, concern.role: names})


def _lost_labels(reading: Reading) -> Iterator[Concern]:
    """A row whose label is blank or an error may belong with the rows above it, whose group then lacks it."""
    if reading.meaning.kind in ("study", "series", "history"):
        return
    for column in reading.roles.by:
        labels = column.labels.tolist()
        if "" not in labels and "#" not in "".join(labels):
            continue
        lost = np.array([not label or cell_errors.explain(label) is not None for label in labels])[column.codes]
        lost &= (reading.meaning.caught > 0) & (reading.group >= 0)
        if lost.any() and column.filled.any():
            facts = {"column": quoted(column.name), "rows": reading.table.rows_phrase(np.flatnonzero(lost))}
            just_above = np.r_[lost[1:], False] & ~lost
            yield Concern("doubt", "blank_labels-beside", facts, just_above)


def _in_order(reading: Reading, analysis: Analysis | None, of_columns: Sequence[Concern]) -> Iterator[Concern]:
    if analysis:
        yield from other_studies.concerns(reading, analysis)
    # A column whose header says nothing is the likelier to be the one in question.
    yield from sorted(of_columns, key=lambda concern: bool(concern.column and values.is_harmless(concern.column)))
    yield from _lost_labels(reading)


def concluded(
    reading: Reading, analysis: Analysis | None, of_columns: Sequence[Concern], followed: Sequence[Concern]
) -> Reading:
    """A new record, with the notes and doubts of every concern. `followed` are those that led to this reading."""
    collector = Collector.after(reading)
    if analysis and reading.histories:
        collector.heeded.add("insist")
    for concern in _in_order(reading, analysis, of_columns):
        if concern.outcome == "ask":
            row = None if concern.rows is None else int(concern.rows[0])
            raise reading.table.error(wordings()[concern.key].say(**concern.facts), row)
        if concern.outcome == "doubt":
            collector.doubt(concern.key, concern.rows, **concern.facts)
        else:
            collector.remark(concern.key, **concern.facts)
    for concern in followed:
        collector.remark(concern.key, **concern.facts)
    return collector.reading(reading.meaning, reading.histories)
