"""The figure of the two-zone method."""

from typing import Any

import numpy as np
from matplotlib.patches import Circle, FancyArrowPatch

from recapture.messages import _
from recapture.reports.figures.lines import in_words
from recapture.reports.figures.style import BLUE, GREY, ORANGE, PALE, Chart, panels, wrapped
from recapture.reports.phrases import Phrases, Row


def _words(say: Phrases, row: Row) -> str:
    if not np.isfinite(row["estimate"]):
        return in_words(say, row)
    return f"{say.estimate(row)}\n({say.interval(row)})" if say.interval(row) else say.estimate(row)


def two_zones(say: Phrases, study: Any, rows: list[Row]) -> Chart:
    """Each zone on the first two occasions, joined by arrows as wide as the share of animals that they carry."""
    figure, (axes,) = panels(1, 1, 4.2)
    axes.set(xlim=(-1.6, 9.6), ylim=(-1.5, 3.9), aspect="equal")
    axes.axis("off")
    height = dict(zip(study.zones, (2.4, 0.0)))
    for occasion, words in enumerate((_("First sample"), _("Second sample"))):
        axes.text(8 * occasion, 3.65, words, ha="center", fontsize=11)
    for row in rows:
        look: dict[str, Any] = {"linestyle": "solid" if row["status"] == "ok" else "dashed"}
        words = _words(say, row)
        if row["parameter"] == "abundance":
            centre = (8 * (row["occasion"] - 1), height[row["state"]])
            axes.add_patch(
                Circle(centre, 1.05, facecolor=PALE if row["status"] == "ok" else "white", edgecolor=BLUE, **look)
            )
            zone = _("Zone {name}", name=row["state"]) if len(row["state"]) < 4 else wrapped(row["state"], 16)
            axes.text(*centre, f"{zone}\n{words}", ha="center", va="center", fontsize=9.5)
        elif row["parameter"] == "survival_transition":
            start, end, stays = height[row["state"]], height[row["to_state"]], row["state"] == row["to_state"]
            width = 1 + 7 * float(np.clip(np.nan_to_num(row["estimate"]), 0, 1))
            tilt = 0.15 * (end - start)
            arrow = FancyArrowPatch(
                (1.1, start + tilt),
                (6.9, end - tilt),
                arrowstyle="-|>",
                mutation_scale=20,
                linewidth=width,
                color=BLUE if stays else ORANGE,
                **look,
            )
            axes.add_patch(arrow)
            if stays:
                place = (4.0, start + (0.4 if start else -0.4))
                words = _("stay: {share}", share=words.replace("\n", " "))
            else:
                place = (2.5, start + 0.3 * (end - start))
                words = _("move: {share}", share=words)
            axes.text(
                place[0],
                place[1],
                words,
                ha="center",
                va="center",
                fontsize=9,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
            )
    key = [
        _(
            "Circles: animals. Arrows: the share that survive, and stay or move. In brackets, {level} intervals.",
            level=say.level,
        )
    ]
    if any(row["status"] != "ok" for row in rows):
        key.append(_("Dashed or *: weak."))
    axes.text(4, -1.45, " ".join(key), ha="center", fontsize=8.5, color=GREY)
    return figure
