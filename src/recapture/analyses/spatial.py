"""The public function for density from traps, cameras and hair snags."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from recapture import limits
from recapture.analyses import arguments
from recapture.analyses.arguments import (
    Codes,
    Columns,
    DateOrder,
    DecimalMark,
    Groups,
    Interval,
    Language,
    Names,
    Numbers,
    Overdispersion,
    Period,
    Predictions,
)
from recapture.analyses.densities.fitting import Call, Group
from recapture.analyses.densities.terms import Terms
from recapture.analyses.modelling import ModelSet, by_group, predictions
from recapture.analyses.public import public
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.catalogue.entries.spatial import DENSITY, SCALE, capture_of
from recapture.errors import InputError
from recapture.findings import Findings
from recapture.messages import _, setting
from recapture.models.spatial.curves import COUNT, CURVES
from recapture.readers.layouts.covariates import OccasionTable
from recapture.readers.spatial import columns as spatial_columns
from recapture.readers.spatial import habitat as habitat_table
from recapture.readers.spatial import loading
from recapture.readers.spatial import traps as trap_table
from recapture.readers.spatial.captures import CaptureReader
from recapture.studies.detections import Surface


def _roles_of_captures(tables: loading.Tables, given: Mapping[str, Any]) -> dict[str, Any]:
    """The user's roles, less those whose columns are only in the other tables."""
    others = [table for table in (tables.traps, tables.habitat) if table]
    return {
        role: names
        for role, names in given.items()
        if role not in spatial_columns.SHARED_ROLES
        or spatial_columns.has_columns(tables.captures, names)
        or not any(spatial_columns.has_columns(table, names) for table in others)
    }


def _call(run: Run, data: Any) -> Call:
    given = run.given
    buffer = arguments.number(given["buffer"], "buffer", most=1e7) if "buffer" in given else None
    counts = [
        arguments.whole(item, "occasion_count", most=limits.OCCASIONS)
        for item in arguments.items(given.get("occasion_count"))
    ]
    # The formulas are checked before the data are read, and again once the detector is known.
    names = ModelSet(run, [[DENSITY, capture_of(COUNT), SCALE]]).names()
    options = replace(run.read_options, modelled=names)
    tables = loading.tables(data, given, options)
    traps = trap_table.read(tables.traps, tables.captures, options, given.get("coordinates"))
    habitat = habitat_table.read(tables.habitat, options, traps.frame) if tables.habitat else None
    occasions = OccasionTable.load(given["occasions"], options, names) if "occasions" in given else None
    further = [tables.traps, tables.habitat, occasions.table if occasions else None]
    run.other_inputs += [table.path for table in further if table and table.path]

    run.read_options = replace(run.read_options, columns=_roles_of_captures(tables, options.columns))
    study = run.read(tables.captures, CaptureReader(traps, habitat, given.get("detector"), counts).kind())
    if occasions and not occasions.columns:
        run.collector.remark("option_unused-occasions", option=setting("occasions"))
    models = ModelSet(run, [[DENSITY, capture_of(study.detector), SCALE]])
    if any(fix.parameter == SCALE.name and not fix.value for fix in models.fixes):
        raise InputError(_("{setting:fix}: scale must be above 0. Give it in metres."))
    terms, curve = Terms(run, models, traps, habitat, occasions), CURVES[given.get("curve", "half-normal")]
    return Call(run, models, terms, study, curve, buffer, predictions(given.get("predict")))


def _of_group(call: Call, groups: Mapping[int, Group], group: int) -> tuple[Findings, Surface | None]:
    return groups[group].findings(), call.study.surfaces[group]


def _findings(call: Call) -> list[Findings]:
    sound, faults = call.run.sound_groups().tolist(), call.run.collector.faults
    findings, groups = [], {}
    # Each group is set up in this process, since that may add notes on the file.
    for group in sound:
        try:
            groups[group] = Group(call, group, quiet=len(sound) > 1)
        except InputError as error:
            faults.setdefault(group, error)
    for group, found in by_group(call.run, partial(_of_group, call, groups), list(groups)).items():
        if isinstance(found, InputError):
            faults.setdefault(group, found)
        else:
            own, call.study.surfaces[group] = found
            findings.append(own)
    call.run.sound_groups()
    return findings


@public
def spatial(
    data: Any = None,
    *,
    traps: Any = None,
    detector: Literal["multi", "proximity", "count"] | None = None,
    density: Names | None = None,
    capture: Names | None = None,
    scale: Names | None = None,
    curve: Literal["half-normal", "exponential"] | None = None,
    buffer: float | None = None,
    habitat: Any = None,
    occasion_count: int | Numbers | None = None,
    coordinates: Literal["metres", "kilometres", "feet", "degrees"] | None = None,
    traps_sheet: str | int | None = None,
    habitat_sheet: str | int | None = None,
    average: bool = False,
    c_hat: Overdispersion | None = None,
    replicates: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fix: Names | None = None,
    occasions: Any = None,
    predict: Predictions | None = None,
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
    pool: Period | None = None,
    groups: Groups | None = None,
    covariates: Names | None = None,
    intervals: Numbers | None = None,
    insist: bool = False,
    language: Language | None = None,
) -> Result:
    """Density from traps, cameras or hair snags, by spatial capture-recapture.

    Formulas may name `session`, `occasion`, `trend`, `caught_before`, the animals' factors, and the covariates of the
    traps, the occasions and the habitat. Each level of an animal's factor in any formula has its own density.

    Parameters
    ----------
    data : path, file or DataFrame
        One row a capture: tag, occasion or date, and trap (or x and y); perhaps a session, deaths and factors.
    traps : path, file or DataFrame, optional
        One row a trap: its name, x and y; perhaps covariates, and when it worked. By default, another sheet of the
        data's workbook, or the rows of the data that have coordinates and no tag or occasion.
    detector : {"multi", "proximity", "count"}, optional
        Traps that hold animals, detectors that record presence on each occasion, or those that count every visit. By
        default, as the captures show; where they do not, it must be given.
    density : str or list of str, default "~1"
        What density, per hectare, depends on. Several formulas are compared.
    capture : str or list of str, default "~1"
        The same for g₀, the chance of detection (for counts, the number expected) at an animal's centre.
    scale : str or list of str, default "~1"
        The same for σ, the scale of its range in metres.
    curve : {"half-normal", "exponential"}, default "half-normal"
        How detection falls with the distance d: as exp(-d²/2σ²), or as exp(-d/σ).
    buffer : float, optional
        How many metres from the traps animals' centres may lie. By default, chosen from the fit.
    habitat : path, file or DataFrame, optional
        Where animals can live: the centres x and y of square cells, with any covariates.
    occasion_count : int or list of int, optional
        The number of occasions, where the last ones caught nothing: one number, or one for each session.
    coordinates : {"metres", "kilometres", "feet", "degrees"}, optional
        The unit of x and y, where neither their headers nor their values show it.
    traps_sheet : str or int, optional
        The sheet that holds the traps.
    habitat_sheet : str or int, optional
        The sheet that holds the habitat.
    insist : bool, default False
        Stand by what looks like a slip and would make the estimates weak, such as a long move or a lone trap.

    Returns
    -------
    Result
        Density, capture, scale and the abundance expected on the ground, with the `models` and the best's
        `coefficients`. Where density differs among animals or places, also `mean_density` and `total_abundance`.

    References
    ----------
    Borchers and Efford 2008

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.spatial(rc.example("wood-mice"))
    >>> round(result.get("density").estimate)
    12
    """
    run = Run("spatial", locals())
    with np.errstate(all="ignore"):
        call = _call(run, data)
        return run.result(_findings(call), call.study)
