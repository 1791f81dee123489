"""Finding the header among the first rows of a grid, and the names that one or two rows give the columns."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from statistics import median_high
from typing import NamedTuple

from recapture.readers.cells import vocabulary
from recapture.readers.tables.cell_shapes import is_comment, is_value


@dataclass(frozen=True)
class Header:
    """`position` is that of the main row, or None if there is no header. The data begin at `start`."""

    names: list[str]
    position: int | None
    start: int


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _score(row: list[str]) -> float:
    """How many cells are header words. A single letter is as likely to be a code, and counts for little."""
    words = [cell for cell in set(row) if cell and not is_value(cell) and vocabulary.is_header_word(cell)]
    return sum(1 if len(word) > 1 else 0.25 for word in words)


def _counts_up(row: list[str]) -> bool:
    """Whether the row's numbers could name columns: 1, 2, 3 or 2001, 2002, 2003."""
    values = [cell for cell in row if is_value(cell)]
    if len(values) < 2:
        return False
    if all(re.fullmatch(r"(19|20)\d\d[-/]\d\d(\d\d)?", cell) for cell in values):
        # Winters or hunting seasons, such as 2015-16.
        return len(values) > 2 and values == sorted(set(values))
    if not all(cell.isdecimal() and len(cell) < 5 for cell in values):
        return len(set(values)) == len(values) > 2 and all(len(re.findall(r"[-/.]", cell)) == 2 for cell in values)
    numbers = list(map(int, values))
    years = numbers[0] > 1900 and numbers == sorted(set(numbers)) and numbers[-1] < 2200
    # A block of passes for each species counts up several times.
    block = list(range(1, numbers[-1] + 1)) if 1 < numbers[-1] <= len(numbers) else []
    return years or (bool(block) and numbers == block * (len(numbers) // len(block)))


def _like_the_rest(row: list[str], below: list[list[str]]) -> bool:
    """Whether each cell recurs in its column, as it is or with other digits or state letters."""
    for position, cell in enumerate(row):
        others = [other[position] for other in below]
        history = re.fullmatch(r"[0A-Z]{2,}", cell) and all(len(other) == len(cell) for other in others)
        if cell and not history and _shape(cell) not in map(_shape, others):
            return False
    return bool(below)


def _words_over_numbers(row: list[str], below: list[list[str]]) -> int:
    """In how many columns this row has a word, and the rows beneath have numbers."""
    words = [i for i, cell in enumerate(row) if not is_value(cell) and cell not in vocabulary.missing_marks()]
    return sum(bool(below) and all(is_value(other[i]) for other in below) for i in words)


def _wide_rows(rows: list[list[str]], filled: list[int]) -> list[int]:
    """The rows that are about as full as the typical one, without comments unless there is nothing else."""
    typical = median_high(filled)
    least = min(typical, max(typical - 1, 2))
    wide = [i for i, count in enumerate(filled) if count >= least]
    return [i for i in wide if not is_comment(rows[i]) or _score(rows[i]) > filled[i] / 2] or wide


class _Candidate(NamedTuple):
    score: float
    is_full: bool
    position: int


def _candidates(rows: list[list[str]], filled: list[int], wide: list[int]) -> Iterator[_Candidate]:
    """The rows that could be the header, from the top down."""
    typical = median_high(filled)
    for i, row in enumerate(rows):
        if is_comment(row) and i not in wide:
            continue
        values, score = sum(map(is_value, row)), _score(row)
        is_full = filled[i] >= typical
        if values == 0 and (i in wide or score > 1):
            yield _Candidate(score, is_full, i)
        elif _counts_up(row) and i == wide[0]:
            yield _Candidate(score + 1, True, i)
        elif _counts_up(row) and score:
            yield _Candidate(score, True, i)
        else:
            mostly_header_words = score > max(values, 1)
            heads_numbers = i in wide and _words_over_numbers(row, rows[i + 1 : i + 6]) > max(values / 2, 1)
            if mostly_header_words or heads_numbers:
                yield _Candidate(score, is_full, i)


def _locate(rows: list[list[str]]) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row beneath it."""
    filled = [sum(map(bool, row)) for row in rows]
    wide = _wide_rows(rows, filled)
    best = max(_candidates(rows, filled, wide), key=lambda found: (found.score, found.is_full), default=None)
    if best is None:
        return None, wide[0]
    position, header = best.position, rows[best.position]
    data_above = any(i < position and any(map(is_value, rows[i])) and filled[i] >= filled[position] for i in wide)
    below = [row for row in rows[position + 1 : position + 30] if row != header or not best.score]
    is_ordinary_row = not any(map(is_value, header)) and _like_the_rest(header, below)
    if is_ordinary_row or (data_above and best.score <= 1):
        return None, wide[0]
    return position, position + 1


def _recurring_passes(row: list[str]) -> set[str]:
    """Names such as P1 that stand several times in a header, each under the name of a species."""
    return {cell for cell, times in Counter(row).items() if times > 1 and vocabulary.numbered(cell)}


def _names_under_passes(upper: list[str], lower: list[str]) -> bool:
    """Whether "Pass 1", "Pass 2" and so on each span the same few names, such as those of species."""
    passes = [cell for cell in upper if cell and vocabulary.numbered(cell)]
    times = Counter(cell for cell in lower if cell)
    recurring = [cell for cell in times if times[cell] == len(passes) > 1 and not is_value(cell)]
    return len(recurring) > 1 and "" in upper and not any(map(is_value, lower))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Two header rows as one. A title above numbered columns spans those that follow it."""
    if _names_under_passes(upper, lower):
        spanned: Iterable[str] = accumulate(upper, lambda earlier, top: str(top or earlier))
        return [
            f"{bottom} {top}" if bottom and vocabulary.numbered(top) else bottom or top
            for top, bottom in zip(spanned, lower)
        ]
    names, title, passes = [], "", _recurring_passes(lower)
    for top, bottom in zip(upper, lower):
        top = "" if top == bottom else top
        numbered = is_value(bottom) or bottom in passes
        title = top or (title if numbered else "")
        if top and bottom and not numbered:
            unit = bottom.strip("()[]")
            names.append(f"{top} ({unit})")
        else:
            names.append(f"{title} {bottom}".strip())
    return names


def _continues_header(header: list[str], row: list[str], below: list[list[str]]) -> bool:
    """Whether the row under the header holds its units, or the numbers of its passes."""
    if _names_under_passes(header, row):
        return True
    if _counts_up(row) or not all(map(is_value, _recurring_passes(row))):
        return any(cell and not top for top, cell in zip(header, row)) and row[0] in ("", header[0])
    cells = [cell for cell in row if cell and cell not in vocabulary.missing_marks()]
    units = [cell for cell in cells if cell[0] in "([" or vocabulary.key(cell) in vocabulary.words("units")]
    over_numbers = [
        cell for position, cell in enumerate(row) if cell in units and any(is_value(b[position]) for b in below)
    ]
    return bool(over_numbers) and not any(map(is_value, cells))


def _with_row_above(above: list[str], names: list[str]) -> list[str]:
    """The row above a header may hold titles for its numbered columns, or the names that it lacks."""
    if sum(map(bool, above)) < 2 or any(map(is_value, above)):
        return names
    if _counts_up(names) or _recurring_passes(names) or _names_under_passes(above, names):
        return _joined(above, names)
    return [name or top for top, name in zip(above, names)]


def find_header(rows: list[list[str]], stated: int | None) -> Header:
    """`stated` is the user's word: 0 for no header, or else the number of the row with which `rows` begin."""
    if stated is None:
        position, start = _locate(rows)
    elif stated:
        position, start = 0, 1
    else:
        position, start = None, 0
    if position is None:
        return Header([""] * len(rows[0]), None, start)
    names = rows[position]
    if start < len(rows) and _continues_header(names, rows[start], rows[start + 1 : start + 9]):
        names = _joined(names, rows[start])
        start += 1
    elif position > 0:
        names = _with_row_above(rows[position - 1], names)
    if names[0].startswith("#") and len(names[0]) > 1:
        names = [names[0][1:].strip(), *names[1:]]
    return Header(names, position, start)
