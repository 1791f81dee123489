"""The columns that the user means by a name, a list of names or a range."""

import re
from collections.abc import Sequence

from recapture.errors import listed, nearest, quoted
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column, Table

_RANGE_MARK = re.compile(r":|\.\.|-")
_NUMBERED_BY_OCCASION = re.compile(r"(.*\D)(\d{1,4})\s*(?:\([^()]*\))?")
_LONGEST_RANGE, _LONGEST_NUMBER = 300, 5


def quoted_names(columns: Sequence[Column]) -> str:
    return listed(quoted(column.name) for column in columns)


def _without_unit(name: str) -> str:
    return vocabulary.key(re.sub(r"\(.*\)", "", name))


def column_named(table: Table, name: str) -> Column | None:
    """Forgiving case, accents and a unit left off."""
    for form in (str, str.casefold, vocabulary.key, _without_unit):
        found = [column for column in table.columns if form(column.name) == form(name) != ""]
        if len(found) == 1:
            return found[0]
    return None


def name_and_occasion(column: Column) -> tuple[str, int] | None:
    """The key of the name, and the number, in a header such as mass2, mass_2 or "Mass 2 (g)"."""
    found = _NUMBERED_BY_OCCASION.fullmatch(column.name[:_LONGEST_RANGE])
    return (vocabulary.key(found[1]), int(found[2])) if found else None


def numbered_by_occasion(columns: Sequence[Column], name: str) -> tuple[Column, ...]:
    """Those that hold a covariate with this name, on one occasion each."""
    key = vocabulary.key(name)
    return tuple(column for column in columns if (found := name_and_occasion(column)) and found[0] == key != "")


def named(table: Table, name: str, option: str) -> Column:
    """The same, where there must be one. `option` is the setting that gave the name, as the user would write it."""
    if column := column_named(table, name):
        return column
    problem = _("there is no column {name} (for {option}).", name=quoted(name), option=option)
    if table.headed:
        raise table.error(f"{problem} {nearest(name, table.names)}")
    hint = _("With no header, the columns are named 1, 2, 3 and so on.")
    raise table.error(f"{problem} {hint}")


def all_named(table: Table, names: Sequence[str], option: str) -> tuple[Column, ...]:
    """A comma separates names, unless it is part of one."""
    whole = ",".join(names).replace(", ", ",")
    for column in table.columns:
        if column.name.replace(", ", ",") == whole:
            return (column,)
    parts = [part for name in names for part in ([name] if name in table.names else name.split(","))]
    return tuple(column for part in parts for column in _one_or_range(table, part.strip(), option))


def _position(table: Table, name: str) -> int | None:
    """Of the column with this name or, failing that, this number."""
    if column := column_named(table, name):
        return table.columns.index(column)
    is_number = name.isdecimal() and len(name) <= _LONGEST_NUMBER
    return int(name) - 1 if is_number and 1 <= int(name) <= len(table.columns) else None


def _one_or_range(table: Table, name: str, option: str) -> Sequence[Column]:
    """FIRST:LAST stands for all the columns from one to the other, and so do FIRST-LAST and FIRST..LAST."""
    if name not in table.names:
        for mark in _RANGE_MARK.finditer(name[:_LONGEST_RANGE]):
            first, last = _position(table, name[: mark.start()].strip()), _position(table, name[mark.end() :].strip())
            if first is None or last is None:
                continue
            if first > last:
                raise table.error(
                    _(
                        "the range {name} (for {option}) runs backwards. Swap its ends.",
                        name=quoted(name),
                        option=option,
                    )
                )
            return table.columns[first : last + 1]
    return [named(table, name, option)]
