"""What a check has to say of a column."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Self

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.roles import advice


@dataclass(frozen=True)
class Concern:
    """`key` and `facts` make its message. What follows from it is its `outcome`:

    - "use": the meaning is plain, so the table is read again with the column in its `role`, and a note says so;
    - "doubt": the groups that have any of these `rows` get weak estimates;
    - "ask": there is no sense in going on;
    - "note": the user asked for this reading, and is only reminded.
    """

    outcome: Literal["use", "doubt", "ask", "note"]
    key: str
    column: Column
    facts: dict[str, Any]
    rows: Array | None = None
    role: str = ""

    @classmethod
    def of(
        cls,
        outcome: Literal["use", "doubt", "ask", "note"],
        key: str,
        column: Column,
        rows: Array | None = None,
        role: str = "",
        **facts: Any,
    ) -> Self:
        """Every message can name the `column`, the option to `use` it in its role and the option to `ignore` it."""
        shared = {"column": quoted(column.name), "ignore": advice.column_option("ignore", column)}
        if role:
            shared["use"] = advice.column_option(role, column)
        return cls(outcome, key, column, shared | facts, rows, role)


Check = Callable[[Reading, RowMeaning, Column], Concern | None]
