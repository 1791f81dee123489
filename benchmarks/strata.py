"""The coverage of the intervals of `stratified`, as the table of docs/reference/intervals.md, and its time.

python benchmarks/strata.py [STUDIES] [--each]
"""

import sys
import time
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from tables import markdown, share

import recapture as rc

RUN = 20_000
# Strata, marks in each, mean capture, and the standard deviation of its log-odds between strata.
TRAPS = list(product((4, 16), (25, 300), (0.04, 0.2), (0, 0.5)))
MATRICES = list(product((3, 6), (100, 1000), (0.05, 0.2), (0, 0.5)))


def season(rng, studies, strata, capture, spread):
    shape = np.exp(-(np.linspace(-2.2, 2.2, strata) ** 2) / 2 + 0.3 * rng.standard_normal((studies, strata)))
    run = rng.multinomial(RUN, shape / shape.sum(axis=1, keepdims=True))
    return run, expit(logit(capture) + spread * rng.standard_normal(run.shape))


def table(**columns):
    study, week = np.indices(columns["unmarked"].shape)
    cells = {"study": study, "week": week + 1, **columns}
    return pd.DataFrame({name: np.broadcast_to(values, study.shape).ravel() for name, values in cells.items()})


def trap(rng, studies, strata, marked, capture, spread):
    run, p = season(rng, studies, strata, capture, spread)
    return table(marked=marked, recaptured=rng.binomial(marked, p), unmarked=rng.binomial(run, p)), run


def lake(rng, studies, strata, marked, capture, spread):
    data, unmarked = trap(rng, studies, strata, marked, capture, spread)
    return data, unmarked + marked


def with_gaps(rng, studies, strata, marked, capture, spread):
    """A quarter of the weeks have no marks, one has half its days fished, and two running have none."""
    run, p = season(rng, studies, strata, capture, spread)
    days, studies = np.full(run.shape, 7), np.arange(studies)
    days[studies, rng.integers(0, strata, len(studies))] = 4
    start = rng.integers(1, strata - 2, len(studies))
    days[studies, start] = days[studies, start + 1] = 0
    by_day = rng.dirichlet(np.full(7, 2.0), run.shape)
    exposed = rng.binomial(run, np.minimum((by_day * (np.arange(7) < days[..., None])).sum(axis=2), 1))
    marks = marked * (rng.random(run.shape) > 0.25) * (days > 0)
    counts = {"marked": marks, "recaptured": rng.binomial(marks, p), "unmarked": rng.binomial(exposed, p)}
    return table(**counts, days_fished=days), run


def two_traps(rng, studies, strata, marked, capture, spread):
    """Three in ten reach the second trap a stratum late."""
    run, p = season(rng, studies, strata, capture, spread)
    travel = 0.7 * np.eye(strata) + 0.3 * np.eye(strata, k=1)
    travel[-1, -1] = 1
    chances = travel * p[:, None]
    chances = np.concatenate([chances, 1 - chances.sum(axis=2, keepdims=True)], axis=2)
    matrix, others = rng.multinomial(marked, chances)[..., :-1], rng.multinomial(run, chances)[..., :-1]
    columns = {f"recaptured_{stratum + 1}": matrix[:, :, stratum] for stratum in range(strata)}
    return table(marked=marked, unmarked=others.sum(axis=1), **columns), run + marked


CASES = {
    "`chapman`": (lake, TRAPS, {"method": "chapman"}),
    "`one-trap`": (trap, TRAPS, {"method": "one-trap"}),
    "`one-trap`, merged by `auto`": (trap, TRAPS, {"method": "one-trap", "merge_marking": "auto"}),
    "`modelled`": (trap, TRAPS, {"method": "modelled"}),
    "`modelled`, with gaps": (with_gaps, [own for own in TRAPS if own[0] > 4], {"method": "modelled"}),
    "`darroch`": (two_traps, MATRICES, {}),
    "`darroch`, merged by `auto`": (two_traps, MATRICES, {"merge_marking": "auto"}),
    "`pooled`, equal capture": (lake, [own for own in TRAPS if not own[3]], {"method": "pooled"}),
    "`pooled`, unequal capture": (lake, [own for own in TRAPS if own[3]], {"method": "pooled"}),
}


def measured(data, truth, options):
    """Coverage is among the estimates that were made."""
    rows = rc.stratified(data, by="study", **options).estimates
    totals = rows[rows["parameter"] == "total_abundance"]
    strata = rows[(rows["parameter"] == "abundance") & rows["estimate"].notna()]
    made = totals[totals["estimate"].notna()]

    def coverage(own, true):
        return ((own["lower"] <= true) & (true <= own["upper"])).mean()

    found = {"total": coverage(made, truth[0].sum()), "missing": 1 - len(made) / len(totals)}
    if "merge_marking" not in options:
        found["strata"] = coverage(strata, truth[strata["study"].to_numpy(int), strata["occasion"].to_numpy(int) - 1])
    return found | {"width": ((made["upper"] - made["lower"]) / truth[0].sum()).median()}


def summary(name, results):
    frame = pd.DataFrame(results)

    def lowest_and_median(column):
        return f"{share(frame[column].min())} / {share(frame[column].median())}" if column in frame else ""

    width = frame["width"].median()
    return {
        "method": name,
        "total": lowest_and_median("total"),
        "single strata": lowest_and_median("strata"),
        "width": f"{width:.2f}" if np.isfinite(width) else "open",
        "no estimate, at worst": share(frame["missing"].max()),
    }


def main():
    studies = int(next((word for word in sys.argv[1:] if word.isdecimal()), 1000))
    rng, rows = np.random.default_rng(1), []
    for name, (draw, settings, options) in CASES.items():
        results = [measured(*draw(rng, studies, *setting), options) for setting in settings]
        if "--each" in sys.argv:
            print(name, pd.DataFrame(results, map(str, settings)).round(3), sep="\n")
        rows.append(summary(name, results))
    print(markdown(rows))
    for method, draw in (("chapman", trap), ("modelled", trap), ("darroch", two_traps)):
        data, start = draw(rng, 5000, 12, 300, 0.1, 0.5)[0], time.perf_counter()
        rc.stratified(data, by="study", method=method).estimates  # noqa: B018
        print(f"{method}: 5,000 studies of 12 strata in {time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    main()
