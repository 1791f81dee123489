"""The engine under every family: the likelihood in the coefficients, with its gradient."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.messages import _
from recapture.models.design import INFORMATION
from recapture.models.formulas import Fix, Formula, parse
from recapture.models.parts import Part
from recapture.models.rates import Rates
from recapture.models.tables import Table
from recapture.models.variables import Grid


class Stack(Protocol):
    """A log-likelihood whose rates and results have a last axis of points. `cells` is for one point."""

    @property
    def cells(self) -> int: ...

    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float | Array, dict[str, Array]]: ...


class Family(ABC):
    """A kind of model, with one study's data. `grids` holds its parameters.

    `restarts` random starts guard against local
    maxima, and a `persistent` family adds as many as the data call for. `sample_size` is AICc's, and `animals` were
    seen, in so many `records` (histories or series). The likelihood loops over at most `longest_loop` occasions,
    and takes any further `arithmetic` that the sizes of its grids do not show. A model that lacks a parameter named in
    `zero_if_absent` holds it at 0, and counts so in an average.
    """

    grids: Sequence[Grid]
    sample_size: float
    animals: float
    records: int
    restarts = 0
    persistent = False
    longest_loop = 24
    arithmetic = 0
    zero_if_absent: tuple[str, ...] = ()

    @property
    def own_formulas(self) -> dict[str, str]:
        """For the parameters that the user does not model."""
        return {grid.name: grid.parameter.default for grid in self.grids if not grid.parameter.help}

    @abstractmethod
    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float | Array, dict[str, Array]]:
        """Its value, and its derivative with respect to each parameter's linear predictor in each cell."""

    @abstractmethod
    def reweighted(self, weights: Array) -> "Family":
        """The same family, with each record's animals multiplied by its weight."""

    @abstractmethod
    def simulated(self, rates: Mapping[str, Rates], rng: np.random.Generator) -> "Family":
        """The same family with data drawn at these rates, given what its likelihood is conditional on."""

    @abstractmethod
    def table(self, rates: Mapping[str, Rates], copies: int, rng: np.random.Generator) -> Table:
        """The counts by which fit is judged. Those expected may come from so many simulated copies of the animals."""

    @property
    def cells(self) -> int:
        """The size of the largest arrays that the likelihood works on."""
        return max(grid.weight.size for grid in self.grids)

    def stacked(self, size: int) -> Stack | None:
        """The same family for so many points at once, if it can be: rates and results then have a last axis of points.

        This is only for speed. A small study's time goes into calling NumPy, and its profiles need thousands of points.
        """
        return None

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array | None:
        """Values that together fix the distribution of the data (Catchpole and Morgan 1997), if the family has them.

        They show confounding that the curvature hides: at a boundary, or where abundance seems to be determined only
        because it is a whole number.
        """
        return None

    def ruled_out(self, rates: Mapping[str, Rates]) -> int | None:
        """The first record that the model could not give, such as one seen alive after it was found dead."""
        return None

    def check_formulas(self, formulas: Mapping[str, Formula]) -> None:  # noqa: B027
        """Refuse any that this family cannot fit."""

    def holds(self, fix: Fix) -> bool:
        """Whether the family itself holds a value that is no cell of a grid, such as the share of a reference."""
        return False

    def adapted(self, formula: Formula) -> Formula:
        """The user's formula as this family fits it."""
        return formula


class Model:
    """A family with a formula for each parameter. `theta` holds all their coefficients, in the optimiser's units.

    A parameter that is given no formula is left out.
    """

    def __init__(self, family: Family, formulas: Mapping[str, Formula], fixes: Sequence[Fix] = ()) -> None:
        self.family, self.formulas, self.fixes = family, formulas, fixes
        family.check_formulas(formulas)
        every = {name: parse(text) for name, text in family.own_formulas.items()} | {
            name: family.adapted(found) for name, found in formulas.items()
        }
        self.parts = {grid.name: Part(grid, every[grid.name], fixes) for grid in family.grids if grid.name in every}
        ends = np.cumsum([0, *(part.size for part in self.parts.values())])
        self.slices = {name: slice(start, end) for name, start, end in zip(self.parts, ends, ends[1:])}
        self.size = int(ends[-1])
        limits.require(
            self.size,
            limits.COEFFICIENTS,
            _("Coefficients of the model"),
            _("Use fewer terms, such as trend in place of time."),
        )

    @cached_property
    def cost(self) -> int:
        """Roughly how much arithmetic one evaluation takes."""
        return self.family.arithmetic + sum(
            part.grid.weight.size + part.matrix.size // 20 + 300 * min(len(part.grid.weight), self.family.longest_loop)
            for part in self.parts.values()
        )

    @cached_property
    def small_steps(self) -> Array:
        """For each coefficient, a step that moves no predictor by more than a millionth."""
        largest = [np.abs(part.matrix).max(axis=0, initial=0) for part in self.parts.values()]
        return np.asarray(1e-6 / np.concatenate(largest))

    def predictors(self, theta: Array) -> dict[str, Array]:
        return {name: part.predictor(theta[..., self.slices[name]]) for name, part in self.parts.items()}

    def rates(self, theta: Array) -> dict[str, Rates]:
        return {name: Rates(rows, self.parts[name].index) for name, rows in self.predictors(theta).items()}

    def continued_rates(self, theta: Array) -> dict[str, Rates]:
        """For histories other than those observed."""
        return {name: part.continued(theta[self.slices[name]]) for name, part in self.parts.items()}

    def _by_row(self, theta: Array) -> tuple[float, dict[str, Array]]:
        log_likelihood, gradients = self.family.log_likelihood(self.rates(theta))
        return float(log_likelihood), {name: part.by_row(gradients[name]) for name, part in self.parts.items()}

    def objective(self, theta: Array) -> tuple[float, Array]:
        log_likelihood, gradients = self._by_row(theta)
        return log_likelihood, np.concatenate([gradients[name] @ part.matrix for name, part in self.parts.items()])

    def reach(self, step: Array) -> float:
        return max(
            part.grid.leverage * float(np.abs(part.matrix @ step[self.slices[name]]).max(initial=0))
            for name, part in self.parts.items()
        )

    def nearest_to(self, departures: Mapping[str, Array]) -> Array:
        """The coefficients that best give these departures of the predictors from their offsets."""
        return np.concatenate(
            [(INFORMATION * part.weight * departures[name]) @ part.matrix for name, part in self.parts.items()]
        )

    def departures(self, theta: Array) -> dict[str, Array]:
        return {name: part.matrix @ theta[self.slices[name]] for name, part in self.parts.items()}

    def moved_inside(self, theta: Array, most: float = 3.5) -> Array:
        """Nearby coefficients with no chance at its boundary, from which it could not move."""
        return self.nearest_to({name: np.clip(rows, -most, most) for name, rows in self.departures(theta).items()})

    def check_fixes(self) -> None:
        for part in self.parts.values():
            part.check_fixes([fix for fix in part.fixes if not self.family.holds(fix)])
