"""The entry of `jackson`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import Analysis, Example, Form, Method, numbered_rows

ANALYSIS = Analysis(
    name="jackson",
    title="One release",
    fieldwork="I marked animals once, then sampled several times without marking more",
    answers="How many there were at the release",
    home="analyses.classical",
    methods=(Method("positive", "Jackson's positive method", "Jackson 1939", "jackson:positive"),),
    own_options=options.ESTIMATING,
    assumptions=(
        "Unmarked animals joined the population at a steady rate.",
        assumptions.EQUAL_CAPTURE,
        assumptions.MARKS_KEPT,
        assumptions.MIXED,
    ),
    example="single-release",
    examples=(
        Example("single-release", "jackson", "One release of 200 animals, a lecture exercise"),
        Example("large-release", "jackson", "One release of 1,558 animals, a lecture exercise"),
    ),
    place=40,
    suits=lambda data: data.kind == "SingleRelease" or data.histories(3),
    preference=50,
    over_time=True,
    form=Form(
        ("occasion", "released", "caught", "recaptured"),
        numbered_rows(0, 4),
        "The first row is the release. For each sample, give the time since then.",
        "occasion",
        titles={"occasion": "Time since release"},
        starts_with_release=True,
    ),
    compact=True,
    figure="reports.figures.closed_studies:jackson",
    drawn_alone=True,
)
