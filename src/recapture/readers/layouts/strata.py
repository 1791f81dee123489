"""One row a stratum, or one row a day: the marked, the recaptured and the unmarked of a trap or a lake."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.errors import InputError, quoted
from recapture.messages import N_, _
from recapture.readers.cells import vocabulary
from recapture.readers.layouts import excess, strata_matrix, trap_effort, unrecognised
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.presentation import Lines, Presentation, Tally
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.sample_tables import less_the_dead
from recapture.readers.layouts.strata_places import Places, placed
from recapture.readers.roles import advice
from recapture.readers.roles import strata as strata_roles
from recapture.readers.roles.settled import Roles
from recapture.studies.strata import Strata, day_name, unmerged

_MISSING = N_("the count is missing. Type it in, or 0 if there were none.")
_MORE_THAN_MARKED_THAT_DAY = N_(
    "{part:,.0f} recaptured is more than the {whole:,.0f} marked. Check both counts or, if the marks were released on"
    " an earlier day, give {setting:pool=week}."
)


def _stratum_of_marks(collector: Collector, places: Places, marked: Array) -> Array:
    """For each row of a daily table, the stratum of the latest release: no recapture is of marks yet to be released."""
    assert places.day is not None
    order = np.lexsort((marked == 0, places.day, collector.group))
    latest = order[np.maximum.accumulate(np.where(marked[order] > 0, np.arange(len(order)), 0))]
    is_own = (collector.group[latest] == collector.group[order]) & (marked[latest] > 0)
    found = places.stratum.copy()
    found[order[is_own]] = places.stratum[latest[is_own]]
    return found


def _credit_earlier_marks(collector: Collector, places: Places, released: Array, recaptures: Array) -> Array:
    """In a daily table, recaptures before a stratum's first release, or beyond its marks, are of earlier marks."""
    group, shape, source = collector.group, places.span.shape, _stratum_of_marks(collector, places, released)
    marked, recaptured = tally((group, places.stratum), shape, released), tally((group, source), shape, recaptures)
    late = tally((group, places.stratum), shape, recaptures * (source != places.stratum)) > 0
    for stratum in range(marked.shape[1] - 1, 0, -1):
        over = np.maximum(recaptured[:, stratum] - marked[:, stratum], 0)
        recaptured[:, stratum] -= over
        recaptured[:, stratum - 1] += over
        late[:, stratum] |= over > 0
    if late.any():
        collector.remark("late_recaptures", stratum=quoted(places.names[late][0]))
    return recaptured


def _daily(collector: Collector, places: Places, unmarked: Array, share: Array) -> Array | None:
    if places.day is None or places.start is None:
        return None
    sound = ~np.isin(collector.group, list(collector.faults))
    group = collector.group[sound]
    cells = group, (places.day[sound] - places.start[group, 0]).astype(np.intp)
    shape = len(places.count), int(places.span.sum(axis=1).max())
    limits.require(shape[0] * shape[1], limits.ARRAY_CELLS, _("Groups x days"), _("Analyse fewer groups at once."))
    return np.where(tally(cells, shape, share[sound]) > 0, tally(cells, shape, unmarked[sound]), np.nan)


def _less_the_marked(roles: Roles, collector: Collector, places: Places, caught: Array, marks_caught: Array) -> Array:
    """Many crews head the unmarked catch "catch", so a trap's table is told how that column was taken."""
    column = roles["caught"]
    use = advice.give_role("unmarked", column)

    def problem(row: int) -> str:
        excessive = _(excess.RECAPTURED_OVER_CAUGHT, part=marks_caught[row], whole=caught[row])
        return " ".join([excessive, _("If this column has the unmarked alone, give {use}.", use=use)])

    collector.flag(marks_caught > caught, column, problem)
    is_plain = "caught" in roles.given or vocabulary.mentions(column.name, "whole_catch")
    if places.order == "time" and marks_caught.any() and not is_plain:
        collector.remark("catch_with_recaptures", column=quoted(column.name), use=use)
    return np.asarray(np.maximum(caught - marks_caught, 0))


def _doubt_totals(roles: Roles, collector: Collector, counts: Array) -> None:
    """A row of totals under a label such as "Season" would double the estimate. `counts` are (row, column)."""
    group, counts = collector.group, np.nan_to_num(counts)
    sums = np.column_stack([np.bincount(group, column) for column in counts.T])[group]
    has_others = np.bincount(group, counts.any(axis=1))[group] > 2
    if len(rows := np.flatnonzero((2 * counts == sums).all(axis=1) & has_others & counts.any(axis=1))):
        collector.doubt("row_of_totals-strata", rows, places=roles.table.rows_phrase(rows))


def _remark_on_missing_rows(collector: Collector, places: Places) -> None:
    short = tally((collector.group, places.stratum), places.span.shape, places.lasts) < places.span - 1e-6
    short[list(collector.faults)] = False
    if short.any():
        collector.remark("times_without_rows", stratum=quoted(places.names[short][0]))


def _read(roles: Roles, collector: Collector) -> tuple[Strata, RowMeaning]:
    group_rows(roles, collector)
    places = placed(roles, collector)
    cell, run, shape = (collector.group, places.stratum), roles.all("recaptured"), places.span.shape
    catches = roles.get("unmarked") or roles["caught"]
    catch, marked, *recaptures = (
        trap_effort.counts_or_blanks(roles, collector, column) for column in (catches, roles["marked"], *run)
    )
    cells = np.nan_to_num(np.column_stack(recaptures))
    _doubt_totals(roles, collector, np.column_stack([catch, marked, cells]))
    share = trap_effort.share_fished(roles, collector, catch, places.lasts)
    matrix, marks_caught, expected = None, cells[:, 0], np.ones(len(catch), bool)
    if len(run) > 1:
        matrix, beyond = strata_matrix.read(roles, collector, places, cells, catch)
        marks_caught, share[beyond], expected = matrix.sum(axis=1)[cell], 1, ~beyond
        collector.flag((share == 0) & (marks_caught > 0), catches, _(_MISSING))
    elif places.day is None:
        collector.flag((marked > 0) & np.isnan(recaptures[0]) & (share > 0), run[0], _(_MISSING))
    if places.order == "class":
        collector.flag(np.isnan(catch) & expected, catches, _(_MISSING))
    unmarked = np.nan_to_num(catch)
    if not roles.get("unmarked"):
        marks_caught = np.where(share > 0, marks_caught, 0)
        unmarked = _less_the_marked(roles, collector, places, unmarked, marks_caught)
    if places.order == "time":
        trap_effort.doubt_zeros(roles, collector, places, catch, share)

    released = less_the_dead(roles, collector, np.nan_to_num(marked))
    marks, recaptured = tally(cell, shape, released), tally(cell, shape, cells.sum(axis=1))
    if places.day is not None:
        recaptured = _credit_earlier_marks(collector, places, released, cells.sum(axis=1))
    by_day = places.start is not None and places.span.max() == 1
    message = _MORE_THAN_MARKED_THAT_DAY if by_day else excess.RECAPTURED_OVER_MARKED
    excess.flag(collector, run[0], recaptured[cell], marks[cell], message)
    fished = tally(cell, shape, share * places.lasts) / np.maximum(places.span, 1)
    _remark_on_missing_rows(collector, places)
    collector.excuse(np.flatnonzero(~fished.any(axis=1)), "not_fished-season")
    plain = unmerged(shape)
    study = Strata(
        marked=marks,
        recaptured=recaptured,
        unmarked=tally(cell, shape, unmarked),
        fished=np.minimum(fished.round(9), 1),
        count=places.count,
        names=places.names,
        span=places.span,
        marking=plain,
        recovery=plain,
        paired=plain,
        order=places.order,
        heading=places.heading,
        matrix=matrix,
        start=places.start,
        daily=_daily(collector, places, unmarked, share),
        has_years=places.has_years,
        opens_block=places.opens_block,
    )
    return study, RowMeaning("stratum", places.stratum, unmarked + marks_caught, marks_caught)


def heading_of(study: Strata) -> str:
    """What stands over the names of the strata."""
    return study.heading or (_("Stratum") if study.start is None else _("Starting"))


def _summary(study: Strata) -> Iterator[Tally]:
    count = int(study.count[0])
    names, fished = study.names[0, :count].tolist(), study.fished[0, :count]
    header = [heading_of(study), _("Marked"), _("Recaptured"), _("Unmarked")]
    unmarked = [catch if share else "" for catch, share in zip(study.unmarked[0].tolist(), fished)]
    columns: list[Any] = [names, study.marked[0].tolist(), study.recaptured[0].tolist(), unmarked]
    if (fished < 1).any():
        header.append(_("Time fished (%)"))
        columns.append(np.round(100 * fished).tolist())
    yield Tally(_("Counts"), header, list(zip(*columns)))
    if study.matrix is not None:
        rows = [[name, *row[:count]] for name, row in zip(names, study.matrix[0].tolist())]
        yield Tally(_("Recaptures, by the stratum in which they were made"), [_("Marked in"), *names], rows)


def _lines(study: Strata) -> Lines:
    for group, stratum in np.argwhere(study.present).tolist():
        cell = group, stratum
        cells: dict[str, Any] = {"period" if study.order == "time" else "stratum": study.names[cell]}
        if study.start is not None:
            first, last = study.start[cell], study.start[cell] + study.span[cell] - 1
            cells = {"stratum": study.names[cell]} if study.heading else {}
            cells |= {"start_date": day_name(first), "end_date": day_name(last)}
        cells |= {"marked": study.marked[cell], "unmarked": study.unmarked[cell] if study.fished[cell] else ""}
        if study.matrix is None:
            cells["recaptured"] = study.recaptured[cell]
        else:
            cells |= {f"recaptured_{number}": found for number, found in enumerate(study.matrix[cell].tolist(), 1)}
        if study.part_fished.any():
            cells["fished"] = study.fished[cell] * study.span[cell]
        yield group, cells


def _losses(study: Strata, target: str) -> Iterator[str]:
    if study.daily is not None:
        yield _("It would lose the catches of the single days.")
    if not study.has_years:
        yield _("It would give the dates a year that the data do not have.")


def refusal(roles: Roles) -> InputError:
    remedy = N_(
        "Expected one row a stratum, with marked, recaptured (or recaptured_1, recaptured_2, ...) and unmarked or"
        " caught. Name the columns, as in {setting:columns=unmarked=NAME}."
    )
    if sum(bool(vocabulary.numbered(column.name)) and not column.name.isdecimal() for column in roles.free) > 1:
        remedy = N_(
            "Expected one row a stratum, with columns of marked, recaptured and unmarked or caught. Add up recaptures"
            " by the days since release into one column. Head those by the stratum of recapture recaptured_1,"
            " recaptured_2 and so on, or name them, as in {setting:columns=recaptured=A,B,C}."
        )
    return unrecognised.with_remedy(roles, remedy)


STRATA = Layout(
    key="strata",
    title=N_("two samples in strata"),
    fits=strata_roles.fits,
    likely=strata_roles.is_plain,
    claim=strata_roles.claim,
    gives=Strata,
    read=_read,
    on_request=True,
    presentation=Presentation(
        commands=lambda study: ("stratified",), summary=_summary, lines=_lines, losses=_losses, line_a_step=True
    ),
)
