"""Roles that the removal layouts share: the passes made, the size of the site, and what tells series apart."""

from types import MappingProxyType

from recapture.arrays import distinct
from recapture.errors import quoted
from recapture.messages import setting
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import timing, values
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Columns, Roles

_MOST_CLASSES = 30
# The units in which the sides of a reach may be given.
METRES = {
    "m": 1.0,
    "ft": 0.3048,
    "feet": 0.3048,
    "yd": 0.9144,
    "yards": 0.9144,
    "km": 1000.0,
    "metres": 1.0,
    "meters": 1.0,
}


def claim_passes_made(search: Search) -> None:
    roles = search.roles
    passes = roles.needs.removal.passes
    if isinstance(passes, str):
        search.settle(given=MappingProxyType({**roles.given, "passes": (roles.named(passes, setting("passes")),)}))
    if not isinstance(passes, int):
        search.find("passes")


def _lengths_of_reach(roles: Roles) -> list[Column]:
    """A length in metres or feet is that of the reach, and not of a fish."""
    spoken_of = {"length", "reach_length"} & roles.given.keys() or roles.needs.removal.size_classes
    if spoken_of or roles.has("reach_length"):
        return []
    return [column for column in roles.candidates("length") if numbers.unit_of(column) in ("m", "ft")]


def _width_gives_area(roles: Roles) -> bool:
    options = roles.needs.removal
    if options.area is not None or roles.is_decided("area"):
        return False
    if options.reach_length is None and not roles.get("reach_length"):
        return False
    sides = (*roles.candidates("width"), *roles.candidates("reach_length"))
    return all(numbers.unit_of(column) in ("", *METRES) for column in sides)


def claim_site_size(search: Search) -> None:
    options = search.roles.needs.removal
    if lengths := _lengths_of_reach(search.roles):
        search.take("reach_length", *lengths)
    if options.area is None:
        search.find("area")
    if options.reach_length is None:
        search.find("reach_length")
    if _width_gives_area(search.roles):
        search.find("width")


def pass_stand_in(roles: Roles) -> Column | None:
    """For catch and effort with no column of passes: the dates, or another column that puts the rows in order."""
    dated = [column for column in roles.describing("date") if column.origin is None]
    found = dated or [c for c in roles.candidates("occasion") if not values.is_harmless(c)]
    return found[0] if found and not vocabulary.fit(found[0].name, "visit") else None


def names_a_unit_of_time(column: Column) -> bool:
    """Where it does, a number that is skipped is no pass."""
    return values.is_headed(column, "calendar_days", "calendar_weeks", "calendar_months")


def claim_pass(search: Search) -> None:
    if search.roles.has("pass"):
        column = search.need("pass")
    elif stand_in := pass_stand_in(search.roles):
        column = stand_in
        search.take("pass", column)
        search.settle(stand_ins=search.roles.stand_ins | {"pass"})
        search.remark("rows_as_passes-column", column=quoted(column.name))
    else:
        search.remark("rows_as_passes")
        return
    if names_a_unit_of_time(column) and not dates.lacks_years(column, search.roles.options):
        timing.claim_dates_for_order(search, column)


def _dates_of_further_visits(roles: Roles, labels: list[Column]) -> list[Column]:
    """The columns of dates in which one pass of one place has several days."""
    if (passes := roles.get("pass")) is None:
        return []
    species = (*roles.describing("species"), *class_columns(roles))
    codes = [column.codes for column in (*labels, passes) if column not in species]
    undivided = len(distinct(*codes)[1])
    return [
        date
        for date in roles.describing("date")
        if len(distinct(*codes, dates.without_clock(date).codes)[1]) > undivided
    ]


def class_columns(roles: Roles) -> Columns:
    """In a survey, those that divide a species by size, age or stage."""
    if not roles.needs.removal.by_class:
        return ()
    spare = [column for column in (*roles.by, *roles.free) if column.origin is None]
    headed = [column for column in spare if values.is_headed(column, "size_classes")]
    named = [column for column in roles.by if values.is_headed(column, "divisions_of_a_species")]
    if roles.needs.removal.size_classes:
        return tuple(named)
    return tuple(dict.fromkeys([*(column for column in headed if 1 < len(column.labels) <= _MOST_CLASSES), *named]))


def claim_series(search: Search) -> None:
    """Unless the user groups the rows, sites, species and visits are kept apart: adding them is seldom meant."""
    roles = search.roles
    if roles.options.by is not None:
        return
    # A column from a table of sites tells apart no more than those by which it was joined.
    described = roles.describing("site", "species", "year", "visit")
    labels = [column for column in described if len(column.labels) > 1 and column.origin is None]
    labels += [roles.named(name, setting("by")) for name in roles.options.also_by]
    labels += class_columns(roles)
    labels += _dates_of_further_visits(roles, labels)
    search.settle(by=tuple(dict.fromkeys(labels)))
    if labels and not roles.needs.removal.by_class:
        search.remark("grouped_automatically", columns=quoted_names(labels))


def stated_visits(roles: Roles) -> Columns | None:
    """The columns that make a visit, where the user has named them."""
    visit = roles.needs.removal.visit
    return None if visit is None else tuple(roles.named(name, setting("visit")) for name in visit)


def stacked_species(roles: Roles) -> Columns:
    """Where blocks of columns were stacked, a row of the file holds several studies, which this column tells apart."""
    return tuple(column for column in roles.describing("species") if column.headers is not None)
