"""Laying one season's rows end to end in time, so that the stretches that no row covers come to light."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median_low


@dataclass
class Period:
    """A stratum of time. `rows` pairs each of its rows with the length of time that the row stands for."""

    start: int
    span: int = 0
    rows: list[tuple[int, float]] = field(default_factory=list)


def usual_step(times: Sequence[int], alone: int) -> int:
    """The usual time from one row to the next. `times` are distinct and in order; one row lasts `alone`."""
    return median_low(later - earlier for earlier, later in pairwise(times)) if len(times) > 1 else alone


def lengths_of(times: Sequence[int], step: int) -> list[int]:
    """A row lasts until the next, unless there is room for another row between them."""
    return [later - earlier if later - earlier < 2 * step else step for earlier, later in pairwise(times)] + [step]


def _gap(start: int, end: int, length: int) -> list[Period]:
    """Periods of this length, of which the last takes what is left over."""
    starts = [start + length * number for number in range((end - start) // length)]
    return [Period(first, last - first) for first, last in pairwise([*starts, end])]


def by_label(rows: dict[int, list[int]], lengths: Sequence[int], labels: Sequence[Hashable]) -> list[Period]:
    """Times that follow each other under one label make a period. `rows` are those of each time, in order.

    A gap as long as the usual period becomes periods of its own, and a shorter one belongs to the period before it.
    """
    periods: list[Period] = []
    for position, ((time, own), length) in enumerate(zip(rows.items(), lengths)):
        if not position or labels[position] != labels[position - 1]:
            periods.append(Period(time))
        periods[-1].span = time + length - periods[-1].start
        periods[-1].rows += [(row, length / len(own)) for row in own]
    usual, season = median_low(period.span for period in periods), periods[:1]
    if len(periods) < len(rows):
        usual = usual_step([period.start for period in periods], usual)
    for period in periods[1:]:
        end = season[-1].start + season[-1].span
        if period.start - end >= usual:
            season += _gap(end, period.start, usual)
        else:
            season[-1].span = period.start - season[-1].start
        season.append(period)
    return season


def by_calendar(rows: dict[int, list[int]], lengths: Sequence[int], number: Callable[[int], float]) -> list[Period]:
    """Each row belongs to the calendar period, such as the week, that `number` gives for its first day."""
    periods: dict[float, Period] = {}
    reached = next(iter(rows))
    for (time, own), length in zip(rows.items(), lengths):
        for day in range(reached, time):
            periods.setdefault(number(day), Period(day)).span += 1
        period = periods.setdefault(number(time), Period(time))
        period.span += length
        period.rows += [(row, length / len(own)) for row in own]
        reached = time + length
    return list(periods.values())
