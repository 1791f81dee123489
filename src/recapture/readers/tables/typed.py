"""Tables from sources whose cells have types: DataFrames and Python's own lists."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from recapture import limits
from recapture.errors import InputError, listed, quoted
from recapture.lazy import is_pandas, pd
from recapture.messages import _
from recapture.readers.cells.table import Column, Table, tidy, unique_names
from recapture.readers.tables import stored_numbers
from recapture.readers.tables.left_out import without_totals


def as_text(value: Any) -> str:
    """A cell as it would be typed. A float past 15 digits keeps its exponent, which shows that digits are lost."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NaT or value is pd.NA or value != value:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return stored_numbers.spelled(float(value))
    if isinstance(value, dt.datetime):
        return value.date().isoformat() if value.time() == dt.time() else value.isoformat(" ")
    return str(value)


def _column_of(name: str, values: Any) -> Column:
    """Its labels are not yet tidied, and still tell stored numbers from text."""
    if isinstance(values, pd.Series | pd.Categorical):
        series = pd.Series(values)
    else:
        series = pd.Series(list(values), dtype=object)
    try:
        codes, distinct = pd.factorize(series, use_na_sentinel=False)
    except TypeError:
        raise InputError(
            _("Column {name} holds lists or other containers. Give one value a cell.", name=quoted(name))
        ) from None
    found = distinct.tolist()
    labels = np.array([as_text(value) for value in found], object)
    column = Column(name, codes, labels, text=any(isinstance(value, str) for value in found[:100]))
    if isinstance(series.dtype, pd.CategoricalDtype) and series.dtype.ordered:
        column = replace(column, order=tuple(tidy([as_text(level) for level in series.dtype.categories])))
    return column


def _polars_values(series: Any) -> Any:
    """An Enum is Polars's ordered category."""
    if type(series.dtype).__name__ == "Enum":
        return pd.Categorical(series.to_list(), series.dtype.categories.to_list(), ordered=True)
    return series.to_list()


def is_frame(data: Any) -> bool:
    is_polars = hasattr(data, "get_columns") or hasattr(data, "collect")
    return isinstance(data, Mapping) or is_pandas(data, "DataFrame") or is_polars


def table_from_frame(data: Any) -> Table:
    """A pandas or Polars frame, or a dictionary of columns."""
    source = _("the DataFrame")
    if isinstance(data, pd.DataFrame):
        if any(name is not None and name not in data.columns for name in data.index.names):
            data = data.reset_index()
        pairs = [(name, data.iloc[:, position]) for position, name in enumerate(data.columns)]
    elif isinstance(data, Mapping):
        source = _("the columns given")
        pairs = [(name, values if np.ndim(values) else [values]) for name, values in data.items()]
    else:
        frame = data if hasattr(data, "get_columns") else data.collect()
        pairs = [(series.name, _polars_values(series)) for series in frame.get_columns()]
    lengths = {len(values) for name, values in pairs}
    if len(lengths) > 1:
        raise InputError(
            _(
                "{source}: the columns differ in length ({lengths}). Pad the short ones with None.",
                source=source,
                lengths=listed(sorted(lengths)),
            )
        )
    if not pairs or lengths == {0}:
        raise InputError(_("{source}: there are no rows. Check the data.", source=source))
    rows = lengths.pop()
    limits.require(rows, limits.ROWS, _("{source}, rows", source=source), _("Split the data."))
    limits.require_columns(len(pairs), source)
    labels = [" ".join(map(as_text, name)) if isinstance(name, tuple) else as_text(name) for name, values in pairs]
    headed = labels != list(map(str, range(len(pairs))))
    names = unique_names(tidy(labels) if headed else [""] * len(pairs))
    raw = [_column_of(name, values) for name, (label, values) in zip(names, pairs)]
    written = stored_numbers.written_as_text(label for column in raw for label in column.labels.tolist())
    columns = tuple(own.relabelled(tidy(stored_numbers.set_apart(own.labels.tolist(), written))) for own in raw)
    table = Table(source, columns, np.arange(1, rows + 1), point=True, written=written, headed=headed)
    occupied = np.logical_or.reduce([column.filled for column in columns])
    if not occupied.any():
        raise InputError(_("{source}: every cell is empty. Check the data.", source=source))
    return without_totals(table if occupied.all() else table.take(occupied))


def table_from_numbers(columns: Mapping[str, Any]) -> Table:
    """Plain numbers from a call or a command line. Messages name a row only where there are several."""
    table = replace(table_from_frame(columns), source=_("the numbers given"))
    return table if len(table) > 1 else replace(table, row_noun="")
