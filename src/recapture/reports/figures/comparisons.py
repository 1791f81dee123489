"""Many groups side by side. Each is named for as long as the names fit on a page; past that they are counted."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from recapture.groups import label_text
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.reports.figures import lines
from recapture.reports.figures.names import series_name
from recapture.reports.figures.style import (
    BLUE,
    GREY,
    PALE,
    Chart,
    add_key,
    draw_estimates,
    literal,
    panels,
    round_ticks,
    say_nothing,
    wrapped,
)
from recapture.reports.labels import label_columns
from recapture.reports.phrases import Phrases, Row

# What fits on a page: lines with their values written out, lines without, panels across, and panels in all.
_MOST_WITH_VALUES, _MOST_LINES, _MOST_ACROSS, _MOST_PANELS = 30, 60, 4, 12
_MOST_COLUMNS_OF_NAMES = 3
_LINE_HEIGHT = 0.16
# A narrow panel ends at this many times its highest estimate, however wide the intervals.
_REACH = 1.3


def _kinds_and_places(say: Phrases, rows: Sequence[Row]) -> tuple[list[str], list[str]]:
    """Each row's species and size class, which make its panel, and the rest of its name."""
    columns = {name: values for name, values in label_columns(say.outcome.groups, fill=False).items() if name != "row"}
    of_kinds = {
        name: values for name, values in columns.items() if name == "size_class" or vocabulary.fit(name, "species")
    }
    of_places = {name: values for name, values in columns.items() if name not in of_kinds}
    kinds = [label_text(of_kinds, row["group"]) for row in rows]
    places = [label_text(of_places, row["group"]) or _("(blank)") for row in rows]
    return kinds, places


def _listed(say: Phrases, rows: Sequence[Row]) -> Chart:
    names = [series_name(say, row, True) for row in rows]
    figure, (axes,) = panels(1, 1, 1.3 + lines.height(names))
    lines.draw_lines(axes, say, names, rows)
    axes.set_xlabel(say.title(rows[0]["parameter"]))
    return figure


def _column(axes: Axes, say: Phrases, rows: Sequence[Row | None], size: int, alike: Sequence[Row]) -> None:
    """A panel of `size` lines, on a scale that suits the rows `alike`."""
    drawn = {place: row for place, row in enumerate(rows) if row and lines.is_drawn(row)}
    low, top = lines.scale(say, lines.as_shown(say, alike), _REACH)
    draw_estimates(axes, list(drawn), lines.as_shown(say, list(drawn.values())), top, across=True, size=4)
    for place, row in enumerate(rows):
        if place % 2:
            axes.axhspan(place - 0.5, place + 0.5, color="#F3F3F3", linewidth=0, zorder=0)
        if place not in drawn:
            words = lines.in_words(say, row) if row else _("not recorded")
            axes.text(0.02, place, words, transform=axes.get_yaxis_transform(), va="center", fontsize=7, color=GREY)
    axes.set(xlim=(low, 1.02 * top), ylim=(size - 0.4, -0.6))
    axes.tick_params(axis="y", length=0, labelsize=8)
    axes.xaxis.set_major_locator(round_ticks(4))


def _by_kind(say: Phrases, rows: Sequence[Row], kinds: Sequence[str], places: Sequence[str]) -> Chart:
    """One panel a species, with the sites in the order of the data."""
    cells = dict(zip(zip(kinds, places), rows))
    kinds, places = list(dict.fromkeys(kinds)), list(dict.fromkeys(places))
    down = math.ceil(len(kinds) / _MOST_ACROSS)
    across = math.ceil(len(kinds) / down)
    figure, axes = panels(down, across, 0.8 + down * (0.7 + _LINE_HEIGHT * len(places)), sharey=True)
    for panel, kind in zip(axes, kinds):
        own = [cells.get((kind, place)) for place in places]
        _column(panel, say, own, len(places), list(filter(None, own)))
        panel.set_title(wrapped(kind or _("(blank)"), 72 // across), loc="left", fontsize=10)
    for panel in axes[len(kinds) :]:
        panel.set_visible(False)
    axes[0].set_yticks(range(len(places)), [literal(place, 36) for place in places])
    for panel in axes[: len(kinds)][-across:]:
        panel.set_xlabel(wrapped(say.title(rows[0]["parameter"]), 88 // across), fontsize=9)
    return figure


def _in_columns(say: Phrases, rows: Sequence[Row]) -> Chart:
    across = math.ceil(len(rows) / _MOST_LINES)
    size = math.ceil(len(rows) / across)
    figure, axes = panels(1, across, 1.2 + _LINE_HEIGHT * size)
    for start, panel in zip(range(0, len(rows), size), axes):
        own = rows[start : start + size]
        _column(panel, say, own, size, rows)
        panel.set_yticks(range(len(own)), [literal(series_name(say, row, True), 72 // across) for row in own])
        panel.set_xlabel(wrapped(say.title(rows[0]["parameter"]), 66 // across), fontsize=9)
    return figure


def _histogram(axes: Axes, say: Phrases, rows: Sequence[Row], kind: str) -> None:
    founded = [
        row for row in lines.as_shown(say, rows) if math.isfinite(row["estimate"]) and "no_depletion" not in row["keys"]
    ]
    counted = _("{shown:,} of {size:,} have an estimate", shown=len(founded), size=len(rows))
    axes.set_title("\n".join(filter(None, [literal(kind, 34), counted])), loc="left", fontsize=10)
    if not founded:
        say_nothing(axes, _("No estimate"))
        return
    values = np.array([row["estimate"] for row in founded])
    weak = np.array([row["status"] != "ok" for row in founded])
    # A few huge estimates would leave all the rest in one bar.
    top = min(values.max(), 3 * np.quantile(values, 0.95)) or 1
    edges = round_ticks(25).tick_values(min(values.min(), 0), top)
    within = np.minimum(values, edges[-1])
    names = [_("Sound estimate"), _("Weak estimate")]
    axes.hist(
        [within[~weak], within[weak]], list(edges), stacked=True, color=[PALE, "white"], edgecolor=BLUE, label=names
    )
    title = say.title(rows[0]["parameter"])
    if values.max() > edges[-1]:
        title = _("{title}\n(last bar includes higher)", title=title)
    axes.set(xlabel=title, ylabel=_("Number of estimates"))
    axes.xaxis.set_major_locator(round_ticks(5))
    axes.yaxis.set_major_locator(round_ticks(5, whole=True))
    axes.legend(frameon=False, fontsize=8)


def _counted(say: Phrases, rows: Sequence[Row], kinds: Sequence[str]) -> Chart:
    by_kind: dict[str, list[Row]] = {}
    for kind, row in zip(kinds, rows):
        by_kind.setdefault(kind, []).append(row)
    if len(by_kind) > _MOST_PANELS:
        by_kind = {"": list(rows)}
    across = min(len(by_kind), 3)
    down = math.ceil(len(by_kind) / across)
    figure, axes = panels(down, across, 0.8 + 2.4 * down)
    for panel, (kind, own) in zip(axes, by_kind.items()):
        _histogram(panel, say, own, kind)
    for panel in axes[len(by_kind) :]:
        panel.set_visible(False)
    return figure


def comparison(say: Phrases, rows: Sequence[Row]) -> Chart:
    """One parameter of every group."""
    kinds, places = _kinds_and_places(say, rows)
    panels_down = math.ceil(len(set(kinds)) / _MOST_ACROSS)
    crossed = 1 < len(set(kinds)) <= _MOST_PANELS and len(set(zip(kinds, places))) == len(rows) > 2 * len(set(kinds))
    if crossed and panels_down * len(set(places)) <= _MOST_LINES:
        figure = _by_kind(say, rows, kinds, places)
    elif len(rows) <= _MOST_WITH_VALUES:
        figure = _listed(say, rows)
    elif len(rows) <= _MOST_COLUMNS_OF_NAMES * _MOST_LINES:
        order = {kind: place for place, kind in enumerate(dict.fromkeys(kinds))}
        figure = _in_columns(say, [row for _kind, row in sorted(zip(kinds, rows), key=lambda pair: order[pair[0]])])
    else:
        return _counted(say, rows, kinds)
    add_key(figure, list(filter(lines.is_drawn, rows)), say.level)
    return figure
