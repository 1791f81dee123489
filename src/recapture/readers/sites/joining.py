"""The catches with the columns of their sites beside them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, quoted
from recapture.messages import _, setting
from recapture.notes import Remark
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column, Origin, Table
from recapture.readers.layouts.kinds import Kind
from recapture.readers.options import ReadOptions
from recapture.readers.roles import derived, names, values
from recapture.readers.roles.needs import Needs
from recapture.readers.roles.settled import SITE_MEASURES, Roles, fit
from recapture.readers.sites import keys, matching

# A column of the catches with one of these roles is about animals or passes, whatever the sites have under its name.
_OF_ANIMALS = ("catch", "pass", "effort", "species", "length", "mass")


@dataclass(frozen=True)
class Join:
    """The joined `table` with its `options`. `rows` has, for each of its rows, that of the `sites`, or -1."""

    table: Table
    options: ReadOptions
    sites: Roles
    keys: Sequence[keys.Key]
    rows: Array


def _roles_of_labels(catches: Table, sites: Table, options: ReadOptions) -> tuple[Roles, Roles]:
    """Each table, with what the user has said of its site, date, year and visit. A name may be that of either."""
    for name in options.columns.get("site", ()):
        if not names.column_named(sites, name):
            names.named(catches, name, setting("columns", "site"))

    def roles(table: Table) -> Roles:
        given = {
            role: found
            for role in ("site", "date", "year", "visit")
            if (found := [name for name in options.columns.get(role, ()) if names.column_named(table, name)])
        }
        return Roles.as_given(table, replace(options, by=None, columns=given))

    return roles(catches), roles(sites)


def _spread(column: Column, sites: Table, rows: Array) -> Column:
    """A column of the sites, with a cell for each row of the catches."""
    with_blank = replace(column, codes=np.append(column.codes, len(column.labels)))
    spread = with_blank.relabelled([*column.labels.tolist(), ""]).take(rows)
    return replace(spread, origin=Origin(sites, column.name, rows))


def _measure(column: Column) -> str | None:
    """Which measure of a site the column holds, if any. A length in metres or feet is that of the reach."""
    if fit(column, "length") and numbers.unit_of(column) in ("m", "ft"):
        return "reach_length"
    return next((role for role in SITE_MEASURES if fit(column, role)), None)


def _counterpart(catches: Table, column: Column) -> Column | None:
    """The column of the catches that tells the same thing."""
    if measure := _measure(column):
        return next((own for own in catches.columns if _measure(own) == measure), None)
    for own in catches.columns:
        both_dates = fit(own, "date") and fit(column, "date")
        of_animals = any(fit(own, role) for role in _OF_ANIMALS) or vocabulary.numbered(own.name)
        if (both_dates or keys.same_header(own, column)) and not of_animals and not values.is_notes(own):
            return own
    return None


def _numbers(roles: Roles, column: Column) -> Array:
    return np.asarray(numbers.parse(column, roles.table, roles.options)[0][column.codes])


def _disagreeing(catches: Roles, own: Column, column: Column) -> Array:
    """The rows in which both have a value, and these differ as text, as numbers and as dates."""
    both = values.known(catches, own) & values.known(catches, column)
    if len({vocabulary.key(numbers.unit_of(either)) for either in (own, column)} - {""}) > 1:
        return np.flatnonzero(both)
    written = keys.by_name(catches, catches, own, column)
    same = written.in_catches == written.in_sites
    with suppress(InputError):
        if fit(own, "date"):
            days = keys.by_day(catches, catches, own, column)
            same |= days.in_catches == days.in_sites
        else:
            same |= np.isclose(_numbers(catches, own), _numbers(catches, column), rtol=1e-9, atol=0)
    return np.flatnonzero(both & ~same)


def _filled_in(catches: Roles, own: Column, column: Column) -> Column:
    """The catches' column, with the values of the sites where it has blanks."""
    from_sites = values.known(catches, column)
    if not (from_sites & ~values.known(catches, own)).any():
        return own
    assert column.origin is not None
    cells, kept = np.where(from_sites, column.cells, own.cells), np.flatnonzero(~from_sites)
    if numbers.is_numeric(own, catches.options):
        # The two files may have different decimal marks, so these numbers are written to read only one way.
        for row, number in zip(kept.tolist(), _numbers(catches, own)[kept].tolist()):
            if np.isfinite(number) and not cells[row].isdecimal():
                cells[row] = f"{number:.6f}"
    origin = replace(column.origin, rows=np.where(from_sites, column.origin.rows, -1))
    name = own.name if numbers.unit_of(own) or not numbers.unit_of(column) else column.name
    return replace(Column.of(name, cells), origin=origin)


def _renamed(column: Column, taken: Sequence[str]) -> Column:
    """Under a name of its own, which is typed in options and so is the same in every language."""
    name = column.name
    while name.casefold() in map(str.casefold, taken):
        name = f"sites_{name}"
    return replace(column, name=name)


def _is_chosen(measure: str, options: ReadOptions, needs: Needs) -> bool:
    return measure in options.columns or getattr(needs.removal, measure, None) is not None


def _disagreement(catches: Table, own: Column, column: Column, rows: Array, must_choose: str | None) -> Remark:
    """A note; or an error, for a measure that the user has yet to choose."""
    assert column.origin is not None
    row, origin = int(rows[0]), column.origin
    difference = _(
        "{own} disagrees with {other} in {sites}, row {line}, column {column}.",
        own=quoted(own.cell(row)),
        other=quoted(column.cell(row)),
        sites=origin.table.source,
        line=origin.table.lines[origin.rows[row]],
        column=quoted(origin.name),
    )
    if must_choose:
        remedy = _(
            "Correct one, or choose: {own} takes the column of the catches, and {other} that of the sites.",
            own=setting("columns", f"{must_choose}={own.name}"),
            other=setting("columns", f"{must_choose}={column.name}"),
        )
        raise catches.error(f"{difference} {remedy}", row, own)
    facts = {
        "problem": str(catches.error(difference, row, own)),
        "rows": catches.rows_phrase(rows),
        "own": quoted(own.name),
        "other": quoted(column.name),
    }
    return Remark("sites_disagree", facts)


def _with_columns(catches: Roles, added: Sequence[Column], options: ReadOptions, needs: Needs) -> Table:
    table = catches.table
    columns = {column: column for column in table.columns}
    for column in added:
        assert column.origin is not None
        own, beside = _counterpart(catches.table, column), _renamed(column, [kept.name for kept in columns.values()])
        if own is None:
            columns[column] = beside
            continue
        second = replace(beside, origin=replace(column.origin, second=True))
        if len(rows := _disagreeing(catches, own, column)):
            measure = _measure(own)
            must_choose = None if measure is None or _is_chosen(measure, options, needs) else measure
            table = table.noting(_disagreement(table, own, second, rows, must_choose))
            columns[column] = second
            continue
        columns[own] = _filled_in(catches, own, column)
        if not keys.same_header(columns[own], column):
            columns[column] = second if columns[own].name == own.name else own
    return replace(table, columns=tuple(columns.values()))


def _with_one_spelling(table: Table, site: keys.Key) -> Table:
    """Names that match one row of the sites are one site."""
    column, spelling = site.of_catches, dict[str, str]()
    merged = column.relabelled([spelling.setdefault(keys.plain(label), label) for label in column.labels.tolist()])
    if len(merged.labels) == len(column.labels):
        return table
    row = int(np.argmax(merged.cells != column.cells))
    facts = {"column": quoted(column.name), "first": quoted(merged.cell(row)), "second": quoted(column.cell(row))}
    columns = tuple(merged if own is column else own for own in table.columns)
    return replace(table, columns=columns).noting(Remark("similar_labels", facts))


def _in_the_catches_words(options: ReadOptions, catches: Roles, found: Sequence[keys.Key]) -> ReadOptions:
    """The options, where a key has the name that the catches give it, and the key of the site is known as a site."""
    synonyms = {key.of_sites.name.casefold(): key.of_catches.name for key in found if key.kind != "year of a date"}

    def translated(given: Sequence[str]) -> list[str]:
        own = (name if catches.column_named(name) else synonyms.get(name.casefold(), name) for name in given)
        return list(dict.fromkeys(own))

    columns = {role: translated(given) for role, given in options.columns.items()}
    if found[0].of_catches not in catches.describing("site"):
        columns["site"] = [column.name for column in (*catches.describing("site"), found[0].of_catches)]
    return replace(options, columns=columns, by=options.by and translated(options.by))


def _stacked(catches: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """Blocks of species are stacked before the join, when the options may name columns that are not yet there."""
    of_animals = {role: given for role, given in options.columns.items() if role in ("catch", "pass", "species")}
    for role in ("ignore", "effort"):
        if own := [name for name in options.columns.get(role, ()) if names.column_named(catches, name)]:
            of_animals[role] = own
    table, changed = derived.with_blocks_stacked(catches, replace(options, columns=of_animals))
    if "catch" in changed.columns:
        options = replace(options, columns={**options.columns, "catch": changed.columns["catch"]})
    return table, options


def joined(catches: Table, sites: Table, options: ReadOptions, kind: Kind[Any]) -> Join:
    """The table is ready to be read: it has the columns that it implies, as well as those of the sites."""
    catches, options = _stacked(catches, options)
    catches = kind.tidied(catches, options)
    of_catches, of_sites = _roles_of_labels(catches, sites, options)
    found = keys.find(of_catches, of_sites)
    rows = matching.rows_of_sites(catches, sites, found)
    repeated = {key.of_sites for key in found if key.kind != "year of a date"}
    added = [_spread(column, sites, rows) for column in sites.columns if column not in repeated and column.filled.any()]
    table = _with_one_spelling(_with_columns(of_catches, added, options, kind.needs), found[0])
    table = table.heeding(*(sites.heeded & {"encoding"}))
    if any(key.kind != "name" for key in found):
        table = table.heeding("dates")
    options = _in_the_catches_words(options, of_catches, found)
    return Join(derived.with_periods(table, options), options, of_sites, found, rows)
