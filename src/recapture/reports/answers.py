"""One group's result as a sentence or two."""

import math
from collections.abc import Callable

from recapture.catalogue.entry import load
from recapture.catalogue.parameters import Featured
from recapture.readers.cells import vocabulary
from recapture.reports import spans
from recapture.reports.phrases import Phrases, Row


def _is_outside(row: Row) -> bool:
    """Whether the estimate lies outside its interval, as an impossible one does: the interval is kept possible."""
    slack = 1e-9 * abs(row["estimate"])
    return bool(row["estimate"] < row["lower"] - slack or row["estimate"] > row["upper"] + slack)


def _noun(say: Phrases, group: int) -> str:
    """What follows a number: "trout", or for a catch by weight "kg of trout"."""
    names = [values[group] for name, values in say.outcome.groups.shown.items() if vocabulary.fit(name, "species")]
    species = names[0] if names and isinstance(names[0], str) else ""
    if not say.by_weight:
        return species or "animals"
    return f"{say.catch_unit or 'units of catch'} of {species or 'stock'}"


def _abundance(say: Phrases, row: Row) -> str:
    why, noun, interval = ", ".join(say.briefs(row)), _noun(say, row["group"]), say.interval(row)
    if "not_fished" in row["keys"]:
        return "This site was not fished, so it has no estimate."
    if "none_caught-left_out" in row["keys"]:
        return "No estimate: the whole catch was left out, for want of pass numbers."
    if "none_caught" in row["keys"]:
        return f"Nothing was caught, so the {'stock' if say.by_weight else 'number present'} is unknown."
    if floor := say.floor(row):
        minimum = f"The stock is {floor} {say.catch_unit}".strip() if say.by_weight else f"There are {floor}"
        return f"{minimum}: {why or 'no upper limit'}."
    if row["status"] == "not_estimable":
        return f"No estimate: {why}."
    doubt = f" Treat it with care: {why}." if why else ""
    if _is_outside(row):
        return f"The {say.level} interval is {interval} {noun}, and the method's own estimate lies outside it.{doubt}"
    limits = f"; {say.level} interval {interval}" if interval else ""
    return f"About {say.value(row)} {noun}{limits}.{doubt}"


def clauses_on(say: Phrases, rows: list[Row], parameter: str) -> list[str]:
    """A clause on one parameter, if it has any estimate."""
    found = [row for row in rows if row["parameter"] == parameter and math.isfinite(row["estimate"])]
    if not found:
        return []
    words = say.noun(parameter)
    least, most = (pick(found, key=lambda row: row["estimate"]) for pick in (min, max))
    if len(found) > 1:
        low, high = say.value(least), say.value(most)
        return [f"{words} was about {low}" if low == high else f"estimates of {words} range from {low} to {high}"]
    interval = say.interval(least)
    if _is_outside(least):
        return [f"the {say.level} interval of {words} is {interval}, and its estimate lies outside that"]
    limits = f" ({say.level} interval {interval})" if interval else ""
    return [f"{words} was about {say.value(least)}{limits}"]


def _sizes_at_the_start(say: Phrases, sizes: list[Row]) -> list[str]:
    """A clause on the zones, if there are any."""
    starts = [row for row in sizes if row["state"] and row["occasion"] == 1 and math.isfinite(row["estimate"])]
    zones = " and ".join(f"about {say.value(row)} animals in zone {row['state']}" for row in starts)
    return [f"{zones} at the start"] if starts else []


def answer(say: Phrases, rows: list[Row]) -> str:
    """From the group's first method."""
    rows = [row for row in rows if row["method"] == rows[0]["method"]]
    sentence: Callable[[Phrases, list[Row]], str] = (
        load(say.analysis.headline) if say.analysis.headline else usual_answer
    )
    return sentence(say, rows)


def usual_answer(say: Phrases, rows: list[Row]) -> str:
    """A clause on each parameter that is featured in the headline, the leading one first."""
    leading = say.analysis.main
    sizes = [row for row in rows if row["parameter"] == leading and say.declared(leading).is_size]
    if len(sizes) == 1 and sizes[0]["occasion"] is None:
        return _abundance(say, sizes[0])
    parts = []
    for name in dict.fromkeys([leading, *say.featured(Featured.HEADLINE)]):
        by_zone = _sizes_at_the_start(say, sizes) if name == leading else []
        parts += by_zone or clauses_on(say, rows, name)
        for ending in (spans.OVER_SPAN, spans.OVER_INTERVAL):
            parts += clauses_on(say, rows, name + ending)
    tallied = say.featured(Featured.TALLY)
    main = [row for row in rows if row["parameter"] in tallied]
    if not parts:
        return f"No estimate: {', '.join(say.briefs(main[0])) or 'see the notes'}." if main else ""
    clauses = "; ".join(parts)
    sentence = f"{clauses[0].upper()}{clauses[1:]}."
    if doubtful := sum(row["status"] != "ok" for row in main):
        sentence += f" Weak or missing: {doubtful} of these {len(main)} estimates."
    return sentence
