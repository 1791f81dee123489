"""What is amiss in sessions that were read: captures that the detector rules out, mixed studies, stray traps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from recapture.arrays import Array, distinct, greatest
from recapture.errors import listed, quoted
from recapture.messages import _
from recapture.models.spatial.curves import COUNT, MULTI
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.individuals import note_pooling
from recapture.readers.roles import advice, values
from recapture.readers.roles.settled import Roles
from recapture.readers.spatial import signs
from recapture.readers.spatial.detectors import Coincidences
from recapture.readers.spatial.sessions import Log
from recapture.readers.spatial.traps import Traps
from recapture.studies.detections import Session
from recapture.studies.places import gaps_between

_DAYS_IN = {None: 1, "day": 1, "week": 7, "month": 30, "year": 365}
# Few populations stay closed for longer than so many days.
_LONGEST_SESSION = 200
# A trap stands alone if its nearest neighbour is this many times as far as nine in ten traps' are.
_ALONE = 10
# So many days with no capture part two bouts of trapping.
_PAUSE = 14
# A trap's dates are doubted if it worked this many times as long as any other.
_OUTLASTS = 3
# Fewer rows than this, or than this share, with another species or grid are taken for slips.
_SLIPS, _SLIP_SHARE = 3, 0.05


@dataclass(frozen=True)
class Review:
    roles: Roles
    collector: Collector
    log: Log
    traps: Traps
    has_habitat: bool

    def _refuse_two_traps(self, session: Session) -> None:
        sighting, first = distinct(session.animal, session.occasion)
        other = dict(zip(session.rows.tolist(), session.rows[first[sighting]].tolist()))
        self.collector.flag(
            session.rows[session.trap != session.trap[first[sighting]]],
            self.log.tag,
            lambda row: _(
                "{tag} is at another trap on the same occasion in row {other}, which a trap that holds animals rules"
                " out. Correct it, make each check of the traps an occasion, or give {setting:detector=proximity}.",
                tag=quoted(self.log.tag.cell(row)),
                other=self.roles.table.lines[other[row]],
            ),
        )

    def _note_repeats(self, sessions: Sequence[Session]) -> None:
        rows, repeats = [], 0.0
        for own in sessions:
            first = distinct(own.animal, own.occasion, own.trap)[1]
            repeats += own.count.sum() - len(first)
            rows += [np.delete(own.rows, first), own.rows[own.count > 1]]
        if repeats:
            row = int(np.concatenate(rows).min())
            facts = {"tag": quoted(self.log.tag.cell(row)), "row": self.roles.table.lines[row]}
            self.collector.remark("repeat_captures-trap", repeats=int(repeats), **facts)

    def _periods(self, session: Session) -> Iterator[Array]:
        """Ways to divide the occasions: into halves, and into any bouts of trapping."""
        occasions = np.arange(session.occasions)
        yield (occasions > np.quantile(session.occasion, 0.5, method="lower")) * 1
        if self.log.dated:
            used, first = np.unique(session.occasion, return_index=True)
            days = self.log.time[session.rows[first]] * _DAYS_IN[self.roles.options.pool]
            yield np.searchsorted(used[1:][np.diff(days) >= _PAUSE], occasions, "right")

    def _doubt_closure(self, session: Session) -> None:
        days = np.ptp(self.log.time[session.rows]) * _DAYS_IN[self.roles.options.pool]
        if self.log.dated and days > _LONGEST_SESSION:
            self.collector.doubt("long_session", session.rows, days=days)
        elif any(signs.animals_change(session, period) for period in self._periods(session)):
            self.collector.doubt("animals_change", session.rows)

    def _trap(self, session: Session, trap: int | np.integer[Any]) -> dict[str, Any]:
        row, table = session.trap_rows[trap], self.traps.table
        return {"trap": quoted(self.traps.names.cell(row)), "source": table.source, "row": table.lines[row]}

    def _doubt_traps(self, session: Session) -> None:
        if len(pair := signs.strangers_at_one_place(session)):
            other = self._trap(session, pair[1])["trap"]
            self.collector.doubt("same_coordinates", session.rows, other=other, **self._trap(session, pair[0]))
        if self.traps.are_dated:
            worked = session.effort.sum(axis=0)
            if len(worked) >= _ALONE and worked.max() > _OUTLASTS * np.sort(worked)[-2]:
                self.collector.doubt("long_spell", session.rows, **self._trap(session, worked.argmax()))
        elif not self.has_habitat and len(idle := signs.idle_traps(session)):
            facts = {"idle": len(idle), "traps": len(session.places), **self._trap(session, idle[0])}
            self.collector.doubt("idle_traps", session.rows, **facts)

    def _doubt_list_of_traps(self, sessions: Sequence[Session]) -> None:
        if signs.lacks_empty_traps(sessions):
            self.collector.doubt("no_empty_traps", sessions[0].rows, source=self.traps.table.source)

    def _doubt_mixture(self, key: str, column: Column, session: Session, within: Array) -> bool:
        """If the column differs between captures that are alike `within`."""
        known = values.known(self.roles, column)[session.rows]
        label, within = values.folded(column).codes[session.rows][known], within[known]
        pair, first = distinct(within, label)
        commonest = greatest(within[first], within.max(initial=0) + 1, np.bincount(pair))
        if mixed := len(label) - commonest.sum() >= max(_SLIPS, _SLIP_SHARE * len(label)):
            option = advice.group_by([own.name for own in (*self.roles.by, column)])
            self.collector.doubt(key, session.rows, column=quoted(column.name), option=option)
        return bool(mixed)

    def _review_pooling(self, sessions: Sequence[Session]) -> None:
        """Species differ in their ranges, and grids that share the names of their traps would be laid on each other."""
        roles, mixed = self.roles, False
        for column in roles.unused if roles.options.by != [] else ():
            if vocabulary.fit(column.name, "species"):
                for own in sessions:
                    mixed |= self._doubt_mixture("groups_pooled-species", column, own, np.zeros_like(own.trap))
            elif vocabulary.fit(column.name, "site") or vocabulary.is_listed(column.name, "trap_arrays"):
                for own in sessions:
                    mixed |= self._doubt_mixture("groups_pooled-grids", column, own, own.trap)
        if not mixed:
            note_pooling(roles, self.collector)

    def _doubt_lone_traps(self, sessions: Sequence[Session]) -> None:
        """A mistyped coordinate most often leaves its trap far from all the others."""
        for session in {own.places.tobytes(): own for own in sessions}.values():
            gaps = gaps_between(session.places)
            if len(gaps) >= _ALONE and gaps.max() > _ALONE * np.quantile(gaps, 0.9, method="lower"):
                self.collector.doubt("lone_trap", gap=gaps.max(), **self._trap(session, gaps.argmax()))
                return

    def _note_totals(self) -> None:
        totals, column = self.traps.totals, self.traps.roles.get("effort")
        if totals is not None and column and np.ptp(totals):
            facts = {"column": quoted(column.name), "ignore": advice.give_role("effort")}
            self.collector.remark("trap_usage-totals", source=self.traps.table.source, **facts)

    def of(self, studies: Sequence[Sequence[Session]], detector: str, notes: set[str]) -> None:
        every = [session for sessions in studies for session in sessions]
        occasions = listed(sorted({session.occasions for session in every}), last="or")
        for key in sorted(notes):
            self.collector.remark(key, occasions=occasions)
        self._note_totals()
        with_animals = [session for session in every if session.animals]
        self._review_pooling(with_animals)
        if not self.roles.options.insist:
            self._doubt_lone_traps(every)
            for session in with_animals:
                self._doubt_closure(session)
                self._doubt_traps(session)
            for sessions in studies:
                if caught := [session for session in sessions if session.animals]:
                    self._doubt_list_of_traps(caught)
        if detector != COUNT:
            self._note_repeats(every)
        elif Coincidences.at_one_trap(every).too_many:
            self.collector.doubt("bursts")
        if detector == MULTI:
            for session in every:
                self._refuse_two_traps(session)
