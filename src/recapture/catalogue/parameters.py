"""Parameters, each declared once. Its option, control, link, rounding, title and place in a result follow from that.

Those here are shared by several analyses. One that belongs to a single analysis is declared in that one's entry.
"""

from dataclasses import dataclass
from enum import Enum, Flag, auto

from recapture.catalogue.options import Option
from recapture.messages import N_


class Kind(Enum):
    """What sort of number a parameter is, which settles its link, its digits and the scale of its figure."""

    # From 0 to 1; logit link.
    CHANCE = auto()
    # One of several chances that add up to 1; multinomial logit.
    SHARE = auto()
    # Animals; log link for those beyond the number seen. Its limits are whole numbers.
    COUNT = auto()
    # A positive number, such as growth or recruitment; log link.
    RATE = auto()
    # In metres; log link.
    LENGTH = auto()
    # Any other measure, such as a density, shown to three significant digits; log link.
    AMOUNT = auto()


class Measure(Enum):
    """A unit that follows from the units of the data."""

    CATCH = auto()
    CATCH_PER_AREA = auto()
    CATCH_PER_LENGTH = auto()
    MASS = auto()
    MASS_PER_AREA = auto()


class Featured(Flag):
    """Where a parameter appears, besides the table of all estimates."""

    NOWHERE = 0
    # In the sentence that answers the question.
    HEADLINE = auto()
    # In the counts of sound and weak estimates.
    TALLY = auto()
    # Where methods stand side by side.
    COMPARISON = auto()
    # With a column for its status, in a workbook.
    STATUS = auto()
    # Beside the main estimate, where a group takes one line.
    BESIDE = auto()
    THROUGHOUT = HEADLINE | TALLY | COMPARISON | STATUS


@dataclass(frozen=True)
class Parameter:
    """One with `help` has an option that takes its formula. In `help`, {default} stands for the `default` formula."""

    name: str
    kind: Kind
    title: str
    help: str = ""
    default: str = "~1"
    unit: Measure | str = ""
    featured: Featured = Featured.NOWHERE
    # Its name inside a sentence, if that is not its title.
    noun: str = ""
    # Its titles over a figure, where the catch is a weight, and where passes differ in effort.
    figure_title: str = ""
    weight_title: str = ""
    effort_title: str = ""
    # Its title in a row that has a zone of arrival, with the field {zone}.
    zone_title: str = ""
    # It belongs to the interval that follows its occasion.
    of_interval: bool = False
    # It is given for a unit of time, and over L units is its Lth power.
    compounds: bool = False
    # It is given for a unit of time, but does not compound.
    per_time: bool = False
    # It is a share that can be fixed at any value, and leaves the rest to the others.
    leaves_the_rest: bool = False
    # It is the size of a population, and is judged against the number seen.
    is_size: bool = False
    # The key of the note for an estimate above 1, if it has one of its own.
    note_above_one: str = ""
    # The setting without which the model lacks it, as "name" or "name=value".
    needs: str = ""

    @property
    def is_chance(self) -> bool:
        return self.kind in (Kind.CHANCE, Kind.SHARE)

    @property
    def option(self) -> Option:
        return Option(
            self.name,
            "FORMULA",
            self.help,
            repeats=True,
            prominent=True,
            facts={"default": self.default},
            postscript=N_("Give several to compare them."),
        )


ABUNDANCE = Parameter(
    "abundance",
    Kind.COUNT,
    N_("Abundance"),
    unit=Measure.CATCH,
    featured=Featured.THROUGHOUT,
    noun=N_("abundance"),
    weight_title=N_("Stock"),
    is_size=True,
)
SUPERPOPULATION = Parameter(
    "superpopulation",
    Kind.COUNT,
    N_("Superpopulation"),
    featured=Featured.HEADLINE,
    noun=N_("the number ever present"),
    is_size=True,
)
RECRUITS = Parameter("recruits", Kind.COUNT, N_("Recruits"), featured=Featured.STATUS, of_interval=True)
SURVIVAL = Parameter(
    "survival",
    Kind.CHANCE,
    N_("Survival"),
    N_("What survival depends on, such as ~sex+time; by default {default}."),
    featured=Featured.THROUGHOUT,
    of_interval=True,
    compounds=True,
    note_above_one="survival_above_one",
)
CAPTURE = Parameter(
    "capture",
    Kind.CHANCE,
    N_("Capture"),
    N_("What capture depends on, such as ~sex+time; by default {default}."),
    featured=Featured.BESIDE,
    effort_title=N_("Capture (per unit of effort in Leslie's and DeLury's on effort)"),
)
TRANSITION = Parameter(
    "transition",
    Kind.SHARE,
    N_("Share of survivors"),
    N_("What movement depends on, such as ~sex+time; by default a constant for each pair of states."),
    default="~0 + state:to_state",
    figure_title=N_("Share of survivors that move"),
    zone_title=N_("Survivors that end in {zone}"),
    leaves_the_rest=True,
    of_interval=True,
)
MARKED_FRACTION = Parameter("marked_fraction", Kind.CHANCE, N_("Marked share"))
TOTAL_CATCH = Parameter("total_catch", Kind.COUNT, N_("Total catch"), unit=Measure.CATCH)
DENSITY = Parameter("density", Kind.AMOUNT, N_("Density"), unit=Measure.CATCH_PER_AREA, featured=Featured.BESIDE)
MINIMUM_DENSITY = Parameter("minimum_density", Kind.AMOUNT, N_("Minimum density"), unit=Measure.CATCH_PER_AREA)
LINEAR_DENSITY = Parameter(
    "linear_density",
    Kind.AMOUNT,
    N_("Density along the reach"),
    unit=Measure.CATCH_PER_LENGTH,
    featured=Featured.BESIDE,
)
BIOMASS = Parameter("biomass", Kind.AMOUNT, N_("Biomass"), unit=Measure.MASS, featured=Featured.BESIDE)
BIOMASS_DENSITY = Parameter("biomass_density", Kind.AMOUNT, N_("Biomass density"), unit=Measure.MASS_PER_AREA)
SLOPE = Parameter("slope", Kind.AMOUNT, N_("Slope"))
R_SQUARED = Parameter("r_squared", Kind.CHANCE, N_("R squared"))

SHARED = {found.name: found for found in list(globals().values()) if isinstance(found, Parameter)}
