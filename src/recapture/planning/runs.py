"""Simulated runs of migrants past a trap."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from recapture.errors import InputError
from recapture.messages import _
from recapture.planning.drawn import Drawn

# The standard deviation of the log of each week's run about the bell curve.
_UNEVENNESS = 0.3


def draw(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """The run is a rough bell curve of unmarked animals, and each week has its own release of marked ones."""
    weeks, marked, unfished = int(values["strata"]), int(values["marked"]), int(values["unfished"])
    if unfished > weeks - 2:
        raise InputError(_("The first and last strata are always fished. Lower {setting:unfished}, or add strata."))
    shape = np.exp(-(np.linspace(-2.2, 2.2, weeks) ** 2) / 2 + _UNEVENNESS * rng.standard_normal(weeks))
    run = np.bincount(rng.choice(weeks, int(values["abundance"]), p=shape / shape.sum()), minlength=weeks)
    capture = special.expit(special.logit(values["capture"]) + values["variation"] * rng.standard_normal(weeks))
    recaptured, unmarked = rng.binomial(marked, capture * (1 - values["tag_loss"])), rng.binomial(run, capture)
    fished = ~np.isin(np.arange(weeks), rng.choice(np.arange(1, weeks - 1), unfished, replace=False))
    rows: list[dict[str, Any]] = []
    for week in range(weeks):
        counts = {"marked": marked, "recaptured": int(recaptured[week]), "unmarked": int(unmarked[week])}
        rows.append({"week": week + 1, **(counts if fished[week] else dict.fromkeys(counts))})

    def among(row: Mapping[str, Any]) -> np.ndarray:
        """What a method aims at. Only two of them leave out the marked animals."""
        return run if row["method"] in ("one-trap", "modelled") else run + marked * fished

    truth: dict[str, Any] = {
        "total_abundance": lambda row: float(among(row).sum()),
        "abundance": lambda row: float(among(row)[int(row["occasion"]) - 1]),
        "capture": capture,
    }
    return Drawn(rows, truth)
