"""The options. Each is a keyword in Python and, with dashes, a flag on the command line."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from recapture.messages import LANGUAGES, N_, _


@dataclass(frozen=True)
class Option:
    """An option with no `value` to show in the help is a switch. The app shows a `prominent` one at once.

    `message` and `postscript` are marked with `N_`, and `facts` fill their fields.
    """

    name: str
    value: str
    message: str
    choices: tuple[str, ...] = ()
    repeats: bool = False
    prominent: bool = False
    facts: Mapping[str, str] = field(default_factory=dict, hash=False)
    postscript: str = ""
    # A sentence for the methods paragraph of a report, where the option was given.
    in_methods: str = ""

    @property
    def help(self) -> str:
        """In the user's language, with settings named as the user's front names them."""
        sentences = [_(message, **self.facts) for message in (self.message, self.postscript) if message]
        return " ".join(sentences)

    @property
    def flag(self) -> str:
        return flag_of(self.name)


def shell_word(text: str) -> str:
    """Double quotes work in every common shell. Text that a shell would expand inside them gets single ones."""
    if re.fullmatch(r"[\w.,=+/:-]+", text):
        return text
    return "'" + text.replace("'", "'\\''") + "'" if re.search(r'[$`"\\!]', text) else f'"{text}"'


def flag_of(key: str) -> str:
    return "--column" if key == "columns" else "--" + key.replace("_", "-")


def _choice(name: str, choices: tuple[str, ...], message: str, prominent: bool = False) -> Option:
    return Option(name, "|".join(choices), message, choices, prominent=prominent)


READING = (
    Option(
        "by",
        "A,B",
        N_("One analysis for each combination of these columns, or each year or month; 'none' pools all rows."),
    ),
    Option(
        "columns",
        "ROLE=NAME",
        N_("Which column plays a role, as in catch=Eff1,Eff2 or history=2:9. Repeatable."),
        repeats=True,
    ),
    Option("sheet", "NAME", N_("The sheet of a workbook, by name or number.")),
    Option("header", "ROW|none", N_("The row that holds the column names, where it is not found rightly.")),
    Option("encoding", "NAME", N_("The text encoding, such as utf-8 or cp1253, where it is not found rightly.")),
    _choice("decimal", ("point", "comma"), N_("The decimal mark, where numbers such as 1,234 read two ways.")),
    Option("missing", "CODES", N_("Further codes for a missing value, such as -9. Repeatable."), repeats=True),
    _choice("dates", ("day-first", "month-first"), N_("How to read dates such as 01/02/2024.")),
    Option(
        "year_starts", "MM-DD", N_("The day on which a year begins, such as 07-01, to group or pool dates by year.")
    ),
)
MARKING = (
    _choice("pool", ("day", "week", "month", "year"), N_("Pool dates into occasions of this length.")),
    Option("groups", "NAME=A,B", N_("Name the frequency columns of a MARK file, as in sex=male,female."), repeats=True),
    Option("covariates", "A,B", N_("Name the covariate columns of a MARK file.")),
    Option("intervals", "1,2,0.5", N_("The time between each occasion and the next.")),
    Option("insist", "", N_("Take histories as this analysis's own, though they look like another kind of study.")),
)
LANGUAGE = Option("language", "|".join(LANGUAGES), N_("English, French or Greek. CSV and JSON are the same in each."))
LEVEL = Option("level", "0.95", N_("The confidence level of the intervals."), prominent=True)
SEED = Option("seed", "N", N_("The seed for anything random. It is fixed by default, so reruns agree."))
INTERVAL = _choice(
    "interval", ("recommended", "classic"), N_("'classic' is the textbook interval, unclipped."), prominent=True
)
INTERVAL_OR_MANLY = _choice(
    "interval",
    (*INTERVAL.choices, "manly"),
    N_("'classic' is the textbook interval, unclipped. 'manly' is Manly's (1984)."),
    prominent=True,
)
LEGACY = Option("legacy", "", N_("The numbers of the 1987 programs, their mistakes included."))
ESTIMATING = (LEVEL, INTERVAL, LEGACY, SEED)

TWO_SAMPLE = (
    Option("marked", "N", N_("Animals marked and released in the first sample, in place of a file.")),
    Option("caught", "N", N_("Animals caught in the second sample, marked or not.")),
    Option("recaptured", "N", N_("Marked animals in the second sample.")),
    Option("area", "NUMBER", N_("The area, in m² or as in 12ha, or the name of its column. It gives density.")),
)
INITIAL_SIZE = Option("initial_size", "N", N_("The size on the first occasion, if known. It gives the first recruits."))
PASSES = Option("passes", "N", N_("The number of removal passes made, or the name of its column."))
REMOVAL = (
    Option("catches", "40,18,7", N_("The catch of each pass, in place of a file.")),
    Option("area", "NUMBER", N_("The area fished, in m² or as in 0.2ha, or the name of its column. It gives density.")),
    Option("reach_length", "NUMBER", N_("The length of the reach, or the name of its column.")),
    Option(
        "sites", "FILE", N_("A table with one row a site: its area, or length and width, river, habitat and so on.")
    ),
    Option(
        "sites_sheet", "NAME", N_("The sheet that holds the table of sites; by default in the data's own workbook.")
    ),
    Option("effort", "1,1,2", N_("The effort of each pass, or the names of its columns.")),
    Option("visit", "A,B", N_("The columns that make one site visit. By default, {setting:by} less the species.")),
    PASSES,
    Option("size_classes", "100,150", N_("Estimate by length class, with these bounds.")),
    Option("site", "TEXT", N_("A site to show with {setting:catches}.")),
    Option("date", "TEXT", N_("A date to show with {setting:catches}.")),
    Option("species", "TEXT", N_("A species to show with {setting:catches}.")),
    Option("alpha", "1", N_("Carle and Strub's prior for the chance of capture: its first parameter.")),
    Option("beta", "1", N_("The second parameter of that prior.")),
)

AVERAGE = Option("average", "", N_("Average the estimates of all the models, by their AICc weights."))
C_HAT = Option(
    "c_hat",
    "NUMBER|gof|bootstrap",
    N_("Overdispersion: widens the intervals and ranks by QAICc. 'gof' or 'bootstrap' tests the fit and estimates it."),
)
_C_HAT_WITHOUT_GOF = N_(
    "Overdispersion: widens the intervals and ranks by QAICc. 'bootstrap' tests the fit and estimates it."
)


def without_gof(option: Option) -> Option:
    """The option as it is offered where the tests of `gof` do not apply."""
    if option.name != C_HAT.name:
        return option
    return replace(option, value="NUMBER|bootstrap", message=_C_HAT_WITHOUT_GOF)


JOBS = Option("jobs", "N", N_("The number of processes to use; -1 for all cores."))
SCHEDULER = Option("scheduler", "ADDRESS", N_("Run on the Dask cluster at this address."))
BOOTSTRAPPING = (
    Option("replicates", "200", N_("For {setting:c_hat=bootstrap}: the number of studies to simulate and refit.")),
    JOBS,
    SCHEDULER,
)
FIX = Option("fix", "RULE", N_('Hold a parameter at a value, as in "capture[time=3]=0". Repeatable.'), repeats=True)
AGE_AT_MARKING = Option(
    "age_at_marking",
    "COLUMN",
    N_(
        "Makes 'age' in formulas the true age: a column of ages in the study's unit of time, or of levels, as in"
        " stage=young:0,adult:1."
    ),
)
MODELLING = (
    AVERAGE,
    replace(C_HAT, prominent=True),
    *BOOTSTRAPPING,
    FIX,
    Option("occasions", "FILE", N_("A table of covariates, with one row an occasion.")),
    Option(
        "predict",
        "NAME=A,B",
        N_("Report at these values of a covariate, as in mass=15,20 or mass=15:25."),
        repeats=True,
    ),
    *ESTIMATING,
)
POOLING = (
    Option(
        "capture",
        "FORMULA",
        N_("For {setting:method=pooled}: what capture depends on, such as ~species+pass. Repeatable."),
        repeats=True,
    ),
    Option(
        "random",
        "COLUMN",
        N_("For {setting:method=pooled}: the column of sites, each with a random effect on capture."),
    ),
    AVERAGE,
    C_HAT,
    *BOOTSTRAPPING,
    FIX,
)
FIGURE_ENDINGS = (".png", ".svg", ".pdf")
LAYOUTS = (
    "removal-wide",
    "removal-long",
    "two-sample",
    "schnabel",
    "jackson",
    "jolly-seber",
    "two-zone",
    "histories",
    "sessions",
)
CONVERTING = (
    Option(
        "to",
        "LAYOUT",
        N_("The layout of a .csv file: {layouts}. By default, the data's own."),
        facts={"layouts": ", ".join(LAYOUTS)},
    ),
    Option("allow_loss", "", N_("Write the file even where the new layout cannot hold everything.")),
    PASSES,
)
APP = (
    Option("port", "N", N_("The port to listen on. By default 8987 or, if that is in use, any that is free.")),
    Option("no_browser", "", N_("Print the address, and do not open a browser.")),
    Option("folder", "FOLDER", N_("Where studies are kept. By default, among your own application data.")),
    Option("shortcut", "", N_("Put a launcher on the desktop, and do not run the app now.")),
)
