"""The groups of an analysis: one for each combination of the columns named in `by`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

from recapture.arrays import Array
from recapture.messages import _


def _labelled(name: str, value: Any) -> str:
    """A number means little without its column's name."""
    if not isinstance(value, Integral):
        return str(value)
    return _("row {number}", number=value) if name == "row" else f"{name} {value}"


def label_text(columns: Mapping[str, Array], index: int) -> str:
    """One group's values, as in "Ash, year 2030"."""
    return ", ".join(
        _labelled(name, values[index]) for name, values in columns.items() if values[index] not in ("", None)
    )


@dataclass(frozen=True)
class Groups:
    """`keys` name each group. `details` are other columns that readable outputs show beside them.

    A group that sums others, as a survey's total does, has None for each column that it lacks.
    """

    size: int = 1
    keys: dict[str, Array] = field(default_factory=dict)
    details: dict[str, Array] = field(default_factory=dict)

    def key(self, index: int | None) -> dict[str, Any]:
        if index is None:
            return {}
        return {name: values[index] for name, values in self.keys.items() if values[index] is not None}

    @property
    def shown(self) -> dict[str, Array]:
        """The columns that tell a reader which group is which."""
        return {**self.keys, **self.details}

    @property
    def by(self) -> list[str]:
        """The names of the keys, less that of mere row numbers."""
        return [name for name in self.keys if name != "row"]

    @cached_property
    def varied(self) -> list[str]:
        """The names of the details that differ between groups."""
        return [name for name, values in self.details.items() if (values != values[0]).any()]
