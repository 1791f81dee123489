"""The title and author that a user gives to a report."""

from dataclasses import dataclass

from recapture.errors import InputError
from recapture.messages import _, setting
from recapture.reports.text import printable


@dataclass(frozen=True)
class Byline:
    """Each is one line, and is empty if it was not given."""

    title: str = ""
    author: str = ""

    @classmethod
    def of(cls, title: object = None, author: object = None) -> "Byline":
        return cls(*("" if text is None else printable(" ".join(str(text).split())) for text in (title, author)))

    def check_fits(self, form: str) -> None:
        """Refuse a format that would drop them."""
        if form in ("csv", "json") and (self.title or self.author):
            raise InputError(
                _(
                    "CSV and JSON have no place for {option}. Leave it out, or write a .html, .xlsx or .txt file.",
                    option=setting("title" if self.title else "author"),
                )
            )


NO_BYLINE = Byline()
