"""A run of migrants, or the classes of a population: the number in each stratum, over its chance of capture."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from recapture.estimators.stratified.darroch import is_by_recapture
from recapture.messages import _
from recapture.readers.layouts.strata import heading_of
from recapture.reports.answers import no_estimate
from recapture.reports.figures import style
from recapture.reports.figures.style import BLUE, GREY, ORANGE, PALE, Chart, label, literal, panels
from recapture.reports.phrases import Phrases, Row
from recapture.reports.strata import has_timing, moment, own_study, rows_of
from recapture.studies.strata import Strata

# In characters: the room for names along the axis. Past so many names, only some are shown.
_AXIS_WIDTH, _MOST_NAMES = 95, 26


def _bars(axes: Axes, rows: list[Row], top: float) -> list[Patch | Line2D]:
    """A hatched bar was filled in, wholly or in part. Returns the marks for the key."""
    filled_in: dict[str, Any] = {"facecolor": "white", "edgecolor": BLUE, "hatch": "///", "linewidth": 0.6}
    marks: dict[str, Patch | Line2D] = {}
    for row in rows:
        place, keys = row["occasion"], row["keys"].split()
        if not math.isfinite(row["estimate"]):
            words = _("not fished") if "not_fished-stratum" in keys else _("no estimate")
            axes.axvspan(place - 0.45, place + 0.45, color="#EEEEEE", linewidth=0)
            if len(rows) <= 2 * _MOST_NAMES:
                axes.text(place, 0.03 * top, words, rotation=90, ha="center", va="bottom", color=GREY, fontsize=8)
        elif "not_fished-interpolated" in keys or "part_fished" in keys:
            axes.bar(place, min(row["estimate"], top), 0.8, **filled_in)
            marks["filled"] = Patch(label=_("Not fished, or only in part: filled in"), **filled_in)
        else:
            axes.bar(place, min(row["estimate"], top), 0.8, color=PALE)
    return list(marks.values())


def _mark_timing(axes: Axes, study: Strata, rows: list[Row]) -> None:
    """The labels stand at three heights, so that close ones do not collide."""
    for step, row in enumerate(rows):
        place, height = row["estimate"] + 0.5, 0.99 - 0.06 * step
        axes.axvline(place, ymax=height, color=ORANGE, linestyle="dotted", linewidth=1.2, zorder=0.5)
        words = _("{share:.0%}: {moment}", share=row["covariates"]["passed"], moment=literal(moment(study, row), 24))
        on_the_left = place > 0.8 * axes.get_xlim()[1]
        axes.annotate(
            words,
            (place, height),
            (-3 if on_the_left else 3, 0),
            xycoords=axes.get_xaxis_transform(),
            textcoords="offset points",
            ha="right" if on_the_left else "left",
            va="top",
            color=ORANGE,
            fontsize=9,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6},
        )


def _name_strata(axes: Axes, rows: list[Row]) -> None:
    shown = rows[:: math.ceil(len(rows) / _MOST_NAMES)]
    names = [literal(row["covariates"]["stratum"], 24) for row in shown]
    slanted = (max(map(len, names)) + 1) * len(names) > _AXIS_WIDTH
    look: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    axes.set_xticks([row["occasion"] for row in shown], names, **look)


def _captures(axes: Axes, rows: list[Row], study: Strata | None) -> list[Line2D]:
    """With the `study`, the shares that were recaptured stand beside the estimates."""
    known = [row for row in rows if math.isfinite(row["estimate"])]
    top, marks = min(style.ceiling(known), 1.02), []
    if study is not None:
        marked, recaptured = (part[0] for part in study.trials)
        tried = np.flatnonzero(marked)
        shares = recaptured[tried] / marked[tried]
        top = max(top, 1.05 * shares.max(initial=0))
        marks = axes.plot(tried + 1.15, shares, "x", color="black", clip_on=False, label=_("Share of marks recaptured"))
    if known and known[0]["occasion"] is None:
        axes.axhline(known[0]["estimate"], color=BLUE)
        axes.axhspan(known[0]["lower"], known[0]["upper"], color=PALE, linewidth=0, zorder=0)
    else:
        style.draw_estimates(axes, [row["occasion"] for row in known], known, top, size=5)
    axes.set_ylim(0, top)
    axes.yaxis.set_major_formatter(style.share_ticks())
    return list(marks)


def run(say: Phrases, study: Strata, rows: list[Row]) -> Chart:
    # The rows that were handed in lack the strata that were not fished.
    rows = [row for row in say.rows([rows[0]["group"]]) if row["method"] == rows[0]["method"]]
    (total,), strata, timing = (rows_of(rows, name) for name in ("total_abundance", "abundance", "passage"))
    known = [row for row in strata if math.isfinite(row["estimate"])]
    if not known:
        figure, (axes,) = panels(1, 1, 2)
        style.say_nothing(axes, no_estimate(say, total))
        return figure
    timing = timing if has_timing(total) else []
    figure, (above, below) = panels(2, 1, 5.6, sharex=True, height_ratios=[2.3, 1])
    top = style.ceiling(known) * (1.15 if timing else 1)
    above.set(xlim=(0.4, strata[-1]["occasion"] + 0.6), ylim=(0, top))
    marks = _bars(above, strata, top)
    style.draw_estimates(above, [row["occasion"] for row in known], known, top, size=5 if len(strata) < 40 else 2.5)
    _mark_timing(above, study, timing)
    title = _("The run, and when 10, 50 and 90% had passed") if timing else _("The number in each stratum")
    label(above, title, y=_("Animals"))
    shows_shares = total["method"] == "modelled" or (total["method"] == "pooled" and study.matrix is None)
    marks += _captures(below, rows_of(rows, "capture"), own_study(say, total) if shows_shares else None)
    at_marking = total["method"] == "darroch" and not is_by_recapture(study)[0]
    chance = _("Chance of being caught for marking") if at_marking else _("Chance of capture")
    label(below, chance, literal(heading_of(study)))
    _name_strata(below, strata)
    style.add_key(figure, known, say.level, further=marks)
    return figure
