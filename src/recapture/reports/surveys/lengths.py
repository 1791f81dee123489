"""Length frequencies: how many of each species were measured in each band of length."""

import math
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.reports.surveys.arrangement import Arrangement

_MOST_BANDS = 40


@dataclass(frozen=True)
class Frequencies:
    """Each band runs from its edge up to, and not including, the next."""

    species: int
    edges: Array
    counts: Array


def _band_width(lengths: Array) -> float:
    """A round width, and a multiple of the step to which lengths were read, so that no band is empty by chance."""
    least = max(np.ptp(lengths) / _MOST_BANDS, lengths.max() / 100)
    steps = (10, 5, 1, 0.5, 0.1)
    read_to = next((step for step in steps if np.allclose(lengths / step, np.round(lengths / step))), None)
    power = math.floor(math.log10(max(least, read_to or 0)))
    widths = [digit * 10.0**power for digit in (1, 2, 5, 10)]
    return next(w for w in widths if w >= least and (not read_to or math.isclose(w / read_to, round(w / read_to))))


def frequencies(survey: Arrangement) -> list[Frequencies]:
    measured, found = survey.study.lengths, []
    if measured is None:
        return []
    species, counted = survey.species[measured.series], survey.counted[measured.series]
    for own in np.unique(species[counted]).tolist():
        chosen = counted & (species == own)
        width = _band_width(measured.length[chosen])
        band = np.floor(np.round(measured.length[chosen] / width, 6)).astype(int)
        counts = np.bincount(band - band.min(), measured.count[chosen])
        found.append(Frequencies(own, np.round(width * np.arange(band.min(), band.max() + 2), 9), counts))
    return found
