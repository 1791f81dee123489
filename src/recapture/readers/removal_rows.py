"""Placing each row of a long removal table: its series, its visit, its pass and its animals."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct
from recapture.errors import listed, quoted
from recapture.readers import dates, numbers, vocabulary
from recapture.readers.individuals import count_column
from recapture.readers.occasions import moments, number_occasions
from recapture.readers.reading import Reading
from recapture.readers.removal import RemovalOptions
from recapture.readers.table import Column

# Labels that all lie above this are days or years, not the numbers of passes.
_HIGHEST_FIRST_PASS = 10
VISIT_ROLES = ("site", "date", "year", "visit")


@dataclass(frozen=True)
class PlacedRows:
    """For each row: its `visit`; its pass from 0, or -1; its `count`, NaN for a blank; and whether it is `empty`.

    For each series: its visit, and a `rank` by which to list it. `visits` are the columns that make a visit.
    """

    visit: Array
    position: Array
    count: Array
    empty: Array
    series_visit: Array
    rank: Array
    visits: list[Column]

    @property
    def placed(self) -> Array:
        return np.asarray((self.position >= 0) & np.isfinite(self.count))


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


def _note_mixing(reading: Reading, cell: Array, first: Array, counted: bool) -> None:
    table, leader = reading.table, first[cell]
    for column in reading.describing(*VISIT_ROLES):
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


def place_rows(reading: Reading, options: RemovalOptions) -> PlacedRows:
    """Also sets the groups, one a series."""
    table, pass_column = reading.table, reading.need("pass")
    catch_column, species = _catch_column(reading, pass_column), reading.describing("species")
    reading.layout = "removal, one row a pass" if catch_column else "removal, one row a fish"
    if reading.options.by is None:
        reading.by = _automatic_groups(reading, pass_column)
    by = [dates.without_clock(column) if column in reading.describing("date") else column for column in reading.by]
    visits = [column for column in by if column not in species]
    if options.visit is not None:
        visits = [reading.named(name, "--visit") for name in options.visit]
    classes = [_size_classes(reading, list(options.size_classes))] if options.size_classes else []
    empty = _without_animal(reading, species, catch_column)
    first = reading.group_by([*by, *classes], blank_is_fine=empty)
    rank = np.arange(len(first))
    if classes:
        reading.measures(reading.need("length"))
        rank = (
            distinct(np.zeros(len(first)), *(column.codes[first] for column in by))[0] * len(classes[0].labels)
            + classes[0].codes[first]
        )

    visit = distinct(np.zeros(len(table), int), *(reading.folded(column).codes for column in visits))[0]
    spanning = visit != visit[first][reading.group]
    reading.flag(
        spanning,
        visits[0] if visits else None,
        lambda _: "this series spans several visits. Add the --visit columns to --by.",
    )
    position, count = _passes(reading, pass_column, visit), _counts(reading, catch_column, empty)
    _note_mixing(reading, *distinct(reading.group, position), catch_column is not None)
    if len(lost := np.flatnonzero((position < 0) & (count > 0))):
        label = quoted(pass_column.cell(lost[0]))
        reading.remark("unknown_passes", column=quoted(pass_column.name), rows=table.rows_phrase(lost), label=label)
    return PlacedRows(visit, position, count, empty, visit[first], rank, visits)
