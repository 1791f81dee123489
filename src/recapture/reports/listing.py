"""A data file listed for checking: how it was read, and its counts as on a field sheet."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from recapture.errors import counted, listed
from recapture.groups import Groups
from recapture.notes import wordings
from recapture.readers.layouts.record import Record
from recapture.reports import data_files
from recapture.reports.grids import Grid
from recapture.studies.histories import Histories
from recapture.studies.recaptures import ZONE_COUNTS, RecaptureTable, ZoneTable

_MOST_ROWS, _MOST_GROUPS, _MOST_OCCASIONS, _MOST_FAULTS = 40, 3, 60, 10
_ORDINALS = {"1": "first", "2": "second", "3": "third"}


def zone_count_words(name: str, zones: Sequence[str] = ("A", "B")) -> str:
    """One of Arnason's 18 counts as a sentence."""
    zone = dict(zip("AB", zones))
    if name[0] == "n":
        return f"All caught in zone {zone[name[2]]} in the {_ORDINALS[name[1]]} sample"
    return f"Of those, last caught in zone {zone[name[3]]} in the {_ORDINALS[name[1]]} sample"


def _grids(title: str, rows: Sequence[Sequence[str]], fixed: int = 0, most: int = 10) -> Iterator[Grid]:
    """A header and rows, in as many parts as fit the page. The first `fixed` columns are in every part."""
    for start in range(fixed, max(len(rows[0]), fixed + 1), most):
        chosen = [*range(fixed), *range(start, min(start + most, len(rows[0])))]
        numeric = [
            all(row[i].replace(".", "").lstrip("-").isdecimal() or not row[i] for row in rows[1:]) for i in chosen
        ]
        yield Grid(
            title if start == fixed else f"{title}, continued",
            [rows[0][i] for i in chosen],
            [[row[i] for i in chosen] for row in rows[1:]],
            numeric,
        )


def _recaptures(table: RecaptureTable, group: int) -> Iterator[str | Grid]:
    k = int(table.occasions[group])
    counts = (table.caught, table.released, table.recaptured, table.seen_again)
    rows = [[str(j + 1), *(data_files.cell_text(part[group, j]) for part in counts)] for j in range(k)]
    size = data_files.cell_text(table.initial_size[group]) or "not given"
    yield f"{counted(k, 'occasion')}. Initial size: {size}."
    yield from _grids(
        "Catches and releases", [["Occasion", "Caught", "Released", "Already marked", "Seen again"], *rows]
    )
    if 1 < k <= _MOST_OCCASIONS:
        triangle = [
            [str(j + 1), *(f"{table.last[group, j, i]:.0f}" if i < j else "" for i in range(k - 1))]
            for j in range(1, k)
        ]
        title = "Recaptures, by the occasion on which they were last caught"
        yield from _grids(title, [["Caught at", *map(str, range(1, k))], *triangle], fixed=1, most=12)


def count_blocks(
    study: Any, groups: Groups, most_rows: int = _MOST_ROWS, most_groups: int = _MOST_GROUPS
) -> Iterator[str | Grid]:
    if isinstance(study, Histories):
        zones = f", in the zones {listed(study.state_names)}" * (len(study.state_names) > 1)
        yield (
            f"{study.count.sum():,.0f} animals{zones}; {study.count[study.lost].sum():,.0f} were not released at their"
            " last capture."
        )
        study = study.take(np.arange(min(groups.size, most_groups))).recapture_table()
    if not isinstance(study, RecaptureTable | ZoneTable):
        found = list(islice(data_files.lines(study), most_rows + 1))
        shown = Groups(groups.size, groups.keys, dict(list(groups.details.items())[:3]))
        yield from _grids("Counts", data_files.plain_rows(iter(found[:most_rows]), shown))
        yield f"The first {most_rows} rows are shown. `recapture convert` writes them all." * (len(found) > most_rows)
        return
    for group in range(min(groups.size, most_groups)):
        yield f"== {groups.label(group)} ==" * (groups.size > 1)
        if isinstance(study, RecaptureTable):
            yield from _recaptures(study, group)
        else:
            rows = [
                [name, f"{study.count(name)[group]:.0f}", zone_count_words(name, study.zones)] for name in ZONE_COUNTS
            ]
            yield from _grids("The 18 counts", [["Name", "Count", "Meaning"], *rows])
    yield f"The first {most_groups} of {groups.size:,} groups are shown." * (groups.size > most_groups)


def column_roles(reading: Record) -> dict[str, str]:
    """What each column was used for."""
    roles = dict.fromkeys(reading.table.names, "")
    roles |= dict.fromkeys(reading.groups.details, "label") | dict.fromkeys(reading.groups.keys, "group")
    roles |= {
        column.name: role.replace("_", " ") for role, columns in reading.roles.columns.items() for column in columns
    }
    return {name: roles[name] for name in reading.table.names}


def listing_blocks(reading: Record, study: Any, commands: Sequence[str], problem: str) -> Iterator[str | Grid]:
    table = reading.table
    form = f" ({table.form})" if table.form else ""
    yield (
        f"{table.source}{form}: {counted(len(table), 'row')}"
        + f", read as {reading.roles.title}" * bool(reading.roles.title)
        + "."
    )
    yield problem or f"Commands that suit it: {', '.join(commands) or 'none'}."
    roles = column_roles(reading)
    rows = [
        [
            c.name,
            roles[c.name] or "not used",
            listed([label[:24] for label in c.labels[:5] if label][:3], last=",").replace(" ,", ","),
        ]
        for c in table.columns
    ]
    if table.row_noun == "row":
        chosen = (
            rows
            if len(rows) <= _MOST_ROWS
            else [row for row in rows if row[1] != "not used"][:_MOST_ROWS] or rows[:_MOST_ROWS]
        )
        yield Grid("", ["Column", "Role", "First values"], chosen, [False] * 3)
        yield f"{len(rows) - len(chosen):,} more columns are not shown." * (len(chosen) < len(rows))
    if study is not None:
        yield from count_blocks(study, reading.groups)
    yield from (f"Note: {wordings()[remark.key].say(**remark.facts)}" for remark in reading.remarks)
    yield from (f"Doubt: {wordings()[doubt.key].say(**doubt.facts)}" for doubt in reading.doubts)
    yield from (f"Mistake: {fault}" for _, fault in sorted(reading.faults.items())[:_MOST_FAULTS])
    yield f"{len(reading.faults) - _MOST_FAULTS:,} more groups have mistakes." * (len(reading.faults) > _MOST_FAULTS)
