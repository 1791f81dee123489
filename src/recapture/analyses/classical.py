"""The classical mark-recapture analyses."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from recapture.analyses import arguments
from recapture.analyses.arguments import FileOptions, Names, Numbers, Options
from recapture.analyses.result import Result
from recapture.analyses.run import Run
from recapture.errors import InputError, listed, quoted
from recapture.estimators.goodness_of_fit import open_population_tests, over_groups
from recapture.estimators.jackson import line_check
from recapture.estimators.schnabel import proportionality_check
from recapture.findings import Findings
from recapture.messages import _, setting
from recapture.readers.layouts import kinds
from recapture.readers.roles import advice
from recapture.readers.tables.typed import table_from_numbers


def two_sample(
    data: Any = None,
    *,
    marked: int | Numbers | None = None,
    caught: int | Numbers | None = None,
    recaptured: int | Numbers | None = None,
    method: Names | None = None,
    **options: Unpack[Options],
) -> Result:
    """Abundance from one marking and one later sample.

    Give `data`, or three counts: `marked` in the first sample, `caught` in the second, and `recaptured` among those.
    """
    counts = {"marked": marked, "caught": caught, "recaptured": recaptured}
    run = Run("two-sample", {**counts, "method": method, **options})
    if any(value is not None for value in counts.values()):
        if data is not None:
            raise InputError(
                _("Give either a file or {setting:marked}, {setting:caught} and {setting:recaptured}, not both.")
            )
        if absent := [setting(name) for name, value in counts.items() if value is None]:
            raise InputError(_("All three counts are needed. Give {settings} too.", settings=listed(absent)))
        data = table_from_numbers(
            {name: [value] if isinstance(value, str) else arguments.items(value) for name, value in counts.items()}
        )
    elif (
        isinstance(data, list | tuple | np.ndarray)
        and len(data) == 3
        and not any(isinstance(item, str | dict) or np.ndim(item) for item in data)
    ):
        data = table_from_numbers(dict(zip(counts, data)))
    replaced = all(method.with_replacement for method in run.methods)
    return run.estimate(run.read(data, kinds.two_samples(replaced)))


def schnabel(data: Any = None, *, method: Names | None = None, **options: Unpack[Options]) -> Result:
    """Abundance of a closed population from repeated samples, in which new animals are marked each time."""
    run = Run("schnabel", {"method": method, **options})
    return run.estimate(run.read(data, kinds.samples()), proportionality_check)


def jackson(data: Any = None, *, method: Names | None = None, **options: Unpack[Options]) -> Result:
    """Abundance at the time of one release, from the marked share of later samples."""
    run = Run("jackson", {"method": method, **options})
    return run.estimate(run.read(data, kinds.single_release()), line_check)


def jolly_seber(
    data: Any = None, *, method: Names | None = None, initial_size: int | None = None, **options: Unpack[Options]
) -> Result:
    """Abundance, survival and recruits of an open population, occasion by occasion.

    `initial_size` is the size on the first occasion, if it is known; it gives the first interval's recruits.
    """
    run = Run("jolly-seber", {"method": method, "initial_size": initial_size, **options})
    table = run.read(data, kinds.recapture_table())
    if initial_size is not None:
        size = arguments.whole(initial_size, "initial_size", 0)
        if 0 < size < table.caught[:, 0].max():
            raise InputError(
                _(
                    "{setting:initial_size} is {size}, below the {caught:,.0f} caught on the first occasion. Check it.",
                    size=size,
                    caught=table.caught[:, 0].max(),
                )
            )
        table = replace(table, initial_size=np.full(len(table.occasions), size or np.nan))
    return run.estimate(table)


def two_zone(data: Any = None, *, method: Names | None = None, **options: Unpack[Options]) -> Result:
    """Abundance, survival and movement in two zones that were sampled three times."""
    run = Run("two-zone", {"method": method, **options})
    return run.estimate(run.read(data, kinds.zone_table()))


def gof(data: Any = None, **options: Unpack[FileOptions]) -> Result:
    """Tests for transients and trap response in an open population, with their total and c-hat, in `tests`."""
    run = Run("gof", options)
    study = run.read(data, kinds.histories_or_table())
    groups = run.sound_groups()
    with np.errstate(all="ignore"):
        checks, remarks = open_population_tests(study.take(groups), groups)
        overall = [over_groups("all_groups", checks[-1])] if len(groups) > 1 else []
    if run.read_options.groups and run.read_options.by is None:
        names = [name for name, _labels in run.read_options.groups]
        run.collector.remark("groups_pooled", columns=listed(map(quoted, names)), option=advice.group_by(names))
    return run.result(
        [Findings("gof", groups, checks=checks, remarks=remarks), Findings("gof", np.array([-1]), checks=overall)],
        study,
    )
