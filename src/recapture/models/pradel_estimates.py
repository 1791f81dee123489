"""What Pradel's model reports: the rates that follow from those it fits, and the population's path."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.catalogue.entries.pradel import CHANGE, GROWTH, RECRUITMENT, RELATIVE_SIZE, SENIORITY
from recapture.catalogue.parameters import CAPTURE, SURVIVAL, Kind, Parameter
from recapture.findings import Rows, Settings
from recapture.models.engine import Model
from recapture.models.losses import Losses
from recapture.models.parts import Shown
from recapture.models.quantities import Quantity, Reporting, fitted

# An upper limit of more than this many times the estimate says that the estimate means little.
_IMPRECISE = 3
# Rounding may carry a value this far past what is possible.
_SLACK = 1e-6


def _predictor(model: Model, name: str, rows: Shown, theta: Array) -> Array:
    return np.asarray(theta[:, model.slices[name]] @ rows.matrix.T + rows.offset)


class _Rates:
    """Survival and the modelled rate, side by side on the rows that these `names` give. Values are (stack, row)."""

    def __init__(self, model: Model, reporting: Reporting, names: Sequence[str]) -> None:
        self.model, self.modelled = model, _modelled(model)
        self._survival, self._rate = (
            model.parts[parameter.name].shown(names, reporting.at) for parameter in (SURVIVAL, self.modelled)
        )
        self.labels = self._rate.labels

    def _sources(self, parameter: Parameter) -> list[Shown]:
        return [self._rate] if parameter is self.modelled else [self._rate, self._survival]

    def known(self, parameter: Parameter) -> Array:
        return np.asarray(np.all([rows.known for rows in self._sources(parameter)], axis=0))

    def fixed(self, parameter: Parameter) -> Array:
        return np.asarray(np.all([rows.fixed for rows in self._sources(parameter)], axis=0))

    def log_survival(self, theta: Array) -> Array:
        return np.asarray(special.log_expit(_predictor(self.model, SURVIVAL.name, self._survival, theta)))

    def log_rate(self, theta: Array) -> Array:
        return _predictor(self.model, self.modelled.name, self._rate, theta)

    def log_growth(self, theta: Array) -> Array:
        if self.modelled is GROWTH:
            return self.log_rate(theta)
        return np.asarray(np.logaddexp(self.log_survival(theta), self.log_rate(theta)))

    def log_ratio(self, theta: Array) -> Array:
        """log(φ / f) is the log-odds of seniority, and log(φ / λ) is its logarithm."""
        return self.log_survival(theta) - self.log_rate(theta)

    def log_one_plus_recruitment(self, theta: Array) -> Array:
        """From growth. Unlike log f, this goes on smoothly where growth falls below survival."""
        return np.asarray(np.log(np.exp(self.log_rate(theta)) - np.expm1(self.log_survival(theta))))

    def quantity(self, parameter: Parameter, linked: Callable[[Array], Array]) -> Quantity:
        return Quantity(parameter, linked, self.labels, known=self.known(parameter), fixed=self.fixed(parameter))


def _modelled(model: Model) -> Parameter:
    return GROWTH if GROWTH.name in model.parts else RECRUITMENT


def _names(model: Model, reporting: Reporting, *parameters: Parameter) -> list[str]:
    """The variables of these parameters, in this model and in any that it is averaged with."""
    shared = [name for parameter in parameters for name in reporting.names(parameter.name)]
    own = [name for found in parameters if found.name in model.parts for name in model.parts[found.name].names]
    return list(dict.fromkeys([*shared, *own]))


def _compounded(quantity: Quantity, durations: Array) -> Quantity:
    """A rate is as precise as what it comes to over its own interval or, if it holds throughout, over the study."""
    if "time" in quantity.labels:
        return replace(quantity, leverage=durations[quantity.labels["time"].astype(int) - 1])
    return replace(quantity, leverage=durations.sum())


def _path(model: Model, reporting: Reporting, durations: Array, losses: Losses) -> list[Quantity]:
    """The last size over the first, and each size over the first: N[t + 1] / N[t] = (1 - p[t] d[t]) λ[t]^L[t]."""
    variables, intervals = model.parts[SURVIVAL.name].grid.variables, len(durations)
    names = _names(model, reporting, SURVIVAL, RECRUITMENT, GROWTH)
    if losses.matter:
        names = list(variables)
    elif RECRUITMENT.name not in (reporting.shared or model.parts):
        names = _names(model, reporting, GROWTH)
    names = [*(name for name in names if variables[name].of == "animal"), "time"]
    rates = _Rates(model, reporting, names)
    levels = {name: values[::intervals] for name, values in rates.labels.items() if name != "time"}
    known, fixed = (flags.reshape(-1, intervals) for flags in (rates.known(GROWTH), rates.fixed(GROWTH)))
    if losses.matter:
        capture = model.parts[CAPTURE.name].shown(names, reporting.at)
        each_level = [{name: values[row] for name, values in levels.items()} for row in range(len(known))]
        not_released = np.array([losses.among(level)[:-1] for level in each_level])
        known = known & (capture.known.reshape(len(known), -1)[:, :-1] | (not_released == 0))
        fixed = fixed & (capture.fixed.reshape(len(known), -1)[:, :-1] | (not_released == 0))

    def log_sizes(theta: Array) -> Array:
        steps = durations * rates.log_growth(theta).reshape(len(theta), -1, intervals)
        if losses.matter:
            p = special.expit(_predictor(model, CAPTURE.name, capture, theta)).reshape(len(theta), -1, intervals + 1)
            steps += np.log1p(-p[..., :-1] * not_released)
        return np.asarray(steps.cumsum(axis=-1))

    known, fixed = (np.logical_and.accumulate(flags, axis=1) for flags in (known, fixed))
    caution = "losses_in_change" if losses.matter else ""
    return [
        Quantity(
            CHANGE,
            lambda theta: log_sizes(theta)[..., -1],
            levels,
            known=known[:, -1],
            fixed=fixed[:, -1],
            caution=caution,
        ),
        Quantity(
            RELATIVE_SIZE,
            lambda theta: log_sizes(theta).reshape(len(theta), -1),
            rates.labels | {"time": rates.labels["time"] + 1},
            known=known.ravel(),
            fixed=fixed.ravel(),
            caution=caution,
        ),
    ]


def quantities(model: Model, reporting: Reporting, durations: Array, losses: Losses) -> list[Quantity]:
    names = _names(model, reporting, SURVIVAL, RECRUITMENT, GROWTH)
    rates, own_rows = _Rates(model, reporting, names), reporting
    if reporting.shared and {RECRUITMENT.name, GROWTH.name} <= set(reporting.shared):
        # The two forms are averaged, so each must give its own rate on the rows on which the other derives it.
        own_rows = replace(reporting, shared={rates.modelled.name: names})
    if rates.modelled is GROWTH:
        growth = fitted(model, GROWTH, own_rows)
        recruitment = replace(rates.quantity(RECRUITMENT, rates.log_one_plus_recruitment), seen=-1.0)
        seniority = rates.quantity(replace(SENIORITY, kind=Kind.RATE), rates.log_ratio)
        recruitment, seniority = _compounded(recruitment, durations), _compounded(seniority, durations)
    else:
        growth = rates.quantity(GROWTH, rates.log_growth)
        recruitment = fitted(model, RECRUITMENT, own_rows)
        seniority = rates.quantity(SENIORITY, rates.log_ratio)
    change, path = _path(model, reporting, durations, losses)
    survival, capture = (fitted(model, parameter, reporting) for parameter in (SURVIVAL, CAPTURE))
    return [change, _compounded(growth, durations), survival, recruitment, seniority, capture, path]


def _keep_possible(rows: Rows, least: float, most: float, settings: Settings) -> None:
    """Note the estimates that are impossible, and keep the recommended intervals of the others possible."""
    impossible = (rows.estimate < least - _SLACK) | (rows.estimate > most + _SLACK)
    rows.warn("negative_recruitment", impossible)
    rows.estimate = np.where(impossible, rows.estimate, np.clip(rows.estimate, least, most))
    if settings.recommended:
        rows.lower = np.where(impossible, rows.lower, np.clip(rows.lower, least, most))
        rows.upper = np.where(impossible, rows.upper, np.clip(rows.upper, least, most))


def review(estimates: Sequence[Rows], settings: Settings) -> None:
    named = {rows.parameter: rows for rows in estimates}
    _keep_possible(named[RECRUITMENT.name], 0, np.inf, settings)
    _keep_possible(named[SENIORITY.name], 0, 1, settings)
    for parameter in (GROWTH, CHANGE, RELATIVE_SIZE):
        rows = named[parameter.name]
        rows.warn("imprecise", rows.upper > _IMPRECISE * rows.estimate)
