"""The study designs that can be simulated and planned, and the true values that each takes."""

from recapture.catalogue import simulation
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entries import spatial
from recapture.catalogue.options import JOBS, LEVEL, SCHEDULER, SEED, Option
from recapture.catalogue.simulation import ABUNDANCE, CAPTURE, MOVEMENT, PASSES, SAMPLES, SURVIVAL
from recapture.messages import N_

# The likelihood families that declare how they are simulated.
FAMILIES = {name: analysis.simulation for name, analysis in ANALYSES.items() if analysis.simulation}
_DECLARED = [value for own in FAMILIES.values() for value in (*own.defaults, *own.broken)]
_SHARED = [ABUNDANCE, CAPTURE, PASSES, SAMPLES, SURVIVAL, MOVEMENT, *simulation.BROKEN_BY_MARKING]
SHARED_VALUES = {value.name: value for value in _SHARED}
FAMILY_VALUES = {value.name: value for value in _DECLARED if value.name not in SHARED_VALUES}

SIMULATING = (
    *(value.option for value in (SHARED_VALUES | FAMILY_VALUES).values()),
    Option("replicates", "N", N_("Simulate this many studies a setting, and report how each method performs.")),
    Option("method", "NAMES", N_("The methods to measure. By default, all that suit.")),
    Option("parameter", "NAMES", N_("The parameters to report, or all. By default, abundance and survival.")),
    Option("interval", "NAME", N_("The kind of interval to measure: recommended, classic or, for Jolly-Seber, manly.")),
    LEVEL,
    SEED,
    JOBS,
    SCHEDULER,
)
PLANNING = (
    *(value.option for value in (ABUNDANCE, CAPTURE, SAMPLES, SURVIVAL, MOVEMENT)),
    Option("marked", "N", N_("For two samples: the number that will be marked, if that is settled.")),
    *(value.option for value in (spatial.TRUE_DENSITY, spatial.TRUE_SCALE, spatial.TRAP_COUNT, spatial.SPACING)),
    spatial.DETECTOR,
    Option("precision", "0.25", N_("The wanted half-width of the interval, as a share of the estimate.")),
    LEVEL,
)

# For each classical design, its true values with their defaults.
DESIGNS: dict[str, dict[str, float]] = {
    "removal": {"abundance": 100, "capture": 0.5, "passes": 3},
    "two-sample": {"abundance": 1000, "capture": 0.2},
    "schnabel": {"abundance": 500, "capture": 0.1, "samples": 6},
    "jackson": {"abundance": 2000, "capture": 0.2, "samples": 6, "survival": 0.8},
    "jolly-seber": {"abundance": 500, "capture": 0.3, "samples": 7, "survival": 0.8},
    "two-zone": {"abundance": 1000, "capture": 0.4, "survival": 0.8, "movement": 0.2},
}
# The same for every design that can be simulated.
SIMULATED = DESIGNS | {
    name: {value.name: default for value, default in own.defaults.items()} for name, own in FAMILIES.items()
}
# For each design, what a plan takes. It must be given the first, and for traps the scale too.
PLAN_INPUTS = {
    "removal": ("abundance", "capture", "precision"),
    "two-sample": ("abundance", "marked", "precision"),
    "schnabel": ("abundance", "samples", "precision"),
    "jackson": ("abundance", "samples", "survival", "precision"),
    "jolly-seber": ("abundance", "samples", "survival", "precision"),
    "two-zone": ("abundance", "capture", "survival", "movement"),
    "spatial": ("density", "scale", "capture", "trap_count", "spacing", "detector", "precision"),
}
PRECISION = 0.25
