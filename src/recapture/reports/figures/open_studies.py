"""Figures of estimates that change with occasion, zone or group."""

import math

import numpy as np
from matplotlib.axes import Axes

from recapture.catalogue.parameters import Kind
from recapture.messages import _
from recapture.reports import spans
from recapture.reports.figures import lines
from recapture.reports.figures.names import name_occasions, series_name
from recapture.reports.figures.style import (
    GREY,
    SERIES,
    Chart,
    add_key,
    add_panels,
    blank,
    ceiling,
    draw_estimates,
    label,
    literal,
    panels,
    round_ticks,
    say_nothing,
    stacked,
)
from recapture.reports.phrases import Phrases, Row

# What fits on a page.
MOST_PANELS = 24
_MOST_LEVELS, _PANELS_ACROSS = 30, 3
# In inches: a panel over time, and the room for any panel's title and axis.
_PANEL_HEIGHT, _MARGIN = 1.5, 0.7


def _series_title(title: str, series: int) -> str:
    if series > len(SERIES):
        return _("{title} (the first {shown} series)", title=title, shown=len(SERIES))
    return title


def _curves(axes: Axes, say: Phrases, rows: list[Row], names: list[str], grouped: bool, covariate: str) -> None:
    """Predictions along a covariate, with a band for their interval."""
    series: dict[str, list[Row]] = {}
    for row in rows:
        rest = {**row, "covariates": {name: value for name, value in row["covariates"].items() if name != covariate}}
        occasion = _("occasion {number}", number=row["occasion"]) if row["occasion"] else ""
        name = ", ".join(filter(None, [series_name(say, rest, grouped), occasion]))
        series.setdefault(name, []).append(row)
    for name, part in list(series.items())[: len(SERIES)]:
        colour, marker = SERIES[_series_number(names, name) % len(SERIES)]
        values = [row["covariates"][covariate] for row in part]
        axes.fill_between(
            values,
            [row["lower"] for row in part],
            [row["upper"] for row in part],
            color=colour,
            alpha=0.15,
            linewidth=0,
        )
        axes.plot(values, [row["estimate"] for row in part], color=colour, marker=marker, markersize=4)
    axes.set_ylim(0, 1.03 * (1 if say.declared(rows[0]["parameter"]).is_chance else ceiling(rows)))
    label(axes, _series_title(say.title(rows[0]["parameter"]), len(series)), literal(covariate).replace("_", " "))


def _series_number(names: list[str], name: str) -> int:
    """Its place in the figure's key, which it joins if it is new."""
    if name and name not in names:
        names.append(name)
    return names.index(name) if name else 0


def _predicted_along(say: Phrases, rows: list[Row]) -> str | None:
    """The numeric covariate that takes the most values, if any takes several."""
    numeric = [name for name, value in rows[0]["covariates"].items() if not isinstance(value, str)]
    sizes = {name: len({row["covariates"].get(name) for row in rows}) for name in numeric}
    if any(row.get("and_older") for row in rows):
        # These are classes of age, which make no curve.
        sizes.pop("age", None)
    return (
        max(sizes, key=sizes.__getitem__)
        if max(sizes.values(), default=0) > 2 and say.declared(rows[0]["parameter"]).kind is not Kind.COUNT
        else None
    )


def _title(say: Phrases, parameter: str) -> str:
    if parameter != spans.base_of(parameter):
        return say.title(parameter)
    return _(say.declared(parameter).figure_title) or say.title(parameter)


def _over_spans(say: Phrases, rows: list[Row]) -> list[Row]:
    """One parameter's rows over the span or the intervals that the tables use, if they use any."""
    table, first = say.readable_table, rows[0]
    ending = spans.OVER_SPAN if first["occasion"] is None else spans.OVER_INTERVAL
    own = (table["parameter"] == first["parameter"] + ending) & (table["method"] == first["method"])
    return say.records(table[own & table["group"].isin({row["group"] for row in rows})]) or rows


def _level_lines(say: Phrases, parts: list[list[Row]], grouped: bool) -> tuple[list[str], list[Row | None]]:
    """Names and rows for parameters that do not change with time. One with several levels gets a heading."""
    names: list[str] = []
    rows: list[Row | None] = []
    for part in parts:
        title, levels = _title(say, part[0]["parameter"]), [series_name(say, row, grouped) for row in part]
        if len(part) == 1:
            names.append(", ".join(filter(None, [title, levels[0]])))
            rows.append(part[0])
            continue
        if len(part) > _MOST_LEVELS:
            title = _("{title} (the first {shown} of {size:,})", title=title, shown=_MOST_LEVELS, size=len(part))
        names += [title, *levels[:_MOST_LEVELS]]
        rows += [None, *part[:_MOST_LEVELS]]
    return names, rows


def _by_series(say: Phrases, rows: list[Row], grouped: bool) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in rows:
        found.setdefault(series_name(say, row, grouped), []).append(row)
    return found


def _offset(say: Phrases, parameter: str) -> float:
    """What belongs to an interval stands between its occasions."""
    return 0.5 if say.declared(parameter).of_interval else 0.0


def _trace(axes: Axes, say: Phrases, rows: list[Row], top: float, series: int, shift: float, size: float) -> None:
    places = np.array([row["occasion"] + _offset(say, row["parameter"]) + shift for row in rows])
    colour = SERIES[series % len(SERIES)][0]
    axes.plot(places, [row["estimate"] for row in rows], color=colour, linewidth=0.6, alpha=0.5)
    drawn = np.array(list(map(lines.is_drawn, rows)))
    draw_estimates(axes, places[drawn].tolist(), list(filter(lines.is_drawn, rows)), top, series, size=size)


def _time_axes(axes: Axes, say: Phrases, rows: list[Row], timed: list[Row], share: float = 1) -> str:
    """Scale a panel for its `rows`, over the occasions of all the `timed` rows. Returns the title of its time axis."""
    declared, (low, top) = say.declared(rows[0]["parameter"]), lines.scale(say, rows)
    last = max(math.ceil(row["occasion"] + _offset(say, row["parameter"])) for row in timed)
    axes.set(xlim=(0.6, last + 0.4), ylim=(low - 0.03 * top, 1.03 * top))
    axes.yaxis.set_major_locator(round_ticks(6, declared.kind is Kind.COUNT))
    axes.axhline(1 if declared.is_chance or declared.compounds else 0, color=GREY, linewidth=0.5, linestyle=":")
    return name_occasions(axes, say, sorted({row["group"] for row in timed}), np.arange(1, last + 1), share)


def _series(axes: Axes, say: Phrases, rows: list[Row], names: list[str], grouped: bool, timed: list[Row]) -> None:
    series, top = _by_series(say, rows, grouped), lines.scale(say, rows)[1]
    title, shown = _series_title(_title(say, rows[0]["parameter"]), len(series)), list(series)[: len(SERIES)]
    if not any(map(lines.is_drawn, rows)):
        label(axes, title)
        say_nothing(axes, _("No estimate"))
        return
    for position, name in enumerate(shown):
        shift, size = 0.09 * (position - (len(shown) - 1) / 2), 6 if len(series[name]) < 60 else 2
        _trace(axes, say, series[name], top, _series_number(names, name), shift, size)
    label(axes, title, _time_axes(axes, say, rows, timed))


def _one_panel_each(say: Phrases, rows: list[Row], grouped: bool) -> Chart:
    """One parameter, for more series than can be told apart in one panel."""
    series, title = _by_series(say, rows, grouped), _title(say, rows[0]["parameter"])
    shown, top = list(series)[:MOST_PANELS], lines.scale(say, rows)[1]
    down = math.ceil(len(shown) / _PANELS_ACROSS)
    figure, axes = panels(down, _PANELS_ACROSS, 0.9 + 1.35 * down, sharey=True)
    for position, (panel, name) in enumerate(zip(axes, shown)):
        _trace(panel, say, series[name], top, 0, 0, 4)
        time_title = _time_axes(panel, say, rows, series[name], 0.85 / _PANELS_ACROSS)
        panel.set_title(literal(name, 36), loc="left", fontsize=9)
        if position >= len(shown) - _PANELS_ACROSS:
            panel.set_xlabel(time_title)
    for panel in axes[len(shown) :]:
        panel.set_visible(False)
    if len(series) > len(shown):
        title = _("{title} (the first {shown} of {size:,})", title=title, shown=len(shown), size=len(series))
    figure.supylabel(title, fontsize=11)
    add_key(figure, [row for name in shown for row in series[name]], say.level)
    return figure


def _parts(say: Phrases, rows: list[Row], parameters: list[str]) -> list[list[Row]]:
    """Each parameter's rows, less those of staying in a state."""
    moving = [row for row in rows if row["state"] is None or row["state"] != row["to_state"]]
    parts = ([row for row in moving if row["parameter"] == name] for name in parameters)
    return [_over_spans(say, part) for part in parts if part]


def _on_shared_scales(say: Phrases, parts: list[list[Row]]) -> list[list[list[Row]]]:
    """Chances share a panel, and any other parameter has its own."""
    chances = [part for part in parts if say.declared(part[0]["parameter"]).is_chance]
    others = [[part] for part in parts if not say.declared(part[0]["parameter"]).is_chance]
    return [*others, chances] if chances else others


def over_time(say: Phrases, rows: list[Row], parameters: list[str]) -> Chart:
    """A panel for each parameter that changes with time or a covariate, and beneath them the constant ones."""
    parts, grouped = _parts(say, rows, parameters), len({row["group"] for row in rows}) > 1
    changing = [part for part in parts if part[0]["occasion"] is not None or _predicted_along(say, part)]
    timed = [row for part in changing if not _predicted_along(say, part) for row in part]
    if timed and timed[0] is parts[0][0] and len(_by_series(say, parts[0], grouped)) > len(SERIES):
        return _one_panel_each(say, parts[0], grouped)
    constant = _on_shared_scales(say, [part for part in parts if not any(part is other for other in changing)])
    listed = [_level_lines(say, shared, grouped) for shared in constant]
    heights = [_PANEL_HEIGHT + _MARGIN] * len(changing) + [lines.height(names) + _MARGIN for names, _rows in listed]
    figure, names = blank(0.4 + sum(heights)), list[str]()
    halves = [sum(heights[: len(changing)]), sum(heights[len(changing) :])]
    sheets = stacked(figure, list(filter(None, halves)))
    if changing:
        for panel, part in zip(add_panels(sheets[0], len(changing), 1), changing):
            if covariate := _predicted_along(say, part):
                _curves(panel, say, part, names, grouped, covariate)
            else:
                _series(panel, say, part, names, grouped, timed)
    if constant:
        ratios = [lines.height(own) for own, _rows in listed]
        for panel, shared, own in zip(add_panels(sheets[-1], len(listed), 1, height_ratios=ratios), constant, listed):
            lines.draw_lines(panel, say, *own)
            parameter = shared[0][0]["parameter"]
            panel.set_xlabel(_("Probability") if say.declared(parameter).is_chance else say.title(parameter))
    add_key(figure, [row for part in parts for row in part], say.level, names)
    return figure
