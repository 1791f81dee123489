"""Libraries loaded on first use. pandas takes a third of a short run, and one from CSV to CSV does without it."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Deferred", "is_pandas", "pd"]


class Deferred:
    """Stands for a module."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._module), name)


if TYPE_CHECKING:
    import pandas as pd
else:
    pd = Deferred("pandas")


def is_pandas(value: object, kind: str) -> bool:
    """Whether a value is of one of its classes, such as "Series". None can be until it is loaded."""
    return "pandas" in sys.modules and isinstance(value, getattr(pd, kind))
