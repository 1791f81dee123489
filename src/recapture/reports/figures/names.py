"""What figures call their groups, series and occasions."""

import datetime as dt

import numpy as np
from matplotlib.axes import Axes

from recapture.arrays import Array
from recapture.groups import label_text
from recapture.messages import N_, _, date, number
from recapture.reports.digits import in_a_row
from recapture.reports.labels import group_namer, label_columns
from recapture.reports.phrases import Phrases, Row, has_counts, level_words
from recapture.studies.catches import Catches
from recapture.studies.histories import Histories
from recapture.studies.recaptures import ZoneTable
from recapture.studies.samples import TwoSamples

# The formulas' own names, for no and for yes.
_ANSWERS = {
    "caught_before": (N_("first capture"), N_("recapture")),
    "caught_last": (N_("missed last time"), N_("caught last time")),
}
_DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_CALENDAR = range(dt.date(1700, 1, 1).toordinal(), dt.date(2200, 1, 1).toordinal())
# In characters: the room for ticks along a whole figure.
_AXIS_WIDTH = 100
_STEPS = (1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500)


def _by_counts(say: Phrases, group: int) -> str:
    study = say.outcome.study
    if not has_counts(say.rows([group])[0]["keys"]):
        return ""
    if isinstance(study, Catches):
        catches = in_a_row(number(catch, ".12g") for catch in study.catch[group, : study.passes[group]])
        return _("catches {catches}", catches=catches)
    if isinstance(study, TwoSamples):
        return _(
            "{marked:,.0f} marked, {recaptured:,.0f} of {caught:,.0f} recaptured",
            marked=study.marked[group],
            recaptured=study.recaptured[group],
            caught=study.caught[group],
        )
    return ""


def group_name(say: Phrases, group: int) -> str:
    """A row with no name of its own is known by its counts."""
    groups = say.outcome.groups
    columns = label_columns(groups, fill=False)
    if "row" not in columns:
        return group_namer(groups)(group)
    name = label_text({key: values for key, values in columns.items() if key != "row"}, group)
    return ", ".join(filter(None, [name, _by_counts(say, group)])) or group_namer(groups)(group)


def levels_name(row: Row) -> str:
    """A word needs no name of its column, where a number or a short code does."""

    def words(name: str, value: object) -> str:
        if name in _ANSWERS and str(value) in ("0", "1", "0.0", "1.0"):
            return _(_ANSWERS[name][str(value).startswith("1")])
        speaks = isinstance(value, str) and sum(map(str.isalpha, value)) > 3 and value.lower() not in ("true", "false")
        return str(value) if speaks else level_words(row, name).replace("_", " ")

    return ", ".join(words(name, value) for name, value in row["covariates"].items())


def series_name(say: Phrases, row: Row, grouped: bool) -> str:
    zones = row["state"] or row["to_state"]
    if row["state"] and row["to_state"]:
        zones = _("{origin} to {destination}", origin=row["state"], destination=row["to_state"])
    elif zones and len(zones) < 3:
        zones = (
            _("zone {name}", name=zones) if isinstance(say.outcome.study, ZoneTable) else _("state {name}", name=zones)
        )
    return ", ".join(filter(None, [group_name(say, row["group"]) if grouped else "", zones, levels_name(row)]))


def _dates(say: Phrases, times: Array, unit: str) -> list[str]:
    if unit == "months" and not (times % 1).any():
        # Months written as 201510 are counted as 12 x year + month.
        return [f"{(month - 1) // 12:.0f}-{(month - 1) % 12 + 1:02.0f}" for month in times.tolist()]
    numbers = np.round(times * _DAYS[unit]).astype(int).tolist()
    if not all(day in _CALENDAR for day in numbers):
        return []
    days = list(map(dt.date.fromordinal, numbers))
    if unit == "years" and "year_starts" not in say.outcome.options:
        return [str(day.year) for day in days]
    return [f"{day:%Y-%m}" if unit in ("months", "years") else date(day) for day in days]


def _in_sessions(say: Phrases) -> bool:
    """Whether the occasions of the result are sessions of several samples."""
    return any(option.name == "sessions" for option in say.analysis.options)


def _histories(say: Phrases) -> Histories | None:
    """Those that were analysed or, where the study is a summary, those that were read."""
    study = say.outcome.study
    return study if isinstance(study, Histories) else say.outcome.provenance.histories


def _occasions(say: Phrases, groups: list[int]) -> list[str]:
    """The data's own dates or numbers for the occasions, if they have any and these groups share them."""
    histories = _histories(say)
    if histories is None or not histories.time_unit:
        return []
    if any(remark.key == "dates_without_year" for remark in say.outcome.remarks):
        # Such dates were set in an arbitrary year.
        return []
    every = histories.session_times if _in_sessions(say) else histories.times
    named = set()
    for group in groups:
        times = every[group, : histories.occasions[group]]
        times = times[np.isfinite(times)]
        if histories.time_unit in _DAYS:
            named.add(tuple(_dates(say, times, histories.time_unit)))
        else:
            named.add(tuple(number(time, ".10g") for time in times))
    return list(named.pop()) if len(named) == 1 else []


def name_occasions(axes: Axes, say: Phrases, groups: list[int], places: Array, share: float = 1) -> str:
    """Put ticks at as many `places` of the occasions as fit in this `share` of the width. Returns the axis's title."""
    own = _occasions(say, groups)
    names = own if len(own) >= len(places) else [str(occasion) for occasion in range(1, len(places) + 1)]
    needed = (max(map(len, names)) + 2) / (_AXIS_WIDTH * share) * max(np.ptp(places), 1e-9)
    step = next((step for step in _STEPS if step * np.ptp(places) >= needed * (len(places) - 1)), _STEPS[-1])
    shown = [0]
    for occasion in range(step, len(places), step):
        if places[occasion] - places[shown[-1]] >= 0.9 * needed:
            shown.append(occasion)
    axes.set_xticks(places[shown], [names[occasion] for occasion in shown])
    if names is own and (histories := _histories(say)) and histories.time_unit in _DAYS:
        return _("Date")
    return _("Session") if _in_sessions(say) else _("Occasion")
