"""Live-dead pairs, and the histories that they stand for.

A pair says whether an animal was seen alive at the start of a period, and whether it was found dead within it. K pairs
are histories of K + 1 occasions: a death in period i is the event DEAD at occasion i + 1, and no animal is seen alive
on the last occasion, which only closes the last period.
"""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.messages import N_
from recapture.studies.events import Event, Meaning
from recapture.studies.histories import Histories

DEAD = Event("D", Meaning.DEAD)
ALIVE_CODE, DEAD_CODE = 1, 2
MORE_RECOVERED_THAN_MARKED = N_(
    "more animals of this cohort were recovered ({recovered:,}) than were marked ({marked:,}). Correct the counts."
)


def events_of_pairs(alive: Array, dead: Array) -> Array:
    """From two masks of (history, period) to events as (history, occasion)."""
    events = np.zeros((len(alive), alive.shape[1] + 1), np.uint8)
    events[:, :-1][alive] = ALIVE_CODE
    events[:, 1:][dead] = DEAD_CODE
    return events


def pairs_of(study: Histories) -> tuple[Array, Array]:
    """Seen alive at the start, and found dead within, each as (history, period)."""
    is_death = np.array([event.meaning is Meaning.DEAD for event in study.alphabet])
    return study.caught[:, :-1], is_death[study.states[:, 1:]]


def written_pairs(study: Histories) -> list[str]:
    """Each history as a file has it: 100001."""
    codes = np.stack(pairs_of(study), axis=2).reshape(len(study.count), -1)
    periods = study.occasions[study.study] - 1
    return ["".join(row[: 2 * own]) for row, own in zip(np.where(codes, "1", "0").tolist(), periods.tolist())]


def without_live_recaptures(study: Histories) -> Histories:
    """Each animal's marking and its death alone. One that was lost at its first capture stays lost."""
    later = study.caught & (np.arange(study.states.shape[1]) > study.first[:, None])
    if not later.any():
        return study
    return replace(study, states=study.states * ~later, lost=study.lost & (study.final == study.first))
