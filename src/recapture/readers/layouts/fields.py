"""A column's cells as numbers, counts, days or answers. A cell that is none of these is a fault of its group."""

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.errors import quoted
from recapture.messages import N_, _, setting
from recapture.readers.cells import date_ranges, dates, vocabulary
from recapture.readers.cells.numbers import missing_labels, parse
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles import values
from recapture.readers.roles.settled import Roles

_NEGATIVE = N_(
    "{cell} is negative, and a count cannot be. Correct it or, if it stands for no value, give it to {setting:missing}."
)
_FRACTION = N_("{cell} is not a whole number of animals. Give the number counted.")
_HUGE = N_(
    "{cell} is past the limit of {limit:,} animals. Correct it or, if it stands for no value, give it to"
    " {setting:missing}."
)
_NOT_POSITIVE = N_("{cell} is not above zero. Correct it or, if it stands for no value, give it to {setting:missing}.")


def days(roles: Roles, collector: Collector, column: Column) -> Array:
    """Each row's date as the number of its day; NaN for a blank. A range of days counts from its first."""
    collector.heeded.add("dates")
    column = date_ranges.first_days(column)
    if not dates.lacks_years(column, roles.options):
        return dates.day_numbers(column, roles.table, roles.options)
    if years := next(filter(values.holds_years, roles.describing("year")), None):
        return dates.day_numbers(dates.with_years(column, years.cells, roles.options), roles.table, roles.options)
    found = dates.day_numbers(column, roles.table, roles.options)
    first, last = column.cell(int(np.nanargmin(found))), column.cell(int(np.nanargmax(found)))
    collector.remark("dates_without_year", first=quoted(first), last=quoted(last))
    return found


def numbers(roles: Roles, collector: Collector, column: Column, whole: bool = False) -> Array:
    """Each row's number; NaN for a blank."""

    def problem(row: int) -> str:
        return _(
            "{cell} is not a number. Correct it or, if it stands for no value, give {option}.",
            cell=quoted(column.cell(row)),
            option=setting("missing", column.cell(row)),
        )

    found, unread = parse(column, roles.table, roles.options, whole)
    collector.flag(unread[column.codes], column, problem)
    return np.asarray(found[column.codes])


def counts(roles: Roles, collector: Collector, column: Column, signed: bool = False) -> Array:
    """Each row's whole number; NaN for a blank, and 0 in place of a faulty one."""
    found = numbers(roles, collector, column, whole=True)
    negative = np.zeros(len(found), bool) if signed else found < 0
    fraction, huge = np.nan_to_num(found) % 1 != 0, np.abs(found) > limits.COUNT
    collector.flag(negative, column, lambda row: _(_NEGATIVE, cell=column.cell(row)))
    collector.flag(fraction, column, lambda row: _(_FRACTION, cell=column.cell(row)))
    collector.flag(huge, column, lambda row: _(_HUGE, cell=column.cell(row), limit=limits.COUNT))
    return np.where(negative | fraction | huge, 0, found)


def required_counts(roles: Roles, collector: Collector, column: Column, needed: Array | bool = True) -> Array:
    """The same, where a blank is a fault in the rows that need a count, and 0 in the others."""
    found = counts(roles, collector, column)
    collector.flag(np.isnan(found) & needed, column, _("the count is missing. Type it in, or 0 if there were none."))
    return np.nan_to_num(found)


def measures(roles: Roles, collector: Collector, column: Column) -> Array:
    """Each row's number, which must be above zero; NaN for a blank."""
    found = numbers(roles, collector, column)
    collector.flag(found <= 0, column, lambda row: _(_NOT_POSITIVE, cell=column.cell(row)))
    return np.where(found > 0, found, np.nan)


def answers(roles: Roles, collector: Collector, column: Column, yes: str, no: str) -> Array:
    """Each row's yes or no; a blank is no. `yes` and `no` name further word lists of the vocabulary."""
    if any(column in named for named in roles.given.values()):
        # The user has called this a flag, so that a lone code, such as that of a fin clip, means yes.
        found = values.yes_or_no(roles, column)
        if found is not None and vocabulary.words(no).isdisjoint(values.keys(column.take(found))):
            return found
    keys = values.keys(column)
    for_yes, for_no = vocabulary.words("yes") | vocabulary.words(yes), vocabulary.words("no") | vocabulary.words(no)
    says_yes = np.array([key in for_yes for key in keys])
    understood = says_yes | [key in for_no for key in keys] | missing_labels(column, roles.options.missing)
    collector.flag(
        ~understood[column.codes],
        column,
        lambda row: _("{cell} is neither yes nor no. Write one of those, or 1 or 0.", cell=quoted(column.cell(row))),
    )
    return np.asarray(says_yes[column.codes])
