"""Finding the sessions of a robust design in histories that were given as plain occasions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from recapture.arrays import Array, tally
from recapture.catalogue.entry import Analysis
from recapture.readers.accounting.concern import Concern
from recapture.readers.layouts.dividing import facts_of
from recapture.readers.roles.sessions import session_numbers
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.sessions import are_sessions, sizes_between, sizes_by_time

# An even selection of the histories shows a pattern as well as all of them.
_MOST_EXAMINED = 20_000
# It takes two sessions of two samples, and one more occasion, to estimate the turnover.
_LEAST_OCCASIONS = 5
# A loss stands out by this many standard errors, and is this many times that of the other intervals.
_CLEAR_LOSS, _STEP_RATIO = 2, 6
# Any intervals can be picked to look like steps. Simulation set this gain in fit, which chance gives once in 1,000.
_LEAST_GAIN, _GAIN_AN_INTERVAL = 12, 1.5


def _selection(study: Histories) -> Histories:
    step = np.s_[:: len(study.count) // _MOST_EXAMINED + 1]
    return replace(
        study, states=study.states[step], count=study.count[step], lost=study.lost[step], study=study.study[step]
    )


def _jolly_survival(study: Histories) -> tuple[Array, Array]:
    """The logarithm of Jolly's survival through each interval but the last, and its variance (Seber 1982)."""
    width = study.states.shape[1]
    caught = study.count @ study.caught
    first, final = (tally((when,), (width,), study.count) for when in (study.first, study.final))
    recaptured, seen_again = caught - first, caught - final
    missed = (first - final).cumsum() - seen_again
    at_large = (caught + 1) * missed / (seen_again + 1)
    marked, after = recaptured + at_large + 0.5, at_large + caught + 0.5
    # Survival is the marks before one sample over those after the one before. Each adds to the variance.
    scatter = 1 / (seen_again + 1) - 1 / (caught + 2)
    from_marked, from_after = at_large * after / marked**2 * scatter, at_large / after * scatter
    variance = from_marked[1:-1] + from_after[:-2] + 0.25 / marked[1:-1]
    return np.log(marked[1:-1] / after[:-2]), variance


def _steps(logs: Array, weight: Array) -> Array | None:
    """The intervals whose logarithm lies well below zero, if that of all the others is zero."""

    def mean(chosen: Array) -> float:
        return float(np.average(logs[chosen], weights=weight[chosen]))

    low = logs * np.sqrt(weight) < -_CLEAR_LOSS
    if not low.any():
        return None
    low = (logs < mean(low) / 2) & (weight > 0)
    too_many = low.sum() > (len(low) + 1) / 2
    if too_many or not weight[~low].any() or mean(~low) < mean(low) / _STEP_RATIO:
        return None
    misfit_if_steady = weight @ (logs - mean(weight > 0)) ** 2
    misfit_if_stepped = weight @ (logs - low * mean(low)) ** 2
    return low if misfit_if_steady - misfit_if_stepped > _LEAST_GAIN + _GAIN_AN_INTERVAL * len(logs) else None


def _sessions_by_turnover(study: Histories) -> Array | None:
    """Which intervals part sessions, where animals come and go in a few intervals and in none of the others."""
    if study.states.shape[1] < _LEAST_OCCASIONS:
        return None
    stay, variance = _jolly_survival(study)
    stay, stay_weight = np.r_[stay, 0], np.r_[1 / variance, 0]
    # Read backwards, survival is the share of the animals that were there before (Pradel 1996).
    old, variance = _jolly_survival(replace(study, states=study.states[:, ::-1]))
    old, old_weight = np.r_[0, old[::-1]], np.r_[0, 1 / variance[::-1]]
    both = (stay * stay_weight + old * old_weight) / (stay_weight + old_weight)
    for between in (_steps(both, stay_weight + old_weight), _steps(stay, stay_weight)):
        if between is not None and are_sessions(between):
            return between
    return None


def find_sessions(study: Histories, timed: bool) -> Array | None:
    """The number of samples in each session, from the times if they are known and else from the captures."""
    if timed:
        return sizes_by_time(study.times[0, : study.occasions[0]])
    between = _sessions_by_turnover(_selection(study))
    return None if between is None else sizes_between(between)


def _sizes_in_headers(roles: Roles) -> Array | None:
    if roles.header_times or (numbers := session_numbers(roles.all("history"))) is None:
        return None
    return np.asarray(np.unique(numbers[:, 0], return_counts=True)[1])


def concerns(study: Histories, roles: Roles, analysis: Analysis) -> Iterator[Concern]:
    """For histories whose samples were each taken as an occasion."""
    if study.sessions is not None or (study.occasions != study.occasions[0]).any():
        return
    options = roles.options
    timed = bool(options.intervals) or len(set(np.diff(study.times[0]).round(9))) > 1
    in_headers = _sizes_in_headers(roles)
    sizes = find_sessions(study, timed) if in_headers is None else in_headers
    if sizes is None:
        return
    facts = facts_of(sizes)
    if analysis.closed:
        yield Concern("doubt", "sessions-closed", facts)
    elif timed:
        yield Concern("note", "sessions", facts)
    else:
        one_survival = any(method.family for method in analysis.methods) and "time" not in options.modelled
        key = "sessions-captures" if in_headers is None else "sessions-headers"
        yield Concern("doubt" if one_survival else "note", key, facts)
