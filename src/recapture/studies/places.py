"""Finding which points lie near which, without measuring every pair. Points are (point, 2), in metres."""

import numpy as np

from recapture.arrays import Array


def runs(starts: Array, lengths: Array) -> Array:
    """The numbers from each start onwards, so many of each, end to end."""
    ends = np.cumsum(lengths)
    return np.asarray(np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0))


def span(points: Array) -> float:
    """The diagonal of the box that holds them."""
    return float(np.hypot(*np.ptp(points, axis=0)))


class Nearby:
    """Targets sorted into upright strips of some `width`, and from south to north within each.

    Those near a point are then one run of each strip that its circle crosses.
    """

    def __init__(self, targets: Array, width: float | None = None) -> None:
        self._corner, self._targets = targets.min(axis=0), targets
        self._width = width or span(targets) / np.sqrt(len(targets)) or 1.0
        east, north = (targets - self._corner).T
        self._strips, strip = np.unique(np.floor(east / self._width), return_inverse=True)
        self._height = float(north.max()) + 1
        keys = strip * (self._height + 2) + north
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    def _runs(self, points: Array, radii: Array) -> tuple[Array, Array, Array]:
        """For each point and strip: the point, and the start and length of its run."""
        east, north = (points - self._corner).T
        first = np.searchsorted(self._strips, np.floor((east - radii) / self._width))
        crossed = np.searchsorted(self._strips, np.floor((east + radii) / self._width), "right") - first
        point, strip = np.repeat(np.arange(len(points)), crossed), runs(first, crossed)
        gap = np.maximum(np.abs((self._strips[strip] + 0.5) * self._width - east[point]) - self._width / 2, 0)
        half = np.sqrt(np.maximum(radii[point] ** 2 - gap**2, 0)) + 1e-6
        start, end = (
            np.searchsorted(self._keys, strip * (self._height + 2) + np.clip(north[point] + side, -0.5, self._height))
            for side in (-half, half)
        )
        return point, start, end - start

    def at_most(self, points: Array, radii: Array | float) -> Array:
        """For each point, a number that the targets within its radius do not exceed. It takes little memory."""
        point, _start, length = self._runs(points, np.broadcast_to(radii, len(points)))
        return np.bincount(point, length, len(points))

    def within(self, points: Array, radii: Array | float) -> tuple[Array, Array, Array]:
        """Each pair's point, its target and their distance, in the order of the points."""
        radii = np.broadcast_to(radii, len(points))
        point, start, length = self._runs(points, radii)
        point, target = np.repeat(point, length), self._order[runs(start, length)]
        distance = distances(points, point, self._targets, target)
        near = distance <= radii[point]
        return point[near], target[near], distance[near]

    def nearest(self, points: Array, elsewhere: bool = False) -> tuple[Array, Array]:
        """Each point's nearest target, and how far that is: infinity if there is none.

        With `elsewhere`, targets at the very same place are passed over.
        """
        found, gaps = np.zeros(len(points), np.intp), np.full(len(points), np.inf)
        sought, radius, farthest = np.arange(len(points)), self._width, span(np.vstack([points, self._targets]))
        while len(sought) and radius <= 2 * farthest + self._width:
            point, target, distance = self.within(points[sought], radius)
            pairs = np.flatnonzero(distance > 0 if elsewhere else distance >= 0)
            # Of several that are written to one place, the last stands.
            pairs = pairs[np.argsort(-distance[pairs])]
            found[sought[point[pairs]]], gaps[sought[point[pairs]]] = target[pairs], distance[pairs]
            sought, radius = sought[np.isinf(gaps[sought])], 2 * radius
        return found, gaps


def distances(points: Array, point: Array, targets: Array, target: Array) -> Array:
    east, north = (points[:, axis][point] - targets[:, axis][target] for axis in (0, 1))
    return np.asarray(np.sqrt(east * east + north * north))


def gaps_between(points: Array) -> Array:
    """From each point to the nearest that stands elsewhere."""
    return Nearby(points).nearest(points, elsewhere=True)[1]
