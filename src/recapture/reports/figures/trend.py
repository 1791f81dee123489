"""The population's path, relative to its size at the start."""

import math

import numpy as np
from matplotlib.ticker import MaxNLocator

from recapture.catalogue.entries.pradel import RELATIVE_SIZE
from recapture.messages import _
from recapture.reports.figures import open_studies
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
from recapture.reports.phrases import Phrases, Row, covariate_words
from recapture.studies.histories import Histories

# Past this many occasions, only some are numbered.
_MOST_TICKS = 20
# Series are set apart by this share of the study's length, so that their intervals do not hide one another.
_OFFSET = 0.008


def path(say: Phrases, study: Histories, rows: list[Row]) -> Chart:
    """With predictions along a covariate, or with no path to draw, the rates are shown."""
    sizes = [row for row in rows if row["parameter"] == RELATIVE_SIZE.name]
    names = list(dict.fromkeys(map(covariate_words, sizes)))
    has_path = any(math.isfinite(row["estimate"]) for row in sizes)
    if "predict" in say.outcome.options or len(names) > len(SERIES) or not has_path:
        rates = [parameter.name for parameter in say.analysis.drawn if parameter is not RELATIVE_SIZE]
        return open_studies.over_time(say, rows, rates)
    figure, (axes,) = panels(1, 1, 4.5)
    times, top = study.times[0] - study.times[0, 0], max(ceiling(sizes), 1.15)
    for series, name in enumerate(names):
        own, colour = [row for row in sizes if covariate_words(row) == name], SERIES[series][0]
        estimate, lower, upper = (np.array([1, *(row[end] for row in own)]) for end in ("estimate", "lower", "upper"))
        places = np.r_[0, times[1:] + _OFFSET * times[-1] * (series - (len(names) - 1) / 2)]
        axes.fill_between(places, lower, np.minimum(upper, top), color=colour, alpha=0.12, linewidth=0)
        axes.plot(places, estimate, color=colour, linewidth=1)
        draw_estimates(axes, places[1:].tolist(), own, top, series, size=6 if len(own) < 60 else 2)
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle="--")
    axes.set_ylim(0, 1.03 * top)
    axes.yaxis.set_major_formatter(share_ticks())
    numbered = MaxNLocator(_MOST_TICKS, integer=True).tick_values(1, len(times))
    occasions = [int(occasion) for occasion in numbered if 1 <= occasion <= len(times)]
    axes.set_xticks([times[occasion - 1] for occasion in occasions], [str(occasion) for occasion in occasions])
    label(axes, _("The population's size, as a share of its size on the first occasion"), _("Occasion"))
    add_key(figure, sizes, say.level, names if any(names) else ())
    return figure
