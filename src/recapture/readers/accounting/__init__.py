"""Accounting for every column: could one that was left unused change the answer?

Each check looks at one column's values beside what the rows were taken for. A header matters only in that it can
clear a column, as "crew" does, or make its meaning plain, as "clipped" does.
"""

from recapture.readers.accounting import amounts, catches, fates, splits, tags
from recapture.readers.accounting.concern import Check, Concern
from recapture.readers.layouts.reading import Reading
from recapture.readers.roles import values

# By what a row is. A column raises the first concern that fits it.
_CHECKS: dict[str, tuple[Check, ...]] = {
    "study": (amounts.deaths_before_release, fates.deaths_beside_counts),
    "series": (tags.recaptures_in_a_removal, catches.further_pass, catches.unmeasured_fish),
    "catch": (
        tags.recaptures_in_a_removal,
        tags.tags_in_a_removal,
        splits.parts_of_a_series,
        amounts.animals_of_a_row,
        catches.unmeasured_fish,
    ),
    "sample": (amounts.marks_of_a_sample, fates.deaths_beside_counts),
    "animal": (fates.some_not_marked, fates.deaths_in_notes, splits.parts_of_a_series, amounts.animals_of_a_row),
    "capture": (
        tags.second_mark,
        splits.occasions_start_again,
        tags.new_twice,
        fates.deaths_in_notes,
        fates.never_seen_again,
    ),
    "history": (fates.deaths_in_notes, amounts.animals_of_a_row),
}


def concerns(reading: Reading) -> list[Concern]:
    assert reading.meaning is not None
    found: list[Concern] = []
    for column in reading.unused_columns():
        if values.is_harmless(column) and not amounts.may_be_the_catch(reading, reading.meaning, column):
            # Of the conditions of the work, its length alone bears on the catch.
            found += filter(None, [catches.unequal_effort(reading, reading.meaning, column)])
            continue
        checks = (check(reading, reading.meaning, column) for check in _CHECKS[reading.meaning.kind])
        if concern := next(filter(None, checks), None):
            found.append(concern)
    return found
