"""Looking at data files, converting them, and the bundled examples."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from recapture.analyses import arguments, unheeded
from recapture.analyses.arguments import (
    Codes,
    Columns,
    DateOrder,
    DecimalMark,
    Groups,
    Language,
    Names,
    Numbers,
    PathLike,
    Period,
)
from recapture.analyses.conversion import converted, target_layout
from recapture.analyses.public import public
from recapture.catalogue import options as known
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import Outline
from recapture.catalogue.examples import EXAMPLES, find_example
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.layouts import kinds
from recapture.readers.layouts.known import presentation_of
from recapture.readers.layouts.record import Record
from recapture.readers.options import ReadOptions
from recapture.readers.spatial.loading import glance
from recapture.readers.study import as_far_as_it_goes, prepared, read_study
from recapture.readers.tables.source import load
from recapture.reports.files import write_chunks
from recapture.reports.listing import listing_blocks
from recapture.reports.terminal import page_text
from recapture.studies.catches import Catches
from recapture.studies.events import Meaning
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.sessions import come_in_sessions


@dataclass(frozen=True)
class Listing:
    """How a file was understood. Printing it shows `text`.

    Attributes
    ----------
    layout : str
        The kind of table that it was read as.
    columns : dict of str to list of str
        The columns that play each role.
    commands : tuple of str
        The commands that suit the data, best first. There are none if the data could not be read.
    text : str
        The data and all of the above, as the command line prints them.

    Examples
    --------
    >>> import recapture as rc
    >>> rc.show(rc.example("redon")).columns["catch"]
    ['pass1', 'pass2', 'pass3']
    """

    layout: str
    columns: dict[str, list[str]]
    commands: tuple[str, ...]
    text: str

    def __repr__(self) -> str:
        return self.text.rstrip()


def _reading_keywords(call: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a call's arguments that say how to read the data, checked."""
    options = (*known.READING, *known.MARKING)
    given = {option.name: call[option.name] for option in options if call[option.name] is not None}
    if not given.get("insist"):
        given.pop("insist", None)
    arguments.check_keywords(given, options)
    return given


def _outline(study: Any) -> Outline:
    kind = type(study).__name__
    if isinstance(study, ZoneTable):
        return Outline(kind, occasions=3, states=len(study.zones))
    if isinstance(study, Histories):
        with_dead = any(event.meaning is Meaning.DEAD for event in study.alphabet)
        return Outline(kind, int(study.occasions.max()), len(study.state_names), come_in_sessions(study), with_dead)
    if isinstance(study, RecaptureTable):
        return Outline(kind, int(study.occasions.max()))
    return Outline(kind, studies=len(study.passes) if isinstance(study, Catches) else 1)


def suitable_commands(study: Any, layout: str) -> tuple[str, ...]:
    if presentation := presentation_of(layout):
        return tuple(name for name in presentation.commands(study) if name in ANALYSES)
    outline = _outline(study)
    preferred = sorted(ANALYSES.values(), key=lambda analysis: (not analysis.is_best(outline), analysis.preference))
    return tuple(analysis.name for analysis in preferred if analysis.suits(outline))


def examined(data: Any, options: Mapping[str, Any]) -> tuple[Record, Any, tuple[str, ...], InputError | None]:
    """Reading with no analysis in mind: its record, the study, the commands that suit it, and what stopped it."""
    read_options = arguments.read_options(options)
    loaded = load(data, read_options)
    captures, at_traps = glance(loaded, read_options)
    table, read_options = prepared(captures, read_options)
    reading: Record
    try:
        reading, study = read_study(table, read_options, kinds.as_held(), ANALYSES["multistate"])
        problem = None
        reading = replace(reading, remarks=(*reading.remarks, *unheeded.of_reading(options, reading)))
    except InputError as error:
        reading, study, problem = as_far_as_it_goes(table, read_options, kinds.as_held()), None, error
    commands = () if study is None else suitable_commands(study, reading.roles.layout)
    if any(remark.key == "looks_stratified" for remark in reading.remarks):
        commands = ("stratified", *commands)
    if at_traps:
        # A table that lists its traps is plainly for that. Any other needs a second file.
        place = int(captures is loaded)
        commands = (*commands[:place], "spatial", *commands[place:])
    return reading, study, commands, problem


def _listing(data: Any, options: Mapping[str, Any]) -> Listing:
    reading, study, commands, problem = examined(data, options)
    text = page_text(listing_blocks(reading, study, commands, str(problem or "")))
    columns = {role: list(names) for role, names in reading.roles.sources().items()}
    return Listing(reading.roles.title, columns, commands, text)


def _write_converted(
    data: Any, options: ReadOptions, output: PathLike, to: str | None, allow_loss: bool, passes: int | str | None
) -> None:
    layout = target_layout(Path(output), to)
    table = load(data, options)
    with np.errstate(all="ignore"):
        content = converted(table, options, layout, allow_loss, passes)
    write_chunks(output, [content], [table.path] if table.path else [])


@public
def show(
    data: Any,
    *,
    by: Names | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    header: int | str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    missing: Codes | None = None,
    dates: DateOrder | None = None,
    year_starts: str | None = None,
    pool: Period | None = None,
    groups: Groups | None = None,
    covariates: Names | None = None,
    intervals: Numbers | None = None,
    insist: bool = False,
    language: Language | None = None,
) -> Listing:
    """List a data file, and say how it was understood and which commands suit it.

    Parameters
    ----------
    data : path, file or DataFrame
        The data, in any layout that an analysis reads.

    Returns
    -------
    Listing
        The layout, the role of each column and the commands that suit.

    Examples
    --------
    >>> import recapture as rc
    >>> rc.show(rc.example("redon")).commands
    ('removal',)
    """
    return _listing(data, _reading_keywords(locals()))


@public
def convert(
    data: Any,
    output: PathLike,
    *,
    to: str | None = None,
    allow_loss: bool = False,
    passes: int | str | None = None,
    by: Names | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    header: int | str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    missing: Codes | None = None,
    dates: DateOrder | None = None,
    year_starts: str | None = None,
    pool: Period | None = None,
    groups: Groups | None = None,
    covariates: Names | None = None,
    intervals: Numbers | None = None,
    insist: bool = False,
    language: Language | None = None,
) -> None:
    """Write the data in another layout.

    A conversion that would lose information is refused, unless `allow_loss` is set.

    Parameters
    ----------
    data : path, file or DataFrame
        The data, in any layout that an analysis reads.
    output : path
        The file to write. Its ending is .csv, .JOL, .MIG or .inp.
    to : str, optional
        The layout of a .csv file: "removal-wide", "removal-long", "two-sample", "schnabel", "jackson", "jolly-seber",
        "two-zone", "histories" or "sessions". By default, the data's own.
    allow_loss : bool, default False
        Write the file even where the new layout cannot hold everything.
    passes : int or str, optional
        The number of removal passes made, or the name of its column.

    Examples
    --------
    >>> import recapture as rc
    >>> rc.convert(rc.example("capsids"), "capsids.JOL")
    >>> round(rc.jolly_seber("capsids.JOL").get("abundance", occasion=3).estimate)
    779
    """
    read_options = arguments.read_options(_reading_keywords(locals()))
    _write_converted(data, read_options, output, to, allow_loss, arguments.number_or_column(passes, "passes"))


@public
def example(
    name: str | None = None, *, output: PathLike | None = None, language: Language | None = None
) -> pd.DataFrame:
    """A bundled study, or the list of them.

    Parameters
    ----------
    name : str, optional
        The study, such as "redon". With no name, the studies are listed.
    output : path, optional
        Also write the study to this file: .csv, .JOL, .MIG or .inp.

    Returns
    -------
    pandas.DataFrame
        The study; or the `name` of each, the `command` that suits it and what it is `about`.

    Examples
    --------
    >>> import recapture as rc
    >>> rc.example("redon")["pass1"].tolist()
    [101, 40]
    >>> "birds" in rc.example()["name"].tolist()
    True
    """
    if name is None:
        if output is not None:
            raise InputError(_("Name the example to write to {setting:output}, such as redon."))
        return pd.DataFrame([{**vars(found), "about": _(found.about)} for found in EXAMPLES.values()])
    path = find_example(name).path
    if output is not None and Path(output).suffix.lower() == ".csv":
        write_chunks(output, [path.read_bytes()], [str(path)])
    elif output is not None:
        convert(path, output)
    return pd.read_csv(path, dtype={"ch": str}).convert_dtypes()
