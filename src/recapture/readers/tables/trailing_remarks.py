"""Remarks at the end of a line of a text table, as in `40,18,7  # windy`.

A # also stands for "number", as in `Pass #`, `# caught`, `Site #2` and the tag `#123`, and it opens `#N/A`. What tells
a remark from these is that its line is whole without it.
"""

import re
from collections import Counter

import numpy as np

from recapture.errors import quoted
from recapture.notes import Remark
from recapture.readers.cells.table import numbered_rows

# A # before a space, or between a space and a plain word.
_SIGN = re.compile(r"#(?:#{0,5} |(?<=[ \t]#)(?=[^\W\d_]{3,}(?![^\s,.])))")
_NUMBER = re.compile(r"[-+]?[\d.,:/-]*\d")
_WORD = re.compile(r"[^\W\d_]{2,}[,.:;!?]?")
_SAMPLE_LINES = 300


def _cells(line: str, separator: str) -> list[str]:
    return line.split() if separator == " " else line.split(separator)


def _is_number(cell: str) -> bool:
    return len(cell) < 100 and _NUMBER.fullmatch(cell.strip()) is not None


def _masked(text: str, separator: str) -> str:
    """The text with letters in place of all that is in quoted cells, whose # signs and separators are only text."""
    if '"' not in text:
        return text
    bounds = r" \t\n" if separator == " " else re.escape(separator) + r"\n"
    cell = rf'(?<![^{bounds}]) *"(?![{bounds}])[^"]*+(?:""[^"]*+)*+"(?= *(?![^#{bounds}]))'
    return re.sub(cell, lambda found: re.sub(r"[^\n]", "q", found[0]), text)


def _table_width(lines: list[str], separator: str) -> int:
    """The usual number of cells. A line with a # counts only if all have one, and then up to its last # sign."""
    lines = [line for line in lines[:_SAMPLE_LINES] if line.strip() and not line.lstrip().startswith("#")]
    plain = [line for line in lines if not _SIGN.search(line)]
    plain = plain or [line[: line.rindex("#")].rstrip(" ") for line in lines]
    widths = Counter(len(_cells(line, separator)) for line in plain)
    # A title is a line of one cell.
    return max(widths, key=lambda width: (width > 1, widths[width], width), default=0)


def _is_remark(before: str, sign: str, after: str, separator: str, width: int) -> bool:
    cells, words = _cells(before, separator), after.split()
    spaced, opens_with_word = sign.endswith(" "), bool(words) and _WORD.fullmatch(words[0]) is not None
    if not words:
        return _is_number(cells[-1]) and before.endswith(" ") and separator != " "
    more_numbers = any(map(_is_number, after.split(separator)[1:]))
    if separator == " ":
        short_row = spaced and opens_with_word and _is_number(cells[-1]) and not more_numbers
        return (len(cells) >= width and (before[-1].isspace() or _is_number(cells[-1]))) or short_row
    if not cells[-1].strip():
        # The sign opens a cell: one beyond the table, or a blank last one in a row of data.
        blank_last = len(cells) == width and spaced and opens_with_word and any(map(_is_number, cells))
        return len(cells) > width or (blank_last and not more_numbers)
    if _is_number(cells[-1]):
        return len(cells) >= width or not more_numbers
    if len(cells) < width or not spaced or not before.endswith(" "):
        return False
    # After text, `Net # 2` and `Site # North` are labels.
    reads_as_prose = opens_with_word and (words[0].islower() or len(words) > 1)
    return reads_as_prose or before.endswith("  ") or before.rstrip()[-1].isdigit()


def _remark_start(line: str, separator: str, width: int) -> int | None:
    if line.lstrip().startswith("#") and _SIGN.match(line.lstrip()):
        return None
    for sign in list(_SIGN.finditer(line))[:20]:
        before = line[: sign.start()]
        if before.strip() and _is_remark(before, sign[0], line[sign.end() :], separator, width):
            return sign.start()
    return None


def removed(text: str, separator: str) -> tuple[str, tuple[Remark, ...]]:
    """The text without its trailing remarks, and a note if there were any."""
    if not _SIGN.search(text):
        return text, ()
    lines, masked = text.split("\n"), _masked(text, separator).split("\n")
    width = _table_width(masked, separator)
    remarks = {}
    for position, line in enumerate(masked):
        if "#" in line and (start := _remark_start(line, separator, width)) is not None:
            remarks[position + 1] = lines[position][start:]
            lines[position] = lines[position][:start].rstrip(" ")
    if not remarks:
        return text, ()
    facts = {"rows": numbered_rows(np.array(list(remarks))), "example": quoted(remarks[min(remarks)])}
    return "\n".join(lines), (Remark("trailing_remarks", facts),)
