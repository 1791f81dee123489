"""Capture histories of individual animals, and the summaries that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from recapture import limits
from recapture.arrays import Array, before, tally
from recapture.messages import _
from recapture.studies.events import NOT_SEEN, Event, Meaning
from recapture.studies.recaptures import RecaptureTable, ZoneTable
from recapture.studies.samples import SingleRelease, TwoSamples


@dataclass(frozen=True)
class Histories:
    """`states` is (history, occasion): an index into the `alphabet`, which is 0 for not seen, then a code for each of
    the `state_names`, and then the `other_events`.

    Each history stands for `count` animals of one `study`; `lost` ones were not released at their last capture.
    `occasions` and `times` have one entry a study. `rows` gives each history's first row in its table.

    Where samples come in bursts, `sessions` is (study, occasion), and numbers each sample's session from 0.
    `covariates` have a value for each history, and `changing` ones are (history, occasion).
    `marking_ages` are the ages at first capture, in the unit of the times, where they are known.
    No animal can be seen in the `unobservable` states.
    `time_unit` is a key: days, weeks, months, years, or column or header where their numbers are the times.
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
    other_events: tuple[Event, ...] = ()
    sessions: Array | None = None
    changing: Mapping[str, Array] = field(default_factory=dict)
    marking_ages: Array | None = None
    unobservable: tuple[str, ...] = ()

    @classmethod
    def of_releases(cls, released: Array, state_names: tuple[str, ...] = ("1",)) -> "Histories":
        """One study's newly marked animals, counted by (occasion, state), with nothing yet known of their fates."""
        occasion, state = np.nonzero(released)
        size, occasions = len(occasion), len(released)
        states = np.zeros((size, occasions), np.uint8)
        states[np.arange(size), occasion] = state + 1
        count, times = released[occasion, state].astype(float), np.arange(occasions, dtype=float)[None]
        return cls(states, count, np.zeros(size, bool), np.zeros(size, int), np.array([occasions]), times, state_names)

    @cached_property
    def alphabet(self) -> tuple[Event, ...]:
        return (NOT_SEEN, *(Event(name, Meaning.IN_STATE) for name in self.state_names), *self.other_events)

    def reading_as(self, code: str, meaning: Meaning) -> "Histories":
        """The same histories, where what was read as a state has another meaning."""
        names = tuple(name for name in self.state_names if name != code)
        other = replace(self, state_names=names, other_events=(*self.other_events, Event(code, meaning)))
        codes = [event.code for event in other.alphabet[1:]]
        recoded = np.array([0, *(1 + codes.index(event.code) for event in self.alphabet[1:])], self.states.dtype)
        return replace(other, states=recoded[self.states])

    def without_states(self) -> "Histories":
        """With every state as one. The other events stay."""
        states = len(self.state_names)
        if states == 1:
            return self
        recoded = np.array([0, *[1] * states, *range(2, 2 + len(self.other_events))], self.states.dtype)
        return replace(self, states=recoded[self.states], state_names=("1",))

    @cached_property
    def session_times(self) -> Array:
        """When each session starts, as (study, session), and NaN past the last. By default each occasion is one."""
        made = np.arange(self.times.shape[1]) < self.occasions[:, None]
        if self.sessions is None:
            return np.where(made, self.times, np.nan)
        study, occasion = np.nonzero(made & (np.diff(self.sessions, axis=1, prepend=-1) > 0))
        session = self.sessions[study, occasion]
        starts = np.full((len(self.occasions), session.max() + 1), np.nan)
        starts[study, session] = self.times[study, occasion]
        return starts

    def has_uneven_intervals(self, tolerance: float = 1e-5) -> bool:
        """Whether some interval between sessions, of any study, differs from the first by more than this share."""
        intervals = np.diff(self.session_times, axis=1)
        intervals = intervals[np.isfinite(intervals)]
        return not np.allclose(intervals, intervals[:1], rtol=tolerance, atol=0)

    def _risks_of_loss(self, first: Array) -> Array:
        """As (animal, occasion), for animals first caught on these occasions: the share of like captures lost."""
        occasions = np.arange(self.states.shape[1])
        history, occasion, following = self.captures
        cells, shape = ((occasion > self.first[history]).astype(int), occasion), (2, len(occasions))
        lost = tally(cells, shape, self.count[history] * (self.lost[history] & (following < 0)))
        risk = lost / np.maximum(tally(cells, shape, self.count[history]), 1)
        return np.asarray(np.where(occasions > first[:, None], risk[1], risk[0]))

    def chances_of_release(self) -> Array:
        """For each history, that its captures ended as they did: in release, or at the last in a loss."""
        risk = self._risks_of_loss(self.first) * self.caught
        is_loss = self.lost[:, None] & (np.arange(risk.shape[1]) == self.final[:, None])
        return np.asarray(np.where(is_loss, risk, 1 - risk).prod(axis=1))

    def redrawn(self, source: Array, events: Array, rng: "np.random.Generator") -> "Histories":
        """One study's animals, each from a `source` history, with new events.

        Losses on capture are part of the design. Each capture ends in one as often as those of its occasion did,
        among first captures or among later ones.
        """
        drawn = replace(self.chosen(source), states=events, count=np.ones(len(source)))
        if not self.lost.any():
            return drawn
        ends = drawn.caught & (rng.random(events.shape) < self._risks_of_loss(drawn.first))
        return replace(drawn, states=events * (before(ends) == 0), lost=np.asarray(ends.any(axis=1)))

    def chosen(self, source: Array) -> "Histories":
        """These of one study's histories, each as often as it is named."""
        return self._keep(source, self.study[source], np.array([0]))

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
            sessions=None if self.sessions is None else self.sessions[index, :width],
            changing={name: values[chosen, :width] for name, values in self.changing.items()},
            marking_ages=None if self.marking_ages is None else self.marking_ages[chosen],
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
        """Seen alive."""
        if not self.other_events:
            return self.states > 0
        return np.asarray(np.array([event.is_capture for event in self.alphabet])[self.states])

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
        limits.require(
            cells, limits.ARRAY_CELLS, _("Groups x occasions x occasions"), _("Analyse fewer groups at once.")
        )
        study, count, again = self.study[history], self.count[history], following >= 0
        zone = np.minimum(self.states[history, occasion], zones).astype(np.intp) - 1
        samples, each = int(np.prod(shape)), shape[1] * zones
        sample = occasion * zones + zone
        cell = study * each + sample
        caught = tally((cell,), (samples,), count).reshape(shape)
        released = tally((cell,), (samples,), count * (again | ~self.lost[history])).reshape(shape)
        # An animal's captures stand in order, so the one after a capture that is followed is its recapture.
        last = tally((cell[1:] * each + sample[:-1],), (cells,), (count * again)[:-1]).reshape(*shape, *shape[1:])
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
        history, occasion, _following = self.captures
        table = self.recapture_table()
        marked = self.count[history] * (self.first[history] == 0)
        recaptured = tally((self.study[history], occasion), table.caught.shape, marked)
        time = self.times[:, 1:] - self.times[:, :1]
        return SingleRelease(table.released[:, 0], time, table.caught[:, 1:], recaptured[:, 1:], self.occasions - 1)
