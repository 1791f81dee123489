"""One row for each spell in which an animal was followed: its first and last period, and its fate."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from recapture import limits
from recapture.arrays import Array, distinct, greatest
from recapture.errors import quoted
from recapture.messages import N_, _, ngettext
from recapture.readers.cells import dates, fate_words, numbers, vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.layouts import covariates, fields, live_dead, sizes, strays
from recapture.readers.layouts.collector import Collector
from recapture.readers.layouts.grouping import group_rows
from recapture.readers.layouts.layout import Layout
from recapture.readers.layouts.occasions import periods
from recapture.readers.layouts.presentation import Lines, Presentation, Tally
from recapture.readers.layouts.record import RowMeaning
from recapture.readers.roles import advice, animals, values
from recapture.readers.roles.search import Search
from recapture.readers.roles.settled import Roles
from recapture.studies.histories import Histories
from recapture.studies.known_fates import at_risk_and_deaths, spells
from recapture.studies.live_dead import written_pairs

ROLES = ("first", "last", "fate")
# From here on a number is a date, as a spreadsheet counts days or as 20240531.
_LEAST_DAY_NUMBER = 10_000


@dataclass(frozen=True)
class _Spells:
    """Each row's periods, from 0, and its `start` and `end` as they were given, before any pooling."""

    first: Array
    last: Array
    start: Array
    end: Array
    unit: str | None


def _fits(roles: Roles) -> bool:
    """Beside a column of histories, such columns only summarise them."""
    with_histories = "history" in roles.given or any(vocabulary.fit(name, "history") for name in roles.table.names)
    return roles.has(*ROLES) and ("first" in roles.given or not with_histories)


def _claim(search: Search) -> None:
    for role in ROLES:
        search.need(role)
    search.find("tag")
    if animals.counts_animals(search.roles, "frequency"):
        column = search.roles.sole_candidate("frequency")
        if column and not animals.is_guess(search.roles, column, "frequency"):
            search.take("frequency", column)


def _holds_dates(roles: Roles, column: Column) -> bool:
    found = numbers.parse(column, roles.table, roles.options)[0]
    mostly_day_numbers = bool(np.mean(found >= _LEAST_DAY_NUMBER) > 0.5)
    return dates.looks_like_dates(column) or dates.lacks_years(column, roles.options) or mostly_day_numbers


def _days(roles: Roles, collector: Collector) -> Array:
    """As (first or last, row). The columns are read as one, so that either settles whether the day comes first."""
    table, columns = roles.table, roles.all("first", "last")
    for column in (column for column in columns if dates.lacks_years(column, roles.options)):
        problem = _("these dates have no year, and an animal may be followed for several. Write them in full.")
        raise table.error(problem, 0, column)
    both = Column.of(columns[0].name, np.concatenate([column.cells for column in columns]))
    both = replace(both, headers=np.repeat(np.array([column.name for column in columns], object), len(table)))
    collector.heeded.add("dates")
    return dates.day_numbers(both, replace(table, lines=np.tile(table.lines, 2)), roles.options).reshape(2, -1)


def _period_numbers(roles: Roles, collector: Collector) -> Array:
    if roles.options.pool:
        problem = _("{setting:pool} needs dates, and this column has none. Give dates, or leave {setting:pool} out.")
        raise roles.table.error(problem, None, roles["first"])
    found = []
    for column in roles.all("first", "last"):
        found.append(fields.numbers(roles, collector, column))
        problem = _("a period must be a whole number. Number the periods 1, 2, 3 and so on, or give dates.")
        collector.flag(np.nan_to_num(found[-1]) % 1 != 0, column, problem)
        problem = _("a period cannot be negative. Correct it.")
        collector.flag(found[-1] < 0, column, problem)
    return np.array(found)


def _spells(roles: Roles, collector: Collector) -> _Spells:
    """The periods of all groups are counted from the earliest of any. A faulty row stands in that one."""
    first, last = roles["first"], roles["last"]
    dated = _holds_dates(roles, first) or _holds_dates(roles, last)
    given = _days(roles, collector) if dated else _period_numbers(roles, collector)
    collector.flag(np.isnan(given[0]), first, _("the start is missing. Fill in when the animal was first followed."))
    problem = _("the end is missing. Fill in when the animal died or, if it did not, when it was last known alive.")
    collector.flag(np.isnan(given[1]), last, problem)

    def backwards(row: int) -> str:
        return _(
            "the animal was last followed at {last}, before it was first followed at {first}. Correct one of them.",
            last=quoted(last.cell(row)),
            first=quoted(first.cell(row)),
        )

    collector.flag(given[1] < given[0], last, backwards)
    sound = ~np.isin(collector.group, list(collector.faults))
    if not sound.any():
        raise collector.faults[min(collector.faults)]
    strays.doubt_far_spells(roles, collector, (first, last), np.where(sound, given, np.nan), dated)
    earliest = given[0, sound].min()
    given = np.where(sound, given, earliest)
    order, unit = given, None
    if dated:
        pooled = periods(roles, collector, given.ravel())
        order, unit = pooled.order.reshape(given.shape), pooled.unit
        collector.remark(f"periods_of_fates-{unit}", date=dt.date.fromordinal(int(earliest)))
    elif earliest != 1:
        collector.remark("periods_of_fates-renumbered", first=f"{earliest:.0f}")
    order = order - order.min()
    sizes.limit_occasions(
        roles.table, int(order.max()) + 2, sizes.advice_to_pool() if dated else _("Check the periods.")
    )
    return _Spells(order[0].astype(np.intp), order[1].astype(np.intp), given[0], given[1], unit)


def _deaths(roles: Roles, collector: Collector) -> Array:
    column = roles["fate"]
    fates = [fate_words.died(label, column.name) for label in column.labels.tolist()]

    def question(row: int) -> str:
        if not column.cell(row):
            return _("the fate is missing. Write dead, alive, or censored for an animal that was lost while alive.")
        return _(
            "did the animal die? The fate {cell} does not say for certain. Write dead, alive, or censored for an"
            " animal that was lost while alive. For a column of 1 and 0 in which 1 is a death, make its header 'dead'.",
            cell=quoted(column.cell(row)),
        )

    collector.flag(np.array([fate is None for fate in fates])[column.codes], column, question)
    died = np.array([bool(fate) for fate in fates])[column.codes]
    for other in roles.unused:
        told = np.array([bool(fate_words.died(label, "")) and len(label) > 1 for label in other.labels.tolist()])
        if len(rows := np.flatnonzero(told[other.codes] & ~died)):
            facts = {"column": quoted(other.name), "ignore": advice.give_role("ignore", other)}
            collector.doubt("death_beside_fate", rows, rows=roles.table.rows_phrase(rows), **facts)
    return np.asarray(died)


def _doubt_other_times_of_death(roles: Roles, collector: Collector, died: Array) -> None:
    """A death counts in the animal's last period, which a column such as "date of death" may contradict."""
    last = roles["last"]
    for other in roles.unused:
        if not vocabulary.mentions(other.name, "deaths"):
            continue
        gives_times = vocabulary.mentions(other.name, "of_periods") or dates.looks_like_dates(other)
        rows = np.flatnonzero(died & values.known(roles, other) & (other.cells != last.cells))
        if gives_times and len(rows):
            facts = {"column": quoted(other.name), "last": quoted(last.name), "rows": roles.table.rows_phrase(rows)}
            collector.doubt("other_time_of_death", rows, ignore=advice.give_role("ignore", other), **facts)


def _animals(roles: Roles, collector: Collector) -> tuple[Array, Array]:
    """Each row's animal, and each animal's first row. A row with no tag is an animal of its own."""
    rows = np.arange(len(roles.table))
    if (tag := roles.get("tag")) is None:
        return rows, rows
    return distinct(collector.group, np.where(values.known(roles, tag), tag.codes, len(tag.labels) + rows))


def _check_spells(roles: Roles, collector: Collector, found: _Spells, animal: Array, died: Array, count: Array) -> None:
    """An animal's spells must follow one another, and only the last can end in death."""
    order = np.lexsort((found.end, found.start, animal))
    again = np.flatnonzero(np.diff(animal[order]) == 0)
    later, earlier = order[again + 1], order[again]
    previous = dict(zip(later.tolist(), roles.table.lines[earlier].tolist()))

    def flag(chosen: Array, message: str) -> None:
        def problem(row: int) -> str:
            return _(message, tag=quoted(roles["tag"].cell(row)), other=previous[row])

        collector.flag(np.sort(later[chosen]), roles.get("tag"), problem)

    flag(
        died[earlier],
        N_(
            "{tag} is followed here after its death in row {other}. Correct the fate or the times or, if the collar"
            " went to another animal, give that one a tag of its own."
        ),
    )
    flag(
        found.start[later] <= found.end[earlier],
        N_(
            "{tag} is followed here at the same time as in row {other}. Start this row after that one ends or, if they"
            " are two animals, give each a tag of its own."
        ),
    )
    flag(
        count[later] != count[earlier],
        N_("{tag} stands for another number of animals here than in row {other}. Give each its own tag."),
    )


def _changing(roles: Roles, collector: Collector, animal: Array, leaders: Array, cells: Array) -> dict[str, Array]:
    """The formulas' covariates that differ between an animal's spells. `cells` has each occasion's row."""
    found = {}
    for name in roles.options.modelled:
        column = roles.column_named(name)
        if column not in roles.free or column is None or (column.codes == column.codes[leaders][animal]).all():
            continue
        known = values.known(roles, column)
        # A value that is given once holds for all the spells.
        if len(distinct(animal[known], column.codes[known])[1]) > len(np.unique(animal[known])):
            problem = _("a formula needs this covariate, and it is missing. Fill it in, or remove the row.")
            collector.flag(~known, column, problem)
            found[name] = covariates.column_values(roles, collector, column)[cells]
    return found


def _read(roles: Roles, collector: Collector) -> tuple[Histories, RowMeaning]:
    group_rows(roles, collector)
    died, found = _deaths(roles, collector), _spells(roles, collector)
    _doubt_other_times_of_death(roles, collector, died)
    count = np.ones(len(died))
    if column := roles.get("frequency"):
        count = fields.required_counts(roles, collector, column)
    animal, leaders = _animals(roles, collector)
    _check_spells(roles, collector, found, animal, died, count)
    width = int(found.last.max()) + 1
    limits.require(len(leaders) * width, limits.ARRAY_CELLS, _("Animals x periods"), sizes.advice_to_pool())
    followed, dead = np.zeros((2, len(leaders), width), bool)
    row_in_force = np.repeat(leaders[:, None], width + 1, axis=1)
    for row in np.argsort(found.start, kind="stable").tolist():
        followed[animal[row], found.first[row] : found.last[row] + 1] = True
        row_in_force[animal[row], found.first[row] :] = row
    dead[animal[died], found.last[died]] = True
    occasions = greatest(collector.group, collector.groups.size, found.last + 2)
    kept = count[leaders] > 0
    rows = leaders[kept]
    study = replace(
        live_dead.study_of(roles, collector, followed[kept], dead[kept], count[rows], rows, occasions),
        time_unit=None if roles.options.intervals else found.unit,
        changing=_changing(roles, collector, animal, leaders, row_in_force[kept]),
    )
    history = np.where(kept, kept.cumsum() - 1, -1)[animal]
    return study, RowMeaning("spell", found.last, count, animal=history)


def risk_table(study: Histories) -> Tally:
    at_risk, deaths = at_risk_and_deaths(study)
    rows = [[period, *counts] for period, counts in enumerate(zip(at_risk.tolist(), deaths.tolist()), 1)]
    return Tally(_("Counts"), [_("Period"), _("At risk"), _("Deaths")], rows)


def _summary(study: Histories) -> Iterator[str | Tally]:
    followed, deaths = round(study.count.sum()), round(at_risk_and_deaths(study)[1].sum())
    yield " ".join(
        [
            ngettext("{count:,} animal was followed.", "{count:,} animals were followed.", followed),
            ngettext("{count:,} died.", "{count:,} died.", deaths),
        ]
    )
    yield risk_table(study)


def _lines(study: Histories) -> Lines:
    in_batches = (study.count != 1).any()
    for history, first, last, died in spells(study):
        cells = {"first": first + 1, "last": last + 1, "fate": "dead" if died else "censored"}
        if not died and last + 2 == study.occasions[study.study[history]]:
            cells["fate"] = "alive"
        if in_batches:
            cells["freq"] = study.count[history]
        yield int(study.study[history]), {**{name: own[history] for name, own in study.covariates.items()}, **cells}


def _losses(study: Histories, target: str) -> Iterator[str]:
    if study.time_unit:
        yield _("It would lose the dates, which become numbered periods.")


SPELLS = Layout(
    key="fates",
    title=N_("known fates, one row an animal"),
    fits=_fits,
    claim=_claim,
    gives=Histories,
    read=_read,
    on_request=True,
    presentation=Presentation(
        commands=lambda study: ("known-fate",), summary=_summary, histories=written_pairs, lines=_lines, losses=_losses
    ),
)
