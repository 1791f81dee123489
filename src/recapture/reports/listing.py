"""A data file listed for checking: how it was read, and its counts as on a field sheet."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from recapture.errors import listed
from recapture.groups import Groups, column_words, label_words
from recapture.messages import N_, SOURCE_LANGUAGE, _, ngettext, number, voice
from recapture.notes import wordings
from recapture.readers.layouts import known
from recapture.readers.layouts.presentation import Presentation, Tally
from recapture.readers.layouts.record import Record
from recapture.reports import data_files
from recapture.reports.digits import in_a_row
from recapture.reports.grids import Grid, Heading
from recapture.reports.labels import first_groups_shown, group_namer
from recapture.reports.terms import term
from recapture.studies.detections import Detections
from recapture.studies.histories import Histories
from recapture.studies.recaptures import ZONE_COUNTS, RecaptureTable, ZoneTable

_MOST_ROWS, _MOST_GROUPS, _MOST_OCCASIONS, _MOST_FAULTS = 40, 3, 60, 10
# By the sample's number.
_CAUGHT = {
    "1": N_("All caught in zone {zone} in the first sample"),
    "2": N_("All caught in zone {zone} in the second sample"),
    "3": N_("All caught in zone {zone} in the third sample"),
}
_LAST_CAUGHT = {
    "1": N_("Of those, last caught in zone {zone} in the first sample"),
    "2": N_("Of those, last caught in zone {zone} in the second sample"),
}
_NUMBER_OR_BLANK = re.compile(r"-?[\d.,]*")


def zone_count_words(name: str, zones: Sequence[str] = ("A", "B")) -> str:
    """One of Arnason's 18 counts as a sentence."""
    zone = dict(zip("AB", zones))
    if name[0] == "n":
        return _(_CAUGHT[name[1]], zone=zone[name[2]])
    return _(_LAST_CAUGHT[name[1]], zone=zone[name[3]])


def _readable(value: Any) -> Any:
    """A number with the language's decimal mark."""
    return number(value, ".15g") if isinstance(value, float) and np.isfinite(value) else value


def _grids(title: str, rows: Sequence[Sequence[str]], fixed: int = 0, most: int = 10) -> Iterator[Grid]:
    """A header and rows, in as many parts as fit the page. The first `fixed` columns are in every part."""
    for start in range(fixed, max(len(rows[0]), fixed + 1), most):
        chosen = [*range(fixed), *range(start, min(start + most, len(rows[0])))]
        numeric = [all(_NUMBER_OR_BLANK.fullmatch(row[i]) for row in rows[1:]) for i in chosen]
        yield Grid(
            title if start == fixed else _("{title}, continued", title=title),
            [rows[0][i] for i in chosen],
            [[row[i] for i in chosen] for row in rows[1:]],
            numeric,
        )


def _recaptures(table: RecaptureTable, group: int) -> Iterator[str | Grid]:
    k = int(table.occasions[group])
    counts = (table.caught, table.released, table.recaptured, table.seen_again)
    rows = [[str(j + 1), *(data_files.cell_text(part[group, j]) for part in counts)] for j in range(k)]
    occasions = ngettext("{count:,} occasion.", "{count:,} occasions.", k)
    if np.isfinite(size := table.initial_size[group]):
        yield f"{occasions} " + _("Initial size: {size:.15g}.", size=size)
    else:
        yield f"{occasions} " + _("Initial size: not given.")
    yield from _grids(
        _("Catches and releases"),
        [[_("Occasion"), _("Caught"), _("Released"), _("Already marked"), _("Seen again")], *rows],
    )
    if 1 < k <= _MOST_OCCASIONS:
        triangle = [
            [str(j + 1), *(f"{table.last[group, j, i]:.0f}" if i < j else "" for i in range(k - 1))]
            for j in range(1, k)
        ]
        title = _("Recaptures, by the occasion on which they were last caught")
        yield from _grids(title, [[_("Caught at"), *map(str, range(1, k))], *triangle], fixed=1, most=12)


def _animals(study: Histories) -> str:
    animals, lost = round(study.count.sum()), round(study.count[study.lost].sum())
    if len(study.state_names) > 1:
        seen = ngettext(
            "{count:,} animal, in the zones {zones}.",
            "{count:,} animals, in the zones {zones}.",
            animals,
            zones=listed(study.state_names),
        )
    else:
        seen = ngettext("{count:,} animal.", "{count:,} animals.", animals)
    losses = ngettext(
        "{count:,} was not released at its last capture.", "{count:,} were not released at their last capture.", lost
    )
    return f"{seen} {losses}"


def _count_header(name: str) -> str:
    """In English it is the plain layout's own, as "pass1"."""
    if voice().language == SOURCE_LANGUAGE:
        return name
    key = name.rstrip("0123456789")
    return f"{term(key, otherwise=key)} {name.removeprefix(key)}".strip()


def _plain_counts(study: Any, groups: Groups, most_rows: int) -> Iterator[str | Grid]:
    """The study as `convert` would write it, in the reader's language."""
    found = list(islice(data_files.lines(study), most_rows + 1))
    lines = ((group, {name: _readable(value) for name, value in cells.items()}) for group, cells in found[:most_rows])
    keys, details = (
        {
            column_words(name): np.array(
                [label_words(name, own) if isinstance(own, str) else own for own in labels], object
            )
            for name, labels in part
        }
        for part in (groups.keys.items(), list(groups.details.items())[:3])
    )
    shown = Groups(groups.size, keys, details)
    header, *rows = data_files.plain_rows(lines, shown)
    header = [name if name in shown.shown else _count_header(name) for name in header]
    yield from _grids(_("Counts"), [header, *rows])
    if len(found) > most_rows:
        yield ngettext(
            "The first row is shown. To write them all, use {command:convert}.",
            "The first {count:,} rows are shown. To write them all, use {command:convert}.",
            most_rows,
        )


def _tally(tally: Tally, most_rows: int) -> Iterator[str | Grid]:
    rows = [[data_files.cell_text(_readable(cell)) for cell in row] for row in tally.rows[:most_rows]]
    yield from _grids(tally.title, [tally.header, *rows], fixed=1)
    if (more := len(tally.rows) - most_rows) > 0:
        yield ngettext("{count:,} more row is not shown.", "{count:,} more rows are not shown.", more)


def _declared_counts(
    presentation: Presentation, study: Any, groups: Groups, most_rows: int, most_groups: int
) -> Iterator[str | Grid]:
    for group in range(min(groups.size, most_groups)):
        if groups.size > 1:
            yield Heading(group_namer(groups)(group))
        for part in presentation.summary(study.take(np.array([group]))):
            if isinstance(part, Tally):
                yield from _tally(part, most_rows)
            else:
                yield part
    if groups.size > most_groups:
        yield first_groups_shown(most_groups, groups.size)


def count_blocks(
    study: Any, groups: Groups, most_rows: int = _MOST_ROWS, most_groups: int = _MOST_GROUPS, layout: str = ""
) -> Iterator[str | Grid]:
    """`layout` is the key of the layout that the study was read from."""
    if presentation := known.presentation_of(layout):
        yield from _declared_counts(presentation, study, groups, most_rows, most_groups)
        return
    if isinstance(study, Detections):
        # Its counts stand among its results.
        return
    if isinstance(study, Histories):
        yield _animals(study)
        study = study.take(np.arange(min(groups.size, most_groups))).recapture_table()
    if not isinstance(study, RecaptureTable | ZoneTable):
        yield from _plain_counts(study, groups, most_rows)
        return
    for group in range(min(groups.size, most_groups)):
        if groups.size > 1:
            yield Heading(group_namer(groups)(group))
        if isinstance(study, RecaptureTable):
            yield from _recaptures(study, group)
        else:
            rows = [
                [name, f"{study.count(name)[group]:.0f}", zone_count_words(name, study.zones)] for name in ZONE_COUNTS
            ]
            yield from _grids(_("The 18 counts"), [[_("Name"), _("Count"), _("Meaning")], *rows])
    if groups.size > most_groups:
        yield first_groups_shown(most_groups, groups.size)


def column_roles(reading: Record) -> dict[str, str]:
    """The key of what each column was used for, which is empty for one that was not used."""
    roles = dict.fromkeys(reading.table.names, "")
    roles |= dict.fromkeys(reading.groups.details, "label") | dict.fromkeys(reading.groups.keys, "group")
    roles |= {column.name: role for role, columns in reading.roles.columns.items() for column in columns}
    return {name: roles[name] for name in reading.table.names}


def _opening(reading: Record) -> str:
    table = reading.table
    source = f"{table.source} ({table.form})" if table.form else table.source
    if layout := _(reading.roles.title):
        return ngettext(
            "{source}: {count:,} row, read as {layout}.",
            "{source}: {count:,} rows, read as {layout}.",
            len(table),
            source=source,
            layout=layout,
        )
    return ngettext("{source}: {count:,} row.", "{source}: {count:,} rows.", len(table), source=source)


def _columns(reading: Record) -> Iterator[str | Grid]:
    """Of very many columns, those in use come first."""
    roles, columns = column_roles(reading), list(reading.table.columns)
    chosen = columns
    if len(columns) > _MOST_ROWS:
        chosen = ([column for column in columns if roles[column.name]] or columns)[:_MOST_ROWS]
    rows = []
    for column in chosen:
        role, values = roles[column.name], [label[:24] for label in column.labels[:5] if label]
        rows.append([column.name, term(role) if role else _("not used"), in_a_row(values[:3])])
    yield Grid("", [_("Column"), _("Role"), _("First values")], rows, [False] * 3)
    if more := len(columns) - len(chosen):
        yield ngettext("{count:,} more column is not shown.", "{count:,} more columns are not shown.", more)


def listing_blocks(reading: Record, study: Any, commands: Sequence[str], problem: str) -> Iterator[str | Grid]:
    yield _opening(reading)
    if problem:
        yield problem
    elif commands:
        yield _("Commands that suit it: {commands}.", commands=", ".join(commands))
    else:
        yield _("Commands that suit it: none.")
    if reading.table.row_noun == "row":
        yield from _columns(reading)
    if study is not None:
        yield from count_blocks(study, reading.groups, layout=reading.roles.layout)
    for remark in reading.remarks:
        yield _("Note: {note}", note=wordings()[remark.key].say(**remark.facts))
    for doubt in reading.doubts:
        yield _("Doubt: {note}", note=wordings()[doubt.key].say(**doubt.facts))
    for group in sorted(reading.faults)[:_MOST_FAULTS]:
        yield _("Mistake: {fault}", fault=reading.faults[group])
    if (more := len(reading.faults) - _MOST_FAULTS) > 0:
        yield ngettext("{count:,} more group has a mistake.", "{count:,} more groups have mistakes.", more)
