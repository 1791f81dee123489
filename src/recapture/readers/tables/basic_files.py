"""The .JOL and .MIG files of the 1987 BASIC programs, read into the plain layouts."""

import re

import numpy as np

from recapture import limits
from recapture.errors import InputError, quoted
from recapture.readers.cells.table import Table
from recapture.studies.recaptures import ZONE_COUNTS

_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([ED][-+]?\d{1,2})?", re.IGNORECASE | re.ASCII)


def _numbers(text: str, source: str) -> list[str]:
    words = text.replace(",", " ").split()
    for position, word in enumerate(words, 1):
        if not _NUMBER.fullmatch(word):
            raise InputError(
                f"{source}: item {position}, {quoted(word)}, is not a number. This kind of file holds numbers only."
            )
    return [f"{float(word.upper().replace('D', 'E')):.15g}" for word in words]


def read_jol(text: str, source: str) -> Table:
    numbers = _numbers(text, source)
    if not numbers or not numbers[0].isdecimal() or int(numbers[0]) < 2:
        start = f"starts with {numbers[0]}" if numbers else "is empty"
        raise InputError(
            f"{source}: a .JOL file starts with its number of occasions, 2 or more; this one {start}. Check the file."
        )
    k = int(numbers[0])
    limits.require(k, limits.OCCASIONS, f"{source}, occasions", "Pool neighbouring occasions.")
    needed = 2 * k + 1 + k * (k - 1) // 2
    if len(numbers) != needed:
        raise InputError(
            f"{source}: a .JOL file of {k} occasions holds {needed} numbers, and this one has {len(numbers)}."
            " Check it against the field sheet."
        )
    cells = {
        "occasion": [str(i + 1) for i in range(k)],
        "caught": numbers[2 : 2 * k + 1 : 2],
        "released": [*numbers[3 : 2 * k : 2], ""],
    }
    triangle = numbers[2 * k + 1 :]
    for i in range(k - 1):
        cells[f"last_{i + 1}"] = [triangle[j * (j - 1) // 2 + i] if j > i else "" for j in range(k)]
    if numbers[1] != "0":
        cells["initial_size"] = [numbers[1], *[""] * (k - 1)]
    return Table.of(source, dict(cells), form="JOLSEB1 file", row_noun="occasion", point=True)


def read_mig(text: str, source: str) -> Table:
    numbers = _numbers(text, source)
    if len(numbers) != len(ZONE_COUNTS):
        raise InputError(
            f"{source}: a .MIG file holds {len(ZONE_COUNTS)} numbers, and this one has {len(numbers)}. Check it against"
            f" the field sheet; the order is {' '.join(ZONE_COUNTS)}."
        )
    counts = dict(zip(ZONE_COUNTS, numbers))
    samples = [(occasion, zone) for occasion in "123" for zone in "AB"]
    cells = {
        "occasion": [j for j, _ in samples],
        "zone": [y for _, y in samples],
        "caught": [counts[f"n{j}{y}"] for j, y in samples],
    }
    for i, x in samples[:4]:
        cells[f"last_{i}_{x}"] = [counts.get(f"m{i}{j}{x}{y}", "") for j, y in samples]
    lines = [int(j) for j, _ in samples]
    return Table.of(source, dict(cells), lines=np.array(lines), form="ARNASON file", row_noun="occasion", point=True)
