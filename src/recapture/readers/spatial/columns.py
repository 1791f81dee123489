"""Finding the columns that only a spatial study has, and reading a table that stands beside the data."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts.collector import Collector
from recapture.readers.options import ReadOptions
from recapture.readers.roles import advice, names, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles

# The user may give these roles to columns of any of the tables.
SHARED_ROLES = ("trap", "x", "y", "session", "first", "last", "effort", "ignore")
_LETTERS = {"eastings": "e", "northings": "n"}


def find(search: Search, role: str, *tests: Callable[[Column], bool]) -> Column | None:
    """Give a role to the user's column, or else to the one that passes the first test that any does."""
    roles = search.roles
    if role in roles.given:
        return search.find(role)
    found = next(filter(None, (list(filter(test, roles.free)) for test in tests)), [])
    if len(found) > 1:
        # R numbers the rows under the header X.
        found = [column for column in found if not values.is_row_number(column)] or found
    if len(found) > 1:
        raise roles.table.error(
            _(
                "the columns {columns} could each have the role {role}. Choose one, as in {example}.",
                columns=names.quoted_names(found),
                role=quoted(role),
                example=advice.give_role(role, found[0]),
            )
        )
    if found:
        search.take(role, found[0])
    return found[0] if found else None


def headed(kind: str) -> Callable[[Column], bool]:
    return lambda column: vocabulary.is_listed(column.name, kind)


def mentioning(kind: str) -> Callable[[Column], bool]:
    """As "UTM east" does, and "UTM_E"."""

    def test(column: Column) -> bool:
        by_letter = {"utm", _LETTERS.get(kind)} <= set(vocabulary.tokens(column.name))
        return by_letter or vocabulary.mentions(column.name, kind)

    return test


def find_coordinates(search: Search) -> bool:
    """Metres are preferred to degrees, where a table has both."""
    for east, north in (("eastings", "northings"), ("longitudes", "latitudes")):
        trial = Search(search.roles)
        if find(trial, "x", mentioning(east)) and find(trial, "y", mentioning(north)):
            search.roles = trial.roles
            return True
    return False


def need_coordinates(search: Search) -> None:
    if not find_coordinates(search):
        raise search.roles.missing("y" if find(search, "x", mentioning("eastings")) else "x")


def places_a_trap(column: Column) -> bool:
    """Whether its header says which trap, where or when, and so names no covariate."""
    numbered = vocabulary.numbered(column.name)
    return (
        any(headed(kind)(column) for kind in ("traps", "usage", "trap_starts", "trap_ends"))
        or any(mentioning(kind)(column) for kind in ("eastings", "northings", "longitudes", "latitudes"))
        or bool(numbered and numbered[0] in vocabulary.words("usage_stems"))
    )


def has_columns(table: Table, wanted: Sequence[str]) -> bool:
    first = (wanted or [""])[0]
    return any(names.column_named(table, name) for name in (first, first.partition(",")[0], first.partition(":")[0]))


def beside(table: Table, given: ReadOptions) -> Search:
    """The search in a further table, with those of the user's settings that bear on it."""
    columns = {
        role: own
        for role, own in given.columns.items()
        if role in SHARED_ROLES and (not own or has_columns(table, own))
    }
    by = [name for name in given.by or () if names.column_named(table, name)]
    options = ReadOptions(by, columns, missing=given.missing, decimal=given.decimal, dates=given.dates)
    return Search(Roles.as_given(table, replace(options, modelled=given.modelled)))


def raise_faults(collector: Collector) -> None:
    """A further table serves every group, so that a fault in it stops them all."""
    if collector.faults:
        raise collector.faults[0]
