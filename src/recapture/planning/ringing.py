"""Simulated studies with dead recoveries, and with live recaptures if capture is above 0."""

from collections.abc import Mapping

import numpy as np

from recapture.arrays import Array
from recapture.planning.drawn import Drawn


def draw(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """Live-dead pairs. An animal that loses its mark is never heard of again."""
    periods, survival, reporting = int(values["samples"]), values["survival"], values["reporting"]
    cohort = np.repeat(np.arange(periods), int(values["marked"]))
    pairs = np.zeros((len(cohort), periods, 2), bool)
    alive, here = np.zeros((2, len(cohort)), bool)

    def happens(chance: float) -> Array:
        return rng.random(len(cohort)) < chance

    for period in range(periods):
        new = cohort == period
        pairs[:, period, 0] = new | (alive & here & happens(values["capture"]))
        alive, here = (alive | new) & ~happens(values["tag_loss"]), (here | new) & happens(values["fidelity"])
        dies = alive & ~happens(survival)
        pairs[:, period, 1] = dies & happens(reporting)
        alive &= ~dies
    histories, counts = np.unique(pairs.reshape(len(cohort), -1), axis=0, return_counts=True)
    written = np.where(histories, "1", "0").tolist()
    rows = [{"ch": "".join(codes), "freq": count} for codes, count in zip(written, counts.tolist())]
    truth = {name: values[name] for name in ("survival", "reporting", "capture", "fidelity")}
    return Drawn(rows, truth | {"recovery": (1 - survival) * reporting})
