"""Is the population declining? The answer rests on the interval of its last size over its first."""

import math
from collections import Counter

from recapture.catalogue.entries.pradel import CHANGE, GROWTH
from recapture.catalogue.parameters import CAPTURE
from recapture.messages import N_, _, number, percent
from recapture.reports import spans
from recapture.reports.answers import sentences_on
from recapture.reports.digits import extra_digits
from recapture.reports.phrases import Phrases, Row, covariate_words

_MOST_LEVELS = 4
# By the direction, and by whether the estimate is sound.
_VERDICTS = {
    (-1, True): N_("The population declined."),
    (-1, False): N_("The population seems to have declined."),
    (1, True): N_("The population grew."),
    (1, False): N_("The population seems to have grown."),
}


def _direction(change: Row) -> int:
    """0 where the interval holds a steady population, or there is none."""
    if change["upper"] < 1:
        return -1
    return 1 if change["lower"] > 1 else 0


def _percent(ratio: float, extra: int) -> str:
    return percent(number(100 * ratio, f",.{extra}f"))


def _size_at_the_end(say: Phrases, change: Row) -> str:
    lower, upper = change["lower"], change["upper"]
    # A limit is given the digits that show on which side of 100% it lies.
    extra = max(extra_digits(_percent, centre, lower, upper) for centre in (change["estimate"], 1.0))
    size = _percent(change["estimate"], extra)
    if math.isnan(lower) or lower == upper:
        return _("Its last size is put at {size} of its first.", size=size)
    if math.isfinite(upper):
        interval = _("{lower} to {upper}", lower=_percent(lower, extra), upper=_percent(upper, extra))
    else:
        interval = _("at least {lower}", lower=_percent(lower, extra))
    return _(
        "Its last size is put at {size} of its first ({level} interval {interval}).",
        size=size,
        level=say.level,
        interval=interval,
    )


def _verdict(say: Phrases, change: Row) -> str:
    reasons = ", ".join(say.briefs(change))
    if math.isnan(change["estimate"]):
        return _("This model cannot tell whether the population declined or grew: {reasons}.", reasons=reasons)
    if "fixed" in change["keys"].split():
        sentences = [_("The population's change was fixed, and not estimated.")]
    elif direction := _direction(change):
        sentences = [_(_VERDICTS[direction, change["status"] == "ok"])]
    else:
        sentences = [_("The data cannot tell whether the population declined or grew.")]
    sentences.append(_size_at_the_end(say, change))
    if reasons:
        sentences.append(_("Treat it with care: {reasons}.", reasons=reasons))
    return " ".join(sentences)


def _verdicts(say: Phrases, changes: list[Row]) -> list[str]:
    if len(changes) > _MOST_LEVELS:
        counts = Counter(map(_direction, changes))
        return [
            _(
                "The population's change is given for several kinds of animal. Declined: {declined:,}. Grew: {grew:,}."
                " The data cannot tell: {unknown:,}.",
                declined=counts[-1],
                grew=counts[1],
                unknown=counts[0],
            )
        ]
    return [
        # Translators: {animals} is such as "sex male", and {verdict} is whole sentences.
        _("For {animals}: {verdict}", animals=covariate_words(change), verdict=_verdict(say, change))
        if change["covariates"]
        else _verdict(say, change)
        for change in changes
    ]


def answer(say: Phrases, rows: list[Row]) -> str:
    changes = [row for row in rows if row["parameter"] == CHANGE.name]
    if not changes:
        return _("No estimate: {reasons}.", reasons=", ".join(say.briefs(rows[0])))
    sentences = _verdicts(say, changes)
    for ending in (spans.OVER_SPAN, spans.OVER_INTERVAL, ""):
        if on_growth := sentences_on(say, rows, GROWTH.name + ending):
            sentences += on_growth
            break
    captures = [row for row in rows if row["parameter"] == CAPTURE.name]
    steady_capture = all(row["occasion"] is None for row in captures) and "predict" not in say.outcome.options
    if steady_capture and any(map(_direction, changes)):
        sentences.append(_("This assumes that animals were as easy to catch on every occasion."))
    return " ".join(sentences)
