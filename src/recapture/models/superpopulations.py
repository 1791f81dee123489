"""Superpopulations that several classes of animals share: each of those classes has the same size."""

import numpy as np

from recapture.arrays import Array, greatest
from recapture.catalogue.entries.popan import SIZE
from recapture.errors import InputError
from recapture.messages import _
from recapture.models.animals import Animals
from recapture.models.formulas import Formula, Value, unusable
from recapture.models.variables import Grid


def _is_factor(value: Value, animals: Animals) -> bool:
    if value.kind == "call" and value.word in ("factor", "C"):
        return value.parts[0].kind == "name" and value.parts[0].word in animals.traits
    return value.kind == "name" and value.word in animals.traits and animals.traits[value.word].levels is not None


def check(formula: Formula, animals: Animals) -> None:
    """A formula can only say which classes share a size, so it must cross whole factors of the animals."""
    values = {value for term in formula.terms for value in term}
    if not all(_is_factor(value, animals) for value in values):
        problem = _("a superpopulation depends on the animals' factors only, as in ~sex. For a number, use factor().")
        raise InputError(unusable(formula.text, problem))
    if values not in map(set, formula.terms):
        problem = _(
            "sizes have no added effects. To give each combination its own, write {crossed}.",
            crossed="~" + "*".join(f"`{name}`" if " " in name else name for name in formula.names),
        )
        raise InputError(unusable(formula.text, problem))


def grid(animals: Animals, seen: Array) -> Grid:
    """The predictor is the log of the animals beyond `most_seen`."""
    traits = {name: trait.holding(trait.values[animals.leaders]) for name, trait in animals.traits.items()}
    return Grid(SIZE, traits, np.clip(seen, 5, 100), float(np.log(seen.mean() / 2)))


def most_seen(seen: Array, index: Array) -> Array:
    """For each class, the most seen of any class that has the same row of the design. No shared size can be less."""
    row = np.broadcast_to(index, len(seen))
    return np.asarray(greatest(row, (row.max() + 1, *seen.shape[1:]), seen, empty=0.0)[row])
