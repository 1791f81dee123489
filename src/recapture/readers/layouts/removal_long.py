"""Removal data with one row a pass, or one row a fish. Such files leave zero catches out, and these are put back."""

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, only, tally
from recapture.errors import listed, quoted
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.readers.layouts.removal import RemovalOptions, given_effort, passes_made, site_sizes
from recapture.readers.layouts.removal_rows import VISIT_ROLES, PlacedRows, place_rows
from recapture.readers.roles import advice
from recapture.studies.catches import Catches


def _note_uneven_visits(reading: Reading, visits: list[Column], made: Array) -> None:
    """A column such as age or sex in --by splits a visit, and its parts may then seem to have had fewer passes."""
    places = [column for column in visits if column.name in {c.name for c in reading.describing(*VISIT_ROLES)}]
    codes = [column.codes for column in places]
    if 0 < len(places) < len(visits) and len(distinct(*codes, made)[1]) > len(distinct(*codes)[1]):
        others = listed(quoted(column.name) for column in visits if column not in places)
        reading.remark(
            "passes_uncertain",
            columns=others,
            option=advice.typed("--visit", ",".join(column.name for column in places)),
        )


def _passes_of_visits(reading: Reading, options: RemovalOptions, rows: PlacedRows) -> tuple[Array, str]:
    """The passes made on each visit, and in words how that is known."""
    made = np.ones(rows.visit.max() + 1, np.intp)
    np.maximum.at(made, rows.visit[rows.placed], rows.position[rows.placed] + 1)
    if (stated := passes_made(reading, options)) is not None:
        np.maximum.at(made, rows.visit, stated)
        reading.flag(
            rows.placed & (stated > 0) & (rows.position >= stated),
            rows.column,
            lambda row: (
                f"this is pass {rows.position[row] + 1}, but --passes says {stated[row]} were made. Check both."
            ),
        )
        return made, "--passes"
    if options.visit is None:
        _note_uneven_visits(reading, rows.visits, made[rows.visit])
    names = listed(quoted(column.name) for column in rows.visits)
    return made, f"the rows of each {names}" if names else "the whole file"


def _cut_at_blanks(reading: Reading, rows: PlacedRows, passes: Array, recorded: Array) -> None:
    """A blank catch is a pass not made. It may end a series, but nothing can follow it."""
    blank = np.flatnonzero(np.isnan(rows.count) & (rows.position >= 0))
    series, position = reading.group[blank], rows.position[blank]
    latest = recorded.shape[1] - 1 - recorded[:, ::-1].argmax(axis=1)
    fished = np.asarray(recorded.any(axis=1))[series]
    reading.absences |= dict.fromkeys(series[~fished].tolist(), "not_fished")
    blank, series, position = blank[fished], series[fished], position[fished]
    early = position <= latest[series]
    column = next(iter(reading.roles.get("catch", ())), None)
    reading.flag(blank[early], column, lambda _: "the catch is missing. Type in the number of animals, or 0 for none.")
    np.minimum.at(passes, series[~early], position[~early])


def _effort(reading: Reading, rows: PlacedRows, held: Array) -> Array | None:
    """The effort of each series' passes, which any row of the same visit and pass may give."""
    if (column := reading.find("effort")) is None:
        return None
    values, effort = reading.measures(column), np.full((rows.visit.max() + 1, held.shape[1]), np.nan)
    known = np.flatnonzero(np.isfinite(values) & rows.placed)
    cells = rows.visit[known], rows.position[known]
    effort[cells] = values[known]
    reading.flag(
        known[effort[cells] != values[known]],
        column,
        lambda row: (
            f"{column.cell(row)} differs from the effort in another row of the same pass. Correct it, or check --by and"
            " --visit."
        ),
    )
    gaps = np.isnan(effort[rows.series_visit]) & held
    reading.flag(
        np.asarray(gaps.any(axis=1))[reading.group],
        column,
        lambda row: (
            f"no row gives the effort of pass {np.argmax(gaps[reading.group[row]]) + 1}. Add it, with a catch of 0"
            " if need be, renumber the passes, or set effort aside with --column effort="
        ),
    )
    return np.asarray(np.nan_to_num(effort[rows.series_visit]) * held)


def _masses(reading: Reading, count: Array) -> tuple[Array | None, Array | None]:
    """Each series' mean mass and number weighed. A row's mass is that of all the animals in it."""
    if (column := reading.find("mass")) is None:
        return None, None
    mass, unread = (part[column.codes] for part in numbers.parse(column, reading.table, reading.options))
    if len(rows := np.flatnonzero(unread | (mass < 0))):
        reading.remark(
            "masses_unread",
            column=quoted(column.name),
            rows=reading.table.rows_phrase(rows),
            label=quoted(column.cell(rows[0])),
        )
    known, size = (mass > 0) & (count > 0), reading.groups.size
    weighed = np.bincount(reading.group, count * known, size)
    if (count[known] > 1).any():
        reading.remark("batch_masses", column=quoted(column.name))
    return only(
        weighed > 0, np.bincount(reading.group, np.where(known, mass, 0), size) / np.maximum(weighed, 1)
    ), weighed


def read_long(reading: Reading, options: RemovalOptions) -> Catches:
    rows = place_rows(reading, options)
    made, basis = _passes_of_visits(reading, options, rows)
    shape, cells = (reading.groups.size, int(made.max())), (reading.group[rows.placed], rows.position[rows.placed])
    limits.require(shape[0] * shape[1], limits.ARRAY_CELLS, "Series x passes", "Check the pass column.")
    recorded, passes = tally(cells, shape) > 0, made[rows.series_visit]
    _cut_at_blanks(reading, rows, passes, recorded)
    held = np.arange(shape[1]) < passes[:, None]
    effort = given_effort(reading, options, shape) if options.effort else _effort(reading, rows, held)
    area, length = site_sizes(reading, options, rows.visit, rows.series_visit)
    count = np.nan_to_num(rows.count)
    # With one row a pass and no count, a mass may be the catch itself, which is a question for later.
    uncounted = not reading.roles.get("catch") and "catch" not in reading.given and not reading.has("length")
    may_be_catch = uncounted and recorded.sum() == len(reading.table) > 2
    masses = (None, None) if rows.weights or may_be_catch else _masses(reading, count * rows.placed)
    catches = Catches(tally(cells, shape, rows.count[rows.placed]), passes, effort, area, length, *masses, rows.weights)
    reading.meaning = RowMeaning("catch", rows.position, count)
    left_out = (rows.position < 0) & (count > 0)
    reading.doubt("unknown_passes-series", left_out)
    # A visit with no pass and no animal was not fished.
    visit_has_data = np.bincount(rows.visit, rows.placed | left_out)[rows.series_visit] > 0
    reading.absences |= dict.fromkeys(np.flatnonzero(~visit_has_data).tolist(), "not_fished")
    wholly = np.flatnonzero(reading.groups_of(left_out) & (catches.total == 0))
    reading.absences |= dict.fromkeys(wholly.tolist(), "unknown_passes-all")

    # A "no fish" row is a series of its own only where the visit caught nothing else.
    real = np.bincount(reading.group, ~rows.empty, shape[0]) > 0
    alone = (np.bincount(rows.series_visit, real)[rows.series_visit] == 0) & recorded.any(axis=1)
    kept = np.flatnonzero(real | alone | ~visit_has_data)
    kept = kept[np.argsort(rows.rank[kept], kind="stable")]
    held[list(reading.absences)] = False
    if (filled := (held & ~recorded)[kept]).any():
        reading.remark("zeros_filled", series=f"{filled.any(axis=1).sum():,}", zeros=f"{filled.sum():,}", basis=basis)
    reading.keep_groups(kept)
    return catches.take(kept)
