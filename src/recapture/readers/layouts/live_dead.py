"""Live-dead pairs (LDLD...): for each period, whether an animal was seen alive at its start and found dead in it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, quoted
from recapture.messages import N_, _, ngettext
from recapture.readers.layouts import histories
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.endings import holds_live_dead_pairs, look_like_known_fates
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.history_codes import code_points
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.occasions import even_times, given_times
from recapture.readers.layouts.presentation import Presentation, Tally
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.live_dead import DEAD, events_of_pairs, pairs_of, written_pairs

_ODD_LENGTH = N_(
    "{history} has an odd number of codes, so it is not made of live-dead pairs. Give two codes for each period: 1 or"
    " 0 for seen alive at its start, and then 1 or 0 for found dead in it. For live captures alone, use {command:cjs}."
)
_OTHER_CODE = N_("{history} has a code other than 0 and 1, which live-dead pairs cannot have. Correct it.")
_TWO_DEATHS = N_(
    "{history} has the animal found dead twice. Each pair is seen alive, then found dead: correct the history or, for"
    " live captures alone, use {command:cjs}."
)
_ALIVE_AFTER_DEATH = N_(
    "{history} has the animal alive after it was found dead. Each pair is seen alive, then found dead: correct the"
    " history or, for live captures alone, use {command:cjs}."
)
_NEVER_MARKED = N_(
    "{history} has the animal found dead before it was marked. Write 1 first in the pair of the period in which it was"
    " marked or, for live captures alone, use {command:cjs}."
)
_DEAD_BUT_KEPT = N_(
    "{history} has the animal found dead, and its row says that it was not released. Keep one of the two: a death"
    " in the history, or a negative frequency or a column of deaths for an animal lost on capture."
)


def _halves(roles: Roles, collector: Collector, points: Array, lengths: Array, count: Array) -> tuple[Array, Array]:
    """Seen alive and found dead, each as (row, period). An impossible history is a fault of its group."""

    def flag(rows: Array | np.bool, message: str) -> None:
        def problem(row: int) -> str:
            written = "".join(chr(point) if point else "0" for point in points[row, : lengths[row]].tolist())
            return _(message, history=quoted(written))

        collector.flag(rows & (count != 0), roles["history"], problem)

    seen = np.pad(points > 0, ((0, 0), (0, points.shape[1] % 2)))
    alive, dead = seen[:, 0::2], seen[:, 1::2]
    died = dead.any(axis=1)
    died_earlier = dead.cumsum(axis=1) > dead
    flag(lengths % 2 == 1, _ODD_LENGTH)
    flag(((points > 0) & (points != ord("1"))).any(axis=1), _OTHER_CODE)
    flag(dead.sum(axis=1) > 1, _TWO_DEATHS)
    flag((alive & died_earlier).any(axis=1), _ALIVE_AFTER_DEATH)
    flag(died & ~alive.any(axis=1), _NEVER_MARKED)
    flag(died & (count < 0), _DEAD_BUT_KEPT)
    return alive, dead


def study_of(
    roles: Roles,
    collector: Collector,
    alive: Array,
    dead: Array,
    count: Array,
    rows: Array,
    occasions: Array | None = None,
) -> Histories:
    """From masks of (history, period), and each history's row and its `count`, negative for animals not released."""
    events = events_of_pairs(alive, dead)
    if occasions is None:
        occasions = np.full(collector.groups.size, events.shape[1])
    times = given_times(roles, collector, even_times((len(occasions), events.shape[1])), occasions, in_periods=True)
    return Histories(
        events, np.abs(count), count < 0, collector.group[rows], occasions, times, rows=rows, other_events=(DEAD,)
    )


def _read(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    group_rows(roles, collector)
    points, lengths = code_points(roles, collector)
    count = histories.frequencies(roles, collector)
    occasions = histories.common_lengths(collector, roles["history"], lengths) // 2 + 1
    alive, dead = _halves(roles, collector, points, lengths, count)
    marked = alive.any(axis=1)
    if len(empty := np.flatnonzero(~marked & ~dead.any(axis=1) & (count != 0) & (lengths > 0))):
        collector.remark("empty_histories", rows=roles.table.rows_phrase(empty))
    rows = np.flatnonzero(marked & (count != 0))
    study = study_of(roles, collector, alive[rows], dead[rows], count[rows], rows, occasions)
    last_capture = alive.shape[1] - 1 - alive[:, ::-1].argmax(axis=1)
    return study, RowMeaning("history", last_capture, alive.sum(axis=1))


def _likely(roles: Roles) -> bool:
    """Whether the same codes, read as live captures, would be too odd to be that."""
    if roles.table.pairs_for:
        return True
    if roles.options.insist or roles.options.pool or not histories.unlike_catches(roles):
        return False
    search = Search(replace(roles, options=replace(roles.options, intervals=())))
    try:
        histories.HISTORIES.claim(search)
        as_live, _meaning = histories.HISTORIES.read(search.roles, Collector(search.roles))
    except InputError:
        return False
    return as_live.state_names == ("1",) and len(as_live.count) > 0 and holds_live_dead_pairs(as_live)


def _commands(study: Histories) -> tuple[str, ...]:
    return ("known-fate", "recovery") if look_like_known_fates(*pairs_of(study)) else ("recovery",)


def _summary(study: Histories) -> Iterator[str | Tally]:
    alive, dead = pairs_of(study)
    marked = np.bincount(study.first, study.count, alive.shape[1])
    counts = np.column_stack([marked, study.count @ alive, study.count @ dead])
    animals, deaths = round(study.count.sum()), round(counts[:, 2].sum())
    yield " ".join(
        [
            ngettext("{count:,} animal.", "{count:,} animals.", animals),
            ngettext("{count:,} was found dead.", "{count:,} were found dead.", deaths),
        ]
    )
    header = [_("Period"), _("Newly marked"), _("Seen alive at its start"), _("Found dead in it")]
    yield Tally(_("Counts"), header, [[period, *row] for period, row in enumerate(counts.tolist(), 1)])


# For the layouts that hold recoveries, and no known fates.
OF_RECOVERIES = Presentation(commands=lambda study: ("recovery",), summary=_summary, histories=written_pairs)

PAIRS = Layout(
    key="live-dead",
    title=N_("live-dead pairs"),
    fits=histories.HISTORIES.fits,
    likely=_likely,
    claim=histories.HISTORIES.claim,
    gives=Histories,
    read=_read,
    on_request=True,
    presentation=Presentation(commands=_commands, summary=_summary, histories=written_pairs),
)
