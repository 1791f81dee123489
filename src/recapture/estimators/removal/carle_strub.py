"""Carle and Strub's (1978) maximum weighted likelihood."""

from recapture.arrays import only
from recapture.estimators.removal.common import conclude, zippin_rows
from recapture.estimators.removal.likelihood import Summaries, weighted_peak
from recapture.findings import Rows, Settings
from recapture.studies.catches import Catches


def carle_strub(catches: Catches, settings: Settings) -> list[Rows]:
    """N is the least whole number from T at which the product below is under 1. Then p = T / (kN - X).

    (N + 1) / (N - T + 1) · product over i = 1..k of (kN - X - T + beta + k - i) / (kN - X + alpha + beta + k - i)
    """
    data = Summaries.of(catches)
    size = only(data.k > 1, weighted_peak(data, settings.alpha, settings.beta))
    capture = data.T / (data.misses(size) + data.T)
    rows = zippin_rows(catches, size[data.index], capture[data.index])
    # Gerdeaux's program prints two standard errors whatever the level.
    return conclude(catches, settings, *rows, classic=2 if settings.legacy else None)
