"""Dividing a study's samples among its sessions, by the user's word, the table's or the dates'."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, listed
from recapture.messages import _, date, ngettext, number, setting
from recapture.notes import Remark
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.occasions import periods
from recapture.readers.layouts.record import Doubt
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.sessions import sizes_between, sizes_by_time

_MOST_LISTED = 12
_CALENDAR = ("days", "weeks", "months", "years")


def as_typed(numbers: Sequence[float] | Array) -> str:
    """As the value of a setting."""
    return ",".join(f"{value:g}" for value in numbers)


def facts_of(sizes: Array) -> dict[str, object]:
    """What the notes say of sessions."""
    return {
        "sessions": len(sizes),
        "sizes": listed(sizes, most=_MOST_LISTED),
        "given": setting("sessions", as_typed(sizes)),
    }


def note_key(collector: Collector, labels: Mapping[int, str], group: int | None = None) -> None:
    """Say which session each number stands for, where the data call them something else."""
    if any(label != str(place) for place, label in labels.items()):
        pairs = ", ".join(f"{place} = {label}" for place, label in sorted(labels.items()))
        collector.remarks.append(Remark("session_key", {"pairs": pairs}, group))


def note_keys(collector: Collector, labels: Mapping[int, Mapping[int, str]]) -> None:
    """By group. There is one key for the file, unless its groups number their sessions differently."""
    shared = {place: label for own in labels.values() for place, label in own.items()}
    if all(own.items() <= shared.items() for own in labels.values()):
        note_key(collector, shared)
        return
    for group, own in labels.items():
        note_key(collector, own, group)


def of_samples(roles: Roles) -> Roles:
    """The roles for reading each sample as an occasion. `pool` makes the sessions, unless those are given."""
    options = roles.options
    pool = options.pool if options.sessions or not all(options.intervals) else None
    if options.pool and not pool:
        pool = "day"
    return replace(roles, options=replace(options, intervals=(), pool=pool))


@dataclass(frozen=True)
class _Sessions:
    """One group's: the number of samples in each, and its time in the `unit`."""

    sizes: Array
    times: Array
    unit: str | None


def _at_mean_times(sizes: Array, times: Array, unit: str | None) -> _Sessions:
    return _Sessions(sizes, np.bincount(np.repeat(np.arange(len(sizes)), sizes), times) / sizes, unit)


class _Divider:
    """Finds one group's sessions. `stated` are those that the table itself gives, if any."""

    def __init__(self, roles: Roles, collector: Collector, study: Histories, group: int) -> None:
        self._roles, self._collector, self._group, self._options = roles, collector, group, roles.options
        self._times, self._unit = study.times[group, : study.occasions[group]], study.time_unit
        self._days = self._times
        self._stated = None
        if study.sessions is not None:
            sizes = np.bincount(study.sessions[group, : len(self._times)])
            self._stated = _at_mean_times(sizes, self._times, self._unit)
        if len(self._options.intervals) == len(self._times) - 1:
            self._times, self._unit = np.r_[0, np.cumsum(self._options.intervals)], None
        # Histories that only number their occasions say nothing of the time between sessions.
        self._timed = self._unit in _CALENDAR or not np.allclose(np.diff(self._times), 1)

    def _error(self, problem: str) -> InputError:
        """At the group's first history, which is as long as the others."""
        if column := self._roles.get("history"):
            row = int(np.argmax(self._collector.group == self._group))
            return self._roles.table.error(problem, row, column if len(self._roles.all("history")) == 1 else None)
        return self._roles.table.error(problem)

    def _given_sizes(self) -> Array | None:
        sessions, intervals, samples = self._options.sessions, self._options.intervals, len(self._times)
        sizes = np.array(sessions) if sessions else None
        if sessions and sum(sessions) != samples:
            problem = ngettext(
                "there is {count} sample here, and {setting:sessions} adds up to {total}. Give the number of samples in"
                " each session, or correct the data.",
                "there are {count} samples here, and {setting:sessions} adds up to {total}. Give the number of samples"
                " in each session, or correct the data.",
                samples,
                total=sum(sessions),
            )
            if self._options.pool:
                problem += " " + _("Where the sessions are given, {setting:pool} joins the dates into samples.")
            raise self._error(problem)
        if all(intervals):
            return sizes
        if len(intervals) != samples - 1:
            raise self._error(
                _(
                    "the samples here number {count}, and {setting:intervals} is for {total}. Give one number after"
                    " each sample but the last, with 0 inside a session.",
                    count=samples,
                    total=len(intervals) + 1,
                )
            )
        by_zeros = sizes_between(np.array(intervals) > 0)
        if sizes is not None and not np.array_equal(sizes, by_zeros):
            raise self._error(
                _(
                    "the zeros in {setting:intervals} make sessions of {sizes} samples, and {setting:sessions} differs."
                    " Give one of the two.",
                    sizes=listed(by_zeros, most=_MOST_LISTED),
                )
            )
        return by_zeros

    def _as_given(self, sizes: Array) -> _Sessions:
        if self._stated is None and self._timed:
            return _at_mean_times(sizes, self._times, self._unit)
        if self._stated is None:
            return _Sessions(sizes, np.arange(len(sizes), dtype=float), None)
        if not np.array_equal(sizes, self._stated.sizes):
            raise self._error(
                _(
                    "the data have sessions of {sizes} samples, and the settings give others. Leave out"
                    " {setting:sessions} and any zeros in {setting:intervals}.",
                    sizes=listed(self._stated.sizes, most=_MOST_LISTED),
                )
            )
        return self._stated

    def _remark(self, key: str, sizes: Array) -> None:
        group = self._group if self._collector.groups.size > 1 else None
        self._collector.remarks.append(Remark(key, facts_of(sizes), group))

    def _pooled(self) -> _Sessions:
        """A calendar's periods may cut a burst of samples in two, or join several."""
        found = periods(self._roles, self._collector, self._days)
        sizes, shown = np.unique(found.order, return_counts=True)[1], sizes_by_time(self._days, plainly=True)
        if shown is not None and not np.isin(sizes.cumsum(), shown.cumsum()).all():
            own = np.arange(self._collector.groups.size) == self._group
            self._collector.doubts.append(Doubt("sessions-cut", facts_of(shown), own))
        elif shown is not None and len(shown) > len(sizes):
            self._remark("sessions-joined", shown)
        return _at_mean_times(sizes, found.time, found.unit)

    def _from_times(self) -> _Sessions:
        if (sizes := sizes_by_time(self._times, plainly=True)) is not None:
            self._remark("sessions-found", sizes)
            return _at_mean_times(sizes, self._times, self._unit)
        if self._unit in _CALENDAR:
            problem = _(
                "the dates do not plainly fall into sessions. Make each month or year a session, with"
                " {setting:pool=month} or {setting:pool=year}; or divide the {count} sampling days with"
                " {setting:sessions}.",
                count=len(self._times),
            )
        else:
            problem = _(
                "nothing shows how the {count} samples fall into sessions. Give the number of samples in each with"
                " {setting:sessions}, or MARK's {setting:intervals}, with 0 inside a session.",
                count=len(self._times),
            )
        raise self._roles.table.error(problem)

    def _with_given_intervals(self, found: _Sessions) -> _Sessions:
        """They lie between the sessions, or between the samples."""
        intervals = self._options.intervals
        if not intervals:
            return found
        if len(intervals) == len(self._times) - 1:
            return _at_mean_times(found.sizes, self._times, None)
        if len(intervals) != len(found.sizes) - 1:
            raise self._roles.table.error(
                ngettext(
                    "there are {sessions} sessions, so {setting:intervals} needs {count} number, not {given}.",
                    "there are {sessions} sessions, so {setting:intervals} needs {count} numbers, not {given}.",
                    len(found.sizes) - 1,
                    sessions=len(found.sizes),
                    given=len(intervals),
                )
            )
        return _Sessions(found.sizes, np.r_[0, np.cumsum(intervals)], None)

    def sessions(self) -> _Sessions:
        if (sizes := self._given_sizes()) is not None:
            found = self._as_given(sizes)
        elif self._stated:
            found = self._stated
        else:
            found = self._pooled() if self._options.pool else self._from_times()
        if len(found.sizes) < 2:
            raise self._roles.table.error(_("all the samples are in one session. For that, use {command:closed}."))
        if found.sizes.max() < 2:
            raise self._roles.table.error(_("no session has more than one sample. For that, use {command:cjs}."))
        return self._with_given_intervals(found)


def _note_real_intervals(collector: Collector, found: _Sessions) -> None:
    gaps = np.diff(found.times)
    if found.unit and not np.allclose(gaps, 1):
        unit = found.unit if found.unit in _CALENDAR else "numbers"
        intervals = listed((number(gap, ".3g" if gap < 100 else ".0f") for gap in gaps), most=6)
        collector.remark(f"real_intervals-sessions_{unit}", intervals=intervals)


def _first_days(days: Array, sizes: Array) -> dict[int, str]:
    starts = days[sizes.cumsum() - sizes].tolist()
    return {place: date(dt.date.fromordinal(int(day))) for place, day in enumerate(starts, 1)}


def divided(study: Histories, roles: Roles, collector: Collector) -> Histories:
    """The study with its sessions. Every sample then has the time of its session."""
    collector.heeded.add("intervals")
    # A group that cannot be divided is faulted, and keeps one sample a session.
    sessions = np.tile(np.arange(study.times.shape[1]), (len(study.occasions), 1))
    times, sound = sessions.astype(float), []
    # Dates without a year were set in an arbitrary one.
    dated = study.time_unit == "days" and all(remark.key != "dates_without_year" for remark in collector.remarks)
    first_days = {}
    for group, samples in enumerate(study.occasions.tolist()):
        try:
            found = _Divider(roles, collector, study, group).sessions()
        except InputError as error:
            collector.faults.setdefault(group, error)
            continue
        sessions[group, :samples] = np.repeat(np.arange(len(found.sizes)), found.sizes)
        times[group, :samples] = found.times.repeat(found.sizes)
        sound.append(found)
        if dated and study.sessions is None and study.times[group, 0] >= 1:
            first_days[group] = _first_days(study.times[group], found.sizes)
    note_keys(collector, first_days)
    if sound:
        _note_real_intervals(collector, sound[0])
    return replace(study, sessions=sessions, times=times, time_unit=sound[0].unit if sound else None)
