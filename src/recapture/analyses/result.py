"""The result that every analysis returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, cast

import numpy as np

from recapture.analyses.arguments import PathLike
from recapture.errors import InputError, listed, nearest, quoted
from recapture.lazy import pd
from recapture.messages import _, ngettext, speaking
from recapture.notes import Note
from recapture.outcome import COVARIATE, LABELS, Outcome
from recapture.reports import tidy
from recapture.reports.byline import Byline
from recapture.reports.formats import save_outcome
from recapture.reports.presenter import presenter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Method = TypeVar("_Method", bound=Callable[..., Any])
# A label that was not asked for. None asks for the estimates that have no such label.
_ANY: Any = ...


@dataclass(frozen=True)
class Estimate:
    """One estimate, as `Result.get` gives it. A number that is not known is None.

    Attributes
    ----------
    parameter : str
        What is estimated, such as "abundance".
    estimate : float or None
        Its value.
    se : float or None
        Its standard error.
    lower, upper : float or None
        The limits of its interval. `upper` is infinite where there is no upper limit.
    status : {"ok", "weak", "not_estimable"}
        How far it can be trusted. The result's notes say why.
    interval : str or None
        The kind of interval, such as "profile-likelihood".
    method : str
        The method that gave it.
    occasion : int or None
        Its occasion, counted from 1. For a rate between occasions, the earlier one.
    state, to_state : str or None
        Its zone or state and, for a move, the one in which the move ends.
    group : mapping
        The labels of its group, by column.
    covariates : mapping
        The values of the covariates at which it is reported.
    se_estimation : float or None
        For Jolly-Seber: the standard error of estimation alone, without the population's own chance variation.
    cv : float or None
        For two samples: `se` over `estimate`.

    Examples
    --------
    >>> import recapture as rc
    >>> found = rc.removal([40, 18, 7]).get("abundance")
    >>> found.estimate, found.status, found.method
    (69.0, 'ok', 'carle-strub')
    """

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


def _not_one_match(parameter: str, matches: int, varied: list[str]) -> InputError:
    problem = ngettext(
        "{count} estimate of {parameter} matches, and one is needed.",
        "{count} estimates of {parameter} match, and one is needed.",
        matches,
        parameter=parameter,
    )
    remedy = _("Say which {labels}.", labels=listed(varied)) if varied else _("See `estimates` for those there are.")
    return InputError(" ".join([problem, remedy]))


def _estimate(row: Mapping[Any, Any], outcome: Outcome) -> Estimate:
    fields: dict[str, Any] = {}
    covariates = {}
    for name, value in row.items():
        known = None if pd.isna(value) else value
        if name.startswith(COVARIATE):
            if known is not None:
                covariates[name.removeprefix(COVARIATE)] = known
        elif name not in ("group", "keys"):
            fields[name] = known
    return Estimate(group=outcome.groups.key(row["group"]), covariates=covariates, **fields)


def _in_its_language(method: _Method) -> _Method:
    @wraps(method)
    def spoken(self: Result, /, *arguments: Any, **keywords: Any) -> Any:
        with speaking(language=self._outcome.language):
            return method(self, *arguments, **keywords)

    return cast(_Method, spoken)


class Result:
    """Estimates with their notes, models and tests. It cannot be changed: each table is a fresh copy.

    Printing it gives the answer in words, with its table and notes.

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.removal(rc.example("redon"))
    >>> result.get("abundance", species="trout under 10 cm").estimate
    69.0
    """

    __slots__ = ("_outcome",)
    _outcome: Outcome

    def __init__(self, outcome: Outcome) -> None:
        object.__setattr__(self, "_outcome", outcome)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(_("A result cannot be changed."))

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._outcome,)

    @property
    def estimates(self) -> pd.DataFrame:
        """One row an estimate, with a column for each group and covariate.

        Returns
        -------
        pandas.DataFrame
            Its `method`, `parameter`, `occasion`, `state`, `to_state`, `estimate`, `se`, `lower`, `upper`, `interval`,
            `status` and the codes of its `notes`.

        Examples
        --------
        >>> import recapture as rc
        >>> rc.removal([40, 18, 7]).estimates["parameter"].tolist()
        ['abundance', 'capture', 'total_catch']
        """
        return tidy.estimates_frame(self._outcome)

    @property
    @_in_its_language
    def notes(self) -> tuple[Note, ...]:
        """What was seen, why it matters and what to do.

        Returns
        -------
        tuple of Note
            Each has a `code` for programs and a `message` for people.

        Examples
        --------
        >>> import recapture as rc
        >>> [note.code for note in rc.removal([5, 6, 7]).notes]
        ['no_depletion']
        """
        return self._outcome.notes()

    @property
    def tests(self) -> pd.DataFrame:
        """The checks of the assumptions.

        Returns
        -------
        pandas.DataFrame
            One row a `test`, with its `statistic`, `df`, `p_value` and, for a total, `c_hat`.

        Examples
        --------
        >>> import recapture as rc
        >>> rc.gof(rc.example("birds")).tests["df"].tolist()
        [5, 4, 4, 3, 16]
        """
        return tidy.tests_frame(self._outcome)

    @property
    def models(self) -> pd.DataFrame:
        """The likelihood models that were fitted, best first.

        Returns
        -------
        pandas.DataFrame
            One row a model: its formulas, `parameters`, `neg2_log_likelihood`, `aicc`, `delta_aicc`, `weight`,
            `converged` and `c_hat`.

        Examples
        --------
        >>> import recapture as rc
        >>> result = rc.cjs(rc.example("birds"), survival=["~1", "~mass"])
        >>> result.models["weight"].round(2).tolist()
        [0.99, 0.01]
        """
        return tidy.records_frame(self._outcome, "models")

    @property
    def coefficients(self) -> pd.DataFrame:
        """The best model's coefficients, on the link scale.

        Returns
        -------
        pandas.DataFrame
            One row for each `term` of each `parameter`, with its `estimate`, `se`, `lower` and `upper`.

        Examples
        --------
        >>> import recapture as rc
        >>> result = rc.cjs(rc.example("birds"), survival=["~1", "~mass"])
        >>> result.coefficients["term"].tolist()
        ['intercept', 'mass', 'intercept']
        """
        return tidy.records_frame(self._outcome, "coefficients")

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the coefficients, in their order; NaN between those of different groups or methods.

        Returns
        -------
        pandas.DataFrame
            A square table, labelled by parameter and term.

        Examples
        --------
        >>> import recapture as rc
        >>> result = rc.cjs(rc.example("birds"), survival=["~1", "~mass"])
        >>> result.covariance.columns.tolist()
        ['survival:intercept', 'survival:mass', 'capture:intercept']
        """
        return tidy.covariance_frame(self._outcome)

    @property
    def histories(self) -> pd.DataFrame:
        """Each history's count, beside that which the best model expects. They are worked out when first asked for.

        Returns
        -------
        pandas.DataFrame
            One row for each `history` in each level of the model's factors: whether the animals were `released` at
            their last capture, and the numbers `observed` and `expected`. The history "other" stands for all that no
            animal had. It is empty for a method that fits no model.

        Examples
        --------
        >>> import recapture as rc
        >>> counts = rc.cjs(rc.example("birds")).histories
        >>> bool(counts["observed"].sum() == round(counts["expected"].sum()))
        True
        """
        return tidy.histories_frame(self._outcome)

    @_in_its_language
    def get(
        self,
        parameter: str,
        /,
        *,
        method: str = _ANY,
        occasion: int | None = _ANY,
        state: str | None = _ANY,
        to_state: str | None = _ANY,
        group: Mapping[str, Any] | None = None,
        covariates: Mapping[str, Any] | None = None,
        **where: Any,
    ) -> Estimate:
        """The one estimate that matches. If none does or several do, the `InputError` says what to choose by.

        Parameters
        ----------
        parameter : str
            Such as "abundance" or "survival".
        method : str, optional
            The method, where several were run.
        occasion : int, optional
            The occasion, counted from 1.
        state, to_state : str, optional
            The zone or state and, for a move, the one in which the move ends.
        group, covariates : dict, optional
            Labels of the group and values of the covariates, for names that are not Python words.
        **where
            The same, by the names of your own columns, as in `site="A"`.

        Returns
        -------
        Estimate
            The estimate, with its standard error, interval and status.

        Examples
        --------
        >>> import recapture as rc
        >>> result = rc.jolly_seber(rc.example("capsids"))
        >>> round(result.get("survival", occasion=1).estimate, 3)
        0.649
        """
        outcome = self._outcome
        table, shown = outcome.table, outcome.groups.shown
        parameters = table["parameter"].cat.categories.tolist()
        if parameter not in parameters:
            raise InputError(
                _(
                    "This result has no parameter {name}. {suggestion}",
                    name=quoted(parameter),
                    suggestion=nearest(parameter, parameters),
                )
            )
        table = table[table["parameter"] == parameter]
        labels = {
            name.removeprefix(COVARIATE): name
            for name in reversed(table.columns)
            if name in LABELS or name.startswith(COVARIATE)
        }
        named = {"method": method, "occasion": occasion, "state": state, "to_state": to_state}
        where |= {name: value for name, value in named.items() if value is not _ANY}
        groups, wanted = dict(group or {}), {**(covariates or {}), **where}
        for name, value in [*groups.items(), *wanted.items()]:
            if name in labels and name not in groups:
                table = table[_same(table[labels[name]].tolist(), value)]
            elif name in shown:
                table = table[_same(shown[name], value)[table["group"].to_numpy()]]
            else:
                raise InputError(
                    _(
                        "Estimates cannot be chosen by {name}. {suggestion}",
                        name=quoted(name),
                        suggestion=nearest(name, [*labels, *shown]),
                    )
                )
        if len(table) > 1:
            # A sum over size classes has no size class, and is what is meant where none is named.
            unnamed = [values for name, values in outcome.groups.keys.items() if name not in {*groups, *wanted}]
            lacking = [pd.isna(values[table["group"].to_numpy()]) for values in unnamed]
            if (sums := np.any(lacking, axis=0)).any():
                table = table[sums]
        if len(table) != 1:
            varied = [name for name, column in labels.items() if table[column].nunique(dropna=False) > 1]
            if table["group"].nunique() > 1:
                varied += outcome.groups.keys
            raise _not_one_match(parameter, len(table), varied)
        return _estimate(table.to_dict("records")[0], outcome)

    @_in_its_language
    def save(self, path: PathLike, *, title: str | None = None, author: str | None = None) -> None:
        """Write the result to a file.

        Parameters
        ----------
        path : path
            Its ending gives the format: .csv, .json, .xlsx, .txt, or .html for a report.
        title, author : str, optional
            For the head of a report, a workbook or a .txt file. CSV and JSON have no place for them.

        Examples
        --------
        >>> import recapture as rc
        >>> from pathlib import Path
        >>> rc.removal([40, 18, 7]).save("report.html", title="The Redon in autumn")
        >>> "Carle-Strub" in Path("report.html").read_text("utf-8")
        True
        """
        save_outcome(self._outcome, path, byline=Byline.of(title, author))

    @_in_its_language
    def plot(self, path: PathLike | None = None, /, **group: Any) -> Figure:
        """Draw the study's figure. Several groups are compared, unless one is chosen.

        Parameters
        ----------
        path : path, optional
            Also save the figure to this .png, .svg or .pdf file.
        **group
            The labels of one group to show in detail, by the names of your own columns, as in `site="A"`. In a
            survey they may choose several: a site gives its catches, and a species its panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed further.

        Examples
        --------
        >>> import recapture as rc
        >>> figure = rc.removal(rc.example("redon")).plot("trout.png", species="trout under 10 cm")
        >>> figure.set_size_inches(8, 5)
        """
        from recapture.reports.figures.drawing import draw, save_figure

        groups = self._outcome.groups
        chosen = np.ones(groups.size, bool)
        for name, value in group.items():
            if name not in groups.shown:
                raise InputError(
                    _(
                        "Groups cannot be chosen by {name}. {suggestion}",
                        name=quoted(name),
                        suggestion=nearest(name, groups.shown),
                    )
                )
            chosen &= _same(groups.shown[name], value)
        own = presenter(self._outcome) if group and chosen.any() else None
        if group and chosen.sum() != 1 and not own:
            raise InputError(
                ngettext(
                    "{count} group matches, and one is needed. Give its {columns}.",
                    "{count} groups match, and one is needed. Give its {columns}.",
                    chosen.sum(),
                    columns=listed(groups.keys),
                )
            )
        if own:
            figure = own.figure(np.flatnonzero(chosen))
        else:
            figure = draw(self._outcome, int(chosen.argmax()) if group else None)
        if path is not None:
            save_figure(figure, path, self._outcome)
        return figure

    @_in_its_language
    def _repr_html_(self) -> str:
        from recapture.reports.page import notebook_html

        return notebook_html(self._outcome)

    @_in_its_language
    def __repr__(self) -> str:
        from recapture.reports.terminal import view_text
        from recapture.reports.views import view

        return view_text(view(self._outcome), _("All are in `estimates`.")).rstrip()
