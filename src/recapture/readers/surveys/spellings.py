"""Names that may be one name, spelt in two ways. The work grows in step with the number of names."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from recapture.readers.cells import vocabulary

_PIECES = re.compile(r"[-+]?\d+|[^\W\d_]+|[+<>'′*]")
_HYPHEN = re.compile(r"(?<=\w)-")
# A shorter word is a code, as in "Site A" and "Site B".
_SHORTEST_WORD = 3
# In a shorter word another first letter makes another name, as in roach and loach.
_LONG_WORD = 7
# More names than this that are all alike were made by a rule.
_MOST_ALIKE = 3
_LONGEST = 60


def _pieces(name: str) -> list[str]:
    found = _PIECES.findall(_HYPHEN.sub(" ", name))
    return [piece.lstrip("0") or "0" if piece[-1].isdigit() else piece.casefold() for piece in found]


def plain(name: str) -> str:
    """Without capitals, accents, spaces, stops or leading zeros: "Ash-01" is "ash 1", but "1.1" is not "11"."""
    pieces = [vocabulary.key(own) if own.isalpha() and not own.isascii() else own for own in _pieces(name)]
    return "".join(f" {piece} " if piece[-1:].isdigit() else piece for piece in pieces) or name


def words_and_codes(name: str) -> tuple[str, str]:
    """The words of a name, and the rest of it."""
    words: list[str] = []
    codes: list[str] = []
    for piece in _pieces(name):
        (words if piece.isalpha() and len(piece) >= _SHORTEST_WORD else codes).append(piece)
    return " ".join(words), " ".join(codes)


def _is_a_swap(first: str, second: str) -> bool:
    places = [place for place, (own, other) in enumerate(zip(first, second)) if own != other]
    return sorted(first) == sorted(second) and len(places) == 2 and places[1] - places[0] == 1


def _is_a_slip(first: str, second: str) -> bool:
    """Of two texts that are alike once a letter is dropped from either or both."""
    if len(first) != len(second) or _is_a_swap(first, second):
        return True
    places = [place for place, (own, other) in enumerate(zip(first, second)) if own != other]
    word_starts = len(places) == 1 and first[places[0] - 1 : places[0]] in ("", " ")
    return len(places) == 1 and not (word_starts and len(first[places[0] :].split()[0]) < _LONG_WORD)


def one_slip_apart(texts: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Pairs of places, of texts that differ by one letter added, dropped or changed, or by two that are swapped."""
    shortened: dict[str, list[int]] = {}
    for place, text in enumerate(texts):
        if 0 < len(text) <= _LONGEST:
            for form in {text, *(text[:cut] + text[cut + 1 :] for cut in range(len(text)))}:
                shortened.setdefault(form, []).append(place)
    alike = (places for places in shortened.values() if 1 < len(places) <= _MOST_ALIKE)
    for first, second in sorted({pair for places in alike for pair in combinations(places, 2)}):
        if _is_a_slip(texts[first], texts[second]):
            yield first, second


def near_names(names: Sequence[str], swaps_of_codes_only: bool = False) -> Iterator[tuple[int, int]]:
    """Pairs of places, of names whose numbers agree and whose words are one slip apart.

    Codes of species, such as BNT and BKT, are often one letter apart.
    """
    by_words: dict[str, dict[str, int]] = {}
    for place, name in enumerate(names):
        words, codes = words_and_codes(name)
        by_words.setdefault(words, {})[codes] = place
    texts = list(by_words)
    for first, second in one_slip_apart(texts):
        own, other = by_words[texts[first]], by_words[texts[second]]
        for codes in sorted(own.keys() & other.keys()):
            are_codes = all(
                name.isupper() and len(name) <= _LONG_WORD for name in (names[own[codes]], names[other[codes]])
            )
            if not (swaps_of_codes_only and are_codes) or _is_a_swap(texts[first], texts[second]):
                yield own[codes], other[codes]
