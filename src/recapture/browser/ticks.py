"""Formulas as ticks: what a parameter may depend on, and the formula that each tick leads to."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from recapture.browser import settings
from recapture.catalogue.analyses import ANALYSES
from recapture.catalogue.options import Option
from recapture.errors import InputError
from recapture.models.formulas import Term, Value, parse

CONSTANT = "~1"


def _name(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d][\w.]*", name) else f"`{name}`"


def _ticked(value: Value) -> Value:
    """With its names as a formula must write them."""
    return Value(
        value.kind, _name(value.word) if value.kind == "name" else value.word, tuple(map(_ticked, value.parts))
    )


def _written(terms: Sequence[Term]) -> str:
    parts = [":".join(str(_ticked(value)) for value in term) for term in terms if term]
    return "~" + " + ".join(parts if () in terms else ["0", *parts]) if parts else CONSTANT


def _joined(names: Iterable[str], sign: str) -> str:
    return "~" + (f" {sign} ".join(map(_name, names)) or "1")


@dataclass(frozen=True)
class Ticks:
    """A formula's `names`. It is `plain` if it only adds them or, with `interacting`, crosses them all."""

    text: str
    names: list[str]
    plain: bool = False
    interacting: bool = False

    @classmethod
    def of(cls, text: str) -> "Ticks":
        try:
            formula = parse(text or CONSTANT)
        except InputError:
            return cls(text, [])
        values, found = [Value("name", name) for name in formula.names], set(map(frozenset, formula.terms))
        if found == {frozenset(), *(frozenset([value]) for value in values)}:
            return cls(text, formula.names, plain=True)
        crossed = len(found) == 2 ** len(values) and all(
            frozenset(term) in found for size in range(len(values) + 1) for term in combinations(values, size)
        )
        return cls(text, formula.names, plain=crossed, interacting=crossed)

    def with_name(self, name: str, ticked: bool) -> str:
        if ticked == (name in self.names):
            return self.text
        if self.plain:
            names = [*self.names, name] if ticked else [own for own in self.names if own != name]
            return _joined(names, "*" if self.interacting else "+")
        if ticked:
            return f"{self.text} + {_name(name)}"
        return _written([term for term in parse(self.text).terms if all(name not in own.names() for own in term)])

    def with_interaction(self, ticked: bool) -> str:
        return _joined(self.names, "*" if ticked else "+") if self.plain else self.text


def modelled(command: str, given: Mapping[str, Any]) -> list[Option]:
    """The options that take a formula, under the method and settings `given`."""
    analysis = ANALYSES[command]
    chosen = [method for method in analysis.methods if given.get("method") in (method.name, "all")]
    parameters = {own.name: own for method in chosen or analysis.methods[:1] for own in method.parameters}

    def applies(name: str) -> bool:
        if name not in analysis.modelled or given.get(name):
            return True
        if name not in parameters:
            return False
        option, _equals, value = parameters[name].needs.partition("=")
        return not option or (bool(given.get(option)) and value in given[option])

    return [option for option in settings.offered(command) if option.value == "FORMULA" and applies(option.name)]


def default_formula(command: str, name: str) -> str:
    parameter = ANALYSES[command].modelled.get(name)
    return parameter.default if parameter else CONSTANT


def formulas(command: str, name: str, given: Mapping[str, Any]) -> list[str]:
    return settings.lines_of(str(given.get(name, ""))) or [default_formula(command, name)]


def starter_set(
    command: str, given: Mapping[str, Any], factors: Sequence[str], numbers: Sequence[str]
) -> dict[str, list[str]]:
    """For the first parameter, its usual term and a column or two of the data; for the second, its usual term.

    Animals' own measurements are left out, since several families cannot take them.
    """
    found, numbers = {}, () if ANALYSES[command].advanced else numbers
    for place, option in enumerate(modelled(command, given)[:2]):
        base, built_in = default_formula(command, option.name), ANALYSES[command].terms_of(option.name)
        sets = [[name] for name in built_in[:1]]
        if place == 0:
            sets += [[name] for name in (*factors[:1], *numbers[:1])]
            sets += [[factor, name] for factor in factors[:1] for name in built_in[:1]]
            sets = sets if len(sets) > 1 else [[name] for name in built_in[:2]] or sets
        found[option.name] = [base]
        for names in sets:
            text = base
            for name in names:
                text = Ticks.of(text).with_name(name, True)
            found[option.name].append(text)
    return found
