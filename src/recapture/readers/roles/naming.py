"""Which column plays which role."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from recapture.errors import InputError, listed, nearest, quoted
from recapture.readers.cells import dates, vocabulary
from recapture.readers.cells.table import Column, Table
from recapture.readers.options import ReadOptions
from recapture.readers.roles import advice


class Roles:
    """`given` and `by` are the user's word. `roles` fills as columns are found, and `heeded` as options are used."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.roles: dict[str, list[Column]] = {}
        self.heeded = set(table.heeded)
        # Columns with no role, whose content is known to be in those that have one.
        self.explained: set[Column] = set()
        for role in options.columns:
            if role not in vocabulary.roles():
                raise InputError(f"--column: there is no role {quoted(role)}. {nearest(role, vocabulary.roles())}")
        self.given = {role: self._all_named(names, f"--column {role}") for role, names in options.columns.items()}
        self.by = list(dict.fromkeys(self._all_named(options.by or (), "--by")))

    def column_named(self, name: str) -> Column | None:
        """The column that the user means, forgiving case, accents and a unit left off."""

        def bare(text: str) -> str:
            return vocabulary.key(re.sub(r"\(.*\)", "", text))

        for form in (str, str.casefold, vocabulary.key, bare):
            found = [column for column in self.table.columns if form(column.name) == form(name) != ""]
            if len(found) == 1:
                return found[0]
        return None

    def named(self, name: str, option: str) -> Column:
        if column := self.column_named(name):
            return column
        hint = (
            nearest(name, self.table.names)
            if self.table.headed
            else "With no header, the columns are named 1, 2, 3 and so on."
        )
        raise self.table.error(f"there is no column {quoted(name)} (for {option}). {hint}")

    def _all_named(self, names: Sequence[str], option: str) -> list[Column]:
        """A comma separates names, unless it is part of one."""
        if whole := [c for c in self.table.columns if c.name.replace(", ", ",") == ",".join(names).replace(", ", ",")]:
            return whole[:1]
        parts = [part for name in names for part in ([name] if name in self.table.names else name.split(","))]
        return [column for part in parts for column in self._one_or_range(part.strip(), option)]

    def _position(self, name: str) -> int | None:
        """Of the column with this name or, failing that, this number."""
        if column := self.column_named(name):
            return self.table.columns.index(column)
        numbered = name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(self.table.columns)
        return int(name) - 1 if numbered else None

    def _one_or_range(self, name: str, option: str) -> list[Column]:
        """FIRST:LAST stands for all the columns from one to the other, and so do FIRST-LAST and FIRST..LAST."""
        if name not in self.table.names:
            for mark in re.finditer(r":|\.\.|-", name[:300]):
                first, last = self._position(name[: mark.start()].strip()), self._position(name[mark.end() :].strip())
                if first is None or last is None:
                    continue
                if first > last:
                    raise self.table.error(f"the range {quoted(name)} (for {option}) runs backwards. Swap its ends.")
                return list(self.table.columns[first : last + 1])
        return [self.named(name, option)]

    def free_columns(self) -> list[Column]:
        """The columns that neither the user nor an earlier choice has spoken for."""
        taken = {*self.by, *(column for columns in (*self.given.values(), *self.roles.values()) for column in columns)}
        return [column for column in self.table.columns if column not in taken]

    def candidates(self, role: str, among: Sequence[Column] | None = None) -> list[Column]:
        if role in self.given:
            return self.given[role]
        if role in self.roles:
            return self.roles[role]
        fits = {
            column: vocabulary.fit(column.name, role) for column in (self.free_columns() if among is None else among)
        }
        best = max(fits.values(), default=0)
        return [column for column, fit in fits.items() if fit == best > 0]

    def has(self, *roles: str) -> bool:
        return all(self.candidates(role) for role in roles)

    def find(self, role: str) -> Column | None:
        """The column that plays a role, if any. Two candidates are a question for the user."""
        found = self.candidates(role)
        if len(found) > 1 and role in self.given:
            raise self.table.error(
                f"the {role} is one column here, and {len(found)} were named. Choose one, as in"
                f" {advice.column_option(role, found[0])}."
            )
        if len(found) > 1:
            # Beside another column of occasions, the year most often tells studies apart.
            likeliest = min(found, key=lambda column: vocabulary.fit(column.name, "year"))
            raise self.table.error(
                f"the columns {listed(quoted(column.name) for column in found)} could each be the {role}."
                f" Choose one, as in {advice.column_option(role, likeliest)}, or none with --column {role}="
                " (a column that tells studies apart belongs in --by)."
            )
        if found:
            self.roles[role] = found
        return found[0] if found else None

    def need(self, role: str) -> Column:
        if column := self.find(role):
            return column
        raise self.missing(role)

    def missing(self, role: str) -> InputError:
        return self.table.error(
            f"no column was recognised as {quoted(role)} among {listed(map(quoted, self.table.names), most=12)}."
            f" Name it with --column {role}=NAME."
        )

    def series(self, kind: str) -> list[list[Column]]:
        """Runs of numbered columns that could play a role, such as pass1, pass2, pass3; each in order."""
        if not self.table.headed:
            return []
        runs: dict[str, list[tuple[int, Column]]] = {}
        for column in self.free_columns():
            found = vocabulary.numbered(column.name)
            if found and found[0] in vocabulary.series_stems(kind):
                runs.setdefault(f"{found[0]} {vocabulary.unit(column.name)}", []).append((found[1], column))
        return [[column for _, column in sorted(run, key=lambda pair: pair[0])] for run in runs.values()]

    def one_series(self, kind: str, runs: list[list[Column]]) -> list[Column]:
        """The only run, which must be numbered 1, 2, 3 with none missing or misspelt."""
        names = [",".join(column.name for column in run) for run in runs]
        remedy = f"List the right ones in order, as in {advice.run_option(kind, runs[0], self.table)}."
        if len(runs) > 1:
            raise self.table.error(f"the columns {listed(map(quoted, names), last='or')} could be the {kind}. {remedy}")
        found = [vocabulary.numbered(column.name) or ("", 0) for column in runs[0]]
        if [number for _, number in found] != list(range(1, len(found) + 1)):
            raise self.table.error(f"the columns {quoted(names[0])} are not numbered 1, 2, 3 in turn. {remedy}")
        self.roles[kind] = runs[0]
        self.refuse_straggler(kind, runs[0])
        return runs[0]

    def refuse_straggler(self, kind: str, run: list[Column]) -> None:
        """A column that continues the run under another spelling would otherwise be dropped unseen."""
        own, last = vocabulary.numbered(run[-1].name) or ("", 0)
        for column in self.free_columns():
            stem, number = vocabulary.numbered(column.name) or ("", 0)
            adjacent = self.table.columns.index(column) == self.table.columns.index(run[-1]) + 1
            follows = number == last + 1 and (adjacent or SequenceMatcher(None, stem, own).ratio() > 0.6)
            if column not in run and (follows or vocabulary.key(column.name) in (f"final{own}", f"last{own}")):
                names = ",".join(other.name for other in run)
                raise self.table.error(
                    f"the column {quoted(column.name)} may belong with {quoted(names)}. If so, give"
                    f" {advice.run_option(kind, [*run, column], self.table)}; if not,"
                    f" {advice.run_option(kind, run, self.table)}."
                )

    def describing(self, *roles: str) -> list[Column]:
        """The columns that name a site, a date or a species, whether or not they are in --by."""
        used = {column for role, columns in self.roles.items() if role not in roles for column in columns}
        used.update(self.given.get("ignore", ()))
        free = [column for column in self.table.columns if column not in used]
        found = {column for role in roles for column in self.candidates(role, free)}
        if "date" in roles and not self.candidates("date", free):
            found.update(column for column in free if dates.looks_like_dates(column))
        return [column for column in self.table.columns if column in found]

    def unused_columns(self) -> list[Column]:
        """Those that hold something, and that have no role, make no group and stand in no formula."""
        spoken_for = {*self.explained, *map(self.column_named, self.options.modelled)}
        return [column for column in self.free_columns() if column not in spoken_for and column.labels.tolist() != [""]]
