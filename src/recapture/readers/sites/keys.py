"""The columns that the catches and the table of sites have in common, by which their rows are matched."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from recapture.arrays import Array, distinct
from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.cells import dates, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import values
from recapture.readers.roles.settled import Roles

_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0*)?")


@dataclass(frozen=True)
class Key:
    """A column of each table, with their cells in a form that can be compared. A blank is "" and a day is a number."""

    kind: Literal["name", "day", "year of a date"]
    of_catches: Column
    of_sites: Column
    in_catches: Array
    in_sites: Array


def plain(label: str) -> str:
    """A name without case or spaces, in which 1, 01 and 1.0 are alike."""
    text = label.casefold().replace(" ", "").removesuffix(".")
    return found[1] if (found := _WHOLE_NUMBER.fullmatch(text)) else text


def _plain_labels(roles: Roles, column: Column) -> Array:
    blank = numbers.missing_labels(column, roles.options.missing)
    return np.where(blank, "", np.array(list(map(plain, column.labels.tolist())), object))


def by_name(catches: Roles, sites: Roles, own: Column, other: Column) -> Key:
    return Key("name", own, other, _plain_labels(catches, own)[own.codes], _plain_labels(sites, other)[other.codes])


def _days(roles: Roles, column: Column) -> Array:
    days = dates.day_numbers(column, roles.table, roles.options)
    return np.where(np.isnan(days), "", np.nan_to_num(days).astype(int).astype(object))


def by_day(catches: Roles, sites: Roles, own: Column, other: Column) -> Key:
    """Dates that are written alike in both tables need not be readable."""
    try:
        return Key("day", own, other, _days(catches, own), _days(sites, other))
    except InputError:
        as_written = by_name(catches, sites, dates.without_clock(own), dates.without_clock(other))
        if set(as_written.in_catches) - {""} <= set(as_written.in_sites):
            return Key("name", own, other, as_written.in_catches, as_written.in_sites)
        raise


def _years(roles: Roles, column: Column) -> Array:
    if vocabulary.fit(column.name, "year"):
        return np.asarray(_plain_labels(roles, column)[column.codes])
    days, starts = _days(roles, column).tolist(), roles.options.year_starts
    years = {day: str(dates.year_of(dt.date.fromordinal(day), starts)) for day in set(days) if day}
    return np.array([years.get(day, "") for day in days], object)


def same_header(own: Column, other: Column) -> bool:
    """But for case, accents and the unit."""

    def stem(name: str) -> str:
        return vocabulary.key(name).removesuffix(vocabulary.key(vocabulary.unit(name))) or name

    return stem(own.name) == stem(other.name)


def _may_name_sites(roles: Roles) -> Sequence[Column]:
    """Those that the user named, or else any whose header has no other meaning."""
    if given := roles.given.get("site"):
        return given
    named = roles.describing("site")
    return [
        column
        for column in roles.table.columns
        if column in named
        or vocabulary.mentions(column.name, "codes")
        or not (vocabulary.is_header_word(column.name) or values.is_harmless(column))
    ]


def _names_a_water(roles: Roles, column: Column) -> bool:
    return "site" not in roles.given and vocabulary.key(column.name) in vocabulary.words("waters")


def _site_columns(catches: Roles, sites: Roles) -> list[tuple[Column, Column]]:
    """The pairs of columns that may name the same places, the likeliest first."""
    headed = {*catches.describing("site"), *sites.describing("site")}
    names = {
        column: set(_plain_labels(roles, column)) - {""}
        for roles in (catches, sites)
        for column in _may_name_sites(roles)
    }
    ranks = {}
    for own in _may_name_sites(catches):
        for other in _may_name_sites(sites):
            shared, headers = names[own] & names[other], len(headed & {own, other})
            waters = _names_a_water(catches, own) + _names_a_water(sites, other)
            alike = same_header(own, other)
            # Any two columns of small numbers have values in common, so their headers must speak for them.
            coded = all(column in headed or vocabulary.mentions(column.name, "codes") for column in (own, other))
            leading = alike and other is sites.table.columns[0]
            telling = coded or leading or not all(name.isdecimal() for name in shared)
            mostly_shared = len(shared) > len(names[own]) / 2
            if (headers == 2 and (shared or waters != 1)) or (mostly_shared and telling):
                ranks[own, other] = (waters < 2, bool(shared), headers, len(shared), alike)
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def _of_role(catches: Roles, sites: Roles, role: str) -> Iterator[tuple[Column, Column]]:
    own, others = catches.describing(role), sites.describing(role)
    if len(own) == len(others) == 1:
        yield own[0], others[0]
    else:
        yield from ((first, second) for first in own for second in others if same_header(first, second))


def _further_keys(catches: Roles, sites: Roles, places: Sequence[tuple[Column, Column]]) -> Iterator[Key]:
    """What may tell apart the rows of one site: its river, its date, or the year of a date."""
    for own, other in places[1:]:
        key = by_name(catches, sites, own, other)
        if own is not places[0][0] and other is not places[0][1] and set(key.in_catches) & set(key.in_sites):
            yield key
    dated = list(_of_role(catches, sites, "date"))
    for own, other in dated:
        yield by_day(catches, sites, own, other)
    own_times, other_times = (roles.describing("year") or roles.describing("date") for roles in (catches, sites))
    if own_times and other_times and not dated and not any(_of_role(catches, sites, "year")):
        own, other = own_times[0], other_times[0]
        yield Key("year of a date", own, other, _years(catches, own), _years(sites, other))


def _kinds_of_row(keys: Sequence[Key]) -> int:
    """How many different rows the keys find among those that name a site."""
    named = keys[0].in_sites != ""
    return len(set(zip(*(key.in_sites[named].tolist() for key in keys))))


def find(catches: Roles, sites: Roles) -> list[Key]:
    """The site comes first. A year or a visit in both tables is always a key, and others are where they are needed."""
    places = _site_columns(catches, sites)
    if not places:
        raise sites.table.error(
            _(
                "no column was found to name the same sites as a column of {catches}. Head it 'site' in both tables,"
                " or name the two columns with {setting:columns=site=A,B}.",
                catches=catches.table.source,
            )
        )
    pairs = [places[0], *_of_role(catches, sites, "year"), *_of_role(catches, sites, "visit")]
    keys = [by_name(catches, sites, own, other) for own, other in pairs]
    further = _further_keys(catches, sites, places)
    while _kinds_of_row(keys) < np.count_nonzero(keys[0].in_sites != "") and (key := next(further, None)):
        if _kinds_of_row([*keys, key]) > _kinds_of_row(keys):
            keys.append(key)
    return keys


def visits(keys: Sequence[Key]) -> tuple[Array, Array]:
    """For each row of the catches, its combination of the keys; and the first row of each."""
    return distinct(*(key.of_catches.codes for key in keys))
