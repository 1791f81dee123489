"""An area as the user gives it: a number, a number with its unit, or the name of a column."""

import re
from typing import Any

from recapture.analyses import arguments
from recapture.errors import InputError, quoted
from recapture.messages import _, setting

_WITH_UNIT = re.compile(r"\s*([-+]?[\d.]+) ?(m[2²]|km[2²]|ft[2²]|ha|acres?)\s*", re.IGNORECASE)


def split_unit(area: Any) -> tuple[Any, str]:
    """ "12 ha" as its number and its unit. Anything else comes back as it is, with no unit."""
    if isinstance(area, str) and (found := _WITH_UNIT.fullmatch(area)):
        return found[1], found[2].lower().replace("2", "²")
    return area, ""


def number_or_column(area: Any) -> float | str | None:
    found = arguments.items(split_unit(area)[0])
    if len(found) > 1:
        raise InputError(
            _(
                "{option} takes one number, with a point for decimals, or a column; it is {given}.",
                option=setting("area"),
                given=quoted(area),
            )
        )
    if not found:
        return None
    if isinstance(found[0], str) and not arguments.is_number(found[0]):
        return found[0]
    return arguments.number(found[0], "area")
