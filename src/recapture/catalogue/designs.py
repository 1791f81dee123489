"""The study designs that can be simulated and planned, and the true values that each takes."""

from recapture.catalogue.options import LEVEL, SEED, Option

TRUE_VALUES = (
    Option("abundance", "N", "The number of animals; with two zones, in each."),
    Option("capture", "P", "The chance that an animal is caught in one pass or sample."),
    Option("passes", "N", "The number of removal passes."),
    Option("samples", "N", "The number of samples, the first included."),
    Option("survival", "P", "The chance of surviving from one sample to the next."),
    Option("movement", "P", "The share of survivors that change zone between samples."),
)
BROKEN_ASSUMPTIONS = (
    Option("heterogeneity", "SD", "Unequal catchability: the standard deviation of animals' log-odds of capture."),
    Option("decline", "SHARE", "The share by which capture falls at each pass or sample."),
    Option("tag_loss", "SHARE", "The share of marks lost between samples."),
)
SIMULATING = (
    *TRUE_VALUES,
    *BROKEN_ASSUMPTIONS,
    Option("replicates", "N", "Simulate this many studies a setting, and report how each method performs."),
    Option("method", "NAMES", "The methods to measure. By default, all that suit."),
    Option("parameter", "NAMES", "The parameters to report, or all. By default, abundance and survival."),
    Option("interval", "NAME", "The kind of interval to measure: recommended, classic or, for Jolly-Seber, manly."),
    LEVEL,
    SEED,
    Option("jobs", "N", "The number of processes to use; -1 for all cores."),
    Option("scheduler", "ADDRESS", "Run on the Dask cluster at this address."),
)
PLANNING = (
    *(option for option in TRUE_VALUES if option.name != "passes"),
    Option("marked", "N", "For two samples: the number that will be marked, if that is settled."),
    Option("precision", "0.25", "The wanted half-width of the interval, as a share of abundance."),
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
