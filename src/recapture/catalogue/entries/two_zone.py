"""The entry of `two-zone`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import Analysis, Example, Form, Method
from recapture.catalogue.parameters import ABUNDANCE, RECRUITS, SURVIVAL, Featured, Kind, Parameter
from recapture.messages import N_

SURVIVAL_TRANSITION = Parameter(
    "survival_transition",
    Kind.CHANCE,
    N_("Survival and movement"),
    zone_title=N_("Survive and end in {zone}"),
    featured=Featured.COMPARISON,
)
RECAPTURE_RATE = Parameter(
    "recapture_rate", Kind.CHANCE, N_("Recapture rate"), zone_title=N_("Survive and are caught in {zone}")
)

ANALYSIS = Analysis(
    name="two-zone",
    title=N_("Two zones"),
    fieldwork=N_("I sampled two areas three times, and animals could move between them"),
    answers=N_("How many there are in each, how many survive and how many move"),
    home="analyses.classical",
    methods=(
        Method("general", N_("Arnason's general model"), "Arnason 1972", "two_zone:general"),
        Method("partial", N_("Partial migration"), "Iwao 1963", "two_zone:partial"),
        Method("restricted", N_("Restricted migration"), "Arnason 1972", "two_zone:restricted"),
    ),
    own_options=options.ESTIMATING,
    assumptions=(
        N_("No animals joined either zone from outside, and those that left both stayed away."),
        N_("Within a zone, every animal had the same chances of capture, survival and movement."),
        assumptions.MARKS_KEPT,
    ),
    example="two-zones",
    examples=(Example("two-zones", "two-zone", N_("Two zones sampled three times (Arnason 1972)")),),
    place=60,
    suits=lambda data: data.kind in ("ZoneTable", "Histories") and (data.occasions, data.states) == (3, 2),
    preference=10,
    with_states=True,
    form=Form(
        ("occasion", "zone", "caught", "last_1_A", "last_1_B", "last_2_A", "last_2_B"),
        tuple((occasion, zone) for occasion in "123" for zone in "AB"),
        N_("Every animal caught was marked and released. Count a marked animal by where and when it was last caught."),
        as_questions=True,
    ),
    old_layout="mig",
    legacy_mistake=N_("Under partial migration, each rate of movement is divided by the other zone's recaptures."),
    derived=(SURVIVAL_TRANSITION, RECAPTURE_RATE),
    drawn=(ABUNDANCE, SURVIVAL, RECRUITS),
    figure="reports.figures.two_zones:two_zones",
    drawn_alone=True,
)
