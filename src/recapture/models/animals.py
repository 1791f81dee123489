"""One study's animals, sorted into classes that share the values of the variables in use."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, tally
from recapture.catalogue.parameters import Parameter
from recapture.errors import InputError, listed, quoted
from recapture.models.engine import Family, Model
from recapture.models.quantities import Quantity, Reporting
from recapture.models.variables import Variable, Variables, along
from recapture.studies.histories import Histories

BUILT_IN = ("time", "trend", "elapsed", "age", "cohort", "caught_before", "state", "to_state", "mixture")
FROM_FIRST_CAPTURE = ("age", "cohort", "caught_before")
_MOST_NUMERIC_LEVELS = 10


@dataclass(frozen=True)
class Animals:
    """`traits` have a value for each history, and `conditions` for each occasion. `kind` is each history's class.

    `leaders` holds one history of each class. `options` are the call's keywords, for a family that has its own.
    """

    histories: Histories
    traits: Variables
    conditions: Variables
    kind: Array
    leaders: Array
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, histories: Histories, traits: Variables, conditions: Variables, names: Sequence[str]) -> "Animals":
        traits = {name: trait for name, trait in traits.items() if name in names}
        keys = [trait.values for trait in traits.values()]
        aged = bool(set(FROM_FIRST_CAPTURE) & (set(names) - set(traits)))
        keys += [histories.first] * aged
        kind, leaders = distinct(np.zeros(len(histories.count), int), *keys)
        order = np.lexsort([leaders, *(key[leaders] for key in reversed(keys))])
        cells = len(leaders) * histories.states.shape[1] * len(histories.state_names) ** 2
        limits.require(
            cells, limits.GRID_CELLS, "Distinct covariate values x occasions x states x states", "Round the covariates."
        )
        return cls(histories, traits, conditions, np.argsort(order)[kind], leaders[order])

    @property
    def occasions(self) -> int:
        return int(self.histories.states.shape[1])

    @property
    def classes(self) -> int:
        return len(self.leaders)

    def count(self, occasion: Array, chosen: Array | bool = True) -> Array:
        """The animals of each class by some occasion of theirs, as (occasion, class)."""
        return tally((occasion, self.kind), (self.occasions, self.classes), self.histories.count * chosen)

    def captures(self) -> Array:
        history, occasion, _ = self.histories.captures
        return tally((occasion, self.kind[history]), (self.occasions, self.classes), self.histories.count[history])

    def variables(self, occasions: slice, dimensions: int, aged: bool = False) -> dict[str, Variable]:
        """For a grid whose first axis runs over these occasions, and whose second runs over the classes."""
        steps, times = np.arange(self.occasions)[occasions], self.histories.times[0]
        found = {
            "time": Variable(along(steps, 0, dimensions), range(1, self.occasions + 1), "occasion"),
            "trend": Variable(along(np.arange(len(steps), dtype=float), 0, dimensions), of="occasion"),
            "elapsed": Variable(along((times[steps] - times[0]).round(9), 0, dimensions), of="occasion"),
        }
        if aged:
            age = along(times[steps], 0, dimensions) - along(times[self.histories.first[self.leaders]], 1, dimensions)
            found["age"] = Variable(age.round(9))
            found["cohort"] = Variable(
                along(self.histories.first[self.leaders], 1, dimensions), range(1, self.occasions + 1)
            )
            if steps[0] == 0:
                found["caught_before"] = Variable((age > 0).astype(float))
        found |= {
            name: known.holding(along(known.values[steps], 0, dimensions)) for name, known in self.conditions.items()
        }
        return found | {
            name: trait.holding(along(trait.values[self.leaders], 1, dimensions)) for name, trait in self.traits.items()
        }

    def labels(self, names: Sequence[str] | None = None) -> dict[str, Array]:
        return {
            name: trait.holding(trait.values[self.leaders]).labels
            for name, trait in self.traits.items()
            if names is None or name in names
        }

    def require_groups(self, remedy: str) -> None:
        """A model that counts the animals never seen cannot know their measurements."""
        numeric = [
            name
            for name, trait in self.traits.items()
            if trait.levels is None and len(np.unique(trait.values)) > _MOST_NUMERIC_LEVELS
        ]
        if numeric:
            raise InputError(
                f"This model needs {listed(map(quoted, numeric))} for the animals that were never caught, too. {remedy}"
            )


class HistoryFamily(Family):
    """A family of models of capture histories.

    With `same_classes`, models can be compared only if they sort the animals alike, since each class has an abundance
    of its own. With `by_cohort`, the terms that follow from the occasion of first capture add that occasion to the
    classes. One that `follows_releases` learns nothing unless some animal is released before the last occasion.
    `built_in` are the variables that its formulas may name, besides covariates.
    """

    by_cohort = True
    same_classes = False
    follows_releases = True
    built_in: tuple[str, ...] = BUILT_IN
    doubted_at_boundary: tuple[Parameter, ...] = ()

    @classmethod
    def structures(cls, declared: Sequence[Parameter], options: Mapping[str, Any]) -> Sequence[Sequence[Parameter]]:
        """The parameters that take formulas, in each form of the model that the call's options ask for."""
        return [declared]

    @classmethod
    def later_encounters(cls, histories: Histories) -> float | None:
        """The later encounters on which the estimates rest; None where having few is no reason for a warning."""
        return float(histories.count @ (np.count_nonzero(histories.states, axis=1) - 1))

    def __init__(self, animals: Animals) -> None:
        self.sorted = animals
        self.animals = float(animals.histories.count.sum())
        self.records = len(animals.histories.count)

    def reweighted(self, weights: Array) -> "HistoryFamily":
        histories = self.sorted.histories
        return type(self)(replace(self.sorted, histories=replace(histories, count=histories.count * weights)))

    def second_opinion(self) -> "HistoryFamily | None":
        """A variant whose intervals are taken in too, where this one's fit puts `doubted_at_boundary` there."""
        return None

    @abstractmethod
    def quantities(self, model: Model, theta: Array, reporting: Reporting) -> list[Quantity]:
        """What to report of a model of this family, whose best coefficients are `theta`."""
