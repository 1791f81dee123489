"""Keeping users' text as text, in terminals and in CSV files."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[-+](\d+([.,]\d*)?([eE][-+]?\d+)?)?")
_SPECIAL, _FORMULA_SIGNS = '",\r\t;#', "=+-@"
# A # beside a space would be read back as the start of a remark.
_NEEDS_QUOTES = re.compile(r'[",\r\n\t;]|. #|.# ')


def printable(text: str) -> str:
    """Text with no codes that a terminal would obey."""
    return _CONTROL.sub("?", text)


def write_readable(stream: TextIO, text: str) -> None:
    """Write for a person, losing no letter.

    Redirected output has the system's code page, which may lack Greek. Text that does not fit it goes as UTF-8.
    """
    try:
        text.encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        if hasattr(stream, "buffer") and not stream.isatty():
            stream.flush()
            stream.buffer.write(text.replace("\n", os.linesep).encode("utf-8", "backslashreplace"))
            stream.buffer.flush()
            return
    stream.write(text)


def _csv_cell(text: str) -> str:
    if text.startswith(tuple(_FORMULA_SIGNS)) and not _NUMBER.fullmatch(text):
        # A spreadsheet would run this as a formula. The readers take the apostrophe off again.
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_cells(values: Iterable[object]) -> list[str]:
    texts = list(map(str, values))
    joined = "\n" + "\n".join(texts)
    special = any(mark in joined for mark in _SPECIAL)
    signed = any(sign in joined and "\n" + sign in joined for sign in _FORMULA_SIGNS)
    plain = not special and not signed and joined.count("\n") == len(texts)
    return texts if plain else list(map(_csv_cell, texts))


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """Excel needs a byte-order mark to read accents, and other programs prefer none, so plain ASCII goes without."""
    text = "".join(",".join(csv_cells(row)) + "\n" for row in rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
