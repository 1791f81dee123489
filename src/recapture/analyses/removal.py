"""The removal analysis."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from recapture.analyses import areas, arguments
from recapture.analyses.arguments import (
    Codes,
    Columns,
    DateOrder,
    DecimalMark,
    Interval,
    Language,
    Names,
    Numbers,
)
from recapture.analyses.public import public
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.arrays import Array
from recapture.catalogue.analyses import Method
from recapture.catalogue.entry import LABEL_COLUMNS, implementation
from recapture.catalogue.options import JOBS, POOLING
from recapture.errors import InputError, quoted
from recapture.estimators.removal.common import survey_rows, warn_of_changing_capture
from recapture.estimators.removal.likelihood import constant_capture_check
from recapture.findings import Findings
from recapture.lazy import is_pandas
from recapture.messages import _, setting
from recapture.readers.cells.table import Table
from recapture.readers.layouts import kinds
from recapture.readers.roles.needs import RemovalOptions
from recapture.readers.tables.typed import is_frame, table_from_numbers
from recapture.studies.catches import Catches
from recapture.workers.threads import meanwhile

# From here on, the check of constant capture is worth a thread of its own.
_MANY_SERIES = 20_000
_MANY_SITES = 8


def _typed_catches(catches: Any, labels: dict[str, Any]) -> Table:
    """One series, or a list of series."""
    found = arguments.items(catches.replace(";", ",") if isinstance(catches, str) else catches)
    found = found[0].split() if len(found) == 1 and isinstance(found[0], str) else found
    series = [list(row) for row in found] if found and all(np.ndim(row) == 1 for row in found) else [found]
    if not any(series):
        raise InputError(_("No catches were given. Give the catch of each pass, as in {setting:catches=40,18,7}."))
    columns: dict[str, list[Any]] = {
        name: [str(label)] * len(series) for name, label in labels.items() if label is not None
    }
    for position in range(max(map(len, series))):
        columns[f"pass{position + 1}"] = [row[position] if position < len(row) else None for row in series]
    return table_from_numbers(columns)


def _is_numbers(data: Any) -> bool:
    if isinstance(data, str | Table) or is_frame(data) or hasattr(data, "read") or not hasattr(data, "__len__"):
        return False
    return not any(isinstance(item, dict) for item in data)


def removal_options(run: Run) -> RemovalOptions:
    """Area, length and effort are numbers, or else the names of their columns."""
    given, columns = run.given, dict(run.read_options.columns)
    values: dict[str, list[float]] = {}
    for role in ("area", "reach_length", "effort"):
        found = arguments.items(areas.split_unit(given.get(role))[0] if role == "area" else given.get(role))
        if role != "effort" and len(found) > 1:
            raise InputError(
                _(
                    "{option} takes one number, with a point for decimals, or a column; it is {given}.",
                    option=setting(role),
                    given=quoted(given[role]),
                )
            )
        if any(map(arguments.is_number, found)) or not all(isinstance(item, str) for item in found):
            values[role] = arguments.positive_numbers(found, role)
        elif found:
            columns[role] = found
    run.read_options = replace(run.read_options, columns=columns)
    bounds = arguments.positive_numbers(given.get("size_classes"), "size_classes")
    if any(low >= high for low, high in pairwise(bounds)):
        raise InputError(
            _("{setting:size_classes} must rise, as in 100,150; it is {given}.", given=quoted(given["size_classes"]))
        )
    return RemovalOptions(
        area=values["area"][0] if "area" in values else None,
        reach_length=values["reach_length"][0] if "reach_length" in values else None,
        effort=values.get("effort", ()),
        visit=arguments.grouping_columns(given.get("visit")),
        passes=arguments.number_or_column(given.get("passes"), "passes"),
        size_classes=bounds,
        by_weight=run.asked is None or all(method.takes_weights for method in run.asked),
    )


def _suits(method: Method, catches: Catches) -> Array:
    least, most = method.passes
    if catches.weights and not method.takes_weights:
        return np.zeros(len(catches.passes), bool)
    return np.asarray(
        (catches.passes >= least) & (catches.passes <= (most or np.inf)) & (method.takes_effort | ~catches.uneven)
    )


def _is_pooled(run: Run, study: Catches) -> bool:
    given = [option.name for option in POOLING if option.name in run.given and option is not JOBS]
    if run.asked is None:
        return bool(given) or (len(study.passes) > 1 and not study.uneven.any() and not study.weights)
    pooled = any(method.family for method in run.asked)
    if given and not pooled:
        raise arguments.only_with(given, setting("method", "pooled"))
    return pooled


def _findings(run: Run, study: Catches) -> list[Findings]:
    pooling = None
    if _is_pooled(run, study):
        from recapture.analyses.pooling import Pooling

        pooling = Pooling(run)
    groups = run.sound_groups()
    sound = study.take(groups)
    in_a_thread = arguments.workers(run.given).jobs != 1 and len(groups) >= _MANY_SERIES
    findings, check_of_all = [], meanwhile(partial(constant_capture_check, sound), in_a_thread)
    for method in run.asked or run.analysis.methods:
        if method.family:
            findings += pooling.findings(study) if pooling else []
            continue
        chosen = np.arange(len(groups)) if run.asked else np.flatnonzero(_suits(method, sound))
        if not len(chosen):
            continue
        catches = sound if len(chosen) == len(groups) else sound.take(chosen)
        rows = implementation(method)(catches, run.settings)
        check = check_of_all() if catches is sound else constant_capture_check(catches)
        if method.name != "schnute":
            warn_of_changing_capture(check, rows, catches)
        findings.append(Findings(method.name, groups[chosen], [*rows, *survey_rows(catches, rows[0])], [check]))
    return findings


def _point_to_survey(run: Run, study: Catches) -> None:
    """Unless a method was chosen, or the catches are weights."""
    groups = run.reading.groups
    named = [column.name for column in run.reading.roles.describing("site") if column.name in groups.shown]
    if named and "method" not in run.given and not study.weights:
        fished = (study.passes > 1) & (study.total > 0)
        if named == list(groups.keys):
            sites = int(fished.sum())
        else:
            sites = len(set(zip(*(groups.shown[name][fished].tolist() for name in named))))
        if sites >= _MANY_SITES:
            run.collector.remark("many_sites", sites=sites)


def _estimate(run: Run, data: Any) -> Result:
    catches = run.given.get("catches")
    labels = {name: run.given.get(name) for name in LABEL_COLUMNS}
    if catches is not None and data is not None:
        raise InputError(_("Give either a file or {setting:catches}, not both."))
    if is_pandas(data, "Series") and any(data.index.names):
        # Counts from value_counts or groupby carry their passes and sites in the index.
        data = data.rename("catch").reset_index()
    if catches is not None or _is_numbers(data):
        data = _typed_catches(data if catches is None else catches, labels)
    elif any(labels.values()):
        raise InputError(
            _(
                "{setting:site}, {setting:date} and {setting:species} label the numbers of {setting:catches}. With"
                " a file, use its columns and {setting:by}."
            )
        )
    options = removal_options(run)
    with np.errstate(all="ignore"):
        study = run.read(data, kinds.catches(options))
        _point_to_survey(run, study)
        return run.result(_findings(run, study), study)


@public
def removal(
    data: Any = None,
    *,
    catches: Numbers | None = None,
    method: Names | None = None,
    area: float | str | None = None,
    reach_length: float | str | None = None,
    sites: Any = None,
    sites_sheet: str | int | None = None,
    effort: Numbers | Names | None = None,
    visit: Names | None = None,
    passes: int | str | None = None,
    size_classes: Numbers | None = None,
    site: str | None = None,
    date: str | None = None,
    species: str | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    capture: Names | None = None,
    random: str | None = None,
    average: bool = False,
    c_hat: arguments.Overdispersion | None = None,
    replicates: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fix: Names | None = None,
    level: float | None = None,
    interval: Interval | None = None,
    legacy: bool = False,
    seed: int | None = None,
    by: Names | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    header: int | str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    missing: Codes | None = None,
    dates: DateOrder | None = None,
    year_starts: str | None = None,
    language: Language | None = None,
) -> Result:
    """Abundance, density and biomass from catches that fall as animals are removed.

    Parameters
    ----------
    data : path, file, DataFrame or list of numbers, optional
        A table with a column for each pass, a row for each pass or a row for each animal; or the catch of each pass.
    catches : list of numbers or str, optional
        The catch of each pass, in place of `data`.
    method : str or list of str, default "carle-strub"
        One or more of "carle-strub", "zippin", "leslie", "delury", "delury-effort", "seber-le-cren", "robson-regier",
        "burnham", "moran", "schnute" and "pooled"; or "all".
    area : float or str, optional
        The area fished, in m² or as in "0.2 ha", or the name of its column. It gives density.
    reach_length : float or str, optional
        The length of the reach, or the name of its column. It gives density along the reach.
    effort : list of float or list of str, optional
        The effort of each pass, or the names of its columns.
    visit : str or list of str, optional
        The columns that make one site visit. By default, `by` less the species.
    passes : int or str, optional
        The number of passes made, or the name of its column.
    size_classes : list of float, optional
        Estimate by length class, with these bounds.
    site : str, optional
        A site to show with `catches`.
    date : str, optional
        A date to show with `catches`.
    species : str, optional
        A species to show with `catches`.
    alpha : float, default 1
        The first parameter of Carle and Strub's prior for the chance of capture.
    beta : float, default 1
        The second parameter of that prior.
    capture : str or list of str, default "~1"
        For the pooled method: what capture depends on, such as "~species + pass". Give several to compare them.
    random : str, optional
        For the pooled method: the column of sites, each with a random effect on capture.
    average : bool, default False
        For the pooled method: average the estimates of all the models, by their AICc weights.
    c_hat : float or "bootstrap", default 1
        For the pooled method: overdispersion, which widens the intervals and ranks the models by QAICc. "bootstrap"
        tests the fit of the most general model and estimates it by simulation.
    fix : str or list of str, optional
        For the pooled method: hold capture at a value, as in `"capture[pass=1]=0.5"`.

    Returns
    -------
    Result
        Abundance, capture and the total catch of each series; and density and biomass, where the data allow.

    References
    ----------
    Carle and Strub 1978
    DeLury 1947
    Huggins 1989
    Leslie and Davis 1939
    Moran 1951
    Robson and Regier 1968
    Schnute 1983
    Seber and Le Cren 1967
    Van Deventer and Platts 1983
    Zippin 1956

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.removal([40, 18, 7], area=200)
    >>> found = result.get("abundance")
    >>> found.estimate, found.lower, found.upper
    (69.0, 65.0, 83.0)
    >>> round(result.get("density").estimate, 3)
    0.345
    """
    return _estimate(Run("removal", locals()), data)
