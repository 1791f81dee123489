"""The bootstrap's p-value and c-hat where the model is true, and where every animal is counted twice.

python benchmarks/bootstrap.py [STUDIES]
"""

import sys

import numpy as np
import pandas as pd
from scipy import special
from tables import markdown, share

import recapture as rc

# So that the p-values are multiples of 0.025.
REPLICATES = 39


def simulated(design, **values):
    return lambda seed: rc.simulate(design, seed=seed, **values)


def weighed(seed):
    """Each animal's survival depends on its own mass."""
    rng, first = np.random.default_rng(seed), np.repeat(np.arange(5), 20)
    mass, since = rng.standard_normal(len(first)), np.arange(6) - first[:, None]
    lives = (since <= 0) | (rng.random(since.shape) < special.expit(1 + 0.7 * mass)[:, None])
    caught = (since == 0) | ((since > 0) & lives.cumprod(axis=1) & (rng.random(since.shape) < 0.4))
    return pd.DataFrame({"ch": ["".join(map(str, row)) for row in caught], "freq": 1, "mass": mass})


def sites(seed):
    catches = np.random.default_rng(seed).multinomial(12, [0.5, 0.25, 0.125, 0.125], 20)[:, :3]
    return pd.DataFrame(catches, columns=["pass1", "pass2", "pass3"])


CASES = {
    "`cjs`, 300 animals": (rc.cjs, simulated("cjs"), {}),
    "`cjs`, 60 animals, capture 0.3": (rc.cjs, simulated("cjs", marked=10, capture=0.3), {}),
    "`cjs ~mass`, 100 animals": (rc.cjs, weighed, {"survival": "~mass"}),
    "`closed`, 50 animals": (rc.closed, simulated("closed", abundance=50), {}),
    "Pooled removal, 20 sites of 12 fish": (rc.removal, sites, {"method": "pooled"}),
}


def doubled(data):
    return data.assign(freq=2 * data["freq"]) if "freq" in data else 2 * data


def tests(analysis, studies, options):
    results = (
        analysis(data, c_hat="bootstrap", replicates=REPLICATES, interval="classic", seed=seed, **options)
        for seed, data in enumerate(studies)
    )
    found = pd.concat(result.tests for result in results)
    return found[found["test"] == "bootstrap"]


def row(name, studies):
    analysis, draw, options = CASES[name]
    data = [draw(seed) for seed in range(studies)]
    true, twice = tests(analysis, data, options), tests(analysis, map(doubled, data[: studies // 4]), options)
    return {
        "study": name,
        "with p ≤ 0.05, %": share((true["p_value"] <= 0.05).mean()),
        "with p ≤ 0.5, %": share((true["p_value"] <= 0.5).mean()),
        "mean ĉ": f"{true['c_hat'].mean():.2f}",
        "SD of ĉ": f"{true['c_hat'].std():.2f}",
        "mean ĉ, counted twice": f"{twice['c_hat'].mean():.2f}",
    }


if __name__ == "__main__":
    print(markdown([row(name, int(sys.argv[1]) if sys.argv[1:] else 80) for name in CASES]))
