"""Notes: what was seen, why it matters and what to do. Their wording is in the wordings folder.

There, {where} stands for the occasions or zones concerned, and other names in braces are the note's own facts.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Note:
    """A remark on one group's results, or on the whole file where `group` is empty."""

    group: Mapping[str, Any]
    code: str
    message: str


@dataclass(frozen=True)
class Remark:
    """A note that is not yet worded and is tied to no single estimate."""

    key: str
    facts: Mapping[str, Any] = field(default_factory=dict)
    group: int | None = None


@dataclass(frozen=True)
class Wording:
    """`brief` fits a table cell. A note that `weakens` turns the estimates it is tied to `weak`."""

    code: str
    brief: str
    text: str
    weakens: bool = True


@cache
def wordings() -> dict[str, Wording]:
    """By key. A key is a code, or `code-variant` where one code is worded for several situations."""
    entries: dict[str, Any] = {}
    for path in Path(__file__).with_name("wordings").glob("*.toml"):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return {
        key: Wording(key.partition("-")[0], **{**entry, "text": " ".join(entry["text"].split())})
        for key, entry in entries.items()
    }
