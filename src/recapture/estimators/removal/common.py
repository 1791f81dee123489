"""What the removal methods share: standard errors, intervals, cautions and the quantities of a survey report."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.estimators.removal import likelihood
from recapture.findings import Check, Rows, Settings
from recapture.notes import wordings
from recapture.studies.catches import Catches

LOW_CAPTURE = 0.3


def zippin_rows(catches: Catches, size: Array, p: Array) -> tuple[Rows, Rows]:
    """Abundance and capture with Zippin's (1956) large-sample standard errors.

    var N = N (N - T) T / (T² - N (N - T) (kp)² / q)
    var p = p² q (1 - q^k) / (N ((1 - q^k)² - (kp)² q^(k - 1)))
    """
    k, total, q = catches.passes, catches.total, 1 - p
    left = size * (size - total)
    size_variance = np.where(size == total, 0, left * total / (total**2 - left * (k * p) ** 2 / q))
    share = likelihood.caught_share(p, k)
    p_variance = np.where(q == 0, 0, p**2 * q * share / (size * (share**2 - (k * p) ** 2 * q ** (k - 1))))
    abundance = Rows("abundance", size, only(total > 0, np.sqrt(size_variance)))
    return abundance, Rows("capture", p, np.sqrt(p_variance))


def warn_of_failures(catches: Catches, falling: Array, *blocks: Rows) -> None:
    several, some = catches.passes > 1, catches.total > 0
    for rows in blocks:
        rows.warn("single_pass", ~several, total=catches.total)
        rows.warn("none_caught", ~some)
        rows.warn("no_depletion", several & some & ~falling, total=catches.total)


def _recommend(catches: Catches, settings: Settings, size: Rows, capture: Rows) -> tuple[Array, Array]:
    """Give the recommended intervals, where they are asked for. Returns the limits of abundance."""
    limits = likelihood.abundance_limits(catches, settings)
    if settings.recommended:
        intervals.admissible(size, "integrated-likelihood", limits, catches.total, np.inf)
        intervals.admissible(capture, "profile-likelihood", likelihood.capture_limits(catches, settings), 0, 1)
    return limits


def conclude(
    catches: Catches, settings: Settings, size: Rows, capture: Rows, classic: Array | float | None = None
) -> list[Rows]:
    """Finish a method that takes capture to be constant. `classic` is its multiple of the standard error."""
    warn_of_failures(catches, catches.falling, size, capture)
    limits = _recommend(catches, settings, size, capture)
    for rows in (size, capture):
        if not settings.recommended and rows.interval is None:
            intervals.symmetric(rows, intervals.normal_quantile(settings) if classic is None else classic)
        rows.warn("low_capture", catches.falling & (capture.estimate < LOW_CAPTURE), capture=capture.estimate)
        rows.warn("unequal_effort", catches.uneven)
    return [intervals.judge_size(size, catches.total, limits), capture]


def worded_for(catches: Catches, blocks: list[Rows]) -> list[Rows]:
    """For catches by weight, turn each note that speaks of animals into its variant for a stock."""
    if catches.weights:
        for rows in blocks:
            rows.cautions = [
                replace(caution, key=f"{caution.key}-weight") if f"{caution.key}-weight" in wordings() else caution
                for caution in rows.cautions
            ]
    return blocks


def survey_rows(catches: Catches, size: Rows) -> list[Rows]:
    """The total catch, and abundance per area, per length and as mass."""
    total = Rows("total_catch", catches.total)
    rows = [total]
    if catches.area is not None:
        rows += [size.scaled("density", 1 / catches.area), total.scaled("minimum_density", 1 / catches.area)]
    if catches.reach_length is not None:
        rows.append(size.scaled("linear_density", 1 / catches.reach_length))
    if catches.mean_mass is not None and catches.weighed is not None and not catches.weights:
        biomass = size.scaled("biomass", catches.mean_mass)
        biomass.warn("masses_missing", catches.weighed < catches.total, weighed=catches.weighed, total=catches.total)
        rows.append(biomass)
        if catches.area is not None:
            rows.append(biomass.scaled("biomass_density", 1 / catches.area))
    return rows


def warn_of_changing_capture(check: Check, rows: list[Rows], catches: Catches) -> None:
    changing, phrases = check.failed & catches.falling, intervals.p_phrases(check.p_value)
    for block in rows:
        block.warn("capture_not_constant", changing, p=phrases)
