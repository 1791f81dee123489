"""Jackson's (1939) positive method: the marked share, traced back to the time of release."""

import numpy as np
import scipy

from recapture.arrays import Array, only
from recapture.estimators import intervals
from recapture.estimators.regression import Line, fit_line
from recapture.estimators.solving import boundary, peak
from recapture.estimators.two_sample import FEW_RECAPTURES
from recapture.findings import Check, Rows, Settings
from recapture.studies.samples import SingleRelease

# The range searched, for the log share at release and for its change up to the last sample.
_SPAN = 40.0


def marked_share_line(study: SingleRelease) -> Line:
    return fit_line(study.time, np.log(study.recaptured / study.caught), study.recaptured > 0)


class _BinomialModel:
    """Recaptures are binomial with log share a + bt, where t runs up to 1. Samples without recaptures count too."""

    def __init__(self, study: SingleRelease) -> None:
        self.sampled = study.caught > 0
        self.duration = np.where(self.sampled, study.time, 0).max(axis=1)
        self.t = np.where(self.sampled, study.time / self.duration[:, None], 1)
        self.marked, self.unmarked = study.recaptured, study.caught - study.recaptured
        self.low, self.zero = np.full(len(self.t), -_SPAN), np.zeros(len(self.t))

    def log_share(self, a: Array, b: Array) -> Array:
        return np.asarray(np.minimum(a[:, None] + b[:, None] * self.t, -1e-13))

    def log_likelihood(self, a: Array, b: Array) -> Array:
        """The sum over samples of marked log(s) + unmarked log(1 - s), where s = exp(a + bt)."""
        eta = self.log_share(a, b)
        by_sample = self.marked * eta + scipy.special.xlogy(self.unmarked, -np.expm1(eta))
        return np.asarray(by_sample.sum(axis=1))

    def _rising(self, a: Array, b: Array, along: Array | float) -> Array:
        """Whether the log-likelihood rises as each sample's log share moves by `along`."""
        gradient = self.marked - self.unmarked / np.expm1(-self.log_share(a, b))
        return np.asarray((gradient * along).sum(axis=1) > 0)

    def best_slope(self, a: Array) -> Array:
        return boundary(lambda b: self._rising(a, b, self.t), self.low, -a, 34)

    def intercept_profile(self, a: Array) -> Array:
        return self.log_likelihood(a, self.best_slope(a))

    def slope_profile(self, b: Array) -> Array:
        best_intercept = boundary(lambda a: self._rising(a, b, 1.0), self.low, np.minimum(-b, 0), 34)
        return self.log_likelihood(best_intercept, b)

    def check(self) -> Check:
        """Pearson's test of the fit, over the samples that expect at least one recapture."""
        a = peak(self.intercept_profile, self.low, self.zero)
        share = np.exp(self.log_share(a, self.best_slope(a)))
        expected = (self.marked + self.unmarked) * share
        used = expected >= 1
        terms = np.where(used, (self.marked - expected) ** 2 / (expected * (1 - share)), 0)
        return intervals.chi_square("straight_line", terms.sum(axis=1), used.sum(axis=1) - 2)


def line_check(study: SingleRelease) -> Check:
    return _BinomialModel(study).check()


def positive(study: SingleRelease, settings: Settings, check: Check | None = None) -> list[Rows]:
    """The line log(recaptured / caught) = a + bt gives the marked share at release, and N = released / exp(a).

    `check` is the study's `line_check`, where that has been made already.
    """
    line, model = marked_share_line(study), _BinomialModel(study)
    fraction = np.exp(line.intercept)
    log_standard_error = np.sqrt(line.intercept_variance)
    size = Rows("abundance", study.released / fraction, study.released / fraction * log_standard_error)
    share = Rows("marked_fraction", fraction, fraction * log_standard_error)
    slope = Rows("slope", line.slope, np.sqrt(line.slope_variance))
    blocks = [size, share, slope, Rows("r_squared", line.r_squared)]

    check = check or model.check()
    # Where the line fails its test, the scatter about it widens the interval, as in quasi-likelihood.
    drop = intervals.likelihood_drop(settings) * np.where(check.failed, check.statistic / check.df, 1)
    low, high = intervals.likelihood_limits(model.intercept_profile, model.low, model.zero, drop)
    informed = study.recaptured.sum(axis=1) > 0
    least = np.where(informed & (low > -_SPAN), np.exp(low), 0)
    most = np.where(informed, np.exp(high), 1)
    upper = np.where(least > 0, study.released / least, np.inf)
    if settings.recommended:
        intervals.admissible(size, "profile-likelihood", (study.released / most, upper), study.released, np.inf)
        intervals.admissible(share, "profile-likelihood", (least, most), 0, 1)
        ends = intervals.likelihood_limits(model.slope_profile, model.low, -model.low, drop)
        lower, higher = (only(informed & (model.sampled.sum(axis=1) > 1), end / model.duration) for end in ends)
        intervals.admissible(slope, "profile-likelihood", (lower, higher), -np.inf, np.inf)
    else:
        t = intervals.student_quantile(line.df, settings)
        for rows in (size, share):
            margin = t * log_standard_error
            rows.bound("student", rows.estimate * np.exp(-margin), rows.estimate * np.exp(margin))
        intervals.symmetric(slope, t, "student")

    empty = (model.sampled & (study.recaptured == 0)).sum(axis=1)
    for rows in blocks:
        rows.warn("no_recaptures-line", np.isnan(line.slope))
        rows.warn("no_recaptures-sample", np.isfinite(line.slope) & (empty > 0), samples=empty)
    recaptured = study.recaptured.sum(axis=1)
    for rows in (size, share):
        rows.warn("few_recaptures", np.isfinite(line.slope) & (recaptured < FEW_RECAPTURES), recaptured=recaptured)
        rows.warn("rising_share", line.slope > 0)
        rows.warn("poor_line", check.failed, p=intervals.p_phrases(check.p_value))
    intervals.judge_size(size, study.released, (study.released / most, upper))
    intervals.judge_probability(share)
    return blocks
