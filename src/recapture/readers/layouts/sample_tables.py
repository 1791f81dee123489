"""Tables of counts with batch marks: two samples, Schnabel's census and Jackson's single release."""

import numpy as np

from recapture.arrays import Array, before, distinct, rank_within, tally
from recapture.errors import listed, quoted
from recapture.readers.cells.table import Column
from recapture.readers.layouts.occasions import find_moments, number_occasions
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.roles import advice
from recapture.studies.samples import Samples, SingleRelease, TwoSamples


class Sequenced:
    """Rows that are the occasions of their group, in order. With zones, each occasion has a row for each zone."""

    def __init__(self, reading: Reading, zones: Array | None = None) -> None:
        self.reading = reading
        self.times: Array | None = None
        self.column: Column | None = None
        group = reading.group
        if found := find_moments(reading):
            self.column = found[0]
            self.position, self.occasions, times = number_occasions(reading, *found, group)
            self.times = times if found[1].unit else None
            self._refuse_repeats(found[0], np.zeros(len(group)) if zones is None else zones)
        else:
            order = np.argsort(group, kind="stable")
            self.position = np.empty(len(group), np.intp)
            self.position[order] = rank_within(group[order])
            self.occasions = np.bincount(group)
        self.shape = (reading.groups.size, int(self.occasions.max()))
        self.first, self.last = self.position == 0, self.position == self.occasions[group] - 1

    def _refuse_repeats(self, column: Column, zones: Array) -> None:
        reading = self.reading
        cell, first = distinct(reading.group, self.position, zones)

        def describe(row: int) -> str:
            other = first[cell[row]]
            differ = [quoted(c.name) for c in reading.free_columns() if c.cell(row) != c.cell(other)]
            hint = f" (perhaps {listed(differ, most=3, last='or')})" if differ else ""
            return (
                f"occasion {quoted(column.cell(row))} is also in row {reading.table.lines[other]}. Keep one row an"
                f" occasion or, if these are separate studies, add what tells them apart{hint} to --by."
            )

        reading.flag(first[cell] != np.arange(len(cell)), column, describe)

    def grid(self, values: Array) -> Array:
        return tally((self.reading.group, self.position), self.shape, values)

    def rows(self, grid: Array) -> Array:
        return np.asarray(grid[self.reading.group, self.position])


def flag_excess(
    reading: Reading, column: Column | None, part: Array, whole: Array, what: str, among: str, remedy: str = ""
) -> None:
    """A count that is larger than the count it is part of."""
    reading.flag(
        part > whole,
        column,
        lambda row: f"{part[row]:,.0f} {what} is more than the {whole[row]:,.0f} {among}. Check both counts{remedy}.",
    )


def less_the_dead(reading: Reading, caught: Array) -> Array:
    """The number released, where the table gives the deaths or says nothing."""
    if (column := reading.find("dead")) is None:
        return caught
    dead = np.nan_to_num(reading.counts(column))
    flag_excess(reading, column, dead, caught, "dead", "caught")
    return np.asarray(caught - dead)


def check_recaptures(reading: Reading, study: tuple[Array, Array, Array], column: Column, replaced: bool) -> None:
    marked, caught, recaptured = study
    flag_excess(reading, column, recaptured, caught, "recaptured", "caught", "; caught includes the recaptured")
    remedy = "" if replaced else "; if an animal could be counted twice in the second sample, use --method bailey"
    flag_excess(reading, column, recaptured * ((marked == 0) | (not replaced)), marked, "recaptured", "marked", remedy)


def read_two_samples(reading: Reading, replaced: bool = False) -> TwoSamples:
    """One study a row. With `replaced`, an animal may be caught several times in the second sample."""
    columns = [reading.need(role) for role in ("marked", "caught", "recaptured")]
    reading.group_each_row()
    marked, caught, recaptured = map(reading.required_counts, columns)
    if reading.given.get("dead"):
        marked = less_the_dead(reading, marked)
    reading.meaning = RowMeaning("study", np.zeros(len(marked), np.intp), marked)
    check_recaptures(reading, (marked, caught, recaptured), columns[2], replaced)
    return TwoSamples(marked, caught, recaptured).take(np.argsort(reading.group))


def read_samples(reading: Reading) -> Samples:
    columns = reading.need("caught"), reading.need("recaptured")
    sources = {role: column for role in ("newly_marked", "released", "marked") if (column := reading.find(role))}
    reading.group_by(reading.by)
    rows = Sequenced(reading)
    caught, recaptured = reading.required_counts(columns[0]), reading.required_counts(columns[1], ~rows.first)
    flag_excess(reading, columns[1], recaptured, caught, "recaptured", "caught", "; caught includes the recaptured")
    reading.meaning = RowMeaning("sample", rows.position, caught, recaptured)
    versions = []
    for role, column in sources.items():
        given = reading.required_counts(column, ~rows.first if role == "marked" else ~rows.last)
        if role == "newly_marked":
            flag_excess(reading, column, given, caught - recaptured, "newly marked", "unmarked animals caught")
        elif role == "released":
            flag_excess(reading, column, given, caught, "released", "caught")
        elif role not in reading.given and (rows.first & (given > 0) & (given <= caught) & (recaptured == 0)).any():
            raise reading.table.error(
                "this column was taken as the marked animals at large before each sample, but is not 0 for the first."
                f" If it holds the new marks, give {advice.column_option('newly_marked', column)}; if animals were"
                f" marked earlier, {advice.column_option('marked', column)}.",
                None,
                column,
            )
        change = given - recaptured if role == "released" else given
        versions.append(given if role == "marked" else rows.rows(before(rows.grid(change))))
    if any((version != versions[0]).any() for version in versions):
        raise reading.table.error(
            f"the columns {listed(quoted(column.name) for column in sources.values())} give different numbers of marked"
            f" animals at large. Correct them, or set one aside, as in --column {list(sources)[-1]}="
        )
    marked = versions[0] if versions else rows.rows(before(rows.grid(less_the_dead(reading, caught) - recaptured)))
    flag_excess(reading, columns[1], recaptured, marked, "recaptured", "marked before this sample")
    return Samples(rows.grid(caught), rows.grid(recaptured), rows.grid(marked), rows.occasions)


def read_single_release(reading: Reading) -> SingleRelease:
    columns = reading.need("caught"), reading.need("recaptured")
    release = reading.find("released") or reading.find("marked") or reading.need("released")
    reading.group_by(reading.by)
    rows = Sequenced(reading)
    released = reading.required_counts(release, rows.first)
    reading.flag(
        (released > 0) != rows.first,
        release,
        lambda _: (
            "Jackson's method has one release, in the row of time 0, and no new marks after it."
            " Correct the column, or use `recapture schnabel` or `recapture jolly-seber`."
        ),
    )
    caught, recaptured = (reading.required_counts(column, ~rows.first) for column in columns)
    reading.flag(
        rows.first & (recaptured > 0),
        columns[1],
        lambda _: "there are recaptures in the row of the release. Add a row for time 0.",
    )
    reading.flag(
        rows.first & rows.last, rows.column, lambda _: "there is no sample after the release. Add the samples."
    )
    reading.meaning = RowMeaning("sample", rows.position, caught, recaptured)
    marked = rows.grid(released)[:, 0]
    flag_excess(reading, columns[1], recaptured, caught, "recaptured", "caught", "; caught includes the recaptured")
    flag_excess(reading, columns[1], recaptured, marked[reading.group], "recaptured", "released")
    times = np.broadcast_to(np.arange(rows.shape[1], dtype=float), rows.shape) if rows.times is None else rows.times
    times = given_times(reading, times, rows.occasions)
    later = np.s_[:, 1:]
    return SingleRelease(
        marked,
        (times - times[:, :1])[later],
        rows.grid(caught)[later],
        rows.grid(recaptured)[later],
        rows.occasions - 1,
    )


def given_times(reading: Reading, times: Array, occasions: Array) -> Array:
    """The times of the occasions, unless --intervals says otherwise."""
    intervals = reading.options.intervals
    if not intervals:
        return times
    reading.heeded.add("intervals")
    if len(intervals) != occasions.max() - 1:
        raise reading.table.error(
            f"there are {occasions.max()} occasions, so --intervals needs {occasions.max() - 1} numbers, not"
            f" {len(intervals)}."
        )
    return np.broadcast_to(np.r_[0, np.cumsum(intervals)], times.shape)
