"""Sorting, filtering and paging a table of text, be it data or results."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from recapture.arrays import Array
from recapture.messages import date, number

_DIGITS = re.compile(r"(\d+)")
_TYPED_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+")
_WRITTEN_DATE = re.compile(r"(?P<day>\d\d?)\s\D+\s(?P<year>\d{4})")
# A key puts numbers before words, and blanks last.
_Key = tuple[int, float, list[str]]


def _plain(text: str) -> str:
    """Without case or accents, which a dictionary's order ignores and a searcher seldom types."""
    if text.isascii():
        return text.lower()
    return "".join(own for own in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(own))


def _as_words(text: str) -> _Key:
    """Site 2 comes before Site 10."""
    return (
        1 if text.strip("- ") else 2,
        0.0,
        [part.zfill(20) if part.isdecimal() else part for part in _DIGITS.split(_plain(text))],
    )


def typed_order(text: str) -> _Key:
    return (0, float(text.replace(",", ".")), []) if _TYPED_NUMBER.fullmatch(text) else _as_words(text)


def label_order(text: str) -> _Key:
    """A date that is written out, as "3 sept. 2026", goes by the calendar."""
    if found := _WRITTEN_DATE.fullmatch(text):
        for month in range(1, 13):
            with suppress(ValueError):
                if date(day := dt.date(int(found["year"]), month, int(found["day"]))) == text:
                    return _as_words(day.isoformat())
    return typed_order(text)


def printed_order(text: str) -> _Key:
    """By the first number in a cell of results, such as "1,265*" or "65 to 83"."""
    example = number(1000.5, ",.1f")
    thousands, decimal = example[1], example[-2]
    found = re.search(rf"[-−]?\d+(?:{re.escape(thousands)}\d{{3}})*(?:{re.escape(decimal)}\d+)?(?:e[-+]\d+)?", text)
    if not found:
        return _as_words(text)
    return 0, float(found[0].replace(thousands, "").replace(decimal, ".").replace("−", "-")), []


@dataclass(frozen=True)
class Paging:
    """`sort` is a column's place. Each word of `filter` must stand somewhere in a row."""

    start: int = 0
    sort: int | None = None
    descending: bool = False
    filter: str = ""

    @classmethod
    def of(cls, asked: Mapping[str, Any]) -> "Paging":
        sort = None if asked.get("sort") is None else int(asked["sort"])
        return cls(
            max(int(asked.get("start", 0)), 0), sort, bool(asked.get("descending")), str(asked.get("filter", ""))
        )

    @property
    def rearranges(self) -> bool:
        return self.sort is not None or bool(self.filter.strip())

    def _kept(self, columns: Sequence[Sequence[str]]) -> Array:
        kept = np.ones(len(columns[0]), bool)
        factors = (pd.factorize(np.array(cells, object)) for cells in columns if self.filter.strip())
        coded = [(codes, list(map(_plain, labels))) for codes, labels in factors]
        for word in _plain(self.filter).split():
            found = [np.array([word in label for label in labels], bool)[codes] for codes, labels in coded]
            kept &= np.any(found, axis=0)
        return np.flatnonzero(kept)

    def rows(self, columns: Sequence[Sequence[str]], order_of: Callable[[int], Callable[[str], _Key]]) -> Array:
        """The places of all the rows that pass the filter, in order."""
        kept = self._kept(columns)
        if self.sort is None or not 0 <= self.sort < len(columns):
            return kept
        codes, labels = pd.factorize(np.array(columns[self.sort], object)[kept])
        keys = list(map(order_of(self.sort), labels))
        ranks = np.argsort(sorted(range(len(keys)), key=keys.__getitem__)) * (-1 if self.descending else 1)
        blank = np.array([key[0] == 2 for key in keys], bool)
        return np.asarray(kept[np.lexsort((ranks[codes], blank[codes]))])


@dataclass(frozen=True)
class Page:
    """`rows` are the places of those shown. They begin at `start` among the `matching` ones, of `size` in all."""

    paging: Paging
    rows: list[int]
    start: int
    matching: int
    size: int
    length: int

    @classmethod
    def of(cls, paging: Paging, ordered: Array, size: int, length: int) -> "Page":
        start = max(min(paging.start, len(ordered) - 1), 0) // length * length
        return cls(paging, ordered[start : start + length].tolist(), start, len(ordered), size, length)

    @property
    def end(self) -> int:
        return min(self.start + self.length, self.matching)
