"""The two ways to state a family with no derivative: by its matrices, or by its log-likelihood."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Self

import numpy as np

from recapture.arrays import Array, distinct
from recapture.models import markov
from recapture.models.animals import Animals
from recapture.models.derivatives import Given, Matrix, Watched, through_matrix, with_gradient
from recapture.models.rates import Rates
from recapture.models.side_by_side import ByClass

# Rounds of drawing again the animals that were never seen, before the model is taken to see none.
_MOST_REDRAWS = 100_000


class DirectFamily(ByClass):
    """A family that gives its `grids`, its `sample_size` and its log-likelihood."""

    @abstractmethod
    def terms(self, rates: Given) -> Array:
        """The log-likelihood of each class, in arithmetic that `derivatives` can follow."""

    def by_class(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        return with_gradient(self.terms, rates)


def _dense(matrix: Matrix) -> Array:
    """As (occasion, row, column, class)."""
    occasions, classes = np.broadcast_shapes((1, 1), *{np.shape(entry) for entries in matrix for entry in entries})
    dense = np.empty((occasions, len(matrix), len(matrix[0]), classes))
    for row, entries in enumerate(matrix):
        assert len(entries) == len(matrix[0]), "the rows of a matrix differ in length"
        for column, entry in enumerate(entries):
            dense[:, row, column] = entry
    return dense


class HiddenMarkovFamily(ByClass):
    """A family that gives its `grids` and three matrices, whose rows are the hidden states.

    The matrices get rates as (occasion, class) with a row for every occasion, whatever rows their grids have. An entry
    may use its own occasion and class alone. Events are numbered as in the alphabet of `histories`, in which all states
    are one unless the family is `with_states`. `memory` gives, for each event, the level that it leaves behind it.

    The likelihood is conditional on each animal's first capture or, unless `from_first_capture`, on its being seen.
    """

    def __init__(self, animals: Animals) -> None:
        super().__init__(animals)
        self.memory = np.zeros(len(self.histories.alphabet), np.intp)
        self.sample_size = animals.releases

    @abstractmethod
    def initial(self, rates: Given) -> Matrix:
        """The chance of each state together with each first event; or, to condition on that event, given it."""

    @abstractmethod
    def transition(self, rates: Given) -> Matrix:
        """The chance of each state at the next occasion, given the present one. Each row adds up to 1."""

    @abstractmethod
    def observation(self, rates: Given, previous: int) -> Matrix:
        """The chance of each event, given the state and the level of `memory` that the previous event left."""

    def added_terms(self, rates: Given) -> Array:
        """Any further terms of each class's log-likelihood. These rates have the rows of their grids."""
        return np.zeros(self.sorted.classes)

    def _observations(self, rates: Given) -> Matrix:
        levels = [self.observation(rates, previous) for previous in range(self.memory.max() + 1)]
        assert len(levels[0][0]) == len(self.memory), "the observation matrix needs a column for each event"
        return [[*(entry for entries in rows for entry in entries), 1.0] for rows in zip(*levels)]

    @property
    def _statements(self) -> list[Callable[[Given], Matrix]]:
        return [self.initial, self.transition, self._observations]

    @cached_property
    def _grid_rows(self) -> dict[str, Array]:
        """For each occasion, a grid's latest row up to it, or else its first."""
        every = np.arange(self.sorted.occasions)
        latest = {grid.name: np.searchsorted(every[grid.occasions], every, side="right") - 1 for grid in self.grids}
        return {name: np.maximum(rows, 0) for name, rows in latest.items()}

    def _by_occasion(self, rates: Given) -> dict[str, Rates]:
        return {
            name: Rates(own.rows, own.index[self._grid_rows[name]]) if len(own.index) > 1 else own
            for name, own in rates.items()
        }

    def _matrices(self, rates: Given) -> markov.Matrices:
        by_occasion = self._by_occasion(rates)
        return markov.Matrices(*(_dense(statement(by_occasion)) for statement in self._statements))

    @property
    def _starts(self) -> Array:
        return self.histories.first if self.from_first_capture else np.zeros(self.records, np.intp)

    @cached_property
    def _paths(self) -> tuple[markov.Paths, Array]:
        """The distinct histories, and each history's place among them.

        Unless the likelihood starts at first capture, an empty history for each class comes after them.
        """
        histories, kind, end = self.histories, self.sorted.kind, self.sorted.occasions - 1
        last = np.where(histories.lost, histories.final, end)
        same, leaders = distinct(kind, last, *histories.states.T)
        order = np.argsort(self._starts[leaders], kind="stable")
        events, kind, first, last = (part[leaders[order]] for part in (histories.states, kind, self._starts, last))
        if not self.from_first_capture:
            classes = self.sorted.classes
            events, first = np.pad(events, ((0, classes), (0, 0))), np.pad(first, (0, classes))
            kind, last = np.r_[kind, np.arange(classes)], np.pad(last, (0, classes), constant_values=end)
        return markov.Paths.of(events, kind, first, last, self.memory), np.argsort(order)[same]

    @cached_property
    def _path_counts(self) -> Array:
        paths, place = self._paths
        return np.bincount(place, self.histories.count, len(paths.kind))

    def _log_chances(self, forward: markov.Pass) -> tuple[Array, Array]:
        """Each path's log chance, and its weight in the derivative of the log-likelihood."""
        if self.from_first_capture:
            return forward.log_chance, self._path_counts
        kind, empty, weights = self._paths[0].kind, np.s_[-self.sorted.classes :], self._path_counts.copy()
        log_missed = forward.log_chance[empty]
        weights[empty] = np.bincount(kind, self._path_counts) / np.expm1(-log_missed)
        return forward.log_chance - np.log(-np.expm1(log_missed))[kind], weights

    def history_log_chances(self, rates: Given) -> Array:
        """Of each history, given what the likelihood is conditional on, and less any `added_terms`."""
        paths, place = self._paths
        return np.asarray(self._log_chances(markov.Pass(paths, self._matrices(rates)))[0][place])

    def by_class(self, rates: Given) -> tuple[Array, dict[str, Array]]:
        added, gradients = with_gradient(self.added_terms, rates)
        by_occasion = self._by_occasion(rates)
        watched = [Watched(by_occasion) for _ in self._statements]
        matrices = markov.Matrices(*(_dense(statement(own)) for statement, own in zip(self._statements, watched)))
        forward = markov.Pass(self._paths[0], matrices)
        log_chances, weights = self._log_chances(forward)
        for statement, own, by_entry in zip(self._statements, watched, forward.derivatives(weights)):
            for name in own.used:
                by_cell = through_matrix(statement, by_occasion, name, by_entry)
                for row, values in zip(self._grid_rows[name], by_cell):
                    gradients[name][row] += values
        values = np.bincount(self._paths[0].kind, self._path_counts * log_chances, self.sorted.classes)
        return added + (values if np.ndim(added) else values.sum()), gradients

    @property
    def cells_by_class(self) -> int:
        return max(self.cells, self._paths[0].columns.size)

    def exhaustive_summary(self, rates: Given) -> Array | None:
        """The histories that were seen stand for all: what changes none of their chances, these data cannot show."""
        return np.append(self.history_log_chances(rates), self.added_terms(rates))

    def ruled_out(self, rates: Given) -> int | None:
        paths, place = self._paths
        possible = markov.Pass(paths, self._matrices(rates)).possible[place]
        return None if possible.all() else int(possible.argmin())

    def cohorts(self, rates: Given) -> Array:
        """The first event counts too, where the initial matrix is conditional on it."""
        starts, events = self._starts, len(self.memory)
        if _dense(self.initial(self._by_occasion(rates))).sum(axis=(1, 2)).max() < 1 + 1e-9:
            return starts
        return np.asarray(starts * events + self.histories.states[np.arange(self.records), starts])

    def simulated(self, rates: Given, rng: np.random.Generator) -> Self:
        source = self.sorted.one_by_one()
        matrices, kind, first = self._matrices(rates), self.sorted.kind[source], self._starts[source]
        events, unseen = self.histories.states[source], np.arange(len(source))
        for _ in range(_MOST_REDRAWS):
            events[unseen] = markov.draw(matrices, kind[unseen], first[unseen], events[unseen], self.memory, rng)
            unseen = unseen[~events[unseen].any(axis=1)]
            if not len(unseen):
                return type(self)(self.sorted.holding(self.histories.redrawn(source, events, rng), source))
        raise ArithmeticError("the model gives some animals no chance of being seen")
