"""Tables from workbooks: telling the format, and choosing the sheet."""

import struct
import zipfile
import zlib
from xml.parsers.expat import ExpatError

from recapture.errors import InputError, Question, listed, nearest, quoted
from recapture.messages import _, setting
from recapture.notes import Remark
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Table
from recapture.readers.options import ReadOptions
from recapture.readers.tables.file_kinds import OLE
from recapture.readers.tables.grid import table_from_grid
from recapture.readers.tables.workbooks import binary_sheets, ods_sheets, xlsx_sheets
from recapture.readers.tables.workbooks.packages import DamagedError, Package
from recapture.readers.tables.workbooks.sheets import Grid, Sheet, lay_out

# What a broken archive, broken XML, a missing part or a record cut short may raise.
_DAMAGE = (
    DamagedError,
    ExpatError,
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    LookupError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def _sheets(data: bytes, source: str) -> list[Sheet]:
    if data.startswith(OLE):
        return binary_sheets.xls_sheets(data)
    package = Package(data, source)
    if "content.xml" in package:
        return ods_sheets.sheets(package)
    if package.main_part().lower().endswith(".bin"):
        return binary_sheets.xlsb_sheets(data, package, source)
    return xlsx_sheets.sheets(package)


def _table(sheet: Sheet, grid: Grid, source: str, options: ReadOptions) -> Table:
    form = _("workbook, sheet {sheet}", sheet=quoted(sheet.name))
    return table_from_grid(grid.columns, source, options.header, form=form, point=True, written=grid.written)


def _tables(sheets: list[Sheet], source: str, options: ReadOptions) -> tuple[dict[str, Table], dict[str, InputError]]:
    """By name, the sheets that hold a table, and those that hold something else, with the reason why it is none."""
    tables, faults = {}, {}
    for sheet in sheets:
        if (grid := lay_out(sheet.cells(), source)).columns:
            try:
                tables[sheet.name] = _table(sheet, grid, source, options)
            except InputError as fault:
                faults[sheet.name] = fault
    return tables, faults


def _understood(tables: dict[str, Table]) -> dict[str, Table]:
    """Those whose headers have several known words or, failing that, one."""
    known = {name: sum(map(vocabulary.is_header_word, table.names)) for name, table in tables.items()}
    needed = 2 if max(known.values(), default=0) > 1 else 1
    return {name: table for name, table in tables.items() if known[name] >= needed}


def _each_sheet(tables: dict[str, Table]) -> list[tuple[str, dict[str, str]]]:
    return [(name, {"sheet": name}) for name in tables]


def _only(tables: dict[str, Table], source: str, options: ReadOptions) -> Table:
    if len(tables) > 1:
        raise Question(
            _(
                "{source}: the sheets {sheets} all hold data. Choose one with {option}.",
                option=setting(options.sheet_option),
                source=source,
                sheets=listed(map(quoted, tables)),
            ),
            _each_sheet(tables),
        )
    return next(iter(tables.values()))


def _choose(sheets: list[Sheet], source: str, options: ReadOptions) -> Table:
    """The only visible sheet with data, or else the only one whose header is understood.

    A hidden sheet is taken unasked only where every visible one is empty.
    """
    visible, faults = _tables([sheet for sheet in sheets if not sheet.hidden], source, options)
    if options.sheet_suits:
        visible = {name: table for name, table in visible.items() if options.sheet_suits(table)} or visible
    if understood := _understood(visible):
        return _only(understood, source, options)
    if visible and options.columns:
        return _only(visible, source, options)
    hidden = _tables([sheet for sheet in sheets if sheet.hidden], source, options)[0]
    if hidden and not visible and not faults:
        hidden = _understood(hidden) or hidden
        return _only(hidden, source, options).noting(Remark("hidden_sheet", {"sheet": quoted(next(iter(hidden)))}))
    if understood := _understood(hidden):
        raise Question(
            _(
                "{source}: no known table was found in what is visible ({visible}), and there is one in what is"
                " hidden ({hidden}). Choose a sheet with {option}.",
                option=setting(options.sheet_option),
                source=source,
                visible=listed(map(quoted, [*visible, *faults])),
                hidden=listed(map(quoted, understood)),
            ),
            _each_sheet({**visible, **understood}),
        )
    if visible:
        return _only(visible, source, options)
    if len(faults) == 1:
        raise next(iter(faults.values()))
    raise InputError(_("{source}: no sheet holds a table. Check the file.", source=source))


def _named(sheets: list[Sheet], name: str, source: str) -> Sheet:
    """The sheet of this name or, failing that, at this place among the tabs."""
    wanted = name.strip().casefold()
    matches = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted]
    matches += [sheet for position, sheet in enumerate(sheets, 1) if str(position) == wanted]
    if not matches:
        hint = nearest(name, [sheet.name for sheet in sheets])
        raise InputError(
            _("{source}: there is no sheet {name}. {suggestion}", source=source, name=quoted(name), suggestion=hint)
        )
    return matches[0]


def _read(data: bytes, source: str, options: ReadOptions) -> Table:
    sheets = _sheets(data, source)
    if options.sheet is None:
        return _choose(sheets, source, options)
    sheet = _named(sheets, options.sheet, source)
    table = _table(sheet, lay_out(sheet.cells(), source), source, options)
    if sheet.hidden and sheet.name.strip().casefold() != options.sheet.strip().casefold():
        # Someone who counts the tabs cannot see this one.
        return table.noting(Remark("hidden_sheet", {"sheet": quoted(sheet.name)}))
    return table


def visible_sheets(data: bytes, source: str) -> list[str]:
    """Their names, in a workbook that has been read."""
    return [sheet.name for sheet in _sheets(data, source) if not sheet.hidden]


def read_workbook(data: bytes, source: str, options: ReadOptions) -> Table:
    try:
        return _read(data, source, options)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            _(
                "{source}: the workbook is damaged, locked with a password, or of another kind. Save it again as"
                " .xlsx or CSV.",
                source=source,
            )
        ) from None
