"""The entry of `survey`."""

from dataclasses import replace

from recapture.catalogue import options, simulation
from recapture.catalogue.entry import LABEL_COLUMNS, Analysis, Example, Form, Method
from recapture.catalogue.options import Option
from recapture.catalogue.parameters import CAPTURE, Kind, Measure, Parameter
from recapture.catalogue.simulation import Simulation, TrueValue
from recapture.messages import N_

_OF_REMOVAL = {option.name: option for option in options.REMOVAL}
_OPTIONS = (
    _OF_REMOVAL["sites"],
    _OF_REMOVAL["sites_sheet"],
    Option(
        "total_by",
        "A,B",
        N_("Give totals and mean density for each combination of these columns; by default, for each species."),
        prominent=True,
    ),
    Option(
        "capture",
        "FORMULA",
        N_("What capture depends on besides species, size class and year, such as ~width+crew."),
        repeats=True,
        postscript=N_("Give several to compare them."),
    ),
    Option(
        "decline",
        "test|allow|ignore",
        N_("Capture that falls from pass to pass is allowed for where the test finds it, always, or never."),
        ("test", "allow", "ignore"),
    ),
    options.AVERAGE,
    *(_OF_REMOVAL[name] for name in ("area", "reach_length", "effort", "passes", "size_classes")),
    replace(
        _OF_REMOVAL["visit"],
        message=N_("The columns that make one site visit. Other labels then divide its catch, as size classes do."),
    ),
    options.LEVEL,
    options.SEED,
    Option("by", "A,B", N_("Further columns that tell series apart, besides site, year, visit, species and class.")),
    Option("insist", "", N_("Take names, dates, areas and blank passes as they stand, though they look like slips.")),
)
_DERIVED = (
    Parameter("abundance_alone", Kind.COUNT, N_("Carle-Strub alone"), unit=Measure.CATCH),
    Parameter("total_abundance", Kind.COUNT, N_("Total abundance"), unit=Measure.CATCH),
    Parameter("mean_density", Kind.AMOUNT, N_("Mean density"), unit=Measure.CATCH_PER_AREA),
    Parameter("total_biomass", Kind.AMOUNT, N_("Total biomass"), unit=Measure.MASS),
    Parameter("yearly_abundance", Kind.COUNT, N_("Total abundance in the year"), unit=Measure.CATCH),
    Parameter("yearly_density", Kind.AMOUNT, N_("Mean density in the year"), unit=Measure.CATCH_PER_AREA),
    Parameter("yearly_biomass", Kind.AMOUNT, N_("Total biomass in the year"), unit=Measure.MASS),
    Parameter("density_change", Kind.RATE, N_("Ratio of densities")),
)
_SITES = simulation.count("sites", N_("The number of sites."), most=1_000_000)
_SPECIES = simulation.count("species", N_("The number of species."), most=26)
_SPREAD = TrueValue(
    Option(
        "site_spread", "SD", N_("The standard deviation of log-odds of capture among sites. Series add half as much.")
    ),
    most=5,
)

ANALYSIS = Analysis(
    name="survey",
    title=N_("Survey of many sites"),
    fieldwork=N_("I fished many sites, each in one or more passes, keeping the catch out"),
    answers=N_("Density at each site, totals, and a report to hand in"),
    home="analyses.survey",
    methods=(
        Method(
            "survey",
            N_("Removal with pooled capture"),
            "Wyatt 2002",
            family="models.survey.fitting:SurveyFit",
            parameters=(CAPTURE,),
        ),
    ),
    own_options=_OPTIONS,
    assumptions=(
        N_("No animals entered or left a site between passes."),
        N_("Within a species and size class at one site, every animal had the same chance of capture."),
        N_("Sites differ in capture by chance, about the mean of their species, size class and covariates."),
        N_("Every species was looked for at every site, so that one with no row was not caught there."),
    ),
    example="river-survey",
    examples=(Example("river-survey", "survey", N_("Three species at twelve sites, one row a fish (simulated)")),),
    papers={
        "Wyatt 2002": "Wyatt, R. J. (2002). Estimating riverine fish population size from single- and multiple-pass"
        " removal sampling using a hierarchical model. Canadian Journal of Fisheries and Aquatic Sciences 59, 695-706.",
        "Ormerod and Wand 2012": "Ormerod, J. T. and Wand, M. P. (2012). Gaussian variational approximate inference for"
        " generalized linear mixed models. Journal of Computational and Graphical Statistics 21, 2-17.",
    },
    place=15,
    suits=lambda data: data.kind == "Catches" and data.studies > 2,
    is_best=lambda data: data.studies >= 16,
    marking=False,
    without_histories=True,
    stacks_blocks=True,
    terms={"capture": ()},
    form=Form(
        (*LABEL_COLUMNS, "area", "pass1", "pass2", "pass3"),
        ((),) * 6,
        N_("One row for each site and species caught. Leave a pass not made blank."),
        "row",
        "pass",
        ("date", "species", "area"),
    ),
    simulation=Simulation(
        "planning.surveys:draw",
        {
            _SITES: 40,
            _SPECIES: 3,
            simulation.ABUNDANCE: 30,
            simulation.CAPTURE: 0.5,
            simulation.PASSES: 3,
            _SPREAD: 0.3,
        },
        broken=(simulation.HETEROGENEITY, simulation.DECLINE),
    ),
    derived=_DERIVED,
    compact=True,
    presenter="reports.surveys.summary:SurveySummary",
)
