"""Placing each row of a long removal table: its series, its visit, its pass and its animals."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, rank_within
from recapture.errors import InputError, listed, quoted
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.individuals import count_column, says_no_animal
from recapture.readers.layouts.occasions import moments, number_occasions
from recapture.readers.layouts.reading import Reading
from recapture.readers.layouts.removal import RemovalOptions, catch_values
from recapture.readers.roles import advice, by_values, values

# Labels that all lie above this are days or years, not the numbers of passes.
_HIGHEST_FIRST_PASS = 10
# In days: the longest removal, and the longest pause between the passes of one visit.
_LONGEST_DEPLETION, _LONGEST_PAUSE = 200, 3
VISIT_ROLES = ("site", "date", "year", "visit")


@dataclass(frozen=True)
class PlacedRows:
    """For each row: its `visit`; its pass from 0, or -1; its `count`, NaN for a blank; and whether it is `empty`.

    For each series: its visit, and a `rank` by which to list it. `visits` are the columns that make a visit, and
    `column` gives the pass. With `weights`, the counts are amounts.
    """

    visit: Array
    position: Array
    count: Array
    empty: Array
    series_visit: Array
    rank: Array
    visits: list[Column]
    column: Column | None
    weights: bool

    @property
    def placed(self) -> Array:
        return np.asarray((self.position >= 0) & np.isfinite(self.count))


def _pass_number(label: str) -> float:
    label = re.sub(r"[.,]0+$", "", label)
    found = (
        None if re.search(r"^-|\d[.,]\d", label) else vocabulary.numbered(label) or vocabulary.numbered(f"pass {label}")
    )
    known = vocabulary.series_stems("catch") | vocabulary.series_stems("history")
    if found and found[0] in known:
        return found[1]
    return np.nan if (number := by_values.pass_in_phrase(label)) is None else number


def _pass_numbers(reading: Reading, column: Column) -> Array:
    """Each label's pass, from 1; NaN where it names none."""
    labels, blank = column.labels.tolist(), numbers.missing_labels(column, reading.options.missing)
    found = np.array(list(map(_pass_number, labels)), float)
    if np.isnan(found[~blank]).all():
        # Labels such as "Durchgang 2" are the same words, with one number that changes.
        split = [re.fullmatch(r"(\D*)(\d{1,3})(\D*)", label) for label in labels]
        phrases = {(match[1] + match[3]).casefold() for match in split if match}
        if len(phrases) == 1 and all(match or gap for match, gap in zip(split, blank)) and phrases != {"-"}:
            found = np.array([int(match[2]) if match else np.nan for match in split], float)
        elif column.order:
            found = column.ranks() + 1.0
    return np.where(blank, np.nan, found)


def _passes_in_order(reading: Reading) -> Array:
    """Where nothing names the passes, the rows of each series are its passes in turn."""
    order = np.argsort(reading.group, kind="stable")
    position = np.empty(len(order), np.intp)
    position[order] = rank_within(reading.group[order])
    limits.require(position.max(), limits.OCCASIONS, f"{reading.table.source}, passes", "Add the site to --by.")
    return position


def _names_days(column: Column) -> bool:
    """Whether the header is a unit of time, so that a number that is skipped is no pass."""
    units = ("calendar_days", "calendar_weeks", "calendar_months")
    return any(vocabulary.key(column.name) in vocabulary.words(unit) for unit in units)


def _passes(reading: Reading, column: Column, visit: Array) -> Array:
    """Each row's pass, counted from 0; -1 where its label is not understood."""
    dated = dates.looks_like_dates(column) or dates.lacks_years(column)
    if dated or (_names_days(column) and not numbers.is_numeric(column, reading.options)):
        return number_occasions(reading, column, moments(reading, column, dated), visit)[0]
    found = _pass_numbers(reading, column)
    if np.isnan(found).all():
        raise reading.table.error(
            f"{quoted(column.cell(0))} is not a pass number. Write the passes as 1, 2, 3 or 'Pass 2'.", 0, column
        )
    if np.nanmin(found) > _HIGHEST_FIRST_PASS or _names_days(column):
        return number_occasions(reading, column, moments(reading, column), visit)[0]
    reading.flag(
        (found == 0)[column.codes],
        column,
        lambda _: "passes count from 1, and this is 0. Renumber them or, if 0 stands for no pass, give --missing 0.",
    )
    limits.require(
        np.nanmax(found),
        limits.OCCASIONS,
        f"{reading.table.source}, pass number",
        "Check the column, or give the code to --missing.",
    )
    return np.asarray((np.nan_to_num(found).astype(np.intp) - 1)[column.codes])


def _size_classes(reading: Reading, bounds: list[float]) -> Column:
    length = reading.need("length")
    found = numbers.parse(length, reading.table, reading.options)[0][length.codes]
    found[found <= 0] = np.nan
    names = [
        f"under {bounds[0]:g}",
        *(f"{a:g} to under {b:g}" for a, b in pairwise(bounds)),
        f"{bounds[-1]:g} and over",
        "not measured",
    ]
    codes = np.where(np.isnan(found), len(bounds) + 1, np.searchsorted(bounds, found, side="right"))
    if len(np.unique(codes[np.isfinite(found)])) == 1:
        reading.remark("one_size_class", column=quoted(length.name))
    return Column("size_class", codes, np.array(names, object), text=True)


def _automatic_groups(reading: Reading, pass_column: Column | None) -> list[Column]:
    """With no --by, sites, species and visits are kept apart, since adding them together is seldom meant."""
    columns = [column for column in reading.describing("site", "species", "year", "visit") if len(column.labels) > 1]
    columns += [reading.named(name, "--by") for name in reading.options.also_by]
    places = [column.codes for column in columns if column not in reading.describing("species")]
    if pass_column:
        passes = len(distinct(*places, pass_column.codes)[1])
        for date in reading.describing("date"):
            if len(distinct(*places, pass_column.codes, dates.without_clock(date).codes)[1]) > passes:
                columns.append(date)
    if columns:
        reading.remark("grouped_automatically", columns=listed(quoted(column.name) for column in columns))
    return columns


def _without_animal(reading: Reading, species: list[Column], catch: Column | None) -> Array:
    """Rows that only show that a pass was made: "no fish", or a blank species with nothing counted or measured."""
    said, blank = says_no_animal(reading), np.full(len(reading.table), bool(species))
    if catch:
        said &= (numbers.missing_labels(catch, reading.options.missing) | (catch.labels == "0"))[catch.codes]
    for column in species:
        keys = [vocabulary.key(label) for label in column.labels.tolist()]
        said |= np.array([key in vocabulary.words("no_animal") for key in keys])[column.codes]
        blank &= numbers.missing_labels(column, reading.options.missing)[column.codes]
    for column in (*reading.candidates("length"), *reading.candidates("mass"), *([catch] if catch else [])):
        blank &= (numbers.missing_labels(column, reading.options.missing) | (column.labels == "0"))[column.codes]
    return np.asarray(said | blank)


def _says_not_fished(reading: Reading) -> Array:
    said = np.zeros(len(reading.table), bool)
    for column in reading.table.columns:
        if len(column.labels) < 10_000:
            said |= np.array(vocabulary.mentioning(column.labels.tolist(), "not_fished"))[column.codes]
    return said


def _counts(reading: Reading, options: RemovalOptions, column: Column | None, empty: Array) -> tuple[Array, bool]:
    """The animals of each row, NaN for a blank that stands for a pass not made; and whether they are weights."""
    found, weights = catch_values(reading, options, [column]) if column else (np.ones((1, 1)), False)
    count = np.where(empty, 0, found[:, 0])
    measured = np.zeros(len(count), bool)
    for other in (*reading.candidates("length"), *reading.candidates("mass")):
        measured |= ~numbers.missing_labels(other, reading.options.missing)[other.codes]
    if len(single := np.flatnonzero(np.isnan(count) & measured)):
        count[single] = 1
        reading.remark("one_animal_a_row-blank", rows=reading.table.rows_phrase(single))
    return count, weights


def _note_rows_added(reading: Reading, position: Array) -> None:
    cell, first = distinct(reading.group, position)
    if len(first) < len(cell):
        row = int(np.argmax(first[cell] != np.arange(len(cell))))
        reading.remark("rows_added", rows=reading.table.rows_phrase(np.array([first[cell[row]], row])))


def _doubt_mixed_phrases(reading: Reading, column: Column, position: Array) -> None:
    """Labels such as "Upper pass 1" and "Lower pass 1" name more than the pass."""
    phrases = [" ".join(vocabulary.tokens(label)) for label in column.labels.tolist()]
    rest = np.array([by_values.without_pass(phrase) for phrase in phrases], object)
    if len(set(rest.tolist()) - {""}) < 2:
        return
    cell, first = distinct(reading.group, position)
    own, other = rest[column.codes], rest[column.codes[first][cell]]
    differs = (own != other) & (own != "") & (other != "") & (position >= 0)
    if differs.any():
        row = int(differs.argmax())
        labels = {"first": quoted(column.cell(first[cell[row]])), "second": quoted(column.cell(row))}
        reading.doubt("visits_mixed-phrases", differs, column=quoted(column.name), **labels)


def _by_first_day(reading: Reading, date: Column, places: list[Column], pass_column: Column) -> Column:
    """The dates, with passes that go on a day or two later put under the day on which their visit began."""
    step = _pass_numbers(reading, pass_column)[pass_column.codes]
    day, first = distinct(date.codes, *(column.codes for column in places))
    lowest, highest = np.full((2, len(first)), np.nan)
    np.fmin.at(lowest, day, step)
    np.fmax.at(highest, day, step)
    if not (lowest > 1).any():
        return date
    try:
        days = dates.day_numbers(date, reading.table, reading.options)[first]
    except InputError:
        # Dates that are mere labels need not be readable. The rows are then in the order of the work.
        days = np.arange(len(first), dtype=float)
    place = distinct(np.zeros(len(first), int), *(column.codes[first] for column in places))[0]
    codes = date.codes[first].copy()
    for earlier, later in pairwise(np.lexsort((days, place)).tolist()):
        soon = place[earlier] == place[later] and days[later] - days[earlier] <= _LONGEST_PAUSE
        if soon and lowest[later] == highest[earlier] + 1:
            codes[later] = codes[earlier]
    if len(moved := np.flatnonzero(codes[day] != date.codes)):
        reading.remark("visit_over_days", rows=reading.table.rows_phrase(moved))
    return replace(date, codes=codes[day])


def pass_stand_in(reading: Reading) -> Column | None:
    """For catch and effort with no column of passes: the dates, or another column that puts the rows in order."""
    found = reading.describing("date") or [c for c in reading.candidates("occasion") if not values.is_harmless(c)]
    return found[0] if found and not vocabulary.fit(found[0].name, "visit") else None


def _pass_column(reading: Reading) -> Column | None:
    if reading.has("pass"):
        return reading.need("pass")
    if column := pass_stand_in(reading):
        reading.roles["pass"] = [column]
        reading.remark("rows_as_passes-column", column=quoted(column.name))
    else:
        reading.remark("rows_as_passes")
    return column


def _doubt_long_depletions(reading: Reading, column: Column) -> None:
    """Yearly catches that stand in for passes are seldom of a closed population."""
    if values.holds_years(column):
        reading.doubt("rows_as_passes-years", column=quoted(column.name), option=advice.column_option("pass", column))
    elif dates.looks_like_dates(column):
        days, first = reading.days(column), np.full(reading.groups.size, np.inf)
        np.fmin.at(first, reading.group, days)
        late = days - first[reading.group] > _LONGEST_DEPLETION
        reading.doubt(
            "rows_as_passes-years", late, column=quoted(column.name), option=advice.column_option("pass", column)
        )


def place_rows(reading: Reading, options: RemovalOptions) -> PlacedRows:
    """Also sets the groups, one a series."""
    table, named = reading.table, reading.has("pass")
    pass_column = _pass_column(reading)
    catch_column, species = count_column(reading, "catch"), reading.describing("species")
    reading.layout = "removal, one row a pass" if catch_column else "removal, one row a fish"
    if reading.options.by is None:
        reading.by = _automatic_groups(reading, pass_column)
    by, dated = list(reading.by), reading.describing("date")
    for place, column in enumerate(reading.by):
        if column in dated:
            by[place] = dates.without_clock(column)
            others = [other for other in reading.by if other not in (column, *species)]
            if pass_column and named:
                by[place] = _by_first_day(reading, by[place], others, pass_column)
    visits = [column for column in by if column not in species]
    if options.visit is not None:
        visits = [reading.named(name, "--visit") for name in options.visit]
        reading.explained.update(visits)
        reading.heeded.add("visit")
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
    position = _passes(reading, pass_column, visit) if pass_column else _passes_in_order(reading)
    count, weights = _counts(reading, options, catch_column, empty)
    if catch_column is None and (position < 0).any():
        count[(position < 0) & _says_not_fished(reading)] = np.nan
    if catch_column:
        _note_rows_added(reading, position)
    if pass_column:
        _doubt_mixed_phrases(reading, pass_column, position)
    if pass_column and not named:
        _doubt_long_depletions(reading, pass_column)
    if pass_column and len(lost := np.flatnonzero((position < 0) & (count > 0))):
        label = quoted(pass_column.cell(lost[0]))
        reading.remark("unknown_passes", column=quoted(pass_column.name), rows=table.rows_phrase(lost), label=label)
    return PlacedRows(visit, position, count, empty, visit[first], rank, visits, pass_column, weights)
