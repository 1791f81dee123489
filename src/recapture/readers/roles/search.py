"""The search for a table's layout and roles. Nothing outside it gives a column a role."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, TypeVar

from recapture.notes import Remark
from recapture.readers.cells.table import Column
from recapture.readers.roles.settled import Roles


class Search:
    """`roles` is what has been settled so far. Each step puts a new value in its place."""

    def __init__(self, roles: Roles) -> None:
        self.roles = roles

    def settle(self, **parts: Any) -> None:
        self.roles = replace(self.roles, **parts)

    def take(self, role: str, *columns: Column) -> None:
        self.settle(columns=MappingProxyType({**self.roles.columns, role: columns}))

    def find(self, role: str) -> Column | None:
        """Give a role to its candidate, if it has one."""
        if column := self.roles.sole_candidate(role):
            self.take(role, column)
        return column

    def need(self, role: str) -> Column:
        if column := self.find(role):
            return column
        raise self.roles.missing(role)

    def explain(self, *columns: Column) -> None:
        self.settle(explained=self.roles.explained.union(columns))

    def heed(self, option: str) -> None:
        self.settle(heeded=self.roles.heeded | {option})

    def remark(self, key: str, **facts: Any) -> None:
        self.settle(remarks=(*self.roles.remarks, Remark(key, facts)))


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """What this stage knows of a layout. `title` is English, and is translated where it is shown.

    `fits` says whether a table can be read so, and `claim` then gives the columns their roles. Where no analysis is
    named, as in a listing, a table that fits several layouts has the first that is also `likely`.
    """

    key: str
    title: str
    fits: Callable[[Roles], bool]
    claim: Callable[[Search], None]
    likely: Callable[[Roles], bool] = lambda roles: True


AnyPattern = TypeVar("AnyPattern", bound=Pattern)


def choose(search: Search, patterns: Iterable[AnyPattern], likely_only: bool = False) -> AnyPattern | None:
    """Settle the roles for the first pattern that fits, and return it."""
    for pattern in patterns:
        if pattern.fits(search.roles) and (not likely_only or pattern.likely(search.roles)):
            search.settle(layout=pattern.key, title=pattern.title)
            pattern.claim(search)
            return pattern
    return None
