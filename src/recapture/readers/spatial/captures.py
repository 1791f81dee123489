"""The layout of a spatial study's captures: one row a detection, with its tag, its occasion and its trap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import InputError, quoted
from recapture.messages import N_, _
from recapture.models.spatial.curves import COUNT
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, strays, tags, unrecognised
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded, group_rows, label_values
from recapture.readers.layouts.individuals import not_released
from recapture.readers.layouts.kinds import Kind, unchanged
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.occasions import moments, row_moments
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles import animals, label_order, timing, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.sessions import session_candidates
from recapture.readers.roles.settled import Roles
from recapture.readers.spatial import columns, coordinates, detectors, review
from recapture.readers.spatial.coordinates import DEGREES
from recapture.readers.spatial.habitat import HabitatTable
from recapture.readers.spatial.sessions import Assembly, Log
from recapture.readers.spatial.traps import Traps, label_key, label_keys
from recapture.studies.detections import Detections, Session


def _refusal(roles: Roles) -> InputError:
    remedy = N_(
        "Expected one row a capture, with the columns tag, occasion (or date) and trap (or x and y). Name the columns,"
        " as in {setting:columns=tag=NAME}."
    )
    return unrecognised.with_remedy(roles, remedy)


def _sessions_of_rows(roles: Roles, collector: Collector) -> tuple[Array, list[Any]]:
    """Each row's session, and their names in order."""
    if (column := roles.get("session")) is None:
        return np.zeros(len(roles.table), np.intp), [1]
    column = folded(collector, column)
    collector.flag(~values.known(roles, column), column, _("the session is missing. Fill it in, or remove the row."))
    names = label_values(column).tolist()
    if column.order:
        ranks = column.ranks().tolist()
    elif not isinstance(names[0], str):
        ranks = names
    else:
        natural = label_order.natural_ranks(names)
        ranks = natural.places if natural else list(range(len(names)))
    order = np.argsort(ranks, kind="stable")
    return np.argsort(order)[column.codes], [names[place] for place in order]


def _times(roles: Roles, collector: Collector, session: Array) -> tuple[Column | None, Array, bool]:
    """The column that says when, each row's time, and whether that is a day or a period of days."""
    if (role := timing.timing_role(roles)) is None:
        return None, np.ones(len(session)), False
    if roles.get("session") or roles.explained:
        column, found = roles[role], moments(roles, collector, roles[role], dated=role == "date")
    else:
        column, found = row_moments(roles, collector)
    collector.flag(np.isnan(found.order), column, _("the occasion is missing. Fill it in, or remove the row."))
    time, dated = np.nan_to_num(found.order), found.unit == "days" or bool(roles.options.pool)
    if not dated and (found.unit != "column" or (time % 1).any()):
        return column, np.unique(time, return_inverse=True)[1] + 1.0, False
    if not dated:
        collector.flag(time < 0, column, _("an occasion cannot be negative. Number them from 1."))
    if not dated or not roles.get("session"):
        strays.doubt_far_numbers(roles, collector, column, found.order)
    return column, time, dated


@dataclass(frozen=True)
class CaptureReader:
    """`detector` and the `counts` of occasions are the user's word, if any."""

    traps: Traps
    habitat: HabitatTable | None
    detector: str | None
    counts: Sequence[int]

    def _holds_traps(self, column: Column) -> bool:
        known = set(self.traps.keys.tolist())
        return bool(np.mean([label_key(label) in known for label in column.labels[:200].tolist()]) > 0.5)

    def _claim_traps(self, search: Search) -> None:
        name = vocabulary.key(self.traps.names.name)
        is_a_tag = vocabulary.fit(self.traps.names.name, "tag")

        def is_named_alike(column: Column) -> bool:
            return vocabulary.key(column.name) == name and not is_a_tag

        def is_named(column: Column) -> bool:
            return columns.headed("traps")(column) or columns.headed("trap_places")(column)

        tests = (is_named_alike, lambda column: is_named(column) and self._holds_traps(column))
        if columns.find(search, "trap", *tests):
            return
        if not columns.find_coordinates(search) and not columns.find(search, "trap", columns.headed("traps")):
            raise search.roles.missing("trap")

    def _claim_times(self, search: Search) -> None:
        if session_candidates(search.roles):
            session = search.need("session")
            if animals.is_guess(search.roles, session, "session"):
                search.remark("sessions-column", column=quoted(session.name))
        if not search.roles.has("date") and "date" not in search.roles.given:
            columns.find(search, "date", columns.headed("timestamps"))
        roles = search.roles
        if self.traps.are_dated and roles.has("date") and "occasion" not in roles.given:
            search.need("date")
            search.explain(*roles.candidates("occasion"))
        elif self.detector == COUNT:
            timing.claim_occasions(search)
        else:
            timing.need_occasions(search)

    def _claim(self, search: Search) -> None:
        self._claim_traps(search)
        animals.claim_tags(search)
        self._claim_times(search)
        animals.claim_fates(search)
        if animals.counts_animals(search.roles, "frequency"):
            search.find("frequency")
        counted = (
            columns.find(search, "frequency", columns.headed("detections"))
            if not search.roles.get("frequency")
            else search.roles["frequency"]
        )
        if counted and "frequency" not in search.roles.given:
            search.remark("detections_column", column=quoted(counted.name))

    def _log(self, roles: Roles, collector: Collector) -> Log:
        session, names = _sessions_of_rows(roles, collector)
        when, time, dated = _times(roles, collector, session)
        tag, tagged = tags.identities(roles, collector, distinct(session, time)[0])
        died, count = not_released(roles, collector), np.ones(len(time))
        if column := roles.get("frequency"):
            count = fields.required_counts(roles, collector, column, tagged)
        if len(untagged := np.flatnonzero(~tagged & ~died & (count > 0))):
            collector.remark("untagged_rows-detections", rows=roles.table.rows_phrase(untagged))
        # A dead animal with no tag is an animal of its own.
        identity = np.where(tagged, tag.codes, -1 - np.arange(len(time)))
        animal = np.where((tagged | died) & (count > 0), distinct(collector.group, session, identity)[0], -1)
        keys = label_keys(roles["trap"]) if roles.get("trap") else None
        places = self.traps.frame.metres(coordinates.written(roles, collector, animal >= 0)) if keys is None else None
        return Log(session, names, when, time, dated, tag, animal, count, died, keys, places)

    def _studies(self, roles: Roles, collector: Collector, log: Log) -> tuple[list[list[Session]], set[str]]:
        """Each group's sessions, and the notes on how their occasions were found."""
        assembly = Assembly(roles, collector, log, self.traps, self.habitat, self.counts)
        order = np.argsort(collector.group, kind="stable")
        rows = np.split(order, np.cumsum(np.bincount(collector.group))[:-1])
        of_time = roles.describing("year", "date", "visit")
        periods = [own.codes for own in roles.by if own in of_time or vocabulary.fit(own.name, "occasion")]
        period = distinct(np.zeros(len(order), int), *periods)[0]
        times = [log.time[period == own] for own in range(period.max() + 1 if log.dated and periods else 0)]
        studies: list[list[Session]] = [[] for _own in rows]
        notes = set()
        for group, own in enumerate(rows):
            if group not in collector.faults:
                try:
                    found = list(assembly.sessions(group, own, times[: period[own[0]]] + times[period[own[0]] + 1 :]))
                except InputError as error:
                    collector.faults[group] = error
                else:
                    studies[group] = [session for session, _note in found]
                    notes |= {note for _session, note in found if note}
        return studies, notes

    def _read(self, roles: Roles, collector: Collector) -> tuple[Detections, RowMeaning]:
        group_rows(roles, collector)
        collector.remarks += [*self.traps.remarks, *(self.habitat.remarks if self.habitat else ())]
        collector.heeded |= self.traps.heeded | {"insist"}
        for doubt in self.traps.doubts:
            collector.doubt(doubt.key, **doubt.facts)
        log = self._log(roles, collector)
        studies, notes = self._studies(roles, collector, log)
        every = [session for sessions in studies for session in sessions]
        detector = self.detector or ""
        if not detector and any(session.animals for session in every):
            detector, key = detectors.inferred(every, roles.table)
            collector.remark(key)
        review.Review(roles, collector, log, self.traps, self.habitat is not None).of(studies, detector, notes)
        held = np.empty(len(studies), object)
        for group, sessions in enumerate(studies):
            held[group] = tuple(sessions if detector == COUNT else map(_once_each, sessions))
        empty = np.array([not any(session.animals for session in sessions) for sessions in studies])
        collector.excuse(np.flatnonzero(empty), "none_caught")
        habitat = self.habitat.habitat if self.habitat else None
        study = Detections(held, np.full(len(held), None), detector, habitat, self.traps.frame.unit == DEGREES)
        return study, _meaning(log)

    def kind(self) -> Kind[Detections]:
        layout = Layout(
            key="detections",
            title=N_("captures at traps, one row a capture"),
            fits=lambda roles: roles.has("tag"),
            claim=self._claim,
            gives=Detections,
            read=self._read,
            on_request=True,
        )
        return Kind({Detections: unchanged}, _refusal, first_look=None, preferred=(layout,))


def _once_each(session: Session) -> Session:
    first = distinct(session.animal, session.occasion, session.trap)[1]
    parts = {name: getattr(session, name)[first] for name in ("animal", "occasion", "trap", "rows")}
    return replace(session, count=np.ones(len(first)), **parts)


def _meaning(log: Log) -> RowMeaning:
    step = distinct(log.session, log.time)[0]
    order = np.lexsort((log.time, log.session))
    step[order] = distinct(step[order])[0]
    return RowMeaning("detection", step, log.count, animal=log.animal, tagged=log.animal >= 0)
