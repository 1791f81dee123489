"""The entry of `stratified`."""

from dataclasses import replace

from recapture import limits
from recapture.catalogue import assumptions, options, simulation
from recapture.catalogue.entry import Analysis, Example, Form, Method, numbered_rows
from recapture.catalogue.options import Option
from recapture.catalogue.parameters import ABUNDANCE, CAPTURE, Featured, Kind, Parameter
from recapture.messages import N_

TOTAL = Parameter(
    "total_abundance",
    Kind.COUNT,
    N_("Total"),
    featured=Featured.THROUGHOUT,
    noun=N_("total abundance"),
    is_size=True,
)
PASSAGE = Parameter("passage", Kind.AMOUNT, N_("Strata gone by"), noun=N_("strata gone by"))

STRATA = simulation.count("strata", N_("The number of strata, such as the weeks of a run."), 2, limits.OCCASIONS)
VARIATION = simulation.TrueValue(
    Option("variation", "SD", N_("The standard deviation of the log-odds of capture between strata.")), most=3
)
UNFISHED = simulation.count("unfished", N_("The number of strata, within the season, that are not fished."), 0, 100)

ANALYSIS = Analysis(
    name="stratified",
    title=N_("Two samples in strata"),
    fieldwork=N_("I ran a trap for migrants with trials of marked ones, or took two samples in size or sex classes"),
    answers=N_("How many there are in all and in each stratum, and when the run passed"),
    home="analyses.stratified",
    methods=(
        Method("chapman", N_("Chapman"), "Chapman 1951", "stratified.sums:chapman"),
        Method("one-trap", N_("One trap"), "Carlson et al. 1998", "stratified.sums:one_trap"),
        Method(
            "modelled", N_("Modelled efficiency"), "Breslow and Clayton 1993", family="models.efficiency:Efficiency"
        ),
        Method("darroch", N_("Darroch"), "Plante et al. 1998", "stratified.darroch:darroch"),
        Method("pooled", N_("Pooled strata"), "Seber 1982", "stratified.pooling:pooled", advised=False),
    ),
    own_options=(
        Option(
            "capture",
            "FORMULA",
            N_("For the modelled method, which it chooses: what capture depends on, such as ~log(flow). Repeatable."),
            repeats=True,
            prominent=True,
        ),
        Option(
            "merge_marking",
            "1+2,5+6",
            N_("Join these strata (of marking, in a matrix), by name or by place; 'auto' joins those that need it."),
            prominent=True,
            in_methods=N_("Strata were merged before estimation."),
        ),
        Option("merge_recovery", "5+6", N_("The same for the strata of recapture in a matrix.")),
        *options.ESTIMATING,
    ),
    assumptions=(
        N_("Within a stratum, marked and unmarked animals had the same chance of capture."),
        assumptions.MARKS_KEPT,
        N_("Every marked animal passed the trap again or, in a lake, was still there at the second sample."),
        N_("Marked animals were recaptured within their own stratum, unless a matrix says when they were."),
    ),
    example="smolts",
    examples=(
        Example(
            "smolts", "stratified", N_("A simulated run of 24,000 smolts at one trap, with a week lost to a flood")
        ),
    ),
    papers={
        "Breslow and Clayton 1993": "Breslow, N.E. and Clayton, D.G. (1993). Approximate inference in generalized"
        " linear mixed models. Journal of the American Statistical Association 88, 9-25.",
        "Carlson et al. 1998": "Carlson, S.R., Coggins, L.G. and Swanton, C.O. (1998). A simple stratified design for"
        " mark-recapture estimation of salmon smolt abundance. Alaska Fishery Research Bulletin 5, 88-102.",
        "Plante et al. 1998": "Plante, N., Rivest, L.-P. and Tremblay, G. (1998). Stratified capture-recapture"
        " estimation of the size of a closed population. Biometrics 54, 47-60.",
        "Zou and Donner 2008": "Zou, G.Y. and Donner, A. (2008). Construction of confidence limits about effect"
        " measures: a general approach. Statistics in Medicine 27, 1693-1702.",
    },
    place=25,
    # Its layout names it itself.
    suits=lambda data: False,
    closed=True,
    without_histories=True,
    terms={"capture": ("trend",)},
    form=Form(
        ("week", "marked", "recaptured", "unmarked"),
        numbered_rows(1, 8),
        N_("One row a week. Leave the unmarked catch blank for a week when the trap was not fishing."),
        "row",
        titles={
            "week": N_("Week"),
            "marked": N_("Marked and released"),
            "recaptured": N_("Of those, recaptured"),
            "unmarked": N_("Unmarked catch"),
        },
    ),
    simulation=simulation.Simulation(
        "planning.runs:draw",
        {
            simulation.ABUNDANCE: 20_000,
            STRATA: 12,
            simulation.MARKED: 100,
            simulation.CAPTURE: 0.1,
            VARIATION: 0.4,
            UNFISHED: 0,
        },
        broken=(simulation.TAG_LOSS,),
        sized_by=(simulation.ABUNDANCE,),
    ),
    derived=(TOTAL, replace(ABUNDANCE, featured=Featured.STATUS), replace(CAPTURE, featured=Featured.NOWHERE), PASSAGE),
    leading=TOTAL,
    compact=True,
    headline="reports.strata:headline",
    tables="reports.strata:tables",
    figure="reports.figures.runs:run",
    drawn_alone=True,
)
