"""Which options the app offers, and what it passes to the library. Nothing else from the browser gets through."""

import io
from typing import Any

from recapture.browser.draft import Draft
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.options import MARKING, READING, Option

# These apply when a file is opened, and not to the cells that came from it.
_OPENING = ("sheet", "header", "encoding", "groups", "covariates")
OPENING = tuple(option for option in (*READING, *MARKING) if option.name in _OPENING)
# The cells and the column menus stand for these.
_IN_THE_TABLE = (
    "catches",
    "marked",
    "caught",
    "recaptured",
    "site",
    "date",
    "species",
    "initial_size",
    "by",
    "columns",
)
# The app works in its own process, and connects to nothing.
_OF_WORKERS = ("jobs", "scheduler")
# A further table is pasted as text, which has no sheets.
_OF_FURTHER_WORKBOOKS = ("sites_sheet",)


def offered(command: str) -> list[Option]:
    withheld = (*_OPENING, *_IN_THE_TABLE, *_OF_WORKERS, *_OF_FURTHER_WORKBOOKS)
    return [option for option in ANALYSES[command].options if option.name not in withheld]


def _value(option: Option, text: str) -> Any:
    if not option.value:
        return True
    if option.value == "FILE":
        # The browser gives a table's text, and never a path.
        return io.StringIO(text)
    if option.repeats:
        return [part.strip() for part in text.replace(";", "\n").splitlines() if part.strip()]
    return text


def typed_values(options: list[Option] | tuple[Option, ...], typed: dict[str, str]) -> dict[str, Any]:
    """Options from their fields. One that can be repeated has a value on each line, or between semicolons."""
    values: dict[str, Any] = {}
    for option in options:
        if text := str(typed.get(option.name, "")).strip():
            values[option.name] = _value(option, text)
    return values


def reading_keywords(draft: Draft) -> dict[str, Any]:
    keywords = typed_values(
        [option for option in (*READING, *MARKING) if option in offered(draft.command)], draft.options
    )
    return (
        keywords
        | ({"columns": draft.columns} if draft.columns else {})
        | ({} if draft.by is None else {"by": draft.by})
    )


def keywords(draft: Draft) -> dict[str, Any]:
    return typed_values(offered(draft.command), draft.options) | reading_keywords(draft)
