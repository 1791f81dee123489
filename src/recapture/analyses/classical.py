"""The classical mark-recapture analyses."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from recapture.analyses import areas, arguments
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
    Period,
)
from recapture.analyses.public import public
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.errors import InputError, listed, quoted
from recapture.estimators.goodness_of_fit import among_sessions, open_population_tests, over_groups
from recapture.estimators.jackson import line_check
from recapture.estimators.schnabel import proportionality_check
from recapture.findings import Findings
from recapture.messages import _, setting
from recapture.readers.layouts import kinds
from recapture.readers.roles import advice
from recapture.readers.tables.typed import table_from_numbers
from recapture.studies.recaptures import RecaptureTable
from recapture.studies.samples import TwoSamples

_THREE_COUNTS = ("marked", "caught", "recaptured")


def _is_three_numbers(data: Any) -> bool:
    if not isinstance(data, list | tuple | np.ndarray) or len(data) != 3:
        return False
    return not any(isinstance(item, str | dict) or np.ndim(item) for item in data)


def _as_lists(counts: dict[str, Any]) -> dict[str, list[Any]]:
    """Commas part several studies, unless every count could be one number with its thousands marked."""
    typed = [value for value in counts.values() if isinstance(value, str)]
    several = len(typed) == len(counts) and len({value.count(",") for value in typed}) == 1
    if several and not all(re.fullmatch(r"\d{1,3}(,\d{3})*|\d+,0+", value.strip()) for value in typed):
        return {name: value.split(",") for name, value in counts.items()}
    return {name: arguments.repeated(value) for name, value in counts.items()}


def _two_samples(run: Run, data: Any) -> TwoSamples:
    """From the three counts, where they were typed, or else from the data."""
    counts = {name: run.given[name] for name in _THREE_COUNTS if name in run.given}
    if counts:
        if data is not None:
            raise InputError(
                _("Give either a file or {setting:marked}, {setting:caught} and {setting:recaptured}, not both.")
            )
        if absent := [setting(name) for name in _THREE_COUNTS if name not in counts]:
            raise InputError(_("All three counts are needed. Give {settings} too.", settings=listed(absent)))
        data = table_from_numbers(_as_lists(counts))
    elif _is_three_numbers(data):
        data = table_from_numbers(dict(zip(_THREE_COUNTS, data)))
    replaced = all(method.with_replacement for method in run.methods)
    area = areas.number_or_column(run.given.get("area"))
    if isinstance(area, str):
        run.read_options = replace(run.read_options, columns={**run.read_options.columns, "area": [area]})
        area = None
    return run.read(data, kinds.two_samples(replaced, area))


def _with_initial_size(table: RecaptureTable, initial_size: int | None) -> RecaptureTable:
    if initial_size is None:
        return table
    size, caught = arguments.whole(initial_size, "initial_size", 0), table.caught[:, 0].max()
    if 0 < size < caught:
        raise InputError(
            _(
                "{setting:initial_size} is {size}, below the {caught:,.0f} caught on the first occasion. Check it.",
                size=size,
                caught=caught,
            )
        )
    return replace(table, initial_size=np.full(len(table.occasions), size or np.nan))


def _tests_of_fit(run: Run, data: Any) -> Result:
    study = run.read(data, kinds.histories_or_table())
    groups = run.sound_groups()
    with np.errstate(all="ignore"):
        checks, remarks = open_population_tests(study.take(groups), groups)
        overall = [over_groups("all_groups", checks[-1])] if len(groups) > 1 else []
    if any(remark.key in ("sessions", "sessions-headers") for remark in run.collector.remarks):
        remarks = among_sessions(remarks)
    if run.read_options.groups and run.read_options.by is None:
        names = [name for name, _labels in run.read_options.groups]
        run.collector.remark("groups_pooled", columns=listed(map(quoted, names)), option=advice.group_by(names))
    return run.result(
        [Findings("gof", groups, checks=checks, remarks=remarks), Findings("gof", np.array([-1]), checks=overall)],
        study,
    )


@public
def two_sample(
    data: Any = None,
    *,
    marked: int | Numbers | None = None,
    caught: int | Numbers | None = None,
    recaptured: int | Numbers | None = None,
    area: float | str | None = None,
    method: Names | None = None,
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
    """Abundance from one marking and one later sample.

    Give either `data` or all three counts.

    Parameters
    ----------
    data : path, file, DataFrame or three numbers, optional
        The counts marked, caught and recaptured, with one row a study; or histories of two occasions.
    marked : int or list of int, optional
        Animals marked and released in the first sample.
    caught : int or list of int, optional
        Animals caught in the second sample, marked or not.
    recaptured : int or list of int, optional
        Marked animals in the second sample.
    area : float or str, optional
        The area that the population lives in, in m² or as in "12 ha", or the name of its column. It gives density.
    method : str or list of str, default "chapman"
        One or more of "chapman", "petersen", "bailey", "inverse-with-replacement" and "inverse-without-replacement"; or
        "all". The inverse methods are for sampling until a set number of recaptures, and "all" leaves them out.

    Returns
    -------
    Result
        Abundance; and density, where there is an area.

    References
    ----------
    Bailey 1951
    Chapman 1951
    Chapman 1952
    Seber 1982

    Examples
    --------
    >>> import recapture as rc
    >>> found = rc.two_sample(marked=200, caught=150, recaptured=30).get("abundance")
    >>> round(found.estimate), found.lower, found.upper
    (978, 763.0, 1380.0)
    """
    run = Run("two-sample", locals())
    return run.estimate(_two_samples(run, data))


@public
def schnabel(
    data: Any = None,
    *,
    method: Names | None = None,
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
    """Abundance of a closed population from repeated samples, in which new animals are marked each time.

    Parameters
    ----------
    data : path, file or DataFrame
        The numbers caught and recaptured in each sample; or histories, or a log of captures.
    method : str or list of str, default "schnabel"
        One or more of "schnabel", "schnabel-chapman" and "schumacher-eschmeyer"; or "all".

    Returns
    -------
    Result
        Abundance, with a check in `tests` that the marked share grows in step with the number marked.

    References
    ----------
    Chapman 1952
    Schnabel 1938
    Schumacher and Eschmeyer 1943

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.schnabel(rc.example("weekly-samples"))
    >>> round(result.get("abundance").estimate)
    450
    """
    run = Run("schnabel", locals())
    return run.estimate(run.read(data, kinds.samples()), proportionality_check)


@public
def jackson(
    data: Any = None,
    *,
    method: Names | None = None,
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
    """Abundance at the time of one release, from the marked share of later samples.

    Parameters
    ----------
    data : path, file or DataFrame
        The number released, then the numbers caught and recaptured in each sample; or histories.
    method : str or list of str, default "positive"
        There is one method.

    Returns
    -------
    Result
        Abundance and the marked share at the release, with the slope and R squared of Jackson's line.

    References
    ----------
    Jackson 1939

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.jackson(rc.example("single-release"))
    >>> round(result.get("abundance").estimate)
    492
    """
    run = Run("jackson", locals())
    return run.estimate(run.read(data, kinds.single_release()), line_check)


@public
def jolly_seber(
    data: Any = None,
    *,
    method: Names | None = None,
    initial_size: int | None = None,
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
    """Abundance, survival and recruits of an open population, occasion by occasion.

    Parameters
    ----------
    data : path, file or DataFrame
        A table of recaptures by the occasion of last capture, a .JOL file, histories, or a log of captures.
    method : str or list of str, default "jolly"
        One or more of "jolly" and "bias-corrected"; or "all".
    initial_size : int, optional
        The size on the first occasion, if it is known. It gives the first interval's recruits.
    interval : {"recommended", "classic", "manly"}, default "recommended"
        "classic" is the textbook interval, unclipped, and the default with `legacy`. "manly" is Manly's, at the 95%
        level only.

    Returns
    -------
    Result
        Abundance, survival, recruits, capture and the marked animals at large, by `occasion`.

    References
    ----------
    Jolly 1965
    Manly 1984
    Seber 1982

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.jolly_seber(rc.example("capsids"))
    >>> round(result.get("abundance", occasion=3).estimate)
    779
    """
    run = Run("jolly-seber", locals())
    return run.estimate(_with_initial_size(run.read(data, kinds.recapture_table()), initial_size))


@public
def two_zone(
    data: Any = None,
    *,
    method: Names | None = None,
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
    """Abundance, survival and movement in two zones that were sampled three times.

    Parameters
    ----------
    data : path, file or DataFrame
        A table of recaptures by the occasion and zone of last capture, a .MIG file, or histories with two states.
    method : str or list of str, default "general"
        One or more of "general", "partial" and "restricted"; or "all".

    Returns
    -------
    Result
        Abundance, capture, survival and movement, by `occasion`, `state` and `to_state`.

    References
    ----------
    Arnason 1972
    Iwao 1963

    Examples
    --------
    >>> import recapture as rc
    >>> result = rc.two_zone(rc.example("two-zones"))
    >>> round(result.get("abundance", occasion=1, state="A").estimate)
    421
    """
    run = Run("two-zone", locals())
    return run.estimate(run.read(data, kinds.zone_table()))


@public
def gof(
    data: Any = None,
    *,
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
    """Tests for transients and trap response in an open population.

    Parameters
    ----------
    data : path, file or DataFrame
        Capture histories, a log of captures or a MARK file. A table of recaptures allows only some of the tests.

    Returns
    -------
    Result
        No estimates. Its `tests` hold each component, and their total with c-hat.

    References
    ----------
    Pradel et al. 2005

    Examples
    --------
    >>> import recapture as rc
    >>> rc.gof(rc.example("birds")).tests["test"].tolist()
    ['3.SR', '3.Sm', '2.CT', '2.CL', 'total']
    """
    return _tests_of_fit(Run("gof", locals()), data)
