"""The row of the table of sites that belongs to each row of the catches."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError, closest, listed, quoted
from recapture.messages import _, ngettext
from recapture.readers.cells.table import Table
from recapture.readers.layouts.removal_series import LONGEST_PAUSE
from recapture.readers.sites.keys import Key, visits

_MOST_NAMED = 12
_ALIKE = 0.75
Values = tuple[Any, ...]


def _name(cells: Sequence[str]) -> str:
    """Such as 'Ash' (2030)."""
    site, further = quoted(cells[0]), ", ".join(filter(None, cells[1:]))
    return f"{site} ({further})" if further else site


def name_in_sites(keys: Sequence[Key], row: int) -> str:
    return _name([key.of_sites.cell(row) for key in keys])


def name_in_catches(keys: Sequence[Key], row: int) -> str:
    return _name([key.of_catches.cell(row) for key in keys])


def _listed_twice(sites: Table, keys: Sequence[Key], repeats: Sequence[tuple[int, int]]) -> InputError:
    first, row = repeats[0]
    sentences = [
        _(
            "the site {site} is listed twice, here and in row {other}. Remove one of the rows or, if they are"
            " different visits, give both tables a column of the year, date or visit.",
            site=name_in_sites(keys, row),
            other=sites.lines[first],
        )
    ]
    if others := [name_in_sites(keys, other) for other in dict(repeats) if other != first]:
        sentences.append(_("Also listed twice: {sites}.", sites=listed(others, most=_MOST_NAMED)))
    return sites.error(" ".join(sentences), row, keys[0].of_sites)


def _index(sites: Table, keys: Sequence[Key]) -> dict[Values, int]:
    index: dict[Values, int] = {}
    repeats = []
    for row, found in enumerate(zip(*(key.in_sites.tolist() for key in keys))):
        if found[0] and index.setdefault(found, row) != row:
            repeats.append((index[found], row))
    if repeats:
        raise _listed_twice(sites, keys, repeats)
    return index


def _with_earlier_days(keys: Sequence[Key], found: Values) -> Iterator[Values]:
    """A visit whose passes go on a day or two later is listed under its first day."""
    yield found
    for position, key in enumerate(keys):
        if key.kind == "day" and found[position]:
            for days in range(1, LONGEST_PAUSE + 1):
                yield (*found[:position], found[position] - days, *found[position + 1 :])


def _misspelling_of(name: str, listed_sites: Sequence[str]) -> str | None:
    """Among sites that have catches of their own, one with another number or word is another site."""

    def numbers_in(label: str) -> list[str]:
        return [digits.lstrip("0") for digits in re.findall(r"\d+", label)]

    near = closest(name, [other for other in listed_sites if numbers_in(other) == numbers_in(name)])
    return near if near and SequenceMatcher(None, name.casefold(), near.casefold()).ratio() >= _ALIKE else None


def _not_listed(catches: Table, sites: Table, keys: Sequence[Key], rows: Sequence[int]) -> InputError:
    site = keys[0]
    known, fished = set(site.in_sites), set(site.in_catches)
    spare = [cell for cell, name in zip(site.of_sites.cells, site.in_sites) if name and name not in fished]
    names = list(dict.fromkeys(name_in_catches(keys, row) for row in rows))
    sentences = [
        ngettext(
            "the site {names} has no row in {sites}. Correct its name, or add a row for it there.",
            "the sites {names} have no row in {sites}. Correct their names, or add a row for each there.",
            len(names),
            names=listed(names, most=_MOST_NAMED),
            sites=sites.source,
        )
    ]
    unknown = dict.fromkeys(site.of_catches.cell(row) for row in rows if site.in_catches[row] not in known)
    for name in list(unknown)[:3]:
        if near := closest(name, spare) or _misspelling_of(name, site.of_sites.labels.tolist()):
            sentences.append(_("Is {name} the same as {near}?", name=quoted(name), near=quoted(near)))
    return catches.error(" ".join(sentences), rows[0], site.of_catches)


def rows_of_sites(catches: Table, sites: Table, keys: Sequence[Key]) -> Array:
    """-1 for a row of the catches that names no site. A site that is not listed, or is listed twice, is an error."""
    index, (visit, first) = _index(sites, keys), visits(keys)
    matched, lacking = np.full(len(first), -1), []
    for number, found in enumerate(zip(*(key.in_catches[first].tolist() for key in keys))):
        matched[number] = next((index[near] for near in _with_earlier_days(keys, found) if near in index), -1)
        if matched[number] < 0 and found[0]:
            lacking.append(int(first[number]))
    if lacking:
        raise _not_listed(catches, sites, keys, sorted(lacking))
    return np.asarray(matched[visit])
