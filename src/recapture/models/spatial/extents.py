"""Choosing how wide and how fine the ground must be, and checking after the fit that it was."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from recapture.arrays import Array
from recapture.models.fitting import Fit
from recapture.models.spatial import ground, guesses
from recapture.models.spatial.curves import hazard
from recapture.models.spatial.family import Fieldwork, Spatial
from recapture.models.spatial.ground import Ground
from recapture.studies.detections import Habitat
from recapture.studies.places import span

# The widest and the narrowest cell, in standard deviations of an animal's detections.
_WIDEST_CELL, _NARROWEST_CELL = 0.6, 0.2
# The check tries a buffer so many times as wide, and cells so many times as narrow.
_WIDER, _FINER = 1.5, 1.3
# The ground is not made to suit values of σ that differ by more than this factor.
_MOST_UNLIKE = 6.0


def _rounded_up(metres: float) -> float:
    """To two digits."""
    unit = 10.0 ** np.floor(np.log10(metres) - 1)
    return float(np.ceil(metres / unit) * unit)


@dataclass(frozen=True)
class Extent:
    """The `buffer` around the traps, and the `side` of a cell, in metres. A `habitat` takes the buffer's place."""

    buffer: float
    side: float
    habitat: Habitat | None = None

    @classmethod
    def suiting(cls, fieldwork: Fieldwork, least: float, most: float, habitat: Habitat | None) -> "Extent":
        """For this range of σ. An animal detected y times is placed to within σ / √y, which the cells must resolve."""
        curve, detections = fieldwork.curve, np.concatenate([session.detections for session in fieldwork.sessions])
        usual = (detections**2).sum() / detections.sum()
        # The exponential curve comes to a point, which calls for finer cells.
        width = np.clip(1.5 / np.sqrt(usual), _NARROWEST_CELL, _WIDEST_CELL) * np.sqrt(curve.spread)
        return cls(_rounded_up(curve.buffer * most), float(width * max(least, most / _MOST_UNLIKE)), habitat)

    def serves_for(self, wanted: "Extent") -> bool:
        wide_enough = self.habitat is not None or self.buffer >= 0.85 * wanted.buffer
        return wide_enough and self.side <= 1.3 * wanted.side

    def wider(self) -> "Extent":
        return replace(self, buffer=_rounded_up(_WIDER * self.buffer))

    def finer(self) -> "Extent":
        return replace(self, side=self.side / _FINER)

    def grounds(self, fieldwork: Fieldwork) -> list[Ground]:
        """One for each session."""
        if self.habitat is not None:
            return [ground.of_habitat(self.habitat, self.side)] * len(fieldwork.sessions)
        found: dict[int, Ground] = {}
        for array in fieldwork.arrays:
            found |= dict.fromkeys(array, ground.around(fieldwork.sessions[array[0]].places, self.buffer, self.side))
        return [found[session] for session in sorted(found)]


def family_of(fit: Fit) -> Spatial:
    assert isinstance(fit.model.family, Spatial)
    return fit.model.family


def scales(fit: Fit) -> Array:
    """The distinct values of σ."""
    return np.asarray(np.exp(fit.model.predictors(fit.theta)["scale"]))


def _errors(fit: Fit, parameter: str) -> Array:
    """On the link scale, for each distinct row."""
    own, matrix = fit.model.slices[parameter], fit.model.parts[parameter].matrix
    return np.asarray(np.sqrt(np.maximum((matrix @ fit.covariance[own, own] * matrix).sum(axis=1), 0)))


def wanted_by(fits: Sequence[Fit], habitat: Habitat | None) -> Extent:
    """With room for a σ somewhat above its estimate, but not for one that has run to nothing or to infinity."""
    work = family_of(fits[0]).fieldwork
    floor = guesses.spacing(work.sessions) / 4 / work.curve.spread
    ceiling = max(span(session.places) for session in work.sessions) / work.curve.spread
    least = min(scales(fit).min() for fit in fits)
    most = max((scales(fit) * np.exp(np.minimum(1.5 * _errors(fit, "scale"), 0.5))).max() for fit in fits)
    least, most = np.clip(np.nan_to_num([least, most], nan=floor), floor, ceiling)
    return Extent.suiting(work, least, most, habitat)


@dataclass(frozen=True)
class Shift:
    """The change in the density that changes most, as a `share` of it and `in_errors` of it."""

    share: float = 0.0
    in_errors: float = 0.0

    @classmethod
    def on(cls, fit: Fit, extent: Extent) -> "Shift":
        """By one step of Newton's method, from the gradient that the estimate has on the other ground."""
        family, model = family_of(fit), copy(fit.model)
        model.family = family.on(extent.grounds(family.fieldwork), float(scales(fit).max()))
        step = fit.covariance @ np.nan_to_num(model.objective(fit.theta)[1])
        part = model.parts["density"]
        # Habitat that no trap can see has only the formula's word for its density.
        change = part.matrix @ step[model.slices["density"]] * (part.weight >= min(0.01 * part.weight.max(), 1))
        row = np.abs(change).argmax()
        return cls(float(np.expm1(change[row])), float(abs(change[row]) / max(_errors(fit, "density")[row], 1e-9)))


def hectares_seen(fit: Fit, extent: Extent) -> float:
    """The ground from which animals were in effect caught, for the usual g₀ and σ."""
    family = family_of(fit)
    work, (_density, log_capture, scale) = family.fieldwork, family.by_condition(fit.model.rates(fit.theta))
    g, sigma = (
        np.exp(np.average(logs, weights=grid.weight))
        for logs, grid in zip((log_capture, np.log(scale)), family.grids[1:])
    )
    seen = 0.0
    for session, own in zip(work.sessions, extent.grounds(work)):
        hazards = hazard(work.detector, g) * guesses.unit_hazards(session, own, work.curve, sigma)
        seen += guesses.hectares_seen(own, hazards).sum()
    return float(seen)
