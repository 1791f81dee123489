"""Coverage and width of the intervals, in simulated studies. Prints the tables of docs/reference/intervals.md.

python benchmarks/intervals.py [PART ...] [--replicates 2000] [--jobs 2]
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd
from tables import markdown, share

import recapture as rc

GRIDS = {
    "removal": [{"abundance": [10, 25, 50, 100, 500], "capture": [0.2, 0.3, 0.5, 0.7], "passes": [2, 3, 4]}],
    "two-sample": [
        {"abundance": [200, 1000, 10_000], "capture": [0.1, 0.3, 0.5]},
        {"abundance": 50, "capture": [0.3, 0.5]},
    ],
    "schnabel": [{"abundance": [50, 200, 1000], "capture": [0.05, 0.1, 0.3]}],
    "jackson": [{"abundance": [500, 7000], "capture": [0.1, 0.3], "survival": [0.6, 0.85], "samples": 7}],
    "jolly-seber": [{"abundance": [50, 200, 1000], "capture": [0.2, 0.5]}, {"abundance": [200, 1000], "capture": 0.1}],
    "two-zone": [{"abundance": [300, 1000, 3000], "capture": [0.3, 0.5]}],
}
# The two restricted two-zone models assume other movement than is simulated, so their coverage would mean nothing.
METHODS = {"two-zone": "general"}
FAILURES = [
    ("removal", "carle-strub", {"abundance": 100, "capture": 0.5}, {"heterogeneity": [0.5, 1], "decline": [0.15, 0.3]}),
    ("two-sample", "chapman", {"abundance": 1000, "capture": 0.2}, {"heterogeneity": [0.5, 1], "tag_loss": [0.1]}),
    ("schnabel", "schnabel", {"abundance": 500, "capture": 0.1}, {"heterogeneity": [0.5, 1], "tag_loss": [0.1]}),
    ("jackson", "positive", {"abundance": 2000, "capture": 0.2}, {"heterogeneity": [0.5], "tag_loss": [0.1]}),
    ("jolly-seber", "jolly", {"abundance": 500, "capture": 0.3}, {"heterogeneity": [0.5, 1], "tag_loss": [0.1]}),
    ("two-zone", "general", {"abundance": 1000, "capture": 0.4}, {"heterogeneity": [0.5], "tag_loss": [0.1]}),
]


def summarise(found, keys):
    """One row for each key, with each kind of interval's lowest and median coverage, and its median width."""
    rows = []
    for key, part in found.groupby(keys, sort=False):
        row = dict(zip(keys, key))
        for kind, own in part.groupby("interval", sort=False):
            width = np.sort(own.width.fillna(np.inf))[(len(own) - 1) // 2]
            row[kind] = f"{share(own.coverage.min())} / {share(own.coverage.median())}"
            row[f"{kind} width"] = f"{width:.0%}" if np.isfinite(width) else "open"
        rows.append(row)
    return rows


def designs(options):
    for design, grids in GRIDS.items():
        found = pd.concat(
            rc.simulate(design, interval=kind, parameter="all", method=METHODS.get(design), **grid, **options).assign(
                interval=kind
            )
            for kind, grid in product(["recommended", "classic"], grids)
        )
        print(f"### {design}\n\n{markdown(summarise(found, ['method', 'parameter']))}\n", flush=True)
    found = pd.concat(
        rc.simulate("jolly-seber", interval="manly", **grid, **options).assign(interval="manly")
        for grid in GRIDS["jolly-seber"]
    )
    print(f"### Manly\n\n{markdown(summarise(found, ['method', 'parameter']))}\n", flush=True)


def own_laws(options):
    """The two-sample methods whose field protocol `simulate` does not follow."""
    rng, replicates, records = np.random.default_rng(1), options["replicates"], []
    for size, marked_share, wanted in product((200, 1000, 10_000), (0.1, 0.3), (5, 15)):
        marked, caught = round(size * marked_share), round(wanted / marked_share)
        laws = {
            "bailey": (caught, rng.binomial(caught, marked_share, replicates)),
            "inverse-with-replacement": (wanted + rng.negative_binomial(wanted, marked_share, replicates), wanted),
            "inverse-without-replacement": (
                wanted + rng.binomial(size - marked, rng.beta(wanted, marked + 1 - wanted, replicates)),
                wanted,
            ),
        }
        for (method, (second, again)), kind in product(laws.items(), ("recommended", "classic")):
            data = pd.DataFrame({"marked": marked, "caught": second, "recaptured": again})
            table = rc.two_sample(data, method=method, interval=kind).estimates
            held, width = (table.lower <= size) & (size <= table.upper), (table.upper - table.lower).median() / size
            records.append({"method": method, "interval": kind, "coverage": held.mean(), "width": width})
    print(f"### Other sampling laws\n\n{markdown(summarise(pd.DataFrame(records), ['method']))}\n", flush=True)


def failures(options):
    rows = []
    for design, method, setting, flaws in FAILURES:
        for flaw, amount in ((flaw, amount) for flaw, amounts in flaws.items() for amount in amounts):
            found = rc.simulate(design, method=method, **setting, **{flaw: amount}, **options)
            label = {"design": f"{design} ({setting['abundance']:,}, {setting['capture']})", "flaw": f"{flaw} {amount}"}
            rows += [
                {**label, "parameter": row.parameter, "bias": f"{row.bias:+.0%}", "coverage": f"{row.coverage:.0%}"}
                for row in found.itertuples()
            ]
    print(f"### Failed assumptions\n\n{markdown(rows)}\n", flush=True)


def carle_strub(options):
    found = rc.simulate(
        "removal", abundance=[25, 100, 500], capture=[0.1, 0.2, 0.3, 0.4, 0.5, 0.7], method="carle-strub", **options
    )
    rows = [
        {"animals": size, **{f"capture {row.capture}": f"{row.bias:+.0%}" for row in part.itertuples()}}
        for size, part in found.groupby("abundance")
    ]
    print(f"### Carle-Strub's bias\n\n{markdown(rows)}\n", flush=True)


PARTS = {"designs": designs, "own-laws": own_laws, "failures": failures, "carle-strub": carle_strub}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--replicates", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    for part in given.parts:
        PARTS[part]({"replicates": given.replicates, "jobs": given.jobs})
