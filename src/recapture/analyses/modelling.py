"""What the likelihood analyses share: reading formulas and their variables, and fitting a set of models."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from recapture import limits, progress
from recapture.analyses import arguments
from recapture.analyses.run import Run
from recapture.errors import InputError, listed, nearest, quoted
from recapture.models.engine import Model
from recapture.models.fitting import Fit, fit
from recapture.models.formulas import Fix, Formula, Value, parse, parse_fix
from recapture.models.impossible import check_possible
from recapture.readers.cells.table import Column
from recapture.readers.layouts.reading import Reading

_MOST_MODELS = 1000
_POINTS_IN_A_RANGE = 21


class ModelSet:
    """Every combination of the formulas given, with the options that go with them."""

    def __init__(self, run: Run, defaults: Mapping[str, str]) -> None:
        given, self.settings = run.given, run.settings
        choices = {
            name: list(
                {
                    formula.terms: formula
                    for formula in map(parse, map(str, arguments.repeated(given.get(name)) or [default]))
                }.values()
            )
            for name, default in defaults.items()
        }
        limits.require(
            float(np.prod([float(len(found)) for found in choices.values()])),
            _MOST_MODELS,
            "Models in the set",
            "Give fewer formulas.",
        )
        self.models = [dict(zip(choices, chosen)) for chosen in product(*choices.values())]
        self.fixes = [parse_fix(str(text)) for text in arguments.repeated(given.get("fix"))]
        for fix in self.fixes:
            _check_fix(fix, list(defaults))
        self.average = bool(given.get("average"))
        if given.get("c_hat") == "gof" and "survival" not in defaults:
            raise InputError("--c-hat gof is for open populations. Give a number.")
        self.c_hat = (
            None
            if given.get("c_hat") == "gof"
            else arguments.number(given.get("c_hat", 1), "c_hat", 1, 1000, or_equal=True)
        )

    def names(self, models: Sequence[Mapping[str, Formula]] | None = None, parameter: str | None = None) -> list[str]:
        """The variables that these models use, by default all of them, for one parameter or for any."""
        used = [
            name
            for model in models or self.models
            for own, formula in model.items()
            for name in formula.names
            if parameter in (None, own)
        ]
        used += [name for fix in self.fixes for name, _ in fix.where if parameter in (None, fix.parameter)]
        return list(dict.fromkeys(used))

    def is_factor(self, name: str) -> bool:
        """Whether a formula or a fix takes each of a number's values as a level."""
        values = [
            value for model in self.models for formula in model.values() for term in formula.terms for value in term
        ]
        wrapped = any(value.word in ("factor", "C") and value.parts == (Value("name", name),) for value in values)
        return wrapped or any(name == other for fix in self.fixes for other, _ in fix.where)

    def fit_all(self, family_for: Any, quiet: bool = False) -> list[Fit]:
        fits = []
        for formulas in self.models:
            model = Model(family_for(formulas), formulas, self.fixes)
            model.check_fixes()
            check_possible(model)
            fits.append(fit(model, self.settings.seed))
            if not quiet:
                progress.report("Fitting models", len(fits), len(self.models))
        return fits


def _check_fix(fix: Fix, parameters: list[str]) -> None:
    if fix.parameter not in parameters:
        raise InputError(
            f"--fix: this model has no parameter {quoted(fix.parameter)}. {nearest(fix.parameter, parameters)}"
        )
    if fix.parameter in ("entry", "transition") and fix.value:
        raise InputError(f"--fix: {fix.parameter} can be fixed at 0, and at no other value. Check it.")


def covariate_columns(reading: Reading, names: Sequence[str], built_in: Sequence[str]) -> dict[str, Column]:
    """The column behind each name that is not built in. A spare column with a built-in name wins, with a note."""
    spare = {column.name: column for column in (*reading.free_columns(), *reading.by)}
    found = {}
    for name in names:
        if name in built_in and (name not in spare or name in ("time", "state", "to_state", "pass")):
            continue
        if name in built_in:
            reading.remark("column_shadows_term", name=quoted(name))
        try:
            found[name] = reading.named(name, "a formula")
            reading.orders[name] = found[name].order
        except InputError:
            hint = nearest(name, [*reading.table.names, *built_in])
            raise reading.table.error(
                f"a formula names {quoted(name)}, which is neither a column nor one of {listed(built_in)}. {hint}"
            ) from None
    return found


def predictions(value: Any) -> dict[str, list[float]]:
    """mass=15,20,25, or mass=15:25 for an even range."""
    found = {}
    for name, words in arguments.assignments(value, "predict", "mass=15,20,25 or mass=15:25"):
        ends = words[0].split(":") if len(words) == 1 else words
        if not words or not all(map(arguments.is_number, ends)):
            raise InputError(f"--predict needs numbers for {quoted(name)}, as in {name}=15,20,25 or {name}=15:25.")
        numbers = list(map(float, ends))
        ranged = len(words) == 1 and len(numbers) == 2
        found[name] = sorted(
            set(np.linspace(numbers[0], numbers[1], _POINTS_IN_A_RANGE).round(12).tolist() if ranged else numbers)
        )
    return found
