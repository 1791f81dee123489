"""Simulated studies of a likelihood family, each put through the family's own command."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from recapture import progress
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.designs import FAMILIES
from recapture.catalogue.entry import load
from recapture.errors import InputError
from recapture.findings import Settings
from recapture.planning.drawn import Drawn
from recapture.planning.performance import Trials, generator
from recapture.reports import data_files


def draw(design: str, values: Mapping[str, float], rng: np.random.Generator) -> Drawn:
    simulation = FAMILIES[design]
    unbroken = {value.name: 0.0 for value in simulation.broken}
    drawn: Drawn = load(simulation.draw)(rng, {**unbroken, **values})
    return drawn


def rows_of(drawn: Drawn) -> list[dict[str, Any]]:
    if isinstance(drawn.data, list):
        return drawn.data
    return [cells for _group, cells in data_files.lines(drawn.data)]


def _estimates(design: str, drawn: Drawn, method: str, settings: Settings) -> Iterator[tuple[str, list[float]]]:
    """Each estimate's parameter, with its truth, value and limits. A study that is refused has no estimate of any."""
    analysis = ANALYSES[design]
    keywords = {**drawn.keywords, "level": settings.level}
    if not settings.recommended:
        keywords["interval"] = settings.interval
    if len(analysis.methods) > 1:
        keywords["method"] = method
    try:
        with progress.listening(lambda *step: None):
            result = load(f"{analysis.home}:{analysis.function}")(pd.DataFrame(rows_of(drawn)), **keywords)
    except InputError:
        for parameter, truth in drawn.truth.items():
            if not callable(truth):
                yield parameter, [float(np.mean(truth)), np.nan, np.nan, np.nan]
        return
    for cells in result.estimates.to_dict("records"):
        row: dict[str, Any] = {name: None if pd.isna(value) else value for name, value in cells.items()}
        if row["parameter"] in drawn.truth:
            yield row["parameter"], [drawn.true_value(row), row["estimate"], row["lower"], row["upper"]]


def trials(
    design: str,
    values: Mapping[str, float],
    methods: Sequence[str],
    settings: Settings,
    place: tuple[int, int],
    studies: int,
) -> Trials:
    rng = generator(settings.seed, *place)
    found: dict[tuple[str, str], list[list[float]]] = {}
    for _study in range(studies):
        drawn = draw(design, values, rng)
        for method in methods:
            for parameter, trial in _estimates(design, drawn, method, settings):
                found.setdefault((method, parameter), []).append(trial)
    return {key: np.array(rows, float).T for key, rows in found.items()}
