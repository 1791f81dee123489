"""The entry of `pradel`."""

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Method
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, Featured, Kind, Parameter
from recapture.messages import N_

RECRUITMENT = Parameter(
    "recruitment",
    Kind.RATE,
    N_("Recruitment"),
    N_("What the number of new animals for each one present depends on; by default {default}."),
    of_interval=True,
    per_time=True,
)
GROWTH = Parameter(
    "growth",
    Kind.RATE,
    N_("Growth"),
    N_("What the rate of change depends on, such as ~time. It is modelled in place of recruitment."),
    featured=Featured.TALLY | Featured.STATUS,
    of_interval=True,
    compounds=True,
)
SENIORITY = Parameter("seniority", Kind.CHANCE, N_("Seniority"), of_interval=True, compounds=True)
CHANGE = Parameter(
    "change",
    Kind.RATE,
    N_("Last size over first"),
    featured=Featured.TALLY | Featured.STATUS,
    noun=N_("the change over the study"),
)
RELATIVE_SIZE = Parameter("relative_size", Kind.RATE, N_("Size over first"), noun=N_("relative size"))

ANALYSIS = Analysis(
    name="pradel",
    title=N_("Rate of population change"),
    fieldwork=N_("I followed marked individuals, and want to know whether the population is declining"),
    answers=N_("Whether it is declining or growing, and how fast"),
    home="analyses.growth",
    methods=(
        Method(
            "pradel",
            N_("Pradel's model"),
            "Pradel 1996",
            family="models.pradel:Pradel",
            parameters=(SURVIVAL, CAPTURE, RECRUITMENT, GROWTH),
        ),
    ),
    own_options=options.MODELLING,
    assumptions=(
        *assumptions.OF_OPEN_MODELS,
        N_("Unmarked animals were as easy to catch as marked ones, in a study area that did not change."),
        N_("Any change in effort is in the formula for capture. Otherwise it is taken for a change in numbers."),
    ),
    example="newts",
    examples=(Example("newts", "pradel", N_("Simulated newts in a pond that loses a tenth of them each year")),),
    papers={
        "Pradel 1996": "Pradel, R. (1996). Utilization of capture-mark-recapture for the study of recruitment and"
        " population growth rate. Biometrics 52, 703-709."
    },
    place=85,
    suits=lambda data: data.histories(3) and not (data.with_dead or data.in_sessions),
    advanced=True,
    over_time=True,
    tested_by_gof=True,
    simulation=simulation.Simulation(
        "planning.growing:with_rates",
        {
            simulation.ABUNDANCE: 200,
            simulation.CAPTURE: 0.4,
            simulation.SAMPLES: 6,
            simulation.SURVIVAL: 0.7,
            simulation.GROWTH: 0.95,
        },
        broken=(simulation.HETEROGENEITY, simulation.DECLINE),
    ),
    derived=(SENIORITY, CHANGE, RELATIVE_SIZE),
    leading=GROWTH,
    drawn=(RELATIVE_SIZE, GROWTH, SURVIVAL, RECRUITMENT),
    headline="reports.trend:answer",
    figure="reports.figures.trend:path",
    footnote=N_(
        "Growth is survival plus recruitment, for each unit of time; 1 is a steady population. Seniority is the share"
        " of the animals that were already there one unit earlier."
    ),
)
