"""Signs in a session's captures that its tables do not describe one closed population at one set of working traps."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from recapture.arrays import Array, distinct, tally
from recapture.studies.detections import Session
from recapture.studies.places import Nearby

# A pattern with no more than this chance is no accident.
UNLIKELY = 1e-3
# Traps that caught nothing matter once they have this share of the effort. They are sought in so many circles.
_IDLE_SHARE, _IDLE_CIRCLES = 0.2, 5
# An array has about this many circles, to be tried for emptiness, for each that would fit into it.
_OVERLAPS = 10
# With fewer than this share of the recaptures that should span two periods, density is about a third too high.
_STAYING = 2 / 3
# So many returns to one place, and never to its other trap, are no accident.
_RETURNS = 12


def idle_traps(session: Session) -> Array:
    """Those in whole parts of the array where nothing was caught, if that is too much for chance."""
    places, share = session.places, session.effort.sum(axis=0) / session.effort.sum()
    to_a_capture = Nearby(places[np.unique(session.trap)]).nearest(places)[1]
    idle, found, tries = np.zeros(len(places), bool), np.zeros(len(places), bool), 1.0
    for _circle in range(_IDLE_CIRCLES):
        centre = np.argmax(to_a_capture * ~idle)
        added = ~idle & (np.hypot(*(places - places[centre]).T) < 0.999 * to_a_capture[centre])
        if share[added].sum() < _IDLE_SHARE / _IDLE_CIRCLES:
            break
        idle, tries = idle | added, tries * _OVERLAPS / share[added].sum()
        if share[idle].sum() >= _IDLE_SHARE and tries * (1 - share[idle].sum()) ** session.animals < UNLIKELY:
            found = idle
    return np.flatnonzero(found)


def lacks_empty_traps(sessions: Sequence[Session]) -> bool:
    """Whether every trap caught something, where some should not have."""
    trap, _first = distinct(np.concatenate([own.trap_rows for own in sessions]))
    worked = np.bincount(trap, np.concatenate([np.count_nonzero(own.effort, axis=0) for own in sessions]))
    of_sessions = [
        np.bincount(own.trap[distinct(own.trap, own.occasion)[1]], None, len(own.places)) for own in sessions
    ]
    filled = np.bincount(trap, np.concatenate(of_sessions))
    return bool(filled.all() and np.prod(1 - (1 - filled.sum() / worked.sum()) ** worked) < UNLIKELY)


def _spanning(animal: Array, chances: Array) -> float:
    """The recaptures that span two periods, where each capture has its `chances` of falling in each."""
    captures = np.maximum(np.bincount(animal), 1)
    sums = np.column_stack([np.bincount(animal, own) for own in chances.T])
    pairs_within = (sums**2).sum(axis=1) - np.bincount(animal, (chances**2).sum(axis=1))
    return float((captures - 1 - pairs_within / captures).sum())


def animals_change(session: Session, period: Array) -> bool:
    """Whether animals were caught in two periods far too seldom. `period` numbers that of each occasion, from 0."""
    once = distinct(session.animal, session.occasion)[1]
    once = once[session.last[session.animal[once]] == session.occasions - 1]
    if not len(once):
        return False
    animal, occasion, trap = session.animal[once], session.occasion[once], session.trap[once]
    success = np.bincount(occasion, minlength=session.occasions) / np.maximum(session.effort.sum(axis=1), 1e-300)
    cells = tuple(np.broadcast_arrays(np.arange(len(session.places)), period[:, None]))
    catch = tally(cells, (len(session.places), period.max() + 1), session.effort * success[:, None])[trap]
    expected = _spanning(animal, catch / catch.sum(axis=1, keepdims=True))
    observed = _spanning(animal, period[occasion, None] == np.arange(period.max() + 1))
    return bool(observed < _STAYING * expected and special.gammaincc(observed + 1, expected) < UNLIKELY)


def strangers_at_one_place(session: Session) -> Array:
    """Two traps that share their coordinates, if many do and yet no animal was ever in two such."""
    place = distinct(*session.places.T)[0]
    shared = (np.bincount(place) > 1)[place[session.trap]]
    animal, occasion, trap = session.animal[shared], session.occasion[shared], session.trap[shared]
    if not shared.any():
        return trap
    at_places, at_traps = (len(distinct(animal, own)[1]) for own in (place[trap], trap))
    if at_traps > at_places or len(distinct(animal, trap, occasion)[1]) - at_traps < _RETURNS:
        return trap[:0]
    # Traps that took turns at one place, or of which only one is ever named, show nothing.
    caught = np.unique(trap)
    for own in np.flatnonzero(np.bincount(place[caught]) > 1):
        pair = caught[place[caught] == own][:2]
        if session.effort[:, pair].all(axis=1).any():
            return np.asarray(pair)
    return trap[:0]
