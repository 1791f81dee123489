"""Planning a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from recapture import limits
from recapture.analyses import arguments
from recapture.analyses.arguments import Language
from recapture.analyses.public import public
from recapture.analyses.true_values import check_design, checked, classical_scenario, declared, given_values
from recapture.catalogue.designs import PLAN_INPUTS, PRECISION, SIMULATED
from recapture.catalogue.entries.spatial import DETECTORS
from recapture.errors import InputError, listed, quoted
from recapture.messages import N_, _, setting, speaking, voice
from recapture.planning import effort
from recapture.reports.frames import frame_grid
from recapture.reports.terminal import page_text

_MOST_PLANNED_SAMPLES = 100
_ASSUMED = {
    "abundance": N_("abundance {value:,g}"),
    "capture": N_("capture {value:,g}"),
    "samples": N_("samples {value:,g}"),
    "survival": N_("survival {value:,g}"),
    "movement": N_("movement {value:,g}"),
    "density": N_("density {value:,g} a hectare"),
    "scale": N_("scale {value:,g} m"),
    "trap_count": N_("traps {value:,g}"),
    "spacing": N_("spacing {value:,g} m"),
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

    def __post_init__(self) -> None:
        object.__setattr__(self, "_language", voice().language)

    def __repr__(self) -> str:
        with speaking(language=vars(self).get("_language")):
            return self._text()

    def _text(self) -> str:
        values = listed(_(_ASSUMED[name], value=value) for name, value in self.assumed.items())
        footing = [_("Assumed: {values}.", values=values)]
        if "precision" in self.table:
            footing.append(_("Precision is that of a typical study: about half will do better, and half worse."))
        return page_text([self.answer, frame_grid(self.table), " ".join(footing)]).rstrip()


def _goal(given: Mapping[str, Any], level: float) -> effort.Goal:
    wanted = given.get("precision", PRECISION)
    if not arguments.is_number(wanted) or not 0.001 <= float(wanted) <= 2:
        raise InputError(
            _(
                "{setting:precision} must be from 0.001 to 2, such as 0.25 for ±25%; it is {value}.",
                value=quoted(wanted),
            )
        )
    return effort.Goal(float(wanted), arguments.settings({"level": level}))


def _plan_of_traps(given: Mapping[str, Any], goal: effort.Goal) -> Plan:
    from recapture.planning import trap_grids

    if not {"density", "scale"} <= given.keys():
        raise InputError(
            _(
                "A plan starts from guesses at the animals on each hectare and at the scale of their ranges in metres."
                " Give both, as in {setting:density=5} {setting:scale=25}."
            )
        )
    detector = arguments.choice(given.get("detector", DETECTORS[0]), "detector", DETECTORS)
    known, values = (
        declared("spatial"),
        {name: SIMULATED["spatial"][name] for name in ("capture", "trap_count")} | {**given},
    )
    assumed = {
        name: checked(known[name], values[name]) for name in PLAN_INPUTS["spatial"] if name in known.keys() & values
    }
    with np.errstate(all="ignore"):
        advice = trap_grids.occasions_needed(assumed, detector, goal)
    return Plan(advice.answer, assumed, pd.DataFrame(advice.table))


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
    density: float | None = None,
    scale: float | None = None,
    trap_count: int | None = None,
    spacing: float | None = None,
    detector: str | None = None,
    level: float = 0.95,
    language: Language | None = None,
) -> Plan:
    """How much to catch, for a guessed abundance and a wanted precision.

    The expected counts are put through the recommended interval, so about half of real studies will do better, and
    half worse.

    Parameters
    ----------
    design : {"removal", "two-sample", "schnabel", "jackson", "jolly-seber", "two-zone", "spatial"}
        The kind of study.
    abundance : int
        A guess at the number of animals; with two zones, in each. It must be given, except for spatial.
    precision : float, default 0.25
        The wanted half-width of the interval, as a share of the estimate: 0.25 is ±25%. Not for two zones.
    capture : float, optional
        The chance that an animal is caught in one pass or sample. For removal (by default 0.5) and two zones (0.4).
        For spatial, g₀: the chance at a trap that stands at the animal's centre (0.2).
    samples : int, optional
        The number of samples, the first included. For Schnabel and Jackson (by default 6) and Jolly-Seber (7).
    survival : float, default 0.8
        The chance of surviving from one sample to the next. For Jackson, Jolly-Seber and two zones.
    movement : float, default 0.2
        The share of survivors that change zone between samples. For two zones.
    marked : int, optional
        The number that will be marked, if that is settled. For two samples.
    density : float
        A guess at the animals on each hectare. For spatial, which needs it.
    scale : float
        A guess at σ, the scale of an animal's range in metres. For spatial, which needs it.
    trap_count : int, default 64
        The number of traps, which stand in a square grid. For spatial.
    spacing : float, optional
        The metres between traps, if that is settled. For spatial.
    detector : {"multi", "proximity", "count"}, default "multi"
        Traps that hold animals, detectors that record presence, or those that count visits. For spatial.
    level : float, default 0.95
        The confidence level of the interval.

    Returns
    -------
    Plan
        The passes, sample sizes or share to catch; for two zones, the recaptures to expect; for spatial, the spacing
        and the occasions.

    Raises
    ------
    InputError
        If a value is out of range, or the design has no use for it.

    References
    ----------
    Arnason 1972
    Efford and Boulanger 2019

    Examples
    --------
    >>> import recapture as rc
    >>> advice = rc.plan("removal", abundance=80, capture=0.4, precision=0.25)
    >>> print(advice.answer)
    Make 4 passes for a 95% interval of about ±25%.
    """
    check_design(design, PLAN_INPUTS)
    values = {
        "abundance": abundance,
        "capture": capture,
        "samples": samples,
        "survival": survival,
        "movement": movement,
    }
    of_traps = {"density": density, "scale": scale, "trap_count": trap_count, "spacing": spacing, "detector": detector}
    given = given_values(design, {**values, **of_traps, "precision": precision, "marked": marked}, PLAN_INPUTS[design])
    if design == "spatial":
        return _plan_of_traps(given, _goal(given, level))
    if abundance is None:
        raise InputError(
            _("A plan starts from a guess at the number of animals. Give it, as in {setting:abundance=500}.")
        )
    scenario = classical_scenario(design, {name: value for name, value in given.items() if name in values})
    limits.require(scenario.samples, _MOST_PLANNED_SAMPLES, setting("samples"), _("Plan for fewer."))
    goal = _goal(given, level)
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
