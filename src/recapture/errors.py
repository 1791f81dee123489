"""The one error that users see, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Data or options that cannot be used. The message gives the place, the cause and the remedy.

    `row` (as numbered in the file) and `column` are set where one cell is at fault.
    """

    def __init__(self, message: str, *, row: int | None = None, column: str | None = None) -> None:
        super().__init__(message)
        self.row = row
        self.column = column


def quoted(text: object) -> str:
    """A user's text for a message, cut short where it is long."""
    shown = str(text)
    return f"'{shown if len(shown) <= 60 else shown[:57] + '...'}'"


def listed(items: Iterable[object], most: int = 8, last: str = "and") -> str:
    """Items as a phrase: "1, 2 and 3"."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest known name, or lists the names."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold()[:100], names, n=1, cutoff=0.55)
    if close:
        return f"Did you mean {quoted(names[close[0]])}?"
    return f"Choose from {listed(map(quoted, names.values()), most=14, last='or')}." if names else ""
