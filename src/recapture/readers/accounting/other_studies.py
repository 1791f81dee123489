"""Histories that belong to another kind of study than the command's: dead recoveries, other codes, or sessions."""

from collections.abc import Iterator

import numpy as np

from recapture.catalogue.entry import Analysis
from recapture.errors import listed, quoted
from recapture.readers.accounting import sessions
from recapture.readers.accounting.concern import Concern
from recapture.readers.layouts.endings import (
    UNLIKELY,
    chance_that_none_return,
    ends_histories,
    holds_live_dead_pairs,
    look_like_known_fates,
)
from recapture.readers.layouts.record import Reading
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD

# A code with less than this share of the captures is likelier to be a slip than a state.
_RARE_CODE = 0.1
# More histories with no capture than this are no slips.
_MANY_EMPTY = 0.2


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
        if ends_histories(study, marked) and (alone_among_ones or chance_that_none_return(study, marked) < UNLIKELY):
            yield Concern("ask", "other_data-ending_code", facts, rows)
        if alone_among_ones and shares[own] < _RARE_CODE:
            yield Concern("ask", "other_data-rare_code", facts, rows)
    if beside_ones:
        numbered_states = len(names) > 2 and all(map(str.isdecimal, names))
        codes = listed(quoted(name) for name in names if name != "1")
        yield Concern("note" if numbered_states else "doubt", "other_data-codes", {"codes": codes})


def concerns(reading: Reading, analysis: Analysis) -> Iterator[Concern]:
    study, options = reading.histories, reading.roles.options
    if study is None or options.insist or not len(study.count):
        return
    # These were read as what they are.
    if DEAD in study.other_events:
        return
    if reading.meaning.kind == "history":
        if holds_live_dead_pairs(study):
            collared = look_like_known_fates(study.caught[:, 0::2], study.caught[:, 1::2])
            yield Concern("ask", "other_data-known_fates" if collared else "other_data-pairs", {})
        yield from _odd_codes(study, analysis.with_states)
        empty = reading.meaning.caught == 0
        if empty.mean() > _MANY_EMPTY:
            yield Concern("doubt", "other_data-empty", {"share": empty.mean()}, empty)
    yield from sessions.concerns(study, reading.roles, analysis)
