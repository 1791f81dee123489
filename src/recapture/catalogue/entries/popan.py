"""The entry of `popan`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import Analysis, Method
from recapture.catalogue.parameters import ABUNDANCE, CAPTURE, RECRUITS, SURVIVAL, Kind, Parameter
from recapture.messages import N_

ENTRY = Parameter(
    "entry",
    Kind.SHARE,
    N_("Entry"),
    N_("What the share that enters in each interval depends on, such as ~sex+time; by default {default}."),
    default="~time",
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
            parameters=(SURVIVAL, CAPTURE, ENTRY),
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
    over_time=True,
    tested_by_gof=True,
    drawn=(ABUNDANCE, SURVIVAL, RECRUITS),
)
