"""Keeping each name and date of a page on one line."""

import re
from collections.abc import Iterable

from markupsafe import escape

# A cell of a table is kept whole by its own style, and the text of the other elements is not shown as prose.
_NOT_PROSE = re.compile(r"(<(table|style|title|code)\b.*?</\2>|<[^>]*>)", re.DOTALL)
_DATE = r"\d{1,4}[-/]\d{1,2}[-/]\d{1,4}"
_CAN_BREAK = re.compile(r"\W")


def unbroken(page: str, names: Iterable[object]) -> str:
    """The page, with each of these names and each date marked wherever it stands in a sentence."""
    parts = _NOT_PROSE.split(page)
    # Each match leaves the prose before it, itself, and the name of its element.
    prose, markup = parts[::3], [*parts[1::3], ""]
    everything = "\n".join(prose)
    breakable = (str(escape(name)) for name in set(names) if isinstance(name, str) and _CAN_BREAK.search(name))
    present = sorted((name for name in breakable if name.strip() and name in everything), key=len, reverse=True)
    pattern = re.compile(rf"(?<![\w&#])(?:{'|'.join([*map(re.escape, present), _DATE])})(?!\w)[.,;:)]*")
    return "".join(pattern.sub(r'<span class="rc-name">\g<0></span>', text) + tags for text, tags in zip(prose, markup))
