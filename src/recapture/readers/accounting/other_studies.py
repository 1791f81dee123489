"""Histories that belong to another kind of study than the command's: dead recoveries, other codes, or sessions."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array, tally
from recapture.catalogue.analyses import Analysis
from recapture.errors import listed, quoted
from recapture.notes import wordings
from recapture.readers.layouts.reading import Reading
from recapture.studies.histories import Histories

# A pattern that live captures would give less often than this is taken for another kind of data.
_UNLIKELY = 0.005
# An even selection of the histories shows a pattern as well as all of them.
_MOST_EXAMINED = 20_000
_RARE_CODE, _MANY_EMPTY = 0.1, 0.2
# Samples are in one session where the pauses between sessions are this many times as long.
_LONG_PAUSE = 5


def _selection(study: Histories) -> Histories:
    step = np.s_[:: len(study.count) // _MOST_EXAMINED + 1]
    return replace(
        study, states=study.states[step], count=study.count[step], lost=study.lost[step], study=study.study[step]
    )


def _chance_that_none_return(study: Histories, marked: Array) -> float:
    """That no animal is seen after any of the `marked` captures, were they like the others with as long to go."""
    history, occasion, following = study.captures
    count, early = study.count[history], occasion < study.occasions[study.study[history]] - 1
    if (following[marked] >= 0).any():
        return 1.0
    others = early & ~marked
    returned = (count * (following >= 0))[others].sum() / (count[others].sum() + 2)
    # Half that rate allows for the shorter time that the later captures have left.
    return float((1 - returned / 2) ** count[early & marked].sum())


def _holds_live_dead_pairs(study: Histories) -> bool:
    """In LDLD..., each history starts in an odd place, and a 1 in an even place ends it."""
    width = study.states.shape[1]
    _, occasion, _ = study.captures
    dead = occasion % 2 == 1
    if width < 4 or (study.occasions != width).any() or width % 2 or not dead.any() or (study.first % 2).any():
        return False
    if (study.captures[2][dead] >= 0).any():
        return False
    # Among live captures, as many later animals would start in an even place as in an odd one.
    start_in_odd_places = 0.5 ** study.count[study.first > 0].sum()
    # Ring recoveries and one cohort of collars show it by the odd places instead: all missed, or none.
    alive = study.caught[:, 2::2] & (np.arange(2, width, 2) > study.first[:, None])
    ringed_once = 0.5 ** study.count[study.final > study.first].sum() if not alive.any() else 1.0
    return bool(start_in_odd_places * ringed_once * _chance_that_none_return(study, dead) < _UNLIKELY)


def _ask(reading: Reading, key: str, row: int | None = None, **facts: object) -> None:
    raise reading.table.error(wordings()[key].say(**facts), row)


def _check_codes(reading: Reading, study: Histories, with_states: bool) -> None:
    """A code that ends every history in which it stands may be a death. One among 0s and 1s may be anything."""
    names = study.state_names
    if len(names) < 2 or study.rows is None:
        return
    history, occasion, following = study.captures
    code, count = study.states[history, occasion] - 1, study.count[history]
    shares = np.bincount(code, count, len(names)) / count.sum()
    among_ones = not with_states and "1" in names and shares[names.index("1")] >= shares.max()
    for own, name in enumerate(names):
        marked = code == own
        if name == "1" or not marked.any():
            continue
        row = int(study.rows[history[marked][0]])
        ends = not (following[marked] >= 0).any()
        if ends and ((among_ones and len(names) == 2) or _chance_that_none_return(study, marked) < _UNLIKELY):
            _ask(reading, "other_data-ending_code", row, code=quoted(name))
        if among_ones and shares[own] < _RARE_CODE and len(names) == 2:
            _ask(reading, "other_data-rare_code", row, code=quoted(name))
    if not with_states and "1" in names:
        codes = listed(quoted(name) for name in names if name != "1")
        if len(names) == 2 or not all(map(str.isdecimal, names)):
            reading.doubt("other_data-codes", codes=codes)
        else:
            reading.remark("other_data-codes", codes=codes)


def _sessions_by_time(study: Histories) -> Array | None:
    """Which intervals part sessions, where their lengths fall into the short and the far longer."""
    gaps = np.diff(study.times[0, : study.occasions[0]])
    ordered = np.sort(gaps)
    if len(gaps) < 3 or ordered[0] <= 0:
        return None
    jump = int(np.argmax(ordered[1:] / ordered[:-1]))
    between = gaps > ordered[jump]
    return between if ordered[jump + 1] >= _LONG_PAUSE * ordered[jump] and _are_sessions(between) else None


def _are_sessions(between: Array) -> bool:
    """Whether at least two of the stretches, and most of them, hold several samples."""
    sizes = _session_sizes(between)
    return bool((sizes > 1).sum() >= max(2, len(sizes) / 2))


def _session_sizes(between: Array) -> Array:
    return np.asarray(np.diff(np.r_[-1, np.flatnonzero(between), len(between)]))


def _jolly_survival(study: Histories) -> tuple[Array, Array]:
    """The logarithm of Jolly's survival through each interval but the last, and its variance (Seber 1982)."""
    width = study.states.shape[1]
    caught = study.count @ study.caught
    first, final = (tally((when,), (width,), study.count) for when in (study.first, study.final))
    recaptured, seen_again = caught - first, caught - final
    missed = (first - final).cumsum() - seen_again
    at_large = (caught + 1) * missed / (seen_again + 1)
    marked, scatter = recaptured + at_large + 0.5, 1 / (seen_again + 1) - 1 / (caught + 2)
    after = at_large + caught + 0.5
    variance = (at_large * after / marked**2 * scatter)[1:-1] + (at_large / after * scatter)[:-2] + 0.25 / marked[1:-1]
    return np.log(marked[1:-1] / after[:-2]), variance


def _steps(logs: Array, weight: Array) -> Array | None:
    """The intervals whose logarithm lies well below zero, if that of all the others is zero."""

    def mean(chosen: Array) -> float:
        return float(np.average(logs[chosen], weights=weight[chosen]))

    low = logs * np.sqrt(weight) < -2
    if not low.any():
        return None
    low = (logs < mean(low) / 2) & (weight > 0)
    if 2 * low.sum() > len(low) + 1 or not weight[~low].any() or mean(~low) < mean(low) / 6:
        return None
    steady = weight @ (logs - mean(weight > 0)) ** 2
    stepped = weight @ (logs - low * mean(low)) ** 2
    # Any intervals can be picked to look like steps. Simulation set this gain, which chance gives once in 1,000.
    return low if steady - stepped > 12 + 1.5 * len(logs) else None


def _sessions_by_turnover(study: Histories) -> Array | None:
    """Which intervals part sessions, where animals come and go in a few intervals and in none of the others."""
    if study.states.shape[1] < 5:
        return None
    stay, variance = _jolly_survival(study)
    stay, stay_weight = np.r_[stay, 0], np.r_[1 / variance, 0]
    # Read backwards, survival is the share of the animals that were there before (Pradel 1996).
    old, variance = _jolly_survival(replace(study, states=study.states[:, ::-1]))
    old, old_weight = np.r_[0, old[::-1]], np.r_[0, 1 / variance[::-1]]
    both = (stay * stay_weight + old * old_weight) / (stay_weight + old_weight)
    for between in (_steps(both, stay_weight + old_weight), _steps(stay, stay_weight)):
        if between is not None and _are_sessions(between):
            return between
    return None


def _check_sessions(reading: Reading, study: Histories, analysis: Analysis) -> None:
    if (study.occasions != study.occasions[0]).any():
        return
    timed = bool(reading.options.intervals) or len(set(np.diff(study.times[0]).round(9))) > 1
    between = _sessions_by_time(study) if timed else _sessions_by_turnover(study)
    if between is None:
        return
    sizes = _session_sizes(between)
    facts = {"sessions": len(sizes), "sizes": listed(sizes, most=12)}
    if analysis.closed:
        reading.doubt("sessions-closed", **facts)
    elif timed:
        reading.remark("sessions", **facts)
    elif any(method.family for method in analysis.methods) and "time" not in reading.options.modelled:
        reading.doubt("sessions-captures", **facts)
    else:
        reading.remark("sessions-captures", **facts)


def notice_other_studies(reading: Reading, study: Histories, analysis: Analysis) -> None:
    """Ask, or warn."""
    assert reading.meaning is not None
    reading.heeded.add("insist")
    if reading.options.insist or not len(study.count):
        return
    if reading.meaning.kind == "history":
        if _holds_live_dead_pairs(study):
            _ask(reading, "other_data-pairs")
        _check_codes(reading, study, analysis.with_states)
        empty = reading.meaning.caught == 0
        if empty.mean() > _MANY_EMPTY:
            reading.doubt("other_data-empty", empty, share=empty.mean())
    _check_sessions(reading, _selection(study), analysis)
