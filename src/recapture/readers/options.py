"""What the user has settled about a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ReadOptions:
    """`by` is None where the user said nothing, and empty where all rows are to be pooled. `header` 0 is no header.

    `year_starts` is a month and a day. `modelled` are the names in the formulas. `also_by` are columns that were found
    to tell studies apart, where the user gave no `by`. `covariate_names` are the modelled names that the table must
    supply, each from a column or from columns numbered by occasion. `sheet_suits` tells, from its table, whether
    a workbook's sheet may be the one wanted, and `sheet_option` is the setting with which the user would choose one.
    """

    by: Sequence[str] | None = None
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    header: int | None = None
    decimal: str | None = None
    missing: Sequence[str] = ()
    dates: str | None = None
    pool: str | None = None
    groups: Sequence[tuple[str, Sequence[str]]] = ()
    covariates: Sequence[str] = ()
    intervals: Sequence[float] = ()
    sessions: Sequence[int] = ()
    year_starts: tuple[int, int] | None = None
    insist: bool = False
    modelled: Sequence[str] = ()
    also_by: Sequence[str] = ()
    totalled_by: Sequence[str] = ()
    covariate_names: Sequence[str] = ()
    sheet_suits: Callable[[Any], bool] | None = None
    sheet_option: str = "sheet"
