"""Reading the settings that merge strata, such as "1+2,5+6"."""

from dataclasses import replace
from typing import Any

import numpy as np

from recapture.analyses import arguments
from recapture.arrays import Array
from recapture.errors import InputError, listed, quoted
from recapture.messages import _, setting
from recapture.studies.strata import Strata, unmerged

AUTOMATIC = "auto"


def _sets(value: Any, key: str) -> list[list[str]]:
    """From text, or a list of texts or of lists."""
    found = []
    for item in arguments.items(value):
        names = [str(name).strip() for name in (item.split("+") if isinstance(item, str) else arguments.items(item))]
        if len(set(names)) < 2 or not all(names):
            raise InputError(
                _(
                    "{option} takes strata joined by +, as in 1+2,5+6, or the word auto; it has {text}.",
                    option=setting(key),
                    text=quoted(item),
                )
            )
        found.append(names)
    return found


def _members(study: Strata, value: Any, key: str) -> list[Array]:
    """A mask (study, stratum) for each set. Its strata are named if every one is a name, and else are places."""
    sets, known = _sets(value, key), list(dict.fromkeys(study.names[study.present].tolist()))
    given = [name for names in sets for name in names]
    if len(set(given)) < len(given):
        raise InputError(
            _("{option} names a stratum twice. Join all that go together, as in 1+2+3.", option=setting(key))
        )
    if set(given) <= set(known):
        return [np.isin(study.names, np.array(names, object)) for names in sets]
    places = [str(place + 1) for place in range(study.count.max())]
    if not set(given) <= set(places):
        raise InputError(
            _(
                "{option} must give all the strata by name ({names}), or all by place (1 to {last}); it has {given}.",
                option=setting(key),
                names=listed(map(quoted, known), most=6),
                last=len(places),
                given=listed(map(quoted, given)),
            )
        )
    return [np.isin(places, names) & study.present for names in sets]


def _places(study: Strata, sets: list[Array]) -> Array:
    """Each stratum's place after merging. Sets that share a stratum become one."""
    leader = unmerged(study.marked.shape)
    for members in sets:
        touched = np.zeros(leader.shape, bool)
        touched[np.nonzero(members)[0], leader[members]] = True
        joins = np.take_along_axis(touched, leader, axis=1)
        leader = np.where(joins, touched.argmax(axis=1)[:, None], leader)
    rank = (leader == np.arange(leader.shape[1])).cumsum(axis=1) - 1
    places = np.take_along_axis(rank, leader, axis=1)
    if study.order == "time" and (np.diff(places, axis=1) < 0).any():
        own, before = np.argwhere(np.diff(places, axis=1) < 0)[0]
        raise InputError(
            _(
                "Only times that follow each other can be merged. Include the strata between them, such as {name}.",
                name=quoted(study.names[own, before]),
            )
        )
    return places


def with_merges(study: Strata, marking: Any, recovery: Any) -> Strata:
    """Without a matrix, a stratum's marks and catch go together, and either setting merges both."""
    rows, columns = (
        [] if value is None or value == AUTOMATIC else _members(study, value, key)
        for key, value in (("merge_marking", marking), ("merge_recovery", recovery))
    )
    if not rows and not columns:
        return study
    paired = _places(study, [*rows, *columns])
    if study.matrix is None:
        return replace(study, marking=paired, recovery=paired, paired=paired)
    return replace(study, marking=_places(study, rows), recovery=_places(study, columns), paired=paired)
