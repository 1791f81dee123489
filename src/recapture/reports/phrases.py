"""Estimates in plain words, sensibly rounded."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from recapture.catalogue.analyses import ANALYSES, Analysis
from recapture.catalogue.parameters import Featured, Kind, Measure, Parameter
from recapture.messages import _
from recapture.notes import wordings
from recapture.outcome import COVARIATE, Outcome
from recapture.readers.cells import vocabulary
from recapture.reports import spans
from recapture.reports.digits import extra_digits, significant
from recapture.studies.catches import Catches

Row = dict[str, Any]


def has_counts(keys: str) -> bool:
    """Whether a row with these note keys has counts to show. Else the study holds mere placeholders."""
    return not any(key in keys for key in ("invalid_counts", "not_fished", "unknown_passes-all"))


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
        return rows

    @property
    def analysis(self) -> Analysis:
        return ANALYSES[self.outcome.command]

    @property
    def by_pass(self) -> bool:
        """Whether the occasions are the passes of a removal."""
        return isinstance(self.outcome.study, Catches)

    def method(self, name: str) -> str:
        return self.analysis.method(name).title

    def declared(self, parameter: str) -> Parameter:
        """A parameter over a span has the declaration of the one that it comes from."""
        return self.analysis.parameters[spans.base_of(parameter)]

    def featured(self, where: Featured) -> list[str]:
        return [name for name, declared in self.analysis.parameters.items() if where in declared.featured]

    def unit(self, parameter: str) -> tuple[float, str]:
        """The factor and the unit in which readers expect a quantity. A bare area is taken to be in m²."""
        unit = self.declared(parameter).unit
        if isinstance(unit, str):
            return 1.0, _(unit)
        units = self.outcome.provenance.units
        area, length = units.get("area", "m2"), units.get("reach_length", "m")
        amount = units.get("mass", "") if unit in (Measure.MASS, Measure.MASS_PER_AREA) else self.catch_unit
        if unit in (Measure.CATCH_PER_AREA, Measure.MASS_PER_AREA):
            in_metres = vocabulary.key(area) in ("m2", "sqm", "μ2", "τμ")
            factor, per = (100.0, "per 100 m²") if in_metres else (1.0, f"per {area}")
        elif unit is Measure.CATCH_PER_LENGTH:
            factor, per = (100.0, "per 100 m") if length in ("m", "μ") else (1.0, f"per {length}")
        else:
            return 1.0, amount
        return factor, f"{amount} {per}".strip()

    def title(self, parameter: str) -> str:
        declared = self.declared(parameter)
        name, unit = _(declared.title), self.unit(parameter)[1]
        if declared.effort_title and getattr(self.outcome.study, "effort", None) is not None:
            return _(declared.effort_title)
        if parameter.endswith(spans.OVER_INTERVAL):
            return _("{title} over the interval", title=name)
        if parameter.endswith(spans.OVER_SPAN) and self.span:
            return f"{name} {self.span.words}"
        if declared.compounds:
            return name + spans.per_unit(self.outcome)
        if declared.weight_title and self.by_weight:
            name = _(declared.weight_title)
        return f"{name}, {unit}" if unit else name

    def noun(self, parameter: str) -> str:
        """Its name inside a sentence."""
        return _(self.declared(parameter).noun) or self.title(parameter).lower()

    def is_count(self, parameter: str) -> bool:
        return self.declared(parameter).kind is Kind.COUNT and not self.by_weight

    def number(self, parameter: str, value: float, scaled: bool = True, extra: int = 0) -> str:
        """With `extra` digits beyond the usual. With --legacy, the usual are those that the 1987 programs printed."""
        if not math.isfinite(value):
            return "-"
        value *= self.unit(parameter)[0] if scaled else 1
        legacy = self.outcome.settings.legacy
        if self.is_count(parameter) and abs(value) < 1e15:
            places = 1 if value % 1 and (legacy or abs(value) < 9.95) else 0
            return f"{value:,.{max(places, extra)}f}"
        kind = self.declared(parameter).kind
        if kind is Kind.COUNT and self.by_weight:
            return significant(value, 4 + extra)
        if kind in (Kind.AMOUNT, Kind.LENGTH, Kind.COUNT) or 0 < abs(value) < 0.002:
            return significant(value, (7 if legacy else 3) + extra)
        return f"{value:.{(4 if legacy else 3) + extra}f}"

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
        return f"{lower} to {upper}" if math.isfinite(row["upper"]) else f"at least {lower}"

    def briefs(self, row: Row) -> list[str]:
        if "not_fished" in row["keys"]:
            return ["not fished"]
        return list(dict.fromkeys(wordings()[key].brief for key in row["keys"].split() if wordings()[key].weakens))

    def verdict(self, row: Row) -> str:
        briefs = ", ".join(self.briefs(row))
        return f"weak: {briefs}" if row["status"] == "weak" else briefs

    def estimate(self, row: Row) -> str:
        """The estimate, starred where it is weak."""
        return self.value(row) + ("*" if row["status"] == "weak" else "")

    def floor(self, row: Row) -> str | None:
        """ "at least 415", where the data give a minimum and no more."""
        if "no_depletion" in row["keys"] and self.declared(row["parameter"]).is_size:
            return f"at least {self.number(row['parameter'], self.outcome.study.total[row['group']])}"
        return self.interval(row) if math.isinf(row["upper"]) and row["lower"] > 0 else None
