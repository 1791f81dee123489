"""Studies drawn from true values, by any family that can simulate."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from recapture.arrays import Array
from recapture.catalogue.parameters import Kind
from recapture.models.animals import HistoryFamily
from recapture.models.links import link_of
from recapture.models.rates import CERTAIN, Rates
from recapture.models.variables import Grid
from recapture.studies.histories import Histories


def _predictors(grid: Grid, truth: ArrayLike) -> Array:
    values = np.array(truth, float, ndmin=grid.weight.ndim)
    with np.errstate(divide="ignore"):
        if grid.parameter.kind is Kind.SHARE:
            shares = np.broadcast_to(values, (*values.shape[:-1], grid.weight.shape[-1]))
            reference = np.maximum(1 - shares.sum(axis=-1, keepdims=True), np.exp(-CERTAIN / 2))
            eta = np.log(shares / reference)
        else:
            eta = link_of(grid.parameter).of(values)
    return np.asarray(np.clip(eta, -CERTAIN, CERTAIN))


def true_rates(family: HistoryFamily, truth: Mapping[str, ArrayLike]) -> dict[str, Rates]:
    """Each value broadcasts to its parameter's grid. Shares lie along the last axis, without the reference's."""
    return {
        grid.name: Rates.of_cells(_predictors(grid, truth[grid.name])) for grid in family.grids if grid.name in truth
    }


def simulate(family: HistoryFamily, truth: Mapping[str, ArrayLike], rng: np.random.Generator) -> Histories:
    """What becomes of the family's animals, such as those of `Histories.of_releases`."""
    return family.simulated(true_rates(family, truth), rng).sorted.histories
