"""From the rows of a log to one group's sessions, with each capture at a trap that was working."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture.arrays import Array, distinct, least
from recapture.errors import InputError, nearest, quoted
from recapture.messages import _
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles.settled import Roles
from recapture.readers.spatial.calendar import Calendar, Occasions
from recapture.readers.spatial.habitat import HabitatTable
from recapture.readers.spatial.traps import Traps, label_key
from recapture.studies.detections import Session
from recapture.studies.places import Nearby, gaps_between

# A capture's coordinates may be this share of the way from its trap to the next.
_NEAR_ENOUGH = 0.25


@dataclass(frozen=True)
class Log:
    """For each row: its `session`, as a place in `session_names`; its `time`; its `animal`, or -1 for none; how many
    detections it stands for, and whether the animal `died`; and its trap's key or its place."""

    session: Array
    session_names: Sequence[Any]
    when: Column | None
    time: Array
    dated: bool
    tag: Column
    animal: Array
    count: Array
    died: Array
    trap_keys: Array | None
    places: Array | None


@dataclass(frozen=True)
class Assembly:
    """`counts` are the user's numbers of occasions: none, one for all sessions, or one for each."""

    roles: Roles
    collector: Collector
    log: Log
    traps: Traps
    habitat: HabitatTable | None
    counts: Sequence[int]

    def _refuse(self, rows: Array, column: Column | None, problem: Callable[[int], str]) -> None:
        if len(rows):
            raise self.roles.table.error(problem(int(rows[0])), int(rows[0]), column)

    def _by_name(self, rows: Array, first: Array) -> Array:
        assert self.log.trap_keys is not None
        traps, column = self.traps, self.roles["trap"]
        known = {key: place for place, key in enumerate(traps.keys[first].tolist())}
        found = np.array([known.get(key, -1) for key in self.log.trap_keys[rows].tolist()], np.intp)

        def problem(row: int) -> str:
            if not (cell := column.cell(row)):
                return _("the trap is missing. Fill it in, or remove the row.")
            facts = {"trap": quoted(cell), "source": traps.table.source}
            if label_key(cell) in traps.keys:
                return _(
                    "trap {trap} is in {source} for another session or group only. Correct one of the two.", **facts
                )
            hint = nearest(cell, traps.names.cells[first].tolist())
            return _("there is no trap {trap} in {source}. Add it there, or correct it. {hint}", hint=hint, **facts)

        self._refuse(rows[found < 0], column, problem)
        return found

    def _by_place(self, rows: Array, first: Array) -> Array:
        assert self.log.places is not None
        places, source = self.traps.places[first], self.traps.table.source
        found, gaps = Nearby(places).nearest(self.log.places[rows])
        spacings = gaps_between(places)
        self._refuse(
            rows[gaps > _NEAR_ENOUGH * np.minimum(spacings, np.median(spacings))[found]],
            self.roles["x"],
            lambda row: _(
                "no trap of {source} stands here: the nearest is {gap:,.0f} m away. Correct the coordinates, or add the"
                " trap.",
                source=source,
                gap=gaps[rows == row][0],
            ),
        )
        same = distinct(*places.T)[0]
        problem = _("several traps of {source} stand here. Name the trap of each capture.", source=source)
        self._refuse(rows[np.bincount(same)[same[found]] > 1], self.roles["x"], lambda row: problem)
        return found

    def _calendar(self, occasions: Occasions, caught_at: Array, trap_of_row: Array, first: Array) -> Calendar:
        traps = self.traps
        found = occasions.calendar(len(first), traps.spells and traps.spells.of_session(trap_of_row), caught_at)
        if traps.totals is None:
            return found
        # A total is spread evenly over the occasions, as a share of the largest.
        totals = traps.totals[first]
        return replace(found, effort=found.effort * totals / max(totals.max(), 1e-300))

    def _occasions_of(self, rows: Array, calendar: Calendar, trap: Array, first: Array) -> Array:
        log, times = self.log, np.append(calendar.times, np.inf)
        occasion = np.searchsorted(times, log.time[rows])
        known = times[occasion] == log.time[rows]
        if self.traps.spells is None:
            problem = _(
                "this is past the last of the occasions that {setting:occasion_count} gives. Correct one of them."
            )
            self._refuse(rows[~known], log.when, lambda row: problem)
        working = known & (np.vstack([calendar.effort, np.zeros(len(first))])[occasion, trap] > 0)

        def not_working(row: int) -> str:
            own = first[trap[rows == row][0]]
            return _(
                "trap {trap} was not working then, according to {source}, row {other}. Correct one of the two.",
                trap=quoted(self.traps.names.cell(own)),
                source=self.traps.table.source,
                other=self.traps.table.lines[own],
            )

        self._refuse(rows[~working], log.when, not_working)
        return occasion

    def _last_occasions(self, rows: Array, animal: Array, occasion: Array, occasions: int) -> Array:
        log = self.log
        died = log.died[rows]
        last = least(animal[died], animal.max(initial=-1) + 1, occasion[died], occasions - 1)

        def problem(row: int) -> str:
            return _(
                "{tag} is caught here after it was recorded dead in row {other}. Check the tag and the death.",
                tag=quoted(log.tag.cell(row)),
                other=self.roles.table.lines[rows[died & (log.animal[rows] == log.animal[row])][0]],
            )

        self._refuse(rows[occasion > last[animal]], log.tag, problem)
        return last

    def _session(self, group: int, name: Any, rows: Array, occasions: Occasions) -> tuple[Session, str]:
        labels = {column: own[group] for column, own in self.collector.groups.keys.items()}
        trap_rows = self.traps.rows_of(labels, name if self.roles.get("session") else None)
        if not len(trap_rows):
            problem = _(
                "{source} has no traps for this row's session or group. Add them.", source=self.traps.table.source
            )
            raise self.roles.table.error(problem, int(rows[0]) if len(rows) else None)
        trap_of_row, first = self.traps.distinct_among(trap_rows)
        if not self.roles.get("session"):
            self.traps.refuse_sessions(trap_rows, self.roles.table)
        detected = self.log.animal[rows] >= 0
        caught_at, rows = np.full(len(rows), -1), rows[detected]
        trap = self._by_name(rows, first) if self.log.places is None else self._by_place(rows, first)
        caught_at[detected] = trap
        calendar = self._calendar(occasions, caught_at, trap_of_row, first)
        occasion = self._occasions_of(rows, calendar, trap, first)
        if self.habitat:
            problem = _(
                "this capture is outside the habitat of {source}. Check the trap's coordinates, and that both tables"
                " use the same system; or extend the habitat.",
                source=self.habitat.roles.table.source,
            )
            outside = ~self.habitat.holds(self.traps.places[first])[trap]
            self._refuse(rows[outside], self.roles.get("trap") or self.roles["x"], lambda row: problem)
        animal = distinct(self.log.animal[rows])[0]
        last = self._last_occasions(rows, animal, occasion, len(calendar.times))
        used = calendar.effort.any(axis=0)
        session = Session(
            self.traps.places[first[used]],
            calendar.effort[:, used],
            animal,
            occasion,
            (np.cumsum(used) - 1)[trap],
            self.log.count[rows],
            last,
            np.zeros(len(last), np.intp),
            name,
            rows,
            first[used],
        )
        return session, calendar.note

    def _count_for(self, place: int, sessions: int) -> int | None:
        if len(self.counts) not in (0, 1, sessions):
            raise InputError(
                _(
                    "{setting:occasion_count} takes one number, or one for each of the {sessions} sessions.",
                    sessions=sessions,
                )
            )
        return self.counts[place % len(self.counts)] if self.counts else None

    def _neighbours(self, own: Array, others: Sequence[Array]) -> tuple[float, float]:
        """The last time of the spell before and the first of the next, if no other overlaps this one."""
        others = [times for times in others if len(times)]
        if not len(own) or any(times.min() <= own.max() and times.max() >= own.min() for times in others):
            return -np.inf, np.inf
        every = np.concatenate([np.zeros(0), *others])
        return every[every < own.min()].max(initial=-np.inf), every[every > own.max()].min(initial=np.inf)

    def _without_captures(self, group: int, names: Sequence[Any]) -> list[str]:
        """The sessions that only the table of traps names."""
        column = self.traps.roles.get("session")
        if column is None or self.roles.get("session") is None:
            return []
        labels = {name: own[group] for name, own in self.collector.groups.keys.items()}
        known = {"", *map(label_key, names)}
        return [
            name
            for name in dict.fromkeys(column.cells[self.traps.rows_of(labels, None)])
            if label_key(name) not in known
        ]

    def sessions(self, group: int, rows: Array, other_periods: Sequence[Array]) -> Iterator[tuple[Session, str]]:
        """Each with its calendar's note. `other_periods` has the times of groups that are other years or months."""
        log = self.log
        places = np.unique(log.session[rows])
        parts = {log.session_names[place]: rows[log.session[rows] == place] for place in places.tolist()}
        for name in self._without_captures(group, list(parts)):
            parts[int(name) if name.isdecimal() and not isinstance(log.session_names[0], str) else name] = rows[:0]
        times = [log.time[own] for own in parts.values()]
        usual = max(len(np.unique(own)) for own in times)
        for place, (name, own) in enumerate(parts.items()):
            count = self._count_for(place, len(parts)) or (None if len(own) or self.traps.spells else usual)
            others = [*times[:place], *times[place + 1 :], *other_periods]
            occasions = Occasions(
                self.roles.table,
                self.roles.options,
                times[place],
                log.dated,
                count,
                *self._neighbours(times[place], others),
            )
            session, note = self._session(group, name, own, occasions)
            if len(session.places):
                yield session, note
