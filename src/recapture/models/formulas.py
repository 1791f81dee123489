"""Formulas, parsed by a small grammar into plain data. Nothing in a formula is ever run as code.

formula  = ["~"] sum
sum      = ["-"] product {("+" | "-") product}
product  = joint {"*" joint}
joint    = power {":" power}
power    = unit ["^" order]
unit     = "0" | "1" | name | function "(" value ")" | "poly(" value ["," ["degree="] order] ")" | "(" sum ")"
value    = arithmetic with + - * / ^, comparisons, & and |, over names, numbers, quoted text and functions
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NoReturn, TypeAlias

from recapture.errors import InputError, listed, quoted
from recapture.messages import _

FUNCTIONS = ("I", "factor", "C", "log", "exp", "sqrt", "abs", "scale", "poly")
_TOKEN = re.compile(
    r"""\s*(?:(?P<comma>,(?:\s*degree\s*=)?)"""
    r"""|(?P<number>[0-9]+\.?[0-9]*|\.[0-9]+)|(?P<name>[^\W\d][\w.]*)|`(?P<ticked>[^`]+)`"""
    r"""|(?P<text>"[^"]*"|'[^']*')|(?P<sign>[=!<>]=|\*\*|[-+*/^:()<>&|]))"""
)
# From the loosest to the tightest.
_OPERATORS = (("|",), ("&",), ("==", "!=", "<", "<=", ">", ">="), ("+", "-"), ("*", "/"))
_LONGEST, _DEEPEST, _MOST_TERMS, _HIGHEST_ORDER = 400, 12, 200, 10


@dataclass(frozen=True)
class Value:
    """`kind` is name, number, text, call or operator; `word` is the name, the digits, the text or the sign."""

    kind: str
    word: str
    parts: tuple["Value", ...] = ()

    def names(self) -> Iterator[str]:
        if self.kind == "name":
            yield self.word
        for part in self.parts:
            yield from part.names()

    @property
    def degree(self) -> int:
        """Of a polynomial; 0 for any other value."""
        return int(self.parts[1].word) if (self.kind, self.word) == ("call", "poly") else 0

    def __str__(self) -> str:
        if self.kind == "operator":
            return f" {self.word} ".join(f"({part})" if part.kind == "operator" else str(part) for part in self.parts)
        if self.parts:
            return f"{self.word}({', '.join(map(str, self.parts))})"
        return repr(self.word) if self.kind == "text" else self.word


# The product of some values. The empty one is the intercept.
Term: TypeAlias = tuple[Value, ...]
_NO_INTERCEPT: Term = (Value("number", "0"),)


@dataclass(frozen=True)
class Formula:
    text: str
    terms: tuple[Term, ...]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for term in self.terms for value in term for name in value.names()))


def _union(terms: list[Term]) -> list[Term]:
    first: dict[frozenset[Value], Term] = {}
    for term in terms:
        first.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
    return list(first.values())


def unusable(text: str, problem: str) -> str:
    """The refusal of a formula. `problem` is already in the user's language."""
    # Translators: {problem} is whole sentences, such as "it has no terms."
    return _("The formula {formula} cannot be used: {problem}", formula=quoted(text), problem=problem)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.depth = text, 0
        if len(text) > _LONGEST:
            self.fail(_("it is longer than {most} characters.", most=_LONGEST))
        body, position = text.strip().removeprefix("~").strip(), 0
        self.tokens: list[tuple[str, str]] = []
        while position < len(body):
            if not (found := _TOKEN.match(body, position)):
                self.fail(_("{character} is not allowed.", character=quoted(body[position:].strip()[0])))
            kind = found.lastgroup or ""
            self.tokens.append(("sign", ",") if kind == "comma" else (kind, found[kind]))
            position = found.end()
        self.tokens.reverse()

    def fail(self, problem: str) -> NoReturn:
        advice = _(
            "Join names with + * and :, as in ~sex + time; the functions are {functions}. Put a name with spaces"
            " between `backticks`.",
            functions=listed(FUNCTIONS),
        )
        raise InputError(" ".join([unusable(self.text, problem), advice]))

    def refuse_next_token(self) -> NoReturn:
        self.fail(_("{token} is out of place.", token=quoted(self.tokens[-1][1])))

    def take(self, *signs: str) -> str:
        found = bool(self.tokens) and self.tokens[-1][0] == "sign" and self.tokens[-1][1] in signs
        return self.tokens.pop()[1] if found else ""

    def enter(self) -> None:
        self.depth += 1
        if self.depth > _DEEPEST:
            self.fail(_("it is nested too deeply."))

    def leave(self) -> None:
        self.depth -= 1
        if not self.tokens:
            self.fail(_("a bracket is not closed."))
        if not self.take(")"):
            self.refuse_next_token()

    def sum(self, terms: list[Term]) -> list[Term]:
        sign = self.take("-") or "+"
        while sign:
            found = self.product()
            gone: set[frozenset[Value]] = set()
            if sign == "-":
                gone = {frozenset(term) for term in found}
            else:
                terms = [*terms, *(term for term in found if term != _NO_INTERCEPT)]
                if _NO_INTERCEPT in found:
                    gone = {frozenset()}
            terms = _union([term for term in terms if frozenset(term) not in gone])
            sign = self.take("+", "-")
        return terms

    def _crossed(self, sign: str, operand: Callable[[], list[Term]]) -> list[Term]:
        terms = operand()
        while self.take(sign):
            other = operand()
            main_effects = terms + other if sign == "*" else []
            terms = _union(main_effects + self._interactions(terms, other))
        return terms

    def _interactions(self, terms: list[Term], others: list[Term]) -> list[Term]:
        if _NO_INTERCEPT in (*terms, *others):
            self.fail(_("0 can only stand alone."))
        if (len(terms) + 1) * (len(others) + 1) > _MOST_TERMS:
            self.fail(_("it has more than {most} terms.", most=_MOST_TERMS))
        return [left + right for left in terms for right in others]

    def product(self) -> list[Term]:
        return self._crossed("*", lambda: self._crossed(":", self.power))

    def order(self) -> int:
        kind, word = self.tokens.pop() if self.tokens else ("", "")
        if kind != "number" or not word.isdigit() or not 1 <= int(word) <= _HIGHEST_ORDER:
            self.fail(_("a power or a degree must be a whole number from 1 to {most}.", most=_HIGHEST_ORDER))
        return int(word)

    def power(self) -> list[Term]:
        """(a + b + c)^2 is the terms, and their interactions two at a time."""
        terms = base = self.unit()
        if not self.take("^", "**"):
            return terms
        if len(base) < 2:
            # R reads mass^2 as mass, which is never what was meant.
            self.fail(_("^ crosses the terms of a sum, as in (sex + time)^2. For a square, write I(mass^2)."))
        for _crossing in range(self.order() - 1):
            terms = _union(terms + self._interactions(base, terms))
        return terms

    def polynomial(self) -> Value:
        """After its opening bracket."""
        self.enter()
        variable = self.value(0)
        degree = self.order() if self.take(",") else 1
        self.leave()
        return Value("call", "poly", (variable, Value("number", str(degree))))

    def unit(self) -> list[Term]:
        if self.take("("):
            self.enter()
            terms = self.sum([])
            self.leave()
            return terms
        if self.tokens[-2:] == [("sign", "("), ("name", "poly")]:
            del self.tokens[-2:]
            value = self.polynomial()
        else:
            value = self.atom()
        if value.kind == "number" and value.word in ("0", "1"):
            return [_NO_INTERCEPT if value.word == "0" else ()]
        if not any(value.names()):
            self.fail(_("{value} is not a name.", value=str(value)))
        return [(value,)]

    def atom(self) -> Value:
        if not self.tokens:
            self.fail(_("a name is missing at its end."))
        if self.tokens[-1][0] == "sign":
            self.refuse_next_token()
        kind, word = self.tokens.pop()
        if kind == "name" and self.take("("):
            if word not in FUNCTIONS:
                self.fail(_("there is no function {name}.", name=quoted(word)))
            if word == "poly":
                self.fail(_("poly gives several columns, so it cannot stand inside another function."))
            return Value("call", word, (self.bracketed(),))
        return Value({"ticked": "name"}.get(kind, kind), word[1:-1] if kind == "text" else word)

    def bracketed(self) -> Value:
        self.enter()
        value = self.value(0)
        self.leave()
        return value

    def value(self, level: int) -> Value:
        if level == len(_OPERATORS):
            return self.signed()
        left = self.value(level + 1)
        while sign := self.take(*_OPERATORS[level]):
            left = Value("operator", sign, (left, self.value(level + 1)))
        return left

    def signed(self, powers: bool = True) -> Value:
        negative = self.take("-")
        value = self.bracketed() if self.take("(") else self.atom()
        if powers and self.take("^", "**"):
            value = Value("operator", "^", (value, self.signed(powers=False)))
        return Value("operator", "-", (Value("number", "0"), value)) if negative else value


def parse(text: str) -> Formula:
    parser = _Parser(text)
    terms = parser.sum([()])
    if parser.tokens:
        parser.refuse_next_token()
    if not terms:
        parser.fail(_("it has no terms."))
    return Formula("~" + text.strip().removeprefix("~").strip(), tuple(sorted(terms, key=len)))


@dataclass(frozen=True)
class Fix:
    """A parameter held at a value, wherever each of these variables has the value given."""

    parameter: str
    where: tuple[tuple[str, str], ...]
    value: float


def parse_fix(text: str) -> Fix:
    found = re.fullmatch(r"\s*(\w+)\s*(?:\[([^\[\]]*)\])?\s*=\s*([0-9]{1,12}|[0-9]{0,12}\.[0-9]+)\s*", text[:_LONGEST])
    pairs = [part.partition("=") for part in found[2].split(",")] if found and found[2] else []
    if not found or not all(name.strip() and value.strip() for name, _equals, value in pairs):
        raise InputError(
            _(
                '{setting:fix} takes the form "capture[time=3]=0", with a value that is not negative; it is {text}.'
                " For several occasions, give {setting:fix} a rule for each.",
                text=quoted(text),
            )
        )
    where = tuple(
        ({"occasion": "time"}.get(name.strip(), name.strip()), value.strip()) for name, _equals, value in pairs
    )
    return Fix(found[1], where, float(found[3]))


def fixed_parameters(rules: str | Iterable[str]) -> set[str]:
    return {parse_fix(str(rule)).parameter for rule in ([rules] if isinstance(rules, str) else rules)}
