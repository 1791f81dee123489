"""The sheets of an OpenDocument spreadsheet."""

import re

from recapture.readers.cells import cell_errors
from recapture.readers.tables.typed import as_text
from recapture.readers.tables.workbooks.packages import Attributes, DamagedError, LocalNames, Package
from recapture.readers.tables.workbooks.sheets import Area, Cells, Sheet, date_text, number_text

_OFFICE = "urn:oasis:names:tc:opendocument:xmlns:office:1.0 "
_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "
_STYLE = "urn:oasis:names:tc:opendocument:xmlns:style:1.0 "
_DRAWING = "urn:oasis:names:tc:opendocument:xmlns:drawing:1.0 "
_LIBREOFFICE = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0 "
# Comments, the record of changes and cached links hold text and cells that are not the sheet's. So do drawings.
_ASIDES = (_OFFICE + "annotation", _TABLE + "tracked-changes", _TABLE + "dde-links", _TABLE + "shapes")
_TIME = re.compile(r"PT(\d+)H(\d+)M(\d+)(\.\d+)?S")


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(_TABLE + name, 1))
    if count < 1:
        raise DamagedError
    return count


def _stored_text(cell: Attributes) -> str | None:
    """The cell's typed value, which does not depend on how it is displayed."""
    kind = cell.get(_OFFICE + "value-type")
    if kind in ("float", "percentage", "currency") and (number := cell.get(_OFFICE + "value")):
        return number_text(number)
    if kind == "date" and (date := cell.get(_OFFICE + "date-value")):
        return date_text(date)
    if kind == "time" and (time := _TIME.fullmatch(cell.get(_OFFICE + "time-value", ""))):
        return ":".join(part.zfill(2) for part in time.groups()[:3])
    if kind == "boolean" and (truth := cell.get(_OFFICE + "boolean-value")):
        return as_text(truth.lower() in ("true", "1"))
    return cell.get(_OFFICE + "string-value")


def _cell_text(cell: Attributes, shown: str | None) -> str:
    """`shown` is None where the cell has no paragraph. Some programs mark an error only by what they show."""
    has_formula = _TABLE + "formula" in cell
    marked = "error" in (cell.get(_LIBREOFFICE + "value-type"), cell.get(_OFFICE + "value-type"))
    stored = _stored_text(cell)
    said = shown or stored or ""
    if marked or (has_formula and (said == "#N/A" or (cell_errors.explain(said) and said.strip("#")))):
        return cell_errors.spelling(said)
    if has_formula and stored is None and shown is None and cell.get(_OFFICE + "value-type") != "string":
        return cell_errors.NOT_CALCULATED
    return stored or shown or ""


class _ContentReader:
    """Handles content.xml as it streams by. Repeated cells stay one block, so that a repeat takes no memory."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.cells, self.local = Cells(), LocalNames()
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.row = self.column = 0
        self.row_repeats = 1
        self.cell: Attributes = {}
        self.pieces: list[str] = []
        # How many paragraphs the cell has, and how deep the parser is within a paragraph and within an aside.
        self.paragraphs = self.paragraph_depth = self.aside_depth = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if self.aside_depth or name in _ASIDES or name.startswith(_DRAWING):
            self.aside_depth += 1
            return
        name = self.local[name]
        if name in ("table-cell", "covered-table-cell"):
            self.cell, self.pieces, self.paragraphs = attributes, [], 0
        elif name in ("p", "h"):
            self.paragraphs += 1
            self.paragraph_depth += 1
            self.pieces.append(" ")
        elif name in ("s", "tab", "line-break"):
            self.pieces.append(" ")
        elif name == "table-row":
            self.column, self.row_repeats = 0, _count(attributes, "number-rows-repeated")
        elif name == "table":
            self._start_sheet(attributes)
        elif name == "style":
            self.style = attributes.get(_STYLE + "name", "")
        elif name == "table-properties" and attributes.get(_TABLE + "display") == "false":
            self.hidden_styles.add(self.style)

    def text(self, text: str) -> None:
        if self.paragraph_depth and not self.aside_depth:
            self.pieces.append(text)

    def end(self, name: str) -> None:
        if self.aside_depth:
            self.aside_depth -= 1
            return
        name = self.local[name]
        if name in ("p", "h"):
            self.paragraph_depth -= 1
        elif name in ("table-cell", "covered-table-cell"):
            repeats = _count(self.cell, "number-columns-repeated")
            if name == "table-cell":
                self._keep_cell(repeats)
            self.column += repeats
        elif name == "table-row":
            self.row += self.row_repeats

    def _start_sheet(self, attributes: Attributes) -> None:
        self.cells = cells = Cells()
        self.row = 0
        hidden = attributes.get(_TABLE + "style-name") in self.hidden_styles
        name = attributes.get(_TABLE + "name", f"Sheet{len(self.sheets) + 1}")
        self.sheets.append(Sheet(name, hidden, lambda: cells))

    def _keep_cell(self, repeats: int) -> None:
        text = _cell_text(self.cell, "".join(self.pieces).strip() if self.paragraphs else None)
        if not text:
            return
        top, left = self.row, self.column
        if repeats == self.row_repeats == 1:
            self.cells.add(top, left, text)
        else:
            self.cells.blocks.append((Area(top, left, top + self.row_repeats - 1, left + repeats - 1), text))
        if (spanned := _count(self.cell, "number-rows-spanned")) > 1:
            # Like cells side by side are stored once, spans and all. No sheet is wider than 2¹⁴ columns.
            for column in range(left, left + min(repeats, 2**14)):
                self.cells.merged.append(Area(top, column, top + spanned - 1, column))


def sheets(package: Package) -> list[Sheet]:
    reader = _ContentReader()
    package.parse("content.xml", reader.start, reader.end, reader.text)
    return reader.sheets
