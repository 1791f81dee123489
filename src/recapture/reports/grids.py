"""A table of text, as the terminal, the report and the app all show it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from recapture.outcome import Outcome
from recapture.readers import vocabulary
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
    """The group's own columns and, as room allows, the most telling of the others."""
    keys, details = outcome.groups.keys, outcome.groups.details
    varied = [name for name, values in details.items() if len(set(values[list(groups)].tolist())) > 1]
    roles = ("species", "site", "date")
    best = [next((name for name in varied if vocabulary.fit(name, role)), None) for role in roles]
    room = 3 if "row" in keys else max(3 - len(keys), 0)
    chosen = list(dict.fromkeys([*filter(None, best), *varied]))[:room]
    columns = {**keys, **{name: values for name, values in details.items() if name in chosen}}
    if "row" in keys and chosen and len(set(zip(*(details[name].tolist() for name in chosen)))) == outcome.groups.size:
        del columns["row"]
    return [(name, name == "row", [str(values[group]) for group in groups]) for name, values in columns.items()]
