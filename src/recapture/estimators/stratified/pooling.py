"""One estimate from the totals of all strata, and the tests of whether that is fair (Seber 1982, chapter 11)."""

import numpy as np

from recapture.arrays import Array, only
from recapture.estimators import intervals, two_sample
from recapture.estimators.stratified import common
from recapture.estimators.stratified.common import Estimates
from recapture.findings import Check, Rows, Settings
from recapture.studies.samples import TwoSamples
from recapture.studies.strata import Strata, joined

TESTS = ("equal_recapture", "equal_marked_share")


def _equal_shares(test: str, hits: Array, trials: Array) -> Check:
    """Pearson's test that hits are the same share of the trials in every stratum that has any."""
    share = (hits.sum(axis=1) / trials.sum(axis=1))[:, None]
    terms = np.where(trials > 0, (hits - trials * share) ** 2 / (trials * share * (1 - share)), 0)
    return intervals.chi_square(test, terms.sum(axis=1), (trials > 0).sum(axis=1) - 1)


def _marks(study: Strata) -> tuple[Array, Array]:
    """With a matrix, marks can be recaptured after a stratum that was not fished, so they all count."""
    return study.trials if study.matrix is None else (study.marked, study.recaptured)


def _marks_caught(study: Strata) -> Array:
    return np.where(study.fished > 0, study.marks_caught, 0)


def checks(study: Strata) -> list[Check]:
    """Pooling is fair if every stratum's marks are recaptured alike, or if marks are the same share of every catch."""
    marked, recaptured = (joined(part, study.marking) for part in _marks(study))
    marks, unmarked = joined(_marks_caught(study), study.recovery), joined(study.unmarked, study.recovery)
    return [_equal_shares(TESTS[0], recaptured, marked), _equal_shares(TESTS[1], marks, marks + unmarked)]


def is_unfair(tests: list[Check]) -> Array:
    """Some test could be made, and each that could has failed."""
    made, failed = sum(np.isfinite(test.p_value) for test in tests), sum(test.failed for test in tests)
    return np.asarray((np.asarray(made) > 0) & (failed == made))


def pooled(given: Strata, settings: Settings) -> Estimates:
    """Chapman's estimate from the totals, shared among the strata as the catch is."""
    study = given.merged(given.recovery)
    marked, m = (part.sum(axis=1) for part in _marks(given))
    caught = study.unmarked + _marks_caught(study)
    (total,) = two_sample.chapman(TwoSamples(marked, study.unmarked.sum(axis=1) + m, m), settings)
    total.parameter = "total_abundance"

    capture = common.share_recaptured(Rows("capture", m / marked), marked, m, settings)
    size = only(study.fished > 0, total.estimate[:, None] * caught / caught.sum(axis=1, keepdims=True))
    p = capture.estimate[:, None]
    variance = (size * (np.asarray(capture.se)[:, None] / p)) ** 2 + size * (1 - p) / p
    abundance = common.by_stratum("abundance", study, size, np.sqrt(variance))
    fewest, most = common.missed_limits(caught, m[:, None], (marked - m)[:, None], settings)
    limits = caught + fewest, np.where(p > 0, caught + most, np.inf)
    common.bound(abundance, "gamma-ratio", limits, caught, settings)

    tests = checks(given)
    total.warn("pooling_unfair", is_unfair(tests))
    abundance.warn("capture_differs", tests[0].failed[:, None])
    two_sample.warn_of_few(abundance, m[:, None])
    two_sample.warn_of_few(capture, m)
    found = Estimates(total, abundance, capture, study)
    common.leave_out_gaps(found, study)
    return found
