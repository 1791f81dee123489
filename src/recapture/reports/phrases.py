"""Estimates in plain words, sensibly rounded."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from recapture.catalogue.analyses import ANALYSES, Analysis
from recapture.catalogue.parameters import Featured, Kind, Measure, Parameter
from recapture.lazy import pd
from recapture.messages import _, number, percent
from recapture.notes import wordings
from recapture.outcome import COVARIATE, Outcome
from recapture.readers.cells import vocabulary
from recapture.reports import spans
from recapture.reports.digits import extra_digits, significant
from recapture.reports.terms import term
from recapture.studies.catches import Catches

Row = dict[str, Any]


def has_counts(keys: str) -> bool:
    """Whether a row with these note keys has counts to show. Else the study holds mere placeholders."""
    return not any(key in keys for key in ("invalid_counts", "not_fished", "unknown_passes-all"))


def level_words(row: Row, name: str) -> str:
    """As in "sex male", "mass 20" or "age 1+"."""
    value = row["covariates"][name]
    words = f"{name} {number(value, '.4g')}" if isinstance(value, float) else f"{name} {value}"
    return f"{words}+" if name == "age" and row.get("and_older") else words


def covariate_words(row: Row) -> str:
    return ", ".join(level_words(row, name) for name in row["covariates"])


@dataclass(frozen=True)
class Phrases:
    """The words and numbers of one outcome."""

    outcome: Outcome

    @property
    def level(self) -> str:
        return percent(number(self.outcome.settings.level * 100, ".10g"))

    @property
    def interval_heading(self) -> str:
        return _("{level} interval", level=self.level)

    @property
    def by_weight(self) -> bool:
        """Whether the catches are amounts, so that abundance is a stock and not a number of animals."""
        return bool(getattr(self.outcome.study, "weights", False))

    @property
    def catch_unit(self) -> str:
        return self.outcome.provenance.units.get("catch", "") if self.by_weight else ""

    @cached_property
    def span(self) -> spans.Span | None:
        return spans.suitable_span(self.outcome)

    @cached_property
    def readable_table(self) -> pd.DataFrame:
        """The outcome's table, and survival over a longer span."""
        return spans.table_with_spans(self.outcome, self.span)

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
            if "age" in row["covariates"]:
                block = (row["group"], row["method"], spans.base_of(row["parameter"]))
                row["and_older"] = row["covariates"]["age"] == self._open_ages.get(block)
        return rows

    @cached_property
    def _open_ages(self) -> dict[tuple[int | None, str, str], float | None]:
        """By group, method and parameter."""
        return {
            (found.only_group, found.method, rows.parameter): rows.open_age
            for found in self.outcome.findings
            for rows in found.rows
        }

    @property
    def analysis(self) -> Analysis:
        return ANALYSES[self.outcome.command]

    @property
    def by_pass(self) -> bool:
        """Whether the occasions are the passes of a removal."""
        return isinstance(self.outcome.study, Catches)

    def method(self, name: str) -> str:
        return _(self.analysis.method(name).title)

    def declared(self, parameter: str) -> Parameter:
        """A parameter over a span has the declaration of the one that it comes from."""
        return self.analysis.parameters[spans.base_of(parameter)]

    def featured(self, where: Featured) -> list[str]:
        return [name for name, declared in self.analysis.parameters.items() if where in declared.featured]

    def extent(self, parameter: str, scaled: bool = True) -> tuple[float, str]:
        """The factor and the area or length for which readers expect a density. A bare area is taken to be in m²."""
        unit, units = self.declared(parameter).unit, self.outcome.provenance.units
        if unit in (Measure.CATCH_PER_AREA, Measure.MASS_PER_AREA):
            given, symbol = units.get("area", "m2"), "m²"
            in_metres = vocabulary.key(given) in ("m2", "sqm", "μ2", "τμ")
        elif unit is Measure.CATCH_PER_LENGTH:
            given, symbol = units.get("reach_length", "m"), "m"
            in_metres = given in ("m", "μ")
        else:
            return 1.0, ""
        if not in_metres:
            return 1.0, given
        return (100.0, f"100 {symbol}") if scaled else (1.0, symbol)

    def unit(self, parameter: str, scaled: bool = True) -> tuple[float, str]:
        """The factor and the unit in which readers expect a quantity."""
        unit = self.declared(parameter).unit
        if isinstance(unit, str):
            return 1.0, _(unit)
        is_mass = unit in (Measure.MASS, Measure.MASS_PER_AREA)
        amount = self.outcome.provenance.units.get("mass", "") if is_mass else self.catch_unit
        factor, extent = self.extent(parameter, scaled)
        if not extent:
            return factor, amount
        if amount:
            # Translators: a unit, as in "kg per 100 m²".
            return factor, _("{unit} per {extent}", unit=amount, extent=extent)
        return factor, _("per {extent}", extent=extent)

    def _over_span(self, parameter: str, name: str) -> str:
        """The name, with the parameter's span if it has one."""
        if parameter.endswith(spans.OVER_INTERVAL):
            return _("{title} over the interval", title=name)
        if parameter.endswith(spans.OVER_SPAN) and self.span:
            return self.span.titled(name)
        return name

    def title(self, parameter: str, scaled: bool = True) -> str:
        declared = self.declared(parameter)
        name, unit = _(declared.title), self.unit(parameter, scaled)[1]
        if declared.effort_title and getattr(self.outcome.study, "effort", None) is not None:
            return _(declared.effort_title)
        if parameter != declared.name:
            return self._over_span(parameter, name)
        if declared.compounds or declared.per_time:
            return spans.per_unit(self.outcome, name)
        if declared.weight_title and self.by_weight:
            name = _(declared.weight_title)
        return f"{name}, {unit}" if unit else name

    def row_title(self, row: Row, scaled: bool = True) -> str:
        if row["to_state"]:
            return _(self.declared(row["parameter"]).zone_title, zone=row["to_state"])
        return self.title(row["parameter"], scaled)

    def term(self, parameter: str) -> str:
        """Its short name, for a list."""
        declared = self.declared(parameter)
        return self._over_span(parameter, term(declared.name, _(declared.noun or declared.title)))

    def is_count(self, parameter: str) -> bool:
        return self.declared(parameter).kind is Kind.COUNT and not self.by_weight

    def number(self, parameter: str, value: float, scaled: bool = True, extra: int = 0) -> str:
        """With `extra` digits beyond the usual. With `legacy`, the usual are those that the 1987 programs printed."""
        if not math.isfinite(value):
            return "-"
        value *= self.extent(parameter, scaled)[0]
        legacy = self.outcome.settings.legacy
        if self.is_count(parameter) and abs(value) < 1e15:
            places = 1 if value % 1 and (legacy or abs(value) < 9.95) else 0
            return number(value, f",.{max(places, extra)}f")
        kind = self.declared(parameter).kind
        if kind is Kind.COUNT and self.by_weight:
            return significant(value, 4 + extra)
        if kind in (Kind.AMOUNT, Kind.LENGTH, Kind.COUNT) or 0 < abs(value) < 0.002:
            return significant(value, (7 if legacy else 3) + extra)
        return number(value, f".{(4 if legacy else 3) + extra}f")

    def value(self, row: Row, field: str = "estimate", scaled: bool = True) -> str:
        """An estimate or one of its limits, with the digits that tell the three apart."""
        parameter = row["parameter"]

        def text(value: float, extra: int) -> str:
            return self.number(parameter, value, scaled, extra)

        # A number of animals may well round to one of its limits.
        estimate = math.nan if self.is_count(parameter) else row["estimate"]
        return text(row[field], extra_digits(text, estimate, row["lower"], row["upper"]))

    def interval(self, row: Row, scaled: bool = True) -> str:
        if math.isnan(row["lower"]):
            return ""
        lower, upper = (self.value(row, end, scaled) for end in ("lower", "upper"))
        if math.isfinite(row["upper"]):
            return _("{lower} to {upper}", lower=lower, upper=upper)
        return _("at least {lower}", lower=lower)

    def briefs(self, row: Row) -> list[str]:
        if "not_fished" in row["keys"]:
            return [_("not fished")]
        return list(dict.fromkeys(wordings()[key].brief for key in row["keys"].split() if wordings()[key].weakens))

    def verdict(self, row: Row) -> str:
        briefs = ", ".join(self.briefs(row))
        return _("weak: {reasons}", reasons=briefs) if row["status"] == "weak" else briefs

    def estimate(self, row: Row) -> str:
        """The estimate, starred where it is weak."""
        return self.value(row) + ("*" if row["status"] == "weak" else "")

    def minimum(self, row: Row) -> tuple[float, str] | None:
        """The least that there can be, and its text, where the data give a minimum and no more."""
        if "no_depletion" in row["keys"] and self.declared(row["parameter"]).is_size:
            total = self.outcome.study.total[row["group"]]
            return total, self.number(row["parameter"], total)
        if math.isinf(row["upper"]) and row["lower"] > 0:
            return row["lower"], self.value(row, "lower")
        return None

    def least(self, row: Row, size: Row) -> float:
        """The minimum of a density or a biomass whose abundance, `size`, has only a minimum; NaN for any other row."""
        minimum = self.minimum(size)
        if not minimum or not isinstance(self.declared(row["parameter"]).unit, Measure) or not size["lower"] > 0:
            return math.nan
        return float(row["lower"] * minimum[0] / size["lower"])
