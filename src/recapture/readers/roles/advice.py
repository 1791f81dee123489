"""Settings written out in a message, so that they work when they are given as they stand."""

from collections.abc import Sequence

from recapture.messages import setting
from recapture.readers.cells.table import Column, Table

_MOST_LISTED = 4


def assignment(role: str, *columns: Column) -> str:
    return f"{role}={','.join(column.name for column in columns)}"


def give_role(role: str, *columns: Column) -> str:
    """With no columns, the setting that leaves the role unfilled."""
    return setting("columns", assignment(role, *columns))


def give_role_to_run(role: str, columns: Sequence[Column], table: Table) -> str:
    """The same for a run of columns. A long one that stands side by side is given as a range."""
    start = table.columns.index(columns[0])
    side_by_side = table.columns[start : start + len(columns)] == tuple(columns)
    if side_by_side and len(columns) > _MOST_LISTED:
        return setting("columns", f"{role}={columns[0].name}:{columns[-1].name}")
    return give_role(role, *columns)


def group_by(names: Sequence[str]) -> str:
    return setting("by", ",".join(dict.fromkeys(names)))
