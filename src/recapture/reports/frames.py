"""Plain tables, such as a plan or a simulation's results, as text, CSV or JSON."""

import math
from typing import Any

import pandas as pd

from recapture.messages import N_, _, number
from recapture.reports.data_files import cell_text
from recapture.reports.grids import Column, Grid
from recapture.reports.terminal import page_text
from recapture.reports.terms import heading, term
from recapture.reports.text import csv_bytes
from recapture.reports.tidy import json_text

_SHARES = {"bias", "median_bias", "error", "coverage", "width", "no_upper_limit", "no_estimate"}
# Translators: said of the number of recaptures that a plan expects.
_VERDICTS = {"ample": N_("ample"), "enough": N_("enough"), "too few": N_("too few")}


def _cell(name: str, value: Any) -> str:
    if name == "verdict":
        return _(_VERDICTS.get(value, value))
    if isinstance(value, str):
        return term(value) if name == "parameter" else value
    if pd.isna(value):
        return "-"
    if math.isinf(value):
        # Translators: said of an interval that has no upper limit.
        return _("open")
    if name == "precision":
        return "±" + number(value, ".0%")
    if name in _SHARES:
        return number(value, ".1%" if abs(value) < 10 else ",.0%")
    return number(value, ",.0f" if abs(value) >= 100 else ".3g")


def frame_grid(frame: pd.DataFrame) -> Grid:
    columns = [
        Column(heading(name), frame[name].dtype.kind in "if", [_cell(name, value) for value in frame[name]])
        for name in frame.columns
    ]
    return Grid.of("", columns)


def performance_text(frame: pd.DataFrame) -> str:
    """A simulation's results, with the values that all settings share said once."""
    settings = frame.columns[: list(frame.columns).index("parameter") + 1]
    shared = [name for name in settings if frame[name].nunique() == 1]
    values = ", ".join(f"{term(name)} {_cell(name, frame[name].iloc[0])}" for name in shared)
    opening = _("Simulated with {values}.", values=values) if shared else ""
    key = _(
        "Bias, error (root mean square) and width (the median interval's) are shares of the true value, over the"
        " studies that gave an estimate or an interval. Coverage counts a missing interval as a miss."
    )
    return page_text([opening, frame_grid(frame.drop(columns=[*shared, "truth", "median_bias"])), key])


def frame_bytes(frame: pd.DataFrame, form: str, **fields: Any) -> bytes:
    """`fields` stand beside the rows in JSON."""
    cells = frame.astype(object).where(frame.notna(), None)
    if form == "json":
        return (json_text({**fields, "rows": cells.to_dict("records")}) + "\n").encode()
    rows = [["inf" if value == math.inf else cell_text(value) for value in row] for row in cells.to_numpy().tolist()]
    return csv_bytes([list(frame.columns), *rows])
