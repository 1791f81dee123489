"""Settings and analyses as the app's pages label them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from recapture.catalogue.analyses import ANALYSES
from recapture.messages import _, voice, with_semicolons
from recapture.reports.plain_words import PlainWords, choice, label, role_label

# In a message, these stand for the user's own columns or row.
PLACEHOLDER = re.compile(r"NAME|A,B(,C)?|FIRST:LAST|ROW")


@dataclass(frozen=True)
class Mention:
    """A setting with its values or, with no `key`, a command."""

    key: str
    values: tuple[str, ...]


class Pages(PlainWords):
    """It remembers what each of its phrases stood for, so that a page can offer a message's advice as a button."""

    def __init__(self) -> None:
        self._meanings: dict[str, Mention] = {}

    def _phrase(self, key: str, values: Sequence[str]) -> str:
        if key == "by" and list(values) == ["none"]:
            return _("“Pool all rows”")
        if key == "by":
            return _("“group by this” for {names}", names=with_semicolons(values)) if values else _("“group by this”")
        if key == "columns" and values and all(PLACEHOLDER.fullmatch(own.partition("=")[2]) for own in values):
            return with_semicolons(_("the role “{role}”", role=role_label(own.partition("=")[0])) for own in values)
        if key in ("dates", "decimal", "detector", "coordinates") and values:
            return _("“{label}: {choice}”", label=label(key), choice=choice(values[0]))
        return super().setting(key, [value for value in values if not PLACEHOLDER.fullmatch(value)])

    def setting(self, key: str, values: Sequence[str]) -> str:
        phrase = self._phrase(key, values)
        self._meanings[phrase] = Mention(key, tuple(values))
        return phrase

    def command(self, name: str) -> str:
        if name not in ANALYSES:
            return _("the page “Plan a study”") if name == "plan" else f"`recapture {name}`"
        self._meanings[phrase := super().command(name)] = Mention("", (name,))
        return phrase

    def opens(self, text: str) -> bool:
        return text.startswith(tuple(self._meanings))

    def mentions(self, text: str) -> list[Mention]:
        """Those of a message that was worded here, in its order."""
        present = sorted((phrase for phrase in self._meanings if phrase in text), key=len, reverse=True)
        found = re.findall("|".join(rf"{re.escape(phrase)}(?!\w)" for phrase in present), text) if present else []
        return [self._meanings[phrase] for phrase in dict.fromkeys(found)]


def as_sentence(text: str) -> str:
    """With a capital, if it opens with a setting or an analysis. A file's name keeps its own case."""
    front = voice().front
    return text[0].upper() + text[1:] if isinstance(front, Pages) and front.opens(text) else text
