"""Finding the cell that gave a covariate a certain value, so that a refusal of that value can name its place."""

from collections.abc import Callable, Mapping

import numpy as np

from recapture.arrays import Array
from recapture.errors import InputError
from recapture.readers.cells import numbers
from recapture.readers.cells.table import Column, Table
from recapture.readers.layouts import changing, covariates
from recapture.readers.layouts.record import Reading
from recapture.readers.options import ReadOptions
from recapture.studies.histories import Histories


def _in_table(
    table: Table,
    options: ReadOptions,
    column_named: Callable[[str], Column | None],
    values: Mapping[str, float],
    rows: Array,
    problem: str,
) -> InputError | None:
    """At the first of these rows that has all the values. None if no column holds any of these covariates."""
    named = [(column, value) for name, value in values.items() if (column := column_named(name))]
    for column, value in named:
        rows = rows[numbers.parse(column, table, options)[0][column.codes[rows]] == value]
    return table.error(problem, int(rows.min()) if len(rows) else None, named[0][0]) if named else None


def of_rows(reading: Reading, groups: Array, values: Mapping[str, float], problem: str) -> InputError:
    """For covariates of series or strata, in these groups. A value that is a mean of several rows has no row."""
    roles, rows = reading.roles, np.flatnonzero(np.isin(reading.group, groups))
    return _in_table(roles.table, roles.options, roles.column_named, values, rows, problem) or InputError(problem)


def _by_occasion(reading: Reading, study: Histories, own: Array, name: str, value: float, problem: str) -> InputError:
    """Cells from before an animal's first capture often hold a stand-in, and come last."""
    holding = own[:, None] & (study.changing[name] == value)
    followed = holding & (np.arange(holding.shape[1]) >= study.first[:, None])
    for history, occasion in np.argwhere(followed if followed.any() else holding).tolist():
        session = occasion if study.sessions is None else int(study.sessions[study.study[history], occasion])
        if column := changing.columns_by_occasion(reading, study, name).get(session):
            return reading.table.error(problem, int(covariates.animal_rows(reading, study, column)[history]), column)
    return reading.table.error(problem)


def of_animals(
    reading: Reading,
    study: Histories,
    group: int,
    occasions: covariates.OccasionTable | None,
    values: Mapping[str, float],
    problem: str,
) -> InputError:
    """For covariates of the animals of one `group` of the study, or else of its occasions."""
    roles, own = reading.roles, study.study == group
    for name in values:
        if name in roles.changing:
            return _by_occasion(reading, study, own, name, values[name], problem)
        if name in study.changing:
            return of_rows(reading, np.array([group]), {name: values[name]}, problem)
    if traits := {name: value for name, value in values.items() if name in study.covariates}:
        history = (own & np.all([study.covariates[name] == value for name, value in traits.items()], axis=0)).argmax()
        column = roles.named(next(iter(traits)), "")
        return roles.table.error(problem, int(covariates.animal_rows(reading, study, column)[history]), column)
    if occasions is None:
        return InputError(problem)
    rows = np.arange(len(occasions.table))
    found = _in_table(occasions.table, occasions.options, occasions.columns.get, values, rows, problem)
    return found or InputError(problem)
