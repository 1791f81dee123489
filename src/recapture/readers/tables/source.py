"""From whatever the user gave to a table."""

import io
import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from pathlib import Path, PurePath
from typing import Any

from recapture import limits
from recapture.errors import InputError, closest, nearest, quoted
from recapture.messages import _
from recapture.readers.cells.table import Table
from recapture.readers.options import ReadOptions
from recapture.readers.tables import (
    basic_files,
    delimited,
    dittos,
    file_kinds,
    mark_files,
    secr_files,
    trailing_remarks,
    typed,
)
from recapture.readers.tables.decoding import decode
from recapture.readers.tables.grid import table_from_grid


def _text_table(text: str, source: str, encoding: str, options: ReadOptions) -> Table:
    separator = delimited.find_separator(text)
    text, remarks = trailing_remarks.removed(text, separator)
    table = table_from_grid(
        delimited.split(dittos.protect(text, separator, source), separator, source),
        source,
        options.header,
        delimited.starts_with_row_names(text),
        lambda: delimited.has_even_rows(text, separator),
        form=_(delimited.SEPARATORS[separator], encoding=encoding),
        separator=separator,
        remarks=remarks,
    )
    return dittos.filled_in(table, options.missing).heeding("header")


def table_from_bytes(data: bytes, source: str, options: ReadOptions) -> Table:
    """`source` is the file's name, whose ending may tell its kind."""
    limits.require(len(data), limits.FILE_BYTES, _("{source}, bytes", source=source), _("Split the file."))
    file_kinds.refuse_other_kinds(data, source)
    if data.startswith((file_kinds.ZIP, file_kinds.OLE)):
        from recapture.readers.tables.workbooks.books import read_workbook

        table = dittos.filled_in(read_workbook(data, source, options), options.missing)
        return table.heeding("sheet", "header")
    text, encoding = decode(data, source, options.encoding)
    return _table_from_text(text, source, encoding, options).heeding("encoding")


def _table_from_text(text: str, source: str, encoding: str, options: ReadOptions) -> Table:
    ending = PurePath(source).suffix.lower()
    if ending == ".jol":
        return basic_files.read_jol(text, source)
    if ending == ".mig":
        return basic_files.read_mig(text, source)
    if mark_files.looks_headed(text):
        return mark_files.read_headed(text, source)
    if ending == ".inp" or mark_files.looks_like_inp(text):
        plain = mark_files.plain_table(text, source, options)
        if plain is None:
            return mark_files.read_inp(text, source, options).heeding("groups", "covariates")
        text = plain
    return _text_table(secr_files.without_comments(text), source, encoding, options)


def _locate(path: Path, endings: tuple[str, ...]) -> Path:
    """The 1987 programs took a file's name without its ending."""
    if path.is_file() or (path.exists() and not path.is_dir()):
        return path
    neighbours = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
    wanted = {(path.name + ending).casefold() for ending in endings}
    matches = [other for other in neighbours if other.name.casefold() in wanted]
    if len(matches) == 1:
        return matches[0]
    if path.is_dir():
        raise InputError(_("{path} is a folder. Name a data file in it.", path=path))
    names = [other.name for other in matches or neighbours[:2000]]
    if matches or closest(path.name, names):
        raise InputError(
            _("There is no file {path}. {suggestion}", path=quoted(path), suggestion=nearest(path.name, names))
        )
    raise InputError(_("There is no file {path}. Check its name and folder.", path=quoted(path)))


def _from_path(name: str, options: ReadOptions, endings: tuple[str, ...]) -> Table:
    if name == "-":
        return table_from_bytes(sys.stdin.buffer.read(limits.FILE_BYTES + 1), _("standard input"), options)
    try:
        path = _locate(Path(name).expanduser(), endings)
        limits.require(path.stat().st_size, limits.FILE_BYTES, _("{path}, bytes", path=path), _("Split the file."))
        data = path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            _(
                "{name} cannot be read: {reason}. Check its name, and close it in other programs.",
                name=quoted(name),
                reason=reason,
            )
        ) from None
    return replace(table_from_bytes(data, path.name, options), path=str(path.absolute()))


def _counts_histories(data: Any) -> bool:
    """Whether the data are like {"101": 4, "011": 3}."""
    if not isinstance(data, Mapping) or not all(isinstance(count, Real) for count in data.values()):
        return False
    keys = list(map(str, data))
    return (
        all(re.fullmatch("[0-9A-Z]{2,}", key) for key in keys)
        and len(set(map(len, keys))) == 1
        and "0" in "".join(keys)
    )


def load(data: Any, options: ReadOptions, endings: tuple[str, ...] = (".JOL", ".MIG")) -> Table:
    """A path, "-" for standard input, an open file, a DataFrame, a dictionary of columns, or a list of histories."""
    if isinstance(data, Table):
        return data
    if isinstance(data, str | os.PathLike):
        return _from_path(os.fsdecode(data), options, endings)
    if _counts_histories(data):
        return typed.table_from_frame({"ch": list(data), "freq": list(data.values())})
    if typed.is_frame(data):
        return typed.table_from_frame(data)
    if hasattr(data, "read"):
        content = data.read()
        name = PurePath(str(getattr(data, "name", _("the open file")))).name
        return table_from_bytes(content.encode() if isinstance(content, str) else content, name, options)
    items = list(data) if hasattr(data, "__iter__") else []
    if items and all(isinstance(item, str) for item in items):
        return typed.table_from_frame({"ch": items})
    if items and all(isinstance(item, dict) for item in items):
        names = dict.fromkeys(name for item in items for name in item)
        return typed.table_from_frame({name: [item.get(name) for item in items] for name in names})
    if items and all(hasattr(item, "__len__") and len(item) == len(items[0]) for item in items):
        return typed.table_from_frame({f"occasion{i}": list(cells) for i, cells in enumerate(zip(*items), 1)})
    if data is None:
        raise InputError(_("No data were given. Give a file or a DataFrame."))
    raise InputError(
        _(
            "The data given ({type}) cannot be read as a table. Give a file, a DataFrame, or the numbers that"
            " this command takes.",
            type=type(data).__name__,
        )
    )


def rereadable(source: Any) -> Any:
    """An open file as a copy in memory, which `load_again` can read more than once."""
    if not hasattr(source, "read"):
        return source
    content = source.read()
    copy = io.BytesIO(content.encode() if isinstance(content, str) else content)
    if hasattr(source, "name"):
        copy.name = source.name
    return copy


def load_again(source: Any, options: ReadOptions) -> Table:
    if isinstance(source, io.BytesIO):
        source.seek(0)
    return load(source, options, ())


def load_beside(source: Any, options: ReadOptions, encoding: str | None) -> Table:
    """A further table. The `encoding` is that given for the data, and serves here only for text that is not UTF-8."""
    if encoding:
        for own in ("utf-8", encoding):
            with suppress(InputError):
                return load_again(source, replace(options, encoding=own))
    return load_again(source, options)
