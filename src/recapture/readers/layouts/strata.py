"""One row a stratum, or one row a day: the marked, the recaptured and the unmarked of a trap or a lake."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from recapture import limits
from recapture.arrays import Array, tally
from recapture.errors import InputError, quoted
from recapture.messages import N_, _
from recapture.readers.layouts import excess, trap_effort, unrecognised
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows, places_in_groups
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.presentation import Lines, Presentation, Tally
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.layouts.sample_tables import less_the_dead
from recapture.readers.layouts.strata_places import Places, placed
from recapture.readers.roles import advice
from recapture.readers.roles import strata as strata_roles
from recapture.readers.roles.runs import stem_and_number
from recapture.readers.roles.settled import Roles
from recapture.studies.strata import Strata, day_name, unmerged

_MISSING = N_("the count is missing. Type it in, or 0 if there were none.")
_MORE_THAN_MARKED_THAT_DAY = N_(
    "{part:,.0f} recaptured is more than the {whole:,.0f} marked. Check both counts or, if the marks were released on"
    " an earlier day, give {setting:pool=week}."
)


def _check_numbering(roles: Roles, places: Places) -> None:
    """The matrix's columns must count the strata from 1, or bear the strata's own numbers."""
    run = roles.all("recaptured")
    found = [stem_and_number(column)[1] for column in run]
    counted = found == list(range(1, len(run) + 1))
    as_named = all(name == str(number) for name, number in zip(places.names[0, : places.count[0]], found))
    if "recaptured" not in roles.given and not counted and not as_named:
        raise roles.table.error(
            _(
                "the columns of recaptures are not numbered as the strata are. If the first is for the first stratum,"
                " and so on, give {example}. If they count the days since release, add them up into one column.",
                example=advice.give_role_to_run("recaptured", run, roles.table),
            )
        )


def _matrix(roles: Roles, collector: Collector, places: Places, cells: Array, catch: Array) -> tuple[Array, Array]:
    """The recaptures by stratum, and the rows that stand beyond the last column, which have marks and no catch."""
    group, (groups, strata), run = collector.group, places.span.shape, roles.all("recaptured")
    limits.require(groups * strata**2, limits.ARRAY_CELLS, _("Groups x strata x strata"), _("Merge some strata."))
    _check_numbering(roles, places)
    problem = _("a table with several columns of recaptures needs one row a stratum. Add these rows up.")
    collector.flag(tally((group, places.stratum), (groups, strata))[group, places.stratum] > 1, run[0], problem)
    rank, listed = places_in_groups(group, places.stratum), np.bincount(group)
    stratum_of = np.zeros((groups, max(listed.max(), len(run))), np.intp)
    stratum_of[group, rank] = places.stratum
    for number, column in enumerate(run):
        problem = _(
            "these recaptures are of stratum {number}, which has no row. Add one with its unmarked catch, and leave its"
            " marked blank.",
            number=number + 1,
        )
        collector.flag((cells[:, number] > 0) & (number >= listed[group]), column, problem)
    beyond = rank >= len(run)
    problem = _("this stratum has a catch, and no column of recaptures. Add one, with zeros if there were none.")
    collector.flag(beyond & (catch > 0), roles.get("unmarked") or roles["caught"], problem)
    index = np.broadcast_arrays(group[:, None], places.stratum[:, None], stratum_of[group, : len(run)])
    return tally(tuple(index), (groups, strata, strata), cells), beyond


def _credit_earlier_marks(collector: Collector, places: Places, marked: Array, recaptured: Array) -> Array:
    """In a daily table, recaptures beyond a stratum's own marks are of marks released before it."""
    recaptured, late = recaptured.copy(), np.zeros(marked.shape, bool)
    for stratum in range(marked.shape[1] - 1, 0, -1):
        over = np.maximum(recaptured[:, stratum] - marked[:, stratum], 0)
        recaptured[:, stratum] -= over
        recaptured[:, stratum - 1] += over
        late[:, stratum] = over > 0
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


def _read(roles: Roles, collector: Collector) -> tuple[Strata, RowMeaning]:
    group_rows(roles, collector)
    places = placed(roles, collector)
    cell, run, shape = (collector.group, places.stratum), roles.all("recaptured"), places.span.shape
    catches = roles.get("unmarked") or roles["caught"]
    catch, marked, *recaptures = (
        trap_effort.counts_or_blanks(roles, collector, column) for column in (catches, roles["marked"], *run)
    )
    cells = np.nan_to_num(np.column_stack(recaptures))
    share = trap_effort.share_fished(roles, collector, catch, places.lasts)
    matrix, marks_caught, expected = None, cells[:, 0], np.ones(len(catch), bool)
    if len(run) > 1:
        matrix, beyond = _matrix(roles, collector, places, cells, catch)
        marks_caught, share[beyond], expected = matrix.sum(axis=1)[cell], 1, ~beyond
        collector.flag((share == 0) & (marks_caught > 0), catches, _(_MISSING))
    elif places.day is None:
        collector.flag((marked > 0) & np.isnan(recaptures[0]) & (share > 0), run[0], _(_MISSING))
    if places.order == "class":
        collector.flag(np.isnan(catch) & expected, catches, _(_MISSING))
    unmarked = np.nan_to_num(catch)
    if not roles.get("unmarked"):
        marks_caught = np.where(share > 0, marks_caught, 0)
        excess.flag(collector, catches, marks_caught, unmarked, excess.RECAPTURED_OVER_CAUGHT)
        unmarked = np.maximum(unmarked - marks_caught, 0)

    released = less_the_dead(roles, collector, np.nan_to_num(marked))
    marks, recaptured = tally(cell, shape, released), tally(cell, shape, cells.sum(axis=1))
    if places.day is not None:
        recaptured = _credit_earlier_marks(collector, places, marks, recaptured)
    by_day = places.start is not None and places.span.max() == 1
    message = _MORE_THAN_MARKED_THAT_DAY if by_day else excess.RECAPTURED_OVER_MARKED
    excess.flag(collector, run[0], recaptured[cell], marks[cell], message)
    fished = tally(cell, shape, share * places.lasts) / np.maximum(places.span, 1)
    if (tally(cell, shape, places.lasts) < places.span - 1e-6)[
        ~np.isin(np.arange(shape[0]), [*collector.faults])
    ].any():
        collector.remark("times_without_rows")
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
