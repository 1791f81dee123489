"""Converting between layouts, and telling what a conversion would lose."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from recapture.analyses import arguments
from recapture.arrays import Array, first_rows
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.options import LAYOUTS
from recapture.errors import InputError, listed, quoted
from recapture.readers.cells.table import Table
from recapture.readers.layouts import choosing as layouts
from recapture.readers.layouts import covariates
from recapture.readers.layouts.reading import Reading
from recapture.readers.layouts.removal import RemovalOptions
from recapture.readers.options import ReadOptions
from recapture.readers.study import prepared, read_study
from recapture.reports import data_files
from recapture.reports.text import csv_bytes
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.samples import Samples, SingleRelease, TwoSamples

_ENDINGS = {".jol": "jol", ".mig": "mig", ".inp": "inp"}
_OWN_LAYOUT = {
    Catches: "removal-wide",
    TwoSamples: "two-sample",
    Samples: "schnabel",
    SingleRelease: "jackson",
    RecaptureTable: "jolly-seber",
    ZoneTable: "two-zone",
    Histories: "histories",
}
# The layouts that each layout holds enough to fill.
_FILLS = {
    "removal-wide": {"removal-long"},
    "jolly-seber": {"jol", "schnabel"},
    "two-zone": {"mig", "jolly-seber", "jol", "schnabel"},
    "histories": {"inp", "two-sample", "schnabel", "jackson", "jolly-seber", "jol", "two-zone", "mig"},
}
_READERS: dict[str, Any] = {
    "two-sample": layouts.two_samples,
    "schnabel": layouts.samples,
    "jackson": layouts.single_release,
    "jolly-seber": layouts.recapture_table,
    "jol": layouts.recapture_table,
    "two-zone": layouts.zone_table,
    "mig": layouts.zone_table,
}
_MOST_INP_GROUPS = 200


def target_layout(output: Path, to: str | None) -> str | None:
    """The layout to write; None for the data's own plain layout."""
    ending = output.suffix.lower()
    if ending != ".csv" and ending not in _ENDINGS:
        raise InputError(f"The ending of {quoted(output)} names no layout. Use .csv, .JOL, .MIG or .inp.")
    if to is not None and ending != ".csv":
        raise InputError(
            f"--to chooses among the CSV layouts, and {output.suffix} is a layout of its own. Leave --to out."
        )
    return _ENDINGS.get(ending) or (None if to is None else arguments.choice(to, "to", LAYOUTS))


def _carry_columns(reading: Reading, study: Any, losses: list[str]) -> Any:
    """Keep the columns that play no role, where they have one value for each history or group."""
    spare = [column for column in reading.free_columns() if column.filled.any()]
    if isinstance(study, Histories):
        spare = [*reading.roles.get("tag", ()), *(c for c in spare if c.name not in reading.groups.shown)]
        varying = [column for column in spare if covariates.varies_within_animals(reading, study, column)]
        losses += [f"all but each animal's first {quoted(column.name)}" for column in varying]
        return replace(study, covariates={c.name: c.cells[covariates.animal_rows(reading, study, c)] for c in spare})
    kept = reading.group >= 0
    first = first_rows(reading.group[kept], reading.groups.size)
    details = dict(reading.groups.details)
    for column in spare:
        codes = column.codes[kept]
        if (codes == codes[first][reading.group[kept]]).all():
            details[column.name] = column.labels[codes[first]]
        else:
            losses.append(f"the column {quoted(column.name)}")
    reading.groups = replace(reading.groups, details=details)
    return study


def _losses_of_summary(own: Any, study: Any, layout: str) -> list[str]:
    """What the summary table cannot hold of what the data say."""
    losses = []
    zoned = isinstance(own, ZoneTable) or (isinstance(own, Histories) and len(own.state_names) > 1)
    if zoned and not isinstance(study, ZoneTable | Histories):
        losses.append("the zones")
    if layout in ("schnabel", "jackson") and type(own) is not type(study):
        losses.append("when each animal was last caught")
    if isinstance(own, Histories) and isinstance(study, ZoneTable) and study.returned.any():
        losses.append("which animals moved and came back")
    if layout == "mig" and data_files.has_losses(study):
        losses.append("the animals that were not released")
    if isinstance(own, Histories) and layout != "jackson":
        gaps = np.diff(own.times, axis=1)[np.arange(own.times.shape[1] - 1) < own.occasions[:, None] - 1]
        losses += ["the uneven time between occasions"] * (len(gaps) > 0 and not np.allclose(gaps, gaps[0]))
    if isinstance(own, Catches) and own.mean_mass is not None:
        losses.append("the masses")
    return losses


def _inp(reading: Reading, study: Histories, losses: list[str]) -> bytes:
    """Columns of words become MARK's groups, and columns of numbers its covariates."""
    if len(set(study.occasions.tolist())) > 1:
        raise InputError(
            "A MARK file needs the same occasions in every group, and these differ. Convert one group at a time."
        )
    if study.occasions.max() > data_files.INP_LINE:
        losses.append(f"the file's use in MARK, which reads no history of over {data_files.INP_LINE} occasions")
    factors: dict[str, Array] = {
        name: values.astype(str).astype(object)[study.study] for name, values in reading.groups.shown.items()
    }
    numeric: dict[str, Array] = {}
    for column in reading.free_columns():
        if column.name in study.covariates:
            values = covariates.column_values(reading, column)[covariates.animal_rows(reading, study, column)]
            (factors if values.dtype == object else numeric)[column.name] = values
    for name, values in [*factors.items(), *numeric.items()]:
        words = [name, *(set(values.tolist()) if name in factors else ())]
        unfit = any(not word or set(word) & set(",=*") for word in words)
        if unfit or (len(words) > _MOST_INP_GROUPS if name in factors else np.isnan(values).any()):
            losses.append(f"the column {quoted(name)}, whose blanks or labels a MARK file cannot hold")
            (factors if name in factors else numeric).pop(name)
    if np.prod([float(len(set(values.tolist()))) for values in factors.values()]) > _MOST_INP_GROUPS:
        raise InputError(
            f"The columns {listed(map(quoted, factors))} make over {_MOST_INP_GROUPS} groups. Remove some first."
        )
    return data_files.inp_bytes(study, factors, numeric)


def _content(reading: Reading, study: Any, layout: str, losses: list[str]) -> bytes:
    if layout in ("jol", "mig"):
        if reading.groups.size > 1:
            raise InputError(
                f"A .{layout.upper()} file holds one study, and the data have {reading.groups.size:,}. Write a .csv"
                " file."
            )
        losses += [f"the column {quoted(name)}" for name in reading.groups.shown]
        return data_files.jol_bytes(study) if layout == "jol" else data_files.mig_bytes(study)
    if isinstance(study, Histories) and any(len(name) > 1 or name == "0" for name in study.state_names):
        losses.append(f"the names of the zones ({listed(study.state_names)}), which become A, B and so on")
        study = replace(study, state_names=tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZabcd"[: len(study.state_names)]))
    if layout == "inp":
        return _inp(reading, study, losses)
    if layout == "removal-long" and "row" in reading.groups.keys and reading.groups.size > 1:
        # Rows that were told apart only by their place need a name.
        groups = reading.groups
        if len(set(zip(*groups.details.values()))) < groups.size:
            reading.groups = replace(groups, keys={"reach": groups.keys["row"]})
    found = data_files.long_lines(study) if layout == "removal-long" else data_files.lines(study)
    header, *rows = data_files.plain_rows(found, reading.groups)
    units = {role: unit for role, unit in reading.provenance().units.items() if role in ("area", "reach_length")}
    if isinstance(study, Catches) and study.weights and (unit := reading.provenance().units.get("catch")):
        units |= {name: unit for name in header if re.fullmatch(r"catch|pass\d+", name)}
    return csv_bytes([[f"{name} ({units[name]})" if name in units else name for name in header], *rows])


def converted(
    table: Table, options: ReadOptions, layout: str | None, allow_loss: bool = False, passes: int | str | None = None
) -> bytes:
    table, options = prepared(table, options)
    reading, own = read_study(table, options, partial(layouts.native, options=RemovalOptions(passes=passes)))
    study = own
    start = _OWN_LAYOUT[type(own)]
    layout = layout or start
    if layout != start and layout not in _FILLS.get(start, ()):
        need = "each animal's history" if layout in ("histories", "inp") else "other counts"
        raise reading.table.error(
            f"the layout '{layout}' needs {need}, which data in the layout '{start}' do not hold. It cannot be written."
        )
    if layout != start and layout in _READERS:
        command = {"jol": "jolly-seber", "mig": "two-zone"}.get(layout, layout)
        reading, study = read_study(table, options, layouts.of_marked_animals(_READERS[layout]), ANALYSES[command])
    if reading.faults:
        raise reading.faults[min(reading.faults)]
    if isinstance(study, Catches):
        # A series that was not fished keeps its row, with no passes.
        unfished = [group for group, key in reading.absences.items() if key == "not_fished"]
        study = replace(study, passes=np.where(np.isin(np.arange(len(study.passes)), unfished), 0, study.passes))
    losses = _losses_of_summary(own, study, layout)
    if layout == "removal-long" and reading.absences:
        losses.append("the series that were not fished")
    content = _content(reading, _carry_columns(reading, study, losses), layout, losses)
    if losses and not allow_loss:
        raise reading.table.error(
            f"this conversion would lose {listed(losses)}. Choose another layout, or give --allow-loss to write it"
            " anyway."
        )
    return content
