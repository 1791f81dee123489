"""The kind of study that the models of dead recoveries ask for."""

from functools import partial

import numpy as np

from recapture.errors import InputError
from recapture.messages import N_, _
from recapture.readers.layouts import adapting, live_dead, recovery_logs, recovery_tables, unrecognised
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.endings import look_like_known_fates
from recapture.readers.layouts.kinds import Kind
from recapture.readers.roles import by_values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD, pairs_of

LAYOUTS = (recovery_tables.MATRIX, recovery_logs.BY_ANIMAL, recovery_logs.BY_EVENT, live_dead.PAIRS)
_LEAST_PERIODS = 2
_EXPECTED = N_(
    "Expected live-dead pairs (ch, freq); a recovery matrix (year, ringed, and a column for each year of recovery); or"
    " a log with the recoveries in it. Name the columns, as in {setting:columns=marked=NAME} and"
    " {setting:columns=recovered=NAME}."
)


def _first_look(search: Search) -> None:
    if not any(layout.fits(search.roles) for layout in LAYOUTS):
        by_values.find_roles_of_marking(search)


def _refusal(roles: Roles) -> InputError:
    return unrecognised.with_remedy(roles, _EXPECTED)


def _note_live_recaptures(study: Histories, roles: Roles, collector: Collector) -> None:
    """Leaving them out is sound, unless a recapture took the animal out of the population."""
    assert study.rows is not None
    again = np.maximum(study.caught.sum(axis=1) - 1, 0)
    if again.any():
        first = roles.table.lines[study.rows[again > 0].min()]
        collector.remark("live_recaptures_unused", recaptures=int(study.count @ again), row=first)
        if look_like_known_fates(*pairs_of(study)):
            collector.remark("live_recaptures_unused-known_fates")
    problem = _(
        "this animal was recaptured alive and not released, which a model of recoveries alone cannot allow for. Use"
        " {setting:method=joint}."
    )
    collector.flag(study.rows[study.lost & (again > 0)], None, problem)


def _checked(study: Histories, roles: Roles, collector: Collector, dead_alone: bool) -> Histories:
    if DEAD not in study.other_events:
        raise roles.table.error(
            _(
                "no column says which animals were found dead. Name it, as in {setting:columns=dead=NAME} for a yes or"
                " no, or {setting:columns=recovered=NAME} for the year or date. For live captures alone, use"
                " {command:cjs}."
            )
        )
    problem = _("there is only one period, which cannot tell survival from reporting. Give at least two.")
    collector.flag_groups(np.asarray(study.occasions <= _LEAST_PERIODS), problem)
    if dead_alone:
        _note_live_recaptures(study, roles, collector)
    return adapting.checked_histories(study, roles, collector)


def kind(dead_alone: bool) -> Kind[Histories]:
    """With `dead_alone`, some method will make no use of live recaptures."""
    return Kind(
        {Histories: partial(_checked, dead_alone=dead_alone)}, _refusal, first_look=_first_look, preferred=LAYOUTS
    )
