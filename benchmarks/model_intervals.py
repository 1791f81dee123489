"""Coverage of the likelihood models' intervals, and pooled removal against Carle-Strub. Prints docs tables.

python benchmarks/model_intervals.py [PART ...] [--replicates 400] [--jobs 2] [--interval KIND]
"""

import argparse
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special
from tables import markdown, share

import recapture as rc
from recapture.planning import collars, session_studies

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import plain_sums
import populations


# Each study gives its data, its options, and the truth of (parameter, occasion, state, to_state).
def cjs(rng, size, survival, capture, formula):
    data = populations.open_population(rng, [size] + [size // 4] * 5, survival, capture)[0]
    truth = {("survival", 2 if formula == "~time" else None): survival, ("capture", None): capture}
    return rc.cjs, data, {"survival": formula}, truth


def popan(rng, size, survival, capture, formula):
    entering = rng.multinomial(size, [0.4] + [0.12] * 5)
    data, _, sizes = populations.open_population(rng, entering, survival, capture)
    truth = {
        ("superpopulation", None): size,
        ("abundance", 3): sizes[2],
        ("recruits", 2): entering[2],
        ("survival", None): survival,
    }
    return rc.popan, data, {"entry": formula}, truth


def pradel(rng, size, growth, capture, formula):
    entering = rng.poisson(size * np.r_[1, (growth - 0.7) * growth ** np.arange(5)])
    data = populations.open_population(rng, entering, 0.7, capture)[0]
    occasion = 2 if formula == "~time" else None
    truth = {("change", None): growth**5, ("growth", occasion): growth, ("recruitment", occasion): growth - 0.7}
    return rc.pradel, data, {"recruitment": formula}, truth


def multistate(rng, size, move):
    data = populations.moving_population(rng, size, 5, [0.8] * 2, [0.5] * 2, [[1 - move, move], [move, 1 - move]])
    return rc.multistate, data, {}, {("survival", None): 0.8, ("transition", None, "A", "B"): move}


def response(rng, size):
    first = rng.integers(5, size=size)
    histories = plain_sums.cjs_histories(rng, first, 7, lambda i, t: 0.8, lambda i, t, last: 0.7 if last else 0.4)
    return rc.cjs, {"ch": histories}, {"capture": "~caught_last"}, {("survival", None): 0.8}


def uncertain(rng, size):
    data = populations.moving_population(rng, size, 5, [0.8] * 2, [0.6] * 2, [[0.75, 0.25], [0.25, 0.75]])
    known = {"0": 1, "A": 0.6, "B": 0.8}
    histories = ["".join(code if rng.random() < known[code] else "U" for code in history) for history in data["ch"]]
    truth = {("transition", None, "A", "B"): 0.25, ("ascertainment", None, "A"): known["A"]}
    return rc.multistate, {"ch": histories}, {"uncertain": "U"}, truth


def closed(rng, method, size, capture):
    mass = rng.normal(0, 1, size)
    differences = {"huggins": 0.5 * mass, "mixture": np.where(mass > 0, 0.8, -0.8), "full": 0 * mass}.get(
        method, 0.5 * mass
    )
    data, seen = populations.closed_population(rng, special.logit(capture) + differences, 6)
    options = {"method": method, **({"capture": "~mass"} if method == "huggins" else {})}
    return rc.closed, {**data, "mass": mass[seen]}, options, {("abundance", None): size}


def known_fate(rng, size, survival, formula):
    drawn = collars.draw(rng, {"collars": size, "periods": 12, "survival": survival, "censoring": 0.02})
    data = pd.DataFrame(drawn.data)
    end = int(data["last"].max())
    truth = {("survival", 4 if formula == "~time" else None): survival, ("cumulative_survival", end): survival**end}
    return rc.known_fate, data, {"survival": formula}, truth


def recovery(rng, method, marked, survival):
    true = {"survival": survival, "reporting": 0.15}
    if method == "joint":
        true |= {"capture": 0.4, "fidelity": 0.8}
    data = rc.simulate("recovery", marked=marked, seed=int(rng.integers(2**31)), **true)
    return rc.recovery, data, {"method": method}, {(name, None): value for name, value in true.items()}


def robust(rng, method, size, capture):
    rates = {"survival": 0.8, "leave": 0.2, "stay_away": 0.5}
    design = {"abundance": size, "sessions": 6, "samples": 3, "capture": capture}
    drawn = session_studies.draw(rng, {**design, **rates, "heterogeneity": 0, "decline": 0, "tag_loss": 0})
    truth = {("abundance", 3): drawn.truth["abundance"][2], **{(name, None): true for name, true in rates.items()}}
    return rc.robust, drawn.data, {"method": method, **drawn.keywords}, truth


KINDS = ("recommended", "classic")
SETTINGS = {
    "cjs": [(cjs, *values) for values in product((30, 150), (0.6, 0.95), (0.3, 0.9), ("~1", "~time"))],
    "cjs, caught_last": [(response, size) for size in (80, 400)],
    "popan": [
        (popan, size, phi, p, "~1" if (size > 150) ^ (phi > 0.6) ^ (p > 0.3) else "~time")
        for size, phi, p in product((150, 600), (0.6, 0.9), (0.3, 0.7))
    ],
    "pradel": [
        (pradel, size, growth, p, "~time" if (size > 40) ^ (growth > 1) ^ (p > 0.2) else "~1")
        for size, growth, p in product((40, 300), (0.85, 1.1), (0.2, 0.5))
    ],
    "known-fate": [(known_fate, *values) for values in product((15, 40, 100), (0.9, 0.99), ("~1", "~time"))],
    "multistate": [(multistate, *values) for values in product((80, 400), (0.03, 0.25))],
    "multistate, uncertain": [(uncertain, 300)],
    **{
        f"recovery, {method}": [(recovery, method, *values) for values in product((40, 400), (0.4, 0.8))]
        for method in ("seber", "joint")
    },
    **{
        f"robust, {method}": [(robust, method, *values) for values in product((40, 200), (0.2, 0.5))]
        for method in ("huggins", "full")
    },
    **{
        f"closed, {method}": [(closed, method, *values) for values in product((40, 300), (0.15, 0.4))]
        for method in ("full", "huggins", "mixture", "jackknife", "chao")
    },
}


def held(setting, replicates, kinds):
    """The coverage of each parameter, by kind of interval."""
    rng, hits = np.random.default_rng(1), []
    for _ in range(replicates):
        function, data, options, truth = setting[0](rng, *setting[1:])
        for kind in kinds:
            result = function(data, interval=kind, **options)
            for (parameter, *place), true in truth.items():
                found = result.get(
                    parameter, **{name: value for name, value in zip(("occasion", "state", "to_state"), place) if value}
                )
                hits.append(
                    {
                        "parameter": parameter,
                        "kind": kind,
                        "held": found.lower is not None and found.lower <= true <= found.upper,
                    }
                )
    return pd.DataFrame(hits).groupby(["parameter", "kind"], sort=False).held.mean()


def coverage(name, replicates, jobs, kinds):
    rates = pd.concat(Parallel(jobs)(delayed(held)(setting, replicates, kinds) for setting in SETTINGS[name]), axis=1)
    for parameter in rates.index.unique("parameter"):
        cells = [
            f"{share(rates.loc[parameter, kind].min())} / {share(rates.loc[parameter, kind].median())}"
            for kind in kinds
        ]
        print(f"| {name} | {parameter} | {rates.shape[1]} | {' | '.join(cells)} |", flush=True)


def surveys(spread, replicates):
    """Surveys of 30 sites with a median of 20 fish, capture 0.5 and three passes; six sites get one pass only."""
    rng, records = np.random.default_rng(1), []
    methods = {
        "Carle-Strub": {},
        "pooled": {"method": "pooled"},
        "pooled, --random": {"method": "pooled", "random": "site"},
    }
    for _ in range(replicates):
        sizes = np.ceil(rng.lognormal(3, 0.8, 30)).astype(int)
        data = pd.DataFrame(
            populations.removal_series(rng, sizes, special.expit(spread * rng.standard_normal(30))), dtype=float
        )
        data.loc[24:, ["pass2", "pass3"]] = np.nan
        for name, options in methods.items():
            found = rc.removal(data, by="site", **options).estimates.query("parameter == 'abundance'")
            measures = {
                "error": found.estimate / sizes - 1,
                "held": (found.lower <= sizes) & (sizes <= found.upper),
                "width": (found.upper - found.lower) / sizes,
            }
            records.append(pd.DataFrame({"passes": [3] * 24 + [1] * 6, "method": name, **measures}))
    return [
        {
            "sd between sites": spread,
            "passes": passes,
            "method": name,
            "bias": f"{part.error.mean():+.0%}",
            "error": f"{np.sqrt((part.error**2).mean()):.0%}",
            "coverage": share(part.held.mean()),
            "width": f"{part.width.median():.0%}",
        }
        for (passes, name), part in pd.concat(records).groupby(["passes", "method"], sort=False)
        if part.error.notna().any()
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*SETTINGS, "pooled"], help="; ".join([*SETTINGS, "pooled"]))
    parser.add_argument("--replicates", type=int, default=400)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--interval", choices=KINDS, help="measure this kind only")
    given = parser.parse_args()
    for part in given.parts:
        if part == "pooled":
            found = Parallel(given.jobs)(delayed(surveys)(spread, given.replicates // 4) for spread in (0, 0.3, 0.6))
            print(markdown([row for rows in found for row in rows]), flush=True)
        else:
            coverage(part, given.replicates, given.jobs, [given.interval] if given.interval else KINDS)
