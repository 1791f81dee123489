"""What a fitted model reports: chances and numbers of animals, each a function of the coefficients."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from recapture.arrays import Array
from recapture.catalogue.parameters import Kind, Parameter
from recapture.models.engine import Model
from recapture.models.links import Link, link_of
from recapture.models.parts import Shown


@dataclass(frozen=True)
class Quantity:
    """`linked` takes a stack of coefficients, and gives each row's value on the scale of the `link`.

    A count is `seen` plus the exponential, and is at least `least`. `scatter` is variance that the coefficients do
    not carry. `process_variance` is the variance of the real number about the expected one, which only the recommended
    interval takes in. `gradient` is given where `linked` is linear. The design can speak of the `known` rows.
    `caution` is the code of a note that every estimate carries. Its precision is judged by `leverage` times its
    standard error, so that a rate's interval does not depend on the unit of time. `exact_limits` spares the search for
    profiles: given how far the log-likelihood may fall for each row, it gives both limits on the scale of the link.
    With `caution_explains_gaps`, the rows that have no estimate carry the `caution` too.
    """

    parameter: Parameter
    linked: Callable[[Array], Array]
    labels: Mapping[str, Array]
    seen: Array | float = 0.0
    least: Array | float = 0.0
    scatter: Array | float = 0.0
    process_variance: Array | float = 0.0
    gradient: Array | None = None
    known: Array | bool = True
    fixed: Array | bool = False
    caution: str = ""
    caution_explains_gaps: bool = False
    leverage: Array | float = 1.0
    exact_limits: Callable[[Array], tuple[Array, Array]] | None = None
    open_age: float | None = None

    @property
    def link(self) -> Link:
        return link_of(self.parameter)

    def from_link(self, values: Array) -> Array:
        return self.seen + self.link.inverse(values)


@dataclass(frozen=True)
class Reporting:
    """Where to report. `at` gives the values of animals' numeric covariates.

    To average models, all must report the same rows, so `shared` names the variables that any of them uses.
    """

    at: Mapping[str, Sequence[float]] = field(default_factory=dict)
    shared: Mapping[str, Sequence[str]] | None = None

    def names(self, parameter: str) -> Sequence[str]:
        return self.shared.get(parameter, ()) if self.shared else ()

    def rows(self, model: Model, parameter: str, *always: str) -> Shown:
        """The last of the variables that are `always` shown varies fastest."""
        fastest = always[-1] if always else "time"
        part = model.parts[parameter]
        return part.shown(
            [*self.names(parameter), *part.names, *always], self.at, fastest, merge=not (always or self.shared)
        )


def fitted(model: Model, parameter: Parameter, reporting: Reporting) -> Quantity:
    """A parameter as its formula gives it."""
    assert parameter.kind is not Kind.SHARE, "a share depends on the others in its set: see `shares`"
    rows = reporting.rows(model, parameter.name)
    gradient = np.zeros((len(rows.offset), model.size))
    gradient[:, model.slices[parameter.name]] = rows.matrix
    return Quantity(
        parameter,
        lambda theta: theta @ gradient.T + rows.offset,
        rows.labels,
        gradient=gradient,
        known=rows.known,
        fixed=rows.fixed,
        open_age=rows.open_age,
    )


def log_shares(eta: Array, axis: int = -1) -> Array:
    """The multinomial logit: log shares along an axis, with that of the reference category put first."""
    reference = np.zeros_like(eta.take([0], axis))
    every = np.concatenate([reference, eta], axis)
    every = every - every.max(axis, keepdims=True)
    return np.asarray(every - np.log(np.exp(every).sum(axis, keepdims=True)))


def shares(model: Model, parameter: str, rows: Shown, width: int) -> Callable[[Array], Array]:
    """The log-odds of a multinomial parameter whose rows come `width` at a time, as (stack, set, 1 + width)."""

    def linked(theta: Array) -> Array:
        eta = theta[:, model.slices[parameter]] @ rows.matrix.T + rows.offset
        logs = log_shares(eta.reshape(len(theta), -1, width))
        # The largest share's complement is summed from the others, which keeps its digits.
        largest = np.arange(width + 1) == logs.argmax(axis=-1)[..., None]
        others = np.log((np.exp(logs) * ~largest).sum(axis=-1, keepdims=True))
        return np.asarray(logs - np.where(largest, others, np.log1p(-np.exp(logs))))

    return linked
