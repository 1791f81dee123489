"""MARK's `known fate` table: for each group, a row a period with the number at risk and the deaths."""

import re
from collections.abc import Iterable
from itertools import product

import numpy as np

from recapture.errors import InputError
from recapture.messages import _
from recapture.readers.cells.table import Table, unique_names
from recapture.readers.options import ReadOptions
from recapture.readers.tables import mark_statements
from recapture.readers.tables.mark_matrices import Record, refusal
from recapture.readers.tables.mark_statements import Statements

_OPENING = re.compile(r"known[ -]?fates?(?: group ?= ?(\d{1,4}))?", re.IGNORECASE)


def opens_a_table(record: Record) -> bool:
    words = record[1]
    return words[0][:5].casefold() == "known" and _OPENING.fullmatch(" ".join(words)) is not None


def _tables(records: Iterable[Record], source: str) -> tuple[dict[int, list[Record]], list[Record]]:
    """Each table's rows, by the number of its group; and the other records. A table ends at the next statement."""
    tables: dict[int, list[Record]] = {}
    others: list[Record] = []
    gathering = others
    for line, words in records:
        if opening := _OPENING.fullmatch(" ".join(words)):
            group = int(opening[1] or len(tables) + 1)
            if group in tables:
                raise refusal(
                    source, line, _("group {group} has two tables of known fates. Renumber one.", group=group)
                )
            gathering = tables[group] = []
            continue
        if mark_statements.is_statement(words[0]):
            gathering = others
        if gathering is not others and len(words) != 2:
            problem = _("this row needs two numbers and a semicolon: the animals at risk, and the deaths among them.")
            raise refusal(source, line, problem)
        gathering.append((line, words))
    return tables, others


def _factors(stated: Statements, groups: int, options: ReadOptions) -> dict[str, list[str]]:
    if options.groups:
        return {name: list(levels) for name, levels in options.groups}
    stated.groups = stated.groups or groups
    return {"group": stated.group_names()} if stated.groups > 1 else {}


def read(records: list[Record], source: str, options: ReadOptions) -> Table:
    tables, others = _tables(records, source)
    strays, stated = mark_statements.set_apart(others, source, options)
    if strays:
        raise refusal(source, strays[0][0], _("this row belongs to no table of known fates. Move it, or remove it."))
    if options.covariates:
        raise InputError(
            _("{source}: a table of known fates has no covariates. Leave {setting:covariates} out.", source=source)
        )
    factors = _factors(stated, max(tables), options)
    levels = list(product(*factors.values()))
    periods = stated.occasions or max(map(len, tables.values()))
    if sorted(tables) != list(range(1, len(levels) + 1)) or any(len(rows) != periods for rows in tables.values()):
        raise InputError(
            _(
                "{source}: each group from group=1 to group={groups} needs a table of known fates, with a row for every"
                " period up to {periods}. Write 0 0 where no animal was followed, and check the groups' names.",
                source=source,
                groups=len(levels),
                periods=periods,
            )
        )
    rows = [
        (line, [str(period), *words, *levels[group - 1]])
        for group, table in sorted(tables.items())
        for period, (line, words) in enumerate(table, 1)
    ]
    if not rows:
        raise InputError(_("{source}: the table of known fates has no rows. Check the file.", source=source))
    names = unique_names(["period", "at_risk", "deaths", *factors])
    return Table.of(
        source,
        {name: [cells[position] for _line, cells in rows] for position, name in enumerate(names)},
        lines=np.array([line for line, _cells in rows]),
        form=_("MARK file"),
        point=True,
        remarks=tuple(stated.remarks),
        pairs_for="known-fate",
    )
