"""From coordinates as they were written to metres. Degrees are never taken for metres."""

import re
from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array
from recapture.errors import Question
from recapture.messages import _
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles import values
from recapture.readers.roles.settled import Roles
from recapture.studies.places import gaps_between

DEGREES = "degrees"
_METRES_IN = {
    "metres": 1.0,
    "kilometres": 1000.0,
    "feet": 0.3048,
    "centimetres": 0.01,
    "yards": 0.9144,
    "miles": 1609.344,
}
_SPELLINGS = {
    "metres": ("m", "metres", "meters"),
    "kilometres": ("km", "kilometres", "kilometers"),
    "feet": ("ft", "feet"),
    "centimetres": ("cm",),
    "yards": ("yd", "yds", "yards"),
    "miles": ("mi", "miles"),
}
_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
# As in 45°12'30"N, N 45° 12.5' and 45.21 N.
_ANGLE = re.compile(
    rf"""([NSEW-]?) *{_NUMBER} *(?:[°º] *(?:{_NUMBER} *(?:['′’] *(?:{_NUMBER} *(?:["″”]|'')?)?)?)?)? *([NSEW]?)"""
)
# WGS 84: the radius at the equator, and the square of the eccentricity.
_RADIUS, _SQUARED_ECCENTRICITY = 6_378_137.0, 6.69438e-3
# This far from its centre, the projection shortens distances by 0.3%.
_FARTHEST = 500_000
# Traps that seem to be no more metres apart than this may be in another unit.
_TOO_NEAR = 3.0


def _in_space(degrees: Array) -> Array:
    """From the centre of the earth, in metres."""
    longitude, latitude = np.radians(degrees).T
    across = _RADIUS / np.sqrt(1 - _SQUARED_ECCENTRICITY * np.sin(latitude) ** 2)
    level, height = across * np.cos(latitude), across * (1 - _SQUARED_ECCENTRICITY) * np.sin(latitude)
    return np.column_stack([level * np.cos(longitude), level * np.sin(longitude), height])


@dataclass(frozen=True)
class Frame:
    """Degrees are projected on the plane that touches the earth at the `centre`, a longitude and a latitude."""

    unit: str
    centre: tuple[float, float] = (0.0, 0.0)

    def metres(self, written: Array) -> Array:
        if self.unit != DEGREES:
            return np.asarray(written * _METRES_IN[self.unit])
        longitude, latitude = np.radians(self.centre)
        east = [-np.sin(longitude), np.cos(longitude), 0]
        north = [-np.sin(latitude) * np.cos(longitude), -np.sin(latitude) * np.sin(longitude), np.cos(latitude)]
        return np.asarray((_in_space(written) - _in_space(np.array([self.centre]))) @ np.array([east, north]).T)


def _degrees(label: str) -> float:
    """NaN for what is no angle."""
    if not (found := _ANGLE.fullmatch(label[:60].upper())):
        return np.nan
    before, *written, after = found.groups("")
    degrees, minutes, seconds = (float(own.replace(",", ".") or 0) for own in written)
    if (before and after) or max(minutes, seconds) >= 60 or (minutes and degrees % 1) or (seconds and minutes % 1):
        return np.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if before + after in ("-", "S", "W") else 1)


def _holds_angles(column: Column) -> bool:
    """Whether most cells have a sign of degrees or, under a header of degrees, a point of the compass."""
    is_headed = any(vocabulary.mentions(column.name, kind) for kind in ("longitudes", "latitudes"))
    signs = set("°ºNSEWnsew" if is_headed else "°º")
    marked = [not signs.isdisjoint(label) and not np.isnan(_degrees(label)) for label in column.labels[:50].tolist()]
    return bool(np.mean(marked) >= 0.5)


def _numbers(roles: Roles, collector: Collector, column: Column) -> Array:
    if not _holds_angles(column):
        return fields.numbers(roles, collector, column)
    # A bare number among these may lack its hemisphere.
    angles = [_degrees(label) if label.strip("-0123456789.,") else np.nan for label in column.labels.tolist()]
    found = np.array(angles)[column.codes]
    problem = _("this is no longitude or latitude like the others. Write it as 45°12'30\"N, 45°12.5'N or 45.208 N.")
    collector.flag(np.isnan(found) & values.known(roles, column), column, problem)
    return np.asarray(found)


def written(roles: Roles, collector: Collector, needed: Array | bool = True) -> Array:
    """As (row, 2), with 0 for a fault."""
    found = []
    for column in roles.all("x", "y"):
        found.append(_numbers(roles, collector, column))
        collector.flag(np.isnan(found[-1]) & needed, column, _("the coordinate is missing. Fill it in."))
        too_large = np.abs(found[-1]) > 1e9
        collector.flag(too_large, column, _("this is too large for a coordinate. Correct it."))
        found[-1] = np.where(too_large, 0, found[-1])
    return np.asarray(np.nan_to_num(np.column_stack(found)))


def _could_be_degrees(points: Array) -> Array:
    return np.asarray((np.abs(points) <= [360, 90]).all(axis=1))


def _unit(roles: Roles, points: Array) -> str:
    if vocabulary.mentions(roles["x"].name, "longitudes") and vocabulary.mentions(roles["y"].name, "latitudes"):
        return DEGREES
    words = {numbers.unit_of(roles["x"]).casefold(), *vocabulary.tokens(roles["x"].name)}
    if stated := [unit for unit, spellings in _SPELLINGS.items() if words.intersection(spellings)]:
        return stated[0]
    gap = float(np.median(gaps_between(points)))
    if gap > _TOO_NEAR:
        return "metres"
    answers = [(_("Metres"), "metres"), (_("Kilometres"), "kilometres")]
    problem = _(
        "if these coordinates are metres, the traps are only {gap:.2g} m apart. Give their unit, as"
        " {setting:coordinates=kilometres} or {setting:coordinates=metres}. Replace the numbers of a grid's rows and"
        " columns by distances.",
        gap=gap,
    )
    if gap < 1 and (_could_be_degrees(points).all() or _could_be_degrees(points[:, ::-1]).all()):
        answers.insert(0, (_("Degrees: x is the longitude, and y the latitude"), DEGREES))
        problem = _(
            "these coordinates look like longitude and latitude, and would put the traps {gap:.2g} m apart if they"
            " were metres. If x is the longitude and y the latitude, give {setting:coordinates=degrees}. Else give"
            " {setting:coordinates=kilometres} or {setting:coordinates=metres}.",
            gap=gap,
        )
    raise Question(str(roles.table.error(problem)), [(words, {"coordinates": unit}) for words, unit in answers])


def frame_of(roles: Roles, points: Array, given: str | None) -> Frame:
    """That of the traps, which the captures and the habitat share."""
    if (unit := given or _unit(roles, points)) != DEGREES:
        return Frame(unit)
    if not (possible := _could_be_degrees(points)).all():
        problem = _(
            "this is no longitude and latitude in decimal degrees. Correct it, swap the columns with"
            " {setting:columns=x=NAME} and {setting:columns=y=NAME}, or give {setting:coordinates=metres}."
        )
        raise roles.table.error(problem, int(possible.argmin()))
    in_space = _in_space(points)
    middle = np.median(in_space, axis=0)
    if (far := np.linalg.norm(in_space - middle, axis=1)).max() > _FARTHEST:
        problem = _(
            "this trap is {far:,.0f} km from the middle of the traps, too far for one flat map. Check its coordinates"
            " and their signs, or give them in metres, as UTM has them.",
            far=far.max() / 1000,
        )
        raise roles.table.error(problem, int(far.argmax()))
    latitude = np.arctan2(middle[2], (1 - _SQUARED_ECCENTRICITY) * np.hypot(*middle[:2]))
    return Frame(DEGREES, (float(np.degrees(np.arctan2(middle[1], middle[0]))), float(np.degrees(latitude))))
