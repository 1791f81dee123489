"""The coverage of the intervals of `spatial`, as the table of docs/reference/intervals.md.

python benchmarks/spatial.py [STUDIES]
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from tables import markdown, share

import recapture as rc

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import trapping

TRAPS = trapping.grid(6, 30)
SETTINGS = list(product((4, 15), (0.12, 0.3)))
CASES = (("multi", "half-normal", 22), ("proximity", "half-normal", 22), ("count", "exponential", 14))


def coverage(detector, curve, truth, studies):
    """For each parameter. A study with no estimate is a miss."""
    drawn = {seed: trapping.study(TRAPS, detector, seed=seed, curve=curve, **truth) for seed in range(studies)}
    data = pd.concat(drawn, names=["study"]).reset_index(level="study")
    rows = rc.spatial(data, traps=TRAPS, detector=detector, curve=curve, occasion_count=5, by="study").estimates
    true = rows["parameter"].map(truth).astype(float)
    holds = (rows["lower"] <= true) & (true <= rows["upper"].fillna(np.inf))
    return {name: holds[rows["parameter"] == name].sum() / studies for name in truth}


def main(studies=200):
    for detector, curve, scale in CASES:
        truths = [{"density": density, "capture": capture, "scale": scale} for density, capture in SETTINGS]
        found = pd.DataFrame([coverage(detector, curve, truth, int(studies)) for truth in truths])
        figures = {name: f"{share(own.min())} / {share(own.median())}" for name, own in found.items()}
        yield {"detector": f"`{detector}`", "curve": curve, **figures}


if __name__ == "__main__":
    print(markdown(list(main(*sys.argv[1:]))))
