"""What a cell or a row looks like, before the table's columns are known."""

import re

from recapture.readers.cells import cell_errors

_VALUE = re.compile(r"[-+−]?[\d.,/: '-]*\d[\d.,/: '-]*([eE][-+]?\d+|T[\d:.+Z-]+)?")
_COMMENT = ("#", "//", "%")


def is_value(cell: str) -> bool:
    """Whether the cell is a number, a date or a time."""
    return len(cell) < 2000 and _VALUE.fullmatch(cell) is not None


def is_comment(row: list[str]) -> bool:
    return row[0].startswith(_COMMENT) and not cell_errors.explain(row[0]) and not any(map(is_value, row[1:]))
