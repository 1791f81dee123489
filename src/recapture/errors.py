"""The one error that users see, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Literal

from recapture.messages import _, mark, ngettext


class Notice(UserWarning):
    """Something to know about a call that has no notes, such as a conversion."""


class InputError(ValueError):
    """Data or options that cannot be used. The message gives the place, the cause and the remedy.

    Parameters
    ----------
    message : str
        What is wrong, where, and what to do. ``str(error)`` gives it back.
    row : int, optional
        The row at fault, as it is numbered in the file. It is kept as the attribute `row`.
    column : str, optional
        The name of the column at fault. It is kept as the attribute `column`.

    Examples
    --------
    >>> import recapture as rc
    >>> try:
    ...     rc.removal({"pass1": [40], "pass2": [-18], "pass3": [7]})
    ... except rc.InputError as error:
    ...     print(error.row, error.column)
    1 pass2
    """

    def __init__(self, message: str, *, row: int | None = None, column: str | None = None) -> None:
        super().__init__(message)
        self.row = row
        self.column = column


class Question(InputError):
    """A refusal with a few plain answers. Each is its own words, and the settings that it stands for."""

    def __init__(self, message: str, answers: Iterable[tuple[str, dict[str, str]]] = ()) -> None:
        super().__init__(message)
        self.answers = list(answers)


def quoted(text: object) -> str:
    """A user's text for a message, cut short where it is long."""
    shown = str(text)
    return mark("'{}'").format(shown if len(shown) <= 60 else shown[:57] + "...")


def listed(items: Iterable[object], most: int = 8, last: Literal["and", "or", ","] = "and") -> str:
    """Items as a phrase: "1, 2 and 3". `last` chooses the pattern that joins the last item, and is not itself shown."""
    words = [str(item) for item in items]
    if len(words) > most + 1:
        return listed_with_more(words[:most], len(words) - most)
    if len(words) < 2 or last == ",":
        return ", ".join(words)
    others = ", ".join(words[:-1])
    if last == "or":
        # Translators: the end of a list of alternatives, as in "1, 2 or 3".
        return _("{others} or {last}", others=others, last=words[-1])
    # Translators: the end of a list, as in "1, 2 and 3".
    return _("{others} and {last}", others=others, last=words[-1])


def listed_with_more(shown: Iterable[object], more: int) -> str:
    """The start of a long list: "1, 2, 3 and 40 more"."""
    return ngettext("{items} and {count:,} more", "{items} and {count:,} more", more, items=", ".join(map(str, shown)))


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known name of which the word may be a misspelling."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold()[:100], names, n=1, cutoff=0.55)
    return names[close[0]] if close else None


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest known name, or lists the names."""
    names = list({name.casefold(): name for name in known}.values())
    if not names:
        return ""
    if (name := closest(word, names)) is not None:
        return _("Did you mean {name}?", name=quoted(name))
    return _("Choose from {names}.", names=listed(map(quoted, names), most=14, last="or"))
