"""The column that says when: occasions, dates, or the parts of dates."""

import numpy as np

from recapture.arrays import distinct
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import label_order, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import NAMES, Roles


def holds_dates(roles: Roles, column: Column) -> bool:
    return dates.looks_like_dates(column) or bool(roles.options.pool and dates.lacks_years(column, roles.options))


def holds_mostly_numbers(roles: Roles, column: Column) -> bool:
    """One slip of the hand among numbers is a fault, and must not turn them all into labels."""
    found, unread = numbers.parse(column, roles.table, roles.options)
    return bool(np.isfinite(found).sum() >= unread.sum())


def _tells_its_order(roles: Roles, column: Column) -> bool:
    if column.order or holds_dates(roles, column) or holds_mostly_numbers(roles, column):
        return True
    if label_order.numbers_after_a_word(values.known_labels(roles, column)):
        return True
    return label_order.natural_ranks(values.known_labels(roles, values.folded(column))) is not None


def claim_dates_for_order(search: Search, column: Column) -> None:
    """Where the labels of occasions say nothing of their order, a column of dates may."""
    if search.roles.has("date") and not _tells_its_order(search.roles, column):
        search.find("date")


def _join_date_parts(search: Search) -> None:
    """Columns of years, months and days serve as one column of dates."""
    roles = search.roles
    spare = [*roles.free, *roles.by]
    months = [column for column in spare if values.is_headed(column, "calendar_months")]
    days = [column for column in spare if values.is_headed(column, "calendar_days")]
    parts = [roles.candidates("year", spare), months, days]
    if any(len(part) != 1 for part in parts) or roles.has("date") or "occasion" in roles.given:
        return
    columns = [part[0] for part in parts]
    codes, first = distinct(*(column.codes for column in columns))
    labels = ["-".join(column.cell(row) for column in columns).strip("-") for row in first.tolist()]
    search.take("date", Column("/".join(column.name for column in columns), codes, np.array(labels, object)))
    search.explain(*columns)


def _is_calendar_or_clock(column: Column) -> bool:
    if values.is_headed(column, "calendar_months", "calendar_days") or vocabulary.fit(column.name, "year"):
        return True
    return ":" in "".join(column.labels[:5].tolist())


def rival_of_the_dates(roles: Roles) -> Column | None:
    """A column that might have given the occasions, where the dates were preferred without the user's word."""
    if roles.options.pool or "date" in roles.given:
        return None
    varied = [column for column in roles.candidates("occasion") if len(column.labels) > 1]
    return next((column for column in varied if not _is_calendar_or_clock(column)), None)


def claim_occasions(search: Search) -> None:
    """The occasion column or the date column, if there is one. A doubtful name such as `year` gives way to dates."""
    _join_date_parts(search)
    roles = search.roles
    well_named = any(vocabulary.fit(column.name, "occasion") == NAMES for column in roles.candidates("occasion"))
    prefer_dates = roles.options.pool or "date" in roles.given or not well_named
    if "occasion" not in roles.given and prefer_dates and roles.has("date"):
        search.need("date")
        if rival := rival_of_the_dates(search.roles):
            search.explain(rival)
    elif occasion := search.find("occasion"):
        claim_dates_for_order(search, occasion)


def need_occasions(search: Search) -> None:
    claim_occasions(search)
    if timing_role(search.roles) is None:
        raise search.roles.missing("occasion")


def timing_role(roles: Roles) -> str | None:
    """The role whose column gives the occasions."""
    if "occasion" in roles.columns:
        return "occasion"
    return "date" if "date" in roles.columns and "occasion" not in roles.given else None
