"""The figure of a closed population's histories: how the animals seen mount up towards the estimate."""

import math

import numpy as np

from recapture.messages import _
from recapture.reports.figures import lines, open_studies
from recapture.reports.figures.closed_studies import panels_over_methods
from recapture.reports.figures.names import name_occasions
from recapture.reports.figures.style import BLUE, ORANGE, Chart, ceiling, label, round_ticks
from recapture.reports.phrases import Phrases, Row
from recapture.studies.histories import Histories


def accumulation(say: Phrases, study: Histories, rows: list[Row]) -> Chart:
    """Where a formula makes the estimates differ, they are shown instead."""
    names = [parameter.name for parameter in say.analysis.drawn]
    drawn = [row for row in rows if row["parameter"] in names]
    if len(drawn) > len({row["parameter"] for row in drawn}) and len(say.outcome.methods) == 1:
        return open_studies.over_time(say, rows, names)
    figure, (samples, seen) = panels_over_methods(say, rows, 2, 3.6)
    caught = study.count @ study.caught
    new, occasions = np.bincount(study.first, study.count, len(caught)), np.arange(1, len(caught) + 1)
    samples.bar(occasions, caught - new, color=BLUE, edgecolor=BLUE, label=_("Caught before"))
    samples.bar(occasions, new, bottom=caught - new, color="white", edgecolor=BLUE, label=_("New"))
    samples.set_ylim(0, 1.25 * caught.max())
    samples.legend(frameon=False, fontsize=9, ncols=2, loc="upper right")
    seen.plot(occasions, new.cumsum(), "o-", color=BLUE, markersize=5 if len(new) < 30 else 2, label=_("Seen so far"))
    sizes = [row for row in rows if row["parameter"] == say.analysis.main]
    top = 1.15 * new.sum()
    if len(sizes) == 1 and lines.is_drawn(size := sizes[0]):
        top = max(top, ceiling(sizes))
        words = _("Abundance: {estimate}", estimate=lines.in_words(say, size))
        if size["status"] != "ok":
            words = _("{estimate}, weak", estimate=words)
        seen.axhline(size["estimate"], color=ORANGE, linestyle="--", label=words)
        if math.isfinite(size["lower"]):
            words = say.interval_heading
            seen.axhspan(size["lower"], min(size["upper"], top), color=ORANGE, alpha=0.15, linewidth=0, label=words)
    seen.set_ylim(0, top)
    seen.legend(frameon=False, fontsize=9, loc="lower right")
    for axes, title in ((samples, _("Catch of each occasion")), (seen, _("Different animals seen"))):
        label(axes, title, name_occasions(axes, say, [rows[0]["group"]], occasions, share=0.45), _("Animals"))
        axes.yaxis.set_major_locator(round_ticks(6, whole=True))
    return figure
