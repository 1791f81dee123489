"""The figures of a survey, with one panel a species. They are drawn at the size of a printed page."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from recapture.arrays import Array, distinct
from recapture.messages import _
from recapture.reports.figures.style import (
    BLUE,
    GREY,
    SERIES,
    Chart,
    literal,
    number_ticks,
    own_settings,
    say_nothing,
)
from recapture.reports.surveys.arrangement import Arrangement, Quantity
from recapture.reports.surveys.lengths import Frequencies, frequencies
from recapture.reports.surveys.tables import titled, with_interval
from recapture.studies.surveys import Level

# In inches: the width of a page, a line of a site, a small panel, and the room for a panel's title and axis.
_WIDTH, _LINE, _PANEL, _FRAME = 7.2, 0.095, 1.05, 0.55
# In points.
_SMALL, _USUAL = 6.3, 7.5
_MOST_LINES, _MOST_YEARS, _MOST_ACROSS, _MOST_PANELS = 70, 3, 4, 48
# In letters: a page's width in the type of titles, and the longest label of a site.
_TITLE_LETTERS, _LONGEST_LABEL = 96, 50


@contextmanager
def _drawing() -> Iterator[None]:
    with own_settings(), np.errstate(all="ignore"):
        yield


def _across(panels: int) -> int:
    """So that the rows are about equally full."""
    return math.ceil(panels / math.ceil(panels / _MOST_ACROSS))


def _panels(
    titles: Sequence[str], across: int, height: float, margin: int = 0, **sharing: Any
) -> tuple[Chart, list[Axes]]:
    """`margin` is the length of the labels on the left, in letters."""
    down = math.ceil(len(titles) / across)
    figure = Chart(figsize=(_WIDTH, down * (height + _FRAME)), layout="constrained")
    every: list[Axes] = figure.subplots(down, across, squeeze=False, **sharing).ravel().tolist()
    for axes, title in zip(every, titles):
        letters = (_TITLE_LETTERS - 2 * margin // 3) // across - 5
        lines = textwrap.wrap(literal(title, 3 * letters), letters, break_on_hyphens=False)
        axes.set_title("\n".join(lines), loc="left", fontsize=_USUAL, fontweight="bold", pad=3)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=_SMALL, length=2, pad=2)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(number_ticks())
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axis.label.set_fontsize(_SMALL + 0.5)
    for axes in every[len(titles) :]:
        axes.remove()
    return figure, every[: len(titles)]


def _heading(figure: Chart, text: str) -> None:
    figure.suptitle(literal(text, 110), fontsize=_USUAL + 1)
    figure.set_figheight(figure.get_figheight() + 0.2)


def _axis_title(survey: Arrangement, quantity: Quantity) -> str:
    return titled(_(survey.say.declared(quantity.parameter).title), quantity.unit)


def _scale_end(quantity: Quantity, groups: Array) -> float:
    """Beyond every limit, unless one is so wide that it would flatten the rest."""
    largest = np.nan_to_num(np.fmax(quantity.estimate[groups], quantity.lower[groups])).max(initial=0)
    uppers = quantity.upper[groups]
    widest = uppers[np.isfinite(uppers)].max(initial=1.2 * largest)
    return float(1.05 * (min(widest, 2 * largest) if largest else widest) or 1)


def _intervals(axes: Axes, quantity: Quantity, groups: Array, places: Array, end: float, series: int) -> set[str]:
    """Along the x axis. Returns the kinds of mark that need explaining."""
    colour, marker = SERIES[series]
    estimate, lower, upper = quantity.estimate[groups], quantity.lower[groups], quantity.upper[groups]
    known, weak = (lower > 0) | np.isfinite(upper), quantity.weak[groups] & np.isfinite(estimate)
    beyond = known & (upper > end)
    dashes: Any
    for chosen, dashes in ((known & ~beyond, "solid"), (beyond, "dashed")):
        ends = lower[chosen], np.minimum(upper[chosen], end)
        axes.hlines(places[chosen], *ends, colors=colour, linestyles=dashes, linewidth=0.9)
    look: dict[str, Any] = {"linestyle": "", "markersize": 3, "color": colour, "clip_on": False, "in_layout": False}
    axes.plot(np.full(beyond.sum(), end), places[beyond], marker=">", **look)
    axes.plot(estimate[~weak], places[~weak], marker=marker, **look)
    axes.plot(estimate[weak], places[weak], marker=marker, markerfacecolor="white", markeredgewidth=0.7, **look)
    return {name for name, marked in (("weak", weak), ("beyond", beyond)) if marked.any()}


def _key(figure: Chart, level: str, marks: set[str], years: Sequence[str] = ()) -> None:
    def mark(label: str, **look: Any) -> Line2D:
        usual: dict[str, Any] = {"color": GREY if years else BLUE, "marker": "o", "markersize": 3, "linewidth": 0.9}
        return Line2D([], [], label=label, **usual | look)

    handles = [mark(literal(year, 14), color=colour, marker=shape) for year, (colour, shape) in zip(years, SERIES)]
    handles.append(mark(_("Estimate, {level} interval", level=level)))
    if "weak" in marks:
        handles.append(mark(_("Weak estimate"), markerfacecolor="white"))
    if "beyond" in marks:
        handles.append(mark(_("No upper limit, or off the scale"), marker=">", linestyle="dashed"))
    figure.legend(handles=handles, loc="outside lower center", ncols=6, frameon=False, fontsize=_SMALL, borderpad=0)
    figure.set_figheight(figure.get_figheight() + 0.15)


@dataclass(frozen=True)
class _Lines:
    """The `visits` that are drawn, each with its `line` and its `year` among those that share the lines."""

    labels: list[str]
    visits: Array
    line: Array
    year: Array
    years: list[str]
    has_all_years: bool = True


def _lines(survey: Arrangement, visits: Array) -> _Lines | None:
    """A line for each site, with its last few years, or else for each visit. None where they are too many to name."""
    leaders = survey.visit_leaders
    year, site = survey.year_ranks(leaders[visits]), survey.site[visits]
    if year.any() and len(distinct(site, year)[1]) == len(visits) and len(np.unique(site)) <= _MOST_LINES:
        earliest = max(year.max() + 1 - _MOST_YEARS, 0)
        if not earliest or len(visits) > _MOST_LINES:
            kept, year = visits[year >= earliest], year[year >= earliest] - earliest
            line, first = distinct(survey.site[kept])
            labels = [survey.named(survey.site_names, leader) for leader in leaders[kept[first]]]
            years = [survey.text(survey.names.year[0], leaders[kept[year == own][0]]) for own in np.unique(year)]
            return _Lines(labels, kept, line, year, years, has_all_years=not earliest)
    if len(visits) > _MOST_LINES:
        return None
    labels = list(map(survey.visit_label, visits))
    return _Lines(labels, visits, np.arange(len(visits)), np.zeros(len(visits), int), [])


def _line_labels(survey: Arrangement, lines: _Lines) -> list[str]:
    """A line with nothing on it says why."""
    fished = np.bincount(lines.line, survey.fished[lines.visits]) > 0
    measured = np.bincount(lines.line, np.isfinite(survey.area[lines.visits])) > 0
    made = np.bincount(lines.line, ~survey.left_unfished[lines.visits]) > 0
    labels = []
    for label, was_made, has_catches, has_area in zip(lines.labels, made, fished, measured):
        name = literal(label, _LONGEST_LABEL)
        if not was_made:
            name = _("{site} (not fished)", site=name)
        elif not has_catches:
            name = _("{site} (no estimate)", site=name)
        elif not has_area and survey.has("density"):
            name = _("{site} (no area)", site=name)
        labels.append(name)
    return labels


def _by_site(survey: Arrangement, lines: _Lines, species: Sequence[int], across: int) -> Chart:
    quantity, count, years = survey.main, len(lines.labels), max(len(lines.years), 1)
    height = max(_LINE * count * (1 + 0.2 * (years - 1)), min(0.15 * count + 0.2, 2.5))
    labels, titles = _line_labels(survey, lines), list(map(survey.species_label, species))
    figure, panels = _panels(titles, across, height, max(map(len, labels)), sharey=True)
    places = lines.line + (lines.year - (years - 1) / 2) * 0.8 / years
    marks: set[str] = set()
    for axes, own in zip(panels, species):
        groups = survey.cells[lines.visits, own]
        end = _scale_end(quantity, groups[groups >= 0])
        for year in range(years):
            chosen = (groups >= 0) & (lines.year == year)
            marks |= _intervals(axes, quantity, groups[chosen], places[chosen], end, year)
        axes.barh(np.arange(0, count, 2), end, 1, color="#f1f1f1", zorder=0)
        axes.set(xlim=(0, end), ylim=(count - 0.5, -0.5), xlabel=_axis_title(survey, quantity))
        axes.tick_params(axis="y", length=0, pad=4)
    panels[0].set_yticks(range(count), labels)
    _key(figure, survey.say.level, marks, lines.years)
    if not lines.has_all_years:
        _heading(figure, _("The last {years} years", years=len(lines.years)))
    return figure


def _bars(axes: Axes, edges: Array, counts: Array, x: str, y: str) -> None:
    axes.bar(edges[:-1], counts, np.diff(edges), align="edge", color=BLUE, edgecolor="white", linewidth=0.3)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel=x, ylabel=y)


def _spread(survey: Arrangement, visits: Array, species: Sequence[int], across: int) -> Chart:
    """Where the sites are too many to name: how many have each density."""
    figure, panels = _panels(list(map(survey.species_label, species)), across, 1.3 * _PANEL)
    for axes, own in zip(panels, species):
        groups = survey.cells[visits, own]
        estimates = survey.main.estimate[groups[groups >= 0]]
        estimates = estimates[np.isfinite(estimates)]
        if not len(estimates):
            say_nothing(axes, _("No estimate"))
            continue
        counts, edges = np.histogram(estimates, 40, (0, estimates.max() or 1))
        _bars(axes, edges, counts, _axis_title(survey, survey.main), _("Site visits"))
    return figure


def _overview(survey: Arrangement, visits: Array, species: Sequence[int], across: int) -> Chart:
    lines = _lines(survey, visits)
    return _by_site(survey, lines, species, across) if lines else _spread(survey, visits, species, across)


def _catches(survey: Arrangement, series: Array) -> Chart:
    """Of one visit."""
    figure, panels = _panels(list(map(survey.kind_label, series)), _across(len(series)), 1.6 * _PANEL)
    catches, size = survey.study.catches, survey.quantity("abundance")
    for axes, own in zip(panels, series.tolist()):
        if not survey.counted[own]:
            say_nothing(axes, with_interval(survey, size, own))
            continue
        passes = np.arange(1, catches.passes[own] + 1)
        axes.bar(passes, catches.catch[own, : len(passes)], color=BLUE, width=0.7)
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
        axes.set(xlabel=_("Pass"), ylabel=_("Catch"), xlim=(0.4, len(passes) + 0.6))
        axes.set_ylim(0, 1.2 * max(catches.catch[own].max(), 1))
        estimate = _("Abundance: {estimate}", estimate=with_interval(survey, size, own))
        axes.text(1, 1, estimate, transform=axes.transAxes, ha="right", va="top", fontsize=_SMALL + 0.5)
    _heading(figure, survey.visit_label(survey.visit[series[0]]))
    return figure


def _series_of(survey: Arrangement, groups: Array) -> Array:
    """Those among the groups or, if all are sums, those that have the labels of the first."""
    if len(series := groups[groups < len(survey.series)]):
        return np.asarray(series)
    chosen = np.ones(len(survey.series), bool)
    for name, label in survey.outcome.groups.key(groups[0]).items():
        labels = survey.labels(name)[survey.series]
        chosen &= (labels == label) | pd.isna(labels)
    return np.flatnonzero(chosen)


@_drawing()
def of_groups(survey: Arrangement, groups: Array | None) -> Chart:
    """One visit's catches, or else the sites and species of the groups."""
    series = survey.series if groups is None else _series_of(survey, groups)
    visits, species = survey.visits[np.isin(survey.visits, survey.visit[series])], np.unique(survey.species[series])
    if groups is not None and len(visits) == 1 and len(series) <= _MOST_PANELS:
        return _catches(survey, series)
    shown = species[:_MOST_PANELS].tolist()
    figure = _overview(survey, visits, shown, _across(len(shown)))
    if len(shown) < len(species):
        _heading(figure, _("The first {shown} of {size:,} species", shown=len(shown), size=len(species)))
    return figure


def _in_rows(things: Sequence[Any]) -> list[tuple[Sequence[Any], int]]:
    """A figure for each row of panels, so that a page can end between them."""
    across = _across(len(things)) if things else 1
    return [(things[start : start + across], across) for start in range(0, len(things), across)]


@_drawing()
def for_pages(survey: Arrangement) -> list[Chart]:
    species = range(len(survey.species_leaders))
    if len(species) <= 2 * _MOST_ACROSS and not _lines(survey, survey.visits):
        return [_spread(survey, survey.visits, species, _across(len(species)))]
    return [_overview(survey, survey.visits, *row) for row in _in_rows(species)]


def _histograms(survey: Arrangement, found: Sequence[Frequencies], across: int) -> Chart:
    unit = survey.study.lengths.unit if survey.study.lengths else ""
    figure, panels = _panels([survey.species_label(own.species) for own in found], across, _PANEL)
    for axes, own in zip(panels, found):
        _bars(axes, own.edges, own.counts, titled(_("Length"), unit), _("Number measured"))
    return figure


@_drawing()
def lengths_for_pages(survey: Arrangement) -> list[Chart]:
    return [_histograms(survey, *row) for row in _in_rows(frequencies(survey))]


def _years(survey: Arrangement, lines: Sequence[Array], across: int) -> Chart:
    """Each of the `lines` is the totals of one panel, year by year."""
    year = survey.names.year[0]
    others = [name for name in survey.total_names if name != year]
    titles = [survey.named(others, groups[0]) or _("All animals") for groups in lines]
    years = max(map(len, lines))
    figure, panels = _panels(titles, across, max(0.6, 0.13 * years))
    marks: set[str] = set()
    for axes, groups in zip(panels, lines):
        quantity = survey.of_total(survey.main.parameter, groups[0])
        end = _scale_end(quantity, groups)
        marks |= _intervals(axes, quantity, groups, np.arange(len(groups)), end, 0)
        axes.set_yticks(range(len(groups)), [literal(survey.text(year, group), 12) for group in groups])
        title = _("Mean density") if survey.has("density") else _("Total abundance")
        axes.set(xlim=(0, end), ylim=(len(groups) - 0.5, -0.5), xlabel=titled(title, quantity.unit))
    _key(figure, survey.say.level, marks)
    return figure


@_drawing()
def years_for_pages(survey: Arrangement) -> list[Chart]:
    if not survey.has("density_change"):
        return []
    year = survey.names.year[0]
    level = Level.TOTAL if year in survey.study.total_by else Level.YEAR
    groups = survey.totals[survey.study.level[survey.totals] == level]
    line, first = survey.combinations([name for name in survey.total_names if name != year], groups)
    if len(first) > _MOST_PANELS:
        return []
    return [_years(survey, *row) for row in _in_rows([groups[line == own] for own in range(len(first))])]
