"""The entry of `gof`."""

from recapture.catalogue import assumptions
from recapture.catalogue.entry import Analysis, Method
from recapture.messages import N_

ANALYSIS = Analysis(
    name="gof",
    title=N_("Goodness of fit"),
    fieldwork=N_("I have histories from an open population, and want to check the assumptions"),
    answers=N_("Whether there are transients or a response to capture"),
    home="analyses.classical",
    methods=(Method("gof", N_("Goodness of fit"), "Pradel et al. 2005"),),
    own_options=(),
    assumptions=assumptions.OF_JOLLY_SEBER,
    example="birds",
    place=900,
    suits=lambda data: data.kind in ("RecaptureTable", "Histories") and data.occasions > 2,
    advanced=True,
    leading=None,
    compact=True,
)
