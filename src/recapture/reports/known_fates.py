"""Known fates in words and tables: the end of the survival curve, and the curve beside the numbers at risk."""

import math

import numpy as np

from recapture.arrays import Array
from recapture.messages import _, ngettext, number
from recapture.reports.answers import usual_answer
from recapture.reports.estimate_grids import quantities
from recapture.reports.grids import Grid, column, note_column
from recapture.reports.phrases import Phrases, Row, covariate_words, has_counts
from recapture.studies.histories import Histories
from recapture.studies.known_fates import at_risk_and_deaths, youngest_at_entry

CURVE = "cumulative_survival"
_MOST_CURVES_TOLD, _MOST_PERIODS = 4, 30


def curves_of(rows: list[Row]) -> dict[str, list[Row]]:
    """The points of each curve, by the words for its covariates."""
    found: dict[str, list[Row]] = {}
    for row in rows:
        if row["parameter"] == CURVE:
            found.setdefault(covariate_words(row), []).append(row)
    return found


def levels_of(study: Histories, row: Row) -> dict[str, str]:
    """Those of a row's covariates that are words, and so pick out some of the animals."""
    every = {**study.covariates, **study.changing}
    return {name: level for name, level in row["covariates"].items() if every[name].dtype == object}


def counts_behind(study: Histories, row: Row) -> tuple[Array, Array]:
    """The numbers at risk and the deaths in each period, among one group's animals of the row's levels."""
    chosen = np.ones((1, 1), bool)
    for name, level in levels_of(study, row).items():
        cells = study.changing[name][:, :-1] if name in study.changing else study.covariates[name][:, None]
        chosen = chosen & (cells == level)
    return at_risk_and_deaths(study, chosen)


def _end_of_curve(say: Phrases, name: str, points: list[Row]) -> str:
    known = [row for row in points if math.isfinite(row["estimate"])]
    if not known:
        return ""
    end = known[-1]
    facts = {"period": end["occasion"], "value": say.value(end), "level": say.level, "interval": say.interval(end)}
    if name and facts["interval"]:
        return _(
            "For {kind}, survival from the start to the end of period {period} was about {value} ({level} interval"
            " {interval}).",
            kind=name,
            **facts,
        )
    if name:
        return _(
            "For {kind}, survival from the start to the end of period {period} was about {value}.", kind=name, **facts
        )
    if facts["interval"]:
        return _(
            "Survival from the start to the end of period {period} was about {value} ({level} interval {interval}).",
            **facts,
        )
    return _("Survival from the start to the end of period {period} was about {value}.", **facts)


def headline(say: Phrases, rows: list[Row]) -> str:
    if not has_counts(rows[0]["keys"]):
        return usual_answer(say, rows)
    study = say.outcome.study.take(np.array([rows[0]["group"]]))
    deaths = round(at_risk_and_deaths(study)[1].sum())
    sentences = [ngettext("{count:,} animal died.", "{count:,} animals died.", deaths) if deaths else _("None died.")]
    curves = curves_of(rows)
    if len(curves) <= _MOST_CURVES_TOLD:
        sentences += [_end_of_curve(say, name, points) for name, points in curves.items()]
    if study.marking_ages is not None:
        sentences.append(
            _(
                "The curve is for an animal of age {age} at the start, with ages in survival's own unit of time.",
                age=number(youngest_at_entry(study), "g"),
            )
        )
    return " ".join(filter(None, [*sentences, usual_answer(say, rows)]))


def _curve_table(say: Phrases, curves: dict[str, list[Row]]) -> Grid:
    """A long curve is shown at even steps back from its end, with the deaths since the line before."""
    lines, thinned = [], False
    for points in curves.values():
        at_risk, deaths = counts_behind(say.outcome.study.take(np.array([points[0]["group"]])), points[0])
        step, since = math.ceil(len(points) / _MOST_PERIODS), 0
        thinned |= step > 1
        for row in points[::-step][::-1]:
            period = row["occasion"]
            lines.append({**row, "at_risk": at_risk[period - 1], "deaths": deaths[since:period].sum()})
            since = period
    return Grid.of(
        _("Survival curve, at some of its periods (a saved file has them all)") if thinned else _("Survival curve"),
        [
            column(_("For"), lines, covariate_words, False),
            column(_("Period"), lines, lambda row: row["occasion"]),
            column(_("At risk"), lines, lambda row: number(row["at_risk"], ",.0f")),
            column(_("Deaths since") if thinned else _("Deaths"), lines, lambda row: number(row["deaths"], ",.0f")),
            column(say.title(CURVE), lines, say.value),
            column(_("SE"), lines, lambda row: say.number(CURVE, row["se"]).strip("-")),
            column(say.interval_heading, lines, say.interval),
            note_column(lines, say.verdict),
        ],
    )


def tables(say: Phrases, rows: list[Row], title: str) -> list[Grid]:
    grids = [quantities(say, [row for row in rows if row["parameter"] != CURVE], title)]
    if curves := curves_of(rows):
        grids.append(_curve_table(say, curves))
    return grids
