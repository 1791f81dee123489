"""The removal analysis."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, Unpack

import numpy as np
import pandas as pd

from recapture.analyses import arguments
from recapture.analyses.arguments import CatchOptions, Names, Numbers
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.arrays import Array
from recapture.catalogue.analyses import Method
from recapture.catalogue.entry import implementation
from recapture.catalogue.options import POOLING
from recapture.errors import InputError, listed, quoted
from recapture.estimators.removal.common import survey_rows, warn_of_changing_capture
from recapture.estimators.removal.likelihood import constant_capture_check
from recapture.findings import Findings
from recapture.messages import _, ngettext, setting
from recapture.readers.cells.table import Table
from recapture.readers.layouts import kinds
from recapture.readers.roles.needs import RemovalOptions
from recapture.readers.tables.typed import is_frame, table_from_numbers
from recapture.studies.catches import Catches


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


def _removal_options(run: Run) -> RemovalOptions:
    """Area, length and effort are numbers, or else the names of their columns."""
    given, columns = run.given, dict(run.read_options.columns)
    values: dict[str, list[float]] = {}
    for role in ("area", "reach_length", "effort"):
        found = arguments.items(given.get(role))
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
        visit=None if "visit" not in given else [] if given["visit"] == "none" else arguments.names(given["visit"]),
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
    given = [setting(option.name) for option in POOLING if option.name in run.given]
    if run.asked is None:
        return bool(given) or (len(study.passes) > 1 and not study.uneven.any() and not study.weights)
    pooled = any(method.family for method in run.asked)
    if given and not pooled:
        raise InputError(
            ngettext(
                "{settings} can be used only with {setting:method=pooled}. Give that too, or leave it out.",
                "{settings} can be used only with {setting:method=pooled}. Give that too, or leave them out.",
                len(given),
                settings=listed(given),
            )
        )
    return pooled


def _findings(run: Run, study: Catches) -> list[Findings]:
    pooling = None
    if _is_pooled(run, study):
        from recapture.analyses.pooling import Pooling

        pooling = Pooling(run)
    groups = run.sound_groups()
    sound = study.take(groups)
    findings = []
    for method in run.asked or run.analysis.methods:
        if method.family:
            findings += pooling.findings(study) if pooling else []
            continue
        chosen = np.arange(len(groups)) if run.asked else np.flatnonzero(_suits(method, sound))
        if not len(chosen):
            continue
        catches = sound if len(chosen) == len(groups) else sound.take(chosen)
        rows, check = implementation(method)(catches, run.settings), constant_capture_check(catches)
        if method.name != "schnute":
            warn_of_changing_capture(check, rows, catches)
        findings.append(Findings(method.name, groups[chosen], [*rows, *survey_rows(catches, rows[0])], [check]))
    return findings


def removal(
    data: Any = None,
    *,
    catches: Numbers | None = None,
    method: Names | None = None,
    area: float | str | None = None,
    reach_length: float | str | None = None,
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
    c_hat: float | None = None,
    fix: Names | None = None,
    **options: Unpack[CatchOptions],
) -> Result:
    """Abundance, density and biomass from catches that fall as animals are removed.

    `data` is a file, a DataFrame, or the catch of each pass. `area`, `reach_length`, `effort` and `passes` are numbers
    or the names of columns. `alpha` and `beta` set Carle and Strub's prior, 1 and 1 by default.
    For the pooled method, `capture` is a formula and `random` the column of sites.
    """
    labels = {"site": site, "date": date, "species": species}
    measures = {"area": area, "reach_length": reach_length, "effort": effort, "size_classes": size_classes}
    own = {"catches": catches, "method": method, "visit": visit, "passes": passes, "alpha": alpha, "beta": beta}
    pooling = {"capture": capture, "random": random, "average": average, "c_hat": c_hat, "fix": fix}
    run = Run("removal", {**own, **pooling, **measures, **labels, **options})
    if catches is not None and data is not None:
        raise InputError(_("Give either a file or {setting:catches}, not both."))
    if isinstance(data, pd.Series) and any(data.index.names):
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
    removal_options = _removal_options(run)
    with np.errstate(all="ignore"):
        study = run.read(data, kinds.catches(removal_options))
        return run.result(_findings(run, study), study)
