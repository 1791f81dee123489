"""How a layout that the shared code does not know is listed and written."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from recapture.studies.histories import Histories

# A row's group, and its cells by column.
Lines = Iterator[tuple[int, dict[str, Any]]]


@dataclass(frozen=True)
class Tally:
    """A small table of counts, whose title and header are already translated."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """Each function takes the study that the layout gives.

    - `commands` names those that suit the data, the best first.
    - `summary` gives sentences and tallies of one group, for `show` and the report.
    - `histories` writes each history as MARK has it, for .inp files and the CSV layout "histories".
    - `lines` gives the rows of the layout's own CSV; without it, they are `ch` and `freq`. Rows of animals must
      include the study's `covariates`, which hold the tags and the spare columns.
    - `losses` says in whole sentences what a target cannot hold: "own", "histories" or "inp". Lost columns are
      found without it, and so are uneven intervals, unless the layout's own CSV `keeps_times`.
    - With `line_a_step`, each group has a line for each step in turn, which can carry its one row's spare columns.
    """

    commands: Callable[[Any], Sequence[str]]
    summary: Callable[[Any], Iterable[str | Tally]]
    histories: Callable[[Histories], list[str]] | None = None
    lines: Callable[[Any], Lines] | None = None
    losses: Callable[[Any, str], Iterable[str]] = lambda study, target: ()
    keeps_times: bool = False
    line_a_step: bool = False
