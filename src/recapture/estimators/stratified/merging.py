"""Mergings of strata: finding one that leaves none too thin, and writing it as a user would give it."""

import numpy as np

from recapture.arrays import Array
from recapture.estimators.two_sample import FEW_RECAPTURES
from recapture.studies.strata import Strata


def in_use(study: Strata) -> Array:
    """The strata in which any animal was handled."""
    return np.asarray((study.trials[0] > 0) | (study.unmarked > 0))


def _to_come(study: Strata) -> Array:
    """The recaptures from each stratum on. A block of classes counts only to its end, so it merges within itself."""
    recaptured = study.trials[1]
    to_the_end = recaptured[:, ::-1].cumsum(axis=1)[:, ::-1]
    if study.opens_block is None:
        return to_the_end
    from_a_block = np.maximum.accumulate(np.where(study.opens_block, to_the_end, 0)[:, ::-1], axis=1)[:, ::-1]
    return np.where(study.opens_block, to_the_end, to_the_end - from_a_block)


def _thick_enough(study: Strata) -> Array:
    """Each stratum's place once neighbours are merged until each has enough recaptures, or all are one."""
    recaptured, used = study.trials[1], in_use(study)
    to_come = _to_come(study)
    place, gathered, started = np.zeros(recaptured.shape, np.intp), recaptured[:, 0], used[:, 0]
    used_later = np.logical_or.accumulate(used[:, ::-1], axis=1)[:, ::-1]
    for stratum in range(1, recaptured.shape[1]):
        can_stand_alone = (gathered >= FEW_RECAPTURES) & (to_come[:, stratum] >= FEW_RECAPTURES)
        opens = can_stand_alone | ~started | ~used_later[:, stratum]
        place[:, stratum] = place[:, stratum - 1] + opens
        gathered = np.where(opens, 0, gathered) + recaptured[:, stratum]
        started = (started & ~opens) | used[:, stratum]
    return place


def suggested(study: Strata) -> Array:
    """The same for the strata as they were read, on top of any merging that was asked for."""
    return np.take_along_axis(_thick_enough(study.merged(study.paired)), study.paired, axis=1)


def written(study: Strata, own: int, into: Array) -> str:
    """One study's merging, as in "1+2,5+6": by name where the strata are named by numbers, and else by place.

    Places that are all the names of strata too would be read as names, so then the names are given.
    """
    names = study.names[own, : study.count[own]].tolist()
    members: dict[int, list[int]] = {}
    for stratum, place in enumerate(into[: len(names)].tolist()):
        members.setdefault(place, []).append(stratum)
    sets = [together for together in members.values() if len(together) > 1]
    places = [str(stratum + 1) for stratum in range(len(names))]
    by_name = all(map(str.isdecimal, names)) or all(places[stratum] in names for one in sets for stratum in one)
    return ",".join("+".join((names if by_name else places)[stratum] for stratum in together) for together in sets)
