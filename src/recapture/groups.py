"""The groups of an analysis: one for each combination of the columns named in `by`."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

from recapture.arrays import Array
from recapture.messages import _, date

# The column that the program makes from lengths. Programs read its name and its labels, which are therefore English.
SIZE_CLASS = "size_class"
_BOUND = r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)"
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def _class_words(label: str) -> str:
    if found := re.fullmatch(f"under {_BOUND}", label):
        # Translators: a class of lengths.
        return _("under {high:g}", high=float(found[1]))
    if found := re.fullmatch(f"{_BOUND} to under {_BOUND}", label):
        # Translators: a class of lengths.
        return _("{low:g} to under {high:g}", low=float(found[1]), high=float(found[2]))
    if found := re.fullmatch(f"{_BOUND} and over", label):
        # Translators: a class of lengths.
        return _("{low:g} and over", low=float(found[1]))
    return _("not measured") if label == "not measured" else label


def label_words(name: str, value: Any) -> str:
    """A label of this column as it is shown: a size class or a date follows the language."""
    label = str(value)
    if name == SIZE_CLASS:
        return _class_words(label)
    try:
        return date(dt.date.fromisoformat(label)) if _ISO_DATE.fullmatch(label) else label
    except ValueError:
        return label


def column_words(names: str) -> str:
    """The names of one or more columns as they are shown."""
    return re.sub(rf"\b{SIZE_CLASS}\b", lambda found: _("size class"), names)


def _labelled(name: str, value: Any) -> str:
    """A number means little without its column's name."""
    if not isinstance(value, Integral):
        return label_words(name, value)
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
