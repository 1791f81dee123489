"""Tables of counts with batch marks: two samples, Schnabel's census and Jackson's single release."""

import numpy as np

from recapture.arrays import Array, before
from recapture.errors import quoted
from recapture.messages import N_, _
from recapture.readers.layouts import excess, fields
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_each_row, group_rows
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.occasions import even_times, given_times
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.sequences import Sequenced, in_sequence
from recapture.readers.roles import advice, signs, timing, values
from recapture.readers.roles.names import quoted_names
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.readers.roles.strata import names_strata
from recapture.studies.samples import Samples, SingleRelease, TwoSamples

# Any one of these gives the marks at large.
_ROLES_OF_MARKS = ("newly_marked", "released", "marked")


def less_the_dead(roles: Roles, collector: Collector, caught: Array) -> Array:
    """The number released, where the table gives the deaths or says nothing."""
    if (column := roles.get("dead")) is None:
        return caught
    dead = np.nan_to_num(fields.counts(roles, collector, column))
    excess.flag(collector, column, dead, caught, excess.DEAD_OVER_CAUGHT)
    return np.asarray(caught - dead)


# Two samples


def check_recaptures(roles: Roles, collector: Collector, by_row: TwoSamples) -> None:
    column, marked, recaptured = roles["recaptured"], by_row.marked, by_row.recaptured
    excess.flag(collector, column, recaptured, by_row.caught, excess.RECAPTURED_OVER_CAUGHT)
    if roles.needs.replaced:
        # One marked animal can be counted any number of times.
        excess.flag(collector, column, np.where(marked == 0, recaptured, 0), marked, excess.RECAPTURED_OVER_MARKED)
    else:
        excess.flag(collector, column, recaptured, marked, excess.RECAPTURED_OVER_MARKED_ONCE)


def _fits_two_samples(roles: Roles) -> bool:
    return signs.has_counts(roles) and (roles.has("marked") or not roles.has("occasion"))


def _seems_two_samples(roles: Roles) -> bool:
    """In a table of occasions, the first row has no recaptures."""
    starts_a_census = roles.has("occasion") and values.starts_with_none(roles.candidates("recaptured")[0])
    return roles.has("marked") and not starts_a_census


def _claim_two_samples(search: Search) -> None:
    for role in ("marked", "caught", "recaptured"):
        search.need(role)
    if search.roles.given.get("dead"):
        search.find("dead")


def _read_two_samples(roles: Roles, collector: Collector) -> tuple[TwoSamples, RowMeaning]:
    group_each_row(roles, collector)
    if strata := [column for column in roles.free if names_strata(column) and len(column.labels) > 1]:
        collector.remark("looks_stratified", column=quoted(strata[0].name))
    marked, caught, recaptured = (
        fields.required_counts(roles, collector, roles[role]) for role in ("marked", "caught", "recaptured")
    )
    by_row = TwoSamples(less_the_dead(roles, collector, marked), caught, recaptured)
    check_recaptures(roles, collector, by_row)
    meaning = RowMeaning("study", np.zeros(len(marked), np.intp), by_row.marked)
    return by_row.take(np.argsort(collector.group)), meaning


TWO_SAMPLES = Layout(
    key="two_samples",
    title=N_("two samples, one row a study"),
    fits=_fits_two_samples,
    likely=_seems_two_samples,
    claim=_claim_two_samples,
    gives=TwoSamples,
    read=_read_two_samples,
)


# Repeated samples


def _claim_samples(search: Search) -> None:
    search.need("caught")
    search.need("recaptured")
    for role in _ROLES_OF_MARKS:
        search.find(role)
    timing.claim_occasions(search)
    if not search.roles.all(*_ROLES_OF_MARKS):
        search.find("dead")


def _marks_at_large(
    roles: Roles, collector: Collector, role: str, rows: Sequenced, caught: Array, recaptured: Array
) -> Array:
    """Before each row's sample, according to the column of one role."""
    column = roles[role]
    given = fields.required_counts(roles, collector, column, ~rows.first if role == "marked" else ~rows.last)
    if role == "newly_marked":
        excess.flag(collector, column, given, caught - recaptured, excess.NEW_MARKS_OVER_UNMARKED)
        return rows.rows(before(rows.grid(given)))
    if role == "released":
        excess.flag(collector, column, given, caught, excess.RELEASED_OVER_CAUGHT)
        return rows.rows(before(rows.grid(given - recaptured)))
    may_be_new_marks = rows.first & (given > 0) & (given <= caught) & (recaptured == 0)
    if role not in roles.given and may_be_new_marks.any():
        problem = _(
            "this column was taken as the marked animals at large before each sample, but is not 0 for the first. If"
            " it holds the new marks, give {new}; if animals were marked earlier, {earlier}.",
            new=advice.give_role("newly_marked", column),
            earlier=advice.give_role("marked", column),
        )
        raise roles.table.error(problem, None, column)
    return given


def _agreed_marks(roles: Roles, collector: Collector, rows: Sequenced, caught: Array, recaptured: Array) -> Array:
    """With no column of marks, every animal that did not die was marked and released."""
    sources = [role for role in _ROLES_OF_MARKS if roles.get(role)]
    if not sources:
        return rows.rows(before(rows.grid(less_the_dead(roles, collector, caught) - recaptured)))
    first, *others = (_marks_at_large(roles, collector, role, rows, caught, recaptured) for role in sources)
    if any((other != first).any() for other in others):
        raise roles.table.error(
            _(
                "the columns {columns} give different numbers of marked animals at large. Correct them, or set one"
                " aside, as in {example}",
                columns=quoted_names(roles.all(*sources)),
                example=advice.give_role(sources[-1]),
            )
        )
    return first


def _read_samples(roles: Roles, collector: Collector) -> tuple[Samples, RowMeaning]:
    group_rows(roles, collector)
    rows, column = in_sequence(roles, collector), roles["recaptured"]
    caught = fields.required_counts(roles, collector, roles["caught"])
    recaptured = fields.required_counts(roles, collector, column, ~rows.first)
    excess.flag(collector, column, recaptured, caught, excess.RECAPTURED_OVER_CAUGHT)
    marked = _agreed_marks(roles, collector, rows, caught, recaptured)
    excess.flag(collector, column, recaptured, marked, excess.RECAPTURED_OVER_AT_LARGE)
    study = Samples(rows.grid(caught), rows.grid(recaptured), rows.grid(marked), rows.occasions)
    return study, RowMeaning("sample", rows.position, caught, recaptured)


SAMPLES = Layout(
    key="samples",
    title=N_("samples, one row an occasion"),
    fits=signs.has_counts,
    claim=_claim_samples,
    gives=Samples,
    read=_read_samples,
)


# One release


def _seems_single_release(roles: Roles) -> bool:
    """The rows of releases are as many as those with no catch."""
    releases, caught = roles.candidates("released"), roles.candidates("caught")[0]
    return bool(releases and releases[0].filled.sum() == (~caught.filled).sum() > 0)


def _claim_single_release(search: Search) -> None:
    search.need("caught")
    search.need("recaptured")
    if not (search.find("released") or search.find("marked")):
        raise search.roles.missing("released")
    timing.claim_occasions(search)


def _read_single_release(roles: Roles, collector: Collector) -> tuple[SingleRelease, RowMeaning]:
    group_rows(roles, collector)
    rows, release, column = in_sequence(roles, collector), roles.get("released") or roles["marked"], roles["recaptured"]
    released = fields.required_counts(roles, collector, release, rows.first)
    problem = _(
        "Jackson's method has one release, in the row of time 0, and no new marks after it. Correct the column, or use"
        " {command:schnabel} or {command:jolly-seber}."
    )
    collector.flag((released > 0) != rows.first, release, problem)
    caught = fields.required_counts(roles, collector, roles["caught"], ~rows.first)
    recaptured = fields.required_counts(roles, collector, column, ~rows.first)
    problem = _("there are recaptures in the row of the release. Add a row for time 0.")
    collector.flag(rows.first & (recaptured > 0), column, problem)
    collector.flag(rows.first & rows.last, rows.column, _("there is no sample after the release. Add the samples."))
    marked = rows.grid(released)[:, 0]
    excess.flag(collector, column, recaptured, caught, excess.RECAPTURED_OVER_CAUGHT)
    excess.flag(collector, column, recaptured, marked[rows.group], excess.RECAPTURED_OVER_RELEASED)
    times = given_times(roles, collector, even_times(rows.shape) if rows.times is None else rows.times, rows.occasions)
    elapsed, later = times - times[:, :1], np.s_[:, 1:]
    study = SingleRelease(
        marked, elapsed[later], rows.grid(caught)[later], rows.grid(recaptured)[later], rows.occasions - 1
    )
    return study, RowMeaning("sample", rows.position, caught, recaptured)


SINGLE_RELEASE = Layout(
    key="single_release",
    title=N_("one release, then one row a sample"),
    fits=signs.has_counts,
    likely=_seems_single_release,
    claim=_claim_single_release,
    gives=SingleRelease,
    read=_read_single_release,
)
