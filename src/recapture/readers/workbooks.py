"""Tables from .xlsx, .xls and .ods workbooks."""

import io
import re
import zipfile
import zlib
from typing import Any

import numpy as np

from recapture import limits
from recapture.errors import InputError, listed, nearest, quoted
from recapture.readers import vocabulary
from recapture.readers.grid import table_from_grid
from recapture.readers.options import ReadOptions
from recapture.readers.table import Column, Table
from recapture.readers.typed import as_text

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb'\br="([A-Z]{1,3})(\d{1,9})"')
_FORMULA_WITHOUT_VALUE = re.compile(rb'\br="([A-Z]{1,3}\d+)"[^<>]*><f[ >][^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ERROR_CELL = re.compile(rb'\br="([A-Z]{1,3}\d+)"[^<>]*\bt="e"[^<>]*>(?:<f[ >][^<]*</f>)?<v>(#[^<]*)</v>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _inspect(data: bytes, source: str) -> list[dict[tuple[int, int], str]]:
    """Check sizes before a sheet is laid out in memory. Returns each .xlsx sheet's cells that hold no usable value.

    The workbook reader gives such cells as blanks, and a blank could pass for a pass not made.
    """
    broken = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(item.file_size for item in archive.infolist())
        limits.require(size, limits.UNPACKED_BYTES, f"{source}, unpacked bytes", "Save the sheet as CSV.")
        sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/sheet\d{1,6}\.xml", name)]
        for name in sorted(sheets, key=lambda name: (len(name), name)):
            sheet = archive.read(name)
            found = _CELL.findall(sheet)
            columns = max(map(_column_number, {letters for letters, _ in found}), default=0)
            cells = columns * int(found[-1][1]) if found else 0
            limits.require(
                cells, limits.SHEET_CELLS, f"{source}, cells in a sheet", "Delete stray cells far from the table."
            )
            faults = [(place, b"#FORMULA") for place in _FORMULA_WITHOUT_VALUE.findall(sheet)] if b"<f" in sheet else []
            faults += _ERROR_CELL.findall(sheet) if b't="e"' in sheet else []
            broken.append({_position(place): text.decode("utf-8", "replace") for place, text in faults})
    return broken


def _position(place: bytes) -> tuple[int, int]:
    letters = place.rstrip(b"0123456789")
    return int(place[len(letters) :]) - 1, _column_number(letters) - 1


def _holds_amounts(above: Any) -> bool:
    """A label merged down several rows belongs to each of them, but a count or a mass must not be counted again."""
    return any(vocabulary.fit(cell, role) for cell in above for role in ("catch", "frequency", "mass"))


def _grid(sheet: Any, broken: dict[tuple[int, int], str]) -> list[Column]:
    rows = sheet.to_python(skip_empty_area=False)
    cells = (
        np.array([[as_text(cell) for cell in row] for row in rows], dtype=object).reshape(len(rows), -1)
        if rows
        else np.zeros((0, 0))
    )
    if broken:
        height, width = (max(place[axis] for place in broken) + 1 for axis in (0, 1))
        padding = (0, max(height - cells.shape[0], 0)), (0, max(width - cells.shape[1], 0))
        cells = np.pad(cells.astype(object), padding, constant_values="")
    for place, text in broken.items():
        cells[place] = cells[place] or text
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < cells.shape[0] and left < cells.shape[1] and not _holds_amounts(cells[: min(top, 20), left]):
            cells[top : bottom + 1, left] = cells[top, left]
    return [Column.of("", cells[:, position]) for position in range(cells.shape[1])]


def _choose(tables: dict[str, Table], source: str) -> Table:
    """The only sheet with data, or else the only one whose header is understood."""
    known = {name: t for name, t in tables.items() if sum(map(vocabulary.is_header_word, t.names)) > 1}
    known = known or {name: t for name, t in tables.items() if any(map(vocabulary.is_header_word, t.names))}
    choice = known or tables
    if len(choice) == 1:
        return next(iter(choice.values()))
    if not choice:
        raise InputError(f"{source}: no sheet holds a table. Check the file.")
    raise InputError(f"{source}: the sheets {listed(map(quoted, choice))} all hold data. Choose one with --sheet.")


def _read(data: bytes, source: str, options: ReadOptions) -> Table:
    from python_calamine import CalamineWorkbook

    broken = _inspect(data, source) if data.startswith(_ZIP) else []
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names

    def table(name: str) -> Table:
        faults = broken[names.index(name)] if len(broken) == len(names) else {}
        grid = _grid(book.get_sheet_by_name(name), faults)
        limits.require(
            len(grid), limits.COLUMNS, f"{source}, columns", "Keep only the columns that the analysis needs."
        )
        return table_from_grid(grid, source, options.header, form=f"workbook, sheet {quoted(name)}", point=True)

    if options.sheet is not None:
        wanted = options.sheet.strip().casefold()
        matches = [name for name in names if name.strip().casefold() == wanted]
        matches += [name for position, name in enumerate(names, 1) if str(position) == wanted]
        if not matches:
            raise InputError(f"{source}: there is no sheet {quoted(options.sheet)}. {nearest(options.sheet, names)}")
        return table(matches[0])
    tables = {}
    for name in names:
        try:
            tables[name] = table(name)
        except InputError:
            if len(names) == 1:
                raise
    return _choose(tables, source)


def read_workbook(data: bytes, source: str, options: ReadOptions) -> Table:
    from python_calamine import CalamineError

    damaged = InputError(
        f"{source}: the workbook is damaged, locked with a password, or of another kind. Save it again as .xlsx or CSV."
    )
    try:
        return _read(data, source, options)
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, OverflowError):
        raise damaged from None
    except BaseException as error:
        # The workbook reader is written in Rust, and its panics are not ordinary exceptions.
        if type(error).__name__ == "PanicException":
            raise damaged from None
        raise
