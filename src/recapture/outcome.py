"""Findings gathered into tidy tables, with a status for every estimate and its notes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from string import Formatter
from typing import Any

import numpy as np

from recapture.arrays import Array, coded, distinct, is_blank
from recapture.errors import InputError, listed
from recapture.findings import Caution, Findings, Rows, Settings
from recapture.groups import Groups
from recapture.lazy import pd
from recapture.messages import SOURCE_LANGUAGE, ngettext, speaking, voice
from recapture.notes import Note, Remark, folded, wordings

LABELS = ("method", "parameter", "occasion", "state", "to_state")
NUMBERS = ("estimate", "se", "lower", "upper")
STATUSES = ("ok", "weak", "not_estimable")
COVARIATE = "covariates."
# The bits of an integer that can be used with no overflow.
_BITS = 60


@dataclass(frozen=True)
class Provenance:
    """How the input was understood. `columns` maps each role to the columns that played it; `unused` played none.

    `layout` is in English, as JSON gives it, and is translated where it is shown.
    """

    source: str = ""
    layout: str = ""
    form: str = ""
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    paths: Sequence[str] = ()
    faults: Sequence[InputError] = ()
    unused: Sequence[str] = ()
    layout_key: str = ""
    # The histories that were read, which know when the occasions were, even where the study is a summary of them.
    histories: Any = None


@dataclass(frozen=True)
class Labels:
    """A column of few values, as `names[codes]`. The code -1 stands for no value."""

    codes: Array
    names: list[Any]

    def equal_to(self, name: Any) -> Array:
        return np.asarray(np.array([*(own == name for own in self.names), False])[self.codes])


def _cells(rows: Rows, values: Any) -> Array:
    full = np.broadcast_to(values, rows.estimate.shape)
    return full.ravel() if rows.present is True else full[np.broadcast_to(rows.present, full.shape)]


class _Arrangement:
    """Where each block's cells stand among the rows of a table, which are in order of `group`."""

    def __init__(self, blocks: Sequence[tuple[Findings, Rows]]) -> None:
        self.blocks = [rows for _, rows in blocks]
        owners = [_cells(rows, found.groups.reshape(-1, *[1] * (rows.estimate.ndim - 1))) for found, rows in blocks]
        group = np.concatenate([np.zeros(0, int), *owners])
        order, place = np.argsort(group, kind="stable"), np.empty(len(group), np.intp)
        place[order] = np.arange(len(group))
        self.group = group[order]
        self._places = np.split(place, np.cumsum([len(owner) for owner in owners], dtype=int))

    def column(self, values: Iterable[Any], blank: np.generic) -> Array:
        """From each block's array, or one value for all its cells, or None."""
        column = np.full(len(self.group), blank)
        for rows, places, value in zip(self.blocks, self._places, values):
            if value is not None:
                column[places] = _cells(rows, value) if np.ndim(value) else value
        return column

    def numbers(self, values: Iterable[Any]) -> Array:
        return self.column(values, np.float64(np.nan))

    def labels(self, values: Iterable[Any]) -> Labels:
        known: dict[Any, int] = {}

        def codes(value: Any) -> Any:
            if not isinstance(value, np.ndarray):
                return None if value is None else known.setdefault(value, len(known))
            own, names = coded(value.ravel())
            found = [-1 if blank else codes(name) for name, blank in zip(names.tolist(), is_blank(names).tolist())]
            return np.array(found, np.int32)[own].reshape(value.shape)

        return Labels(self.column(map(codes, values), np.int32(-1)), list(known))


def _caution_bits(rows: Rows, bit_of: Mapping[str, int]) -> Array | None:
    if not rows.cautions:
        return None
    bits = np.zeros(rows.estimate.shape, np.int64)
    for caution in rows.cautions:
        if caution.key in bit_of:
            np.bitwise_or(bits, 1 << bit_of[caution.key], out=bits, where=caution.where)
    return bits


def _explain_gaps(rows: Rows) -> None:
    """No estimate is missing without a note that says why."""
    unexplained = ~np.isfinite(rows.estimate)
    for caution in rows.cautions:
        if wordings()[caution.key].weakens:
            unexplained &= ~caution.where
    rows.warn("not_computable", unexplained)


def _place(rows: Rows, cell: tuple[int, ...]) -> tuple[str, Any] | None:
    for kind, values in (("occasion", rows.occasion), ("zone", rows.state)):
        if values is not None:
            return kind, np.broadcast_to(values, rows.estimate.shape)[cell]
    return None


def _where(places: set[tuple[str, Any]]) -> str:
    """A sentence that names the occasions concerned or, failing those, the zones."""
    if occasions := sorted(value for kind, value in places if kind == "occasion"):
        return ngettext(
            "This concerns occasion {numbers}.",
            "This concerns occasions {numbers}.",
            len(occasions),
            numbers=listed(occasions, most=12),
        )
    if zones := sorted(value for kind, value in places if kind == "zone"):
        return ngettext(
            "This concerns zone {names}.", "This concerns zones {names}.", len(zones), names=listed(zones, most=12)
        )
    return ""


@cache
def facts_of(key: str) -> frozenset[str]:
    """The names of the facts that a note takes."""
    fields = {name for _text, name, _form, _conversion in Formatter().parse(wordings()[key].text) if name}
    return frozenset(fields - {"setting", "command"})


def _worded(key: str, facts: Mapping[str, Any], places: set[tuple[str, Any]]) -> str:
    text = wordings()[key].say(where=_where(places), **facts)
    # With no place to name, the sentence on places leaves a gap.
    return folded(text) if "where" in facts_of(key) else text


@dataclass(frozen=True)
class Outcome:
    """Everything that one analysis produced. `study` is its data, one entry a group, for figures and reports.

    Some facts of its notes are already in its `language`. If that is not English, `again` repeats it in English.
    """

    command: str
    groups: Groups
    findings: Sequence[Findings]
    remarks: Sequence[Remark]
    settings: Settings
    provenance: Provenance
    options: Mapping[str, Any]
    study: Any = None
    language: str = field(default_factory=lambda: voice().language)
    again: Callable[[], Outcome] | None = None

    def __post_init__(self) -> None:
        for _, rows in self._blocks():
            _explain_gaps(rows)

    def in_english(self) -> Outcome:
        """For programs. If the data have changed or gone since, it is this one, so that the numbers are right."""
        with suppress(InputError), speaking(language=SOURCE_LANGUAGE):
            if self.again and (other := self.again()).table[list(NUMBERS)].equals(self.table[list(NUMBERS)]):
                return other
        return self

    def _blocks(self) -> Iterator[tuple[Findings, Rows]]:
        return ((found, rows) for found in self.findings for rows in found.rows)

    def _cautions(self) -> Iterator[tuple[Findings, Rows, Caution]]:
        return ((found, rows, caution) for found, rows in self._blocks() for caution in rows.cautions)

    @cached_property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(found.method for found in self.findings))

    @cached_property
    def table(self) -> pd.DataFrame:
        """The `columns` as a frame, with categories for labels."""
        columns = dict(self.columns)
        for name, column in columns.items():
            if isinstance(column, Labels):
                names = pd.Index(column.names, dtype=None if name in ("status", "keys") else object)
                columns[name] = pd.Categorical.from_codes(column.codes, names)
        return pd.DataFrame(columns, copy=False)

    @cached_property
    def columns(self) -> dict[str, Any]:
        """Arrays and `Labels`, with one row an estimate, in order of group.

        `group` is an index, and `keys` lists the row's note keys.
        """
        blocks = list(self._blocks())
        arrangement = _Arrangement(blocks)
        numbers, labels = arrangement.numbers, arrangement.labels

        def each(name: str) -> list[Any]:
            return [getattr(rows, name) for _, rows in blocks]

        columns: dict[str, Any] = {"group": arrangement.group, "method": labels([f.method for f, _ in blocks])}
        columns |= {name: labels(each(name)) for name in LABELS[1:]}
        for name in dict.fromkeys(name for covariates in each("covariates") for name in covariates):
            columns[COVARIATE + name] = labels([covariates.get(name) for covariates in each("covariates")])
        columns |= {name: numbers(each(name)) for name in NUMBERS}
        for name in dict.fromkeys(name for extras in each("extras") for name in extras):
            columns[name] = numbers([extras.get(name) for extras in each("extras")])
        missing, unbounded = ~np.isfinite(columns["estimate"]), ~np.isfinite(columns["lower"])
        for name, values in columns.items():
            if not isinstance(values, Labels) and name not in ("group", "upper"):
                values[~np.isfinite(values) | (missing & (name != "lower"))] = np.nan
        columns["upper"][~unbounded & np.isnan(columns["upper"])] = np.inf
        columns["upper"][unbounded] = np.nan
        columns["interval"] = labels(each("interval"))
        columns["interval"].codes[unbounded] = -1
        columns["status"], columns["keys"] = self._verdicts(arrangement, missing)
        return columns

    def _verdicts(self, arrangement: _Arrangement, missing: Array) -> tuple[Labels, Labels]:
        """Each row's status and note keys. A row's keys are gathered as the bits of as many integers as they need."""
        keys = list(dict.fromkeys(caution.key for _, _, caution in self._cautions()))
        words = []
        for start in range(0, max(len(keys), 1), _BITS):
            bit_of = {key: bit for bit, key in enumerate(keys[start : start + _BITS])}
            words.append(arrangement.column((_caution_bits(rows, bit_of) for rows in arrangement.blocks), np.int64(0)))
        codes, first = distinct(*words)
        sets = [
            [key for index, key in enumerate(keys) if words[index // _BITS][row] >> (index % _BITS) & 1]
            for row in first
        ]
        status = np.array([any(wordings()[key].weakens for key in found) for found in sets], np.int8)[codes]
        status[missing] = 2
        return Labels(status, list(STATUSES)), Labels(codes, [" ".join(found) for found in sets])

    @cached_property
    def _all_remarks(self) -> list[Remark]:
        return [*self.remarks, *(remark for found in self.findings for remark in found.remarks)]

    def noted_groups(self, among: Collection[str] | None = None) -> dict[str, Array]:
        """For each note key, by default of all, the groups that have it; -1 stands for the whole file."""
        parts: dict[str, list[Array]] = {}
        for remark in self._all_remarks:
            parts.setdefault(remark.key, []).append(np.array([-1 if remark.group is None else remark.group]))
        for found, _, caution in self._cautions():
            flagged = caution.where.reshape(len(found.groups), -1).any(axis=1)
            parts.setdefault(caution.key, []).append(found.groups[flagged])
        return {
            key: np.unique(np.concatenate(groups)) for key, groups in parts.items() if among is None or key in among
        }

    @cached_property
    def unfished(self) -> Array:
        """The groups that were not fished."""
        noted = self.noted_groups(("not_fished", "not_fished-marked"))
        groups = np.unique(np.concatenate(list(noted.values()))) if noted else np.zeros(0, int)
        return np.asarray(groups[groups >= 0])

    def messages(self, among: Sequence[int] | None = None) -> list[tuple[int | None, str, str]]:
        """(group, key, text) of the notes on the whole file and on those groups; by default on all."""
        wanted = np.full(self.groups.size, among is None)
        wanted[list(among or ())] = True
        gathered: dict[tuple[int, str], tuple[dict[str, Any], set[tuple[str, Any]]]] = {}
        for found, rows, caution in self._cautions():
            chosen = wanted[found.groups].reshape(-1, *[1] * (rows.estimate.ndim - 1))
            facts = {name: np.broadcast_to(fact, rows.estimate.shape) for name, fact in caution.facts.items()}
            placed = "where" in facts_of(caution.key)
            for cell in map(tuple, np.argwhere(caution.where & chosen).tolist()):
                entry = (int(found.groups[cell[0]]), caution.key)
                if entry not in gathered:
                    gathered[entry] = ({name: fact[cell] for name, fact in facts.items()}, set())
                if placed and (place := _place(rows, cell)):
                    gathered[entry][1].add(place)
        notes: list[tuple[int | None, str, str]] = [
            (remark.group, remark.key, wordings()[remark.key].say(**remark.facts))
            for remark in self._all_remarks
            if remark.group is None or wanted[remark.group]
        ]
        notes += [(group, key, _worded(key, facts, places)) for (group, key), (facts, places) in gathered.items()]
        return sorted(dict.fromkeys(notes), key=lambda note: -1 if note[0] is None else note[0])

    def notes(self) -> tuple[Note, ...]:
        return tuple(Note(self.groups.key(group), wordings()[key].code, text) for group, key, text in self.messages())

    @cached_property
    def tests(self) -> pd.DataFrame:
        """One row a test that could be made, in order of group."""
        checks = [(found.groups, check) for found in self.findings for check in found.checks]
        columns = {
            "group": np.concatenate([np.zeros(0, int), *(groups for groups, _ in checks)]),
            "test": np.repeat(np.array([c.test for _, c in checks], object), [len(g) for g, _ in checks]),
        }
        for name in ("statistic", "df", "p_value"):
            columns[name] = np.concatenate([np.zeros(0), *(getattr(check, name) for _, check in checks)])
        frame = pd.DataFrame(columns)
        if any(check.c_hat is not None for _, check in checks):
            own = [np.full(len(groups), np.nan) if check.c_hat is None else check.c_hat for groups, check in checks]
            frame["c_hat"] = np.concatenate(own)
        frame = frame.dropna(subset="statistic").drop_duplicates(["group", "test"])
        if (total := frame["test"].isin(["total", "all_groups"])).any():
            frame["c_hat"] = (frame["statistic"] / frame["df"]).where(total)
        return frame.astype({"df": int}).sort_values(
            "group", key=lambda group: group % (self.groups.size + 1), kind="stable", ignore_index=True
        )

    @cached_property
    def findings_by_group(self) -> dict[int | None, list[Findings]]:
        """Those of one group alone, by its index, and under None those of several."""
        found: dict[int | None, list[Findings]] = {}
        for part in self.findings:
            found.setdefault(part.only_group, []).append(part)
        return found

    @cached_property
    def histories(self) -> list[dict[str, Any]]:
        """The observed and expected counts of all groups, each with its group's index and its method."""
        return [
            {"group": found.only_group, "method": found.method, **record}
            for found in self.findings
            if found.histories
            for record in found.histories()
        ]

    def records(self, kind: str) -> list[dict[str, Any]]:
        """The `models` or `coefficients` of all groups, each with its group's index and its method."""
        return [
            {"group": found.only_group, "method": found.method, **record}
            for found in self.findings
            for record in getattr(found, kind)
        ]
