"""Newton's steps towards profile-likelihood limits, for many searches at once.

A limit is the furthest value of a quantity g among the points whose log-likelihood l is at least a cut. There

    l = cut    and    a + multiplier * b = 0,

where a is the gradient of l, and b is that of g, turned outward. As in Venzon and Moolgavkar (1988), Newton's method
solves these equations directly. With H for the inverse curvature, the step is H (a + multiplier * b), and

    multiplier² = (2 (l - cut) + a'Ha) / b'Hb

lands it on the cut if l is quadratic. Each search learns its own H by BFGS, and shortens a step that fails (compare
Fischer and Lewis 2021). b is scaled to unit length, so that the scale on which g is given does not bend the steps.
"""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from recapture.arrays import Array

# A quantity that vanishes at a fold gets there with an expected advance of 2, and must not step across.
_LONGEST_ADVANCE = 1.9
# A step may trade this much log-likelihood below the cut for an advance.
_DEEPEST_DIP = 2.0


def dot(first: Array, second: Array) -> Array:
    """Row by row."""
    return np.asarray(np.einsum("sc,sc->s", first, second))


@dataclass
class BySearch:
    """Arrays with one row for each search."""

    def take(self, kept: Array) -> Self:
        return replace(self, **{field.name: getattr(self, field.name)[kept] for field in fields(self)})

    def put(self, where: Array, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[where] = getattr(other, field.name)[where]


@dataclass
class Points(BySearch):
    """Where each search stands. `slack` is l - cut, and `gradient` is a.

    `value` is g, signed so that outward is up. Its gradient is `steepness` times b, which is `outward`.
    `uphill_step` and `outward_step` are Ha and Hb.
    """

    position: Array
    slack: Array
    gradient: Array
    value: Array
    outward: Array
    steepness: Array
    uphill_step: Array
    outward_step: Array

    @property
    def finite(self) -> Array:
        return np.asarray(np.isfinite(self.slack + self.value + (self.uphill_step + self.outward_step).sum(axis=1)))


@dataclass
class Steps(BySearch):
    """`residual` is a + multiplier * b. The whole `move` promises to raise g by `advance`."""

    move: Array
    multiplier: Array
    residual: Array
    advance: Array

    @classmethod
    def planned(cls, here: Points, folded: Array) -> "Steps":
        room = 2 * here.slack + dot(here.gradient, here.uphill_step)
        variance = np.maximum(dot(here.outward, here.outward_step), 1e-100)
        drift = dot(here.outward, here.uphill_step)
        multiplier = np.sqrt(np.maximum(room, 0) / variance)
        leaving_a_fold = here.steepness * dot(here.outward, here.position * folded) > 1
        most = np.maximum(_LONGEST_ADVANCE / here.steepness - drift, 0) / variance
        multiplier = np.where(leaving_a_fold, multiplier, np.minimum(multiplier, most))
        return cls(
            here.uphill_step + multiplier[:, None] * here.outward_step,
            multiplier,
            here.gradient + multiplier[:, None] * here.outward,
            here.steepness * (drift + multiplier * variance),
        )

    @property
    def promise(self) -> Array:
        """The expected rise in l + multiplier * g."""
        return dot(self.move, self.residual) / 2

    def succeeded(self, here: Points, there: Points) -> Array:
        """Whether l + multiplier * g rose, or g rose within the cut."""
        advance = (there.value - here.value) / here.steepness
        # The mean of the two directions measures the advance whatever the scale of g, unless g turned on the way.
        along = dot(there.position - here.position, here.outward + there.outward) / 2
        gain = there.slack - here.slack + self.multiplier * np.where(along * advance > 0, along, advance)
        near_the_cut = there.slack > np.minimum(here.slack, 0) - _DEEPEST_DIP
        return np.asarray(((gain > 0) & near_the_cut) | ((advance > 0) & (there.slack > 0)))


@dataclass
class Updates(BySearch):
    """What each search has learnt: its H is the first guess plus the sum of `left` ⊗ `right` over the middle axis."""

    left: Array
    right: Array

    @classmethod
    def none(cls, searches: int, size: int) -> "Updates":
        return cls(np.zeros((searches, 0, size)), np.zeros((searches, 0, size)))

    def times(self, vectors: Array) -> Array:
        weights = self.right @ vectors[:, :, None]
        return np.asarray((weights.transpose(0, 2, 1) @ self.left)[:, 0])

    def learn(self, here: Points, there: Points, steps: Steps) -> None:
        """Add the BFGS update from a step, taken or not, and bring Ha and Hb at both its ends up to date."""
        step, multiplier = there.position - here.position, steps.multiplier[:, None]
        change = steps.residual - there.gradient - multiplier * there.outward
        image = steps.move - there.uphill_step - multiplier * there.outward_step
        curving = dot(step, change)[:, None]
        bfgs = (step * (1 + dot(change, image)[:, None] / curving) / 2 - image) / curving
        # Where the surface curves the wrong way, the next step in that direction is made longer instead.
        longer = step / (np.abs(dot(step, steps.residual)) + 1e-12)[:, None]
        concave = curving > 1e-8 * np.sqrt(dot(step, step) * dot(change, change))[:, None]
        half = np.where(concave, bfgs, longer)
        half[~there.finite] = 0
        self.left = np.concatenate([self.left, half[:, None], step[:, None]], axis=1)
        self.right = np.concatenate([self.right, step[:, None], half[:, None]], axis=1)
        for points in (here, there):
            for vector, product in ((points.gradient, points.uphill_step), (points.outward, points.outward_step)):
                product += half * dot(step, vector)[:, None] + step * dot(half, vector)[:, None]
