"""Orthogonal polynomials, as R's `poly` makes them."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array


@dataclass(frozen=True)
class Polynomials:
    """A basis that is orthonormal over some points, and can be evaluated at any others.

    With P₀ constant, s[k + 1] P[k + 1](x) = (x - centre[k]) P[k](x) - s[k] P[k - 1](x), where s are the `scales`.
    """

    centres: tuple[float, ...]
    scales: tuple[float, ...]

    @classmethod
    def over(cls, points: Array, degree: int) -> "Polynomials":
        """There must be more distinct points than the degree."""
        centres, scales = list[float](), [float(np.sqrt(len(points)))]
        earlier, latest = np.zeros(len(points)), np.full(len(points), 1 / scales[0])
        for _degree in range(degree):
            centres.append(float(points @ latest**2))
            following = (points - centres[-1]) * latest - scales[-1] * earlier
            scales.append(float(np.linalg.norm(following)))
            earlier, latest = latest, following / scales[-1]
        return cls(tuple(centres), tuple(scales))

    def at(self, values: Array) -> Array:
        """As (value, degree), from degree 1."""
        columns = [np.zeros(len(values)), np.full(len(values), 1 / self.scales[0])]
        for centre, scale, next_scale in zip(self.centres, self.scales, self.scales[1:]):
            columns.append(((values - centre) * columns[-1] - scale * columns[-2]) / next_scale)
        return np.column_stack(columns[2:])
