"""Dividing the rows of a table into groups, one a study."""

import re
from collections.abc import Sequence

import numpy as np

from recapture.arrays import Array, distinct, first_rows, rank_within
from recapture.errors import InputError, listed, quoted
from recapture.groups import Groups, label_text
from recapture.messages import _
from recapture.notes import Remark
from recapture.readers.cells.table import Column
from recapture.readers.layouts.collector import Collector
from recapture.readers.roles import advice, values
from recapture.readers.roles.removals import stacked_species
from recapture.readers.roles.settled import Roles

_INTEGERS = re.compile(r"(?:(?:0|-?[1-9][0-9]{0,14})\n)+")


def label_values(column: Column) -> Array:
    """The labels as group names: whole numbers if every one is written as such, else text."""
    labels = column.labels.tolist()
    if not column.text and labels[0][-1:].isdigit() and _INTEGERS.fullmatch("\n".join(labels) + "\n"):
        return np.array(list(map(int, labels)), dtype=object)
    return column.labels


def folded(collector: Collector, column: Column) -> Column:
    """The column with labels that differ only in capitals or a last stop merged, and a note if there were any."""
    merged = values.folded(column)
    if merged is not column:
        row = int(np.argmax(merged.cells != column.cells))
        facts = {"column": quoted(column.name), "first": quoted(merged.cell(row)), "second": quoted(column.cell(row))}
        if (remark := Remark("similar_labels", facts)) not in collector.remarks:
            collector.remarks.append(remark)
    return merged


def places_in_groups(group: Array, by: Array | None = None) -> Array:
    """Each row's place among those of its group, from 0: as they stand, or sorted `by` these values."""
    order = np.argsort(group, kind="stable") if by is None else np.lexsort((by, group))
    place = np.empty(len(group), np.intp)
    place[order] = rank_within(group[order])
    return place


def combinations(rows: int, codes: Sequence[Array]) -> tuple[Array, Array]:
    """Each row's combination of codes, and each combination's first row. With no codes, all rows are alike."""
    return distinct(*codes) if codes else distinct(np.zeros(rows, int))


def _set_groups(roles: Roles, collector: Collector, columns: Sequence[Column]) -> Array:
    group, first = combinations(len(roles.table), [column.codes for column in columns])
    if any(column.order for column in columns):
        ranks = [(column.ranks()[column.codes] if column.order else column.codes)[first] for column in columns]
        order = np.lexsort(ranks[::-1])
        group, first = np.argsort(order)[group], first[order]
    keys = {column.name: label_values(column)[column.codes[first]] for column in columns}
    collector.groups, collector.group = Groups(len(first), keys), group
    return first


def group_rows(
    roles: Roles, collector: Collector, by: Sequence[Column] | None = None, blank_is_fine: Array | bool = False
) -> Array:
    """Set the groups, by default from the columns that tell studies apart. Returns the first row of each."""
    columns = [folded(collector, column) for column in (roles.by if by is None else by)]
    for column in columns:
        blank = np.flatnonzero(~column.filled & ~np.asarray(blank_is_fine))
        if len(blank):
            collector.remark("blank_labels", column=quoted(column.name), rows=roles.table.rows_phrase(blank))
    return _set_groups(roles, collector, columns)


def group_each_row(roles: Roles, collector: Collector) -> None:
    """For layouts in which a row is a whole study."""
    table = roles.table
    if roles.by:
        _set_groups(roles, collector, roles.by)
        if collector.groups.size < len(table):
            raise _shared_group(roles, collector.groups, collector.group)
        return
    rows = np.unique(table.lines, return_inverse=True)[1] + 1
    keys = {"row": rows.astype(object)} if table.row_noun else {}
    keys |= {column.name: column.cells for column in stacked_species(roles)}
    collector.groups, collector.group = Groups(len(table), keys), np.arange(len(table))


def _shared_group(roles: Roles, groups: Groups, group: Array) -> InputError:
    table, used = roles.table, roles.all(*roles.columns)
    first = first_rows(group, groups.size)[group]
    row = int(np.argmax(first != np.arange(len(first))))
    differing = [c for c in table.columns if c not in used and c.cell(row) != c.cell(first[row])]
    labels = [c for c in roles.describing("site", "date", "species", "year", "visit") if c in differing]
    names = [column.name for column in labels or differing]
    problem = _(
        "this row and row {other} are both {group}, and each row is a whole study.",
        other=table.lines[first[row]],
        group=quoted(label_text(groups.keys, group[row]) or _("(blank)")),
    )
    if names:
        remedy = _(
            "Add {columns} to {setting:by}, as in {example}, or leave {setting:by} out to analyse each row alone.",
            columns=listed(map(quoted, names), most=4, last="or"),
            example=advice.group_by([*groups.keys, names[0]]),
        )
    else:
        remedy = _("Remove one, or leave {setting:by} out to analyse each row alone.")
    return table.error(f"{problem} {remedy}", row)
