"""An outcome as DataFrames, CSV and JSON.

Large batches repeat the same few results, so each distinct row is formatted once and then joined to its group.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from recapture import limits
from recapture._version import __version__
from recapture.arrays import Array, coded, distinct, is_blank
from recapture.lazy import pd
from recapture.messages import _
from recapture.notes import wordings
from recapture.outcome import COVARIATE, LABELS, Labels, Outcome
from recapture.reports.text import csv_bytes, csv_cells

# Few enough that each chunk can use the memory of the one before.
_ROWS_A_CHUNK = 1000


def _note_codes(keys: str) -> str:
    return " ".join(dict.fromkeys(wordings()[key].code for key in keys.split()))


def _estimate_columns(outcome: Outcome) -> dict[str, Array | Labels]:
    return {name: column for name, column in outcome.columns.items() if name not in ("group", "keys")}


def _result_columns(outcome: Outcome) -> dict[str, Array | Labels]:
    """The columns after the group's. A covariate that has the name of another column gets a prefix."""
    columns = {}
    for name, column in _estimate_columns(outcome).items():
        bare = name.removeprefix(COVARIATE)
        clash = bare != name and (bare in outcome.columns or bare in outcome.groups.shown or bare == "notes")
        columns[f"covariate_{bare}" if clash else bare] = column
    keys = outcome.columns["keys"]
    columns["notes"] = Labels(keys.codes, list(map(_note_codes, keys.names)))
    return columns


def group_columns(outcome: Outcome, taken: Any) -> dict[str, Array]:
    return {f"group_{name}" if name in taken else name: values for name, values in outcome.groups.shown.items()}


def with_groups(outcome: Outcome, group: Array, columns: dict[str, Any]) -> pd.DataFrame:
    """A frame with a column for each group column in front; -1 stands for no group."""
    front = {
        name: np.append(values, np.array([None]))[group] for name, values in group_columns(outcome, columns).items()
    }
    return pd.DataFrame({**front, **columns}, index=pd.RangeIndex(len(group))).infer_objects()


def _series(column: Array | Labels) -> pd.Series[Any]:
    if isinstance(column, Labels):
        return pd.Series(np.array([*column.names, None], object)[column.codes], dtype=object)
    return pd.Series(column)


def estimates_frame(outcome: Outcome) -> pd.DataFrame:
    columns = {name: _series(column) for name, column in _result_columns(outcome).items()}
    columns["occasion"] = columns["occasion"].astype("Int64")
    return with_groups(outcome, outcome.columns["group"], columns)


def tests_frame(outcome: Outcome) -> pd.DataFrame:
    tests = outcome.tests
    return with_groups(outcome, tests["group"].to_numpy(), {name: tests[name] for name in tests.columns[1:]})


def records_frame(outcome: Outcome, kind: str) -> pd.DataFrame:
    """The models or the coefficients, with a column for each formula."""
    records = outcome.records(kind)
    flat = [{**record.get("formulas", {}), **record} for record in records]
    frame = pd.DataFrame(flat).drop(columns=["group", "formulas", "covariance"], errors="ignore")
    group = np.array([-1 if record["group"] is None else record["group"] for record in records], int)
    return with_groups(outcome, group, {name: frame[name] for name in frame.columns})


def histories_frame(outcome: Outcome) -> pd.DataFrame:
    """With a column for each covariate. One that has the name of another column gets a prefix."""
    records, own = outcome.histories, ("history", "released", "observed", "expected")
    columns = {"method": [record["method"] for record in records]}
    for name in dict.fromkeys(name for record in records for name in record["covariates"]):
        clash = name in (*own, "method") or name in outcome.groups.shown
        columns[f"covariate_{name}" if clash else name] = [record["covariates"].get(name) for record in records]
    columns |= {name: [record[name] for record in records] for name in own}
    columns["history"] = [history or "other" for history in columns["history"]]
    return with_groups(outcome, np.array([record["group"] for record in records], int), columns)


def covariance_frame(outcome: Outcome) -> pd.DataFrame:
    records = outcome.records("coefficients")
    limits.require(
        len(records) ** 2, limits.ARRAY_CELLS, _("Cells of the covariance matrix"), _("Analyse fewer groups at once.")
    )
    matrix, start = np.full((len(records), len(records)), np.nan), 0
    for found in outcome.findings:
        end = start + len(found.coefficients)
        for row, record in enumerate(found.coefficients, start):
            matrix[row, start:end] = record["covariance"]
        start = end
    names = [f"{record['parameter']}:{record['term']}" for record in records]
    return pd.DataFrame(matrix, names, names)


def _number_texts(values: Array, missing: str, infinite: str) -> list[str]:
    """Every digit that a number has, and no ".0" on a whole one."""
    texts = np.full(len(values), missing, object)
    whole = (values == np.trunc(values)) & (np.abs(values) < 1e16)
    other = np.isfinite(values) & ~whole
    texts[whole] = list(map(str, values[whole].astype(np.int64).tolist()))
    texts[other] = list(map(repr, values[other].tolist()))
    texts[np.isposinf(values)] = infinite
    return list(texts.tolist())


def _distinct_rows(
    columns: dict[str, Array | Labels], label: Callable[[list[Any]], list[str]], missing: str, infinite: str
) -> tuple[Array, dict[str, list[str]]]:
    """Each row's index among the distinct rows, and the text of each distinct row's cells."""
    # Numbers with the same bits have the same text.
    index, first = distinct(*(own.codes if isinstance(own, Labels) else own.view(np.int64) for own in columns.values()))
    texts = {}
    for name, column in columns.items():
        if isinstance(column, Labels):
            codes, written = column.codes[first], [*label(column.names), missing]
        else:
            codes, values = coded(column[first])
            written = _number_texts(values, missing, infinite)
        texts[name] = np.array(written, object)[codes].tolist()
    return index, texts


def _joined(fronts: list[str], group: Array, backs: list[str], index: Array) -> Iterator[str]:
    parts = np.array(fronts, object), np.array(backs, object)
    for start in range(0, len(group), _ROWS_A_CHUNK):
        rows = np.s_[start : start + _ROWS_A_CHUNK]
        pieces = [""] * (2 * len(group[rows]))
        pieces[::2], pieces[1::2] = parts[0][group[rows]].tolist(), parts[1][index[rows]].tolist()
        yield "".join(pieces)


def _label_cells(values: Array) -> list[str]:
    labels = values.tolist()
    return csv_cells(
        labels if set(map(type, labels)) <= {str, int} else np.where(is_blank(values), "", values).tolist()
    )


def csv_chunks(outcome: Outcome) -> Iterator[str]:
    """The first chunk holds a byte-order mark if any text needs one; see `csv_bytes`."""
    if not len(outcome.columns["group"]) and len(outcome.tests):
        frame = tests_frame(outcome).astype(object).fillna("")
        yield csv_bytes([list(frame.columns), *frame.itertuples(index=False)]).decode()
        return
    columns = _result_columns(outcome)
    groups = group_columns(outcome, columns)
    index, texts = _distinct_rows(columns, csv_cells, "", "inf")
    cells = list(map(_label_cells, groups.values())) or [[""] * outcome.groups.size]
    fronts = cells[0] if len(cells) == 1 else list(map(",".join, zip(*cells)))
    comma = "," if groups else ""
    backs = [f"{comma}{row}\n" for row in map(",".join, zip(*texts.values()))]
    header = ",".join(csv_cells([*groups, *columns])) + "\n"
    yield header if all(map(str.isascii, [header, *fronts, *backs])) else "\ufeff" + header
    yield from _joined(fronts, outcome.columns["group"], backs, index)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not np.isfinite(value) else value


def json_text(value: Any) -> str:
    return json.dumps(_strict(value), allow_nan=False)


def _json_objects(columns: dict[str, Array], size: int) -> list[str]:
    """Each leaves out the columns that its group lacks."""
    pairs = []
    for name, values in columns.items():
        codes, labels = pd.factorize(values)
        texts = [f"{json.dumps(name)}: {json.dumps(label)}" for label in labels.tolist()]
        pairs.append(np.array([*texts, ""], object)[codes].tolist())
    return ["{" + ", ".join(filter(None, parts)) + "}" for parts in zip(*pairs)] if pairs else ["{}"] * size


def _json_estimates(outcome: Outcome, keys: list[str]) -> Iterator[str]:
    columns = _estimate_columns(outcome)
    index, texts = _distinct_rows(columns, lambda labels: list(map(json_text, labels)), "null", "null")
    covariates = [
        [f"{json.dumps(name.removeprefix(COVARIATE))}: {text}" if text != "null" else "" for text in texts.pop(name)]
        for name in list(texts)
        if name.startswith(COVARIATE)
    ]
    texts["covariates"] = [
        "{" + ", ".join(filter(None, parts)) + "}" for parts in zip(*covariates, [""] * len(texts["method"]))
    ]
    names = list(dict.fromkeys([*LABELS, "covariates", *texts]))
    template = "".join(f', "{name}": %s' for name in names) + "}"
    backs = [template % cells for cells in zip(*(texts[name] for name in names))]
    fronts = [f',\n  {{"group": {key}' for key in keys]
    if outcome.groups.details:
        details = _json_objects(outcome.groups.details, len(keys))
        fronts = [f'{front}, "details": {detail}' for front, detail in zip(fronts, details)]
    for position, chunk in enumerate(_joined(fronts, outcome.columns["group"], backs, index)):
        yield chunk if position else chunk[1:]


def json_chunks(outcome: Outcome) -> Iterator[str]:
    keys = _json_objects(outcome.groups.keys, outcome.groups.size)

    def section(name: str, records: Any) -> str:
        """`records` are pairs of a group and its other fields."""
        lines = [
            f'\n  {{"group": {"{}" if group is None or group < 0 else keys[group]}, {json_text(rest)[1:]}'
            for group, rest in records
        ]
        return f',\n "{name}": [{",".join(lines)}]'

    yield '{"estimates": ['
    yield from _json_estimates(outcome, keys)
    yield "]"
    yield section(
        "notes", ((g, {"code": wordings()[key].code, "message": text}) for g, key, text in outcome.messages())
    )
    for kind, records in (
        ("models", outcome.records("models")),
        ("tests", outcome.tests.to_dict("records")),
        ("coefficients", outcome.records("coefficients")),
    ):
        yield section(kind, ((record.pop("group"), record) for record in records))
    origin = outcome.provenance
    about = {"command": outcome.command, "version": __version__, "level": outcome.settings.level}
    about |= {"source": origin.source, "layout": origin.layout, "columns": dict(origin.columns)}
    yield f',\n "about": {json_text(about)}}}\n'
