"""Several columns of recaptures: a matrix, by stratum of marking and of recapture."""

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.messages import _
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import places_in_groups
from recapture.readers.layouts.strata_places import Places
from recapture.readers.roles import advice
from recapture.readers.roles.runs import stem_and_number
from recapture.readers.roles.settled import Roles


def _numbers(roles: Roles) -> list[int]:
    return [stem_and_number(column)[1] for column in roles.all("recaptured")]


def _counts_from_one(roles: Roles) -> bool:
    return _numbers(roles) == list(range(1, len(_numbers(roles)) + 1))


def _are_shuffled(roles: Roles, places: Places, numbers: Array) -> bool:
    """Whether strata that are numbered 1, 2, 3 as the columns are stand in another order, as after sorting the rows."""
    names = places.names[:, : len(numbers)]
    all_there = (places.names[:, :, None] == numbers).any(axis=1).all()
    return bool("recaptured" not in roles.given and places.order != "time" and all_there and (names != numbers).any())


def _by_name(roles: Roles, collector: Collector, places: Places) -> Array | None:
    """Each column's stratum, as (group, column), if the columns bear the strata's own numbers. -1 is for no row."""
    wanted = np.array(list(map(str, _numbers(roles))), object)
    if len(set(wanted)) < len(wanted) or (_counts_from_one(roles) and not _are_shuffled(roles, places, wanted)):
        return None
    same = places.names[:, :, None] == wanted
    has_rows = np.zeros(places.names.shape, bool)
    has_rows[collector.group, places.stratum] = True
    same &= has_rows[:, :, None]
    # Columns that were named by the user go by place, unless each is plainly some stratum's.
    has_stratum = same.any(axis=(0, 1))
    if not (has_stratum.all() if "recaptured" in roles.given else has_stratum[0]):
        return None
    return np.where(same.any(axis=1), same.argmax(axis=1), -1)


def _by_place(roles: Roles, collector: Collector, places: Places) -> Array:
    """The same, where the first column is for the first row, and so on."""
    run, group = roles.all("recaptured"), collector.group
    if "recaptured" not in roles.given and not _counts_from_one(roles) and not collector.faults:
        raise roles.table.error(
            _(
                "the columns of recaptures are not numbered as the strata are. If the first is for the first stratum,"
                " and so on, give {example}. If they count the days since release, add them up into one column.",
                example=advice.give_role_to_run("recaptured", run, roles.table),
            )
        )
    stratum_of = np.full((len(places.count), max(np.bincount(group).max(), len(run))), -1, np.intp)
    stratum_of[group, places_in_groups(group, places.stratum)] = places.stratum
    return stratum_of[:, : len(run)]


def _doubt_delays(collector: Collector, places: Places, matrix: Array) -> None:
    """Columns of the days since release look like a matrix in which most marks came back before they were released."""
    too_early = np.tril(matrix, -1).sum(axis=(1, 2)) > np.triu(matrix, 1).sum(axis=(1, 2))
    peaks_first = (matrix.argmax(axis=2) <= 1).all(axis=1)
    if places.order == "time":
        collector.doubt("recaptures_by_delay", (too_early & peaks_first & (places.count > 2))[collector.group])


def read(roles: Roles, collector: Collector, places: Places, cells: Array, catch: Array) -> tuple[Array, Array]:
    """The recaptures by stratum, and the rows that have no column, which have marks and no catch."""
    group, (groups, strata), run = collector.group, places.span.shape, roles.all("recaptured")
    limits.require(groups * strata**2, limits.ARRAY_CELLS, _("Groups x strata x strata"), _("Merge some strata."))
    named = _by_name(roles, collector, places)
    stratum_of = (_by_place(roles, collector, places) if named is None else named)[group]
    problem = _("a table with several columns of recaptures needs one row a stratum. Add these rows up.")
    collector.flag(tally((group, places.stratum), (groups, strata))[group, places.stratum] > 1, run[0], problem)
    for place, (column, number) in enumerate(zip(run, _numbers(roles))):
        problem = _(
            "these recaptures are of stratum {number}, which has no row. Add one with its unmarked catch, and leave its"
            " marked blank.",
            number=place + 1 if named is None else str(number),
        )
        collector.flag((cells[:, place] > 0) & (stratum_of[:, place] < 0), column, problem)
    without_column = ~(stratum_of == places.stratum[:, None]).any(axis=1)
    problem = _(
        "this stratum has a catch, and no column of recaptures. Add one, with zeros if there were none. If the columns"
        " count the days since release, add them up into one column."
    )
    collector.flag(without_column & (catch > 0), roles.get("unmarked") or roles["caught"], problem)
    index = np.broadcast_arrays(group[:, None], places.stratum[:, None], np.maximum(stratum_of, 0))
    matrix = tally(tuple(index), (groups, strata, strata), cells)
    if named is None and "recaptured" not in roles.given:
        _doubt_delays(collector, places, matrix)
    return matrix, without_column
