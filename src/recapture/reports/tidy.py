"""An outcome as DataFrames, CSV and JSON.

Large batches repeat the same few results, so each distinct row is formatted once and then joined to its group.
"""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from recapture import limits
from recapture._version import __version__
from recapture.arrays import Array, distinct
from recapture.messages import _
from recapture.notes import wordings
from recapture.outcome import COVARIATE, LABELS, Outcome
from recapture.reports.text import csv_bytes, csv_cells

_ROWS_A_CHUNK = 100_000


def _note_codes(keys: str) -> str:
    return " ".join(dict.fromkeys(wordings()[key].code for key in keys.split()))


def _result_columns(outcome: Outcome) -> dict[str, "pd.Series[Any]"]:
    """The columns after the group's. A covariate that has the name of another column gets a prefix."""
    table = outcome.table
    columns = {}
    for name in table.columns.drop(["group", "keys"]):
        bare = name.removeprefix(COVARIATE)
        clash = bare != name and (bare in table.columns or bare in outcome.groups.shown or bare == "notes")
        columns[f"covariate_{bare}" if clash else bare] = table[name]
    keys = table["keys"].cat
    codes, texts = pd.factorize(np.array([_note_codes(found) for found in keys.categories], object))
    columns["notes"] = pd.Series(pd.Categorical.from_codes(codes[keys.codes], pd.Index(texts)))
    return columns


def group_columns(outcome: Outcome, taken: Any) -> dict[str, Array]:
    return {f"group_{name}" if name in taken else name: values for name, values in outcome.groups.shown.items()}


def with_groups(outcome: Outcome, group: Array, columns: dict[str, Any]) -> pd.DataFrame:
    """A frame with a column for each group column in front; -1 stands for no group."""
    front = {
        name: np.append(values, np.array([None]))[group] for name, values in group_columns(outcome, columns).items()
    }
    return pd.DataFrame({**front, **columns}, index=pd.RangeIndex(len(group))).infer_objects()


def estimates_frame(outcome: Outcome) -> pd.DataFrame:
    columns = {
        name: values.astype(object).where(values.notna(), None) if values.dtype == "category" else values
        for name, values in _result_columns(outcome).items()
    }
    columns["occasion"] = columns["occasion"].astype("Int64")
    return with_groups(outcome, outcome.table["group"].to_numpy(), columns)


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
    swaps = {"nan": missing, "inf": infinite, "-inf": missing, "-0": "0"}
    texts = [text.removesuffix(".0") for text in map(repr, values.tolist())]
    return list(map(swaps.get, texts, texts))


def _distinct_rows(
    columns: dict[str, "pd.Series[Any]"], label: Callable[[list[Any]], list[str]], missing: str, infinite: str
) -> tuple[Array, dict[str, list[str]]]:
    """Each row's index among the distinct rows, and the text of each distinct row's cells."""
    raw = {name: (s.cat.codes if s.dtype == "category" else s).to_numpy() for name, s in columns.items()}
    index, first = distinct(*raw.values())
    texts = {}
    for name, series in columns.items():
        if series.dtype == "category":
            texts[name] = np.array([*label(series.cat.categories.tolist()), missing], object)[raw[name][first]].tolist()
        else:
            codes, values = pd.factorize(raw[name][first], use_na_sentinel=False)
            texts[name] = np.array(_number_texts(values, missing, infinite), object)[codes].tolist()
    return index, texts


def _joined(fronts: list[str], group: Array, backs: list[str], index: Array) -> Iterator[str]:
    parts = np.array(fronts, object), np.array(backs, object)
    for start in range(0, len(group), _ROWS_A_CHUNK):
        rows = np.s_[start : start + _ROWS_A_CHUNK]
        yield "".join(np.column_stack([parts[0][group[rows]], parts[1][index[rows]]]).ravel().tolist())


def csv_chunks(outcome: Outcome) -> Iterator[str]:
    """The first chunk holds a byte-order mark if any text needs one; see `csv_bytes`."""
    if not len(outcome.table) and len(outcome.tests):
        frame = tests_frame(outcome).astype(object).fillna("")
        yield csv_bytes([list(frame.columns), *frame.itertuples(index=False)]).decode()
        return
    columns = _result_columns(outcome)
    groups = group_columns(outcome, columns)
    index, texts = _distinct_rows(columns, csv_cells, "", "inf")
    fronts = [""] * outcome.groups.size
    if groups:
        cells = (csv_cells(np.where(pd.isna(values), "", values).tolist()) for values in groups.values())
        fronts = list(map(",".join, zip(*cells, fronts)))
    backs = [",".join(cells) + "\n" for cells in zip(*texts.values())]
    header = ",".join(csv_cells([*groups, *columns])) + "\n"
    yield header if all("".join(part).isascii() for part in (header, fronts, backs)) else "\ufeff" + header
    yield from _joined(fronts, outcome.table["group"].to_numpy(), backs, index)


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
    table = outcome.table
    columns = {name: table[name] for name in table.columns.drop(["group", "keys"])}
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
    for position, chunk in enumerate(_joined(fronts, table["group"].to_numpy(), backs, index)):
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
