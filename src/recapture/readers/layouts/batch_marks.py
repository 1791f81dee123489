"""One row an animal, with its sample and whether it bore a batch mark."""

from dataclasses import dataclass

import numpy as np

from recapture.arrays import Array, before, first_rows, greatest, tally
from recapture.errors import quoted
from recapture.messages import N_, _
from recapture.readers.cells.table import Column
from recapture.readers.layouts import excess, fields, nights
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.individuals import not_released, note_pooling, says_no_animal
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.logs import is_log
from recapture.readers.layouts.occasions import doubt_slips, number_occasions, row_moments
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.sample_tables import check_recaptures
from recapture.readers.roles import animals, signs, timing, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.samples import Samples, TwoSamples


def _claim(search: Search) -> None:
    search.need("recaptured")
    timing.need_occasions(search)
    animals.claim_fates(search)
    if animals.counts_animals(search.roles, "frequency"):
        search.find("frequency")
    if search.roles.given.get("marked"):
        search.need("marked")


def _seems_many_samples(roles: Roles) -> bool:
    when = (roles.candidates("occasion") or roles.candidates("date"))[0]
    return len(when.labels) > 2 and not roles.by and not signs.pass_columns(roles)


@dataclass(frozen=True)
class _Runs:
    """`column` gives each row's sample, and `runs` is each group's number of them. The counts are (group, sample)."""

    column: Column
    runs: Array
    caught: Array
    recaptured: Array
    marks_added: Array


def _bore_a_mark(roles: Roles, collector: Collector, run: Array) -> Array:
    """Of two codes, the one that the whole first sample has means unmarked."""
    flag = roles["recaptured"]
    first = np.unique(flag.codes[run == 0])
    two_codes = len(flag.labels) == 2 and len(first) == 1 and values.yes_or_no(roles, flag) is None
    if two_codes and not values.says_recaptured(flag.labels[first[0]]):
        return np.asarray(flag.codes != first[0])
    return fields.answers(roles, collector, flag, "recaptured", "unmarked")


def _given_a_mark(roles: Roles) -> Array | bool:
    if not roles.given.get("marked"):
        return True
    column = roles["marked"]
    marked = values.has_a_code(roles, column)
    if len(column.labels) == 2 and marked.all():
        raise roles.table.error(_("neither of its two values is known to mean no. Write yes and no."), None, column)
    return marked


def _read(roles: Roles, collector: Collector) -> tuple[_Runs, RowMeaning]:
    group_rows(roles, collector)
    group = collector.group
    column, found = row_moments(roles, collector)
    found = nights.joined(roles, collector, column, found)
    doubt_slips(roles, collector, column, found)
    run, runs, _times = number_occasions(roles, collector, column, found, group)
    if (runs == 1).any() and len(np.unique(found.order)) == 2:
        # All groups share two samples, so a group with one has the other empty.
        run = number_occasions(roles, collector, column, found, np.zeros_like(group))[0]
    released, present = ~not_released(roles, collector), ~says_no_animal(roles.table)
    frequency = roles.get("frequency")
    count = fields.required_counts(roles, collector, frequency, present) if frequency else present.astype(float)
    again = _bore_a_mark(roles, collector, run) & (count > 0)
    problem = _("an animal of the first sample is flagged as recaptured. Check its run and its flag.")
    collector.flag(again & (run == 0), roles["recaptured"], problem)
    mark_added, mark_lost = released & _given_a_mark(roles) & ~again, again & ~released
    note_pooling(roles, collector)

    def total(of_rows: Array) -> Array:
        return tally((group, run), (collector.groups.size, max(int(run.max()) + 1, 2)), of_rows)

    change = mark_added.astype(float) - mark_lost
    counts = _Runs(column, runs, total(count), total(count * again), total(count * change))
    return counts, RowMeaning("animal", run, count, count * again)


def _read_two_samples(roles: Roles, collector: Collector) -> tuple[TwoSamples, RowMeaning]:
    found, meaning = _read(roles, collector)

    def third_sample(row: int) -> str:
        return _(
            "{cell} is a third sample, and this method takes two. Use {setting:by}, or {command:schnabel}.",
            cell=quoted(found.column.cell(row)),
        )

    collector.flag(meaning.step > 1, found.column, third_sample)
    if (found.runs == 1).all():
        problem = _(
            "all rows are of one sample, and this method takes two. Add the other or, if it caught nothing, a row for"
            " it that says 'no fish'."
        )
        collector.flag(first_rows(collector.group, collector.groups.size), found.column, problem)
    else:
        collector.doubt("empty_sample", (found.runs == 1)[collector.group])
    study = TwoSamples(found.marks_added[:, 0], found.caught[:, 1], found.recaptured[:, 1])
    check_recaptures(roles, collector, study.take(collector.group))
    return study, meaning


def _read_samples(roles: Roles, collector: Collector) -> tuple[Samples, RowMeaning]:
    found, meaning = _read(roles, collector)
    runs = greatest(collector.group, collector.groups.size, meaning.step + 1)
    marked = before(found.marks_added) * (np.arange(found.caught.shape[1]) < runs[:, None])
    cells = collector.group, meaning.step
    excess.flag(collector, roles["recaptured"], found.recaptured[cells], marked[cells], excess.RECAPTURED_OVER_AT_LARGE)
    return Samples(found.caught, found.recaptured, marked, runs), meaning


SAMPLES = Layout(
    key="animals_of_samples",
    title=N_("samples, one row an animal"),
    fits=lambda roles: signs.has_recapture_flags(roles) and not is_log(roles),
    likely=_seems_many_samples,
    claim=_claim,
    gives=Samples,
    read=_read_samples,
)
TWO_SAMPLES = Layout(
    key="animals_of_two_samples",
    title=N_("two samples, one row an animal"),
    fits=lambda roles: signs.has_recapture_flags(roles) and not signs.has_counts(roles),
    likely=lambda roles: not signs.pass_columns(roles),
    claim=_claim,
    gives=TwoSamples,
    read=_read_two_samples,
)
