"""The population's path, relative to its size at the start."""

import math

import numpy as np

from recapture.catalogue.entries.pradel import RELATIVE_SIZE
from recapture.messages import _
from recapture.reports.figures import open_studies
from recapture.reports.figures.names import levels_name, name_occasions
from recapture.reports.figures.style import (
    GREY,
    SERIES,
    Chart,
    add_key,
    ceiling,
    draw_estimates,
    label,
    panels,
    share_ticks,
)
from recapture.reports.phrases import Phrases, Row
from recapture.studies.histories import Histories

# Series are set apart by this share of the study's length, so that their intervals do not hide one another.
_OFFSET = 0.008


def path(say: Phrases, study: Histories, rows: list[Row]) -> Chart:
    """With predictions along a covariate, or with no path to draw, the rates are shown."""
    sizes = [row for row in rows if row["parameter"] == RELATIVE_SIZE.name]
    names = list(dict.fromkeys(map(levels_name, sizes)))
    has_path = any(math.isfinite(row["estimate"]) for row in sizes)
    if "predict" in say.outcome.options or len(names) > len(SERIES) or not has_path:
        rates = [parameter.name for parameter in say.analysis.drawn if parameter is not RELATIVE_SIZE]
        return open_studies.over_time(say, rows, rates)
    figure, (axes,) = panels(1, 1, 4.5)
    times, top = study.times[0] - study.times[0, 0], max(ceiling(sizes), 1.15)
    for series, name in enumerate(names):
        own, colour = [row for row in sizes if levels_name(row) == name], SERIES[series][0]
        estimate, lower, upper = (np.array([1, *(row[end] for row in own)]) for end in ("estimate", "lower", "upper"))
        places = np.r_[0, times[1:] + _OFFSET * times[-1] * (series - (len(names) - 1) / 2)]
        axes.fill_between(places, lower, np.minimum(upper, top), color=colour, alpha=0.12, linewidth=0)
        axes.plot(places, estimate, color=colour, linewidth=1)
        draw_estimates(axes, places[1:].tolist(), own, top, series, size=6 if len(own) < 60 else 2)
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_ylim(0, 1.03 * top)
    axes.yaxis.set_major_formatter(share_ticks())
    time_title = name_occasions(axes, say, [rows[0]["group"]], times)
    label(axes, _("The population's size, as a share of its size on the first occasion"), time_title)
    add_key(figure, sizes, say.level, names if any(names) else ())
    return figure
