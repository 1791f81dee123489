"""Planning a study, and simulating it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from recapture import limits, progress
from recapture.analyses import arguments
from recapture.analyses.arguments import Names, Numbers
from recapture.catalogue.analyses import ANALYSES, Method
from recapture.catalogue.designs import DESIGNS, PLAN_INPUTS, PRECISION
from recapture.catalogue.entry import implementation
from recapture.errors import InputError, listed, nearest, quoted
from recapture.findings import Settings
from recapture.planning import effort, performance, simulators
from recapture.planning.scenario import Scenario
from recapture.reports import data_files
from recapture.reports.frames import frame_grid
from recapture.reports.terminal import page_text

_MOST_SIMULATED_CAPTURES = 10**8
_MOST_SETTINGS = 10_000
_MOST_PLANNED_SAMPLES = 100


@dataclass(frozen=True)
class Plan:
    """The answer as a sentence, the values that it assumes, and a table of alternatives."""

    answer: str
    assumed: Mapping[str, float]
    table: pd.DataFrame = field(compare=False)

    def __repr__(self) -> str:
        assumed = listed(f"{name} {value:,g}" for name, value in self.assumed.items())
        caveat = " Precision is that of a typical study: about half will do better, and half worse." * (
            "precision" in self.table
        )
        return page_text([self.answer, frame_grid(self.table), f"Assumed: {assumed}.{caveat}"]).rstrip()


def _true_value(design: str, name: str, value: Any) -> float:
    if name == "abundance":
        return arguments.whole(value, name, most=limits.COUNT)
    if name in ("passes", "samples"):
        return arguments.whole(value, name, 2 if design in ("removal", "schnabel") else 3, limits.OCCASIONS)
    most = {"heterogeneity": 10, "capture": 0.999}.get(name, 1)
    return arguments.number(value, name, 0, most, or_equal=name not in ("capture", "survival"))


def _given(design: str, values: dict[str, Any], allowed: Any) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    if unused := [arguments.flag(name) for name in given if name not in allowed]:
        raise InputError(
            f"{listed(unused)} cannot be used with {design}, which takes {listed(map(arguments.flag, allowed))}."
        )
    return given


def _scenario(design: str, values: dict[str, Any]) -> Scenario:
    values = {name: _true_value(design, name, value) for name, value in {**DESIGNS[design], **values}.items()}
    values.setdefault("samples", values.pop("passes", 2 if design == "two-sample" else 3))
    return Scenario(design, **values)


def _check_design(design: str) -> None:
    if design not in DESIGNS:
        raise InputError(f"There is no design {quoted(design)}. {nearest(str(design), DESIGNS)}")


def plan(
    design: str,
    *,
    abundance: int | None = None,
    precision: float | None = None,
    capture: float | None = None,
    samples: int | None = None,
    survival: float | None = None,
    movement: float | None = None,
    marked: int | None = None,
    level: float = 0.95,
) -> Plan:
    """How much to catch, for a guessed `abundance` and a wanted `precision` (0.25 is an interval of ±25%)."""
    _check_design(design)
    values = {
        "abundance": abundance,
        "capture": capture,
        "samples": samples,
        "survival": survival,
        "movement": movement,
    }
    given = _given(design, {**values, "precision": precision, "marked": marked}, PLAN_INPUTS[design])
    if abundance is None:
        raise InputError("A plan starts from a guess at the number of animals. Give it, as in --abundance 500.")
    scenario = _scenario(design, {name: value for name, value in given.items() if name in values})
    limits.require(scenario.samples, _MOST_PLANNED_SAMPLES, "--samples", "Plan for fewer.")
    wanted = given.get("precision", PRECISION)
    if not arguments.is_number(wanted) or not 0.001 <= float(wanted) <= 2:
        raise InputError(f"--precision must be from 0.001 to 2, such as 0.25 for ±25%; it is {quoted(wanted)}.")
    goal = effort.Goal(float(wanted), arguments.settings({"level": level}))
    with np.errstate(all="ignore"):
        if design == "removal":
            advice = effort.passes_needed(scenario, goal)
        elif design == "two-sample":
            first = None if marked is None else arguments.whole(marked, "marked", most=scenario.abundance)
            advice = effort.sample_sizes(scenario, goal, first)
        else:
            advice = effort.zone_counts(scenario) if design == "two-zone" else effort.capture_needed(scenario, goal)
    assumed = {name: getattr(scenario, name) for name in PLAN_INPUTS[design] if name in values}
    return Plan(advice.answer, assumed, pd.DataFrame(advice.table))


def _grid(design: str, given: dict[str, Any]) -> list[tuple[dict[str, float], Scenario]]:
    """Every combination of the values given, with the scenario that it stands for."""
    lists = {
        name: [_true_value(design, name, item) for item in arguments.items(value)]
        for name, value in {**DESIGNS[design], **given}.items()
    }
    if empty := [name for name, values in lists.items() if not values]:
        raise InputError(f"{arguments.flag(empty[0])} has no value. Give one, or several with commas.")
    limits.require(
        float(np.prod([float(len(values)) for values in lists.values()])),
        _MOST_SETTINGS,
        "Settings in the grid",
        "Give fewer values.",
    )
    grid = [
        (values, _scenario(design, values)) for values in (dict(zip(lists, row)) for row in product(*lists.values()))
    ]
    for _, scenario in grid:
        if design != "removal" or scenario.heterogeneity:
            limits.require(
                scenario.abundance * scenario.samples,
                _MOST_SIMULATED_CAPTURES,
                "Animals x samples",
                "Simulate a smaller study.",
            )
    return grid


def _data(grid: list[tuple[dict[str, float], Scenario]], seed: int) -> pd.DataFrame:
    varied = [name for name in grid[0][0] if len({values[name] for values, _ in grid}) > 1]
    records = []
    for position, (values, scenario) in enumerate(grid):
        saved = simulators.draw(performance.generator(seed, position), scenario, 1)[0]
        label = {"setting": " ".join(f"{name} {values[name]:g}" for name in varied)} if varied else {}
        records += sorted(
            ({**label, **cells} for _, cells in data_files.lines(saved)), key=lambda cells: cells.get("ch", "")
        )
    return pd.DataFrame(records).convert_dtypes()


def _methods(scenario: Scenario, asked: Any) -> list[Method]:
    analysis = ANALYSES[scenario.design]
    chosen = arguments.methods(asked or "all", analysis)
    if unfit := [method.name for method in chosen or () if not method.in_all]:
        raise InputError(f"{listed(unfit)} needs another kind of study than is simulated. Leave it out.")
    return chosen or [
        m for m in analysis.methods if m.in_all and m.passes[0] <= scenario.samples <= (m.passes[1] or np.inf)
    ]


def _performance(
    grid: list[tuple[dict[str, float], Scenario]], settings: Settings, options: dict[str, Any]
) -> pd.DataFrame:
    work = [
        (scenario, {m.name: implementation(m) for m in _methods(scenario, options["method"])}) for _, scenario in grid
    ]
    replicates = arguments.whole(options["replicates"], "replicates", most=10**6)
    jobs = -1 if str(options["jobs"]) == "-1" else arguments.whole(options["jobs"], "jobs", most=1024)
    wanted = arguments.names(options["parameter"])
    offered = list(simulators.draw(performance.generator(0, 0), _scenario(grid[0][1].design, {}), 1)[2])
    for name in wanted:
        arguments.choice(name, "parameter", [*offered, "all"])
    wanted = offered if "all" in wanted else wanted or ["abundance", "survival"]
    measured = performance.measure(
        work, settings, replicates, jobs, options["scheduler"], partial(progress.report, "Simulating")
    )
    records = [
        {**values, "method": method, "parameter": parameter, **performance.summary(found)}
        for (_, trials), (values, _) in zip(measured, grid)
        for (method, parameter), found in trials.items()
        if parameter in wanted
    ]
    return pd.DataFrame(records)


def simulate(
    design: str,
    *,
    abundance: int | Numbers | None = None,
    capture: float | Numbers | None = None,
    passes: int | Numbers | None = None,
    samples: int | Numbers | None = None,
    survival: float | Numbers | None = None,
    movement: float | Numbers | None = None,
    heterogeneity: float | Numbers | None = None,
    decline: float | Numbers | None = None,
    tag_loss: float | Numbers | None = None,
    replicates: int | None = None,
    method: Names | None = None,
    parameter: Names | None = None,
    interval: str | None = None,
    level: float | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """One simulated study as data or, with `replicates`, each method's bias, error and coverage.

    Several values for any true value make a grid of settings. The same seed gives the same numbers on any workers.
    """
    _check_design(design)
    values = {"abundance": abundance, "capture": capture, "passes": passes, "samples": samples, "survival": survival}
    values |= {"movement": movement, "heterogeneity": heterogeneity, "decline": decline, "tag_loss": tag_loss}
    broken = ["heterogeneity", "decline", *["tag_loss"] * (design != "removal")]
    grid = _grid(design, _given(design, values, [*DESIGNS[design], *broken]))
    estimating = {"interval": interval, "level": level, "seed": seed}
    arguments.check_keywords(estimating, ANALYSES[design].options)
    settings = arguments.settings(estimating)
    options = {"method": method, "parameter": parameter, "scheduler": scheduler, "interval": interval, "level": level}
    if replicates is not None:
        return _performance(grid, settings, {**options, "replicates": replicates, "jobs": jobs})
    if unused := [arguments.flag(name) for name, value in options.items() if value is not None]:
        raise InputError(f"{listed(unused)} can be used only with --replicates. Give that too, or leave it out.")
    return _data(grid, settings.seed)
