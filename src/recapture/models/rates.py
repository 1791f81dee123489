"""A parameter's values on its grid, as a likelihood sees them."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy import special

from recapture.arrays import Array

# The predictor that stands for a chance fixed at 1; its negative, for a value fixed at 0.
CERTAIN = 300.0


def _picked(values: Array, position: Sequence[int]) -> Array:
    """Along the axes that follow occasion and class. One of length 1 serves every position."""
    places: list[Any] = [place if length > 1 else 0 for place, length in zip(position, values.shape[2:])]
    return np.asarray(values[(slice(None), slice(None), *places)])


class Rates:
    """`rows` holds the distinct predictors, and `index` each cell's row, with length 1 along each axis on which the
    parameter does not vary.

    `eta` is the predictor. For a chance, `p` is its value and `q` is 1 - p. For a log link, `positive` is its value.
    """

    def __init__(self, rows: Array, index: Array) -> None:
        self.rows, self.index = rows, index
        self._parts: dict[tuple[int, ...], Rates] = {}

    @classmethod
    def of_cells(cls, eta: Array) -> "Rates":
        return cls(eta.ravel(), np.arange(eta.size).reshape(eta.shape))

    @cached_property
    def _log_rows(self) -> Array:
        return np.asarray(special.log_expit(self.rows))

    @cached_property
    def eta(self) -> Array:
        return np.asarray(self.rows[self.index])

    @cached_property
    def log_p(self) -> Array:
        return np.asarray(self._log_rows[self.index])

    @cached_property
    def log_q(self) -> Array:
        return np.asarray(special.log_expit(-self.rows)[self.index])

    @cached_property
    def p(self) -> Array:
        return np.asarray(np.exp(self._log_rows)[self.index])

    @cached_property
    def q(self) -> Array:
        return np.asarray(np.exp(self._log_rows - self.rows)[self.index])

    @cached_property
    def positive(self) -> Array:
        return np.asarray(np.exp(self.rows)[self.index])

    def at(self, *position: int) -> "Rates":
        """As (occasion, class), at one position along the grid's own axes, such as one state."""
        if position not in self._parts:
            index = _picked(self.index, position)
            few_cells = index.size < len(self.rows)
            self._parts[position] = Rates.of_cells(self.rows[index]) if few_cells else Rates(self.rows, index)
        return self._parts[position]

    def over(self, durations: Array) -> tuple[Array, Array]:
        """A chance for a unit of time, compounded over these durations; and its complement."""
        if (durations == 1).all():
            return self.p, self.q
        logs = durations * self.log_p
        # A chance that is fixed at 0 must not underflow over a long interval.
        logs = logs + np.maximum(-CERTAIN - logs.real, 0)
        return np.exp(logs), -np.expm1(logs)


class Nudged(Rates):
    """The same rates with `step` times i added to their predictors, for differentiation by complex step."""

    def __init__(self, real: Rates, step: Array) -> None:
        super().__init__(real.rows, real.index)
        self._real, self._step = real, step

    def _moved(self, values: Array, derivative: Array | float) -> Array:
        moved = values.astype(complex)
        moved.imag = self._step * derivative
        return moved

    @cached_property
    def eta(self) -> Array:
        return self._moved(self._real.eta, 1)

    @cached_property
    def log_p(self) -> Array:
        return self._moved(self._real.log_p, self._real.q)

    @cached_property
    def log_q(self) -> Array:
        return self._moved(self._real.log_q, -self._real.p)

    @cached_property
    def p(self) -> Array:
        return self._moved(self._real.p, self._real.p * self._real.q)

    @cached_property
    def q(self) -> Array:
        return self._moved(self._real.q, -self._real.p * self._real.q)

    @cached_property
    def positive(self) -> Array:
        return self._moved(self._real.positive, self._real.positive)

    def at(self, *position: int) -> Rates:
        if position not in self._parts:
            real, step = self._real.at(*position), _picked(self._step, position)
            self._parts[position] = Nudged(real, step) if step.any() else real
        return self._parts[position]


def multinomial(others: Sequence[Rates]) -> list[Array]:
    """The share of the reference category, and then those of the others: exp(η) / (1 + Σ exp(η))."""
    largest = reduce(np.maximum, [rates.eta.real for rates in others], np.zeros((1, 1)))
    odds = [np.exp(-largest), *(np.exp(rates.eta - largest) for rates in others)]
    total = sum(odds)
    return [own / total for own in odds]
