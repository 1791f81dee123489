"""What a check has to say."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.readers.cells.table import Column
from recapture.readers.roles import advice

Outcome = Literal["use", "doubt", "ask", "note"]


@dataclass(frozen=True)
class Concern:
    """`key` and `facts` make its message. What follows from it is its `outcome`:

    - "use": the meaning is plain, so the table is read again with the `column` in its `role`, and a note says so;
    - "doubt": the groups that have any of these `rows`, or with none all groups, get weak estimates;
    - "ask": there is no sense in going on, and the error names the first of the `rows`;
    - "note": the user is only reminded.
    """

    outcome: Outcome
    key: str
    facts: Mapping[str, Any]
    rows: Array | None = None
    column: Column | None = None
    role: str = ""

    @classmethod
    def of(
        cls, outcome: Outcome, key: str, column: Column, rows: Array | None = None, role: str = "", **facts: Any
    ) -> Self:
        """One about a column. Its message can name the `column`, and the settings to `use` it or to `ignore` it."""
        shared = {"column": quoted(column.name), "ignore": advice.give_role("ignore", column)}
        if role:
            shared["use"] = advice.give_role(role, column)
        return cls(outcome, key, shared | facts, rows, column, role)
