"""pandas, loaded on first use. Loading it takes a third of a short run, and one from CSV to CSV does without it."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["is_pandas", "pd"]


class _Pandas:
    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("pandas"), name)


if TYPE_CHECKING:
    import pandas as pd
else:
    pd = _Pandas()


def is_pandas(value: object, kind: str) -> bool:
    """Whether a value is of one of its classes, such as "Series". None can be until it is loaded."""
    return "pandas" in sys.modules and isinstance(value, getattr(pd, kind))
