"""How many digits a number needs."""

import math
from collections.abc import Callable, Iterable

from recapture.messages import number, with_semicolons

_MOST_EXTRA = 8
# An estimate closer to a limit than this share of the interval's width may look the same as it.
_NEGLIGIBLE = 0.02


def significant(value: float, digits: int = 3) -> str:
    if value == 0 or abs(value) >= 10 ** (digits - 1):
        return number(value, ",.0f" if abs(value) < 1e15 else ".3g")
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return number(value, f".{places}f" if places < 6 + digits else f".{digits - 1}e")


def if_finite(value: float, form: str, otherwise: str = "") -> str:
    return number(value, form) if math.isfinite(value) else otherwise


def in_a_row(texts: Iterable[str]) -> str:
    """Between commas, unless one has a comma of its own, as a decimal may."""
    items = list(texts)
    return with_semicolons(items) if "," in "".join(items) else ", ".join(items)


def plural_count(value: float) -> int:
    """The whole number that chooses an estimate's plural. A small one keeps its fraction, as in "1.4 animals"."""
    if not math.isfinite(value) or (value < 2 and value % 1):
        return 2
    return round(value)


def extra_digits(text: Callable[[float, int], str], estimate: float, lower: float, upper: float) -> int:
    """The fewest further digits with which `text` tells the limits from each other, and from the estimate."""
    width = upper - lower
    if not math.isfinite(width) or width <= 1e-11 * abs(upper):
        return 0
    pairs = [(lower, upper)]
    pairs += [(estimate, limit) for limit in (lower, upper) if abs(estimate - limit) > _NEGLIGIBLE * width]
    for extra in range(_MOST_EXTRA):
        if all(text(one, extra) != text(other, extra) for one, other in pairs):
            return extra
    return _MOST_EXTRA
