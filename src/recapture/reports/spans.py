"""Survival over a span that suits the study, where the model gives it for a short unit of time.

The same goes for any parameter that compounds, such as growth.
Over a span of L units it is survival^L. The limits are raised alike, and the standard error is L survival^(L - 1) se.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from recapture.catalogue.analyses import ANALYSES
from recapture.lazy import pd
from recapture.messages import N_, _
from recapture.outcome import Outcome
from recapture.studies.histories import Histories

# A survival that holds throughout is given over one span, and that of an occasion over its own interval.
# These end the names of those rows.
OVER_SPAN, OVER_INTERVAL = "_over_span", "_over_interval"
_DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_PER_UNIT = {
    "days": N_("{title} per day"),
    "weeks": N_("{title} per week"),
    "months": N_("{title} per month"),
    "years": N_("{title} per year"),
}
# A span may be a little longer than the study, but not so long that hardly any animal survives it.
_LONGEST_SHARE, _LEAST_SURVIVAL = 1.25, 0.05
# Intervals shorter than this many units are close enough to the unit itself.
_SHORTEST_SPAN = 2.0


@dataclass(frozen=True)
class Span:
    """`length` is in the study's unit of time. `unit` is the key of the calendar's unit that it equals, if any."""

    length: float
    unit: str = ""

    def titled(self, title: str) -> str:
        if self.unit:
            return _(_PER_UNIT[self.unit], title=title)
        return _("{title} over {length:g} units of time", title=title, length=self.length)


def per_unit(outcome: Outcome, title: str) -> str:
    """As in "Survival per day", where the unit of time has a name."""
    unit = getattr(outcome.study, "time_unit", "")
    return _(_PER_UNIT[unit], title=title) if unit in _PER_UNIT else title


def base_of(parameter: str) -> str:
    return parameter.removesuffix(OVER_SPAN).removesuffix(OVER_INTERVAL)


def _compounding(outcome: Outcome) -> pd.DataFrame:
    table = outcome.table
    names = [name for name, declared in ANALYSES[outcome.command].parameters.items() if declared.compounds]
    return table[table["parameter"].isin(names) & table["estimate"].notna()]


def _lowest_rate(outcome: Outcome) -> float:
    return float(_compounding(outcome).groupby("parameter", observed=True)["estimate"].median().min())


def _intervals(study: Histories) -> np.ndarray:
    """As (study, interval); NaN past a study's last occasion."""
    return np.diff(study.session_times, axis=1)


def suitable_span(outcome: Outcome) -> Span | None:
    """The longest of a year, a month and a week that suits; with no calendar, the usual interval."""
    study = outcome.study
    if not isinstance(study, Histories) or _compounding(outcome).empty:
        return None
    intervals = _intervals(study)
    if study.time_unit not in _DAYS:
        usual = float(f"{np.nanmedian(intervals):.3g}")
        return Span(usual) if usual >= _SHORTEST_SPAN else None
    duration, survival = np.nansum(intervals, axis=1).max(), _lowest_rate(outcome)
    for unit, days in reversed(_DAYS.items()):
        length = days / _DAYS[study.time_unit]
        if 1 < length <= _LONGEST_SHARE * duration and survival**length >= _LEAST_SURVIVAL:
            return Span(length, unit)
    return None


def table_with_spans(outcome: Outcome, span: Span | None) -> pd.DataFrame:
    """The outcome's table, with the rows of survival over a span after each group's last row of survival."""
    table, study = outcome.table, outcome.study
    if not isinstance(study, Histories) or (rows := _compounding(outcome)).empty:
        return table
    intervals = _intervals(study)
    timed = rows["occasion"].notna().to_numpy()
    length = np.full(len(rows), span.length if span else math.nan)
    if np.nanmax(intervals) >= _SHORTEST_SPAN:
        occasion = rows["occasion"][timed].to_numpy(int)
        # A study may follow its animals past the last occasion, for a time that it does not record.
        intervals = np.pad(intervals, ((0, 0), (0, 1)), constant_values=np.nan)
        length[timed] = intervals[rows["group"].to_numpy()[timed], occasion - 1]
    else:
        length[timed] = math.nan
    added = rows.assign(
        parameter=rows["parameter"].to_numpy(object) + np.where(timed, OVER_INTERVAL, OVER_SPAN).astype(object),
        se=length * rows["estimate"] ** (length - 1) * rows["se"],
        **{name: rows[name] ** length for name in ("estimate", "lower", "upper")},
    )
    added.index = pd.Index(
        rows.index.to_series().groupby([rows["group"], rows["parameter"]], observed=True).transform("max")
    )
    if (added := added[np.isfinite(length)]).empty:
        return table
    whole = pd.concat([table, added]).sort_index(kind="stable", ignore_index=True)
    return whole.astype({"parameter": "category"})
