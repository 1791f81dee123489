"""From a grid of cells to a table: finding the header, and leaving out titles, remarks and totals."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import accumulate
from statistics import median_high
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, quoted
from recapture.notes import Remark
from recapture.readers.cells import cell_errors, vocabulary
from recapture.readers.cells.numbers import missing_labels
from recapture.readers.cells.table import Column, Table, unique_names

_SAMPLE = 80
_VALUE = re.compile(r"[-+−]?[\d.,/: '-]*\d[\d.,/: '-]*([eE][-+]?\d+|T[\d:.+Z-]+)?")
_RULE = re.compile(r"[-=_:+*`]{3,}")
_COMMENT = ("#", "//", "%")


def _is_value(cell: str) -> bool:
    return len(cell) < 2000 and _VALUE.fullmatch(cell) is not None


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _score(row: list[str]) -> float:
    """How many cells are header words. A single letter is as likely to be a code, and counts for little."""
    words = [cell for cell in set(row) if cell and not _is_value(cell) and vocabulary.is_header_word(cell)]
    return sum(1 if len(word) > 1 else 0.25 for word in words)


def _counts_up(row: list[str]) -> bool:
    """Whether the row's numbers could name columns: 1, 2, 3 or 2001, 2002, 2003."""
    values = [cell for cell in row if _is_value(cell)]
    if len(values) < 2:
        return False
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
    words = [i for i, cell in enumerate(row) if not _is_value(cell) and cell not in vocabulary.missing_marks()]
    return sum(bool(below) and all(_is_value(other[i]) for other in below) for i in words)


def _find_header(rows: list[list[str]]) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row beneath it."""
    filled = [sum(map(bool, row)) for row in rows]
    typical = median_high(filled)
    wide = [i for i, row in enumerate(rows) if filled[i] >= min(typical, max(typical - 1, 2))]
    wide = [i for i in wide if not _is_comment(rows[i]) or _score(rows[i]) > filled[i] / 2] or wide
    candidates = []
    for i, row in enumerate(rows):
        values, score = sum(map(_is_value, row)), _score(row)
        if _is_comment(row) and i not in wide:
            continue
        if values == 0 and (i in wide or score > 1):
            candidates.append((score, filled[i] >= typical, -i))
        elif _counts_up(row) and (i == wide[0] or score):
            candidates.append((score + (i == wide[0]), True, -i))
        elif score > max(values, 1) or (
            i in wide and _words_over_numbers(row, rows[i + 1 : i + 6]) > max(values / 2, 1)
        ):
            candidates.append((score, filled[i] >= typical, -i))
    if candidates:
        score, _, position = max(candidates)
        header = -position
        data_above = [i for i in wide if i < header and sum(map(_is_value, rows[i])) and filled[i] >= filled[header]]
        below = [row for row in rows[header + 1 : header + 30] if row != rows[header] or not score]
        repeats = not any(map(_is_value, rows[header])) and _like_the_rest(rows[header], below)
        if (score > 1 or not data_above) and not repeats:
            return header, header + 1
    return None, wide[0]


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith(_COMMENT) and not cell_errors.explain(row[0]) and not any(map(_is_value, row[1:]))


def _recurring_passes(row: list[str]) -> set[str]:
    """Names such as P1 that stand several times in a header, each under the name of a species."""
    return {cell for cell, times in Counter(row).items() if times > 1 and vocabulary.numbered(cell)}


def _names_under_passes(upper: list[str], lower: list[str]) -> bool:
    """Whether "Pass 1", "Pass 2" and so on each span the same few names, such as those of species."""
    passes = [cell for cell in upper if cell and vocabulary.numbered(cell)]
    times = Counter(cell for cell in lower if cell)
    recurring = [cell for cell in times if times[cell] == len(passes) > 1 and not _is_value(cell)]
    return len(recurring) > 1 and "" in upper and not any(map(_is_value, lower))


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
        numbered = _is_value(bottom) or bottom in passes
        title = top or (title if numbered else "")
        names.append(
            f"{title} {bottom}".strip() if numbered or not (top and bottom) else f"{top} ({bottom.strip('()[]')})"
        )
    return names


def _continues_header(header: list[str], row: list[str], below: list[list[str]]) -> bool:
    """Whether the row under the header holds its units, or the numbers of its passes."""
    if _names_under_passes(header, row):
        return True
    if _counts_up(row) or not all(map(_is_value, _recurring_passes(row))):
        return any(cell and not top for top, cell in zip(header, row)) and row[0] in ("", header[0])
    cells = [cell for cell in row if cell and cell not in vocabulary.missing_marks()]
    units = [cell for cell in cells if cell[0] in "([" or vocabulary.key(cell) in vocabulary.words("units")]
    over_numbers = [
        cell for position, cell in enumerate(row) if cell in units and any(_is_value(b[position]) for b in below)
    ]
    return bool(over_numbers) and not any(map(_is_value, cells))


def _matching(column: Column, pattern: re.Pattern[str]) -> Array:
    """The rows whose cell starts with the pattern, found in one pass over the distinct cells."""
    labels = column.labels.tolist()
    if not re.search(f"\n(?:{pattern.pattern})", "\n" + "\n".join(labels), pattern.flags):
        return np.zeros(len(column.codes), bool)
    return np.array([pattern.match(label) is not None for label in labels])[column.codes]


def _adds_up(table: Table, row: int) -> bool:
    """Whether at least two of the row's whole numbers, and most of them, are the sums of the cells above."""
    verdicts = []
    for column in table.columns:
        if column.cell(row).isdecimal() and len(column.cell(row)) < 16:
            values = np.array([float(label) if label.isdecimal() else 0 for label in column.labels.tolist()])
            verdicts.append(values[column.codes[:row]].sum() == values[column.codes[row]])
    return row > 1 and sum(verdicts) >= max(min(2, len(table.columns) - 1), len(verdicts) / 2)


def _totals(table: Table) -> Array:
    found = np.zeros(len(table), bool)
    words = vocabulary.words("totals")
    likely = re.compile(r"(?i:tota|grand.?tota|sub.?tota|sous.?tota|σ[υύ]νολ|γενικ)")
    for position, column in enumerate(table.columns):
        for row in np.flatnonzero(_matching(column, likely) & (not vocabulary.mentions(column.name, "kinds"))).tolist():
            cells = [other.cell(row) for other in table.columns]
            label = cells[position] if any(cells[:position]) else cells[position].split()[0]
            before_numbers = any(map(_is_value, cells[position:])) or not any(cells[:position])
            found[row] |= before_numbers and not words.isdisjoint(map(vocabulary.key, (label, cells[position])))
    for row in range(max(len(table) - 3, 1), len(table)):
        labels = {vocabulary.key(cell) for column in table.columns if not _is_value(cell := column.cell(row))} - {""}
        named = any(not _is_value(column.cell(0)) and column.cell(0) for column in table.columns)
        unlabelled = not labels and (named or not table.columns[0].cell(row))
        if unlabelled or (labels and labels <= vocabulary.words("maybe_totals")):
            found[row] |= _adds_up(table, row)
        found[row] |= bool(labels) and labels <= vocabulary.words("averages")
    return found & ~found.all()


def _remarks(table: Table, header: list[str] | None, blank_above: Array) -> Array:
    """Comment lines, rules, repeated headers, and lone sentences beneath the data."""
    filled = sum((column.filled for column in table.columns), np.zeros(len(table), int))
    first = table.columns[0]
    found = _matching(first, _RULE)
    if len(table.columns) > 1:
        found |= np.logical_and.reduce([missing_labels(column, ())[column.codes] for column in table.columns])
    for row in np.flatnonzero(_matching(first, re.compile("#|//|%"))).tolist():
        cells = [column.cell(row) for column in table.columns]
        found[row] |= _is_comment(cells) and (filled[row] < len(cells) or cells[0][1:2] == " ")
    if header and len(header) > 1:
        again = np.logical_and.reduce(
            [(column.labels == name)[column.codes] for column, name in zip(table.columns, header)]
        )
        for row in np.flatnonzero(again[1:] & ~found[:-1]).tolist():
            if blank_above[row] or filled[row] <= len(header) / 2:
                raise table.error(
                    "a second table starts here, under a title of its own. Make one table, with a column that tells"
                    " them apart.",
                    row,
                )
        found |= again
    apart = False
    start = max(len(table) - 12, 1)
    for row in range(start, len(table)):
        cells = [cell for column in table.columns if (cell := column.cell(row))]
        apart = apart or bool(blank_above[row])
        lone = len(cells) <= (2 if apart and len(table.columns) > 3 else 1) and len(table.columns) > 1
        found[row] |= lone and not _is_value(cells[0]) and (apart or cells[0].count(" ") > 2 or ":" in cells[0])
    return found


def _drop(table: Table, rows: Array, key: str) -> Table:
    if not rows.any():
        return table
    positions = np.flatnonzero(rows)
    example = quoted(" ".join(column.cell(positions[0]) for column in table.columns).strip())
    remark = Remark(key, {"rows": table.rows_phrase(positions), "example": example})
    return replace(table.take(~rows), remarks=(*table.remarks, remark))


def _words_under_counts(names: list[str], columns: tuple[Column, ...]) -> int:
    """How many columns are named for numbers and hold words."""
    roles = ("catch", "caught", "recaptured", "marked", "area", "frequency")
    numeric = [vocabulary.numbered(name) or any(vocabulary.fit(name, role) == 2 for role in roles) for name in names]
    cells = [column.cell(0) for named, column in zip(numeric, columns) if named]
    return sum(not _is_value(cell) and cell not in vocabulary.missing_marks() for cell in cells)


def _lacks_first_name(table: Table, names: list[str], quoted_rows: bool) -> bool:
    """R leaves its row names out of the header, so that each row is one cell longer. So does an unnamed last column."""
    first = table.columns[0]
    if len(names) < 2 or names[-1] or not all(names[:-1]) or len(first.labels) < len(table):
        return False
    numbered = all(map(str.isdecimal, first.labels[:_SAMPLE].tolist()))
    if numbered and quoted_rows:
        return True
    if difference := _words_under_counts(names, table.columns) - _words_under_counts(names, table.columns[1:]):
        return difference > 0 and table.columns[-1].filled.mean() > 0.5
    if not numbered or table.columns[-1].filled.mean() <= 0.5:
        return False
    if any(vocabulary.fit(names[0], role) for role in ("pass", "occasion", "site", "tag", "history")):
        raise table.error(
            "each row has one more cell than the header has names, and either the first column or the last may be the"
            " unnamed one. Add the missing name to the header."
        )
    return list(first.labels) == list(map(str, range(1, len(table) + 1)))


def _without_strays(table: Table, names: list[str], unshifted: Callable[[], bool]) -> Table:
    """Cells beyond the header's last name are strays, unless a separator inside a cell may have shifted the row.

    A shift fills the row up to the stray cell, and cannot have happened where all lines have as many separators.
    """
    named = max(position for position, name in enumerate(names) if name) + 1
    if named == len(names):
        return table
    last, beyond = table.columns[named - 1], table.columns[named]
    shifted = np.flatnonzero(last.filled & beyond.filled)
    some_numbers = 0 < len(shifted) < len(table) and any(map(_is_value, beyond.cells[shifted[:_SAMPLE]]))
    if table.separator and some_numbers and not unshifted():
        raise table.error(
            f"the row has more cells than the header has names ({quoted(beyond.cell(shifted[0]))} is beyond the last)."
            " Put quotation marks round a cell that holds the separator, or give that column a name.",
            shifted[0],
        )
    empty = ~np.logical_or.reduce([column.filled for column, name in zip(table.columns, names) if name])
    return table if empty.all() else _drop(table, empty, "rows_skipped")


def table_from_grid(
    grid: list[Column],
    source: str,
    header: int | None,
    quoted_rows: bool = False,
    even_rows: Callable[[], bool] = bool,
    **details: Any,
) -> Table:
    """`header` is the user's word on the header: its row number, or 0 for none.

    `quoted_rows` says that rows start with a number in quotation marks, as R writes its row names. `even_rows` tells
    whether every line of a text has as many separators, as a spreadsheet writes them.
    """
    occupied = np.flatnonzero(np.logical_or.reduce([column.filled for column in grid])) if grid else np.zeros(0, int)
    if header:
        occupied = occupied[occupied >= header - 1]
    if not len(occupied):
        raise InputError(
            f"{source}: there is no table in it{' from that --header row on' if header else ''}. Check the file."
        )
    rows = [[column.cell(row) for column in grid] for row in occupied[:_SAMPLE].tolist()]
    position, start = _find_header(rows) if header is None else (0, 1) if header else (None, 0)
    plain = None if position is None else rows[position]
    names = plain or [""] * len(grid)
    if (
        position is not None
        and start < len(rows)
        and _continues_header(names, rows[start], rows[start + 1 : start + 9])
    ):
        names, start = _joined(names, rows[start]), start + 1
    elif position and header is None and sum(map(bool, rows[position - 1])) > 1:
        above, numbered = (
            rows[position - 1],
            _counts_up(names) or bool(_recurring_passes(names)) or _names_under_passes(rows[position - 1], names),
        )
        if (numbered or not all(names)) and not any(map(_is_value, above)):
            names = _joined(above, names) if numbered else [name or top for top, name in zip(above, names)]
    if plain and names[0].startswith("#") and len(names[0]) > 1:
        names = [names[0][1:].strip(), *names[1:]]

    body = occupied[start:]
    if not len(body):
        raise InputError(f"{source}: there is a header and no rows beneath it. Add the data, or give --header none.")
    columns = [column.take(body) for column in grid]
    used = [i for i, column in enumerate(columns) if names[i] or column.labels.tolist() != [""]]
    # Nothing can have been shifted across an empty column.
    gap_after_names = max((i for i, name in enumerate(names) if name), default=0) + 1 not in used
    names, columns = [names[i] for i in used], [replace(columns[i], name=names[i]) for i in used]
    table = Table(source, tuple(columns), body + 1, headed=plain is not None, **details)
    repeated = [plain[i] for i in used] if plain else None
    table = _drop(table, _remarks(table, repeated, np.diff(body, prepend=body[0] - 1) > 1), "rows_skipped")
    if not len(table):
        raise InputError(f"{source}: there are only remarks beneath the header. Add the data.")
    table = _drop(table, _totals(table), "totals_row_skipped")
    kept = [i for i, column in enumerate(table.columns) if names[i] or column.labels.tolist() != [""]]
    names, table = [names[i] for i in kept], replace(table, columns=tuple(table.columns[i] for i in kept))
    if table.separator and any(names):
        if _lacks_first_name(table, names, quoted_rows):
            names, table = ["row name", *names[:-1]], replace(table, remarks=(*table.remarks, Remark("row_names")))
        if table.separator == " " and len(short := np.flatnonzero(~table.columns[-1].filled)) and names[-1]:
            table = replace(table, remarks=(*table.remarks, Remark("short_rows", {"rows": table.rows_phrase(short)})))
    if any(names):
        table = _without_strays(table, names, lambda: gap_after_names or even_rows())
    _check_title(rows[: start if position is None else position], table)
    return replace(table, columns=tuple(replace(c, name=n) for c, n in zip(table.columns, unique_names(names))))


def _check_title(above: list[list[str]], table: Table) -> None:
    """Rows above the table are titles. Several that look like its own rows would be data lost."""
    shapes = Counter(tuple(map(_is_value, filter(None, row))) for row in above)
    own = tuple(_is_value(cell) for column in table.columns if (cell := column.cell(0)))
    if shapes[own] > 3 and any(own):
        raise table.error(
            "rows that look like data stand above the header. Keep one table in the file, or give --header ROW."
        )


def without_totals(table: Table) -> Table:
    return _drop(table, _totals(table), "totals_row_skipped")
