"""The entry of `recovery`."""

from recapture.catalogue import options, simulation
from recapture.catalogue.entry import Analysis, Example, Form, Method, numbered_rows
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, Featured, Kind, Parameter
from recapture.messages import N_

REPORTING = Parameter(
    "reporting",
    Kind.CHANCE,
    N_("Reporting"),
    N_("What the chance that a dead animal is found and reported depends on; by default {default}."),
    featured=Featured.HEADLINE,
    noun=N_("the share of the dead that are found and reported"),
    figure_title=N_("Share of the dead that are found and reported"),
    of_interval=True,
)
RECOVERY = Parameter(
    "recovery",
    Kind.CHANCE,
    N_("Recovery"),
    N_("For {setting:method=brownie}: what the recovery rate depends on; by default {default}."),
    featured=Featured.HEADLINE,
    noun=N_("the share of the living that are recovered in a period"),
    figure_title=N_("Share of the living that are recovered in a period"),
    of_interval=True,
)
FIDELITY = Parameter(
    "fidelity",
    Kind.CHANCE,
    N_("Fidelity"),
    N_("For {setting:method=joint}: what the chance of staying in the study area depends on; by default {default}."),
    featured=Featured.HEADLINE,
    noun=N_("the share of survivors that stay in the study area"),
    figure_title=N_("Share of survivors that stay"),
    of_interval=True,
    compounds=True,
)

ANALYSIS = Analysis(
    name="recovery",
    title=N_("Dead recoveries"),
    fieldwork=N_("I ringed or tagged animals, and some were reported dead"),
    answers=N_("How many survive, wherever they go"),
    home="analyses.recovery",
    methods=(
        Method(
            "seber",
            N_("Seber's recovery model"),
            "Seber 1970",
            family="models.recoveries:Seber",
            parameters=(SURVIVAL, REPORTING),
        ),
        Method(
            "brownie",
            N_("Brownie's recovery model"),
            "Brownie et al. 1985",
            family="models.recoveries:Brownie",
            parameters=(SURVIVAL, RECOVERY),
        ),
        Method(
            "joint",
            N_("Burnham's joint model of live and dead encounters"),
            "Burnham 1993",
            family="models.live_and_dead:Burnham",
            parameters=(SURVIVAL, CAPTURE, REPORTING, FIDELITY),
        ),
    ),
    own_options=(options.AGE_AT_MARKING, *options.MODELLING),
    assumptions=(
        N_("Animals with the same covariates had the same chances of surviving and of being reported."),
        N_("Marks were not lost, and marking did not change an animal's survival."),
        N_("Animals were marked in a short season at the start of each period."),
        N_("Each death was put in the right period, and the dead were as likely to be reported wherever they died."),
        N_("In the joint model, animals that left the study area stayed away."),
    ),
    example="ringed-ducks",
    examples=(
        Example("ringed-ducks", "recovery", N_("Simulated ring recoveries of ducks; survival 0.6, reporting 0.2")),
    ),
    papers={
        "Seber 1970": "Seber, G. A. F. (1970). Estimating time-specific survival and reporting rates for adult birds"
        " from band returns. Biometrika 57, 313-318.",
        "Brownie et al. 1985": "Brownie, C., Anderson, D. R., Burnham, K. P. and Robson, D. S. (1985). Statistical"
        " Inference from Band Recovery Data: a Handbook, 2nd edition. U.S. Fish and Wildlife Service Resource"
        " Publication 156.",
        "Burnham 1993": "Burnham, K. P. (1993). A theory for combined analysis of ring recovery and recapture data. In"
        " Lebreton, J.-D. and North, P. M. (eds), Marked Individuals in the Study of Bird Population, 199-213."
        " Birkhäuser, Basel.",
    },
    place=130,
    suits=lambda data: data.with_dead,
    advanced=True,
    terms={"survival": ("time", "trend", "age", "caught_before")},
    over_time=True,
    form=Form(
        ("year", "ringed", *(f"recovered_{year}" for year in range(1, 11))),
        numbered_rows(1, 10),
        N_("One row for each year of marking: the number ringed, and how many of them were found dead in each year."),
        "row",
        optional=tuple(f"recovered_{year}" for year in range(3, 11)),
        titles={"year": N_("Year"), "ringed": N_("Number ringed"), "recovered_#": N_("Found in year {number}")},
    ),
    leading=SURVIVAL,
    simulation=simulation.Simulation(
        "planning.ringing:draw",
        {
            simulation.MARKED: 300,
            simulation.SAMPLES: 6,
            simulation.SURVIVAL: 0.6,
            simulation.chance("reporting", N_("The chance that a dead animal is found and reported.")): 0.2,
            simulation.chance("fidelity", N_("The share of survivors that stay in the study area.")): 1,
        },
        # There are no live recaptures unless capture is given.
        broken=(simulation.CAPTURE, simulation.TAG_LOSS),
    ),
)
