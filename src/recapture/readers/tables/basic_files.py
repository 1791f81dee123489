"""The .JOL and .MIG files of the 1987 BASIC programs, read into the plain layouts."""

import re

import numpy as np

from recapture import limits
from recapture.errors import InputError, quoted
from recapture.messages import _, ngettext
from recapture.readers.cells.table import Table
from recapture.studies.recaptures import ZONE_COUNTS

_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([ED][-+]?\d{1,2})?", re.IGNORECASE | re.ASCII)


def _numbers(text: str, source: str) -> list[str]:
    words = text.replace(",", " ").split()
    for position, word in enumerate(words, 1):
        if not _NUMBER.fullmatch(word):
            raise InputError(
                _(
                    "{source}: item {position}, {word}, is not a number. This kind of file holds numbers only.",
                    source=source,
                    position=position,
                    word=quoted(word),
                )
            )
    return [f"{float(word.upper().replace('D', 'E')):.15g}" for word in words]


def read_jol(text: str, source: str) -> Table:
    numbers = _numbers(text, source)
    if not numbers:
        raise InputError(
            _(
                "{source}: a .JOL file starts with its number of occasions, 2 or more; this one is empty. Check"
                " the file.",
                source=source,
            )
        )
    if not numbers[0].isdecimal() or int(numbers[0]) < 2:
        raise InputError(
            _(
                "{source}: a .JOL file starts with its number of occasions, 2 or more; this one starts with"
                " {number}. Check the file.",
                source=source,
                number=numbers[0],
            )
        )
    occasions = int(numbers[0])
    limits.require(
        occasions, limits.OCCASIONS, _("{source}, occasions", source=source), _("Pool neighbouring occasions.")
    )
    needed = 2 * occasions + 1 + occasions * (occasions - 1) // 2
    if len(numbers) != needed:
        raise InputError(
            ngettext(
                "{source}: a .JOL file of {count} occasion holds {needed} numbers, and this one has {found}."
                " Check it against the field sheet.",
                "{source}: a .JOL file of {count} occasions holds {needed} numbers, and this one has {found}."
                " Check it against the field sheet.",
                occasions,
                source=source,
                needed=needed,
                found=len(numbers),
            )
        )
    cells = {
        "occasion": [str(i + 1) for i in range(occasions)],
        "caught": numbers[2 : 2 * occasions + 1 : 2],
        "released": [*numbers[3 : 2 * occasions : 2], ""],
    }
    triangle = numbers[2 * occasions + 1 :]
    for i in range(occasions - 1):
        cells[f"last_{i + 1}"] = [triangle[j * (j - 1) // 2 + i] if j > i else "" for j in range(occasions)]
    if numbers[1] != "0":
        cells["initial_size"] = [numbers[1], *[""] * (occasions - 1)]
    return Table.of(source, dict(cells), form=_("JOLSEB1 file"), row_noun="occasion", point=True)


def read_mig(text: str, source: str) -> Table:
    numbers = _numbers(text, source)
    if len(numbers) != len(ZONE_COUNTS):
        raise InputError(
            _(
                "{source}: a .MIG file holds {needed} numbers, and this one has {found}. Check it against the"
                " field sheet; the order is {order}.",
                source=source,
                needed=len(ZONE_COUNTS),
                found=len(numbers),
                order=" ".join(ZONE_COUNTS),
            )
        )
    counts = dict(zip(ZONE_COUNTS, numbers))
    samples = [(occasion, zone) for occasion in "123" for zone in "AB"]
    cells = {
        "occasion": [occasion for occasion, zone in samples],
        "zone": [zone for occasion, zone in samples],
        "caught": [counts[f"n{occasion}{zone}"] for occasion, zone in samples],
    }
    for released, origin in samples[:4]:
        recaptures = [f"m{released}{occasion}{origin}{zone}" for occasion, zone in samples]
        cells[f"last_{released}_{origin}"] = [counts.get(name, "") for name in recaptures]
    lines = [int(occasion) for occasion in cells["occasion"]]
    return Table.of(source, dict(cells), lines=np.array(lines), form=_("ARNASON file"), row_noun="occasion", point=True)
