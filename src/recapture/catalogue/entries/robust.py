"""The entry of `robust`."""

from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Form, Method
from recapture.catalogue.options import Option
from recapture.catalogue.parameters import ABUNDANCE, CAPTURE, SURVIVAL, Featured, Kind, Parameter
from recapture.messages import N_

LEAVE = Parameter(
    "leave",
    Kind.CHANCE,
    N_("Temporary emigration"),
    N_("What the chance of being away next session, if present now, depends on; by default {default}."),
    featured=Featured.HEADLINE | Featured.STATUS,
    noun=N_("temporary emigration"),
    of_interval=True,
)
STAY_AWAY = Parameter(
    "stay_away",
    Kind.CHANCE,
    N_("Staying away"),
    N_("For Markov emigration: what the chance of staying away another session depends on; by default {default}."),
    featured=Featured.HEADLINE | Featured.STATUS,
    noun=N_("the chance of staying away"),
    of_interval=True,
    needs="emigration=markov",
)
# The parameters that each kind of emigration adds. The first is the default.
EMIGRATION = {"random": (LEAVE,), "none": (), "markov": (LEAVE, STAY_AWAY)}
_MODELLED = (SURVIVAL, CAPTURE, LEAVE, STAY_AWAY)

_TRUE_VALUES = {
    simulation.ABUNDANCE: 200,
    simulation.count("sessions", N_("The number of sessions, each of {setting:samples} samples."), 3, 100): 5,
    simulation.SAMPLES: 3,
    simulation.CAPTURE: 0.4,
    simulation.SURVIVAL: 0.8,
    simulation.chance("leave", N_("The chance that an animal present in one session is away in the next.")): 0.2,
    simulation.chance("stay_away", N_("The chance that an animal away in one session is away in the next.")): 0.2,
}

ANALYSIS = Analysis(
    name="robust",
    title=N_("Robust design"),
    fieldwork=N_("I followed marked individuals through several sessions, with a few samples close together in each"),
    answers=N_("How many there are in each session, how many survive and how many are away"),
    home="analyses.robust_design",
    methods=(
        Method(
            "huggins",
            N_("Huggins"),
            "Kendall et al. 1997",
            family="models.robust:Huggins",
            parameters=_MODELLED,
        ),
        Method(
            "full",
            N_("Full likelihood"),
            "Kendall et al. 1997",
            family="models.robust:FullLikelihood",
            parameters=_MODELLED,
        ),
    ),
    own_options=(
        Option(
            "sessions",
            "3,3,4",
            N_("The number of samples in each session, where the data do not show it."),
            prominent=True,
        ),
        Option(
            "emigration",
            "NAMES",
            N_("Temporary emigration: random (the default), none or markov. Give several to compare them."),
            repeats=True,
            prominent=True,
        ),
        *options.MODELLING,
    ),
    assumptions=(
        N_("No animals were born, died, arrived or left within a session."),
        assumptions.AS_MODELLED,
        N_("Animals that were away survived as well as those present. Those that left for good count as dead."),
        assumptions.MARKS_KEPT,
    ),
    example="dormice",
    examples=(Example("dormice", "robust", N_("Simulated dormice on four nights in each of six summers")),),
    papers={
        "Kendall et al. 1997": "Kendall, W.L., Nichols, J.D. and Hines, J.E. (1997). Estimating temporary emigration"
        " using capture-recapture data with Pollock's robust design. Ecology 78, 563-578.",
        "Pollock 1982": "Pollock, K.H. (1982). A capture-recapture design robust to unequal probability of capture."
        " Journal of Wildlife Management 46, 752-757.",
    },
    place=110,
    suits=lambda data: data.histories(3) and data.in_sessions,
    preference=10,
    advanced=True,
    terms={"capture": ("time", "sample", "caught_before")},
    over_time=True,
    form=Form(
        ("tag", "session", "occasion", "group"),
        ((),) * 8,
        N_("One row for each capture: the animal's tag, the session (such as its year) and the sample within it."),
        "row",
        optional=("group",),
        titles={"tag": N_("Tag"), "session": N_("Session"), "occasion": N_("Sample in the session")},
    ),
    simulation=simulation.Simulation("planning.session_studies:draw", _TRUE_VALUES, simulation.BROKEN_BY_MARKING),
    drawn=(ABUNDANCE, SURVIVAL, LEAVE, STAY_AWAY),
    figure="reports.figures.sessions:by_session",
    in_methods=N_(
        "The study followed the robust design ({cite:Pollock 1982}): the population was taken to be closed within each"
        " session and open between sessions, and abundance is the number present in a session."
    ),
    footnote=N_(
        "Each occasion is a session, and abundance counts the animals present in it. Capture is for one sample."
        " Temporary emigration is the chance that a survivor of one session is away in the next."
    ),
)
