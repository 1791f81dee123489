"""One row a period, with the number of animals at risk and the deaths among them."""

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, greatest, tally
from recapture.errors import quoted
from recapture.messages import N_, _
from recapture.readers.layouts import fates, fields, live_dead, sizes
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.occasions import coded_moments
from recapture.readers.layouts.presentation import Lines, Presentation
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.live_dead import pairs_of, written_pairs


def _claim(search: Search) -> None:
    for role in ("at_risk", "deaths", "occasion"):
        search.need(role)


def _periods(roles: Roles, collector: Collector) -> Array:
    """Each row's period, from 0."""
    column = roles["occasion"]
    given = fields.numbers(roles, collector, column)
    faulty = np.nan_to_num(given, nan=0.5) % 1 != 0
    collector.flag(faulty, column, _("the period must be a whole number. Number the periods 1, 2, 3 and so on."))
    if faulty.all():
        raise collector.faults[min(collector.faults)]
    if (earliest := given[~faulty].min()) != 1:
        collector.remark("periods_of_fates-renumbered", first=f"{earliest:.0f}")
    if coded := coded_moments(roles, collector, column):
        given, faulty = coded.order, faulty | np.isnan(coded.order)
    period = np.where(faulty, 0, given - np.nanmin(given[~faulty], initial=np.inf)).round()
    sizes.limit_occasions(roles.table, int(period.max()) + 2, _("Check the periods."))
    same, first = distinct(collector.group, period, *(other.codes for other in roles.free))
    problem = _("this period has a row already. Remove one, or add a column that tells the two apart.")
    collector.flag(first[same] != np.arange(len(same)), column, problem)
    return period.astype(np.intp)


def _read(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    """As in MARK, each period's survivors and its dead are two histories of that one period."""
    for name in ("age", "cohort"):
        if name in roles.options.modelled and not roles.column_named(name):
            raise roles.table.error(
                _(
                    "numbers at risk do not tell when each animal entered, which {name} needs. Take it out of the"
                    " formula, or give one row an animal.",
                    name=quoted(name),
                )
            )
    group_rows(roles, collector)
    period = _periods(roles, collector)
    at_risk, deaths = (fields.required_counts(roles, collector, roles[role]) for role in ("at_risk", "deaths"))
    problem = _("more animals died than were at risk. Count as at risk all that were alive when the period began.")
    collector.flag(deaths > at_risk, roles["deaths"], problem)
    counts = np.column_stack([at_risk - deaths, deaths])
    rows, died = np.nonzero(counts > 0)
    width = period.max() + 1
    limits.require(len(rows) * width, limits.ARRAY_CELLS, _("Rows x periods"), _("Use longer periods."))
    followed = np.arange(width) == period[rows, None]
    occasions = greatest(collector.group, collector.groups.size, period + 2)
    dead = followed & (died[:, None] == 1)
    study = live_dead.study_of(roles, collector, followed, dead, counts[rows, died], rows, occasions)
    return study, RowMeaning("tally", period, at_risk)


def _lines(study: Histories) -> Lines:
    assert study.rows is not None
    row, leaders = distinct(study.rows)
    at_risk = tally((row,), leaders.shape, study.count)
    deaths = tally((row,), leaders.shape, study.count * pairs_of(study)[1].any(axis=1))
    for history, followed, died in zip(leaders.tolist(), at_risk, deaths):
        others = {name: own[history] for name, own in study.covariates.items()}
        period = study.first[history] + 1
        yield int(study.study[history]), {**others, "period": period, "at_risk": followed, "deaths": died}


AT_RISK = Layout(
    key="numbers_at_risk",
    title=N_("known fates, one row a period"),
    fits=lambda roles: roles.has("at_risk", "deaths"),
    claim=_claim,
    gives=Histories,
    read=_read,
    on_request=True,
    presentation=Presentation(
        commands=lambda study: ("known-fate",),
        summary=lambda study: [fates.risk_table(study)],
        histories=written_pairs,
        lines=_lines,
    ),
)
