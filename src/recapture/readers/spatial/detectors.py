"""Which kind of detector the captures came from, by how often an animal was detected twice on one occasion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from recapture.arrays import Array, distinct
from recapture.errors import Question
from recapture.messages import _
from recapture.models.spatial.curves import COUNT, MULTI, PROXIMITY
from recapture.readers.cells.table import Table
from recapture.studies.detections import Session

# With so many pairs expected, the chance of none is 1%.
_SURE = 4.6
# Pairs that are this many times too common, or too rare, did not come about as the detector would have it.
_FAR_OFF = 2.5


def _pairs(counts: Array) -> Array:
    return np.asarray(counts * (counts - 1) / 2)


@dataclass(frozen=True)
class Coincidences:
    """Pairs of one animal's detections that fell on one occasion, and how many would by chance."""

    observed: float
    expected: float

    @classmethod
    def at_one_trap(cls, sessions: Sequence[Session]) -> "Coincidences":
        observed = expected = 0.0
        for own in sessions:
            pair, first = distinct(own.animal, own.trap)
            shares = own.effort / np.maximum(own.effort.sum(axis=0), 1e-300)
            observed += _pairs(np.bincount(distinct(pair, own.occasion)[0], own.count)).sum()
            expected += _pairs(np.bincount(pair, own.count)) @ (shares**2).sum(axis=0)[own.trap[first]]
        return cls(float(observed), float(expected))

    @classmethod
    def at_two_traps(cls, sessions: Sequence[Session]) -> "Coincidences":
        observed = expected = 0.0
        for own in sessions:
            first = distinct(own.animal, own.trap, own.occasion)[1]
            animal, trap, occasion = own.animal[first], own.trap[first], own.occasion[first]
            observed += _pairs(np.bincount(distinct(animal, occasion)[0])).sum()
            apart = _pairs(np.bincount(animal)).sum() - _pairs(np.bincount(distinct(animal, trap)[0])).sum()
            expected += apart / own.occasions
        return cls(float(observed), float(expected))

    @property
    def too_many(self) -> bool:
        chance = float(special.gammainc(self.observed, self.expected))
        return self.observed > _FAR_OFF * self.expected and chance < 1e-3

    @property
    def too_few(self) -> bool:
        chance = float(special.gammaincc(self.observed + 1, self.expected))
        return self.observed * _FAR_OFF < self.expected and chance < 0.01


def inferred(sessions: Sequence[Session], table: Table) -> tuple[str, str]:
    """The detector, and the key of the note that says why. One slip of the hand must not decide it."""
    one, two = Coincidences.at_one_trap(sessions), Coincidences.at_two_traps(sessions)
    if two.observed > 1 and not two.too_few:
        if one.observed > 1 and not one.too_few and not one.too_many:
            return COUNT, "detector-count"
        return PROXIMITY, "detector-bursts" if one.too_many else "detector-proximity"
    if not two.observed and two.expected >= _SURE:
        return MULTI, "detector-multi"
    problem = _(
        "the captures do not show what kind of detector made them. Give {setting:detector=multi} for traps that hold"
        " animals, {setting:detector=proximity} for cameras or hair snags, or {setting:detector=count} to count every"
        " visit to one."
    )
    answers = (
        (_("Traps that hold animals"), MULTI),
        (_("Cameras or hair snags: seen or not on each occasion"), PROXIMITY),
        (_("Detectors that count every visit"), COUNT),
    )
    raise Question(str(table.error(problem)), [(words, {"detector": name}) for words, name in answers])
