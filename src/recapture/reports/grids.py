"""A table of text, as the terminal, the report and the app all show it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from recapture.outcome import Outcome
from recapture.reports.labels import label_columns
from recapture.reports.phrases import Row


@dataclass(frozen=True)
class Grid:
    """`numeric` columns are set to the right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]

    @classmethod
    def of(cls, title: str, columns: Sequence[tuple[str, bool, Sequence[str]]]) -> "Grid":
        """From (header, numeric, cells). Empty columns are left out."""
        headers, numeric, cells = zip(*[column for column in columns if any(column[2])] or columns[:1])
        return cls(title, headers, list(zip(*cells)), numeric)


def column(
    header: str, rows: Sequence[Row | None], text: Callable[[Row], Any], numeric: bool = True
) -> tuple[str, bool, list[str]]:
    cells = (None if row is None else text(row) for row in rows)
    return header, numeric, ["" if cell is None else str(cell) for cell in cells]


def group_labels(outcome: Outcome, groups: Sequence[int]) -> list[tuple[str, bool, list[str]]]:
    columns = label_columns(outcome.groups)
    return [(name, name == "row", [str(values[group]) for group in groups]) for name, values in columns.items()]
