"""Blanks in a covariate that changes. Each gets a stand-in, and a model whose likelihood would use one is refused."""

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.variables import Variable
from recapture.studies.events import Meaning
from recapture.studies.histories import Histories


class NeededBlankError(InputError):
    """The likelihood of a `history` needs the covariate `name` on an `occasion`, counted from 0, for a `parameter`."""

    def __init__(self, name: str, parameter: str, history: int, occasion: int) -> None:
        super().__init__(_("A covariate is missing where the model needs it."))
        self.name, self.parameter, self.history, self.occasion = name, parameter, history, occasion


def filled(trait: Variable) -> Variable:
    """Of (history, occasion): a blank takes the animal's latest value, or else its first, or else any animal's."""
    known = ~trait.missing
    if trait.values.ndim < 2 or known.all():
        return trait
    latest = np.maximum.accumulate(np.where(known, np.arange(known.shape[1]), -1), axis=1)
    source = np.where(latest < 0, known.argmax(axis=1)[:, None], latest)
    any_value = trait.values[known][0] if known.any() else 0
    values = np.take_along_axis(trait.values, source, axis=1)
    return trait.holding(np.where(known.any(axis=1, keepdims=True), values, any_value))


def lacking(trait: Variable, histories: Histories, kind: Array, occasions: Array) -> Array:
    """As (occasion, class): a history that has a blank there and is not dead, or -1. One under study comes first."""
    is_death = np.array([event.meaning is Meaning.DEAD for event in histories.alphabet])
    blank = trait.missing & ~np.logical_or.accumulate(is_death[histories.states], axis=1)
    first, last = histories.first, np.where(histories.lost, histories.final, histories.states.shape[1])
    found = np.full((len(occasions), kind.max() + 1), -1)
    for place, occasion in enumerate(occasions):
        own = np.flatnonzero(blank[:, occasion])
        distance = np.maximum(first[own] - occasion, occasion - last[own])
        own = own[np.argsort(distance, kind="stable")]
        found[place] = np.append(own, -1)[first_rows(kind[own], found.shape[1])]
    return found
