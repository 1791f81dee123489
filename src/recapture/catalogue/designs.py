"""The study designs that can be simulated and planned, and the true values that each takes."""

from recapture.catalogue.options import LEVEL, SEED, Option
from recapture.messages import N_

TRUE_VALUES = (
    Option("abundance", "N", N_("The number of animals; with two zones, in each.")),
    Option("capture", "P", N_("The chance that an animal is caught in one pass or sample.")),
    Option("passes", "N", N_("The number of removal passes.")),
    Option("samples", "N", N_("The number of samples, the first included.")),
    Option("survival", "P", N_("The chance of surviving from one sample to the next.")),
    Option("movement", "P", N_("The share of survivors that change zone between samples.")),
)
BROKEN_ASSUMPTIONS = (
    Option("heterogeneity", "SD", N_("Unequal catchability: the standard deviation of animals' log-odds of capture.")),
    Option("decline", "SHARE", N_("The share by which capture falls at each pass or sample.")),
    Option("tag_loss", "SHARE", N_("The share of marks lost between samples.")),
)
SIMULATING = (
    *TRUE_VALUES,
    *BROKEN_ASSUMPTIONS,
    Option("replicates", "N", N_("Simulate this many studies a setting, and report how each method performs.")),
    Option("method", "NAMES", N_("The methods to measure. By default, all that suit.")),
    Option("parameter", "NAMES", N_("The parameters to report, or all. By default, abundance and survival.")),
    Option("interval", "NAME", N_("The kind of interval to measure: recommended, classic or, for Jolly-Seber, manly.")),
    LEVEL,
    SEED,
    Option("jobs", "N", N_("The number of processes to use; -1 for all cores.")),
    Option("scheduler", "ADDRESS", N_("Run on the Dask cluster at this address.")),
)
PLANNING = (
    *(option for option in TRUE_VALUES if option.name != "passes"),
    Option("marked", "N", N_("For two samples: the number that will be marked, if that is settled.")),
    Option("precision", "0.25", N_("The wanted half-width of the interval, as a share of abundance.")),
    LEVEL,
)

# For each design, its true values with their defaults.
DESIGNS: dict[str, dict[str, float]] = {
    "removal": {"abundance": 100, "capture": 0.5, "passes": 3},
    "two-sample": {"abundance": 1000, "capture": 0.2},
    "schnabel": {"abundance": 500, "capture": 0.1, "samples": 6},
    "jackson": {"abundance": 2000, "capture": 0.2, "samples": 6, "survival": 0.8},
    "jolly-seber": {"abundance": 500, "capture": 0.3, "samples": 7, "survival": 0.8},
    "two-zone": {"abundance": 1000, "capture": 0.4, "survival": 0.8, "movement": 0.2},
}
# For each design, what a plan takes. All but the guessed abundance have defaults.
PLAN_INPUTS = {
    "removal": ("abundance", "capture", "precision"),
    "two-sample": ("abundance", "marked", "precision"),
    "schnabel": ("abundance", "samples", "precision"),
    "jackson": ("abundance", "samples", "survival", "precision"),
    "jolly-seber": ("abundance", "samples", "survival", "precision"),
    "two-zone": ("abundance", "capture", "survival", "movement"),
}
PRECISION = 0.25
