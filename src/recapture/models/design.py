"""From a formula and the values of its variables to a design matrix."""

import operator
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from recapture import limits
from recapture.arrays import Array
from recapture.errors import InputError, listed, quoted
from recapture.messages import _
from recapture.models.formulas import Formula, Value, unusable
from recapture.models.polynomials import Polynomials
from recapture.models.variables import Variable, Variables

# A chance near one half gives a quarter of a unit of information an animal; most give a little less.
INFORMATION = 0.2
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&": np.logical_and,
    "|": np.logical_or,
}
_FUNCTIONS: dict[str, Callable[[Array], Array]] = {
    "I": np.asarray,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
}


class UndefinedTermError(InputError):
    """A part of a formula has no value where its `variables` have these values, as log(x) has none at 0."""

    def __init__(self, formula: Formula, part: Value, variables: dict[str, float]) -> None:
        where = listed(f"{name} = {value:.15g}" for name, value in variables.items())
        problem = _(
            "{part} has no finite value for {where}. Correct that value, or change the term, as in log(x + 1) for"
            " log(x).",
            part=str(part),
            where=where,
        )
        super().__init__(unusable(formula.text, problem))
        self.variables = variables


def _from_the_inside(value: Value) -> Iterator[Value]:
    """The calls and operations within a value, each after those that it rests on."""
    for part in value.parts:
        yield from _from_the_inside(part)
    if value.parts:
        yield value


def _independent(weighted: Array) -> list[int]:
    """The columns that the earlier ones do not already span."""
    columns = np.asarray(np.linalg.qr(weighted, mode="r")).T
    basis, kept = np.zeros((min(columns.shape), columns.shape[1])), list[int]()
    for position, column in enumerate(columns):
        rest, known = column, basis[: len(kept)]
        for _round in range(2):
            rest = rest - (known @ rest) @ known
        if np.linalg.norm(rest) > 1e-9 * np.linalg.norm(column) and len(kept) < len(basis):
            basis[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(position)
    return kept


class Design:
    """A formula's columns, as R's treatment contrasts give them, less those that the data make redundant.

    The optimiser works on `to_coefficients`' input, in which the likelihood curves about equally in all directions.
    Levels, scales and polynomials are settled by the rows that the design is made from, and stay for any later rows.
    """

    def __init__(self, formula: Formula, rows: Variables, weight: Array) -> None:
        self.formula, self._weight = formula, weight
        self._settled: dict[Value, Any] = {}
        self._levels_seen: dict[Value, list[int]] = {}
        self._codings = self._choose_codings(rows, len(weight))
        full = self._columns(rows, len(weight))
        if not np.isfinite(full).all():
            self._refuse_undefined_parts(rows, np.asarray(~np.isfinite(full).all(axis=1)))
            raise self._error(_("it gives a missing or infinite value, such as the log of zero. Check the covariates."))
        weighted = full * np.sqrt(INFORMATION * weight)[:, None]
        self._kept = _independent(weighted) if len(weight) else []
        self.to_coefficients, self._aliases = np.zeros((0, 0)), np.zeros((0, full.shape[1]))
        if self._kept:
            orthogonal, triangle = np.linalg.qr(weighted[:, self._kept])
            self.to_coefficients = np.linalg.inv(triangle)
            self._aliases = self.to_coefficients @ (orthogonal.T @ weighted)
        self.matrix = full[:, self._kept] @ self.to_coefficients
        terms, names = zip(*self._column_names()) if full.shape[1] else ((), ())
        self.names = [names[column] for column in self._kept]
        self.lost_terms = sorted(set(terms) - {terms[column] for column in self._kept} - {""}) if self._kept else []

    def _error(self, problem: str) -> InputError:
        return InputError(unusable(self.formula.text, problem))

    def _refuse_undefined_parts(self, rows: Variables, spoilt: Array) -> None:
        """Name the innermost part that has no value in one of the `spoilt` rows, and its variables' values there."""
        values = (value for term in self.formula.terms for value in term)
        for part in (part for value in values for part in _from_the_inside(value) if not part.degree):
            undefined = spoilt & ~np.isfinite(self._evaluate(part, rows).values)
            names = [name for name in part.names() if rows[name].levels is None or name == "time"]
            if undefined.any() and names:
                at = {name: self._numbers(Value("name", name), rows)[undefined.argmax()] for name in names}
                raise UndefinedTermError(self.formula, part, at)

    def _numbers(self, value: Value, rows: Variables) -> Array:
        found = None if value.kind == "text" else self._evaluate(value, rows)
        if found is None or (
            found.levels is not None and not all(isinstance(level, int | float) for level in found.levels)
        ):
            raise self._error(
                _("{value} is not a number. Compare words with ==, as in I(sex == 'male').", value=str(value))
            )
        return np.asarray(found.values if found.levels is None else np.array(found.levels)[found.values], float)

    def _compared_with_text(self, value: Value, rows: Variables) -> Array:
        other, text = sorted(value.parts, key=lambda part: part.kind == "text")
        if other.kind == "text":
            raise self._error(_("it compares two texts. Leave the quotation marks off the name."))
        variable = self._evaluate(other, rows)
        if (
            variable.levels is not None
            and not variable.holding(np.arange(len(variable.levels))).equals(text.word).any()
        ):
            levels = listed(map(quoted, variable.levels))
            raise self._error(
                _("{name} is never {text}. Its levels are {levels}.", name=str(other), text=str(text), levels=levels)
            )
        return np.asarray(variable.equals(text.word) == (value.word == "=="))

    def _evaluate(self, value: Value, rows: Variables) -> Variable:
        if value.kind == "name":
            return rows[value.word]
        if value.kind == "number":
            return Variable(np.array(float(value.word)))
        if value.kind == "operator" and value.word in ("==", "!=") and any(part.kind == "text" for part in value.parts):
            return Variable(self._compared_with_text(value, rows).astype(float))
        if value.word in ("factor", "C") and value.kind == "call" and value.parts[0].kind != "text":
            inner = self._evaluate(value.parts[0], rows)
            if inner.levels is not None:
                return inner
            levels = self._settled.setdefault(value, np.unique(inner.values))
            codes = np.searchsorted(levels, inner.values)
            codes = np.where(np.append(levels, np.nan)[codes] == inner.values, codes, -1)
            return Variable(codes, Variable(levels).labels.tolist())
        parts = [self._numbers(part, rows) for part in value.parts]
        if value.kind == "operator":
            return Variable(np.asarray(_OPERATIONS[value.word](*parts), float))
        if value.word == "scale":
            if value not in self._settled:
                share = self._weight / self._weight.sum()
                mean = (share * parts[0]).sum()
                self._settled[value] = mean, np.sqrt((share * (parts[0] - mean) ** 2).sum()) or 1.0
            mean, deviation = self._settled[value]
            return Variable((parts[0] - mean) / deviation)
        return Variable(_FUNCTIONS[value.word if value.word in _FUNCTIONS else "I"](parts[0]))

    def _polynomial(self, value: Value, rows: Variables, size: int) -> Array:
        """Its columns, which are orthonormal over the distinct values that the design was made from."""
        numbers = np.broadcast_to(self._numbers(value.parts[0], rows), size)
        if not len(self._weight) or (value not in self._settled and not np.isfinite(numbers).all()):
            return np.full((size, value.degree), np.nan)
        if value not in self._settled:
            points = np.unique(numbers)
            if len(points) <= value.degree:
                raise self._error(
                    _(
                        "{polynomial} needs at least {needed} different values, and the data have {found}. Lower the"
                        " degree, or leave the term out.",
                        polynomial=str(value),
                        needed=value.degree + 1,
                        found=len(points),
                    )
                )
            self._settled[value] = Polynomials.over(points, value.degree)
        return np.asarray(self._settled[value].at(numbers))

    def _choose_codings(self, rows: Variables, size: int) -> list[list[tuple[Value, list[tuple[int, Any]] | None]]]:
        """For each term's values, the levels that get a column. The first has none if a simpler term covers it."""
        present = {frozenset(term) for term in self.formula.terms}
        codings, width = [], 0.0
        for term in self.formula.terms:
            coding: list[tuple[Value, list[tuple[int, Any]] | None]] = []
            for value in term:
                if value.degree:
                    coding.append((value, list(enumerate(range(1, value.degree + 1)))))
                    continue
                found = self._evaluate(value, rows)
                if found.levels is None:
                    coding.append((value, None))
                    continue
                used = self._levels_seen[value] = np.unique(found.values).tolist()
                if frozenset(term) - {value} in present:
                    used = used[1:]
                coding.append((value, [(code, found.levels[code]) for code in used]))
            codings.append(coding)
            width += np.prod([float(len(levels)) for _value, levels in coding if levels is not None])
        formula = quoted(self.formula.text)
        limits.require(
            width,
            limits.COEFFICIENTS,
            _("Coefficients of {formula}", formula=formula),
            _("Use fewer terms, or factors with fewer levels."),
        )
        limits.require(
            width * size,
            limits.DESIGN_CELLS,
            _("Rows x coefficients of {formula}", formula=formula),
            _("Use fewer terms, or factors with fewer levels. Or round the covariates."),
        )
        return codings

    def _own_columns(self, value: Value, levels: list[tuple[int, Any]] | None, rows: Variables, size: int) -> Array:
        if value.degree:
            return self._polynomial(value, rows, size)
        values = np.broadcast_to(self._evaluate(value, rows).values, size)[:, None]
        if levels is None:
            return values
        return np.where(values < 0, np.nan, values == [code for code, _level in levels])

    def _columns(self, rows: Variables, size: int) -> Array:
        blocks = []
        for coding in self._codings:
            block = np.ones((size, 1))
            for value, levels in coding:
                columns = self._own_columns(value, levels, rows, size)
                block = (block[:, :, None] * columns[:, None, :]).reshape(size, block.shape[1] * columns.shape[1])
            blocks.append(block)
        return np.hstack(blocks)

    def _column_names(self) -> list[tuple[str, str]]:
        """Each column's term, and its own name."""
        return [
            (":".join(str(value) for value, _levels in coding), ":".join(parts) or "intercept")
            for coding in self._codings
            for parts in product(
                *(
                    [str(value)] if levels is None else [f"{value}[{level}]" for _code, level in levels]
                    for value, levels in coding
                )
            )
        ]

    def uses(self, name: str, rows: Variables, size: int) -> Array:
        """The rows on which a variable bears: those where some term has it, and does not multiply it by zero."""
        used = np.zeros(size, bool)
        for coding in self._codings:
            others = [(value, levels) for value, levels in coding if name not in value.names()]
            if len(others) < len(coding):
                nonzero = [self._own_columns(value, levels, rows, size).any(axis=1) for value, levels in others]
                used |= np.all(nonzero, axis=0)
        return used

    def matrix_for(self, rows: Variables, size: int) -> tuple[Array, Array]:
        """The matrix of other rows, and which of them the data can speak of."""
        full = self._columns(rows, size)
        gap = np.abs(full[:, self._kept] @ self._aliases - full)
        known = np.asarray((gap <= 1e-6 * (1 + np.abs(full))).all(axis=1))
        # A level that the data lack has no column, and would pass for the first.
        for value, levels in self._levels_seen.items():
            known &= np.isin(self._evaluate(value, rows).values, levels)
        return np.where(known[:, None], full[:, self._kept], 0) @ self.to_coefficients, known
