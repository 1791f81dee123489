"""The animals never caught, as a parameter with a log link: one for each class."""

import numpy as np
from scipy import special

from recapture.arrays import Array
from recapture.catalogue.parameters import Kind, Parameter
from recapture.messages import N_
from recapture.models.engine import Model
from recapture.models.variables import Grid, Variable

NAME = "never_caught"
NEVER_CAUGHT = Parameter(NAME, Kind.COUNT, N_("Never caught"), default="~0 + class")


def grid(seen: Array) -> Grid:
    classes = Variable(np.arange(len(seen)), range(1, len(seen) + 1))
    return Grid(NEVER_CAUGHT, {"class": classes}, np.clip(seen, 5, 100), np.log(seen / 2))


def log_likelihood(unseen: Array, seen: Array, log_missed: Array) -> tuple[Array, Array]:
    """The log of N! / (N - n)! times the chance that N - n animals were missed, and its derivative in log(N - n)."""
    ways = special.gammaln(seen) - special.betaln(seen, unseen + 1)
    more = special.digamma(unseen + seen + 1) - special.digamma(unseen + 1)
    # At a large size the two terms cancel, and a series keeps the digits.
    more = np.where(unseen > 1e5, np.log1p(seen / (unseen + 0.5)), more)
    return (ways + unseen * log_missed).sum(axis=0), unseen * (more + log_missed)


def logarithms(model: Model, theta: Array) -> Array:
    """As (stack, class)."""
    part = model.parts[NAME]
    return np.asarray(part.predictor(theta[:, model.slices[NAME]])[:, part.index])
