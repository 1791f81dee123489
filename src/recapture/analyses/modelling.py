"""What the likelihood analyses share: reading formulas and their variables, and fitting a set of models."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, TypeVar

import numpy as np

from recapture import limits, progress
from recapture.analyses import arguments, overdispersion
from recapture.analyses.run import Run
from recapture.catalogue.parameters import Kind, Parameter
from recapture.errors import InputError, listed, nearest, quoted
from recapture.messages import _
from recapture.models.engine import Family, Model
from recapture.models.fitting import Fit, fit
from recapture.models.formulas import Fix, Formula, Value, parse, parse_fix
from recapture.models.impossible import check_possible
from recapture.readers.cells.table import Column
from recapture.readers.roles.names import column_named
from recapture.workers import Workers

_MOST_MODELS = 1000
_POINTS_IN_A_RANGE = 21
_Found = TypeVar("_Found")


class ModelSet:
    """Every combination of the formulas given, with the options that go with them."""

    def __init__(self, run: Run, structures: Sequence[Sequence[Parameter]]) -> None:
        """Each of the `structures` holds the parameters of one form of the model."""
        given, self.settings = run.given, run.settings
        self.parameters = {parameter.name: parameter for structure in structures for parameter in structure}
        choices = {name: _formulas(parameter, given.get(name)) for name, parameter in self.parameters.items()}
        forms = [{parameter.name: choices[parameter.name] for parameter in structure} for structure in structures]
        size = sum(math.prod(map(len, form.values())) for form in forms)
        limits.require(size, _MOST_MODELS, _("Models in the set"), _("Give fewer formulas."))
        self.models = [dict(zip(form, chosen)) for form in forms for chosen in product(*form.values())]
        self.fixes = [_checked_fix(str(text), self.parameters) for text in arguments.repeated(given.get("fix"))]
        self.average = bool(given.get("average"))
        self.c_hat = overdispersion.asked_for(run)
        self.workers = _local_workers(run)

    def names(self, models: Sequence[Mapping[str, Formula]] | None = None, parameter: str | None = None) -> list[str]:
        """The variables that these models use, by default all of them, for one parameter or for any."""
        used = [
            name
            for model in models or self.models
            for own, formula in model.items()
            for name in formula.names
            if parameter in (None, own)
        ]
        used += [name for fix in self.fixes for name, _level in fix.where if parameter in (None, fix.parameter)]
        return list(dict.fromkeys(used))

    def is_factor(self, name: str) -> bool:
        """Whether a formula or a fix takes each of a number's values as a level."""
        values = [
            value for model in self.models for formula in model.values() for term in formula.terms for value in term
        ]
        wrapped = any(value.word in ("factor", "C") and value.parts == (Value("name", name),) for value in values)
        return wrapped or any(name == other for fix in self.fixes for other, _level in fix.where)

    def _fit(self, family_for: Callable[[Mapping[str, Formula]], Family], formulas: Mapping[str, Formula]) -> Fit:
        model = Model(family_for(formulas), formulas, self.fixes)
        model.check_fixes()
        check_possible(model)
        return fit(model, self.settings.seed)

    def fit_all(self, family_for: Callable[[Mapping[str, Formula]], Family], quiet: bool = False) -> list[Fit]:
        """`family_for` may be sent to other processes, and so should be no lambda."""
        fits = []
        for found in self.workers.results(self._fit, [(family_for, formulas) for formulas in self.models]):
            fits.append(found)
            if not quiet:
                progress.report(_("Fitting models"), len(fits), len(self.models))
        return fits


def _local_workers(run: Run) -> Workers:
    """A cluster serves only the bootstrap, and is called from this process alone."""
    asked = arguments.workers(run.given)
    return asked if asked.scheduler is None else Workers(1)


def _attempt(analyse: Callable[[int], _Found], group: int) -> _Found | InputError:
    try:
        return analyse(group)
    except InputError as error:
        return error


def by_group(run: Run, analyse: Callable[[int], _Found], groups: Sequence[int]) -> dict[int, _Found | InputError]:
    """What is found in each group, or why it is refused. What `analyse` changes may be lost in another process."""
    found: dict[int, _Found | InputError] = {}
    for result in _local_workers(run).results(partial(_attempt, analyse), [(group,) for group in groups]):
        found[groups[len(found)]] = result
        if len(groups) > 1:
            progress.report(_("Fitting groups"), len(found), len(groups))
    return found


def _formulas(parameter: Parameter, given: Any) -> list[Formula]:
    """Formulas with the same terms stand once."""
    formulas = [parse(str(text)) for text in arguments.repeated(given) or [parameter.default]]
    return list({formula.terms: formula for formula in formulas}.values())


def _checked_fix(text: str, parameters: Mapping[str, Parameter]) -> Fix:
    fix = parse_fix(text)
    if fix.parameter not in parameters:
        raise InputError(
            _(
                "{setting:fix}: this model has no parameter {name}. {suggestion}",
                name=quoted(fix.parameter),
                suggestion=nearest(fix.parameter, parameters),
            )
        )
    parameter = parameters[fix.parameter]
    if parameter.is_chance and fix.value > 1:
        raise InputError(
            _(
                "{setting:fix}: {name} is a chance, and takes a value from 0 to 1; it is {text}.",
                name=parameter.name,
                text=quoted(text),
            )
        )
    if parameter.kind is Kind.SHARE and fix.value and not parameter.leaves_the_rest:
        raise InputError(
            _("{setting:fix}: {name} can be fixed at 0, and at no other value. Check it.", name=fix.parameter)
        )
    return fix


def covariate_columns(run: Run, names: Sequence[str], built_in: Sequence[str]) -> dict[str, Column]:
    """The column behind each name that is not built in. A spare column with a built-in name wins, with a note."""
    reading = run.reading
    spare = {column.name: column for column in (*reading.roles.free, *reading.roles.by)}
    found = {}
    for name in names:
        if name in built_in and (name not in spare or name in ("time", "state", "to_state", "pass")):
            continue
        if name in built_in:
            run.collector.remark("column_shadows_term", name=quoted(name))
        if (column := column_named(reading.table, name)) is None:
            hint = nearest(name, [*reading.table.names, *built_in])
            raise reading.table.error(
                _(
                    "a formula names {name}, which is neither a column nor one of {built_in}. {suggestion}",
                    name=quoted(name),
                    built_in=listed(built_in, most=20),
                    suggestion=hint,
                )
            )
        found[name], run.orders[name] = column, column.order
    return found


def predictions(value: Any) -> dict[str, list[float]]:
    """mass=15,20,25, or mass=15:25 for an even range."""
    found = {}
    for name, words in arguments.assignments(value, "predict", listed(["mass=15,20,25", "mass=15:25"], last="or")):
        ends = words[0].split(":") if len(words) == 1 else words
        if not words or not all(map(arguments.is_number, ends)):
            raise InputError(
                _(
                    "{setting:predict} needs numbers for {quoted_name}, as in {name}=15,20,25 or {name}=15:25.",
                    quoted_name=quoted(name),
                    name=name,
                )
            )
        numbers = list(map(float, ends))
        if len(words) == 1 and len(numbers) == 2:
            numbers = np.linspace(numbers[0], numbers[1], _POINTS_IN_A_RANGE).round(12).tolist()
        found[name] = sorted(set(numbers))
    return found


def check_predicted(names: Iterable[str], numeric: Sequence[str]) -> None:
    for name in names:
        if name not in numeric:
            raise InputError(
                _(
                    "{setting:predict}: {name} is not a numeric covariate in any formula. {suggestion}",
                    name=quoted(name),
                    suggestion=nearest(name, numeric),
                )
            )
