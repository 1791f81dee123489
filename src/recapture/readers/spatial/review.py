"""What is amiss in sessions that were read: captures that the detector rules out, long seasons, stray traps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture.arrays import distinct
from recapture.errors import listed, quoted
from recapture.messages import _
from recapture.models.spatial.curves import COUNT, MULTI
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles import advice
from recapture.readers.roles.settled import Roles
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


@dataclass(frozen=True)
class Review:
    roles: Roles
    collector: Collector
    log: Log
    traps: Traps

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

    def _doubt_long_session(self, session: Session) -> None:
        days = np.ptp(self.log.time[session.rows]) * _DAYS_IN[self.roles.options.pool]
        if days > _LONGEST_SESSION and not self.roles.options.insist:
            self.collector.doubt("long_session", session.rows, days=days)

    def _doubt_lone_traps(self, sessions: Sequence[Session]) -> None:
        """A mistyped coordinate most often leaves its trap far from all the others."""
        for session in {own.places.tobytes(): own for own in sessions}.values():
            gaps = gaps_between(session.places)
            if len(gaps) >= _ALONE and gaps.max() > _ALONE * np.quantile(gaps, 0.9, method="lower"):
                row = session.trap_rows[gaps.argmax()]
                facts = {"trap": quoted(self.traps.names.cell(row)), "row": self.traps.table.lines[row]}
                self.collector.doubt("lone_trap", source=self.traps.table.source, gap=gaps.max(), **facts)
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
        if not self.roles.options.insist:
            self._doubt_lone_traps(every)
        if detector != COUNT:
            self._note_repeats(every)
        elif Coincidences.at_one_trap(every).too_many:
            self.collector.doubt("bursts")
        for session in every:
            if detector == MULTI:
                self._refuse_two_traps(session)
            if self.log.dated and session.animals:
                self._doubt_long_session(session)
