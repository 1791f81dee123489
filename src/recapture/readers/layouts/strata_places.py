"""Which stratum each row of a table belongs to, and the names and times of the strata."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.errors import listed, quoted
from recapture.messages import _
from recapture.readers.cells import date_codes, date_ranges, dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields, seasons, sizes
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import folded
from recapture.readers.layouts.occasions import period_number
from recapture.readers.layouts.seasons import Period
from recapture.readers.roles import advice, label_order, timing, values
from recapture.readers.roles.settled import Roles
from recapture.readers.roles.strata import names_a_time
from recapture.studies.strata import day_name

Order = Literal["time", "numbered", "class"]
# Each stratum of one group, with its name.
Season = list[tuple[str, Period]]
# A pause of more than so many days, and more than so many rows, parts two seasons.
_LONGEST_PAUSE, _MOST_ROWS_MISSING = 90, 12
# A row that is out of order, and more than so many steps from the others, may be mistyped.
_FAR = 3
_WEEK_OF_A_YEAR = re.compile(r"(\d{4})-?W(\d\d?)", re.I)
# As in "14-16", for three weeks together, or "18*", with the sign of a footnote.
_STRETCH = re.compile(r"([1-9]\d{0,2})(?: ?[-+\N{EN DASH}] ?([1-9]\d{0,2}))? ?[*\N{DAGGER}]*")


@dataclass(frozen=True)
class Places:
    """Each row's `stratum` in its group, and the time that it `lasts`. The rest are by group, as in `Strata`.

    `day` is each row's day, where rows are single days that are gathered into longer strata.
    """

    stratum: Array
    lasts: Array
    count: Array
    names: Array
    span: Array
    start: Array | None
    day: Array | None
    order: Order
    heading: str
    has_years: bool
    opens_block: Array | None


def _holds_dates(roles: Roles, column: Column) -> bool:
    if timing.holds_dates(roles, column):
        return True
    if vocabulary.is_listed(column.name, "strata_of_class"):
        return False
    return date_ranges.split(column) is not None or _holds_days_without_years(roles, column)


def _holds_days_without_years(roles: Roles, column: Column) -> bool:
    """Such as "15 Apr" or "4/15". Under a header of months, "Apr-24" has a year and no day."""
    labels = values.known_labels(roles, column)
    if not dates.lacks_years(column, roles.options) or not all(re.search(r"/|[^\W\d]", label) for label in labels):
        return False
    in_a_leap_year = dates.with_years(column, np.full(len(column.codes), "2004", object), roles.options)
    return not vocabulary.mentions(column.name, "of_months") and dates.looks_like_dates(in_a_leap_year)


def _stretches(labels: list[str]) -> tuple[list[int], list[int]] | None:
    """Each label's first number, and how many it covers."""
    found = [match for label in labels if (match := _STRETCH.fullmatch(label))]
    lengths = [int(match[2] or match[1]) - int(match[1]) + 1 for match in found]
    return ([int(match[1]) for match in found], lengths) if len(found) == len(labels) and min(lengths) > 0 else None


class _Placer:
    def __init__(self, roles: Roles, collector: Collector) -> None:
        self.roles, self.collector = roles, collector
        self.columns = [folded(collector, column) for column in roles.all("stratum")]
        cells = zip(*(column.cells.tolist() for column in self.columns))
        self.labels = [" ".join(filter(None, own)) for own in cells]
        self.date = roles.get("date")
        if self.date is None and len(self.columns) == 1 and _holds_dates(roles, self.columns[0]):
            self.date, self.columns, self.labels = self.columns[0], [], []
        self.column = self.date or next(iter(self.columns), None)
        self.has_years, self.rows_are_days = True, self.date is not None
        self.order: Order = "time"
        self.lengths: list[int] | None = None
        self.in_weeks_of_years = False
        self.season: Callable[[list[int]], Season] = self._in_turn
        for column in self.columns:
            blank = ~values.known(roles, column)
            collector.flag(blank, column, _("the stratum is missing. Fill it in, or remove the row."))
        if self.date:
            self._read_dates(self.date)
        elif roles.options.pool:
            raise roles.table.error(_("{setting:pool} needs dates. Name them with {setting:columns=date=NAME}."))
        else:
            self._read_labels()

    def _read_dates(self, column: Column) -> None:
        roles, collector = self.roles, self.collector
        column, last = date_ranges.split(column) or (column, roles.get("last"))
        days = fields.days(roles, collector, column)
        collector.flag(np.isnan(days), column, _("the date is missing. Fill it in, or remove the row."))
        self.has_years = not dates.lacks_years(column, roles.options) or bool(roles.describing("year"))
        self.times = np.nan_to_num(days).astype(int).tolist()
        if last:
            if dates.lacks_years(column, roles.options) and dates.lacks_years(last, roles.options):
                lengths = date_ranges.lengths_without_years(column, last, roles.table, roles.options)
            else:
                lengths = fields.days(roles, collector, last) - days + 1
            collector.flag(~(lengths > 0), last, _("the last day is missing, or comes before the first. Correct it."))
            self.lengths = np.nan_to_num(lengths).astype(int).tolist()
        if pool := roles.options.pool:
            collector.heeded.update(("pool", "year_starts") if pool == "year" else ("pool",))
            self.calendar = cache(lambda day: period_number(day, pool, roles.options.year_starts))
            if pool == "week" and not self.has_years:
                # Without a year there is no knowing which days were Mondays.
                first = min(filter(None, self.times), default=0)
                self.calendar = cache(lambda day: (day - first) // 7)
        self.season = self._dated

    def _read_labels(self) -> None:
        roles = self.roles
        if len(self.columns) != 1:
            self.order = "class" if self.columns else "numbered"
            return
        column = self.columns[0]
        texts = column.labels.tolist()
        found: list[int] | None = label_order.numbers_after_a_word(texts)
        of_time = names_a_time(column) or bool(roles.get("occasion"))
        if found:
            of_time |= vocabulary.is_listed(re.sub(r"\d", "", texts[0]), "strata_of_time")
        elif numbers.is_numeric(column, roles.options):
            parsed = np.nan_to_num(numbers.parse(column, roles.table, roles.options)[0])
            found = None if (parsed % 1).any() else parsed.astype(int).tolist()
            if (
                (coded := date_codes.decoded(parsed, column.name))
                and coded[0] == "weeks"
                and np.isfinite(coded[1]).all()
            ):
                found, of_time, self.in_weeks_of_years = coded[1].astype(int).tolist(), True, True
        elif all(weeks := list(map(_WEEK_OF_A_YEAR.fullmatch, texts))):
            starts = [dates.first_day_of_week(int(week[1]), int(week[2])) for week in weeks if week]
            found, of_time, self.in_weeks_of_years = [start // 7 for start in starts], True, True
        elif of_time and (stretches := _stretches(texts)):
            found, self.lengths = stretches[0], np.array(stretches[1])[column.codes].tolist()
        if of_time and found:
            self.times, self.season = np.array(found)[column.codes].tolist(), self._numbered
        elif not of_time:
            is_class = vocabulary.is_listed(column.name, "strata_of_class") or not found
            self.order = "class" if is_class else "numbered"

    def _fault(self, row: int, problem: str) -> None:
        self.collector.flag(np.array([row]), self.column, problem)

    def _telling_apart(self, row: int, other: int) -> list[Column]:
        """The columns of words, or with a label's header, in which two rows differ."""
        differing = [column for column in self.roles.free if column.cell(row) != column.cell(other)]
        return [
            column
            for column in differing
            if values.names_a_label(column)
            or not (
                values.is_notes(column) or ":" in column.cell(row) or numbers.is_numeric(column, self.roles.options)
            )
        ]

    def _repeated(self, row: int, other: int) -> None:
        assert self.column is not None
        name = self.labels[row] if self.date is None else self.date.cell(row)
        problem = _("{stratum} is also in row {other}.", stratum=quoted(name), other=self.roles.table.lines[other])
        if differing := self._telling_apart(row, other):
            remedy = _(
                "Keep one row for each or, if these are separate studies, add what tells them apart (perhaps {columns})"
                " to {setting:by}, as in {example}.",
                columns=listed((quoted(column.name) for column in differing), most=3, last="or"),
                example=advice.group_by([*(column.name for column in self.roles.by), differing[0].name]),
            )
        else:
            remedy = _(
                "Keep one row for each, or add a column that tells the studies apart and give it to {setting:by}."
            )
        self._fault(row, f"{problem} {remedy}")

    def _in_turn(self, rows: list[int]) -> Season:
        first: dict[str, int] = {}
        for place, row in enumerate(rows):
            name = self.labels[row] if self.labels else str(place + 1)
            if first.setdefault(name, row) != row:
                self._repeated(row, first[name])
        return [(name, Period(place, 1, [(row, 1)])) for place, (name, row) in enumerate(first.items())]

    def _by_time(self, rows: list[int], times: list[int], may_repeat: bool) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for time, row in sorted(zip(times, rows)):
            if (same := found.setdefault(time, [])) and (not may_repeat or self._telling_apart(row, same[0])):
                self._repeated(row, same[0])
            same.append(row)
        return found

    def _stray(self, rows: dict[int, list[int]], distance: float) -> tuple[int, str] | None:
        """The row and cell of a first or last time that lies alone, beyond this distance from the several others."""
        assert self.column is not None
        times = list(rows)
        if len(times) > 2:
            for end, neighbour in (times[:2], times[:-3:-1]):
                if abs(end - neighbour) > distance and sum(b - a > distance for a, b in pairwise(times)) == 1:
                    return rows[end][0], quoted(self.column.cell(rows[end][0]))
        return None

    def _doubt_stray(self, rows: dict[int, list[int]], step: int) -> None:
        """A mistyped time stretches the season, and leaves its row among others that are in order."""
        if stray := self._stray(rows, _FAR * step):
            row, cell = stray
            others = [own[0] for own in rows.values() if own[0] != row]
            if min(others) < row < max(others) and others in (sorted(others), sorted(others, reverse=True)):
                self.collector.doubt("stray_time", np.array([row]), cell=cell, row=str(self.roles.table.lines[row]))

    def _parts_seasons(self, rows: dict[int, list[int]], longest: float) -> bool:
        by_year = advice.group_by([*(column.name for column in self.roles.by), "year"])
        if stray := self._stray(rows, longest):
            row, cell = stray
            problem = _(
                "{cell} lies far from all the other rows. Correct it or, if it is of another season, give {example}.",
                cell=cell,
                example=by_year,
            )
            self._fault(row, problem)
            return True
        for earlier, later in pairwise(rows):
            if later - earlier > longest:
                problem = _(
                    "this comes long after row {other}, as another season would. Correct it, or tell the seasons apart"
                    " with {example}.",
                    other=self.roles.table.lines[rows[earlier][0]],
                    example=by_year,
                )
                self._fault(rows[later][0], problem)
                return True
        return False

    def _lengths(self, rows: dict[int, list[int]], step: int) -> list[int]:
        """As the table states them, but never beyond the next row."""
        if self.lengths is None:
            return seasons.lengths_of(list(rows), step)
        room = [later - earlier for earlier, later in pairwise(rows)] + [limits.COUNT]
        return [min(self.lengths[own[0]], most) for own, most in zip(rows.values(), room)]

    def _numbered(self, rows: list[int]) -> Season:
        """Weeks, days or months by their numbers, which may start again at the new year."""
        times = [self.times[row] for row in rows]
        falls = [place for place in range(1, len(times)) if times[place] < times[place - 1]]
        year = 0
        if len(falls) == 1 and times[-1] < times[0]:
            last = times[falls[0] - 1]
            year = next((max(last, length) for length in (12, 52, 365) if 0.85 * length <= last <= length + 1), 0)
            times = times[: falls[0]] + [time + year for time in times[falls[0] :]]
        by_time = self._by_time(rows, times, may_repeat=False)
        step = seasons.usual_step(list(by_time), 1)
        if self._parts_seasons(by_time, 2 * _MOST_ROWS_MISSING * step):
            return []
        self._doubt_stray(by_time, step)
        season = seasons.by_label(by_time, self._lengths(by_time, step), list(by_time))

        def name(period: Period) -> str:
            if period.rows:
                return self.labels[period.rows[0][0]].removesuffix(".0")
            if self.in_weeks_of_years:
                return dates.week_name(7 * period.start + 1)
            number = period.start - year if period.start > year else period.start
            return str(number) if self.lengths else re.sub(r"\d+(\.0)?$", str(number), self.labels[rows[0]])

        return [(name(period), period) for period in season]

    def _dated(self, rows: list[int]) -> Season:
        assert self.date is not None
        pool = self.roles.options.pool
        by_time = self._by_time(rows, [self.times[row] for row in rows], may_repeat=bool(pool))
        step = seasons.usual_step(list(by_time), 1)
        if self._parts_seasons(by_time, max(_LONGEST_PAUSE, 3 * step)):
            return []
        self._doubt_stray(by_time, step)
        if step > 1 and self.lengths is None and vocabulary.mentions(self.date.name, "endings"):
            by_time = {time - step + 1: own for time, own in by_time.items()}
        lengths = self._lengths(by_time, step)
        self.rows_are_days &= max(lengths) == 1
        if pool:
            season = seasons.by_calendar(by_time, lengths, self.calendar)
        else:
            labels = [self.labels[own[0]] for own in by_time.values()] if self.labels else list(by_time)
            season = seasons.by_label(by_time, lengths, labels)
        if pool or not self.labels:
            return [(day_name(period.start, self.has_years), period) for period in season]
        return self._labelled(season)

    def _labelled(self, season: list[Period]) -> Season:
        """A period with no row follows the number of the one before it, or else is named by its first day."""
        given, named = {self.labels[period.rows[0][0]] for period in season if period.rows}, list[tuple[str, Period]]()
        for period in season:
            if period.rows:
                name = self.labels[period.rows[0][0]].removesuffix(".0")
            elif named[-1][0].isdecimal() and str(int(named[-1][0]) + 1) not in given:
                name = str(int(named[-1][0]) + 1)
            else:
                name = day_name(period.start, self.has_years)
            named.append((name, period))
        return named


def _opens_block(columns: list[Column], group: Array, stratum: Array, shape: tuple[int, ...]) -> Array | None:
    """Where classes are combined, the strata at which the one that changes least often does, as from male to female."""
    if len(columns) < 2:
        return None
    codes = np.full((len(columns), *shape), -1)
    codes[:, group, stratum] = [column.codes for column in columns]
    changes = np.diff(codes, prepend=-1) != 0
    return np.asarray(changes[changes.sum(axis=(1, 2)).argmin()])


def placed(roles: Roles, collector: Collector) -> Places:
    """A group with a fault in its labels has one stratum, which holds all its rows."""
    placer, groups = _Placer(roles, collector), collector.groups.size
    members: list[list[int]] = [[] for _group in range(groups)]
    for row, group in enumerate(collector.group.tolist()):
        members[group].append(row)
    found = [[] if group in collector.faults else placer.season(rows) for group, rows in enumerate(members)]
    found = [[("", Period(1, 1))] if group in collector.faults else season for group, season in enumerate(found)]
    count = np.array(list(map(len, found)))
    sizes.limit_occasions(roles.table, int(count.max()), sizes.advice_to_pool())
    limits.require(
        groups * count.max(), limits.ARRAY_CELLS, _("Groups x occasions"), _("Analyse fewer groups at once.")
    )

    stratum, lasts = [0] * len(roles.table), [1.0] * len(roles.table)
    for season in found:
        for place, (_name, period) in enumerate(season):
            for row, length in period.rows:
                stratum[row], lasts[row] = place, length
    present = np.arange(count.max()) < count[:, None]
    names, span, start = np.full(present.shape, "", object), np.zeros(present.shape), np.zeros(present.shape)
    names[present] = [name for season in found for name, _period in season]
    span[present] = [period.span for season in found for _name, period in season]
    start[present] = [period.start for season in found for _name, period in season]
    gathered = placer.rows_are_days and span.max() > 1
    return Places(
        np.array(stratum),
        np.array(lasts),
        count,
        names,
        span,
        start if placer.date else None,
        np.array(placer.times) if gathered else None,
        placer.order,
        ", ".join(column.name for column in placer.columns) if not roles.options.pool else "",
        placer.has_years,
        _opens_block(placer.columns, collector.group, np.array(stratum), span.shape),
    )
