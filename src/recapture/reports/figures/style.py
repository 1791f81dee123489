"""What all figures share. Meaning is carried by shape as well as colour, so that it survives a grey printer."""

import io
import math
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure, SubFigure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from recapture.messages import _, in_this_voice, number, percent
from recapture.reports.phrases import Row

# From the palette of Okabe and Ito, for colour-blind readers.
BLUE, ORANGE, GREEN, PINK, PALE, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#BFDCEE", "#555555"
SERIES = ((BLUE, "o"), (ORANGE, "s"), (GREEN, "D"), (PINK, "v"), ("black", "P"), ("#E69F00", "X"))
# Matplotlib's settings and its caches of fonts are shared by all threads.
_DRAWING = threading.RLock()


@contextmanager
def own_settings() -> Iterator[None]:
    """Matplotlib's defaults in place of the user's settings, with no text read as a formula."""
    with _DRAWING, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams["text.parse_math"] = False
        yield


# In characters: the room across a figure for its key, and that taken by each mark.
_KEY_WIDTH, _MARK_WIDTH = 124, 9


class Chart(Figure):
    """A figure that shows itself in a notebook, and in a window with `show()`.

    Ticks are made, and fonts found, only as it is drawn, so drawing needs our settings as much as building does.
    """

    def draw(self, renderer: RendererBase) -> None:
        with own_settings():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with own_settings():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()

    def show(self, warn: bool = True) -> None:
        from matplotlib import pyplot

        pyplot.figure(FigureClass=lambda **ignored: self)  # type: ignore[arg-type]
        pyplot.show()


def literal(text: object, most: int = 60) -> str:
    """A user's text, on one line and short enough to leave room for the figure."""
    shown = "".join(letter for letter in str(text) if letter.isprintable() or letter in "\u00a0\u202f")
    if len(shown) <= most:
        return shown
    # Long names most often differ at their ends.
    end = most // 3
    return f"{shown[: most - end - 1]}…{shown[-end:]}"


def wrapped(text: object, width: int) -> str:
    """The same on two lines."""
    shown = literal(text, 2 * width - 6)
    lines = textwrap.wrap(shown, width, break_on_hyphens=False) or [""]
    return "\n".join(filter(None, [lines[0], " ".join(lines[1:])]))


def _tick(value: float, position: int) -> str:
    # Adding zero turns -0 into 0.
    return number(round(value, 15) + 0.0, ",.10g" if abs(value) < 1e10 else ".2g")


def number_ticks() -> FuncFormatter:
    """Ticks are worded when the figure is drawn, which may be long after it was asked for."""
    return FuncFormatter(in_this_voice(_tick))


def share_ticks() -> FuncFormatter:
    return FuncFormatter(in_this_voice(lambda share, position: percent(_tick(100 * share, position))))


def blank(height: float) -> Chart:
    return Chart(figsize=(9, height), layout=ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.06))


def stacked(figure: Figure, heights: Sequence[float]) -> list[SubFigure]:
    """Parts one above another, each with margins of its own."""
    return list(figure.subfigures(len(heights), squeeze=False, height_ratios=heights).flat)


def panels(rows: int, columns: int, height: float, **sharing: Any) -> tuple[Chart, list[Axes]]:
    figure = blank(height)
    return figure, add_panels(figure, rows, columns, **sharing)


def add_panels(figure: Figure | SubFigure, rows: int, columns: int, **sharing: Any) -> list[Axes]:
    axes: list[Axes] = figure.subplots(rows, columns, squeeze=False, **sharing).ravel().tolist()
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=9)
        panel.xaxis.set_major_formatter(number_ticks())
        panel.yaxis.set_major_formatter(number_ticks())
    return axes


def label(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    axes.set_title(literal(title, 100), loc="left", fontsize=11)
    axes.set_xlabel(x)
    axes.set_ylabel(y)


def say_nothing(axes: Axes, why: str) -> None:
    axes.text(0.5, 0.5, why, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
    axes.spines[:].set_visible(False)


def round_ticks(most: int, whole: bool = False) -> MaxNLocator:
    return MaxNLocator(most, integer=whole, steps=[1, 2, 5, 10], min_n_ticks=1 if whole else 2)


def ceiling(rows: Sequence[Row], reach: float = 4) -> float:
    """Where the axis ends: beyond every limit, unless one is so wide that it would flatten the rest."""
    sizes = [
        row[name]
        for row in rows
        for name in ("estimate", "lower")
        if math.isfinite(row[name]) and "no_depletion" not in row["keys"]
    ]
    sizes = sizes or [row["lower"] for row in rows if math.isfinite(row["lower"])] or [1]
    uppers = [row["upper"] for row in rows if math.isfinite(row["upper"])]
    return float(1.12 * max(min(max(uppers, default=1.4 * max(sizes)), reach * max(sizes)), max(sizes)) or 1)


def draw_estimates(
    axes: Axes,
    places: Sequence[float],
    rows: Sequence[Row],
    top: float,
    series: int = 0,
    across: bool = False,
    size: float = 6,
) -> None:
    """Points with intervals. A weak estimate is hollow; an interval that runs past `top` is dashed, with an arrow."""
    colour, marker = SERIES[series % len(SERIES)]
    at = np.array(places, float)
    estimate, lower, upper = (np.array([row[name] for row in rows], float) for name in ("estimate", "lower", "upper"))
    estimate[np.array(["no_depletion" in row["keys"] for row in rows], bool)] = np.nan
    weak, beyond = np.array([row["status"] != "ok" for row in rows], bool), upper > top
    lines: Any = axes.hlines if across else axes.vlines

    def points(chosen: Any, values: Any, **look: Any) -> None:
        pair = (values[chosen], at[chosen]) if across else (at[chosen], values[chosen])
        axes.plot(*pair, linestyle="", markersize=size, color=colour, clip_on=False, in_layout=False, **look)

    for chosen, dashes in ((~beyond & np.isfinite(lower), "solid"), (beyond, "dashed")):
        lines(
            at[chosen],
            lower[chosen],
            np.minimum(upper, top)[chosen],
            colors=colour,
            linestyles=dashes,
            linewidth=size / 4,
            alpha=0.55 if dashes == "dashed" else 1,
        )
    points(beyond, np.full(len(at), top), marker=">" if across else "^")
    points(~weak & (estimate <= top), estimate, marker=marker)
    points(weak & (estimate <= top), estimate, marker=marker, markerfacecolor="white")


def add_key(
    figure: Figure, rows: Sequence[Row], level: str, names: Sequence[str] = (), further: Sequence[Any] = ()
) -> None:
    """Explain only the marks that are in use, and the figure's own `further` ones."""
    marks = [
        Line2D([], [], color=colour, marker=marker, label=literal(name, _KEY_WIDTH - _MARK_WIDTH))
        for name, (colour, marker) in zip(names, SERIES)
    ]
    shade = GREY if names else BLUE
    marks.append(Line2D([], [], color=shade, marker="o", label=_("Estimate, {level} interval", level=level)))
    if any(row["status"] == "weak" for row in rows):
        marks.append(Line2D([], [], color=shade, marker="o", markerfacecolor="white", label=_("Weak estimate")))
    if any(
        line.get_marker() in ("^", ">") and np.size(line.get_xdata()) for axes in figure.axes for line in axes.lines
    ):
        marks.append(
            Line2D([], [], color=shade, marker=">", linestyle="dashed", label=_("No upper limit, or off the scale"))
        )
    marks += further
    widest = max(len(str(mark.get_label())) for mark in marks) + _MARK_WIDTH
    columns = max(1, min(len(marks), 4, _KEY_WIDTH // widest))
    further_lines = (len(marks) - 1) // columns
    figure.set_figheight(figure.get_figheight() + 0.2 * further_lines)
    figure.legend(handles=marks, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
