"""What a spatial model reports: its three parameters, and the animals expected on the ground."""

from collections.abc import Iterator, Mapping

import numpy as np

from recapture.arrays import Array
from recapture.catalogue.entries.spatial import ABUNDANCE, MEAN_DENSITY, TOTAL
from recapture.catalogue.parameters import Parameter
from recapture.models.engine import Model
from recapture.models.fitting import Fit
from recapture.models.quantities import Quantity, Reporting, fitted
from recapture.models.spatial.extents import Extent, family_of
from recapture.models.spatial.family import Spatial
from recapture.studies.detections import Surface


def _summed(model: Model, parameter: Parameter, hectares: Array, labels: Mapping[str, Array]) -> Quantity:
    """Σ area × density, where `hectares` is (reported row, distinct density)."""
    part, own = model.parts["density"], model.slices["density"]

    def linked(theta: Array) -> Array:
        return np.asarray(np.log(np.exp(part.predictor(theta[:, own])) @ hectares.T))

    return Quantity(parameter, linked, labels, fixed=(hectares @ part.free) == 0)


def _hectares_by_density(model: Model, family: Spatial) -> Array:
    """As (session, kind, distinct density)."""
    part = model.parts["density"]
    row = np.broadcast_to(part.index, part.grid.weight.shape)
    return np.array(
        [
            [
                np.bincount(row[cells], ground.patch_hectares, len(part.offset))
                for cells in family.density_cells(session)
            ]
            for session, ground in enumerate(family.grounds)
        ]
    )


def _of_the_ground(model: Model, family: Spatial, kinds: Mapping[str, Array]) -> Iterator[Quantity]:
    """Sessions that must have the same numbers stand once."""
    work, hectares, cells = family.fieldwork, _hectares_by_density(model, family), family.conditions["density"].cell
    areas = hectares[:, 0].sum(axis=1)
    alike = np.allclose(areas, areas[0], rtol=1e-9) and all(np.array_equal(own, cells[0]) for own in cells)
    sessions = {} if alike else {"session": np.array([session.name for session in work.sessions], object)}
    hectares, areas = (hectares[:1], areas[:1]) if alike else (hectares, areas)
    of_all = hectares.sum(axis=1)
    if work.kinds > 1 or cells[0].shape[1] > 1:
        yield _summed(model, MEAN_DENSITY, of_all / areas[:, None], sessions)
    labels = {name: own.repeat(work.kinds) for name, own in sessions.items()}
    labels |= {name: np.tile(own, len(areas)) for name, own in kinds.items()}
    yield _summed(model, ABUNDANCE, hectares.reshape(-1, hectares.shape[-1]), labels)
    if work.kinds > 1:
        yield _summed(model, TOTAL, of_all, sessions)


def quantities(fit: Fit, reporting: Mapping[str, Reporting], kinds: Mapping[str, Array]) -> list[Quantity]:
    """`kinds` has each kind's level of each of the animals' factors."""
    own = [fitted(fit.model, grid.parameter, reporting[grid.name]) for grid in fit.model.family.grids]
    return [*own, *_of_the_ground(fit.model, family_of(fit), kinds)]


def surface(fit: Fit, extent: Extent) -> Surface:
    family, rates = family_of(fit), fit.model.rates(fit.theta)
    grounds, density = family.grounds, family.by_condition(rates)[0]
    of_patches = [density[family.density_cells(session)].sum(axis=0) for session in range(len(grounds))]
    if modelled := any(np.ptp(own) > 1e-9 * own.max() for own in of_patches):
        densities = [ground.hectares @ own / ground.hectares.sum(axis=1) for ground, own in zip(grounds, of_patches)]
    else:
        densities = family.centres(rates)
    return Surface(
        [ground.points for ground in grounds],
        densities,
        modelled,
        grounds[0].side,
        [float(ground.patch_hectares.sum()) for ground in grounds],
        extent.buffer if extent.habitat is None else None,
    )
