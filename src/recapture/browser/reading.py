"""How a study's columns were understood. A worker finds it, and the page hands it back with each request."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Reading:
    """`roles` and `by` name columns. `suits` are the commands that suit the data, best first.

    `factors` and `numbers` are the covariates that formulas may name, the latter each with its least and greatest
    value. `labels` are the columns by which results could be added up.
    """

    layout: str = ""
    roles: dict[str, list[str]] = field(default_factory=dict)
    by: list[str] = field(default_factory=list)
    suits: list[str] = field(default_factory=list)
    factors: list[str] = field(default_factory=list)
    numbers: dict[str, list[float]] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
