"""The part of a run that passed while the trap was not fishing.

The log of the run's rate is taken to be straight between the fished strata on either side of a gap. How far such a
line misses is learnt from the fished strata, by leaving out each in turn.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from recapture.arrays import Array
from recapture.studies.strata import Strata

# A short season says little of how uneven the run is. This guess at the miss, in logs, counts as so many strata.
_USUAL_MISS, _WEIGHT_OF_GUESS = 0.5, 3
# How far the days lost from a stratum may differ from its other days, in logs, beyond that miss.
_DAY_TO_DAY = 0.5
# A catch of this many counts half as much as a large one, since its log is mostly chance.
_SMALL_CATCH = 5


def _neighbours(fished: Array) -> tuple[Array, Array]:
    """The nearest fished stratum before each, and after it; -1 for none."""
    places = np.arange(fished.shape[1])
    edge = np.full((len(fished), 1), -1)
    last = np.maximum.accumulate(np.where(fished, places, -1), axis=1)
    coming = np.minimum.accumulate(np.where(fished, places, len(places))[:, ::-1], axis=1)[:, ::-1]
    coming = np.where(coming == len(places), -1, coming)
    return np.hstack([edge, last[:, :-1]]), np.hstack([coming[:, 1:], edge])


@dataclass(frozen=True)
class Gaps:
    """For each stratum: the animals `missed`, the standard `error` of their log, and the first stratum of its `gap`.

    A stratum that is `beyond` the fished ones has nothing on one side, and is not filled in. The errors have so many
    degrees of `freedom`. `before` is the last fished stratum before each.
    """

    missed: Array
    error: Array
    gap: Array
    before: Array
    beyond: Array
    freedom: Array

    @classmethod
    def filled(cls, study: Strata, efficiency: Array) -> Self:
        fished = study.fished > 0
        before, after = _neighbours(fished)
        between = (before >= 0) & (after >= 0)

        def at(values: Array, places: Array) -> Array:
            return np.take_along_axis(values, np.maximum(places, 0), axis=1)

        # Half an animal gives an empty stratum a log.
        rate = np.log(np.maximum(study.unmarked, 0.5) / (efficiency * study.fished * study.span))
        middle = study.span.cumsum(axis=1) - study.span / 2
        back, forth = middle - at(middle, before), at(middle, after) - middle
        line = (at(rate, before) * forth + at(rate, after) * back) / (back + forth)
        places = np.arange(fished.shape[1])
        reach = np.sqrt((places - before) * (after - places))

        least = np.minimum(study.unmarked, np.minimum(at(study.unmarked, before), at(study.unmarked, after)))
        weight = np.where(fished & between, least / (least + _SMALL_CATCH), 0)
        squares = np.where(weight > 0, weight * ((rate - line) / reach) ** 2, 0).sum(axis=1)
        freedom = weight.sum(axis=1) + _WEIGHT_OF_GUESS
        miss = np.sqrt((squares + _WEIGHT_OF_GUESS * _USUAL_MISS**2) / freedom)[:, None]

        whole, part = study.unfished & between, study.part_fished
        missed = np.select([whole, part], [np.exp(line) * study.span, np.exp(rate) * study.span * (1 - study.fished)])
        error = np.select([whole, part], [miss * reach, np.hypot(miss, _DAY_TO_DAY)])
        return cls(missed, error, np.where(whole, before + 1, places), before, study.unfished & ~between, freedom)
