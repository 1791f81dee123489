"""The entry of `removal`."""

from recapture.catalogue import options
from recapture.catalogue.entry import LABEL_COLUMNS, Analysis, Example, Form, Method
from recapture.catalogue.parameters import CAPTURE
from recapture.messages import N_

ANALYSIS = Analysis(
    name="removal",
    title=N_("Removal"),
    fieldwork=N_("I fished the same stretch several times, keeping the catch out"),
    answers=N_("How many there are, their density and biomass"),
    home="analyses.removal",
    methods=(
        Method("carle-strub", N_("Carle-Strub"), "Carle and Strub 1978", "removal.carle_strub:carle_strub"),
        Method("zippin", N_("Zippin"), "Zippin 1956", "removal.maximum_likelihood:zippin"),
        Method(
            "leslie",
            N_("Leslie"),
            "Leslie and Davis 1939",
            "removal.depletion_lines:leslie",
            takes_effort=True,
            takes_weights=True,
        ),
        Method("delury", N_("DeLury"), "DeLury 1947", "removal.depletion_lines:delury", takes_weights=True),
        Method(
            "delury-effort",
            N_("DeLury on effort"),
            "DeLury 1947",
            "removal.depletion_lines:delury_effort",
            takes_effort=True,
            takes_weights=True,
        ),
        Method(
            "seber-le-cren",
            N_("Seber-Le Cren"),
            "Seber and Le Cren 1967",
            "removal.two_passes:seber_le_cren",
            passes=(2, 2),
        ),
        Method(
            "robson-regier",
            N_("Robson-Regier"),
            "Robson and Regier 1968",
            "removal.two_passes:robson_regier",
            passes=(2, 2),
        ),
        Method(
            "burnham", N_("Burnham (MicroFish)"), "Van Deventer and Platts 1983", "removal.maximum_likelihood:burnham"
        ),
        Method("moran", N_("Moran"), "Moran 1951", "removal.maximum_likelihood:moran"),
        Method("schnute", N_("Schnute"), "Schnute 1983", "removal.maximum_likelihood:schnute", passes=(3, None)),
        Method(
            "pooled",
            N_("Pooled across sites"),
            "Huggins 1989",
            in_all=False,
            family="models.pooled:PooledRemoval",
            parameters=(CAPTURE,),
        ),
    ),
    own_options=(*options.REMOVAL, *options.POOLING, *options.ESTIMATING),
    assumptions=(
        N_("No animals entered or left the site between passes."),
        N_("Every animal had the same chance of capture, whatever its size."),
        N_("That chance was the same on every pass, for the same effort."),
    ),
    example="redon",
    examples=(
        Example("redon", "removal", N_("Brown trout of the Redon, in two size classes (Gerdeaux 1987)")),
        Example("sculpin", "removal", N_("Sculpin whose catches rose (Carle and Strub 1978)")),
        Example("five-passes", "removal", N_("Five passes at low capture (Cowx 1983, in Gerdeaux 1987)")),
    ),
    place=10,
    suits=lambda data: data.kind == "Catches",
    marking=False,
    legacy_mistake=N_(
        "Carle-Strub's interval is two standard errors either way at any level, and can start below the catch."
    ),
    stacks_blocks=True,
    terms={"capture": ("trend",)},
    form=Form(
        (*LABEL_COLUMNS, "area", "pass1", "pass2", "pass3"),
        ((),) * 3,
        N_(
            "One row for each site and species. Type 0 for a pass that caught nothing, and leave a pass not made blank."
        ),
        "row",
        "pass",
        (*LABEL_COLUMNS, "area"),
    ),
    compact=True,
    figure="reports.figures.closed_studies:removal",
    drawn_alone=True,
)
