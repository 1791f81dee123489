"""The entry of `multistate`."""

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Method
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, TRANSITION
from recapture.messages import N_

_ZONES = simulation.count("zones", N_("The number of zones or states."), 2, 20)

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
            parameters=(SURVIVAL, CAPTURE, TRANSITION),
        ),
    ),
    own_options=(options.AGE_AT_MARKING, *options.MODELLING),
    assumptions=(
        *assumptions.OF_OPEN_MODELS,
        N_("Each state was recorded rightly, and a move depended on the present state alone."),
    ),
    example="three-ponds",
    examples=(
        Example(
            "three-ponds", "multistate", N_("Simulated newts; survival 0.8, capture 0.5, 0.1 move to each other pond")
        ),
    ),
    place=90,
    suits=lambda data: data.histories(3) and data.states > 1,
    advanced=True,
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
