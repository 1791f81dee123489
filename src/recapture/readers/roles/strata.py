"""The roles of the columns in a table of strata."""

import numpy as np

from recapture.arrays import distinct
from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import advice, signs, values
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.runs import refuse_straggler, stem_and_number
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import NAMES, Columns, Roles

# The plain lists of the vocabulary that hold the further headers of these tables, by role.
_HEADERS = {
    "marked": "marks_released",
    "recaptured": "marks_recaptured",
    "unmarked": "unmarked_catch",
    "fished": "trap_fishing",
}


def _plain_header(column: Column) -> str:
    """As "marked" for "Smolts marked"."""
    words = vocabulary.tokens(column.name)
    kept = [word for word in words if word not in vocabulary.words("migrants")]
    return column.name if kept == words else " ".join(kept)


def _candidates(roles: Roles, role: str) -> Columns:
    if roles.is_decided(role):
        return roles.candidates(role)
    headers = {column: _plain_header(column) for column in roles.free}
    found = tuple(column for column, header in headers.items() if vocabulary.is_listed(header, _HEADERS[role]))
    for alike in (role, "released", "newly_marked") if role == "marked" else (role,):
        named = tuple(column for column, header in headers.items() if vocabulary.fit(header, alike) == NAMES)
        found = found or named or roles.candidates(alike)
    return found


def _matrix_columns(roles: Roles) -> Columns:
    """Columns such as recaptured_1, recaptured_2, in order."""
    if roles.is_decided("recaptured"):
        return roles.candidates("recaptured")
    stems = vocabulary.series_stems("recaptured")
    run = [column for column in roles.free if stem_and_number(column)[0] in stems]
    return tuple(sorted(run, key=lambda column: stem_and_number(column)[1])) if len(run) > 1 else ()


def fits(roles: Roles) -> bool:
    catches = _candidates(roles, "unmarked") or roles.has("caught")
    return bool(
        _candidates(roles, "marked") and (_matrix_columns(roles) or _candidates(roles, "recaptured")) and catches
    )


def is_plain(roles: Roles) -> bool:
    """Whether no other layout can be meant."""
    return len(_matrix_columns(roles)) > 1 or not signs.has_counts(roles)


def names_a_time(column: Column) -> bool:
    return vocabulary.is_listed(column.name, "strata_of_time")


def names_strata(column: Column) -> bool:
    """Whether the header says that the rows are the parts of one study."""
    return vocabulary.is_listed(column.name, "calendar_weeks") or vocabulary.is_listed(column.name, "strata")


def _take_one(search: Search, role: str, found: Columns) -> None:
    if len(found) > 1:
        raise search.roles.table.error(
            _(
                "the columns {columns} could each have the role {role}. Choose one, as in {example}.",
                columns=quoted_names(found),
                role=quoted(role),
                example=advice.give_role(role, found[0]),
            )
        )
    if found:
        search.take(role, *found)


def _claim_recaptures(search: Search) -> None:
    roles, run = search.roles, _matrix_columns(search.roles)
    if not run:
        _take_one(search, "recaptured", _candidates(roles, "recaptured"))
        return
    if "recaptured" not in roles.given:
        refuse_straggler(roles, "recaptured", run)
    search.take("recaptured", *run)


def _parts(roles: Roles, *columns: Column) -> int:
    """Into how many parts these columns and those of the groups divide the rows."""
    return len(distinct(np.zeros(len(roles.table), int), *(column.codes for column in (*roles.by, *columns)))[1])


def _varies(roles: Roles, column: Column) -> bool:
    """Within some study, unless every study has one row."""
    return _parts(roles, column) > _parts(roles) or _parts(roles) == len(roles.table)


def _claim_dates(search: Search) -> None:
    roles = search.roles
    if roles.is_decided("date"):
        search.find("date")
        return
    # The one date of a lake's sample does not make its classes times.
    free = [column for column in roles.free if roles.options.pool or _varies(roles, column)]
    dated = [column for column in free if dates.looks_like_dates(column)]
    starts, ends = roles.candidates("first", dated), roles.candidates("last", dated)
    if len(starts) == len(ends) == 1:
        search.take("date", *starts)
        search.take("last", *ends)
    else:
        _take_one(search, "date", roles.candidates("date", free) or tuple(dated))


def _label_columns(roles: Roles) -> Columns:
    """Those whose headers name strata: the finest of the times, or all the classes together."""
    if roles.is_decided("stratum"):
        return roles.candidates("stratum")
    if roles.given.get("occasion"):
        return roles.given["occasion"]
    if roles.options.pool:
        return ()
    varied = [column for column in roles.free if _varies(roles, column)]
    plain = [column for column in varied if names_strata(column)]
    times = [column for column in varied if names_a_time(column)]
    if roles.get("date"):
        return tuple(plain[:1])
    if times:
        return (max([column for column in plain if column in times] or times, key=lambda column: len(column.labels)),)
    classes = [column for column in varied if vocabulary.is_listed(column.name, "strata_of_class")]
    if plain and _parts(roles, *plain) == len(roles.table):
        return tuple(plain)
    if plain or classes:
        return tuple(column for column in varied if column in plain or column in classes)
    words = [column for column in varied if not numbers.is_numeric(column, roles.options) and column.filled.all()]
    names = [column for column in words if not values.is_notes(column) and not values.is_harmless(column)]
    return (*names, *filter(names_strata, roles.free))[:1]


def claim(search: Search) -> None:
    _claim_recaptures(search)
    for role in ("marked", "unmarked"):
        _take_one(search, role, _candidates(search.roles, role))
    if not search.roles.get("unmarked"):
        search.need("caught")
    _take_one(search, "fished", _candidates(search.roles, "fished"))
    if search.roles.given.get("dead"):
        search.find("dead")
    _claim_dates(search)
    if labels := _label_columns(search.roles):
        search.take("stratum", *labels)
        if search.roles.given.get("occasion"):
            search.take("occasion", *labels)
