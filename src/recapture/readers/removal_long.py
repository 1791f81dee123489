"""Removal data with one row a pass, or one row a fish. Such files leave zero catches out, and these are put back."""

import re
from itertools import pairwise

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, first_rows, only, tally
from recapture.errors import listed, quoted
from recapture.groups import Groups
from recapture.readers import dates, numbers, vocabulary
from recapture.readers.individuals import count_column
from recapture.readers.occasions import moments, number_occasions
from recapture.readers.reading import Reading
from recapture.readers.removal import RemovalOptions, given_effort, passes_made, site_sizes
from recapture.readers.table import Column
from recapture.studies.catches import Catches

# Labels that all lie above this are days or years, not the numbers of passes.
_HIGHEST_FIRST_PASS = 10
_VISIT_ROLES = ("site", "date", "year", "visit")


def _pass_number(label: str) -> float:
    label = re.sub(r"[.,]0+$", "", label)
    found = (
        None if re.search(r"^-|\d[.,]\d", label) else vocabulary.numbered(label) or vocabulary.numbered(f"pass {label}")
    )
    known = vocabulary.series_stems("catch") | vocabulary.series_stems("history")
    return found[1] if found and found[0] in known else np.nan


def _passes(reading: Reading, column: Column, visit: Array) -> Array:
    """Each row's pass, counted from 0; -1 where its label is not understood."""
    if dates.looks_like_dates(column):
        return number_occasions(reading, column, moments(reading, column), visit)[0]
    values = np.array([_pass_number(label) for label in column.labels.tolist()], float)
    values[numbers.missing_labels(column, reading.options.missing)] = np.nan
    if np.isnan(values).all():
        raise reading.table.error(
            f"{quoted(column.cell(0))} is not a pass number. Write the passes as 1, 2, 3 or 'Pass 2'.", 0, column
        )
    if np.nanmin(values) > _HIGHEST_FIRST_PASS or vocabulary.key(column.name) in vocabulary.words("calendar_days"):
        return number_occasions(reading, column, moments(reading, column), visit)[0]
    reading.flag(
        (values == 0)[column.codes],
        column,
        lambda _: "passes count from 1, and this is 0. Renumber them or, if 0 stands for no pass, give --missing 0.",
    )
    limits.require(
        np.nanmax(values),
        limits.OCCASIONS,
        f"{reading.table.source}, pass number",
        "Check the column, or give the code to --missing.",
    )
    return np.asarray((np.nan_to_num(values).astype(np.intp) - 1)[column.codes])


def _size_classes(reading: Reading, bounds: list[float]) -> Column:
    length = reading.need("length")
    values = numbers.parse(length, reading.table, reading.options)[0][length.codes]
    values[values <= 0] = np.nan
    names = [
        f"under {bounds[0]:g}",
        *(f"{a:g} to under {b:g}" for a, b in pairwise(bounds)),
        f"{bounds[-1]:g} and over",
        "not measured",
    ]
    codes = np.where(np.isnan(values), len(bounds) + 1, np.searchsorted(bounds, values, side="right"))
    if len(np.unique(codes[np.isfinite(values)])) == 1:
        reading.remark("one_size_class", column=quoted(length.name))
    return Column("size_class", codes, np.array(names, object), text=True)


def _automatic_groups(reading: Reading, pass_column: Column) -> list[Column]:
    """With no --by, sites, species and visits are kept apart, since adding them together is seldom meant."""
    columns = [column for column in reading.describing("site", "species", "year", "visit") if len(column.labels) > 1]
    places = [column.codes for column in columns if column not in reading.describing("species")]
    for date in reading.describing("date"):
        days = dates.without_clock(date).codes
        if len(distinct(*places, pass_column.codes, days)[1]) > len(distinct(*places, pass_column.codes)[1]):
            columns.append(date)
    if columns:
        reading.remark("grouped_automatically", columns=listed(quoted(column.name) for column in columns))
    return columns


def _without_animal(reading: Reading, species: list[Column], catch: Column | None) -> Array:
    """Rows that only show that a pass was made: "no fish", or a blank species with nothing counted or measured."""
    said, blank = np.zeros(len(reading.table), bool), np.full(len(reading.table), bool(species))
    for column in reading.table.columns:
        if " " in "".join(column.labels[:10_000].tolist()):
            said |= np.array([vocabulary.says_no_catch(label) for label in column.labels.tolist()])[column.codes]
    if catch:
        said &= (numbers.missing_labels(catch, reading.options.missing) | (catch.labels == "0"))[catch.codes]
    for column in species:
        keys = [vocabulary.key(label) for label in column.labels.tolist()]
        said |= np.array([key in vocabulary.words("no_animal") for key in keys])[column.codes]
        blank &= numbers.missing_labels(column, reading.options.missing)[column.codes]
    for column in (*reading.candidates("length"), *reading.candidates("mass"), *([catch] if catch else [])):
        blank &= (numbers.missing_labels(column, reading.options.missing) | (column.labels == "0"))[column.codes]
    return np.asarray(said | blank)


def _catch_column(reading: Reading, pass_column: Column) -> Column | None:
    """One row a fish is not credible where nothing is measured, or where no pass has a second row."""
    labels = [column.codes for column in (pass_column, *reading.by, *reading.describing("site", "date", "species"))]
    measured = any(map(reading.has, ("length", "mass", "tag")))
    return count_column(reading, "catch", suspect=not measured or len(distinct(*labels)[1]) == len(reading.table))


def _counts(reading: Reading, column: Column | None, empty: Array) -> Array:
    """The animals of each row; NaN for a blank that stands for a pass not made."""
    count = np.where(empty, 0, reading.counts(column) if column else 1.0)
    measured = np.zeros(len(count), bool)
    for other in (*reading.candidates("length"), *reading.candidates("mass")):
        measured |= ~numbers.missing_labels(other, reading.options.missing)[other.codes]
    if len(single := np.flatnonzero(np.isnan(count) & measured)):
        count[single] = 1
        reading.remark("one_animal_a_row-blank", rows=reading.table.rows_phrase(single))
    return count


def _note_uneven_visits(reading: Reading, visits: list[Column], made: Array) -> None:
    """A column such as age or sex in --by splits a visit, and its parts may then seem to have had fewer passes."""
    places = [column for column in visits if column.name in {c.name for c in reading.describing(*_VISIT_ROLES)}]
    codes = [column.codes for column in places]
    if 0 < len(places) < len(visits) and len(distinct(*codes, made)[1]) > len(distinct(*codes)[1]):
        others = listed(quoted(column.name) for column in visits if column not in places)
        reading.remark("passes_uncertain", columns=others, places=",".join(column.name for column in places))


def _note_mixing(reading: Reading, cell: Array, first: Array, counted: bool) -> None:
    table, leader = reading.table, first[cell]
    for column in reading.describing(*_VISIT_ROLES):
        codes = reading.folded(dates.without_clock(column)).codes
        if (differs := (codes != codes[leader]) & column.filled & column.filled[leader]).any():
            row = int(np.argmax(differs))
            reading.remark(
                "visits_mixed", column=quoted(column.name), rows=table.rows_phrase(np.array([leader[row], row]))
            )
            return
    if counted and len(first) < len(cell):
        row = int(np.argmax(leader != np.arange(len(cell))))
        reading.remark("rows_added", rows=table.rows_phrase(np.array([leader[row], row])))


def _long_effort(reading: Reading, visit: Array, position: Array, shape: tuple[int, int]) -> Array | None:
    """The effort of each visit's passes; NaN where no row gives it."""
    if (column := reading.find("effort")) is None:
        return None
    values, effort = reading.measures(column), np.full(shape, np.nan)
    known = np.flatnonzero(np.isfinite(values) & (position >= 0))
    effort[visit[known], position[known]] = values[known]
    reading.flag(
        known[effort[visit[known], position[known]] != values[known]],
        column,
        lambda row: (
            f"{column.cell(row)} differs from the effort in another row of the same pass. Correct it, or check --by and"
            " --visit."
        ),
    )
    return effort


def _masses(reading: Reading, count: Array) -> tuple[Array | None, Array | None]:
    """Each series' mean mass and number weighed. A row's mass is that of all the animals in it."""
    if (column := reading.find("mass")) is None:
        return None, None
    mass, unread = (part[column.codes] for part in numbers.parse(column, reading.table, reading.options))
    if len(rows := np.flatnonzero(unread)):
        reading.remark(
            "masses_unread",
            column=quoted(column.name),
            rows=reading.table.rows_phrase(rows),
            label=quoted(column.cell(rows[0])),
        )
    reading.flag(
        mass < 0,
        column,
        lambda row: f"{column.cell(row)} is negative. Correct it or, if it stands for no value, give it to --missing.",
    )
    known, size = (mass > 0) & (count > 0), reading.groups.size
    weighed = np.bincount(reading.group, count * known, size)
    if (count[known] > 1).any():
        reading.remark("batch_masses", column=quoted(column.name))
    return only(
        weighed > 0, np.bincount(reading.group, np.where(known, mass, 0), size) / np.maximum(weighed, 1)
    ), weighed


def _keep_groups(reading: Reading, order: Array) -> None:
    groups, renumbered = reading.groups, first_rows(order, reading.groups.size)
    reading.groups = Groups(
        len(order), *({name: values[order] for name, values in part.items()} for part in (groups.keys, groups.details))
    )
    reading.faults = {
        int(renumbered[group]): fault for group, fault in reading.faults.items() if renumbered[group] >= 0
    }
    reading.group = renumbered[reading.group]


def read_long(reading: Reading, options: RemovalOptions) -> Catches:
    table, pass_column = reading.table, reading.need("pass")
    catch_column, species = _catch_column(reading, pass_column), reading.describing("species")
    reading.layout = "removal, one row a pass" if catch_column else "removal, one row a fish"
    by = reading.by = _automatic_groups(reading, pass_column) if reading.options.by is None else reading.by
    by = [dates.without_clock(column) if column in reading.describing("date") else column for column in by]
    visits = (
        [c for c in by if c not in species]
        if options.visit is None
        else [reading.named(name, "--visit") for name in options.visit]
    )
    classes = [_size_classes(reading, list(options.size_classes))] if options.size_classes else []
    empty = _without_animal(reading, species, catch_column)
    first = reading.group_by([*by, *classes], blank_is_fine=empty)
    group, visit = (
        reading.group,
        distinct(np.zeros(len(table)), *(reading.folded(column).codes for column in visits))[0],
    )
    series_visit = visit[first]
    if classes:
        reading.measures(reading.need("length"))
    reading.flag(
        visit != series_visit[group],
        visits[0] if visits else None,
        lambda _: "this series spans several visits. Add the --visit columns to --by.",
    )

    position = _passes(reading, pass_column, visit)
    cell, cell_first = distinct(group, position)
    count = _counts(reading, catch_column, empty)
    _note_mixing(reading, cell, cell_first, catch_column is not None)
    if (lost := (position < 0) & (count > 0)).any():
        rows = np.flatnonzero(lost)
        reading.remark(
            "unknown_passes",
            column=quoted(pass_column.name),
            rows=table.rows_phrase(rows),
            label=quoted(pass_column.cell(rows[0])),
        )
    placed = (position >= 0) & np.isfinite(count)
    made = np.ones(visit.max() + 1, np.intp)
    np.maximum.at(made, visit[placed], position[placed] + 1)
    if (stated := passes_made(reading, options)) is not None:
        np.maximum.at(made, visit, stated)
        reading.flag(
            placed & (stated > 0) & (position >= stated),
            pass_column,
            lambda row: f"this is pass {position[row] + 1}, but --passes says {stated[row]} were made. Check both.",
        )
    elif options.visit is None:
        _note_uneven_visits(reading, visits, made[visit])
    shape = (reading.groups.size, int(made.max()))
    limits.require(shape[0] * shape[1], limits.ARRAY_CELLS, "Series x passes", "Check the pass column.")
    catch = tally((group[placed], position[placed]), shape, count[placed])
    recorded = tally((group[placed], position[placed]), shape) > 0
    passes = made[series_visit]

    # A blank catch is a pass not made. It may end a series, but nothing can follow it.
    blank = np.flatnonzero(np.isnan(count) & (position >= 0))
    latest = shape[1] - 1 - recorded[:, ::-1].argmax(axis=1)
    early = (position[blank] <= latest[group[blank]]) | (position[blank] == 0)
    reading.flag(
        blank[early], catch_column, lambda _: "the catch is missing. Type in the number of animals, or 0 for none."
    )
    np.minimum.at(passes, group[blank[~early]], position[blank[~early]])
    held = np.arange(shape[1]) < passes[:, None]

    effort = (
        given_effort(reading, options, shape)
        if options.effort
        else _long_effort(reading, visit, np.where(placed, position, -1), (len(made), shape[1]))
    )
    if effort is not None and not options.effort:
        effort = effort[series_visit]
        gaps = np.isnan(effort) & held
        reading.flag(
            np.asarray(gaps.any(axis=1))[group],
            reading.roles["effort"][0],
            lambda row: (
                f"no row gives the effort of pass {np.argmax(gaps[group[row]]) + 1}. Add it, with a catch of 0"
                " if need be, renumber the passes, or set effort aside with --column effort="
            ),
        )
        effort = np.nan_to_num(effort) * held
    area, length = site_sizes(reading, options, visit, series_visit)
    catches = Catches(catch, passes, effort, area, length, *_masses(reading, np.nan_to_num(count) * placed))
    reading.show_details(reading.describing("site", "date", "species"))

    # A "no fish" row is a series of its own only where the visit caught nothing else.
    real = np.bincount(group, ~empty, shape[0]) > 0
    kept = np.flatnonzero(real | ((np.bincount(series_visit, real)[series_visit] == 0) & recorded.any(axis=1)))
    if classes:
        kept = kept[
            np.lexsort(
                (classes[0].codes[first[kept]], distinct(np.zeros(len(table)), *(c.codes for c in by))[0][first[kept]])
            )
        ]
    if (filled := (held & ~recorded)[kept]).any():
        basis = (
            "--passes"
            if stated is not None
            else f"the rows of each {listed(quoted(c.name) for c in visits)}"
            if visits
            else "the whole file"
        )
        reading.remark("zeros_filled", series=f"{filled.any(axis=1).sum():,}", zeros=f"{filled.sum():,}", basis=basis)
    _keep_groups(reading, kept)
    reading.doubts["unknown_passes-series"] = reading.group[lost]
    return catches.take(kept)
