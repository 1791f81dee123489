"""Telling a stored number from text that looks the same. The number 1.234 is never in thousands; the text may be."""

import re
from collections.abc import Iterable

_MAY_BE_THOUSANDS = re.compile(r"\s*([-+]?[1-9]\d{0,2}\.\d{3})(?![\d.,])", re.ASCII)


class _Stored(str):
    """The text of a stored number that has three decimals."""

    __slots__ = ()


def spelled(number: float) -> str:
    """To the 15 digits that a spreadsheet shows."""
    text = f"{number:.15g}"
    return _Stored(text) if text[-4:-3] == "." else text


def written_as_text(cells: Iterable[str]) -> frozenset[str]:
    """The numbers such as 1.234 that were not `spelled` from stored ones, without any unit that follows them."""
    texts = {cell for cell in cells if "." in cell and not isinstance(cell, _Stored)}
    return frozenset(found[1] for found in map(_MAY_BE_THOUSANDS.match, texts) if found)


def set_apart(cells: list[str], written: frozenset[str]) -> list[str]:
    """As plain text. A stored number that is also among the `written` ones gains a zero, as in 1.2340."""
    return [(cell + "0" if cell in written else str(cell)) if isinstance(cell, _Stored) else cell for cell in cells]
