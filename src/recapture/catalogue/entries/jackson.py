"""The entry of `jackson`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import Analysis, Example, Form, Method, numbered_rows
from recapture.messages import N_

ANALYSIS = Analysis(
    name="jackson",
    title=N_("One release"),
    fieldwork=N_("I marked animals once, then sampled several times without marking more"),
    answers=N_("How many there were at the release"),
    home="analyses.classical",
    methods=(Method("positive", N_("Jackson's positive method"), "Jackson 1939", "jackson:positive"),),
    own_options=options.ESTIMATING,
    assumptions=(
        N_("Unmarked animals joined the population at a steady rate."),
        assumptions.EQUAL_CAPTURE,
        assumptions.MARKS_KEPT,
        assumptions.MIXED,
    ),
    example="single-release",
    examples=(
        Example("single-release", "jackson", N_("One release of 200 animals, a lecture exercise")),
        Example("large-release", "jackson", N_("One release of 1,558 animals, a lecture exercise")),
    ),
    place=40,
    suits=lambda data: data.kind == "SingleRelease" or data.histories(3),
    preference=50,
    over_time=True,
    form=Form(
        ("occasion", "released", "caught", "recaptured"),
        numbered_rows(0, 4),
        N_("The first row is the release. For each sample, give the time since then."),
        "occasion",
        titles={"occasion": N_("Time since release")},
        starts_with_release=True,
    ),
    compact=True,
    figure="reports.figures.closed_studies:jackson",
    drawn_alone=True,
)
