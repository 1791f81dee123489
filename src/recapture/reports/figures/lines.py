"""Estimates on a line each, with their names on the left and their values on the right."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes

from recapture.catalogue.parameters import Measure
from recapture.messages import _
from recapture.reports.figures.style import GREY, ceiling, draw_estimates, round_ticks, wrapped
from recapture.reports.phrases import Phrases, Row, has_counts

# In characters, and in inches.
_NAME_WIDTH, _ONE_LINE, _TWO_LINES = 36, 0.25, 0.36


def is_drawn(row: Row) -> bool:
    """A catch of nothing, or a chance that could be anything, is better said in words."""
    if "none_caught" in row["keys"] and not math.isfinite(row["upper"]):
        return False
    return math.isfinite(row["estimate"]) or (row["lower"] > 0 and math.isinf(row["upper"]))


def in_words(say: Phrases, row: Row) -> str:
    """As in "69 (65 to 83)", or what is known where there is no estimate."""
    if not is_drawn(row):
        if "none_caught" in row["keys"]:
            return _("none caught")
        return _("no estimate") if has_counts(row["keys"]) else say.briefs(row)[0]
    if "no_depletion" in row["keys"] and isinstance(say.declared(row["parameter"]).unit, Measure):
        # A classic interval does not start at the catch.
        return say.interval(row) if math.isinf(row["upper"]) else _("catches did not fall")
    if not math.isfinite(row["estimate"]):
        return say.interval(row)
    if row["interval"] == "fixed":
        return _("{value} (fixed)", value=say.value(row))
    return f"{say.value(row)} ({say.interval(row)})" if say.interval(row) else say.value(row)


def as_shown(say: Phrases, rows: Sequence[Row]) -> list[Row]:
    """In the units that readers expect, such as per 100 m²."""
    return [
        {**row, **{name: row[name] * say.unit(row["parameter"])[0] for name in ("estimate", "lower", "upper")}}
        for row in rows
    ]


def scale(say: Phrases, rows: Sequence[Row], reach: float = 4) -> tuple[float, float]:
    """Where an axis starts and ends. It goes no further than `reach` times the highest estimate."""
    if say.declared(rows[0]["parameter"]).is_chance:
        top = max([1.0, *(row["estimate"] for row in rows if row["estimate"] < 3)])
    else:
        top = ceiling(rows, reach)
    lowest = min([0.0, *(row[end] for row in rows for end in ("estimate", "lower") if math.isfinite(row[end]))])
    return max(lowest, -top), top


def height(names: Sequence[str]) -> float:
    return len(names) * (_TWO_LINES if max(map(len, names)) > _NAME_WIDTH else _ONE_LINE)


def draw_lines(axes: Axes, say: Phrases, names: Sequence[str], rows: Sequence[Row | None]) -> None:
    """A name with no row is a heading."""
    found = {place: row for place, row in enumerate(rows) if row}
    drawn = {place: row for place, row in found.items() if is_drawn(row)}
    shown = as_shown(say, list(drawn.values()))
    low, top = scale(say, shown or list(found.values()))
    draw_estimates(axes, list(drawn), shown, top, across=True)
    axes.set_yticks(range(len(names)), [wrapped(name, _NAME_WIDTH) for name in names])
    for tick, row in zip(axes.get_yticklabels(), rows):
        if row is None:
            tick.set_fontweight("bold")
    for place, row in found.items():
        axes.text(1.02, place, in_words(say, row), transform=axes.get_yaxis_transform(), va="center", fontsize=9)
        axes.axhline(place, color=GREY, linewidth=0.3, alpha=0.4, zorder=0)
    axes.set(xlim=(low, 1.02 * top), ylim=(len(names) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(round_ticks(6, say.is_count(next(iter(found.values()))["parameter"])))
