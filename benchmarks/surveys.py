"""The coverage of the intervals of `survey`, as the tables of docs/reference/intervals.md.

python benchmarks/surveys.py [SURVEYS]
"""

import sys
from collections import defaultdict

import numpy as np
import pandas as pd
from tables import markdown, share

import recapture as rc
from recapture.planning.surveys import draw

USUAL = {"sites": 40, "species": 3, "abundance": 30, "capture": 0.5, "passes": 3, "site_spread": 0.3}
UNBROKEN = {"heterogeneity": 0, "decline": 0}
SETTINGS = {
    "The usual": {},
    "8 sites": {"sites": 8},
    "5 fish a series": {"abundance": 5},
    "Capture 0.3": {"capture": 0.3},
    "Two passes": {"passes": 2},
    "Sites differ twice as much": {"site_spread": 0.6},
}


def surveyed(surveys, values, **options):
    """For each parameter, the truth, estimate and limits of every row; and the share of surveys that found a fall."""
    rng, found, falls = np.random.default_rng(1), defaultdict(list), []
    for _ in range(surveys):
        drawn = draw(rng, USUAL | UNBROKEN | values)
        result = rc.survey(pd.DataFrame(drawn.data), **options)
        falls.append((result.tests["p_value"] < 0.05).any())
        for row in result.estimates.to_dict("records"):
            if row["parameter"] in drawn.truth:
                found[row["parameter"]].append([drawn.true_value(row), row["estimate"], row["lower"], row["upper"]])
    return {parameter: np.array(rows, float).T for parameter, rows in found.items()}, np.mean(falls)


def coverage(trials):
    truth, _, lower, upper = trials
    return share(((lower <= truth) & ~(upper < truth)).mean())


def width(trials):
    truth, _, lower, upper = trials[:, trials[0] > 0]
    median = np.median(np.nan_to_num(upper - lower, nan=np.inf, posinf=np.inf) / truth)
    return f"{median:.0%}" if np.isfinite(median) else "open"


def of_totals(trials):
    bias = trials[1].sum() / trials[0].sum() - 1
    return {"totals": coverage(trials), "their width": width(trials), "their bias": f"{bias:+.0%}"}


def constant_capture(surveys):
    for name, values in SETTINGS.items():
        found, _ = surveyed(surveys, values)
        series = {"series": coverage(found["abundance"]), "width": width(found["abundance"])}
        yield {
            "survey": name,
            **series,
            "alone": width(found["abundance_alone"]),
            **of_totals(found["total_abundance"]),
        }


def falling_capture(surveys):
    for fall in (0, 0.15, 0.3):
        for choice in ("ignore", "test", "allow"):
            found, power = surveyed(surveys, {"decline": fall}, decline=choice)
            yield {
                "fall": f"{fall:.0%}",
                "test fails": f"{power:.0%}",
                "`--decline`": f"`{choice}`",
                "series": coverage(found["abundance"]),
                **of_totals(found["total_abundance"]),
            }


if __name__ == "__main__":
    for table in (constant_capture, falling_capture):
        print(markdown(list(table(int(sys.argv[1]) if sys.argv[1:] else 200))), end="\n\n", flush=True)
