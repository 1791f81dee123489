"""The groups of an analysis: one for each combination of the --by columns."""

from dataclasses import dataclass, field
from typing import Any

from recapture.arrays import Array


@dataclass(frozen=True)
class Groups:
    """`keys` name each group. `details` are other columns that readable outputs show beside them."""

    size: int = 1
    keys: dict[str, Array] = field(default_factory=dict)
    details: dict[str, Array] = field(default_factory=dict)

    def key(self, index: int | None) -> dict[str, Any]:
        return {} if index is None else {name: values[index] for name, values in self.keys.items()}

    @property
    def shown(self) -> dict[str, Array]:
        """The columns that tell a reader which group is which."""
        return {**self.keys, **self.details}

    def label(self, index: int, most: int | None = None) -> str:
        return ", ".join(
            f"{name} {values[index]}" if isinstance(values[index], int) else str(values[index])
            for name, values in list(self.shown.items())[:most]
            if values[index] != ""
        )
