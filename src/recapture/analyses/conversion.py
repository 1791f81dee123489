"""Converting between layouts, and telling what a conversion would lose."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from recapture.analyses import arguments
from recapture.arrays import Array, distinct, first_rows
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.options import LAYOUTS
from recapture.errors import InputError, Notice, listed, quoted
from recapture.messages import N_, _, ngettext
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts import covariates, kinds, logs, sessions
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.dividing import facts_of
from recapture.readers.layouts.known import presentation_of
from recapture.readers.layouts.presentation import Lines, Presentation
from recapture.readers.layouts.record import Reading
from recapture.readers.options import ReadOptions
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.needs import RemovalOptions
from recapture.readers.spatial.loading import glance
from recapture.readers.study import prepared, read_study
from recapture.reports import data_files
from recapture.reports.text import csv_bytes
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.samples import Samples, SingleRelease, TwoSamples
from recapture.studies.sessions import sizes_by_time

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
_KINDS: dict[str, kinds.Kind[Any]] = {
    "two-sample": kinds.two_samples(),
    "schnabel": kinds.samples(),
    "jackson": kinds.single_release(),
    "jolly-seber": kinds.recapture_table(),
    "two-zone": kinds.zone_table(),
}
_MOST_INP_GROUPS = 200


def target_layout(output: Path, to: str | None) -> str | None:
    """The layout to write; None for the data's own plain layout."""
    ending = output.suffix.lower()
    if ending != ".csv" and ending not in _ENDINGS:
        raise InputError(_("The ending of {file} names no layout. Use .csv, .JOL, .MIG or .inp.", file=quoted(output)))
    if to is not None and ending != ".csv":
        raise InputError(
            _(
                "{setting:to} chooses among the CSV layouts, and {ending} is a layout of its own. Leave"
                " {setting:to} out.",
                ending=output.suffix,
            )
        )
    return _ENDINGS.get(ending) or (None if to is None else arguments.choice(to, "to", LAYOUTS))


def _lost_columns(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    columns = listed(map(quoted, names))
    return [
        ngettext(
            "It would lose the column {columns}.", "It would lose the columns {columns}.", len(names), columns=columns
        )
    ]


def _spare_columns(reading: Reading) -> list[Column]:
    return [column for column in reading.roles.free if column.filled.any()]


def _with_columns_of_animals(reading: Reading, study: Histories, losses: list[str]) -> Histories:
    """Keep the tags and the columns that play no role, with one value for each history."""
    spare = [*reading.roles.all("tag"), *(c for c in _spare_columns(reading) if c.name not in reading.groups.shown)]
    if varying := [column for column in spare if covariates.varies_within_animals(reading, study, column)]:
        losses.append(_("It would lose all but each animal's first {columns}.", columns=quoted_names(varying)))
    return replace(study, covariates={c.name: c.cells[covariates.animal_rows(reading, study, c)] for c in spare})


def _with_columns_of_groups(reading: Reading, losses: list[str]) -> Reading:
    """Keep the columns that play no role, where they have one value for each group."""
    kept = reading.group >= 0
    first = first_rows(reading.group[kept], reading.groups.size)
    details, varying = dict(reading.groups.details), []
    for column in _spare_columns(reading):
        codes = column.codes[kept]
        if (codes == codes[first][reading.group[kept]]).all():
            details[column.name] = column.labels[codes[first]]
        else:
            varying.append(column.name)
    losses += _lost_columns(varying)
    return replace(reading, groups=replace(reading.groups, details=details))


def _has_one_row_a_step(reading: Reading) -> bool:
    return len(distinct(reading.group, reading.meaning.step)[1]) == len(reading.group)


def _with_columns_of_steps(reading: Reading, lines: Lines) -> Lines:
    """Keep the columns that play no role, where each row is one step of its group."""
    rows = {place: row for row, place in enumerate(zip(reading.group.tolist(), reading.meaning.step.tolist()))}
    spare = [column for column in _spare_columns(reading) if column.name not in reading.groups.shown]
    for group, own in groupby(lines, itemgetter(0)):
        for step, (_group, cells) in enumerate(own):
            row = rows.get((group, step))
            yield group, {column.name: "" if row is None else column.cell(row) for column in spare} | cells


def _losses_of_summary(own: Any, study: Any, layout: str) -> Iterator[str]:
    """What the summary table cannot hold of what the data say."""
    zoned = isinstance(own, ZoneTable) or (isinstance(own, Histories) and len(own.state_names) > 1)
    if zoned and not isinstance(study, ZoneTable | Histories):
        yield _("It would lose the zones.")
    if layout in ("schnabel", "jackson") and type(own) is not type(study):
        yield _("It would lose when each animal was last caught.")
    if isinstance(own, Histories) and isinstance(study, ZoneTable) and study.returned.any():
        yield _("It would lose which animals moved and came back.")
    if layout == "mig" and data_files.has_losses(study):
        yield _("It would lose the animals that were not released.")
    if isinstance(own, Histories) and layout != "jackson" and own.has_uneven_intervals():
        yield _("It would lose the uneven time between occasions.")
    if isinstance(own, Catches) and own.mean_mass is not None:
        yield _("It would lose the masses.")


def _fits_a_mark_file(name: str, values: Array) -> bool:
    if values.dtype != object:
        words, storable = [name], not np.isnan(values).any()
    else:
        words = [name, *set(values.tolist())]
        storable = len(words) <= _MOST_INP_GROUPS
    return storable and all(word and not set(word) & set(",=*") for word in words)


def _inp(reading: Reading, study: Histories, histories: list[str], losses: list[str]) -> bytes:
    """Columns of words become MARK's groups, and columns of numbers its covariates."""
    if len(set(study.occasions.tolist())) > 1:
        raise InputError(
            _("A MARK file needs the same occasions in every group, and these differ. Convert one group at a time.")
        )
    if max(map(len, histories), default=0) > data_files.INP_LINE:
        losses.append(
            _(
                "It would lose the file's use in MARK, which reads no history of over {most} occasions.",
                most=data_files.INP_LINE,
            )
        )
    columns = {name: labels.astype(str).astype(object)[study.study] for name, labels in reading.groups.shown.items()}
    for column in reading.roles.free:
        if column.name in study.covariates:
            # A cell that is no number is a blank here, and costs its column.
            of_rows = covariates.column_values(reading.roles, Collector.after(reading), column)
            columns[column.name] = of_rows[covariates.animal_rows(reading, study, column)]
    factors: dict[str, Array] = {}
    numeric: dict[str, Array] = {}
    for name, values in columns.items():
        if _fits_a_mark_file(name, values):
            (factors if values.dtype == object else numeric)[name] = values
        else:
            losses.append(
                _(
                    "It would lose the column {column}, whose blanks or labels a MARK file cannot hold.",
                    column=quoted(name),
                )
            )
    if np.prod([float(len(set(values.tolist()))) for values in factors.values()]) > _MOST_INP_GROUPS:
        raise InputError(
            _(
                "The columns {columns} make over {most} groups. Remove some first.",
                columns=listed(map(quoted, factors)),
                most=_MOST_INP_GROUPS,
            )
        )
    return data_files.inp_bytes(study, histories, factors, numeric)


def _plain(reading: Reading, study: Any, layout: str) -> bytes:
    groups = reading.groups
    # Rows that were told apart only by their place need a name.
    by_place = layout == "removal-long" and "row" in groups.keys and groups.size > 1
    if by_place and len(set(zip(*groups.details.values()))) < groups.size:
        groups = replace(groups, keys={"reach": groups.keys["row"]})
    found = data_files.long_lines(study) if layout == "removal-long" else data_files.lines(study)
    header, *rows = data_files.plain_rows(found, groups)
    stated = reading.provenance().units
    units = {role: unit for role, unit in stated.items() if role in ("area", "reach_length")}
    if isinstance(study, Catches) and study.weights and "catch" in stated:
        units |= {name: stated["catch"] for name in header if re.fullmatch(r"catch|pass\d+", name)}
    return csv_bytes([[f"{name} ({units[name]})" if name in units else name for name in header], *rows])


def _with_lettered_states(study: Histories, losses: list[str]) -> Histories:
    """A written history has one character for each occasion."""
    if not any(len(name) > 1 or name == "0" for name in study.state_names):
        return study
    losses.append(
        _(
            "It would lose the names of the zones ({zones}), which become A, B and so on.",
            zones=listed(study.state_names),
        )
    )
    return replace(study, state_names=tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZabcd"[: len(study.state_names)]))


def _content(reading: Reading, study: Any, layout: str, losses: list[str]) -> bytes:
    if layout in ("jol", "mig"):
        if reading.groups.size > 1:
            raise InputError(
                _(
                    "A .{ending} file holds one study, and the data have {studies:,}. Write a .csv file.",
                    ending=layout.upper(),
                    studies=reading.groups.size,
                )
            )
        losses += _lost_columns(list(reading.groups.shown))
        return data_files.jol_bytes(study) if layout == "jol" else data_files.mig_bytes(study)
    if isinstance(study, Histories):
        study = _with_lettered_states(study, losses)
    if layout == "inp":
        return _inp(reading, study, data_files.history_strings(study), losses)
    return _plain(reading, study, layout)


def _cannot_fill(table: Table, start: str, layout: str) -> InputError:
    if layout in ("histories", "inp"):
        message = N_(
            "the layout {layout} needs each animal's history, which data in the layout {start} do not hold. It cannot"
            " be written."
        )
    else:
        message = N_(
            "the layout {layout} needs other counts, which data in the layout {start} do not hold. It cannot be"
            " written."
        )
    return table.error(_(message, layout=quoted(layout), start=quoted(start)))


def _as_declared(
    reading: Reading, study: Any, presentation: Presentation, layout: str | None, losses: list[str]
) -> bytes:
    """A study whose layout says how it is written."""
    target = layout or ("own" if presentation.lines else "histories")
    if target != "own" and not (target in ("histories", "inp") and presentation.histories):
        raise _cannot_fill(reading.table, _(reading.roles.title), target)
    if reading.faults:
        raise reading.faults[min(reading.faults)]
    losses += presentation.losses(study, target)
    if isinstance(study, Histories):
        if study.has_uneven_intervals() and not (target == "own" and presentation.keeps_times):
            losses.append(_("It would lose the uneven time between occasions."))
        study = _with_columns_of_animals(reading, study, losses)
    elif presentation.lines and presentation.line_a_step and _has_one_row_a_step(reading):
        lines = _with_columns_of_steps(reading, presentation.lines(study))
        return csv_bytes(data_files.plain_rows(lines, reading.groups))
    else:
        reading = _with_columns_of_groups(reading, losses)
    if target == "own" and presentation.lines:
        return csv_bytes(data_files.plain_rows(presentation.lines(study), reading.groups))
    assert presentation.histories
    if isinstance(study, Histories):
        study = _with_lettered_states(study, losses)
    histories = presentation.histories(study)
    if target == "inp":
        return _inp(reading, study, histories, losses)
    return csv_bytes(data_files.plain_rows(data_files.history_lines(study, histories), reading.groups))


def _as_summarised(
    table: Table, options: ReadOptions, reading: Reading, own: Any, layout: str | None, losses: list[str]
) -> bytes:
    """A study of one of the classical kinds, in its own layout or in one that it can fill."""
    study = own
    start = _OWN_LAYOUT[type(own)]
    layout = layout or start
    if layout != start and layout not in _FILLS.get(start, ()):
        raise _cannot_fill(table, start, layout)
    command = {"jol": "jolly-seber", "mig": "two-zone"}.get(layout, layout)
    if layout != start and command in _KINDS:
        reading, study = read_study(table, options, _KINDS[command], ANALYSES[command])
    if reading.faults:
        raise reading.faults[min(reading.faults)]
    if isinstance(study, Catches):
        # A series that was not fished keeps its row, with no passes.
        unfished = [group for group, key in reading.absences.items() if key == "not_fished"]
        study = replace(study, passes=np.where(np.isin(np.arange(len(study.passes)), unfished), 0, study.passes))
    losses += _losses_of_summary(own, study, layout)
    if layout == "removal-long" and reading.absences:
        losses.append(_("It would lose the series that were not fished."))
    if isinstance(study, Histories):
        study = _with_columns_of_animals(reading, study, losses)
    else:
        reading = _with_columns_of_groups(reading, losses)
    return _content(reading, study, layout, losses)


def _sessions_of_dates(table: Table, options: ReadOptions, reading: Reading, own: Any) -> Array | None:
    """The samples in each session of a plain log, if the dates plainly show the same sessions in every group."""
    if reading.roles.layout != logs.LOG.key or reading.faults or not own.time_unit or own.time_unit == "column":
        return None
    if options.pool:
        try:
            own = read_study(table, replace(options, pool="day"), kinds.as_held())[1]
        except InputError:
            return None
    if np.ptp(own.occasions) or not (own.times == own.times[0]).all():
        return None
    return sizes_by_time(own.times[0], plainly=True)


def _loss_of_sessions(sizes: Array) -> str:
    facts = facts_of(sizes)
    return _(
        "The dates show {sessions} sessions, of {sizes} samples, and this layout does not keep samples within"
        " sessions. For {command:robust}, write a .csv file with {setting:to=sessions}.",
        sessions=facts["sessions"],
        sizes=facts["sizes"],
    )


def converted(
    table: Table, options: ReadOptions, layout: str | None, allow_loss: bool = False, passes: int | str | None = None
) -> bytes:
    captures, _at_traps = glance(table, options)
    losses = [] if captures is table else [_("It would lose the rows that list the traps.")]
    table, options = prepared(captures, options)
    reading, own = read_study(table, options, kinds.as_held(RemovalOptions(passes=passes)))
    sizes = _sessions_of_dates(table, options, reading, own)
    # Programs that allow a loss rely on a column of histories, so that is what they get.
    free_to_choose = layout is None and not options.pool and not allow_loss
    keeps_sessions = sizes is not None and free_to_choose and len(own.state_names) == 1
    if layout == "sessions" or keeps_sessions:
        reading, own = read_study(table, options, kinds.animals(preferred=sessions.LAYOUTS))
        layout, sizes = None, None
    if presentation := presentation_of(reading.roles.layout):
        content = _as_declared(reading, own, presentation, layout, losses)
    else:
        content = _as_summarised(table, options, reading, own, layout, losses)
    if losses and not allow_loss:
        if sizes is not None:
            losses.append(_loss_of_sessions(sizes))
        problem = _("this conversion cannot keep everything.")
        remedy = _("Choose another layout, or give {setting:allow_loss=True} to write it anyway.")
        raise table.error(" ".join([problem, *losses, remedy]))
    if sizes is not None:
        warnings.warn(_loss_of_sessions(sizes), Notice, stacklevel=2)
    return content
