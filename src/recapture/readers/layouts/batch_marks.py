"""One row an animal, with its sample and whether it bore a batch mark."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, before, first_rows, tally
from recapture.errors import quoted
from recapture.readers.cells.table import Column
from recapture.readers.layouts.individuals import count_column, not_released, note_pooling, says_no_animal
from recapture.readers.layouts.occasions import need_moments, number_occasions
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.layouts.sample_tables import check_recaptures, flag_excess
from recapture.readers.roles import values
from recapture.studies.samples import Samples, TwoSamples


@dataclass(frozen=True)
class _Runs:
    """`run` is each row's sample, and `runs` each group's number of them. The counts are (group, sample)."""

    column: Column
    run: Array
    runs: Array
    caught: Array
    recaptured: Array
    marks_added: Array


def _bore_a_mark(reading: Reading, flag: Column, run: Array) -> Array:
    """Of two codes, the one that the whole first sample has means unmarked."""
    first = np.unique(flag.codes[run == 0])
    two_codes = len(flag.labels) == 2 and len(first) == 1 and values.yes_or_no(reading, flag) is None
    if two_codes and not values.says_recaptured(flag.labels[first[0]]):
        return np.asarray(flag.codes != first[0])
    return reading.flags(flag, "recaptured", "unmarked")


def _read(reading: Reading) -> _Runs:
    flag = reading.need("recaptured")
    reading.group_by(reading.by)
    column, found = need_moments(reading)
    run, runs, _ = number_occasions(reading, column, found, reading.group)
    if (runs == 1).any() and len(np.unique(found.order)) == 2:
        # All groups share two samples, so a group with one has the other empty.
        run = number_occasions(reading, column, found, np.zeros_like(reading.group))[0]
    released, frequency = ~not_released(reading), count_column(reading, "frequency")
    present = ~says_no_animal(reading)
    count = reading.required_counts(frequency, present) if frequency else present.astype(float)
    again = _bore_a_mark(reading, flag, run) & (count > 0)
    reading.flag(
        again & (run == 0),
        flag,
        lambda _: "an animal of the first sample is flagged as recaptured. Check its run and its flag.",
    )
    given_a_mark = released
    if reading.given.get("marked"):
        marks = reading.need("marked")
        given_a_mark = released & values.has_a_code(reading, marks)
        if len(marks.labels) == 2 and values.has_a_code(reading, marks).all():
            raise reading.table.error("neither of its two values is known to mean no. Write yes and no.", None, marks)
    note_pooling(reading)
    reading.meaning = RowMeaning("animal", run, count, count * again)
    cells, shape = (reading.group, run), (reading.groups.size, max(int(run.max()) + 1, 2))
    added = (given_a_mark & ~again).astype(float) - (again & ~released)
    return _Runs(column, run, runs, *(tally(cells, shape, count * share) for share in (1, again, added)))


def read_two_runs(reading: Reading, replaced: bool = False) -> TwoSamples:
    found = _read(reading)
    reading.flag(
        found.run > 1,
        found.column,
        lambda row: (
            f"{quoted(found.column.cell(row))} is a third sample, and this method takes two. Use --by, or `recapture"
            " schnabel`."
        ),
    )
    if (found.runs == 1).all():
        reading.flag(
            first_rows(reading.group, reading.groups.size),
            found.column,
            lambda _: (
                "all rows are of one sample, and this method takes two. Add the other or, if it caught nothing, a"
                " row for it that says 'no fish'."
            ),
        )
    else:
        reading.doubt("empty_sample", (found.runs == 1)[reading.group])
    study = TwoSamples(found.marks_added[:, 0], found.caught[:, 1], found.recaptured[:, 1])
    by_row = study.take(reading.group)
    check_recaptures(reading, (by_row.marked, by_row.caught, by_row.recaptured), reading.need("recaptured"), replaced)
    return study


def read_runs(reading: Reading) -> Samples:
    found = _read(reading)
    runs = np.zeros(reading.groups.size, np.intp)
    np.maximum.at(runs, reading.group, found.run + 1)
    marked = before(found.marks_added) * (np.arange(found.caught.shape[1]) < runs[:, None])
    cells = reading.group, found.run
    flag_excess(
        reading,
        reading.need("recaptured"),
        found.recaptured[cells],
        marked[cells],
        "recaptured",
        "marked before this sample",
    )
    return Samples(found.caught, found.recaptured, marked, runs)
