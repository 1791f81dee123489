"""Removal data with one row a series, and what all the removal layouts share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, only
from recapture.errors import quoted
from recapture.notes import Remark
from recapture.readers.cells import cell_errors, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading, RowMeaning
from recapture.studies.catches import Catches


@dataclass(frozen=True)
class RemovalOptions:
    """`passes` is a number, or the name of the column that holds it. With `by_weight`, catches may be amounts."""

    area: float | None = None
    reach_length: float | None = None
    effort: Sequence[float] = ()
    visit: Sequence[str] | None = None
    passes: int | str | None = None
    size_classes: Sequence[float] = ()
    by_weight: bool = False


def pass_columns(reading: Reading) -> list[list[Column]]:
    """Each run of columns that could hold the catches of the passes."""
    for role in ("catch", "pass"):
        if len(reading.given.get(role, ())) > 1:
            return [reading.given[role]]
    if "catch" in reading.given:
        by_row = reading.has("pass") or (reading.has("effort") and len(reading.table) > 1)
        return [reading.given["catch"]] if reading.given["catch"] and not by_row else []
    if "pass" in reading.given:
        return []
    runs = reading.series("catch")
    return [run for run in runs if len(run) > 1] or [
        run for run in runs if (vocabulary.numbered(run[0].name) or ("", 0))[1] == 1 and not reading.has("pass")
    ]


def given_effort(reading: Reading, options: RemovalOptions, shape: tuple[int, ...]) -> Array:
    if len(options.effort) != shape[1]:
        raise reading.table.error(
            f"there are {shape[1]} passes, so --effort needs {shape[1]} numbers, not {len(options.effort)}."
        )
    return np.broadcast_to(np.array(options.effort, float), shape)


def catch_values(reading: Reading, options: RemovalOptions, columns: list[Column]) -> tuple[Array, bool]:
    """The catches as (row, column), NaN for a blank; and whether they are weights, which only the regressions take."""
    columns = [_without_excuses(column) for column in columns]
    parsed = [numbers.parse(column, reading.table, reading.options, whole=True) for column in columns]
    fractions = [(np.nan_to_num(found) % 1 != 0)[column.codes] for (found, _), column in zip(parsed, columns)]
    in_mass_units = all(vocabulary.key(numbers.unit_of(column)) in vocabulary.words("mass_units") for column in columns)
    # One fraction among many whole numbers is a slip of the hand.
    weighed = in_mass_units or np.mean(fractions) > 0.25 or bool(vocabulary.fit(columns[0].name, "mass"))
    if weighed and options.by_weight:
        amounts = np.column_stack([reading.numbers(column) for column in columns])
        for column, own in zip(columns, amounts.T):
            reading.flag(own < 0, column, lambda _: "a catch cannot be negative. Correct it.")
        return np.where(amounts < 0, 0, amounts), True
    for column, rows in zip(columns, fractions):
        reading.flag(
            rows | (in_mass_units & column.filled),
            column,
            lambda row, own=column: (  # type: ignore[misc]
                "this is a catch by weight, which only the regressions take. Use --method leslie."
                if in_mass_units
                else f"{own.cell(row)} is not a whole number of animals. Give the number counted or, for a"
                " catch by weight, use --method leslie."
            ),
        )
    return np.column_stack([reading.counts(column) for column in columns]), False


def _without_excuses(column: Column) -> Column:
    """A cell that says "dry" or "not fished" is a pass not made."""
    labels = column.labels.tolist()
    if not any(label[:1].isalpha() for label in labels[:10_000]):
        return column
    excuses = vocabulary.words("not_fished")
    return column.relabelled(["" if vocabulary.key(label) in excuses else label for label in labels])


def _usable_measures(reading: Reading, column: Column) -> Array:
    """Each row's measure of the site. One that cannot be used costs the density alone, and is NaN."""
    found, unread = (part[column.codes] for part in numbers.parse(column, reading.table, reading.options))
    for row in reading.first_in_each_group(unread | (found <= 0)):
        cause = cell_errors.explain(column.cell(row)) or f"{quoted(column.cell(row))} is not a number above zero."
        facts = {"problem": str(reading.table.error(cause, row, column))}
        reading.remarks.append(Remark("measure_unread", facts, int(reading.group[row])))
    return np.where(found > 0, found, np.nan)


def _site_measure(reading: Reading, role: str, given: float | None, visit: Array, series_visit: Array) -> Array | None:
    """An area or a reach length for each series. It need stand in only one row of the visit, but must not vary."""
    if given is not None:
        return np.full(len(series_visit), given)
    if (column := reading.find(role)) is None:
        return None
    found = _usable_measures(reading, column)
    rows = np.flatnonzero(np.isfinite(found))[::-1]
    by_visit, by_group = np.full(visit.max() + 1, np.nan), np.full(reading.groups.size, np.nan)
    by_visit[visit[rows]], by_group[reading.group[rows]] = found[rows], found[rows]
    differs = np.isfinite(found) & (found != by_group[reading.group])
    reading.doubt(
        "measure_varies", differs, column=quoted(column.name), rows=reading.table.rows_phrase(np.flatnonzero(differs))
    )
    return only(~reading.groups_of(differs), np.where(np.isfinite(by_group), by_group, by_visit[series_visit]))


def site_sizes(
    reading: Reading, options: RemovalOptions, visit: Array, series_visit: Array
) -> tuple[Array | None, Array | None]:
    """Each series' area and length of reach. A length in metres is the reach's, and with a width it gives the area."""
    in_metres = [c for c in reading.candidates("length") if numbers.unit_of(c) == "m" and "length" not in reading.given]
    if (
        in_metres
        and not reading.has("reach_length")
        and not options.size_classes
        and "reach_length" not in reading.given
    ):
        reading.roles["reach_length"] = in_metres
    area, length = (
        _site_measure(reading, role, getattr(options, role), visit, series_visit) for role in ("area", "reach_length")
    )
    alike = length is not None and all(
        numbers.unit_of(c) in ("", "m") for role in ("width", "reach_length") for c in reading.candidates(role)
    )
    if (
        area is None
        and alike
        and "area" not in reading.given
        and (width := _site_measure(reading, "width", None, visit, series_visit)) is not None
    ):
        area = width * length
        names = {
            role: quoted(reading.roles[role][0].name) if role in reading.roles else "--reach-length"
            for role in ("reach_length", "width")
        }
        reading.remark("area_from_width", length=names["reach_length"], width=names["width"])
    return area, length


def _wide_effort(reading: Reading, options: RemovalOptions, made: Array) -> Array | None:
    if options.effort:
        return given_effort(reading, options, made.shape)
    columns = reading.given.get("effort")
    if columns is None and (runs := reading.series("effort")):
        columns = reading.one_series("effort", runs)
    if not columns:
        return None
    if len(columns) != made.shape[1]:
        raise reading.table.error(
            f"{made.shape[1]} passes need as many effort columns, not {len(columns)}. List them with --column"
            " effort=A,B,C."
        )
    reading.roles["effort"] = columns
    effort = np.column_stack([reading.numbers(column) for column in columns])
    for position, column in enumerate(columns):
        reading.flag(
            made[:, position] & ~(effort[:, position] > 0),
            column,
            lambda _: "a pass that was made needs an effort above zero. Type it in.",
        )
    return np.where(made & (effort > 0), effort, 0)


def passes_made(reading: Reading, options: RemovalOptions) -> Array | None:
    """The passes made according to --passes, for each row."""
    if isinstance(options.passes, str):
        reading.given["passes"] = [reading.named(options.passes, "--passes")]
    if not isinstance(options.passes, int) and (column := reading.find("passes")):
        made = np.nan_to_num(reading.counts(column))
    elif options.passes:
        made = np.full(len(reading.table), options.passes)
    else:
        return None
    limits.require(made.max(), limits.OCCASIONS, "--passes", "Check the number.")
    return made.astype(np.intp)


def read_wide(reading: Reading, options: RemovalOptions) -> Catches:
    runs = pass_columns(reading)
    columns = runs[0] if {"catch", "pass"} & reading.given.keys() else reading.one_series("catch", runs)
    reading.roles["catch"] = columns
    if options.size_classes:
        raise reading.table.error(
            "--size-classes needs one row a fish, with its length. This table has one column a pass."
        )
    limits.require(len(columns), limits.OCCASIONS, f"{reading.table.source}, passes", "Pool neighbouring passes.")
    if reading.by:
        reading.by += [c for c in reading.describing("species") if c.headers is not None and c not in reading.by]
    reading.group_each_row()
    catch, weights = catch_values(reading, options, columns)
    if (stated := passes_made(reading, options)) is not None:
        catch = np.pad(catch, ((0, 0), (0, max(stated.max() - len(columns), 0))), constant_values=np.nan)
        filled = np.isnan(catch) & (np.arange(catch.shape[1]) < stated[:, None])
        beyond = ((catch > 0) & (np.arange(catch.shape[1]) >= stated[:, None])).any(axis=1) & (stated > 0)
        reading.flag(
            beyond,
            None,
            lambda row: f"there is a catch after pass {stated[row]}, the last according to --passes. Check both.",
        )
        catch[filled] = 0
        catch[(np.arange(catch.shape[1]) >= stated[:, None]) & (stated[:, None] > 0)] = np.nan
        if filled.any():
            reading.remark(
                "zeros_filled", series=f"{filled.any(axis=1).sum():,}", zeros=f"{filled.sum():,}", basis="--passes"
            )
    made = np.isfinite(catch)
    passes = made.sum(axis=1)
    for position, column in enumerate(columns):
        reading.flag(
            ~made[:, position] & made[:, position:].any(axis=1),
            column,
            lambda row, own=column: (
                f"{quoted(own.cell(row)) if own.cell(row) else 'a blank'} stands for a pass not made,"  # type: ignore[misc]
                " but a later pass has a catch. Type 0 if nothing was caught."
            ),
        )
    catch, rows = np.nan_to_num(catch), np.arange(len(passes))
    reading.absences |= dict.fromkeys(reading.group[passes == 0].tolist(), "not_fished")
    reading.meaning = RowMeaning("series", np.zeros_like(rows), catch.sum(axis=1))
    effort = _wide_effort(reading, options, made)
    area, length = site_sizes(reading, options, reading.group, rows)
    # A row is a whole series here, so only the user can say that a mass is that of its whole catch.
    mass = reading.find("mass") if "mass" in reading.given else None
    total = catch.sum(axis=1)
    mean_mass = only(total > 0, reading.numbers(mass) / np.maximum(total, 1)) if mass else None
    by_row = Catches(catch, np.maximum(passes, 1), effort, None, None, mean_mass, total if mass else None, weights)
    return replace(by_row.take(np.argsort(reading.group)), area=area, reach_length=length)
