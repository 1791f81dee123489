"""Simulated surveys: removal of several species at many sites."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.planning.drawn import Drawn

# Animals that differ in catchability fall into so many equally likely classes.
_CLASSES = 15
# The species' log-odds of capture run evenly from this far above the mean to as far below.
_SPECIES_RANGE = 0.4


def _catches(rng: np.random.Generator, size: Array, log_odds: Array, values: Mapping[str, float]) -> Array:
    """As (site, species, pass)."""
    classes = _CLASSES if values["heterogeneity"] else 1
    shifts = values["heterogeneity"] * special.ndtri((np.arange(classes) + 0.5) / classes)
    left, chance = rng.multinomial(size, np.full(classes, 1 / classes)), special.expit(log_odds[..., None] + shifts)
    found = []
    for step in range(int(values["passes"])):
        caught = rng.binomial(left, chance * (1 - values["decline"]) ** step)
        left = left - caught
        found.append(caught.sum(axis=-1))
    return np.stack(found, axis=-1)


def draw(rng: np.random.Generator, values: Mapping[str, float]) -> Drawn:
    """Abundance is lognormal among series, with the mean given. A species that was not caught at a site has no row."""
    sites, species, spread = int(values["sites"]), int(values["species"]), values["site_spread"]
    area = rng.integers(20, 81, sites) * 10
    size = rng.poisson(values["abundance"] * rng.lognormal(-0.5, 1, (sites, species)))
    of_species = np.linspace(_SPECIES_RANGE, -_SPECIES_RANGE, species) if species > 1 else 0
    log_odds = special.logit(values["capture"]) + of_species + rng.normal(0, spread, (sites, 1))
    catches = _catches(rng, size, log_odds + rng.normal(0, spread / 2, size.shape), values)
    # Each site and each species keeps one row, so that the analysis knows of it.
    listed = catches.sum(axis=2) > 0
    listed[0] = listed[:, 0] = True
    rows = [
        {
            "site": f"Site {site + 1}",
            "species": ascii_uppercase[kind],
            "area (m²)": int(area[site]),
            **{f"pass{step}": catch for step, catch in enumerate(catches[site, kind].tolist(), 1)},
        }
        for site, kind in np.argwhere(listed).tolist()
    ]

    def of_series(row: Mapping[str, Any]) -> float:
        return float(size[int(row["site"].removeprefix("Site ")) - 1, ascii_uppercase.index(row["species"])])

    def total(row: Mapping[str, Any]) -> float:
        return float(size[:, ascii_uppercase.index(row["species"])].sum())

    def mean_density(row: Mapping[str, Any]) -> float:
        return float((size[:, ascii_uppercase.index(row["species"])] / area).mean())

    of_sums = {"total_abundance": total, "mean_density": mean_density}
    return Drawn(rows, {"abundance": of_series, "abundance_alone": of_series, **of_sums})
