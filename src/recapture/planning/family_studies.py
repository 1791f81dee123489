"""Studies for `cjs`, `multistate` and `closed`, drawn animal by animal with none of their likelihoods."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.planning.drawn import Drawn, as_study
from recapture.planning.scenario import Scenario
from recapture.planning.simulators import populations


def _followed(rng: np.random.Generator, values: Mapping[str, float], zones: int) -> Array:
    """The zone of each capture, as (animal, occasion), of so many marked in each zone at every sample but the last."""
    occasions, marked = int(values["samples"]), int(values["marked"])
    first, zone = np.divmod(np.repeat(np.arange((occasions - 1) * zones), marked), zones)
    animals = len(first)
    capture = special.expit(special.logit(values["capture"]) + values["heterogeneity"] * rng.standard_normal(animals))
    states = np.zeros((animals, occasions), np.uint8)
    states[np.arange(animals), first] = zone + 1
    findable = first == 0
    for occasion in range(1, occasions):
        findable &= rng.random(animals) < values["survival"] * (1 - values["tag_loss"])
        if zones > 1:
            moved = findable & (rng.random(animals) < values["movement"])
            zone[moved] = (zone[moved] + rng.integers(1, zones, moved.sum())) % zones
        caught = findable & (rng.random(animals) < capture * (1 - values["decline"]) ** occasion)
        states[caught, occasion] = zone[caught] + 1
        findable |= first == occasion
    return states


def survival_study(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    study = as_study(_followed(rng, values, 1))
    return Drawn(study, {"survival": values["survival"], "capture": values["capture"]})


def movement_study(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """An animal that moves goes to any other zone alike."""
    zones, movement = int(values["zones"]), values["movement"]

    def transition(row: Mapping[str, Any]) -> float:
        return 1 - movement if row["state"] == row["to_state"] else movement / (zones - 1)

    study = as_study(_followed(rng, values, zones), tuple(ascii_uppercase[:zones]))
    return Drawn(study, {"survival": values["survival"], "capture": values["capture"], "transition": transition})


def closed_study(rng: np.random.Generator, values: Mapping[str, Any]) -> Drawn:
    study = populations(rng, Scenario("closed", **values), 1)[0]
    return Drawn(study, {"abundance": values["abundance"], "capture": values["capture"]})
