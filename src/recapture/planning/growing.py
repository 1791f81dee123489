"""An open population that grows or declines at a steady rate, drawn animal by animal."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from recapture import limits
from recapture.arrays import Array
from recapture.errors import InputError
from recapture.messages import _
from recapture.planning.drawn import Aim, Drawn, as_study
from recapture.studies.histories import Histories

_MOST_CELLS = 10**8


def _entering(rng: np.random.Generator, values: Mapping[str, float]) -> Array:
    """The first animals, and then a Poisson number in each interval: λ - φ for each animal expected at its start."""
    growth, samples = values["growth"], int(values["samples"])
    if growth < values["survival"]:
        raise InputError(_("Growth cannot be below survival. Raise {setting:growth}, or lower {setting:survival}."))
    with np.errstate(over="ignore"):
        expected = values["abundance"] * (growth - values["survival"]) * np.float64(growth) ** np.arange(samples - 1)
    cells = min((values["abundance"] + expected.sum()) * samples, 1e18)
    limits.require(cells, _MOST_CELLS, _("Animals x samples"), _("Simulate a smaller study."))
    return np.asarray(np.r_[int(values["abundance"]), rng.poisson(expected)])


def _sampled(rng: np.random.Generator, values: Mapping[str, float], entering: Array) -> tuple[Histories, Array]:
    """The histories, and the number alive on each occasion."""
    samples = len(entering)
    entry = np.repeat(np.arange(samples), entering)
    log_odds = special.logit(values["capture"]) + values.get("heterogeneity", 0) * rng.standard_normal(len(entry))
    caught, alive, sizes = np.zeros((len(entry), samples), np.uint8), np.zeros(len(entry), bool), np.zeros(samples)
    for occasion in range(samples):
        alive = (alive & (rng.random(len(entry)) < values["survival"])) | (entry == occasion)
        chance = special.expit(log_odds) * (1 - values.get("decline", 0)) ** occasion
        caught[:, occasion], sizes[occasion] = alive & (rng.random(len(entry)) < chance), alive.sum()
    return as_study(caught[caught.any(axis=1)]), sizes


def with_rates(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """The truth is the rates, and the path that is expected of them."""
    survival, growth = values["survival"], values["growth"]
    histories, sizes = _sampled(rng, values, _entering(rng, values))
    path = growth ** np.arange(len(sizes))
    rates = {"growth": growth, "survival": survival, "recruitment": growth - survival, "seniority": survival / growth}
    return Drawn(histories, {**rates, "capture": values["capture"], "change": path[-1], "relative_size": path})


def with_numbers(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """The truth is the real numbers of animals."""
    entering = _entering(rng, values)
    histories, sizes = _sampled(rng, values, entering)
    numbers: dict[str, Aim] = {"abundance": sizes, "superpopulation": float(entering.sum()), "recruits": entering[1:]}
    return Drawn(histories, {**numbers, "survival": values["survival"], "capture": values["capture"]})
