"""When the traps cannot tell how far animals range, or one animal has too much to say in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.errors import listed, quoted
from recapture.models.spatial import guesses
from recapture.models.spatial.curves import MULTI
from recapture.models.spatial.family import Fieldwork
from recapture.notes import Remark
from recapture.studies.detections import Session
from recapture.studies.places import span

_FEW_MOVES = 10
# In standard deviations of an animal's detections: the widest spacing of traps, and the least width of their array.
WIDEST_SPACING, LEAST_SPAN = 3.0, 4.0
# The chance, over all the moves of a study, below which the longest is implausible.
_IMPLAUSIBLE = 1e-3
# So many long moves are looked for, since one can hide another.
_MOST_LONG_MOVES = 3
# Beyond this share of the traps filled, those that hold one animal bias density (Efford, Borchers and Byrom 2009).
_SATURATED = 0.85


def moves(sessions: Sequence[Session]) -> int:
    return int(sum(session.moves.sum() for session in sessions))


def _saturation(sessions: Sequence[Session]) -> float:
    """The share of the traps that were filled, if none ever held two animals."""
    filled = sum(len(np.unique(own.occasion * len(own.places) + own.trap)) for own in sessions)
    one_each = filled == sum(len(own.trap) for own in sessions)
    return float(one_each * filled / sum(np.count_nonzero(own.effort) for own in sessions))


def of_the_design(fieldwork: Fieldwork, scales: Array, scale_is_known: bool) -> Iterator[Remark]:
    sessions, spreads = fieldwork.sessions, scales * fieldwork.curve.spread
    if fieldwork.detector == MULTI and (share := _saturation(sessions)) > _SATURATED:
        yield Remark("traps_full", {"share": share})
    if scale_is_known:
        return
    if (found := moves(sessions)) < _FEW_MOVES:
        yield Remark("few_moves", {"moves": found})
    spacing = min(session.spacing for session in sessions)
    if spacing > WIDEST_SPACING * spreads.min():
        yield Remark("traps_far_apart", {"spacing": spacing, "scale": scales.min()})
    if (width := max(span(session.places) for session in sessions)) < LEAST_SPAN * spreads.max():
        yield Remark("traps_close", {"span": width})


def of_one_density(sessions: Sequence[Session]) -> Iterator[Remark]:
    """Sessions that caught nothing, if the others' catch makes that implausible."""
    empty = [session for session in sessions if not session.animals]
    share = sum(session.effort.sum() for session in empty) / sum(session.effort.sum() for session in sessions)
    if (1 - share) ** sum(session.animals for session in sessions) < _IMPLAUSIBLE:
        yield Remark("empty_sessions", {"sessions": listed(quoted(str(session.name)) for session in empty)})


@dataclass(frozen=True)
class LongMove:
    """Between two detections of a session, given by their places in it."""

    session: Session
    ends: tuple[int, int]
    metres: float


def _longest_move(session: Session, animal: int) -> LongMove:
    own = np.flatnonzero(session.animal == animal)
    far = own[session.strayed[own].argmax()]
    lengths = np.hypot(*(session.places[session.trap[own]] - session.places[session.trap[far]]).T)
    return LongMove(session, (int(far), int(own[lengths.argmax()])), float(lengths.max()))


def _chance_of_a_move(metres: float, scale: float, power: int, recaptures: float) -> float:
    """That two detections lie so far apart, where σ is itself estimated from so many recaptures."""
    if power == 2:
        # d² / 4σ² is exponential, and so with an estimated σ it has an F distribution.
        return float((1 + metres**2 / (4 * scale**2 * recaptures)) ** -recaptures)
    # d / σ is close to a gamma variable of shape 3.2.
    return float(special.gammaincc(3.2, 2 * recaptures * np.log1p(metres / scale / (2 * recaptures))))


def long_moves(fieldwork: Fieldwork, scale: float) -> list[LongMove]:
    """Those that the other animals' moves make implausible. `scale` is the largest σ that was fitted with them in."""
    sessions, curve = fieldwork.sessions, fieldwork.curve
    scatter = np.concatenate([guesses.scatter(session) for session in sessions])
    recaptures = np.concatenate([session.detections - 1 for session in sessions])
    owners = [(session, animal) for session in sessions for animal in range(session.animals)]
    farthest = np.zeros(len(owners))
    starts = np.cumsum([0, *(session.animals for session in sessions)])
    for session, start in zip(sessions, starts):
        # A detection's distance from the mean of the animal's others.
        others = np.maximum(session.detections[session.animal] - session.count, 1)
        np.maximum.at(farthest, start + session.animal, session.strayed * session.detections[session.animal] / others)
    suspects = np.argsort(-farthest)[: min(_MOST_LONG_MOVES, max(np.count_nonzero(scatter) // 3, 1))]
    found = [_longest_move(*owners[suspect]) for suspect in suspects]
    pairs, floor = (recaptures * (recaptures + 1) / 2).sum(), guesses.spacing(sessions) / 3 / curve.spread
    for number in range(len(suspects), 0, -1):
        left = recaptures.sum() - recaptures[suspects[:number]].sum()
        if left and scatter.any():
            variance = max(scatter.sum() - scatter[suspects[:number]].sum(), 0) / left
            without = min(scale * np.sqrt(variance * recaptures.sum() / scatter.sum()), 3 * np.sqrt(variance / 2))
            if (
                pairs * _chance_of_a_move(found[number - 1].metres, max(without, floor), curve.power, left)
                < _IMPLAUSIBLE
            ):
                return found[:number]
    return []
