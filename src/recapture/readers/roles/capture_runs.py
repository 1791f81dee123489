"""Columns of 0 and 1 that stand side by side, and may be the occasions of histories."""

import re
from itertools import groupby

import numpy as np

from recapture.errors import quoted
from recapture.messages import _
from recapture.readers.cells import vocabulary
from recapture.readers.cells.table import Column
from recapture.readers.roles import advice, runs, values
from recapture.readers.roles.settled import Columns, Roles

_CAPTURE_CODES = {"", "na", "0", "1", "x", "yes", "no", "y", "n", "true", "false", "oui", "non", "vrai", "faux"}
_MOST_SPELLINGS = 4
_OTHER_FLAGS = ("frequency", "dead", "released", "state", "site", "species")
# With nothing in their headers to join them, two columns of 0 and 1 may be any two flags.
_LEAST_UNNAMED = 3
# A column in which this share of the cells are codes of capture is an occasion, whatever the others hold.
_MOSTLY = 0.75


def _is_numbered(column: Column) -> bool:
    return any(map(str.isdigit, column.name))


def _without_number(column: Column) -> str:
    return re.sub(r"\d+", "", vocabulary.key(column.name))


def _side_by_side(roles: Roles) -> list[Columns]:
    """The runs of columns of 0 and 1, less those whose header says that they are something else."""

    def is_occasion(column: Column) -> bool:
        if column not in roles.free or len(column.labels) > _MOST_SPELLINGS:
            return False
        if not set(values.keys(column)) <= _CAPTURE_CODES:
            return False
        something_else = values.is_harmless(column) or any(vocabulary.fit(column.name, role) for role in _OTHER_FLAGS)
        return _is_numbered(column) or not something_else

    return [tuple(run) for fits, run in groupby(roles.table.columns, is_occasion) if fits]


def _has_empty_rows(columns: Columns) -> bool:
    misses = vocabulary.words("no") | {"", "na"}
    missed = [np.array([key in misses for key in values.keys(column)])[column.codes] for column in columns]
    return bool(np.logical_and.reduce(missed).any())


def whole_run(roles: Roles, named: Columns) -> Columns:
    """The columns named as occasions, with those among them, and those beside them that hold other captures."""
    run = next((run for run in _side_by_side(roles) if set(named) <= set(run)), None)
    if run is None:
        return named
    places = [run.index(column) for column in named]
    inner = run[min(places) : max(places) + 1]
    # Every animal was caught at least once, so rows that seem empty show where the rest of the history is.
    if _has_empty_rows(inner) and not _has_empty_rows(run):
        return run
    return inner if len(inner) > len(named) else named


def longest_run(roles: Roles) -> Columns:
    """Those with one name and different numbers go together."""
    longest = max(_side_by_side(roles), key=len, default=())
    alike = max((tuple(run) for _stem, run in groupby(longest, _without_number)), key=len, default=())
    if len(alike) > 1 and not any(_is_numbered(column) for column in longest if column not in alike):
        return whole_run(roles, alike)
    return longest if len(longest) >= _LEAST_UNNAMED else ()


def refuse_lost_occasion(roles: Roles) -> None:
    """One odd cell or header must not drop a column from the histories, or cut them short at that column."""
    run, columns = roles.all("history"), roles.table.columns
    if "history" in roles.given or len(run) < 2 or not roles.table.headed:
        return
    places = [columns.index(column) for column in run]
    stems = {_without_number(column) for column in run if _is_numbered(column)}
    codes = _CAPTURE_CODES.union(*map(values.keys, run))
    for column in columns[max(min(places) - 1, 0) : max(places) + 2]:
        if column not in roles.free or not _is_numbered(column) or _without_number(column) not in stems:
            continue
        labels = column.labels.tolist()
        is_code = [re.sub(r"\.0$", "", label).casefold() in codes for label in labels]
        coded = np.array(is_code)[column.codes]
        if coded.all():
            raise runs.may_belong(roles, "history", run, column, sorted([*run, column], key=columns.index))
        if coded.mean() >= _MOSTLY:
            problem = _(
                "{cell} does not say whether the animal was caught. Write 1 or 0 or, if this column is no occasion,"
                " give {option}.",
                cell=quoted(column.cell(int(coded.argmin()))),
                option=advice.give_role("ignore", column),
            )
            raise roles.table.error(problem, int(coded.argmin()), column)
