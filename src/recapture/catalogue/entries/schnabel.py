"""The entry of `schnabel`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import Analysis, Example, Form, Method, numbered_rows
from recapture.messages import N_

ANALYSIS = Analysis(
    name="schnabel",
    title=N_("Repeated samples"),
    fieldwork=N_("I sampled many times in a short while, marking the new animals each time"),
    answers=N_("How many there are"),
    home="analyses.classical",
    methods=(
        Method("schnabel", N_("Schnabel"), "Schnabel 1938", "schnabel:schnabel"),
        Method("schnabel-chapman", N_("Schnabel-Chapman"), "Chapman 1952", "schnabel:schnabel_chapman"),
        Method(
            "schumacher-eschmeyer",
            N_("Schumacher-Eschmeyer"),
            "Schumacher and Eschmeyer 1943",
            "schnabel:schumacher_eschmeyer",
        ),
    ),
    own_options=options.ESTIMATING,
    assumptions=(assumptions.CLOSED, assumptions.EQUAL_CAPTURE, assumptions.MARKS_KEPT, assumptions.MIXED),
    example="weekly-samples",
    examples=(Example("weekly-samples", "schnabel", N_("Fourteen weekly samples, a lecture exercise")),),
    place=30,
    suits=lambda data: data.kind in ("Samples", "RecaptureTable") or data.histories(2),
    preference=40,
    closed=True,
    form=Form(
        ("occasion", "caught", "recaptured", "newly_marked"),
        numbered_rows(1, 5),
        N_("One row for each sample. Leave the last column empty if every new animal was marked and released."),
        "occasion",
        optional=("newly_marked",),
    ),
    compact=True,
    figure="reports.figures.closed_studies:schnabel",
    drawn_alone=True,
)
