"""Histories that belong to another kind of study than the command's: dead recoveries, other codes, or sessions."""

from collections.abc import Iterator

import numpy as np

from recapture.arrays import Array
from recapture.catalogue.entry import Analysis
from recapture.errors import listed, quoted
from recapture.readers.accounting.concern import Concern
from recapture.readers.accounting.sessions import find_sessions
from recapture.readers.layouts.record import Reading
from recapture.readers.options import ReadOptions
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD

# A pattern that live captures would give less often than this is taken for another kind of data.
_UNLIKELY = 0.005
# A code with less than this share of the captures is likelier to be a slip than a state.
_RARE_CODE = 0.1
# More histories with no capture than this are no slips.
_MANY_EMPTY = 0.2
_LEAST_PAIRS = 2


def _chance_that_none_return(study: Histories, marked: Array) -> float:
    """That no animal is seen after any of the `marked` captures, were they like the others with as long to go."""
    history, occasion, following = study.captures
    count, early = study.count[history], occasion < study.occasions[study.study[history]] - 1
    others = early & ~marked
    returned = (count * (following >= 0))[others].sum() / (count[others].sum() + 2)
    # Half that rate allows for the shorter time that the later captures have left.
    return float((1 - returned / 2) ** count[early & marked].sum())


def _ends_histories(study: Histories, marked: Array) -> bool:
    following = study.captures[2]
    return bool(marked.any() and (following[marked] < 0).all())


def _holds_live_dead_pairs(study: Histories) -> bool:
    """In LDLD..., each history starts in an odd place, and a 1 in an even place ends it."""
    width, dead = study.states.shape[1], study.captures[1] % 2 == 1
    in_pairs = width >= 2 * _LEAST_PAIRS and width % 2 == 0 and (study.occasions == width).all()
    if not in_pairs or (study.first % 2).any() or not _ends_histories(study, dead):
        return False
    # Among live captures, as many later animals would start in an even place as in an odd one.
    start_in_odd_places = 0.5 ** study.count[study.first > 0].sum()
    # Ring recoveries and one cohort of collars show it by the odd places instead: all missed, or none.
    alive = study.caught[:, 2::2] & (np.arange(2, width, 2) > study.first[:, None])
    ringed_once = 0.5 ** study.count[study.final > study.first].sum() if not alive.any() else 1.0
    return bool(start_in_odd_places * ringed_once * _chance_that_none_return(study, dead) < _UNLIKELY)


def _odd_codes(study: Histories, with_states: bool) -> Iterator[Concern]:
    """A code that ends every history in which it stands may be a death. One among 0s and 1s may be anything."""
    names = study.state_names
    if len(names) < 2 or study.rows is None:
        return
    history, occasion, _following = study.captures
    code, count = study.states[history, occasion] - 1, study.count[history]
    shares = np.bincount(code, count, len(names)) / count.sum()
    beside_ones = "1" in names and not with_states
    alone_among_ones = beside_ones and len(names) == 2 and shares[names.index("1")] >= shares.max()
    for own, name in enumerate(names):
        marked = code == own
        if name == "1" or not marked.any():
            continue
        facts, rows = {"code": quoted(name)}, study.rows[history[marked]]
        if _ends_histories(study, marked) and (alone_among_ones or _chance_that_none_return(study, marked) < _UNLIKELY):
            yield Concern("ask", "other_data-ending_code", facts, rows)
        if alone_among_ones and shares[own] < _RARE_CODE:
            yield Concern("ask", "other_data-rare_code", facts, rows)
    if beside_ones:
        numbered_states = len(names) > 2 and all(map(str.isdecimal, names))
        codes = listed(quoted(name) for name in names if name != "1")
        yield Concern("note" if numbered_states else "doubt", "other_data-codes", {"codes": codes})


def _sessions(study: Histories, options: ReadOptions, analysis: Analysis) -> Iterator[Concern]:
    if (study.occasions != study.occasions[0]).any():
        return
    timed = bool(options.intervals) or len(set(np.diff(study.times[0]).round(9))) > 1
    if (sizes := find_sessions(study, timed)) is None:
        return
    facts = {"sessions": len(sizes), "sizes": listed(sizes, most=12)}
    if analysis.closed:
        yield Concern("doubt", "sessions-closed", facts)
    elif timed:
        yield Concern("note", "sessions", facts)
    else:
        one_survival = any(method.family for method in analysis.methods) and "time" not in options.modelled
        yield Concern("doubt" if one_survival else "note", "sessions-captures", facts)


def concerns(reading: Reading, analysis: Analysis) -> Iterator[Concern]:
    study, options = reading.histories, reading.roles.options
    if study is None or options.insist or not len(study.count):
        return
    # These were read as what they are.
    if DEAD in study.other_events:
        return
    if reading.meaning.kind == "history":
        if _holds_live_dead_pairs(study):
            yield Concern("ask", "other_data-pairs", {})
        yield from _odd_codes(study, analysis.with_states)
        empty = reading.meaning.caught == 0
        if empty.mean() > _MANY_EMPTY:
            yield Concern("doubt", "other_data-empty", {"share": empty.mean()}, empty)
    yield from _sessions(study, options, analysis)
