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
from recapture.analyses.public import public
from recapture.catalogue.analyses import ANALYSES, Method
from recapture.catalogue.designs import DESIGNS, PLAN_INPUTS, PRECISION
from recapture.catalogue.entry import implementation
from recapture.errors import InputError, listed, nearest, quoted
from recapture.findings import Settings
from recapture.messages import N_, _, ngettext, setting
from recapture.planning import effort, performance, simulators
from recapture.planning.scenario import Scenario
from recapture.reports import data_files
from recapture.reports.frames import frame_grid
from recapture.reports.terminal import page_text

_MOST_SIMULATED_CAPTURES = 10**8
_MOST_SETTINGS = 10_000
_MOST_PLANNED_SAMPLES = 100
_ASSUMED = {
    "abundance": N_("abundance {value:,g}"),
    "capture": N_("capture {value:,g}"),
    "samples": N_("samples {value:,g}"),
    "survival": N_("survival {value:,g}"),
    "movement": N_("movement {value:,g}"),
}


@dataclass(frozen=True)
class Plan:
    """What `plan` advises. Printing it shows all three parts.

    Attributes
    ----------
    answer : str
        The advice, in a sentence or two.
    assumed : mapping of str to float
        The true values on which it rests, defaults included.
    table : pandas.DataFrame
        Other amounts of effort with the precision of each or, for two zones, the recaptures to expect.

    Examples
    --------
    >>> import recapture as rc
    >>> advice = rc.plan("removal", abundance=80)
    >>> advice.assumed
    {'abundance': 80, 'capture': 0.5}
    """

    answer: str
    assumed: Mapping[str, float]
    table: pd.DataFrame = field(compare=False)

    def __repr__(self) -> str:
        values = listed(_(_ASSUMED[name], value=value) for name, value in self.assumed.items())
        footing = [_("Assumed: {values}.", values=values)]
        if "precision" in self.table:
            footing.append(_("Precision is that of a typical study: about half will do better, and half worse."))
        return page_text([self.answer, frame_grid(self.table), " ".join(footing)]).rstrip()


def _true_value(design: str, name: str, value: Any) -> float:
    if name == "abundance":
        return arguments.whole(value, name, most=limits.COUNT)
    if name in ("passes", "samples"):
        return arguments.whole(value, name, 2 if design in ("removal", "schnabel") else 3, limits.OCCASIONS)
    most = {"heterogeneity": 10, "capture": 0.999}.get(name, 1)
    return arguments.number(value, name, 0, most, or_equal=name not in ("capture", "survival"))


def _given(design: str, values: dict[str, Any], allowed: Any) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value is not None}
    if unused := [setting(name) for name in given if name not in allowed]:
        raise InputError(
            ngettext(
                "{options} cannot be used with {design}, which takes {allowed}.",
                "{options} cannot be used with {design}, which takes {allowed}.",
                len(unused),
                options=listed(unused),
                design=design,
                allowed=listed(map(setting, allowed)),
            )
        )
    return given


def _scenario(design: str, values: dict[str, Any]) -> Scenario:
    values = {name: _true_value(design, name, value) for name, value in {**DESIGNS[design], **values}.items()}
    values.setdefault("samples", values.pop("passes", 2 if design == "two-sample" else 3))
    return Scenario(design, **values)


def _check_design(design: str) -> None:
    if design not in DESIGNS:
        raise InputError(
            _(
                "There is no design {design}. {suggestion}",
                design=quoted(design),
                suggestion=nearest(str(design), DESIGNS),
            )
        )


@public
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
    """How much to catch, for a guessed abundance and a wanted precision.

    The expected counts are put through the recommended interval, so about half of real studies will do better, and
    half worse.

    Parameters
    ----------
    design : {"removal", "two-sample", "schnabel", "jackson", "jolly-seber", "two-zone"}
        The kind of study.
    abundance : int
        A guess at the number of animals; with two zones, in each. It must be given.
    precision : float, default 0.25
        The wanted half-width of the interval, as a share of abundance: 0.25 is ±25%. Not for two zones.
    capture : float, optional
        The chance that an animal is caught in one pass or sample. For removal (by default 0.5) and two zones (0.4).
    samples : int, optional
        The number of samples, the first included. For Schnabel and Jackson (by default 6) and Jolly-Seber (7).
    survival : float, default 0.8
        The chance of surviving from one sample to the next. For Jackson, Jolly-Seber and two zones.
    movement : float, default 0.2
        The share of survivors that change zone between samples. For two zones.
    marked : int, optional
        The number that will be marked, if that is settled. For two samples.
    level : float, default 0.95
        The confidence level of the interval.

    Returns
    -------
    Plan
        The passes, sample sizes or share to catch; for two zones, the recaptures to expect.

    Raises
    ------
    InputError
        If a value is out of range, or the design has no use for it.

    References
    ----------
    Arnason 1972

    Examples
    --------
    >>> import recapture as rc
    >>> advice = rc.plan("removal", abundance=80, capture=0.4, precision=0.25)
    >>> print(advice.answer)
    Make 4 passes for a 95% interval of about ±25%.
    """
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
        raise InputError(
            _("A plan starts from a guess at the number of animals. Give it, as in {setting:abundance=500}.")
        )
    scenario = _scenario(design, {name: value for name, value in given.items() if name in values})
    limits.require(scenario.samples, _MOST_PLANNED_SAMPLES, setting("samples"), _("Plan for fewer."))
    wanted = given.get("precision", PRECISION)
    if not arguments.is_number(wanted) or not 0.001 <= float(wanted) <= 2:
        raise InputError(
            _(
                "{setting:precision} must be from 0.001 to 2, such as 0.25 for ±25%; it is {value}.",
                value=quoted(wanted),
            )
        )
    goal = effort.Goal(float(wanted), arguments.settings({"level": level}))
    with np.errstate(all="ignore"):
        if design == "removal":
            advice = effort.passes_needed(scenario, goal)
        elif design == "two-sample":
            first = None if marked is None else arguments.whole(marked, "marked", most=scenario.abundance)
            advice = effort.sample_sizes(scenario, goal, first)
        elif design == "two-zone":
            advice = effort.zone_counts(scenario)
        else:
            advice = effort.capture_needed(scenario, goal)
    assumed = {name: getattr(scenario, name) for name in PLAN_INPUTS[design] if name in values}
    return Plan(advice.answer, assumed, pd.DataFrame(advice.table))


def _grid(design: str, given: dict[str, Any]) -> list[tuple[dict[str, float], Scenario]]:
    """Every combination of the values given, with the scenario that it stands for."""
    lists = {
        name: [_true_value(design, name, item) for item in arguments.items(value)]
        for name, value in {**DESIGNS[design], **given}.items()
    }
    if empty := [name for name, values in lists.items() if not values]:
        raise InputError(_("{option} has no value. Give one, or several with commas.", option=setting(empty[0])))
    limits.require(
        float(np.prod([float(len(values)) for values in lists.values()])),
        _MOST_SETTINGS,
        _("Settings in the grid"),
        _("Give fewer values."),
    )
    combinations = [dict(zip(lists, row)) for row in product(*lists.values())]
    scenarios = [_scenario(design, values) for values in combinations]
    for scenario in scenarios:
        if design != "removal" or scenario.heterogeneity:
            limits.require(
                scenario.abundance * scenario.samples,
                _MOST_SIMULATED_CAPTURES,
                _("Animals x samples"),
                _("Simulate a smaller study."),
            )
    return list(zip(combinations, scenarios))


def _data(grid: list[tuple[dict[str, float], Scenario]], seed: int) -> pd.DataFrame:
    varied = [name for name in grid[0][0] if len({values[name] for values, scenario in grid}) > 1]
    records = []
    for position, (values, scenario) in enumerate(grid):
        saved = simulators.draw(performance.generator(seed, position), scenario, 1)[0]
        label = {"setting": " ".join(f"{name} {values[name]:g}" for name in varied)} if varied else {}
        records += sorted(
            ({**label, **cells} for line, cells in data_files.lines(saved)), key=lambda cells: cells.get("ch", "")
        )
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


def _estimators(scenario: Scenario, asked: Any) -> dict[str, performance.Estimator]:
    return {method.name: implementation(method) for method in _methods(scenario, asked)}


def _performance(
    grid: list[tuple[dict[str, float], Scenario]], settings: Settings, options: dict[str, Any]
) -> pd.DataFrame:
    work = [(scenario, _estimators(scenario, options["method"])) for values, scenario in grid]
    replicates = arguments.whole(options["replicates"], "replicates", most=10**6)
    jobs = -1 if str(options["jobs"]) == "-1" else arguments.whole(options["jobs"], "jobs", most=1024)
    wanted = arguments.names(options["parameter"])
    offered = list(simulators.draw(performance.generator(0, 0), _scenario(grid[0][1].design, {}), 1)[2])
    for name in wanted:
        arguments.choice(name, "parameter", [*offered, "all"])
    wanted = offered if "all" in wanted else wanted or ["abundance", "survival"]
    measured = performance.measure(
        work, settings, replicates, jobs, options["scheduler"], partial(progress.report, _("Simulating"))
    )
    records = [
        {**values, "method": method, "parameter": parameter, **performance.summary(found)}
        for (scenario, trials), (values, _same) in zip(measured, grid)
        for (method, parameter), found in trials.items()
        if parameter in wanted
    ]
    return pd.DataFrame(records)


@public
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

    Several values for any true value make a grid of settings. A true value that is left out takes the design's
    default, which ``recapture simulate --help`` lists.

    Parameters
    ----------
    design : {"removal", "two-sample", "schnabel", "jackson", "jolly-seber", "two-zone"}
        The kind of study.
    abundance : int or list of int, optional
        The number of animals; with two zones, in each.
    capture : float or list of float, optional
        The chance that an animal is caught in one pass or sample.
    passes : int or list of int, default 3
        The number of passes. For removal.
    samples : int or list of int, optional
        The number of samples, the first included. For Schnabel, Jackson and Jolly-Seber.
    survival : float or list of float, default 0.8
        The chance of surviving from one sample to the next. For Jackson, Jolly-Seber and two zones.
    movement : float or list of float, default 0.2
        The share of survivors that change zone between samples. For two zones.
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
        The methods to measure. By default, all that suit.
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
    _check_design(design)
    values = {"abundance": abundance, "capture": capture, "passes": passes, "samples": samples, "survival": survival}
    values |= {"movement": movement, "heterogeneity": heterogeneity, "decline": decline, "tag_loss": tag_loss}
    broken = ["heterogeneity", "decline"]
    if design != "removal":
        broken.append("tag_loss")
    grid = _grid(design, _given(design, values, [*DESIGNS[design], *broken]))
    estimating = {"interval": interval, "level": level, "seed": seed}
    arguments.check_keywords(estimating, ANALYSES[design].options)
    settings = arguments.settings(estimating)
    options = {"method": method, "parameter": parameter, "scheduler": scheduler, "interval": interval, "level": level}
    if replicates is not None:
        return _performance(grid, settings, {**options, "replicates": replicates, "jobs": jobs})
    if unused := [setting(name) for name, value in options.items() if value is not None]:
        raise InputError(
            ngettext(
                "{options} can be used only with {setting:replicates}. Give that too, or leave it out.",
                "{options} can be used only with {setting:replicates}. Give that too, or leave them out.",
                len(unused),
                options=listed(unused),
            )
        )
    return _data(grid, settings.seed)
