"""The engine under every family: the likelihood in the coefficients, its summit, and its curvature there."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.errors import InputError
from recapture.models.design import INFORMATION
from recapture.models.formulas import Fix, Formula, parse
from recapture.models.optimiser import Summit, climb
from recapture.models.parts import Part, Rates
from recapture.models.starts import SAME_SUMMIT, Search
from recapture.models.variables import Grid

# In the optimiser's units the curvature is of order one, so that below this a direction is flat.
_FLAT = 1e-5
# A predictor beyond this, in a direction that is flat, has run to its boundary.
EDGE = 6.0
# Between these departures a chance lies near 0 or 1, but has not run there.
_NEAR_EDGE, _PAST_EDGE = 2.0, 9.0
# Data are sparse with fewer observations, or fewer records, than these for each coefficient.
_FEW_OBSERVATIONS, _FEW_RECORDS = 200, 30


class Family(ABC):
    """A kind of model, with one study's data. `grids` holds its parameters.

    `own_formulas` are for the parameters that the user does not model. `restarts` random starts guard against local
    summits, and a `persistent` family adds as many as the data call for. `sample_size` is AICc's, and `animals` were
    seen, in so many `records` (histories or series). The likelihood loops over at most `longest_loop` occasions.
    """

    grids: Sequence[Grid]
    sample_size: float
    animals: float
    records: int
    own_formulas: ClassVar[dict[str, str]] = {}
    restarts = 0
    persistent = False
    longest_loop = 24

    @abstractmethod
    def log_likelihood(self, rates: Mapping[str, Rates]) -> tuple[float, dict[str, Array]]:
        """Its value, and its derivative with respect to each parameter's linear predictor in each cell."""

    @abstractmethod
    def reweighted(self, weights: Array) -> "Family":
        """The same family, with each record's animals multiplied by its weight."""

    def exhaustive_summary(self, rates: Mapping[str, Rates]) -> Array | None:
        """Values that together fix the distribution of the data (Catchpole and Morgan 1997), if the family has them.

        They show confounding that the curvature hides: at a boundary, or where abundance seems to be determined only
        because it is a whole number.
        """
        return None

    def adapted(self, formula: Formula) -> Formula:
        """The user's formula as this family fits it."""
        return formula


class Model:
    """A family with a formula for each parameter. `theta` holds all their coefficients, in the optimiser's units."""

    def __init__(self, family: Family, formulas: Mapping[str, Formula], fixes: Sequence[Fix] = ()) -> None:
        self.family, self.formulas = family, formulas
        every = {name: parse(text) for name, text in family.own_formulas.items()} | {
            name: family.adapted(found) for name, found in formulas.items()
        }
        self.parts = {grid.name: Part(grid, every[grid.name], fixes) for grid in family.grids}
        ends = np.cumsum([0, *(part.size for part in self.parts.values())])
        self.slices = {name: slice(start, end) for name, start, end in zip(self.parts, ends, ends[1:])}
        self.size = int(ends[-1])
        limits.require(
            self.size,
            limits.COEFFICIENTS,
            "Coefficients of the model",
            "Use fewer terms, such as trend in place of time.",
        )

    @cached_property
    def cost(self) -> int:
        """Roughly how much arithmetic one evaluation takes."""
        return sum(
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

    def _by_row(self, theta: Array) -> tuple[float, dict[str, Array]]:
        height, slopes = self.family.log_likelihood(self.rates(theta))
        return float(height), {name: part.by_row(slopes[name]) for name, part in self.parts.items()}

    def objective(self, theta: Array) -> tuple[float, Array]:
        height, slopes = self._by_row(theta)
        return height, np.concatenate([slopes[name] @ part.matrix for name, part in self.parts.items()])

    def reach(self, step: Array) -> float:
        return max(
            float(np.abs(part.matrix @ step[self.slices[name]]).max(initial=0)) for name, part in self.parts.items()
        )

    def nearest_to(self, departures: Mapping[str, Array]) -> Array:
        """The coefficients that best give these departures of the predictors from their offsets."""
        return np.concatenate(
            [(INFORMATION * part.weight * departures[name]) @ part.matrix for name, part in self.parts.items()]
        )

    def departures(self, theta: Array) -> dict[str, Array]:
        return {name: part.matrix @ theta[self.slices[name]] for name, part in self.parts.items()}

    def pulled_in(self, theta: Array, most: float = 3.5) -> Array:
        """Nearby coefficients with no chance at its boundary, from which it could not move."""
        return self.nearest_to({name: np.clip(rows, -most, most) for name, rows in self.departures(theta).items()})

    def check_fixes(self) -> None:
        for name, part in self.parts.items():
            if part.fixes and (unmatched := part.unmatched_fixes()):
                where = ", ".join(f"{variable}={value}" for variable, value in unmatched[0].where)
                raise InputError(f"--fix: this model has no {name} where {where}. Check the occasion or the level.")


def _changes_along(directions: Array, gradients: Array) -> Array:
    return np.asarray(np.linalg.norm(gradients @ directions, axis=-1) > 2e-3 * np.linalg.norm(gradients, axis=-1))


@dataclass(frozen=True)
class Fit:
    """`flat` holds the directions in which the likelihood does not curve, and `covariance` leaves them out.

    `parameters` counts those that the data determine, at a boundary or not.
    `summits` are the heights that the starts reached.
    `redundant` holds the directions in which the model itself does not change, at the `typical` coefficients.
    """

    model: Model
    theta: Array
    height: float
    covariance: Array
    flat: Array
    parameters: int
    converged: bool
    summits: Sequence[float]
    typical: Array
    redundant: Array

    @cached_property
    def step_scales(self) -> Array:
        """The covariance, with no direction much looser than is usual: a first guess for climbs nearby."""
        values, directions = np.linalg.eigh(self.covariance + 10 * self.flat @ self.flat.T)
        return np.asarray(directions * np.minimum(values, 50) @ directions.T)

    def is_redundant(self, gradients: Array) -> Array:
        """Whether each quantity, given its gradient at `typical`, is one that no data could determine."""
        return _changes_along(self.redundant, gradients)

    def is_flat(self, gradients: Array) -> Array:
        """Whether each quantity, given its gradient, changes along a flat direction."""
        return _changes_along(self.flat, gradients)

    @property
    def summit_found_once(self) -> bool:
        return len(self.summits) > 2 and sum(height > self.height - SAME_SUMMIT for height in self.summits) < 2

    @property
    def several_summits(self) -> bool:
        return len(self.summits) > 2 and min(self.summits) < self.height - SAME_SUMMIT


def _curvature(model: Model, summit: Summit) -> tuple[Array, Array]:
    """The eigenvalues and directions of the information, from differences of the exact gradient."""
    rows = [
        (summit.slope - model.objective(summit.theta + step * axis)[1]) / step
        for step, axis in zip(model.small_steps, np.eye(model.size))
    ]
    information = np.nan_to_num(np.reshape(rows, (model.size, model.size)))
    values, directions = np.linalg.eigh((information + information.T) / 2)
    return values, directions


def _squeeze(model: Model, theta: Array, directions: Array) -> Array:
    """The share of its curvature that the link leaves to each direction.

    The information about log-odds is that about the chance, times (pq)². Near 0 or 1 this falls as exp(-2|log-odds|),
    so that a direction looks flat though the data determine it. A chance that has run to its boundary is flat indeed.
    """
    share = np.zeros(directions.shape[1])
    for (name, part), rows in zip(model.parts.items(), model.departures(theta).values()):
        distance = np.abs(rows)
        near = (distance > _NEAR_EDGE) & (distance < _PAST_EDGE)
        factor = np.where(near, np.exp(-2 * (distance - _NEAR_EDGE)), 1)
        share += (INFORMATION * part.weight * factor) @ (part.matrix @ directions[model.slices[name]]) ** 2
    return share


def _seems_flat_near_an_edge(model: Model, theta: Array, values: Array, directions: Array) -> Array:
    doubtful = values <= _FLAT
    doubtful[doubtful] = _squeeze(model, theta, directions[:, doubtful]) < 0.1
    return np.flatnonzero(doubtful)


def _curved(model: Model, summit: Summit, values: Array, directions: Array) -> Array:
    """The directions that the data determine. Near 0 or 1 they are judged on the scale of the chance."""
    curved = values > _FLAT
    for index in _seems_flat_near_an_edge(model, summit.theta, values, directions):
        direction = directions[:, index]
        # Short of the very top, even a level ridge curves by about its gradient.
        error = 1e-9 + np.linalg.norm(summit.slope) * model.reach(direction)
        least = _FLAT * _squeeze(model, summit.theta, direction[:, None])[0]
        curved[index] = values[index] > 10 * max(error, least)
    return curved


def _confounded(model: Model, theta: Array, flat: Array) -> int:
    """How many flat directions move a predictor that is not at a boundary."""
    if not flat.size:
        return 0
    moved = [
        (part.matrix @ flat[model.slices[name]] * np.sqrt(INFORMATION * part.weight)[:, None])[np.abs(rows) < EDGE]
        for (name, part), rows in zip(model.parts.items(), model.departures(theta).values())
    ]
    return int((np.linalg.svd(np.vstack([*moved, np.zeros(flat.shape[1])]), compute_uv=False) > 0.03).sum())


def _redundant(model: Model, theta: Array) -> Array:
    summary = model.family.exhaustive_summary
    if (base := summary(model.rates(theta))) is None or not 0 < len(base) * model.size <= limits.DESIGN_CELLS:
        return np.zeros((model.size, 0))
    changes = np.array([summary(model.rates(theta + step)) for step in np.diag(model.small_steps)]) - base
    # Each value is scaled to the same sensitivity, so that only exact dependence leaves a direction unseen.
    changes /= model.small_steps[:, None]
    sizes = np.linalg.norm(changes, axis=0)
    changes /= np.where(sizes > 1e-6 * sizes.max(), sizes, np.inf)
    values, directions = np.linalg.eigh(changes @ changes.T)
    return np.asarray(directions[:, values < 1e-9])


def _summits(model: Model, rng: np.random.Generator) -> list[Summit]:
    family, search = model.family, Search(model.objective, model.reach, model.size, model.cost, rng)
    if model.size:
        for _ in range(family.restarts):
            search.restart()
        if family.persistent:
            few_observations = family.sample_size < _FEW_OBSERVATIONS * model.size
            search.persist(sparse=few_observations or family.records < _FEW_RECORDS * model.size)
    return search.summits


def fit(model: Model, seed: int) -> Fit:
    rng = np.random.default_rng(seed)
    summits = _summits(model, rng)

    def highest(*others: Summit) -> Summit:
        """An earlier summit wins a near tie, so that rounding does not choose among equals."""
        top = max(np.nan_to_num(other.height, nan=-np.inf) for other in others)
        return next((other for other in others if other.height > top - 1e-7), others[0])

    best = highest(*summits)
    if model.family.persistent:
        best = climb(model.objective, best.theta, model.reach)
    if max(np.abs(rows).max(initial=0) for rows in model.departures(best.theta).values()) > EDGE:
        best = highest(best, climb(model.objective, model.pulled_in(best.theta), model.reach))
    values, directions = _curvature(model, best)
    if values.min(initial=0) < -100 * _FLAT:
        # This is a saddle, not a summit.
        away = directions[:, 0] / model.reach(directions[:, 0])
        best = highest(best, *(climb(model.objective, best.theta + sign * away, model.reach) for sign in (1, -1)))
        values, directions = _curvature(model, best)
    if _seems_flat_near_an_edge(model, best.theta, values, directions).size:
        best = climb(model.objective, best.theta, model.reach, tolerance=1e-10)
        values, directions = _curvature(model, best)
    curved = _curved(model, best, values, directions)
    covariance = directions[:, curved] / values[curved] @ directions[:, curved].T
    converged = (
        np.isfinite(best.height) and np.abs(best.slope).max(initial=0) < 1e-2 and values.min(initial=0) > -100 * _FLAT
    )
    flat, typical = directions[:, ~curved], model.pulled_in(best.theta)
    if model.size:
        noise = rng.standard_normal(model.size)
        typical = typical + noise * 0.5 / model.reach(noise)
    redundant = _redundant(model, typical) if (values <= _FLAT).any() or model.family.own_formulas else flat
    parameters = model.size - max(_confounded(model, best.theta, flat), redundant.shape[1])
    # The plain start counts only where it did best: for a mixture it is a saddle.
    heights = [summit.height for summit in summits[int(summits[0].height < best.height - SAME_SUMMIT) :]]
    return Fit(
        model, best.theta, best.height, covariance, flat, parameters, bool(converged), heights, typical, redundant
    )
