"""Estimates in plain words, sensibly rounded."""

import math
from dataclasses import dataclass
from typing import Any

from recapture.catalogue.analyses import ANALYSES
from recapture.notes import wordings
from recapture.outcome import COVARIATE, Outcome
from recapture.readers import vocabulary

COUNTS = {"abundance", "recruits", "marked", "total_catch", "superpopulation"}
_AMOUNTS = {"density", "minimum_density", "linear_density", "biomass", "biomass_density", "slope"}
_TITLES = {
    "marked": "Marked at large",
    "marked_fraction": "Marked share",
    "release_rate": "Share released",
    "survival_transition": "Survive and end in",
    "transition": "Survivors that end in",
    "recapture_rate": "Survive and are caught in",
    "r_squared": "R squared",
    "linear_density": "Density along the reach",
    "biomass_density": "Biomass density",
}

Row = dict[str, Any]


def significant(value: float, digits: int = 3) -> str:
    if value == 0 or abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}" if abs(value) < 1e15 else f"{value:.3g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return f"{value:.{places}f}" if places < 9 else f"{value:.2e}"


def covariate_words(row: Row) -> str:
    return ", ".join(
        f"{name} {value:.4g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in row["covariates"].items()
    )


@dataclass(frozen=True)
class Phrases:
    """The words and numbers of one outcome."""

    outcome: Outcome

    @property
    def level(self) -> str:
        return f"{self.outcome.settings.level * 100:.10g}%"

    def rows(self, groups: Any) -> list[Row]:
        """The estimates of these groups."""
        return self.records(self.outcome.table[self.outcome.table["group"].isin(groups)])

    def records(self, part: Any) -> list[Row]:
        """A part of the outcome's table as dictionaries, with None for an absent label."""
        labels = [name for name in part.columns if part[name].dtype == "category"]
        rows: list[Row] = [{str(key): value for key, value in row.items()} for row in part.to_dict("records")]
        for row in rows:
            row.update({name: None for name in labels if row[name] != row[name]})
            row["covariates"] = {
                n.removeprefix(COVARIATE): row[n] for n in labels if n.startswith(COVARIATE) and row[n] is not None
            }
        return rows

    def method(self, name: str) -> str:
        return ANALYSES[self.outcome.command].method(name).title

    def unit(self, parameter: str) -> tuple[float, str]:
        """The factor and the unit in which readers expect a quantity. A bare area is taken to be in m²."""
        units = self.outcome.provenance.units
        area, length, mass = units.get("area", "m2"), units.get("reach_length", "m"), units.get("mass", "")
        per_area = (100.0, "per 100 m²") if vocabulary.key(area) in ("m2", "sqm", "μ2", "τμ") else (1.0, f"per {area}")
        return {
            "density": per_area,
            "minimum_density": per_area,
            "biomass_density": (per_area[0], f"{mass} {per_area[1]}".strip()),
            "linear_density": (100.0, "per 100 m") if length in ("m", "μ") else (1.0, f"per {length}"),
            "biomass": (1.0, mass),
        }.get(parameter, (1.0, ""))

    def title(self, parameter: str) -> str:
        name, unit = _TITLES.get(parameter, parameter.replace("_", " ").capitalize()), self.unit(parameter)[1]
        if parameter == "capture" and getattr(self.outcome.study, "effort", None) is not None:
            return "Capture (per unit of effort in Leslie's and DeLury's on effort)"
        return f"{name}, {unit}" if unit else name

    def number(self, parameter: str, value: float, scaled: bool = True) -> str:
        """With --legacy, the digits that the 1987 programs printed."""
        if not math.isfinite(value):
            return "-"
        value *= self.unit(parameter)[0] if scaled else 1
        legacy = self.outcome.settings.legacy
        if parameter in COUNTS and abs(value) < 1e15:
            return f"{value:,.{1 if value % 1 and (legacy or abs(value) < 9.95) else 0}f}"
        if parameter in _AMOUNTS or parameter in COUNTS or 0 < abs(value) < 0.002:
            return significant(value, 7 if legacy else 3)
        return f"{value:.{4 if legacy else 3}f}"

    def interval(self, row: Row, scaled: bool = True) -> str:
        if math.isnan(row["lower"]):
            return ""
        lower, upper = (self.number(row["parameter"], row[end], scaled) for end in ("lower", "upper"))
        return f"{lower} to {upper}" if math.isfinite(row["upper"]) else f"at least {lower}"

    def briefs(self, row: Row) -> list[str]:
        return list(dict.fromkeys(wordings()[key].brief for key in row["keys"].split() if wordings()[key].weakens))

    def verdict(self, row: Row) -> str:
        briefs = ", ".join(self.briefs(row))
        return f"weak: {briefs}" if row["status"] == "weak" else briefs

    def estimate(self, row: Row) -> str:
        """The estimate, starred where it is weak."""
        return self.number(row["parameter"], row["estimate"]) + ("*" if row["status"] == "weak" else "")

    def floor(self, row: Row) -> str | None:
        """ "at least 415", where the data give a minimum and no more."""
        if "no_depletion" in row["keys"] and row["parameter"] == "abundance":
            return f"at least {self.outcome.study.total[row['group']]:,.0f}"
        return self.interval(row) if math.isinf(row["upper"]) and row["lower"] > 0 else None

    def _animals(self, group: int) -> str:
        names = [values[group] for name, values in self.outcome.groups.shown.items() if vocabulary.fit(name, "species")]
        return str(names[0]) if names and names[0] else "animals"

    def _abundance(self, row: Row) -> str:
        why, animals = ", ".join(self.briefs(row)), self._animals(row["group"])
        if "none_caught" in row["keys"]:
            return "Nothing was caught, so the number present is unknown."
        if floor := self.floor(row):
            return f"There are {floor}: {why or 'no upper limit'}."
        if row["status"] == "not_estimable":
            return f"No estimate: {why}."
        interval = f"; {self.level} interval {self.interval(row)}" if self.interval(row) else ""
        doubt = f" Treat it with care: {why}." if why else ""
        return f"About {self.number('abundance', row['estimate'])} {animals}{interval}.{doubt}"

    def _span(self, rows: list[Row], parameter: str, words: str) -> list[str]:
        """A clause on one parameter, if it has any estimate."""
        found = [row for row in rows if row["parameter"] == parameter and math.isfinite(row["estimate"])]
        ends = list(
            dict.fromkeys(
                self.number(parameter, pick(row["estimate"] for row in found)) for pick in (min, max) if found
            )
        )
        if len(ends) > 1:
            return [f"estimates of {words} range from {ends[0]} to {ends[1]}"]
        interval = (
            f" ({self.level} interval {self.interval(found[0])})" if len(found) == 1 and self.interval(found[0]) else ""
        )
        return [f"{words} was about {end}{interval}" for end in ends]

    def answer(self, rows: list[Row]) -> str:
        """One group's result as a sentence or two, from its first method."""
        rows = [row for row in rows if row["method"] == rows[0]["method"]]
        sizes = [row for row in rows if row["parameter"] == "abundance"]
        if len(sizes) == 1 and sizes[0]["occasion"] is None:
            return self._abundance(sizes[0])
        starts = [row for row in sizes if row["state"] and row["occasion"] == 1 and math.isfinite(row["estimate"])]
        parts = [f"about {self.number('abundance', row['estimate'])} animals in zone {row['state']}" for row in starts]
        parts = [" and ".join(parts) + " at the start"] if parts else []
        unit = getattr(self.outcome.study, "time_unit", None)
        per = f" per {unit[:-1]}" if unit in ("days", "weeks", "months", "years") else ""
        parts = parts or self._span(rows, "abundance", "abundance")
        parts += self._span(rows, "superpopulation", "the number ever present") + self._span(
            rows, "survival", f"survival{per}"
        )
        main = [row for row in rows if row["parameter"] in ("abundance", "survival")]
        doubtful = sum(row["status"] != "ok" for row in main)
        if not parts:
            return f"No estimate: {', '.join(self.briefs(main[0])) or 'see the notes'}." if main else ""
        sentence = "; ".join(parts)
        return (
            f"{sentence[0].upper()}{sentence[1:]}."
            + f" Weak or missing: {doubtful} of these {len(main)} estimates." * bool(doubtful)
        )
