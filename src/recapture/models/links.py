"""The scale on which each kind of parameter is fitted and given its interval."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.catalogue.parameters import Kind, Parameter

# A predictor beyond this, in a direction that is flat, has run to its boundary.
EDGE = 6.0
# A count has run away when it is this many times the animals seen.
_RUNAWAY = 1e3


class Link(ABC):
    """`eta` is a value on the link scale, and `animals` is the number seen in the study.

    `wald_name` names the interval that is symmetric on this scale. No value is above `most`.
    """

    wald_name: str
    most: float

    @abstractmethod
    def of(self, values: Array) -> Array:
        """From the natural scale to the link's."""

    @abstractmethod
    def inverse(self, eta: Array) -> Array: ...

    @abstractmethod
    def derivative(self, eta: Array) -> Array:
        """Of the inverse."""

    @abstractmethod
    def ends(self, animals: float) -> tuple[float, float]:
        """The range in which limits are sought. A limit that reaches an end is the boundary itself."""

    @abstractmethod
    def at_boundary(self, eta: Array) -> Array:
        """Whether a value that the likelihood no longer holds stands for one at the end of what is possible."""

    @abstractmethod
    def ran_away(self, eta: Array, animals: float) -> Array:
        """Whether such a value stands for infinity."""


class Logit(Link):
    wald_name, most = "logit-wald", 1.0

    def of(self, values: Array) -> Array:
        return np.asarray(special.logit(values))

    def inverse(self, eta: Array) -> Array:
        return np.asarray(special.expit(eta))

    def derivative(self, eta: Array) -> Array:
        return np.asarray(special.expit(eta) * special.expit(-eta))

    def ends(self, animals: float) -> tuple[float, float]:
        return -12.0, 12.0

    def at_boundary(self, eta: Array) -> Array:
        return np.asarray(np.abs(eta) > EDGE)

    def ran_away(self, eta: Array, animals: float) -> Array:
        return np.zeros(np.shape(eta), bool)


class Log(Link):
    """For a positive number, sought between `floor` and `ceiling`. Below `vanishing` it stands for zero."""

    wald_name, most = "log-wald", np.inf

    def __init__(self, floor: float, vanishing: float, ceiling: float) -> None:
        self.floor, self.vanishing, self.ceiling = floor, vanishing, ceiling

    def of(self, values: Array) -> Array:
        return np.asarray(np.log(values))

    def inverse(self, eta: Array) -> Array:
        return np.asarray(np.exp(eta))

    def derivative(self, eta: Array) -> Array:
        return np.asarray(np.exp(eta))

    def ends(self, animals: float) -> tuple[float, float]:
        return self.floor, self.ceiling

    def at_boundary(self, eta: Array) -> Array:
        return np.asarray(eta < self.vanishing)

    def ran_away(self, eta: Array, animals: float) -> Array:
        return np.asarray(eta > self.ends(animals)[1])


class LogOfAnimals(Log):
    """For the animals beyond those seen. Its `ceiling` is relative to the number seen."""

    wald_name = "lognormal"

    def ends(self, animals: float) -> tuple[float, float]:
        return self.floor, self.ceiling + float(np.log(animals))


CHANCE = Logit()
COUNT = LogOfAnimals(floor=-7.0, vanishing=-3.0, ceiling=float(np.log(_RUNAWAY)))
RATE = Log(floor=-16.0, vanishing=-EDGE, ceiling=12.0)
# In metres: from a millimetre to a thousand kilometres.
LENGTH = Log(floor=-7.0, vanishing=-3.0, ceiling=14.0)
# A density may be tiny and yet well known.
AMOUNT = Log(floor=-24.0, vanishing=-16.0, ceiling=20.0)
_OF_KIND: dict[Kind, Link] = {
    Kind.CHANCE: CHANCE,
    # A share is fitted against a reference, and given its interval on its own log-odds.
    Kind.SHARE: CHANCE,
    Kind.COUNT: COUNT,
    Kind.RATE: RATE,
    Kind.LENGTH: LENGTH,
    Kind.AMOUNT: AMOUNT,
}


def link_of(parameter: Parameter) -> Link:
    return _OF_KIND[parameter.kind]
