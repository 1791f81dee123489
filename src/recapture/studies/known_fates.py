"""Animals whose fates are known, as live-dead pairs: 10 lived through a period, 11 died in it, 00 was not followed."""

from collections.abc import Iterator

import numpy as np

from recapture.arrays import Array
from recapture.studies.histories import Histories
from recapture.studies.live_dead import pairs_of


def at_risk_and_deaths(study: Histories, chosen: Array | bool = True) -> tuple[Array, Array]:
    """For each period of one study. `chosen` broadcasts to (history, period)."""
    followed, died = pairs_of(study)
    return study.count @ (followed & chosen), study.count @ (died & chosen)


def youngest_at_entry(study: Histories) -> float:
    """The age at which a survival curve starts."""
    return 0.0 if study.marking_ages is None else float(study.marking_ages.min())


def spells(study: Histories) -> Iterator[tuple[int, int, int, bool]]:
    """Each unbroken run of periods followed: its history, its first and last period from 0, and whether it died."""
    followed, died = pairs_of(study)
    steps = np.diff(followed.astype(np.int8), axis=1, prepend=0, append=0)
    (histories, starts), ends = np.nonzero(steps > 0), np.nonzero(steps < 0)[1] - 1
    return zip(histories.tolist(), starts.tolist(), ends.tolist(), died[histories, ends].tolist())
