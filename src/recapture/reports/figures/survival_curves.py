"""Survival curves with their intervals, over a table of the numbers at risk."""

import numpy as np
from matplotlib.axes import Axes

from recapture.messages import _, number
from recapture.reports.figures import open_studies
from recapture.reports.figures.names import levels_name
from recapture.reports.figures.style import GREY, SERIES, Chart, label, literal, panels
from recapture.reports.known_fates import CURVE, counts_behind, curves_of, levels_of
from recapture.reports.phrases import Phrases, Row
from recapture.studies.histories import Histories

_MOST_TICKS, _STEPS = 16, (1, 2, 5, 10, 20, 30, 50, 100, 200, 500)
_DASHES = ("solid", "dashed", "dotted", "dashdot", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)))


def _draw(axes: Axes, times: np.ndarray, points: list[Row], series: int, name: str) -> None:
    """Each step falls at the end of its period."""
    ends = times[[points[0]["occasion"] - 1, *(row["occasion"] for row in points)]]
    estimate, lower, upper = ([1.0, *(row[field] for row in points)] for field in ("estimate", "lower", "upper"))
    colour = SERIES[series][0]
    axes.fill_between(ends, lower, upper, step="post", color=colour, alpha=0.15, linewidth=0)
    axes.step(ends, estimate, where="post", color=colour, linestyle=_DASHES[series], label=literal(name, 30))
    axes.errorbar(ends[-1], estimate[-1], fmt="o", markersize=4, color=colour, clip_on=False)
    axes.vlines(ends[-1], lower[-1], upper[-1], colors=colour, linewidth=1, alpha=0.6)


def _numbers_at_risk(axes: Axes, times: np.ndarray, at_risk: dict[str, np.ndarray], step: int) -> None:
    """Each number stands under the middle of its period."""
    middles = (times[:-1] + times[1:]) / 2
    for line, counts in enumerate(at_risk.values()):
        for middle, count in zip(middles[::step], counts[::step]):
            axes.text(middle, line, number(count, ",.0f"), ha="center", va="center", fontsize=9)
    axes.set_yticks(range(len(at_risk)), [literal(name, 24) for name in at_risk])
    axes.set_ylim(len(at_risk) - 0.4, -0.6)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.tick_params(length=0, labelbottom=False)
    axes.set_title(_("Number at risk"), loc="left", fontsize=9, color=GREY)


def curves(say: Phrases, study: Histories, rows: list[Row]) -> Chart:
    found = curves_of(rows)
    if not found or len(found) > len(SERIES):
        return open_studies.over_time(say, rows, ["survival"])
    at_risk = {
        levels_name({"covariates": levels_of(study, points[0])}): counts_behind(study, points[0])[0]
        for points in found.values()
    }
    table_height = 0.15 + 0.22 * len(at_risk)
    figure, (axes, table) = panels(2, 1, 4.8 + table_height, sharex=True, height_ratios=[4, table_height])
    times = study.times[0] - study.times[0, 0]
    for series, points in enumerate(found.values()):
        _draw(axes, times, points, series, levels_name(points[0]))
    step = next((step for step in _STEPS if step * _MOST_TICKS >= len(times) - 1), _STEPS[-1])
    units = {"days": _("Days"), "weeks": _("Weeks"), "months": _("Months"), "years": _("Years")}
    title = _("Survival curve, with its {level} interval", level=say.level)
    label(axes, title, units.get(study.time_unit or "", _("Time from the start")), say.title(CURVE))
    axes.set(xlim=(-0.01 * times[-1], 1.01 * times[-1]), ylim=(0, 1.03), xticks=times[::step])
    axes.tick_params(labelbottom=True)
    if any(found):
        axes.legend(frameon=False, fontsize=9, loc="lower left")
    _numbers_at_risk(table, times, at_risk, step)
    return figure
