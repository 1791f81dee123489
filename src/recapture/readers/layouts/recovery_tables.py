"""A recovery matrix as a table: one row a cohort, with the number marked and a column for each period of recovery."""

import re

import numpy as np

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.messages import N_, _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, live_dead, sizes
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows, places_in_groups
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.recovery_periods import holds_years_or_dates, is_year, numbered_periods, period_number
from recapture.readers.roles import values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import NAMES, Roles
from recapture.studies.histories import Histories
from recapture.studies.live_dead import MORE_RECOVERED_THAN_MARKED

# A word, the period, and perhaps the sign of a footnote.
_HEADER = re.compile(r"(\D*)(\d.*?) ?[*\N{DAGGER}]*")


def _stem_and_period(column: Column) -> tuple[str, float]:
    found = _HEADER.fullmatch(column.name)
    return (vocabulary.key(found[1]), period_number(found[2])) if found else ("", np.nan)


def _recovery_columns(roles: Roles) -> list[Column]:
    """The longest run of columns that are numbered under one name, in order."""
    if roles.is_decided("recovered"):
        return list(roles.candidates("recovered"))
    runs: dict[str, list[Column]] = {}
    for column in roles.free:
        stem, period = _stem_and_period(column)
        names_periods = stem in vocabulary.series_stems("history") or stem in ("r", "rec", "m")
        if np.isfinite(period) and (names_periods or vocabulary.mentions(column.name, "recovering")):
            runs.setdefault(stem, []).append(column)
    longest: list[Column] = max(runs.values(), key=len, default=[])
    return sorted(longest, key=lambda column: _stem_and_period(column)[1])


def _is_about_time(column: Column) -> bool:
    return vocabulary.mentions(column.name, "of_periods")


def _named_numbers_marked(roles: Roles) -> list[Column]:
    if roles.is_decided("marked"):
        return list(roles.candidates("marked"))
    counts = [
        column for column in roles.free if not _is_about_time(column) and values.counts(roles, column) is not None
    ]
    named = [
        column
        for column in counts
        if vocabulary.mentions(column.name, "ringing") and vocabulary.fit(column.name, "tag") != NAMES
    ]
    # Beside a number ringed, a column "ringed" that holds years is the cohort.
    return [column for column in named if not holds_years_or_dates(column)] or named


def _numbers_marked(roles: Roles) -> list[Column]:
    """A bare N will do, unless the recoveries are all 0 or 1 and so may be histories with their frequency."""
    if named := _named_numbers_marked(roles):
        return named
    if all(set(column.labels.tolist()) <= {"", "0", "1"} for column in _recovery_columns(roles)):
        return []
    return [column for column in roles.free if vocabulary.key(column.name) in ("n", "r")]


def _fits(roles: Roles) -> bool:
    return len(_recovery_columns(roles)) > 1 and bool(_numbers_marked(roles)) and not roles.has("history")


def _likely(roles: Roles) -> bool:
    """Whether the counts make a triangle of recoveries, and so are neither catches nor the codes of histories."""
    columns = _recovery_columns(roles)
    of_rings = is_year(_stem_and_period(columns[0])[1]) or vocabulary.mentions(columns[0].name, "recovering")
    if not of_rings or not _named_numbers_marked(roles) or roles.has("caught") or len(roles.table) < 2:
        return False
    unheard = Collector(roles)
    cells = np.nan_to_num(np.column_stack([fields.counts(roles, unheard, column) for column in columns]))
    marked = np.nan_to_num(fields.counts(roles, unheard, _numbers_marked(roles)[0]))
    has_empty_corner = not cells[:, [0, -1]].all()
    return bool(has_empty_corner and cells.max() > 1 and marked.sum() > cells.sum())


def _claim(search: Search) -> None:
    search.take("recovered", *_recovery_columns(search.roles))
    search.take("marked", *_numbers_marked(search.roles))
    roles = search.roles
    roles.sole_candidate("marked")
    if not search.find("occasion") and "occasion" not in roles.given:
        cohorts = [column for column in roles.free if holds_years_or_dates(column)]
        if cohorts := cohorts or [column for column in roles.free if _is_about_time(column)]:
            search.take("occasion", *cohorts)
            search.roles.sole_candidate("occasion")
    sums = [column for column in search.roles.free if values.counts(roles, column) is not None]
    search.explain(*(column for column in sums if vocabulary.mentions(column.name, "recovering")))
    search.explain(*(column for column in sums if vocabulary.mentions(column.name, "totals")))


def _header_periods(roles: Roles) -> Array:
    columns = roles.all("recovered")
    periods = np.array([_stem_and_period(column)[1] for column in columns])
    if np.isnan(periods).any():
        return np.arange(1.0, len(columns) + 1)
    if len(skips := np.flatnonzero(np.diff(periods) != 1)):
        raise roles.table.error(
            _(
                "the recoveries go from {before} to {after}. Give one column for each period, with zeros if none was"
                " found.",
                before=quoted(columns[skips[0]].name),
                after=quoted(columns[skips[0] + 1].name),
            )
        )
    return periods


def _cohorts(roles: Roles, collector: Collector, periods: Array) -> Array:
    """The column of each row's first period. With no column of cohorts, the rows are in order."""
    if (column := roles.get("occasion")) is None:
        return places_in_groups(collector.group)
    marked = numbered_periods(roles, collector, column)
    collector.flag(np.isnan(marked), column, _("the year or date is missing. Fill it in, or remove the row."))
    first = np.nanmin(marked, initial=np.inf)
    on_one_scale = is_year(first) == is_year(periods[0])
    # A season that ends in the year after marking may be headed by that year.
    origin = periods[0] if on_one_scale and first != periods[0] - 1 and periods[0] != 0 else first
    return np.asarray(np.nan_to_num(marked - origin).astype(np.intp))


def _by_calendar(roles: Roles, collector: Collector, cells: Array, cohort: Array, periods: Array) -> Array:
    """The cells by period, where the columns may instead count the periods since marking."""
    place = np.arange(len(periods))
    too_early = np.nan_to_num(cells[place < cohort[:, None]]).any()
    beyond_the_end = place >= len(periods) - cohort[:, None]
    if is_year(periods[0]) or not too_early or np.nan_to_num(cells[beyond_the_end]).any():
        return cells
    collector.remark("periods_since_marking")
    return np.take_along_axis(cells, (place - cohort[:, None]) % len(periods), axis=1)


def _recoveries(roles: Roles, collector: Collector) -> tuple[Array, Array]:
    """Each row's first period, and its recoveries by period."""
    columns, periods = roles.all("recovered"), _header_periods(roles)
    sizes.limit_occasions(roles.table, len(columns), _("Pool neighbouring occasions."))
    cohort = _cohorts(roles, collector, periods)
    problem = _("there is no column for the period in which these animals were marked. Add it, or correct the row.")
    collector.flag((cohort < 0) | (cohort >= len(columns)), roles.get("occasion"), problem)
    cohort = cohort.clip(0, len(columns) - 1)
    written = np.column_stack([fields.counts(roles, collector, column) for column in columns])
    cells = _by_calendar(roles, collector, written, cohort, periods)
    possible = np.arange(len(columns)) >= cohort[:, None]
    # Where no cell holds a zero, a blank is the sheet's way of writing one.
    zeros_are_written = (cells[possible] == 0).any()
    for place, column in enumerate(columns):
        named = column if cells is written else None
        problem = _("these animals are found dead before they were marked. Move the row's counts to their columns.")
        collector.flag((cells[:, place] > 0) & ~possible[:, place], named, problem)
        blank = np.isnan(cells[:, place]) & possible[:, place] & zeros_are_written
        collector.flag(blank, named, _("the count is missing. Type it in, or 0 if there were none."))
    if not zeros_are_written and len(blanks := np.flatnonzero((np.isnan(cells) & possible).any(axis=1))):
        collector.remark("blank_recoveries", rows=roles.table.rows_phrase(blanks))
    return cohort, np.nan_to_num(cells) * possible


def _read(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    group_rows(roles, collector)
    marked = fields.required_counts(roles, collector, roles["marked"])
    cohort, recovered = _recoveries(roles, collector)
    found = recovered.sum(axis=1)
    collector.flag(
        found > marked,
        roles["marked"],
        lambda row: _(MORE_RECOVERED_THAN_MARKED, recovered=int(found[row]), marked=int(marked[row])),
    )
    # The last column is for the animals never found.
    cells = np.column_stack([recovered, np.maximum(marked - found, 0)])
    rows, fate = np.nonzero(cells)
    place = np.arange(recovered.shape[1])
    alive, dead = place == cohort[rows, None], place == fate[:, None]
    study = live_dead.study_of(roles, collector, alive, dead, cells[rows, fate], rows)
    return study, RowMeaning("tally", cohort, marked)


MATRIX = Layout(
    key="recovery-matrix",
    title=N_("recovery matrix"),
    fits=_fits,
    likely=_likely,
    claim=_claim,
    gives=Histories,
    read=_read,
    on_request=True,
    presentation=live_dead.OF_RECOVERIES,
)
