"""Exact derivatives of a family's own arithmetic, by complex step (Squire and Trapp 1998).

For a tiny h, f(x + ih) = f(x) + ih f'(x), with no subtraction to lose digits in. So f must carry complex numbers
through: sums, products, powers, `exp`, `log`, `expm1`, `log1p` and `special.loggamma` do; `abs` and `clip` do not.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from recapture.arrays import Array, summed_to
from recapture.models.rates import Nudged, Rates

Given: TypeAlias = Mapping[str, Rates]
# Rows of entries. Each is a number, or an array that broadcasts to (occasion, class).
Matrix: TypeAlias = Sequence[Sequence[Array | float]]

_STEP = 1e-20


class Watched(Mapping[str, Rates]):
    """Rates that note which of them were `used`, so that only those need be nudged."""

    def __init__(self, rates: Given) -> None:
        self._rates = rates
        self.used: dict[str, Rates] = {}

    def __getitem__(self, name: str) -> Rates:
        self.used[name] = self._rates[name]
        return self.used[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rates)

    def __len__(self) -> int:
        return len(self._rates)


def through_matrix(matrix: Callable[[Given], Matrix], rates: Given, name: str, by_entry: Array) -> Array:
    """The chain rule, from a derivative in each entry, as (occasion, row, column, class), to one in each cell.

    An entry depends on its own occasion and class alone, so all of those are nudged at once. That leaves one
    evaluation for each position along the grid's own axes, however many coefficients there are.
    """
    shape = rates[name].index.shape
    by_cell = np.zeros(shape)
    for position in np.ndindex(shape[2:]):
        step = np.zeros((1, 1, *shape[2:]))
        step[0, 0, *position] = _STEP
        total = np.zeros((len(by_entry), by_entry.shape[-1]))
        for row, entries in enumerate(matrix({**rates, name: Nudged(rates[name], step)})):
            for column, entry in enumerate(entries):
                if np.iscomplexobj(entry):
                    total += np.imag(entry) * by_entry[:, row, column]
        by_cell[:, :, *position] = summed_to(total, shape[:2]) / _STEP
    return by_cell


def _of_class_terms(terms: Callable[[Given], Array], rates: Given, name: str) -> Array:
    """All classes are nudged at once, and so are all the cells that share their rows of the design."""
    index = rates[name].index
    # A place is a cell of every class. Classes come last here, and the other axes are laid flat.
    places = np.moveaxis(index, 1, -1)
    alike: dict[bytes, list[int]] = {}
    for place, rows in enumerate(places.reshape(-1, index.shape[1])):
        alike.setdefault(rows.tobytes(), []).append(place)
    by_place = np.zeros((places.size // index.shape[1], index.shape[1]))
    for chosen in alike.values():
        step = np.zeros((len(index), 1, *index.shape[2:]))
        step.flat[chosen] = _STEP
        changes = terms({**rates, name: Nudged(rates[name], step)}).imag / _STEP
        by_place[chosen[0]] = summed_to(changes, index.shape[1:2])
    return np.moveaxis(by_place.reshape(places.shape), -1, 1)


def _of_a_total(total: Callable[[Given], Array], rates: Given, name: str) -> Array:
    """One row of the design at a time."""
    index = rates[name].index
    by_cell = np.zeros(index.shape)
    for row, cell in zip(*np.unique(index, return_index=True)):
        by_cell.flat[cell] = total({**rates, name: Nudged(rates[name], _STEP * (index == row))}).imag / _STEP
    return by_cell


def with_gradient(terms: Callable[[Given], Array], rates: Given) -> tuple[Array, dict[str, Array]]:
    """The terms, and the derivatives of their sum. Cells that share a row of the design have theirs in the first one.

    `terms` gives a term for each class, which depends on that class's rates alone. Or it gives one total, which is
    slower where covariates take many values.
    """
    watched = Watched(rates)
    values = terms(watched)
    differentiated = _of_class_terms if np.ndim(values) else _of_a_total
    gradients = {
        name: differentiated(terms, rates, name) if name in watched.used else np.zeros(rates[name].index.shape)
        for name in rates
    }
    return values, gradients
