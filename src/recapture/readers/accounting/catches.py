"""Columns beside the catches of a removal that may hold more of them, or their effort."""

import re

import numpy as np

from recapture.arrays import Array, only
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.evidence import kinds
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import advice, runs, values

# Later passes are always a little quicker. This ratio of times is more than that.
_UNEQUAL = 2
# A site with many fish has many in every pass. It takes three sites to show that.
_LEAST_CORRELATION, _LEAST_SITES = 0.5, 3


def _go_on_falling(later: Array, earlier: Array) -> bool:
    if not np.isfinite(earlier).all() or not 0 < later.sum() <= earlier.sum():
        return False
    return len(later) < _LEAST_SITES or bool(np.corrcoef(later, earlier)[0, 1] > _LEAST_CORRELATION)


def further_pass(reading: Reading, column: Column) -> Concern | None:
    """Counts that stand right after the last pass, and go on falling."""
    roles, columns = reading.roles, reading.table.columns
    passes = roles.all("catch")
    follows = passes[-1] in columns and columns.index(column) == columns.index(passes[-1]) + 1
    if "catch" in roles.given or not follows:
        return None
    if vocabulary.is_header_word(column.name) or values.names_a_label(column) or values.is_row_number(column):
        return None
    found, last = values.counts(roles, column), values.counts(roles, passes[-1])
    if found is None or last is None:
        return None
    given = np.isfinite(found)
    is_the_total = (found == reading.meaning.caught)[given].all()
    if is_the_total or not _go_on_falling(found[given], last[given]):
        return None
    use = advice.give_role_to_run("catch", [*passes, column], reading.table)
    return Concern.of("doubt", "unused_column-pass", column, given, use=use)


def unmeasured_fish(reading: Reading, column: Column) -> Concern | None:
    """Fish that were counted apart from the catch, such as those that were not measured."""
    if not vocabulary.mentions(column.name, "uncounted") or (found := values.counts(reading.roles, column)) is None:
        return None
    return Concern.of("doubt", "unused_column-more_fish", column, found > 0)


def unequal_effort_by_column(reading: Reading, column: Column) -> Concern | None:
    """The first of a run of times spent fishing, one for each pass, which differ widely within a series."""
    roles, (stem, number) = reading.roles, runs.stem_and_number(column)
    words = re.sub(r"\d+", " ", column.name)
    if number != 1 or not any(vocabulary.mentions(words, kind) for kind in ("efforts", "efforts_of_passes")):
        return None
    by_number = {runs.stem_and_number(other): other for other in roles.unused}
    run = [own for step in range(len(roles.all("catch"))) if (own := by_number.get((stem, step + 1)))]
    times = [found for own in run if (found := values.amounts(roles, own)) is not None]
    if roles.is_decided("effort") or roles.needs.removal.effort or len(times) < len(roles.all("catch")):
        return None
    spent = only(np.array(times) > 0, np.array(times))
    if not (unequal := np.fmax.reduce(spent) > _UNEQUAL * np.fmin.reduce(spent)).any():
        return None
    use, ignore = (advice.give_role_to_run(role, run, reading.table) for role in ("effort", "ignore"))
    return Concern.of("doubt", "unused_column-effort", column, unequal, use=use, ignore=ignore)


def unequal_effort(reading: Reading, column: Column) -> Concern | None:
    """A time spent fishing that has one value in each pass, and differs widely between the passes of a series."""
    if reading.meaning.kind == "series":
        return unequal_effort_by_column(reading, column)
    if reading.meaning.kind != "catch" or reading.roles.is_decided("effort"):
        return None
    if not vocabulary.mentions(column.name, "efforts") or (found := values.amounts(reading.roles, column)) is None:
        return None
    rows = np.flatnonzero(reading.group >= 0)
    group, step = reading.group[rows], reading.meaning.step[rows]
    if kinds(group, step, column.codes[rows]) > kinds(group, step):
        return None
    least, most = np.full((2, reading.groups.size), np.nan)
    np.fmin.at(least, group, found[rows])
    np.fmax.at(most, group, found[rows])
    unequal = rows[(most > _UNEQUAL * least)[group]]
    return Concern.of("doubt", "unused_column-effort", column, unequal, "effort") if len(unequal) else None
