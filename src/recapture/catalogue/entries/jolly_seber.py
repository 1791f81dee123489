"""The entry of `jolly-seber`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import Analysis, Example, Form, Method, numbered_rows
from recapture.catalogue.parameters import ABUNDANCE, RECRUITS, SURVIVAL, Kind, Parameter
from recapture.messages import N_

MARKED = Parameter("marked", Kind.COUNT, N_("Marked at large"))
RELEASE_RATE = Parameter("release_rate", Kind.CHANCE, N_("Share released"))

ANALYSIS = Analysis(
    name="jolly-seber",
    title=N_("Open population"),
    fieldwork=N_("I sampled over a long time, with marks that tell when each animal was last caught"),
    answers=N_("How many there are, how many survive and how many join"),
    home="analyses.classical",
    methods=(
        Method("jolly", N_("Jolly-Seber"), "Jolly 1965", "jolly_seber:jolly"),
        Method("bias-corrected", N_("Jolly-Seber, bias-corrected"), "Seber 1982", "jolly_seber:bias_corrected"),
    ),
    own_options=(options.INITIAL_SIZE, options.LEVEL, options.INTERVAL_OR_MANLY, options.LEGACY, options.SEED),
    assumptions=assumptions.OF_JOLLY_SEBER,
    example="capsids",
    examples=(
        Example("capsids", "jolly-seber", N_("Black-kneed capsids on 13 occasions (Jolly 1965)")),
        Example("five-days", "jolly-seber", N_("Five daily samples, a lecture exercise")),
    ),
    place=50,
    suits=lambda data: data.kind in ("ZoneTable", "RecaptureTable", "Histories") and data.occasions > 2,
    preference=30,
    form=Form(
        ("occasion", "caught", "released", "initial_size", "last_1", "last_2"),
        numbered_rows(1, 3),
        N_("One row for each occasion. Split its marked animals by the occasion on which they were last caught."),
        "occasion",
        optional=("initial_size",),
        triangle=True,
    ),
    old_layout="jol",
    legacy_mistake=N_("A missing bracket makes the standard error of recruits slightly wrong."),
    derived=(MARKED, RELEASE_RATE),
    drawn=(ABUNDANCE, SURVIVAL, RECRUITS),
    tables="reports.jolly_tables:by_occasion",
)
