"""From text to a grid of cells: finding the separator, and splitting."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from contextlib import suppress

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct
from recapture.errors import InputError
from recapture.lazy import pd
from recapture.messages import N_, _
from recapture.readers.cells.table import Column

# Each separator, with the description of a file that uses it.
SEPARATORS = {
    "\t": N_("{encoding} text, split at tabs"),
    ";": N_("{encoding} text, split at semicolons"),
    "|": N_("{encoding} text, split at bars"),
    ",": N_("{encoding} text, split at commas"),
    " ": N_("{encoding} text, split at spaces"),
}
_QUOTED = re.compile(r'"[^"\n]*"')
# What seems to be a remark after a #, unless cells of numbers follow it.
_REMARK = re.compile(r"(?<=[ \d])# (?!.{0,500}[,;|\t] ?\d).*")
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_SAMPLE_LINES = 300
_LONG_TEXT, _LONG_CELL = 100_000, 64
_FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], "<u8")


def _fields(line: str, separator: str) -> int:
    return len(line.split()) if separator == " " else line.count(separator) + 1


def _hidden(quotation: re.Match[str]) -> str:
    """A quoted cell hides its separators. What lies between two ditto marks, as in `",40,"`, does not."""
    between_dittos = quotation[0][1] in SEPARATORS and quotation[0][-2] in SEPARATORS
    return quotation[0] if between_dittos else "q"


def find_separator(text: str) -> str:
    """The mark that splits most lines, and most evenly. Commas and spaces also occur inside cells, so come last."""
    if (declared := _DECLARED.match(text)) and declared[1] in SEPARATORS:
        return declared[1]
    lines = [_QUOTED.sub(_hidden, line) for line in text[:500_000].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    lines = [_REMARK.sub("", line) for line in lines if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines

    def splits(separator: str) -> tuple[float, float]:
        counts = Counter(count for line in lines if (count := _fields(line, separator)) > 1)
        return counts.total() / max(len(lines), 1), max(counts.values(), default=0) / max(len(lines), 1)

    scores = {separator: splits(separator) for separator in SEPARATORS}
    marks = [separator for separator in SEPARATORS if separator != " "]
    widest = max(scores[separator][0] for separator in marks)
    if scores[" "][1] > widest and scores[" "][0] > 0.8:
        return " "
    if widest < 0.3:
        return " " if scores[" "][1] > 0.5 else ","
    return next(separator for separator in marks if scores[separator][0] >= 0.7 * widest)


def has_even_rows(text: str, separator: str) -> bool:
    """Whether every line has as many separators, as when a spreadsheet wrote them."""
    lines = io.StringIO(_QUOTED.sub("q", text) if '"' in text else text)
    return separator != " " and len({line.count(separator) for line in lines if line.strip()}) == 1


def starts_with_row_names(text: str) -> bool:
    return re.match(r'[^\n]*\n"\d+"', text) is not None


def _parse(text: str, separator: str, width: int) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(text.encode("utf-8", "replace")),
        sep=r"\s+" if separator == " " else separator,
        header=None,
        names=list(range(width)),
        index_col=False,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=separator not in "\t ",
        low_memory=False,
    )


def _widest_line(text: str, separator: str) -> int:
    """An upper bound on the cells in a line, for a text without line breaks inside quotes."""
    if separator == " ":
        return max(len(line.split()) for line in text.split("\n"))
    data = np.frombuffer(text.encode("utf-8", "replace"), np.uint8)
    marks = np.flatnonzero(data == ord(separator))
    ends = np.searchsorted(marks, np.r_[np.flatnonzero(data == 10), len(data)])
    return int(np.diff(ends, prepend=0).max()) + 1


def _closes_well(lines: list[str], separator: str) -> bool:
    """Whether the quoted cells of a row that spans several lines end where a cell should."""
    record = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', "\n".join(lines))
    try:
        next(csv.reader(io.StringIO(record), delimiter=separator, skipinitialspace=separator != "\t", strict=True))
    except csv.Error:
        return False
    return True


def _check_quotes(text: str, separator: str, source: str) -> int:
    """Refuse a stray quotation mark that would swallow rows. Returns the most cells in a row."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
    widest, row = 1, 1
    lines, first_line = text.split("\n"), 0
    with suppress(csv.Error):
        for cells in reader:
            if any("\n" in cell and cell.count(separator) >= max(widest - 1, 1) for cell in cells):
                break
            if reader.line_num > first_line + 1 and not _closes_well(lines[first_line : reader.line_num], separator):
                break
            first_line = reader.line_num
            widest, row = max(widest, len(cells)), row + 1
        else:
            return widest
    raise InputError(
        _(
            '{source}, row {row}: a quotation mark (") opens a cell and is not closed. Remove it or close it.',
            source=source,
            row=row,
        ),
        row=row,
    )


def _column_from_bytes(data: Array, starts: Array, lengths: Array) -> Column:
    """Cells are compared eight bytes at a time, and only the distinct ones become text."""
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    parts = [
        words[offset:][starts] & _FIRST_BYTES[np.clip(np.arange(_LONG_CELL + 1) - offset, 0, 8)][lengths]
        for offset in range(0, max(lengths.max(), 1), 8)
    ]
    codes, first = distinct(*parts)
    cells = np.column_stack([*(part[first] for part in parts), np.full(len(first), ord("\n"), "<u8")]).view(np.uint8)
    labels = cells[cells != 0][:-1].tobytes().decode().split("\n")
    return Column.coded("", codes, np.array(labels, object))


def _split_plain(text: str, separator: str) -> list[Column] | None:
    """The quick way, for a table with no quotes and no uneven rows."""
    if separator == " " or '"' in text or ("'" in text and " '" in text) or not text or text.isspace():
        return None
    encoded = text.encode("utf-8", "replace").rstrip(b"\n")
    data = np.frombuffer(encoded + b"\n" + bytes(_LONG_CELL + 8), np.uint8)
    ends = np.flatnonzero((data == ord(separator)) | (data == ord("\n")))
    is_break = data[ends] == ord("\n")
    width = int(is_break.argmax()) + 1
    if width > limits.COLUMNS or is_break.sum() * width != len(ends) or not is_break[width - 1 :: width].all():
        return None
    starts = np.r_[0, ends[:-1] + 1]
    lengths = ends - starts
    if len(text) < _LONG_TEXT or lengths.max() > _LONG_CELL:
        cells = encoded.decode().replace("\n", separator).split(separator)
        return [Column.of("", cells[position::width]) for position in range(width)]
    return [_column_from_bytes(data, starts[position::width], lengths[position::width]) for position in range(width)]


def split(text: str, separator: str, source: str) -> list[Column]:
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    rows = text.count("\n")
    limits.require(rows, limits.ROWS, _("{source}, rows", source=source), _("Split the file."))
    if plain := _split_plain(text, separator):
        return plain
    width = _widest_line(text, separator)
    if '"' in text and any(line.count('"') % 2 for line in text.split("\n")):
        width = max(width, _check_quotes(text, separator, source))
    limits.require_columns(width, source)
    limits.require(
        width * rows,
        2 * limits.SHEET_CELLS,
        _("{source}, cells", source=source),
        _("Keep only the columns that the analysis needs."),
    )
    try:
        frame = _parse(text, separator, width)
    except (pd.errors.ParserError, pd.errors.EmptyDataError, pd.errors.ParserWarning):
        _check_quotes(text, separator, source)
        raise InputError(
            _(
                "{source}: the rows could not be split into cells. Look for a stray quotation mark, or save it as"
                " .xlsx.",
                source=source,
            )
        ) from None
    return [Column.of("", frame[position].to_numpy()) for position in range(width)]
