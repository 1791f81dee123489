"""What density, capture and scale may vary with, and the distinct conditions that their formulas tell apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, summed_to
from recapture.messages import _
from recapture.models.variables import Variable
from recapture.studies.detections import Session

Axis = Literal["session", "kind", "caught", "occasion", "trap", "patch"]
OF_DETECTION: tuple[Axis, ...] = ("kind", "caught", "occasion", "trap")
OF_DENSITY: tuple[Axis, ...] = ("kind", "patch")
CAUGHT_BEFORE = "caught_before"
BUILT_IN = ("session", "time", "occasion", "trend", CAUGHT_BEFORE)


@dataclass(frozen=True)
class Term:
    """A variable with one value for each place along an axis. Occasions and traps run on from session to session."""

    axis: Axis
    variable: Variable


def built_in_terms(sessions: Sequence[Session]) -> dict[str, Term]:
    occasion = np.concatenate([np.arange(session.occasions) for session in sessions])
    numbered = Term("occasion", Variable(occasion, list(range(1, occasion.max() + 2)), "occasion"))
    return {
        "session": Term("session", Variable.factor([session.name for session in sessions])),
        "time": numbered,
        "occasion": numbered,
        "trend": Term("occasion", Variable(occasion.astype(float), of="occasion")),
        CAUGHT_BEFORE: Term("caught", Variable(np.array([0.0, 1.0]))),
    }


@dataclass(frozen=True)
class Conditions:
    """Each session's `cell` says which condition holds where, and has length 1 along an axis that makes no difference.

    The `variables` and the `weight` have one value for each condition.
    """

    cell: Sequence[Array]
    variables: dict[str, Variable]
    weight: Array

    @classmethod
    def of(cls, terms: Mapping[str, Term], axes: Sequence[Axis], weights: Sequence[Array]) -> "Conditions":
        """`weights` has for each session an array over the `axes`, of roughly the animals that inform each cell."""
        used = {term.axis for term in terms.values()}
        shapes = [tuple(size if axis in used else 1 for axis, size in zip(axes, own.shape)) for own in weights]
        sizes = [int(np.prod(shape)) for shape in shapes]
        limits.require(sum(sizes), limits.GRID_CELLS, _("Cells of the model"), _("Use fewer terms."))
        session = np.repeat(np.arange(len(shapes)), sizes)
        places = dict(zip(axes, np.hstack([np.indices(shape).reshape(len(axes), -1) for shape in shapes])))
        for position, axis in enumerate(axes):
            if axis in ("occasion", "trap"):
                lengths = np.array([own.shape[position] for own in weights])
                places[axis] += (np.cumsum(lengths) - lengths)[session]
        places["session"] = session
        values = {name: term.variable.values[places[term.axis]] for name, term in terms.items()}
        cell, first = distinct(np.zeros(len(session), int), *values.values())
        weight = np.concatenate([summed_to(own, shape).ravel() for own, shape in zip(weights, shapes)])
        return cls(
            [own.reshape(shape) for own, shape in zip(np.split(cell, np.cumsum(sizes)[:-1]), shapes)],
            {name: terms[name].variable.holding(own[first]) for name, own in values.items()},
            np.bincount(cell, weight),
        )
