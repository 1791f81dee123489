"""The entry of `spatial`."""

from dataclasses import replace

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Form, Method
from recapture.catalogue.options import Option
from recapture.catalogue.parameters import Featured, Kind, Parameter
from recapture.catalogue.simulation import TrueValue
from recapture.messages import N_

DENSITY = Parameter(
    "density",
    Kind.AMOUNT,
    N_("Density"),
    N_("What density depends on, such as ~session or a covariate of the habitat; by default {default}."),
    unit=N_("per ha"),
    featured=Featured.THROUGHOUT,
)
CAPTURE = Parameter(
    "capture",
    Kind.CHANCE,
    N_("Detection at the centre (g₀)"),
    N_("What detection at an animal's centre depends on, such as ~caught_before; by default {default}."),
    featured=Featured.BESIDE,
)
SCALE = Parameter(
    "scale",
    Kind.LENGTH,
    N_("Scale of movement (σ)"),
    N_("What the scale of animals' ranges depends on, such as ~sex; by default {default}."),
    unit=N_("m"),
    featured=Featured.BESIDE,
)
MEAN_DENSITY = Parameter(
    "mean_density",
    Kind.AMOUNT,
    N_("Density of all animals, over the ground"),
    unit=N_("per ha"),
    featured=Featured.STATUS,
)
ABUNDANCE = Parameter("abundance", Kind.AMOUNT, N_("Number expected on the ground"))
TOTAL = Parameter("total_abundance", Kind.AMOUNT, N_("Number of all animals expected on the ground"))

DETECTORS = ("multi", "proximity", "count")
CURVES = ("half-normal", "exponential")
UNITS = ("metres", "kilometres", "feet", "degrees")


def capture_of(detector: str) -> Parameter:
    """For counts it is an expected number, and no chance."""
    return replace(CAPTURE, kind=Kind.RATE) if detector == "count" else CAPTURE


def _positive(name: str, value: str, message: str, most: float) -> TrueValue:
    return TrueValue(Option(name, value, message), most=most, or_equal=False)


TRUE_DENSITY = _positive("density", "NUMBER", N_("The number of animals on each hectare."), 1e6)
TRUE_SCALE = _positive("scale", "METRES", N_("The scale σ of an animal's range: 95% of it lies within 2.45 σ."), 1e6)
SPACING = _positive("spacing", "METRES", N_("The distance between neighbouring traps."), 1e6)
TRAP_COUNT = simulation.count("trap_count", N_("The number of traps, which stand in a square grid."), 4, 10_000)
DETECTOR = Option(
    "detector",
    "|".join(DETECTORS),
    N_("'multi' is a trap that holds animals; 'proximity' records presence, as a camera does; 'count' counts visits."),
    DETECTORS,
    prominent=True,
)

ANALYSIS = Analysis(
    name="spatial",
    title=N_("Density from traps and cameras"),
    fieldwork=N_("I caught or photographed known animals at traps, cameras or hair snags whose places I know"),
    answers=N_("How many there are on each hectare, and how far they range"),
    home="analyses.spatial",
    methods=(
        Method(
            "spatial",
            N_("Spatial capture-recapture"),
            "Borchers and Efford 2008",
            family="models.spatial.family:Spatial",
            parameters=(DENSITY, CAPTURE, SCALE),
        ),
    ),
    own_options=(
        Option(
            "traps",
            "FILE",
            N_("A table with one row a trap: its name, x and y, and perhaps covariates and when it worked."),
            prominent=True,
        ),
        replace(DETECTOR, postscript=N_("By default, as the captures show.")),
        Option("curve", "|".join(CURVES), N_("How detection falls with distance."), CURVES, prominent=True),
        Option(
            "buffer", "METRES", N_("How far from the traps animals' centres may lie. By default, chosen from the fit.")
        ),
        Option(
            "habitat", "FILE", N_("A table of where animals can live: x and y of square cells, with any covariates.")
        ),
        Option(
            "occasion_count",
            "N",
            N_("The number of occasions, where the last ones caught nothing: one number, or one for each session."),
        ),
        Option("coordinates", "|".join(UNITS), N_("The unit of x and y, where it is not plain."), UNITS),
        Option("traps_sheet", "NAME", N_("The sheet that holds the traps; by default in the data's own workbook.")),
        Option("habitat_sheet", "NAME", N_("The same for the habitat.")),
        *options.MODELLING,
    ),
    assumptions=(
        N_("Within a session no animal was born, died unrecorded, or moved its range."),
        N_(
            "Detection depended on the distance from an animal's centre as the curve says, and alike in all directions."
        ),
        N_("Animals' centres lay independently of one another, and the traps were not set where animals were densest."),
        assumptions.MARKS_KEPT,
    ),
    example="wood-mice",
    examples=(
        Example("wood-mice", "spatial", N_("Simulated wood mice, 12 a hectare, and the 64 traps that caught them")),
    ),
    papers={
        "Borchers and Efford 2008": "Borchers, D.L. and Efford, M.G. (2008). Spatially explicit maximum likelihood"
        " methods for capture-recapture studies. Biometrics 64, 377-385.",
        "Efford and Boulanger 2019": "Efford, M.G. and Boulanger, J. (2019). Fast evaluation of study designs for"
        " spatially explicit capture-recapture. Methods in Ecology and Evolution 10, 1529-1535.",
    },
    place=150,
    # `show` suggests it by the columns of traps.
    suits=lambda data: False,
    advanced=True,
    closed=True,
    at_traps=True,
    without_histories=True,
    terms={"density": ("session",), "capture": ("caught_before", "time", "session"), "scale": ("session",)},
    form=Form(
        ("tag", "occasion", "trap"),
        ((),) * 8,
        N_("One row a capture: the animal's tag, the occasion (a number or a date) and the trap. Then add the traps."),
        "row",
        titles={"tag": N_("Tag"), "trap": N_("Trap")},
    ),
    simulation=simulation.Simulation(
        "planning.trap_grids:draw",
        {TRUE_DENSITY: 5, simulation.CAPTURE: 0.2, TRUE_SCALE: 25, TRAP_COUNT: 64, SPACING: 30, simulation.SAMPLES: 5},
        broken=(simulation.HETEROGENEITY,),
        sized_by=(TRAP_COUNT, simulation.SAMPLES),
    ),
    derived=(MEAN_DENSITY, ABUNDANCE, TOTAL),
    leading=DENSITY,
    compact=True,
    headline="reports.densities:headline",
    tables="reports.densities:tables",
    figure="reports.figures.maps:maps",
    drawn_alone=True,
    in_methods=N_(
        "The number of animals' centres was taken to be Poisson, and the likelihood was summed over a grid of points on"
        " the ground."
    ),
)
