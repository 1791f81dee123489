"""The entry of `closed`."""

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Method
from recapture.catalogue.parameters import ABUNDANCE, CAPTURE, Kind, Parameter
from recapture.messages import N_

MIXTURE_SHARE = Parameter("mixture_share", Kind.CHANCE, N_("Mixture share"))

ANALYSIS = Analysis(
    name="closed",
    title=N_("Closed-population models"),
    fieldwork=N_("I trapped marked individuals for a short while, and some may be easier to catch"),
    answers=N_("How many there are"),
    home="analyses.likelihood",
    methods=(
        Method(
            "full",
            N_("Full likelihood"),
            "Otis et al. 1978",
            family="models.closed:FullLikelihood",
            parameters=(CAPTURE,),
        ),
        Method("huggins", N_("Huggins"), "Huggins 1989", family="models.closed:Huggins", parameters=(CAPTURE,)),
        Method(
            "mixture", N_("Two-class mixture"), "Pledger 2000", family="models.closed:Mixture", parameters=(CAPTURE,)
        ),
        Method("jackknife", N_("Jackknife"), "Burnham and Overton 1979", "heterogeneity:jackknife"),
        Method("chao", N_("Chao"), "Chao 1987", "heterogeneity:chao"),
    ),
    own_options=options.MODELLING,
    assumptions=(
        assumptions.CLOSED,
        N_("Capture varied only in the ways that the method and its formula allow."),
        N_("Marks were not lost or overlooked."),
    ),
    example="mice",
    examples=(Example("mice", "closed", N_("A simulated 150 mice on six nights; the heavier are easier to catch")),),
    place=100,
    suits=lambda data: data.histories(2),
    advanced=True,
    terms={"capture": ("time", "caught_before", "trend")},
    closed=True,
    derived=(MIXTURE_SHARE,),
    compact=True,
    simulation=simulation.Simulation(
        "planning.family_studies:closed_study",
        {simulation.ABUNDANCE: 150, simulation.CAPTURE: 0.25, simulation.SAMPLES: 6},
        simulation.BROKEN_BY_MARKING,
    ),
    drawn=(ABUNDANCE, CAPTURE),
    figure="reports.figures.closed_histories:accumulation",
)
