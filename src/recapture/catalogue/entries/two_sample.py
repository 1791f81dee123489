"""The entry of `two-sample`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import LABEL_COLUMNS, Analysis, Example, Form, Method

ANALYSIS = Analysis(
    name="two-sample",
    title="Two samples",
    fieldwork="I marked animals once, then took one more sample",
    answers="How many there are",
    home="analyses.classical",
    methods=(
        Method("chapman", "Chapman", "Chapman 1951", "two_sample:chapman"),
        Method("petersen", "Petersen", "Seber 1982", "two_sample:petersen"),
        Method("bailey", "Bailey", "Bailey 1951", "two_sample:bailey", with_replacement=True),
        Method(
            "inverse-with-replacement",
            "Inverse, with replacement",
            "Chapman 1952",
            "two_sample:inverse_with_replacement",
            with_replacement=True,
            in_all=False,
        ),
        Method(
            "inverse-without-replacement",
            "Inverse, without replacement",
            "Bailey 1951",
            "two_sample:inverse_without_replacement",
            in_all=False,
        ),
    ),
    own_options=(*options.TWO_SAMPLE, *options.ESTIMATING),
    assumptions=(
        f"{assumptions.CLOSED} With losses only, the estimate is of the size at marking;"
        " with gains only, of the size at the second sample.",
        assumptions.EQUAL_CAPTURE,
        assumptions.MARKS_KEPT,
        assumptions.MIXED,
    ),
    example="two-samples",
    examples=(
        Example("two-samples", "two-sample", "Three lecture exercises in direct sampling"),
        Example("inverse-samples", "two-sample", "Three lecture exercises for the inverse methods"),
    ),
    place=20,
    suits=lambda data: data.kind == "TwoSamples" or (data.kind == "Histories" and data.occasions == 2),
    preference=20,
    closed=True,
    form=Form(
        (*LABEL_COLUMNS, "marked", "caught", "recaptured"),
        ((),) * 2,
        "One row for each study.",
        "row",
        optional=LABEL_COLUMNS,
    ),
    compact=True,
    figure="reports.figures.closed_studies:two_sample",
    footnote="The variance is SE squared. If you sampled until a set number of recaptures, choose an inverse method.",
)
