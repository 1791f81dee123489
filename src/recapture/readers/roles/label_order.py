"""What labels such as "second", "March 2021" or "Day 7" say of their order."""

import re
from dataclasses import dataclass

import numpy as np

from recapture.readers.cells import dates, vocabulary

# A calendar in which every month is as long as the longest keeps the days in order.
_MONTH, _YEAR = 31, 12 * 31
_LEAST_YEAR, _MOST_DIGITS = 1000, 18


@dataclass(frozen=True)
class Ranks:
    """Each label's place, and whether that order is beyond doubt."""

    places: list[float]
    certain: bool = True


def _by_sorting(sort_keys: list[list[int]]) -> Ranks:
    places = {key: place for place, key in enumerate(sorted(set(map(tuple, sort_keys))))}
    return Ranks([places[tuple(key)] for key in sort_keys])


def _round_the_year(days: list[float]) -> Ranks:
    """Days of no stated year, counted from the one that follows the longest pause."""
    ordered = sorted(days)
    start = ordered[int(np.argmax(np.diff(ordered, prepend=ordered[-1] - _YEAR)))]
    return Ranks([(day - start) % _YEAR for day in days], certain=False)


def _by_known_words(keys: list[str]) -> Ranks | None:
    for kind in ("ordinals", "runs"):
        known = vocabulary.ranks(kind)
        if all(key in known for key in keys):
            # "Capture" is the second run beside "marking", and the first beside "recapture".
            return Ranks([known[key] - 0.5 if key in ("c", "capture") else known[key] for key in keys])
    return None


def natural_ranks(labels: list[str]) -> Ranks | None:
    """None where the labels say nothing of their order."""
    keys = list(map(vocabulary.key, labels))
    if ranks := _by_known_words(keys):
        return ranks
    figures = [[int(digits[:_MOST_DIGITS]) for digits in re.findall(r"\d+", label)] for label in labels]
    words = [re.sub(r"\d+", "", key) for key in keys]
    months = [dates.month_number(word) or 0 for word in words]
    with_year = all(max(found, default=0) > _LEAST_YEAR for found in figures)
    if all(months) and with_year:
        return _by_sorting([[max(found), month] for found, month in zip(figures, months)])
    if all(months) and all(not found or label[0].isdigit() for found, label in zip(figures, labels)):
        return _round_the_year([_MONTH * month + sum(found) for found, month in zip(figures, months)])
    if len(set(words)) == 1 and (words[0] or with_year):
        # In "3/2021" the year comes last, and still counts first.
        return _by_sorting([sorted(found, key=lambda number: number < _LEAST_YEAR) for found in figures])
    if all(len(key) == 1 for key in keys):
        return _by_sorting([[ord(key)] for key in keys])
    numbers = vocabulary.numbered_alike(labels)
    return None if numbers is None else _by_sorting([[number] for number in numbers])


def numbers_after_a_word(labels: list[str]) -> list[int] | None:
    """Labels such as "Day 7" give the time as well as the order."""
    found = [match for label in labels if (match := re.fullmatch(r"([^\W\d]+)\W{0,3}(\d{1,9})", label))]
    stems = {vocabulary.key(match[1]) for match in found}
    if len(found) < len(labels) or len(stems) != 1 or dates.month_number(stems.pop()):
        return None
    return [int(match[2]) for match in found]
