"""The kind of study that `known-fate` asks for, from any of its layouts."""

import numpy as np

from recapture.arrays import Array, tally
from recapture.errors import InputError, listed
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.layouts import adapting, fates, live_dead, numbers_at_risk
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.kinds import Kind
from recapture.readers.layouts.layout import Layout
from recapture.readers.roles import by_values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.live_dead import pairs_of

_FEW_AT_RISK = 5


class _KnownFates(Kind[Histories]):
    def layouts(self) -> list[Layout]:
        """Live captures say nothing of fates, so no common layout will do."""
        return list(self.preferred)


def _first_look(search: Search) -> None:
    if not any(layout.fits(search.roles) for layout in (fates.SPELLS, numbers_at_risk.AT_RISK)):
        by_values.find_roles_of_marking(search)


def _refusal(roles: Roles) -> InputError:
    missing = [role for role in fates.ROLES if not roles.has(role)]
    if len(missing) < len(fates.ROLES) - 1:
        return roles.missing(missing[0])
    return roles.table.error(
        _(
            "the layout was not recognised. Expected one row an animal with first, last and fate; live-dead pairs (ch,"
            " freq); or period, at_risk and deaths. Name the columns, as in {setting:columns=first=NAME},"
            " {setting:columns=last=NAME} and {setting:columns=fate=NAME}."
        )
    )


def _note_thin_periods(study: Histories, roles: Roles, collector: Collector, followed: Array) -> None:
    history, period = np.nonzero(followed)
    at_risk = tally((study.study[history], period), (len(study.occasions), followed.shape[1]), study.count[history])
    for group in np.flatnonzero(at_risk.any(axis=1)).tolist():
        used = np.flatnonzero(at_risk[group])
        if used[0] > 0:
            collector.remarks.append(Remark("none_followed-start", {"period": int(used[0]) + 1}, group))
        if len(empty := np.setdiff1d(np.arange(used[0], study.occasions[group] - 1), used)):
            facts = {"count": len(empty), "periods": listed((empty + 1).tolist(), most=8)}
            collector.remarks.append(Remark("none_followed", facts, group))
        at_first, most = at_risk[group, used[0]], at_risk[group].max()
        if "time" in roles.options.modelled and at_first < _FEW_AT_RISK <= most:
            collector.remarks.append(Remark("few_at_risk", {"count": round(at_first), "most": round(most)}, group))


def _checked(study: Histories, roles: Roles, collector: Collector) -> Histories:
    assert study.rows is not None
    followed, died = pairs_of(study)
    problem = _(
        "this animal died in a period in which it was not followed (01). If it was followed, write 11; if not, write"
        " 00. For marks returned from dead animals, use {command:recovery}."
    )
    collector.flag(study.rows[(died & ~followed).any(axis=1)], roles.get("history"), problem)
    problem = _(
        "this row says that the animal was not released, which has no meaning for known fates. Write 11 for the period"
        " of a death and 00 for those not followed, with a positive frequency and no column of deaths."
    )
    collector.flag(study.rows[study.lost], roles.get("history"), problem)
    _note_thin_periods(study, roles, collector, followed)
    return adapting.checked_histories(study, roles, collector)


KNOWN_FATES = _KnownFates(
    {Histories: _checked},
    _refusal,
    first_look=_first_look,
    preferred=(fates.SPELLS, numbers_at_risk.AT_RISK, live_dead.PAIRS),
)
