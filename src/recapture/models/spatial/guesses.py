"""Rough values from the moments of the data, from which the ground is chosen and the search starts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.models.spatial.curves import COUNT, Curve
from recapture.models.spatial.ground import Ground, require_room
from recapture.studies.detections import Session


def scatter(session: Session) -> Array:
    """For each animal, the sum of its detections' squared distances from their mean."""
    return np.bincount(session.animal, session.count * session.strayed**2, session.animals)


def recaptures(sessions: Sequence[Session]) -> float:
    return float(sum(session.count.sum() - session.animals for session in sessions))


def spacing(sessions: Sequence[Session]) -> float:
    return float(np.median([session.spacing for session in sessions]))


def guessed_scale(sessions: Sequence[Session], curve: Curve) -> float:
    """From the pooled variance of each animal's detections (Calhoun and Casby 1958)."""
    variance = sum(scatter(session).sum() for session in sessions) / max(2 * recaptures(sessions), 1)
    return max(float(np.sqrt(variance)), spacing(sessions) / 4) / curve.spread


def unit_hazards(session: Session, ground: Ground, curve: Curve, scale: float) -> Array:
    """At each point, the detections that an animal would give over the session if g₀ were a rate of 1."""
    require_room(ground.nearby.at_most(session.places, curve.reach * scale).sum())
    trap, point, distance = ground.nearby.within(session.places, curve.reach * scale)
    each = session.effort.sum(axis=0)[trap] * np.exp(-curve.fall(distance, scale))
    return np.bincount(point, each, len(ground.points))


def hectares_seen(ground: Ground, hazards: Array) -> Array:
    """Each patch's area, weighed by the chance that an animal from there is ever detected."""
    return np.asarray(-np.expm1(-hazards) @ ground.hectares)


@dataclass(frozen=True)
class Guess:
    """`capture` is on its link's scale. `seen` has each session's `hectares_seen`."""

    capture: float
    scale: float
    seen: Sequence[Array]

    @classmethod
    def of(
        cls, sessions: Sequence[Session], grounds: Sequence[Ground], detector: str, curve: Curve, scale: float
    ) -> "Guess":
        """g₀ is that which gives as many detections for each animal caught as there were."""
        known: dict[tuple[int, bytes], Array] = {}
        keys = [(id(ground), session.effort.sum(axis=0).tobytes()) for session, ground in zip(sessions, grounds)]
        for key, session, ground in zip(keys, sessions, grounds):
            if key not in known:
                known[key] = unit_hazards(session, ground, curve, scale)
        every = np.concatenate(list(known.values()))
        wanted = 1 + (recaptures(sessions) + 0.5) / sum(session.animals for session in sessions)
        rates = np.geomspace(1e-3, 1e3, 25) / max(every.max(), 1e-9)
        for_each_animal = [rate * every.sum() / -np.expm1(-rate * every).sum() for rate in rates]
        log_rate = float(np.interp(np.log(wanted), np.log(np.nan_to_num(for_each_animal, nan=1)), np.log(rates)))
        seen = [hectares_seen(ground, np.exp(log_rate) * known[key]) for key, ground in zip(keys, grounds)]
        # A rate r is the chance 1 - exp(-r), whose odds are exp(r) - 1.
        capture = log_rate if detector == COUNT else float(np.log(np.expm1(min(np.exp(log_rate), 2))))
        return cls(capture, scale, seen)
