"""Options written out in a message, so that they work when they are typed as they stand."""

import re
from collections.abc import Sequence

from recapture.readers.cells.table import Column, Table

_MOST_LISTED = 4


def typed(flag: str, value: str) -> str:
    """Double quotes work in every common shell, where single ones fail on Windows."""
    if re.fullmatch(r"[\w.,=+/:-]+", value):
        return f"{flag} {value}"
    escaped = value.replace('"', '\\"')
    return f'{flag} "{escaped}"'


def column_option(role: str, *columns: Column) -> str:
    return typed("--column", f"{role}={','.join(column.name for column in columns)}")


def run_option(role: str, columns: Sequence[Column], table: Table) -> str:
    """The same for a run of columns. A long one that stands side by side is given as a range."""
    start = table.columns.index(columns[0])
    side_by_side = table.columns[start : start + len(columns)] == tuple(columns)
    if side_by_side and len(columns) > _MOST_LISTED:
        return typed("--column", f"{role}={columns[0].name}:{columns[-1].name}")
    return column_option(role, *columns)


def by_option(names: Sequence[str]) -> str:
    return typed("--by", ",".join(dict.fromkeys(names)))
