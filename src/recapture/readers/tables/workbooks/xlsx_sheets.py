"""The sheets of an .xlsx or .xlsm workbook, strict or transitional."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cache, partial

from recapture.readers.cells import cell_errors
from recapture.readers.tables.typed import as_text
from recapture.readers.tables.workbooks.packages import Attributes, DamagedError, LocalNames, Package
from recapture.readers.tables.workbooks.sheets import Area, Cells, Sheet, date_text, number_text

_TRUE = ("1", "true")
_DIGITS = "0123456789"
_ESCAPE = re.compile(r"_x([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})_")
# The built-in number formats that show a date or a time, and the one that shows hours elapsed.
_DATE_FORMATS = frozenset(map(str, [*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)]))
_ELAPSED_FORMAT = "46"
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@dataclass(frozen=True)
class _Book:
    """What all sheets share. `clocks` tells, by style number, which styles show a "date" or time "elapsed"."""

    strings: list[str]
    clocks: dict[str, str]
    from_1904: bool
    wants_calculation: bool


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise DamagedError
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]) - 1, _column_number(letters)


def _area(reference: str) -> Area:
    first, _, last = reference.replace("$", "").partition(":")
    return Area(*_position(first), *_position(last or first))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _clock(code: str) -> str:
    """Whether a number format shows a "date", time "elapsed", or neither."""
    if _ELAPSED.search(code):
        return "elapsed"
    return "date" if re.search("[dmyhs]", _LITERALS.sub("", code).partition(";")[0], re.IGNORECASE) else ""


def _clocks(package: Package, part: str) -> dict[str, str]:
    formats = dict.fromkeys(_DATE_FORMATS, "date") | {_ELAPSED_FORMAT: "elapsed"}
    section, styles = "", []
    for name, attributes in package.elements(part):
        if name in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = name
        elif (section, name) == ("numFmts", "numFmt"):
            formats[attributes["numFmtId"]] = _clock(attributes.get("formatCode", ""))
        elif (section, name) == ("cellXfs", "xf"):
            styles.append(attributes.get("numFmtId", "0"))
    return {str(number): formats[style] for number, style in enumerate(styles) if formats.get(style)}


def _clock_text(stored: str, clock: str, from_1904: bool) -> str:
    """A date is stored as a count of days, which before March 1900 allows for a leap day that never was."""
    try:
        days = float(stored)
        span = dt.timedelta(milliseconds=round(days * 86_400_000))
        if clock == "elapsed":
            return as_text(span)
        if days < 1:
            return as_text((dt.datetime.min + span).time())
        start = dt.datetime(1904, 1, 1) if from_1904 else dt.datetime(1899, 12, 30 if days >= 60 else 31)
        return as_text(start + span)
    except (ValueError, OverflowError):
        return number_text(stored)


def _shared_strings(package: Package, part: str) -> list[str]:
    strings: list[str] = []
    runs: list[str] = []
    pieces: list[str] = []
    local, phonetic = LocalNames(), False

    def start(name: str, _: Attributes) -> None:
        nonlocal phonetic
        phonetic = phonetic or local[name] == "rPh"
        pieces.clear()

    def end(name: str) -> None:
        nonlocal phonetic
        name = local[name]
        if name == "t" and not phonetic:
            runs.extend(pieces)
        elif name == "rPh":
            phonetic = False
        elif name == "si":
            strings.append(_unescaped("".join(runs)))
            runs.clear()

    package.parse(part, start, end, pieces.append)
    return strings


class _SheetReader:
    """Handles a worksheet's XML as it streams by. A row or cell with no reference follows the one before it."""

    def __init__(self, book: _Book) -> None:
        self.book, self.cells, self.local = book, Cells(), LocalNames()
        self.row = self.column = -1
        self.pieces: list[str] = []
        self.phonetic = False
        # The cell being read: its attributes, its stored value if it has one, and its formula's attributes.
        self.cell: Attributes = {}
        self.stored: str | None = None
        self.formula: Attributes | None = None
        # The formulas whose stored 0 may be a placeholder, and the rows and columns where a formula has a true result.
        self.zeros: list[Area] = []
        self.calculated_rows: set[int] = set()
        self.calculated_columns: set[int] = set()

    def start(self, name: str, attributes: Attributes) -> None:
        name = self.local[name]
        self.pieces.clear()
        if name == "c":
            self.cell, self.stored, self.formula = attributes, None, None
            if "r" in attributes:
                self.row, self.column = _position(attributes["r"])
            else:
                self.column += 1
        elif name == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.row + 1
            self.column = -1
        elif name == "f":
            self.formula = attributes
        elif name == "rPh":
            self.phonetic = True
        elif name == "mergeCell":
            self.cells.merged.append(_area(attributes["ref"]))

    def end(self, name: str) -> None:
        name = self.local[name]
        if name == "v":
            self.stored = "".join(self.pieces)
        elif name == "c":
            if self.formula is not None:
                self._weigh_formula(self.formula)
            if text := self._text():
                self.cells.add(self.row, self.column, text)
        elif name == "t" and not self.phonetic:
            self.stored = (self.stored or "") + "".join(self.pieces)
        elif name == "rPh":
            self.phonetic = False

    def _text(self) -> str:
        kind, stored = self.cell.get("t", "n"), self.stored
        if kind == "e":
            return cell_errors.spelling((stored or "").strip())
        if not stored:
            return ""
        if kind == "n":
            if clock := self.book.clocks.get(self.cell.get("s", "0")):
                return _clock_text(stored, clock, self.book.from_1904)
            return number_text(stored)
        if kind == "s":
            return self.book.strings[int(stored)]
        if kind == "b":
            return as_text(stored.strip() in _TRUE)
        return date_text(stored) if kind == "d" else _unescaped(stored)

    def _weigh_formula(self, formula: Attributes) -> None:
        """An array formula stands in its first cell and speaks for its whole area. A shared one stands in each cell."""
        area = Area(self.row, self.column, self.row, self.column)
        if formula.get("t") == "array" and "ref" in formula:
            area = _area(formula["ref"])
        gives_text = self.cell.get("t") in ("str", "inlineStr")
        if self.stored is None or not (self.stored or gives_text):
            self.cells.blocks.append((area, cell_errors.NOT_CALCULATED))
        elif self.stored in ("0", "0.0") and self.book.wants_calculation:
            self.zeros.append(area)
        else:
            self.calculated_rows.add(self.row)
            self.calculated_columns.add(self.column)

    def finish(self) -> Cells:
        """A program that cannot calculate stores 0 for each formula, and asks for a calculation on loading.

        In such a workbook, a 0 is believed only if a formula in its row or its column has some other result.
        """
        for area in self.zeros:
            if area.top not in self.calculated_rows and area.left not in self.calculated_columns:
                self.cells.blocks.append((area, cell_errors.NOT_CALCULATED))
        if min(self.cells.rows, default=0) < 0:
            raise DamagedError
        return self.cells


def _cells(package: Package, part: str, book: _Book) -> Cells:
    reader = _SheetReader(book)
    package.parse(part, reader.start, reader.end, reader.pieces.append)
    return reader.finish()


def sheets(package: Package) -> list[Sheet]:
    """In the order of the tabs. A chart's sheet keeps its place, and has no cells."""
    main = package.main_part()
    elements, related = package.elements(main), package.relationships(main)
    parts = {kind: part for kind, part in related.values() if part in package}

    def is_set(element: str, attribute: str) -> bool:
        return any(name == element and attributes.get(attribute) in _TRUE for name, attributes in elements)

    book = _Book(
        strings=_shared_strings(package, parts["sharedStrings"]) if "sharedStrings" in parts else [],
        clocks=_clocks(package, parts["styles"]) if "styles" in parts else {},
        from_1904=is_set("workbookPr", "date1904"),
        wants_calculation=is_set("calcPr", "fullCalcOnLoad"),
    )
    found = []
    for name, tab in elements:
        if name == "sheet":
            kind, part = related[tab["id"]] if tab.get("id") else ("macros", "")
            cells = partial(_cells, package, part, book) if kind == "worksheet" else Cells
            found.append(Sheet(_unescaped(tab["name"]), tab.get("state", "visible") != "visible", cells))
    return found
