"""Samples that come in bursts, called sessions, with pauses between."""

import numpy as np

from recapture.arrays import Array
from recapture.studies.histories import Histories

# Samples are in one session where the pauses between sessions are this many times as long.
_LONG_PAUSE = 5
# Two sessions of two samples show in the times.
_LEAST_INTERVALS = 3


def sizes_between(between: Array) -> Array:
    """The number of samples in each session, given the intervals that part sessions."""
    return np.asarray(np.diff(np.r_[-1, np.flatnonzero(between), len(between)]))


def are_sessions(between: Array) -> bool:
    """Whether at least two of the stretches, and most of them, hold several samples."""
    sizes = sizes_between(between)
    return bool((sizes > 1).sum() >= max(2, len(sizes) / 2))


def sizes_by_time(times: Array, plainly: bool = False) -> Array | None:
    """The number of samples in each session, where the intervals fall into the short and the far longer.

    They show it `plainly` only if the sessions hold no long pauses of their own.
    """
    gaps = np.diff(times)
    ordered = np.sort(gaps)
    if len(gaps) < _LEAST_INTERVALS or ordered[0] <= 0:
        return None
    ratios = ordered[1:] / ordered[:-1]
    jump = int(np.argmax(ratios))
    between = gaps > ordered[jump]
    if ratios[jump] < _LONG_PAUSE or not are_sessions(between):
        return None
    if plainly and (ratios[:jump] >= _LONG_PAUSE).any():
        return None
    return sizes_between(between)


def sizes_of(study: Histories, group: int = 0) -> Array:
    """The number of samples in each session of a study that has sessions."""
    assert study.sessions is not None
    return np.bincount(study.sessions[group, : study.occasions[group]])


def come_in_sessions(study: Histories) -> bool:
    """Whether the study has sessions, or its first group's times show some."""
    return study.sessions is not None or sizes_by_time(study.times[0, : study.occasions[0]]) is not None
