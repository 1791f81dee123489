"""The sheets of Excel's binary workbooks, .xls and .xlsb.

Calamine reads their values, and gives an error cell as a blank. The errors are therefore taken from the file's own
records, whose names here are those of Microsoft's [MS-XLS] and [MS-XLSB].
"""

import io
import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from recapture.readers.cells import cell_errors
from recapture.readers.tables.typed import as_text
from recapture.readers.tables.workbooks.packages import DamagedError, Package
from recapture.readers.tables.workbooks.sheets import Area, Cells, Sheet, require_size

_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
    0x2B: "#GETTING_DATA",
}
# Records of .xls, and the kinds of result that its Formula record stores.
_FORMULA, _EOF, _BOUND_SHEET, _BOOL_ERR, _BOF = 0x06, 0x0A, 0x85, 0x205, 0x809
_GIVES_ERROR, _GIVES_EMPTY_TEXT = 2, 3
# Records of .xlsb. Those from 2 to 11 are cells with a value.
_ROW_HEADER, _CELL_ERROR, _FORMULA_ERROR, _BUNDLE_SHEET, _MERGE_CELL = 0, 3, 11, 156, 176


def _add_error(cells: Cells, row: int, column: int, code: int) -> None:
    cells.blocks.append((Area(row, column, row, column), cell_errors.spelling(_ERRORS.get(code, ""))))


def _with_values(book: Any, name: str, find_errors: Callable[[], Cells]) -> Cells:
    cells = find_errors()
    sheet = book.get_sheet_by_name(name)
    for row, values in enumerate(sheet.to_python(skip_empty_area=False)):
        for column, value in enumerate(values):
            if value != "":
                cells.add(row, column, as_text(value))
    cells.merged += [Area(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
    return cells


def _sheets(data: bytes, error_finders: Callable[[int, str], Callable[[], Cells]]) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def guarded(read: Callable[[], Any]) -> Any:
        try:
            return read()
        except BaseException as error:
            # Calamine is written in Rust, and its panics are not ordinary exceptions.
            if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
                raise DamagedError from None
            raise

    book = guarded(partial(CalamineWorkbook.from_filelike, io.BytesIO(data)))
    found = []
    for position, tab in enumerate(book.sheets_metadata):
        cells: Callable[[], Cells] = Cells
        if tab.typ == SheetTypeEnum.WorkSheet:
            cells = partial(guarded, partial(_with_values, book, tab.name, error_finders(position, tab.name)))
        found.append(Sheet(tab.name, tab.visible != SheetVisibleEnum.Visible, cells))
    return found


def _xls_records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records of the sheet, or of the workbook's heading, that starts here; not those of charts within it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _BOF:
            depth += 1
        elif kind == _EOF:
            depth -= 1
            if depth <= 0:
                return
        elif depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _may_give_empty_text(formula: bytes) -> bool:
    """Whether the formula's tokens hold the text "", or point to a shared formula, which might."""
    tokens = formula[22:]
    return b"\x17\x00" in tokens or tokens.startswith(b"\x01")


def _xls_errors(stream: bytes, start: int) -> Cells:
    """A program that cannot calculate stores "" for every formula, even for one that has no "" to give."""
    cells, unexplained, calculated = Cells(), [], False
    for kind, record in _xls_records(stream, start):
        if kind not in (_BOOL_ERR, _FORMULA):
            continue
        row, column = struct.unpack_from("<HH", record)
        if kind == _BOOL_ERR:
            if record[7]:
                _add_error(cells, row, column, record[6])
            continue
        result = record[6] if record[12:14] == b"\xff\xff" else None
        if result == _GIVES_ERROR:
            _add_error(cells, row, column, record[8])
        if result != _GIVES_EMPTY_TEXT:
            calculated = True
        elif not _may_give_empty_text(record):
            unexplained.append(Area(row, column, row, column))
    if not calculated:
        cells.blocks += [(area, cell_errors.NOT_CALCULATED) for area in unexplained]
    return cells


def xls_sheets(data: bytes) -> list[Sheet]:
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    starts = [struct.unpack_from("<I", record)[0] for kind, record in _xls_records(stream, 0) if kind == _BOUND_SHEET]
    return _sheets(data, lambda position, _: partial(_xls_errors, stream, starts[position]))


def _packed_number(stream: bytes, position: int) -> tuple[int, int]:
    """A number stored seven bits to a byte, and the position after it."""
    number = 0
    for place in range(4):
        byte = stream[position + place]
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            break
    return number, position + place + 1


def _xlsb_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(stream):
        kind, position = _packed_number(stream, position)
        size, position = _packed_number(stream, position)
        yield kind, stream[position : position + size]
        position += size


def _xlsb_text(record: bytes, position: int) -> tuple[str, int]:
    end = position + 4 + 2 * struct.unpack_from("<I", record, position)[0]
    return record[position + 4 : end].decode("utf-16-le"), end


def _xlsb_errors(package: Package, part: str, source: str) -> Cells:
    """Also finds the merged cells, and checks the sheet's size before Calamine lays it out."""
    cells = Cells()
    row = height = width = 0
    for kind, record in _xlsb_records(package.read(part)):
        if kind == _ROW_HEADER:
            (row,) = struct.unpack_from("<I", record)
        elif 2 <= kind <= _FORMULA_ERROR:
            (column,) = struct.unpack_from("<I", record)
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in (_CELL_ERROR, _FORMULA_ERROR):
                _add_error(cells, row, column, record[8])
        elif kind == _MERGE_CELL:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            cells.merged.append(Area(top, left, bottom, right))
    require_size(height, width, source)
    return cells


def xlsb_sheets(data: bytes, package: Package, source: str) -> list[Sheet]:
    main = package.main_part()
    related, parts = package.relationships(main), {}
    for kind, record in _xlsb_records(package.read(main)):
        if kind == _BUNDLE_SHEET and record[8:12] != b"\xff\xff\xff\xff":
            identifier, end = _xlsb_text(record, 8)
            parts[_xlsb_text(record, end)[0]] = related[identifier].part
    return _sheets(data, lambda _, name: partial(_xlsb_errors, package, parts[name], source))
