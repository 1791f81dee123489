"""The entry of `known-fate`."""

from recapture import limits
from recapture.catalogue import options, simulation
from recapture.catalogue.entry import Analysis, Example, Form, Method
from recapture.catalogue.parameters import SURVIVAL, Featured, Kind, Parameter
from recapture.messages import N_

CUMULATIVE_SURVIVAL = Parameter(
    "cumulative_survival",
    Kind.CHANCE,
    N_("Survival from the start"),
    featured=Featured.STATUS,
    noun=N_("cumulative survival"),
    of_interval=True,
)

COLLARS = simulation.count("collars", N_("The number of animals that are given collars."), most=100_000)
PERIODS = simulation.count("periods", N_("The number of periods in which they are followed."), 1, limits.OCCASIONS - 1)
CENSORING = simulation.chance("censoring", N_("The chance that a living animal's signal is lost after each period."))

ANALYSIS = Analysis(
    name="known-fate",
    title=N_("Survival from collars and transmitters"),
    fieldwork=N_("I tracked animals with collars or transmitters, and know which of them died"),
    answers=N_("How many survive, and the survival curve"),
    home="analyses.known_fate",
    methods=(
        Method(
            "known-fate",
            N_("Known fates with staggered entry"),
            "Pollock et al. 1989",
            family="models.known_fate:KnownFates",
            parameters=(SURVIVAL,),
        ),
    ),
    own_options=(options.AGE_AT_MARKING, *options.MODELLING),
    assumptions=(
        N_("The fate of every animal is known for each period in which it was followed."),
        N_("Losing an animal's signal had nothing to do with its death."),
        N_("Capture and the transmitter did not change survival, and the animals followed were like the others."),
        N_("Animals died independently, and those with the same covariates had the same chance, as the formula says."),
    ),
    example="hares",
    examples=(
        Example("hares", "known-fate", N_("Simulated collared hares; monthly survival 0.92 and, for males, 0.85")),
    ),
    papers={
        "Pollock et al. 1989": "Pollock, K. H., Winterstein, S. R., Bunck, C. M. and Curtis, P. D. (1989). Survival"
        " analysis in telemetry studies: the staggered entry design. Journal of Wildlife Management 53, 7-15.",
    },
    place=140,
    # Its layouts name it themselves.
    suits=lambda data: False,
    advanced=True,
    terms={"survival": ("time", "trend", "age")},
    over_time=True,
    form=Form(
        ("tag", "first", "last", "fate", "group"),
        ((),) * 8,
        N_(
            "One row an animal: the first and last periods in which it was followed (numbers or dates), and its fate:"
            " dead, alive or censored."
        ),
        "row",
        optional=("tag", "group"),
        titles={"tag": N_("Tag"), "first": N_("First followed"), "last": N_("Last followed"), "fate": N_("Fate")},
    ),
    derived=(CUMULATIVE_SURVIVAL,),
    leading=SURVIVAL,
    drawn=(CUMULATIVE_SURVIVAL, SURVIVAL),
    headline="reports.known_fates:headline",
    tables="reports.known_fates:tables",
    figure="reports.figures.survival_curves:curves",
    drawn_alone=True,
    simulation=simulation.Simulation(
        "planning.collars:draw", {COLLARS: 40, PERIODS: 12, simulation.SURVIVAL: 0.95, CENSORING: 0.02}
    ),
)
