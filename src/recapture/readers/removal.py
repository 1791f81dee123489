"""Removal data with one row a series, and what all the removal layouts share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recapture import limits
from recapture.arrays import Array, only
from recapture.errors import quoted
from recapture.readers import numbers, vocabulary
from recapture.readers.reading import Reading
from recapture.readers.table import Column
from recapture.studies.catches import Catches


@dataclass(frozen=True)
class RemovalOptions:
    """`passes` is a number, or the name of the column that holds it."""

    area: float | None = None
    reach_length: float | None = None
    effort: Sequence[float] = ()
    visit: Sequence[str] | None = None
    passes: int | str | None = None
    size_classes: Sequence[float] = ()


def pass_columns(reading: Reading) -> list[list[Column]]:
    """Each run of columns that could hold the catches of the passes."""
    for role in ("catch", "pass"):
        if len(reading.given.get(role, ())) > 1:
            return [reading.given[role]]
    if "catch" in reading.given:
        return [reading.given["catch"]] if reading.given["catch"] and not reading.has("pass") else []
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


def _site_measure(reading: Reading, role: str, given: float | None, visit: Array, series_visit: Array) -> Array | None:
    """An area or a reach length for each series. It need stand in only one row of the visit, but must not vary."""
    if given is not None:
        return np.full(len(series_visit), given)
    if (column := reading.find(role)) is None:
        return None
    values = reading.measures(column)
    known = np.flatnonzero(np.isfinite(values))[::-1]
    by_visit, by_group = np.full(visit.max() + 1, np.nan), np.full(reading.groups.size, np.nan)
    by_visit[visit[known]], by_group[reading.group[known]] = values[known], values[known]
    own = by_group[reading.group]
    reading.flag(
        np.isfinite(values) & (values != own),
        column,
        lambda row: (
            f"{column.cell(row)} differs from the {own[row]:g} in an earlier row of this series."
            " Correct it or, if these are different sites, add the site to --by."
        ),
    )
    return np.where(np.isfinite(by_group), by_group, by_visit[series_visit])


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
    reading.group_each_row()
    catch = np.column_stack([reading.counts(column) for column in columns])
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
            ~made[:, position] & (made[:, position:].any(axis=1) | (passes == 0)),
            column,
            lambda row, own=column: (
                f"{quoted(own.cell(row)) if own.cell(row) else 'a blank'} stands for a pass not made,"  # type: ignore[misc]
                f" but {'a later pass has a catch' if passes[row] else 'no pass has a catch'}. Type 0 if nothing was"
                " caught."
            ),
        )
    catch, rows = np.nan_to_num(catch), np.arange(len(passes))
    effort = _wide_effort(reading, options, made)
    area, length = site_sizes(reading, options, rows, rows)
    # A row is a whole series here, so only the user can say that a mass is that of its whole catch.
    mass = reading.find("mass") if "mass" in reading.given else None
    total = catch.sum(axis=1)
    mean_mass = only(total > 0, reading.numbers(mass) / np.maximum(total, 1)) if mass else None
    return Catches(catch, np.maximum(passes, 1), effort, area, length, mean_mass, total if mass else None)
