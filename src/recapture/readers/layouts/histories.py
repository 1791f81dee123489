"""Capture histories written in one column, or in one column an occasion."""

import numpy as np

from recapture.arrays import Array, first_rows
from recapture.errors import quoted
from recapture.messages import N_, _, ngettext
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.history_codes import code_points, refuse_labels
from recapture.readers.layouts.individuals import name_states, not_released
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.occasions import even_times, given_times, periods
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles import animals, signs
from recapture.readers.roles.capture_runs import refuse_lost_occasion
from recapture.readers.roles.history_order import claim_histories
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import HeaderTimes, Roles
from recapture.studies.histories import Histories

# In fewer rows, frequencies can equal the numbers of captures by chance.
_LEAST_MATCHING_ROWS = 3
_HAS_LETTER_O = N_("{cell} has the letter O. Type a zero for not caught.")


def _fits(roles: Roles) -> bool:
    return bool(signs.history_columns(roles)) and not roles.given.get("tag")


def unlike_catches(roles: Roles) -> bool:
    """Numbered columns may be passes, and are if a cell has several digits."""
    runs = signs.pass_columns(roles)
    return not (runs and any(len(label) > 1 for column in runs[0] for label in column.labels[:50]))


def _counts_captures(roles: Roles, column: Column) -> bool:
    """Whether a column with a header such as "n" only counts each animal's captures."""
    if not animals.is_guess(roles, column, "frequency") or len(roles.table) < _LEAST_MATCHING_ROWS:
        return False
    captures = np.count_nonzero(code_points(roles, Collector(roles))[0], axis=1)
    return bool((numbers.parse(column, roles.table, roles.options, whole=True)[0][column.codes] == captures).all())


def _claim(search: Search) -> None:
    claim_histories(search)
    claim_frequencies_and_fates(search)


def claim_frequencies_and_fates(search: Search) -> None:
    roles = search.roles
    if animals.counts_animals(roles, "frequency") and (column := roles.sole_candidate("frequency")):
        if _counts_captures(roles, column):
            search.explain(column)
        else:
            search.take("frequency", column)
    animals.claim_fates(search)
    refuse_lost_occasion(search.roles)


def frequencies(roles: Roles, collector: Collector) -> Array:
    """The animals of each row, negative for those not released."""
    count = np.ones(len(roles.table))
    if column := roles.get("frequency"):
        count = fields.counts(roles, collector, column, signed=True)
        problem = _("the frequency is missing. Type in the number of animals with this history.")
        collector.flag(np.isnan(count), column, problem)
    count = np.nan_to_num(count)
    return np.where(not_released(roles, collector), -np.abs(count), count)


def _pooled(roles: Roles, collector: Collector, points: Array) -> tuple[Array, HeaderTimes]:
    """Dated columns joined into calendar periods. An animal's first capture in a period gives its zone."""
    if roles.header_times is None or roles.header_times.unit != "days":
        raise roles.table.error(
            _(
                "{setting:pool} needs dates, and these histories have none. Head each occasion's column with its date,"
                " or leave {setting:pool} out."
            )
        )
    found = periods(roles, collector, roles.header_times.times)
    assert found.unit is not None
    occasion = np.unique(found.order, return_inverse=True)[1]
    joined = np.zeros((len(points), occasion.max() + 1), points.dtype)
    for position in reversed(range(len(occasion))):
        caught = points[:, position] > 0
        joined[caught, occasion[position]] = points[caught, position]
    return joined, HeaderTimes(np.bincount(occasion, found.time) / np.bincount(occasion), found.unit)


def common_lengths(collector: Collector, column: Column, lengths: Array) -> Array:
    """Each group's number of occasions, which is the length of its first history."""
    occasions = lengths[first_rows(collector.group, collector.groups.size)]
    expected = occasions[collector.group]

    def problem(row: int) -> str:
        return ngettext(
            "{cell} has {count} occasion, where the first history has {first}. Give every history the same length.",
            "{cell} has {count} occasions, where the first history has {first}. Give every history the same length.",
            lengths[row],
            cell=quoted(column.cell(row)),
            first=expected[row],
        )

    collector.flag(lengths != expected, column, problem)
    return np.asarray(occasions)


def _states(roles: Roles, points: Array) -> tuple[Array, tuple[str, ...]]:
    column = roles["history"]
    used = np.flatnonzero(np.bincount(points.ravel(), minlength=1)[1:]) + 1
    codes = np.zeros(int(points.max()) + 1, np.uint16)
    codes[used] = np.arange(1, len(used) + 1)
    states, names = name_states(roles.table, codes[points], [chr(point) for point in used], column)
    if set(names) in ({"1", "O"}, {"1", "o"}):
        refuse_labels(roles.table, column, [names[1] in label for label in column.labels], _HAS_LETTER_O)
    return states, names or ("1",)


def _read(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    group_rows(roles, collector)
    points, lengths = code_points(roles, collector)
    captures, count, header = np.count_nonzero(points, axis=1), frequencies(roles, collector), roles.header_times
    if roles.options.pool:
        points, header = _pooled(roles, collector, points)
        lengths = np.full(len(points), points.shape[1])
    occasions = common_lengths(collector, roles["history"], lengths)
    states, names = _states(roles, points)
    ever_caught = states.any(axis=1)
    if len(empty := np.flatnonzero(~ever_caught & (count != 0) & (lengths > 0))):
        collector.remark("empty_histories", rows=roles.table.rows_phrase(empty))
    rows, shape = np.flatnonzero(ever_caught & (count != 0)), (len(occasions), states.shape[1])
    times = np.broadcast_to(header.times, shape) if header else even_times(shape)
    study = Histories(
        states[rows],
        np.abs(count[rows]),
        count[rows] < 0,
        collector.group[rows],
        occasions,
        given_times(roles, collector, times, occasions),
        names,
        rows,
        time_unit=header.unit if header and not roles.options.intervals else None,
    )
    last_capture = points.shape[1] - 1 - (points[:, ::-1] > 0).argmax(axis=1)
    return study, RowMeaning("history", last_capture, captures)


HISTORIES = Layout(
    key="histories",
    title=N_("capture histories"),
    fits=_fits,
    likely=unlike_catches,
    claim=_claim,
    gives=Histories,
    read=_read,
)
