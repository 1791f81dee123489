"""The analyses, gathered from their entries."""

import pkgutil
from importlib import import_module

from recapture.catalogue import entries
from recapture.catalogue.entry import Analysis, Method

__all__ = ["ANALYSES", "Analysis", "Method"]


def _gathered() -> dict[str, Analysis]:
    modules = [import_module(f"{entries.__name__}.{found.name}") for found in pkgutil.iter_modules(entries.__path__)]
    in_order = sorted((module.ANALYSIS for module in modules), key=lambda analysis: (analysis.place, analysis.name))
    return {analysis.name: analysis for analysis in in_order}


ANALYSES = _gathered()
