"""Darroch's estimate from recaptures by stratum of marking and of recapture, and mergings that make it sound."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from recapture.arrays import Array, only
from recapture.errors import listed
from recapture.estimators import intervals
from recapture.estimators.stratified import common, darroch_fit, merging
from recapture.estimators.stratified.common import Estimates, warn_naming
from recapture.estimators.two_sample import FEW_RECAPTURES, warn_of_few
from recapture.findings import Check, Settings
from recapture.messages import setting
from recapture.studies.strata import Strata, joined, joined_matrix


def is_by_recapture(study: Strata) -> Array:
    """Whether there are more strata of marking than of recapture, so that only the latter can be estimated."""
    marked = joined(study.marked if study.matrix is not None else study.trials[0], study.marking)
    caught = joined(study.unmarked + np.where(study.fished > 0, study.marks_caught, 0), study.recovery)
    return np.asarray((marked > 0).sum(axis=1) > (caught > 0).sum(axis=1))


@dataclass(frozen=True)
class Solution:
    """The fit of merged tables. One with more strata of marking than of recapture is `swapped` to be fitted."""

    tables: darroch_fit.Tables
    swapped: Array
    fit: darroch_fit.Fit

    @classmethod
    def of(cls, study: Strata) -> Self:
        if study.matrix is None:
            marked, recaptured = study.trials
            matrix = recaptured[:, :, None] * np.eye(marked.shape[1])
        else:
            marked, matrix = study.marked, study.matrix
        matrix = joined_matrix(matrix, study.marking, study.recovery)
        marked, unmarked = joined(marked, study.marking), joined(study.unmarked, study.recovery)
        caught = unmarked + matrix.sum(axis=1)
        swapped = is_by_recapture(study)
        tables = darroch_fit.Tables(
            np.where(swapped[:, None, None], matrix.swapaxes(1, 2), matrix),
            np.where(swapped[:, None], caught, marked),
            np.where(swapped[:, None], marked - matrix.sum(axis=2), unmarked),
        )
        return cls(tables, swapped, darroch_fit.fit(tables))

    @cached_property
    def rows(self) -> Array:
        return np.asarray(self.tables.first > 0)

    @cached_property
    def columns(self) -> Array:
        return np.asarray(self.tables.matrix.any(axis=1) | (self.tables.unmarked > 0))

    @cached_property
    def thin(self) -> Array:
        return np.asarray(self.rows & (self.tables.matrix.sum(axis=2) < FEW_RECAPTURES))

    @cached_property
    def unreached(self) -> Array:
        """The columns that have a catch and no recaptures."""
        return np.asarray(self.columns & ~self.tables.matrix.any(axis=1))

    @cached_property
    def at_bound(self) -> Array:
        """The rows in which, it seems, every animal was caught."""
        has_unmarked = self.tables.unmarked.any(axis=1) & ~self.fit.singular
        return np.asarray(self.rows & (self.fit.odds < 1e-6) & has_unmarked[:, None])

    @cached_property
    def check(self) -> Check:
        spare = self.columns.sum(axis=1) - self.rows.sum(axis=1)
        return intervals.chi_square("darroch_fit", only(~self.fit.singular, self.fit.misfit.sum(axis=1)), spare)

    @cached_property
    def size(self) -> Array:
        return only(self.rows & ~self.fit.singular[:, None], self.tables.first * (1 + self.fit.odds))

    @cached_property
    def covariance(self) -> Array:
        """Of the errors in each row's size: M M' cov(β), less M β (1 + β), which is the population's own variance."""
        first, odds = self.tables.first, self.fit.odds
        own = (first * odds * (1 + odds))[:, :, None] * np.eye(first.shape[1])
        return np.asarray(first[:, :, None] * first[:, None, :] * self.fit.covariance - own)

    @cached_property
    def negative(self) -> Array:
        """Whether a square table's exact solution puts a negative number of animals in some column."""
        chances = (np.linalg.pinv(self.tables.matrix) @ self.tables.first[:, :, None])[:, :, 0]
        square = self.rows.sum(axis=1) == self.columns.sum(axis=1)
        return np.asarray(square & ~self.fit.singular & (self.columns & (chances < -1e-9)).any(axis=1))

    @property
    def impossible(self) -> Array:
        return np.asarray(self.at_bound.any(axis=1) | self.negative | ~self.fit.converged)

    @property
    def unsound(self) -> Array:
        return np.asarray(self.fit.singular | self.impossible | self.thin.any(axis=1) | self.check.failed)


def _with_neighbour(into: Array, chosen: Array, active: Array, recaptures: Array, wanted: Array) -> Array:
    """Merge each `wanted` study's chosen stratum with the thinner of its nearest active neighbours."""
    places, studies = np.arange(into.shape[1]), np.arange(len(into))
    earlier = np.where(active & (places < chosen[:, None]), places, -1).max(axis=1)
    later = np.where(active & (places > chosen[:, None]), places, len(places)).min(axis=1)
    padded = np.column_stack([recaptures, np.full(len(into), np.inf)])
    goes_back = padded[studies, earlier] <= padded[studies, later]
    low, high = np.where(goes_back, earlier, chosen)[:, None], np.where(goes_back, chosen, later)[:, None]
    merged = np.where(into > high, into - (high - low), np.minimum(into, low))
    return np.where((wanted & (active.sum(axis=1) > 1))[:, None], merged, into)


def _one_merge_more(study: Strata, found: Solution) -> tuple[Array, Array]:
    """Columns without recaptures go first, then thin rows, then confused rows, then ill-fitting columns."""
    of_rows, of_columns = found.tables.matrix.sum(axis=2), found.tables.matrix.sum(axis=1)
    unreached, thin = np.asarray(found.unreached.any(axis=1)), found.thin.any(axis=1)
    merges_rows = ~unreached & (thin | found.fit.singular | found.impossible) & (found.rows.sum(axis=1) > 1)
    confused = np.where(found.rows, found.at_bound + found.fit.overlap, -1).argmax(axis=1)
    row = np.where(thin, np.where(found.thin, of_rows, np.inf).argmin(axis=1), confused)
    column = np.where(found.columns, np.where(unreached[:, None], found.unreached, found.fit.misfit), -1).argmax(axis=1)
    swapped = found.swapped[:, None]
    rows = np.where(swapped, study.recovery, study.marking)
    columns = np.where(swapped, study.marking, study.recovery)
    rows = _with_neighbour(rows, row, found.rows, of_rows, merges_rows)
    columns = _with_neighbour(columns, column, found.columns, of_columns, ~merges_rows)
    return np.where(swapped, columns, rows), np.where(swapped, rows, columns)


def sound_merging(study: Strata) -> tuple[Array, Array]:
    """The places of the strata of marking and of recapture, with neighbours merged one by one until all is sound."""
    if study.matrix is None:
        paired = merging.suggested(study)
        return paired, paired
    marking, recovery, left = study.marking.copy(), study.recovery.copy(), np.arange(len(study.count))
    while len(left):
        own = replace(study, marking=marking, recovery=recovery).take(left)
        found = Solution.of(own)
        rows, columns = _one_merge_more(own, found)
        moves = found.unsound & ((rows != own.marking) | (columns != own.recovery)).any(axis=1)
        left = left[moves]
        marking[left], recovery[left] = rows[moves], columns[moves]
    return marking, recovery


def _advice(study: Strata, needed: Array) -> Array:
    """The settings that give a sound merging."""
    advice, chosen = np.full(len(needed), "", object), np.flatnonzero(needed)
    if len(chosen):
        marking, recovery = sound_merging(study.take(chosen))
        for own, rows, columns in zip(chosen.tolist(), marking, recovery):
            texts = {"merge_marking": merging.written(study, own, rows)}
            if study.matrix is not None:
                texts["merge_recovery"] = merging.written(study, own, columns)
            advice[own] = listed(setting(name, text) for name, text in texts.items() if text)
    return advice


def _lognormal(size: Array, seen: Array, se: Array, settings: Settings) -> tuple[Array, Array]:
    missed = np.maximum(size - seen, 0)
    factor = intervals.lognormal_factor(np.where(missed > 0, (se / missed) ** 2, 0), settings)
    return seen + missed / factor, seen + missed * factor


def _warn(found: Estimates, solution: Solution, given: Strata) -> None:
    recaptured = solution.tables.matrix.sum(axis=(1, 2))
    mergeable = recaptured >= FEW_RECAPTURES
    advice = _advice(given, solution.unsound & mergeable)
    impossible = solution.impossible & mergeable
    troubles = {
        "singular_matrix": solution.fit.singular & mergeable,
        "negative_solution": impossible,
        "poor_fit-darroch": solution.check.failed & mergeable & ~impossible,
    }
    for key, where in troubles.items():
        found.total.warn(key, where, merge=advice)
        for rows in (found.abundance, found.capture):
            rows.warn(key, where[:, None], merge=advice[:, None])
    only_thin = mergeable & ~solution.fit.singular & ~impossible
    for rows in (found.total, found.abundance, found.capture):
        warn_naming(rows, "thin_strata", found.strata, solution.thin, only_thin, merge=advice)
        warn_of_few(rows, recaptured.reshape(-1, *[1] * (rows.estimate.ndim - 1)))
    warn_naming(found.total, "run_incomplete", given, given.unfished)
    warn_naming(found.total, "run_incomplete-part", given, given.part_fished)


def darroch(given: Strata, settings: Settings) -> Estimates:
    """Abundance and capture are by stratum of marking or, where those are the more numerous, of recapture."""
    solution = Solution.of(given)
    study = given.merged(np.where(solution.swapped[:, None], given.recovery, given.marking))
    first, odds, size = solution.tables.first, solution.fit.odds, solution.size

    se = np.sqrt(np.maximum(np.diagonal(solution.covariance, axis1=1, axis2=2), 0))
    abundance = common.by_stratum("abundance", study, size, se)
    odds_se = np.sqrt(np.diagonal(solution.fit.covariance, axis1=1, axis2=2))
    # A stratum's limits are symmetric in log β. At β = 0 there is no such limit on the other side.
    factor = np.exp(intervals.normal_quantile(settings) * np.nan_to_num(odds_se / odds))
    least, most = odds / factor, np.where(odds > 0, odds * factor, np.inf)
    common.bound(abundance, "lognormal", (first * (1 + least), first * (1 + most)), first, settings)
    capture = common.by_stratum("capture", study, first / size, odds_se / (1 + odds) ** 2)
    if settings.recommended:
        intervals.admissible(capture, "logit-wald", (only(np.isfinite(size), 1 / (1 + most)), 1 / (1 + least)), 0, 1)
    else:
        intervals.symmetric(capture, intervals.normal_quantile(settings))
    abundance.present = capture.present = solution.rows

    estimate = only(~solution.fit.singular, np.nansum(size, axis=1))
    total_se = np.sqrt(np.maximum(solution.covariance.sum(axis=(1, 2)), 0))
    total, seen = common.total_of(estimate, total_se), first.sum(axis=1) + solution.tables.unmarked.sum(axis=1)
    limits = _lognormal(estimate, seen, total_se, settings)
    common.bound(total, "lognormal", limits, np.fmin(seen, estimate), settings)
    found = Estimates(total, abundance, capture, study, [solution.check])
    _warn(found, solution, given)
    common.warn_if_vague(total, limits[1])
    return found
