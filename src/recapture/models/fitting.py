"""Finding a model's optimum, its curvature there, and the directions that the data leave undetermined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.models import stacks
from recapture.models.boundaries import maximise_near_boundaries
from recapture.models.design import INFORMATION
from recapture.models.engine import Model
from recapture.models.links import EDGE
from recapture.models.optimiser import Optimum, maximise
from recapture.models.starts import SAME_MAXIMUM, Search

# In the optimiser's units the curvature is of order one, so that below this a direction is flat.
_FLAT = 1e-5
# Between these departures a chance lies near 0 or 1, but has not run there.
_NEAR_EDGE, _PAST_EDGE = 2.0, 9.0
# Data are sparse with fewer observations, or fewer records, than these for each coefficient.
_FEW_OBSERVATIONS, _FEW_RECORDS = 200, 30


def _changes_along(directions: Array, gradients: Array) -> Array:
    return np.asarray(np.linalg.norm(gradients @ directions, axis=-1) > 2e-3 * np.linalg.norm(gradients, axis=-1))


@dataclass(frozen=True)
class Fit:
    """`flat` holds the directions in which the likelihood does not curve, and `covariance` leaves them out.

    `parameters` counts those that the data determine, at a boundary or not.
    `maxima` are the log-likelihoods that the starts reached.
    `redundant` holds the directions in which the model itself does not change, at the `typical` coefficients.
    """

    model: Model
    theta: Array
    log_likelihood: float
    covariance: Array
    flat: Array
    parameters: int
    converged: bool
    maxima: Sequence[float]
    typical: Array
    redundant: Array

    def is_redundant(self, gradients: Array) -> Array:
        """Whether each quantity, given its gradient at `typical`, is one that no data could determine."""
        return _changes_along(self.redundant, gradients)

    def is_flat(self, gradients: Array) -> Array:
        """Whether each quantity, given its gradient, changes along a flat direction."""
        return _changes_along(self.flat, gradients)

    @property
    def at_a_boundary(self) -> set[str]:
        """The parameters with a predictor that has run to one."""
        departures = self.model.departures(self.theta).items()
        return {name for name, rows in departures if self.flat.size and np.abs(rows).max(initial=0) > EDGE}

    @property
    def maximum_found_once(self) -> bool:
        return len(self.maxima) > 2 and sum(found > self.log_likelihood - SAME_MAXIMUM for found in self.maxima) < 2

    @property
    def several_maxima(self) -> bool:
        return len(self.maxima) > 2 and min(self.maxima) < self.log_likelihood - SAME_MAXIMUM


def _curvature(model: Model, optimum: Optimum) -> tuple[Array, Array]:
    """The eigenvalues and directions of the information, from differences of the exact gradient."""
    gradients = stacks.objectives(model, optimum.theta + np.diag(model.small_steps))[1]
    information = np.nan_to_num((optimum.gradient - gradients) / model.small_steps[:, None])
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


def _curved(model: Model, optimum: Optimum, values: Array, directions: Array) -> Array:
    """The directions that the data determine. Near 0 or 1 they are judged on the scale of the chance."""
    curved = values > _FLAT
    for index in _seems_flat_near_an_edge(model, optimum.theta, values, directions):
        direction = directions[:, index]
        # Short of the very top, even a level ridge curves by about its gradient.
        error = 1e-9 + np.linalg.norm(optimum.gradient) * model.reach(direction)
        least = _FLAT * _squeeze(model, optimum.theta, direction[:, None])[0]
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


def _optima(model: Model, rng: np.random.Generator) -> list[Optimum]:
    family, search = model.family, Search(model, rng)
    if model.size:
        search.restart(family.restarts)
        if family.persistent:
            few_observations = family.sample_size < _FEW_OBSERVATIONS * model.size
            search.persist(sparse=few_observations or family.records < _FEW_RECORDS * model.size)
    return search.optima


def fit(model: Model, seed: int) -> Fit:
    rng = np.random.default_rng(seed)
    optima = _optima(model, rng)

    def highest(*others: Optimum) -> Optimum:
        """An earlier optimum wins a near tie, so that rounding does not choose among equals."""
        top = max(np.nan_to_num(other.log_likelihood, nan=-np.inf) for other in others)
        return next((other for other in others if other.log_likelihood > top - 1e-7), others[0])

    best = highest(*optima)
    if model.family.persistent:
        best = maximise(model.objective, best.theta, model.reach)
    if max(np.abs(rows).max(initial=0) for rows in model.departures(best.theta).values()) > EDGE:
        best = highest(best, maximise_near_boundaries(model, model.moved_inside(best.theta), model.objective))
    values, directions = _curvature(model, best)
    if values.min(initial=0) < -100 * _FLAT:
        # This is a saddle, not a maximum.
        away = directions[:, 0] / model.reach(directions[:, 0])
        best = highest(best, *(maximise(model.objective, best.theta + sign * away, model.reach) for sign in (1, -1)))
        values, directions = _curvature(model, best)
    if _seems_flat_near_an_edge(model, best.theta, values, directions).size:
        best = maximise(model.objective, best.theta, model.reach, tolerance=1e-10)
        values, directions = _curvature(model, best)
    curved = _curved(model, best, values, directions)
    covariance = directions[:, curved] / values[curved] @ directions[:, curved].T
    converged = (
        np.isfinite(best.log_likelihood)
        and np.abs(best.gradient).max(initial=0) < 1e-2
        and values.min(initial=0) > -100 * _FLAT
    )
    flat, typical = directions[:, ~curved], model.moved_inside(best.theta)
    if model.size:
        noise = rng.standard_normal(model.size)
        typical = typical + noise * 0.5 / model.reach(noise)
    redundant = _redundant(model, typical) if (values <= _FLAT).any() or model.family.own_formulas else flat
    parameters = model.size - max(_confounded(model, best.theta, flat), redundant.shape[1])
    # The plain start counts only where it did best: for a mixture it is a saddle.
    maxima = [
        optimum.log_likelihood
        for optimum in optima[int(optima[0].log_likelihood < best.log_likelihood - SAME_MAXIMUM) :]
    ]
    return Fit(
        model,
        best.theta,
        best.log_likelihood,
        covariance,
        flat,
        parameters,
        bool(converged),
        maxima,
        typical,
        redundant,
    )
