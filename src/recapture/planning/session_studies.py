"""Simulated studies in sessions, for the robust design."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from recapture import limits
from recapture.arrays import Array
from recapture.messages import _
from recapture.planning.drawn import Drawn


def _emigration(leave: float, stay_away: float) -> str:
    if not leave:
        return "none"
    return "random" if leave == stay_away else "markov"


def _population(rng: np.random.Generator, values: Mapping[str, float]) -> tuple[Array, Array]:
    """The histories, and the number present in each session.

    All are present at first. A recruit takes the place of each animal that dies, and is present in its first session.
    """
    size, sessions, samples = (int(values[name]) for name in ("abundance", "sessions", "samples"))

    def chances(animals: int) -> Array:
        odds = special.logit(values["capture"]) + values["heterogeneity"] * rng.standard_normal(animals)
        return np.asarray(special.expit(odds))

    chance, away = chances(size), np.zeros(size, bool)
    # Each animal's mark is its row in the histories, or -1.
    mark, marks = np.full(size, -1), 0
    present, captures = np.zeros(sessions), []
    for session in range(sessions):
        present[session] = size - away.sum()
        for sample in range(samples):
            caught = ~away & (rng.random(size) < chance * (1 - values["decline"]) ** sample)
            new = np.flatnonzero(caught & (mark < 0))
            mark[new] = marks + np.arange(len(new))
            marks += len(new)
            captures.append(mark[caught])
        died = rng.random(size) >= values["survival"]
        away = ~died & (rng.random(size) < np.where(away, values["stay_away"], values["leave"]))
        mark[died | (rng.random(size) < values["tag_loss"])] = -1
        chance[died] = chances(int(died.sum()))
    histories = np.zeros((marks, len(captures)), np.uint8)
    for occasion, animals in enumerate(captures):
        histories[animals, occasion] = 1
    return histories, present


def draw(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """Marks are lost between sessions, and capture declines within each."""
    sessions, samples = int(values["sessions"]), int(values["samples"])
    limits.require(sessions * samples, limits.OCCASIONS, _("Sessions x samples"), _("Simulate a smaller study."))
    cells = values["abundance"] * sessions * samples
    limits.require(cells, limits.ARRAY_CELLS, _("Animals x sessions x samples"), _("Simulate a smaller study."))
    histories, present = _population(rng, values)
    header = [f"s{session + 1}_{sample + 1}" for session, sample in np.ndindex(sessions, samples)]
    kinds, counts = np.unique(histories, axis=0, return_counts=True)
    rows = [{**dict(zip(header, history)), "freq": count} for history, count in zip(kinds.tolist(), counts.tolist())]
    truth = {name: values[name] for name in ("survival", "capture", "leave", "stay_away")}
    keywords = {"emigration": _emigration(values["leave"], values["stay_away"])}
    return Drawn(rows, {"abundance": present, **truth}, keywords)
