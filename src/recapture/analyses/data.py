"""Looking at data files, converting them, and the bundled examples."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from recapture.analyses import arguments, unheeded
from recapture.analyses.arguments import FileOptions, PathLike
from recapture.analyses.conversion import converted, target_layout
from recapture.catalogue import options as known
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.entry import Outline
from recapture.catalogue.examples import EXAMPLES, find_example
from recapture.errors import InputError
from recapture.readers.cells.table import Table
from recapture.readers.layouts import kinds
from recapture.readers.layouts.record import Record
from recapture.readers.options import ReadOptions
from recapture.readers.study import as_far_as_it_goes, prepared, read_study
from recapture.readers.tables.source import load
from recapture.reports.files import write_chunks
from recapture.reports.listing import listing_blocks
from recapture.reports.terminal import page_text
from recapture.studies.events import Meaning
from recapture.studies.histories import Histories
from recapture.studies.recaptures import RecaptureTable, ZoneTable


@dataclass(frozen=True)
class Listing:
    """How a file was understood. `columns` maps each role to its columns; `commands` are those that suit the data."""

    layout: str
    columns: dict[str, list[str]]
    commands: tuple[str, ...]
    text: str

    def __repr__(self) -> str:
        return self.text.rstrip()


def _open(data: Any, options: FileOptions) -> tuple[Table, ReadOptions]:
    arguments.check_keywords(options, (*known.READING, *known.MARKING))
    read_options = arguments.read_options(options)
    return load(data, read_options), read_options


def _outline(study: Any) -> Outline:
    kind = type(study).__name__
    if isinstance(study, ZoneTable):
        return Outline(kind, occasions=3, states=len(study.zones))
    if isinstance(study, Histories):
        with_dead = any(event.meaning is Meaning.DEAD for event in study.alphabet)
        return Outline(kind, int(study.occasions.max()), len(study.state_names), study.sessions is not None, with_dead)
    if isinstance(study, RecaptureTable):
        return Outline(kind, int(study.occasions.max()))
    return Outline(kind)


def suitable_commands(study: Any) -> tuple[str, ...]:
    outline = _outline(study)
    preferred = sorted(ANALYSES.values(), key=lambda analysis: analysis.preference)
    return tuple(analysis.name for analysis in preferred if analysis.suits(outline))


def show(data: Any, **options: Unpack[FileOptions]) -> Listing:
    """List a data file, and say how it was understood and which commands suit it."""
    table, read_options = _open(data, options)
    table, read_options = prepared(table, read_options)
    reading: Record
    try:
        (reading, study), problem = read_study(table, read_options, kinds.as_held(), ANALYSES["multistate"]), ""
        reading = replace(reading, remarks=(*reading.remarks, *unheeded.of_reading(options, reading)))
    except InputError as error:
        reading, study, problem = as_far_as_it_goes(table, read_options, kinds.as_held()), None, str(error)
    commands = () if study is None else suitable_commands(study)
    text = page_text(listing_blocks(reading, study, commands, problem))
    columns = {role: list(names) for role, names in reading.roles.sources().items()}
    return Listing(reading.roles.title, columns, commands, text)


def convert(
    data: Any,
    output: PathLike,
    *,
    to: str | None = None,
    allow_loss: bool = False,
    passes: int | str | None = None,
    **options: Unpack[FileOptions],
) -> None:
    """Write the data in another layout, which the ending of `output` or else `to` names.

    A conversion that would lose information is refused, unless `allow_loss` is set.
    """
    layout = target_layout(Path(output), to)
    table, read_options = _open(data, options)
    with np.errstate(all="ignore"):
        content = converted(table, read_options, layout, allow_loss, arguments.number_or_column(passes, "passes"))
    write_chunks(output, [content], [table.path] if table.path else [])


def example(name: str | None = None, *, output: PathLike | None = None) -> pd.DataFrame:
    """A bundled study as a DataFrame, or with no name the list of them. `output` also writes it to a file."""
    if name is None:
        if output is not None:
            raise InputError("Name the example to write, as in `recapture example redon --output redon.csv`.")
        return pd.DataFrame(map(vars, EXAMPLES.values()))
    path = find_example(name).path
    if output is not None and Path(output).suffix.lower() == ".csv":
        write_chunks(output, [path.read_bytes()], [str(path)])
    elif output is not None:
        convert(path, output)
    return pd.read_csv(path, dtype={"ch": str}).convert_dtypes()
