"""What capture depends on, as columns of a design, with how large each coefficient is likely to be.

Each coefficient has a normal prior about 0. That draws a rare species towards the others, where its own few fish would
give it any capture at all, and has next to no effect on a common one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct
from recapture.messages import _
from recapture.models.design import INFORMATION, Design
from recapture.models.formulas import Formula
from recapture.models.variables import Variables

# Standard deviations of the priors, in log-odds. That of a covariate is for one standard deviation of it.
OVERALL, SPECIES, SIZE_CLASS, SPECIES_BY_SIZE, YEAR, COVARIATE = 1.5, 0.7, 0.7, 0.3, 0.3, 0.7


@dataclass(frozen=True)
class Terms:
    """`columns` is x, as (series, column). With `has_trend`, δ follows their coefficients.

    `to_reported` turns the coefficients into the ones that have the `names`.
    """

    columns: Array
    prior_sd: Array
    names: tuple[str, ...]
    to_reported: Array
    has_trend: bool = False

    def log_odds(self, coefficients: Array) -> Array:
        return np.asarray(self.columns @ coefficients[: self.columns.shape[1]])

    def trend(self, coefficients: Array) -> float:
        """Capture is never taken to rise."""
        return min(float(coefficients[-1]), 0.0) if self.has_trend else 0.0

    def joined(self, other: "Terms") -> "Terms":
        return Terms(
            np.hstack([self.columns, other.columns]),
            np.r_[self.prior_sd, other.prior_sd],
            (*self.names, *other.names),
            _on_the_diagonal(self.to_reported, other.to_reported),
            other.has_trend,
        )

    def with_trend(self, prior_sd: float) -> "Terms":
        return self.joined(Terms(self.columns[:, :0], np.array([prior_sd]), ("trend",), np.eye(1), has_trend=True))


def _on_the_diagonal(first: Array, second: Array) -> Array:
    gap = np.zeros((len(first), len(second)))
    return np.block([[first, gap], [gap.T, second]])


@dataclass(frozen=True)
class Factor:
    """Labels, one for each series, whose levels each shift capture."""

    name: str
    labels: Array
    prior_sd: float


def of_factors(factors: Sequence[Factor], series: int) -> Terms:
    """The overall level, and a column for each level of each factor that has several."""
    coded = [(factor, *distinct(factor.labels)) for factor in factors]
    coded = [(factor, codes, first) for factor, codes, first in coded if len(first) > 1]
    width = 1 + sum(len(first) for _factor, _codes, first in coded)
    remedy = _("Analyse fewer species or size classes at once.")
    limits.require(width, limits.COEFFICIENTS, _("Species, size classes and years"), remedy)
    limits.require(width * series, limits.DESIGN_CELLS, _("Series x species, size classes and years"), remedy)
    columns, names, prior_sd = np.zeros((series, width)), ["intercept"], [OVERALL]
    columns[:, 0] = 1
    for factor, codes, first in coded:
        columns[np.arange(series), len(names) + codes] = 1
        names += [f"{factor.name}[{label}]" for label in factor.labels[first]]
        prior_sd += [factor.prior_sd] * len(first)
    return Terms(columns, np.array(prior_sd), tuple(names), np.eye(width))


def with_formula(terms: Terms, formula: Formula, traits: Variables) -> tuple[Terms, list[str]]:
    """The terms with those of a formula, centred and scaled; and the terms of it that the data make redundant."""
    series = len(terms.columns)
    with_intercept = replace(formula, terms=((), *(term for term in formula.terms if term)))
    design = Design(with_intercept, traits, np.full(series, 1 / (INFORMATION * series)))
    names = tuple(design.names[1:])
    added = Terms(design.matrix[:, 1:], np.full(len(names), COVARIATE), names, design.to_coefficients[1:, 1:])
    return terms.joined(added), design.lost_terms
