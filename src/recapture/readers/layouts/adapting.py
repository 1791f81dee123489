"""Checking that a study suits an analysis, and summarising it as the analysis needs."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import listed, quoted
from recapture.messages import _, ngettext, number
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.individuals import note_pooling
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.samples import Samples, SingleRelease, TwoSamples


def _need_at_least(collector: Collector, occasions: Array, least: int, remedy: str) -> None:
    def problem(group: int) -> str:
        need = ngettext(
            "this method needs at least {count} occasion, and the data have {found}.",
            "this method needs at least {count} occasions, and the data have {found}.",
            least,
            found=occasions[group],
        )
        return f"{need} {remedy}"

    collector.flag_groups(occasions < least, problem)


def _need_exactly(collector: Collector, occasions: Array, wanted: int, remedy: str) -> None:
    def problem(group: int) -> str:
        need = ngettext(
            "this method needs exactly {count} occasion, and the data have {found}.",
            "this method needs exactly {count} occasions, and the data have {found}.",
            wanted,
            found=occasions[group],
        )
        return f"{need} {remedy}"

    collector.flag_groups(occasions != wanted, problem)


def _note_real_intervals(study: Histories, roles: Roles, collector: Collector) -> None:
    gaps = np.diff(study.times, axis=1)
    held = np.arange(gaps.shape[1]) < study.occasions[:, None] - 1
    if not study.time_unit or not held.any() or study.sessions is not None:
        return
    if gaps[held][0] == 1 and np.allclose(gaps[held], 1):
        return
    facts = {"intervals": listed((number(gap, ".3g" if gap < 100 else ".0f") for gap in gaps[0][held[0]]), most=6)}
    if study.time_unit == "column":
        facts["column"] = quoted(roles["occasion"].name)
    collector.remark(f"real_intervals-{study.time_unit}", **facts)


def checked_histories(study: Histories, roles: Roles, collector: Collector, least: int = 2) -> Histories:
    _need_at_least(collector, study.occasions, least, _("Check the occasions, or add more."))
    no_animals = np.bincount(study.study, minlength=len(study.occasions)) == 0
    collector.flag_groups(no_animals, _("no animal was caught. Check the histories or the tags."))
    note_pooling(roles, collector)
    _note_real_intervals(study, roles, collector)
    return study


def checked_samples(study: Samples, roles: Roles, collector: Collector) -> Samples:
    marked_beforehand = study.marked[:, 0] > 0
    _need_at_least(collector, study.occasions + marked_beforehand, 2, _("Add the other samples."))
    return study


def _with_occasions(study: Histories, occasions: int) -> Histories:
    """Histories cut or padded to a number of occasions; the groups that had another number are already faulted."""
    padding = ((0, 0), (0, max(occasions - study.states.shape[1], 0)))
    return replace(study, states=np.pad(study.states, padding)[:, :occasions])


def two_samples_of_samples(study: Samples, roles: Roles, collector: Collector) -> TwoSamples:
    checked_samples(study, roles, collector)
    _need_exactly(collector, study.occasions, 2, _("For more, use {command:schnabel}."))
    second = min(1, study.caught.shape[1] - 1)
    return TwoSamples(study.marked[:, second], study.caught[:, second], study.recaptured[:, second])


def two_samples_of_histories(study: Histories, roles: Roles, collector: Collector) -> TwoSamples:
    checked_histories(study, roles, collector)
    _need_exactly(collector, study.occasions, 2, _("For more, use {command:schnabel} or {command:closed}."))
    return _with_occasions(study, 2).two_samples()


def single_release_of_histories(study: Histories, roles: Roles, collector: Collector) -> SingleRelease:
    found = checked_histories(study, roles, collector).single_release()
    problem = _("no animal was released on the first occasion. Start the histories at the release.")
    collector.flag_groups(found.released == 0, problem)
    return found


def as_recapture_table(
    study: RecaptureTable | ZoneTable | Histories, roles: Roles, collector: Collector, least: int = 3
) -> RecaptureTable:
    if isinstance(study, Histories):
        study = checked_histories(study, roles, collector, least=1).recapture_table()
    elif isinstance(study, ZoneTable):
        study = study.pooled()
    _need_at_least(collector, study.occasions, least, _("For two, use {command:two-sample}."))
    return study


def samples_of_recaptures(study: RecaptureTable | ZoneTable | Histories, roles: Roles, collector: Collector) -> Samples:
    return as_recapture_table(study, roles, collector, least=2).samples()


def zone_table_of_histories(study: Histories, roles: Roles, collector: Collector) -> ZoneTable:
    checked_histories(study, roles, collector)
    if len(study.state_names) != 2:
        raise roles.table.error(
            ngettext(
                "this method needs two zones, and the data have {count} zone ({zones}). Name a log's zones with"
                " {setting:columns=state=NAME}; for more, use {command:multistate}.",
                "this method needs two zones, and the data have {count} zones ({zones}). Name a log's zones with"
                " {setting:columns=state=NAME}; for more, use {command:multistate}.",
                len(study.state_names),
                zones=listed(map(quoted, study.state_names)),
            )
        )
    _need_exactly(collector, study.occasions, 3, _("For more, use {command:multistate}."))
    return _with_occasions(study, 3).zone_table()
