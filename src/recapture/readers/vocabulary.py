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
_WORD = re.compile(r"[^\W_]+")
_NUMBERED = re.compile(r"(\D*)(\d{1,4})(\D*)")
_LONGEST = 80


@cache
def _entries() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", _CAMEL.sub(" ", text[:_LONGEST]))
    return _WORD.findall("".join(letter for letter in plain if not unicodedata.combining(letter)).casefold())


def key(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(_tokens(text))


@cache
def words(kind: str) -> frozenset[str]:
    """The keys of one of the plain lists."""
    return frozenset(map(key, _entries()[kind]))


@cache
def missing_marks() -> frozenset[str]:
    return frozenset(form for mark in _entries()["missing"] for form in (mark, mark.upper(), mark.title(), "NaN"))


@cache
def ranks(kind: str) -> dict[str, int]:
    """For `ordinals`, `months` and `runs`: each word's number, from 1."""
    return {key(word): number for number, spellings in enumerate(_entries()[kind], 1) for word in spellings}


def mentions(text: str, kind: str) -> bool:
    """Whether any word of the text is in one of the plain lists."""
    return not words(kind).isdisjoint(_tokens(text))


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
    tokens = _tokens(_BRACKETS.sub(" ", header[:_LONGEST]))
    spare = words("fillers") | words("units")
    for start in range(len(tokens)):
        for end in range(len(tokens), start, -1):
            yield "".join(tokens[start:end])
            if tokens[end - 1] not in spare:
                break
        if tokens[start] not in words("fillers"):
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


def unit(header: str) -> str:
    """The unit that a header states, as "m²" in "Surface (m²)" or "g" in "mass_g"; else ""."""
    if found := _BRACKETS.search(header):
        inside = (found[1] or found[2] or "").strip()
        return "" if inside.isdigit() else inside
    tokens = _tokens(header)
    return tokens[-1] if len(tokens) > 1 and tokens[-1] in words("units") else ""


@lru_cache(maxsize=100_000)
def numbered(text: str) -> tuple[str, int] | None:
    """Split "Pass 2", "2nd pass" or "second" into its stem and its number."""
    tokens = _tokens(_BRACKETS.sub(" ", text[:_LONGEST]))
    if text.startswith(("<", ">", "≤", "≥")) or sum(any(map(str.isdigit, token)) for token in tokens) > 1:
        return None
    if len(tokens) > 1:
        tokens = [token for token in tokens if token not in words("fillers")] or tokens
    if found := _NUMBERED.fullmatch("".join(tokens)):
        head, tail = found[1], found[3]
        for ending in sorted(words("ordinal_endings"), key=len, reverse=True):
            if tail.startswith(ending) and tail[len(ending) :] in series_stems("catch") | series_stems("history"):
                return head + tail[len(ending) :], int(found[2])
        return head + tail, int(found[2])
    for position, token in enumerate(tokens):
        if token in ranks("ordinals") and (len(token) > 1 or len(tokens) > 1):
            return "".join(tokens[:position] + tokens[position + 1 :]), ranks("ordinals")[token]
    return None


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
