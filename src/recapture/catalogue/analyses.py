"""The analyses and their methods."""

from dataclasses import dataclass

from recapture.catalogue import options
from recapture.catalogue.options import Option


@dataclass(frozen=True)
class Method:
    """`estimator` is "module:function" under `recapture.estimators`; `reference` is a key of references.toml.

    A likelihood model has a `family` under `recapture.models` in its place. A lone method named as its command
    is no choice. The other fields say which data the method suits, for `--method all`.
    """

    name: str
    title: str
    estimator: str
    reference: str
    passes: tuple[int, int | None] = (1, None)
    takes_effort: bool = False
    takes_weights: bool = False
    with_replacement: bool = False
    in_all: bool = True
    family: str = ""


@dataclass(frozen=True)
class Analysis:
    """`fieldwork` says in the field's words what was done. The first method is the default.

    `main` is the parameter that matters most. A `compact` result takes one line a group; of the others, the
    figure shows the `drawn` parameters. An `advanced` analysis needs each animal's history. A `closed` one takes
    the population not to change, and one `with_states` tells the codes of a history apart. One that works
    `over_time` uses the time between occasions.
    """

    name: str
    title: str
    fieldwork: str
    answers: str
    methods: tuple[Method, ...]
    own_options: tuple[Option, ...]
    assumptions: tuple[str, ...]
    example: str
    main: str = "abundance"
    compact: bool = True
    drawn: tuple[str, ...] = ("abundance", "survival", "recruits")
    advanced: bool = False
    closed: bool = False
    with_states: bool = False
    over_time: bool = False

    @property
    def function(self) -> str:
        return self.name.replace("-", "_")

    @property
    def options(self) -> tuple[Option, ...]:
        names = ", ".join(method.name for method in self.methods)
        method = Option("method", "NAMES", f"One or more of {names}; or all. The first is the default.")
        marking = () if self.name == "removal" else options.MARKING
        return (
            *[method] * ([found.name for found in self.methods] != [self.name]),
            *self.own_options,
            *options.READING,
            *marking,
        )

    def method(self, name: str) -> Method:
        return next(method for method in self.methods if method.name == name)


_CLOSED = "No animals were born, died, arrived or left during the study."
_MARKS = "Marks were not lost or overlooked, and marking did not change an animal's survival or chance of capture."
_EQUAL = "On each occasion, every animal had the same chance of capture."
_MIXED = "The marked animals mixed with the others before the next sample."
_SURVIVAL = (
    "Every marked animal had the same chance of surviving to the next occasion, and those that left stayed away."
)

_REMOVAL = Analysis(
    "removal",
    "Removal",
    "I fished the same stretch several times, keeping the catch out",
    "How many there are, their density and biomass",
    (
        Method("carle-strub", "Carle-Strub", "removal.carle_strub:carle_strub", "Carle and Strub 1978"),
        Method("zippin", "Zippin", "removal.maximum_likelihood:zippin", "Zippin 1956"),
        Method(
            "leslie",
            "Leslie",
            "removal.depletion_lines:leslie",
            "Leslie and Davis 1939",
            takes_effort=True,
            takes_weights=True,
        ),
        Method("delury", "DeLury", "removal.depletion_lines:delury", "DeLury 1947", takes_weights=True),
        Method(
            "delury-effort",
            "DeLury on effort",
            "removal.depletion_lines:delury_effort",
            "DeLury 1947",
            takes_effort=True,
            takes_weights=True,
        ),
        Method("seber-le-cren", "Seber-Le Cren", "removal.two_passes:seber_le_cren", "Seber and Le Cren 1967", (2, 2)),
        Method("robson-regier", "Robson-Regier", "removal.two_passes:robson_regier", "Robson and Regier 1968", (2, 2)),
        Method("burnham", "Burnham (MicroFish)", "removal.maximum_likelihood:burnham", "Van Deventer and Platts 1983"),
        Method("moran", "Moran", "removal.maximum_likelihood:moran", "Moran 1951"),
        Method("schnute", "Schnute", "removal.maximum_likelihood:schnute", "Schnute 1983", (3, None)),
        Method("pooled", "Pooled across sites", "", "Huggins 1989", in_all=False, family="pooled:PooledRemoval"),
    ),
    (*options.REMOVAL, *options.POOLING, *options.ESTIMATING),
    (
        "No animals entered or left the site between passes.",
        "Every animal had the same chance of capture, whatever its size.",
        "That chance was the same on every pass, for the same effort.",
    ),
    "redon",
)
_TWO_SAMPLE = Analysis(
    "two-sample",
    "Two samples",
    "I marked animals once, then took one more sample",
    "How many there are",
    (
        Method("chapman", "Chapman", "two_sample:chapman", "Chapman 1951"),
        Method("petersen", "Petersen", "two_sample:petersen", "Seber 1982"),
        Method("bailey", "Bailey", "two_sample:bailey", "Bailey 1951", with_replacement=True),
        Method(
            "inverse-with-replacement",
            "Inverse, with replacement",
            "two_sample:inverse_with_replacement",
            "Chapman 1952",
            with_replacement=True,
            in_all=False,
        ),
        Method(
            "inverse-without-replacement",
            "Inverse, without replacement",
            "two_sample:inverse_without_replacement",
            "Bailey 1951",
            in_all=False,
        ),
    ),
    (*options.TWO_SAMPLE, *options.ESTIMATING),
    (
        f"{_CLOSED} With losses only, the estimate is of the size at marking; with gains only, of the size at the"
        " second sample.",
        _EQUAL,
        _MARKS,
        _MIXED,
    ),
    "two-samples",
    closed=True,
)
_SCHNABEL = Analysis(
    "schnabel",
    "Repeated samples",
    "I sampled many times in a short while, marking the new animals each time",
    "How many there are",
    (
        Method("schnabel", "Schnabel", "schnabel:schnabel", "Schnabel 1938"),
        Method("schnabel-chapman", "Schnabel-Chapman", "schnabel:schnabel_chapman", "Chapman 1952"),
        Method(
            "schumacher-eschmeyer",
            "Schumacher-Eschmeyer",
            "schnabel:schumacher_eschmeyer",
            "Schumacher and Eschmeyer 1943",
        ),
    ),
    options.ESTIMATING,
    (_CLOSED, _EQUAL, _MARKS, _MIXED),
    "weekly-samples",
    closed=True,
)
_JACKSON = Analysis(
    "jackson",
    "One release",
    "I marked animals once, then sampled several times without marking more",
    "How many there were at the release",
    (Method("positive", "Jackson's positive method", "jackson:positive", "Jackson 1939"),),
    options.ESTIMATING,
    ("Unmarked animals joined the population at a steady rate.", _EQUAL, _MARKS, _MIXED),
    "single-release",
    over_time=True,
)
_JOLLY_SEBER = Analysis(
    "jolly-seber",
    "Open population",
    "I sampled over a long time, with marks that tell when each animal was last caught",
    "How many there are, how many survive and how many join",
    (
        Method("jolly", "Jolly-Seber", "jolly_seber:jolly", "Jolly 1965"),
        Method("bias-corrected", "Jolly-Seber, bias-corrected", "jolly_seber:bias_corrected", "Seber 1982"),
    ),
    (options.INITIAL_SIZE, options.LEVEL, options.INTERVAL_OR_MANLY, options.LEGACY, options.SEED),
    (_EQUAL, _SURVIVAL, _MARKS, "Each sample was brief, compared with the time between samples."),
    "capsids",
    compact=False,
)
_TWO_ZONE = Analysis(
    "two-zone",
    "Two zones",
    "I sampled two areas three times, and animals could move between them",
    "How many there are in each, how many survive and how many move",
    (
        Method("general", "Arnason's general model", "two_zone:general", "Arnason 1972"),
        Method("partial", "Partial migration", "two_zone:partial", "Iwao 1963"),
        Method("restricted", "Restricted migration", "two_zone:restricted", "Arnason 1972"),
    ),
    options.ESTIMATING,
    (
        "No animals joined either zone from outside, and those that left both stayed away.",
        "Within a zone, every animal had the same chances of capture, survival and movement.",
        _MARKS,
    ),
    "two-zones",
    with_states=True,
    compact=False,
)
_MODELLED = "Animals with the same covariates had the same chances of capture and survival, as the formulas say."
_CJS = Analysis(
    "cjs",
    "Survival models",
    "I followed marked individuals, and want to know what their survival depends on",
    "How many survive",
    (Method("cjs", "Cormack-Jolly-Seber", "", "Lebreton et al. 1992", family="cjs:CormackJollySeber"),),
    (options.SURVIVAL, options.CAPTURE, *options.MODELLING),
    (_MODELLED, "Animals that left stayed away, and count as dead.", _MARKS),
    "birds",
    main="survival",
    compact=False,
    drawn=("survival", "capture"),
    over_time=True,
    advanced=True,
)
_POPAN = Analysis(
    "popan",
    "Open-population models",
    "I followed marked individuals, and want the number that were ever there",
    "How many there are, how many join and how many in all",
    (Method("popan", "POPAN", "", "Schwarz and Arnason 1996", family="popan:Popan"),),
    (options.SURVIVAL, options.CAPTURE, options.ENTRY, *options.MODELLING),
    (*_CJS.assumptions, "Unmarked animals were as easy to catch as marked ones, in a study area that did not change."),
    "birds",
    over_time=True,
    compact=False,
    advanced=True,
)
_MULTISTATE = Analysis(
    "multistate",
    "Movement models",
    "I followed marked individuals among several areas or states",
    "How many survive and where they move",
    (Method("multistate", "Arnason-Schwarz", "", "Schwarz et al. 1993", family="multistate:Multistate"),),
    (options.SURVIVAL, options.CAPTURE, options.TRANSITION, *options.MODELLING),
    (*_CJS.assumptions, "Each state was recorded rightly, and a move depended on the present state alone."),
    "three-ponds",
    over_time=True,
    with_states=True,
    main="survival",
    compact=False,
    drawn=("survival", "capture", "transition"),
    advanced=True,
)
_CLOSED_MODELS = Analysis(
    "closed",
    "Closed-population models",
    "I trapped marked individuals for a short while, and some may be easier to catch",
    "How many there are",
    (
        Method("full", "Full likelihood", "", "Otis et al. 1978", family="closed:FullLikelihood"),
        Method("huggins", "Huggins", "", "Huggins 1989", family="closed:Huggins"),
        Method("mixture", "Two-class mixture", "", "Pledger 2000", family="closed:Mixture"),
        Method("jackknife", "Jackknife", "heterogeneity:jackknife", "Burnham and Overton 1979"),
        Method("chao", "Chao", "heterogeneity:chao", "Chao 1987"),
    ),
    (options.CAPTURE, *options.MODELLING),
    (
        _CLOSED,
        "Capture varied only in the ways that the method and its formula allow.",
        "Marks were not lost or overlooked.",
    ),
    "mice",
    closed=True,
    drawn=("abundance", "capture"),
    advanced=True,
)
_GOF = Analysis(
    "gof",
    "Goodness of fit",
    "I have histories from an open population, and want to check the assumptions",
    "Whether there are transients or a response to capture",
    (Method("gof", "Goodness of fit", "", "Pradel et al. 2005"),),
    (),
    _JOLLY_SEBER.assumptions,
    "birds",
    main="",
    advanced=True,
)

ANALYSES = {
    analysis.name: analysis
    for analysis in (
        _REMOVAL,
        _TWO_SAMPLE,
        _SCHNABEL,
        _JACKSON,
        _JOLLY_SEBER,
        _TWO_ZONE,
        _CJS,
        _POPAN,
        _MULTISTATE,
        _CLOSED_MODELS,
        _GOF,
    )
}
