"""The result that every analysis returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from recapture.analyses.arguments import PathLike
from recapture.errors import InputError, listed, nearest, quoted
from recapture.notes import Note
from recapture.outcome import COVARIATE, LABELS, Outcome
from recapture.reports import tidy
from recapture.reports.formats import save_outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Estimate:
    """One estimate. A number that is not known is None; `upper` is infinite where there is no upper limit."""

    parameter: str
    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None
    status: str
    interval: str | None
    method: str
    occasion: int | None
    state: str | None
    to_state: str | None
    group: Mapping[str, Any] = field(hash=False)
    covariates: Mapping[str, Any] = field(hash=False)
    se_estimation: float | None = None
    cv: float | None = None


def _same(values: Any, wanted: Any) -> Any:
    return np.array([value == wanted or str(value) == str(wanted) for value in values], bool)


class Result:
    """Estimates with their notes, models and tests. It cannot be changed: each table is a fresh copy."""

    __slots__ = ("_outcome",)
    _outcome: Outcome

    def __init__(self, outcome: Outcome) -> None:
        object.__setattr__(self, "_outcome", outcome)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("A result cannot be changed.")

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._outcome,)

    @property
    def estimates(self) -> pd.DataFrame:
        """One row an estimate, with a column for each group and covariate."""
        return tidy.estimates_frame(self._outcome)

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was seen, why it matters and what to do."""
        return self._outcome.notes()

    @property
    def tests(self) -> pd.DataFrame:
        """The checks of the assumptions."""
        return tidy.tests_frame(self._outcome)

    @property
    def models(self) -> pd.DataFrame:
        """The likelihood models that were fitted, best first."""
        return tidy.records_frame(self._outcome, "models")

    @property
    def coefficients(self) -> pd.DataFrame:
        """The best model's coefficients, on the link scale."""
        return tidy.records_frame(self._outcome, "coefficients")

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the coefficients, in their order; NaN between those of different groups or methods."""
        return tidy.covariance_frame(self._outcome)

    def get(self, parameter: str, /, **where: Any) -> Estimate:
        """The one estimate that matches, as in `get("survival", occasion=2)` or `get("abundance", site="A")`.

        `group` and `covariates` take dictionaries, for names that are not Python words.
        """
        outcome = self._outcome
        table, shown = outcome.table, outcome.groups.shown
        parameters = table["parameter"].cat.categories.tolist()
        if parameter not in parameters:
            raise InputError(f"This result has no parameter {quoted(parameter)}. {nearest(parameter, parameters)}")
        table = table[table["parameter"] == parameter]
        labels = {
            name.removeprefix(COVARIATE): name
            for name in reversed(table.columns)
            if name in LABELS or name.startswith(COVARIATE)
        }
        groups = dict(where.pop("group", {}))
        wanted = {**where.pop("covariates", {}), **where}
        for name, value in [*groups.items(), *wanted.items()]:
            if name in labels and name not in groups:
                table = table[_same(table[labels[name]].tolist(), value)]
            elif name in shown:
                table = table[_same(shown[name], value)[table["group"].to_numpy()]]
            else:
                raise InputError(f"Estimates cannot be chosen by {quoted(name)}. {nearest(name, [*labels, *shown])}")
        if len(table) != 1:
            varied = [name for name, column in labels.items() if table[column].nunique(dropna=False) > 1]
            varied += list(outcome.groups.keys) if table["group"].nunique() > 1 else []
            remedy = f"Say which {listed(varied)}." if varied else "See `estimates` for those there are."
            raise InputError(f"{len(table)} estimates of {parameter} match, and one is needed. {remedy}")
        row: dict[str, Any] = {
            str(name): None if value != value else value for name, value in table.to_dict("records")[0].items()
        }
        covariates = {
            name.removeprefix(COVARIATE): value
            for name, value in row.items()
            if name.startswith(COVARIATE) and value is not None
        }
        fields = {
            name: value
            for name, value in row.items()
            if name not in ("group", "keys") and not name.startswith(COVARIATE)
        }
        return Estimate(group=outcome.groups.key(row["group"]), covariates=covariates, **fields)

    def save(self, path: PathLike) -> None:
        """Write the result in the format that the file's ending names: .csv, .json, .xlsx, .html or .txt."""
        save_outcome(self._outcome, path)

    def plot(self, path: PathLike | None = None, /, **group: Any) -> "Figure":
        """The study's Matplotlib figure, also saved if `path` ends in .png, .svg or .pdf.

        Several groups are compared; `plot(site="A")` shows one in detail.
        """
        from recapture.reports.figures.drawing import draw, save_figure

        groups = self._outcome.groups
        chosen = np.ones(groups.size, bool)
        for name, value in group.items():
            if name not in groups.shown:
                raise InputError(f"Groups cannot be chosen by {quoted(name)}. {nearest(name, groups.shown)}")
            chosen &= _same(groups.shown[name], value)
        if group and chosen.sum() != 1:
            raise InputError(f"{chosen.sum()} groups match, and one is needed. Give its {listed(groups.keys)}.")
        figure = draw(self._outcome, int(chosen.argmax()) if group else None)
        if path is not None:
            save_figure(figure, path, self._outcome)
        return figure

    def _repr_html_(self) -> str:
        from recapture.reports.page import notebook_html

        return notebook_html(self._outcome)

    def __repr__(self) -> str:
        from recapture.reports.terminal import view_text
        from recapture.reports.views import view

        return view_text(view(self._outcome), "All are in `estimates`.").rstrip()
