"""The entry of `multistate`."""

from dataclasses import replace

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Method
from recapture.catalogue.options import Option
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, TRANSITION, Kind, Parameter
from recapture.messages import N_

_ZONES = simulation.count("zones", N_("The number of zones or states."), 2, 20)
ASCERTAINMENT = Parameter(
    "ascertainment",
    Kind.CHANCE,
    N_("State known when seen"),
    N_("With {setting:uncertain}: what the chance of knowing a seen animal's state depends on; by default {default}."),
    default="~state",
    needs="uncertain",
)
INITIAL = Parameter(
    "initial",
    Kind.SHARE,
    N_("Share at first capture"),
    N_("With {setting:uncertain}: what the states at first capture depend on; by default {default}."),
    needs="uncertain",
)
_STATES = (
    Option(
        "uncertain",
        "CODE",
        N_("The code, such as U, of an animal that was seen in a state that is not known."),
        in_methods=N_("Captures whose state was not known were kept, in a multievent model ({cite:Pradel 2005})."),
    ),
    *(replace(parameter.option, prominent=False) for parameter in (ASCERTAINMENT, INITIAL)),
    Option(
        "unobservable",
        "NAME",
        N_("Add a state, such as away, in which no animal can be caught."),
        in_methods=N_("Animals could enter a state in which none was caught ({cite:Kendall and Nichols 2002})."),
    ),
)

ANALYSIS = Analysis(
    name="multistate",
    title=N_("Movement models"),
    fieldwork=N_("I followed marked individuals among several areas or states"),
    answers=N_("How many survive and where they move"),
    home="analyses.likelihood",
    methods=(
        Method(
            "multistate",
            N_("Arnason-Schwarz"),
            "Schwarz et al. 1993",
            family="models.multistate:Multistate",
            parameters=(SURVIVAL, CAPTURE, TRANSITION, ASCERTAINMENT, INITIAL),
        ),
    ),
    own_options=(*_STATES, options.AGE_AT_MARKING, *options.MODELLING),
    assumptions=(
        *assumptions.OF_OPEN_MODELS,
        N_("Each state that was recorded was right, and a move depended on the present state alone."),
    ),
    example="three-ponds",
    examples=(
        Example(
            "three-ponds", "multistate", N_("Simulated newts; survival 0.8, capture 0.5, 0.1 move to each other pond")
        ),
        Example("petrels", "multistate", N_("Simulated petrels that breed (B) or not (N); U is a state not known")),
    ),
    papers={
        "Kendall and Nichols 2002": "Kendall, W. L. and Nichols, J. D. (2002). Estimating state-transition"
        " probabilities for unobservable states using capture-recapture/resighting data. Ecology 83, 3276-3284.",
        "Pradel 2005": "Pradel, R. (2005). Multievent: an extension of multistate capture-recapture models to uncertain"
        " states. Biometrics 61, 442-447.",
    },
    place=90,
    suits=lambda data: data.histories(3) and data.states > 1,
    advanced=True,
    terms={
        "survival": ("state", "time", "trend", "age"),
        "capture": ("state", "time", "trend", "caught_last"),
        "ascertainment": ("state", "time"),
        "initial": ("time",),
    },
    with_states=True,
    over_time=True,
    tested_by_gof=True,
    leading=SURVIVAL,
    simulation=simulation.Simulation(
        "planning.family_studies:movement_study",
        {
            simulation.MARKED: 30,
            _ZONES: 3,
            simulation.CAPTURE: 0.5,
            simulation.SAMPLES: 6,
            simulation.SURVIVAL: 0.8,
            simulation.MOVEMENT: 0.2,
        },
        simulation.BROKEN_BY_MARKING,
    ),
    drawn=(SURVIVAL, CAPTURE, TRANSITION),
)
