"""Which options the app offers, and what it passes to the library. Nothing else from the browser gets through."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from recapture.browser.keeping.study import SHARED, Content
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.options import MARKING, READING, Option
from recapture.errors import InputError, quoted
from recapture.messages import _, number, setting

# These apply when a file is opened, and not to the cells that came from it.
_OPENING = ("sheet", "header", "encoding", "groups", "covariates")
OPENING = tuple(option for option in (*READING, *MARKING) if option.name in _OPENING)
# Those of the report, which are no options of an analysis.
BYLINE = ("title", "author")
# The menus of the columns stand for these.
ROLES = ("columns", "by")
# The cells stand for these.
_IN_THE_TABLE = ("catches", "marked", "caught", "recaptured", "site", "date", "species", "initial_size")
# The app connects to nothing, and opens a further table's sheet itself.
_WITHHELD = ("jobs", "scheduler", "sites_sheet", "traps_sheet", "habitat_sheet")
_OF_THE_FIELDWORK = {
    *(option.name for option in (*READING, *MARKING)),
    *("area", "reach_length", "effort", "passes", "visit", "size_classes", "sessions", "uncertain"),
    *BYLINE,
} - {"by", "insist"}
# In these, a comma may part numbers as well as mark decimals.
NUMBER_LISTS = ("effort", "intervals", "size_classes", "sessions", "predict", "occasion_count")
# What an option's help shows for its value, where that is one number or ends in one.
_TAKES_A_NUMBER = re.compile(r"NUMBER.*|[\d.]+|[NP]|SD|METRES|RULE")
_ONE_NUMBER = re.compile(
    r"(?P<before>(?:.*=\s*)?)(?P<whole>\d*)(?P<mark>[.,])(?P<decimals>\d+)(?P<unit>\s*[^\W\d][^,=]*)?"
)
_SPACED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:\s\d{3})+(?:[.,]\d+)?(?:\s*[^\W\d][^,=]*)?")
_NUMBER = r"-?\d+(?:[.,]\d+)?"
_SPACED_NUMBERS = re.compile(rf"(?P<name>[^=]*=\s*)?(?P<numbers>{_NUMBER}(?:(?:\s*[;:]\s*|,?\s+){_NUMBER})*;?)")


def scope_of(name: str, command: str) -> str:
    return SHARED if name in _OF_THE_FIELDWORK else command


def stored(content: Content, command: str) -> dict[str, Any]:
    return content.settings.get(SHARED, {}) | content.settings.get(command, {})


def _options(command: str) -> Iterable[Option]:
    """With no command, those of reading alone."""
    return ANALYSES[command].options if command else (*READING, *MARKING)


def further_tables(command: str) -> list[Option]:
    return [option for option in _options(command) if option.value == "FILE"]


def offered(command: str) -> list[Option]:
    withheld = (*_OPENING, *ROLES, *_IN_THE_TABLE, *_WITHHELD)
    return [option for option in _options(command) if option.name not in withheld and option.value != "FILE"]


def lines_of(text: str) -> list[str]:
    """The values of an option that can be repeated stand on a line each, or between semicolons."""
    return [part.strip() for part in re.split(r"\n|;(?!\s*-?\d)", text) if part.strip()]


def items_of(value: str | list[str]) -> list[str]:
    """Those of a list that was ticked, or typed."""
    return (
        value if isinstance(value, list) else [part for line in lines_of(value) for part in re.split(r"\s*,\s*", line)]
    )


def with_points(option: Option, text: str) -> str:
    """Numbers as the library takes them, from numbers that may have been typed with a decimal comma."""
    name = option.name
    if name == "size_classes" and (found := re.fullmatch(r"(\d+),(\d)", text)) and int(found[2]) <= int(found[1]):
        # Bounds rise, so this is one bound.
        return text.replace(",", ".")
    if name in NUMBER_LISTS:
        found = _SPACED_NUMBERS.fullmatch(text)
        if not found or not re.search(r"[\s;:]", found["numbers"]):
            return text
        numbers = [own.replace(",", ".") for own in re.findall(_NUMBER, found["numbers"])]
        return (found["name"] or "") + (":" if ":" in found["numbers"] else ",").join(numbers)
    if not _TAKES_A_NUMBER.fullmatch(option.value):
        return text
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"(?<=\d)\s(?=\d)", "", text)
    if not (found := _ONE_NUMBER.fullmatch(text)):
        return text
    # Where the pages themselves print 1500 as 1.500, a point is in doubt too.
    point_parts_thousands = "." in number(1000, ",")
    in_doubt = found["mark"] == "," or point_parts_thousands
    if in_doubt and re.fullmatch(r"[1-9]\d{0,2}", found["whole"]) and len(found["decimals"]) == 3:
        decimals = found["decimals"]
        if point_parts_thousands:
            decimals = decimals[:2] if decimals.endswith("0") else decimals + "0"
        raise InputError(
            _(
                "In {option}, {text} could have a decimal mark or a thousands mark. Type {decimal} or {thousands}.",
                option=setting(name),
                text=quoted(text),
                decimal=f"{found['whole']}.{decimals}",
                thousands=found["whole"] + found["decimals"],
            )
        )
    return f"{found['before']}{found['whole']}.{found['decimals']}{found['unit'] or ''}"


def _value(option: Option, typed: str | list[str]) -> Any:
    if not option.value:
        return True
    if isinstance(typed, list):
        return typed
    if option.repeats:
        lines = typed.replace(";", "\n") if option.name not in NUMBER_LISTS else typed
        return [with_points(option, line) for line in lines_of(lines)]
    return with_points(option, typed.strip())


def typed_values(options: Iterable[Option], typed: Mapping[str, Any]) -> dict[str, Any]:
    given = [(option, typed[option.name]) for option in options if typed.get(option.name)]
    return {option.name: _value(option, value) for option, value in given if str(value).strip()}


def keywords(content: Content, command: str, reading_only: bool = False) -> dict[str, Any]:
    """All but the further tables."""
    given = stored(content, command)
    of_reading = [option.name for option in (*READING, *MARKING)]
    options = [option for option in offered(command) if not reading_only or option.name in of_reading]
    found = typed_values(options, given) | {name: given[name] for name in ROLES if name in given}
    # The number of simulated studies is also that of the check of fit, and so may stand where nothing else uses it.
    return {name: value for name, value in found.items() if name != "replicates" or found.get("c_hat") == "bootstrap"}
