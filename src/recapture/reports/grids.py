"""A table of text, as the terminal, the report and the app all show it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from recapture.groups import column_words, label_words
from recapture.messages import _
from recapture.outcome import Outcome
from recapture.reports.labels import label_columns
from recapture.reports.phrases import Phrases, Row


class Column(NamedTuple):
    header: str
    numeric: bool
    cells: Sequence[str]
    holds_notes: bool = False
    has_stars: bool = False


class Heading(str):
    """A line of text that names the blocks after it."""


@dataclass(frozen=True)
class Grid:
    """`numeric` columns are set to the right. With `has_stars`, some estimate is starred as weak."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    ends_in_notes: bool = False
    has_stars: bool = False

    @classmethod
    def of(cls, title: str, columns: Sequence[Column]) -> "Grid":
        """Empty columns are left out."""
        kept = [column for column in columns if any(column.cells)] or columns[:1]
        return cls(
            title,
            headers=tuple(column.header for column in kept),
            rows=list(zip(*(column.cells for column in kept))),
            numeric=tuple(column.numeric for column in kept),
            ends_in_notes=kept[-1].holds_notes,
            has_stars=any(column.has_stars for column in kept),
        )


def column(header: str, rows: Sequence[Row | None], text: Callable[[Row], Any], numeric: bool = True) -> Column:
    cells = (None if row is None else text(row) for row in rows)
    return Column(header, numeric, ["" if cell is None else str(cell) for cell in cells])


def note_column(rows: Sequence[Row], text: Callable[[Row], str]) -> Column:
    return column(_("Note"), rows, text, numeric=False)._replace(holds_notes=True)


def starred_column(say: Phrases, header: str, rows: Sequence[Row | None]) -> Column:
    """Estimates, with a star on those that are weak."""
    has_stars = any(row is not None and row["status"] == "weak" for row in rows)
    return column(header, rows, say.estimate)._replace(has_stars=has_stars)


def group_labels(outcome: Outcome, groups: Sequence[int]) -> list[Column]:
    return [
        Column(
            _("row") if name == "row" else column_words(name),
            name == "row",
            [label_words(name, values[group]) for group in groups],
        )
        for name, values in label_columns(outcome.groups).items()
    ]
