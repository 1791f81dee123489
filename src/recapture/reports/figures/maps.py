"""A spatial study: the map of traps and movements, the detection curve and the density surface."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from recapture.arrays import Array
from recapture.messages import _
from recapture.models.spatial.curves import COUNT, CURVES
from recapture.reports.answers import no_estimate
from recapture.reports.figures.open_studies import over_time
from recapture.reports.figures.style import (
    BLUE,
    GREY,
    ORANGE,
    SERIES,
    Chart,
    add_panels,
    blank,
    label,
    literal,
    number_ticks,
    round_ticks,
    say_nothing,
    stacked,
)
from recapture.reports.phrases import Phrases, Row, covariate_words
from recapture.studies.detections import Detections, Session, Surface

_MOST_SESSIONS, _MOST_CURVES = 3, 6
# Past so many points, a surface is stored as an image, even in SVG and PDF.
_MOST_DRAWN_CELLS = 1500
_POINTS_IN_A_CURVE = 5
_DASHES = ("solid", "dashed", "dotted", "dashdot")


def _as_map(axes: Axes, title: str, study: Detections) -> None:
    if study.projected:
        label(axes, title, _("Metres east of the middle"), _("Metres north of the middle"))
    else:
        label(axes, title, _("x, m"), _("y, m"))
    axes.set_aspect("equal", adjustable="datalim")
    axes.xaxis.set_major_locator(round_ticks(4))
    axes.yaxis.set_major_locator(round_ticks(5))


def _traps(axes: Axes, session: Session, colour: str) -> None:
    size = float(np.clip(50 / math.sqrt(len(session.places)), 1, 5))
    axes.plot(*session.places.T, "+", color=colour, markersize=size, markeredgewidth=size / 6, label=_("Trap"))


def _movements(axes: Axes, session: Session) -> None:
    """Each animal's captures are joined in turn. It is drawn a little aside, so that animals do not hide each other."""
    aside = np.random.default_rng(0).uniform(-0.2, 0.2, (session.animals, 2)) * session.spacing
    order = np.lexsort((session.occasion, session.animal))
    animal = session.animal[order]
    points, size = (
        session.places[session.trap[order]] + aside[animal],
        float(np.clip(40 / math.sqrt(len(order) + 1), 1, 4)),
    )
    steps: Any = np.stack([points[:-1], points[1:]], axis=1)[animal[1:] == animal[:-1]]
    _traps(axes, session, GREY)
    axes.plot(*points.T, "o", color=BLUE, markersize=size, markeredgewidth=0, label=_("Captures"))
    axes.add_collection(LineCollection(steps, colors=ORANGE, linewidths=size / 4, label=_("Move of one animal")))


def _surface(axes: Axes, session: Session, points: Array, densities: Array, side: float, top: float) -> None:
    corners: Any = points[:, None] + side * 0.51 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    cells = PolyCollection(corners, array=densities, cmap="YlGnBu", linewidths=0, antialiaseds=False)
    cells.set_clim(0, top)
    cells.set_rasterized(len(points) > _MOST_DRAWN_CELLS)
    axes.add_collection(cells)
    _traps(axes, session, ORANGE)
    axes.autoscale_view()
    bar = axes.figure.colorbar(cells, ax=axes, format=number_ticks(), label=_("Animals per ha"))
    bar.ax.tick_params(labelsize=9)


def _labels(row: Row) -> dict[str, Any]:
    return {**row["covariates"], **({_("occasion"): row["occasion"]} if row["occasion"] else {})}


def _curves(rows: list[Row]) -> list[tuple[str, float, float]]:
    """The name, g₀ and σ of each pair of estimates whose labels agree."""
    capture, scale = (
        [row for row in rows if row["parameter"] == name and row["estimate"] > 0] for name in ("capture", "scale")
    )
    return [
        (covariate_words({"covariates": _labels(own) | _labels(other)}), own["estimate"], other["estimate"])
        for own in capture[:50]
        for other in scale[:50]
        if all(_labels(other).get(name, level) == level for name, level in _labels(own).items())
    ]


def _detection(axes: Axes, say: Phrases, study: Detections, rows: list[Row]) -> None:
    curves, curve = _curves(rows), CURVES[say.outcome.options.get("curve", "half-normal")]
    what = _("Detections on one occasion") if study.detector == COUNT else _("Chance on one occasion")
    title = _("Detection at one trap") if len(curves) <= _MOST_CURVES else _("Detection at one trap: the first curves")
    label(axes, title, _("Distance from the animal's centre, m"), what)
    if not curves:
        say_nothing(axes, no_estimate(say, rows[0]))
        return
    distance = np.linspace(0, curve.distance_at(6.0) * max(scale for *_others, scale in curves[:_MOST_CURVES]), 200)
    for place, (name, capture, scale) in enumerate(curves[:_MOST_CURVES]):
        look: dict[str, Any] = {
            "color": SERIES[place][0],
            "linestyle": _DASHES[place % len(_DASHES)],
            "label": literal(name, 40),
        }
        axes.plot(distance, capture * np.exp(-curve.fall(distance, scale)), **look)
    spacing = study.sessions[0][0].spacing
    axes.axvline(spacing, color=GREY, linewidth=0.8, linestyle="dotted", label=_("Spacing of the traps"))
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.legend(frameon=False, fontsize=9)


def _session_maps(panels: list[Axes], study: Detections, place: int, surface: Surface | None) -> None:
    sessions = study.sessions[0]
    session = sessions[place]
    title = _("Traps and movements")
    if len(sessions) > 1:
        title = _("Traps and movements, session {name}", name=literal(session.name, 20))
    _movements(panels[0], session)
    _as_map(panels[0], title, study)
    if surface:
        top = max(float(own.max()) for own in surface.densities[:_MOST_SESSIONS])
        _surface(panels[1], session, surface.points[place], surface.densities[place], surface.side, top)
        _as_map(panels[1], _("Fitted density") if surface.modelled else _("Where the animals' centres lay"), study)


def _predicted(say: Phrases) -> list[str]:
    asked = say.outcome.options.get("predict", ())
    return [str(own).partition("=")[0].strip() for own in ([asked] if isinstance(asked, str) else asked)]


def maps(say: Phrases, study: Detections, rows: list[Row]) -> Chart:
    """Or, where estimates were asked for along a covariate, their curve."""
    if any(len({row["covariates"].get(name) for row in rows}) > _POINTS_IN_A_CURVE for name in _predicted(say)):
        return over_time(say, rows, list(say.analysis.modelled))
    sessions, surface = study.sessions[0], study.surfaces[0]
    shown = min(len(sessions), _MOST_SESSIONS)
    figure = blank(3.7 * shown + 2.6)
    of_maps, of_curve = stacked(figure, [3.7 * shown, 2.6])
    across = 2 if surface else 1
    panels = add_panels(of_maps, shown, across)
    for place in range(shown):
        _session_maps(panels[place * across :], study, place, surface)
    title = (
        _("The first {shown} of {size} sessions", shown=shown, size=len(sessions)) if shown < len(sessions) else None
    )
    marks = panels[0].get_legend_handles_labels()
    of_maps.legend(*marks, loc="outside lower center", ncols=3, frameon=False, fontsize=9, title=title)
    _detection(add_panels(of_curve, 1, 1)[0], say, study, rows)
    return figure
