"""Runs of numbered columns that play one role together, such as pass1, pass2, pass3."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from recapture.errors import InputError, listed, quoted
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import advice
from recapture.readers.roles.settled import Columns, Roles

# Stems that are more alike than this are one word, misspelt.
_ALIKE = 0.6


def stem_and_number(column: Column) -> tuple[str, int]:
    return vocabulary.numbered(column.name) or ("", 0)


def _as_typed(run: Sequence[Column]) -> str:
    return quoted(",".join(column.name for column in run))


def numbered_runs(roles: Roles, role: str) -> list[Columns]:
    """The runs that could play a role, each in order."""
    if not roles.table.headed:
        return []
    runs: dict[tuple[str, str], list[Column]] = {}
    for column in roles.free:
        found = vocabulary.numbered(column.name)
        if found and found[0] in vocabulary.series_stems(role):
            runs.setdefault((found[0], vocabulary.unit(column.name)), []).append(column)
    return [tuple(sorted(run, key=lambda column: stem_and_number(column)[1])) for run in runs.values()]


def only_run(roles: Roles, role: str, runs: Sequence[Columns]) -> Columns:
    """There must be one, numbered 1, 2, 3 with none missing or misspelt."""
    run = runs[0]
    example = advice.give_role_to_run(role, run, roles.table)
    if len(runs) > 1:
        raise roles.table.error(
            _(
                "the columns {runs} could have the role {role}. List the right ones in order, as in {example}.",
                runs=listed(map(_as_typed, runs), last="or"),
                role=quoted(role),
                example=example,
            )
        )
    if [stem_and_number(column)[1] for column in run] != list(range(1, len(run) + 1)):
        raise roles.table.error(
            _(
                "the columns {run} are not numbered 1, 2, 3 in turn. List the right ones in order, as in {example}.",
                run=_as_typed(run),
                example=example,
            )
        )
    refuse_straggler(roles, role, run)
    return run


def _continues(roles: Roles, run: Columns, column: Column) -> bool:
    run_stem, last = stem_and_number(run[-1])
    if vocabulary.key(column.name) in (f"final{run_stem}", f"last{run_stem}"):
        return True
    stem, number = stem_and_number(column)
    if number != last + 1:
        return False
    adjacent = roles.table.columns.index(column) == roles.table.columns.index(run[-1]) + 1
    return adjacent or SequenceMatcher(None, stem, run_stem).ratio() > _ALIKE


def may_belong(roles: Roles, role: str, run: Columns, column: Column, longer: Sequence[Column]) -> InputError:
    """The question whether a column is one of a run, which would then be the `longer` one."""
    return roles.table.error(
        _(
            "the column {column} may belong with {run}. If so, give {longer}; if not, {shorter}.",
            column=quoted(column.name),
            run=_as_typed(run),
            longer=advice.give_role_to_run(role, longer, roles.table),
            shorter=advice.give_role_to_run(role, run, roles.table),
        )
    )


def refuse_straggler(roles: Roles, role: str, run: Columns) -> None:
    """A column that continues the run under another spelling would otherwise be dropped unseen."""
    for column in roles.free:
        if column not in run and _continues(roles, run, column):
            raise may_belong(roles, role, run, column, [*run, column])
