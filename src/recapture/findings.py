"""What an estimator hands back: blocks of estimates, with the cautions that are tied to them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from recapture.arrays import Array
from recapture.notes import Remark


@dataclass(frozen=True)
class Settings:
    """The choices that estimators share. `alpha` and `beta` are Carle and Strub's prior."""

    level: float = 0.95
    interval: str = "recommended"
    legacy: bool = False
    seed: int = 1
    alpha: float = 1.0
    beta: float = 1.0

    @property
    def recommended(self) -> bool:
        return self.interval == "recommended"

    @property
    def tail(self) -> float:
        return (1 - self.level) / 2


@dataclass(frozen=True)
class Caution:
    """A note's key, the cells that it applies to, and the facts that its wording needs."""

    key: str
    where: Array
    facts: dict[str, Any]


@dataclass
class Rows:
    """The estimates of one parameter. The first axis of `estimate` runs over studies.

    Every other array broadcasts to its shape. NaN is "not estimable"; an infinite `upper` is "no upper limit".
    `present` picks the cells that exist where studies differ in length.
    """

    parameter: str
    estimate: Array
    se: Array | float = np.nan
    lower: Array | float = np.nan
    upper: Array | float = np.nan
    interval: Array | str | None = None
    occasion: Array | int | None = None
    state: Array | None = None
    to_state: Array | None = None
    covariates: dict[str, Array] = field(default_factory=dict)
    extras: dict[str, Array] = field(default_factory=dict)
    present: Array | bool = True
    cautions: list[Caution] = field(default_factory=list)
    # Its limits are whole numbers of animals.
    whole: bool = False
    # The age whose rows stand for all older animals too.
    open_age: float | None = None

    def warn(self, key: str, where: Array | bool, **facts: Any) -> Self:
        mask = np.broadcast_to(where & np.asarray(self.present), self.estimate.shape)
        if mask.any():
            self.cautions.append(Caution(key, mask, facts))
        return self

    def bound(self, name: Array | str, lower: Array, upper: Array) -> Self:
        self.interval, self.lower, self.upper = name, lower, upper
        return self

    def scaled(self, parameter: str, factor: Array) -> "Rows":
        """This quantity in other units, for the studies that have a factor."""
        known = np.isfinite(factor)
        return replace(
            self,
            parameter=parameter,
            estimate=self.estimate * factor,
            se=self.se * factor,
            lower=self.lower * factor,
            upper=self.upper * factor,
            present=known & self.present,
            cautions=[replace(caution, where=caution.where & known) for caution in self.cautions],
        )


@dataclass(frozen=True)
class Check:
    """A chi-square test of an assumption, one value a study; NaN where it cannot be made.

    `c_hat` is given only where it is not the statistic over its degrees of freedom.
    """

    test: str
    statistic: Array
    df: Array
    p_value: Array
    c_hat: Array | None = None

    @property
    def failed(self) -> Array:
        return self.p_value < 0.05


@dataclass
class Findings:
    """All that one method found. `groups` gives the group of each study; -1 stands for the whole file."""

    method: str
    groups: Array
    rows: list[Rows] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    models: list[dict[str, Any]] = field(default_factory=list)
    coefficients: list[dict[str, Any]] = field(default_factory=list)
    # Works out the observed and expected counts under the best model, which few callers want.
    histories: Callable[[], list[dict[str, Any]]] | None = None

    @property
    def only_group(self) -> int | None:
        return int(self.groups[0]) if len(self.groups) == 1 else None
