"""Whether a trap was fishing, and for how long: from its catch, a column for the purpose, or a remark."""

from dataclasses import replace

import numpy as np

from recapture.arrays import Array
from recapture.errors import quoted
from recapture.lazy import pd
from recapture.messages import _
from recapture.readers.cells import numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.strata_places import Places
from recapture.readers.roles import timing, values
from recapture.readers.roles.settled import Roles

# A full row has the effort that this share of the fished rows do not exceed, so that one long set does not count.
_FULL = 0.75
# A trap is not checked at the same hour every day, so a row with this share of the full effort is full too.
_NEARLY_ALL = 0.9
# Between two catches of at least so many, a trap that was fishing seldom catches none.
_BUSY = 20


def _says_stopped(column: Column) -> Array:
    """The labels that say that the trap was not fishing, where a count or an effort should be."""
    labels = column.labels.tolist()
    plain = [vocabulary.key(label) in vocabulary.words("not_fished") for label in labels]
    return np.asarray(np.array(plain) | vocabulary.mentioning(labels, "trap_stopped"))


def counts_or_blanks(roles: Roles, collector: Collector, column: Column) -> Array:
    """Each row's count; NaN for a blank, and for words such as "not fishing"."""
    return fields.counts(roles, collector, replace(column, labels=np.where(_says_stopped(column), "", column.labels)))


def remarked_stopped(roles: Roles, column: Column) -> Array:
    """The rows in which a column of free text says that the trap stopped, or one headed so says yes."""
    is_headed_so = vocabulary.mentioning([column.name], "trap_stopped")[0] or values.is_headed(column, "trap_off")
    if is_headed_so and (says_yes := values.yes_or_no(roles, column)) is not None:
        return says_yes
    if numbers.is_numeric(column, roles.options, 50):
        return np.zeros(len(column.codes), bool)
    return np.asarray(np.array(vocabulary.mentioning(column.labels.tolist(), "trap_stopped"))[column.codes])


def _share_of_usual(roles: Roles, collector: Collector, column: Column, lasts: Array) -> Array:
    """Hours, days or a share of the time, as a share of what a fully fished row has. A blank is a full row."""
    effort = fields.numbers(roles, collector, column)
    collector.flag(effort < 0, column, _("the time fished cannot be negative. Correct it."))
    rate = pd.Series(np.where(effort > 0, effort / lasts, np.nan))
    full = rate.groupby(collector.group).quantile(_FULL, interpolation="higher").to_numpy()[collector.group]
    share = np.where(effort <= 0, 0, np.nan_to_num(rate.to_numpy() / full, nan=1))
    share[(share >= _NEARLY_ALL) & (share < 1)] = 1
    if len(short := np.flatnonzero((share > 0) & (share < 1))):
        collector.remark("time_fished", column=quoted(column.name), full=(full * lasts)[short[0]])
    return share


def _share_stated(roles: Roles, collector: Collector, column: Column, lasts: Array) -> Array:
    stopped = _says_stopped(column)
    plain = replace(column, labels=np.where(stopped, "0", column.labels))
    if timing.holds_mostly_numbers(roles, column):
        return _share_of_usual(roles, collector, plain, lasts)
    blank = numbers.missing_labels(column, roles.options.missing)[column.codes]
    return np.asarray(fields.answers(roles, collector, plain, "trap_on", "trap_off") | blank, float)


def share_fished(roles: Roles, collector: Collector, catch: Array, lasts: Array) -> Array:
    """For each row. A blank catch is no zero, and nor is a zero beside a remark that the trap had stopped."""
    share = np.ones(len(catch))
    if column := roles.get("fished"):
        share = _share_stated(roles, collector, column, lasts)
        problem = _("the trap is said not to have fished, but the row has a catch. Correct one or the other.")
        collector.flag((share == 0) & (catch > 0), column, problem)
    for remarks in roles.free:
        if len(stopped := np.flatnonzero(remarked_stopped(roles, remarks) & (catch == 0) & (share > 0))):
            share[stopped] = 0
            collector.remark("zeros_not_fished", column=quoted(remarks.name), places=roles.table.rows_phrase(stopped))
    return np.where(np.isnan(catch), 0, share)


def doubt_zeros(roles: Roles, collector: Collector, places: Places, catch: Array, share: Array) -> None:
    """Zeros in the thick of the run, where no column says whether the trap was fishing."""
    if roles.is_decided("fished") or roles.get("fished"):
        return
    order = np.lexsort((places.stratum if places.day is None else places.day, collector.group))
    order = order[share[order] > 0]
    time = (places.stratum if places.day is None else places.day)[order]
    group = collector.group[order]
    # Several checks of the trap in one day count as one catch.
    catches = pd.Series(catch[order]).groupby([group, time]).transform("sum")
    nonzero = catches.where(catches > 0).groupby(group)
    suspect = order[((catches == 0) & (nonzero.ffill() >= _BUSY) & (nonzero.bfill() >= _BUSY)).to_numpy()]
    if len(suspect):
        collector.doubt("zeros_in_the_run", suspect, places=roles.table.rows_phrase(np.sort(suspect)))
