"""Capture logs that give each capture's session, and its sample within the session."""

from dataclasses import replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, before, distinct, greatest, least, tally
from recapture.errors import quoted
from recapture.messages import _, setting
from recapture.readers.cells import vocabulary
from recapture.readers.layouts import fields, logs, nights, sizes, strays
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.dividing import as_typed, divided, note_keys
from recapture.readers.layouts.grouping import group_rows, places_in_groups
from recapture.readers.layouts.occasions import Moments, doubt_slips, moments
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles import animals
from recapture.readers.roles.search import Search
from recapture.readers.roles.sessions import rival_occasions, session_candidates
from recapture.readers.roles.settled import NAMES, Roles
from recapture.studies.histories import Histories

# The sessions' numbers stand for their dates if the days in a unit of those numbers differ by less than this factor.
_EVEN_ENOUGH = 1.25


def fits(roles: Roles) -> bool:
    """With `pool`, the dates make the sessions."""
    return logs.is_log(roles) and bool(session_candidates(roles)) and not roles.options.pool


def likely(roles: Roles) -> bool:
    return bool(roles.given.get("session") or rival_occasions(roles))


def claim(search: Search) -> None:
    logs.claim_tags(search)
    session = search.need("session")
    if animals.is_guess(search.roles, session, "session"):
        search.remark("sessions-column", column=quoted(session.name))
    roles = search.roles
    well_named = any(vocabulary.fit(column.name, "occasion") == NAMES for column in roles.candidates("occasion"))
    if well_named or roles.given.get("occasion") or not roles.has("date"):
        search.need("occasion")
    search.find("date")
    logs.claim_details(search)


def _samples_in_sessions(
    roles: Roles, collector: Collector, session: Array, of_sessions: Moments, found: Moments
) -> Array:
    """Each row's sample within its session, from 0.

    Where samples are numbered afresh in each session, a number that is skipped is a sample that caught nothing.
    """
    order = np.nan_to_num(found.order, nan=1)
    cell, leaders = distinct(collector.group, session)
    lowest = least(cell, len(leaders), order)
    numbered = found.unit == "column" and not (order % 1).any() and 1 <= order.min() <= order.max() <= limits.OCCASIONS
    if numbered and (lowest == 1).mean() > 0.5:
        strays.note_skipped_samples(roles, collector, of_sessions.order, order.astype(np.intp))
        return order.astype(np.intp) - 1
    if found.unit == "column":
        strays.doubt_far_numbers(roles, collector, roles["occasion"], found.order)
    sample, first = distinct(cell, order)
    return np.asarray(places_in_groups(cell[first], by=order[first])[sample])


def _session_sizes(roles: Roles, collector: Collector, session: Array, sample: Array, sessions: Array) -> Array:
    """As (group, session). The user may say that a session's last samples caught nothing."""
    found = greatest((collector.group, session), (len(sessions), sessions.max()), sample + 1)
    # A group that caught nothing in a session had the others' samples.
    found = np.where(found > 0, found, found.max(axis=0)) * (np.arange(found.shape[1]) < sessions[:, None])
    given = np.array(roles.options.sessions, np.intp)
    if len(given) == found.shape[1]:
        problem = _("this session has more samples than {setting:sessions} gives it. Correct one or the other.")
        collector.flag(sample >= given[session], roles["session"], problem)
        found[sessions == len(given)] = np.maximum(found[sessions == len(given)], given)
    return found


def _check_dates(roles: Roles, collector: Collector, session: Array, times: Array) -> None:
    """Sessions must follow one another. Their own numbers give the intervals, which the dates may belie."""
    days = fields.days(roles, collector, roles["date"])
    group, dated = collector.group, np.isfinite(days)
    last = greatest((group[dated], session[dated] + 1), (len(times), times.shape[1] + 1), days[dated], -np.inf)
    problem = _("this date is no later than one of an earlier session. Check the date and the session.")
    collector.flag(days <= np.maximum.accumulate(last, axis=1)[group, session], roles["date"], problem)
    own = dated & (group == 0)
    captures = np.bincount(session[own])
    if roles.options.intervals or len(captures) < 3 or not captures.all():
        return
    gaps = np.diff(np.bincount(session[own], days[own]) / captures)
    days_in_a_unit = gaps / np.diff(times[0, : len(captures)])
    if days_in_a_unit.max() > _EVEN_ENOUGH * days_in_a_unit.min() > 0:
        collector.doubt("sessions-uneven", intervals=setting("intervals", as_typed(gaps.round())))


def _sample_moments(roles: Roles, collector: Collector) -> Moments:
    column = roles.get("occasion") or roles["date"]
    found = moments(roles, collector, column, dated=column is roles.get("date"))
    found = nights.joined(roles, collector, column, found)
    collector.flag(np.isnan(found.order), column, _("the occasion is missing. Fill it in, or remove the row."))
    doubt_slips(roles, collector, column, found)
    return found


def _note_labels(roles: Roles, collector: Collector, session: Array) -> None:
    labels: dict[int, dict[int, str]] = {}
    for row in distinct(collector.group, session)[1].tolist():
        labels.setdefault(int(collector.group[row]), {})[int(session[row]) + 1] = roles["session"].cell(row)
    note_keys(collector, labels)


def read(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    group_rows(roles, collector)
    plain = replace(roles, options=replace(roles.options, intervals=(), pool=None))
    of_sessions = moments(plain, collector, roles["session"])
    problem = _("the session is missing. Fill it in, or remove the row.")
    collector.flag(np.isnan(of_sessions.order), roles["session"], problem)
    session, sessions, times = logs.occasions_of_groups(plain, collector, roles["session"], of_sessions)
    sample = _samples_in_sessions(plain, collector, session, of_sessions, _sample_moments(plain, collector))
    _note_labels(roles, collector, session)
    if roles.get("date"):
        _check_dates(roles, collector, session, times)
    samples = _session_sizes(roles, collector, session, sample, sessions)
    occasion, occasions = before(samples)[collector.group, session] + sample, samples.sum(axis=1)
    sizes.limit_occasions(roles.table, int(occasions.max()), _("Check the columns of the sessions and the samples."))
    # Each sample's session is the number of sessions that ended before it.
    group, number = np.nonzero(samples)
    ended = tally((group, samples.cumsum(axis=1)[group, number]), (len(samples), occasions.max() + 1))
    session_of = np.minimum(ended.cumsum(axis=1)[:, :-1], sessions[:, None] - 1).astype(np.intp)
    when = Moments(occasion, occasion, of_sessions.unit)
    study, meaning = logs.histories_of_rows(
        plain, collector, when, occasion, occasions, np.take_along_axis(times, session_of, axis=1)
    )
    return divided(replace(study, sessions=session_of), roles, collector), meaning
