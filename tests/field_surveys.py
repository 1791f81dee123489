"""Simulated field files of a survey, with one row a fish."""

import numpy as np
import pandas as pd

SPECIES = ("brown trout", "Atlantic salmon", "bullhead")


def fish_by_fish(sites=40, species=SPECIES, years=(2024,), name="Mill Beck {}", seed=1):
    """Three passes at a capture near 0.5. About one species in eight is absent from a site, but never the first."""
    rng, rows = np.random.default_rng(seed), []
    for site in range(sites):
        area = int(rng.integers(80, 600))
        for year in years:
            place = ("Aire" if site % 2 else "Wharfe", name.format(site + 1), f"{year}-08-{site % 28 + 1:02}", area)
            for kind, animal in enumerate(species):
                present = 0 if kind and rng.random() < 0.12 else rng.poisson(area * rng.lognormal(-2.2, 0.7)) + 3
                capture = rng.beta(16, 16)
                for number in rng.geometric(capture, present):
                    length = round(rng.normal(65, 7) if rng.random() < 0.6 else rng.normal(135, 18))
                    if number <= 3:
                        rows.append((*place, animal, number, length, round(1.1e-5 * length**3, 1)))
    columns = ["river", "site", "date", "area (m2)", "species", "pass", "length (mm)", "mass (g)"]
    return pd.DataFrame(rows, columns=columns)
