"""Capture histories of individual animals, and the summaries that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.samples import SingleRelease, TwoSamples


@dataclass(frozen=True)
class Histories:
    """`states` is (history, occasion): 0 for not caught, else 1 + an index into `state_names`.

    Each history stands for `count` animals of one `study`; `lost` ones were not released at their last capture.
    `occasions` and `times` have one entry a study. `rows` gives each history's first row in its table.
    """

    states: Array
    count: Array
    lost: Array
    study: Array
    occasions: Array
    times: Array
    state_names: tuple[str, ...] = ("1",)
    rows: Array | None = None
    covariates: Mapping[str, Array] = field(default_factory=dict)
    time_unit: str | None = None

    def _keep(self, chosen: Array, study: Array, index: Array) -> "Histories":
        width = int(self.occasions[index].max(initial=1))
        return replace(
            self,
            states=self.states[chosen, :width],
            count=self.count[chosen],
            lost=self.lost[chosen],
            study=study,
            occasions=self.occasions[index],
            times=self.times[index, :width],
            rows=None if self.rows is None else self.rows[chosen],
            covariates={name: values[chosen] for name, values in self.covariates.items()},
        )

    @cached_property
    def _members(self) -> list[Array]:
        order = np.argsort(self.study, kind="stable")
        return np.split(order, np.searchsorted(self.study[order], np.arange(1, len(self.occasions))))

    def take(self, index: Array) -> "Histories":
        members = [self._members[study] for study in index]
        study = np.repeat(np.arange(len(index)), [len(part) for part in members])
        return self._keep(np.concatenate(members), study, index)

    @cached_property
    def caught(self) -> Array:
        return self.states > 0

    @cached_property
    def first(self) -> Array:
        return np.asarray(self.caught.argmax(axis=1))

    @cached_property
    def final(self) -> Array:
        return np.asarray(self.states.shape[1] - 1 - self.caught[:, ::-1].argmax(axis=1))

    @cached_property
    def captures(self) -> tuple[Array, Array, Array]:
        """Every capture's history and occasion, and the occasion of that animal's next capture (-1 for none)."""
        history, occasion = np.nonzero(self.caught)
        following = np.full(len(history), -1)
        again = np.flatnonzero(history[1:] == history[:-1])
        following[again] = occasion[again + 1]
        return history, occasion, following

    def _tallies(self, zones: int) -> tuple[Array, Array, Array]:
        """Caught, released and last caught, by study, occasion and zone."""
        history, occasion, following = self.captures
        shape = (len(self.occasions), self.states.shape[1], zones)
        cells = shape[0] * (shape[1] * zones) ** 2
        limits.require(cells, limits.ARRAY_CELLS, "Groups x occasions x occasions", "Analyse fewer groups at once.")
        study, count, again = self.study[history], self.count[history], following >= 0
        zone = np.minimum(self.states[history, occasion], zones).astype(np.intp) - 1
        caught = tally((study, occasion, zone), shape, count)
        released = tally((study, occasion, zone), shape, count * (again | ~self.lost[history]))
        pairs = (study, following, np.roll(zone, -1), occasion, zone)
        last = tally(tuple(part[again] for part in pairs), (*shape, *shape[1:]), count[again])
        return caught, released, last

    def recapture_table(self) -> RecaptureTable:
        caught, released, last = self._tallies(1)
        unknown = np.full(len(self.occasions), np.nan)
        return RecaptureTable(caught[..., 0], released[..., 0], last[:, :, 0, :, 0], self.occasions, unknown)

    def zone_table(self) -> ZoneTable:
        """For three occasions and two states."""
        a, b, c = self.states.T
        returned = tally((self.study,), self.occasions.shape, self.count * ((a == c) & (a != b) & (a > 0) & (b > 0)))
        return ZoneTable(*self._tallies(2), returned, (self.state_names[0], self.state_names[1]))

    def two_samples(self) -> TwoSamples:
        """For two occasions."""
        table = self.recapture_table()
        return TwoSamples(table.released[:, 0], table.caught[:, 1], table.recaptured[:, 1])

    def single_release(self) -> SingleRelease:
        """Jackson's view: only the animals of the first sample count as marked."""
        history, occasion, _ = self.captures
        table = self.recapture_table()
        marked = self.count[history] * (self.first[history] == 0)
        recaptured = tally((self.study[history], occasion), table.caught.shape, marked)
        time = self.times[:, 1:] - self.times[:, :1]
        return SingleRelease(table.released[:, 0], time, table.caught[:, 1:], recaptured[:, 1:], self.occasions - 1)
