"""Each series' abundance and capture under a pooled model, with the uncertainty in capture carried through."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from recapture.arrays import Array, distinct, only, tally
from recapture.estimators import intervals
from recapture.estimators.intervals import DRAWS
from recapture.estimators.removal.likelihood import abundance_limits, pearson_sums
from recapture.findings import Rows, Settings
from recapture.models.fitting import Fit
from recapture.models.inference import warn_of_the_fit
from recapture.models.links import EDGE
from recapture.models.pooled import SITE_SD, PooledRemoval
from recapture.models.rates import CERTAIN

_SERIES_AT_ONCE = 200


@dataclass(frozen=True)
class _Capture:
    """The log-odds of capture, as (pass, class), and how they depend on the coefficients.

    `rows` index the design matrix. `site_rows` is each class's site's typical row, and `score` and `information` are
    its site's; all three are zero without a random effect.
    """

    fixed: Array
    rows: Array
    matrix: Array
    site_rows: Array
    score: Array
    information: Array
    site_sd: float

    @classmethod
    def of(cls, fit: Fit, family: PooledRemoval) -> "_Capture":
        model = fit.model
        part, rates = model.parts["capture"], model.rates(fit.theta)
        shape = family.caught.shape[:2]
        fixed, rows = np.broadcast_to(rates["capture"].eta, shape), np.broadcast_to(part.index, shape)
        matrix = np.pad(part.matrix, ((0, 0), (0, model.size - part.size)))
        if not family.random:
            return cls(
                fixed, rows, matrix, np.zeros((shape[1], model.size)), np.zeros(shape[1]), np.zeros(shape[1]), 0.0
            )
        site_sd = float(rates[SITE_SD].eta[0])
        sites = family.site_effects(fixed, site_sd)
        weights, site_rows = sites.cell_information + 1e-9, np.zeros((len(sites.effect), model.size))
        for own, weight in zip(rows, weights):
            np.add.at(site_rows, family.site, matrix[own] * weight[:, None])
        site_rows /= tally((family.site,), sites.effect.shape, weights.sum(axis=0))[:, None]
        return cls(
            fixed,
            rows,
            matrix,
            site_rows[family.site],
            sites.score[family.site],
            sites.information[family.site],
            site_sd,
        )

    def site_variance(self, kind: Array, site_sd: Array | float) -> Array:
        """What is left of the variance between sites, once a site's own catches are seen."""
        return np.asarray(site_sd**2 / (1 + site_sd**2 * self.information[kind, None]))


def _drawn_limits(
    capture: _Capture, fit: Fit, kind: Array, made: Array, total: Array, settings: Settings, c_hat: float
) -> Array:
    """Draw the coefficients, then each site's effect given them, then the animals missed given both."""
    rng, model = np.random.default_rng(settings.seed), fit.model
    values, directions = np.linalg.eigh(c_hat * fit.covariance)
    shifts = directions * np.sqrt(np.maximum(values, 0)) @ rng.standard_normal((model.size, DRAWS))
    site_sd = model.predictors(fit.theta + shifts.T)[SITE_SD][:, 0] if SITE_SD in model.parts else 0.0
    deviates, found = rng.standard_normal(DRAWS), []
    for part in np.array_split(np.arange(len(kind)), -(-len(kind) // _SERIES_AT_ONCE)):
        own = kind[part]
        variance = capture.site_variance(own, site_sd)
        score = capture.score[own, None] - capture.information[own, None] * (capture.site_rows[own] @ shifts)
        effect, log_missed = variance * score + np.sqrt(variance) * deviates, np.zeros((len(part), DRAWS))
        for step in range(made.shape[1]):
            eta = capture.fixed[step, own, None] + capture.matrix[capture.rows[step, own]] @ shifts + effect
            log_missed -= made[part, step, None] * np.log1p(np.exp(np.minimum(eta, 50)))
        missed = intervals.uncaught(rng, total[part, None], np.maximum(-np.expm1(log_missed), 1e-12))
        found.append(total[part] + np.round(intervals.central(missed, settings)))
    return np.hstack(found)


def series_rows(fit: Fit, settings: Settings, c_hat: float, by_pass: bool) -> list[Rows]:
    family = fit.model.family
    assert isinstance(family, PooledRemoval)
    capture, catches, z = _Capture.of(fit, family), family.catches, intervals.normal_quantile(settings)
    same, first = distinct(family.kind, catches.passes, catches.total)
    kind, total, made = family.kind[first], catches.total[first], catches.made[first, : len(capture.fixed)]
    variance = capture.site_variance(kind, capture.site_sd)
    eta = capture.fixed.T[kind] + variance * capture.score[kind, None]
    p, missed = special.expit(eta), np.exp((special.log_expit(-eta) * made).sum(axis=1))

    by_eta = -(total * missed / (1 - missed) ** 2)[:, None] * p * made
    by_size, errors, flat = np.zeros((len(kind), fit.model.size)), np.zeros(eta.shape), np.zeros(eta.shape, bool)
    for step in range(made.shape[1]):
        gradients = (
            capture.matrix[capture.rows[step, kind]]
            - variance * capture.information[kind, None] * capture.site_rows[kind]
        )
        errors[:, step] = np.sqrt(c_hat * (gradients @ fit.covariance * gradients).sum(axis=1) + variance[:, 0])
        flat[:, step] = made[:, step] & (fit.is_flat(gradients) | (errors[:, step] > 10))
        by_size += by_eta[:, step, None] * gradients
    from_capture = c_hat * (by_size @ fit.covariance * by_size).sum(axis=1) + by_eta.sum(axis=1) ** 2 * variance[:, 0]
    loose, certain = np.asarray(flat.any(axis=1)), np.asarray((flat & (eta > EDGE)).any(axis=1))
    endless = loose & ~certain & (eta[:, 0] < -EDGE)
    size = only(~loose | certain, total / (1 - missed))
    se = only(~loose & (total > 0), np.sqrt(from_capture + total * missed / (1 - missed) ** 2))

    lower, upper = _drawn_limits(capture, fit, kind, made, total, settings, c_hat)[:, same]
    # Where the model says nothing of capture, a series has only its own catches to go on.
    alone = abundance_limits(catches, settings) if loose.any() else (lower, upper)
    lower, upper = np.where(loose[same], alone[0], lower), np.where(loose[same], alone[1], upper)
    # Unless capture is fixed at 1, one animal could have been missed. Limits are whole animals.
    lowest_upper = np.where(missed > np.exp(-CERTAIN / 2), total + 1, total)
    upper = np.fmax(upper, np.fmax(lowest_upper, np.ceil(size - 1e-9))[same])
    rows = Rows("abundance", size[same], se[same])
    shown = np.s_[:] if by_pass else np.s_[:1]
    chance = Rows(
        "capture",
        only(~flat | (eta > EDGE), p)[same, shown],
        only(~flat, errors * p * (1 - p))[same, shown],
        present=made[same, shown],
    )
    chance.occasion = np.arange(1, made.shape[1] + 1) if by_pass else None
    chance.bound("logit-wald", *(only(~flat, special.expit(eta + side * z * errors))[same, shown] for side in (-1, 1)))
    if settings.recommended:
        names = np.array(["simulation", "integrated-likelihood"], object)[loose[same].astype(int)]
        intervals.admissible(rows, names, (lower, upper), catches.total, np.inf)
    else:
        factor = intervals.lognormal_factor((se / (size - total)) ** 2, settings)
        rows.bound("lognormal", *((total + (size - total) * factor**side)[same] for side in (-1, 1)))
    for block, column in ((rows, np.s_[same]), (chance, np.s_[same, None])):
        block.warn("boundary", certain[column])
        block.warn("no_depletion-pooled", endless[column], total=total[column])
        block.warn("confounded-pooled", (loose & ~certain & ~endless)[column])
        block.warn("unequal_effort", catches.uneven.reshape(total[column].shape))
        warn_of_the_fit(block, fit)
    rows.warn("none_caught-pooled", catches.total == 0)
    rows.warn("borrowed_capture", (catches.passes == 1) & np.isfinite(rows.estimate))
    return [intervals.judge_size(rows, catches.total, (lower, upper)), chance]


def shared_capture_check(fit: Fit) -> tuple[Array, Array]:
    """Pearson's chi-square of all the catches against the fit, and its degrees of freedom; not for a site effect."""
    family = fit.model.family
    assert isinstance(family, PooledRemoval)
    catches, eta = family.catches, _Capture.of(fit, family).fixed.T[family.kind]
    sums = pearson_sums(catches, np.exp(special.log_expit(-eta).cumsum(axis=1) + eta))
    used = ~np.isnan(sums)
    return np.array([sums[used].sum()]), np.array([(catches.passes[used] - 1).sum() - fit.parameters])
