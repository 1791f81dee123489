"""The entry of `cjs`."""

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Method
from recapture.catalogue.parameters import CAPTURE, SURVIVAL
from recapture.messages import N_

ANALYSIS = Analysis(
    name="cjs",
    title=N_("Survival models"),
    fieldwork=N_("I followed marked individuals, and want to know what their survival depends on"),
    answers=N_("How many survive"),
    home="analyses.likelihood",
    methods=(
        Method(
            "cjs",
            N_("Cormack-Jolly-Seber"),
            "Lebreton et al. 1992",
            family="models.cjs:CormackJollySeber",
            parameters=(SURVIVAL, CAPTURE),
        ),
    ),
    own_options=(options.AGE_AT_MARKING, *options.MODELLING),
    assumptions=assumptions.OF_OPEN_MODELS,
    example="birds",
    examples=(
        Example("birds", "cjs", N_("Simulated birds with sex and mass; survival near 0.7, capture 0.6")),
        Example("voles", "cjs", N_("Simulated trap-happy voles, marked as young (survival 0.5) or adults (0.8)")),
    ),
    place=70,
    suits=lambda data: data.histories(3),
    advanced=True,
    terms={"survival": ("time", "trend", "age", "caught_before"), "capture": ("time", "trend", "caught_last")},
    over_time=True,
    tested_by_gof=True,
    leading=SURVIVAL,
    simulation=simulation.Simulation(
        "planning.family_studies:survival_study",
        {simulation.MARKED: 50, simulation.CAPTURE: 0.5, simulation.SAMPLES: 7, simulation.SURVIVAL: 0.8},
        simulation.BROKEN_BY_MARKING,
    ),
    drawn=(SURVIVAL, CAPTURE),
)
