"""Roles that tables of individual animals share: how many a row stands for, their tags and their fates."""

from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import advice, values
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import MAY_NAME, Roles

# A column of fates has few spellings, where one of free notes has many.
_MOST_FATE_SPELLINGS = 8
_BLANKS = frozenset({"", "na"})


def is_guess(roles: Roles, column: Column, role: str) -> bool:
    """Whether nothing speaks for the role but a header such as "n", which can mean other things."""
    return role not in roles.given and vocabulary.fit(column.name, role) == MAY_NAME


def counts_animals(roles: Roles, role: str) -> bool:
    """Whether the role has a candidate that counts each row's animals, and does not merely number the rows."""
    found = roles.candidates(role)
    return bool(found) and not (is_guess(roles, found[0], role) and values.is_row_number(found[0]))


def claim_tags(search: Search) -> None:
    roles = search.roles
    found = roles.candidates("tag")
    if not found:
        raise roles.missing("tag")
    if len(found) > 1 and "tag" not in roles.given:
        raise roles.table.error(
            _(
                "the columns {columns} could each be the tag. If they all hold marks, give {all}; or choose one, as in"
                " {one}.",
                columns=quoted_names(found),
                all=advice.give_role("tag", *found),
                one=advice.give_role("tag", found[0]),
            )
        )
    search.take("tag", *found)


def says_dead_or_alive(column: Column) -> bool:
    if len(column.labels) > _MOST_FATE_SPELLINGS:
        return False
    keys = set(values.keys(column)) - _BLANKS
    dead, alive = vocabulary.words("dead"), vocabulary.words("alive")
    return any(len(key) > 1 for key in keys & dead) and keys <= dead | alive


def says_yes_or_no(column: Column) -> bool:
    answers = {""} | vocabulary.words("yes") | vocabulary.words("no")
    return len(column.labels) < _MOST_FATE_SPELLINGS and set(values.keys(column)) <= answers


def _columns_of_deaths(roles: Roles) -> list[Column]:
    if "dead" in roles.given:
        return list(roles.given["dead"])
    found = roles.candidates("dead") or [column for column in roles.free if says_dead_or_alive(column)]
    # A column headed "fate" that holds other words is left to be judged by its values.
    answers = _BLANKS.union(*map(vocabulary.words, ("yes", "no", "dead", "alive")))
    return [column for column in found if not is_guess(roles, column, "dead") or set(values.keys(column)) <= answers]


def claim_fates(search: Search) -> None:
    """A `dead` column or one that says "dead", and a `released` column of yes and no."""
    if deaths := _columns_of_deaths(search.roles):
        search.take("dead", *deaths)
    if released := next(filter(says_yes_or_no, search.roles.candidates("released")), None):
        search.take("released", released)
