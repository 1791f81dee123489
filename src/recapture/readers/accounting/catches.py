"""Columns beside the catches of a removal that may hold more of them, or their effort."""

import numpy as np

from recapture.arrays import distinct
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.roles import advice, values

# Later passes are always a little quicker. This ratio of times is more than that.
_UNEQUAL = 2


def further_pass(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """Counts that stand right after the last pass, and go on falling."""
    passes, columns = reading.roles["catch"], reading.table.columns
    if "catch" in reading.given or passes[-1] not in columns or columns.index(column) != columns.index(passes[-1]) + 1:
        return None
    found, last = values.counts(reading, column), values.counts(reading, passes[-1])
    if found is None or last is None or vocabulary.is_header_word(column.name) or values.names_a_label(column):
        return None
    given = np.isfinite(found)
    falling = np.isfinite(last[given]).all() and 0 < found[given].sum() <= last[given].sum()
    if not falling or values.is_row_number(column) or (found == meaning.caught)[given].all():
        return None
    if given.sum() > 2 and not np.corrcoef(found[given], last[given])[0, 1] > 0.5:
        return None
    use = advice.run_option("catch", [*passes, column], reading.table)
    return Concern.of("doubt", "unused_column-pass", column, given, use=use)


def unmeasured_fish(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """Fish that were counted apart from the catch, such as those that were not measured."""
    if not vocabulary.mentions(column.name, "uncounted") or (found := values.counts(reading, column)) is None:
        return None
    return Concern.of("doubt", "unused_column-more_fish", column, found > 0)


def unequal_effort(reading: Reading, meaning: RowMeaning, column: Column) -> Concern | None:
    """A time spent fishing that has one value in each pass, and differs widely between the passes of a series."""
    if meaning.kind != "catch" or not vocabulary.mentions(column.name, "efforts") or "effort" in reading.roles:
        return None
    found, rows = values.amounts(reading, column), np.flatnonzero(reading.group >= 0)
    if found is None or "effort" in reading.given:
        return None
    group = reading.group[rows]
    if len(distinct(group, meaning.step[rows], column.codes[rows])[1]) > len(distinct(group, meaning.step[rows])[1]):
        return None
    least, most = np.full((2, reading.groups.size), np.nan)
    np.fmin.at(least, group, found[rows])
    np.fmax.at(most, group, found[rows])
    unequal = rows[(most > _UNEQUAL * least)[group]]
    return Concern.of("doubt", "unused_column-effort", column, unequal, "effort") if len(unequal) else None
