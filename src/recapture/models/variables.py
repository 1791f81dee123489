"""The variables that formulas name, and the grid of cells over which a parameter varies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from recapture.arrays import Array, coded, is_blank
from recapture.catalogue.parameters import Parameter


@dataclass(frozen=True)
class Variable:
    """Numbers, or a factor's codes with its `levels`. It is `of` an animal, an occasion or a cell.

    Where some values only stand in for blanks, `lacking` gives for each a history that has the blank, and -1 elsewhere.
    """

    values: Array
    levels: Sequence[Any] | None = None
    of: str = "cell"
    lacking: Array | None = None

    @classmethod
    def from_cells(cls, cells: Array, of: str, order: Sequence[str] = ()) -> "Variable":
        """Words are levels, in the `order` given or else in that of the alphabet."""
        if cells.dtype != object:
            return cls(cells, None, of)
        codes, found = coded(cells.ravel())
        present = sorted(found[~is_blank(found)].tolist(), key=lambda level: (isinstance(level, str), level))
        levels = list(dict.fromkeys([*(level for level in order if level in present), *present]))
        place = {level: position for position, level in enumerate(levels)}
        places = np.array([place.get(level, -1) for level in found.tolist()], np.intp)
        return cls(places[codes].reshape(cells.shape), levels, of)

    def holding(self, values: Array) -> "Variable":
        return replace(self, values=values, lacking=None)

    @classmethod
    def factor(cls, levels: Sequence[Any]) -> "Variable":
        """Each level once, as along an axis of states."""
        return cls(np.arange(len(levels)), levels)

    @property
    def missing(self) -> Array:
        return np.asarray(np.isnan(self.values) if self.levels is None else self.values < 0)

    @property
    def labels(self) -> Array:
        """What a reader sees of each value."""
        if self.levels is not None:
            return np.asarray(np.array(self.levels, object)[self.values])
        return np.array(
            [int(value) if value % 1 == 0 else value for value in self.values.ravel().tolist()], object
        ).reshape(self.values.shape)

    def equals(self, text: str) -> Array:
        if self.levels is not None:
            return np.asarray(
                np.array([str(level).casefold() == text.casefold() for level in self.levels])[self.values]
            )
        try:
            return np.asarray(self.values == float(text))
        except ValueError:
            return np.zeros(self.values.shape, bool)


Variables = Mapping[str, Variable]


@dataclass(frozen=True)
class Grid:
    """The cells of one parameter. `weight` is roughly the animals that inform each, and 0 for a cell that is not used.

    Every variable broadcasts to its shape. `shift` is added to the linear predictor, to make a good start of zero.
    The first axis runs over these `occasions` of the study. A step in the predictor counts `leverage` times, as one
    in a daily rate does over a long interval.
    Each level of the variables `apart` has coefficients of its own for every term, unless the formula names them.
    """

    parameter: Parameter
    variables: Variables
    weight: Array
    shift: Array | float = 0.0
    occasions: Array | slice = field(default_factory=lambda: np.s_[:])
    apart: tuple[str, ...] = ()
    leverage: float = 1.0

    @property
    def name(self) -> str:
        return self.parameter.name


def along(values: Array, axis: int, dimensions: int) -> Array:
    """Lay one-dimensional values along an axis of a grid."""
    return np.reshape(values, [-1 if position == axis else 1 for position in range(dimensions)])
