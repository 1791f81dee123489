"""The entry of `popan`."""

from dataclasses import replace

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Method
from recapture.catalogue.parameters import ABUNDANCE, CAPTURE, RECRUITS, SUPERPOPULATION, SURVIVAL, Kind, Parameter
from recapture.messages import N_

ENTRY = Parameter(
    "entry",
    Kind.SHARE,
    N_("Entry"),
    N_("What the share that enters in each interval depends on, such as ~sex+time; by default {default}."),
    default="~time",
)
SIZE = replace(
    SUPERPOPULATION,
    help=N_(
        "The factors whose levels have superpopulations of their own, such as ~sex; with ~1 all levels are the same"
        " size. By default, every factor in any formula."
    ),
    default="",
)

ANALYSIS = Analysis(
    name="popan",
    title=N_("Open-population models"),
    fieldwork=N_("I followed marked individuals, and want the number that were ever there"),
    answers=N_("How many there are, how many join and how many in all"),
    home="analyses.likelihood",
    methods=(
        Method(
            "popan",
            N_("POPAN"),
            "Schwarz and Arnason 1996",
            family="models.popan:Popan",
            parameters=(SURVIVAL, CAPTURE, ENTRY, SIZE),
        ),
    ),
    own_options=options.MODELLING,
    assumptions=(
        *assumptions.OF_OPEN_MODELS,
        N_("Unmarked animals were as easy to catch as marked ones, in a study area that did not change."),
    ),
    example="birds",
    place=80,
    suits=lambda data: data.histories(3),
    advanced=True,
    terms={"superpopulation": ()},
    over_time=True,
    tested_by_gof=True,
    simulation=simulation.Simulation(
        "planning.growing:with_numbers",
        {
            simulation.ABUNDANCE: 200,
            simulation.CAPTURE: 0.4,
            simulation.SAMPLES: 6,
            simulation.SURVIVAL: 0.7,
            simulation.GROWTH: 1,
        },
        broken=(simulation.HETEROGENEITY, simulation.DECLINE),
    ),
    drawn=(ABUNDANCE, SURVIVAL, RECRUITS),
)
