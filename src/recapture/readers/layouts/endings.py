"""Signs that some codes of a history are deaths: no animal is seen after them."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.studies.histories import Histories

# A pattern that live captures would give less often than this is taken for another kind of data.
UNLIKELY = 0.005
_LEAST_PAIRS = 2


def chance_that_none_return(study: Histories, marked: Array) -> float:
    """That no animal is seen after any of the `marked` captures, were they like the others with as long to go."""
    history, occasion, following = study.captures
    count, early = study.count[history], occasion < study.occasions[study.study[history]] - 1
    others = early & ~marked
    returned = (count * (following >= 0))[others].sum() / (count[others].sum() + 2)
    # Half that rate allows for the shorter time that the later captures have left.
    return float((1 - returned / 2) ** count[early & marked].sum())


def ends_histories(study: Histories, marked: Array) -> bool:
    following = study.captures[2]
    return bool(marked.any() and (following[marked] < 0).all())


def holds_live_dead_pairs(study: Histories) -> bool:
    """In LDLD..., each history starts in an odd place, and a 1 in an even place ends it."""
    width, dead = study.states.shape[1], study.captures[1] % 2 == 1
    in_pairs = width >= 2 * _LEAST_PAIRS and width % 2 == 0 and (study.occasions == width).all()
    if not in_pairs or (study.first % 2).any() or not ends_histories(study, dead):
        return False
    # The history of an animal that was not released ends for that reason, and is no evidence.
    study = replace(study, count=study.count * ~study.lost)
    if not study.count[study.captures[0][dead]].any():
        return False
    # Among live captures, as many later animals would start in an even place as in an odd one.
    start_in_odd_places = 0.5 ** study.count[study.first > 0].sum()
    # Ring recoveries and one cohort of collars show it by the odd places instead: all missed, or none.
    alive = study.caught[:, 2::2] & (np.arange(2, width, 2) > study.first[:, None])
    ringed_once = 0.5 ** study.count[study.final > study.first].sum() if not alive.any() else 1.0
    return bool(start_in_odd_places * ringed_once * chance_that_none_return(study, dead) < UNLIKELY)


def look_like_known_fates(alive: Array, dead: Array) -> bool:
    """Collared animals are followed from period to period, and in that of their death. Each is (history, period)."""
    return bool((alive[:, 1:] & alive[:, :-1]).any() and not (dead & ~alive).any())
