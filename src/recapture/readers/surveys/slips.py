"""Slips that filling in zeros and adding up would turn into wrong numbers that look sound."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recapture.arrays import Array, commonest, distinct, first_rows, greatest
from recapture.errors import listed, listed_with_more, quoted
from recapture.lazy import pd
from recapture.messages import _
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.record import Doubt
from recapture.readers.surveys import spellings
from recapture.readers.surveys.completing import Completion
from recapture.readers.surveys.twins import twins
from recapture.readers.surveys.visits import WrittenVisits

_MOST_NAMED = 5
# Sizes of one site that differ by less than this share were only rounded.
_ROUNDING = 0.02
# A misspelling is at no more than so many visits, or so many times rarer than the name, unless that is a long one.
_FEW_VISITS, _RARER, _LONG_NAME = 2, 4, 10


@dataclass(frozen=True)
class Slip:
    """It puts in doubt these `visits`, a mask: all their series or, with a `column`, those that have these `labels`."""

    key: str
    facts: Mapping[str, Any]
    visits: Array
    column: str = ""
    labels: Sequence[Any] = ()

    def doubt(self, whole: Completion, keys: Mapping[str, Array]) -> Doubt:
        series = np.isin(whole.visit, np.flatnonzero(self.visits))
        if self.column:
            series = series & pd.Series(keys[self.column]).isin(self.labels).to_numpy()
        return Doubt(self.key, self.facts, series)


def _first_few(texts: Sequence[str], size: int) -> str:
    return listed_with_more(texts, size - len(texts)) if size > len(texts) else listed(texts)


def _for(stray: str, rows: str, usual: str) -> str:
    # Translators: a name that may be mistyped, its rows, and the name that may be meant.
    return _("{stray} ({rows}) for {usual}", stray=quoted(stray), rows=rows, usual=quoted(usual))


def _of_visits(visits: WrittenVisits) -> Iterator[Slip]:
    if (pairs := twins(visits)).size:
        named = [
            _for(visits.name(stray), visits.rows_phrase(visits.visit == stray), visits.name(usual))
            for stray, usual in pairs.T[:_MOST_NAMED].tolist()
        ]
        concerned = np.isin(np.arange(visits.size), pairs)
        yield Slip("label_in_doubt-visit", {"slips": _first_few(named, pairs.shape[1])}, concerned)


def _misspelt(visits: WrittenVisits, codes: Array, texts: list[str]) -> list[tuple[int, int]]:
    """Pairs of labels, the rarer first. `codes` are those of the rows."""
    plain = pd.factorize(np.array(list(map(spellings.plain, texts))))[0]
    first = first_rows(plain, len(texts))[plain]
    pairs = [(own, other) for own, other in enumerate(first.tolist()) if own != other]
    seen = np.bincount(codes[distinct(codes, visits.visit)[1]], minlength=len(texts))
    if near := list(spellings.near_names(texts, swaps_of_codes_only=True)):
        for pair, whole in zip(near, visits.could_be_one(codes, visits.visit, *np.array(near).T)):
            fewer, more = sorted(seen[list(pair)])
            if whole and (fewer <= max(_FEW_VISITS, more / _RARER) or len(texts[pair[0]]) >= _LONG_NAME):
                pairs.append(pair)
    rows = np.bincount(codes, minlength=len(texts))
    return [(own, other) if rows[own] <= rows[other] else (other, own) for own, other in dict.fromkeys(pairs)]


def _of_kinds(visits: WrittenVisits) -> Iterator[Slip]:
    for name in visits.labels.names.of_kind:
        codes, labels = pd.factorize(visits.labels.keys[name])
        codes, texts = codes[visits.series], list(map(str, labels.tolist()))
        if pairs := _misspelt(visits, codes, texts):
            named = [
                _for(texts[own], visits.rows_phrase(codes == own), texts[other]) for own, other in pairs[:_MOST_NAMED]
            ]
            facts = {"column": quoted(name), "slips": _first_few(named, len(pairs))}
            concerned = visits.having(np.isin(codes, [own for own, _other in pairs]))
            yield Slip("label_in_doubt-kind", facts, concerned, name, labels[np.unique(pairs)].tolist())


def _blanks(visits: WrittenVisits) -> Iterator[Slip]:
    """Animals with no species, no year, or no label of the site that says most."""
    labels, caught = visits.labels, visits.catches.total > 0
    finest = sorted(labels.names.site, key=lambda name: visits.codes([name]).max())[-1:]
    blanks = {name: labels.is_blank(name) for name in (*finest, *labels.names.year)}
    blanks |= dict.fromkeys(labels.names.species[:1], visits.unnamed)
    for name, blank in blanks.items():
        if (rows := (blank & caught)[visits.series]).any() and not blank.all():
            facts = {"column": quoted(name), "rows": visits.rows_phrase(rows)}
            yield Slip("label_missing", facts, visits.having(rows))


def _two_sizes(visits: WrittenVisits) -> Iterator[Slip]:
    roles, catches = visits.reading.roles, visits.catches
    for size, measures in ((catches.area, ("area", "width")), (catches.reach_length, ("reach_length",))):
        if size is not None and (columns := roles.all(*measures)):
            of_rows = size[visits.series]
            if (rows := np.abs(of_rows / visits.usual(of_rows)[visits.visit] - 1) > _ROUNDING).any():
                facts = {"column": quoted(columns[0].name), "rows": visits.rows_phrase(rows)}
                yield Slip("measure_varies-visit", facts, visits.having(rows))
                return


def _short_series(visits: WrittenVisits, collector: Collector) -> Iterator[Slip]:
    """A blank is a pass not made, but a pass is made for all the species at once."""
    passes, usable = visits.catches.passes, np.ones(visits.labels.size, bool)
    usable[[*collector.faults, *collector.absences]] = False
    made = greatest(visits.of_series[usable], visits.size, passes[usable])
    short = usable & (passes < made[visits.of_series])
    if short.any() and not visits.reading.roles.get("passes"):
        rows = short[visits.series]
        yield Slip("passes_differ", {"rows": visits.rows_phrase(rows)}, visits.having(rows))


def find(visits: WrittenVisits, collector: Collector) -> list[Slip]:
    """The user may insist on all but the blanks."""
    found = list(_blanks(visits))
    collector.heeded.add("insist")
    if not visits.reading.roles.options.insist:
        found += [*_of_visits(visits), *_of_kinds(visits), *_two_sizes(visits), *_short_series(visits, collector)]
    return found


def settle_dates(visits: WrittenVisits, collector: Collector) -> None:
    """Where the dates do not tell visits apart, each visit has the one that most of its rows give."""
    column, written = visits.date_column, visits.row_dates
    if column is None or column.name in visits.labels.keys:
        return
    usual = commonest(visits.visit, written)
    if (differing := np.isfinite(written) & (written != usual)).any():
        example = int(differing.argmax())
        facts = {"cell": quoted(column.cell(visits.rows[example])), "site": quoted(visits.name(visits.visit[example]))}
        collector.remark("dates_differ", column=quoted(column.name), rows=visits.rows_phrase(differing), **facts)
    typical = np.flatnonzero((written == usual) | np.isnan(usual))
    shown = column.cells[visits.rows[typical[first_rows(visits.visit[typical], visits.size)]]]
    details = {**collector.groups.details, column.name: shown[visits.of_series]}
    collector.groups = replace(collector.groups, details=details)
