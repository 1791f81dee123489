"""Recognising header words and cell words. The words themselves are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W_]+")
_NUMBERED = re.compile(r"(\D*)(\d{1,4})(\D*)")
_LONGEST = 80


@cache
def _entries() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _plain(text: str) -> str:
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold()


def tokens(text: str) -> list[str]:
    """The words of a header or a short cell, without case or accents."""
    return _WORD.findall(_plain(_CAMEL.sub(" ", text[:_LONGEST])))


def key(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(tokens(text))


def cell_key(cell: str) -> str:
    """The same for a cell, where a flag that was stored as 1.0 is 1, and a sign such as + stands for itself."""
    return key(re.sub(r"[.,]0+$", "", cell)) or cell


@cache
def words(kind: str) -> frozenset[str]:
    """The keys of one of the plain lists."""
    return frozenset(map(cell_key if kind in ("yes", "no") else key, _entries()[kind]))


@cache
def missing_marks() -> frozenset[str]:
    return frozenset(form for mark in _entries()["missing"] for form in (mark, mark.upper(), mark.title(), "NaN"))


@cache
def ranks(kind: str) -> dict[str, int]:
    """For `ordinals`, `months` and `runs`: each word's number, from 1."""
    return {key(word): number for number, spellings in enumerate(_entries()[kind], 1) for word in spellings}


def mentions(text: str, kind: str) -> bool:
    """Whether any word of the text is in one of the plain lists."""
    return not words(kind).isdisjoint(tokens(re.sub(r"(?<=[^\W\d]{3})\d+", " ", text)))


@cache
def _any_of(kinds: tuple[str, ...]) -> re.Pattern[str]:
    phrases = (r"[^\w\n]+".join(tokens(phrase)) for kind in kinds for phrase in _entries()[kind])
    return re.compile(rf"\b(?:{'|'.join(phrases)})\b")


def mentioning(cells: list[str], *kinds: str) -> list[bool]:
    """Which cells, of any length, hold a word or a phrase of these plain lists."""
    pattern, text = _any_of(kinds), _plain("\n".join(cells)).replace("_", " ")
    # Looking for each first word is far quicker than the pattern on a long text.
    openings = {word for kind in kinds for phrase in _entries()[kind] for word in tokens(phrase)[:1]}
    if not any(word in text for word in openings) or not pattern.search(text):
        return [False] * len(cells)
    return [pattern.search(cell) is not None for cell in text.split("\n")]


def says_no_catch(text: str) -> bool:
    return " " in text and key(text).startswith(tuple(words("no_catch")))


def roles() -> list[str]:
    return list(_entries()["roles"])


@cache
def _role_words(role: str, tier: str) -> frozenset[str]:
    return frozenset(map(key, _entries()["roles"][role].get(tier, ())))


@cache
def _every_role_word() -> frozenset[str]:
    return frozenset(word for role in roles() for tier in ("words", "maybe") for word in _role_words(role, tier))


def _readings(header: str) -> Iterator[str]:
    """The header's key, then its keys with units and filler words taken off either end."""
    parts = tokens(_BRACKETS.sub(" ", header[:_LONGEST]))
    spare = words("fillers") | words("units")
    for start in range(len(parts)):
        for end in range(len(parts), start, -1):
            yield "".join(parts[start:end])
            if parts[end - 1] not in spare:
                break
        if parts[start] not in words("fillers"):
            break


@lru_cache(maxsize=100_000)
def _reading_set(header: str) -> frozenset[str]:
    return frozenset(_readings(header))


def fit(header: str, role: str) -> int:
    """2 where the header names the role, 1 where it may, else 0."""
    if _reading_set(header) & _role_words(role, "words"):
        return 2
    whole = key(_BRACKETS.sub(" ", header[:_LONGEST]))
    shortened = {found for found in _reading_set(header) if len(found) > 2 and found not in words("fillers")}
    return int(bool(({whole} | shortened) & _role_words(role, "maybe")))


def is_listed(header: str, kind: str) -> bool:
    """Whether the header, less any fillers and units, is in one of the plain lists."""
    return not _reading_set(header).isdisjoint(words(kind))


def unit(header: str) -> str:
    """The unit that a header states, as "m²" in "Surface (m²)" or "g" in "mass_g"; else ""."""
    if found := _BRACKETS.search(header):
        inside = (found[1] or found[2] or "").strip()
        return "" if inside.isdigit() else inside
    parts = tokens(header)
    return parts[-1] if len(parts) > 1 and parts[-1] in words("units") else ""


@lru_cache(maxsize=100_000)
def numbered(text: str) -> tuple[str, int] | None:
    """Split "Pass 2", "2nd pass" or "second" into its stem and its number."""
    parts = tokens(_BRACKETS.sub(" ", text[:_LONGEST]))
    if text.startswith(("<", ">", "≤", "≥")) or sum(any(map(str.isdigit, token)) for token in parts) > 1:
        return None
    if len(parts) > 1:
        parts = [token for token in parts if token not in words("fillers")] or parts
    if found := _NUMBERED.fullmatch("".join(parts)):
        head, tail = found[1], found[3]
        for ending in sorted(words("ordinal_endings"), key=len, reverse=True):
            if tail.startswith(ending) and tail[len(ending) :] in series_stems("catch") | series_stems("history"):
                return head + tail[len(ending) :], int(found[2])
        return head + tail, int(found[2])
    for position, token in enumerate(parts):
        if token in ranks("ordinals") and (len(token) > 1 or len(parts) > 1 or text.isupper()):
            return "".join(parts[:position] + parts[position + 1 :]), ranks("ordinals")[token]
    return None


def numbered_alike(texts: list[str]) -> list[int] | None:
    """Each text's number, where all are numbered under one stem."""
    parts = [found for text in texts if (found := numbered(text))]
    if len(parts) < len(texts) or len({stem for stem, _ in parts}) > 1:
        return None
    return [number for _, number in parts]


@cache
def series_stems(kind: str) -> frozenset[str]:
    return frozenset(map(key, _entries()["series"][kind]))


@lru_cache(maxsize=100_000)
def is_header_word(text: str) -> bool:
    """Whether the cell would be understood as the name of a column."""
    found = numbered(text)
    if found and found[0] and any(found[0] in series_stems(kind) for kind in ("catch", "effort", "history", "last")):
        return True
    possible = not _reading_set(text).isdisjoint(_every_role_word())
    return (possible and any(fit(text, role) for role in roles())) or key(text) in ranks("ordinals")
