"""Notes: what was seen, why it matters and what to do. Their wording is in the wordings folder.

There, {where} stands for the occasions or zones concerned, and other names in braces are the note's own facts.
A note's `text` is a message like any other, so it can name a setting. One that changes with a number also has `one`,
its singular, and `count`, the name of the fact that chooses between them.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from recapture.messages import _, ngettext


@dataclass(frozen=True)
class Note:
    """A remark on one group's results, or on the whole file where `group` is empty.

    Attributes
    ----------
    group : mapping
        The labels of the group, such as ``{"site": "A"}``.
    code : str
        A fixed name for the kind of note, the same in every language. Programs should test this.
    message : str
        What was seen, why it matters and what to do. Its wording may change.

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.removal({"site": ["A", "B", "Total"], "pass1": [40, 30, 70], "pass2": [10, 5, 15]})
    >>> note = result.notes[0]
    >>> note.code, dict(note.group)
    ('totals_row_skipped', {})
    """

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
    """A note as it is written, in English. One that `weakens` turns the estimates it is tied to `weak`."""

    code: str
    written_brief: str
    text: str
    weakens: bool = True
    one: str = ""
    count: str = ""

    @property
    def brief(self) -> str:
        """A few words that fit a table cell, in the user's language."""
        return _(self.written_brief)

    def say(self, /, **facts: Any) -> str:
        """The note in the user's language, with its facts filled in."""
        if self.one:
            return ngettext(self.one, self.text, facts[self.count], **facts)
        return _(self.text, **facts)


def folded(text: str) -> str:
    """Text from a TOML file, without the breaks that keep its lines short."""
    return " ".join(text.split())


@cache
def wordings() -> dict[str, Wording]:
    """By key. A key is a code, or `code-variant` where one code is worded for several situations."""
    entries: dict[str, Any] = {}
    for path in Path(__file__).with_name("wordings").glob("*.toml"):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return {
        key: Wording(
            code=key.partition("-")[0],
            written_brief=folded(entry["brief"]),
            text=folded(entry["text"]),
            weakens=entry.get("weakens", True),
            one=folded(entry.get("one", "")),
            count=entry.get("count", ""),
        )
        for key, entry in entries.items()
    }
