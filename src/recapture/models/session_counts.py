"""All that the robust design's likelihood needs of the histories."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.messages import _
from recapture.models.animals import Animals, When
from recapture.studies.histories import Histories


def samples_at_risk(histories: Histories, session: Array) -> Iterator[tuple[int, Array, Array, Array]]:
    """Each sample, with the histories that have a capture in its session and were not lost earlier.

    For those, it says which were caught earlier in the session, and which in this sample.
    """
    for number in range(session[-1] + 1):
        samples = np.flatnonzero(session == number)
        seen = np.flatnonzero(histories.caught[:, samples].any(axis=1))
        caught = histories.caught[np.ix_(seen, samples)]
        before = caught.cumsum(axis=1) > caught
        gone = histories.lost[seen, None] & (histories.final[seen, None] < samples)
        for place, sample in enumerate(samples.tolist()):
            kept = ~gone[:, place]
            yield sample, seen[kept], before[kept, place].astype(np.intp), caught[kept, place]


def returns(histories: Histories, session: Array) -> tuple[Array, Array, Array]:
    """For each capture that is followed by one in a later session: its history, and the two sessions."""
    history, occasion, following = histories.captures
    later = (following >= 0) & (session[following] > session[occasion])
    return history[later], session[occasion[later]], session[following[later]]


@dataclass(frozen=True)
class SessionCounts:
    """Among the animals `seen` in a session, so many were `caught` or `missed`, as (sample, class, caught before).

    `seen` and the `new` among them are (session, class). `vanished` were released in a session, other than the last,
    and never caught again. `returned` is as `Absences` takes it. `durations` is (interval, 1).
    """

    caught: Array
    missed: Array
    seen: Array
    new: Array
    returned: Array
    vanished: Array
    durations: Array

    @classmethod
    def of(cls, animals: Animals) -> Self:
        histories, session, kind, classes = animals.histories, animals.session, animals.kind, animals.classes
        starts, intervals = animals.rows(When.SESSIONS), int(session[-1])
        limits.require(
            classes * intervals**2,
            limits.ARRAY_CELLS,
            _("Distinct covariate values x sessions x sessions"),
            _("Round the covariates."),
        )
        caught, missed = np.zeros((2, animals.occasions, classes, 2))
        for sample, history, before, taken in samples_at_risk(histories, session):
            cells, count = (kind[history], before), histories.count[history]
            caught[sample] = tally(cells, (classes, 2), count * taken)
            missed[sample] = tally(cells, (classes, 2), count * ~taken)
        history, released, next_caught = returns(histories, session)
        returned = tally(
            (next_caught - 1, released, kind[history]), (intervals, intervals, classes), histories.count[history]
        )
        return cls(
            caught=caught,
            missed=missed,
            seen=np.add.reduceat(caught[..., 0], starts),
            new=np.add.reduceat(animals.count(histories.first), starts),
            returned=returned,
            vanished=np.add.reduceat(animals.count(histories.final, ~histories.lost), starts)[:-1],
            durations=np.diff(histories.session_times[0, : intervals + 1])[:, None],
        )

    @property
    def released(self) -> Array:
        """In each session but the last, as (session, class)."""
        return np.asarray(self.returned.sum(axis=0) + self.vanished)

    def stacked(self) -> Self:
        """The same counts, with a last axis for points."""
        return type(self)(*(getattr(self, field.name)[..., None] for field in fields(self)))
