"""Figures of estimates that change with occasion, zone or group."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter

from recapture.catalogue.parameters import Kind
from recapture.estimators.intervals import chi_square
from recapture.messages import _
from recapture.reports import spans
from recapture.reports.figures.style import (
    GREY,
    ORANGE,
    PALE,
    SERIES,
    Chart,
    add_key,
    ceiling,
    draw_estimates,
    label,
    literal,
    number_ticks,
    panels,
    say_nothing,
)
from recapture.reports.phrases import Phrases, Row, covariate_words

_MOST_NAMED, _MOST_DRAWN, _MOST_LEVELS = 100, 400, 30


def _series_name(say: Phrases, row: Row, grouped: bool) -> str:
    zones = row["state"] or row["to_state"]
    if row["state"] and row["to_state"]:
        zones = _("{origin} to {destination}", origin=row["state"], destination=row["to_state"])
    return ", ".join(
        filter(None, [say.outcome.groups.label(row["group"]) if grouped else "", zones, covariate_words(row)])
    )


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
        name = ", ".join(filter(None, [_series_name(say, rest, grouped), occasion]))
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
    label(axes, _series_title(say.title(rows[0]["parameter"]), len(series)), literal(covariate))


def _series_number(names: list[str], name: str) -> int:
    """Its place in the figure's key, which it joins if it is new."""
    if name and name not in names:
        names.append(name)
    return names.index(name) if name else 0


def _predicted_along(say: Phrases, rows: list[Row]) -> str | None:
    """The numeric covariate that takes the most values, if any takes several."""
    numeric = [name for name, value in rows[0]["covariates"].items() if not isinstance(value, str)]
    sizes = {name: len({row["covariates"].get(name) for row in rows}) for name in numeric}
    return (
        max(sizes, key=sizes.__getitem__)
        if max(sizes.values(), default=0) > 2 and say.declared(rows[0]["parameter"]).kind is not Kind.COUNT
        else None
    )


def _scale(say: Phrases, rows: list[Row]) -> tuple[float, float]:
    """Where an axis starts and ends."""
    if say.declared(rows[0]["parameter"]).is_chance:
        top = max([1.0, *(row["estimate"] for row in rows if row["estimate"] < 3)])
    else:
        top = ceiling(rows)
    lowest = min([0.0, *(row[end] for row in rows for end in ("estimate", "lower") if math.isfinite(row[end]))])
    return max(lowest, -top), top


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


def _levels(axes: Axes, say: Phrases, rows: list[Row], grouped: bool) -> None:
    """A parameter that does not change with time: one line for each level."""
    rows, (low, top) = rows[:_MOST_LEVELS], _scale(say, rows)
    draw_estimates(axes, range(len(rows)), rows, top, across=True)
    axes.set_yticks(range(len(rows)), [literal(_series_name(say, row, grouped), 30) for row in rows])
    axes.set(xlim=(low, 1.02 * top), ylim=(len(rows) - 0.4, -0.6))
    label(axes, _title(say, rows[0]["parameter"]))


def _series(axes: Axes, say: Phrases, rows: list[Row], names: list[str], grouped: bool) -> None:
    parameter, (low, top) = rows[0]["parameter"], _scale(say, rows)
    own = list(dict.fromkeys(_series_name(say, row, grouped) for row in rows))
    declared = say.declared(parameter)
    shift = (0.5 if declared.of_interval else 0) - 0.045 * (min(len(own), len(SERIES)) - 1)
    for position, name in enumerate(own[: len(SERIES)]):
        part, series = [row for row in rows if _series_name(say, row, grouped) == name], _series_number(names, name)
        places = [row["occasion"] + shift + 0.09 * position for row in part]
        axes.plot(
            places, [row["estimate"] for row in part], color=SERIES[series % len(SERIES)][0], linewidth=0.6, alpha=0.5
        )
        draw_estimates(axes, places, part, top, series, size=6 if len(part) < 60 else 2)
    axes.xaxis.set_major_locator(MaxNLocator(15, integer=True, min_n_ticks=1))
    axes.set_ylim(low - 0.03 * top, 1.03 * top)
    axes.axhline(1 if declared.is_chance or declared.compounds else 0, color=GREY, linewidth=0.5, linestyle=":")
    label(axes, _series_title(_title(say, parameter), len(own)))


def over_time(say: Phrases, rows: list[Row], parameters: list[str], time_label: str = "") -> Chart:
    parts = [
        _over_spans(say, part)
        for name in parameters
        if (
            part := [
                row
                for row in rows
                if row["parameter"] == name and (row["state"] is None or row["state"] != row["to_state"])
            ]
        )
    ]
    flat = [part[0]["occasion"] is None and not _predicted_along(say, part) for part in parts]
    heights = [0.2 + 0.22 * min(len(part), _MOST_LEVELS) if constant else 1.4 for part, constant in zip(parts, flat)]
    figure, axes = panels(len(parts), 1, 0.6 + sum(heights) + 0.55 * len(parts), height_ratios=heights)
    names: list[str] = []
    grouped = len({row["group"] for row in rows}) > 1
    for panel, part in zip(axes, parts):
        if covariate := _predicted_along(say, part):
            _curves(panel, say, part, names, grouped, covariate)
        elif part[0]["occasion"] is None:
            _levels(panel, say, part, grouped)
        else:
            _series(panel, say, part, names, grouped)
    timed = [
        panel for panel, part in zip(axes, parts) if part[0]["occasion"] is not None and not _predicted_along(say, part)
    ]
    for panel in timed:
        panel.set_xlim(0.6, max(row["occasion"] or 0 for part in parts for row in part) + 0.9)
    for panel in timed[-1:]:
        panel.set_xlabel(time_label or _("Occasion"))
    add_key(figure, [row for part in parts for row in part], say.level, names)
    return figure


def _place_name(say: Phrases, row: Row, rows: list[Row]) -> str:
    method = say.method(row["method"]) if len({other["method"] for other in rows}) > 1 else ""
    return ", ".join(filter(None, [_series_name(say, row, True), method]))


def comparison(say: Phrases, rows: list[Row], parameter: str) -> Chart:
    """Many groups, sorted. Past a few hundred, an even selection stands for them all."""
    factor = say.unit(parameter)[0]
    rows = [
        {**row, **{name: row[name] * factor for name in ("estimate", "lower", "upper")}}
        for row in rows
        if math.isfinite(row["lower"]) or math.isfinite(row["estimate"])
    ]
    rows.sort(
        key=lambda row: (
            row["lower"] if "no_depletion" in row["keys"] or math.isnan(row["estimate"]) else row["estimate"]
        )
    )
    every, named = len(rows), len(rows) <= _MOST_NAMED
    rows = [rows[i] for i in np.unique(np.linspace(0, every - 1, min(every, _MOST_DRAWN)).round().astype(int))]
    line_height = 0.26 if len(rows) < 35 else 0.15
    figure, (axes,) = panels(1, 1, 1.3 + line_height * max(len(rows), 3) if named else 5)
    title = say.title(parameter)
    if len(rows) < every:
        title = _("{title}: {shown} of {size:,} groups, evenly chosen", title=title, shown=len(rows), size=every)
    label(axes, title)
    if not rows:
        say_nothing(axes, _("No group has an estimate"))
        return figure
    top = ceiling(rows)
    draw_estimates(axes, range(len(rows)), rows, top, across=True, size=6 if named else 2)
    if (
        top > 60 * max(np.median([np.fmax(row["lower"], 0) for row in rows]), factor * 1e-9)
        and say.declared(parameter).is_size
    ):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(number_ticks())
    axes.set(
        xlim=(min([0.0, *(row["lower"] for row in rows if row["lower"] < 0)]), 1.02 * top), ylim=(-0.7, len(rows) - 0.3)
    )
    names = [literal(_place_name(say, row, rows), 44) for row in rows] if named else []
    axes.set_yticks(range(len(names)), names)
    axes.set_ylabel("" if named else _("Groups, in order"))
    axes.grid(axis="x", linewidth=0.3)
    add_key(figure, rows, say.level)
    return figure


def fit_tests(say: Phrases, group: int | None) -> Chart:
    """One group's tests, or their sums over all groups."""
    tests = say.outcome.tests
    tests = tests[tests["group"] >= 0 if group is None else tests["group"] == group]
    tests = tests.groupby("test", sort=False, as_index=False)[["statistic", "df"]].sum()
    figure, (axes,) = panels(1, 1, 3)
    if group is None:
        title = _("Scatter of the counts, against what the model allows (1), over all groups")
    else:
        title = _("Scatter of the counts, against what the model allows (1)")
    label(axes, title, _("Chi-square per degree of freedom"))
    if tests.empty:
        say_nothing(axes, _("No test could be made"))
        return figure
    failed = chi_square("", tests["statistic"].to_numpy(), tests["df"].to_numpy()).failed.tolist()
    names = [_("{test} (fails)", test=name) if bad else name for name, bad in zip(tests["test"], failed)]
    colours = [ORANGE if bad else PALE for bad in failed]
    axes.barh(range(len(names)), tests["statistic"] / tests["df"], 0.6, color=colours, edgecolor=GREY)
    axes.set_yticks(range(len(names)), names)
    axes.axvline(1, color="black", linestyle="--", linewidth=1)
    axes.invert_yaxis()
    return figure
