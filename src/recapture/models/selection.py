"""Sets of models: ranking them by AICc, and averaging their estimates (Burnham and Anderson 2002)."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from recapture.arrays import Array, only
from recapture.errors import listed, quoted
from recapture.estimators import intervals
from recapture.estimators.solving import boundary
from recapture.findings import Caution, Findings, Rows, Settings
from recapture.models.fitting import Fit
from recapture.models.inference import coefficients
from recapture.notes import Remark

# A model with less weight than this is left out of an average, or does not spoil it by lacking an estimate.
_NEGLIGIBLE, _MINOR = 1e-4, 0.05
# A limit this near zero is zero, but for the search's last step.
_ROUNDING = 1e-15


def _aicc(fit: Fit, c_hat: float) -> float:
    """With a c-hat this is QAICc. As in Program MARK, c-hat is not counted as a parameter."""
    k = fit.parameters
    spare = fit.model.family.sample_size - k - 1
    if spare <= 0 or not np.isfinite(fit.log_likelihood):
        return np.inf
    return -2 * fit.log_likelihood / c_hat + 2 * k + 2 * k * (k + 1) / spare


def _stacked(values: Iterable[Array | float], shape: tuple[int, ...]) -> Array:
    """With a first axis of models."""
    return np.stack([np.broadcast_to(own, shape) for own in values])


def _tail_area_limits(blocks: Sequence[Rows], weights: Array, estimates: Array, settings: Settings) -> list[Array]:
    """Where the weighted tail areas add up to the level's (Turek and Fletcher 2012).

    Each model's tail area is that of a normal curve with one standard deviation below its estimate and another above.
    """
    z = intervals.normal_quantile(settings)
    lower = only(weights > 0, _stacked((rows.lower for rows in blocks), estimates.shape[1:]))
    upper = only(weights > 0, np.minimum(_stacked((rows.upper for rows in blocks), estimates.shape[1:]), 1e300))

    def area(value: Array) -> Array:
        gap = value - estimates
        scores = z * gap / np.maximum(np.where(gap < 0, estimates - lower, upper - estimates), 1e-300)
        return np.asarray(np.nansum(weights * special.ndtr(scores), axis=0))

    least, most = np.fmin.reduce(lower), np.fmax.reduce(upper)
    start, end = np.arcsinh(least), np.arcsinh(most)
    low = np.sinh(boundary(lambda x: area(np.sinh(x)) < settings.tail, start, end, 64))
    high = np.sinh(boundary(lambda x: area(np.sinh(x)) < 1 - settings.tail, start, end, 64))
    return [np.clip(low, least, most), np.where(high > 1e200, np.inf, np.clip(high, least, most))]


def _recommended_limits(blocks: Sequence[Rows], weights: Array, mean: Array, settings: Settings) -> tuple[Array, Array]:
    lower, upper = _tail_area_limits(blocks, weights, np.stack([rows.estimate for rows in blocks]), settings)
    # Where there is no average, the lowest limit still stands, if every model has one.
    least = _stacked((rows.lower for rows in blocks), mean.shape).min(axis=0)
    endless = _stacked((rows.upper for rows in blocks), mean.shape).max(axis=0) == np.inf
    known = np.isfinite(mean)
    lower, upper = np.where(known, np.fmin(lower, mean), only(endless, least)), only(known, np.fmax(upper, mean))
    if blocks[0].whole:
        # No model allows fewer than the animals known to be there, though the number expected may be below them.
        return np.fmax(np.floor(lower + 1e-9), only(known, least)), np.fmax(np.ceil(upper - 1e-9), only(known, least))
    return np.where(np.abs(lower) < _ROUNDING, 0, lower), upper


def _set_classic_limits(rows: Rows, settings: Settings) -> None:
    """On the scale of the intervals that the rows came with."""
    mean, se = rows.estimate, rows.se
    if np.any(rows.interval == "lognormal"):
        factor = intervals.lognormal_factor((se / mean) ** 2, settings)
        rows.bound("lognormal", mean / factor, mean * factor)
    elif np.any(rows.interval == "log-wald"):
        ends = [mean * np.exp(side * intervals.normal_quantile(settings) * se / mean) for side in (-1, 1)]
        rows.bound("log-wald", np.minimum(*ends), np.maximum(*ends))
    else:
        centre, half = special.logit(mean), intervals.normal_quantile(settings) * se / (mean * (1 - mean))
        rows.bound("logit-wald", special.expit(centre - half), special.expit(centre + half))


def _carry_cautions(rows: Rows, blocks: Sequence[Rows], weight: Array) -> None:
    """A caution carries over where the models that raised it hold half the weight, or leave no average."""
    raised: dict[str, list[tuple[float, Caution]]] = {}
    for block, share in zip(blocks, weight):
        for caution in block.cautions:
            raised.setdefault(caution.key, []).append((share, caution))
    for key, cautions in raised.items():
        held = np.sum([share * caution.where for share, caution in cautions], axis=0)
        rows.warn(key, (held >= 0.5) | (np.isnan(rows.estimate) & (held > 0)), **cautions[0][1].facts)


def _averaged(blocks: Sequence[Rows], weight: Array, settings: Settings) -> Rows:
    """The mean is Σ w θ, and its variance Σ w (se² + (θ - mean)²), over the models that have an estimate."""
    estimates = np.stack([rows.estimate for rows in blocks])
    weights = weight.reshape(-1, *[1] * (estimates.ndim - 1)) * np.isfinite(estimates)
    present = weights.sum(axis=0)
    weights = weights / present
    mean = only(present > 1 - _MINOR, np.nansum(weights * estimates, axis=0))
    errors = np.nan_to_num(_stacked((rows.se for rows in blocks), mean.shape))
    se = np.sqrt(np.nansum(weights * (errors**2 + (estimates - mean) ** 2), axis=0))
    rows = replace(blocks[0], estimate=mean, se=se, cautions=[])
    if settings.recommended:
        rows.bound("model-averaged", *_recommended_limits(blocks, weights, mean, settings))
    else:
        _set_classic_limits(rows, settings)
    _carry_cautions(rows, blocks, weight)
    return rows


def _all_averaged(each: Sequence[list[Rows]], weights: Array, settings: Settings) -> list[Rows]:
    """Each parameter is averaged over the models that have it."""
    holders: dict[tuple[str, int], dict[int, Rows]] = {}
    for model, blocks in enumerate(each):
        met: Counter[str] = Counter()
        for rows in blocks:
            holders.setdefault((rows.parameter, met[rows.parameter]), {})[model] = rows
            met[rows.parameter] += 1
    shares = [weights[list(found)] for found in holders.values()]
    return [_averaged(list(found.values()), own / own.sum(), settings) for found, own in zip(holders.values(), shares)]


def _with_zeros(each: Sequence[list[Rows]], names: Sequence[str]) -> list[list[Rows]]:
    """Each model's rows, with zeros for those of these parameters that only other models have."""
    filled = list(each)
    for name in names:
        held = [[rows for rows in blocks if rows.parameter == name] for blocks in each]
        zeros = [
            replace(rows, estimate=np.zeros_like(rows.estimate), se=0.0, lower=0.0, upper=0.0, cautions=[])
            for rows in max(held, key=len)
        ]
        filled = [blocks if own else [*blocks, *zeros] for blocks, own in zip(filled, held)]
    return filled


def _partial_averages(each: Sequence[list[Rows]], weights: Array, group: int | None) -> Iterator[Remark]:
    names = [dict.fromkeys(rows.parameter for rows in blocks) for blocks in each]
    for name in dict.fromkeys(name for own in names for name in own):
        if (weight := float(weights[[name in own for own in names]].sum())) < 1 - _MINOR:
            yield Remark("partial_average", {"parameter": quoted(name), "weight": weight}, group)


def formula_texts(fit: Fit) -> dict[str, str]:
    return {name: formula.text for name, formula in fit.model.formulas.items()}


@dataclass(frozen=True)
class _Ranking:
    """The best first. Among equals, the model with fewer parameters comes first."""

    fits: list[Fit]
    scores: Array
    gaps: Array
    weights: Array

    @classmethod
    def of(cls, fits: Sequence[Fit], c_hat: float) -> "_Ranking":
        scores = np.array([_aicc(fit, c_hat) for fit in fits])
        order = np.lexsort((np.array([fit.parameters for fit in fits]), scores.round(8)))
        scores = scores[order]
        gaps = scores - scores[0] if np.isfinite(scores[0]) else np.r_[0, np.full(len(fits) - 1, np.inf)]
        support = np.exp(-gaps / 2)
        return cls([fits[place] for place in order], scores, gaps, support / support.sum())

    def records(self, c_hat: float) -> list[dict[str, Any]]:
        return [
            {
                "formulas": formula_texts(fit),
                "parameters": fit.parameters,
                "neg2_log_likelihood": -2 * fit.log_likelihood,
                "aicc": score,
                "delta_aicc": gap,
                "weight": weight,
                "converged": fit.converged,
                "c_hat": c_hat,
            }
            for fit, score, gap, weight in zip(
                self.fits, self.scores.tolist(), self.gaps.tolist(), self.weights.tolist()
            )
        ]


def _remarks(fits: Sequence[Fit], group: int | None) -> Iterator[Remark]:
    for name, part in fits[0].model.parts.items():
        if lost := part.design.lost_terms:
            yield Remark("term_dropped", {"terms": listed(map(quoted, lost)), "parameter": name}, group)
    if failed := sum(not fit.converged for fit in fits[1:]):
        yield Remark("not_converged-others", {"models": failed}, group)


def best_of(fits: Sequence[Fit], c_hat: float) -> Fit:
    return _Ranking.of(fits, c_hat).fits[0]


def conclude(
    findings: Findings,
    fits: Sequence[Fit],
    rows_of: Callable[[Fit], list[Rows]],
    settings: Settings,
    c_hat: float,
    average: bool,
) -> Findings:
    """Fill in the table of models, the best one's coefficients, and its estimates or the average of all."""
    ranking, group = _Ranking.of(fits, c_hat), findings.only_group
    best = ranking.fits[0]
    findings.models += ranking.records(c_hat)
    findings.coefficients = coefficients(best, settings, c_hat)
    findings.remarks += _remarks(ranking.fits, group)
    if average and len(fits) > 1:
        used = np.flatnonzero(ranking.weights > _NEGLIGIBLE)
        each = _with_zeros([rows_of(ranking.fits[place]) for place in used], best.model.family.zero_if_absent)
        findings.remarks += _partial_averages(each, ranking.weights[used], group)
        findings.rows = _all_averaged(each, ranking.weights[used], settings)
    else:
        findings.rows = rows_of(best)
        if len(fits) > 1 and ranking.gaps[1] < 2:
            findings.remarks.append(Remark("close_models", {"weight": ranking.weights[0]}, group))
    for rows in findings.rows:
        rows.warn("too_many_parameters", not np.isfinite(ranking.scores[0]), parameters=best.parameters)
    return findings
