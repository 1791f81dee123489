"""Babel's extractors for this project's sources, which babel.cfg names. Nothing here runs in an analysis."""

import ast
import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from recapture.notes import folded

# The line, the function that would translate it, the message or its two forms, and comments for translators.
Extracted = tuple[int, str, str | tuple[str, ...], list[str]]

# Each function that marks messages, and how many of its first arguments are messages.
MARKERS = {"_": 1, "N_": 1, "ngettext": 2}


def called_name(call: ast.Call) -> str:
    if isinstance(call.func, ast.Attribute):
        return call.func.attr
    return call.func.id if isinstance(call.func, ast.Name) else ""


def _comment_above(lines: list[str], line: int, tags: Sequence[str]) -> list[str]:
    """The comment that ends just above this line, from its tag on."""
    comment: list[str] = []
    for text in reversed(lines[: line - 1]):
        if not text.lstrip().startswith("#"):
            break
        comment.insert(0, text.lstrip(" #"))
        if comment[0].startswith(tuple(tags)):
            return comment
    return []


def from_python(file: BinaryIO, keywords: object, comment_tags: Sequence[str], options: object) -> Iterator[Extracted]:
    """Reads the syntax tree. Babel's own extractor reads tokens, and can lose a message that is another's field."""
    source = file.read().decode("utf-8")
    lines = source.split("\n")
    seen = set()
    # The innermost statement comes last in a walk, and it is above that one that a message's comment stands.
    statements = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.stmt)]
    found: list[Extracted] = []
    for statement in reversed(statements):
        for call in ast.walk(statement):
            if not isinstance(call, ast.Call) or call in seen or (name := called_name(call)) not in MARKERS:
                continue
            seen.add(call)
            literals = [part.value for part in call.args[: MARKERS[name]] if isinstance(part, ast.Constant)]
            forms = tuple(text for text in literals if isinstance(text, str) and text)
            if len(forms) == MARKERS[name]:
                comment = _comment_above(lines, call.lineno, comment_tags)
                comment = comment or _comment_above(lines, statement.lineno, comment_tags)
                found.append((call.lineno, name, forms, comment))
    yield from sorted(found)


def _line_of(key: str, source: str) -> int:
    """The line of a TOML table's heading, or of a key."""
    found = re.search(rf'^\[?"?{re.escape(key)}"?(\]| *=)', source, re.MULTILINE)
    return source.count("\n", 0, found.start()) + 1 if found else 1


def from_notes(file: BinaryIO, *settings: object, **named_settings: object) -> Iterator[Extracted]:
    source = file.read().decode("utf-8")
    for key, note in tomllib.loads(source).items():
        line = _line_of(key, source)
        yield line, "_", folded(note["brief"]), [f"The note {key}, in a few words that fit a table cell."]
        if "one" in note:
            yield line, "ngettext", (folded(note["one"]), folded(note["text"])), [f"The note {key}."]
        else:
            yield line, "_", folded(note["text"]), [f"The note {key}."]
