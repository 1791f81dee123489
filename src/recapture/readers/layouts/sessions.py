"""The layouts of a robust design, whose samples fall into sessions."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from recapture.arrays import Array, rank_within
from recapture.errors import InputError
from recapture.messages import N_, _, ngettext, setting
from recapture.readers.layouts import histories, logs, session_logs
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.dividing import as_typed, divided, note_key, of_samples
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.presentation import Lines, Presentation, Tally
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles.search import Search
from recapture.readers.roles.sessions import session_columns, session_numbers
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.sessions import sizes_of


def _read_histories(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    study, meaning = histories.HISTORIES.read(of_samples(roles), collector)
    return divided(study, roles, collector), meaning


def _by_day(roles: Roles) -> Roles:
    """A log's days are its samples, even beside a column of occasions, unless the user has said otherwise."""
    options = roles.options
    divided_by_hand = options.sessions or not all(options.intervals)
    if options.pool or divided_by_hand or "occasion" in roles.given or not roles.has("date"):
        return roles
    return replace(roles, options=replace(options, pool="day"))


def _claim_log(search: Search) -> None:
    options = search.roles.options
    search.settle(options=_by_day(search.roles).options)
    logs.LOG.claim(search)
    search.settle(options=options)


def _read_log(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    study, meaning = logs.LOG.read(of_samples(_by_day(roles)), collector)
    return divided(study, roles, collector), meaning


def _claim_columns(search: Search) -> None:
    columns = session_columns(search.roles)
    numbers = session_numbers(columns)
    assert numbers is not None
    search.take("history", *(columns[place] for place in np.lexsort(numbers.T[::-1])))
    histories.claim_frequencies_and_fates(search)


def _read_columns(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    study, meaning = histories.HISTORIES.read(of_samples(roles), collector)
    numbers = session_numbers(roles.all("history"))
    assert numbers is not None
    note_key(collector, dict(enumerate(map(str, np.unique(numbers[:, 0])), 1)))
    times = np.broadcast_to(numbers[:, 0].astype(float), study.times.shape)
    sessions = np.broadcast_to(np.unique(numbers[:, 0], return_inverse=True)[1], times.shape)
    return divided(replace(study, sessions=sessions, times=times, time_unit="header"), roles, collector), meaning


def _summary(study: Histories) -> Iterator[str | Tally]:
    sizes = sizes_of(study)
    starts = sizes.cumsum() - sizes
    captures = np.add.reduceat(study.count @ study.caught, starts)
    seen = study.count @ np.logical_or.reduceat(study.caught, starts, axis=1)
    new = np.add.reduceat(np.bincount(study.first, study.count, sizes.sum()), starts)
    yield ngettext("{count:,} animal.", "{count:,} animals.", round(study.count.sum()))
    header = [_("Session"), _("Samples"), _("Captures"), _("Animals caught"), _("Newly marked")]
    counts = np.column_stack([sizes, captures, seen, new]).tolist()
    yield Tally(_("Counts"), header, [[session, *row] for session, row in enumerate(counts, 1)])


def _codes(study: Histories) -> Array:
    """As (history, sample)."""
    return np.asarray(np.array([event.code for event in study.alphabet], object)[study.states])


def _written(study: Histories) -> list[str]:
    return ["".join(row[:length]) for row, length in zip(_codes(study).tolist(), study.occasions[study.study].tolist())]


def _times_as_numbers(study: Histories) -> bool:
    """Whether the sessions' times can stand in the headers."""
    times = study.session_times[0]
    whole = (times % 1 == 0) & (times >= 0) & (times < 9999)
    return study.time_unit in (None, "column", "header") and bool(whole.all())


def _calendar_numbers(study: Histories) -> Array | None:
    """Each sample's day, week, month or year, from 1, if whole numbers keep every interval to within 1%."""
    if study.time_unit in (None, "column", "header"):
        return None
    numbers = np.round(study.times[0] - study.times[0, 0]) + 1
    faithful = np.allclose(np.diff(numbers), np.diff(study.times[0]), rtol=0.01, atol=0)
    return numbers.astype(int) if faithful and numbers.max() < 9999 else None


def _lines(study: Histories) -> Lines:
    if not np.array_equal(study.times, np.broadcast_to(study.times[0], study.times.shape)) or np.ptp(study.occasions):
        raise InputError(_("The groups have different sessions, and one header cannot hold them. Convert each alone."))
    assert study.sessions is not None
    numbers = study.times[0].astype(int) if _times_as_numbers(study) else _calendar_numbers(study)
    if numbers is None:
        numbers = study.sessions[0]
    numbers = numbers + int(numbers[0] == 0)
    header = [f"s{number}_{sample + 1}" for number, sample in zip(numbers, rank_within(numbers))]
    counts = np.where(study.lost, -study.count, study.count)
    for history, codes in enumerate(_codes(study).tolist()):
        others = {name: values[history] for name, values in study.covariates.items()}
        yield int(study.study[history]), {**dict(zip(header, codes)), "freq": counts[history], **others}


def _losses(study: Histories, target: str) -> Iterator[str]:
    if target != "own":
        given = setting("sessions", as_typed(sizes_of(study)))
        yield _("It would lose the sessions, which {command:robust} would then need as {given}.", given=given)
    elif not _times_as_numbers(study) and _calendar_numbers(study) is None:
        yield _("It would lose the time between sessions.")


def _has_zero_intervals(roles: Roles) -> bool:
    return not all(roles.options.intervals)


_PRESENTATION = Presentation(
    commands=lambda study: ("robust",),
    summary=_summary,
    histories=_written,
    lines=_lines,
    losses=_losses,
    keeps_times=True,
)
_layout = partial(Layout, gives=Histories, on_request=True, presentation=_PRESENTATION)

COLUMNS = _layout(
    key="session-columns",
    title=N_("capture histories, one column for each sample of each session"),
    fits=lambda roles: bool(session_columns(roles)) and not roles.options.pool,
    likely=lambda roles: not roles.options.insist,
    claim=_claim_columns,
    read=_read_columns,
)
HISTORIES = _layout(
    key="session-histories",
    title=N_("capture histories in sessions"),
    fits=histories.HISTORIES.fits,
    likely=_has_zero_intervals,
    claim=histories.HISTORIES.claim,
    read=_read_histories,
)
LOG_WITH_SESSIONS = _layout(
    key="session-log",
    title=N_("capture log, with the session and the sample of each capture"),
    fits=session_logs.fits,
    likely=session_logs.likely,
    claim=session_logs.claim,
    read=session_logs.read,
)
LOG = _layout(
    key="divided-log",
    title=N_("capture log in sessions"),
    fits=logs.LOG.fits,
    likely=_has_zero_intervals,
    claim=_claim_log,
    read=_read_log,
)
LAYOUTS = (COLUMNS, HISTORIES, LOG_WITH_SESSIONS, LOG)
