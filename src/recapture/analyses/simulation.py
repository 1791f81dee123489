"""Simulating a study, and measuring the methods on many."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from recapture import limits
from recapture.analyses import arguments, replicated
from recapture.analyses.arguments import Language, Names, Numbers
from recapture.analyses.public import public
from recapture.analyses.true_values import (
    check_design,
    check_fidelity,
    check_sessions,
    checked,
    classical_scenario,
    declared,
    given_values,
)
from recapture.catalogue.analyses import ANALYSES, Method
from recapture.catalogue.designs import FAMILIES, FAMILY_VALUES, SIMULATED
from recapture.catalogue.entry import implementation
from recapture.errors import InputError, listed
from recapture.findings import Settings
from recapture.messages import _, ngettext, setting
from recapture.planning import performance, simulators
from recapture.planning.drawn import Drawn
from recapture.planning.scenario import Scenario

_MOST_SIMULATED_CAPTURES = 10**8
_MOST_SETTINGS = 10_000
# The studies in one piece of work.
_CLASSICAL_PIECE, _FAMILY_PIECE = 100, 5

_Function = TypeVar("_Function", bound=Callable[..., Any])
Values = dict[str, float]


def _check_size(design: str, values: Values) -> None:
    if design == "removal" and not values.get("heterogeneity"):
        return
    if design in FAMILIES:
        counts = FAMILIES[design].sized_by or [value for value in declared(design).values() if value.whole]
        size = math.prod(values[value.name] for value in counts)
    else:
        scenario = classical_scenario(design, values)
        size = scenario.abundance * scenario.samples
    limits.require(size, _MOST_SIMULATED_CAPTURES, _("Animals x samples"), _("Simulate a smaller study."))


def _grid(design: str, given: dict[str, Any]) -> list[Values]:
    """Every combination of the values given."""
    known = declared(design)
    given = given_values(design, given, known)
    if "sessions" in given:
        check_sessions(given["sessions"])
    lists = {
        name: [checked(known[name], item) for item in arguments.items(value)]
        for name, value in {**SIMULATED[design], **given}.items()
    }
    if empty := [name for name, values in lists.items() if not values]:
        raise InputError(_("{option} has no value. Give one, or several with commas.", option=setting(empty[0])))
    if "fidelity" in given:
        check_fidelity(lists.get("capture", ()))
    limits.require(
        float(np.prod([float(len(values)) for values in lists.values()])),
        _MOST_SETTINGS,
        _("Settings in the grid"),
        _("Give fewer values."),
    )
    grid = [dict(zip(lists, row)) for row in product(*lists.values())]
    for values in grid:
        _check_size(design, values)
    return grid


def _one_study(design: str, values: Values, rng: np.random.Generator) -> Drawn:
    if design in FAMILIES:
        return replicated.draw(design, values, rng)
    saved, _study, truth = simulators.draw(rng, classical_scenario(design, values), 1)
    return Drawn(saved, truth)


def _data(design: str, grid: list[Values], seed: int) -> pd.DataFrame:
    varied = [name for name in grid[0] if len({values[name] for values in grid}) > 1]
    records = []
    for position, values in enumerate(grid):
        rows = replicated.rows_of(_one_study(design, values, performance.generator(seed, position)))
        label = {"setting": " ".join(f"{name} {values[name]:g}" for name in varied)} if varied else {}
        records += sorted(({**label, **cells} for cells in rows), key=lambda cells: cells.get("ch", ""))
    return pd.DataFrame(records).convert_dtypes()


def _methods(scenario: Scenario, asked: Any) -> list[Method]:
    analysis = ANALYSES[scenario.design]
    chosen = arguments.methods(asked or "all", analysis)
    if unfit := [method.name for method in chosen or () if not method.in_all]:
        raise InputError(
            ngettext(
                "{methods} needs another kind of study than is simulated. Leave it out.",
                "{methods} need another kind of study than is simulated. Leave them out.",
                len(unfit),
                methods=listed(unfit),
            )
        )
    return chosen or [method for method in analysis.methods if _suits(method, scenario)]


def _suits(method: Method, scenario: Scenario) -> bool:
    fewest, most = method.passes
    return method.in_all and fewest <= scenario.samples <= (most or np.inf)


def _trials(
    design: str, grid: list[Values], settings: Settings, options: Mapping[str, Any]
) -> Iterator[performance.Trials]:
    replicates = arguments.whole(options["replicates"], "replicates", most=10**6)
    workers = arguments.workers(options)
    if design in FAMILIES:
        chosen = arguments.methods(options["method"], ANALYSES[design]) or ANALYSES[design].methods
        names = [method.name for method in chosen]
        work = [(design, values, names, settings) for values in grid]
        return performance.measure(replicated.trials, work, replicates, _FAMILY_PIECE, workers)
    classical = []
    for values in grid:
        scenario = classical_scenario(design, values)
        estimators = {method.name: implementation(method) for method in _methods(scenario, options["method"])}
        classical.append((scenario, estimators, settings))
    return performance.measure(performance.classical_trials, classical, replicates, _CLASSICAL_PIECE, workers)


def _performance(design: str, grid: list[Values], settings: Settings, options: Mapping[str, Any]) -> pd.DataFrame:
    wanted = arguments.names(options["parameter"])
    sample = grid[0] if design in FAMILIES else SIMULATED[design]
    offered = list(_one_study(design, sample, performance.generator(0, 0)).truth)
    for name in wanted:
        arguments.choice(name, "parameter", [*offered, "all"])
    wanted = offered if "all" in wanted else wanted or ["abundance", "survival", ANALYSES[design].main]
    records = [
        {**values, "method": method, "parameter": parameter, **performance.summary(found)}
        for trials, values in zip(_trials(design, grid, settings, options), grid, strict=True)
        for (method, parameter), found in trials.items()
        if parameter in wanted
    ]
    return pd.DataFrame(records)


def _with_family_values(function: _Function) -> _Function:
    """Show each true value that a family declares as a keyword of its own, in the signature and the docstring."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    added = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=None, annotation=rest.annotation) for name in FAMILY_VALUES
    ]
    function.__signature__ = signature.replace(parameters=[*named, *added])  # type: ignore[attr-defined]
    entries = ""
    for name, value in FAMILY_VALUES.items():
        kind = "int" if value.whole else "float"
        entries += f"\n{name} : {kind} or list of {kind}, optional\n    {value.option.message}"
    if function.__doc__:
        function.__doc__ = inspect.cleandoc(function.__doc__).replace("\n\nReturns\n", f"{entries}\n\nReturns\n")
    return function


@public
@_with_family_values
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
    language: Language | None = None,
    **family_values: float | Numbers | None,
) -> pd.DataFrame:
    """One simulated study as data or, with `replicates`, each method's bias, error and coverage.

    Several values for any true value make a grid of settings. A true value that is left out takes the design's
    default, which ``recapture simulate --help`` lists.

    Parameters
    ----------
    design : str
        The kind of study, named as its command is: "removal", "jolly-seber", "cjs" and so on.
    abundance : int or list of int, optional
        The number of animals; with zones, in each.
    capture : float or list of float, optional
        The chance that an animal is caught in one pass or sample.
    passes : int or list of int, default 3
        The number of passes. For removal.
    samples : int or list of int, optional
        The number of samples, the first included.
    survival : float or list of float, optional
        The chance of surviving from one sample to the next.
    movement : float or list of float, optional
        The share of survivors that change zone between samples.
    heterogeneity : float or list of float, default 0
        Unequal catchability: the standard deviation of animals' log-odds of capture.
    decline : float or list of float, default 0
        The share by which capture falls at each pass or sample.
    tag_loss : float or list of float, default 0
        The share of marks lost between samples. Not for removal.
    replicates : int, optional
        Simulate this many studies for each setting, and report how the methods perform. `method`, `parameter`,
        `interval`, `level`, `jobs` and `scheduler` apply only then.
    method : str or list of str, optional
        The methods to measure. By default, all that suit; for a likelihood model, the first.
    parameter : str or list of str, optional
        The parameters to report, or "all". By default, abundance and survival.
    interval : {"recommended", "classic", "manly"}, default "recommended"
        The kind of interval to measure. Manly's is for Jolly-Seber.
    level : float, default 0.95
        The confidence level of the intervals.
    seed : int, default 1
        The same seed gives the same numbers, on any workers.
    jobs : int, default 1
        The number of processes to use; -1 for all cores.
    scheduler : str, optional
        The address of a Dask cluster on which to run.

    Returns
    -------
    pandas.DataFrame
        The study, in a layout that its analysis reads. With `replicates`, a row for each setting, method and
        parameter: its `truth`; `bias`, `median_bias`, `error` and `width` as shares of that; `coverage`; and the
        shares with `no_upper_limit` and `no_estimate`.

    Raises
    ------
    InputError
        If a value is out of range, or the design has no use for it.

    References
    ----------
    Carle and Strub 1978

    Examples
    --------
    A simulated study can be analysed as it is.

    >>> import recapture as rc
    >>> study = rc.simulate("removal", abundance=5000, capture=0.6)
    >>> round(rc.removal(study).get("abundance").estimate, -2) == 5000
    True

    Capture that falls from pass to pass makes the estimate too low.

    >>> found = rc.simulate("removal", abundance=500, decline=[0, 0.3], method="zippin", replicates=200)
    >>> (found["bias"] < -0.05).tolist()
    [False, True]
    """
    check_design(design, SIMULATED)
    values = {"abundance": abundance, "capture": capture, "passes": passes, "samples": samples, "survival": survival}
    values |= {"movement": movement, "heterogeneity": heterogeneity, "decline": decline, "tag_loss": tag_loss}
    grid = _grid(design, values | family_values)
    estimating = {"interval": interval, "level": level, "seed": seed}
    given = {name: value for name, value in estimating.items() if value is not None}
    arguments.check_keywords(given, ANALYSES[design].options)
    settings = arguments.settings(estimating)
    options = {"method": method, "parameter": parameter, "scheduler": scheduler, "interval": interval, "level": level}
    if replicates is not None:
        return _performance(design, grid, settings, {**options, "replicates": replicates, "jobs": jobs})
    if unused := [name for name, value in options.items() if value is not None]:
        raise arguments.only_with(unused, setting("replicates"))
    return _data(design, grid, settings.seed)
