"""From limits on the link scale to rows of estimates, with their rounding, labels and cautions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from recapture.arrays import Array, only
from recapture.catalogue.parameters import Kind, Parameter
from recapture.estimators import intervals
from recapture.findings import Rows, Settings
from recapture.models import links
from recapture.models.confidence import Assessed, assess
from recapture.models.fitting import Fit
from recapture.models.quantities import Quantity

# Beyond this on the link scale, a value stands for the end of its range.
_ENDLESS = 200
# An interval of a chance that is wider than this says little.
_WIDE = 0.7


def _estimate_and_error(found: Assessed) -> tuple[Array, Array]:
    at_end = found.at_boundary | (np.abs(found.value) > _ENDLESS)
    value = np.where(at_end, np.sign(found.value) * np.inf, found.value)
    estimate = only(~found.confounded & ~found.runaway, found.quantity.from_link(value))
    se = found.standard_error * found.quantity.link.derivative(value)
    return estimate, only(np.isfinite(found.standard_error), se)


def _limits(found: Assessed, estimate: Array, settings: Settings) -> tuple[Array, Array]:
    """On the natural scale, and holding the estimate."""
    quantity = found.quantity
    bounded = ~found.confounded & (np.isfinite(found.standard_error) | settings.recommended)
    lower = only(bounded, np.fmin(quantity.from_link(found.lower), estimate))
    upper = np.fmax(quantity.from_link(found.upper), estimate)
    return np.where(quantity.fixed, estimate, lower), np.where(quantity.fixed, estimate, upper)


def _with_process_variance(
    found: Assessed, estimate: Array, lower: Array, upper: Array, settings: Settings
) -> tuple[Array, Array]:
    """Limits for the real number of animals, from those for the expected number."""
    extra = intervals.normal_quantile(settings) * np.sqrt(found.quantity.process_variance)
    return (
        np.where(found.runaway, lower, estimate - np.hypot(estimate - lower, extra)),
        np.where(found.runaway, upper, estimate + np.hypot(upper - estimate, extra)),
    )


def _whole_animals(lower: Array, upper: Array, least: Array | float) -> tuple[Array, Array]:
    return np.maximum(np.floor(lower + 1e-9), least), np.maximum(np.ceil(upper - 1e-9), least)


def _interval_names(found: Assessed) -> Array:
    names = np.where(found.profiled, "profile-likelihood", found.quantity.link.wald_name)
    return np.where(found.quantity.fixed, "fixed", names).astype(object)


def _warn_of_the_estimates(rows: Rows, found: Assessed) -> None:
    quantity, estimate = found.quantity, rows.estimate[0]
    rows.warn("confounded", found.confounded)
    rows.warn("runaway", found.runaway & ~found.confounded)
    rows.warn("boundary", (found.at_boundary | found.pinned) & ~found.confounded)
    rows.warn("fixed", np.asarray(quantity.fixed))
    if quantity.caution:
        rows.warn(quantity.caution, np.isfinite(estimate) | quantity.caution_explains_gaps)
    interior = np.isfinite(estimate) & ~found.at_boundary
    if quantity.parameter.is_size:
        rows.warn("below_catch-expected", estimate < quantity.least - 0.5, value=estimate, seen=quantity.least)
        intervals.judge_size(rows, np.fmin(estimate, quantity.least), (np.asarray(0), only(interior, rows.upper)))
    elif quantity.parameter.is_chance:
        rows.warn("imprecise-chance", interior & (np.asarray(rows.upper) - rows.lower > _WIDE))


def _rows(found: Assessed, settings: Settings) -> Rows:
    quantity = found.quantity
    # A chance that could be anything, even at a boundary, is not known at all.
    unbounded = found.profiled & (found.at_boundary | found.pinned) & np.isinf(found.lower) & np.isinf(found.upper)
    if quantity.parameter.is_size:
        # A population is still at least the animals seen.
        found.runaway |= unbounded
        found.at_boundary &= ~unbounded
    else:
        found.confounded |= unbounded
    estimate, se = _estimate_and_error(found)
    lower, upper = _limits(found, estimate, settings)
    if quantity.parameter.kind is Kind.COUNT and settings.recommended:
        if np.any(quantity.process_variance):
            lower, upper = _with_process_variance(found, estimate, lower, upper, settings)
        lower, upper = _whole_animals(lower, upper, quantity.least)
    covariates = dict(quantity.labels)
    occasion, state, to_state = (covariates.pop(name, None) for name in ("time", "state", "to_state"))
    names = _interval_names(found)
    rows = Rows(quantity.parameter.name, estimate[None], se, lower, upper, names, occasion, state, to_state, covariates)
    rows.whole = quantity.parameter.kind is Kind.COUNT and settings.recommended
    rows.open_age = quantity.open_age
    _warn_of_the_estimates(rows, found)
    return rows


def estimates(fit: Fit, quantities: Sequence[Quantity], settings: Settings, c_hat: float, quiet: bool) -> list[Rows]:
    return [warn_of_the_fit(_rows(found, settings), fit) for found in assess(fit, quantities, settings, c_hat, quiet)]


def take_in(rows: Rows, other: Rows, parameter: Parameter) -> None:
    """Widen the intervals to hold those of a second opinion, and warn where that is far less sure."""
    known = np.isfinite(rows.lower) | np.isfinite(rows.estimate[0])
    most = links.link_of(parameter).most
    lower = np.fmin(rows.lower, other.lower)
    upper = np.where(np.isnan(other.lower), most, np.fmax(rows.upper, other.upper))
    rows.warn("second_opinion", known & (upper - lower > 2 * (np.asarray(rows.upper) - rows.lower) + 1e-9))
    rows.lower, rows.upper = only(known, np.where(np.isnan(other.lower) & parameter.is_chance, 0, lower)), upper


def warn_of_the_fit(rows: Rows, fit: Fit) -> Rows:
    rows.warn("not_converged", not fit.converged)
    rows.warn("local_optima-once", fit.maximum_found_once)
    return rows.warn("local_optima", fit.several_maxima and not fit.maximum_found_once)


def coefficients(fit: Fit, settings: Settings, c_hat: float) -> list[dict[str, object]]:
    """Each formula's coefficients on the link scale. `covariance` is the row of their covariance matrix."""
    model = fit.model
    back, terms = np.zeros((model.size, model.size)), list[tuple[str, str]]()
    for name, part in model.parts.items():
        back[model.slices[name], model.slices[name]] = part.design.to_coefficients
        terms += [(name, term) for term in part.design.names]
    values = back @ (fit.theta + np.concatenate([part.origin for part in model.parts.values()]))
    known = ~fit.is_flat(back) & ~fit.is_redundant(back)
    covariance = only(known[:, None] & known, c_hat * back @ fit.covariance @ back.T)
    return coefficient_records(terms, only(known, values), covariance, intervals.normal_quantile(settings))


def coefficient_records(
    terms: Sequence[tuple[str, str]], values: Array, covariance: Array, quantile: float
) -> list[dict[str, Any]]:
    """A row for each coefficient, which `terms` name by parameter and term, with its Wald interval."""
    return [
        {
            "parameter": name,
            "term": term,
            "estimate": value,
            "se": se,
            "lower": value - quantile * se,
            "upper": value + quantile * se,
            "covariance": row,
        }
        for (name, term), value, se, row in zip(
            terms, values.tolist(), np.sqrt(np.diag(covariance)).tolist(), covariance
        )
    ]
