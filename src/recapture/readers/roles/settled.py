"""Which column plays which role, as a value that never changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Self

from recapture.arrays import Array
from recapture.errors import InputError, listed, nearest, quoted
from recapture.messages import _, setting
from recapture.notes import Remark
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import advice, names
from recapture.readers.roles.needs import Needs

Columns = tuple[Column, ...]
# How well a header fits a role, as `vocabulary.fit` gives it.
MAY_NAME, NAMES = 1, 2
SITE_MEASURES = ("area", "reach_length", "width", "passes")
_SITE_LABELS = ("site", "date", "year", "visit")


def fit(column: Column, role: str) -> int:
    """A column from a table of sites is about the site: it holds no catch, and its length is that of the reach."""
    if column.origin is None:
        return vocabulary.fit(column.name, role)
    if column.origin.second or role not in (*SITE_MEASURES, *_SITE_LABELS):
        return 0
    if role == "reach_length" and vocabulary.fit(column.origin.name, "length") == NAMES:
        return NAMES
    return vocabulary.fit(column.origin.name, role)


@dataclass(frozen=True)
class HeaderTimes:
    """The times of occasions that are columns, in a `unit` that is a key of `Histories.time_unit`."""

    times: Array
    unit: str


@dataclass(frozen=True, eq=False)
class Roles:
    """`given` is the user's word, in which a role with no columns is set aside. `columns` are the roles in use."""

    table: Table
    options: ReadOptions
    needs: Needs
    given: Mapping[str, Columns]
    # The columns that tell studies apart.
    by: Columns
    remarks: tuple[Remark, ...]
    # The options that have had an effect.
    heeded: frozenset[str]
    columns: Mapping[str, Columns] = field(default_factory=lambda: MappingProxyType({}))
    # The layout's key, and its title in English. Both are empty until one is chosen.
    layout: str = ""
    title: str = ""
    # Columns with no role, whose content is known to be in those that have one.
    explained: frozenset[Column] = frozenset()
    # Roles that a column plays for want of a better, as dates do for passes.
    stand_ins: frozenset[str] = frozenset()
    header_times: HeaderTimes | None = None

    @classmethod
    def as_given(cls, table: Table, options: ReadOptions, needs: Needs | None = None) -> Self:
        """What the user has said, and nothing more."""
        for role in options.columns:
            if role not in vocabulary.roles():
                problem = _("{setting:columns}: there is no role {role}.", role=quoted(role))
                raise InputError(f"{problem} {nearest(role, vocabulary.roles())}")
        given = {
            role: names.all_named(table, found, setting("columns", role)) for role, found in options.columns.items()
        }
        by = tuple(dict.fromkeys(names.all_named(table, options.by or (), setting("by"))))
        return cls(table, options, needs or Needs(), MappingProxyType(given), by, table.remarks, table.heeded)

    # The roles in use

    def __getitem__(self, role: str) -> Column:
        """The column of a role that the layout cannot do without."""
        return self.columns[role][0]

    def get(self, role: str) -> Column | None:
        return self[role] if self.columns.get(role) else None

    def all(self, *roles: str) -> Columns:
        return tuple(column for role in roles for column in self.columns.get(role, ()))

    def is_decided(self, role: str) -> bool:
        """Whether the role is in use, or the user has spoken of it."""
        return role in self.columns or role in self.given

    def sources(self) -> dict[str, list[str]]:
        """For each role, the names that its columns have in the file."""
        return {role: [name for column in found for name in column.sources] for role, found in self.columns.items()}

    # Columns by name

    def column_named(self, name: str) -> Column | None:
        return names.column_named(self.table, name)

    def named(self, name: str, option: str) -> Column:
        return names.named(self.table, name, option)

    @cached_property
    def changing(self) -> Mapping[str, Columns]:
        """For each covariate of the formulas that has no column of its own, those numbered by occasion."""
        given = {*self.by, *(column for found in self.given.values() for column in found)}
        spare = [column for column in self.table.columns if column not in given]
        without_column = [name for name in self.options.covariate_names if not self.column_named(name)]
        return {name: found for name in without_column if (found := names.numbered_by_occasion(spare, name))}

    # The other columns

    @cached_property
    def _unclaimed(self) -> Columns:
        """The columns that neither the user nor an earlier choice has spoken for."""
        taken = {*self.by, *self.all(*self.columns), *(column for found in self.given.values() for column in found)}
        taken.update(*self.changing.values())
        return tuple(column for column in self.table.columns if column not in taken)

    @cached_property
    def free(self) -> Columns:
        """Those of them that are the data's own."""
        return tuple(column for column in self._unclaimed if column.origin is None)

    @cached_property
    def unused_of_sites(self) -> Columns:
        """Those that were joined, and stand in no formula. They raise no question."""
        modelled = set(map(self.column_named, self.options.modelled))
        return tuple(column for column in self._unclaimed if column.origin and column not in modelled)

    @cached_property
    def unused(self) -> Columns:
        """Those that hold something, and that have no role, make no group and stand in no formula."""
        spoken_for = {*self.explained, *map(self.column_named, self.options.modelled)}
        empty = {column for column in self.free if len(column.labels) == 1 and not column.labels[0]}
        return tuple(column for column in self.free if column not in spoken_for and column not in empty)

    def candidates(self, role: str, among: Sequence[Column] | None = None) -> Columns:
        """The columns that play a role, or else those whose headers fit it best."""
        if role in self.given:
            return self.given[role]
        if role in self.columns:
            return self.columns[role]
        fits = {column: fit(column, role) for column in (self._unclaimed if among is None else among)}
        best = max(fits.values(), default=0)
        return tuple(column for column, own in fits.items() if own == best > 0)

    def has(self, *roles: str) -> bool:
        """Whether each of the roles has a candidate."""
        return all(self.candidates(role) for role in roles)

    def sole_candidate(self, role: str) -> Column | None:
        """Two candidates are a question for the user."""
        found = self.candidates(role)
        if len(found) < 2:
            return found[0] if found else None
        if role in self.given:
            raise self.table.error(
                _(
                    "the role {role} takes one column here, and several were named. Choose one, as in {example}.",
                    role=quoted(role),
                    example=advice.give_role(role, found[0]),
                )
            )
        # Beside another column of occasions, the year most often tells studies apart.
        likeliest = min(found, key=lambda column: vocabulary.fit(column.name, "year"))
        raise self.table.error(
            _(
                "the columns {columns} could each have the role {role}. Choose one, as in {example}, or none with"
                " {none} (a column that tells studies apart belongs in {setting:by}).",
                columns=names.quoted_names(found),
                role=quoted(role),
                example=advice.give_role(role, likeliest),
                none=advice.give_role(role),
            )
        )

    def missing(self, role: str) -> InputError:
        return self.table.error(
            _(
                "no column was recognised as {role} among {columns}. Name it with {example}.",
                role=quoted(role),
                columns=listed(map(quoted, self.table.names), most=12),
                example=setting("columns", f"{role}=NAME"),
            )
        )

    def describing(self, *roles: str) -> Columns:
        """The columns that name a site, a date or a species, whether or not they tell studies apart."""
        used = {*self.all(*(role for role in self.columns if role not in roles)), *self.given.get("ignore", ())}
        spare = [column for column in self.table.columns if column not in used]
        found = {column for role in roles for column in self.candidates(role, spare)}
        own = [column for column in spare if column.origin is None]
        if "date" in roles and not self.candidates("date", own):
            found.update(filter(dates.looks_like_dates, own))
        return tuple(column for column in self.table.columns if column in found)
