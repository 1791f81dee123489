"""How an entry declares its simulated studies, and the true values that several designs share."""

from collections.abc import Mapping
from dataclasses import dataclass

from recapture import limits
from recapture.catalogue.options import Option
from recapture.messages import N_


@dataclass(frozen=True)
class TrueValue:
    """An option of `simulate`, with its range. One that is not `whole` must be above `least`, unless `or_equal`."""

    option: Option
    least: float = 0
    most: float = 1
    whole: bool = False
    or_equal: bool = True

    @property
    def name(self) -> str:
        return self.option.name


@dataclass(frozen=True)
class Simulation:
    """`draw` names a function from a generator and the true values, by name, to a `planning.drawn.Drawn`.

    `defaults` holds the true values that the design takes. A `broken` assumption is 0 unless it is given. The
    size of a study is the product of the values that it is `sized_by`; by default, of all the whole numbers.
    """

    draw: str
    defaults: Mapping[TrueValue, float]
    broken: tuple[TrueValue, ...] = ()
    sized_by: tuple[TrueValue, ...] = ()


def count(name: str, message: str, least: int = 1, most: int = limits.COUNT) -> TrueValue:
    return TrueValue(Option(name, "N", message), least, most, whole=True)


def chance(name: str, message: str) -> TrueValue:
    return TrueValue(Option(name, "P", message))


ABUNDANCE = count("abundance", N_("The number of animals; with zones, in each."))
CAPTURE = TrueValue(
    Option("capture", "P", N_("The chance that an animal is caught in one pass or sample.")), most=0.999, or_equal=False
)
PASSES = count("passes", N_("The number of removal passes."), 2, limits.OCCASIONS)
SAMPLES = count("samples", N_("The number of samples, the first included."), 3, limits.OCCASIONS)
SURVIVAL = TrueValue(
    Option("survival", "P", N_("The chance of surviving from one sample to the next.")), or_equal=False
)
MOVEMENT = chance("movement", N_("The share of survivors that change zone between samples."))
GROWTH = TrueValue(
    Option("growth", "RATE", N_("The factor by which the population changes from one sample to the next.")),
    most=10,
    or_equal=False,
)
MARKED = count("marked", N_("The number of animals newly marked on each occasion; with zones, in each."))

HETEROGENEITY = TrueValue(
    Option("heterogeneity", "SD", N_("Unequal catchability: the standard deviation of animals' log-odds of capture.")),
    most=10,
)
DECLINE = TrueValue(Option("decline", "SHARE", N_("The share by which capture falls at each pass or sample.")))
TAG_LOSS = TrueValue(Option("tag_loss", "SHARE", N_("The share of marks lost between samples.")))
BROKEN_BY_MARKING = (HETEROGENEITY, DECLINE, TAG_LOSS)
