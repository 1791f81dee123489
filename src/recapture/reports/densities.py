"""A spatial study in words and tables."""

import math

from recapture.messages import N_, _, number
from recapture.reports.answers import no_estimate
from recapture.reports.digits import significant
from recapture.reports.estimate_grids import quantities
from recapture.reports.grids import Grid, column
from recapture.reports.phrases import Phrases, Row, covariate_words, has_counts
from recapture.studies.detections import Detections, Session, Surface

_MOST_TOLD = 4
_HECTARES_IN_A_SQUARE_KILOMETRE = 100
_DETECTORS = {
    "multi": N_("traps that hold animals"),
    "proximity": N_("detectors of presence"),
    "count": N_("counts of visits"),
}
_CURVES = {"half-normal": N_("half-normal curve"), "exponential": N_("exponential curve")}


def _study(say: Phrases, group: int) -> tuple[tuple[Session, ...], Surface | None]:
    study: Detections = say.outcome.study
    return study.sessions[group], study.surfaces[group]


def _density(say: Phrases, row: Row) -> str:
    facts = {"value": say.value(row), "level": say.level, "interval": say.interval(row), "kind": covariate_words(row)}
    if not facts["interval"] or row["interval"] == "fixed":
        sentence = N_("For {kind}: {value} animals a hectare.") if facts["kind"] else N_("{value} animals a hectare.")
    elif facts["kind"]:
        sentence = N_("For {kind}: about {value} animals a hectare ({level} interval {interval}).")
    else:
        sentence = N_("About {value} animals a hectare ({level} interval {interval}).")
    return _(sentence, **facts)


def _per_square_kilometre(row: Row) -> str:
    """Sparse animals are spoken of in larger units."""
    value = row["estimate"] * _HECTARES_IN_A_SQUARE_KILOMETRE
    if value < 1:
        return _("That is {value} per 100 km².", value=significant(100 * value))
    return _("That is {value} per km².", value=significant(value)) if value < 100 else ""


def headline(say: Phrases, rows: list[Row]) -> str:
    main = [row for row in rows if row["parameter"] == "mean_density"]
    main = main or [row for row in rows if row["parameter"] == "density"]
    known = [row for row in main if math.isfinite(row["estimate"])]
    if not known:
        return no_estimate(say, main[0])
    if len(known) > _MOST_TOLD:
        least, most = (say.value(pick(known, key=lambda row: row["estimate"])) for pick in (min, max))
        sentences = [_("Density ranges from {least} to {most} animals a hectare.", least=least, most=most)]
    else:
        sentences = [_density(say, row) for row in known]
    if len(known) == 1:
        sentences.append(_per_square_kilometre(known[0]))
    if briefs := list(dict.fromkeys(brief for row in main for brief in say.briefs(row))):
        sentences.append(_("Treat it with care: {reasons}.", reasons=", ".join(briefs)))
    return " ".join(filter(None, sentences))


def _fieldwork(say: Phrases, group: int) -> Grid:
    sessions, surface = _study(say, group)
    lines = [{"session": session, "place": place} for place, session in enumerate(sessions)]

    def count(value: float) -> str:
        return number(value, ",.0f")

    columns = [
        column(_("Session"), lines, lambda line: line["session"].name if len(lines) > 1 else "", False),
        column(_("Occasions"), lines, lambda line: count(line["session"].occasions)),
        column(_("Traps"), lines, lambda line: count(len(line["session"].places))),
        column(_("Spacing, m"), lines, lambda line: significant(line["session"].spacing)),
        column(_("Animals"), lines, lambda line: count(line["session"].animals)),
        column(_("Detections"), lines, lambda line: count(line["session"].count.sum())),
        column(_("Moves"), lines, lambda line: count(line["session"].moves.sum())),
        column(_("Ground, ha"), lines, lambda line: significant(surface.hectares[line["place"]]) if surface else ""),
    ]
    if surface is None:
        return Grid.of(_("The study"), columns)
    curve = _CURVES[say.outcome.options.get("curve", "half-normal")]
    facts = {
        "detector": _(_DETECTORS[say.outcome.study.detector]),
        "curve": _(curve),
        "side": significant(surface.side, 2),
    }
    if surface.buffer is None:
        return Grid.of(_("The study: {detector}; {curve}; the habitat, in cells of {side} m", **facts), columns)
    title = _(
        "The study: {detector}; {curve}; a buffer of {buffer:,g} m, in cells of {side} m",
        buffer=surface.buffer,
        **facts,
    )
    return Grid.of(title, columns)


def tables(say: Phrases, rows: list[Row], title: str) -> list[Grid]:
    grids = [quantities(say, rows, title)]
    return [*grids, _fieldwork(say, rows[0]["group"])] if has_counts(rows[0]["keys"]) else grids
