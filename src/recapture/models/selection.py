"""Sets of models: ranking them by AICc, and averaging their estimates (Burnham and Anderson 2002)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from recapture.arrays import Array, only
from recapture.errors import listed, quoted
from recapture.estimators import intervals
from recapture.estimators.solving import boundary
from recapture.findings import Findings, Rows, Settings
from recapture.models.fitting import Fit
from recapture.models.inference import coefficients
from recapture.notes import Remark

# A model with less weight than this is left out of an average, or does not spoil it by lacking an estimate.
_NEGLIGIBLE, _MINOR = 1e-4, 0.05


def _aicc(fit: Fit, c_hat: float) -> float:
    """With a c-hat this is QAICc. As in Program MARK, c-hat is not counted as a parameter."""
    k, spare = fit.parameters, fit.model.family.sample_size - fit.parameters - 1
    return (
        -2 * fit.log_likelihood / c_hat + 2 * k + 2 * k * (k + 1) / spare
        if spare > 0 and np.isfinite(fit.log_likelihood)
        else np.inf
    )


def _tail_area_limits(blocks: Sequence[Rows], weights: Array, estimates: Array, settings: Settings) -> list[Array]:
    """Where the weighted tail areas add up to the level's (Turek and Fletcher 2012).

    Each model's tail area is that of a normal curve with one standard deviation below its estimate and another above.
    """
    z = intervals.normal_quantile(settings)
    lower, upper = (
        np.stack([np.broadcast_to(getattr(rows, end), estimates.shape[1:]) for rows in blocks])
        for end in ("lower", "upper")
    )
    lower, upper = np.where(weights > 0, lower, np.nan), np.where(weights > 0, np.minimum(upper, 1e300), np.nan)

    def area(value: Array) -> Array:
        gap = value - estimates
        scores = z * gap / np.maximum(np.where(gap < 0, estimates - lower, upper - estimates), 1e-300)
        return np.asarray(np.nansum(weights * special.ndtr(scores), axis=0))

    least, most = np.fmin.reduce(lower), np.fmax.reduce(upper)
    start, end = np.arcsinh(least), np.arcsinh(most)
    low = np.sinh(boundary(lambda x: area(np.sinh(x)) < settings.tail, start, end, 64))
    high = np.sinh(boundary(lambda x: area(np.sinh(x)) < 1 - settings.tail, start, end, 64))
    return [np.clip(low, least, most), np.where(high > 1e200, np.inf, np.clip(high, least, most))]


def _averaged(blocks: Sequence[Rows], weight: Array, settings: Settings) -> Rows:
    estimates = np.stack([rows.estimate for rows in blocks])
    weights = weight.reshape(-1, *[1] * (estimates.ndim - 1)) * np.isfinite(estimates)
    present = weights.sum(axis=0)
    weights = weights / present
    mean = only(present > 1 - _MINOR, np.nansum(weights * estimates, axis=0))
    errors = np.stack([np.broadcast_to(rows.se, mean.shape) for rows in blocks])
    se = np.sqrt(np.nansum(weights * (np.nan_to_num(errors) ** 2 + (estimates - mean) ** 2), axis=0))
    rows = replace(blocks[0], estimate=mean, se=se, cautions=[])
    if settings.recommended:
        lower, upper = _tail_area_limits(blocks, weights, estimates, settings)
        # Where there is no average, the lowest limit still stands, if every model has one.
        least = np.min([np.broadcast_to(block.lower, mean.shape) for block in blocks], axis=0)
        endless = only(np.max([np.broadcast_to(block.upper, mean.shape) for block in blocks], axis=0) == np.inf, least)
        rows.bound(
            "model-averaged",
            np.where(np.isfinite(mean), np.fmin(lower, mean), endless),
            only(np.isfinite(mean), np.fmax(upper, mean)),
        )
    elif np.any(blocks[0].interval == "lognormal"):
        factor = intervals.lognormal_factor((se / mean) ** 2, settings)
        rows.bound("lognormal", mean / factor, mean * factor)
    else:
        half = intervals.normal_quantile(settings) * se / (mean * (1 - mean))
        rows.bound("logit-wald", *(special.expit(special.logit(mean) + side * half) for side in (-1, 1)))
    # A caution carries over where the models that raised it hold half the weight, or leave no average.
    for key in dict.fromkeys(caution.key for block in blocks for caution in block.cautions):
        raised = [
            (share, caution) for block, share in zip(blocks, weight) for caution in block.cautions if caution.key == key
        ]
        held = sum(share * caution.where for share, caution in raised)
        rows.warn(key, (held >= 0.5) | (np.isnan(mean) & (held > 0)), **raised[0][1].facts)
    return rows


def formula_texts(fit: Fit) -> dict[str, str]:
    return {name: formula.text for name, formula in fit.model.formulas.items()}


def conclude(
    findings: Findings,
    fits: Sequence[Fit],
    rows_of: Callable[[Fit], list[Rows]],
    settings: Settings,
    c_hat: float,
    average: bool,
) -> Findings:
    """Fill in the table of models, the best one's coefficients, and its estimates or the average of all."""
    scores = np.array([_aicc(fit, c_hat) for fit in fits])
    order = np.lexsort((np.array([fit.parameters for fit in fits]), scores.round(8)))
    fits, scores = [fits[i] for i in order], scores[order]
    gaps = scores - scores[0] if np.isfinite(scores[0]) else np.r_[0, np.full(len(fits) - 1, np.inf)]
    weights = np.exp(-gaps / 2) / np.exp(-gaps / 2).sum()
    for fit, score, gap, weight in zip(fits, scores.tolist(), gaps.tolist(), weights.tolist()):
        record: dict[str, Any] = {"formulas": formula_texts(fit)}
        record |= {
            "parameters": fit.parameters,
            "neg2_log_likelihood": -2 * fit.log_likelihood,
            "aicc": score,
            "delta_aicc": gap,
        }
        findings.models.append(record | {"weight": weight, "converged": fit.converged, "c_hat": c_hat})
    findings.coefficients = coefficients(fits[0], settings, c_hat)
    group = findings.only_group
    for name, part in fits[0].model.parts.items():
        if lost := part.design.lost_terms:
            findings.remarks.append(
                Remark("term_dropped", {"terms": listed(map(quoted, lost)), "parameter": name}, group)
            )
    if failed := sum(not fit.converged for fit in fits[1:]):
        findings.remarks.append(Remark("not_converged-others", {"models": failed}, group))
    if average and len(fits) > 1:
        used = weights > _NEGLIGIBLE
        each = [rows_of(fit) for fit, counts in zip(fits, used) if counts]
        findings.rows = [_averaged(blocks, weights[used] / weights[used].sum(), settings) for blocks in zip(*each)]
    else:
        findings.rows = rows_of(fits[0])
        if len(fits) > 1 and gaps[1] < 2:
            findings.remarks.append(Remark("close_models", {"weight": weights[0]}, group))
    for rows in findings.rows:
        rows.warn("too_many_parameters", not np.isfinite(scores[0]), parameters=fits[0].parameters)
    return findings
