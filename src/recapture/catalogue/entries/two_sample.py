"""The entry of `two-sample`."""

from recapture.catalogue import assumptions, options
from recapture.catalogue.entry import LABEL_COLUMNS, Analysis, Example, Form, Method
from recapture.messages import N_

ANALYSIS = Analysis(
    name="two-sample",
    title=N_("Two samples"),
    fieldwork=N_("I marked animals once, then took one more sample"),
    answers=N_("How many there are"),
    home="analyses.classical",
    methods=(
        Method("chapman", N_("Chapman"), "Chapman 1951", "two_sample:chapman"),
        Method("petersen", N_("Petersen"), "Seber 1982", "two_sample:petersen"),
        Method("bailey", N_("Bailey"), "Bailey 1951", "two_sample:bailey", with_replacement=True),
        Method(
            "inverse-with-replacement",
            N_("Inverse, with replacement"),
            "Chapman 1952",
            "two_sample:inverse_with_replacement",
            with_replacement=True,
            in_all=False,
        ),
        Method(
            "inverse-without-replacement",
            N_("Inverse, without replacement"),
            "Bailey 1951",
            "two_sample:inverse_without_replacement",
            in_all=False,
        ),
    ),
    own_options=(*options.TWO_SAMPLE, *options.ESTIMATING),
    assumptions=(
        N_(
            "No animals were born, died, arrived or left during the study. With losses only, the estimate is of the"
            " size at marking; with gains only, of the size at the second sample."
        ),
        assumptions.EQUAL_CAPTURE,
        assumptions.MARKS_KEPT,
        assumptions.MIXED,
    ),
    example="two-samples",
    examples=(
        Example("two-samples", "two-sample", N_("Three lecture exercises in direct sampling")),
        Example("inverse-samples", "two-sample", N_("Three lecture exercises for the inverse methods")),
    ),
    place=20,
    suits=lambda data: data.kind == "TwoSamples" or (data.kind == "Histories" and data.occasions == 2),
    preference=20,
    closed=True,
    form=Form(
        (*LABEL_COLUMNS, "marked", "caught", "recaptured", "area"),
        ((),) * 2,
        N_("One row for each study."),
        "row",
        optional=(*LABEL_COLUMNS, "area"),
    ),
    compact=True,
    figure="reports.figures.closed_studies:two_sample",
    footnote=N_(
        "The variance is SE squared. If you sampled until a set number of recaptures, choose an inverse method."
    ),
)
