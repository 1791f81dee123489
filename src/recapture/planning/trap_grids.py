"""Square grids of traps: simulated studies, and the spacing and occasions that a study needs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from recapture import limits
from recapture.arrays import Array
from recapture.estimators.intervals import normal_quantile
from recapture.messages import _, ngettext
from recapture.models.spatial import doubts, drawing, ground
from recapture.models.spatial.curves import CURVES, MULTI, hazard
from recapture.planning.drawn import Drawn
from recapture.planning.effort import Advice, Goal
from recapture.studies.detections import SQUARE_METRES_IN_A_HECTARE, Session
from recapture.studies.places import span

_CURVE = CURVES["half-normal"]
_MOST_ANIMALS = 200_000
# The spacings that a plan tries, in σ, and the most occasions.
_SPACINGS, _MOST_OCCASIONS = (1.0, 1.5, 2.0, 2.5), 100
# Fewer recaptures than this give unreliable estimates, whatever their precision seems to be.
_FEWEST_RECAPTURES = 20


def square_grid(traps: int, spacing: float) -> Array:
    """Filled row by row, so that the last row may be short."""
    row, place = np.divmod(np.arange(traps), int(np.ceil(np.sqrt(traps))))
    return np.asarray(np.column_stack([place, row]) * float(spacing))


def draw(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """Traps that hold animals, and a half-normal curve. The traps are listed last, in rows that have no tag."""
    places, scale = square_grid(int(values["trap_count"]), values["spacing"]), values["scale"]
    low, high = places.min(axis=0) - _CURVE.reach * scale, places.max(axis=0) + _CURVE.reach * scale
    expected = values["density"] * np.prod(high - low) / SQUARE_METRES_IN_A_HECTARE
    limits.require(expected, _MOST_ANIMALS, _("Animals on the ground"), _("Simulate a smaller study."))
    ground.require_room(expected * min(len(places), (2 * _CURVE.reach * scale / values["spacing"]) ** 2))
    centres = rng.uniform(low, high, (rng.poisson(expected), 2))
    # Each animal is a kind of its own, with its own g₀.
    log_odds = special.logit(values["capture"]) + values["heterogeneity"] * rng.standard_normal(len(centres) + 1)
    traps = Session(places, np.ones((int(values["samples"]), len(places))))
    capture, kind = special.expit(log_odds).reshape(-1, 1, 1, 1), np.arange(len(centres))
    found = drawing.detected(rng, traps, centres, kind, MULTI, _CURVE, capture, np.full((1, 1, 1, 1), scale))
    listed = [{"trap": trap, "x": x, "y": y} for trap, (x, y) in enumerate(places.tolist(), 1)]
    captures = np.column_stack([found.animal, found.occasion, found.trap])[np.lexsort((found.trap, found.occasion))] + 1
    rows: list[dict[str, Any]] = [
        *({"tag": tag, "occasion": occasion, **listed[trap - 1]} for tag, occasion, trap in captures.tolist()),
        *({"tag": None, "occasion": None, **own} for own in listed),
    ]
    truth = {name: values[name] for name in ("density", "capture", "scale")}
    return Drawn(rows, truth, {"detector": MULTI, "occasion_count": traps.occasions})


@dataclass(frozen=True)
class Expected:
    """What a grid would give in 1, 2, 3, ... occasions."""

    animals: Array
    recaptures: Array
    relative_error: Array

    @classmethod
    def of(cls, values: Mapping[str, float], spacing: float, detector: str) -> "Expected":
        """The relative standard error of density is about 1 / √(the lesser of the two counts), by the rule of Efford
        and Boulanger (2019). With its corner rounded, as here, it is within a sixth of what simulated grids give."""
        places, scale = square_grid(int(values["trap_count"]), spacing), values["scale"]
        around = ground.around(places, _CURVE.reach * scale, scale / 2)
        ground.require_room(around.nearby.at_most(places, _CURVE.reach * scale).sum())
        _trap, point, distance = around.nearby.within(places, _CURVE.reach * scale)
        g = values["capture"] * np.exp(-_CURVE.fall(distance, scale))
        total = np.bincount(point, hazard(detector, g))
        each_time = -np.expm1(-total).sum() if detector == MULTI else g.sum()
        in_a_cell = values["density"] * around.side**2 / SQUARE_METRES_IN_A_HECTARE
        occasions = np.arange(1, _MOST_OCCASIONS + 1)
        animals = in_a_cell * np.array([-np.expm1(-number * total).sum() for number in occasions])
        recaptures = np.maximum(in_a_cell * each_time * occasions - animals, 1e-9)
        return cls(animals, recaptures, (animals**-2 + (1.25 * recaptures) ** -2) ** 0.25)


def _rounded(metres: float) -> float:
    return float(f"{metres:.2g}")


class _Design(NamedTuple):
    """The fewest occasions that are `enough` at one spacing, or else the most that are tried."""

    spacing: float
    occasions: int
    animals: int
    recaptures: int
    precision: float
    enough: bool

    @classmethod
    def at(cls, spacing: float, values: Mapping[str, float], detector: str, goal: Goal) -> "_Design":
        expected = Expected.of(values, spacing, detector)
        precision = np.sinh(np.minimum(normal_quantile(goal.settings) * expected.relative_error, 20))
        enough = (precision <= goal.precision) & (expected.recaptures >= _FEWEST_RECAPTURES)
        place = int(enough.argmax()) if enough.any() else _MOST_OCCASIONS - 1
        counts = round(expected.animals[place]), round(expected.recaptures[place])
        return cls(spacing, place + 1, *counts, float(precision[place]), bool(enough.any()))


def _advice(designs: list[_Design], values: Mapping[str, float], goal: Goal) -> list[str]:
    """Of the spacings that need about the fewest occasions, the narrowest: it best survives a wrong guess at σ."""
    facts = {"traps": values["trap_count"], **goal.facts}
    if not (sufficient := [own for own in designs if own.enough]):
        return [
            _(
                "Even {most} occasions would not give a {level:.0%} interval of about ±{percent:g}% from {traps:,}"
                " traps. Set more traps, with {setting:trap_count}, or ask for less.",
                most=_MOST_OCCASIONS,
                **facts,
            )
        ]
    best = next(own for own in sufficient if own.occasions <= 1.1 * min(other.occasions for other in sufficient))
    sentences = [
        ngettext(
            "Set the {traps:,} traps {spacing:,g} m apart for {count} occasion, for a {level:.0%} interval of about"
            " ±{percent:g}% on density.",
            "Set the {traps:,} traps {spacing:,g} m apart for {count} occasions, for a {level:.0%} interval of about"
            " ±{percent:g}% on density.",
            best.occasions,
            spacing=best.spacing,
            **facts,
        ),
        _("Expect about {animals:,} animals and {again:,} recaptures.", animals=best.animals, again=best.recaptures),
    ]
    if best.spacing > doubts.WIDEST_SPACING * values["scale"]:
        sentences.append(_("At more than 3 σ apart, few animals will reach two traps, and it will do worse than this."))
    elif span(square_grid(int(values["trap_count"]), best.spacing)) < doubts.LEAST_SPAN * values["scale"]:
        sentences.append(_("The grid is narrower than one animal's range, and will do worse than this."))
    return sentences


def occasions_needed(values: Mapping[str, float], detector: str, goal: Goal) -> Advice:
    spacings = [values["spacing"]] if "spacing" in values else [_rounded(own * values["scale"]) for own in _SPACINGS]
    designs = [_Design.at(spacing, values, detector, goal) for spacing in spacings]
    table = {name: [getattr(own, name) for own in designs] for name in _Design._fields if name != "enough"}
    return Advice(" ".join(_advice(designs, values, goal)), table)
