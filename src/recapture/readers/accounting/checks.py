"""Which checks an unused column must pass."""

from collections.abc import Callable

from recapture.readers.accounting import catches, fates, recaptures, row_counts, sample_counts, splits, strata, tags
from recapture.readers.accounting.concern import Concern
from recapture.readers.cells.table import Column
from recapture.readers.layouts.record import Reading
from recapture.readers.roles import values

Check = Callable[[Reading, Column], Concern | None]

# By what a row is. A column raises the first concern that fits it.
_CHECKS: dict[str, tuple[Check, ...]] = {
    "study": (sample_counts.deaths_before_release, fates.deaths_beside_counts),
    "series": (
        recaptures.counted_beside_passes,
        catches.further_pass,
        catches.unmeasured_fish,
        catches.unequal_effort_by_column,
    ),
    "catch": (
        recaptures.flagged_in_later_passes,
        recaptures.tag_in_two_passes,
        splits.parts_of_a_series,
        row_counts.animals_of_a_row,
        catches.unmeasured_fish,
    ),
    "sample": (sample_counts.marks_of_a_sample, fates.deaths_beside_counts),
    "animal": (fates.some_not_marked, fates.deaths_in_notes, splits.parts_of_a_series, row_counts.animals_of_a_row),
    "capture": (
        tags.second_mark,
        splits.occasions_start_again,
        tags.new_twice,
        fates.deaths_in_notes,
        fates.never_seen_again,
        tags.old_at_first,
    ),
    "detection": (splits.occasions_start_again, fates.deaths_in_notes),
    "spell": (row_counts.animals_of_a_row,),
    "tally": (),
    "history": (fates.deaths_in_notes, row_counts.animals_of_a_row),
}


def _first_concern(reading: Reading, column: Column) -> Concern | None:
    if reading.meaning.kind == "stratum":
        return strata.of_column(reading, column)
    if values.is_harmless(column) and not row_counts.may_be_the_catch(reading, column):
        # Of the conditions of the work, its length alone bears on the catch.
        return catches.unequal_effort(reading, column)
    return next(filter(None, (check(reading, column) for check in _CHECKS[reading.meaning.kind])), None)


def of_unused_columns(reading: Reading) -> list[Concern]:
    return [concern for column in reading.roles.unused if (concern := _first_concern(reading, column))]
